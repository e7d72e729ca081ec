"""What a plan's charts draw: stock against service, and one item's sales and stock by week."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from jiim_xl.demand.forecast import Record
from jiim_xl.model.cost import Floats
from jiim_xl.model.inputs import WEEKS_A_YEAR
from jiim_xl.planning.allocation import Stocking, stock_curve
from jiim_xl.planning.plan import Plan

TARGETS = (0.8, 0.85, 0.9, 0.92, 0.94, 0.95, 0.96, 0.97, 0.98, 0.99, 0.995)
PLAN, TODAY = "plan", "today"


class Point(NamedTuple):
    """Its figures are expected by the forecast, over all the items that the plan stocks."""

    mark: str
    """`PLAN`, `TODAY`, or empty for a point on the curve."""
    target: float
    line_fill_rate: float
    stock_value: float


def curve_of(plan: Plan) -> list[Point]:
    """A point for each of the `TARGETS`, then the plan's, then today's if anything is known of it.

    Today's is by the present reorder points. Without any, it is the stock on hand, at no fill rate.
    """
    steering, today = plan.policies.steering, plan.gains.steps.today
    stocking = steering.stocking
    if np.isnan((ours := plans_point(plan)).line_fill_rate):
        return []
    found = zip(TARGETS, *(each.tolist() for each in stock_curve(stocking, TARGETS)), strict=True)
    points = [*(Point("", *each) for each in found), ours]
    now = plan.gains.items.get("current_reorder_point")
    if (is_known := stocking.counts & np.isfinite(now + today.order_quantity)).any():
        policy = np.where(
            is_known, (now, today.order_quantity), (stocking.point, stocking.quantity)
        )
        # Today's policy has its own lead time, and knows nothing of our order days.
        weeks = np.where(is_known, today.lead_time, steering.weeks)
        as_now = replace(
            steering, weeks=weeks, interval=np.where(is_known, np.nan, steering.interval)
        )
        points.append(_marked(TODAY, stocking._replace(need=as_now.need), *policy))
    elif plan.orders:
        on_hand = np.maximum(plan.orders.stock.on_hand, 0) * stocking.price
        points.append(Point(TODAY, np.nan, np.nan, float(np.nansum(on_hand[stocking.counts]))))
    return points


def plans_point(plan: Plan) -> Point:
    stocking = plan.policies.steering.stocking
    ours = _marked(PLAN, stocking, stocking.point, stocking.quantity)
    return ours._replace(stock_value=float(np.nansum(plan.results["stock_value"])))


def _marked(mark: str, stocking: Stocking, point: Floats, quantity: Floats) -> Point:
    missed, value = stocking.outcome(point, quantity).sum(axis=1).tolist()
    lines = stocking.need.lines[stocking.counts].sum()
    return Point(mark, np.nan, 1 - missed / lines if lines > 0 else np.nan, value)


def item_outlook(plan: Plan, at: int) -> dict[str, Floats]:
    """By week from today: the sales of each past one, and the forecast and stock from this one."""
    weeks, own = np.arange(-WEEKS_A_YEAR, WEEKS_A_YEAR + 1.0), np.array([at])
    sales, stock = np.full((2, WEEKS_A_YEAR), np.nan)
    if history := plan.company.history:
        record = Record.of(history.take(own))
        end = record.edges[-1]
        days = end + 7 * (weeks[weeks <= 0] + round(((plan.company.today or end) - end) / 7))
        sold = np.append(0, record.sold[0].cumsum())
        sales = np.diff(np.interp(days, record.edges, sold, right=np.nan))
    forecast = plan.policies.by_week[at] + 0 * plan.policies.demand[at]
    if orders := plan.orders:
        stock = orders.projection.followed(orders.rules, orders.placed, own)[0, :-1:7]
    ahead = {"forecast": forecast, "stock": stock}
    ahead["reorder_point"] = np.full(WEEKS_A_YEAR, plan.results["reorder_point"][at])
    none = np.full(WEEKS_A_YEAR, np.nan)
    found = {"week": weeks[:-1], "sales": np.append(sales, none)}
    return found | {name: np.append(none, column) for name, column in ahead.items()}
