"""A shorter export pasted over a longer one leaves the old one's last rows under it."""

import pytest

from jiim_xl.company.loading import Sources, read_sources
from jiim_xl.company.sources import as_ranges
from jiim_xl.functions import BY_NAME
from tests.company import invented

TABLES = invented.company()
SALES, BOUGHT, STOCK = (TABLES[name] for name in ("sales", "purchases", "stock"))


def pasted(new, old):
    return new + old[len(new) :]


def doubted(**tables):
    """The items that have the caution, and its text."""
    ranges = invented.as_ranges(TABLES | tables, titled=False)
    company = read_sources(as_ranges(Sources(), ranges), allow_gaps=True)
    doubts = company.items.doubts.items()
    found = {company.labels[at]: d for at, own in doubts for d in own if d.code == "left_over"}
    assert all(each.unfit for each in found.values())
    return set(found), " ".join({each.text for each in found.values()})


def test_tables_as_exported_have_no_caution():
    assert doubted() == (set(), "")


def test_old_sales_under_a_later_and_shorter_window():
    new, old = [SALES[0], *SALES[25:]], SALES[:-20]
    items, said = doubted(sales=pasted(new, old))
    assert items == {code for _, code, _ in old[-4:]}
    assert f"rows {len(new) + 1} to {len(old)} repeat earlier rows" in said


def test_sales_sorted_by_item_where_some_old_rows_are_in_no_new_one():
    new, old = (
        [SALES[0], *sorted(rows, key=lambda row: row[1])] for rows in (SALES[400:], SALES[1:-30])
    )
    assert "P108" in doubted(sales=pasted(new, old))[0]


@pytest.mark.parametrize(("count", "is_doubted"), [(2, False), (3, True)])
def test_two_sales_may_be_alike_by_chance(count, is_doubted):
    assert bool(doubted(sales=SALES + SALES[-count:])[0]) is is_doubted


@pytest.mark.parametrize(("above", "is_doubted"), [(4, True), (6, False)])
def test_a_run_must_be_twice_as_long_as_any_further_up(above, is_doubted):
    sales = SALES[:100] + SALES[100 - above :] + SALES[-10:]
    assert bool(doubted(sales=sales)[0]) is is_doubted


def test_one_old_row_of_stock_with_another_quantity_reaches_needs_an_answer():
    stock = pasted([STOCK[0], *([code, units + 5] for code, units in STOCK[2:])], STOCK)
    items, said = doubted(stock=stock)
    assert (items, "row 10 repeats" in said) == ({"P108"}, True)
    rows = BY_NAME["JIIM_READING"](*invented.as_ranges(TABLES | {"stock": stock}))
    assert ["question", "stock.csv"] in [row[:2] for row in rows if "pasted over" in row[4]]


@pytest.mark.parametrize(("header", "places"), [("Warehouse", (1, 2)), ("Zone", ("N", "S"))])
def test_stock_in_a_second_place_is_no_repeat(header, places):
    rows = [[*row, places[0]] for row in STOCK[1:]] + [[*row, places[1]] for row in STOCK[-2:]]
    assert not doubted(stock=[[*STOCK[0], header], *rows])[0]


def test_nor_is_a_whole_second_list():
    assert not doubted(stock=STOCK + STOCK[1:])[0]


def test_an_old_purchase_line_that_has_since_arrived_but_not_a_further_delivery():
    *above, last = BOUGHT
    arrived = [*above, [*last[:-2], invented.ago(2), 120]]
    assert doubted(purchases=[*arrived, last])[0] == {"P108"}
    assert not doubted(purchases=[*arrived, [*last[:-2], invented.ago(1), 80]])[0]


def test_an_old_row_with_a_column_for_each_month():
    header = ["Item", *(f"2025-{month:02}" for month in range(1, 13))]
    rows = [[f"P{100 + at}", *range(at + 5, at + 17)] for at in range(9)]
    assert doubted(sales=[header, *rows, ["P108", *range(12)]])[0] == {"P108"}
