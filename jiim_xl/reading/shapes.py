"""Where a grid's sales are: a row for each record, or a column for each period or item."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise, zip_longest
from typing import NamedTuple

from jiim_xl.model.inputs import ITEM
from jiim_xl.model.problems import InputError, quoted
from jiim_xl.reading.grid import Grid
from jiim_xl.reading.kinds import DATE_PARTS, STOCKED, Kind, Role, Type
from jiim_xl.reading.naming import Naming, is_money, is_not_units
from jiim_xl.reading.tables.layout import Layout, head_of, listed, named_grid
from jiim_xl.reading.tables.mending import type_of
from jiim_xl.reading.text.cells import Cell, as_text, is_blank
from jiim_xl.reading.text.dates import looks_like_date
from jiim_xl.reading.text.numbers import is_number
from jiim_xl.reading.text.spellings import field_of
from jiim_xl.reading.text.words import is_term, mention
from jiim_xl.remedies import A_HEADER, remedy

_FEWEST_PERIODS = 3
_SERIAL = re.compile("[3-6][0-9]{4}")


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
