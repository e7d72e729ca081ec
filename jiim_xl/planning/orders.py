"""Today's orders, from each item's rule and one dated projection of its stock.

Either way the same goods are bought, so the choice is between holding some of them early and
being short of others for longer. A unit short is priced at what the item's service level implies:
holding cost × order quantity / (demand × the chance of a stock-out), the first-order condition of
the (Q, r) model with a cost for each unit short (Hadley and Whitin 1963).
"""

import heapq
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from jiim_xl.company.barred import NOT_BOUGHT
from jiim_xl.company.company import Company
from jiim_xl.company.purchases import Lines, Stock, sums
from jiim_xl.demand.calendar import shown_day
from jiim_xl.model import normal
from jiim_xl.model.cautions import LARGE_LOT_YEARS
from jiim_xl.model.cost import Flags, Floats, Positions
from jiim_xl.model.inputs import counted
from jiim_xl.model.problems import Caution
from jiim_xl.model.solver import Objects
from jiim_xl.planning.gains import CAUTIONS
from jiim_xl.planning.policies import HELD_BACK, Policies
from jiim_xl.planning.projection import DAYS, MONTHS, Dated, Projection, Rules
from jiim_xl.reading.kinds import Role

_LEAST_RISK = 0.001
"""The price of a shortage has no bound as the chance of one nears 0."""
_MOST_ADDED = 10_000

ACTIONS = ("order", "add to order", "wait", "check", "expedite", "chase", "close", "excess")
TO_PLACE, TO_BUY = ACTIONS[:2], ACTIONS[:4]
STALE_ORDER = "stale_order"
STALE_DAYS = 90
"""A line that is a quarter overdue was more likely left open than still on its way."""
OLD_DAYS = 14
"""Stock that was counted longer ago has moved too far to order from."""
_GRACE_DAYS = 7
"""A delivery that is due this soon after a new order's would be is not worth ordering again."""


class Shortfall(NamedTuple):
    """One supplier's order that is under its minimum."""

    value: float
    """Of what is due today."""
    minimum: float
    added: dict[int, float]
    """The units of each item that would fill it; none if a year's needs would not."""
    fill_cost: float
    wait_days: float
    """Until enough is due by itself."""
    wait_cost: float
    waits: bool


def shortfall(
    rules: Rules,
    items: Positions,
    minimum: float,
    due: Floats,
    position: Floats,
    yearly: Floats,
    holding_rate: Floats,
    spread: Floats,
) -> Shortfall | None:
    """Cost filling and waiting for one supplier's `items`; None if nothing is due, or enough is.

    `spread` is the standard deviation of each item's demand over its lead time. An order on an
    order day is always filled, as its items have stock only until the next.
    """
    quantity, point, days, price, is_stocked, interval, *_ = rules
    value = float(np.nansum(due * price))
    if not 0 < round(value, 2) < minimum:
        return None
    daily, holding = yearly / DAYS, holding_rate * price / DAYS
    moving = np.flatnonzero(is_stocked & (daily > 0) & (price > 0) & ~np.isnan(due))
    queue = [(float((position + due - point)[at] / daily[at]), at) for at in moving.tolist()]
    heapq.heapify(queue)
    added: dict[int, float] = {}
    total, fill_cost, wait, late = (
        value,
        0.0,
        0.0,
        [(0.0, at, due[at]) for at in moving[due[moving] > 0]],
    )
    while round(total, 2) < minimum:
        if not queue or queue[0][0] > DAYS or len(late) > _MOST_ADDED:
            return Shortfall(value, minimum, {}, np.nan, np.nan, np.nan, waits=False)
        wait, at = queue[0]
        heapq.heapreplace(queue, (wait + quantity[at] / daily[at], at))
        added[int(items[at])] = added.get(int(items[at]), 0) + quantity[at]
        total += quantity[at] * price[at]
        fill_cost += quantity[at] * holding[at] * wait
        late.append((wait, at, quantity[at]))

    if (interval > 0).any():
        return Shortfall(value, minimum, added, fill_cost, wait, np.nan, waits=False)
    # By then each of those orders is late, which saves holding it but risks a shortage.
    since, which, units = (np.array(column) for column in zip(*late, strict=True))
    held_less = (units * holding[which] * (wait - since)).sum()
    each = np.unique(which)
    sd, safety = spread[each], (point - daily * days)[each]
    risk = np.maximum(1 - normal.service_level(safety, sd), _LEAST_RISK)
    cover = (position - daily * (days + wait))[each]
    sold_late = np.maximum((np.minimum(position, point) - daily * days)[each] - cover, 1e-9)
    short = sold_late * (1 - normal.fill_rate(cover, sd, sold_late))
    wait_cost = max(
        (short * (holding * quantity)[each] / (daily[each] * risk)).sum() - held_less, 0
    )
    waits = wait_cost < fill_cost and not (position < 0).any()  # customers are already waiting
    return Shortfall(value, minimum, added, fill_cost, wait, wait_cost, bool(waits))


class Orders:
    """Arrays have one value an item, and NaN where its stock or its policy is not known."""

    def __init__(self, company: Company, policies: Policies, cautions: Objects) -> None:
        self.company, self.policies, self.day = company, policies, company.today
        self.rules = rules = policies.rules
        self.groups = policies.context.groups
        self.stock, self.open_lines = _stock_and_lines(company, rules)
        self.projection = projection = self._projected()
        self.horizon: Floats = np.nan_to_num(_lead_days(rules)) + np.nan_to_num(rules.interval)
        self._near = projection.deliveries.until(self.horizon + _GRACE_DAYS)
        self.position: Floats = projection.start + self._near - self._beyond_forecast()
        """The stock that today's order must allow for: a delivery due long after it is no part."""
        gains, doubted = policies.gains, np.flatnonzero(cautions.astype(bool)).tolist()
        is_barred, is_held, is_doubted = np.zeros((3, len(cautions)), bool)
        for at in doubted:
            codes = {each.code for each in cautions[at]}
            is_barred[at], is_held[at] = NOT_BOUGHT in codes, HELD_BACK in codes
            is_doubted[at] = any(each.unfit for each in cautions[at])
        self.due: Floats = np.nan_to_num(rules.order_for(self.position)) * ~is_barred
        """The units that the rule asks for. Where no point is advised, it is by today's."""
        self.yearly: Floats = projection.by_week.sum(axis=1)
        enough = np.maximum(LARGE_LOT_YEARS * self.yearly, 1)
        is_own = gains.items.gives("fixed_reorder_point") & (self.due <= rules.top)
        self.is_huge: Flags = (self.due > np.maximum(enough, -self.position)) & ~is_own
        """The order is for years of demand, as a supplier's minimum can make it."""
        is_sound = gains.fit & ~gains.keeps_cover & ~self.is_huge & ~is_held
        self.is_sure: Flags = np.where(rules.is_stocked, is_sound, ~is_doubted)
        """Its order can be placed without a check."""
        is_advised = ~rules.is_stocked | (rules.quantity > 0) & ~gains.keeps_cover
        self._known: Floats = np.where(is_advised, 0 * self.position, np.nan)
        self.order_now: Floats = self.due + self._known

    def _projected(self) -> Projection:
        """What is overdue or has no date comes no sooner than a new order would."""
        stock, lines, today = self.stock, self.open_lines, self.day or 0
        days, everyone = np.nan_to_num(_lead_days(self.rules), nan=1), np.arange(len(stock.owed))
        coming = gone = Dated(everyone[:0], days[:0], days[:0])
        if lines:
            due = np.where(lines.due_on >= today, lines.due_on - today, days[lines.items])
            coming = Dated(lines.items, due, lines.outstanding)
        undated = np.nan_to_num(stock.on_order) - coming.until(np.inf + days)
        coming = Dated._make(map(np.append, coming, (everyone, days, undated)))
        if owed := self.company.customer_orders:
            later = owed.due_on > today
            gone = Dated(owed.items[later], owed.due_on[later] - today, owed.units[later])
        start = stock.on_hand - stock.owed + gone.until(np.inf + days)
        outlook = forecast.outlook if (forecast := self.policies.forecast) else None
        return Projection(start, coming, gone, self.policies.by_week, outlook)

    def _beyond_forecast(self) -> Floats | float:
        """What customers have ordered, until a new order would arrive, above the forecast."""
        if not len(self.projection.owed.items):
            return 0
        expected = self.projection.forecast_until(self.horizon) * self.rules.is_stocked
        return np.maximum(self.projection.owed.until(self.horizon) - expected, 0)

    @cached_property
    def shortfalls(self) -> dict[int, Shortfall]:
        """The orders under a minimum value, by their items' number in `groups`."""
        least = self.company.fact(Role.MIN_ORDER_VALUE)
        if least is None or not self.company.suppliers:
            return {}
        gains, found = self.policies.gains, {}
        costs = gains.items.get("holding_rate"), gains.steps.own.spread
        needs = self.due + 0 * self.position, self.position, self.yearly
        for group in np.unique(self.groups[(least > 0) & (self.due > 0)]).tolist():
            own = self.groups == group
            at = np.flatnonzero(own & self.is_sure)
            columns = (each[at] for each in (*needs, *costs))
            found[group] = shortfall(self.rules.take(at), at, np.nanmax(least[own]), *columns)
        return {group: short for group, short in found.items() if short}

    @cached_property
    def placed(self) -> Floats:
        """The units to order today, with each order under a minimum value filled or held back."""
        placed = self.due * self.is_sure
        for group, short in self.shortfalls.items():
            if short.waits:
                placed[self.groups == group] = 0
            else:
                placed[list(short.added)] += list(short.added.values())
        return np.asarray(placed)

    @cached_property
    def shortage(self) -> tuple[Floats, Floats]:
        """The days until stock runs out with no new order, and until it is back with today's."""
        return self.projection.shortage(self.placed, _lead_days(self.rules))

    @cached_property
    def is_late(self) -> Flags:
        """It runs out before a delivery that is on its way, or is due to be ordered."""
        items, days, units = self.projection.deliveries
        awaited = np.where(self.due > 0, _lead_days(self.rules), -1)
        is_near = (units > 0) & (days <= (self.horizon + _GRACE_DAYS)[items])
        np.fmax.at(awaited, items[is_near], days[is_near])
        return np.asarray(self.shortage[0] <= awaited)

    @cached_property
    def excess(self) -> Floats:
        """The units above the rule's top that nothing later is known to need."""
        projection, rules, forecast = self.projection, self.rules, self.policies.forecast
        items, days, units = projection.deliveries
        last = self.horizon.copy()
        np.fmax.at(last, items[units > 0], days[units > 0] - _GRACE_DAYS)
        near = self.position
        if (last > self.horizon).any():  # by the time that a far delivery comes, more has sold
            sold = projection.forecast_until(last) - projection.forecast_until(self.horizon)
            near = near + np.maximum(self.stock.on_order - self._near - sold * rules.is_stocked, 0)
        needed = projection.owed.until(np.inf + last) - projection.owed.until(self.horizon)
        if forecast is not None:
            planned = forecast.outlook.planned
            needed += sums(planned.items, np.maximum(planned.extra_units, 0), len(last))
        excess = np.maximum(near - needed - np.where(rules.is_stocked, rules.top, 0), 0)
        return np.where((self.placed + self.due > 0) | self.is_late, 0, excess) + self._known

    @cached_property
    def far_off(self) -> Lines | None:
        """The open lines that are due too late to count for today's order."""
        lines, today = self.open_lines, self.day or 0
        return lines and lines.where(
            lines.due_on > (today + self.horizon + _GRACE_DAYS)[lines.items]
        )

    @cached_property
    def overdue(self) -> Lines | None:
        return self.open_lines and self.open_lines.where(self.open_lines.due_on < (self.day or 0))

    def is_stale(self, lines: Lines) -> Flags:
        return lines.due_on < (self.day or 0) - STALE_DAYS

    @cached_property
    def actions(self) -> dict[str, Flags]:
        """The items that get each of `ACTIONS`. None is told both to hurry stock and to cut it."""
        is_due, everyone = self.due > 0, np.arange(len(self.due))
        is_excess = (self.excess > 0) & self.is_sure
        to_chase = to_close = np.zeros_like(is_due)
        if lines := self.overdue:
            is_stale = self.is_stale(lines)
            to_chase = np.isin(everyone, lines.items[~is_stale]) & ~is_excess
            to_close = np.isin(everyone, lines.items[is_stale])
        is_listed = is_due | (self.placed > 0) | to_chase | to_close
        flags = (
            is_due & (self.placed > 0),
            self.placed > self.due,
            is_due & self.is_sure & (self.placed == 0),
            is_due & ~self.is_sure,
            self.is_late & (self.stock.on_order > 0) & ~is_listed,
            *(to_chase, to_close, is_excess),
        )
        return dict(zip(ACTIONS, flags, strict=True))

    @cached_property
    def values(self) -> Floats:
        """The value of all the stock, today and in each month, if the plan is followed."""
        price, by_day = np.nan_to_num(self.rules.price), np.zeros(1)
        for at in self.projection.blocks():
            levels = self.projection.followed(self.rules, self.placed, at)
            by_day = by_day + price[at] @ np.maximum(levels[:, 1:], 0)
        months = np.array_split(np.resize(by_day, max(len(by_day), MONTHS)), MONTHS)
        return np.array([self.value_on_hand, *(month.mean() for month in months)])

    @property
    def value_on_hand(self) -> float:
        return float(np.nansum(np.maximum(self.stock.on_hand, 0) * self.rules.price))

    def gaps(self) -> Iterator[str]:
        """What the tables leave out, for all items."""
        company, known = self.company, ~np.isnan(self.position)
        if company.history and (end := company.history.calendar.last) + OLD_DAYS < (self.day or 0):
            yield f"The sales end earlier, on {shown_day(end)}."
        if not known.all():
            yield (
                f"The stock list covers only {known.sum():,} of the {counted(len(known), 'item')}, "
                "and nothing is advised for the others."
            )
        if not company.measured and company.stock and np.isnan(company.stock.on_order).all():
            yield "No table says what is already on order, so nothing is taken to be."

    def doubts(self) -> list[tuple[int, Caution]]:
        unknown = np.isnan(self.position) & ~np.isnan(self.rules.quantity)
        # A list that covers only a few items is noted once, and not on all the others.
        is_exception = 2 * unknown.sum() < len(unknown)
        doubts = [
            (at, CAUTIONS["stock_not_known"])
            for at in np.flatnonzero(unknown & is_exception).tolist()
            if all(each.about != Role.ON_HAND for each in self.policies.gains.cautions[at])
        ]
        if lines := self.overdue:
            stale = sums(lines.items, lines.outstanding * self.is_stale(lines), len(unknown))
            hidden = (stale > 0) & (self.rules.order_for(self.position - stale) > self.due)
            for at in np.flatnonzero(hidden).tolist():
                text = (
                    f"{stale[at]:,.0f} of the units on order are over {STALE_DAYS} days overdue. "
                    "If they will not come, close those lines: more is then due."
                )
                doubts.append((at, Caution(text, code=STALE_ORDER)))
        return doubts


def _lead_days(rules: Rules) -> Floats:
    return np.asarray(rules.whole_days.clip(1))


def _stock_and_lines(company: Company, rules: Rules) -> tuple[Stock, Lines | None]:
    """The stock with all that is on order and owed, and the open lines, each with a due date.

    The stock table's own figure for what is on order wins: the oldest lines then give way.
    """
    assert company.stock is not None
    on_hand, on_order, owed = company.stock
    lines, none = company.measured and company.measured.open_lines, 0 * on_hand
    if orders := company.customer_orders:  # the stock table's figure may hold the same orders
        owed = np.fmax(owed, sums(orders.items, orders.units, len(owed)) + none)
    coming = sums(lines.items, lines.outstanding, len(owed)) + none if lines else none
    stock = Stock(on_hand, np.where(np.isnan(on_order), coming, on_order), np.fmax(owed, none))
    if lines is None:
        return stock, None
    lines = lines.where(np.lexsort((-np.nan_to_num(lines.ordered_on), lines.items)))
    before = lines.outstanding.cumsum() - lines.outstanding
    newer = before - before[np.searchsorted(lines.items, lines.items)]
    left = np.fmin(lines.outstanding, (stock.on_order[lines.items] - newer).round(6))
    expected = lines.ordered_on + _lead_days(rules)[lines.items]
    due_on = np.where(np.isnan(lines.due_on), expected, lines.due_on)
    return stock, lines._replace(outstanding=left, due_on=due_on).where(left > 0)
