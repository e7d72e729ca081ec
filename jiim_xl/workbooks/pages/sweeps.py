"""The best policy as one thing varies: the paper's Tables 1 to 3 and Figures 2 to 5."""

from collections.abc import Sequence
from typing import NamedTuple

from openpyxl.utils.cell import get_column_letter

from jiim_xl.model.inputs import INPUTS
from jiim_xl.workbooks import styles
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.calls import Calls
from jiim_xl.workbooks.charts import Axis, Curve, add_curves
from jiim_xl.workbooks.sheet import Sheet

_SHIPMENTS_SHOWN = 8
_SHIPMENTS_BEFORE_BEST = 4
_ROWS_A_SWEEP = 17


class Table(NamedTuple):
    """Where a table stands, for whoever adds columns beside it."""

    sheet: Sheet
    header_row: int
    rows: range
    value_column: str
    free_column: int
    """The first one right of the results."""
    spare_columns: int


class Sweep(NamedTuple):
    name: str
    title: str
    steps: Sequence[float]
    relative: bool = True
    """The steps are multiples of the item's own value."""


def add_shipments(book: Book, inputs: str, title: str, spare_columns: int = 0) -> Table:
    sheet = book.sheet("Shipments", [14.0] * (8 + spare_columns))
    sheet.heading(
        title,
        "The best order and lead time at each number of shipments near the best one. "
        "A row past max_shipments is there only to compare.",
        "H",
    )
    table = Table(sheet, 4, range(5, 5 + _SHIPMENTS_SHOWN), "A", 8, spare_columns)
    best = book.number("optimal_shipments")
    first = max(best - _SHIPMENTS_BEFORE_BEST, 1)
    sheet.headers("A4", ["Shipments"], labels=0)
    sheet.formula("A5", f"=MAX(optimal_shipments-{_SHIPMENTS_BEFORE_BEST},1)", first, styles.RESULT)
    for step, row in enumerate(table.rows[1:], start=1):
        sheet.formula(f"A{row}", f"=A{row - 1}+1", first + step, styles.RESULT)
    results = ("order_quantity", "lead_time", "buyer_pvc", "vendor_pvc", "pvc", "annual_cost")
    _add_results(book, table, inputs, "m", results)
    sheet.highlight(f"A5:G{table.rows[-1]}", "$A5=optimal_shipments")
    _add_chart(
        book,
        table,
        f"A{table.rows.stop + 2}:H{table.rows.stop + 18}",
        "Cost against shipments",
        Axis("Shipments per run (m)", step=1),
        "optimal_shipments",
    )
    return table


def add_sensitivity(
    book: Book, inputs: str, sweeps: Sequence[Sweep], spare_columns: int = 0
) -> dict[str, Table]:
    extra = spare_columns + book.live  # a live chart needs a column of its own
    sheet = book.sheet(
        "Sensitivity",
        [10, 13, 11, 10, 11, 9, 14, 14, *[11] * spare_columns, *[15] * book.live, 3, 62],
        tall=True,
    )
    failed = "#NUM!" if book.live else "A blank"
    sheet.heading(
        "Sensitivity",
        f"The best policy as one input changes. {failed} marks a value with no answer, such as "
        "demand above the production rate.",
        "H",
    )
    tables = {}
    for place, sweep in enumerate(sweeps):
        top = 4 + place * _ROWS_A_SWEEP
        table = Table(
            sheet, top + 1, range(top + 2, top + 2 + len(sweep.steps)), "B", 9, spare_columns
        )
        sheet.put(f"A{top}", sweep.title, styles.HEADING)
        _add_steps(book, table, sweep)
        results = ("shipments", "order_quantity", "production_lot", "lead_time", "pvc")
        _add_results(book, table, inputs, sweep.name, (*results, "annual_cost"))
        column = get_column_letter(10 + extra)
        spec = INPUTS[sweep.name]
        _add_chart(
            book,
            table,
            f"{column}{top}:{column}{top + _ROWS_A_SWEEP - 2}",
            f"Cost against {sweep.name}",
            Axis(f"{spec.symbol} ({spec.unit.value})", "General" if sweep.relative else "0%"),
            sweep.name,
        )
        if place % 2:
            sheet.break_page_after(top + _ROWS_A_SWEEP - 1)
        tables[sweep.name] = table
    return tables


def _add_steps(book: Book, table: Table, sweep: Sweep) -> None:
    sheet = table.sheet
    typed = styles.INPUT if book.live else styles.RESULT
    own = book.number(sweep.name)
    headers = ["Times the input" if sweep.relative else "", INPUTS[sweep.name].symbol]
    sheet.headers(f"A{table.header_row}", headers, labels=0)
    for row, step in zip(table.rows, sweep.steps, strict=True):
        if sweep.relative:
            sheet.put(f"A{row}", step, typed.formatted("0.00"))
            value = styles.RESULT.of(sweep.name) if own < 1 else styles.RESULT.formatted("#,##0.0#")
            sheet.formula(f"B{row}", f"=A{row}*{sweep.name}", step * own, value)
        else:
            sheet.put(f"A{row}", None, styles.RESULT)
            sheet.put(f"B{row}", step, typed.of(sweep.name))


def _add_results(book: Book, table: Table, inputs: str, name: str, results: Sequence[str]) -> None:
    """One formula throughout, which reads the result's name from the header above it."""
    sheet, top = table.sheet, table.header_row
    calls = Calls(book, sheet)
    for number, result in enumerate(results, start=table.free_column - len(results)):
        column = get_column_letter(number)
        sheet.headers(f"{column}{top}", [styles.heading_of(result)], labels=0)
        for row in table.rows:
            call = f'JIIM_RESULT({inputs},{column}${top},"{name}",${table.value_column}{row})'
            calls.cell(f"{column}{row}", call, styles.RESULT.of(result))


def _add_chart(book: Book, table: Table, area: str, title: str, x: Axis, marked: str) -> None:
    """The cost of each row, and a mark at the defined name `marked`."""
    sheet, rows = table.sheet, table.rows
    pvc, column, label, charted = (
        get_column_letter(table.free_column + offset)
        for offset in (-2, -1, table.spare_columns - 1, table.spare_columns)
    )
    y_title, mark = "Cost a year", book.names["optimal_annual_cost"]
    if book.live:
        # Excel draws any error but #N/A as zero, and zero interest leaves no present value.
        muted = styles.MUTED.of("pvc")
        sheet.headers(f"{charted}{table.header_row}", ["Charted"], labels=0)
        for row in rows:
            formula = f"=IFERROR({pvc}{row},IFERROR({column}{row},NA()))"
            sheet.formula(f"{charted}{row}", formula, sheet[f"{pvc}{row}"], muted)
        sheet.put(f"{label}{rows.stop}", "Marked", styles.MUTED)
        formula = "=IFERROR(optimal_pvc,IFERROR(optimal_annual_cost,NA()))"
        sheet.formula(f"{charted}{rows.stop}", formula, book.number("optimal_pvc"), muted)
        column, mark = charted, sheet.span(f"{charted}{rows.stop}")
        y_title = "PVC (annual cost at zero interest)"
    xs, ys = (sheet.span(f"{c}{rows[0]}:{c}{rows[-1]}") for c in (table.value_column, column))
    curves = [
        Curve("Buyer and vendor together", xs, ys, styles.JOINT),
        Curve("Recommended policy", book.names[marked], mark, styles.BEST, "optimum"),
    ]
    add_curves(sheet, area, title, x, Axis(y_title), curves)
