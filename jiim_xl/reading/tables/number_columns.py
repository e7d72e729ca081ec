"""Columns of cells as numbers, with the decimal mark decided from all of them."""

import math
import re
from collections.abc import Sequence
from datetime import timedelta
from enum import IntEnum
from operator import ne
from types import NoneType
from typing import cast

import numpy as np
from numpy.typing import NDArray

from jiim_xl.model.cost import Floats
from jiim_xl.model.inputs import INPUTS
from jiim_xl.model.problems import InputError, Problem, Problems, shown
from jiim_xl.reading.text import labels
from jiim_xl.reading.text.cells import Cell, Formatted
from jiim_xl.reading.text.numbers import MARKS, currency_in, is_percentage, readings
from jiim_xl.reading.text.units import TIMES, Conversion, conversion, states_unit
from jiim_xl.reading.text.words import plain_words
from jiim_xl.remedies import worded

EITHER_MARK = "either_mark"
"""The code of a number that only --decimal can settle."""


class _Form(IntEnum):
    """What a cell says about the decimal mark."""

    NEUTRAL = 0
    POINT = 1
    COMMA = 2
    # As in 1.250 and 1,250. Until the file has been read, such a mark is taken for the decimal one.
    POINT_OR_THOUSANDS = 3
    COMMA_OR_THOUSANDS = 4


_SURE = {".": _Form.POINT, ",": _Form.COMMA}
_UNSURE = {".": _Form.POINT_OR_THOUSANDS, ",": _Form.COMMA_OR_THOUSANDS}
_OTHER = {".": ",", ",": "."}
_NOT_PLAIN = str.maketrans("", "", "0123456789eE+-\n")
_THREE_DIGITS = {mark: re.compile(rf"[{mark}][0-9]{{3}}(?![0-9])") for mark in MARKS}
_EITHER = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")

Forms = NDArray[np.int8]


class NumberColumn:
    """Takes a column's cells a batch at a time, and keeps only their numbers."""

    def __init__(self, label: labels.Label, *, in_formula: bool = False) -> None:
        self.label = label
        self.shown_in: dict[str, list[int]] = {}
        """The cells that carry each unit or currency, in their text or their number format."""
        self._in_formula = in_formula
        self._count = 0
        self._numbers: list[Floats] = []
        self._forms: list[Forms] = []
        self._has_marks = False
        self._percentages: list[int] = []
        self._problems: dict[int, str] = {}
        self._undecided: set[int] = set()

    def add(self, cells: Sequence[Cell]) -> None:
        types = set(map(type, cells))
        numbers, forms = _plain(cells, types) or self._one_by_one(cells)
        if Formatted in types:
            for at, cell in enumerate(cells, self._count):
                if isinstance(cell, Formatted) and cell.unit:
                    self.shown_in.setdefault(cell.unit, []).append(at)
        self._has_marks |= str in types
        self._numbers.append(numbers)
        self._forms.append(forms)
        self._count += len(cells)

    def votes(self, mark: str) -> int:
        """How many cells are numbers only if `mark` is the decimal mark."""
        return sum(int(np.count_nonzero(forms == _SURE[mark])) for forms in self._forms)

    def mark_beside_thousands(self) -> str | None:
        """The decimal mark, where counts such as 866 and 1,797 show the other to be thousands'.

        Three decimals would hardly be all that a column has, beside bare numbers in the hundreds.
        """
        numbers, forms = np.concatenate(self._numbers), np.concatenate(self._forms)
        bare = np.abs(numbers[(forms == _Form.NEUTRAL) & ~np.isnan(numbers)])
        marks = [mark for mark in MARKS if np.count_nonzero(forms == _UNSURE[mark]) > 1]
        in_hundreds = len(bare) > 1 and 100 <= bare.max() < 1000
        return _OTHER[marks[0]] if in_hundreds and len(marks) == 1 else None

    def finish(self, decimal: str | None, *, stated: bool = False) -> tuple[Floats, Problems]:
        """The values in the input's own unit. `stated` says that the user gave `decimal`."""
        numbers = np.concatenate(self._numbers) if len(self._numbers) > 1 else self._numbers[0]
        if self._has_marks:
            self._settle_mark(numbers, decimal, stated)
        if self.label.conversion.words or self.shown_in:
            numbers = self._converted(numbers)
        if self._problems:
            numbers[list(self._problems)] = np.nan
        return numbers, {
            at: Problem(why, True, EITHER_MARK * (at in self._undecided))
            for at, why in self._problems.items()
        }

    def conversion_for(self, shown_unit: str) -> Conversion | None:
        """For cells shown in a unit of their own. None if it is unknown or against the header."""
        header, unit = self.label.conversion, INPUTS[self.label.name].unit
        if not states_unit(shown_unit):
            return header
        own = conversion(plain_words(shown_unit), unit)
        if own is None or (own.period and header.period not in ("", own.period)):
            return None
        if (own.period and header.period) or (own.words == header.words and not own.period):
            return header
        return own._replace(times=own.times * header.times, over=max(own.over, header.over))

    def _converted(self, numbers: Floats) -> Floats:
        header = self.label.conversion
        times, over = np.full((2, len(numbers)), [[header.times], [header.over]], float)
        for shown_unit, cells in self.shown_in.items():
            own = self.conversion_for(shown_unit) or header
            times[cells], over[cells] = own.times, own.over
        over[self._percentages] = 1
        if header.percent:
            for at in np.flatnonzero((numbers > 0) & (numbers < 1)).tolist():
                over[at] = 1 if labels.is_surely_a_share(self.label.name, numbers[at]) else over[at]
            self._doubt_fractions(np.where(over == 1, np.nan, numbers))
        with np.errstate(over="ignore"):
            converted: Floats = numbers * times / over
        return converted

    def _one_by_one(self, cells: Sequence[Cell]) -> tuple[Floats, Forms]:
        unconverted = labels.Label(self.label.name)
        is_time = INPUTS[self.label.name].unit in TIMES
        numbers, forms = [], []
        for at, cell in enumerate(cells, self._count):
            form, mark = _Form.NEUTRAL, None
            if isinstance(cell, str) or (is_time and isinstance(cell, timedelta)):
                duration = labels.as_duration(cell) if is_time else None
                shown_unit = currency_in(str(cell))
                if isinstance(duration, Formatted):
                    cell, shown_unit = self._in_header_unit(duration)
                else:
                    form, mark = _form(str(cell))
                if shown_unit:
                    self.shown_in.setdefault(shown_unit, []).append(at)
            try:
                numbers.append(labels.read_value(unconverted, cell, mark))
            except InputError as error:
                numbers.append(math.nan)
                self._problems[at], form = str(error), _Form.NEUTRAL
            forms.append(form)
            if is_percentage(cell):
                self._percentages.append(at)
        return np.array(numbers), np.array(forms, np.int8)

    def _in_header_unit(self, duration: Formatted) -> tuple[float, str]:
        """A cell's own "3 weeks" wins over a header's days."""
        own = conversion(duration.unit.split(), INPUTS[self.label.name].unit)
        if own is None or not self.label.conversion.period:
            return duration, duration.unit
        return duration * own.times / own.over / self.label.factor, ""

    def _settle_mark(self, numbers: Floats, decimal: str | None, stated: bool) -> None:
        name, forms = self.label.name, np.concatenate(self._forms)
        against = np.flatnonzero(forms == _SURE[_OTHER[decimal]]).tolist() if decimal else []
        for at in against:
            self._problems[at] = (
                f"{name} reads as {shown(numbers[at])} only with a decimal "
                f"{MARKS[_OTHER[decimal or '.']]}, but the decimal mark of this file is a "
                f"{MARKS[decimal or '.']}. Write it like the other numbers."
            )
        # A column that breaks the file's rule in one cell may do so where it cannot be seen.
        trusted = decimal is not None and (stated or not against)
        how = worded("Add --decimal point or --decimal comma.", "Write it as a plain number.")
        for mark, form in _UNSURE.items():
            unsure = np.flatnonzero(forms == form)
            thousands = np.round(numbers[unsure] * 1000, 2)
            if not trusted:
                self._undecided.update(unsure.tolist())
                for at, other in zip(unsure.tolist(), thousands.tolist(), strict=True):
                    self._problems[at] = (
                        f"{name} could be {shown(other)} or {shown(numbers[at])}, as nothing "
                        f"shows whether its {MARKS[mark]} is the decimal mark. {how}"
                    )
            elif mark != decimal:
                numbers[unsure] = thousands

    def _doubt_fractions(self, bare: Floats) -> None:
        """Under "(%)", 0.2 is more often 20% that lost its format than a fifth of a percent."""
        name = self.label.name
        is_small = name == "out_of_control_prob" or (name == "interest_rate" and (bare >= 1).any())
        if is_small and not self._in_formula:  # which is not told how a cell is shown
            return
        for at in np.flatnonzero((bare > 0) & (bare < 1)).tolist():
            self._problems.setdefault(at, labels.percent_in_doubt(name, bare[at]))


def decimal_mark(columns: Sequence[NumberColumn]) -> str | None:
    """The mark that most cells need, if any cell needs one."""
    votes = {mark: sum(column.votes(mark) for column in columns) for mark in MARKS}
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def _form(text: str) -> tuple[_Form, str | None]:
    """What the text says of the decimal mark, and the mark to read it with for now."""
    point, comma = readings(text)
    if point == comma:
        return _Form.NEUTRAL, None
    if point is None or comma is None:
        mark = "." if comma is None else ","
        return _SURE[mark], mark
    mark = "." if abs(point) < abs(comma) else ","
    return _UNSURE[mark], mark


def _plain(cells: Sequence[Cell], types: set[type]) -> tuple[Floats, Forms] | None:
    """The quick way, for a batch of nothing but blanks and numbers as a program writes them."""
    forms = np.zeros(len(cells), np.int8)
    if types <= {float, Formatted, NoneType}:
        has_nan = any(map(ne, cells, cells))  # which would pass for a blank
        return None if has_nan else (np.array(cells, float), forms)
    if types != {str}:
        return None
    texts = cast("Sequence[str]", cells)
    joined = "\n".join(texts)
    mark = "," if "," in joined else "."
    if joined.translate(_NOT_PLAIN).strip(mark) or joined.count("\n") >= len(texts):
        return None
    pointed = joined.replace(",", ".").split("\n") if mark == "," else texts
    try:
        if all(texts):
            numbers = np.fromiter(map(float, pointed), float, len(texts))
        else:
            numbers = np.array([float(text) if text else math.nan for text in pointed])
    except ValueError:
        return None
    if mark not in joined:
        return numbers, forms
    forms[np.array([mark in text for text in texts])] = _SURE[mark]
    if _THREE_DIGITS[mark].search(joined):
        forms[[at for at, text in enumerate(texts) if _EITHER.fullmatch(text)]] = _UNSURE[mark]
    return numbers, forms
