"""Each stated threshold, from both sides. Expected values are the rules in docs/plan.md."""

from dataclasses import replace

import numpy as np
import pytest

from jiim_xl.demand.forecast import fit_forecast
from jiim_xl.demand.need import steady_need
from jiim_xl.demand.outlook import find_outlook
from jiim_xl.model.items import Items
from jiim_xl.planning.plan import make_plan
from tests.demand.test_advice import BUYER
from tests.demand.test_forecast import points
from tests.sales import company_of, history_of, lumpy_sales

DAY, WEEK = np.arange(728), np.arange(104)
STEADY = np.full(728, 10.0)


def plan_of(sold, **inputs):
    """The first item's results, beside a steady one."""
    history = history_of(np.vstack([sold, np.resize(STEADY, len(sold))]))
    results = make_plan(company_of(BUYER | inputs, history)).results
    return {name: each[0] for name, each in results.items()}


def results_on(forecast):
    company = company_of(BUYER, forecast.history)
    vars(company)["fitted"] = forecast
    return make_plan(company).results


def outlook_of(weekly):
    sold = np.atleast_2d(weekly) * 1.0
    return find_outlook(sold, 1)


@pytest.mark.parametrize(
    ("units", "days_ago", "is_one_off"), [(11, 365, True), (10, 365, False), (11, 364, False)]
)
def test_a_one_off_is_over_ten_units_over_a_year_ago(units, days_ago, is_one_off):
    reason = plan_of(units * np.equal(DAY, 728 - days_ago))["reason"]
    assert reason.startswith("Its only sale") == is_one_off


@pytest.mark.parametrize(("demand", "action"), [(0.09, "do not stock"), (0.11, "set")])
def test_a_unit_in_ten_years_is_too_slow_to_stock(demand, action):
    forecast = fit_forecast(history_of(np.vstack([DAY == 400, STEADY])))
    outlook = forecast.outlook._replace(path=np.full((2, 52), demand / 52))
    assert results_on(replace(forecast, outlook=outlook))["action"][0] == action


@pytest.mark.parametrize(
    ("times", "said"),
    [(1.26, "rising"), (1.24, "should sell"), (0.81, "should sell"), (0.79, "falling")],
)
def test_sales_a_quarter_from_their_average_are_rising_or_falling(times, said):
    forecast = fit_forecast(history_of(STEADY[np.newaxis]))
    moved = replace(forecast, average=forecast.average / times)
    assert said in results_on(moved)["reason"][0]


@pytest.mark.parametrize(("times", "is_by_the_sales"), [(3.9, True), (4.1, False)])
def test_sales_under_a_quarter_of_the_stated_demand_are_not_used(times, is_by_the_sales):
    forecast = fit_forecast(history_of(STEADY[np.newaxis]))
    stated = forecast.for_items(Items(1, {}).overridden(demand=times * 3640))
    assert stated.applies[0] == is_by_the_sales


@pytest.mark.parametrize(("weeks_apart", "is_slow"), [(7, False), (10, True)])
def test_a_slow_item_sells_in_under_half_of_the_months(weeks_apart, is_slow):
    assert outlook_of(WEEK % weeks_apart == 0).is_slow[0] == is_slow


@pytest.mark.parametrize(("sales", "is_new"), [(4, False), (5, True)])
def test_an_item_is_new_if_its_first_silence_has_under_one_chance_in_twenty(sales, is_new):
    """All its sales are in the last 44 weeks of 104, and (44/104)³ is 0.076."""
    assert outlook_of(np.isin(WEEK, 60 + 10 * np.arange(sales))).is_new[0] == is_new


@pytest.mark.parametrize(("swing", "is_seasonal"), [(0.18, False), (0.25, True)])
def test_a_season_counts_from_a_spread_of_15_percent(swing, is_seasonal):
    """A wave's spread is its swing over √2."""
    weekly = 1000 * (1 + swing * np.sin(2 * np.pi * WEEK / 52))
    assert outlook_of(weekly).is_seasonal[0] == is_seasonal


@pytest.mark.parametrize(("items", "is_seasonal"), [(3, False), (5, True)])
def test_one_years_season_needs_over_four_items(items, is_seasonal):
    weekly = 100 * (1 + np.cos(2 * np.pi * WEEK[:52] / 52) / 2)
    assert outlook_of(np.tile(weekly, (items, 1))).is_seasonal.all() == is_seasonal


def test_an_unclear_rise_halves_in_half_a_year():
    outlook = outlook_of(100 + 60 * (WEEK[:48] % 2) + 20 * (WEEK[:48] >= 40))
    steps = np.diff(outlook.path[0] * outlook.lift[0])
    assert steps[0] < 0
    assert steps[26] / steps[0] == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("silent", "paused", "stopped"),
    [(7, False, False), (8, True, False), (25, True, False), (26, False, True)],
)
def test_a_weekly_seller_pauses_at_two_months_and_stops_at_six(silent, paused, stopped):
    outlook = outlook_of(100 * (WEEK[:51] < 51 - silent))
    assert (outlook.is_paused[0], outlook.has_stopped[0]) == (paused, stopped)
    assert outlook.demand[0] == (0 if stopped else pytest.approx(5200, rel=0.2))


@pytest.mark.parametrize(("earlier", "stopped"), [(9, True), (10, False)])
def test_a_stop_is_over_three_times_as_long_as_any_earlier_pause(earlier, stopped):
    sold = (WEEK < 74) & ((WEEK < 5) | (5 + earlier <= WEEK))
    assert outlook_of(100 * sold).has_stopped[0] == stopped


@pytest.mark.parametrize(("weeks", "is_clear"), [(7, False), (8, True)])
def test_a_change_of_level_counts_once_it_has_lasted_eight_weeks(weeks, is_clear):
    outlook = outlook_of(np.where(WEEK[:51] < 51 - weeks, 1000, 100))
    assert (outlook.demand[0] == pytest.approx(5200)) == is_clear


@pytest.mark.parametrize(("largest", "counted"), [(500, 500), (600, 600), (5000, 600)])
def test_the_largest_period_counts_as_at_most_six_times_the_second(largest, counted):
    found, capped = (outlook_of(np.where(WEEK == 100, n, 100)).demand for n in (largest, counted))
    assert found == capped > outlook_of(np.where(WEEK == 100, counted - 1, 100)).demand


@pytest.mark.parametrize(("weeks", "spread"), [(2, 50), (3, 0)])
def test_under_three_periods_are_taken_to_vary_by_half(weeks, spread):
    dispersion = outlook_of(np.full(weeks, 100)).dispersion[0]
    assert np.sqrt(100 * dispersion) == pytest.approx(spread, abs=1e-3)


def test_a_very_slow_item_may_keep_three_units_of_safety_stock():
    forecast = fit_forecast(history_of(np.vstack([DAY == 400, STEADY])))
    assert points(forecast, 1, service_level=0.999, lead_time_sd=1000)[0] == 3


def test_an_item_with_rare_large_orders_may_keep_one_of_them():
    """Its year's demand is far under the 200 units that its customer takes at a time."""
    sold = 200.0 * np.isin(np.arange(1456), (100, 800))
    forecast = fit_forecast(history_of(np.vstack([sold, np.ones(1456)])))
    forecast = replace(forecast, outlook=forecast.outlook._replace(path=np.full((2, 52), 0.5)))
    need = forecast.need(Items(2, {}), np.full(2, 4.0))
    assert need.most[0] == pytest.approx(200, rel=0.1)


@pytest.mark.parametrize(("peak", "upper_end"), [(1000, 2000), (100, 1.5 * 800), (10**6, None)])
def test_what_is_not_known_adds_no_more_than_twice_the_peak(peak, upper_end):
    """The need has a mean of 800, and its upper end is two standard deviations above that."""
    items = Items(1, {}).overridden(demand=52 * 200, demand_sd=0)
    need = steady_need(items, np.array([4 - 1 / 14]), np.ones(1))._replace(doubt=np.ones(1))
    doubt = need.held_to(np.array([peak])).doubt[0]
    assert 800 * (1 + 2 * np.sqrt(doubt)) == pytest.approx(upper_end or 2400, rel=1e-3)


def test_one_record_week_does_not_multiply_the_point_of_a_long_lead_time():
    weekly = np.append(np.random.default_rng(0).exponential(800, 45), 15_000)
    forecast = fit_forecast(history_of(np.repeat(weekly / 7, 7)[np.newaxis]))
    assert points(forecast, 5000, 17.0)[0] < 2.5 * weekly[-17:].sum()


def test_the_tuned_constants_are_those_that_were_measured():
    """The value is the product's own. If it moves, run benchmarks.service and mend docs/plan.md."""
    random = np.random.default_rng(0)
    sales = lumpy_sales(random, 400, 910, np.geomspace(0.05, 20, 400), 0.9)
    day = np.arange(910)
    season = np.maximum(1 + random.uniform(0, 2, (400, 1)) * np.sin(2 * np.pi * day / 364), 0)
    leaps = np.where(day > random.integers(700, 3000, (400, 1)), random.choice([0, 9], (400, 1)), 1)
    forecast = fit_forecast(history_of(np.rint(sales * season * leaps)))
    assert np.nansum(points(forecast, 200)) == pytest.approx(189_534, rel=1e-4)
