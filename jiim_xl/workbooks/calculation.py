"""Working out the formulas of the template and the one-item report, to store their values.

No spreadsheet library can call the JIIM_ functions, so this reads the few operators and worksheet
functions that those sheets use. The tests hold its answers against LibreOffice's.
A function's argument is a value, or rows of values.
"""

import math
import operator
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date
from functools import cache, partial
from statistics import NormalDist, median
from typing import Any

from openpyxl.formula.tokenizer import Token, Tokenizer

from jiim_xl.functions import BY_NAME
from jiim_xl.model.inputs import INPUTS
from jiim_xl.reading.text.cells import Cell, error_name
from jiim_xl.workbooks.blocks import Block, Canvas
from jiim_xl.workbooks.book import Book

Lazy = Callable[[], Any]


class CellError(Exception):
    """An error value, such as #NUM!, on its way through a formula."""


def one(argument: Any) -> Cell:
    value: Cell = argument[0][0] if isinstance(argument, list) else argument
    if error_name(value):
        raise CellError(value)
    return value


def number(argument: Any) -> float:
    value = one(argument)
    if not isinstance(value, int | float | None):
        raise CellError("#VALUE!")
    return value or 0


def text(argument: Any) -> str:
    value = one(argument)
    return f"{value:.15g}" if isinstance(value, int | float) else str(value or "")


def _cells(*arguments: Any) -> list[Cell]:
    grids = (argument if isinstance(argument, list) else [[argument]] for argument in arguments)
    return [cell for grid in grids for row in grid for cell in row]


def _is_number(value: Cell) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _numbers(*arguments: Any) -> list[float]:
    return [number(cell) for cell in _cells(*arguments) if _is_number(one(cell))]


def _if_error(attempt: Lazy, otherwise: Lazy) -> Cell:
    try:
        return one(attempt())
    except CellError:
        return one(otherwise())


def _table(argument: Any) -> list[list[Cell]]:
    """A JIIM_ function that fails gives one error in place of its table."""
    return argument if isinstance(argument, list) else [[one(argument)]]


def _index(table: Any, row: Any, column: Any) -> Cell:
    try:
        return _table(table)[int(number(row)) - 1][int(number(column)) - 1]
    except IndexError:
        raise CellError("#REF!") from None


def _look_up(key: Any, table: Any, column: Any, _exactly: Any) -> Cell:
    for row in _table(table):
        if row[0] == one(key):
            return row[int(number(column)) - 1]
    raise CellError("#N/A")


def _rounding(to_whole: Callable[[float], int]) -> Callable[[Any, Any], float]:
    def rounded(value: Any, digits: Any) -> float:
        scale = 10 ** int(number(digits))
        size = to_whole(abs(number(value)) * scale) / scale
        return math.copysign(size, number(value)) + 0.0  # not −0

    return rounded


LAZY: dict[str, Callable[..., Any]] = {
    "IF": lambda test, then, otherwise: then() if number(test()) else otherwise(),
    "IFERROR": _if_error,
    "CHOOSE": lambda which, *choices: choices[int(number(which())) - 1](),
    "ISNUMBER": lambda value: _is_number(_if_error(value, lambda: None)),
}

EAGER: dict[str, Callable[..., Any]] = {
    "AND": lambda *tests: all(list(map(number, tests))),
    "OR": lambda *tests: any(list(map(number, tests))),
    "NOT": lambda test: not number(test),
    "COUNT": lambda *cells: sum(map(_is_number, _cells(*cells))),
    "COUNTA": lambda *cells: sum(cell is not None for cell in _cells(*cells)),
    "SUM": lambda *cells: sum(_numbers(*cells)),
    "MIN": lambda *cells: min(_numbers(*cells), default=0),
    "MAX": lambda *cells: max(_numbers(*cells), default=0),
    "MEDIAN": lambda *cells: median(_numbers(*cells)),
    "SMALL": lambda cells, rank: sorted(_numbers(cells))[int(number(rank)) - 1],
    "INT": lambda value: math.floor(number(value)),
    "ROUND": _rounding(lambda size: math.floor(size + 0.5)),
    "ROUNDUP": _rounding(math.ceil),
    "NORMSDIST": lambda value: NormalDist().cdf(number(value)),
    "DATEVALUE": lambda day: (date.fromisoformat(text(day)) - date(1899, 12, 30)).days,
    "ROWS": len,
    "CHAR": lambda code: chr(int(number(code))),
    "INDEX": _index,
    "VLOOKUP": _look_up,
    "HLOOKUP": lambda key, table, *rest: _look_up(key, [*zip(*_table(table), strict=True)], *rest),
    "MID": lambda words, start, length: text(words)[int(start) - 1 :][: int(length)],
}


_ARITHMETIC = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
}
_COMPARISONS = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_LOOSEST_FIRST = (tuple(_COMPARISONS), ("&",), ("+", "-"), ("*", "/"), ("^",))


def calculate(book: Book) -> None:
    """Give each formula of `book` its value."""
    calculation = Calculation(book)
    for sheet in book.sheets.values():
        for place in sheet.entries:
            calculation.value_of(Block(sheet, *place))


class Calculation:
    """Each cell is worked out once, when it is first needed."""

    def __init__(self, book: Book) -> None:
        self._book = book
        self._known: dict[Block, Cell] = {}
        self._look_up = cache(self._rows)

    def value_of(self, cell: Block) -> Cell:
        entry = cell.entry
        if entry.formula is None or entry.is_known:
            return entry.value
        if cell not in self._known:
            try:
                value = one(self.answer(entry.formula, cell.sheet))
            except CellError as error:
                value = str(error)
            self._known[cell] = 0 if value is None else value
            cell.sheet.entries[cell.top, cell.left] = replace(entry, value=self._known[cell])
        return self._known[cell]

    def answer(self, formula: str, sheet: Canvas) -> Any:
        """A value, or rows of values."""
        tokens = [token for token in Tokenizer(formula).items if token.type != Token.WSPACE]
        return _Parser(tokens, partial(self._look_up, sheet)).expression()()

    def _rows(self, sheet: Canvas, reference: str) -> list[list[Cell]]:
        if reference in self._book.names:
            block = self._book.names[reference]
        elif reference in INPUTS:
            return [[None]]  # a report has no cell for an input that is not given
        else:
            title, _, cells = reference.rpartition("!")
            block = (self._book.sheets[title.strip("'")] if title else sheet).span(cells)
        return [[self.value_of(cell) for cell in row] for row in block.rows]


class _Parser:
    """Turns tokens into a function, so that IF works out only the branch that it takes."""

    def __init__(self, tokens: list[Token], look_up: Callable[[str], object]) -> None:
        self._left = tokens[::-1]
        self._look_up = look_up

    def expression(self, level: int = 0) -> Lazy:
        if level == len(_LOOSEST_FIRST):
            return self._operand()
        found = self.expression(level + 1)
        while self._left and self._left[-1].value in _LOOSEST_FIRST[level]:
            found = partial(_operate, self._left.pop().value, found, self.expression(level + 1))
        return found

    def _operand(self) -> Lazy:
        token = self._left.pop()
        if token.type == Token.OP_PRE:
            return partial(_operate, token.value, lambda: 0, self._operand())
        if token.type == Token.PAREN:
            (inside,) = self._arguments()
            return inside
        if token.type == Token.FUNC:
            return partial(_call, token.value.removesuffix("("), list(self._arguments()))
        if token.subtype == Token.RANGE:
            return partial(self._look_up, token.value)
        if token.subtype == Token.TEXT:
            return lambda: token.value[1:-1].replace('""', '"')
        if token.subtype == Token.LOGICAL:
            return lambda: token.value == "TRUE"
        return partial(float, token.value)

    def _arguments(self) -> Iterator[Lazy]:
        if self._left[-1].subtype != Token.CLOSE:
            yield self.expression()
        while self._left.pop().type == Token.SEP:
            yield self.expression()


def _call(name: str, arguments: list[Lazy]) -> Any:
    if name in LAZY:
        return LAZY[name](*arguments)
    values = [argument() for argument in arguments]
    return BY_NAME[name](*values) if name in BY_NAME else EAGER[name](*values)


def _operate(sign: str, first: Lazy, second: Lazy) -> Cell:
    left, right = one(first()), one(second())
    if sign == "&":
        return text(left) + text(right)
    if sign in _COMPARISONS:
        return bool(_COMPARISONS[sign](_ranked(left, right), _ranked(right, left)))
    try:
        return float(_ARITHMETIC[sign](number(left), number(right)))
    except ZeroDivisionError:
        raise CellError("#DIV/0!") from None


def _ranked(value: Cell, other: Cell) -> tuple[bool, Cell]:
    """Any text is above any number, and a blank is like whichever it meets."""
    if value is None:
        value = "" if isinstance(other, str) else 0
    return isinstance(value, str), value
