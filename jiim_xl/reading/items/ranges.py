"""A formula's labelled range and its pairs, as items."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from jiim_xl.model.cost import Flags, Floats, Positions
from jiim_xl.model.inputs import ITEM, RELEASED_INPUTS, RIVALS, unknown_input
from jiim_xl.model.items import Items
from jiim_xl.model.problems import InputError, Problem, Problems, quoted
from jiim_xl.reading.grid import Grid, as_rows, in_a_line, one_cell
from jiim_xl.reading.items.listing import Listing, bad_codes, facts_in, with_listed_lead_times
from jiim_xl.reading.items.understanding import understand
from jiim_xl.reading.kinds import Role
from jiim_xl.reading.naming import Naming
from jiim_xl.reading.tables import read_table
from jiim_xl.reading.tables.layout import Layout, find_layout
from jiim_xl.reading.tables.number_columns import NumberColumn
from jiim_xl.reading.tables.rows import NO_ITEM, TOTALS, UNIT_ROW
from jiim_xl.reading.tables.totals import plain_totals
from jiim_xl.reading.text.cells import Cell, Rows, error_name, is_blank, is_text
from jiim_xl.reading.text.labels import (
    MISSPELT,
    Label,
    bare_decision,
    near_miss,
    read_label,
    unused_label_note,
)
from jiim_xl.reading.text.spellings import has_role
from jiim_xl.remedies import Place, worded_for

_NAMING = Naming(in_formula=True)
_UNLABELLED = "A number has no label, and is not used."
_MOST_REMEMBERED = 1000  # cells
_IN_USE = (Role.PRICE_UNIT, Role.CURRENCY)

Shape = tuple[int, int]


class RangeItems(NamedTuple):
    items: Items
    """One for each row under the header, or for each column beside the labels."""
    blank: Flags
    codes: list[Cell] | None
    in_rows: bool
    sizing: frozenset[str]
    notes: list[str]
    unused: list[str]
    """The labels that name no input."""


@dataclass(frozen=True)
class Range:
    """Equal to another with the same cells, so that the formulas on one block read it once."""

    rows: Rows = field(compare=False)
    is_block: bool | None = None
    """Known where the labels and the values came apart."""
    spelt: str = ""
    """The cells of a small range, in a form that tells 1 from TRUE."""
    has_facts: bool = False
    """Its items are to have their stock and other facts too, as a plan needs."""


def split_range(arguments: Sequence[object]) -> tuple[Range, Sequence[object]]:
    """The range that the first one or two arguments make, and the arguments after it."""
    rows, is_block, taken = as_rows(arguments[0] if arguments else None), None, 1
    is_row = len(rows) == 1
    if (is_row or len(rows[0]) == 1) and len(arguments) > 1:
        labels, values = [cell for row in rows for cell in row], as_rows(arguments[1])
        names = len(set(map(_NAMING.name_in, labels)) - {None})
        fits = len(values[0] if is_row else values) == len(labels)
        if names > 1 and not fits:
            raise InputError(
                f"There are {len(labels)} labels, but the values after them fill "
                f"{len(values)} × {len(values[0])} cells. Give one value for each label."
            )
        if names > 1 or (names and fits and all(isinstance(cell, str) for cell in labels)):
            rows = rows + values if is_row else [a + b for a, b in zip(rows, values, strict=True)]
            is_block, taken = not is_row, 2
    is_small = len(rows) * len(rows[0]) <= _MOST_REMEMBERED
    return Range(rows, is_block, repr(rows) if is_small else ""), arguments[taken:]


def is_heading(row: Sequence[Cell]) -> bool:
    return _NAMING.name_in(row[0]) is None and all(map(is_text, row))


def read_range(cells: Range, overridden: frozenset[str]) -> RangeItems:
    """The range's items. The answer is cached: do not change it.

    Inputs that are `overridden` are left out, but still show that their place is not blank.
    """
    return (_remembered if cells.spelt else _read)(cells, overridden)


def _layout(cells: Range) -> Layout:
    rows = cells.rows
    grid = Grid("", partial(enumerate, rows, 1))
    if cells.is_block is not None:
        head = list(enumerate(rows if cells.is_block else rows[:3], 1))
        return Layout(grid, head, len(head), cells.is_block, 0, is_range=True)
    if layout := find_layout(grid, _NAMING.name_in, is_range=True):
        return layout
    raise InputError(
        "No input is named in the range. Start the range at the labels; =JIIM_INPUTS() gives a "
        "block to start from."
    )


@worded_for(Place.SHEET)
def _read(cells: Range, overridden: frozenset[str]) -> RangeItems:
    layout = _layout(cells)
    table = read_table(layout, _NAMING.name_in, [])
    listing = Listing(table, _NAMING, [], overridden)
    unused = _unused(listing)
    _refuse_misspellings(unused, {*listing.named, *overridden})
    first, last = layout.start + 2, max(listing.numbers, default=0)
    if not table.is_block:
        first, last = layout.head[layout.start][0] + 1, len(cells.rows)
    elif cells.is_block:
        last = len(cells.rows[0])
    if last < first:
        raise InputError("The range holds labels but no values. Extend it over the values.")

    count, places = last - first + 1, np.array(listing.numbers, np.intp) - first
    items, not_items = understand(listing) if listing.count else (Items(0, {}), {})
    if cells.has_facts and listing.count:
        items = replace(items, values={**items.values, **facts_in(listing)}, doubts=listing.doubts)
    not_items |= dict.fromkeys(plain_totals(listing.codes), TOTALS)
    sure = [name for name, column in listing.named.items() if not column.label.rank]
    blank = np.ones(count, bool)
    blank[places] = ~listing.fills(sure or listing.named)
    if listing.count < count:
        items = _spread(items, places.tolist(), count)

    why_not = {int(places[at]): why for at, why in not_items.items()}
    why_not |= {n - first: w for n, w in table.left_out.items() if w not in (UNIT_ROW, NO_ITEM)}
    if why_not:
        blank[[number - first for number in table.left_out if number - first in why_not]] = False
        problems = {at: _not_an_item(why) for at, why in why_not.items()}
        items = replace(items, problems=items.problems | problems)
    codes = None
    if ITEM in sure and ITEM in listing.used:
        by_place = dict(zip(places.tolist(), listing.code_cells, strict=True))
        codes = list(map(by_place.get, range(count)))
    notes = [_UNLABELLED] * ("" in unused) + listing.notes
    labels = list(filter(None, unused))
    return RangeItems(items, blank, codes, not table.is_block, frozenset(sure), notes, labels)


_remembered = lru_cache(maxsize=64)(_read)


def _not_an_item(why: str) -> Problem:
    what = "a row of totals" if why == TOTALS else why
    return Problem(f"This looks like {what}. Leave it out.", unreadable=True)


def _spread(items: Items, places: list[int], count: int) -> Items:
    values = {name: np.full(count, np.nan) for name in items.values}
    for name, column in values.items():
        column[places] = items.values[name]
    problems = {places[at]: why for at, why in items.problems.items()}
    doubts = {places[at]: why for at, why in items.doubts.items()}
    return Items(count, values, problems, doubts, items.tentative)


def _unused(listing: Listing) -> list[str]:
    """The labels that name nothing, with an empty one for a number that has none."""
    in_use = listing.naming_inputs()
    in_use |= {at for role in _IN_USE for at in listing.roles.get(role, ())}
    labels = [
        listing.header(at)
        for at, cells in listing.others.items()
        if at not in in_use
        and (not is_blank(listing.header(at)) or any(isinstance(c, int | float) for c in cells))
    ]
    return list(dict.fromkeys(labels))


def _refuse_misspellings(unused: Sequence[str], given: Collection[str]) -> None:
    """Refuse a label that looks like an input. Without it the answer would still look right."""
    for text in unused:
        meant = near_miss(text, MISSPELT)
        if meant in (*RELEASED_INPUTS, ITEM) and meant not in given and not bare_decision(text):
            raise InputError(
                f"{quoted(text)} is not an input. Did you mean {meant}? "
                "Correct the label, or leave it out of the range."
            )


@dataclass(frozen=True)
class Request:
    """What a formula asks about. Its answers fill `shape`, with blank rows left blank."""

    items: Items
    shape: Shape
    places: Positions
    """Where each item's answer goes, counting along the rows."""
    labels: list[Cell] | None
    """Each item's own label, if the inputs have them."""
    in_rows: bool
    """Whether items run down the rows, so that labelled results should too."""
    notes: list[str]
    sizing: frozenset[str]
    """The inputs that may add columns to a table: those spelt with a label of rank 0."""


class Pair(NamedTuple):
    """An input's name in a formula, and the cells after it, row by row."""

    label: Label
    cells: Sequence[Cell]
    shape: Shape


class PairValues(NamedTuple):
    values: Floats
    problems: Problems
    blank: Flags


def read_pairs(arguments: Sequence[object]) -> list[Pair]:
    """The name, value pairs that end a formula."""
    pairs: list[Pair] = []
    for at in range(0, len(arguments), 2):
        label = read_name(arguments[at])
        if at + 1 == len(arguments):
            raise InputError(f"{label.name} has no value after it. Give names and values in pairs.")
        if any(pair.label.name == label.name for pair in pairs):
            raise InputError(f"{label.name} is given twice in the formula. Remove one.")
        rows = as_rows(arguments[at + 1])
        pairs.append(Pair(label, [cell for row in rows for cell in row], (len(rows), len(rows[0]))))
    return pairs


def read_name(argument: object) -> Label:
    """An input's name given as an argument, where m, Q and L stand for the pins."""
    text = one_cell(argument, "An input's name")
    if not isinstance(text, str) or is_blank(text) or error_name(text):
        said = "A blank" if is_blank(text) else quoted(error_name(text) or str(text))
        raise InputError(
            f'{said} stands where an input\'s name should. Give pairs such as "theta", 0.0005.'
        )
    label = read_label(text, pins=True)
    if label is None:
        raise InputError(unknown_input(text))
    return label


def read_request(cells: Range, pairs: Sequence[Pair]) -> Request:
    """The range's items, with the pairs added or in place of its values."""
    named = [pair.label.name for pair in pairs]
    ranged = read_range(cells, frozenset(named).union(*(RIVALS.get(name, ()) for name in named)))
    own = (ranged.items.count, 1) if ranged.in_rows else (1, ranged.items.count)
    shape = _common_shape({own: "the inputs"} | {pair.shape: pair.label.name for pair in pairs})
    read = list(map(_values, pairs))

    # A place is blank if all the ranges of one shape are. One blank cell in a pair is a value.
    blanks = {own: ranged.blank} if own != (1, 1) or ranged.in_rows else {}
    for pair, column in zip(pairs, read, strict=True):
        if pair.shape != (1, 1):
            blanks[pair.shape] = blanks.get(pair.shape, True) & column.blank
    blank = np.zeros(shape, bool)
    for size, flags in blanks.items():
        blank |= flags.reshape(size)
    places = np.flatnonzero(~blank)

    def sources(size: Shape) -> Positions:
        each = np.arange(size[0] * size[1]).reshape(size)
        return places if size == shape else np.broadcast_to(each, shape).ravel()[places]

    items, labels = ranged.items, ranged.codes
    if own != shape or len(places) < items.count:
        items = items.take(sources(own))
        labels = labels and [labels[at] for at in sources(own).tolist()]
    values, problems = dict(items.values), items.problems
    for pair, column in zip(pairs, read, strict=True):
        taken = sources(pair.shape)
        if column.problems:
            found = enumerate(map(column.problems.get, taken.tolist()))
            problems = {at: problem for at, problem in found if problem} | problems
        if pair.label.name == ITEM:
            labels = [pair.cells[at] for at in taken.tolist()]
        else:
            values[pair.label.name] = column.values[taken]
    items, note = with_listed_lead_times(replace(items, values=values, problems=problems))
    unused = (text for text in ranged.unused if not (note and has_role(text, Role.LEAD_TIME)))
    notes = [*map(unused_label_note, unused), *ranged.notes, *[note] * bool(note)]
    in_rows = shape[0] > 1 or (shape[1] == 1 and ranged.in_rows)
    return Request(items, shape, places, labels, in_rows, notes, ranged.sizing.union(named))


def read_sweep(arguments: Sequence[object]) -> tuple[Request, str, PairValues]:
    """The inputs, then the name of the one to vary and its values, then any pairs."""
    inputs, rest = split_range(arguments)
    if len(rest) < 2:
        raise InputError("Give an input's name and a range of values after the inputs.")
    label, cells = read_name(rest[0]), in_a_line(rest[1], "values")
    if label.name == ITEM:
        raise InputError("item is a label, not a number to vary. Name another input.")
    # The stand-in keeps the range's own value of this input, good or bad, out of the request.
    request = read_request(inputs, read_pairs([rest[0], 1.0, *rest[2:]]))
    return request, label.name, _values(Pair(label, cells, (len(cells), 1)))


def _common_shape(sizes: dict[Shape, str]) -> Shape:
    rows, columns = (max(size[axis] for size in sizes) for axis in (0, 1))
    if any(size[0] not in (1, rows) or size[1] not in (1, columns) for size in sizes):
        found = ", ".join(f"{name} {size[0]} × {size[1]}" for size, name in sizes.items())
        raise InputError(
            f"The ranges of values do not fit together (rows × columns: {found}). "
            "Make them the same size."
        )
    return rows, columns


@worded_for(Place.SHEET)
def _values(pair: Pair) -> PairValues:
    blank = np.array(list(map(is_blank, pair.cells)))
    if pair.label.name == ITEM:
        return PairValues(np.empty(0), bad_codes(pair.cells), blank)
    column = NumberColumn(pair.label, in_formula=True)
    column.add(pair.cells)
    return PairValues(*column.finish(None), blank)
