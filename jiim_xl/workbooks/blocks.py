"""Blocks of cells that place themselves: each says how large it is and what it stands by.

    heading = sheet.heading("Costs", "By party.")
    table = Table(heading.below(gap=1), {"party": Column("Party", 20, LABEL), ...}, parties)
    table["Buyer", "cost"].formula(f"={table['Buyer', 'price']:A1}*demand")
    chart_area = table.beside(rows=16, gap=1).wide(60)

In a formula, `f"{block}"` is Costs!$B$5, which is right anywhere. `f"{block:A1}"`, `:$A1`, `:A$1`
and `:$A$1` are for the block's own sheet, and fix what they show fixed.
"""

import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, NamedTuple

from openpyxl.formatting.rule import Rule
from openpyxl.styles import PatternFill
from openpyxl.styles.differential import DifferentialStyle
from openpyxl.utils.cell import coordinate_to_tuple, get_column_letter, quote_sheetname

from jiim_xl.reading.text.cells import Cell
from jiim_xl.workbooks import styles
from jiim_xl.workbooks.styles import Font, Style

_LINE_HEIGHT = 1.35  # times the font size
_TALLEST_ROW = 409  # points: Excel's limit
_FORMS = {"A1": "{}{}", "$A1": "${}{}", "A$1": "{}${}", "$A$1": "${}${}"}


def height_of(lines: int, style: Style) -> int:
    """The points that a row needs for so many lines of text."""
    return min(round(max(lines, 1) * style.size * _LINE_HEIGHT + 4), _TALLEST_ROW)


@dataclass(frozen=True)
class Entry:
    value: Cell = None
    style: Style = styles.PLAIN
    formula: str | None = None
    link: str | None = None
    is_known: bool = False
    """The formula's value needs no working out."""


class Canvas:
    """What blocks have put on one sheet. `worksheet` is openpyxl's, for settings only."""

    def __init__(self, worksheet: Any) -> None:
        self.worksheet = worksheet
        self.title: str = worksheet.title
        self.entries: dict[tuple[int, int], Entry] = {}
        self.widths: dict[int, float] = {}
        self.merged: dict[tuple[int, int], tuple[Block, int]] = {}
        self.charts: list[tuple[Block, Callable[[], object]]] = []
        """Where each stands, and what draws it once its cells have their values."""
        self.banners: list[tuple[Block, int]] = []
        self.spills: list[Block] = []
        """The formula in the first cell of each fills the others."""

    def banner(self, cell: "Block", room: int = 0) -> "Block":
        """Merge `cell` across the sheet, however wide that turns out. `room` is as for `merge`."""
        self.banners.append((cell.first, room))
        return cell.first

    def highlight(self, cells: "Block", condition: str, *, warning: bool = False) -> None:
        """Mark `cells` where `condition`, written for the first of them, holds."""
        colour, fill = (styles.RUST, styles.BLUSH) if warning else (styles.NAVY, styles.PALE)
        look = DifferentialStyle(Font(bold=True, color=colour), fill=PatternFill(bgColor=fill))
        self._format_if(cells, condition, look)

    def hide(self, cells: "Block", condition: str) -> None:
        """Show `cells` as blank where `condition` holds."""
        self._format_if(cells, condition, DifferentialStyle(Font(color="FFFFFF")))

    def _format_if(self, cells: "Block", condition: str, look: DifferentialStyle) -> None:
        rule = Rule("expression", formula=[condition], dxf=look)
        self.worksheet.conditional_formatting.add(cells.cells, rule)

    def make_room(self, row: int, lines: int, style: Style) -> None:
        dimension = self.worksheet.row_dimensions[row]
        dimension.height = max(dimension.height or 0, height_of(lines, style))

    def span(self, cells: str) -> "Block":
        """The block at an address such as A2:B15."""
        first, _, last = cells.replace("$", "").partition(":")
        return Block(self, *coordinate_to_tuple(first)) | Block(
            self, *coordinate_to_tuple(last or first)
        )


@dataclass(frozen=True)
class Block:
    """A rectangle of a sheet's cells. Rows and columns count from 1."""

    sheet: Canvas
    top: int
    left: int
    height: int = 1
    width: int = 1

    @property
    def bottom(self) -> int:
        return self.top + self.height - 1

    @property
    def right(self) -> int:
        return self.left + self.width - 1

    # Placing

    def below(self, rows: int = 1, columns: int | None = None, *, gap: int = 0) -> "Block":
        """A block under this one, and as wide unless `columns` says otherwise."""
        return Block(self.sheet, self.bottom + 1 + gap, self.left, rows, columns or self.width)

    def beside(self, columns: int = 1, rows: int | None = None, *, gap: int = 0) -> "Block":
        """A block right of this one, and as tall unless `rows` says otherwise."""
        return Block(self.sheet, self.top, self.right + 1 + gap, rows or self.height, columns)

    def down_to(self, other: "Block") -> "Block":
        return Block(self.sheet, self.top, self.left, other.bottom - self.top + 1, self.width)

    def across_to(self, other: "Block") -> "Block":
        return Block(self.sheet, self.top, self.left, self.height, other.right - self.left + 1)

    def __or__(self, other: "Block") -> "Block":
        """The smallest block that holds both."""
        top, left = min(self.top, other.top), min(self.left, other.left)
        bottom, right = max(self.bottom, other.bottom), max(self.right, other.right)
        return Block(self.sheet, top, left, bottom - top + 1, right - left + 1)

    def wide(self, *widths: float) -> "Block":
        """Make its columns at least so many characters wide. A column left alone is a gutter."""
        for column, width in zip(range(self.left, self.right + 1), widths, strict=True):
            self.sheet.widths[column] = max(self.sheet.widths.get(column, 0), width)
        return self

    def hide_column(self) -> None:
        """Hide its first column."""
        self.sheet.worksheet.column_dimensions[self.letter].hidden = True

    # Its parts

    @property
    def rows(self) -> list["Block"]:
        tops = range(self.top, self.bottom + 1)
        return [Block(self.sheet, top, self.left, 1, self.width) for top in tops]

    @property
    def columns(self) -> list["Block"]:
        lefts = range(self.left, self.right + 1)
        return [Block(self.sheet, self.top, left, self.height) for left in lefts]

    @property
    def first(self) -> "Block":
        return Block(self.sheet, self.top, self.left)

    @property
    def last(self) -> "Block":
        return Block(self.sheet, self.bottom, self.right)

    @property
    def places(self) -> Iterator[tuple[int, int]]:
        return product(range(self.top, self.bottom + 1), range(self.left, self.right + 1))

    def __iter__(self) -> Iterator["Block"]:
        """Its cells, row by row."""
        return (Block(self.sheet, *place) for place in self.places)

    # Referring to it

    def __format__(self, form: str) -> str:
        if not form:
            return str(self)
        corners = dict.fromkeys([(self.top, self.left), (self.bottom, self.right)])
        return ":".join(_FORMS[form].format(get_column_letter(left), top) for top, left in corners)

    def __str__(self) -> str:
        title = self.sheet.title
        plain = re.fullmatch(r"[A-Za-z]{4,}", title)
        return f"{title if plain else quote_sheetname(title)}!{self:$A$1}"

    @property
    def letter(self) -> str:
        """Of its first column."""
        return get_column_letter(self.left)

    @property
    def cells(self) -> str:
        return f"{self:A1}"

    # Reading and writing. Without a `style`, a cell keeps the one that it has.

    @property
    def entry(self) -> Entry:
        return self.sheet.entries.get((self.top, self.left), Entry())

    @property
    def value(self) -> Cell:
        return self.entry.value

    @property
    def values(self) -> list[Cell]:
        return [cell.value for cell in self]

    def put(self, value: Cell, style: Style | None = None, *, link: str | None = None) -> "Block":
        """A constant, in the first cell. Text stays text, whatever it looks like."""
        self.sheet.entries[self.top, self.left] = Entry(value, style or self.entry.style, link=link)
        return self

    def fill(self, values: Iterable[Cell], style: Style | None = None) -> "Block":
        """Constants, one for each cell."""
        for cell, value in zip(self, values, strict=True):
            cell.put(value, style)
        return self

    def formula(self, formula: str, style: Style | None = None) -> "Block":
        """A formula, in the first cell. It has no value until the book is calculated."""
        self.sheet.entries[self.top, self.left] = Entry(None, style or self.entry.style, formula)
        return self

    def known(self, value: Cell, formula: str) -> "Block":
        """A formula with its value, in the first cell."""
        entry = replace(self.entry, value=value, formula=formula, is_known=True)
        self.sheet.entries[self.top, self.left] = entry
        return self

    def paint(self, style: Style) -> "Block":
        for cell in self:
            self.sheet.entries[cell.top, cell.left] = replace(cell.entry, style=style)
        return self

    def emphasise(self) -> "Block":
        """Mark it as a total or a key result."""
        for cell in self:
            cell.paint(replace(cell.entry.style, bold=True, fill=styles.PALE))
        return self

    def merge(self, room: int = 0) -> "Block":
        """Make it one cell, tall enough for its text or, as that may change, `room` characters."""
        self.sheet.merged[self.top, self.left] = self, room
        return self

    def paragraph(self, text: str, style: Style = styles.PROSE) -> "Block":
        return self.put(text, style).merge()


class Column(NamedTuple):
    heading: str
    width: float = 13
    style: Style = styles.RESULT


class Table(Block):
    """A header row and ruled rows under it, from the first cell of `at`.

    Columns and rows have keys: `table[row, column]` is a cell. Rows may be a `range`.
    """

    def __init__(self, at: Block, columns: Mapping[str, Column], rows: Iterable[Hashable]) -> None:
        keys = list(rows)
        super().__init__(at.sheet, at.top, at.left, 1 + len(keys), len(columns))
        self.header = self.rows[0].wide(*(column.width for column in columns.values()))
        self.body = self.header.below(len(keys))
        self._rows = dict(zip(keys, self.body.rows, strict=True))
        self._columns = dict(zip(columns, self.body.columns, strict=True))
        for key, (heading, _, style) in columns.items():
            look = replace(styles.HEADER, align=style.align, indent=style.indent)
            self.head(key).put(heading, look)
            self.column(key).paint(style)

    def __getitem__(self, keys: tuple[Hashable, str]) -> Block:
        row, column = keys
        return Block(self.sheet, self._rows[row].top, self._columns[column].left)

    def head(self, column: str) -> Block:
        return Block(self.sheet, self.top, self._columns[column].left)

    def column(self, key: str) -> Block:
        """Without its header."""
        return self._columns[key]

    def row(self, key: Hashable) -> Block:
        return self._rows[key]

    def freeze(self, columns: int = 0) -> "Table":
        """Keep the header in view and on every page, and so many `columns` in view too."""
        self.sheet.worksheet.freeze_panes = self.body.columns[columns].first.cells
        self.sheet.worksheet.print_title_rows = f"{self.top}:{self.top}"
        return self


def labelled(
    at: Block, heading: str, width: float, labels: Mapping[Any, Cell], columns: Mapping[str, Column]
) -> Table:
    """A table with a row for each of `labels`, which fill its first column, "label"."""
    table = Table(at, {"label": Column(heading, width, styles.LABEL), **columns}, labels)
    table.column("label").fill(labels.values())
    return table


def result_columns(*names: str, width: float) -> dict[str, Column]:
    """Formulas can read each result's name from its header."""
    return {name: Column(styles.heading_of(name), width, styles.RESULT.of(name)) for name in names}
