"""Dated quantities, gathered into whole periods with none left out."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jiim_xl.model.cost import Floats
from jiim_xl.model.inputs import WEEKS_A_YEAR
from jiim_xl.model.problems import InputError, OutOfRangeError, quoted

Days = NDArray[np.int64]
"""Since 1970-01-01, which was a Thursday."""

PERIODS = ("day", "week", "month")

# A month's total may be dated a few days off, on the nearest working day.
_DAYS_OF_SLACK = 4
# With fewer dates than this, gaps that are all a multiple of two or three may be chance.
_DATES_FOR_A_PATTERN = 5
# The share of weekly totals that must fall on one weekday.
_USUALLY = 0.8


class Periods(NamedTuple):
    totals: Floats
    weeks: float
    """The length of an average period."""
    read_as: str
    caution: str = ""
    lengths: Sequence[Days] = ()
    """Each a guess at the periods' lengths in days, where they may differ."""


def into_periods(days: Days, quantities: Floats, period: str | None) -> Periods:
    """`period` says what one record covers; without it, the spacing of the dates does."""
    if period is not None and period not in PERIODS:
        raise InputError(f'period is {quoted(str(period))} but must be "day", "week" or "month".')
    dates, which = np.unique(days, return_inverse=True)
    totals = np.bincount(which, quantities).astype(float)
    if period in (None, "month") and _fiscal_months(dates):
        return _by_fiscal_month(dates, totals)
    if period == "month":
        return _whole_months(dates, totals)
    if period == "week" and np.diff(_week_of(dates)).all():
        return _weeks(dates, totals, step=1)
    if period is None and len(dates) >= 3:
        if _one_a_month(dates):
            return _months(dates, totals, _step(_month_of(dates)))
        if _one_a_week(dates):
            return _weeks(dates, totals, _step(_week_of(dates)))
        if len(dates) > 3 and _one_a_month(dates[:-1]):
            monthly = _months(dates[:-1], totals[:-1], _step(_month_of(dates[:-1])))
            return monthly._replace(caution="The last record looks like part of a month: left out.")
    return _whole_weeks(dates, totals)


def _week_of(dates: Days) -> Days:
    """Each date's week from 0, by the nearest usual weekday: a holiday can move a date a little."""
    usual_weekday = np.bincount(dates % 7).argmax()
    weeks: Days = (dates - usual_weekday + 3) // 7
    weeks -= weeks.min()
    return weeks


def _one_a_week(dates: Days) -> bool:
    on_the_day = np.bincount(dates % 7).max() / len(dates)
    return bool(np.diff(_week_of(dates)).all() and on_the_day >= _USUALLY)


def _fiscal_months(dates: Days) -> bool:
    """Months of four or five whole weeks: a 4-4-5 calendar, or each month's first Monday."""
    return len(dates) > 3 and set(np.diff(dates).tolist()) == {28, 35}


def _month_of(dates: Days) -> Days:
    return dates.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)


def _first_day(months: Days) -> Days:
    return months.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)


def _one_a_month(dates: Days) -> bool:
    months = _month_of(dates)
    if not np.diff(months).all():
        return False
    from_start, from_end = dates - _first_day(months), _first_day(months + 1) - dates
    return bool(min(np.ptp(from_start), np.ptp(from_end)) <= _DAYS_OF_SLACK)


def _step(numbers: Days) -> int:
    """How many weeks or months one record covers: 3 for quarters, say."""
    gaps = np.diff(numbers)
    is_pattern = len(numbers) >= _DATES_FOR_A_PATTERN or not np.ptp(gaps)
    return int(np.gcd.reduce(gaps)) if is_pattern else 1


def _described(step: int, unit: str) -> tuple[str, str]:
    if step == 1:
        return f"{unit}ly totals", ""
    return f"{step}-{unit} totals", (
        f"Each record was read as the total of {step} {unit}s. If it is one {unit}'s, "
        f'give the period "{unit}".'
    )


def _months(dates: Days, totals: Floats, step: int) -> Periods:
    months = _month_of(dates)
    filled = np.bincount((months - months[0]) // step, totals).astype(float)
    days = np.diff(_first_day(months[0] + step * np.arange(len(filled) + 1)))
    return Periods(filled, step * WEEKS_A_YEAR / 12, *_described(step, "month"), [days])


def _by_fiscal_month(dates: Days, totals: Floats) -> Periods:
    # A date may open its month or close it; the one length unknown is that of three months away.
    gaps = np.diff(dates)
    lengths = [np.append(gaps, gaps[-3]), np.append(gaps[2], gaps)]
    return Periods(totals, WEEKS_A_YEAR / 12, *_described(1, "month"), lengths)


def _whole_months(dates: Days, totals: Floats) -> Periods:
    """Without an end month whose records start later, or stop earlier, than every other's."""
    months = _month_of(dates)
    each, firsts = np.unique(months, return_index=True)
    if 3 <= len(each) < len(dates):
        lasts = np.append(firsts[1:], len(dates)) - 1
        late, early = dates[firsts] - _first_day(each), _first_day(each + 1) - dates[lasts]
        whole = np.ones(len(dates), bool)
        whole[months == each[0]] = late[0] <= late[1:].max() + _DAYS_OF_SLACK
        whole[months == each[-1]] = early[-1] <= early[:-1].max() + _DAYS_OF_SLACK
        dates, totals = dates[whole], totals[whole]
    return _months(dates, totals, step=1)


def _weeks(dates: Days, totals: Floats, step: int) -> Periods:
    filled = np.bincount(_week_of(dates) // step, totals).astype(float)
    return Periods(filled, step, *_described(step, "week"))


def _whole_weeks(dates: Days, totals: Floats) -> Periods:
    """Weeks from Monday, without an end week that the record may cover only in part."""
    week, weekday = np.divmod(dates + 3, 7)
    filled = np.bincount(week - week[0], totals).astype(float)
    start = int(weekday[0] > weekday.min())
    stop = len(filled) - int(weekday[-1] < weekday.max())
    filled = filled[start:stop]
    if not len(filled):
        raise OutOfRangeError("The records cover no whole week. Give a longer history.")
    caution = ""
    if len(dates) >= _DATES_FOR_A_PATTERN and np.diff(_month_of(dates)).all():
        caution = 'No month has two records. If they are monthly totals, give the period "month".'
    return Periods(filled, 1, "order lines or daily totals", caution)
