"""Each item's policy, costed on its forecast, or the decision not to stock it."""

from dataclasses import dataclass, fields, is_dataclass, replace
from functools import cached_property
from typing import Any, TypeVar, cast

import numpy as np

from jiim_xl.company.measuring import DEMAND_FROM_PURCHASES
from jiim_xl.demand.forecast import Forecast
from jiim_xl.demand.from_sales import NO_SALES
from jiim_xl.model.cautions import LARGE_LOT_YEARS
from jiim_xl.model.cost import Flags, Floats, Positions
from jiim_xl.model.inputs import WEEKS_A_YEAR
from jiim_xl.model.items import Items
from jiim_xl.model.problems import Caution, Problem
from jiim_xl.model.solver import Objects, Progress, Solution, solve_items
from jiim_xl.planning.actions import FEW_UNITS, LEAST_DEMAND, Case, not_to_stock
from jiim_xl.planning.gains import CAUTIONS, Gains, find_gains
from jiim_xl.planning.projection import Rules
from jiim_xl.planning.steering import FIXED_POINT, Context, Steering, checked_inputs, steer

HELD_BACK = "far_above_need"
"""The code of a caution that keeps an item's order out of the upload until it is confirmed."""

_Value = TypeVar("_Value")
_ORDER = "fixed_order_quantity"
_FEW_SALES = 2
"""So few sales say less about a spare part than the people who set its reorder point knew."""
_UNSTOCKED = Problem("It is not to be stocked.")


@dataclass(frozen=True)
class Policies:
    """One value an item."""

    context: Context
    forecast: Forecast | None
    solution: Solution
    """The joint optimum for the forecast. Its `items` have that as their demand."""
    gains: Gains
    """The policies: `steps.own` is the one to key in. NaN where there is none."""
    not_stocked: Positions
    """The `Case`; 0 for an item that is stocked, or has no answer."""
    steering: Steering

    def take(self, positions: Positions) -> "Policies":
        """A supplier's order days keep only the items that are taken."""
        places, kept = {at: place for place, at in enumerate(positions.tolist())}, []
        for days in self.steering.order_days:
            if own := [places[at] for at in days.items.tolist() if at in places]:
                kept.append(days._replace(items=np.array(own)))
        part = _taken(self, positions)
        return replace(part, steering=replace(part.steering, order_days=kept))

    @cached_property
    def demand(self) -> Floats:
        """The units expected in 52 weeks; NaN for an item with no answer."""
        demand, has_policy = self.gains.items.get("demand"), self.steering.quantity > 0
        return np.where(
            self.not_stocked, np.nan_to_num(demand), np.where(has_policy, demand, np.nan)
        )

    @cached_property
    def rules(self) -> Rules:
        own, get, steering = self.gains.steps.own, self.gains.items.get, self.steering
        is_stocked, on_days = self.not_stocked == 0, steering.interval > 0
        by_lot = is_stocked & ~on_days
        packs = np.where(is_stocked | (get("pack_size") > 0), steering.pack, np.nan)
        return Rules(
            own.order_quantity,
            own.reorder_point,
            7 * np.where(is_stocked, own.lead_time, get("fixed_lead_time")),
            np.where(is_stocked, own.unit_price, get("purchase_cost")),
            is_stocked,
            steering.interval,
            steering.up_to,
            np.where(by_lot, own.order_quantity, packs),
            np.where(on_days, steering.least, np.nan_to_num(get("min_order")) * ~is_stocked),
        )

    @cached_property
    def by_week(self) -> Floats:
        """A row an item: the demand expected in each of the next 52 weeks."""
        demand, forecast = np.nan_to_num(self.demand), self.forecast
        even = np.broadcast_to(demand[:, np.newaxis] / WEEKS_A_YEAR, (len(demand), WEEKS_A_YEAR))
        if forecast is None:
            return even
        weeks = np.arange(WEEKS_A_YEAR + 1.0)[:, np.newaxis] + np.zeros(len(demand))
        applies = (forecast.applies & (demand > 0))[:, np.newaxis]
        return np.where(applies, np.diff(forecast.outlook.sold_by(weeks), axis=0).T, even)

    def cautions(self) -> Objects:
        """Each item's tuple of cautions."""
        forecast, steering, cautions = self.forecast, self.steering, self.gains.cautions.copy()
        for at in np.flatnonzero(self.not_stocked).tolist():
            cautions[at] = self.solution.items.doubts.get(at, ())
        if forecast is None:
            return cautions
        # The solver prices the service at the paper's reorder point, and the plan at its own.
        for at in np.flatnonzero(forecast.applies & cautions.astype(bool)).tolist():
            cautions[at] = tuple(each for each in cautions[at] if each.code != "dearer_service")
        is_ours, point = forecast.applies & ~self.gains.items.gives(FIXED_POINT), steering.point
        most = forecast.most_needed(steering.weeks, steering.interval)
        is_far = forecast.is_far_above(point, steering.need, most) & is_ours
        for at in np.flatnonzero(is_far).tolist():
            said = (
                f"Its reorder point of {point[at]:,.0f} is far above the {most[at]:,.0f} that it "
                "has needed in any lead time of the last year, or rests on one sale. Its order is "
                f"held until you confirm a point as {FIXED_POINT}."
            )
            cautions[at] += (Caution(said, FIXED_POINT, code=HELD_BACK),)
        is_vast = point > np.maximum(LARGE_LOT_YEARS * self.demand, 2 * most + FEW_UNITS)
        for at in np.flatnonzero(is_vast & self.gains.items.gives(FIXED_POINT)).tolist():
            cautions[at] += (CAUTIONS["vast_own_point"],)
        costly = steering.safety_stock > np.maximum(self.demand, FEW_UNITS)
        for at in np.flatnonzero(costly & is_ours & ~is_far).tolist():
            cautions[at] += (CAUTIONS["costly_service"],)
        return cautions


def find_policies(
    items: Items, forecast: Forecast | None, context: Context, on_progress: Progress | None = None
) -> Policies:
    """Each item's policy. `items` have the forecast as their demand, unless they state one."""
    items, discontinued = checked_inputs(items, context), context.discontinued
    if discontinued is not None and discontinued.any():
        items = _without_bought_demand(items, discontinued)
    if forecast is not None:
        items = _with_unjudged_kept(items, forecast, discontinued)
    not_stocked = not_to_stock(items, forecast, discontinued)
    if (is_kept := items.gives(FIXED_POINT) & (not_stocked > Case.DISCONTINUED)).any():
        items, not_stocked = _with_least_demand(items, is_kept), not_stocked * ~is_kept
    dropped = dict.fromkeys(np.flatnonzero(not_stocked).tolist(), _UNSTOCKED)
    alone, line_cost = replace(items, problems=items.problems | dropped), {}
    if items.gives("delivery_cost").any():  # which an item that is ordered alone pays in full
        line_cost = {"order_cost": items.get("order_cost")}
        whole = items.get("order_cost") + np.nan_to_num(items.get("delivery_cost"))
        alone = replace(alone, values={**items.values, "order_cost": whole})
    solution = solve_items(alone, on_progress)
    gains = find_gains(solution, forecast)
    solved = Items(items.count, {**solution.items.values, **line_cost})
    steering = steer(solved, gains, forecast, context)
    if (overruled := steering.overruled(gains)) or steering.problems or steering.doubts:
        solution = solution.extended({}, _by_item(steering.doubts))
        solution = replace(solution, problems=solution.problems | steering.problems)
        gains = find_gains(solution, forecast, overruled)
    return Policies(context, forecast, solution, gains, not_stocked, steering)


def _taken(value: _Value, positions: Positions) -> _Value:
    """Those items' part of a value that is made of columns, with one entry for each item."""
    part: Any = value
    if isinstance(value, np.ndarray):
        part = value[positions]
    elif isinstance(value, Items | Forecast):
        part = value.take(positions)
    elif isinstance(value, dict) and isinstance(next(iter(value), ""), int):
        part = {new: value[at] for new, at in enumerate(positions.tolist()) if at in value}
    elif isinstance(value, dict):
        part = {name: _taken(each, positions) for name, each in value.items()}
    elif isinstance(value, tuple) and hasattr(value, "_make"):
        part = value._make(_taken(each, positions) for each in value)
    elif is_dataclass(value) and not isinstance(value, type):
        part = replace(
            value, **{f.name: _taken(getattr(value, f.name), positions) for f in fields(value)}
        )
    return cast("_Value", part)


def _by_item(doubts: list[tuple[int, Caution]]) -> dict[int, tuple[Caution, ...]]:
    return Items(0, {}).doubted(doubts).doubts


def _with_unjudged_kept(items: Items, forecast: Forecast, discontinued: Flags | None) -> Items:
    """Today's policy fixed for each spare part whose sales are too few to overrule it."""
    sales, point = forecast.history.sales_counts, items.get("current_reorder_point")
    is_kept = (sales <= _FEW_SALES) & (point > 0) & (point <= FEW_UNITS) & ~forecast.is_stated
    is_kept &= ~items.gives(FIXED_POINT) & (discontinued is None or ~discontinued)
    if not is_kept.any():
        return items
    order = np.where(items.gives(_ORDER), items.get(_ORDER), items.get("current_order_quantity"))
    kept = {FIXED_POINT: point, _ORDER: np.where(order > 0, order, np.nan)}
    values = {name: np.where(is_kept, each, items.get(name)) for name, each in kept.items()}
    doubts = [(at, CAUTIONS["too_few_sales"]) for at in np.flatnonzero(is_kept).tolist()]
    return replace(items, values={**items.values, **values}).doubted(doubts)


def _with_least_demand(items: Items, is_kept: Flags) -> Items:
    """The items whose stock the planner keeps though nothing sells, as with an insurance spare."""
    least = {"demand": LEAST_DEMAND, "demand_sd": 0}
    values = {n: np.where(is_kept, np.fmax(items.get(n), least[n]), items.get(n)) for n in least}
    pairs = items.problems.items()
    problems = {at: why for at, why in pairs if not (is_kept[at] and why.code == NO_SALES)}
    return replace(items, values={**items.values, **values}, problems=problems)


def _without_bought_demand(items: Items, discontinued: Flags) -> Items:
    """With no demand for a discontinued item whose only record of any is what we once bought."""
    demand, doubts = items.get("demand").copy(), dict(items.doubts)
    for at in doubts.keys() & np.flatnonzero(discontinued).tolist():
        kept = tuple(doubt for doubt in doubts[at] if doubt.code != DEMAND_FROM_PURCHASES)
        if kept != doubts[at]:
            demand[at], doubts[at] = 0, kept
    return replace(items, values={**items.values, "demand": demand}, doubts=doubts)
