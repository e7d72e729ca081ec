"""What sales add to a solve: the inputs that items lack, and a reorder point tried on them."""

from dataclasses import replace
from itertools import compress

import numpy as np

from jiim_xl.demand.averages import OF_THE_AVERAGE, SETTLED_WEEKS, fit_demands
from jiim_xl.demand.calendar import shown_day
from jiim_xl.demand.forecast import MOST_GROWTH, Forecast
from jiim_xl.demand.history import History
from jiim_xl.demand.replay import Ordering, replay
from jiim_xl.model.checks import Checked
from jiim_xl.model.cost import Floats
from jiim_xl.model.items import Items
from jiim_xl.model.outcome import todays_outcome
from jiim_xl.model.problems import Caution, Doubts, Problem, Problems
from jiim_xl.model.results import MEANINGS
from jiim_xl.model.solver import Columns, Progress, Solution, in_blocks

FROM_SALES = ("demand", "demand_sd")
NO_SALES = "no_sales"
"""The code of the problem of an item with neither sales nor `demand`; or, with both inputs given,
of its caution."""

# A forecast may differ from the sales by this factor, and by three standard errors, unremarked.
_APART = 1.5
_UNSOLD = Caution(
    "It has no sales on record, so its reorder point assumes steady demand. Check that the sales "
    "use the same item code.",
    "demand",
)
_PAUSED = Caution(
    "It has not sold for two months or more, and is planned as if that were a pause. Check that "
    "it is still sold. If so give demand, and if not mark it as discontinued.",
    "demand",
    unfit=True,
    code="paused",
)

HISTORY_RESULTS = MEANINGS["history"]
TODAYS_HISTORY_RESULTS = MEANINGS["todays_history"]
"""These follow the others, and only where the inputs include current_reorder_point."""

_COSTLY = Caution(
    "The advised reorder point is over a year's demand, to cover a few large orders. If those "
    "customers can wait for a delivery, take their orders out of the sales.",
    "service_level",
)


def average_inputs(items: Items, history: History) -> Items:
    """A layer to put under `items`: their average sales, and the doubts that those raise."""
    fits = fit_demands(history)
    demand, sd = (items.get(name) for name in FROM_SALES)
    sells, given = fits.demand > 0, ~np.isnan(demand)
    problems: Problems = {}
    doubts: Doubts = {}

    def doubt(at: int, *more: Caution) -> None:
        doubts[at] = doubts.get(at, ()) + more

    for at, own in fits.doubts.items():
        # A forecast settles how much will sell, or how unevenly.
        stated = {"demand": given[at], "demand_sd": not np.isnan(sd[at])}
        doubt(at, *(d._replace(unfit=False) if stated.get(d.about, given[at]) else d for d in own))
    period = f"from {shown_day(history.calendar.first)} to {shown_day(history.calendar.last)}"
    if history.calendar.periods * history.calendar.weeks < SETTLED_WEEKS:
        text = (
            f"demand is that of the sales {period}, under half a year. If those are not "
            "ordinary months, give more sales, or demand."
        )
        for at in np.flatnonzero(sells & ~given).tolist():
            doubt(at, Caution(text, "demand", code=OF_THE_AVERAGE))
    for at in np.flatnonzero(~sells).tolist():
        lacking = " and ".join(compress(FROM_SALES, np.isnan([demand[at], sd[at]])))
        said = f"It has no sales {period}"
        if fits.demand[at] < 0:
            said += ", only returns"
        elif history.starts[at] < history.starts[at + 1]:
            said = f"It has no net sales {period}, outside any part week at either end"
        if lacking:
            advice = f"Check its code, give its {lacking}, or leave it out."
            code = "" if demand[at] > 0 else NO_SALES
            problems[at] = Problem(f"{said}. {advice}", unreadable=True, code=code)
        else:
            text = f"{said}, so no reorder point is advised. Check its code."
            doubt(at, Caution(text, "demand", code=NO_SALES))

    apart = (demand > _APART * fits.demand) | (demand * _APART < fits.demand)
    apart &= np.abs(demand - fits.demand) > 3 * fits.standard_error
    unadvised = demand > MOST_GROWTH * fits.demand
    for at in np.flatnonzero(sells & (apart | unadvised)).tolist():
        then = "too few to advise a reorder point" if unadvised[at] else "and were scaled to it"
        text = (
            f"demand is given as {demand[at]:,.0f}, but sales come to {fits.demand[at]:,.0f} a "
            f"year, {then}. Check that both are in the same unit."
        )
        doubt(at, Caution(text, "demand"))

    found = {name: np.where(sells, getattr(fits, name), np.nan) for name in FROM_SALES}
    return Items(items.count, found, problems, doubts)


def forecast_inputs(forecast: Forecast, averages: Items) -> Items:
    """The layer that the plan takes in place of the `averages`, with the doubts that still hold."""
    applies = forecast.applies
    found = {
        "demand": np.where(applies | (forecast.average > 0), forecast.outlook.demand, np.nan),
        "demand_sd": np.where(applies, forecast.demand_sd, averages.get("demand_sd")),
    }
    doubts = {
        at: tuple(_UNSOLD if doubt.code == NO_SALES else doubt for doubt in own)
        for at, own in averages.doubts.items()
    }
    for at in np.flatnonzero(forecast.outlook.is_paused).tolist():
        doubts[at] = (*doubts.get(at, ()), _PAUSED)
    layer = Items(averages.count, found, averages.problems, doubts)
    return layer.without_doubts(lambda _, doubt: doubt.code == OF_THE_AVERAGE)


def advise(solution: Solution, forecast: Forecast, on_progress: Progress | None = None) -> Solution:
    """The solution with the results that its items' sales add."""
    items, results = solution.items, solution.results
    policy = results["order_quantity"], results["lead_time"]
    best = Ordering(*policy, forecast.reorder_point(items, *policy))
    holding = items.get("holding_rate") * solution.column("unit_price")
    extra = (best.reorder_point - results["reorder_point"]) * holding
    values = [items.get("demand"), items.get("demand_sd"), best.reorder_point, extra]
    values += _replayed(items, forecast, best, on_progress)
    columns = dict(zip(HISTORY_RESULTS, values, strict=True))
    if "current_reorder_point" in items.values:
        today = _replayed(items, forecast, _todays_ordering(items, solution))
        columns |= zip(TODAYS_HISTORY_RESULTS, today, strict=True)
    costly = best.reorder_point > np.maximum(items.get("demand"), 2 * results["reorder_point"])
    costly &= best.reorder_point > forecast.outlook.demand
    doubts: Doubts = {
        at: (_COSTLY,) for at in np.flatnonzero(costly).tolist() if at not in items.doubts
    }
    return solution.extended(columns, doubts)


def _todays_ordering(items: Items, solution: Solution) -> Ordering:
    """Today's policy. Its reorder point is NaN unless given: the model's own was never in use."""

    def policy(checked: Checked, _: slice) -> tuple[Columns, Problems]:
        today, problems = todays_outcome(checked)
        columns = {"quantity": today.order_quantity, "weeks": today.lead_time}
        return columns, problems | checked.problems

    found, _ = in_blocks(replace(solution.items, problems=solution.problems), policy)
    return Ordering(found["quantity"], found["weeks"], items.get("current_reorder_point"))


def _replayed(
    items: Items, forecast: Forecast, ordering: Ordering, on_progress: Progress | None = None
) -> list[Floats]:
    """The service level and fill rate on the whole record, scaled to each item's demand."""
    found = np.full((2, items.count), np.nan)
    table = ordering.table
    wanted = np.isfinite(table[:3].sum(axis=0)) & forecast.applies & (forecast.average > 0)
    late, demand = np.nan_to_num(items.get("lead_time_sd")), items.get("demand")
    for block, part in forecast.history.blocks():
        if len(at := block[wanted[block]]):
            scale = np.where(forecast.is_stated[at], demand[at] / forecast.average[at], 1)
            own = Ordering._make(table[:, at])
            sales = part.daily()[wanted[block]] * scale[:, np.newaxis]
            played = replay(sales, {0: own}, own.reorder_point + own.quantity, late[at])
            found[:, at] = played.service_level, played.fill_rate
        if on_progress:
            on_progress(len(block))
    return list(found)
