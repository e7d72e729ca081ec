"""Which sheet holds the inputs, and where on it: a table's header row or a block's labels."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from jiim_xl.model.inputs import ITEM
from jiim_xl.model.problems import InputError, quoted
from jiim_xl.reading.catalogue.headers import Naming
from jiim_xl.reading.cells import is_blank
from jiim_xl.reading.files.sheet import OWN_RANGES, Anchor, Row, Sheet
from jiim_xl.reading.numbers import is_number

HEAD_ROWS = 200
"""How many rows that are not empty are searched for a header."""

VALUE_WITHIN = 4
"""A block's value may stand this far right of its label, past a symbol and a unit."""

_SURELY_A_HEADER = 7
_NO_HEADER = (
    'no header names an input. Give a header row with names such as "demand" and "order cost", '
    'or name your own headers with --map "HEADER=demand".'
)


class Layout(NamedTuple):
    sheet: Sheet
    head: list[Row]
    inputs: int
    """How many different inputs the header names."""
    is_block: bool
    start: int
    """The position in `head` of a table's header, or the column of a block's labels."""
    anchor: Anchor | None


def find_layout(
    sheets: Sequence[Sheet], wanted: str | None, naming: Naming, notes: list[str]
) -> Layout:
    if sheets and not sheets[0].name:
        if wanted is not None:
            raise InputError("it is a text file, which has no sheets. Leave --sheet out.")
        return _best_split(sheets, naming)
    if wanted is not None:
        sheets = [_named(sheets, wanted)]
    ours = [sheet for sheet in sheets if OWN_RANGES[0] in sheet.anchors]
    found = [layout for sheet in ours or sheets if (layout := _layout(sheet, naming))]
    found = [layout for layout in found if not layout.sheet.hidden] or found
    if not found:
        raise InputError(_NO_HEADER)
    best = max(found, key=lambda layout: layout.inputs)
    likely = [layout.sheet for layout in found if 2 * layout.inputs > best.inputs]
    if len(likely) > 1:
        raise InputError(f"the sheets {_listed(likely)} all hold inputs. Choose one with --sheet.")
    if others := [layout.sheet for layout in found if layout.inputs > 1 and layout is not best]:
        notes.append(f"Only one sheet is read, so the inputs on {_listed(others)} are not used.")
    if ours and wanted is None:
        notes += [
            f"The inputs on {quoted(sheet.name)} are not used. Choose them with --sheet."
            for sheet in sheets
            if sheet.anchors and sheet is not best.sheet
        ]
    return best


def _named(sheets: Sequence[Sheet], wanted: str) -> Sheet:
    for sheet in sheets:
        if sheet.name.strip().casefold() == wanted.strip().casefold():
            return sheet
    raise InputError(f"it has no sheet {quoted(wanted)}. Its sheets are {_listed(sheets)}.")


def _listed(sheets: Sequence[Sheet]) -> str:
    return ", ".join(quoted(sheet.name) for sheet in sheets)


def _best_split(splits: Sequence[Sheet], naming: Naming) -> Layout:
    """Of the ways to split a text file, the one whose header names the most inputs."""
    found, errors = [], []
    for split in splits:
        try:
            if layout := _layout(split, naming):
                found.append(layout)
        except InputError as error:  # the wrong separator can make quotes look unbalanced
            errors.append(error)
    if not found:
        raise errors[0] if errors else InputError(_NO_HEADER)
    return max(found, key=lambda layout: layout.inputs)


def _layout(sheet: Sheet, naming: Naming) -> Layout | None:
    filled = (row for row in sheet.rows() if not all(map(is_blank, row[1])))
    head = list(islice(filled, HEAD_ROWS))
    across: dict[int, set[str]] = defaultdict(set)
    down: dict[int, set[str]] = defaultdict(set)
    in_words: set[int] = set()
    under_header = False
    for position, (_, cells) in enumerate(head):
        for column, cell in enumerate(cells):
            if name := naming.name_in(cell):
                across[position].add(name)
                if name != ITEM and len(str(cell).strip()) > 1:
                    in_words.add(position)
                # Under a header in words, a lone "A" or "C" is a code or a class, not a symbol.
                is_code = position not in in_words and under_header
                if not is_code and any(map(is_number, cells[column + 1 :][:VALUE_WITHIN])):
                    down[column].add(name)
        under_header |= position in in_words and not any(map(is_number, cells))
        if len(across.get(position, ())) > _SURELY_A_HEADER and not sheet.anchors:
            break

    anchor = next((sheet.anchors[name] for name in OWN_RANGES if name in sheet.anchors), None)
    if anchor:
        for position, names in across.items():
            if head[position][0] == anchor.first_row and len(names) > _SURELY_A_HEADER:
                return Layout(sheet, head, len(names), False, position, anchor)
        if len(down.get(anchor.column, ())) > 1:
            return Layout(sheet, head, len(down[anchor.column]), True, anchor.column, anchor)

    headers = {at: len(names) for at, names in across.items() if names != {ITEM}}
    in_a_row, in_a_column = (
        max(headers.values(), default=0),
        max(map(len, down.values()), default=0),
    )
    if in_a_column and in_a_column >= in_a_row:
        column = min(at for at, names in down.items() if len(names) == in_a_column)
        return Layout(sheet, head, in_a_column, True, column, None)
    if not headers:
        return None
    # The first good header, so that no items above a better one are taken for a title.
    position = min(at for at, count in headers.items() if 2 * count > in_a_row)
    return Layout(sheet, head, headers[position], False, position, anchor)
