"""The JIIM_ formulas about one item, as its sheets write them.

Every formula fills one cell, and a call is never left to give empty text. LibreOffice drops the
stored value of an array formula or of empty text, and shows #NAME? until the add-in is installed.
"""

from typing import Any

from jiim_xl.model.results import OK
from jiim_xl.workbooks import styles
from jiim_xl.workbooks.blocks import Block
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.calculation import Calculation

DASH = '"–"'
"""Stands for a figure that does not apply."""

ALONE = "planning_alone"
"""The name of the cell that says whether buyer_only is set."""
WITH_VENDOR = f"NOT({ALONE})"


class Calls:
    def __init__(self, book: Book, inputs: str) -> None:
        self.book = book
        self.inputs = inputs
        """The name of the labelled block."""
        self.check = f"JIIM_CHECK({inputs})"

    def result(self, name: str, **overrides: object) -> str:
        pairs = "".join(f',"{label}",{value}' for label, value in overrides.items())
        return f'JIIM_RESULT({self.inputs},"{name}"{pairs})'

    def now(self, expression: str) -> Any:
        """What an expression in defined names gives for the inputs as they stand."""
        return Calculation(self.book).answer(f"={expression}", self.book.names[self.inputs].sheet)

    def may(self, condition: str) -> bool:
        """Whether to make room for a case: always in a live book, where the inputs can change."""
        return self.book.live or bool(self.now(condition))


def or_dash(expression: str, *, unless: str = "") -> str:
    """A formula that shows a dash in place of an error, and where `unless` holds."""
    attempt = f"IFERROR({expression},{DASH})"
    return f"=IF({unless},{DASH},{attempt})" if unless else f"={attempt}"


def picked(call: str, label: str) -> str:
    """One row of a call that gives labels and values."""
    return f'VLOOKUP("{label}",{call},2,FALSE)'


def why(call: str) -> str:
    function, arguments = call.split("(", 1)
    return f'JIIM_WHY("{function}",{arguments}'


def verdict_on(call: str, status: str = f'"{OK}"') -> str:
    """The cautions or the `status` of a call that gives labels and values, or else why it fails."""
    cautions = picked(call, "cautions")
    return f'IFERROR(IF({cautions}="",{status},"{OK}. Caution: "&{cautions}),{why(call)})'


def add_check(area: Block, verdict: str) -> Block:
    """The check line, which stands out unless `verdict` is just "ok"."""
    area.formula(f"={verdict}", styles.CHECK).merge()
    area.sheet.highlight(area, f'{area.first:$A$1}<>"{OK}"', warning=True)
    return area
