"""Each item's action, and the reason for it in one sentence with the item's own figures."""

import math
from collections import defaultdict
from enum import IntEnum, auto
from typing import NamedTuple

import numpy as np

from jiim_xl.company.barred import NOT_BOUGHT
from jiim_xl.demand.forecast import Forecast
from jiim_xl.demand.from_sales import NO_SALES
from jiim_xl.model.cautions import LARGE_LOT_YEARS
from jiim_xl.model.cost import Flags, Positions
from jiim_xl.model.inputs import INPUTS, amount, counted, input_in_words, roughly, value_in_words
from jiim_xl.model.items import Items
from jiim_xl.model.problems import Caution, Problems
from jiim_xl.model.solver import Objects
from jiim_xl.planning.gains import LARGE_SAVING_CODE, Gains
from jiim_xl.planning.steering import FIXED_POINT, Cause, Steering
from jiim_xl.planning.steps import in_days, orders_differ

# One sale of more than a few units, with none in the year since, was a one-off.
FEW_UNITS, _ONE_OFF_DAYS = 10, 364
# A unit that would wait ten years for its sale is not worth holding.
LEAST_DEMAND = 0.1

# A forecast this far from the record's average, either way, is called rising or falling.
_MOVED = 1.25
_BY_CAUSE = {
    Cause.PROVEN: "; today's reorder point has filled as much as ours would have",
    Cause.BUDGET: "; the order is cut to keep to the stock budget",
    Cause.SHELF_LIFE: "; the order is cut to sell within its shelf life",
}
_ON_PACKS = ("pack_unknown", "price_unit", "purchase_unit")  # the codes of the readers' doubts


class Case(IntEnum):
    """Why an item gets its action. Where several apply, the first does."""

    DISCONTINUED = 1
    UNSOLD = auto()
    STOPPED = auto()
    ONE_OFF = auto()
    TOO_SLOW = auto()
    NO_ANSWER = auto()
    IN_DOUBT = auto()
    OVERSIZED = auto()
    NO_ORDER_TODAY = auto()
    BREAKS_A_LIMIT = auto()
    OVERSTOCKED = auto()
    BETTER_ORDER = auto()
    NO_POINT_TODAY = auto()
    OTHER_POINT = auto()
    KEEP = auto()


_ACTIONS = dict.fromkeys(Case, "do not stock") | {
    Case.NO_ANSWER: "no answer",
    Case.IN_DOUBT: "check first",
    Case.OVERSIZED: "negotiate minimum",
    Case.NO_ORDER_TODAY: "set",
    Case.BREAKS_A_LIMIT: "change order",
    Case.OVERSTOCKED: "change order",
    Case.BETTER_ORDER: "change order",
    Case.NO_POINT_TODAY: "set reorder point",
    Case.OTHER_POINT: "change reorder point",
    Case.KEEP: "keep",
}


def not_to_stock(items: Items, forecast: Forecast | None, discontinued: Flags | None) -> Positions:
    """The `Case` of each item that is not to be stocked; 0 for the others, and for any not read."""
    cases = {
        Case.DISCONTINUED: np.zeros(items.count, bool) if discontinued is None else discontinued
    }
    demand = items.get("demand")
    if forecast is not None:
        history, outlook, from_sales = forecast.history, forecast.outlook, ~forecast.is_stated
        stated_as_none = (demand == 0) & (forecast.average <= 0)
        cases[Case.UNSOLD] = ~forecast.applies & (from_sales | stated_as_none)
        cases[Case.STOPPED] = outlook.has_stopped
        is_sale = history.quantities > 0
        sales, units, day = (
            np.bincount(history.owners, values * is_sale, items.count)
            for values in (1, history.quantities, history.days)
        )
        one_off = (sales == 1) & (units > FEW_UNITS) & (forecast.end - day > _ONE_OFF_DAYS)
        cases[Case.ONE_OFF] = from_sales & one_off
        cases[Case.TOO_SLOW] = from_sales & (demand < LEAST_DEMAND) & outlook.is_whole
    found = np.select(list(cases.values()), list(cases), 0)
    found[[at for at, why in items.problems.items() if why.code != NO_SALES]] = 0
    return found


def decide(gains: Gains, not_stocked: Positions, steering: Steering) -> Positions:
    """Each item's `Case`."""
    own, today = gains.steps.own, gains.steps.today
    now, reordered = gains.items.get("current_reorder_point"), orders_differ(own, today)
    reordered |= steering.interval > 0
    cases = {
        Case.NO_ANSWER: np.isnan(own.order_quantity),
        Case.IN_DOUBT: ~gains.fit,
        Case.OVERSIZED: gains.oversized,
        Case.NO_ORDER_TODAY: np.isnan(today.order_quantity),
        Case.BREAKS_A_LIMIT: reordered & gains.forced,
        Case.OVERSTOCKED: reordered & gains.running_down,
        Case.BETTER_ORDER: reordered,
        Case.NO_POINT_TODAY: np.isnan(now) & ~gains.keeps_cover,
        Case.OTHER_POINT: (own.reorder_point != now) & ~gains.keeps_cover,
    }
    stocked = np.select(list(cases.values()), list(cases), Case.KEEP)
    return np.where(not_stocked, not_stocked, stocked)


def actions(cases: Positions) -> Objects:
    return np.array(["", *_ACTIONS.values()], object).take(cases)


class _Figures(NamedTuple):
    """One item's. NaN is not known, or not advised."""

    order: float
    point: float
    days: float
    todays_order: float
    todays_point: float
    todays_days: float
    saving: float
    service_cost: float
    demand: float
    min_order: float
    max_order: float
    pack: float
    interval: float
    up_to: float
    is_own_point: float


def reasons(
    cases: Positions, gains: Gains, steering: Steering, problems: Problems, cautions: Objects
) -> Objects:
    """Each item's reason, for its `Case`."""
    forecast, steered = steering.forecast, _on_steering(steering)
    own, today, get = gains.steps.own, gains.steps.today, gains.items.get
    columns = (
        own.order_quantity,
        np.where(gains.keeps_cover, np.nan, own.reorder_point),
        in_days(own.lead_time),
        today.order_quantity,
        get("current_reorder_point"),
        in_days(today.lead_time),
        gains.split.own_saving,
        gains.split.service_cost,
        *map(get, ("demand", "min_order", "max_order", "pack_size")),
        *(steering.interval, steering.up_to, gains.items.gives(FIXED_POINT)),
    )
    found, outlooks = np.empty(len(cases), object), _outlooks(gains, forecast)
    for at, (case, row) in enumerate(zip(cases.tolist(), np.column_stack(columns), strict=True)):
        if case == Case.DISCONTINUED and (why := _not_bought(cautions[at])):
            said = why
        elif case < Case.NO_ANSWER:
            said = f"{_not_stocked(case, forecast, at)}, so buy it only when a customer orders it"
        elif case == Case.NO_ANSWER:
            doubted = input_in_words(problems[at].about if at in problems else "")
            said = f"It cannot be planned until {doubted} is given or corrected"
        elif case == Case.IN_DOUBT:
            said = _to_check(gains, at)
        else:
            figures = _Figures._make(row.tolist())
            said = _advice(case, figures) + outlooks[at].format(roughly(figures.demand))
            said += steered.get(at, "")
        found[at] = f"{said}."
    return found


def _not_bought(cautions: tuple[Caution, ...]) -> str:
    return next((c.text.removesuffix(".") for c in cautions if c.code == NOT_BOUGHT), "")


def _on_steering(steering: Steering) -> dict[int, str]:
    """By item, what its reason adds on the planner's own figures and on a limit that binds."""
    said: dict[int, str] = defaultdict(str)
    for at in np.flatnonzero(steering.causes).tolist():
        said[at] += _BY_CAUSE.get(steering.causes[at], "")
    if len(fixed := np.flatnonzero(steering.items.gives(FIXED_POINT))):
        service = steering.need.service_level(steering.point, steering.lift)
        for at in fixed.tolist():
            share = "over 99%" if service[at] > 0.99 else f"about {service[at]:.0%}"
            said[at] += f"; the reorder point is your own, and should give {share} service"
    if steering.forecast is not None:
        adjusted = steering.forecast.history.adjustments
        is_own = (adjusted.extra_units != 0) | (adjusted.sales_factor > 1)
        is_own |= adjusted.last >= steering.forecast.end
        for at in np.unique(adjusted.items[is_own]).tolist():
            said[at] += "; that allows for your own adjustments"
    return said


def _not_stocked(case: int, forecast: Forecast | None, at: int) -> str:
    if case == Case.DISCONTINUED or forecast is None:
        return "The item list marks it as discontinued or inactive"
    history = forecast.history
    records = slice(*history.starts[at : at + 2])
    sales = np.flatnonzero(history.quantities[records] > 0)
    if (case == Case.UNSOLD and forecast.average[at] <= 0) or not len(sales):
        return f"It has no net sales on record since {_month(history.calendar.first)}"
    last = records.start + sales[-1]
    month = _month(history.days[last])
    if case == Case.ONE_OFF:
        return f"Its only sale was {amount(history.quantities[last])} units in {month}"
    if case in (Case.STOPPED, Case.UNSOLD):  # unsold in the years that the forecast uses
        return f"Its sales stopped in {month}"
    return f"It last sold in {month} and should sell under one unit in ten years"


def _month(day: int | np.integer) -> str:
    return f"{np.datetime64(int(day), 'D').item():%B %Y}"


def _to_check(gains: Gains, at: int) -> str:
    name, code = next(((c.about, c.code) for c in gains.cautions[at] if c.unfit), ("", ""))
    value = gains.items.get(name)[at] if name in INPUTS else np.nan
    if code in _ON_PACKS:
        return "Check the unit before ordering, as the price or the quantities may be for packs"
    if code == LARGE_SAVING_CODE:
        order, demand = gains.steps.today.order_quantity[at], gains.items.get("demand")[at]
        if order > LARGE_LOT_YEARS * demand:
            return (
                f"Today's order of {amount(order)} lasts {_years(order, demand)} at "
                f"{roughly(demand)} a year, so check both figures before ordering more"
            )
        return "The saving is over half of the spend, so check the price and today's policy first"
    said = f"Check {input_in_words(name)} before ordering"
    return said if np.isnan(value) else f"{said}, as {value_in_words(name, value)} may be wrong"


def _years(units: float, demand: float) -> str:
    return counted(float(f"{units / demand:.2g}"), "year")


def _advice(case: int, item: _Figures) -> str:
    order, point, now = amount(item.order), amount(item.point), amount(item.todays_point)
    saving = f", to save about {roughly(item.saving)} a year" if item.saving >= 1 else ""
    if case == Case.OVERSIZED:
        return (
            f"The {'pack' if item.order == item.pack else 'minimum order'} of {order} would last "
            f"{_years(item.order, item.demand)}, so ask for a smaller one before ordering"
        )
    if item.interval > 0:
        said = f"Every {counted(item.interval, 'day')}, order "
        if math.isnan(item.point):
            return f"{said}what is needed, about {order} at a time{saving}"
        when = f" if stock is at or below {point}" * (item.up_to > item.point + 1)
        return f"{said}up to {amount(item.up_to)}{when}{saving}"
    if case == Case.KEEP:
        return f"Keep ordering {order} at a time, as no change would pay"
    if case == Case.NO_POINT_TODAY:
        return f"Keep ordering {order} at a time, and set the reorder point to {point}"
    if case == Case.OTHER_POINT and item.is_own_point:
        return f"Change the reorder point from {now} to {point}"
    if case == Case.OTHER_POINT and item.point > item.todays_point:
        return f"Raise the reorder point from {now} to {point}, to meet the service target"
    if case == Case.OTHER_POINT:
        return f"Lower the reorder point from {now} to {point}{saving}"

    said = f"Order {order} at a time"
    if case != Case.NO_ORDER_TODAY and order != amount(item.todays_order):
        said += f" instead of {amount(item.todays_order)}"
    terms = [] if math.isnan(item.point) else [f"a reorder point of {point}"]
    # A small saving on the order must not hide a reorder point that is far too low.
    is_raised = item.point > item.todays_point and not item.is_own_point
    if terms and is_raised and item.service_cost > max(item.saving, 0):
        terms, saving = [f"{terms[0]} instead of {now}"], ", to meet the service target"
    if abs(item.days - item.todays_days) > 0:
        terms.append(f"a lead time of {counted(item.days, 'day')}")
    said += f", with {' and '.join(terms)}" * bool(terms)
    return said + (f", to {_limit(item)}" if case == Case.BREAKS_A_LIMIT else saving)


def _limit(item: _Figures) -> str:
    if item.todays_order < item.min_order:
        return f"meet the minimum order of {amount(item.min_order)}"
    if item.todays_order > item.max_order:
        return f"keep to the maximum order of {amount(item.max_order)}"
    if item.pack > 0 and round(item.todays_order / item.pack, 9) % 1:
        return f"buy whole packs of {amount(item.pack)}"
    return "keep to the limits given"


def _outlooks(gains: Gains, forecast: Forecast | None) -> Objects:
    """For each item, the end of its reason: what its sales are doing, with a place for demand."""
    kinds = {"; we buy about {} a year": gains.keeps_cover}
    if forecast is not None:
        outlook, average = forecast.outlook, forecast.average
        kinds |= {
            "; demand is given as about {} a year": forecast.is_stated,
            "; sales are falling, to about {} a year": _MOVED * outlook.demand < average,
            "; this new item should sell about {} a year": outlook.is_new,
            "; this slow item should sell about {} a year": outlook.is_slow,
            "; sales are seasonal, at about {} a year": outlook.is_seasonal,
            "; sales are rising, to about {} a year": outlook.demand > _MOVED * average,
            "; it should sell about {} a year": np.ones_like(forecast.is_stated),
        }
    chosen = np.select(list(kinds.values()), list(range(len(kinds))), len(kinds))
    return np.array([*kinds, ""], object).take(chosen)
