"""Stock put where it fills most order lines, by marginal analysis (Sherbrooke's system approach).

Give a filled line a worth, and each item takes the reorder point at which more stock would cost
more than the lines that it fills. The worth is raised until the catalogue meets its target. A
budget makes stock dearer instead, which shrinks both orders and points.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from jiim_xl.demand.arrays import ratio
from jiim_xl.demand.need import Need
from jiim_xl.model.cost import Flags, Floats, Positions

# The points that an item may take, in standard deviations above its mean need,
_FACTORS = np.array([-1.5, -0.75, -0.25, 0.1, 0.4, 0.7, 1, 1.3, 1.6, 2, 2.4, 2.9, 3.5, 4.5, 6])
# and the orders under a budget, as shares of its own.
_SHARES = (1, 0.6, 0.25)
_LOG_RANGE, _HALVINGS = 40.0, 24


class Stocking(NamedTuple):
    """A catalogue's policies before any allocation, one value an item.

    An item whose price, quantity or point is NaN counts in no total, and is left as it is.
    """

    need: Need
    price: Floats
    quantity: Floats
    point: Floats
    """For the item's own target, or its fixed point."""
    is_free: Flags
    """Its policy may change. The others keep theirs, and count in the totals."""
    least_order: Floats
    pack: Floats
    """An order that shrinks stays in whole packs, and at or above the least. NaN or 0 is none."""

    @property
    def counts(self) -> Flags:
        return np.asarray(np.isfinite(self.price + self.quantity + self.point))

    def take(self, positions: Positions) -> "Stocking":
        return Stocking._make([self.need.take(positions), *(part[positions] for part in self[1:])])

    def outcome(self, point: Floats, quantity: Floats) -> Floats:
        """Each item's lines missed a day, and its stock value, under a policy or rows of them."""
        missed = self.need.lines * (1 - self.need.line_fill_rate(point, quantity))
        found = np.array([missed, self.price * self.need.average_stock(point, quantity)])
        return np.where(np.isnan(self.price + self.quantity + self.point), 0, found)

    def shrunk(self, quantity: Floats) -> Floats:
        """The least order that may be placed of at least `quantity`, and at most its own."""
        pack = np.where(self.pack > 0, self.pack, 1)
        packs = np.ceil((np.fmax(quantity, self.least_order) / pack).round(9))
        return np.asarray(np.minimum(packs * pack, self.quantity))


class Allocation(NamedTuple):
    point: Floats
    quantity: Floats
    line_fill_rate: float
    stock_value: float
    """Both expected, over all items."""
    is_met: bool
    """If not, the target or the budget is out of reach, and this is the nearest to it."""


def allocate(
    stocking: Stocking, line_fill_rate: float | None = None, budget: float | None = None
) -> Allocation:
    """The policies that fill a share of all order lines with the least stock, within a budget.

    The budget is a ceiling on the average stock at cost, and comes before the target. Without a
    target the policies stay as given, unless they break the budget.
    """
    options = _Options(stocking, _SHARES[:1])
    found = options.given if line_fill_rate is None else options.filling(line_fill_rate)
    if budget is None or found.stock_value <= budget:
        return found
    # The plan's own stock shows what a line is worth to this company.
    worth, _ = _edge(lambda x: options.totals(options.best(x))[1] <= found.stock_value)
    options = _Options(stocking, _SHARES)
    return options.meeting(lambda x: options.best(worth, 1 + x), lambda _, value: value <= budget)


def stock_curve(stocking: Stocking, line_fill_rates: Sequence[float]) -> tuple[Floats, Floats]:
    """For each target, the share of lines that `allocate` fills, and the stock value it takes."""
    options = _Options(stocking, _SHARES[:1])
    found = (options.filling(target)[2:4] for target in line_fill_rates)
    rates, values = np.reshape(list(found), (-1, 2)).T
    return rates, values


class _Options:
    """The policies that each free item may take: a row a policy and a column an item."""

    def __init__(self, stocking: Stocking, shares: Sequence[float]) -> None:
        self._at = np.flatnonzero(stocking.counts & stocking.is_free)
        self._free = free = stocking.take(self._at)
        self._lines = stocking.need.lines[stocking.counts].sum()
        outcome = stocking.outcome(stocking.point, stocking.quantity)
        self._others = outcome[:, ~stocking.is_free].sum(axis=1)
        totals = self._as_totals(outcome[:, self._at].sum(axis=1))
        self.given = Allocation(stocking.point, stocking.quantity, *totals, is_met=True)
        self._points = free.need.points_around(_FACTORS)
        self._orders = np.array([free.shrunk(share * free.quantity) for share in shares])
        rows = [free.outcome(point, order) for order in self._orders for point in self._points]
        self._missed, self._values = np.stack(rows, axis=1)
        # At the economic order, ordering costs as much as holding half of it. So this is the cost
        # of ordering, as the stock value that would cost the same to hold.
        ordering = free.price * free.quantity**2 / (2 * self._orders)
        self._ordering = np.repeat(ordering, len(_FACTORS), axis=0)

    def best(self, worth: float, dearness: float = 1) -> Positions:
        """Each item's row, if a line a day has this `worth` in stock, and stock this `dearness`."""
        cost = worth * self._missed + dearness * self._values + self._ordering
        return np.asarray(cost.argmin(axis=0))

    def totals(self, rows: Positions) -> tuple[float, float]:
        """The line fill rate and the stock value."""
        chosen = rows, np.arange(len(rows))
        return self._as_totals(np.array([self._missed[chosen].sum(), self._values[chosen].sum()]))

    def filling(self, target: float) -> Allocation:
        return self.meeting(self.best, lambda rate, _: rate >= target)

    def meeting(
        self, choose: Callable[[float], Positions], is_met: Callable[[float, float], bool]
    ) -> Allocation:
        """The policies at the least x whose totals are met. A larger x must bring them nearer."""
        short, enough = map(choose, _edge(lambda x: not is_met(*self.totals(choose(x)))))
        start, stop = self._policy(short), self._policy(enough)
        # The items that jump between the two go only as far as they must.
        at = np.flatnonzero(short != enough)
        jumping, policy = self._free.take(at), stop.copy()
        chosen = enough, np.arange(len(enough))
        rest = np.delete([self._missed[chosen], self._values[chosen]], at, axis=1).sum(axis=1)

        @cache  # as most steps of the search round to the same policies
        def totals_of(*flat: float) -> tuple[float, float]:
            return self._as_totals(rest + jumping.outcome(*np.reshape(flat, (2, -1))).sum(axis=1))

        def totals_at(x: float) -> tuple[float, float]:
            point, order = stop[:, at] + (start - stop)[:, at] / (1 + x)
            policy[:, at] = point.round(), jumping.shrunk(order)
            return totals_of(*policy[:, at].flat)

        totals = totals_at(_edge(lambda x: not is_met(*totals_at(x)))[1])
        point, quantity = self.given.point.copy(), self.given.quantity.copy()
        point[self._at], quantity[self._at] = policy
        return Allocation(point, quantity, *totals, is_met(*totals))

    def _policy(self, rows: Positions) -> Floats:
        (orders, points), items = np.divmod(rows, len(_FACTORS)), np.arange(len(rows))
        return np.array([self._points[points, items], self._orders[orders, items]])

    def _as_totals(self, of_free_items: Floats) -> tuple[float, float]:
        missed, value = of_free_items + self._others
        return float(1 - ratio(missed, self._lines)), float(value)


def _edge(holds: Callable[[float], bool]) -> tuple[float, float]:
    """Two positive numbers, close on either side of where something ceases to hold."""
    low, high = -_LOG_RANGE, _LOG_RANGE
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if holds(np.exp(middle)) else (low, middle)
    return np.exp(low), np.exp(high)
