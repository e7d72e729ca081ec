"""Dated quantities, gathered into whole periods with none left out."""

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


class Periods(NamedTuple):
    totals: Floats
    weeks: float
    """The length of an average period."""
    relative_lengths: Floats
    read_as: str
    caution: str = ""


def into_periods(days: Days, quantities: Floats, period: str | None) -> Periods:
    """`period` says what one record covers; without it, the spacing of the dates does."""
    if period is not None and period not in PERIODS:
        raise InputError(f'period is {quoted(str(period))} but must be "day", "week" or "month".')
    dates, which = np.unique(days, return_inverse=True)
    totals = np.bincount(which, quantities).astype(float)
    if period == "month":
        return _months(dates, totals, step=1)
    if period == "week":
        return _weeks(dates, totals, step=1)
    if period is None and len(dates) >= 3:
        if _one_a_month(dates):
            return _months(dates, totals, _step(_month_of(dates)))
        if not (np.diff(dates) % 7).any():
            return _weeks(dates, totals, _step(dates // 7))
        if len(dates) > 3 and _one_a_month(dates[:-1]):
            monthly = _months(dates[:-1], totals[:-1], _step(_month_of(dates[:-1])))
            return monthly._replace(caution="The last record looks like part of a month: left out.")
    return _whole_weeks(dates, totals)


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
    return int(np.gcd.reduce(np.diff(numbers))) if len(numbers) >= _DATES_FOR_A_PATTERN else 1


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
    return Periods(filled, step * WEEKS_A_YEAR / 12, days / days.mean(), *_described(step, "month"))


def _weeks(dates: Days, totals: Floats, step: int) -> Periods:
    # To the nearest week, as a holiday can move a week's date by a day or two.
    filled = np.bincount((dates - dates[0] + 3) // (7 * step), totals).astype(float)
    return Periods(filled, step, np.ones(len(filled)), *_described(step, "week"))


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
    return Periods(filled, 1, np.ones(len(filled)), "order lines or daily totals", caution)
