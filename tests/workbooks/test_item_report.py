"""The report on one item, whose sheets are the template's too."""

import csv

import numpy as np
import openpyxl
import pytest

from jiim_xl import EXAMPLE, write_report
from jiim_xl.company.company import Company
from jiim_xl.model.problems import Caution
from jiim_xl.planning.plan import make_plan
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.report.one_item import add_one_item
from jiim_xl.workbooks.report.review import Review
from tests import oracle, reports
from tests.catalogues import read_catalogue
from tests.workbook_checks import cells_under_charts, charted, row_of
from tests.workbooks.items import (
    CHEAP_FAST_MOVER,
    DEAR_SLOW_MOVER,
    ON_A_BREAK,
    QUOTED,
    WITH_EVERY_TERM,
)


@pytest.fixture
def report(tmp_path):
    """Each report is also checked for errors, and read back."""

    def written(item, doubts=()):
        source, target = tmp_path / "item.csv", tmp_path / "report.xlsx"
        with source.open("w", newline="") as file:
            csv.writer(file).writerows([["item", *item], ["Bolt", *item.values()]])
        catalogue, book = read_catalogue(source), Book("", live=False)
        catalogue = Company.of(catalogue.table.doubted((0, each) for each in doubts))
        add_one_item(book, Review(make_plan(catalogue)))
        cells = [entry.value for sheet in book.sheets.values() for entry in sheet.entries.values()]
        assert [value for value in cells if str(value).startswith("#")] == []
        assert cells_under_charts(book) == []
        book.save(target, force=True)
        again = read_catalogue(target)
        assert list(again.labels) == ["Bolt"]
        assert {name: column.item() for name, column in again.items.values.items()} == item
        return openpyxl.load_workbook(target)

    return written


def lead(book):
    return " ".join(str(cell.value) for cell in book["Policy"]["A"][2:5])


def test_a_break_that_the_buyer_would_lose(report):
    """By enumeration, the joint policy costs the buyer 720.2897 and saves the vendor 913.8409.

    The advice has a whole reorder point, which moves those by a few cents.
    """
    book = report(ON_A_BREAK)
    half = (913.8409 - 720.2897) / 2
    assert row_of(book["Saving"], "On our own")[1:3] == (0, 0)
    assert row_of(book["Saving"], "More with agreement")[1:3] == pytest.approx([half] * 2, abs=0.1)
    assert row_of(book["Deal"], "No rebate")[2:4] == pytest.approx([-720.2897, 913.8409], abs=1e-3)
    assert row_of(book["Saving"], "Shipments from a run")[1:4] == ("vendor's best", 1, 3)
    assert row_of(book["Orders"], "Break 1")[1:3] == (300, 24)
    assert lead(book).startswith("On our own, order 300 units, at a lead time of 42 days")
    assert "Once the vendor agrees, order 122 units" in lead(book)
    assert "pays us a rebate of 0.817" in lead(book)
    assert "Without the rebate, the agreed order would cost us 720." in lead(book)
    assert "below a price break" in lead(book)


def test_the_price_of_better_service_is_kept_out_of_the_saving(report):
    """At zero interest, holding a unit costs 5 a year and the costs are the textbook's."""
    book = report(QUOTED)

    def safety_stock(weeks):
        usual = 1000 / 52 * weeks
        return np.ceil(usual + 2.33 * np.hypot(7 * weeks**0.5, 1000 / 52)) - usual

    def cost(quantity, weeks, charge):
        return (25 + charge) * 1000 / quantity + 5 * (quantity / 2 + safety_stock(weeks))

    quotes = [(QUOTED[f"quote_lead_time_{n}"], QUOTED[f"quote_cost_{n}"]) for n in range(1, 5)]
    alone, weeks = min((cost(q, *quote), quote[0]) for q in range(1, 500) for quote in quotes)
    todays_stock = 170 - 8 * 1000 / 52
    today = 25 * 1000 / 200 + 5 * (200 / 2 + todays_stock)
    service = 5 * (safety_stock(weeks) - todays_stock)
    assert row_of(book["Saving"], "On our own")[1] == pytest.approx(today - alone + service)
    assert row_of(book["Saving"], "Moving to the service asked for")[1] == pytest.approx(-service)
    assert f"costs us {service:.2f} a year" in lead(book)


def test_the_parts_of_the_saving_are_shown_apart_and_add_up(report):
    today = {"current_shipments": 1, "current_order_quantity": 100, "current_lead_time": 8}
    book = report(EXAMPLE | today)
    steps = ("On our own", "The vendor by itself", "More with agreement")
    parts = [part or 0 for step in steps for part in row_of(book["Saving"], step)[1:3]]
    whole = oracle.annual_cost(EXAMPLE, 1, 100, 8) - 2842.2733  # the paper's PVC × i
    assert sum(parts) == pytest.approx(whole, abs=5)  # less a unit of stock, for whole points
    assert parts[3] > 0.9 * whole  # nearly all of it is the vendor's own
    assert f"{whole:,.0f}" not in lead(book)
    assert f"saves the vendor {parts[3]:,.2f}" in lead(book)


def test_a_buyer_alone_sees_the_textbook_curve_within_its_limits(report):
    book = report(CHEAP_FAST_MOVER)
    assert not {"Deal", "Shipments"} & set(book.sheetnames)
    assert "vendor" not in lead(book)
    assert row_of(book["Policy"], "Set-up")[1] == "–"
    assert row_of(book["Orders"], "Break 1")[1] == 100_000  # the next whole pack
    assert row_of(book["Orders"], "Break 2")[1] == "–"  # above max_order

    def cost(quantity):
        price = 0.043 if quantity >= 98_000 else 0.045
        stock = quantity / 2 + 2.053749 * 9000 * 6**0.5
        return 60 * 2_400_000 / quantity + 0.22 * price * stock + price * 2_400_000

    curve, _ = charted(book["Orders"])
    least = min(map(cost, range(20_000, 400_001, 5000)))
    quantities = [quantity for quantity, _ in curve]
    assert quantities == sorted(quantities)
    assert {95_000, 100_000} <= set(quantities) <= set(range(20_000, 400_001, 5000))
    assert [y for _, y in curve] == pytest.approx([cost(q) - least for q in quantities], abs=1e-3)


def test_more_demand_does_not_speed_up_the_vendors_line(report):
    book = report(DEAR_SLOW_MOVER)
    twice = next(row for row in book["Sensitivity"].values if row[:2] == (2, 28))
    assert set(twice[2:8]) == {"–"}  # the line makes 28 a year
    assert row_of(book["Stock"], "To the first shipment")[1] == pytest.approx(
        row_of(book["Stock"], "Between shipments")[1] / 2
    )
    assert any("Several orders are open" in str(row) for row in book["Policy"].values)


def test_a_saving_unfit_to_count_stays_out_of_the_headline_and_the_chart(report):
    doubt = Caution("The price may be per 1,000.", unfit=True)
    book = report(EXAMPLE | {"current_order_quantity": 300}, [doubt])
    assert "saves" not in lead(book)
    assert "per 1,000" in lead(book)
    assert "per 1,000" in book["Saving"]["A3"].value
    assert book["Saving"]._charts == []


@pytest.mark.parametrize("item", [QUOTED, WITH_EVERY_TERM], ids=["quoted", "every term"])
def test_the_advice_and_savings_are_those_of_the_catalogue(item, report, tmp_path):
    (folder := tmp_path / "catalogue").mkdir()
    listed = reports.report(folder, [{"item": code} | item for code in "AB"])
    action, saving = reports.rows(listed["Actions"])[0], report(item)["Saving"]
    for label in ("Order quantity", "Reorder point"):
        assert row_of(saving, label)[2] == action[f"New {label.lower()}"]
        assert row_of(saving, label)[3] == action[f"Agreed {label.lower()}"]
    for label, header, sign in (
        ("On our own", "Saving a year", 1),
        ("Moving to the service asked for", "Price of service a year", -1),
        ("More with agreement", "Our half a year", 1),
    ):
        assert sign * row_of(saving, label)[1] == pytest.approx(action[header] or 0, abs=0.005)


def test_with_a_history_the_advised_reorder_point_leads(tmp_path):
    """Lumps of 140 need far more than the paper's point for a normal demand of that spread."""
    items, sales, target = (tmp_path / name for name in ("items.csv", "sales.csv", "out.xlsx"))
    item = {"item": "Bolt", "buyer_only": 1, "order_cost": 25, "purchase_cost": 25}
    item |= {"holding_rate": 0.2, "interest_rate": 0, "service_level": 0.98, "fixed_lead_time": 1}
    items.write_text(f"{','.join(item)}\n{','.join(map(str, item.values()))}\n")
    days = np.datetime64("2024-01-01") + np.arange(0, 728, 2)
    lines = (f"Bolt,{day},{140 if at % 25 == 0 else 1}\n" for at, day in enumerate(days))
    sales.write_text("item,date,quantity\n" + "".join(lines))
    write_report(items, target, history=sales)
    book = openpyxl.load_workbook(target)
    advised = row_of(book["Policy"], "Advised reorder point")[1]
    assert advised > row_of(book["Policy"], "Reorder point")[1]
    assert f"falls to {advised:.0f}. This is for a forecast of" in lead(book)
