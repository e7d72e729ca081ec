"""The forecast of a catalogue: fitted once, on the last years of its history, and passed on."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple
from zlib import crc32

import numpy as np

from jiim_xl.demand.arrays import ratio, running_totals
from jiim_xl.demand.averages import FEWEST_PERIODS, fit_demands
from jiim_xl.demand.calendar import Days, first_day, month_of
from jiim_xl.demand.history import History
from jiim_xl.demand.need import Gamma, Need, find_need, point_for_target
from jiim_xl.demand.outlook import Outlook, find_outlook
from jiim_xl.demand.replay import lead_days
from jiim_xl.model.cost import Flags, Floats, Positions
from jiim_xl.model.inputs import WEEKS_A_YEAR
from jiim_xl.model.items import Items
from jiim_xl.model.solver import Objects

# Older sales weigh next to nothing in the level, and three years settle a season.
_MOST_WEEKS = 4 * WEEKS_A_YEAR

MOST_GROWTH = 4
"""Sales that are further than this below an item's stated demand say nothing of its shape."""

BAND = 0.9
"""The share of periods whose sales should fall within the band."""

# Safety stock is at most this many years' demand, as more would outlast any forecast. For an item
# whose sales are falling, it is one year's. One customer's order or a few units are always allowed.
_MOST_COVER, _FEW_UNITS = 2, 3
_FALLING = 0.5  # the forecast against the record's average
# A point this many times the most that an item has needed, and some units more, may be a mistake.
_FAR_ABOVE, _SOME_UNITS = 3, 10

ABC_CLASS = "abc_class"
_SHARES = (0.8, 0.95)  # of the spend, at which classes A and B end


class Record(NamedTuple):
    history: History
    edges: Days
    """The first day of each period, and the day after the last."""
    sold: Floats
    """A row an item and a column a period. Returns are netted, down to nothing."""
    sales: Floats
    """The days with a sale in each period; 1 for a total."""

    @classmethod
    def of(cls, history: History) -> "Record":
        calendar = history.calendar
        edges = calendar.edges
        if calendar.covers == "day" and calendar.last >= edges[-1]:
            edges = edges + calendar.last + 1 - edges[-1]  # so that the latest days count
        edges = edges[-max(calendar.periods_in(_MOST_WEEKS), FEWEST_PERIODS) - 1 :]
        width = len(edges) + 1
        cells = history.owners * width + np.searchsorted(edges, history.days, "right")
        sold, sales = (
            np.bincount(cells, values, history.count * width).reshape(-1, width)[:, 1:-1] * 1.0
            for values in (history.quantities, history.quantities > 0)
        )
        return cls(history, edges, np.maximum(sold, 0), sales * (sold > 0))

    def outlook(self) -> Outlook:
        """The forecast from the end of the record, with past adjustments taken out."""
        calendar = self.history.calendar
        sold, known = self.history.adjustments.taken_out(self.sold, self.edges)
        lines = self.sales * (sold > 0) if calendar.covers == "day" else None
        outlook = find_outlook(sold, calendar.weeks, lines, known)
        return outlook._replace(is_whole=(self.sold == np.rint(self.sold)).all(axis=1))

    def daily(self) -> Floats:
        """A column a day. A total is dealt at random, in orders of the item's own size."""
        calendar = self.history.calendar
        if calendar.covers == "day":
            first, stop = self.edges[[0, -1]] - calendar.first
            daily = self.history.daily()[:, max(first, 0) : stop]
            return np.pad(
                daily, ((0, 0), (max(-first, 0), max(stop - 1 + calendar.first - calendar.last, 0)))
            )
        outlook, lengths = self.outlook(), np.diff(self.edges)[:, np.newaxis]
        size = np.maximum(outlook.lump, outlook.is_whole)[:, np.newaxis]
        orders = np.clip(np.rint(ratio(self.sold, size, np.inf)), 1, 1e6).astype(np.int64)
        is_day = np.arange(lengths.max())[::-1] < lengths
        daily = np.zeros((len(orders), lengths.sum()))
        for days, totals, counts in zip(daily, self.sold, orders, strict=True):
            # Seeded by its own sales, so that the other items and their order change nothing.
            random = np.random.default_rng(crc32(totals.tobytes()))
            dealt = random.multinomial(counts * (totals > 0), is_day / lengths)
            days[:] = (dealt * (totals / counts)[:, np.newaxis])[is_day]
        return daily


@dataclass(frozen=True)
class Forecast:
    """One row, or one value, for each item of `history`."""

    history: History
    end: int
    """The day from which it runs."""
    outlook: Outlook
    average: Floats
    """`demand` as `solve` takes it from the sales."""
    is_stated: Flags
    """The user's own `demand` is in `outlook`: see `for_items`."""

    @property
    def applies(self) -> Flags:
        """The item has sales that say how its demand will come."""
        demand = self.outlook.demand
        return (demand > 0) & ~(self.is_stated & (demand > MOST_GROWTH * self.average))

    @property
    def is_falling(self) -> Flags:
        return ~self.is_stated & (self.outlook.demand < _FALLING * self.average)

    @property
    def demand_sd(self) -> Floats:
        return np.sqrt(self.outlook.variance(self.outlook.demand / WEEKS_A_YEAR))

    def take(self, positions: Positions) -> "Forecast":
        arrays: dict[str, Any] = {
            k: v[positions] for k, v in vars(self).items() if isinstance(v, np.ndarray)
        }
        history, outlook = self.history.take(positions), self.outlook.take(positions)
        return replace(self, history=history, outlook=outlook, **arrays)

    def out_of_season(self) -> "Forecast":
        """The forecast as if every period of a seasonal item were an average one."""
        outlook = self.outlook
        season = np.where(outlook.is_seasonal[:, np.newaxis], outlook.season, 1)
        return replace(self, outlook=outlook._replace(path=outlook.path / season))

    def for_items(self, items: Items) -> "Forecast":
        """The forecast, scaled to each `demand` and `demand_sd` that the user's `items` state."""
        outlook, demand, sd = self.outlook, items.get("demand"), items.get("demand_sd")
        stated, stated_sd = np.isfinite(demand), np.isfinite(sd)
        weekly = np.where(stated, demand, outlook.demand) / WEEKS_A_YEAR
        even = demand[:, np.newaxis] * outlook.season / outlook.season.shape[1]
        # More demand may come as larger orders, and less as fewer: each is the safer guess.
        larger = np.where(stated, np.maximum(ratio(demand, self.average), 1), 1)
        dispersion = np.where(stated_sd, ratio(sd**2, weekly), larger * outlook.dispersion)
        outlook = outlook._replace(
            path=np.where(stated[:, np.newaxis], even, outlook.path),
            lift=np.where(stated[:, np.newaxis], 1, outlook.lift),
            dispersion=dispersion,
            lump=np.minimum(larger * outlook.lump, dispersion),
            peaks=larger[:, np.newaxis] * outlook.peaks,
            doubt=np.where(stated_sd, 0, outlook.doubt),
            few=np.where(stated_sd, 0, outlook.few),
            is_paused=outlook.is_paused & ~stated,
            has_stopped=outlook.has_stopped & ~stated,
        )
        return replace(self, outlook=outlook, is_stated=stated)

    def need(
        self, items: Items, lead_time: Floats, start: float = 0, interval: Floats | float = 1
    ) -> Need:
        """Each item's need in the four weeks from `start` weeks on, at a `lead_time` in weeks.

        `interval` is the days between order days; NaN is every day. The need means nothing where
        the forecast does not apply, or the lead time is NaN.
        """
        weeks, weeks_sd = np.nan_to_num(lead_time), np.nan_to_num(items.get("lead_time_sd"))
        a_year = (self.outlook.path * self.outlook.lift).sum(axis=1)
        most = np.maximum(np.where(self.is_falling, 1, _MOST_COVER) * a_year, self.outlook.lump)
        days = np.fmax(interval, np.ones_like(weeks))
        return find_need(self.outlook, weeks, weeks_sd, days, start, np.maximum(most, _FEW_UNITS))

    def reorder_point(
        self, items: Items, quantity: Floats, lead_time: Floats, start: float = 0
    ) -> Floats:
        """The whole reorder point that meets each item's target against its `need`.

        It is NaN where the forecast does not apply, or the item has no policy.
        """
        point = point_for_target(self.need(items, lead_time, start), items, quantity)
        return np.where(self.applies & np.isfinite(quantity + lead_time), point, np.nan)

    def most_needed(self, lead_time: Floats, interval: Floats | float = 1) -> Floats:
        """The most that each item sold in any lead time and order interval of the past year.

        A total counts as even daily sales, but never as less than one of the item's order lines.
        """
        days = lead_days(np.nan_to_num(lead_time)) + np.fmax(interval, 1)
        most = np.zeros(self.history.count)
        for at, part in self.history.blocks():
            sold = running_totals(part.daily()[:, -7 * WEEKS_A_YEAR :])
            first = np.maximum(np.arange(sold.shape[1]) - days[at, np.newaxis], 0).astype(np.intp)
            most[at] = (sold - np.take_along_axis(sold, first, axis=1)).max(axis=1)
        return np.maximum(most, self.outlook.line * (most > 0))

    def is_far_above(self, point: Floats, need: Need, most_needed: Floats) -> Flags:
        """Whether a point is far above anything that the item has needed, or rests on one sale.

        A stated demand or an adjustment explains a point, and so does the rate of a new item. For
        an item that has hardly sold of late, the measure is the size of its earlier orders.
        """
        history, outlook = self.history, self.outlook
        usual = np.maximum(most_needed, outlook.lump)
        is_own = outlook.is_new | np.isin(np.arange(len(point)), outlook.planned.items)
        usual = np.maximum(usual, (need.sales + need.between) * is_own)
        most = np.where(history.sales_counts > 1, _FAR_ABOVE * usual, 0) + _SOME_UNITS
        return np.asarray((point - need.extra > most) & self.applies & ~self.is_stated)

    def starts(self, periods: int) -> Days:
        """The first day of each coming period."""
        calendar = self.history.calendar
        if calendar.covers != "month":
            return self.end + 7 * calendar.step * np.arange(periods)
        month = month_of(np.array([self.end]))
        return first_day(month + calendar.step * np.arange(periods)) + self.end - first_day(month)

    def band(self, periods: int) -> tuple[Floats, Floats, Floats]:
        """A row a coming period and a column an item: the units expected, low and high."""
        weeks = self.history.calendar.weeks * np.arange(periods + 1)[:, np.newaxis]
        expected = np.diff(self.outlook.sold_by(weeks + np.zeros_like(self.average)), axis=0)
        sales = Gamma.of(expected, self.outlook.variance(expected))
        low, high = sales.quantile((1 - BAND) / 2), sales.quantile((1 + BAND) / 2)
        low *= np.exp(-ratio(2 * expected, self.outlook.lump, np.inf)) < (1 - BAND) / 2  # no order
        return expected, low, np.maximum(high, expected)


def fit_forecast(history: History, today: int | None = None) -> Forecast:
    """Fit each item's level and season. Items taken from a catalogue keep their forecast in it.

    The forecast starts on the day after the sales end, or after `today` if that is later.
    """
    if history.taken_from:
        whole, places = history.taken_from
        return fit_forecast(whole, today).take(places)
    averages, record = fit_demands(history, with_patterns=False), Record.of(history)
    end, outlook = int(record.edges[-1]), record.outlook()
    if today is not None and today >= end:
        end, outlook = today + 1, outlook.later((today + 1 - end) / 7)
    outlook = outlook.with_planned(history.adjustments, end)
    return Forecast(history, end, outlook, averages.demand, np.zeros(history.count, bool))


def abc_classes(spend: Floats) -> Objects:
    """An item is in the class in which its spend starts. Equal ones share it; NaN has none."""
    amounts, which, counts = np.unique(-np.nan_to_num(spend), False, True, True)
    before = (amounts * counts).cumsum() - amounts * counts
    total = min(amounts @ counts, -1e-300)
    places = np.searchsorted(_SHARES, (before / total + (amounts == 0)).round(12), "right")[which]
    return np.array([*"ABC", ""], object)[np.where(np.isnan(spend), -1, places)]
