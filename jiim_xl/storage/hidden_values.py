"""The defined names that find our workbooks' sheets, and the values and doubts stored on them.

A value is JSON with named fields under a version, cut into cells down a column. Every format
that was ever released must stay readable: docs/formats.md lists them.
"""

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from jiim_xl.model.problems import Caution, InputError, Problem
from jiim_xl.remedies import worded

VERSION = 4
ITEMS_RANGE, SUPPLIERS_RANGE, COMPANY_RANGE = "jiim_items", "jiim_suppliers", "jiim_company"
TABLES_RANGE, COLUMNS_RANGE, ROW_TYPES_RANGE = "jiim_tables", "jiim_columns", "jiim_row_types"
PACKS_RANGE, PREPARED_RANGE, PLANNER_RANGE = "jiim_packs", "jiim_prepared", "jiim_planner"
HISTORY_RANGE, PURCHASES_RANGE, AS_READ_RANGE = "jiim_history", "jiim_purchases", "jiim_as_read"
NEEDED = "_needed"
"""After a hidden sheet's name, it marks the first sheet, so that a deletion shows."""

_PER_CELL = 25_000  # characters, which leaves room for escapes within a cell's 32,767
_EDGE = "|"  # so that no space at a cut is trimmed
_FIELDS = {
    Caution: ("text", "about", "unfit", "code"),
    Problem: ("message", "unreadable", "code", "about"),
}
"""The stored fields. Formats 2 and 3 hold them without their names, in this order."""

_Stored = Mapping[str, Any] | Sequence[Any]

DOUBTS_HEADER = "doubts (clear when settled)"
NOT_READ = "not read"
"""In place of a cell that could not be read. A blank would come back as not given."""
CARRIED = "source: "
"""Before the header of a column that is only carried along, so that it is not read twice."""

_UNFIT = " (saving not counted)"
_LINE = re.compile(rf"(?:(\w+)({re.escape(_UNFIT)})?: )?(.+?)(?: \[([a-z_]+)\])?$", re.MULTILINE)
_NO_INPUT = "item"


def as_cells(value: Mapping[str, Any]) -> Iterator[str]:
    text = json.dumps({"version": VERSION, **value}, separators=(",", ":"))
    for start in range(0, len(text), _PER_CELL):
        yield f"{_EDGE}{text[start : start + _PER_CELL]}{_EDGE}"


def from_cells(texts: Iterable[str], sheet: str) -> dict[str, Any]:
    try:
        stored = dict(json.loads("".join(text[1:-1] for text in texts if text.startswith(_EDGE))))
        version = int(stored.get("version", 0))
    except (ValueError, TypeError) as error:
        raise damaged(sheet) from error
    check_version(version)
    return stored


def check_version(version: int) -> None:
    if version > VERSION:
        raise InputError("a later version of jiim-xl wrote it. Upgrade jiim-xl to read it.")


def damaged(sheet: str) -> InputError:
    return InputError(
        f'what is stored on its sheet "{sheet}" has been changed and cannot be read. '
        + worded("Run jiim-xl prepare again.", "Press Plan a folder again.")
    )


def as_fields(finding: Caution | Problem) -> dict[str, Any]:
    return {name: getattr(finding, name) for name in _FIELDS[type(finding)]}


def stored_problem(stored: _Stored) -> Problem:
    return Problem(**_named(stored, _FIELDS[Problem]))


def stored_cautions(stored: Iterable[_Stored]) -> tuple[Caution, ...]:
    return tuple(Caution(**_named(each, _FIELDS[Caution])) for each in stored)


def _named(stored: _Stored, names: Sequence[str]) -> Mapping[str, Any]:
    return stored if isinstance(stored, Mapping) else dict(zip(names, stored, strict=False))


def doubts_as_text(doubts: Iterable[Caution]) -> str:
    return "\n".join(
        f"{d.about or _NO_INPUT}{_UNFIT * d.unfit}: {d.text}" + f" [{d.code}]" * bool(d.code)
        for d in doubts
    )


def doubts_in(text: str) -> list[Caution]:
    return [
        Caution(said, "" if about == _NO_INPUT else about, bool(unfit), code)
        for about, unfit, said, code in _LINE.findall(text.replace("\r", ""))
    ]
