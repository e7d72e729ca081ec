"""The plan as users get it. Expected values: closed forms for even sales, and the stated rules."""

import csv
import json

import numpy as np
import openpyxl
import pytest

import jiim_xl
from jiim_xl.cli import main
from jiim_xl.company.company import Company
from jiim_xl.company.measuring import DEMAND_FROM_PURCHASES
from jiim_xl.model.inputs import INPUTS, input_in_words
from jiim_xl.model.problems import Caution
from jiim_xl.planning.plan import make_plan
from jiim_xl.reading.records import PACK_UNKNOWN
from tests.catalogues import read_catalogue
from tests.reports import item_list, rows, words
from tests.sales import company_of

DAY = np.arange(728)
BUYER = {"buyer_only": 1, "order_cost": 50, "holding_rate": 0.2, "interest_rate": 0}
BUYER |= {"service_level": 0.95, "fixed_lead_time": 2}
TODAY = {"purchase_cost": 10, "current_order_quantity": 900, "current_reorder_point": 200}
SALES = {
    "steady": np.full(728, 10),
    "dying": np.where(DAY < 500, 10, DAY % 20 == 0),
    "stopped": 10 * (DAY < 500),
    "unsold": np.zeros(728),
    "one-off": 5000 * (DAY == 309),
    "slow": 1 * (DAY % 180 == 100),
    "new": 10 * (DAY >= 672),
    "seasonal": np.rint(10 + 8 * np.sin(2 * np.pi * DAY / 364)),
    "stated": np.full(728, 10),
    "slip": np.full(728, 10),
    "unpriced": np.full(728, 10),
}
OWN = {
    "stated": {"demand": 5000},
    "slip": {"lead_time_sd": 5},
    "unpriced": {"purchase_cost": "ask"},
    "slow": {"current_order_quantity": 10, "current_reorder_point": 1},
}


def sources(folder, sales=SALES, own=OWN):
    with (folder / "sales.csv").open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["item", "date", "quantity"])
        for code, sold in sales.items():
            days = np.flatnonzero(sold)
            writer.writerows(
                zip([code] * len(days), np.datetime64("2024-01-01") + days, sold[days], strict=True)
            )
    listed = [{"item": code} | BUYER | TODAY | own.get(code, {}) for code in sales]
    return item_list(folder, listed), folder / "sales.csv"


def planned(source, **options):
    table = jiim_xl.plan(source, **options)
    return {code: {name: table[name][at] for name in table} for at, code in enumerate(table.item)}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    items, sales = sources(folder := tmp_path_factory.mktemp("plan"))
    jiim_xl.write_report(items, folder / "report.xlsx", history=sales)
    return folder


@pytest.fixture(scope="module")
def plan(folder):
    return planned(folder / "items.csv", history=folder / "sales.csv")


@pytest.mark.parametrize(
    ("code", "action", "reason"),
    [
        ("steady", "change order", "Order 427 at a time instead of 900, with a reorder point"),
        ("dying", "change order", "sales are falling"),
        ("stopped", "do not stock", "stopped in May 2025"),
        ("unsold", "do not stock", "no net sales"),
        ("one-off", "do not stock", "5,000 units in November 2024"),
        ("slow", "keep", "slow item"),
        ("new", "change order", "new item"),
        ("seasonal", "change order", "seasonal"),
        ("stated", "change order", "given as about 5,000"),
        ("slip", "check first", "spread of the lead time before ordering, as 5 weeks"),
        ("unpriced", "no answer", "until the price is"),
    ],
)
def test_every_item_gets_an_action_and_one_sentence(plan, code, action, reason):
    found = plan[code]
    assert (found["action"], found["status"] == "ok") == (action, action != "no answer")
    assert reason in found["reason"]
    assert found["reason"].endswith(".")
    assert ". " not in found["reason"]
    assert "_" not in found["reason"]
    assert np.isnan(found["reorder_point"]) == (action in ("do not stock", "no answer"))


@pytest.mark.parametrize(
    ("own", "reason"),
    [
        ({"min_order": 1000}, "Order 1,000 at a time instead of 900, with a reorder point of {}, "
         "to meet the minimum order of 1,000"),
        ({"max_order": 400}, "to keep to the maximum order of 400"),
        ({"pack_size": 400}, "to buy whole packs of 400"),
        ({"current_lead_time": 1}, "and a lead time of 14 days, to keep to the limits given"),
        ({"current_order_quantity": 427}, "Lower the reorder point from 200 to {}, to save about "
         "{} a year"),
        ({"current_order_quantity": 427, "current_reorder_point": 20},
         "Raise the reorder point from 20 to {}"),
        # The order saves 12 a year, and the safety stock costs at least 40.
        ({"current_order_quantity": 505, "current_reorder_point": 120},
         "of {} instead of 120, to meet the service target"),
    ],
)  # fmt: skip
def test_a_reason_has_the_items_own_figures(tmp_path, own, reason):
    items, sales = sources(tmp_path, {"A": SALES["steady"]}, {"A": own})
    found = planned(items, history=sales)["A"]
    assert 140 < found["reorder_point"] <= 150  # two weeks, and up to a day's sale
    point = int(found["reorder_point"])
    assert reason.format(point, 2 * (200 - point)) in found["reason"]  # 20% of a price of 10
    assert found["reason"].endswith("; it should sell about 3,640 a year.")


def test_every_input_has_words():
    assert "the item's data" not in map(input_in_words, INPUTS)


def test_the_saving_is_costed_on_the_forecast(plan):
    new = plan["new"]
    demand, order = new["forecast_demand"], new["order_quantity"]
    assert (demand, plan["stated"]["forecast_demand"]) == (pytest.approx(3640, rel=0.01), 5000)
    cut = max(200 - new["reorder_point"], 0)
    assert new["annual_saving"] == pytest.approx(
        50 * demand * (1 / 900 - 1 / order) + 2 * ((900 - order) / 2 + cut)
    )
    assert new["cautions"] == ""


def test_a_seasonal_items_saving_does_not_turn_on_the_month(tmp_path):
    found = []
    for shift in (91, 273):  # the sales end at the peak, and in the trough
        sold = np.rint(10 + 8 * np.sin(2 * np.pi * (DAY + shift) / 364))
        items, sales = sources(tmp_path, {"A": sold}, {})
        found.append(planned(items, history=sales)["A"])
    peak, trough = found
    assert peak["reorder_point"] > 200 > 5 * 14 > trough["reorder_point"]
    assert peak["annual_saving"] == pytest.approx(trough["annual_saving"], rel=0.05)


def test_a_dying_item_claims_no_saving_and_buys_at_most_a_year(plan):
    dying = plan["dying"]
    assert dying["forecast_demand"] < 3640 / 20
    assert dying["order_quantity"] <= dying["forecast_demand"]
    assert dying["annual_saving"] == plan["stopped"]["annual_saving"] == 0


def test_no_order_is_above_two_years_of_a_forecast_unless_a_limit_says_so(tmp_path):
    cheap = {"purchase_cost": 0.001, "current_order_quantity": "", "current_reorder_point": ""}
    own = {"free": cheap | {"pack_size": 1000}, "held": cheap | {"min_order": 9000}}
    own["stated"] = cheap | {"demand": 4000}
    items, sales = sources(tmp_path, dict.fromkeys(own, SALES["steady"]), own)
    orders = jiim_xl.plan(items, history=sales).order_quantity
    assert orders.tolist() == [7000, 9000, round((2 * 50 * 4000 / 0.0002) ** 0.5)]


def one_plan(doubts=(), discontinued=False, **own):
    """Of an item that sells 400 a year, at 10 each."""
    inputs = BUYER | {"demand": 400, "demand_sd": 2, "purchase_cost": 10} | own
    table = company_of(inputs | {"active": not discontinued}).table
    made = make_plan(Company.of(table.doubted((0, each) for each in doubts)))
    return {name: column[0] for name, column in made.results.items()}


def test_a_minimum_that_lasts_years_is_negotiated_and_claims_no_saving():
    found = one_plan(min_order=5000, current_order_quantity=9000)
    assert (found["action"], found["annual_saving"]) == ("negotiate minimum", 0)
    assert found["reason"].startswith("The minimum order of 5,000 would last 12 years, so ask")
    assert found["cautions"] == ""
    assert one_plan(pack_size=1000)["reason"].startswith("The pack of 1,000 would last 2.5 years")


def test_what_such_a_minimum_adds_to_todays_cost_is_still_shown():
    found = one_plan(min_order=5000, current_order_quantity=200)
    assert found["annual_saving"] == pytest.approx((100 + 200) - (4 + 5000))  # orders and stock


@pytest.mark.parametrize(
    ("own", "action"),
    [
        ({"min_order": 805}, "set"),  # two years, and five units that cost as much as an order
        ({"min_order": 806}, "negotiate minimum"),
        ({"min_order": 5000, "purchase_cost": 0.01}, "set"),
        ({"fixed_order_quantity": 5000}, "set"),
        ({"demand": 0.2, "demand_sd": 0.06, "purchase_cost": 9000, "pack_size": 1}, "set"),
    ],
)
def test_only_a_minimum_that_is_worth_a_call_is_negotiated(own, action):
    assert one_plan(**own)["action"] == action


def test_an_order_of_one_unit_is_not_called_too_large():
    found = one_plan(demand=0.2, demand_sd=0.06, purchase_cost=9000, pack_size=1)
    assert (found["order_quantity"], found["cautions"]) == (1, "")


def test_an_offer_is_not_cheaper_by_years_of_stock(tmp_path):
    own = {"item": "A", "supplier": "Acme", "demand": 400, "demand_sd": 2, "purchase_cost": 10}
    item_list(tmp_path, [own | BUYER])
    offers = "item,supplier,purchase_cost,min_order\nA,Bulk,6,1200\nA,Near,9,800\nA,Fair,9,100\n"
    (tmp_path / "offers.csv").write_text(offers)
    # A year costs 3,137 from Bulk, in orders of three years, and 3,868 from Fair.
    assert jiim_xl.plan(tmp_path).best_supplier.tolist() == ["Fair"]


def test_a_large_saving_is_questioned_only_if_no_other_doubt_explains_it():
    alone = one_plan(current_order_quantity=4000)
    assert alone["reason"].startswith("Today's order of 4,000 lasts 10 years at 400 a year, so")
    assert "over half" in alone["cautions"]
    packs = Caution("It is priced by the case.", "purchase_cost", unfit=True, code=PACK_UNKNOWN)
    found = one_plan([packs], current_order_quantity=4000)
    assert (found["action"], found["cautions"]) == ("check first", packs.text)
    assert "may be for packs" in found["reason"]


def test_a_discontinued_item_is_not_expected_to_sell_what_was_once_bought():
    bought = Caution("Its demand is from purchases.", "demand", code=DEMAND_FROM_PURCHASES)
    found = one_plan([bought], discontinued=True)
    assert (found["action"], found["forecast_demand"], found["cautions"]) == ("do not stock", 0, "")
    assert one_plan(discontinued=True)["forecast_demand"] == 400


def test_sales_from_before_the_last_four_years_have_stopped(tmp_path):
    day = np.arange(5 * 364)
    items, sales = sources(tmp_path, {"old": 10 * (day < 60), "A": 1 + 0 * day}, {})
    found = planned(items, history=sales)["old"]
    assert found["reason"].startswith("Its sales stopped in February 2024")
    assert found["forecast_demand"] == 0


def test_a_point_far_above_any_need_has_a_caution_but_is_still_advised(tmp_path):
    sales = {"lumps": 1 + 3000 * np.isin(DAY, (150, 700)), "steady": SALES["steady"]}
    own = {code: {"service_level": 0.999, "fixed_lead_time": 8} for code in sales}
    items, history = sources(tmp_path, sales, own)
    found = jiim_xl.plan(items, history=history)
    assert "check first" not in found.action
    assert ["far above the" in text for text in found.cautions] == [True, False]
    assert found.cautions[1] == ""  # though its reorder point rises far above today's


def test_a_discontinued_item_is_not_stocked_whatever_its_demand():
    results = make_plan(company_of(jiim_xl.EXAMPLE | {"active": [0, 1]})).results
    assert results["action"].tolist() == ["do not stock", "set"]


def test_the_command_gives_the_same(folder, plan, capsys):
    line = ["plan", str(folder / "items.csv"), "--history", str(folder / "sales.csv")]
    assert main([*line, "--format", "json"]) == 1
    for row in json.loads(capsys.readouterr().out):
        assert row == {name: None if v != v else v for name, v in plan[row["item"]].items()}
    assert main([*line, "--format", "csv", "--item", "seasonal"]) == 0
    (row,) = csv.DictReader(capsys.readouterr().out.splitlines())
    assert float(row["reorder_point"]) == plan["seasonal"]["reorder_point"]
    assert main([*line, "--item", "unsold"]) == 0
    assert "do not stock" in capsys.readouterr().out
    main(line)
    assert f"do not stock: {plan['stopped']['reason']}" in capsys.readouterr().out


def test_the_report_is_the_plan_and_reads_back_to_it(folder, plan):
    book, again = openpyxl.load_workbook(folder / "report.xlsx"), planned(folder / "report.xlsx")
    for row in rows(book["Actions"]):
        found = plan[row["Item"]]
        assert (row["Action"], row["Reason"]) == (found["action"], found["reason"])
        assert again[row["Item"]]["reason"] == found["reason"]
        if found["action"] == "change order":
            assert row["New reorder point"] == found["reorder_point"]
    assert [row["item"] for row in rows(book["Problems"]) if row["kind"] == "no answer"] == [
        "unpriced"
    ]
    assert "Do not stock 3 items" in words(book["Summary"])
    assert [len(chart.series) for chart in book["Forecast"]._charts] == [4] * 7


def test_a_seasonal_item_has_a_point_for_each_month(folder, plan):
    (row,) = rows(openpyxl.load_workbook(folder / "report.xlsx")["Seasons"])
    assert (row["Item"], len(row)) == ("seasonal", 14)
    assert row["Dec 2025"] == plan["seasonal"]["reorder_point"]
    # Two weeks sell 250 at the peak in spring, and 30 in autumn.
    assert 250 < row["Mar 2026"] < 330
    assert 30 < row["Sep 2026"] < 70


@pytest.mark.parametrize(
    ("sold", "warning"),
    [
        (np.full(728, 10), ""),
        (np.full(140, 10), "too short for a backtest"),
        (np.rint(2 * 1.012 ** DAY[:420]), "missed the target"),
    ],
)
def test_the_summary_says_when_the_service_is_untested_or_missed(tmp_path, sold, warning):
    items, sales = sources(tmp_path, {"A": sold, "B": sold}, {})
    jiim_xl.write_report(items, tmp_path / "report.xlsx", history=sales)
    summary = openpyxl.load_workbook(tmp_path / "report.xlsx")["Summary"]
    said = [
        each for each in ("too short for a backtest", "missed the target") if each in words(summary)
    ]
    assert said == [warning] * bool(warning)
    assert ("not yet tested" in words(summary)) == ("short" in warning)
    assert (" 100% " in words(summary)) == (not warning)


def test_a_report_stores_no_average_and_no_caution_that_its_sales_raise_again(folder, plan):
    assert "Sales fell" not in words(openpyxl.load_workbook(folder / "report.xlsx")["Inputs"])
    company = read_catalogue(folder / "report.xlsx")
    stated = company.given.gives("demand")
    assert [company.labels[at] for at in np.flatnonzero(stated)] == ["stated"]
    assert " ".join(company.solve().results["cautions"]).count("Sales fell") == 1
