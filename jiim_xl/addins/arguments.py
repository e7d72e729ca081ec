"""A function's arguments: as VBA can declare them, and as the add-ins send them."""

import gc
from collections.abc import Sequence
from datetime import date, datetime
from functools import cache
from itertools import product
from typing import Any, Literal, NamedTuple

from jiim_xl.functions.definition import INPUTS_ARGUMENT, Answer, Argument, Function
from jiim_xl.reading.files.number_formats import converter
from jiim_xl.reading.grid import DAY_ZERO
from jiim_xl.reading.text.cells import Cell
from jiim_xl.reading.text.dates import counting_from

CATEGORY = "JIIM inventory"
"""Where Excel's function dialog lists the functions."""
LONGEST_IN_ARRAY = 255
"""One longer text in an array of mixed cells turns a VBA function's whole answer into #VALUE!."""
CUT = "... [cut short]"
TABLES = "jiim tables"
"""Starts the last argument that the add-ins add for a function that takes a `table`. Its other
lines have tabs between their fields. One of three fields starts a table: the argument's place, the
range's address and a number that changes when its cells do. Those cells are left out if they were
sent before, as several formulas share a table. Each longer line gives a block of its cells a number
format, so that they are read as a file's are: top row, left column, height, width and format."""
SEND_AGAIN = "jiim: send again"
"""The answer if cells were left out that this process does not have."""
MOST_KEPT = 16
"""Tables. A planner has about half as many."""

_kept: dict[str, tuple[str, Any]] = {}

_PAIRS = Argument(
    "pairs", 'Name, value pairs that add to the inputs or override them, as in "theta", 0.0005.'
)
_FURTHER = Argument("arguments", "Any further arguments.")


class Parameter(NamedTuple):
    name: str
    help: str
    kind: Literal["required", "optional", "rest"]


def parameters(function: Function) -> list[Parameter]:
    declared = [
        Parameter(argument.name, argument.help, "optional" if argument.optional else "required")
        for argument in function.arguments
    ]
    if not function.takes_pairs:
        return declared
    # VBA allows no Optional beside a ParamArray, so the ParamArray takes those arguments too.
    folded = [argument for argument in function.arguments if argument.optional]
    folded.append(_PAIRS if INPUTS_ARGUMENT in function.arguments else _FURTHER)
    rest = Parameter(
        "_then_".join(argument.name for argument in folded),
        " Then: ".join(argument.help for argument in folded),
        "rest",
    )
    return [*(parameter for parameter in declared if parameter.kind == "required"), rest]


def start_serving() -> None:
    """Collect garbage seldom, as each collection walks every row of the tables that are kept."""
    gc.set_threshold(100_000)


def answer(function: Function, arguments: Sequence[Any], day_zero: date) -> Answer:
    """The answer to a call from our add-ins, in a workbook that counts its days from `day_zero`."""

    @cache
    def typed(number: float, code: str) -> Cell:
        cell = converter(code)(number)
        return cell + (day_zero - DAY_ZERO[False]) if isinstance(cell, datetime) else cell

    if arguments and isinstance(arguments[-1], str) and arguments[-1].startswith(TABLES):
        *arguments, about = arguments
        for *fields, last in (line.split("\t", 4) for line in about.split("\n")[1:]):
            if len(fields) == 2:
                place, address = int(fields[0]), fields[1]
                version, rows = _kept.pop(address, ("", None))
                if arguments[place] is None and version != last:
                    return SEND_AGAIN
                rows = arguments[place] = arguments[place] or rows
                _kept[address] = last, rows
                if len(_kept) > MOST_KEPT:
                    del _kept[next(iter(_kept))]
            elif converter(last) is not float:
                top, left, height, width = map(int, fields)
                for row, at in product(rows[top : top + height], range(left, left + width)):
                    if type(row[at]) is float:
                        row[at] = typed(row[at], last)
    with counting_from(day_zero):
        return function(*arguments)


def taking(functions: Sequence[Function], *names: str) -> list[str]:
    """Those that have an argument of such a name."""
    return [one.name for one in functions if any(each.name in names for each in one.arguments)]
