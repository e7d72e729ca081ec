"""Each item's dated quantities over one export's period, with the planner's adjustments."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from jiim_xl.demand.arrays import ratio, spread_out
from jiim_xl.demand.calendar import Calendar, Days
from jiim_xl.model.cost import Floats, Positions
from jiim_xl.model.problems import Doubts

NO_SALES = -1
"""As a position to `take`: an item that the export does not have."""

# Items times days that are worked on at a time, which caps the memory.
_CELLS = 250_000


class Adjustments(NamedTuple):
    """One value an adjustment."""

    items: Positions = np.zeros(0, np.intp)
    first: Days = np.zeros(0, np.int64)
    last: Days = np.zeros(0, np.int64)
    """The first and last day, both included."""
    extra_units: Floats = np.zeros(0)
    """Sold on top of the usual sales, evenly over those days. 0 is none."""
    sales_factor: Floats = np.zeros(0)
    """Sales on those days over the usual ones. 1 is no change, and 0 in the past is not known."""

    @classmethod
    def not_known(
        cls, items: Positions, first: Days, last: Days, share: Floats | float = 1.0
    ) -> "Adjustments":
        """For a `share` of these days the sales say nothing of demand, as in a stock-out."""
        none = np.zeros(len(items))
        return cls(items, first, last, none, none + 1 - np.clip(share, 0, 1))

    def take(self, positions: Positions) -> "Adjustments":
        """Those of the items at `positions`, which may repeat, numbered by their place there."""
        order = np.argsort(self.items, kind="stable")
        start = np.searchsorted(self.items[order], positions)
        sizes = np.searchsorted(self.items[order], positions, "right") - start
        places, within = spread_out(sizes)
        rows = order[start[places] + within]
        taken = Adjustments._make(part[rows] for part in self)
        return taken._replace(items=places)

    def taken_out(self, sold: Floats, edges: Days) -> tuple[Floats, Floats]:
        """The sales without their extra units, and how many usual periods each period was worth.

        `sold` has a row an item, and a column for each period between `edges`.
        """
        start = np.maximum(np.searchsorted(edges, self.first, "right") - 1, 0)
        stop = np.minimum(np.searchsorted(edges, self.last, "right"), len(edges) - 1)
        rows, within = spread_out(np.maximum(stop - start, 0))
        first, last, periods = self.first[rows], self.last[rows], start[rows] + within
        days = np.minimum(last + 1, edges[periods + 1]) - np.maximum(first, edges[periods])
        change = (self.sales_factor[rows] - 1) * days / np.diff(edges)[periods]
        units = self.extra_units[rows] * days / (last + 1 - first)
        cells = self.items[rows] * sold.shape[1] + periods
        extra, loss, gain = (
            np.bincount(cells, each, sold.size).reshape(sold.shape)
            for each in (units, np.minimum(change, 0), np.maximum(change, 0))
        )
        worth = np.maximum((1.0 + loss).round(9), 0) * (1 + gain)
        return np.maximum(sold - extra, np.minimum(sold, 0)) * (worth > 0), worth


def as_usual(sold: Floats, worth: Floats) -> Floats:
    """What `taken_out` gives, as ordinary periods: time not known sells at the item's average."""
    on_sale = np.logical_or.accumulate((sold > 0) | (worth < 1), axis=1)
    usual = ratio(sold.sum(axis=1), (worth * on_sale).sum(axis=1))[:, np.newaxis]
    return np.asarray(sold / np.maximum(worth, 1) + np.maximum(1 - worth, 0) * usual * on_sale)


@dataclass(frozen=True, eq=False)
class History:
    """One record for each item and day with sales, in order of item and then of day."""

    codes: list[str]
    calendar: Calendar
    starts: Positions
    """Where each item's records begin, and where the last one's end."""
    days: Days
    """A total is dated on its period's first day."""
    quantities: Floats
    """Net of that day's returns."""
    doubts: Doubts = field(default_factory=dict)
    """Found while cleaning."""
    notes: tuple[str, ...] = ()
    """How the export as a whole was understood."""
    taken_from: "tuple[History, Positions] | None" = None
    """The whole catalogue's sales and these items' places there, where only some are wanted."""
    adjustments: Adjustments = field(default_factory=Adjustments)
    """Past and future ones, and the time that is not known. The records stay as they were sold."""

    @property
    def count(self) -> int:
        return len(self.codes)

    @property
    def owners(self) -> Positions:
        """Each record's item."""
        return np.repeat(np.arange(self.count), np.diff(self.starts))

    @property
    def sales_counts(self) -> Floats:
        """How many of each item's records are sales, and not returns."""
        return np.bincount(self.owners, self.quantities > 0, self.count).astype(float)

    def take(self, positions: Positions | Sequence[int]) -> "History":
        """The items at `positions`, which may repeat, over the same period."""
        places = np.asarray(positions, np.intp)
        sizes = np.append(np.diff(self.starts), 0)[places]
        starts = np.append(0, sizes.cumsum())
        records = np.repeat(self.starts[places] - starts[:-1], sizes) + np.arange(starts[-1])
        listed = places.tolist()
        return replace(
            self,
            codes=["" if at == NO_SALES else self.codes[at] for at in listed],
            starts=starts,
            days=self.days[records],
            quantities=self.quantities[records],
            doubts={new: self.doubts[at] for new, at in enumerate(listed) if at in self.doubts},
            taken_from=None,
            adjustments=self.adjustments.take(places),
        )

    def adjusted(self, more: Adjustments) -> "History":
        """With these adjustments too. Add them to the whole catalogue, before it is `narrowed`."""
        joined = map(np.concatenate, zip(self.adjustments, more, strict=True))
        return replace(self, adjustments=Adjustments._make(joined))

    def narrowed(self, positions: Positions) -> "History":
        """The same, but still knowing the whole, from which a forecast takes its season."""
        whole, places = self.taken_from or (self, np.arange(self.count))
        return replace(self.take(positions), taken_from=(whole, places[positions]))

    def blocks(self) -> Iterator[tuple[Positions, "History"]]:
        """The items, as many at a time as `daily` can hold."""
        size = max(_CELLS // (self.calendar.last - self.calendar.first + 1), 1)
        for start in range(0, self.count, size):
            positions = np.arange(start, min(start + size, self.count))
            yield positions, self.take(positions)

    def totals(self) -> tuple[Floats, Floats, Floats]:
        """A row an item, net of returns: before the whole periods, in each of them, and after."""
        columns = np.searchsorted(self.calendar.edges, self.days, "right")
        table = self._table(columns, self.calendar.periods + 2)
        return table[:, 0], table[:, 1:-1], table[:, -1]

    def daily(self) -> Floats:
        """A row an item and a column a day, without returns. A total is spread evenly."""
        calendar = self.calendar
        if calendar.covers == "day":
            sold = self._table(self.days - calendar.first, calendar.last - calendar.first + 1)
        else:
            lengths = np.diff(calendar.edges)
            sold = np.repeat(self.totals()[1] / lengths, lengths, axis=1)
        return np.maximum(sold, 0)

    def _table(self, columns: Positions, width: int) -> Floats:
        cells = np.repeat(np.arange(self.count) * width, np.diff(self.starts)) + columns
        table = np.bincount(cells, self.quantities, self.count * width)
        return table.astype(float, copy=False).reshape(self.count, width)
