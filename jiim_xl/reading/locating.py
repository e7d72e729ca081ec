"""Where a table stands in one file or many, and whether its records run in rows or in columns."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import chain, dropwhile, islice, pairwise, zip_longest
from pathlib import PurePosixPath
from typing import NamedTuple

import numpy as np

from jiim_xl.model.cost import Floats
from jiim_xl.model.inputs import ITEM
from jiim_xl.model.problems import InputError, quoted
from jiim_xl.reading.grid import Grid, Row
from jiim_xl.reading.kinds import DATE_PARTS, STOCKED, Kind, Role, Type
from jiim_xl.reading.naming import Naming, is_money, is_not_units
from jiim_xl.reading.tables.layout import (
    HEAD_ROWS,
    Layout,
    column_letters,
    find_layout,
    head_of,
    listed,
    named_grid,
    sheet_name,
)
from jiim_xl.reading.tables.rows import type_of
from jiim_xl.reading.text.cells import Cell, as_text, is_blank
from jiim_xl.reading.text.codes import plain_key
from jiim_xl.reading.text.dates import looks_like_date
from jiim_xl.reading.text.numbers import is_number, readings
from jiim_xl.reading.text.spellings import field_of
from jiim_xl.reading.text.words import is_term, mention
from jiim_xl.remedies import A_HEADER, remedy

_FEWEST_PERIODS = 3
_SERIAL = re.compile("[3-6][0-9]{4}")

_SAMPLE = 2000
"""Rows that are looked at to tell what a column holds. They cost about a hundredth of a second."""
DATE_IN_NAME = "Date in the name"
"""The header of the column that `with_dates_in_names` adds."""
_SURELY_SPLIT = 3
"""Known headers. No wrong separator gives as many, and trying one may take a tenth of a second."""
_TYPED = 30
"""Distinct values that decide a column's type."""


class Shape(NamedTuple):
    layout: Layout
    columns: dict[str, list[int]]
    """For each role, the columns that could have it."""
    periods: Mapping[int, Cell]
    """By column, the date that heads it. Empty where each row has its own date."""
    header_rows: int = 1
    items: Sequence[int] = ()
    """The columns that each hold one item's sales, under its code."""

    @property
    def header(self) -> list[str]:
        return list(map(as_text, self.layout.head[self.layout.start][1]))

    @property
    def is_dated(self) -> bool:
        return bool(self.columns.keys() & {Role.DATE, *DATE_PARTS} - {Role.YEAR})

    @property
    def is_complete(self) -> bool:
        is_counted = bool(self.items or Role.QUANTITY in self.columns)
        return bool(self.periods) or (self.is_dated and is_counted)


def find_sales(grids: Sequence[Grid], wanted: str | None, naming: Naming) -> Shape | None:
    """The grid's header of sales, or else the one that comes nearest.

    A text file's grids are its possible splits, and a workbook's are its sheets.
    """
    if wanted is not None:
        if grids[0].is_split_text:
            raise InputError("it is a text file, which has no sheets. Name only the file.")
        grids = [named_grid(grids, wanted)]
    shapes, errors = [], []
    for grid in grids:
        try:
            shapes += _shapes(grid, naming)
        except InputError as error:  # the wrong separator can make quotes look unbalanced
            errors.append(error)
        if grid.is_split_text and shapes and shapes[-1].is_complete and ITEM in shapes[-1].columns:
            break
    complete = [shape for shape in shapes if shape.is_complete]
    complete = [shape for shape in complete if not shape.layout.grid.hidden] or complete
    if len(complete) > 1 and not grids[0].is_split_text:
        sheets = listed([quoted(shape.layout.grid.name) for shape in complete])
        raise InputError(f"the sheets {sheets} could all hold sales. Name each one that does.")
    if complete:
        return max(complete, key=lambda shape: len(shape.columns) + len(shape.periods))
    if errors and not shapes:
        raise errors[0]
    return max(shapes, key=lambda shape: len(shape.columns), default=None)


def _shapes(grid: Grid, naming: Naming) -> list[Shape]:
    """The first complete header, or else those that come near."""
    head = head_of(grid)
    near: list[Shape] = []
    for start in range(len(head)):
        # Under a header that has a date, three dates in a row are a record.
        is_under = any(each.is_dated and len(each.columns) > 1 for each in near)
        shape = shape_of(Layout(grid, head, 0, False, start), naming, may_be_wide=not is_under)
        if shape.is_complete:
            return [shape]
        near += [shape] * bool(shape.columns)
    return near


def shape_of(layout: Layout, naming: Naming, *, may_be_wide: bool = True) -> Shape:
    """What the layout's header row says of a ledger."""
    cells, *rest = (row for _, row in layout.head[layout.start : layout.start + 2])
    below = rest[0] if rest else []
    columns = naming.columns(cells)
    shape = Shape(layout, columns, {})
    if naming.kind is not Kind.SALES:
        return shape
    if Role.OWED in columns and Role.QUANTITY not in columns and shape.is_dated:
        columns[Role.QUANTITY] = columns.pop(Role.OWED)  # a list of open orders
    is_a_pair = len(cells) == 2 and len(columns) == 1 and shape.is_dated
    if is_a_pair and _is_units(cells, below, columns):
        columns[Role.QUANTITY] = [1 - next(iter(columns.values()))[0]]
    if not shape.is_complete and may_be_wide:
        shape = _with_periods(shape, cells, below, naming)
    return shape if shape.is_complete else _with_items(shape, naming)


def period_in(cell: Cell, naming: Naming) -> Cell:
    """The date in the header of one period's column, such as Jan-25 in "Qty Jan-25"."""
    if isinstance(cell, str):
        if naming.leaves_out(cell):
            return None
        words = re.split(r"[ _]", cell)
        cell = " ".join(word for word in words if not is_term("beside_a_period", word))
    return cell if as_text(cell) and looks_like_date(cell) else None


def _with_items(shape: Shape, naming: Naming) -> Shape:
    """With each column of numbers as one item's sales, if the only other columns are dates."""
    if not shape.is_dated or shape.columns.keys() - {Role.DATE, *DATE_PARTS}:
        return shape
    known = {at for own in shape.columns.values() for at in own}
    rows = [cells for _, cells in shape.layout.head[shape.layout.start + 1 :]]
    items = []
    for at, text in enumerate(shape.header):
        if at in known or not text or naming.leaves_out(text) or mention("dimension", text):
            continue
        types = [type_of(cells[at]) for cells in rows if at < len(cells)]
        is_known = any(field_of(text, kind) for kind in (Kind.ITEMS, Kind.PURCHASES))
        if is_known or is_money(text) or types.count(Type.TEXT) > types.count(Type.NUMBER):
            return shape
        items.append(at)
    return shape._replace(items=items) if len(items) > 1 else shape


def _is_units(cells: list[Cell], below: list[Cell], columns: dict[str, list[int]]) -> bool:
    """Whether the one column beside the dates could be the quantity, whatever it is called."""
    other = 1 - next(iter(columns.values()))[0]
    return len(below) == 2 and is_number(below[other]) and not is_not_units(as_text(cells[other]))


def _with_periods(shape: Shape, cells: list[Cell], below: list[Cell], naming: Naming) -> Shape:
    days = {at: period_in(cell, naming) for at, cell in enumerate(cells)}
    periods: dict[int, Cell] = {at: day for at, day in days.items() if day} or _serial_dates(cells)
    under = [below[at] for at in periods if at < len(below)]
    is_a_record = any(looks_like_date(cell) and not is_number(cell) for cell in under)
    if len(periods) < _FEWEST_PERIODS or is_a_record:
        return shape
    columns = {role: [at for at in own if at not in periods] for role, own in shape.columns.items()}
    columns |= {role: [] for role in STOCKED}  # which are then the item's, and not a line's
    shape = shape._replace(columns={role: own for role, own in columns.items() if own})
    if sum(bool(as_text(cell).strip("-")) and not is_number(cell) for cell in under) < len(periods):
        return shape._replace(periods=periods)
    # Each period heads several columns, such as its quantity and its value.
    lower = naming.columns(below)
    if Role.QUANTITY not in lower:
        return shape
    chosen, period = {}, None
    for at, (upper, cell) in enumerate(zip_longest(cells, below)):
        period = period if is_blank(upper) else periods.get(at)
        if period and cell == below[lower[Role.QUANTITY][0]]:
            chosen[at] = period
    return shape._replace(columns=lower | shape.columns, periods=chosen, header_rows=2)


def _serial_dates(cells: list[Cell]) -> dict[int, Cell]:
    """Dates that have lost their format, known by being a week or a month apart."""
    numbers = {at: int(t) for at, t in enumerate(map(as_text, cells)) if _SERIAL.fullmatch(t)}
    gaps = {after - before for before, after in pairwise(numbers.values())}
    return dict(numbers) if gaps == {7} or gaps <= {28, 29, 30, 31} else {}


def say_lacking(shape: Shape | None) -> str:
    """Why these are no sales, and how to make them so."""
    roles = [Role.DATE] * (not (shape and shape.is_dated))
    roles += [Role.QUANTITY] * (not (shape and Role.QUANTITY in shape.columns))
    headers = f" Its headers are {listed([quoted(t) for t in shape.header if t])}." if shape else ""
    if shape and Role.DOCUMENT in shape.columns and roles == [Role.DATE]:
        headers += " If the dates are in a table of orders, export that too."
    how = " and ".join(remedy(A_HEADER, role, "Add" * (role == roles[0])) for role in roles)
    return (
        f"no header names the {' or the '.join(roles)} of the sales, and there is no column for "
        f"each month or week.{headers} {how}, or head such columns as in 2026-01 or 2026-W05."
    )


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
