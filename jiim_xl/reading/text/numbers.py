"""A number as someone typed it: `1,250.50`, `1.250,50 €`, `1 250,5`, `(25)`, `20%`, `2E-04`."""

import math
import re
from datetime import date, time, timedelta
from functools import lru_cache
from typing import NamedTuple
from unicodedata import normalize

from jiim_xl.model.problems import InputError, quoted, shown
from jiim_xl.reading.text.cells import OMITTED, UNCALCULATED, Cell, Percent, error_name, is_blank

MARKS = {".": "point", ",": "comma"}
"""The decimal marks, and their names."""

CURRENCY_SIGNS = "$€£¥₹₩₽₺₪₫฿₱₴₦"
CURRENCY_WORDS = (
    "usd|eur|gbp|chf|jpy|cny|rmb|twd|hkd|sgd|inr|krw|aud|nzd|cad|mxn|brl|zar|sek|nok|dkk|pln|czk|"
    "huf|ron|aed|thb|myr|kr|zł|kč|rs|euros?|dollars?"
)

_CURRENCY = rf"(?:(?:us|ca?|au?|nz|nt|hk|mx|r|s)?[{CURRENCY_SIGNS}]|(?:{CURRENCY_WORDS})\.?)"
_NUMBER = re.compile(
    rf"(?P<before>[-+(]?\ *(?:{_CURRENCY}\ *[-+(]?\ *)?)"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,' ]*[0-9])?[.,]?)(?P<exponent>e[-+]?[0-9]{1,4})?"
    rf"(?P<after>\ *[-)]?\ *(?:%|{_CURRENCY})?\)?)",
    re.IGNORECASE,
)
_ACCOUNTING_ZERO = re.compile(rf"{_CURRENCY} *-|- +{_CURRENCY}", re.IGNORECASE)
_NAMED_CURRENCY = re.compile(rf"(?<![^\W\d_])(?:{_CURRENCY})(?![^\W\d_])", re.IGNORECASE)
_CODES = {"€": "EUR", "EURO": "EUR", "EUROS": "EUR", "£": "GBP", "US$": "USD", "RMB": "CNY"}
_CODES |= {"₹": "INR", "RS": "INR", "₩": "KRW", "ZŁ": "PLN", "KČ": "CZK"}
_CODES |= {"DOLLAR": "$", "DOLLARS": "$"}
_SIGNS = {"": "", "+": "", "-": "-", "()": "-"}
# Thousands come in threes; in India, in twos before the last three.
_DIGITS = {
    mark: re.compile(
        rf"([0-9]*|[1-9][0-9]{{0,2}}(?P<by>[{other}' ])(?:[0-9]{{3}}(?P=by))*[0-9]{{3}}"
        rf"|[1-9][0-9]?(?:,[0-9]{{2}})+,[0-9]{{3}})(?:[{mark}](?P<fraction>[0-9]*))?"
    )
    for mark, other in (".,", ",.")
}
_PLAIN_CHARACTERS = str.maketrans(
    "\u00a0\u202f\u2009\u2007−–’０１２３４５６７８９．，％＄￥",
    "    --'0123456789.,%$¥",
    "\u200b\u200e\u200f\ufeff",
)
_LONGEST = 100


class NotANumber(InputError):
    """The text continues a sentence that starts with the input's name."""


class EitherMark(NotANumber):
    """The text is one number with a decimal point and another with a decimal comma."""


class Readings(NamedTuple):
    """What a text is worth under each decimal mark; None where it is not a number."""

    point: float | None
    comma: float | None


def read_number(cell: Cell, decimal: str | None = None) -> float:
    """The number in `cell`, or NaN if it is blank. `decimal` is the decimal mark, if known."""
    if type(cell) is float and not math.isnan(cell):
        return cell
    if cell is None or is_blank(cell):
        return math.nan
    if error := error_name(cell):
        raise NotANumber(f"is the error {error}. Correct the cell that it comes from.")
    if isinstance(cell, str) and cell == UNCALCULATED:
        raise NotANumber(
            "is a formula with no stored value. Open the file in a spreadsheet program and save it."
        )
    if isinstance(cell, str):
        return _read_text(cell, decimal)
    if isinstance(cell, bool):
        raise NotANumber(f"is {str(cell).upper()}, which is not a number. Give a number.")
    if isinstance(cell, date | time | timedelta):
        raise NotANumber(
            f"is a date or time ({cell}), not a number. Format the cell as a number and retype it."
        )
    try:
        number = float(cell)
    except OverflowError:
        return math.inf
    if number == OMITTED:
        raise NotANumber("is left out. Give a number.")
    if math.isnan(number):
        raise NotANumber("is NaN, which is not a number. Give a number.")
    return number


def is_percentage(cell: Cell) -> bool:
    """Whether the cell's number is already a fraction, because it is shown with a percent sign."""
    return isinstance(cell, Percent) or (isinstance(cell, str) and ("%" in cell or "％" in cell))


@lru_cache(maxsize=1024)
def currency_in(text: str) -> str:
    """The currency that `text` names, by its code where its sign has only one; empty if none."""
    match = _NAMED_CURRENCY.search(text)
    found = match[0].upper().rstrip(".") if match else ""
    return _CODES.get(found, found)


def currency_code(text: str) -> str:
    """What a cell in a column of currencies names, whether or not we know that currency."""
    text = normalize("NFKC", text)  # as ＵＳＤ is USD
    return currency_in(text) or text.strip().upper()


def is_number(cell: Cell) -> bool:
    """Whether the cell holds a number, under either decimal mark."""
    if isinstance(cell, str):
        return readings(cell) != (None, None)
    return isinstance(cell, float | int) and not isinstance(cell, bool)


@lru_cache(maxsize=4096)
def readings(text: str) -> Readings:
    text = text.translate(_PLAIN_CHARACTERS).strip().removeprefix("'")
    if _ACCOUNTING_ZERO.fullmatch(text):
        return Readings(0.0, 0.0)
    match = _NUMBER.fullmatch(text) if len(text) <= _LONGEST else None
    if not match:
        return Readings(None, None)
    before, digits, exponent, after = match.groups("")
    sign = _SIGNS.get("".join(c for c in before + after if c in "+-()"))
    if sign == "-" and after.lstrip().startswith("-") and digits[-1] in MARKS:
        sign = ""  # "25,-" is a price without cents, where "25-" is a credit
    if sign is None:
        return Readings(None, None)
    power = int(exponent[1:] or 0) - 2 * ("%" in after)

    def under(mark: str) -> float | None:
        parts = _DIGITS[mark].fullmatch(digits)
        # An exponent never follows grouped thousands.
        if not parts or mark in parts[1] or (exponent and parts["by"]):
            return None
        whole = "".join(filter(str.isdigit, parts[1]))
        return float(f"{sign}0{whole}.{parts['fraction'] or 0}e{power}")

    return Readings(under("."), under(","))


def _read_text(text: str, decimal: str | None) -> float:
    point, comma = readings(text)
    said = f"is the text {quoted(text.strip())}"
    if decimal is None and point is not None and comma is not None and point != comma:
        raise EitherMark(
            f"{said}, which could be {shown(point)} or {shown(comma)}. Write it as a plain number."
        )
    if point is not None and decimal != ",":
        return point
    if comma is not None and decimal != ".":
        return comma
    if decimal is None or (point is None and comma is None):
        raise NotANumber(f"{said}, which is not a number. Give a number.")
    raise NotANumber(
        f"{said}, which is not a number where the decimal mark is a {MARKS[decimal]}. "
        "Write it like the other numbers."
    )
