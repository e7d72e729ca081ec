"""The planner in real Calc, against the command's plan of the same saved file."""

import re

import numpy as np
import pytest
from openpyxl import load_workbook

import jiim_xl
from jiim_xl.planning.plan import HEADINGS
from jiim_xl.workbooks import planner
from scripts.build_workbooks import FOLDER
from tests.addins.libreoffice.calc import close, needs_calc

pytestmark = needs_calc
PLANNER = FOLDER / "jiim-planner.xlsx"


def shown_plan(calc):
    header, *rows = calc.read("Plan!A2:R16")
    names = {heading: name for name, heading in HEADINGS.items()}
    return dict(zip(map(names.get, header), map(list, zip(*rows, strict=True)), strict=True))


def test_calc_works_out_the_values_that_are_stored(calc):
    calc.open(PLANNER)
    calc.recalculate()
    stored = load_workbook(PLANNER, data_only=True)
    for sheet, cells in (("Overview", "A1:H12"), ("Orders", "A1:N12"), ("Curve", "A2:D15")):
        for ours, row in zip(calc.read(cells, sheet), stored[sheet][cells], strict=True):
            assert ours == close("" if cell.value is None else cell.value for cell in row)


@pytest.mark.parametrize(
    ("cell", "value", "kind"),
    [
        ("line_fill_rate", 0.97, "xlsx"),
        ("stock_budget", 150_000, "ods"),
        ("Items!H2", 900, "xlsx"),  # a fixed reorder point
        ("Adjustments!E2", 3, "xlsx"),
    ],
)
def test_the_first_change_reaches_every_sheet_as_in_the_command(calc, tmp_path, cell, value, kind):
    before = load_workbook(PLANNER, data_only=True)["Overview"]["G5"].value
    calc.open(PLANNER)
    calc.enter(cell, value)
    stock_value = calc.value("G5")
    calc.save(saved := tmp_path / f"saved.{kind}")
    plan = jiim_xl.plan(saved)
    assert stock_value == pytest.approx(plan.stock_value.sum()) != before
    for name, shown in shown_plan(calc).items():
        assert shown == close("" if each != each else each for each in plan[name].tolist())


@pytest.mark.parametrize("kind", ["xlsx", "ods"])
@pytest.mark.parametrize("clearing", ["DeleteRows", "DeleteColumns", "Cut"])
def test_a_sheet_is_still_read_however_it_was_cleared(calc, tmp_path, clearing, kind):
    calc.open(PLANNER)
    calc.send(clearing, "Stock!A1:XFD1048576")
    if clearing == "Cut":
        calc.send("Paste", "Other!A1")
        calc.send("DeleteRows", "Other!A1:A30")
    assert "There are no orders" in calc.value("A8")
    assert calc.value("Orders!A1") == "Orders"
    for cell, value in {"A1": "Item", "B1": "On hand", "A2": "'00731", "B2": 10}.items():
        calc.enter(f"Stock!{cell}", value)
    calc.save(saved := tmp_path / f"saved.{kind}")
    calc.open(saved)
    calc.enter("Stock!B2", 10)
    on_hand, to_order = calc.value("F5"), calc.value("A5")
    plan = jiim_xl.plan(saved)
    assert on_hand == pytest.approx(10 * plan.unit_price[0])
    assert to_order == pytest.approx(np.nansum(plan.order_value))


def test_a_renamed_sheet_stops_the_formulas_and_the_command(calc, tmp_path):
    book = load_workbook(PLANNER)
    book["Purchases"].title = "Bought"
    book.save(path := tmp_path / "renamed.xlsx")
    calc.open(path)
    assert "no sheet is gone or renamed" in calc.value("A8")
    with pytest.raises(jiim_xl.InputError, match='no sheet "Purchases"'):
        jiim_xl.plan(path)


def test_a_missing_figure_is_asked_for_and_no_total_is_left_standing(calc):
    calc.open(PLANNER)
    calc.enter("order_cost", "")
    assert "without the cost of placing an order. Type that on the Overview" in calc.value("A8")
    assert calc.read("A5:H5") == [[""] * 8]


def test_sample_rows_that_are_left_under_a_users_are_pointed_out(calc):
    calc.open(PLANNER)
    calc.enter("Items!A2", "mine")
    assert "Sales still has the sample's last row." in calc.value("A9")
    assert "The plan is for 2026-01-02, over two weeks ago" in calc.value("A9")


def test_a_list_that_outgrows_its_room_says_so(calc, tmp_path, monkeypatch):
    monkeypatch.setattr(planner, "ROOM", 14)
    planner.write_planner(path := tmp_path / "small.xlsx")
    calc.open(path)
    assert calc.value("Plan!A1") == "Plan"
    for cell, value in {"A16": "new", "C16": "Ridgeway Seals", "D16": 5}.items():
        calc.enter(f"Items!{cell}", value)
    assert calc.value("Plan!A1").startswith("Plan shows only 14 of 15 rows.")
    assert "Plan shows only 14 of 15 rows." in calc.value("A9")


def test_the_chosen_item_is_charted_from_its_own_sales(calc):
    calc.open(PLANNER)
    calc.enter("chosen_item", "'00743")
    assert calc.value("E11") == "00743 Impeller, bronze"
    rows = calc.read("Workings!A1:F200")
    start = next(at for at, row in enumerate(rows) if row[0] == "week") + 1
    sold = sum(units for _, code, units in planner.sample_tables()["Sales"] if code == "00743")
    assert np.sum([row[1] for row in rows[start : start + 52]]) == pytest.approx(sold)


def test_the_tutorials_figures_are_what_calc_shows(calc):
    page = (FOLDER.parent / "docs" / "planner.md").read_text("utf-8")
    steps = re.findall(r"^\| (\d+) \|.*\| ([\d,]+) \| ([\d,]+) \|$", page, re.MULTILINE)

    def shown():
        return [f"{calc.value(cell):,.0f}" for cell in ("A5", "G5")]

    calc.open(PLANNER)
    assert shown() == re.findall(r"\*\*([\d,]+)\*\*", page)
    cells = {"line_fill_rate": 0.01, "stock_budget": 1, "Items!H2": 1}
    for (cell, unit), (typed, *figures) in zip(cells.items(), steps, strict=True):
        calc.enter(cell, float(typed) * unit)
        assert shown() == figures


@pytest.mark.parametrize(
    ("cell", "typed", "said"),
    [
        ("Stock!B4", "54two", "54two"),
        ("Adjustments!A2", "00713x", "00713x"),
        ("Suppliers!A2", "Northgate Foundy", "Northgate Found"),
        ("Sales!B2", "unlisted", "unlisted"),
        ("stock_budget", 1000, "cannot be met"),
    ],
)
def test_a_slip_that_changes_the_orders_shows_on_the_overview(calc, cell, typed, said):
    calc.open(PLANNER)
    calc.enter(cell, typed)
    assert said in calc.value("A8")


def test_undoing_a_deleted_row_leaves_the_lists_their_room(calc, tmp_path):
    calc.open(PLANNER)
    for command in ("DeleteRows", "Undo"):
        calc.send(command, "Items!A2")
    calc.save(saved := tmp_path / "saved.xlsx")
    assert load_workbook(saved)["Orders"]["A2"].value.ref == "A2:N3002"
