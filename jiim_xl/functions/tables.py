"""The functions behind the paper's tables and figures."""

from collections.abc import Sequence

import numpy as np

from jiim_xl.analysis import what_if
from jiim_xl.analysis.stock import FEWEST_POINTS, StockProfile, stock_profile
from jiim_xl.functions.arguments import in_a_line, setting, split
from jiim_xl.functions.definition import INPUTS_ARGUMENT, Answer, Argument, function
from jiim_xl.functions.layout import Table, as_cells, result_cells, stacked
from jiim_xl.functions.recent import solved
from jiim_xl.model.inputs import ITEM
from jiim_xl.model.items import Items
from jiim_xl.model.problems import InputError, OutOfRangeError, shown
from jiim_xl.model.search import MOST_SHIPMENTS
from jiim_xl.model.solver import Solution
from jiim_xl.reading.blocks import Field, read_block
from jiim_xl.reading.ranges import read_field, read_name, read_pairs, read_request

_DECISIONS = ("shipments", "order_quantity")
BY_SHIPMENTS_COLUMNS = (
    *_DECISIONS,
    *("lead_time", "buyer_pvc", "vendor_pvc", "pvc"),
    *("buyer_annual_cost", "vendor_annual_cost", "annual_cost", "cautions"),
)
SENSITIVITY_COLUMNS = (
    *_DECISIONS,
    *("production_lot", "lead_time", "pvc", "annual_cost", "status", "cautions"),
)
_USUAL_POINTS = 1001


def _rows(solution: Solution, names: Sequence[str]) -> Table:
    return [list(row) for row in zip(*(result_cells(solution, n) for n in names), strict=True)]


def _count(argument: object, name: str, fewest: int, most: int) -> int | None:
    value = setting(argument, name)
    if value is not None and not (fewest <= value <= most and value == int(value)):
        raise OutOfRangeError(
            f"{name} is {shown(value)} but must be a whole number from {fewest} to {most:,}."
        )
    return None if value is None else int(value)


@function(
    "The best policy at each number of shipments, with headers: the paper's Table 1.",
    INPUTS_ARGUMENT,
    Argument("up_to", "The last m to show. If left out, two past the best, and at least 5.", True),
    example="=JIIM_BY_SHIPMENTS(A2:B15, 5)",
)
def by_shipments(*arguments: object) -> Answer:
    """A row past `max_shipments` is costed all the same, with a caution."""
    request, (up_to,) = split(arguments, optional="up_to")
    last = _count(up_to, "up_to", 1, MOST_SHIPMENTS)

    def rows_of(item: Items) -> Table:
        count = last or min(max(int(solved(item).only()["shipments"]) + 2, 5), MOST_SHIPMENTS)
        return _rows(solved(what_if.by_shipments(item, 1, count)), BY_SHIPMENTS_COLUMNS)

    return stacked(request, BY_SHIPMENTS_COLUMNS, rows_of)


@function(
    "The best policy at each of several values of one input, with headers: the paper's "
    "Tables 2 and 3.",
    INPUTS_ARGUMENT,
    Argument("name", 'The input to vary, such as "theta". "m", "Q" or "L" pins that decision.'),
    Argument("values", "A row or column of values for it."),
    example='=JIIM_SENSITIVITY(A2:B15, "demand", D2:D4)',
)
def sensitivity(*arguments: object) -> Answer:
    """The first column holds the values in the input's own unit. A blank value gives a blank row."""
    block, rest = read_block(arguments)
    if len(rest) < 2:
        raise InputError("Give an input's name and a range of values after the inputs.")
    label, cells = read_name(rest[0]), in_a_line(rest[1], "values")
    if label.name == ITEM:
        raise InputError("item is a label, not a number to vary. Name another input.")
    # The stand-in keeps the block's own value of this input, good or bad, out of the request.
    request = read_request(block, read_pairs([rest[0], 1.0, *rest[2:]]))
    values, problems, blank = read_field(Field(label, cells, (len(cells), 1)))

    def rows_of(item: Items) -> Table:
        varied = item.repeated(len(cells)).overridden(**{label.name: values})
        solution = solved(Items(varied.count, varied.values, problems | varied.problems))
        rows = zip(as_cells(values, problems), _rows(solution, SENSITIVITY_COLUMNS), strict=True)
        return [
            [""] * (len(row) + 1) if blank[at] else [value, *row]
            for at, (value, row) in enumerate(rows)
        ]

    return stacked(request, (label.name, *SENSITIVITY_COLUMNS), rows_of)


@function(
    "The vendor's and the buyer's stock over one production run, to chart: the paper's Figure 1.",
    INPUTS_ARGUMENT,
    Argument("points", "How many rows to fill. If left out, as many as the curves need.", True),
    example="=JIIM_STOCK(A2:B15)",
)
def stock(*arguments: object) -> Answer:
    """The rows are the corners of both curves, 2m + 3 of them. With more `points` the last row
    repeats, so that a chart's range can stay fixed. With fewer, or past 1,001 when `points` is
    left out, evenly spaced shipments are shown."""
    request, (points,) = split(arguments, optional="points")
    count = _count(points, "points", FEWEST_POINTS, 2 * MOST_SHIPMENTS + 3)

    def rows_of(item: Items) -> Table:
        rows: Table = np.transpose(stock_profile(item, count or _USUAL_POINTS)).tolist()
        return rows + rows[-1:] * ((count or 0) - len(rows))

    return stacked(request, StockProfile._fields, rows_of)
