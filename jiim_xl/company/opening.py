"""From the files, folders and sheets that the options name to a Binding for each table."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from os import fspath
from pathlib import Path
from typing import Any, NamedTuple

from jiim_xl.company.sources import Source, Sources, file_and_sheet, files_in, is_several
from jiim_xl.model.inputs import ITEM
from jiim_xl.model.problems import Caution, InputError, quoted
from jiim_xl.reading.binding import WHOLE_TABLE, Binding, Choices, Chosen
from jiim_xl.reading.detect import (
    ITS_NAME,
    detect,
    is_a_stock_ledger,
    kind_by_name,
    kind_of,
    signs_of_buying,
)
from jiim_xl.reading.evidence import guess_balances
from jiim_xl.reading.files import STANDARD_INPUT, open_sheets
from jiim_xl.reading.grid import Grid
from jiim_xl.reading.items.list_headers import find_items, find_lookups
from jiim_xl.reading.kinds import Kind, Role, Type
from jiim_xl.reading.locating import (
    Table,
    find_sales,
    header_of,
    locate,
    say_lacking,
    with_dates_in_names,
)
from jiim_xl.reading.naming import Naming, plain_header
from jiim_xl.reading.sales.exports import is_stored
from jiim_xl.reading.tables.layout import (
    Layout,
    blaming,
    find_layout,
    listed,
    named_grid,
    sheet_name,
)
from jiim_xl.reading.tables.rows import type_of
from jiim_xl.reading.text.cells import as_text
from jiim_xl.reading.text.dates import looks_like_date
from jiim_xl.remedies import worded
from jiim_xl.storage.hidden_values import (
    COMPANY_RANGE,
    HISTORY_RANGE,
    NEEDED,
    PURCHASES_RANGE,
    SUPPLIERS_RANGE,
    from_cells,
)

SHARED_SHEETS = {SUPPLIERS_RANGE: Kind.SUPPLIERS, COMPANY_RANGE: Kind.COMPANY}
_OF_TABLES = {".csv", ".tsv", ".gz", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".fods"}
"""A file with one of these endings gets a note of its own if it cannot be read."""
_NO_LOOKUPS = (Kind.STOCK, Kind.ADJUSTMENTS, Kind.PARTS, Kind.RATES)
_NEEDED = set(Kind) - {Kind.UNUSED}
_ORDERS = ["Supplier", "Item", "Description", "Quantity", "Packs", "Unit price", "Value"]
"""How the file that --orders writes starts. Its lines are advice, and not yet purchases."""
_NEVER_TABLES = {".md", ".py", ".sql", ".json", ".log", ".ini", ".pdf", ".docx", ".png", ".jpg"}


class Opened(NamedTuple):
    name: str
    grids: Sequence[Grid]
    sheet: str | None = None

    def anchored(self, name: str) -> Grid | None:
        """The sheet of ours that has this defined name."""
        return next((grid for grid in self.grids if name in grid.anchors), None)

    def sheets(self) -> list[Sequence[Grid]]:
        """The sheet that is named, or each visible one. A text file's is all its splits."""
        if self.grids[0].is_split_text:
            return [self.grids]
        named = [named_grid(self.grids, self.sheet)] if self.sheet else []
        return [[grid] for grid in named or self.grids if named or not grid.hidden]


class Files:
    """Opens each file once, and keeps it open."""

    def __init__(self, stack: ExitStack, encoding: str | None) -> None:
        self.stack, self.encoding = stack, encoding
        self._grids: dict[str, Sequence[Grid]] = {}
        self.inputs: set[Path] = set()
        """Each file that was opened, even if it could not be read, unless it is our own output."""

    def open(self, source: Source, name: str = "") -> Opened:
        path, sheet = file_and_sheet(source)
        name = name or ("standard input" if path == STANDARD_INPUT else Path(path).name or path)
        if path not in self._grids:
            self.inputs.add(Path("/dev/stdin" if path == STANDARD_INPUT else path))
            with blaming(name):
                self._grids[path] = self.stack.enter_context(open_sheets(path, self.encoding))
        return Opened(name, self._grids[path], sheet)


@dataclass
class Tables:
    """Every table that the options name, each with its kind."""

    is_preparing: bool
    bindings: list[Binding] = field(default_factory=list)
    item_list: Binding | None = None
    workbook: Opened | None = None
    """The item list's file, if it is one of ours."""
    own_sheets: list[Binding] = field(default_factory=list)
    """That workbook's Suppliers and Company."""
    stored_sales: list[tuple[str, Grid]] = field(default_factory=list)
    folder: str = ""
    notes: list[str] = field(default_factory=list)
    doubts: list[Caution] = field(default_factory=list)
    """On every item."""
    unknown: list[Binding] = field(default_factory=list)
    """Those that were named, and whose headers do not say enough."""

    def of(self, *kinds: Kind) -> list[Binding]:
        return [each for each in self.bindings if each.kind in kinds]

    @contextmanager
    def reading(self, binding: Binding, *, is_vital: bool = False) -> Iterator[None]:
        """Make an error in a table that we found ourselves a doubt, unless all rests on it.

        While preparing even that is a doubt, as the workbook is where it can be put right.
        """
        try:
            with blaming(binding.name):
                yield
        except InputError as error:
            is_asked = self.is_preparing and (binding in self.unknown or not binding.is_named)
            if not is_asked and (binding.is_named or binding.chosen.kind or is_vital):
                raise
            binding.uses.clear()
            said = f"{error} Until then the table is not used."
            binding.failure = Caution(said, "", is_vital, "unread_table")
            self.doubts += [binding.failure] * binding.ask(binding.failure, WHOLE_TABLE)


def own_table(opened: Opened, anchor: str, kind: Kind) -> Binding | None:
    """The Suppliers or Company sheet of a prepared workbook."""
    grid, naming = opened.anchored(anchor), Naming(kind=kind)
    layout = grid and find_layout(grid, naming.name_or_role_in, anchor_name=anchor)
    if not layout:
        return None
    return Binding(Table([(opened.name, layout)]), Chosen(), kind, is_named=True)


def stored_on(grid: Grid) -> dict[str, Any]:
    """The value that one of our hidden sheets holds."""
    return from_cells((as_text(cells[0]) for _, cells in grid.rows() if cells), grid.name)


def open_tables(sources: Sources, files: Files, choices: Choices, *, is_preparing: bool) -> Tables:
    tables = _Opener(sources, files, choices, is_preparing).tables()
    detect(tables.bindings, by_values=bool(tables.folder) or is_preparing)
    if tables.item_list is None or tables.item_list.kind is not Kind.ITEMS:
        lists = [e for e in tables.of(Kind.ITEMS) if not (e.is_named or _only_overrules(e))]
        tables.item_list = max(lists, key=_merit_as_item_list, default=None)
    for binding in tables.bindings:
        if binding.chosen.lost and binding.kind is not Kind.UNUSED:
            said = (
                f"{binding.name} now has no column {listed([*map(quoted, binding.chosen.lost)])}, "
                "so your answer for it was not used. "
                + worded("Run prepare with --answers, and choose again.", "Choose again.")
            )
            caution = Caution(said, "", True, "lost_answer")
            tables.doubts += [caution] * binding.ask(caution, WHOLE_TABLE)
    return tables


def _only_overrules(binding: Binding) -> bool:
    """Whether it has nothing but the planner's own figures, and so need not list every item."""
    named = set(map(binding.naming().name_in, binding.table.header)) - {None, ITEM}
    return named == {"fixed_reorder_point"} and len(binding.table.header) == 2


def _merit_as_item_list(binding: Binding) -> tuple[int, ...]:
    table, naming = binding.table, binding.naming()
    is_named = kind_by_name(table.file, table.layout.grid.name) is Kind.ITEMS
    has_codes = ITEM in map(naming.name_in, table.header)
    has_descriptions = Role.DESCRIPTION in naming.columns(table.header)
    return has_codes, is_named, has_descriptions, len(table.sample[0]), -len(table.name)


class _Opener:
    def __init__(
        self, sources: Sources, files: Files, choices: Choices, is_preparing: bool
    ) -> None:
        self.sources, self.files, self.choices = sources, files, choices
        self.is_lenient = is_preparing or bool(choices)
        self.found = Tables(is_preparing)
        self.in_use: set[str] = set()
        """The sheets that serve as something already, by their full names."""

    def tables(self) -> Tables:
        sources, found = self.sources, self.found
        is_folder = sources.file is not None and is_several(sources.file)
        main = None if sources.file is None or is_folder else self.files.open(sources.file)
        main = None if sources.ranges else main  # a planner, whose tables are the ranges
        if main and self._has_several_tables(main):
            main, is_folder = None, True
        ledgers: list[Binding] = []
        given = {Kind.SALES: sources.history, Kind.PURCHASES: sources.purchases}
        for kind, own in (given | {Kind.STOCK: sources.stock}).items():
            for source in own:
                ledgers += self._ledgers(source, kind)
        for opened in [self.files.open(each) for each in sources.lookups if not is_several(each)]:
            with blaming(opened.name):
                named = [named_grid(opened.grids, opened.sheet)] if opened.sheet else []
            self.in_use.update(sheet_name(opened.name, grid) for grid in named)
        if main:
            found.item_list = self._item_list(main)
            found.bindings.append(found.item_list)
        for source in sources.lookups:
            if is_several(source):
                found.bindings += self._in_folder(source)
            else:
                found.bindings += self._lookups(self.files.open(source), ledgers)
        found.bindings += ledgers
        if sources.file is not None and is_folder:
            found.folder = Path(sources.file).resolve().name
            found.bindings += self._in_folder(sources.file)
        if sources.ranges:
            found.folder = Path(sources.file).name if sources.file else "the tables"
            found.bindings += self._grouped(self._in_ranges(sources.ranges), found.folder)
        return found

    def _has_several_tables(self, opened: Opened) -> bool:
        """Whether a workbook stands for a folder: it has sales, and no list that gives demand."""
        sources, sheets = self.sources, opened.sheets()
        is_ours = any(grid.anchors for grid in opened.grids)
        if (
            len(sheets) < 2
            or is_ours
            or sources.sheet
            or sources.history
            or sources.file == STANDARD_INPUT
        ):
            return False
        with blaming(opened.name):
            layouts, naming = self._located(opened, sheets), Naming(self._mapping(opened))
        trials = (
            Binding(Table([(opened.name, at)]), Chosen(mapping=naming.mapping)) for at in layouts
        )
        sold = [
            kind_of(each)[0] is Kind.SALES
            or (
                looks_like_date(each.table.layout.grid.name)
                and self._lacks_dates(*each.table.parts[0], None)
            )
            for each in trials
        ]
        lists = (
            header_of(layout) for layout, is_sold in zip(layouts, sold, strict=True) if not is_sold
        )
        return any(sold) and not any("demand" in map(naming.name_in, each) for each in lists)

    def _bind(
        self, parts: list[tuple[str, Layout]], kind: Kind | None = None, option: str = ""
    ) -> Binding:
        """The parts as one table. With a kind, the user named it after that option."""
        (file, layout), table = parts[0], Table(parts)
        chosen = self.choices.for_table(file, layout.grid.name, table.header)
        self.in_use.update(map(table.part_name, range(len(parts))))
        why = f"It was given {option}." * bool(kind)
        return Binding(table, chosen, kind or Kind.UNUSED, why, is_named=bool(kind))

    def _unknown(self, opened: Opened, kind: Kind, option: str, error: InputError) -> Binding:
        """A table whose headers we do not know, for the user to say what they are."""
        sheets = opened.sheets() if self.is_lenient else []
        layout = locate(sheets[0], self._mapping(opened)) if len(sheets) == 1 else None
        if layout is None:
            raise error
        self.found.unknown.append(binding := self._bind([(opened.name, layout)], kind, option))
        return binding

    def _mapping(self, opened: Opened) -> dict[str, str]:
        mapping = self.choices.mapping_for(opened.name)
        for grid in opened.grids:
            mapping |= self.choices.mapping_for(opened.name, grid.name) if grid.name else {}
        return mapping

    def _located(self, opened: Opened, sheets: Iterable[Sequence[Grid]]) -> list[Layout]:
        return list(filter(None, (locate(grids, self._mapping(opened)) for grids in sheets)))

    def _free(self, opened: Opened) -> Opened:
        """The file without the sheets that serve as something else, unless a sheet is named."""
        free = [grid for grid in opened.grids if sheet_name(opened.name, grid) not in self.in_use]
        return opened if opened.sheet or not free else opened._replace(grids=free)

    def _item_list(self, opened: Opened) -> Binding:
        if any(grid.anchors for grid in opened.grids):
            self.found.workbook = opened
            _require_hidden(opened, PURCHASES_RANGE, "purchases", self.sources.purchases)
            _require_hidden(opened, HISTORY_RANGE, "sales", self.sources.history)
            own = (own_table(opened, *sheet) for sheet in SHARED_SHEETS.items())
            self.found.own_sheets = list(filter(None, own))
        if (grid := opened.anchored(HISTORY_RANGE)) and not self.sources.history:
            self.found.stored_sales.append((sheet_name(opened.name, grid), grid))
        opened = self._free(opened._replace(sheet=opened.sheet or self.sources.sheet))
        notes: list[str] = []
        with blaming(opened.name):
            try:
                naming = Naming(self._mapping(opened))
                layout = find_items(opened.grids, opened.sheet, naming, notes)
            except InputError as error:
                return self._unknown(opened, Kind.ITEMS, "as the item list", error)
        binding = self._bind([(opened.name, layout)], Kind.ITEMS, "as the item list")
        if layout.anchor:  # what was answered of the exports is not for our own sheet
            options = Choices(self.sources.mapping, self.sources.where)
            binding.chosen = options.for_table(opened.name, layout.grid.name, binding.table.header)
        binding.notes += notes
        return binding

    def _ledgers(self, source: Source, kind: Kind) -> list[Binding]:
        option = "after --history" if kind is Kind.SALES else f"after --{kind}"
        if is_several(source):
            found = self._in_folder(source, kind, option)
        else:
            opened = self.files.open(source)
            with blaming(opened.name):
                if kind is not Kind.SALES:
                    return [self._one_table(self._free(opened), kind, option)]
                found = self._sales(opened, option)
        for binding in found if kind is Kind.SALES else ():
            _doubt_purchases(binding)
        return found

    def _sales(self, opened: Opened, option: str) -> list[Binding]:
        named = opened.sheet and not opened.grids[0].is_split_text
        for grid in [named_grid(opened.grids, opened.sheet or "")] if named else opened.grids:
            if is_stored(grid):
                self.found.stored_sales.append((sheet_name(opened.name, grid), grid))
                return []
        naming = Naming(self._mapping(opened), kind=Kind.SALES)
        shape = find_sales(opened.grids, opened.sheet, naming)
        if shape and (shape.is_complete or Role.DOCUMENT in shape.columns or not self.is_lenient):
            return [self._bind([(opened.name, shape.layout)], Kind.SALES, option)]
        return [self._unknown(opened, Kind.SALES, option, InputError(say_lacking(shape)))]

    def _one_table(self, opened: Opened, kind: Kind, option: str) -> Binding:
        layouts = self._located(opened, opened.sheets())
        named = [each for each in layouts if kind_by_name("", each.grid.name) is kind]
        if len(named or layouts) != 1 or (named or layouts)[0].is_block:
            raise InputError(f"it is not one table of {kind}. Name the sheet, as in FILE:SHEET.")
        return self._bind([(opened.name, (named or layouts)[0])], kind, option)

    def _lookups(self, opened: Opened, ledgers: Sequence[Binding]) -> Iterator[Binding]:
        """The tables of a file after --with. Orders' headers and stock may be among them."""
        opened, mapping, option = self._free(opened), self._mapping(opened), "after --with"
        with blaming(opened.name):
            others: list[Grid] = []
            for grids in opened.sheets():
                layout = locate(grids, mapping)
                trial = layout and Binding(Table([(opened.name, layout)]), Chosen(mapping=mapping))
                kind = kind_of(trial)[0] if trial else None
                is_other = kind in _NO_LOOKUPS or (kind is Kind.DOCUMENTS and ledgers)
                if layout and is_other and not _has_inputs(layout, mapping):
                    yield self._bind([(opened.name, layout)], kind, option)
                else:
                    others += grids
            if not others:
                return
            naming = Naming(mapping, kind=Kind.OFFERS)
            try:
                layouts = find_lookups(others, opened.sheet, naming)
            except InputError as error:
                if len(others) < len(opened.grids) and not opened.sheet:
                    return
                yield self._unknown(opened, Kind.OFFERS, option, error)
                return
        found = [
            self._bind([(opened.name, at)], _kind_of_lookup(at, naming), option) for at in layouts
        ]
        for each in found:
            each.found_in = opened.name * (len(found) > 1)
        # The first look-up wins, and nobody chose the sheets' order: the most particular go first.
        yield from sorted(found, key=lambda b: (b.kind is Kind.COMPANY, b.kind is Kind.SUPPLIERS))

    def _in_folder(
        self, source: Source, kind: Kind | None = None, option: str = ""
    ) -> list[Binding]:
        return self._grouped(self._layouts(fspath(source)), fspath(source), kind, option)

    def _in_ranges(self, ranges: Mapping[str, Grid]) -> Iterator[tuple[str, Layout]]:
        for name, grid in ranges.items():
            with blaming(name):
                layouts = self._located(Opened(name, [grid]), [[grid]])
            self.found.notes += [f"{name}: It holds no table."] * (not layouts)
            yield from ((name, layout) for layout in layouts)

    def _grouped(
        self,
        layouts: Iterable[tuple[str, Layout]],
        place: str,
        kind: Kind | None = None,
        option: str = "",
    ) -> list[Binding]:
        """As tables. Files with the same headers are one, unless their names or options differ."""
        alike: dict[tuple[object, ...], list[tuple[str, Layout]]] = {}
        for name, layout in layouts:
            header, sheet = header_of(layout), layout.grid.name
            chosen = self.choices.for_table(name, sheet, header)
            key = (*map(plain_header, header), kind or _family(name, layout), repr(chosen))
            form = layout.grid.is_split_text, layout.grid.day_zero, layout.is_block and name
            alike.setdefault((*key, *form), []).append((name, layout))
        tables = (
            with_dates_in_names(parts) if self._lacks_dates(*parts[0], kind) else parts
            for parts in alike.values()
        )
        found = [self._bind(parts, kind, option) for parts in tables]
        for each in found:
            each.found_in = place
        return found

    def _lacks_dates(self, file: str, layout: Layout, kind: Kind | None) -> bool:
        """Whether the table could be sales, but for having neither dates nor orders' numbers."""
        mapping = self.choices.mapping_for(file, layout.grid.name)
        trial = Binding(Table([(file, layout)]), Chosen(mapping=mapping), Kind.SALES)
        shape, named = trial.shape(), kind or kind_by_name(file, layout.grid.name)
        if shape.is_complete or Role.DOCUMENT in shape.columns or layout.is_block:
            return False
        guess_balances(trial)
        is_counted = Role.QUANTITY in shape.columns and named in (None, Kind.SALES)
        return is_counted or (is_a_stock_ledger(trial) and kind in (None, Kind.SALES))

    def _layouts(self, source: str) -> list[tuple[str, Layout]]:
        """The folder's tables. A file that cannot be read is a doubt if it may be an export."""
        found, passed_over, errors = list[tuple[str, Layout]](), [], {}
        for name, path in files_in(source).items():
            try:
                layouts = [] if path.suffix.lower() in _NEVER_TABLES else self._tables(name, path)
            except InputError as error:
                layouts = []
                if path.suffix.lower() in _OF_TABLES:
                    errors[name] = f"{error} Until then it is not used."
            passed_over += [quoted(name)] * (not layouts and name not in errors)
            found += [(name, layout) for layout in layouts]
        read = {_letters(name) for name, _ in found}
        needed = [n for n in errors if kind_by_name(n) in _NEEDED or _letters(n) in read]
        for name in needed[:1]:
            more = f" Nor are {listed(needed[1:])}." * (len(needed) > 1)
            said = f"{errors[name]}{more} If it is not needed, take it out of the folder."
            self.found.doubts.append(Caution(said, code="unread_file"))
        self.found.notes += errors.values()
        if passed_over:
            said = "Skipped the files that jiim-xl wrote, or that hold no table"
            self.found.notes.append(f"{said}: {listed(passed_over)}.")
        return found

    def _tables(self, name: str, path: Path) -> list[Layout]:
        """Those of one file in a folder; none if we wrote it."""
        opened = self.files.open(path, name)
        is_ours = any(grid.anchors or grid.name == "Proposal" for grid in opened.grids)
        with blaming(name):
            free = (own for own in opened.sheets() if sheet_name(name, own[0]) not in self.in_use)
            layouts = [] if is_ours else self._located(opened, free)
        if is_ours or any(header_of(each)[: len(_ORDERS)] == _ORDERS for each in layouts):
            self.files.inputs.discard(path)
            return []
        return layouts


def _require_hidden(workbook: Opened, name: str, what: str, in_its_place: Sequence[Source]) -> None:
    if workbook.anchored(name + NEEDED) and not (workbook.anchored(name) or in_its_place):
        again = "run jiim-xl prepare on the exports, with this workbook after --answers"
        raise InputError(
            f"{workbook.name}: its hidden sheet of {what} has been deleted. Use a copy that has "
            f"it, or {worded(again, 'press Plan a folder')}."
        )


def _family(file: str, layout: Layout) -> str:
    """What files must have in common, beside their headers, to be one table."""
    named = kind_by_name(file, layout.grid.name)
    if named in (Kind.PURCHASES, Kind.STOCK, Kind.UNUSED):
        return named
    # Sales, returns and receipts may all have an item, a date and a quantity.
    below = (cell for _, cells in layout.head[layout.start + 1 :][:1] for cell in cells)
    if Type.DATE not in map(type_of, below):
        return ""
    return named or _letters(file)


def _letters(file: str) -> str:
    """What the names of a daily or monthly export have in common."""
    return "".join(filter(str.isalpha, file.partition(".")[0].casefold()))


def _has_inputs(layout: Layout, mapping: dict[str, str]) -> bool:
    naming, header = Naming(mapping), header_of(layout)
    inputs = set(map(naming.name_in, header)) - {None, ITEM}
    return bool(inputs) or Role.LEAD_TIME in naming.columns(header)


def _kind_of_lookup(layout: Layout, naming: Naming) -> Kind:
    if layout.is_block:
        return Kind.COMPANY
    return Kind.OFFERS if ITEM in map(naming.name_in, header_of(layout)) else Kind.SUPPLIERS


def _doubt_purchases(binding: Binding) -> None:
    """Refuse or doubt a history that looks like purchases, whose batches would pass for demand."""
    bought, sold = signs_of_buying(binding.table)
    sold = [sign for sign in sold if sign != ITS_NAME or len(bought) < 2]
    if binding.chosen.kind or sold or not bought or Role.ENTRY_TYPE in binding.shape().columns:
        return
    how = worded("give it after --purchases", binding.remedy(WHOLE_TABLE, Kind.PURCHASES))
    said = (
        f"it looks like purchase orders, judging by {' and '.join(bought[:2])}. If it is, "
        f"{how}; if these are sales, {binding.remedy(WHOLE_TABLE, Kind.SALES)}."
    )
    if len(bought) > 1:
        raise InputError(f"{binding.name}: {said}")
    binding.doubt(Caution(f"{binding.name}: {said}", "demand", True, "sales_or_purchases"))
