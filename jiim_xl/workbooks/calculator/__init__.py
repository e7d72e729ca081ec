"""The calculator: the model and its search in ordinary worksheet functions."""

from collections.abc import Mapping
from pathlib import Path

from jiim_xl.model.inputs import EXAMPLE
from jiim_xl.model.items import gather_one
from jiim_xl.model.solver import solve_items
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.calculator import checks, front, search, terms
from jiim_xl.workbooks.calculator.engine import calculate


def write_calculator(
    path: Path, values: Mapping[str, float] = EXAMPLE, *, item: str = "", force: bool = False
) -> str:
    """Write the calculator for one item. Returns its status: "ok", or why it shows no policy.

    NaN means not given. Values that the solver refuses raise `InputError`.
    """
    given = gather_one(values)
    solve_items(given).only()
    book = Book("jiim-xl calculator", live=True)
    sheet = book.sheet("Calculator", front.WIDTHS)
    numbers = {name: column.item() for name, column in given.values.items()}
    front.add_inputs(book, sheet, numbers, item)
    workings = search.add_search(book)
    terms.add_terms(book, workings)
    checks.add_checks(book)
    front.add_results(book, sheet, workings)
    calculate(book)
    front.add_chart(book, sheet)  # last, since a chart keeps a copy of its values
    book.save(path, force=force)
    return str(book.names["status"].values[0])
