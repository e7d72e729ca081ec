"""Every function through xlwings' real DLL and COM. Each must equal its direct answer."""

from datetime import date
from decimal import Decimal

import numpy as np
import pytest
from openpyxl.utils.datetime import MAC_EPOCH, to_excel

from jiim_xl import EXAMPLE, solve
from jiim_xl.addins.arguments import CUT, TABLES, taking
from jiim_xl.functions import BY_NAME
from jiim_xl.reading.grid import as_rows
from tests.addins.examples import COMPARABLE, each_example
from tests.cases import ordinary_items
from tests.sample_sheet import arguments_of, sample_range
from tests.windows.host import MISSING, Error, Row, needs_windows

pytestmark = needs_windows

LABELS, ROW = list(EXAMPLE), list(EXAMPLE.values())
BLOCK = [list(pair) for pair in EXAMPLE.items()]
each_function = pytest.mark.parametrize("function", COMPARABLE, ids=lambda function: function.name)


def example(function):
    return arguments_of(function.example, sample_range)


def with_cells(arguments, change):
    return [[list(map(change, r)) for r in a] if isinstance(a, list) else a for a in arguments]


def assert_same(found, direct):
    """But that a long text in an array may be cut short."""
    found, direct = as_rows(found), as_rows(direct)
    assert np.shape(found) == np.shape(direct)
    for found_row, row in zip(found, direct, strict=True):
        for cell, whole in zip(found_row, row, strict=True):
            if isinstance(whole, str) and len(whole) > 255 and cell != whole:
                assert len(cell) <= 255
                assert whole.startswith(cell.removesuffix(CUT))
            else:
                assert cell == whole


@pytest.mark.parametrize(("function", "epoch"), each_example())
def test_every_example_as_a_range_gives_it(excel, function, epoch):
    """There a date is a count of days."""
    sent = with_cells(example(function), lambda c: to_excel(c, epoch) if type(c) is date else c)
    if taking([function], "table"):
        lines = [TABLES]
        for place, rows in enumerate(example(function)):
            lines += [f"{place}\trange {place}\t1"] + [
                f"{r}\t{c}\t1\t1\tyyyy-mm-dd"
                for r, row in enumerate(rows)
                for c, cell in enumerate(row)
                if type(cell) is date
            ]
        sent.append("\n".join(lines))
    name = function.name + ("_1904" if epoch == MAC_EPOCH else "_1900")
    assert_same(excel.formula(name, *sent), function(*example(function)))


@each_function
def test_every_example_in_dates_and_currency_as_a_macro_gives_it(excel, function):
    def typed(cell):
        is_money = type(cell) in (int, float) and round(cell, 4) == cell
        return Decimal(str(cell)) if is_money else cell

    sent = with_cells(example(function), typed)
    assert_same(excel.formula(function.name, *sent), function(*example(function)))


@each_function
@pytest.mark.parametrize(
    ("sent", "meant"), [(None, None), (Error(2042), "#N/A"), (True, True), ("Größe 😀", "Größe 😀")]
)
def test_every_function_with_an_odd_cell_in_each_range_or_in_place_of_it(
    excel, function, sent, meant
):
    def spoilt(cell, whole):
        return [
            (cell if whole else [*a[:-1], [*a[-1][:-1], cell]]) if isinstance(a, list) else a
            for a in example(function)
        ]

    for whole in (False, True):
        found = excel.formula(function.name, *spoilt(sent, whole))
        assert_same(found, function(*spoilt(meant, whole)))


def test_one_cell_stands_for_its_tables(excel):
    orders = BY_NAME["JIIM_ORDERS"]
    tables = with_cells(example(orders), lambda c: c.isoformat() if type(c) is date else c)
    handle = excel.formula("JIIM_TABLES_1900", *tables, TABLES)
    assert_same(excel.formula("JIIM_ORDERS_1900", handle, TABLES), orders(*example(orders)))


def test_one_row_and_an_array_constant(excel):
    """The paper's Tables 1 and 2."""
    assert excel.formula("JIIM_OPTIMAL_Q", [LABELS], [ROW]) == 124
    assert excel.formula("JIIM_OPTIMAL_Q", BLOCK, "theta", Row([0.0002, 0.0003])) == [124, 112]


def test_a_boolean_a_blank_and_an_omitted_argument(excel):
    alone = solve(**EXAMPLE, buyer_only=True).order_quantity
    assert excel.formula("JIIM_OPTIMAL_Q", BLOCK, "buyer_only", True) == alone != 124
    assert excel.formula("JIIM_OPTIMAL_Q", BLOCK, "buyer_only", False, "max_order", None) == 124
    assert_same(excel.formula("JIIM_TORNADO", BLOCK, MISSING), BY_NAME["JIIM_TORNADO"](BLOCK))


@pytest.mark.parametrize("number", [2000, 2007, 2015, 2023, 2029, 2036, 2042, 2045])
def test_an_error_is_never_read_as_a_blank_or_a_number(excel, number):
    inputs = [*BLOCK, ["max_order", Error(number)]]
    assert excel.formula("JIIM_OPTIMAL_Q", inputs) == "#VALUE!"
    assert "max_order is the error #" in excel.formula("JIIM_CHECK", inputs)


def test_text_comes_back_as_it_went(excel):
    names = ["Écrou Ø8", "Łożysko", "軸受 😀"]
    table = [["item", *LABELS], *([name, *ROW] for name in names)]
    assert [row[0] for row in excel.formula("JIIM_SOLVE", table)[1:]] == names
    assert excel.formula("JIIM_OPTIMAL_Q", BLOCK, "θ", 0.0003) == 112


def test_more_rows_than_16_bits_count(excel):
    items = ordinary_items(66_000)
    table = [list(items), *np.column_stack(list(items.values())).tolist()]
    assert np.ravel(excel.formula("JIIM_PVC", table)).tolist() == solve(**items).pvc.tolist()
