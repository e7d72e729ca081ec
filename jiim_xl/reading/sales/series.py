"""One item's dates and quantities, as Python or a formula gives them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from jiim_xl.demand.averages import DemandFit, fit_demands
from jiim_xl.demand.calendar import Ends
from jiim_xl.demand.cleaning import Lines, clean
from jiim_xl.demand.history import History
from jiim_xl.model.estimation import Records
from jiim_xl.model.items import common_index
from jiim_xl.model.problems import InputError
from jiim_xl.reading.sales.sifting import period_totals
from jiim_xl.reading.text.dates import YEAR_FIRST as YEAR_FIRST
from jiim_xl.reading.text.dates import EitherOrder, is_missing, not_a_date, read_date, read_dates


def fit_demand(
    dates: object,
    quantities: object,
    period: str | None = None,
    first: object = None,
    last: object = None,
) -> DemandFit:
    """`demand` and `demand_sd` from order lines, or from daily, weekly or monthly totals.

    Dates are date objects, NumPy dates or text such as 2026-01-31, 202601 or Jan-26. Their spacing
    says what one record covers, unless `period` does: "day" (order lines too), "week" or "month".
    `first` and `last` are the dates that the export covers, if not those of these records.

    >>> fit = fit_demand(["2026-01-05", "2026-01-12", "2026-01-26"], [30, 20, 30])
    >>> fit.demand, fit.read_as, fit.periods_without_sales
    (1040.0, 'weekly totals', 1)
    """
    history = read_series(dates, quantities, period, read_ends(first, last))
    return fit_demands(history).of(0, *history.notes)


def read_ends(
    first: object, last: object, order: str | None = None, names: Sequence[str] = ("first", "last")
) -> Ends:
    """The first and last days. A month as the last date means its last day."""
    start, end = read_date(first, names[0], order), read_date(last, names[1], order)
    return Ends(start.first if start else None, end.last if end else None)


def year_of(ends: Ends) -> int | None:
    """The year in which months that are given without one start."""
    return None if ends.first is None else np.datetime64(ends.first, "D").item().year


def read_series(dates: object, quantities: object, period: str | None, ends: Ends) -> History:
    common_index({"dates": dates, "quantities": quantities})
    given = np.asarray(dates, dtype=None if hasattr(dates, "dtype") else object)
    if given.dtype.kind == "M":
        given = given.astype("datetime64[D]")
    cells = given.ravel().tolist()
    try:
        found, note, _ = read_dates(cells, year=year_of(ends), weeks=period == "week")
    except EitherOrder as error:
        raise InputError(f"{error} {YEAR_FIRST}") from error
    for at, (cell, dated) in enumerate(zip(cells, found, strict=True)):
        if dated is None and not is_missing(cell):
            raise InputError(f"Record {at + 1} of dates: {not_a_date(cell)}")
    records = Records(dates=[dated and dated.first for dated in found], quantities=quantities)
    sold = records["quantities"]
    records.require("quantities", np.abs(sold) < 1e100, "a number of units")
    places, items = np.flatnonzero([bool(dated) for dated in found]), np.zeros(len(sold), np.intp)
    kept = ~period_totals(found, places, items, sold)
    notes = [note] * bool(note)
    if not kept.all():
        notes.append(f"Left out totals of other records, first in record {places[~kept][0] + 1}.")
    lines = Lines(items[kept], records["dates"].astype(np.int64)[kept], sold[kept])
    history = clean([""], lines, period, ends, lambda at: f"record {places[kept][at] + 1}")
    return replace(history, notes=(*notes, *history.notes))
