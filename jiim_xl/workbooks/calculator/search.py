"""The search, on three sheets: the steps to each m's best Q, the packs beside it, and a summary."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from openpyxl.utils.cell import get_column_letter

from jiim_xl.workbooks import styles
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.calculator import formulas
from jiim_xl.workbooks.calculator.formulas import Figure
from jiim_xl.workbooks.sheet import Sheet, Span

ROWS = 100
"""How many values of m are tried."""
STEPS = 7

_HEADER_ROW = 4
_WIDTH = 14
_WHOLE, _QUANTITY = "0", "#,##0.0000"

# The gap is the imbalance of jiim_xl.model.quantity. {before[…]} is a figure of the row above,
# and {last[…]} one of the same m's last step. A column with no formula holds a counter.
_STEP_COLUMNS = (
    Figure("m", "Shipments (m)", "first_shipments+{row}-1", _WHOLE),
    Figure("row", "Row of Workings", "", _WHOLE),
    Figure("step", "Step", "", _WHOLE),
    Figure(
        "proposed",
        "Proposed Q",
        "IF({step}=1,1/(SQRT((per_quantity+per_lot*{m})/(start_ordering+setup/{m}+tiny))"
        "+{m}*discount/start_interest+tiny),{before[Q]}*EXP(-{before[gap]}/{before[slope]}))",
        _QUANTITY,
    ),
    Figure("Q", "Q within limits", "MIN(MAX({proposed},smallest_order),largest_order)", _QUANTITY),
    *formulas.DISCOUNTING,
    formulas.LEAD_TIME,
    Figure("e", "Elasticity of w", "1-{w}*EXP(-{x})", formulas.FACTOR),
    Figure(
        "buyer",
        "Rising: buyer",
        "holding*{Q}*({phi}-{psi}+{e}*{psi})+safety*SQRT({L})*({e}*{phi}-{y}*({phi}-{psi}))",
    ),
    Figure(
        "vendor",
        "Rising: vendor",
        "(1+{e})*defects*{m}*{Q}+(waiting_stock*({m}-1)+first_stock)*{Q}/{w}",
    ),
    Figure(
        "falling", "Falling, × exp(x)", "{w}*(ordering+setup/{m}+crashing/{L}^crash_exponent)/{Q}"
    ),
    Figure(
        "gap",
        "Gap = ln(rising / falling)",
        "LN({buyer}+{vendor}+tiny)-LN({falling}+tiny)+{x}",
        "0.00000000",
    ),
    Figure(
        "slope",
        "Slope of gap in ln Q",
        "IF({step}=1,2+{x},IF(ABS(LN({Q}/{before[Q]}))<tolerance,{before[slope]},"
        "MAX(({gap}-{before[gap]})/LN({Q}/{before[Q]}),1)))",
        "0.000",
    ),
)

_PACK_COLUMNS = (
    Figure("m", "Shipments (m)", "{last[m]}", _WHOLE),
    Figure("up", "Packs added", "", _WHOLE),
    Figure("free", "Q after the last step", "{last[Q]}", _QUANTITY),
    Figure("packed", "In whole packs", "IF(pack>0,(INT({free}/pack)+{up})*pack,{free})"),
    Figure("Q", "Q within limits", "MIN(MAX({packed},smallest_order),largest_order)"),
    *formulas.DISCOUNTING,
    formulas.LEAD_TIME,
    *formulas.COSTS,
    Figure("cost", "Annual cost", "SUM({ordering_cost}:{vendor_stock_cost})"),
)

_WORKINGS_COLUMNS = (
    Figure("m", "Shipments (m)", "{last[m]}", _WHOLE),
    *(
        Figure(f"Q{step}", f"Q at step {step + 1}", f"{{steps[{step}][Q]}}", _QUANTITY)
        for step in range(STEPS)
    ),
    Figure("gap", "Gap left", "{last[gap]}", "0.00000000"),
    Figure(
        "settled",
        "Settled, or at a limit?",
        "IF(OR(ABS({gap})<tolerance,IF({gap}>0,{last[Q]}<=smallest_order,{last[Q]}>=largest_order))"
        ',"yes","no")',
    ),
    Figure("smaller_Q", "Smaller Q in packs", "{smaller[Q]}"),
    Figure("smaller_cost", "Its annual cost", "{smaller[cost]}"),
    Figure("larger_Q", "Larger Q in packs", "{larger[Q]}"),
    Figure("larger_cost", "Its annual cost", "{larger[cost]}"),
    Figure("Q", "Best order (Q)", "IF({larger_cost}<{smaller_cost},{larger_Q},{smaller_Q})"),
    Figure("L", "Best lead time (L)", "IF({larger_cost}<{smaller_cost},{larger[L]},{smaller[L]})"),
    Figure("cost", "Annual cost", "MIN({smaller_cost},{larger_cost})"),
    Figure(
        "allowed",
        "Cost, if m is allowed",
        'IF(AND({m}>=fewest_shipments,{m}<=most_shipments),{cost},"not allowed")',
    ),
)


class _Table(NamedTuple):
    """A sheet that has one formula down each column."""

    sheet: Sheet
    columns: Sequence[Figure]

    def cells(self, position: int, *, from_afar: bool = False) -> dict[str, str]:
        """The addresses of one row's figures. The first row is at position 0."""
        prefix = f"{self.sheet.title}!" if from_afar else ""
        return {
            figure.key: f"{prefix}{get_column_letter(column)}{_HEADER_ROW + 1 + position}"
            for column, figure in enumerate(self.columns, start=1)
        }

    def fill(self, position: int, constants: Mapping[str, int], **others: object) -> None:
        """Write one row. `others` are what its formulas refer to outside the row."""
        cells = self.cells(position)
        for key, _, formula, number_format in self.columns:
            style = styles.RESULT.formatted(number_format)
            if key in constants:
                self.sheet.put(cells[key], constants[key], style)
            else:
                self.sheet.formula(cells[key], "=" + formula.format(**cells, **others), None, style)


def add_search(book: Book) -> dict[str, Span]:
    """Add the three sheets. Returns each column of Workings by its key."""
    workings = _add_table(
        book,
        "Workings",
        "One row for each number of shipments. Steps finds the best Q as if any quantity could be "
        "ordered, Packs costs the whole number of packs on either side of it, and the cheaper "
        "is kept. The answer is the cheapest allowed row, if it passes the tests on Checks.",
        _WORKINGS_COLUMNS,
    )
    steps = _add_table(
        book,
        "Steps",
        "At a given m, the slope of the cost in ln Q is w × (rising − falling). The cost has one "
        "minimum in Q, where the two balance and the gap is 0. The gap is nearly a straight line "
        "in ln Q, so step 1 starts from an economic order quantity, and each later step follows "
        "the slope of the step before it to where that line crosses 0.",
        _STEP_COLUMNS,
    )
    packs = _add_table(
        book,
        "Packs",
        "Two rows for each m: the cost a year of the whole number of packs just below the best Q, "
        "and of the one just above it. As the cost has one minimum in Q, no other is cheaper.",
        _PACK_COLUMNS,
    )
    for offset in range(ROWS):
        own_steps = range(STEPS * offset, STEPS * (offset + 1))
        for step, at in enumerate(own_steps, start=1):
            steps.fill(at, {"row": offset + 1, "step": step}, before=steps.cells(at - 1))
        tried = [steps.cells(at, from_afar=True) for at in own_steps]
        for up in (0, 1):
            packs.fill(2 * offset + up, {"up": up}, last=tried[-1])
        smaller, larger = (packs.cells(2 * offset + up, from_afar=True) for up in (0, 1))
        workings.fill(offset, {}, steps=tried, last=tried[-1], smaller=smaller, larger=larger)

    for table, rows in ((workings, ROWS), (steps, STEPS * ROWS), (packs, 2 * ROWS)):
        first, last = table.cells(0)["m"], table.cells(rows - 1)[table.columns[-1].key]
        table.sheet.highlight(f"{first}:{last}", f"${first}=optimal_shipments")
    top, bottom = workings.cells(0), workings.cells(ROWS - 1)
    return {key: workings.sheet.span(f"{top[key]}:{bottom[key]}") for key in top}


def _add_table(book: Book, title: str, lead: str, columns: Sequence[Figure]) -> _Table:
    sheet = book.sheet(title, [_WIDTH] * len(columns), tall=True)
    sheet.heading(title, lead, "L")
    sheet.headers(f"A{_HEADER_ROW}", [figure.heading for figure in columns], labels=0)
    sheet.worksheet.freeze_panes = f"A{_HEADER_ROW + 1}"
    sheet.worksheet.print_title_rows = f"{_HEADER_ROW}:{_HEADER_ROW}"
    return _Table(sheet, columns)
