"""A block: labels down one column, and a column of values for each item."""

from collections.abc import Sequence

from jiim_xl.model.inputs import ITEM
from jiim_xl.model.problems import InputError, quoted
from jiim_xl.reading.grid import Anchor, Row
from jiim_xl.reading.tables.layout import (
    HEAD_ROWS,
    VALUE_WITHIN,
    HeadedColumns,
    Header,
    Layout,
    Vocabulary,
    is_value_of,
    units_in,
)
from jiim_xl.reading.tables.rows import Spreader
from jiim_xl.reading.text.cells import Cell, as_text, error_name, is_blank
from jiim_xl.reading.text.labels import is_later_spelling
from jiim_xl.reading.text.numbers import is_number
from jiim_xl.reading.text.units import states_unit


def read_block(layout: Layout, name_in: Vocabulary, notes: list[str]) -> HeadedColumns:
    column, rows = layout.start, _unmerged(layout)
    if layout.anchor:
        rows = _around(layout.anchor, rows, name_in, notes)
    elif len(rows) == HEAD_ROWS and not layout.is_range:
        raise InputError(
            f"its labels run down a column for {HEAD_ROWS} rows or more. "
            "For many items, put the labels across a header row and each item in a row."
        )
    names = {row[0]: name_in(_at(row, column)) for row in rows}
    named = [row for row in rows if names[row[0]] not in (None, ITEM)]
    # A title such as "Cost, EUR" must not shape a block whose other labels are our own.
    named = [row for row in named if not is_later_spelling(as_text(_at(row, column)))] or named
    values, beside = _columns(layout, named, name_in)
    if layout.grid.is_split_text:
        _check_not_split(named, values[0])
    above = [row for row in layout.head if named and row[0] < named[0][0] and not names.get(row[0])]
    titles = () if layout.anchor else tuple(as_text(c) for row in above for c in row[1] if c)

    def holds_value(row: Row) -> bool:
        # Ours may hold text too, such as its doubts.
        is_ours = bool(layout.anchor and named) and row[0] > named[0][0]
        return any(is_number(_at(row, at)) or (is_ours and _at(row, at)) for at in values)

    # Titles, section headings and the block's own heading have no number.
    rows = [row for row in rows if names[row[0]] or holds_value(row)]
    units = [units_in([_at(row, at) for row in rows]) for at in beside]
    headers = [
        Header(as_text(_at(row, column)), f"row {row[0]}", " ".join(filter(None, said)), (), titles)
        for row, *said in zip(rows, *units, strict=True)
    ]
    if above and len(values) > 1 and ITEM not in names.values() and not layout.is_range:
        headers.append(Header(ITEM, f"row {above[-1][0]}"))  # the columns' headings name the items
        rows.append(above[-1])
    return HeadedColumns(headers, [(at + 1, [_at(row, at) for row in rows]) for at in values], True)


def _at(row: Row, column: int) -> Cell:
    return row[1][column] if column < len(row[1]) else None


def _unmerged(layout: Layout) -> list[Row]:
    """The rows, with a value that is merged across several items' columns in each."""
    if not (merges := layout.grid.merges()):
        return layout.head
    width = max(len(cells) for _, cells in layout.head)
    spreader, rows = Spreader(merges, width), []
    shared = {at for _, cells in layout.head for at, cell in enumerate(cells) if is_number(cell)}
    for row in layout.head:
        cells = [_at(row, at) for at in range(width)]
        for at, (_, value) in spreader.covered(*row).items():
            if at in shared and is_number(value) and not is_blank(_at(row, layout.start)):
                cells[at] = value
        rows.append((row[0], cells))
    return rows


def _around(anchor: Anchor, rows: list[Row], name_in: Vocabulary, notes: list[str]) -> list[Row]:
    """The rows of our named range and any that touch it. Results may lie further off."""
    rows = [row for row in rows if not is_blank(_at(row, anchor.column))]
    numbers = {number for number, _ in rows}
    first, last = anchor.first_row, anchor.last_row
    while first - 1 in numbers:
        first -= 1
    while last + 1 in numbers:
        last += 1
    for row in rows:
        label = _at(row, anchor.column)
        has_value = is_number(_at(row, anchor.column + 1))
        if has_value and not first <= row[0] <= last and name_in(label):
            notes.append(
                f"{quoted(as_text(label))} in row {row[0]} is not used, as it stands apart from "
                f"the inputs in rows {first} to {last}."
            )
    return [row for row in rows if first <= row[0] <= last]


def _columns(layout: Layout, named: Sequence[Row], name_in: Vocabulary) -> tuple[range, list[int]]:
    """The columns that hold an item each, and those that may hold units."""
    first = layout.start + 1
    if layout.is_range:
        every = range(first, len(layout.head[0][1]))
        if not every:
            raise InputError("The range holds labels but no values. Extend it over the values.")
        remarks = [at for at in every if _are_remarks([_at(row, at) for row in named])]
        return range(first, max(set(every) - set(remarks), default=first) + 1), remarks

    def numbers(at: int) -> int:
        return sum(is_value_of(name_in(_at(row, layout.start)), _at(row, at)) for row in named)

    start = stop = first
    if layout.anchor:
        stop += 1
    else:
        within = range(first, first + VALUE_WITHIN)
        if not (most := max(map(numbers, within))):
            raise InputError("its labels have no numbers to their right. Put each value there.")
        start = stop = next(at for at in within if 2 * numbers(at) >= most)
    while numbers(stop):
        stop += 1
    beside = [*range(first, start), stop]
    if layout.start and all(len(as_text(_at(row, layout.start))) <= 2 for row in named):
        beside.append(layout.start - 1)  # the symbols are the labels, and words stand before them
    return range(start, stop), beside


def _are_remarks(cells: Sequence[Cell]) -> bool:
    """Whether `cells` are units or comments on the inputs, and not one item's values."""
    words = []
    for cell in cells:
        if not is_blank(cell):
            if not isinstance(cell, str) or is_number(cell) or error_name(cell):
                return False
            words.append(cell)
    return len(words) > 1 or any(map(states_unit, words))


def _check_not_split(named: Sequence[Row], value: int) -> None:
    """Refuse a line such as `demand,1,250`, where the number's comma has made two cells of it."""
    shortest = min(len(cells) for _, cells in named if len(cells) > value)
    for number, cells in named:
        if len(cells) > shortest and is_number(cells[value + 1]):
            raise InputError(
                f"row {number} has more values than other rows. If a number holds a comma, put it "
                "in quotation marks; otherwise give every row as many cells."
            )
