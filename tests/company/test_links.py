"""Kits, successors, packs and currencies. Each expected figure is the rows' own arithmetic."""

import pytest

from jiim_xl.company.loading import Sources, read_sources
from jiim_xl.company.sources import as_ranges
from jiim_xl.model.problems import InputError
from tests.company.test_what_counts import STOCK, company, result, with_column
from tests.folders import DAYS, DEMAND, ITEMS, LINES, SALES, by_code, codes, read

KITS = [("KIT", day, 2) for day in DAYS[::3]]  # 104 a year
NESTED = [["KIT", "SUB", 3], ["SUB", "A-1", 5], ["KIT", "A-1", 1]]


@pytest.mark.parametrize(
    "bill",
    [
        [["Parent Item", "Item", "Qty"], *NESTED],
        [["Assembly", "Component", "Quantity per"], ["kit", "Sub", 3], *NESTED[1:]],
        [
            ["Product", "Quantity", "BoM Lines/Component", "BoM Lines/Quantity"],
            *(["KIT", 2, "A-1", 30], ["", "", "A-1", 2]),
        ],
    ],
)
def test_a_kit_passes_its_sales_to_its_parts(tmp_path, bill):
    items, sales = [*ITEMS, ["KIT", "Kit", 0, 0]], [*SALES, *KITS]
    expected = DEMAND | {"A-1": DEMAND["A-1"] + 16 * 104}
    assert expected == by_code(company(tmp_path, items=items, sales=sales, bom=bill), "demand")
    ranges = as_ranges(Sources(), [items, sales, bill])
    assert expected == by_code(read_sources(ranges, allow_gaps=True), "demand")


def test_a_part_whose_issues_are_in_the_ledger_is_not_counted_twice(tmp_path):
    sales = [*SALES, *KITS, *(("A-1", day, 8) for _, day, _ in KITS)]
    found = company(tmp_path, sales=sales, bom=[["Kit", "Component", "Qty"], ["KIT", "A-1", 4]])
    assert DEMAND | {"A-1": DEMAND["A-1"] + 4 * 104} == by_code(found, "demand")
    assert "parts" in codes(found, "A-1")


def test_a_link_that_cannot_be_read_is_a_caution_and_a_loop_is_refused(tmp_path):
    bill = [["Kit", "Component", "Qty"], ["KIT", "A-1", "some"], ["KIT", "SUB", 1]]
    found = company(tmp_path, sales=[*SALES, *KITS], bom=bill)
    assert "bom.csv, row 2" in found.given.doubts[0][0].text
    with pytest.raises(InputError, match=r'loop, from "(KIT|SUB)" to "(KIT|SUB)"'):
        company(tmp_path, bom=[*bill, ["SUB", "KIT", 1]])


@pytest.mark.parametrize("name", ["bom", "kits"])
def test_kits_under_unknown_headers_are_asked_about_until_they_are_named(tmp_path, name):
    bill = [["Oben", "Unten", "Wieviel"], ["KIT", "A-1", 4], ["KIT", "B-2", 1]]
    found = company(tmp_path, sales=[*SALES, *KITS], **{name: bill})
    assert [q.code for each in found.bindings for q in each.questions.values()] == ["unread_kits"]
    found = read(tmp_path, mapping={"Oben": "parent", "Unten": "component", "Wieviel": "quantity"})
    assert not any(each.questions for each in found.bindings)
    assert {"A-1": DEMAND["A-1"] + 4 * 104, "B-2": DEMAND["B-2"] + 104} == by_code(found, "demand")


def test_a_successor_takes_the_sales_and_the_stock_of_the_old_codes(tmp_path):
    items = with_column([*ITEMS, ["C-3", "New", 8, 21]], "Superseded by", "B-2", "C-3", "")
    found = company(tmp_path, items=items)
    assert found.items.get("demand")[2] == pytest.approx(sum(DEMAND.values()))
    assert result(found, "on_hand") == [0, 0, sum(units for _, units in STOCK[1:])]
    assert [bool(units) for units in result(found, "order_now")] == [False, False, True]
    assert 'replaced by "C-3"' in found.given.doubts[0][0].text


def test_a_successor_that_is_not_listed_is_named(tmp_path):
    found = company(tmp_path, items=with_column(ITEMS, "replaced_by", "Z-9", ""))
    assert '"Z-9". That item is not in the list' in found.given.doubts[0][0].text
    assert found.stock.on_hand.tolist() == [5, 7]


def test_packs_become_units_in_offers_sales_and_purchases(tmp_path):
    sales = [["SKU", "Date", "Quantity", "Units per pack", "Total"]]
    found = company(
        tmp_path,
        items=[[code, lead] for code, *_, lead in ITEMS],
        sales=sales + [[*row, 10, 10 * row[2]] for row in LINES],
        prices=[["SKU", "Sold as", "Units per pack", "Cost"], ["B-2", "Box of 50", 50, 45]],
    )
    assert by_code(found, "demand") == {code: 10 * units for code, units in DEMAND.items()}
    assert found.items.get("purchase_cost")[1] == 0.9
    bought = [["PO", "SKU", "Order date", "Quantity", "Received", "Unit price", "Pack Quantity"]]
    found = company(tmp_path / "b", purchases=[*bought, ["P1", "A-1", DAYS[-1], 4, 0, 200, 25]])
    assert result(found, "on_order")[0] == 100


OFFERS = [["SKU", "Supplier", "Currency", "Unit cost"], ["A-1", "Elm", "USD", 8]]
OFFERS += [["A-1", "Gum", "GBP", 7], ["B-2", "Elm", "USD", 3]]
PAIRS = ["Date", "From Currency", "To Currency", "Exchange Rate"]


@pytest.mark.parametrize(
    "rates",
    [
        [PAIRS, [DAYS[0], "GBP", "USD", 2], [DAYS[9], "GBP", "USD", 1.25]],
        [PAIRS, [DAYS[9], "USD", "GBP", 0.8], ["2031-01-01", "USD", "GBP", 0.5]],
        [PAIRS, [DAYS[0], "GBP", "USD", 2], [DAYS[9], "ＧＢＰ", "ＵＳＤ", 1.25]],
        [["Currency Code", "Exchange rate"], ["GBP", 1.25], ["EUR", 1.1]],
    ],
)
def test_prices_are_compared_in_one_currency(tmp_path, rates):
    items = with_column(ITEMS, "Supplier", "Elm", "Elm")
    found = company(tmp_path, items=items, prices=OFFERS, rates=rates)
    assert found.offers.terms.get("purchase_cost") == pytest.approx([8.75])
    assert not found.given.doubts


def test_without_a_rate_they_are_not_compared(tmp_path):
    found = company(tmp_path, items=with_column(ITEMS, "Supplier", "Elm", "Elm"), prices=OFFERS)
    assert found.offers is None
    assert any("another currency" in note for note in found.notes)


def test_a_price_with_no_currency_is_in_that_of_its_supplier(tmp_path):
    tables = {"items": with_column(ITEMS, "Supplier", "Elm", "Elm")}
    tables["prices"] = [[code, name, price] for code, name, _, price in OFFERS]
    tables["suppliers"] = [["Supplier", "Currency"], ["Elm", "USD"], ["Gum", "GBP"]]
    assert company(tmp_path, **tables).offers is None
    found = company(tmp_path, **tables, rates=[PAIRS, [DAYS[9], "GBP", "USD", 1.25]])
    assert found.offers.terms.get("purchase_cost") == pytest.approx([8.75])


@pytest.mark.parametrize(("unit", "size"), [("Box of 25", 25), ("Dozens", 12)])
def test_a_pack_whose_name_has_its_size_needs_no_answer(tmp_path, unit, size):
    bought = [["PO", "SKU", "Order date", "Quantity", "Received", "Purchase UOM"]]
    found = company(tmp_path, purchases=[*bought, ["P1", "A-1", DAYS[-1], 4, 0, unit]])
    assert result(found, "on_order")[0] == 4 * size


def test_a_part_that_outsells_its_kit_every_day_still_gains_its_sales(tmp_path):
    bill = [["Parent IPN", "Part IPN", "Quantity"], ["KIT", "B-2", 1]]
    found = company(tmp_path, sales=[*SALES, *KITS], bom=bill)
    assert DEMAND | {"B-2": DEMAND["B-2"] + 104} == by_code(found, "demand")
