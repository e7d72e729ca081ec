"""Formulas that share their tables. Expected values: the same tables, read afresh."""

from copy import deepcopy

import pytest

from jiim_xl.company import contents
from jiim_xl.functions import BY_NAME, planning
from jiim_xl.planning.plan import HEADINGS
from tests.company.invented import as_ranges, company

FIGURES = {"buyer_only": 1.0, "order_cost": 60.0, "holding_rate": 0.2, "interest_rate": 0.0}
FIGURES |= {"service_level": 0.95, "line_fill_rate": None, "stock_budget": None, "today": None}
FIGURES |= {"purchase_cost": None}
CLASSES = [["abc_class", "service_level"], ["A", 0.99]]


@pytest.fixture(autouse=True)
def readings(monkeypatch):
    """Each reading of a table of sales, from a start with nothing kept."""
    read, found = contents.read_sales, []
    monkeypatch.setattr(contents, "read_sales", lambda *a, **k: found.append(a) or read(*a, **k))
    planning._recent.clear()
    return found


def pasted(**more):
    tables = company() | more
    del tables["company"]
    return as_ranges(tables)


def figures(**changes):
    return [[name, value] for name, value in (FIGURES | changes).items()]


def answers(*tables):
    rest = (BY_NAME[f"JIIM_{name}"](*tables) for name in ("ORDERS", "CURVE", "READING"))
    return [BY_NAME["JIIM_PLAN_ALL"]([list(HEADINGS)], *tables), *rest]


def afresh(*tables):
    planning._recent.clear()
    return answers(*deepcopy(tables))


@pytest.mark.parametrize("more", [{}, {"classes": CLASSES}], ids=["plain", "by class"])
@pytest.mark.parametrize(
    ("change", "is_read_again"),
    [
        ({"service_level": 0.9}, False),
        ({"line_fill_rate": 0.97, "stock_budget": 9000.0}, False),
        ({"order_cost": None}, False),
        ({"holding_rate": 22.0}, False),  # which is in doubt
        ({"order_cost": "EUR 70"}, True),
        ({"today": "2026-03-01"}, True),
        ({"purchase_cost": 3.0}, True),
    ],
)
def test_a_changed_figure_gives_what_a_fresh_reading_does(readings, more, change, is_read_again):
    tables = pasted(**more)
    before = answers(*tables, "Overview", figures())
    readings.clear()
    found = answers(*tables, "Overview", figures(**change))
    assert bool(readings) == (is_read_again or bool(more))
    assert before != found == afresh(*tables, "Overview", figures(**change))


def test_one_cell_stands_for_its_tables_until_four_others_have_been_given():
    expected = afresh(*pasted(), figures())
    handle = planning.tables(*pasted(), figures())
    for cost in range(3):
        planning.tables(figures(order_cost=cost))
    assert answers([[handle]]) == answers(handle) == expected
    planning.tables(figures())
    assert planning.orders(handle) == "#VALUE!"
    assert "is out of date" in BY_NAME["JIIM_WHY"]("JIIM_ORDERS", handle)


@pytest.mark.parametrize("error", [-2146826265, [["#REF!"]]], ids=["over COM", "in a cell"])
def test_a_table_that_is_an_error_is_not_taken_for_an_empty_one(error):
    said = BY_NAME["JIIM_WHY"]("JIIM_ORDERS", *pasted(), "Other", error, figures())
    assert said.startswith("A table is the error #REF!")


def test_a_table_of_one_items_own_point_leaves_the_others_in_the_plan():
    stock = [["Item", "On hand", "Unit cost", "Lead time (days)"]]
    stock += [[f"P{100 + n}", 5, 10, 21] for n in range(9)]
    own = [["Item", "Fixed reorder point"], ["P101", 77]]
    tables = as_ranges({"Items": own, "Sales": company()["sales"], "Stock": stock})
    _, *rows = BY_NAME["JIIM_PLAN_ALL"].answer([["item", "reorder_point"]], *tables, figures())
    assert (len(rows), dict(rows)["P101"]) == (9, 77)


def test_orders_show_the_stock_and_each_suppliers_total():
    plan, (header, *lines), *_ = answers(*pasted(), figures())
    lines = [dict(zip(header, line, strict=True)) for line in lines]
    on_hand = {row[0]: row[plan[0].index("on_hand")] for row in plan}
    assert len({line["supplier"] for line in lines}) > 1
    for line in lines:
        values = [each["value"] or 0 for each in lines if each["supplier"] == line["supplier"]]
        assert line["supplier_total"] == pytest.approx(sum(values))
        assert line["on_hand"] == on_hand[line["item"]]
