"""A workbook being laid out, and how it becomes a file.

Previews, Protected View and programs without the add-in show these values.
"""

import math
import re
import textwrap
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from copy import copy
from itertools import groupby, zip_longest
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from lxml import etree
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.utils.cell import get_column_letter
from openpyxl.utils.indexed_list import IndexedList
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.hyperlink import Hyperlink
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.properties import PageSetupProperties

from jiim_xl.reading.text.cells import Cell, error_name
from jiim_xl.workbooks import styles
from jiim_xl.workbooks.blocks import Block, Canvas, Column, Entry, Table
from jiim_xl.workbooks.styles import FONT, HEADING, PLAIN, Font, Style
from jiim_xl.writing import replacing

_MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
_DYNAMIC = "http://schemas.microsoft.com/office/spreadsheetml/2017/dynamicarray"
_RELATIONSHIP = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/sheetMetadata"
_CONTENT = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheetMetadata+xml"

# The record that cm="1" points to. Without it, Excel takes a formula for an old {array} one.
_KEPT_THROUGH = (
    "copy pasteAll pasteValues merge splitFirst rowColShift clearFormats clearComments assign "
    "coerce cellMeta"
)
_METADATA = (
    f'<metadata xmlns="{_MAIN[1:-1]}" xmlns:xda="{_DYNAMIC}"><metadataTypes count="1">'
    '<metadataType name="XLDAPR" minSupportedVersion="120000" '
    + " ".join(f'{action}="1"' for action in _KEPT_THROUGH.split())
    + '/></metadataTypes><futureMetadata name="XLDAPR" count="1"><bk><extLst>'
    '<ext uri="{bdbb8cdc-fa1e-496e-a857-3c3f30c029c3}">'
    '<xda:dynamicArrayProperties fDynamic="1" fCollapsed="0"/></ext></extLst></bk></futureMetadata>'
    '<cellMetadata count="1"><bk><rc t="1" v="0"/></bk></cellMetadata></metadata>'
)
_METADATA_PART = "xl/metadata.xml"

_GUTTER = 3
_LONGEST_LINE = 185  # characters, of the text under a title: about one screen
_WIDEST_PAGE = 200  # characters that can still be read on one page
_NOT_PRINTED = "To print this sheet, clear its print area."

_LONGEST_TEXT = 32_767  # UTF-16 units, of which an emoji takes two
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# The format reads _x0041_ as "A", unless its first underscore is itself escaped.
_LOOKS_ESCAPED = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
# Excel recalculates, on opening, a file last calculated by an older version than itself.
_NEWEST_CALCULATION = 191029


@contextmanager
def editing(path: Path) -> Iterator[Callable[[str], etree._Element]]:
    """Gives the parts of a saved workbook by name, to add what openpyxl does not write."""
    with ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    edited: dict[str, etree._Element] = {}

    def part(name: str) -> etree._Element:
        if name not in edited:
            edited[name] = etree.fromstring(_METADATA if name == _METADATA_PART else parts[name])
        return edited[name]

    yield part
    for name, root in edited.items():
        parts[name] = etree.tostring(root, xml_declaration=True, encoding="UTF-8", standalone=True)
    with ZipFile(path, "w", ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


def add_child(parent: etree._Element, tag: str, **attributes: str) -> etree._Element:
    return etree.SubElement(parent, f"{{{etree.QName(parent).namespace}}}{tag}", attributes)


def store_values(
    path: Path, sheets: Sequence[Mapping[str, Cell]], spills: Sequence[Sequence[Block]] = ()
) -> None:
    """`sheets` has, for each sheet of a file that openpyxl wrote, the values by cell address."""
    with editing(path) as part:
        for number, (values, areas) in enumerate(zip_longest(sheets, spills), start=1):
            root = part(f"xl/worksheets/sheet{number}.xml")
            cells = {cell.get("r", ""): cell for cell in root.iter(f"{_MAIN}c")}
            for address, cell in cells.items():
                if address in values:
                    etree.strip_elements(cell, f"{_MAIN}v")
                    kind, text = _stored(values[address])
                    cell.set("t", kind)
                    add_child(cell, "v").text = text
                elif not len(cell):
                    # openpyxl types an empty cell as a number, and some programs read it as 0.
                    cell.attrib.pop("t", "")
            for area in areas or ():
                first, *others = (cells[each.cells] for each in area if each.entry.formula)
                first.set("cm", "1")
                first[0].attrib.update({"t": "array", "ref": area.cells})
                for cell in others:
                    etree.strip_elements(cell, f"{_MAIN}f")
        if any(spills):
            part(_METADATA_PART)
            types, links = part("[Content_Types].xml"), part("xl/_rels/workbook.xml.rels")
            add_child(types, "Override", PartName=f"/{_METADATA_PART}", ContentType=_CONTENT)
            link = {"Id": f"rId{len(links) + 1}", "Type": _RELATIONSHIP, "Target": "metadata.xml"}
            add_child(links, "Relationship", **link)


def _stored(value: Cell) -> tuple[str, str]:
    if isinstance(value, bool):
        return "b", str(int(value))
    if isinstance(value, int | float):
        return "n", repr(float(value)).removesuffix(".0")
    return "e" if error_name(value) else "str", str(value or "")


class Sheet(Canvas):
    def __init__(self, worksheet: Any) -> None:
        super().__init__(worksheet)
        self.origin = Block(self, 1, 1)
        self.streamed: Iterable[Sequence[object]] = ()
        """Rows of openpyxl cells after the entries, for a table too long to hold in memory."""

    def heading(self, title: str, lead: str) -> Block:
        """The title and the line under it, at the top of the sheet."""
        self.origin.put(title, styles.TITLE)
        self.make_room(self.origin.top, 1, styles.TITLE)
        return self.origin | self.banner(self.origin.below().put(lead, styles.NOTE))

    def set_apart(self) -> None:
        """Mark it as for reference: a grey tab, and left out when the workbook is printed.

        Only a hidden sheet can be told not to print, so this one prints the empty cell under its
        heading.
        """
        self.worksheet.sheet_properties.tabColor = styles.SILVER
        lead = self.origin.below()
        lead.put(f"{lead.value} {_NOT_PRINTED}")
        self.worksheet.print_area = lead.below().cells
        self.worksheet.oddFooter.center.text = ""
        self.worksheet.page_setup.fitToWidth = math.ceil(sum(self.widths.values()) / _WIDEST_PAGE)

    def break_page_after(self, block: Block) -> None:
        self.worksheet.row_breaks.append(Break(block.bottom))

    def finish(self) -> None:
        """Settle all that depends on the whole sheet and its values."""
        whole = Block(self, 1, 1, 1, max(self.widths, default=1))
        for cell in whole:
            self.worksheet.column_dimensions[cell.letter].width = self._characters(cell)
        for first, room in self.banners:
            spans = (first.across_to(cell) for cell in whole if cell.left >= first.left)
            fitting = [first, *(span for span in spans if self._characters(span) <= _LONGEST_LINE)]
            fitting[-1].merge(room)
        for block, _ in self.merged.values():
            if block.height * block.width > 1:
                self.worksheet.merged_cells.add(block.cells)
        for place, entry in self.entries.items():
            if entry.style.wrap:
                self._fit(*self.merged.get(place, (Block(self, *place), 0)))
        for _, draw in self.charts:
            self.worksheet.add_chart(draw())

    def _characters(self, block: Block) -> float:
        return sum(self.widths.get(cell.left, _GUTTER) for cell in block.columns)

    def _fit(self, block: Block, room: int) -> None:
        """Neither Excel nor Calc makes a row taller for a merged cell."""
        style = block.entry.style
        width = max(int(self._characters(block) * styles.PLAIN.size / style.size), 1)
        lines = max(len(textwrap.wrap(str(block.value or ""), width)), math.ceil(room / width))
        if lines > block.height or (block.height == 1 and block.width > 1):
            for row in block.rows:
                self.make_room(row.top, math.ceil(lines / block.height), style)


def storable(text: str) -> str:
    """As much of `text` as a cell holds, with a mark for each character that xlsx cannot hold."""
    text = _NOT_IN_XML.sub("\ufffd", text)
    if 2 * len(text) > _LONGEST_TEXT:
        text = text.encode("utf-16-le")[: 2 * _LONGEST_TEXT].decode("utf-16-le", "ignore")
    return _LOOKS_ESCAPED.sub("_x005F_", text)


class Book:
    """With `live` false, formulas are written as their values, and errors as blanks."""

    def __init__(self, title: str, *, live: bool) -> None:
        self.live = live
        self.sheets: dict[str, Sheet] = {}
        self.names: dict[str, Block] = {}
        self._workbook = Workbook(write_only=True)
        self._workbook.properties.title = storable(title)
        self._workbook.properties.creator = "jiim-xl"
        # The stored values are right, and recalculating without the add-in would lose them.
        self._workbook.calculation.fullCalcOnLoad = False
        self._workbook.calculation.calcId = _NEWEST_CALCULATION
        font = Font(name=FONT, sz=PLAIN.size)  # the default
        workbook: Any = self._workbook
        workbook._fonts, workbook._named_styles["Normal"].font = IndexedList([font]), font
        self._styled: dict[Style, Any] = {}
        self._workings: Block | None = None

    def sheet(self, title: str, *, tall: bool = False, portrait: bool = False) -> Sheet:
        """A new last sheet, printed one page wide: on one page, unless it is `tall`."""
        worksheet = self._workbook.create_sheet(title)
        worksheet._values_to_row = _placed
        worksheet.sheet_view.showGridLines = False
        worksheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        worksheet.page_setup.orientation = "portrait" if portrait else "landscape"
        worksheet.page_setup.fitToHeight = 0 if tall else 1
        margins = worksheet.page_margins
        margins.left = margins.right = margins.top = 0.5
        worksheet.oddFooter.left.text = "&F: &A"
        worksheet.oddFooter.right.text = "Page &P of &N"
        self.sheets[title] = Sheet(worksheet)
        return self.sheets[title]

    def add_workings(self, title: str, names: Iterable[str], rows: Iterable[Hashable]) -> Table:
        """A table that only feeds charts and other formulas, on a hidden sheet."""
        if self._workings:
            at = self._workings.below(gap=1)
        else:
            at = self.sheet("Workings").origin
            at.sheet.worksheet.sheet_state = "hidden"
        columns = {name: Column(styles.heading_of(name)) for name in names}
        self._workings = Table(at.put(title, HEADING).below(), columns, rows)
        return self._workings

    def blank_cell(self, sheet: Canvas, style: Style) -> Any:
        """An openpyxl cell in `style`. Setting a style up is slow, and copying one is not."""
        if style not in self._styled:
            self._styled[style] = WriteOnlyCell(sheet.worksheet)
            style.apply(self._styled[style])
        cell: Any = WriteOnlyCell(sheet.worksheet)
        cell._style = copy(self._styled[style]._style)
        return cell

    def save(self, path: Path, *, force: bool) -> None:
        with replacing(path, force=force) as temporary:
            temporary.touch()  # fail now if the place cannot be written, not after the work
            for name, block in self.names.items():
                self._workbook.defined_names[name] = DefinedName(name, attr_text=str(block))
            if self._workings:
                title = self._workings.sheet.title
                self.sheets[title] = self.sheets.pop(title)
                self._workbook.move_sheet(title, len(self.sheets))
            try:
                with ExitStack() as sheets:
                    # An unfinished sheet would complain when it is collected, as after Ctrl-C.
                    for sheet in reversed(self.sheets.values()):
                        sheets.callback(sheet.worksheet.close)
                    for sheet in self.sheets.values():
                        sheet.finish()
                        for row in self._rows(sheet):
                            sheet.worksheet.append(row)
                self._workbook.save(temporary)
            except etree.LxmlError as error:  # lxml's own word for a failure to write
                raise OSError(f"it is too large for the disk or its limits ({error})") from error
            if self.live:
                written = self.sheets.values()
                store_values(temporary, [*map(_computed, written)], [s.spills for s in written])

    def _rows(self, sheet: Sheet) -> Iterator[Sequence[object]]:
        written = 0
        for row, places in groupby(sorted(sheet.entries), key=lambda place: place[0]):
            yield from [()] * (row - 1 - written)
            cells = {column: self._cell(sheet, sheet.entries[row, column]) for _, column in places}
            yield [cells.get(column) for column in range(1, max(cells) + 1)]
            written = row
        yield from sheet.streamed

    def _cell(self, sheet: Sheet, entry: Entry) -> Any:
        cell = self.blank_cell(sheet, entry.style)
        if self.live and entry.formula:
            cell.value = entry.formula
        elif not (entry.formula and error_name(entry.value)):
            fill(cell, entry.value)
        if entry.link:
            cell.hyperlink = Hyperlink(ref="", location=entry.link)
        return cell


def fill(cell: Any, value: Cell) -> None:
    """Put a constant in an openpyxl cell, which left to itself takes "=A1" for a formula."""
    if isinstance(value, str):
        cell.value = storable(value) or None
        if value:
            cell.data_type = "s"
    else:
        cell.value = None if isinstance(value, float) and not math.isfinite(value) else value


def _placed(cells: Sequence[Any], row: int) -> Iterator[Any]:
    """Stands in for openpyxl's own step, which raises and catches an error for each styled cell."""
    for column, cell in enumerate(cells, start=1):
        if cell is not None:
            cell.row, cell.column = row, column
            if cell.hyperlink:
                cell.hyperlink.ref = cell.coordinate
            yield cell


def _computed(sheet: Sheet) -> dict[str, Cell]:
    return {
        f"{get_column_letter(column)}{row}": (
            storable(entry.value) if isinstance(entry.value, str) else entry.value
        )
        for (row, column), entry in sheet.entries.items()
        if entry.formula
    }
