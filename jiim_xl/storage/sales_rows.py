"""A cleaned History as rows of cells, and back, exactly. Workbooks keep this form for ever.

A few labelled rows give the period and the notes. Then each item has a row: its code, its cautions,
and its sales as text, `day:quantity` with days counted from the period's first.
"""

import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np

from jiim_xl.demand.calendar import PERIODS, Calendar, shown_day
from jiim_xl.demand.history import Adjustments, History
from jiim_xl.model.problems import Doubts, InputError
from jiim_xl.remedies import worded
from jiim_xl.storage.hidden_values import VERSION, as_fields, check_version, stored_cautions

MARK = "Sales history, stored by jiim-xl"
"""The first cell."""

_HEADER = ["code", "cautions", "sales, as days from the first:units"]
_AVERAGES = "averages among the inputs"
_ADJUSTED: dict[str, type] = {"items": np.intp, "first": np.int64, "last": np.int64}
_ADJUSTED |= {"extra_units": np.float64, "sales_factor": np.float64}
"""The stored fields of the adjustments. Each has a labelled row, if there are any."""
_PER_CELL = 1000  # entries, which at 32 characters each stay within a cell's 32,767


def stored_rows(history: History, *, has_averages: bool) -> Iterator[list[str]]:
    """Every cell is a text, and must be written as one.

    A workbook `has_averages` if it shows the sales' averages in the cells of its inputs.
    """
    calendar = history.calendar
    yield [MARK, "To change it, run jiim-xl prepare again."]
    yield ["version", str(VERSION)]
    yield [_AVERAGES, "yes" if has_averages else "no"]
    yield ["first", shown_day(calendar.first)]
    yield ["last", shown_day(calendar.last)]
    yield ["covers", calendar.covers, str(calendar.step)]
    yield ["periods start", *_in_cells(list(map(str, (calendar.edges - calendar.first).tolist())))]
    yield ["notes", *history.notes]
    for name in _ADJUSTED if len(history.adjustments.items) else ():
        values = getattr(history.adjustments, name).tolist()
        yield [f"adjustments: {name}", *_in_cells(list(map(repr, values)))]
    yield list(_HEADER)
    days, quantities = (history.days - calendar.first).tolist(), history.quantities.tolist()
    sales = [
        f"{day}:{sold!r}".removesuffix(".0") for day, sold in zip(days, quantities, strict=True)
    ]
    for at, code in enumerate(history.codes):
        doubts = list(map(as_fields, history.doubts.get(at, ())))
        cautions = json.dumps(doubts, ensure_ascii=False) if doubts else ""
        yield [code, cautions, *_in_cells(sales[history.starts[at] : history.starts[at + 1]])]


def _in_cells(entries: list[str]) -> list[str]:
    """An item with no code and no sales must not be an empty row, which a reader would skip."""
    cells = [" ".join(entries[at : at + _PER_CELL]) for at in range(0, len(entries), _PER_CELL)]
    return cells or ["none"]


def has_averages(rows: Iterable[Sequence[str]]) -> bool:
    """As it was given to `stored_rows`. In formats 2 and 3 it always holds."""
    return not any(list(row[:2]) == [_AVERAGES, "no"] for row in islice(rows, 3))


def read_stored(rows: Iterable[Sequence[str]]) -> History:
    """`rows` start with the one that holds MARK."""
    texts = [list(row) for row in rows if any(row)]
    said = {row[0]: row[1] for row in texts[:3] if row[1:]}
    check_version(int(said["version"]) if said.get("version", "").isdecimal() else 0)
    try:
        return _from_texts(texts)
    except (ValueError, LookupError, TypeError, OverflowError) as error:
        raise InputError(
            "its stored sales have been changed and cannot be read. "
            + worded("Run jiim-xl prepare again.", "Press Plan a folder again.")
        ) from error


def _from_texts(rows: list[list[str]]) -> History:
    start = [row[0] for row in rows].index(_HEADER[0])
    said = {row[0]: row[1:] for row in rows[:start]}
    first, last = (int(np.datetime64(said[end][0], "D").astype(int)) for end in ("first", "last"))
    edges = first + np.array(" ".join(said["periods start"]).split(), np.int64)
    covers = PERIODS[PERIODS.index(said["covers"][0])]
    calendar = Calendar(covers, int(said["covers"][1]), edges, first, last)

    items = rows[start + 1 :]
    sales = [" ".join(row[2:]).replace("none", "").replace(":", " ").split() for row in items]
    days, quantities = np.array([each for own in sales for each in own], float).reshape(-1, 2).T
    doubts: Doubts = {
        at: stored_cautions(json.loads(row[1])) for at, row in enumerate(items) if row[1]
    }
    in_order = first <= edges[0] and edges[-1] <= last + 1 and (np.diff(edges) > 0).all()
    within = ((days >= 0) & (days <= last - first) & np.isfinite(quantities)).all()
    if not (in_order and within and calendar.step > 0) or any(len(own) % 2 for own in sales):
        raise ValueError("A date or a quantity is out of range.")
    adjusted: dict[str, Any] = {
        name: np.array(" ".join(said.get(f"adjustments: {name}", ())).split(), kind)
        for name, kind in _ADJUSTED.items()
    }
    if len(set(map(len, adjusted.values()))) > 1:
        raise ValueError("An adjustment lacks a value.")
    return History(
        [row[0] for row in items],
        calendar,
        np.cumsum([0, *(len(own) // 2 for own in sales)]),
        first + days.astype(np.int64),
        quantities.copy(),
        doubts,
        tuple(filter(None, said["notes"])),
        adjustments=Adjustments(**adjusted),
    )
