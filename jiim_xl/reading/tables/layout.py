"""Which grid holds the table and where on it, and the words that say where something is."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from itertools import islice
from typing import NamedTuple

from jiim_xl.model.inputs import ITEM
from jiim_xl.model.problems import InputError, quoted
from jiim_xl.reading.grid import OWN_RANGES, Anchor, Grid, Row
from jiim_xl.reading.kinds import Role
from jiim_xl.reading.text.cells import Cell, as_text, is_blank, is_text
from jiim_xl.reading.text.dates import looks_like_date
from jiim_xl.reading.text.numbers import is_number
from jiim_xl.reading.text.units import MOST_UNIT_WORDS, is_unit, states_unit
from jiim_xl.remedies import worded

_MOST_LISTED = 12

# Few enough rows that a batch does not wake the garbage collector.
_BATCH = 256

HEAD_ROWS = 200
"""How many rows that are not empty are searched for a header."""

VALUE_WITHIN = 4
"""A block's value may stand this far right of its label, past a symbol and a unit."""

BEYOND_CHANCE = 7
"""More names than this in one row or column are surely labels."""

Vocabulary = Callable[[Cell], str | None]
"""What a cell names, if it is a header that the caller knows. The codes' column is "item"."""


@cache
def column_letters(column: int) -> str:
    """A for 0, AA for 26."""
    before, letter = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + letter)


def listed(things: Sequence[object]) -> str:
    more = len(things) - _MOST_LISTED
    return ", ".join(map(str, things[:_MOST_LISTED])) + (f" and {more:,} more" * (more > 0))


def rows_listed(numbers: Sequence[int]) -> str:
    return f"row{'s' * (len(numbers) > 1)} {listed(numbers)}"


def sheet_name(file: str, grid: Grid) -> str:
    return f"{file}, sheet {quoted(grid.name)}" if grid.name else file


@contextmanager
def blaming(source: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {str(error).removeprefix(f'{source}: ')}") from error


def on_rows(left_out: Mapping[int, str], short: Sequence[int]) -> Iterator[str]:
    rows = defaultdict(list)
    for number, why in sorted(left_out.items()):
        rows[why].append(number)
    for why, numbers in rows.items():
        yield f"Left out {rows_listed(numbers)}: {why}."
    if short := [number for number in short if number not in left_out]:
        yield (
            f"Fewer cells than the header in {rows_listed(short)}: the last columns are taken "
            "as blank. Check that no cell is missing further left."
        )


class Header(NamedTuple):
    text: str
    place: str
    """Such as "column C"."""
    unit: str = ""
    """From a cell of its own beside the header."""
    bands: tuple[str, ...] = ()
    """Units that stand over this header and others, and so may not be meant for it."""
    titles: tuple[str, ...] = ()
    """Other text above it, which may mention a unit."""
    is_joined: bool = False
    """Its text is put together from two rows."""


@dataclass
class HeadedColumns:
    headers: list[Header]
    records: Iterable[Row] = ()
    """One cell for each header. A record's number is its row, or in a block its column."""
    is_block: bool = False
    # These are filled as the records are read.
    faults: dict[int, str] = field(default_factory=dict)
    """Why a record cannot be trusted, by its number."""
    left_out: dict[int, str] = field(default_factory=dict)
    """What each row that is neither empty nor a record is."""
    remarks: list[str] = field(default_factory=list)
    """The texts among those, which may mention a unit as a title may."""
    short: list[int] = field(default_factory=list)
    """The lines of text that have fewer cells than the header."""
    merged: dict[int, set[int]] = field(default_factory=dict)
    """By the header's position, the records whose cell is merged with another record's."""

    def batches(self) -> Iterator[tuple[Sequence[int], list[Sequence[Cell]]]]:
        """Some records at a time: their numbers, and their cells under each header."""
        remaining = iter(self.records)
        while batch := list(islice(remaining, _BATCH)):
            numbers, cells = zip(*batch, strict=True)
            yield numbers, list(zip(*cells, strict=True))


def units_in(cells: Sequence[Cell], *, surely: bool = False) -> list[str]:
    """What each cell of a row or column says of its input's unit; empty if nothing.

    Among remarks, only what looks like a unit counts. Among units, or if `surely`, every short
    text does, so that one we lack (kEUR) is refused and not passed over.
    """
    texts = [as_text(cell) if isinstance(cell, str) else "" for cell in cells]
    # One or two letters are more likely a symbol than a unit.
    worded = [text for text in texts if text.strip("-") and not (len(text) <= 2 and text.isalpha())]
    strict = surely or 2 * sum(map(is_unit, worded)) > max(len(worded), 2)

    def unit(text: str) -> str:
        if strict and len(text.split()) <= MOST_UNIT_WORDS and not is_unit(text):
            return f"({text})"  # every word in brackets must be understood
        return text if text and states_unit(text) else ""

    return list(map(unit, texts))


class Layout(NamedTuple):
    grid: Grid
    head: list[Row]
    names: int
    """How many different things the header names."""
    is_block: bool
    start: int
    """The position in `head` of a table's header, or the column of a block's labels."""
    anchor: Anchor | None = None
    is_range: bool = False
    """A formula's range: it shows no formats, and each item keeps its place."""


def choose_layout(
    grids: Sequence[Grid], wanted: str | None, name_in: Vocabulary, notes: list[str]
) -> Layout | None:
    """The layout of the sheet that is `wanted`, or else of the one that names the most."""
    if grids and grids[0].is_split_text:
        if wanted is not None:
            raise InputError("it is a text file, which has no sheets. Leave --sheet out.")
        return _best_split(grids, name_in)
    if wanted is not None:
        grids = [named_grid(grids, wanted)]
    ours = [grid for grid in grids if OWN_RANGES[0] in grid.anchors]
    found = [layout for grid in ours or grids if (layout := find_layout(grid, name_in))]
    found = [layout for layout in found if not layout.grid.hidden] or found
    if not found:
        return None
    best = max(found, key=lambda layout: layout.names)
    likely = [layout.grid for layout in found if 2 * layout.names > best.names]
    if len(likely) > 1:
        how = worded("Choose one with --sheet", "Copy the one to use into a workbook of its own")
        raise InputError(f"the sheets {_listed(likely)} all hold inputs. {how}.")
    if others := [layout.grid for layout in found if layout.names > 1 and layout is not best]:
        notes.append(f"Only one sheet is read, so the inputs on {_listed(others)} are not used.")
    if ours and wanted is None:
        notes += [
            f"The inputs on {quoted(grid.name)} are not used.{worded(' Choose them with --sheet.')}"
            for grid in grids
            if OWN_RANGES[1] in grid.anchors and grid is not best.grid
        ]
    return best


def named_grid(grids: Sequence[Grid], wanted: str) -> Grid:
    for grid in grids:
        if grid.name.strip().casefold() == wanted.strip().casefold():
            return grid
    raise InputError(f"it has no sheet {quoted(wanted)}. Its sheets are {_listed(grids)}.")


def _listed(grids: Sequence[Grid]) -> str:
    return ", ".join(quoted(grid.name) for grid in grids)


def _best_split(splits: Sequence[Grid], name_in: Vocabulary) -> Layout | None:
    """Of the ways to split a text file, the one whose header names the most."""
    found, errors = [], []
    for split in splits:
        try:
            if layout := find_layout(split, name_in):
                found.append(layout)
        except InputError as error:  # the wrong separator can make quotes look unbalanced
            errors.append(error)
    if errors and not found:
        raise errors[0]
    return max(found, key=lambda layout: layout.names, default=None)


def head_of(grid: Grid) -> list[Row]:
    filled = (row for row in grid.rows() if not all(map(is_blank, row[1])))
    return list(islice(filled, HEAD_ROWS))


def is_value_of(name: str | None, cell: Cell) -> bool:
    """Whether the cell could be the value beside that label in a block."""
    return is_number(cell) or (name == Role.TODAY and looks_like_date(cell))


class _Survey:
    """What is named in each row, and in each column, at the top of a grid."""

    def __init__(self, grid: Grid, name_in: Vocabulary, is_range: bool) -> None:
        self.head = head_of(grid)
        self.across: dict[int, set[str]] = defaultdict(set)
        self.down: dict[int, set[str]] = defaultdict(set)
        self.down_with_values: dict[int, set[str]] = defaultdict(set)
        headed: set[int] = set()
        for position, (_, cells) in enumerate(self.head):
            names = {at: name for at, cell in enumerate(cells) if (name := name_in(cell))}
            in_words = {at for at, n in names.items() if n != ITEM and len(as_text(cells[at])) > 1}
            # Under a header in words, a lone "A" or "C" is a code or a class, not a symbol.
            if not names or (headed and not in_words and headed != names.keys()):
                continue
            if in_words and not any(map(is_number, cells)):
                headed |= names.keys()
            for column, name in names.items():
                self.across[position].add(name)
                self.down[column].add(name)
                beside = cells[column + 1 : column + 1 + VALUE_WITHIN]
                # A pair may mend a range's blank or bad value.
                awaits_value = is_range and not column and beside and not is_text(beside[0])
                if awaits_value or any(is_value_of(name, cell) for cell in beside):
                    self.down_with_values[column].add(name)
            if len(self.across[position]) > BEYOND_CHANCE and not grid.anchors:
                break


def find_layout(
    grid: Grid, name_in: Vocabulary, *, is_range: bool = False, anchor_name: str | None = None
) -> Layout | None:
    survey = _Survey(grid, name_in, is_range)
    ours = (anchor_name,) if anchor_name else OWN_RANGES
    anchor = next((grid.anchors[name] for name in ours if name in grid.anchors), None)
    headers = {at: len(names) for at, names in survey.across.items() if names != {ITEM} or is_range}

    def layout(names: int, is_block: bool, start: int, anchor: Anchor | None) -> Layout:
        return Layout(grid, survey.head, names, is_block, start, anchor, is_range)

    if anchor:
        fewest = 1 if anchor_name else BEYOND_CHANCE
        for position, count in headers.items():
            if survey.head[position][0] == anchor.first_row and count > fewest:
                return layout(count, False, position, anchor)
        if (count := len(survey.down[anchor.column])) > fewest or anchor_name:
            return layout(count, True, anchor.column, anchor)
    if not headers:
        return None

    in_a_row = max(headers.values())
    column, in_a_column = _longest(survey.down_with_values)
    if in_a_column >= in_a_row:
        return layout(in_a_column, True, column, None)
    column, in_a_column = _longest(survey.down)
    if in_a_column > BEYOND_CHANCE >= in_a_row or (is_range and in_a_column > in_a_row):
        # Labels without values, as in a glossary: any other sheet is a better choice.
        return layout(0, True, column, None)
    # The first good header, so that no items above a better one are taken for a title.
    position = min(at for at, count in headers.items() if 2 * count > in_a_row)
    return layout(headers[position], False, position, anchor)


def _longest(columns: Mapping[int, set[str]]) -> tuple[int, int]:
    """The first of the columns that name the most, and how many that is."""
    counts = {at: len(names) for at, names in sorted(columns.items()) if names != {ITEM}}
    return max(counts.items(), key=lambda pair: pair[1], default=(0, 0))
