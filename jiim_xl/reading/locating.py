"""A table as it stands in one file or many, before anything is known of what it holds."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import chain, dropwhile, islice
from pathlib import PurePosixPath

import numpy as np

from jiim_xl.model.cost import Floats
from jiim_xl.model.problems import InputError
from jiim_xl.reading.grid import Grid, Row
from jiim_xl.reading.kinds import Kind, Role, Type
from jiim_xl.reading.naming import Naming
from jiim_xl.reading.shapes import shape_of
from jiim_xl.reading.tables.layout import (
    HEAD_ROWS,
    Layout,
    column_letters,
    find_layout,
    head_of,
    sheet_name,
)
from jiim_xl.reading.tables.mending import type_of
from jiim_xl.reading.text.cells import Cell, as_text, is_blank
from jiim_xl.reading.text.codes import plain_key
from jiim_xl.reading.text.dates import looks_like_date
from jiim_xl.reading.text.numbers import readings

_SAMPLE = 2000
"""Rows that are looked at to tell what a column holds. They cost about a hundredth of a second."""
DATE_IN_NAME = "Date in the name"
"""The header of the column that `with_dates_in_names` adds."""
_SURELY_SPLIT = 3
"""Known headers. No wrong separator gives as many, and trying one may take a tenth of a second."""
_TYPED = 30
"""Distinct values that decide a column's type."""


@dataclass(eq=False)
class Table:
    """Files with the same headers are one table, whose rows are numbered on through them."""

    parts: list[tuple[str, Layout]]
    """Each file's name, and where the header is."""
    starts: list[int] = field(default_factory=lambda: [0])
    """What is added to the row numbers of each part that has been read."""

    @property
    def file(self) -> str:
        return self.parts[0][0]

    @property
    def name(self) -> str:
        more = len(self.parts) - 1
        return self.part_name(0) + f" and {more:,} more like it" * bool(more)

    def part_name(self, at: int) -> str:
        return sheet_name(self.parts[at][0], self.parts[at][1].grid)

    @cached_property
    def layout(self) -> Layout:
        first = self.parts[0][1]
        whole = replace(first.grid, rows=self._rows)
        return first._replace(grid=whole) if self.parts[1:] else first

    @cached_property
    def header(self) -> list[str]:
        return header_of(self.parts[0][1])

    @cached_property
    def sample(self) -> list[list[str]]:
        """Each column's first cells, as text."""
        width = len(self.header)
        rows = (cells for _, cells in self.records() if any(cells))
        if self.layout.grid.is_split_text:
            rows = (cells for cells in rows if not any(cells[width:]))
        padded = [[*cells[:width], *[""] * (width - len(cells))] for cells in islice(rows, _SAMPLE)]
        return [list(map(as_text, cells)) for cells in zip(*padded, strict=True)] or [[]] * width

    @cached_property
    def types(self) -> list[Type | None]:
        """What most of each column's cells are; None for a column with no values."""
        found = []
        for cells in self.sample:
            types = list(filter(None, map(type_of, islice(dict.fromkeys(cells), _TYPED))))
            found.append(max(Type, key=types.count) if types else None)
        return found

    @property
    def is_sampled_whole(self) -> bool:
        return len(self.sample[0]) < _SAMPLE

    def is_unique(self, at: int) -> bool:
        """Whether the column could be the table's key. A stray repeat does not rule that out."""
        cells = self.sample[at]
        if self.parts[1:]:  # a copy of a file repeats whole rows
            cells = [row[at] for row in set(zip(*self.sample, strict=True))]
        filled = list(filter(None, cells))
        return len(set(filled)) > 0.95 * len(filled) > 0.5 * len(cells)

    def values(self, at: int) -> list[str]:
        """All of a column's cells, as text."""
        if self.is_sampled_whole:
            return self.sample[at]
        return [as_text(cells[at]) for _, cells in self.records() if at < len(cells)]

    def numbers(self, at: int, most: int = _SAMPLE) -> Floats:
        """A column's first numbers, under either decimal mark; NaN for other cells."""
        either = map(readings, self.sample[at][:most])
        return np.array([comma if point is None else point for point, comma in either], float)

    def records(self) -> Iterator[Row]:
        header_row = self.layout.head[self.layout.start][0]
        return dropwhile(lambda row: row[0] <= header_row, self.layout.grid.rows())

    def place(self, number: int) -> str:
        """Such as "row 14", with its file where there are several."""
        at = max(bisect_left(self.starts, number) - 1, 0)
        of_file = f" of {self.part_name(at)}" * (len(self.parts) > 1)
        return f"row {number - self.starts[at]}{of_file}"

    def _rows(self) -> Iterator[Row]:
        start = 0
        for at, (_, layout) in enumerate(self.parts):
            self.starts[at : at + 1] = [start]
            header_row, number = layout.head[layout.start][0] if at else -1, 0
            for number, cells in layout.grid.rows():
                if number > header_row:
                    yield start + number, cells
            start += number


def with_dates_in_names(parts: list[tuple[str, Layout]]) -> list[tuple[str, Layout]]:
    """The files or sheets, each with a column for the date in its name, if all names have one."""
    dates = []
    for file, layout in parts:
        path = PurePosixPath(file)
        words = (re.findall(r"\d+|[^\W\d_]+", name) for name in (layout.grid.name, path.stem, file))
        texts = ("-".join(w for w in each if w.isdigit() or looks_like_date(w)) for each in words)
        dates.append(next(filter(looks_like_date, texts), ""))
    if not all(dates) or len(set(dates)) < 2:
        return parts
    return [(file, _dated(layout, day)) for (file, layout), day in zip(parts, dates, strict=True)]


def _dated(layout: Layout, day: str) -> Layout:
    header_row, header = layout.head[layout.start]

    def dated(row: Row) -> Row:
        (number, cells), width = row, len(header)
        if number < header_row or all(map(is_blank, cells[1:])):
            return row
        added = [*[""] * (width - len(cells)), day if number > header_row else DATE_IN_NAME]
        return number, [*cells[:width], *added, *cells[width:]]

    grid = replace(layout.grid, rows=lambda: map(dated, layout.grid.rows()))
    return layout._replace(grid=grid, head=list(map(dated, layout.head)))


def header_of(layout: Layout) -> list[str]:
    """The header's texts, or a block's labels."""
    if layout.is_block:
        return [as_text(c[layout.start]) for _, c in layout.head if layout.start < len(c)]
    return list(map(as_text, layout.head[layout.start][1]))


def locate(grids: Sequence[Grid], mapping: Mapping[str, str]) -> Layout | None:
    """The table on a sheet, or in the best split of a text file, in any language."""
    namings = [Naming(mapping, kind=kind) for kind in (Kind.ITEMS, Kind.SALES, Kind.PURCHASES)]
    found, errors = list[Layout](), []
    for grid in grids:
        try:
            found += filter(None, [_layout(grid, namings)])
        except InputError as error:  # the wrong separator can make quotes look unbalanced
            errors.append(error)
        if found and found[-1].names >= _SURELY_SPLIT and not found[-1].is_block:
            break
    if errors and not any(layout.names for layout in found):
        raise errors[0]

    def merit(layout: Layout) -> tuple[int, bool, int]:
        if layout.is_block:
            return layout.names, True, 0
        number, cells = layout.head[layout.start]
        return layout.names, number > 0, len(cells)

    return max(found, key=merit, default=None)


def _layout(grid: Grid, namings: Sequence[Naming]) -> Layout | None:
    """Find the header: the row that names the most, of the wide rows of words above the numbers."""
    head = head_of(grid)
    filled = [sum(not is_blank(cell) for cell in cells) for _, cells in head]
    if max(filled, default=0) < 2:
        return None
    usual = sorted(filled)[len(filled) * 3 // 4]
    best: Layout | None = None
    for start, (_, cells) in enumerate(head[:-1] or head):
        if filled[start] < 2 or 2 * filled[start] < usual:
            continue
        names = {name for each in namings for c in cells if (name := each.name_or_role_in(c))}
        layout = Layout(grid, head, len(names), False, start)
        has_values = any(type_of(cell) in (Type.NUMBER, Type.DATE) for cell in cells)
        if has_values and not (best and best.names > 1) and shape_of(layout, namings[1]).periods:
            return layout._replace(names=layout.names + 2)
        if has_values and (best or len(names) > 1):
            best = best or layout
            break
        is_better = best is None or (layout.names > max(best.names, 1) and best.names < 3)
        if is_better and not has_values:
            best = layout
    if len(head) < HEAD_ROWS and not (best and best.names > 2):
        block = find_layout(grid, partial(_label_in, namings[0]))
        if block and block.is_block and block.names > (best.names if best else 0):
            return block
    return best or _with_letters(grid, head)


def _label_in(naming: Naming, cell: Cell) -> str | None:
    """What a label among the company's figures names. A bare symbol is more likely a code."""
    text = plain_key(as_text(cell))
    return text if text == Role.TODAY else naming.name_in(cell) if len(text) > 2 else None


def _with_letters(grid: Grid, head: list[Row]) -> Layout:
    """The table with its columns' letters for a header, as it has none."""
    width = max(len(cells) for _, cells in head)
    letters: list[Cell] = [f"Column {column_letters(at)}" for at in range(width)]
    headed = replace(grid, rows=lambda: chain([(0, letters)], grid.rows()))
    return Layout(headed, [(0, letters), *head], 0, False, 0)
