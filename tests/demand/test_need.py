"""Expected values: SciPy's gamma distribution, and stock simulated on sales that were not seen."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import gamma

from jiim_xl.demand.forecast import fit_forecast
from jiim_xl.demand.need import Gamma, point_for_target
from jiim_xl.demand.replay import Ordering, replay
from jiim_xl.model.items import Items
from tests.sales import history_of, lumpy_sales, stocked

SALES = lumpy_sales(np.random.default_rng(3), 150, 3 * 364, np.geomspace(0.5, 15, 150), 0.8)
PAST, FUTURE, ORDER = SALES[:, :728], SALES[:, 728:], np.rint(42 * SALES.mean(axis=1))
FORECAST, WEEKS = fit_forecast(history_of(PAST)), np.full(150, 3.0)
ITEMS = Items(150, {}).overridden(service_level=0.95)


@pytest.mark.parametrize("shape", [0.3, 4, 900])
@pytest.mark.parametrize("integrals", [1, 2])
def test_the_integrals_of_the_distribution(shape, integrals):
    chance = gamma(shape, scale=50 / shape).cdf
    expected, _ = quad(lambda x: chance(x) * (60 - x) ** (integrals - 1), 0, 60)
    found = Gamma(np.array(50.0), np.array(shape)).below(np.array(60.0), integrals)
    assert found == pytest.approx(expected)


def test_a_point_is_the_least_that_gives_its_target():
    need, target = FORECAST.need(ITEMS, WEEKS), np.full(150, 0.95)
    for find, given in [
        (need.point_for_service, need.service_level),
        (need.point_for_fill, need.fill_rate),
    ]:
        point = find(target, ORDER)
        assert (given(point, ORDER) >= target).all()
        assert (given(point - 1, ORDER) < target)[point > 0].all()


@pytest.mark.parametrize("interval", [1, 14])
def test_a_given_point_gives_the_service_and_the_stock_foretold(interval):
    """The forecast allows for rises that these steady sales lack, so it errs on the safe side."""
    need = FORECAST.need(ITEMS, WEEKS, interval=interval)
    point = need.point_for_service(np.full(150, 0.85), ORDER)
    found = stocked(FUTURE, point, ORDER, 21, interval)
    lines = np.average(need.line_fill_rate(point, ORDER), weights=need.lines)
    units = np.average(need.fill_rate(point, ORDER), weights=need.sales)
    assert 0.84 < found["service"] < 0.93
    assert found["lines"] == pytest.approx(lines + 0.01, abs=0.015)
    assert found["units"] == pytest.approx(units + 0.01, abs=0.015)
    assert found["stock"].sum() == pytest.approx(need.average_stock(point, ORDER).sum(), rel=0.08)
    assert need.lines.sum() == pytest.approx((FUTURE > 0).mean(axis=1).sum(), rel=0.06)


@pytest.mark.parametrize(("interval", "orders"), [(7, 1), (28, 1), (28, 0.2)])
def test_order_days_keep_the_service(interval, orders):
    order = np.ceil(orders * ORDER)
    point = point_for_target(FORECAST.need(ITEMS, WEEKS, interval=interval), ITEMS, order)
    unaware = FORECAST.reorder_point(ITEMS, order, WEEKS)
    found = [stocked(FUTURE, each, order, 21, interval)["service"] for each in (unaware, point)]
    assert max(found[0] + 0.01, 0.95) < found[1] < 0.99


def test_the_replay_keeps_to_order_days():
    point, order = np.array([250.0]), np.array([100.0])
    opening = point + np.ceil(order * np.random.default_rng(0).random())
    orderings = {day: Ordering(order, WEEKS[:1], point, np.array([14.0])) for day in (0, 100)}
    played = replay(FUTURE[90:91], orderings, opening, np.zeros(1))
    expected = stocked(FUTURE[90:91], point, order, 21, 14)
    assert played.service_level == pytest.approx(expected["service"])
    assert np.maximum(played.stock, 0).mean() == pytest.approx(expected["stock"][0])


def test_even_sales_have_the_stock_of_a_sawtooth():
    need = fit_forecast(history_of(np.full((1, 364), 10.5))).need(Items(1, {}), np.array([2.0]))
    point, order = np.array([14.5 * 10.5 + 30]), np.array([200.0])
    assert need.safety_stock(point) == pytest.approx(30)
    assert need.average_stock(point, order) == pytest.approx(30 + 200 / 2)


def far_above(forecast, point, items):
    weeks = WEEKS[: items.count]
    return forecast.is_far_above(point, forecast.need(items, weeks), forecast.most_needed(weeks))


def test_the_most_needed_is_that_of_any_lead_time_in_the_past_year():
    windows = np.lib.stride_tricks.sliding_window_view(PAST[:, -364:], 21 + 1, axis=1)
    assert FORECAST.most_needed(WEEKS) == pytest.approx(windows.sum(axis=2).max(axis=1))
    assert not far_above(FORECAST, FORECAST.reorder_point(ITEMS, ORDER, WEEKS), ITEMS).any()


def test_a_point_is_far_above_at_three_times_the_most_needed_or_after_one_large_sale():
    sales = np.vstack([np.full((2, 728), 10.0), np.zeros((2, 728))])
    sales[2:, 720] = 50_000, 1
    forecast, items = fit_forecast(history_of(sales)), ITEMS.take(np.arange(4))
    point = forecast.reorder_point(items, np.ones(4), WEEKS[:4])
    point[:2] = 3 * 220 + 10, 3 * 220 + 11
    assert far_above(forecast, point, items).tolist() == [False, True, True, False]
