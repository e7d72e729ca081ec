"""A table: a header, then a row for each item among whatever else people leave there."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import dropwhile
from typing import TypeVar

import numpy as np

from jiim_xl.model.cost import Flags, Positions
from jiim_xl.model.inputs import ITEM
from jiim_xl.model.problems import InputError, quoted
from jiim_xl.reading.grid import MOST_CELLS, Merge, Row, past_limit
from jiim_xl.reading.kinds import Type
from jiim_xl.reading.tables.layout import (
    HeadedColumns,
    Header,
    Layout,
    Vocabulary,
    column_letters,
    units_in,
)
from jiim_xl.reading.tables.totals import ONLY_TOTAL
from jiim_xl.reading.text.cells import UNCALCULATED, Cell, as_text, error_name, is_blank
from jiim_xl.reading.text.dates import looks_like_date
from jiim_xl.reading.text.numbers import is_number
from jiim_xl.reading.text.units import is_unit, states_unit
from jiim_xl.reading.text.words import is_term, plain_words
from jiim_xl.remedies import worded

_Value = TypeVar("_Value")

Holds = Type | frozenset[str] | None
"""What a column's cells are: of a type, or one of a few texts; None if nothing shows."""

_MOSTLY_UNITS = 3  # with more texts than this, one may be a unit that we lack

UNIT_ROW = "it gives the units"
TOTALS = "totals"
NO_ITEM = "no item and no input"

# Fewer could be chance, such as the classes "A" and "C".
_HEADER_NAMES = 3
_RULE = re.compile(r"[-=_+:`\s]*")


def rows_above(repeats: Flags) -> Positions:
    """Each row's own position or, where it `repeats`, that of the last row that does not."""
    return np.maximum.accumulate(np.arange(len(repeats)) * ~repeats)


def filled_down(cells: Sequence[_Value], repeats: Sequence[bool]) -> list[_Value]:
    return [cells[at] for at in rows_above(np.array(repeats, bool)).tolist()]


class Spreader:
    """Takes a grid's rows from the top, and says what the merges over each would put in it."""

    def __init__(self, merges: Sequence[Merge], width: int) -> None:
        self._waiting = sorted(merges, reverse=True)
        self._open: dict[int, tuple[Merge, Cell]] = {}
        self._width = width

    def covered(self, number: int, cells: Sequence[Cell]) -> dict[int, tuple[Merge, Cell]]:
        """By column, the merge that covers the row's cell and that merge's value."""
        self._open = {at: held for at, held in self._open.items() if held[0].last_row >= number}
        while self._waiting and self._waiting[-1].first_row <= number:
            merge = self._waiting.pop()
            first = merge.first_column
            if merge.first_row == number and first < len(cells) and not is_blank(cells[first]):
                columns = range(first, min(merge.last_column + 1, self._width))
                self._open |= dict.fromkeys(columns, (merge, cells[first]))
        return self._open


def type_of(cell: Cell) -> Type | None:
    """None for a cell that holds no value."""
    text = as_text(cell)
    if not text.strip("-") or is_term("no_value", text):
        return None
    if is_number(cell):
        return Type.NUMBER
    return Type.DATE if any(map(str.isdigit, text)) and looks_like_date(cell) else Type.TEXT


def mended(cells: list[Cell], types: Sequence[Holds], needed: Collection[int]) -> list[Cell] | None:
    """The line with one cell for each of the columns, whose `types` show where it may be split.

    The cells that could be either side of the split are blank. None if one of those is needed.
    """
    extra = len(cells) - len(types)

    def misfits(split: int) -> int:
        whole = ",".join(map(as_text, cells[split : split + extra + 1]))
        tried = zip([*cells[:split], whole, *cells[split + extra + 1 :]], types, strict=True)
        return sum(not _fits(*each) for each in tried)

    counts = list(map(misfits, range(len(types))))
    places = [at for at, count in enumerate(counts) if count == min(counts)]
    if any(places[0] <= at <= places[-1] for at in needed):
        return None
    first, stop = places[0], places[-1] + 1
    return [*cells[:first], *[""] * (stop - first), *cells[stop + extra :]]


def _fits(cell: Cell, holds: Holds) -> bool:
    if isinstance(holds, frozenset):
        return as_text(cell) in holds
    return holds in (None, Type.TEXT) or type_of(cell) in (None, holds)


class Heading:
    """`headers`, with the `names` that they give, and the `first_row` that may hold a record."""

    def __init__(
        self, layout: Layout, name_in: Vocabulary, width: int, merges: Sequence[Merge]
    ) -> None:
        self._name_in = name_in
        top = layout.head[: layout.start + 1 + 2 * (not _is_followed_by_item(layout, name_in))]
        self._numbers = [number for number, _ in top]
        self._cells = [cells[:width] + [None] * (width - len(cells)) for _, cells in top]
        self._texts = [list(map(as_text, cells)) for cells in self._cells]
        self._spread = [texts.copy() for texts in self._texts]
        spreader = Spreader(merges, width)
        for (number, cells), spread in zip(top, self._spread, strict=True):
            for at, (_, value) in spreader.covered(number, cells).items():
                spread[at] = spread[at] or as_text(value)

        first, last, texts = self._header_rows(layout.start)
        self.names = {at: name for at, text in enumerate(texts) if (name := name_in(text))}
        self.spellings = self._texts[first : last + 1]
        """The header's rows as they would be repeated."""
        unit_rows = [first - 1] if self._touches(first - 1) and self._is_units(first - 1) else []
        self.unit_row = None
        # Alone under a formula's labels it is the item, whose place must show its error.
        rows_needed = last + 2 + layout.is_range
        if len(top) > last + 1 and len(layout.head) >= rows_needed and self._may_be_units(last + 1):
            unit_rows.append(last + 1)
            self.unit_row = self._numbers[last + 1]
        self.first_row = (self.unit_row or self._numbers[last]) + 1
        self.title_rows = [top[at] for at in range(first) if at not in unit_rows]

        units = [units_in(self._cells[row], surely=True) for row in unit_rows]
        above = [*range(first), *[first] * (first < last)] if not layout.anchor else []
        above += [row for row in unit_rows if row > last and self._is_merged(row)]
        self.headers = [
            Header(
                text,
                f"column {column_letters(at)}",
                " ".join(filter(None, (row[at] for row in units))),
                *(self._over(at, above, unit_rows) if above else ((), ())),
                is_joined=text != self._texts[layout.start][at],
            )
            for at, text in enumerate(texts)
        ]
        if first < last:
            self.headers = [self._with_lower_unit(at, last) for at in range(width)]

    def _header_rows(self, found: int) -> tuple[int, int, list[str]]:
        """The header's first and last rows, and its texts: two rows if together they name more."""
        best = (found, found, self._texts[found])
        for upper in (found - 1, found):
            if self._touches(upper) and not any(map(is_number, self._cells[upper + 1])):
                joined = self._joined(upper)
                if self._count(joined) > self._count(best[2]) or self._is_one_band(upper, found):
                    best = (upper, upper + 1, joined)
        return best

    def _is_one_band(self, upper: int, found: int) -> bool:
        """Whether the header's own cells are merged down into the next row."""
        lower = zip(*self._spread[upper : upper + 2], self._texts[upper + 1], strict=True)
        return upper == found and any(a and a == b and not own for a, b, own in lower)

    def _joined(self, upper: int) -> list[str]:
        joined, carried = [], ""
        for own, spread, lower in zip(
            self._texts[upper], self._spread[upper], self._texts[upper + 1], strict=True
        ):
            # Where no merge shows how far a band goes, it runs on until the next.
            carried = spread or ("" if self._is_merged(upper) else carried)
            ways = [lower, f"{carried} {lower}", f"{lower} {carried}"] if lower else []
            if self._name_in(lower) is None and own and is_unit(lower):
                ways.insert(0, own)
            joined.append(next(filter(self._name_in, ways), f"{spread} {lower}".strip()).strip())
        return joined

    def _with_lower_unit(self, at: int, lower: int) -> Header:
        header, text = self.headers[at], self._texts[lower][at]
        if text and text not in header.text:
            return header._replace(unit=f"{text} {header.unit}".strip())
        return header

    def _count(self, texts: list[str]) -> int:
        return len(set(map(self._name_in, texts)) - {None})

    def _is_merged(self, row: int) -> bool:
        return self._spread[row] != self._texts[row]

    def _touches(self, upper: int) -> bool:
        numbers = self._numbers
        return 0 <= upper < len(numbers) - 1 and numbers[upper] + 1 == numbers[upper + 1]

    def _under_inputs(self, row: int) -> list[str]:
        """The row's texts in the columns of numbers; none if it has a number there."""
        cells: list[Cell] = [self._cells[row][at] for at, n in self.names.items() if n != ITEM]
        if any(map(is_number, cells)):
            return []
        return [text for text in map(as_text, cells) if text.strip("-")]

    def _is_units(self, row: int) -> bool:
        texts = self._under_inputs(row)
        known = sum(map(is_unit, texts))
        return known == len(texts) > 0 or 2 * known > len(texts) > _MOSTLY_UNITS

    def _may_be_units(self, row: int) -> bool:
        # "1000 a month" is an item's bad value, and so is "$" beside an item's code.
        texts = [text for text in self._under_inputs(row) if text[0] not in "123456789"]
        codes = [self._cells[row][at] for at, name in self.names.items() if name == ITEM]
        mostly_units = 2 * sum(map(is_unit, texts)) > len(texts)
        if all(map(is_blank, codes)):
            return mostly_units or any(states_unit(t) and not error_name(t) for t in texts)
        # Beside a code, "next week" and "#DIV/0!" are bad values too.
        stated = (text for text in texts if states_unit(text) and not error_name(text))
        return any(is_unit(text) or len(texts) > 1 for text in stated)

    def _over(
        self, at: int, rows: list[int], unit_rows: list[int]
    ) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """The bands and the titles above a column."""
        bands: list[str] = []
        titles: list[str] = []
        for row in rows:
            own, spread = self._texts[row], self._spread[row]
            said = [text for text in own if text]
            if row in unit_rows and own[at]:
                continue
            if len(said) == 1 and spread[0] and (len(set(spread)) == 1 or not is_unit(said[0])):
                titles += said  # over the whole table
            elif spread[at]:
                (bands if is_unit(spread[at]) else titles).append(spread[at])
            elif not self._is_merged(row):
                titles += [text for text in own[:at] if text][-1:]  # a band that lost its merge
        return tuple(bands), tuple(titles)


def _is_followed_by_item(layout: Layout, name_in: Vocabulary) -> bool:
    """Whether the next row has an input's number, and so is no part of the heading."""
    header, *below = (cells for _, cells in layout.head[layout.start : layout.start + 2])
    pairs = zip(header, below[0] if below else (), strict=False)
    return any(is_number(cell) and name_in(text) not in (None, ITEM) for text, cell in pairs)


def read_rows(
    layout: Layout, name_in: Vocabulary, notes: list[str], types: Sequence[Holds] = ()
) -> HeadedColumns:
    """The table's headers and records. Given the columns' `types`, an overlong line is mended."""
    rows = _Rows(layout, name_in, types)
    if rows.heading.title_rows and not layout.anchor:
        notes.append(f"The header is in row {rows.header_row}.")
        for number, cells in rows.heading.title_rows:
            notes += [
                f"{quoted(as_text(cells[at]))} in row {number} is not used. To give a value for "
                f"all items, {worded(f'add --set {name}=VALUE', 'put it in a column')}."
                for at, name in rows.names_in(cells).items()
                if name != ITEM and any(map(is_number, cells[at + 1 : at + 3]))
            ]
    return rows.table


class _Rows:
    def __init__(self, layout: Layout, name_in: Vocabulary, types: Sequence[Holds]) -> None:
        self.types = types
        self.grid, self.name_in, self.is_range = layout.grid, name_in, layout.is_range
        self.header_row, cells = layout.head[layout.start]
        # In a text file a cell beyond the header is a sign of a split; in a workbook it is a note.
        widths = [len(row) for _, row in layout.head[layout.start :]]
        self.width = len(cells) if self.grid.is_split_text else max(widths)
        lengths = Counter(width for width in widths[1:] if width >= self.width)
        self.usual_length = max(lengths, key=lambda n: (lengths[n], -n), default=self.width)

        self.merges = self.grid.merges()
        self.heading = Heading(layout, name_in, self.width, self.merges)
        self.names = self.heading.names
        if not self.names:
            raise InputError(f"row {self.header_row} names no column that can be used. Mend it.")
        self.inputs = [at for at, name in self.names.items() if name != ITEM]
        self.table = HeadedColumns(self.heading.headers, self._records())
        if self.heading.unit_row:
            self.table.left_out[self.heading.unit_row] = UNIT_ROW
        self.second_table = ""

    def names_in(self, cells: list[Cell]) -> dict[int, str]:
        return {at: name for at, cell in enumerate(cells) if (name := self.name_in(cell))}

    def _records(self) -> Iterator[Row]:
        table, width, first_row = self.table, self.width, self.heading.first_row
        numeric = [at for at in self.inputs if self.types and self.types[at] is Type.NUMBER]
        probe = (numeric[-1:] or self.inputs or list(self.names))[0]
        is_text_file, most_rows = self.grid.is_split_text, MOST_CELLS // width
        spreader = Spreader([merge for merge in self.merges if merge.first_row >= first_row], width)
        footer: list[Row] = []
        previous = first_row - 1
        rows = dropwhile(lambda row: row[0] < first_row, self.grid.rows())
        for count, (number, cells) in enumerate(rows):
            if count > most_rows:
                raise past_limit(f"more than {MOST_CELLS:,} cells")
            length = len(cells)
            if length != width:
                cells = self._fitted(number, cells)
            if self.merges:
                self._unmerge(number, cells, spreader)
            first = cells[probe]
            is_plain = type(first) is str and first.lstrip("-")[:1].isdigit()
            if not (is_plain or type(first) is float or is_number(first)):
                if self._is_not_a_record(number, cells):
                    continue
                if (footer or number > previous + 1) and _is_remark(cells) and not self.is_range:
                    footer.append((number, cells))
                    continue
            if footer:
                yield from footer  # more items follow, so these were items too
                footer.clear()
            if length < width and is_text_file:
                table.short.append(number)
            if self.second_table:
                table.faults[number] = self.second_table
            previous = number
            yield number, cells
        for number, cells in footer:
            table.left_out[number] = "a remark below the table"
            table.remarks += filter(None, map(as_text, cells))

    def _fitted(self, number: int, cells: list[Cell]) -> list[Cell]:
        is_text_file, extra = self.grid.is_split_text, cells[self.width :]
        if is_text_file and extra and (len(cells) > self.usual_length or any(map(as_text, extra))):
            if self.types and (whole := mended(cells, self.types, self.names)):
                return whole
            self.table.faults[number] = (
                f"The row has {len(cells)} cells but the header has {self.width}, so its values "
                "may be under the wrong headers. Put quotation marks round a value that holds the "
                "separator, or give the extra column a header."
            )
        return cells[: self.width] + ["" if is_text_file else None] * (self.width - len(cells))

    def _unmerge(self, number: int, cells: list[Cell], spreader: Spreader) -> None:
        """Fill in the row's merged cells, unless it is only the lower half of the row above."""
        covered = spreader.covered(number, cells)
        if not covered or all(is_blank(cells[at]) for at in self.names):
            return
        for at, (merge, value) in covered.items():
            # Across columns only a minimum and its maximum can share a value.
            own, first = (self.names.get(column, "") for column in (at, merge.first_column))
            is_shared = {own[:4], first[:4]} == {"min_", "max_"} and own[4:] == first[4:]
            if is_blank(cells[at]) and (at == merge.first_column or is_shared):
                cells[at] = value
                if number > merge.first_row:
                    self.table.merged.setdefault(at, set()).update((merge.first_row, number))

    def _is_not_a_record(self, number: int, cells: list[Cell]) -> bool:
        # A result's formula beside an empty row of inputs is no content.
        if all(_RULE.fullmatch(as_text(cell)) or cell == UNCALCULATED for cell in cells):
            return not any(cells[at] == UNCALCULATED for at in self.names)
        names = {} if any(is_number(cells[at]) for at in self.inputs) else self.names_in(cells)
        if all(is_blank(cells[at]) for at in self.names) and len(names) < _HEADER_NAMES:
            why = NO_ITEM
            self.table.remarks += filter(None, map(as_text, cells)) if _is_remark(cells) else ()
        elif self.inputs[:1] == [0] and ONLY_TOTAL.fullmatch(as_text(cells[0])):
            why = TOTALS  # in a table with no column for a name
        elif list(map(as_text, cells)) in self.heading.spellings:
            why = "the header again"
        elif len(names) < max(min(_HEADER_NAMES, len(self.names)), 1):
            return False
        elif names == self.names and all(self._same_unit(at, cells[at]) for at in self.inputs):
            why = "the header again"
        else:
            self.second_table = (
                f"row {number} starts a second table, whose header differs from row "
                f"{self.header_row}. Give both the same header, or put each in its own sheet."
            )
            if self.is_range:
                return False
            raise InputError(self.second_table)
        self.table.left_out[number] = why
        return True

    def _same_unit(self, at: int, cell: Cell) -> bool:
        first, again = (
            set(filter(states_unit, plain_words(text)))
            for text in (self.table.headers[at].text, as_text(cell))
        )
        return first == again


def _is_remark(cells: list[Cell]) -> bool:
    filled = [cell for cell in cells if not is_blank(cell)]
    return len(filled) == 1 and not is_number(filled[0])
