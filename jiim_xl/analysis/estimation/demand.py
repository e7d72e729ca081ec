"""Annual demand and its weekly standard deviation, from dated sales."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime

import numpy as np

from jiim_xl.analysis.estimation.periods import Periods, into_periods
from jiim_xl.analysis.estimation.records import Records
from jiim_xl.model.inputs import WEEKS_A_YEAR
from jiim_xl.model.problems import InputError, OutOfRangeError, quoted, shown

_FEWEST_PERIODS = 3
_SHORT_RECORD = 12  # periods
_INTERMITTENT = 0.25  # share of periods without sales
_CLEAR_TREND = 3  # standard errors
_LARGE_TREND = 0.2  # change from the first period to the last, as a share of the mean
_YEAR_AND_MONTH = re.compile(r"^\d{4}-\d\d$")
_EPOCH = date(1970, 1, 1)


@dataclass(frozen=True, kw_only=True)
class DemandFit:
    demand: float
    demand_sd: float
    standard_error: float
    """Of `demand`, in units a year."""
    read_as: str
    periods: int
    periods_without_sales: int
    cautions: str


def fit_demand(dates: object, quantities: object, period: str | None = None) -> DemandFit:
    """`demand` and `demand_sd` from order lines, or from daily, weekly or monthly totals.

    Dates are date objects, NumPy dates or text such as 2026-01-31. Their spacing says what one
    record covers, unless `period` does: "day" (order lines too), "week" or "month".

    >>> from jiim_xl import fit_demand
    >>> fit = fit_demand(["2026-01-05", "2026-01-12", "2026-01-26"], [30, 20, 30])
    >>> fit.demand, fit.read_as, fit.periods_without_sales
    (1040.0, 'weekly totals', 1)
    """
    given = np.asarray(dates, dtype=None if hasattr(dates, "dtype") else object)
    if given.dtype.kind == "M":
        given = given.astype("datetime64[D]")
    days = [_day(value, at) for at, value in enumerate(given.ravel().tolist())]
    records = Records(dates=days, quantities=quantities)
    records.require("quantities", np.abs(records["quantities"]) < 1e100, "a number of units")
    periods = into_periods(records["dates"].astype(np.int64), records["quantities"], period)

    totals = periods.totals
    count, mean = len(totals), float(totals.mean())
    if count < _FEWEST_PERIODS:
        raise OutOfRangeError(
            f"The records cover only {count} whole period{'s' * (count > 1)}, too few to measure "
            f"a spread. Give at least {_FEWEST_PERIODS}."
        )
    if mean <= 0:
        raise OutOfRangeError(
            f"The quantities add up to {shown(totals.sum())}, so there is no demand to plan for. "
            "Give sales as positive numbers and returns as negative ones."
        )
    # Months differ in length, which is not uncertainty; but some books keep them equal.
    shapes = [1, *(days / days.mean() for days in periods.lengths)]
    spread = min(np.sum((totals - mean * shape) ** 2) for shape in shapes)
    sd = math.sqrt(spread / (count - 1))
    per_year = WEEKS_A_YEAR / periods.weeks
    return DemandFit(
        demand=mean * per_year,
        demand_sd=sd / math.sqrt(periods.weeks),
        standard_error=sd / math.sqrt(count) * per_year,
        read_as=periods.read_as,
        periods=count,
        periods_without_sales=int(np.count_nonzero(totals == 0)),
        cautions=_cautions(periods, mean, sd),
    )


def _day(value: object, position: int) -> int | None:
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[D]").item()
    if value is None or value != value:  # a blank, or a data frame's NaN or NaT
        return None
    if isinstance(value, str):
        with suppress(ValueError):
            value = datetime.fromisoformat(_YEAR_AND_MONTH.sub(r"\g<0>-01", value.strip()))
    if not isinstance(value, date):
        raise InputError(
            f"Record {position + 1}: the date is {quoted(str(value))}. Give a real date, or "
            "write it year first, as in 2026-01-31."
        )
    return value.toordinal() - _EPOCH.toordinal()


def _cautions(periods: Periods, mean: float, sd: float) -> str:
    totals = periods.totals
    time = np.arange(len(totals)) - (len(totals) - 1) / 2
    slope = float(time @ totals / (time @ time))
    scatter = np.sum((totals - mean - slope * time) ** 2) / (len(totals) - 2)
    trending = (
        slope**2 * (time @ time) > _CLEAR_TREND**2 * scatter
        and abs(slope) * len(totals) > _LARGE_TREND * mean
    )
    cautions = {
        periods.caution: bool(periods.caution),
        "Demand is too intermittent or lumpy for a normal model: check the safety stock "
        "against experience.": np.mean(totals == 0) > _INTERMITTENT or sd > mean,
        f"Demand is trending {'up' if slope > 0 else 'down'}, which the model does not follow "
        "and which inflates demand_sd: use recent records or a forecast.": trending,
        "The record is short, so demand_sd is rough.": len(totals) < _SHORT_RECORD,
    }
    return " ".join(text for text, applies in cautions.items() if applies)
