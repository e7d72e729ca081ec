"""Advice fits where its user is: a cell or a button never says to type a command."""

import re
from datetime import date
from pathlib import Path

import pytest
from openpyxl import load_workbook

import jiim_xl
from jiim_xl import InputError
from jiim_xl.functions import BY_NAME
from tests.addins.test_buttons import host  # noqa: F401
from tests.company import invented
from tests.folders import write

TYPED = re.compile(r"--[a-z]|FILE:|HEADER|jiim-xl [a-z]+ |this command|crash_")
GOOD = {name: invented.company(count=3)[name] for name in ("items", "sales", "stock", "company")}
GOOD["sales"] = GOOD["sales"][:1] + GOOD["sales"][-150:]


def renamed(table, old, new):
    header, *rows = GOOD[table]
    return {table: [[new if text == old else text for text in header], *rows]}


def added(table, header, *cells):
    """With a further column, whose last cell is repeated to the end."""
    cells = [header, *cells, *cells[-1:] * len(GOOD[table])]
    return {table: [[*row, cell] for row, cell in zip(GOOD[table], cells, strict=False)]}


def without(table, header):
    at = GOOD[table][0].index(header)
    return {table: [row[:at] + row[at + 1 :] for row in GOOD[table]]}


def changed(table, at, change):
    header, *rows = GOOD[table]
    return {table: [header, *([*row[:at], change(row[at]), *row[at + 1 :]] for row in rows)]}


BAD = {
    "no lead time": without("items", "Lead time (days)"),
    "one lead time": {"items": [*GOOD["items"][:-1], [*GOOD["items"][-1][:4], None, "no"]]},
    "no figures": {"company": [["input", "value"], ["order_cost", 50]]},
    "no items": {"items": [["Foo", "Bar"], ["xx", "yy"]], "sales": [["Baz", "Qux"], ["xx", "yy"]]},
    "bare lead time": renamed("items", "Lead time (days)", "Lead time"),
    "bare price": renamed("items", "Unit cost", "Price"),
    "unknown quantity": renamed("sales", "Quantity", "Zahlwert"),
    "no item": without("sales", "Item"),
    "other codes": changed("sales", 1, "X{}".format),
    "either order": changed("sales", 0, lambda day: f"0{day.day % 9 + 1}/0{day.month}/2026"),
    "either mark": changed("sales", 2, "{},250".format),
    "money": changed("sales", 2, "${}.50".format),
    "types": added("sales", "Type", *["ZK", "ZQ", "Transfer"] * 20, "Sale"),
    "returns": added("sales", "Returns", 9),
    "purchases among sales": added("sales", "Order No", *(f"PO-{n}" for n in range(9)), "SO-1"),
    "two quantities": added("sales", "Qty", 1),
    "stock's status": added("stock", "Status", "Zed", "Free"),
    "item's status": added("items", "Status", "Zed", "Active"),
    "two inputs": {"items": [["item", "purchase_cost", "purchase cost"], ["P100", 3, 4]]},
    "discount": added("items", "Discount", 5),
    "order value": added("items", "Free freight from", 500),
    "made": added("items", "Made", "yes"),
    "lapsed": {"offers": [["Item", "Unit cost", "Valid to"], ["P100", 3, date(2020, 1, 1)]]},
    "breaks": {"offers": [["Item", "break_quantity", "Lead time"], ["P100", 3, 4], ["P100", 9, 4]]},
    "strangers": {"suppliers": [["Supplier", "order_cost"], ["Nobody", 3], ["None", 4]]},
    "same period": {
        "sales": [["Item", "2026-01", "2026-02", "2026-02", "2026-03"], ["P100", 1, 2, 3, 4]]
    },
    "title": {"items": [["order_cost", 40, None], [None], *GOOD["items"]]},
    "unknown unit": added("items", "min_order (bushels)", 3),
}


def reading(tables):
    """All that the formulas say of the tables."""
    said = []
    for name, first in (("JIIM_READING", []), ("JIIM_PLAN_ALL", [None])):
        try:
            rows = BY_NAME[name].answer(*first, *invented.as_ranges(tables))
            said += (cell for row in rows for cell in row if isinstance(cell, str))
        except InputError as error:
            said.append(str(error))
    return "\n".join(said)


def in_a_command(folder, tables):
    try:
        items = jiim_xl.read_items(write(folder, **tables))
        return "\n".join(
            [*items.notes, *jiim_xl.plan(folder).cautions, *jiim_xl.plan(folder).status]
        )
    except InputError as error:
        return str(error)


@pytest.mark.parametrize("case", BAD)
def test_what_a_command_mends_by_a_flag_a_cell_mends_in_the_sheet(case, tmp_path):
    assert TYPED.search(in_a_command(tmp_path, GOOD | BAD[case]))
    assert not TYPED.search(reading(GOOD | BAD[case]))


@pytest.mark.parametrize("case", BAD)
def test_nor_does_the_folders_button_or_its_questions_name_a_flag(case, host, tmp_path):  # noqa: F811
    (folder := tmp_path / "exports").mkdir()
    try:
        opened = host.press("folder", write(folder, **GOOD | BAD[case]))
    except InputError as error:
        opened, said = [], [str(error)]
    else:
        said = [host.said]
    for book in (load_workbook(file, read_only=True) for file in opened):
        for title in {"Tables", "Columns", "Check", "Actions", "Orders"} & {*book.sheetnames}:
            said += (str(cell) for row in book[title].values for cell in row)
    assert not TYPED.search("\n".join(said))


def test_the_button_on_a_planner_speaks_of_the_planners_sheets(host, tmp_path):  # noqa: F811
    book = load_workbook(Path(__file__).parents[1] / "workbook" / "jiim-planner.xlsx")
    book["Columns"].append(["Quantiti", "quantity"])
    book.save(planner := tmp_path / "planner.xlsx")
    with pytest.raises(InputError, match='"Quantiti", which the Columns sheet names'):
        host.press("report", workbook=planner)


@pytest.mark.parametrize(
    "columns",
    [
        [["Quantity", "quantiti"]],
        [["Nothing", "item"]],
        [["nowhere:", "sales"]],
        [["Date", "date"]],
    ],
)
def test_a_mistake_on_columns_is_said_to_be_there(columns):
    said = reading(GOOD | {"Columns": [["header", "read_as"], *columns]})
    assert "Columns" in said
    assert not TYPED.search(said)


@pytest.mark.parametrize("case", ["bare lead time", "bare price", "returns", "types"])
def test_typing_what_the_advice_says_settles_it(case):
    advice = re.compile(r'type "([^"]+)" and "([^"]+)" under header and read_as')
    typed = advice.search(reading(GOOD | BAD[case])).groups()
    said = reading(GOOD | BAD[case] | {"Columns": [["header", "read_as"], list(typed)]})
    assert typed not in advice.findall(said)
    assert "problem" not in said.splitlines()


def test_the_order_of_dates_is_settled_on_columns():
    assert '"date (dmy)" under header' in reading(GOOD | BAD["either order"])
    columns = {"Columns": [["header", "read_as"], ["Date", "date (dmy)"]]}
    assert "from 2026-01-01" in reading(GOOD | BAD["either order"] | columns)


def test_what_is_lacking_is_asked_for_in_words():
    where = "without the lead time. Add that to the items' table."
    assert f"no item can be planned {where}" in reading(GOOD | BAD["no lead time"])
    assert f"It cannot be planned {where}" in reading(GOOD | BAD["one lead time"])
    assert "Type that on the Overview" in reading(GOOD | BAD["no figures"])


def test_sales_that_match_no_input_row_name_no_flag():
    inputs = [["item", "order_cost"], ["A", 5.0], ["B", 5.0]]
    days = [[f"2026-01-{day:02}"] for day in range(1, 29)]
    with pytest.raises(InputError, match="none of its codes") as error:
        BY_NAME["JIIM_PLAN"].answer(inputs, [["X"], ["Y"]] * 14, days, [[3.0]] * 28)
    assert not TYPED.search(str(error.value))


@pytest.mark.parametrize("heading", [[], [["input", "value"]]])
@pytest.mark.parametrize("day", [date(2026, 3, 20), "2026-03-20"])
def test_a_range_that_holds_only_today_gives_the_day(heading, day):
    ranges = invented.as_ranges(GOOD | {"settings": [*heading, ["Today", day]]})
    assert invented.from_ranges(["item", "today"], ranges)["P100"]["today"] == "2026-03-20"
