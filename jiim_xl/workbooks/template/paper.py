"""The paper's printed figures, which stand beside ours while the inputs are the paper's."""

import csv
import math
from collections.abc import Mapping, Sequence
from importlib.resources import files

from openpyxl.utils.cell import get_column_letter

from jiim_xl.model.inputs import EXAMPLE, INPUTS
from jiim_xl.workbooks import styles
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.pages.sweeps import Table
from jiim_xl.workbooks.sheet import Sheet

TABLE_1 = ("order_quantity", "lead_time", "buyer_pvc", "vendor_pvc", "pvc")
TABLES_2_AND_3 = ("shipments", "order_quantity", "lead_time", "pvc")

_HEADERS = {
    "shipments": "Paper's m",
    "order_quantity": "Paper's Q",
    "lead_time": "Paper's L",
    "buyer_pvc": "Paper's buyer",
    "vendor_pvc": "Paper's vendor",
    "pvc": "Paper's PVC",
}
_SAME_INPUTS = "inputs_are_the_papers"
_FIRST_ROW = 5
_FIRST_COLUMN = 4
_ROWS = {"out_of_control_prob": range(5, 14), "demand_sd": range(14, 19), "demand": range(19, 24)}
_ERRATA = {
    "out_of_control_prob": "At θ = 0.001 the paper's Q = 108 does cost 44,745.3, "
    "but Q = 107 is cheaper, at 44,744.5.",
    "demand_sd": "At σ = 28 the paper's policy is right but costs 33,822.6; "
    "its 33,891.8 is the best cost at m = 3.",
}


def printed_rows() -> list[dict[str, float]]:
    """Tables 1 to 3 as printed. The inputs that a row does not give are the worked example's."""
    text = files(__package__).joinpath("paper_tables.csv").read_text(encoding="utf-8")
    return [
        {name: float(cell) if cell else math.nan for name, cell in row.items()}
        for row in csv.DictReader(text.splitlines())
    ]


def add_paper(book: Book, example: Sheet, shipments: Table, sweeps: Mapping[str, Table]) -> None:
    sheet = book.sheet("Paper", [24, 11, 3, 8, *[12] * 9])
    sheet.heading(
        "As printed in the paper",
        "Jou, Huang and Lo: Consideration of an imperfect production process in the supply chain "
        "of an integrated inventory model with polynomial present value and dependent crashing "
        "cost. It does not state its interest rate or that orders are whole units; these are the "
        "values that give its tables.",
        "M",
    )
    _add_inputs(book, sheet)
    rows = printed_rows()
    columns = {name: get_column_letter(at) for at, name in enumerate(rows[0], _FIRST_COLUMN)}
    headers = [
        INPUTS[name].symbol if name in INPUTS else styles.heading_of(name) for name in columns
    ]
    sheet.headers(f"{columns['table']}{_FIRST_ROW - 1}", headers, labels=0)
    for row, figures in enumerate(rows, start=_FIRST_ROW):
        for name, figure in figures.items():
            style = styles.RESULT if name == "table" else styles.RESULT.of(name)
            sheet.put(f"{columns[name]}{row}", figure, style)

    def show(target: Sheet, address: str, name: str, index: int, condition: str) -> None:
        source = sheet.span(f"{columns[name]}{_FIRST_ROW + index}")
        formula = f'=IF({condition},{source},"")'
        target.formula(address, formula, source.values[0], styles.MUTED.of(name))

    def beside(table: Table, names: Sequence[str], indexes: range, varied: str) -> None:
        for column, name in enumerate(names, start=table.free_column):
            letter = get_column_letter(column)
            table.sheet.headers(f"{letter}{table.header_row}", [_HEADERS[name]], labels=0)
            for row, index in zip(table.rows, indexes, strict=False):
                theirs = sheet.span(f"{columns[varied]}{_FIRST_ROW + index}")
                same = f"IFERROR(ROUND(${table.value_column}{row}/{theirs},9)=1,FALSE)"
                show(table.sheet, f"{letter}{row}", name, index, f"AND({_SAME_INPUTS},{same})")

    example.headers("I1", ["Paper"], labels=0)
    best = min(range(5), key=lambda index: rows[index]["pvc"])
    for name in TABLES_2_AND_3:
        show(
            example, book.names[f"optimal_{name}"].cells.replace("G", "I"), name, best, _SAME_INPUTS
        )
    beside(shipments, TABLE_1, range(5), "shipments")
    for varied, indexes in _ROWS.items():
        beside(sweeps[varied], TABLES_2_AND_3, indexes, varied)
    for varied, erratum in _ERRATA.items():
        table = sweeps[varied]
        row = table.rows.stop + 1
        table.sheet.formula(f"A{row}", f'=IF({_SAME_INPUTS},"{erratum}","")', erratum, styles.NOTE)
        table.sheet.widen(f"A{row}:J{row}", len(erratum))


def _add_inputs(book: Book, sheet: Sheet) -> None:
    values = EXAMPLE | {"pack_size": 1.0}
    sheet.headers(f"A{_FIRST_ROW - 1}", ["Input", "Value"])
    same = [
        f"COUNTA({book.names['jiim_example']})-ROWS({book.names['jiim_example']})={len(values)}"
    ]
    for row, (name, value) in enumerate(values.items(), start=_FIRST_ROW):
        sheet.put(f"A{row}", name, styles.LABEL)
        sheet.put(f"B{row}", value, styles.RESULT.of(name))
        same.append(f"{name}=B{row}")
    row = _FIRST_ROW + len(values) + 1
    sheet.put(f"A{row}", "Example has just these", styles.KEY_LABEL)
    sheet.formula(f"B{row}", f"=AND({','.join(same)})", True, styles.KEY_RESULT)
    book.names[_SAME_INPUTS] = sheet.span(f"B{row}")
