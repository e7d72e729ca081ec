"""What a reorder point must cover, and the service and stock that any point gives.

The need is the sales in the lead time, plus the undershoot: how far stock has fallen past the
point when the order is placed. It is taken to be gamma distributed, which is skewed for lumpy
sales and nearly normal for steady ones. Stock on hand and on order lies anywhere between the
point and one order above it, so fill rates and stock are averages over that range.
"""

from typing import NamedTuple

import numpy as np

from jiim_xl.demand.arrays import ratio
from jiim_xl.demand.outlook import Outlook
from jiim_xl.demand.replay import lead_days
from jiim_xl.model import normal
from jiim_xl.model.checks import safety_factor
from jiim_xl.model.cost import Floats, Positions
from jiim_xl.model.inputs import TARGET, WEEKS_A_YEAR
from jiim_xl.model.items import Items

REVIEW_WEEKS = 4
"""How long a reorder point holds."""

# The undershoot's mean and standard deviation, in lumps. Orders of exponential size would give a
# half for both; real ones include rare large orders.
_UNDERSHOOT, _UNDERSHOOT_SD = 0.75, 0.5
# The variance, in lumps squared, that the next order has beyond that if only one has been seen.
_UNSEEN = 2
# What is not known of an item may take its need's upper end to twice the most that it has sold, or
# to half as much again as is expected, and some units more. Beyond that, one large order would
# multiply its reorder point.
_OVER_PEAK, _OVER_MEAN, _SOME_UNITS = 2, 1.5, 10
_UPPER_END = 2  # standard deviations
_LEAST_SHAPE = 0.1  # below it, more variance would lower a gamma distribution's 95% point
_HALVINGS = 30
_SUREST = 8  # as a safety factor, past which a chance rounds to 1


class Gamma(NamedTuple):
    mean: Floats
    shape: Floats

    @classmethod
    def of(cls, mean: Floats, variance: Floats) -> "Gamma":
        shape = np.clip(ratio(mean**2, variance, np.inf), _LEAST_SHAPE, 1e9)
        return cls(np.maximum(mean, 1e-12), shape)

    @property
    def variance(self) -> Floats:
        return self.mean**2 / self.shape

    def quantile(self, chance: Floats | float) -> Floats:
        from scipy.special import gammaincinv

        return np.asarray(gammaincinv(self.shape, chance) * self.mean / self.shape)

    def below(self, units: Floats, integrals: int = 0) -> Floats:
        """The chance of no more than `units`, integrated from 0 up to them 0, 1 or 2 times."""
        from scipy.special import gammainc, gammaln, xlogy

        units, scale = np.maximum(units, 0), self.mean / self.shape
        chance, over = gammainc(self.shape, units / scale), units - self.mean
        if not integrals:
            return np.asarray(chance)
        log_density = xlogy(self.shape, units / scale) - units / scale - gammaln(self.shape)
        tail = scale * np.exp(log_density)
        if integrals == 1:
            return np.asarray(over * chance + tail)
        return np.asarray(((over**2 + self.mean * scale) * chance + (over - scale) * tail) / 2)


class Need(NamedTuple):
    """One value an item. A method's `point` and `quantity` may have several rows of such values."""

    sales: Floats
    """Expected in the lead time."""
    between: Floats
    """Expected from one chance to order to the next: a day's, unless there are order days."""
    extra: Floats
    """The planner's extra units in that time, which are certain."""
    dispersion: Floats
    doubt: Floats
    lump: Floats
    few: Floats
    line: Floats
    """These five are the `Outlook`'s."""
    late: Floats
    """The variance that an uncertain lead time adds."""
    unit: Floats
    """1 for an item that sells in whole units, and otherwise 0."""
    lines: Floats
    """Order lines a day."""
    most: Floats
    """The most safety stock that is ever advised."""

    def take(self, positions: Positions) -> "Need":
        return Need._make(part[positions] for part in self)

    def held_to(self, peak: Floats) -> "Need":
        """With less allowed for what is not known, where that would go far beyond a past `peak`."""
        whole, known = self._of_a_unit(), self._replace(doubt=0 * peak, few=0 * peak)._of_a_unit()
        end = np.maximum(_OVER_PEAK * peak, _OVER_MEAN * whole.mean) + _SOME_UNITS * self.unit
        room = ((end - whole.mean) / _UPPER_END) ** 2 - known.variance
        share = np.clip(ratio(room, whole.variance - known.variance, 1), 0, 1)
        return self._replace(doubt=share * self.doubt, few=share * self.few)

    def point_for_service(self, level: Floats, quantity: Floats) -> Floats:
        """The least whole point at which a share `level` of deliveries come before a stock-out."""
        need = self._at_delivery(quantity)
        # Stock in whole units can stand no nearer than one unit above the point.
        return self._whole(need.quantile(level) - self.unit, need)

    def point_for_fill(self, rate: Floats, quantity: Floats) -> Floats:
        """The least whole point at which a share `rate` of the units is met from stock."""
        need = self._of_a_unit()
        low, high = np.zeros_like(rate), need.quantile(rate)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            is_short = self._averaged(need, middle + self.extra, quantity) < rate
            low, high = np.where(is_short, (middle, high), (low, middle))
        return self._whole(low, need)

    def points_around(self, factors: Floats) -> Floats:
        """A row a factor: the whole point so many standard deviations above the mean need."""
        need = self._of_a_unit()
        return self._whole(need.mean * (1 + factors[:, np.newaxis] / np.sqrt(need.shape)), need)

    def service_level(self, point: Floats, quantity: Floats) -> Floats:
        """The share of deliveries that come before a stock-out."""
        return self._at_delivery(quantity).below(point + self.unit - self.extra)

    def fill_rate(self, point: Floats, quantity: Floats) -> Floats:
        """The share of units that are met from stock."""
        return np.clip(self._averaged(self._of_a_unit(), point, quantity), 0, 1)

    def line_fill_rate(self, point: Floats, quantity: Floats) -> Floats:
        """The share of order lines that are met in full from stock."""
        need = self._gamma(self.between, self.line - self.unit / 2, self._lumpy**2 / 4)
        return np.clip(self._averaged(need, point, quantity), 0, 1)

    def safety_stock(self, point: Floats) -> Floats:
        """The point less the units expected to sell before an order arrives."""
        return point - self.extra - self.sales - self.between / 2

    def average_stock(self, point: Floats, quantity: Floats) -> Floats:
        """The units on hand, on average."""
        return np.maximum(self._averaged(self._gamma(self.between), point, quantity, 2), 0)

    @property
    def _lumpy(self) -> Floats:
        """Orders of one unit each cannot undershoot a whole point."""
        return np.maximum(self.lump - self.unit, 0)

    def _gamma(self, reach: Floats, more: Floats | float = 0, spread: Floats | float = 0) -> Gamma:
        """The sales until a delivery, less an even draw up to `reach`, plus `more`."""
        mean = self.sales + self.between - reach / 2
        variance = mean * (self.dispersion + self.doubt * mean) + self.late + reach**2 / 12
        return Gamma.of(mean + more, variance + spread)

    def _at_delivery(self, quantity: Floats | float) -> Gamma:
        # At the last chance to order, stock stood above the point by less than an order.
        more = _UNDERSHOOT * self._lumpy + np.minimum(self.lump, self.unit) / 2
        spread = (_UNDERSHOOT_SD * self._lumpy) ** 2 + _UNSEEN * self.few * self.lump**2
        return self._gamma(np.minimum(self.between, quantity), more, spread)

    def _of_a_unit(self) -> Gamma:
        """What is asked for ahead of any one unit. It is the need, were orders very large."""
        return self._at_delivery(np.inf)

    def _averaged(self, need: Gamma, point: Floats, quantity: Floats, integrals: int = 1) -> Floats:
        lowest = point - self.extra + self.unit / 2
        return (need.below(lowest + quantity, integrals) - need.below(lowest, integrals)) / quantity

    def _whole(self, units: Floats, need: Gamma) -> Floats:
        units = np.minimum(units, need.mean + self.most - self.unit) + self.extra
        return np.asarray(np.maximum(np.ceil(units.round(6)), 0) + 0.0)


def point_for_target(need: Need, items: Items, quantity: Floats) -> Floats:
    """The whole point that meets each item's own service level or fill rate."""
    factor, rate = safety_factor(items), items.get(TARGET)
    point = need.point_for_service(normal.chance_below(np.minimum(factor, _SUREST)), quantity)
    if len(at := np.flatnonzero(rate > 0)):
        point[at] = need.take(at).point_for_fill(rate[at], quantity[at])
    return point + 0 * factor


def steady_need(items: Items, weeks: Floats, interval: Floats) -> Need:
    """The need of items whose demand and its spread are stated, and that sell a little daily."""
    weekly, none = items.get("demand") / WEEKS_A_YEAR, np.zeros(items.count)
    return Need(
        sales=weekly * weeks,
        between=weekly / 7 * np.fmax(interval, 1),
        dispersion=ratio(items.get("demand_sd") ** 2, weekly),
        line=np.maximum(weekly / 7, 1),
        late=(np.nan_to_num(items.get("lead_time_sd")) * weekly) ** 2,
        lines=np.minimum(weekly / 7, 1),
        most=none + np.inf,
        **dict.fromkeys(("extra", "doubt", "lump", "few", "unit"), none),
    )


def find_need(
    outlook: Outlook, weeks: Floats, weeks_sd: Floats, interval: Floats, start: float, most: Floats
) -> Need:
    """The need of an order placed in the four weeks from `start` weeks ahead.

    `weeks` is the lead time, and `interval` the days between order days.
    """
    days, outlook = lead_days(weeks), outlook._replace(path=outlook.path * outlook.lift)
    covered = (days + interval) / 7
    placed = start + REVIEW_WEEKS * np.array([[1 / 6], [1 / 2], [5 / 6]]) + np.zeros_like(weeks)
    usual = np.diff(outlook.usual_by(np.array([placed, placed + covered])), axis=0)[0].mean(axis=0)
    # What is planned must be covered whichever day the order falls on, and not on average.
    added, at = np.zeros((2, len(weeks))), np.unique(outlook.planned.items)
    placed = start + np.arange(7 * REVIEW_WEEKS)[:, np.newaxis] / 7 + np.zeros(len(at))
    before, after = map(outlook.take(at).added_by, (placed, placed + covered[at]))
    added[:, at] = (after - before).max(axis=1)
    a_day = np.maximum(usual + added[0], 0) / (days + interval)
    need = Need(
        sales=a_day * days,
        between=a_day * interval,
        extra=added[1],
        dispersion=outlook.dispersion,
        doubt=outlook.doubt,
        lump=outlook.lump,
        few=outlook.few,
        line=outlook.line,
        late=np.zeros_like(a_day),
        unit=outlook.is_whole.astype(float),
        lines=np.minimum(ratio(a_day, outlook.line), 1),
        most=most,
    )
    return need.held_to(outlook.most_sold_in(covered))._replace(late=(7 * weeks_sd * a_day) ** 2)
