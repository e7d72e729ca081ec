"""The component that the Basic macros call. It converts between Calc's values and ours."""

from __future__ import annotations

import itertools
import json
import re
import struct
import sys
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from threading import Timer
from typing import Any

import unohelper
from com.sun.star.script import ArrayWrapper
from com.sun.star.sheet import XFunctionAccess
from com.sun.star.util.NumberFormat import DATE

from .link import Link, SolverError

_EXPLAINERS = ("JIIM_CHECK", "JIIM_WHY", "drive_buttons")
_NEEDS = json.loads(Path(__file__).with_name("needs.json").read_bytes())
# One for the office, however many components Basic asks for.
_LINK = Link(**json.loads(Path(__file__).with_name("link.json").read_bytes()))
_SENT: dict[str, tuple[Any, ...]] = {}
_TIMERS: list[Timer] = []
_MOST_KEPT = 16
_SECONDS_BETWEEN_LOOKS = 0.25
_VERSIONS = itertools.count()

# Calc nests up to 400 cells that depend on one another, and each takes a few frames here.
sys.setrecursionlimit(max(sys.getrecursionlimit(), 4000))

_ERROR_NAMES = {
    503: "#NUM!",
    519: "#VALUE!",
    521: "#NULL!",
    524: "#REF!",
    525: "#NAME?",
    532: "#DIV/0!",
    32767: "#N/A",
}
# Calc keeps an error as a NaN with the error's code in its low bits.
_ERRORS = {
    name: struct.unpack("d", struct.pack("Q", 0x7FF8 << 48 | code))[0]
    for code, name in _ERROR_NAMES.items()
    if name in ("#NUM!", "#VALUE!", "#N/A")
}
# The smallest sheet of any file format. A range this long or wide means "all that there is".
_WHOLE_COLUMN = 65536
_WHOLE_ROW = 256
# An address whose last cell lies short of both, up to $HZ$9999.
_ENDS_EARLY = re.compile(r"\$[A-H]?[A-Z]\$\d{1,4}$")


class Calls(unohelper.Base, XFunctionAccess):  # type: ignore[misc]
    """Answers each call. The interface is a stock one, so no type library is needed."""

    def __init__(self, context: Any) -> None:
        """LibreOffice passes its context, which is not needed."""

    def callFunction(self, name: str, given: tuple[Any, ...]) -> object:
        if name == "later":  # Basic has no timer, and the menu needs one to look at its job again.
            return _call_later(*given)
        ranges = {
            place: each.getCellRange()
            for place, each in enumerate(given)
            if not isinstance(each, (tuple, str, int, float))
        }
        subject = name
        if name == "JIIM_WHY" and given:
            subject = str(ranges[0].getDataArray()[0][0] if 0 in ranges else given[0]).upper()
        is_table = subject in _NEEDS["tables"] or f"JIIM_{subject}" in _NEEDS["tables"]
        ranges = {place: _used_part(cells, is_table) for place, cells in ranges.items()}
        zero = None
        if ranges and name in _NEEDS["dates"]:
            day = _document(ranges[min(ranges)]).NullDate
            zero = date(day.Year, day.Month, day.Day)
        try:
            return _to_calc(_call(name, given, ranges, zero, is_table))
        except SolverError as error:
            return str(error) if name in _EXPLAINERS else _to_calc("#N/A")


def _call_later(poster: Any = None, listener: Any = None) -> object:
    """Replace the call that is due. Without arguments, as LibreOffice closes, just cancel it."""
    while _TIMERS:
        _TIMERS.pop().cancel()
    if poster:
        _TIMERS.append(Timer(_SECONDS_BETWEEN_LOOKS, poster.addCallback, (listener, None)))
        _TIMERS[0].start()
    return ""


def _call(name: str, given: Any, ranges: dict[int, Any], zero: date | None, is_table: bool) -> Any:
    """Tables are sent as TABLES in jiim_xl.addins.arguments describes."""
    # All are read first, as reading one can calculate another JIIM_ cell.
    data = {place: cells.getDataArray() for place, cells in ranges.items()}
    arguments = [None if place in ranges else _from_calc(each) for place, each in enumerate(given)]
    lines = ["jiim tables"]
    if len(_SENT) > _MOST_KEPT:
        _SENT.clear()
    for place, cells in ranges.items():
        if is_table and len(data[place]) * len(data[place][0]) > 1:
            address, formats = cells.AbsoluteName, list(_formats(cells))
            if _SENT.get(address, ())[1:] == (data[place], formats, zero):
                lines.append(f"{place}\t{address}\t{_SENT[address][0]}")
                continue
            _SENT[address] = next(_VERSIONS), data[place], formats, zero
            lines += [f"{place}\t{address}\t{_SENT[address][0]}", *formats]
        arguments[place] = _read(cells, data[place])
    answer = _LINK.call(name, arguments + ["\n".join(lines)] * is_table, zero)
    if not is_table or answer != "jiim: send again":
        return answer
    _SENT.clear()
    return _call(name, given, ranges, zero, is_table)


def _from_calc(value: Any) -> object:
    """A value or an array that a formula spells out or calculates, with None for a blank."""
    if isinstance(value, tuple):
        return [[_from_calc(cell) for cell in row] for row in value]
    return (value or None) if isinstance(value, str) else float(value)


def _document(cells: Any) -> Any:
    """A sheet's forms are its only way to its document. ThisComponent may be another one."""
    return cells.getSpreadsheet().getDrawPage().getForms().getParent()


def _formats(cells: Any) -> Iterator[str]:
    whole, known = cells.getRangeAddress(), _document(cells).getNumberFormats()
    for alike in cells.getUniqueCellFormatRanges():
        if alike.NumberFormat:  # 0 is General
            shown = known.getByKey(alike.NumberFormat)
            # The letters of a date's format differ with the language.
            code = "yyyy-mm-dd" if shown.Type & DATE else shown.FormatString
            for part in alike.getRangeAddresses():
                top, left = part.StartRow - whole.StartRow, part.StartColumn - whole.StartColumn
                height, width = part.EndRow - part.StartRow, part.EndColumn - part.StartColumn
                yield f"{top}\t{left}\t{height + 1}\t{width + 1}\t{code}"


def _to_calc(answer: Any) -> object:
    """An answer as Basic takes it, with true errors."""
    if isinstance(answer, list):
        # Calc takes a two-dimensional array, which Basic makes of rows that are so wrapped.
        return ArrayWrapper(True, tuple(tuple(_ERRORS.get(v, v) for v in row) for row in answer))
    return _ERRORS.get(answer, answer)


def _read(cells: Any, data: Any) -> object:
    """One value or a list of rows, with None for a blank and an error by its name."""
    rows = []
    for r, values in enumerate(data):
        row = [None if value == "" else value for value in values]
        if None in values:
            for c, value in enumerate(values):
                if value is None:
                    row[c] = _ERROR_NAMES.get(cells.getCellByPosition(c, r).getError(), "#VALUE!")
        rows.append(row)
    return rows[0][0] if len(rows) == len(rows[0]) == 1 else rows


def _used_part(cells: Any, is_table: bool) -> Any:
    """Tables and whole columns or rows, as far as the sheet is used. Others keep their shape."""
    # A text crosses UNO sooner than a struct.
    if not is_table and _ENDS_EARLY.search(cells.AbsoluteName):
        return cells
    area = cells.getRangeAddress()
    last_row, last_column = area.EndRow - area.StartRow, area.EndColumn - area.StartColumn
    cursor = cells.getSpreadsheet().createCursor()
    cursor.gotoEndOfUsedArea(False)
    used = cursor.getRangeAddress()
    if is_table or last_row + 1 >= _WHOLE_COLUMN:
        last_row = max(0, min(last_row, used.EndRow - area.StartRow))
    if is_table or last_column + 1 >= _WHOLE_ROW:
        last_column = max(0, min(last_column, used.EndColumn - area.StartColumn))
    return cells.getCellRangeByPosition(0, 0, last_column, last_row)
