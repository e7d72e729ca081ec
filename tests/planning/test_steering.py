"""The planner's own figures, the company's targets and order days."""

import shutil

import numpy as np
import pytest

import jiim_xl
from jiim_xl.cli import main
from jiim_xl.demand.replay import Ordering, replay
from jiim_xl.functions.planning import curve, orders
from jiim_xl.planning.backtest import run_backtest
from jiim_xl.reading.text.cells import Percent
from scripts.build_workbooks import EXPORTS
from tests.planning.tables import day, items, plan_of, ranges, steady_sales, table

RATES = [40, 20, 10, 10, 6, 6, 4, 4, 3, 2, 2, 1]
PRICES = [2, 9, 4, 30, 12, 5, 25, 8, 40, 6, 15, 60]
SALES = steady_sales(RATES)


def catalogue(**columns):
    usual = {"purchase_cost": PRICES, "holding_rate": 0.24, "supplier": "Acme", "on_hand": 0}
    return items(12, **(usual | columns)), SALES


def first(value):
    return [value, *[None] * 11]


def test_the_planners_point_is_used_named_and_leaves_the_others_alone():
    free, fixed = plan_of(*catalogue()), plan_of(*catalogue(fixed_reorder_point=first(560)))
    points = fixed.results["reorder_point"].tolist()
    assert points == [560, *free.results["reorder_point"][1:]]
    # It sells 560 ± 24 in a lead time, and falls 20 past the point before it is ordered.
    service = fixed.policies.steering.need.service_level(560, fixed.results["order_quantity"])[0]
    assert service == pytest.approx(0.22, abs=0.04)
    assert f"{service:.0%}" in fixed.results["reason"][0]
    assert "is your own" in fixed.results["reason"][0]


@pytest.mark.parametrize(("years", "is_queried"), [(1.9, False), (2.1, True)])
def test_an_own_point_of_over_two_years_is_used_but_queried(years, is_queried):
    point = round(years * 364 * RATES[0])
    results = plan_of(*catalogue(fixed_reorder_point=first(point))).results
    assert results["reorder_point"][0] == point
    assert ("Check it for a slip" in results["cautions"][0]) == is_queried


@pytest.mark.parametrize(
    ("typed", "factor"), [(Percent(1.5), 1.5), ("150%", 1.5), (20.0, 20), (21.0, np.nan)]
)
def test_a_sales_factor_may_be_a_percentage_but_not_one_without_its_sign(typed, factor):
    dates = {"start_date": day(8), "end_date": day(14)}
    promotion = table("Adjustments", item=["P00"], **dates, sales_factor=typed)
    usual, found = (plan_of(*catalogue(), *more).results for more in ([], [promotion]))
    expected = usual["forecast_demand"][0] * (1 + (factor - 1) / 52)
    assert found["forecast_demand"][0] == pytest.approx(expected, rel=0.005, nan_ok=True)
    assert ("Give 1.5 for 150%" in found["status"][0]) == np.isnan(factor)


def test_an_unreadable_percentage_fails_only_its_item():
    promotion = table(
        "Adjustments", item=["P00"], start_date=day(8), end_date=day(9), sales_factor="abc%"
    )
    assert list(plan_of(*catalogue(), promotion).problems) == [0]


def test_a_fixed_point_keeps_a_spare_that_never_sells():
    plan = plan_of(items(2, fixed_reorder_point=[None, 2], on_hand=0), steady_sales([5, 0]))
    assert plan.results["reorder_point"][1] == 2
    assert plan.results["order_action"][1] == "order"


def test_classes_take_the_first_80_and_the_next_15_percent_of_spend():
    plan = plan_of(items(5, demand=[150, 500, 40, 300, 10], demand_sd=1))
    assert plan.results["abc_class"].tolist() == list("BACAC")


def test_a_line_fill_rate_needs_no_service_level_and_is_met_in_a_replay():
    plan = plan_of(*catalogue(service_level=None), line_fill_rate=0.95)
    assert "should fill 95.0% of order lines" in plan.notes[0]
    future = np.random.default_rng(2).poisson(RATES, (20000, 12)).T.astype(float)
    rules = plan.policies.rules
    stock = replay(future, {0: rules.ordering}, rules.top, np.zeros(12)).stock
    assert (stock >= 0)[future > 0].mean() == pytest.approx(0.95, abs=0.02)


def test_an_items_own_target_holds_beside_the_companys():
    own = catalogue(service_level=first(0.999))
    alone = plan_of(*catalogue(service_level=0.999)).results["reorder_point"]
    shared = plan_of(*own, line_fill_rate=0.9).results["reorder_point"]
    assert shared[0] == alone[0]
    assert (shared[1:] < alone[1:]).all()


@pytest.mark.parametrize("share", [0.9, 0.6])
def test_a_budget_is_a_ceiling_that_is_nearly_spent(share):
    budget = share * plan_of(*catalogue()).results["stock_value"].sum()
    found = plan_of(*catalogue(), stock_budget=budget).results["stock_value"].sum()
    assert 0.98 * budget < found <= budget


def test_a_budget_that_cannot_be_met_says_what_can():
    plan = plan_of(*catalogue(min_order=100), stock_budget=10)
    least = plan.results["stock_value"].sum()
    assert all(f"the least is {least:,.0f}" in text for text in plan.results["cautions"])


def test_no_order_and_its_safety_stock_outlast_the_shelf_life():
    plan = plan_of(*catalogue(shelf_life=[10] * 11 + [0]))
    held = plan.results["order_quantity"] + plan.results["safety_stock"]
    is_fresh = held <= plan.results["forecast_demand"] * 10 / 364 + 1
    assert is_fresh.tolist() == [True] * 11 + [False]


@pytest.mark.parametrize(
    ("name", "value"), [("fixed_reorder_point", -5), ("shelf_life", -1), ("delivery_cost", -2)]
)
def test_a_bad_value_stops_or_doubts_only_its_item(name, value):
    plan = plan_of(*catalogue(**{name: first(value)}))
    said = plan.results["status"] + plan.results["cautions"]
    assert [name in text for text in said] == [True] + [False] * 11


def simulated(rules, delivery_cost, line_cost, days=7280):
    """The cost a year and the fill rate, by a plain loop that shares nothing with the plan."""
    sales = np.random.default_rng(3).poisson(RATES, (days, 12))
    stock = position = np.fmax(rules.up_to, rules.point + 1)
    arriving, cost, met = np.zeros((days + 14, 12)), 0, 0
    for today, sold in enumerate(sales):
        met += np.minimum(sold, np.maximum(stock, 0)).sum()
        stock, position = stock - sold + arriving[today], position - sold
        units = np.where(np.isnan(rules.up_to), rules.quantity, rules.up_to - position)
        units *= (position <= rules.point) & (today % np.fmax(rules.interval, 1) == 0)
        arriving[today + 14], position = units, position + units
        cost += delivery_cost * units.any() + line_cost * np.count_nonzero(units)
        cost += np.maximum(stock, 0) @ PRICES * 0.24 / 364
    return cost / days * 364, met / sales.sum()


def test_order_days_cost_under_55_percent_of_ordering_each_item_alone():
    shared = plan_of(*catalogue(order_cost=8, delivery_cost=200)).policies.rules
    alone = plan_of(*catalogue(order_cost=208)).policies.rules
    cost, fill = simulated(shared, 200, 8)
    assert cost < 0.55 * simulated(alone, 0, 208)[0]
    assert fill >= 0.98
    assert set(shared.interval % 7) == {0}


def test_a_suppliers_order_lifts_each_item_to_its_level_in_whole_packs():
    plan = plan_of(*catalogue(order_interval=14, pack_size=6, on_hand=5))
    results = plan.results
    assert set(results["order_interval"]) == {14}
    assert (results["order_now"] == np.ceil((results["order_up_to"] - 5) / 6) * 6).all()
    assert results["reorder_point"][0] > 40 * (14 + 14)
    assert sum("every 14 days" in line.note for line in plan.order_lines) == 1


def test_only_the_supplier_with_a_delivery_cost_changes():
    listed = catalogue(supplier=["Acme", "Bolt"] * 6)
    terms = table("Suppliers", supplier=["Acme"], delivery_cost=200)
    before, after = plan_of(*listed).results, plan_of(*listed, terms).results
    assert (after["order_interval"] > 0).tolist() == [True, False] * 6
    for name in ("order_quantity", "reorder_point", "order_now"):
        assert before[name][1::2].tolist() == after[name][1::2].tolist()


def test_the_backtest_orders_only_on_order_days():
    plan = plan_of(*catalogue(order_interval=28))
    company = plan.company
    backtest = run_backtest(company.stated, company.history, plan.policies.context)
    stock = backtest.replays(np.arange(12))["own"].stock
    _, rises = np.nonzero(np.diff(stock) > 0)
    assert set(rises % 28) == {14}  # a delivery is in stock the morning after its lead time


def test_a_replay_orders_up_to_the_level_on_order_days():
    rule = Ordering(*np.array([[5], [1 / 7], [20], [3], [31], [0]]))
    stock = replay(np.full((1, 8), 4.0), {0: rule}, np.array([26.0]), np.zeros(1)).stock
    # By hand: day 3 orders 25 at a position of 10, and day 6 none at 23.
    assert stock.tolist() == [[22, 18, 14, 10, 6, 27, 23, 19]]


def test_the_curve_rises_and_a_plan_for_one_of_its_targets_lies_on_it():
    tables = ranges(*catalogue(on_hand=10), line_fill_rate=0.97)
    header, *points, ours, today = curve(*tables)
    assert header == ["mark", "target", "line_fill_rate", "stock_value"]
    assert (np.diff([point[3] for point in points[1:]]) > 0).all()
    assert ours[2:] == pytest.approx(next(point[2:] for point in points if point[1] == 0.97))
    assert today == ["today", "", "", 10 * sum(PRICES)]


def test_the_orders_formula_lists_the_plans_orders():
    tables = catalogue(on_hand=[0, 9000] * 6, pack_size=6)
    header, *rows = orders(*ranges(*tables))
    lines = {row[1]: dict(zip(header, row, strict=True)) for row in rows}
    results = plan_of(*tables).results
    for name, result in (("value", "order_value"), ("action", "order_action")):
        assert [lines[code][name] or 0 for code in sorted(lines)] == results[result].tolist()
    assert (lines["P00"]["due_date"], lines["P00"]["packs"]) == (
        day(14),
        results["order_now"][0] / 6,
    )


def test_todays_small_point_is_kept_where_two_sales_cannot_judge_it():
    lines = [[f"P0{at}", day(-30 * n), 1.0] for at in (2, 3) for n in range(1, at + 1)]
    sales = steady_sales([0, 0, 0, 0, 5]) + lines
    listed = items(5, current_reorder_point=[10, 11, 9, 9, 9], current_order_quantity=3)
    results = plan_of(listed, sales).results
    assert results["action"].tolist()[:3] == ["keep", "do not stock", "keep"]
    assert results["reorder_point"][[0, 2]].tolist() == [10, 9]
    assert ["too few sales" in each for each in results["cautions"]] == [1, 0, 1, 0, 0]


def test_our_order_days_do_not_move_todays_mark_on_the_curve():
    today = {"current_order_quantity": 300, "current_reorder_point": [16 * r for r in RATES]}
    plain, on_days = (
        curve(*ranges(*catalogue(**today, **more)))[-1] for more in ({}, {"order_interval": 28})
    )
    assert on_days == plain


def on_todays_point(point, days=728, spike=0, **for_all):
    """Weeks of 35 and 105 take turns. They vary widely, but no lead time needs over 155."""
    sold = [(5 + 10 * (back // 7 % 2)) + spike * (200 < back <= 214) for back in range(1, days + 1)]
    lines = [["P00", day(-back), float(units)] for back, units in enumerate(sold, 1)]
    today = {"current_reorder_point": point, "current_order_quantity": 150, "max_order": 150}
    sales = [["Sales", None, None], ["item", "date", "quantity"], *lines]
    results = plan_of(items(1, **today), sales, **for_all).results
    return {name: column[0] for name, column in results.items()}


def test_todays_point_is_kept_where_it_has_filled_as_much_as_ours():
    kept, ours = on_todays_point(215, 364), on_todays_point(None, 364)
    assert (kept["action"], kept["reorder_point"]) == ("keep", 215)
    assert "has filled as much as ours" in kept["reason"]
    assert ours["reorder_point"] > 220


@pytest.mark.parametrize(
    "case",
    [
        {"point": 215, "days": 357},  # under a year of proof
        {"point": 180},  # never short, but over three times as risky by the forecast
        {"point": 215, "spike": 9},  # it ran short
        {"point": 215, "line_fill_rate": 0.999},
        {"point": 215, "demand": 3640},
        {"point": 400},
    ],
)
def test_an_unproven_point_is_not_kept(case):
    found = on_todays_point(**case)
    assert found["reorder_point"] == on_todays_point(**case | {"point": None})["reorder_point"]
    assert "as much as ours" not in found["reason"]


def test_a_look_up_can_give_each_class_its_own_target():
    levels = table("Classes", abc_class=list("ABC"), service_level=[0.99, 0.95, 0.9])
    listed = items(3, demand=[8000, 1500, 500], demand_sd=20, service_level=None)
    plan = plan_of(listed, levels)
    assert plan.results["abc_class"].tolist() == list("ABC")
    assert plan.company.items.get("service_level").tolist() == [0.99, 0.95, 0.9]


@pytest.mark.parametrize("command", ["prepare", "report"])
def test_a_stored_workbook_tells_an_items_own_target_from_the_companys(tmp_path, command):
    folder = shutil.copytree(EXPORTS, tmp_path / "exports")
    (folder / "own.csv").write_text("Item No.,service_level\n00731,99%\n")
    book = tmp_path / "stored.xlsx"
    assert main([command, str(folder), "-o", str(book)]) == 0
    ours, stored = (jiim_xl.plan(each, line_fill_rate=0.96) for each in (folder, book))
    assert stored.reorder_point.tolist() == ours.reorder_point.tolist()
