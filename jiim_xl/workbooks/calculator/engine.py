"""Calculating a workbook's formulas, so that each is stored with its value."""

from dataclasses import replace

from jiim_xl.model.problems import InputError
from jiim_xl.workbooks.book import Book


def calculate(book: Book) -> None:
    """Give each formula of `book` the value that IronCalc finds for it."""
    try:
        import ironcalc
    except ImportError as error:  # it has no wheel for Windows on Arm
        raise InputError(
            "Writing the calculator needs the package ironcalc, which is not installed. Install "
            "it, or copy jiim-calculator.xlsx from the project's workbook folder and type in it."
        ) from error

    model = ironcalc.create("calculator")
    sheets = list(book.sheets.values())
    model.rename_sheet(0, sheets[0].title)
    for sheet in sheets[1:]:
        model.add_sheet(sheet.title)
    for name, span in book.names.items():
        model.new_defined_name(name, None, str(span))
    for number, sheet in enumerate(sheets):
        for place, entry in sheet.entries.items():
            if entry.formula:
                model.update_cell_with_formula(number, *place, entry.formula)
            elif isinstance(entry.value, str):
                model.update_cell_with_text(number, *place, entry.value)
            elif isinstance(entry.value, int | float):
                model.update_cell_with_number(number, *place, entry.value)
    model.evaluate()
    for number, sheet in enumerate(sheets):
        for place, entry in sheet.entries.items():
            if entry.formula:
                sheet.entries[place] = replace(entry, value=model.get_cell_value(number, *place))
