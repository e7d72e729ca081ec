"""Each item's expected sales in the coming year and how far they may stray, from its record.

Each period gets a weight. Time before a launch, in a pause, or before a clear change of level
counts for little. The level is the mean of three exponentially weighted averages (Brown 1959) of
the sales less their season. Its swing from the longest of them fades. The forecast follows the
part of that swing which is not chance; the reorder point follows all of a rise, and no fall.

An item's season is the catalogue's as far as it follows that, and its own if that repeats. By
classical decomposition, a period's sales are set against the mean of the year around it, and the
ratios are drawn towards 1 according to how much of them could be chance.
"""

from typing import NamedTuple

import numpy as np

from jiim_xl.demand.arrays import ratio, running_totals
from jiim_xl.demand.history import Adjustments, as_usual
from jiim_xl.model.cost import Flags, Floats, Positions
from jiim_xl.model.inputs import WEEKS_A_YEAR

# A season's standard deviation, as a share of the mean, from which it is worth planning for.
_SEASONAL = 0.15

_HALF_LIVES = np.array([3.0, 12.0, 52.0])  # weeks
_SWING_LASTS = 26  # the half-life, in weeks, of the level's swing from the longest average
# An item's largest period counts as no more than this many times its second largest.
_HUGE = 6
# Fewer periods than this show no spread, so are taken to vary by half of their mean.
_FEW_PERIODS = 3
# A short record has not shown all that sales can do. The level's error has 1.4 times the variance
# of theory with so many weeks of it, and about four times with a quarter of them.
_SETTLED = 200
_MOST_DOUBT = 3  # one burst of sales must not leave the level wholly unknown
_DOUBLINGS = 6  # of a week, to pass a year

# A change of level is clear at this many standard errors once it has lasted half a year. A younger
# one needs more, and one of under so many weeks is never clear.
_CLEAR, _SURE_WEEKS, _LEAST_WEEKS = 7, 26, 8
_CALMER = 5  # the fall in the standard deviation that is as clear, after half a year
_COMPARED_WEEKS = (26, 104)  # before it: the first finds the end of a hump, the second a slow drift

# A silence counts as no demand only until this many sales are missed. The rest is a pause, often
# a stock-out.
_MISSED = 2
# Sales have stopped after so many silent weeks and missed sales, unless they paused like it before.
_STOP_WEEKS, _STOP_MISSED, _STOP_PAUSES = 26, 20, 3
_PAUSE_WEEKS, _PAUSE_MISSED = 8, 10  # a lesser silence is not worth a caution
_SLOW = 0.5  # the share of months with a sale
_NEW = 0.05  # the chance that the item was on sale before its first
_BLOCK = 1000  # items at a time, which caps the memory

# Fewer items than this, by weight, cannot tell a shared season from one item's history.
_FEWEST_ITEMS = 4
# How far the level of even a steady item strays, so that none outweighs all the others.
_STRAY = 0.5
# The spread, among items, of the strength with which they follow the catalogue's season.
_FOLLOWING = 0.5
# The standard errors by which one year must resemble the next for a season of the item's own.
_CLEAR_REPEAT = 2.0
# The catalogue's season counts not at all and in full at these correlations between years,
_RECURRING = (0.2, 0.6)
# and in full and not at all where a straight line explains these shares of the last year.
# A line explains up to 0.61 of a wave.
_STRAIGHT = (0.65, 0.85)
_QUIETEST = 0.02


class Outlook(NamedTuple):
    """One row, or one value, an item."""

    path: Floats
    """Units expected in each period of the coming 52 weeks, before any adjustment."""
    season: Floats
    """The index of each of those periods, with a mean of 1."""
    lift: Floats
    """The sales that a reorder point is ready for in each of them, over those expected."""
    dispersion: Floats
    """The variance of the sales in any stretch of time, over their mean."""
    lump: Floats
    """The part of that which is chance. It is about the size of a customer's order."""
    doubt: Floats
    """The variance of the level itself, over its square."""
    few: Floats
    """One over the number of periods with sales on which all that rests."""
    line: Floats
    """The units in an average order line, which is one day's sales."""
    peaks: Floats
    """The most that has sold in a week, and in 2, 4, 8 and more weeks on end."""
    is_whole: Flags
    """It sells in whole units."""
    is_new: Flags
    is_slow: Flags
    is_paused: Flags
    """It has been silent for longer than chance explains, and is forecast to sell as before."""
    has_stopped: Flags
    planned: Adjustments = Adjustments()
    """Those still to come. Their days count from the outlook's first."""

    @property
    def demand(self) -> Floats:
        """The units expected in 52 weeks."""
        added = self.added_by(np.full(len(self.path), float(WEEKS_A_YEAR)))
        return np.asarray(self.path.sum(axis=1) + added.sum(axis=0))

    @property
    def is_seasonal(self) -> Flags:
        return np.asarray(self.season.std(axis=1) > _SEASONAL)

    def take(self, positions: Positions) -> "Outlook":
        return Outlook._make([*(p[positions] for p in self[:-1]), self.planned.take(positions)])

    def later(self, weeks: float) -> "Outlook":
        """The outlook from so many weeks on, of one that has nothing planned yet."""
        count, year = self.path.shape
        times = weeks + np.linspace(0, WEEKS_A_YEAR, year + 1)[:, np.newaxis] + np.zeros(count)
        path, season, lift = (np.diff(_total_by(each, times), axis=0).T for each in self[:3])
        return self._replace(path=path, season=season, lift=lift)

    def with_planned(self, adjustments: Adjustments, start: int) -> "Outlook":
        """With the adjustments that reach the outlook's first day, `start`, or beyond."""
        planned = Adjustments._make(part[adjustments.last >= start] for part in adjustments)
        planned = planned._replace(first=planned.first - start, last=planned.last - start)
        is_wanted = np.bincount(planned.items, planned.extra_units, len(self.path)) > 0
        return self._replace(planned=planned, has_stopped=self.has_stopped & ~is_wanted)

    def sold_by(self, weeks: Floats) -> Floats:
        """The units expected up to each time in `weeks`, which has a column an item."""
        return np.asarray(self.usual_by(weeks) + self.added_by(weeks).sum(axis=0))

    def usual_by(self, weeks: Floats) -> Floats:
        """`sold_by`, without what is planned."""
        return _total_by(self.path, weeks)

    def added_by(self, weeks: Floats) -> Floats:
        """What is planned up to each time: first by sales factors, and second as extra units."""
        items, first, last, extra_units, sales_factor = self.planned
        start, stop, path = np.maximum(first, 0) / 7, (last + 1) / 7, self.path[items]
        until = np.clip(weeks[..., items], start, stop)
        scaled = (sales_factor - 1) * (_total_by(path, until) - _total_by(path, start))
        added = np.zeros((2, *weeks.shape))
        extra = extra_units * (until - start) / (stop - first / 7)
        np.add.at(added.T, items, np.array([scaled, extra]).T)
        return added

    def most_sold_in(self, weeks: Floats) -> Floats:
        """About the most that each item has sold in so many weeks on end."""
        passed = np.clip(np.log2(weeks)[:, np.newaxis] - np.arange(_DOUBLINGS), 0, 1)
        return np.asarray(self.peaks[:, 0] + (passed * np.diff(self.peaks)).sum(axis=1))

    def variance(self, expected: Floats) -> Floats:
        """The variance of the sales in a time in which `expected` units should sell."""
        return expected * (self.dispersion + self.doubt * expected)


def _total_by(path: Floats, weeks: Floats) -> Floats:
    """Each row's sum up to its time in `weeks`. A row is one year, which repeats."""
    year, totals, rows = path.shape[1], running_totals(path), np.arange(len(path))
    years, periods = np.divmod(weeks * year / WEEKS_A_YEAR, year)
    whole = periods.astype(np.intp)
    within = totals[rows, whole] + (periods - whole) * path[rows, whole]
    return np.asarray(years * totals[:, -1] + within)


def find_outlook(
    sold: Floats, weeks: float, lines: Floats | None = None, known: Floats | None = None
) -> Outlook:
    """Forecast from the units `sold`: a row an item, and a column for each period of `weeks`.

    `lines` counts the days with a sale, where the records show them. `known` is how many usual
    periods each was worth: 0 if its sales say nothing of demand.
    """
    count, periods = sold.shape
    year = max(round(WEEKS_A_YEAR / weeks), 1)
    known = np.ones_like(sold) if known is None else known
    is_whole = (sold == np.rint(sold)).all(axis=1)
    second = np.partition(sold, -2, axis=1)[:, [-2]]
    sold = np.minimum(sold, np.where(second > 0, _HUGE * second, np.inf))

    # The silence before a first sale counts by the chance that the item was on sale in it.
    first, sales = (sold > 0).argmax(axis=1), (sold > 0 if lines is None else lines).sum(axis=1)
    since_first = np.arange(periods) >= first[:, np.newaxis]
    share = ratio((known * since_first).sum(axis=1), known.sum(axis=1))
    was_on_sale = share ** np.maximum(sales - 1, 0)
    is_new = was_on_sale < _NEW
    counted = since_first | ~is_new[:, np.newaxis]
    season = find_seasons(as_usual(sold, known), counted, year)
    is_new &= (periods - first) * weeks < WEEKS_A_YEAR

    parts = []
    for start in range(0, count or 1, _BLOCK):
        at = slice(start, start + _BLOCK)
        on_sale = np.where(since_first[at], 1, was_on_sale[at, np.newaxis]) * (known[at] > 0)
        size = season[at][:, np.arange(-periods, 0) % year] * known[at]
        rate, counts, is_paused, has_stopped = _silences(sold[at] > 0, on_sale, size, weeks)
        rates, on_sale = ratio(sold[at], size), on_sale * counts
        on_sale *= _since_change(rates, on_sale * size, weeks)
        now, long, *spread = _measured(rates, on_sale, size, is_whole[at], weeks)
        if lines is None:
            line = ratio(long, np.minimum(rate, 7 * weeks))
        else:
            recent = on_sale * 0.5 ** (_ages(periods, weeks) / WEEKS_A_YEAR)
            line = ratio((sold[at] * recent).sum(axis=1), (lines[at] * recent).sum(axis=1))
        is_slow = -np.expm1(-rate) < _SLOW * min(weeks / 4, 1)
        parts.append((now, long, *spread, line, is_slow, is_paused, has_stopped))
    now, long, dispersion, lump, error, wander, few, line, is_slow, is_paused, has_stopped = map(
        np.concatenate, zip(*parts, strict=True)
    )
    fading = 0.5 ** ((np.arange(year) + 0.5) * weeks / _SWING_LASTS)
    swing, long = (now - long)[:, np.newaxis] * fading, long[:, np.newaxis]
    level = long + swing * ratio(wander, error + wander)[:, np.newaxis]
    path = season * level
    return Outlook(
        path=path * ~has_stopped[:, np.newaxis] * WEEKS_A_YEAR / (year * weeks),
        season=season,
        lift=ratio(long + np.maximum(swing, 0), level, 1),
        dispersion=dispersion,
        lump=lump,
        doubt=np.minimum(error + wander, _MOST_DOUBT),
        few=few,
        line=np.maximum(line, is_whole),
        peaks=_peaks(sold, weeks),
        is_whole=is_whole,
        is_new=is_new,
        is_slow=is_slow,
        is_paused=is_paused & ~has_stopped,
        has_stopped=has_stopped,
    )


def _peaks(sold: Floats, weeks: float) -> Floats:
    totals = running_totals(sold)
    spans = np.clip(np.rint(2 ** np.arange(_DOUBLINGS + 1) / weeks), 1, sold.shape[1]).astype(int)
    return np.column_stack([(totals[:, n:] - totals[:, :-n]).max(axis=1) for n in spans])


def _ages(periods: int, weeks: float) -> Floats:
    return np.arange(periods, dtype=float)[::-1] * weeks


def _silences(
    selling: Flags, on_sale: Floats, size: Floats, weeks: float
) -> tuple[Floats, Floats, Flags, Flags]:
    """Each item's orders a period, the weight of each period, and whether it is paused or stopped.

    `size` is each period's expected sales against an average one's.
    """
    periods = selling.shape[1]
    index, recent = np.arange(periods), 0.5 ** (_ages(periods, weeks) / WEEKS_A_YEAR)
    # Each period's silence runs from `start` up to `stop`.
    start = np.maximum.accumulate(np.where(selling, index + 1, 0), axis=1)
    stop = np.minimum.accumulate(np.where(selling, index, periods)[:, ::-1], axis=1)[:, ::-1]
    share = ratio(selling @ recent, (on_sale * (stop < periods)) @ recent)
    with np.errstate(divide="ignore"):
        rate = -np.log1p(-np.minimum(share, 1))
    # A record without an empty period shows only that they are rare.
    shown = np.minimum(rate, np.log1p(selling.sum(axis=1)))[:, np.newaxis]
    totals = running_totals(on_sale * size)
    silent = np.maximum(
        np.take_along_axis(totals, stop, 1) - np.take_along_axis(totals, start, 1), 0
    )
    missed = shown * silent
    longest = (silent * (start > 0) * (stop < periods)).max(axis=1)
    is_paused = (missed[:, -1] > _PAUSE_MISSED) & (silent[:, -1] * weeks >= _PAUSE_WEEKS)
    has_stopped = (missed[:, -1] > _STOP_MISSED) & (silent[:, -1] * weeks >= _STOP_WEEKS)
    has_stopped &= silent[:, -1] > _STOP_PAUSES * longest
    counts = np.where(start > 0, _MISSED / np.maximum(missed, _MISSED), 1)
    return rate, counts, is_paused, has_stopped


def _since_change(rates: Floats, weights: Floats, weeks: float) -> Floats:
    """Each period's weight: near 0 if the level has clearly changed since, and otherwise near 1.

    At each date, Welch's test sets all the sales since against those of the weeks before. The
    clearest date is taken, and the sales since are searched again.
    """
    sums = np.array([running_totals(weights * rates**power) for power in range(3)])

    def moments(totals: Floats) -> tuple[Floats, Floats, Floats]:
        mean = ratio(totals[1], totals[0])
        return totals[0], mean, np.maximum(ratio(totals[2] - totals[1] * mean, totals[0] - 1), 0)

    count, mean, variance = moments(sums[..., -1:] - sums[..., 1:])
    squares = np.zeros_like(rates)
    for window in _COMPARED_WEEKS:
        start = np.maximum(np.arange(rates.shape[1]) + 1 - max(round(window / weeks), 6), 0)
        old_count, old_mean, old_variance = moments(sums[..., 1:] - sums[..., start])
        # A few periods may be even by chance, so they vary at least as the old ones did, to scale.
        scaled = old_variance * np.minimum(ratio(mean, old_mean, 1), 1) ** 2
        error = ratio(old_variance, old_count) + ratio(np.maximum(variance, scaled), count - 1)
        found = ratio((mean - old_mean) ** 2, error + 1e-9 * mean**2)
        # Bulk orders that have ended move the spread far more than the mean.
        is_calm = (count * weeks > _SURE_WEEKS - 1) & (variance < mean**2)
        calmed = ratio(old_variance, np.maximum(variance, mean)) * is_calm * (_CLEAR / _CALMER) ** 2
        squares = np.maximum(squares, np.maximum(found, calmed) * (old_count > _FEW_PERIODS - 0.5))
    # Half a period of slack, as seasons make the counts inexact. A silence is no change of level.
    squares *= (count > max(_LEAST_WEEKS / weeks, 2) - 0.5) & (mean > 0)
    squares *= np.minimum(count * weeks / _SURE_WEEKS, 1)
    # Steep, but not a step, so that one more week cannot flip a reorder point.
    left = 0.5 ** (squares.max(axis=1, keepdims=True) / _CLEAR**2) ** 4
    kept = np.where(np.arange(rates.shape[1]) <= squares.argmax(axis=1, keepdims=True), left, 1)
    if len(at := np.flatnonzero(left < 0.1)):
        kept[at] *= _since_change(rates[at], weights[at] * kept[at], weeks)
    return kept


def _measured(
    rates: Floats, on_sale: Floats, size: Floats, is_whole: Flags, weeks: float
) -> tuple[Floats, ...]:
    """The level now and in the long run, and an `Outlook`'s spread, with its doubt in two parts."""
    decay = 0.5 ** (_ages(rates.shape[1], weeks)[:, np.newaxis] / _HALF_LIVES)
    exposure = on_sale * size
    shares = ratio(1, exposure @ decay)
    blend = exposure * (shares @ decay.T) / len(_HALF_LIVES)
    longest = exposure * decay[:, -1] * shares[:, -1:]
    now, long = (blend * rates).sum(axis=1), (longest * rates).sum(axis=1)

    variance = (longest * size * (rates - long[:, np.newaxis]) ** 2).sum(axis=1)
    variance /= 1 - np.minimum((longest**2).sum(axis=1), 0.5)
    # Whole units cannot come more evenly than one at a time.
    least = np.maximum(long / 4 * (on_sale.sum(axis=1) < _FEW_PERIODS), is_whole * (1 - long))
    dispersion = np.maximum(ratio(variance, long), least)
    # Neighbouring periods have much the same level, so they differ by chance alone.
    pairs = np.minimum(longest[:, 1:], longest[:, :-1])
    pairs[:, -1] *= 2  # so that a large order in the last period has two sides, as any other has
    steps = (pairs * np.minimum(size[:, 1:], size[:, :-1]) * np.diff(rates) ** 2).sum(axis=1)
    lump = np.minimum(ratio(steps, 2 * long * pairs.sum(axis=1), np.inf), dispersion)
    # The rest of the variance is the level's own wandering, which lasts through a lead time.
    wander = ratio(dispersion - lump, long)
    error = ratio(dispersion * ratio(blend**2, size).sum(axis=1), long)
    error *= np.hypot(1, ratio(_SETTLED, on_sale.sum(axis=1) * weeks))
    few = ratio(((longest * rates) ** 2).sum(axis=1), long**2)
    return now, long, dispersion, lump, error, wander, few


def find_seasons(sold: Floats, counted: Flags, year: int) -> Floats:
    """A row an item, with a mean of 1: the index of each of the `year` periods after `sold`."""
    count, periods = sold.shape
    if not 1 < year <= periods:
        return np.ones((count, year))
    usual = _year_around(sold, counted, year)
    actual, usual = (_by_year(each, year) for each in (sold * (usual > 0), usual))
    # Weeks are too noisy to stand alone, and neighbouring ones err alike.
    in_a_month = max(year / 12, 1)
    passes = int(in_a_month > 2)
    totals = _smoothed(actual.sum(axis=1), passes), _smoothed(usual.sum(axis=1), passes)
    known = np.count_nonzero(usual, axis=(1, 2))

    mean = ratio(usual.sum(axis=(1, 2)), known)
    variance = ratio(((actual - usual) ** 2).sum(axis=(1, 2)), known)
    weights = ratio(mean, variance + (_STRAY * mean) ** 2)
    shared = _shared_season(*totals, weights)
    shared = 1 + (shared - 1) * _recurs(
        np.tensordot(weights, actual, 1), np.tensordot(weights, usual, 1)
    )
    swing, left = (shared - 1) * usual, actual - shared * usual
    along, size = (left * swing).sum(axis=(1, 2)), (swing**2).sum(axis=(1, 2))
    noise = ratio((left**2).sum(axis=(1, 2)) - ratio(along**2, size), known) * in_a_month
    more = ratio(along, size + noise / _FOLLOWING**2)
    follows, is_young = 1 + more, known == 0
    follows[is_young] = _followed(
        sold[is_young, -year:], counted[is_young, -year:], shared, in_a_month
    )
    season = np.maximum(1 + follows[:, np.newaxis] * (shared - 1), _QUIETEST)

    left, spread = (
        _smoothed(each.reshape(count, -1), 2 * passes).reshape(usual.shape)
        for each in (actual - season[:, np.newaxis] * usual, actual)
    )
    # Two silent stretches fall equally short of the mean, so the sales must recur as well.
    correlation = np.minimum(_correlation(left, usual), _correlation(spread, usual))
    # A few units may fall in the same weeks of two years by chance, however long the record.
    units = np.maximum(sold, sold > 0).sum(axis=1)
    trust = _trust(correlation, usual, in_a_month, units / 2)
    season = np.maximum(season + trust * (ratio(*totals, 1) - season), _QUIETEST)
    return np.asarray(season / season.mean(axis=1, keepdims=True))


def _followed(sold: Floats, counted: Flags, shared: Floats, in_a_month: float) -> Floats:
    """How far items under a year old have followed the catalogue's season so far, from 0 to 1."""
    periods = counted.sum(axis=1, keepdims=True)
    mean, index = (ratio((v * counted).sum(axis=1, keepdims=True), periods) for v in (sold, shared))
    swing, left = (ratio(shared, index) - 1) * mean * counted, (sold - mean) * counted
    along, size = (left * swing).sum(axis=1), (swing**2).sum(axis=1)
    noise = ratio((left**2).sum(axis=1) - ratio(along**2, size), periods[:, 0] - 2, np.inf)
    return np.clip(ratio(along, size + noise * in_a_month), 0, 1)


def _year_around(sold: Floats, counted: Flags, year: int) -> Floats:
    """The mean of the nearest whole year to each period; 0 for an item that is not a year old."""
    latest = sold.shape[1] - year
    launch = counted.argmax(axis=1)[:, np.newaxis]
    start = np.clip(np.arange(sold.shape[1]) - year // 2, np.minimum(launch, latest), latest)
    totals = running_totals(sold)
    in_year = np.take_along_axis(totals, start + year, 1) - np.take_along_axis(totals, start, 1)
    return np.asarray(in_year / year * counted * (launch <= latest))


def _by_year(table: Floats, year: int) -> Floats:
    """By item, year and period. The last year ends where the record does."""
    before = np.zeros((len(table), -table.shape[1] % year))
    return np.hstack([before, table]).reshape(len(table), -1, year)


def _smoothed(table: Floats, passes: int) -> Floats:
    for _ in range(passes):
        table = (np.roll(table, 1, axis=1) + 2 * table + np.roll(table, -1, axis=1)) / 4
    return table


def _shared_season(actual: Floats, usual: Floats, weights: Floats) -> Floats:
    """All items' index together, less what their disagreement shows to be chance."""
    expected, shares = weights @ usual, weights * usual.sum(axis=1)
    index, items = ratio(weights @ actual, expected, 1), ratio(shares.sum() ** 2, shares @ shares)
    if items <= _FEWEST_ITEMS:
        return np.ones_like(index)
    chance = ratio(weights**2 @ (actual - index * usual) ** 2, expected**2).mean()
    by_chance = ratio(2 * chance * items / (items - 1), ((index - 1) ** 2).mean(), 1)
    return np.asarray(1 + (index - 1) * np.maximum(1 - by_chance, 0))


def _recurs(actual: Floats, usual: Floats) -> float:
    """How far the catalogue's swings, a row a year, are a season and not a change in trade."""
    swings, year = ratio(actual, usual, 1) - 1, actual.shape[1]
    paired = (usual[1:] > 0) & (usual[:-1] > 0)
    later, earlier, latest = swings[1:][paired], swings[:-1][paired], swings[-1] - swings[-1].mean()
    # Until years can be compared, it is as if one month had recurred.
    assumed = latest @ latest / 12
    recurring = ratio(later @ earlier + assumed, (later @ later + earlier @ earlier) / 2 + assumed)
    time = np.arange(year) - (year - 1) / 2
    straight = ratio((time @ latest) ** 2, (time @ time) * (latest @ latest))
    return float(np.interp(recurring, _RECURRING, (0, 1)) * np.interp(straight, _STRAIGHT, (1, 0)))


def _correlation(table: Floats, usual: Floats) -> Floats:
    """Each item's correlation, about zero, of each year in `table` with the next."""
    scaled, paired = ratio(table, np.sqrt(usual)), (usual[:, 1:] > 0) & (usual[:, :-1] > 0)
    later, earlier = scaled[:, 1:] * paired, scaled[:, :-1] * paired
    sizes = np.sqrt((later**2).sum(axis=(1, 2)) * (earlier**2).sum(axis=(1, 2)))
    return ratio((later * earlier).sum(axis=(1, 2)), sizes)


def _trust(correlation: Floats, usual: Floats, in_a_month: float, most_pairs: Floats) -> Floats:
    """The weight of an item's own index, from how far its `correlation` is beyond chance."""
    paired = (usual[:, 1:] > 0) & (usual[:, :-1] > 0)
    pairs = np.minimum(paired.sum(axis=(1, 2)) / in_a_month, most_pairs)
    by_chance = _CLEAR_REPEAT * np.sqrt(ratio(1, pairs, 1))
    repeats = np.clip(ratio(correlation - by_chance, 1 - by_chance), 0, 1)[:, np.newaxis]
    years = np.count_nonzero(usual, axis=1)
    return ratio(years * repeats, 1 + (years - 1) * repeats)
