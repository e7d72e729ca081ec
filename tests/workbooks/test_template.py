"""The template as a file. tests/addins/libreoffice recalculates it in a real spreadsheet."""

import numpy as np
import openpyxl
import pytest

from jiim_xl import EXAMPLE, solve
from jiim_xl.cli import main
from jiim_xl.functions import BY_NAME
from jiim_xl.model.inputs import INPUTS, PLAIN_INPUTS, input_name, label_of
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.calculation import calculate
from jiim_xl.workbooks.template import build_template
from jiim_xl.workbooks.template.item_sheets import add_example
from tests.catalogues import read_catalogue
from tests.office import convert, needs_libreoffice
from tests.workbook_checks import (
    cells_under_charts,
    charted,
    error_cells,
    row_of,
    schema_errors,
    values_in,
)
from tests.workbooks.items import CHEAP_FAST_MOVER, QUOTED, TO_A_FILL_RATE


@pytest.fixture(scope="module")
def book():
    return build_template()


@pytest.fixture(scope="module")
def template(book, tmp_path_factory):
    path = tmp_path_factory.mktemp("template") / "template.xlsx"
    book.save(path, force=False)
    return path


@pytest.fixture(scope="module")
def stored(template):
    return openpyxl.load_workbook(template, data_only=True)


def named(workbook, name):
    ((sheet, address),) = workbook.defined_names[name].destinations
    return workbook[sheet][address]


def test_defined_names_hold_the_worked_example(stored, template):
    for name in PLAIN_INPUTS:
        assert name not in EXAMPLE or named(stored, name).value == EXAMPLE[name]
        assert named(stored, name).offset(column=-1).value == name
    live = openpyxl.load_workbook(template)
    for name, printed in {"shipments": 3, "order_quantity": 124, "lead_time": 6.21}.items():
        assert named(stored, f"optimal_{name}").value == pytest.approx(printed, abs=0.005)
        assert named(live, f"optimal_{name}").value.startswith("=JIIM_OPTIMAL_")
    assert named(stored, "optimal_pvc").value == pytest.approx(28422.7, abs=0.05)
    assert [cell.value for cell in stored["Example"]["A"][1:15]] == list(EXAMPLE)


def test_every_input_cell_is_validated(stored):
    for name in PLAIN_INPUTS:
        cell = named(stored, name)
        assert any(cell.coordinate in rule for rule in cell.parent.data_validations.dataValidation)


def test_percent_cells_say_how_to_type_in_them_and_every_prompt_fits(stored):
    rules = [(sheet, rule) for sheet in stored for rule in sheet.data_validations.dataValidation]
    for sheet, rule in rules:
        is_percent = sheet[str(rule.sqref).split(":")[0]].number_format.endswith("%")
        assert ("type just 95" in rule.prompt) == ("type just 95" in rule.error) == is_percent
        assert len(rule.prompt) <= 255  # Excel's limits
        assert len(rule.error) <= 225
        assert len(rule.promptTitle) <= 32
    errors = [rule.error for _, rule in rules]
    assert any(error.startswith("holding_rate must be from 0% to 100%.") for error in errors)


@pytest.mark.parametrize(
    ("values", "said"),
    [
        (EXAMPLE, "These inputs are the paper's worked example."),
        (CHEAP_FAST_MOVER, ""),
        (CHEAP_FAST_MOVER | {"holding_rate": 0.0022}, "Under 1%: holding_rate."),
        # The vendor's setup_cost is not used, so it may linger.
        (
            CHEAP_FAST_MOVER | {"order_cost": 25, "setup_cost": 400, "demand_sd": 7},
            "Still the example's: order_cost, demand_sd.",
        ),
    ],
)
def test_slips_in_typing_are_named(values, said):
    book = Book("", live=True)
    add_example(book, values)
    calculate(book)
    entries = book.sheets["Example"].entries.values()
    (slips,) = [entry.value for entry in entries if "Under 1%" in str(entry.formula)]
    assert slips.startswith(said)
    assert bool(slips) == bool(said)


def test_no_saving_from_today_is_shown_until_todays_order_is_given(stored):
    assert row_of(stored["Saving"], "On our own")[1:3] == ("–", "–")
    assert [sheet.title for sheet in stored if sheet.sheet_state != "visible"] == ["Workings"]
    assert stored.sheetnames[-1] == "Workings"


def test_service_is_charged_only_for_stock_that_we_would_hold(tmp_path):
    """On our own we take 6 weeks, not today's 8. At zero interest a unit costs 5 a year to hold."""
    build_template(QUOTED).save(tmp_path / "quoted.xlsx", force=False)
    saving = openpyxl.load_workbook(tmp_path / "quoted.xlsx", data_only=True)["Saving"]
    assert row_of(saving, "Lead time, weeks")[2] == 6
    more_stock = 2.33 * np.hypot(7 * 6**0.5, 1000 / 52) - (170 - 8 * 1000 / 52)
    assert row_of(saving, "Moving to the service asked for")[1] == pytest.approx(-5 * more_stock)
    ordering_and_cycle = 25_000 / 200 + 5 * 200 / 2 - (26_400 / 103 + 5 * 103 / 2)
    assert row_of(saving, "On our own")[1] == pytest.approx(ordering_and_cycle)
    assert row_of(saving, "The vendor by itself")[2] == "–"  # today's run is not known


def test_the_curve_of_cost_runs_from_half_to_twice_the_best_order(stored):
    joint, _, marked = charted(stored["Orders"])
    assert (joint[0][0], joint[-1][0]) == (62, 248)
    assert [min(joint, key=lambda point: point[1])] == marked == [(124, 0)]


def test_the_papers_three_tables_differ_from_ours_in_two_explained_rows(stored):
    rows = [[cell for cell in row if cell is not None] for row in stored["Paper"].values]
    starts = [at for at, row in enumerate(rows) if row and str(row[0]).startswith("Table ")]
    tables = [rows[at + 3 : at + 3 + count] for at, count in zip(starts, (5, 9, 10), strict=True)]
    assert {"Purchaser's PVC", "Vendor's PVC"} < set(rows[starts[0] + 1])
    assert tables[0][2][5:9] == pytest.approx([7599.4, 7599.4, 20823.4, 20823.4], abs=0.05)
    ends = [row[-3:] for table in tables for row in table]
    assert all(gap == pytest.approx(ours - theirs, abs=0.05) for theirs, ours, gap in ends)
    assert [theirs for theirs, _, gap in ends if abs(gap) > 0.1] == [44745.3, 33891.8]
    assert "44,745.3" in str(rows)
    assert "33,891.8" in str(rows)
    assert named(stored, "inputs_are_the_papers").value is True


def test_the_charts_show_pvc_as_the_papers_figures_do(stored):
    figures = [charted(stored["Paper"], chart) for chart in range(4)]
    assert [ours[-1][0] for ours, _ in figures] == [5, 0.001, 35, 2200]
    assert [theirs[-1][1] for _, theirs in figures] == [29008.0, 44745.3, 35393.8, 48774.7]
    assert charted(stored["Shipments"])[0][0] == pytest.approx((1, 30450.6), abs=0.05)
    assert charted(stored["Sensitivity"], 2)[0][-1] == pytest.approx((2200, 48774.7), abs=0.05)


def test_inputs_are_shown_in_words_that_the_readers_know(stored):
    assert [name for name in INPUTS if input_name(label_of(name)) != name] == []
    assert stored["Example"]["A11"].number_format.endswith('"Demand standard deviation"')
    assert row_of(stored["Tornado"], "Set-up cost")[1] < 0
    for title in ("Items", "Family"):
        header = next(row for row in stored[title].values if "Item" in row)
        assert {"Demand standard deviation", "Out of control probability"} < set(header)


def test_the_family_sheet_shows_the_enumerated_optimum(stored):
    """The figures are those of tests/planning/test_family.py."""
    sheet = stored["Family"]
    assert row_of(sheet, "Days between deliveries")[3] == 52
    assert row_of(sheet, "Saving a year")[3] == pytest.approx(16866.824 - 15417.649, abs=1e-3)
    assert next(row for row in sheet.values if "Slow mover" in row)[:4] == (2, 35, 5, "ok")
    together, separately, chosen = charted(sheet)
    assert [min(together, key=lambda point: point[1])] == chosen
    assert chosen[0] == pytest.approx((52, 15417.649), abs=1e-3)
    assert [cost for _, cost in separately] == pytest.approx([16866.824] * len(together), abs=1e-3)


def test_the_item_lists_answers_come_before_its_inputs_and_stay_in_view(stored):
    sheet = stored["Items"]
    assert next(row for row in sheet.values if "In packs of 50" in row)[:2] == (4, 100)
    assert sheet[sheet.freeze_panes].offset(column=-1).value == "Worked example"


def test_the_stock_curves_average_to_the_papers_stock_levels(stored):
    (week, buyer), (_, vendor) = map(np.transpose, charted(stored["Stock"]))
    assert week[-1] == pytest.approx(52 * 372 / 1000)
    assert np.trapezoid(vendor, week) / week[-1] == pytest.approx(
        62 * (3 * 2.2 / 3.2 - 1 + 2 / 3.2)
    )
    assert np.trapezoid(buyer, week) / week[-1] == pytest.approx(62 + 2.33 * 7 * 6.210714**0.5)


def test_the_file_is_sound(book, template):
    assert schema_errors(template) == []
    assert error_cells(template) == {}
    assert cells_under_charts(book) == []


@needs_libreoffice
def test_libreoffice_without_the_add_in_shows_the_stored_values(template, tmp_path):
    shown, expected = values_in(convert(template, "xlsx", tmp_path)), values_in(template)
    assert shown.keys() == expected.keys()
    for address, value in expected.items():
        assert shown[address] == (pytest.approx(value) if type(value) is float else value), address


def test_an_existing_file_is_replaced_only_with_force(tmp_path, capsys):
    target = tmp_path / "mine.xlsx"
    target.write_text("my work")
    assert main(["template", "-o", str(target)]) == 2
    assert "--force" in capsys.readouterr().err
    assert target.read_text() == "my work"
    assert main(["template", "-o", str(target), "--force"]) == 0
    assert [path.name for path in tmp_path.iterdir()] == ["mine.xlsx"]
    assert "Example" in openpyxl.load_workbook(target).sheetnames


def test_the_command_reads_both_the_item_list_and_the_example(template, capsys):
    for options, quantities in (([], ["124", "100", "177"]), (["--sheet", "Example"], ["124"])):
        assert main(["solve", str(template), "--format", "csv", *options]) == 0
        rows = capsys.readouterr().out.splitlines()[1:]
        assert [row.split(",")[2] for row in rows] == quantities  # the reference cases


@pytest.mark.parametrize("item", [CHEAP_FAST_MOVER, QUOTED], ids=["breaks", "quotes"])
def test_an_item_typed_in_is_read_back_whole(item, template, tmp_path):
    book = openpyxl.load_workbook(template, data_only=True)
    for label, cell in named(book, "jiim_example"):
        cell.value = item.get(input_name(label.value or ""))
    book.save(tmp_path / "typed.xlsx")
    catalogue = read_catalogue(tmp_path / "typed.xlsx", sheet="Example")
    read = {name: column.item() for name, column in catalogue.items.values.items()}
    assert {name: value for name, value in read.items() if not np.isnan(value)} == item
    assert list(catalogue.notes) == []


def test_a_target_fill_rate_in_place_of_the_safety_factor():
    book = build_template(TO_A_FILL_RATE)
    assert book.names["optimal_fill_rate"].value == pytest.approx(0.99)
    assert book.names["optimal_order_quantity"].value == solve(**TO_A_FILL_RATE).order_quantity
    assert BY_NAME["JIIM_CHECK"]([row.values for row in book.names["jiim_example"].rows]) == "ok"


def test_the_improve_sheet_shows_each_option_s_gain():
    """By enumeration, in tests/planning/test_improvement.py."""
    sheet = build_template().sheets["Improve"]
    [(row, column)] = [at for at, e in sheet.entries.items() if str(e.value).startswith("Gain, ")]
    gains = [sheet.entries[row, column + step].value for step in range(1, 5)]
    assert gains == pytest.approx([0, 2776.555, 5270.031, 5502.415], rel=1e-6)
    assert len(sheet.charts) == 1
