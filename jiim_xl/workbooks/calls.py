"""Putting JIIM_ formulas in cells, each with the answer that the solver gives for it."""

from collections.abc import Sequence

from jiim_xl.functions.formulas import evaluate
from jiim_xl.reading.blocks import as_grid
from jiim_xl.reading.cells import Grid
from jiim_xl.workbooks import styles
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.sheet import Sheet
from jiim_xl.workbooks.styles import Style

_CHECK_ROOM = 260  # characters: enough for a problem, or for two cautions


class Calls:
    """The formulas of one sheet. What a formula refers to must be on its sheet already."""

    def __init__(self, book: Book, sheet: Sheet, inputs: str) -> None:
        self._book, self._sheet = book, sheet
        self.inputs = inputs
        """The defined name of the labelled block."""

    def answer(self, formula: str) -> Grid:
        return as_grid(evaluate(formula, self._look_up))

    def cell(self, address: str, formula: str, style: Style) -> None:
        self._sheet.formula(address, formula, self.answer(formula)[0][0], style)

    def array(self, cells: str, formula: str, look: Sequence[Style]) -> None:
        self._sheet.array(cells, formula, self.answer(formula), look)

    def result(
        self, address: str, name: str, style: Style = styles.RESULT, pairs: str = ""
    ) -> None:
        self.cell(address, f'=JIIM_RESULT({self.inputs},"{name}"{pairs})', style.of(name))

    def check(self, cells: str, pairs: str = "") -> None:
        """The check line, across `cells`. It turns red when there is no answer."""
        self.verdict(cells, f"=JIIM_CHECK({self.inputs}{pairs})")

    def verdict(self, cells: str, formula: str) -> None:
        first = cells.split(":")[0]
        self.cell(first, formula, styles.CALLOUT)
        self._sheet.widen(cells, _CHECK_ROOM if self._book.live else len(self._sheet[first]))
        self._sheet.highlight(cells, f'LEFT(${first[0]}${first[1:]},2)<>"ok"', warning=True)

    def _look_up(self, reference: str) -> Grid:
        span = self._book.names.get(reference) or self._sheet.span(reference.replace("$", ""))
        return span.rows
