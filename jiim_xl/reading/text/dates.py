"""Dates as people export them: 202501, 20250131, Jan-25, 28.01.2025, 1/31/2025, March, 2025-W05.

What one cell leaves open, the rest of its column settles.
"""

import re
import unicodedata
from calendar import isleap, monthrange
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import pairwise
from numbers import Real
from typing import Literal, NamedTuple

from jiim_xl.model.problems import InputError, quoted
from jiim_xl.reading.text.cells import error_name, is_blank
from jiim_xl.reading.vocabulary import ranked
from jiim_xl.remedies import A_HEADER, remedy, worded

TIME_OF_DAY = re.compile(r"[ T]\d\d?:\d\d.*")
_EPOCH = date(1970, 1, 1).toordinal()
# 1954 to 2119: a year, a week's number or 20260131 is not mistaken for a date.
SERIALS = range(20_000, 80_000)
LAST_FISCAL_PERIOD = 16

_MONTHS = {
    name[:length]: int(month)
    for month, name, _ in ranked("months")
    for length in (3, 4, None)
    if name[:length] != "jui"  # June or July
}
_MARKERS = dict.fromkeys(("w", "wk", "week", "kw", "cw"), "W") | {"q": "Q", "qtr": "Q", "m": "M"}
_MARKERS |= dict.fromkeys(("p", "per", "period"), "P")
_FILLER = re.compile(
    r"st|nd|rd|th|of|de|fy|[年月日]|(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?"
)
_WEEK_OF = re.compile(r"^(w/?[bce]|(week|wk) (beginning|commencing|ending|starting|of))\b")
_MONTHS_AGO = re.compile(r"m ?- ?(0|[1-9]\d?)")
_MONTH_AND_YEAR = re.compile(r"\d\d[/-]\d\d")

Span = Literal["day", "week", "month", "quarter"]

ORDERS = ("dmy", "mdy", "ymd")

_DAY_ZERO = ContextVar("day_zero", default=date(1899, 12, 30))
_SERIALS_FOR_NO_DATE = dict.fromkeys((0, 1, 2), date(1900, 1, 1)) | {2_958_465: date(9999, 12, 31)}
_MOST_YEARS = 25  # the days of a month would be thirty


class Dated(NamedTuple):
    start: date
    span: Span = "day"

    @property
    def first(self) -> int:
        """In days since 1970."""
        return self.start.toordinal() - _EPOCH

    @property
    def last(self) -> int:
        if self.span in ("day", "week"):
            return self.first + 6 * (self.span == "week")
        year, month = self.start.year, self.start.month
        months = range(month, month + (3 if self.span == "quarter" else 1))
        return self.first + sum(monthrange(year, each)[1] for each in months) - 1


class Parts(NamedTuple):
    """A date's numbers, which only its column can put together."""

    form: Literal["day and month", "six digits", "month and two digits", "month", "week"]
    numbers: tuple[int, ...]


def whole_number(cell: object) -> int | None:
    """A number's whole part, whether it is stored as a number or as text."""
    if isinstance(cell, str):
        whole = re.fullmatch(r"\s*([0-9]{1,14})(?:\.0)?\s*|\s*([0-9]{5})[.,][0-9]+\s*", cell)
        return int(whole[1] or whole[2]) if whole else None
    if isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
        with suppress(ValueError, OverflowError):
            return int(float(cell))
    return None


def parse_date(cell: object, day_zero: date) -> Dated | Parts | None:
    """`day_zero` is what a serial number counts from."""
    if isinstance(cell, date):
        return Dated(date(cell.year, cell.month, cell.day)) if cell == cell else None
    try:
        number = whole_number(cell)
        return _from_text(str(cell)) if number is None else _from_number(number, day_zero)
    except (ValueError, OverflowError):
        return None


def _from_number(number: int, day_zero: date) -> Dated | Parts | None:
    if number in SERIALS:
        return Dated(day_zero + timedelta(days=number))
    text = str(number)
    year, rest = int(text[:4]), text[4:]
    if len(text) in (8, 12, 14) and (1900 <= year < 2200 or year in (1753, 1899, 9999)):
        return Dated(date(year, int(rest[:2]), int(rest[2:4])))
    if len(text) in (6, 7) and 1970 <= year < 2200 and 1 <= int(rest) <= 53:
        return Parts("six digits", (year, int(rest)))
    return None


def _from_text(text: str) -> Dated | Parts | None:
    if "-W" not in text:  # which may be a whole week
        with suppress(ValueError):
            return Dated(datetime.fromisoformat(text.strip()).date())
    plain = unicodedata.normalize("NFKD", TIME_OF_DAY.sub("", text[:60].strip())).casefold()
    plain = _WEEK_OF.sub("", "".join(c for c in plain if not unicodedata.combining(c)))
    tokens = [t for t in re.findall(r"[0-9]+|[^\W\d_]+", plain) if not _FILLER.fullmatch(t)]
    shape = "".join(map(_letter, tokens))
    n = [int(t) if t.isdigit() else _MONTHS[t] for t in tokens if t.isdigit() or t in _MONTHS]
    match shape:
        case "Ynn" | "YNn":
            return Dated(date(*n[:3]))
        case "nNY" | "nNn":
            return Dated(date(year_in_full(n[2]), n[1], n[0]))
        case "NnY" | "Nnn":
            return Dated(date(year_in_full(n[2]), n[0], n[1]))
        case "nnY" | "nnn":
            return Parts("day and month", tuple(n))
        case "YN" | "YMn" | "NY" | "MnY":
            return a_month(max(n), min(n))
        case "Yn" | "nY" if 1970 <= max(n) < 2200 and 1 <= min(n) <= 53:
            return Parts("six digits", (max(n), min(n)))
        case "YPn" | "nPn" | "PnY" if 1 <= (period := n[shape != "PnY"]) <= LAST_FISCAL_PERIOD:
            return Parts("six digits", (year_in_full(n[shape == "PnY"]), period))
        case "Pn" if 1 <= n[0] <= LAST_FISCAL_PERIOD:
            return Parts("month", (n[0],))
        case "Nn" | "nN":
            return Parts("month and two digits", tuple(n if shape == "nN" else n[::-1]))
        case "nn" if _MONTH_AND_YEAR.fullmatch(plain) and 1 <= min(n) <= 12:
            return Parts("month and two digits", tuple(n if n[0] > 12 else n[::-1]))
        case "YWn" | "WnY":
            return a_week(max(n), min(n))
        case "YWnn":
            return Dated(date.fromisocalendar(*n[:3]))
        case "YQn" | "QnY" | "Qnn":
            return Dated(date(year_in_full(max(n)), 3 * min(n) - 2, 1), "quarter")
        case "Mn" if _MONTHS_AGO.fullmatch(plain):
            return Parts("month", (-n[0] % 12 + 1,))
        case "N" | "Mn" if 1 <= n[0] <= 12:
            return Parts("month", (n[0],))
        case "Wn" if 1 <= n[0] <= 53:
            return Parts("week", (n[0],))
    return None


def _letter(token: str) -> str:
    """Y for a year in full, n for another number, N for a month's name, or a marker's letter."""
    if token.isdigit():
        return "Y" if len(token) == 4 else "n"
    return "N" if token in _MONTHS else _MARKERS.get(token, "?")


def year_in_full(year: int) -> int:
    return year if year >= 100 else year + (2000 if year < 70 else 1900)


def a_month(year: int, month: int) -> Dated:
    return Dated(date(year, month, 1), "month")


def a_week(year: int, week: int) -> Dated | None:
    monday = date.fromisocalendar(year, 1, 1) + timedelta(weeks=week - 1)
    return Dated(monday, "week") if 1 <= week <= 53 else None


YEAR_FIRST = "Give real dates, or write them year first, as in 2026-01-31."


class Dates(NamedTuple):
    dates: list[Dated | None]
    """None for a blank, and for a cell that is not a date."""
    note: str = ""
    lack_years: bool = False


class EitherOrder(InputError):
    """The dates could be read in two ways. The caller knows how its user can choose."""

    def __init__(self, message: str, orders: tuple[str, str] = ("dmy", "mdy")) -> None:
        super().__init__(message)
        self.orders = orders

    def with_remedy(self, field: str = "") -> str:
        """`field` is what the dates' column gives, if its unit can state their order."""
        one, other = self.orders
        stated = f"For {one}, {remedy(A_HEADER, f'{field} ({one})')}; or the same with {other}."
        own = dict.fromkeys(("planner", "prepared"), stated if field else "")
        return f"{self} {worded(f'Add --dates {one} or --dates {other}.', YEAR_FIRST, **own)}"


@contextmanager
def counting_from(day_zero: date) -> Iterator[None]:
    """Within this, serial numbers count from that day, as a 1904 workbook's do from 1904-01-01."""
    token = _DAY_ZERO.set(day_zero)
    try:
        yield
    finally:
        _DAY_ZERO.reset(token)


def read_dates(
    cells: Sequence[object],
    order: str | None = None,
    year: int | None = None,
    *,
    weeks: bool = False,
    fiscal: bool = False,
) -> Dates:
    """A column's dates, each settled by the others where it could be read in two ways.

    `order` is one of ORDERS, if known. Names of months with no year start in `year`.

    With `weeks`, 202503 is a week, however short the column. With `fiscal`, or where a cell says
    FY, a month's year need not start in January.
    """
    if order is not None and order not in ORDERS:
        raise InputError(f'The order of dates must be "dmy", "mdy" or "ymd", not {quoted(order)}.')
    found = [parse_date(cell, _DAY_ZERO.get()) for cell in cells]
    dates = [each if isinstance(each, Dated) else None for each in found]
    forms: dict[str, dict[int, tuple[int, ...]]] = {}
    for at, each in enumerate(found):
        if isinstance(each, Parts):
            forms.setdefault(each.form, {})[at] = each.numbers
    note = swapped = ""
    for form, parts in forms.items():
        numbers, example = list(parts.values()), quoted(str(cells[next(iter(parts))]))
        if form == "day and month":
            settled = _in_order(numbers, order, example)
            if _are_half_converted(cells, numbers):
                dates = [each and _with_day_and_month_swapped(each) for each in dates]
                swapped = (
                    "Some dates are text and some are not, as a spreadsheet took the day for the "
                    "month wherever it could. Those were swapped back."
                )
        elif form == "six digits":
            settled = [a_week(*n) for n in numbers] if weeks else _months_or_weeks(numbers, example)
        elif form == "month and two digits":
            settled = _months_of_years(numbers, example)
        else:
            start = year or _a_recent_year()
            settled = _without_years([number for (number,) in numbers], form, start)
            note = f"The {form}s have no year, so they were taken to start in {start}."
        for at, each in zip(parts, settled, strict=True):
            dates[at] = each
    for at, cell in enumerate(cells if any(dates) else ()):
        if not dates[at] and (serial := whole_number(cell)) in _SERIALS_FOR_NO_DATE:
            dates[at] = Dated(_SERIALS_FOR_NO_DATE[serial])
    if not note and (fiscal or any(isinstance(c, str) and "fy" in c.casefold() for c in cells)):
        return _in_fiscal_years(dates)
    return Dates(dates, note or swapped, lack_years=bool(note))


def _are_half_converted(cells: Sequence[object], texts: list[tuple[int, ...]]) -> bool:
    """Whether just the dates that could be read either way are real ones, and the rest are text."""
    real = [cell for cell in cells if isinstance(cell, date)]
    could_swap = all(day.day <= 12 for day in real) and any(day.day != day.month for day in real)
    return could_swap and len(texts) > 1 and all(max(parts[:2]) > 12 for parts in texts)


def _with_day_and_month_swapped(dated: Dated) -> Dated:
    day = dated.start
    return Dated(date(day.year, day.day, day.month)) if day.day <= 12 else dated


def _in_fiscal_years(dates: list[Dated | None]) -> Dates:
    """Months dated by their fiscal year. It starts where they then run on with the fewest gaps."""
    months = [each.start for each in dates if each and each.span == "month"]

    def breaks(first: int) -> tuple[int, int]:
        counts = [12 * (day.year + (day.month < first)) + day.month for day in months]
        return max(counts) - min(counts), sum(abs(a - b) != 1 for a, b in pairwise(counts))

    if not months or (first := min(range(1, 13), key=breaks)) == 1:
        return Dates(dates)
    moved = [
        a_month(each.start.year + 1, each.start.month)
        if each and each.span == "month" and each.start.month < first
        else each
        for each in dates
    ]
    start = date(min(months).year, first, 1)
    return Dates(moved, f"Fiscal year {start.year} was taken to start in {start:%B %Y}.")


def read_date(cell: object, name: str, order: str | None = None) -> Dated | None:
    """One date that stands alone, and so needs its year. None for a blank."""
    if is_missing(cell):
        return None
    if (digits := whole_number(cell) or 0) in range(1900, 2200):
        raise InputError(f"{name} is only a year. Give a day, as in {digits}-01-31.")
    try:
        (dated,), _, lacks_year = read_dates([cell], order)
    except EitherOrder as error:
        raise InputError(f"{name}: {error} Write it year first, as in 2026-01-31.") from error
    if dated is None or lacks_year:
        raise InputError(f"{name}: {not_a_date(cell)}")
    return dated


def is_missing(cell: object) -> bool:
    """A blank, or a data frame's NaN, NaT or NA."""
    return is_blank(cell) or str(cell) in ("nan", "NaT", "<NA>")


def looks_like_date(cell: object) -> bool:
    """Whether the cell is written as a date. A serial number is not."""
    is_serial = (whole_number(cell) or 0) in SERIALS
    return not is_serial and parse_date(cell, _DAY_ZERO.get()) is not None


def is_month(text: str) -> bool:
    """Whether the text, on its own, names a month."""
    found = parse_date(text, _DAY_ZERO.get())
    if isinstance(found, Parts):
        return found.numbers[1] <= 12 if found.form == "six digits" else found.form[:5] == "month"
    return found is not None and found.span == "month"


def not_a_date(cell: object) -> str:
    said = error_name(cell) or (quoted(cell) if isinstance(cell, str) else str(cell))
    return f"{said.removesuffix('.0')} is not a date. Write it year first, as in 2026-01-31."


def _in_order(parts: list[tuple[int, ...]], order: str | None, example: str) -> list[Dated | None]:
    def under(way: str, numbers: tuple[int, ...]) -> Dated | None:
        year, month, day = (numbers[way.index(letter)] for letter in "ymd")
        with suppress(ValueError, OverflowError):
            return Dated(date(year_in_full(year), month, day))
        return None

    ways = {way: [under(way, each) for each in parts] for way in ([order] if order else ORDERS)}
    if order:
        return ways[order]
    valid = {way: [each.first for each in dates if each] for way, dates in ways.items()}
    best, other = sorted(("dmy", "mdy"), key=lambda way: -len(valid[way]))
    if not valid[best]:
        return ways[best]
    # 25-01-31 and 25-02-28 are a month apart year first, and else three years.
    if len(valid["ymd"]) >= len(valid[best]) and (
        max(valid["ymd"]) - min(valid["ymd"]) < max(valid[best]) - min(valid[best])
    ):
        said = f"Dates such as {example} could start or end with the year."
        raise EitherOrder(said, ("ymd", best))
    if len(valid[best]) == len(valid[other]) and ways[best] != ways[other]:
        raise EitherOrder(f"Dates such as {example} could have the day or the month first.")
    if any(theirs and not ours for ours, theirs in zip(ways[best], ways[other], strict=True)):
        raise EitherOrder("Some dates have the day first and others the month.")
    return ways[best]


def _months_or_weeks(parts: list[tuple[int, ...]], example: str) -> list[Dated | None]:
    highest = max(number for _, number in parts)
    if highest <= 12:
        return [a_month(*each) for each in parts]
    if highest <= LAST_FISCAL_PERIOD:
        raise InputError(
            f"Dates such as {example} run up to {highest}, so they could be weeks or a ledger's "
            "periods. Write weeks as 2025-W05, or give each period's first day."
        )
    return [a_week(*each) for each in parts]


def _months_of_years(parts: list[tuple[int, ...]], example: str) -> list[Dated | None]:
    months = {12 * year_in_full(year) + month for year, month in parts}
    # Read as years, the days in Jan-06, Jan-13 and Jan-20 would lie far apart.
    longest = min(12 + 4 * len(months), 12 * _MOST_YEARS)
    if max(months) - min(months) > longest or max(year for year, _ in parts) > 99:
        raise InputError(f"Dates such as {example} seem to lack their year. Add it.")
    return [a_month(year_in_full(year), month) for year, month in parts]


def _without_years(numbers: list[int], form: str, year: int) -> list[Dated | None]:
    """Date months or weeks from `year` on. July to June, or June back to July, spans two years."""
    length = 12 if form == "month" else max(52, *numbers)
    if max(numbers) > length:
        said = f"The periods run up to {max(numbers)}, so they are not months."
        raise InputError(f"{said} Give each one's first day.")
    runs_on, runs_back = (
        all(way * (after - before) % length <= 3 for before, after in pairwise(numbers))
        for way in (1, -1)
    )
    if runs_back and not runs_on:
        return _without_years(numbers[::-1], form, year)[::-1]
    dates: list[Dated | None] = []
    for before, number in pairwise([0, *numbers]):
        if form == "month":
            year += runs_on and number < before
            dates.append(a_month(year, number))
        elif runs_on and (last := dates[-1] if dates else None):
            dates.append(Dated(last.start + timedelta(weeks=(number - before) % length), "week"))
        else:
            dates.append(a_week(year, number))
    return dates


def _a_recent_year() -> int:
    """One that no 29 February follows, so that the answer does not depend on which it is."""
    year = date.today().year - 1
    while isleap(year) or isleap(year + 1):
        year -= 1
    return year
