"""The cells that people type inputs into: labelled, named, with units and validation."""

import math
from collections.abc import Mapping, Sequence

from openpyxl.worksheet.datavalidation import DataValidation

from jiim_xl.model.inputs import INPUTS, ITEM
from jiim_xl.workbooks import styles
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.sheet import Sheet

WIDTHS = (23, 13, 20, 8)
"""Of the columns A to D, which a block of inputs fills."""


def add_input_block(
    book: Book,
    sheet: Sheet,
    header_row: int,
    names: Sequence[str],
    values: Mapping[str, float],
    item: str = "",
) -> str:
    """Label, value, unit and symbol, a row an input. Returns the range of labels and values."""
    sheet.headers(f"A{header_row}", ["Input", "Value"])
    sheet.row(f"C{header_row}", ["Unit", "Symbol"], styles.REMARK_HEADER)
    first = header_row + 1
    if item:
        sheet.row(f"A{first}", [ITEM, item], styles.LABEL)
    for row, name in enumerate(names, start=first + bool(item)):
        spec = INPUTS[name]
        sheet.put(f"A{row}", name, styles.LABEL)
        sheet.row(f"C{row}", [spec.unit.value, spec.symbol], styles.REMARK)
        style = styles.INPUT if book.live else styles.RESULT
        sheet.put(f"B{row}", values.get(name), style.of(name))
        book.names[name] = sheet.span(f"B{row}")
        if book.live:
            validate(sheet, f"B{row}", name)
    return f"A{first}:B{row}"


def validate(sheet: Sheet, cells: str, name: str) -> None:
    """Explain the input `name` when one of `cells` is chosen, and refuse what breaks its rule."""
    spec, rule = INPUTS[name], INPUTS[name].rule
    validation = DataValidation(
        type="whole" if rule.whole else "decimal",
        operator="greaterThanOrEqual" if rule.lowest_allowed else "greaterThan",
        formula1=f"{rule.lowest:g}",
        allow_blank=True,
        showInputMessage=True,
        promptTitle=name,
        prompt=f"{spec.meaning} ({spec.unit.value}).",
        showErrorMessage=True,
        errorTitle=name,
        error=f"{name} must be {rule.words}.",
        sqref=cells,
    )
    if math.isfinite(rule.highest):
        validation.operator, validation.formula2 = "between", f"{rule.highest:g}"
    sheet.worksheet.data_validations.append(validation)
