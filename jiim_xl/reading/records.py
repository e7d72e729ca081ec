"""A ledger's lines as typed columns in stock units, with what their orders' headers add."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from jiim_xl.model.cost import Flags, Floats, Positions
from jiim_xl.model.inputs import ITEM
from jiim_xl.model.problems import Caution, InputError, quoted
from jiim_xl.model.solver import Progress
from jiim_xl.reading.binding import Binding, Use
from jiim_xl.reading.kinds import DATES, FACTORS, KINDS, PRICE, ROW_FIELDS, Kind, Role, Type
from jiim_xl.reading.locating import Shape
from jiim_xl.reading.tables.distinct import Distinct, as_codes, varies_within, without_times
from jiim_xl.reading.tables.layout import HeadedColumns, Header, blaming, listed
from jiim_xl.reading.tables.number_columns import EITHER_MARK, NumberColumn, decimal_mark
from jiim_xl.reading.tables.rows import read_rows, rows_above
from jiim_xl.reading.text.cells import Percent, as_text
from jiim_xl.reading.text.codes import NO_MATCH, positions_in
from jiim_xl.reading.text.dates import ORDERS, EitherOrder, counting_from, not_a_date, read_dates
from jiim_xl.reading.text.labels import Label
from jiim_xl.reading.text.numbers import read_number
from jiim_xl.reading.text.spellings import BY_A_WORD, field_of
from jiim_xl.reading.text.units import are_different_units, is_each
from jiim_xl.reading.text.words import mention
from jiim_xl.remedies import A_HEADER, remedy

FEW = 12
"""Values in a column, for it to be a possible list of types. More than this are seldom types."""

_EVERY_COLUMN = (*ROW_FIELDS, Role.STOCK_UNIT, Role.SUPPLIER)
"""Of any other field only the likeliest column is read."""
_CODES = (ITEM, Role.DOCUMENT, Role.SUPPLIER, Role.PARENT, Role.PART)
_OF_A_DOCUMENT = (*KINDS[Kind.DOCUMENTS].fields, "")
_ONCE_AN_ORDER = set(_OF_A_DOCUMENT) - {Role.DUE_DATE, Role.RECEIPT_DATE, Role.CANCELLED}
"""A blank under those three may say something of its own line."""

Faults = dict[int, str]
"""Why a line's cell cannot be used, by the line's position."""

PACK_UNKNOWN = "pack_unknown"
"""The code of a doubt that the item's units_per_pack would settle."""


class Options(NamedTuple):
    order: str | None = None
    """Of day, month and year."""
    decimal: str | None = None
    on_progress: Progress | None = None
    today: int = 0
    """The day of the plan, once that is known."""
    rates: Mapping[str, float] | None = None
    """What one of each currency is worth in the company's."""


class Remark(NamedTuple):
    """A caution for each item that has one of the lines."""

    lines: Flags
    caution: Caution


class Column(NamedTuple):
    header: Header
    field: str
    """Empty for a column that is read only for its values, or to filter by."""
    cells: Distinct
    binding: Binding
    """The lines' own table, or that of their orders."""

    @property
    def text(self) -> str:
        return self.header.text

    @property
    def in_packs(self) -> bool:
        return self.binding.naming().is_in_packs(self.text)


@dataclass
class Records:
    binding: Binding
    options: Options
    table: HeadedColumns
    rows: Positions
    columns: dict[int, Column]
    """By position in the header, and below 0 for those from the orders."""
    faults: Faults
    left_out: dict[str, Flags] = field(default_factory=dict)
    """By the reason."""
    mark: str | None = None
    """The decimal mark that the quantities read so far have shown."""

    def get(self, name: str) -> Column | None:
        return next(iter(self.all(name)), None)

    def all(self, *names: str) -> list[Column]:
        return [column for column in self.columns.values() if column.field in names]

    @property
    def location(self) -> Column | None:
        return next((c for c in self.columns.values() if c.text == c.binding.location != ""), None)

    def require(self, *names: str) -> list[Column]:
        """The likeliest column of each field."""
        for name in (each for each in names if not self.get(each)):
            raise InputError(say_no_header(self.binding, name))
        return [self.all(name)[0] for name in names]

    def values(self, name: str, *, may_be_percent: bool = False) -> tuple[Floats, Faults]:
        """The numbers of a field; all NaN if no column gives it."""
        if column := self.get(name):
            cells = column.cells
            if may_be_percent:
                plain = [float(read_number(c)) if _is_percent(c) else c for c in cells.cells]
                cells = Distinct.of(plain, cells.which)
            return self.numbers(cells, quoted(column.text))
        return np.full(len(self.rows), np.nan), {}

    def place(self, line: int) -> str:
        return self.binding.table.place(int(self.rows[line]))

    @property
    def kept(self) -> Flags:
        return ~reduce(or_, self.left_out.values(), np.zeros(len(self.rows), bool))

    def leave_out(self, lines: Flags, why: str) -> None:
        if (lines := lines & self.kept).any():
            self.left_out[why] = self.left_out.get(why, False) | lines

    def numbers(
        self, cells: Distinct, what: str, *, is_price: bool = False
    ) -> tuple[Floats, Faults]:
        """Each line's number, or NaN. `what` is how a message speaks of it."""
        column, name = numbers_in(cells, is_price=is_price), PRICE if is_price else "pack_size"
        decimal = self.options.decimal or decimal_mark([column])
        if not is_price:
            decimal = self.mark = decimal or column.mark_beside_thousands() or self.mark
        values, problems = column.finish(decimal, stated=bool(self.options.decimal))
        faults = {}
        for line in np.flatnonzero(np.isin(cells.which, list(problems))).tolist():
            problem = problems[cells.which[line]]
            faults[line] = problem.message.replace(name, what, 1)
            if problem.code == EITHER_MARK and not is_price:
                # Leaving these out would lose just the large quantities.
                raise InputError(f"{self.place(line)}: {faults[line]}")
        return values[cells.which], faults

    def order_of(self, column: Column) -> str | None:
        """That of day, month and year in a column of dates, if the user has said."""
        own = column.binding.naming(self.binding.kind).unit_given(column.text)
        return own if own in ORDERS else self.options.order

    def days(self, column: Column, *, is_end: bool = False) -> tuple[Floats, Faults]:
        """Each line's date in days since 1970, or NaN. A month that `is_end` means its last day."""
        cells = column.cells.cells
        try:
            with counting_from(column.binding.table.layout.grid.day_zero):
                dates, note, _ = read_dates(cells, self.order_of(column))
        except EitherOrder as error:
            raise InputError(f"{quoted(column.text)}: {error.with_remedy(column.field)}") from error
        self.binding.notes += [f"{quoted(column.text)}: {note}"] * bool(note)
        # What systems write for "no date" lies outside these years.
        real = (d if d and 1971 <= d.start.year < 2099 else None for d in dates)
        days = [np.nan if d is None else d.last if is_end else d.first for d in real]
        is_bad = np.array([not d and not _is_empty(c) for d, c in zip(dates, cells, strict=True)])
        lines = np.flatnonzero(is_bad[column.cells.which]).tolist()
        faults = {line: not_a_date(cells[column.cells.which[line]]) for line in lines}
        return np.array(days, float)[column.cells.which], faults

    def account(self, units: Floats, noun: str = "rows") -> None:
        """Say what became of every row and unit."""
        binding, sizes = self.binding, np.abs(np.nan_to_num(units))
        parts = {"used": self.kept} | {f"left out, {why}": at for why, at in self.left_out.items()}
        binding.tally = "; ".join(
            f"{np.count_nonzero(lines):,} {noun} ({sizes[lines].sum():,.0f} units) {what}"
            for what, lines in parts.items()
        )


def say_no_header(binding: Binding, field: str) -> str:
    headers = listed([quoted(text) for text in binding.table.header if text])
    return (
        f"no header names the {field} of the {binding.kind}. Its headers are {headers}. "
        f"{remedy(A_HEADER, field, 'Add')}."
    )


def numbers_in(cells: Distinct, *, is_price: bool = False) -> NumberColumn:
    """The distinct cells as plain numbers of units, or as prices."""
    column = NumberColumn(Label(PRICE if is_price else "pack_size"))
    column.add(["" if _is_empty(cell) else cell for cell in cells.cells])
    return column


def _is_percent(cell: object) -> bool:
    return isinstance(cell, Percent) or bool(re.fullmatch(r"\d+ ?%", str(cell)))


def _is_empty(cell: object) -> bool:
    if not isinstance(cell, str):
        return cell is None
    return cell.strip() in ("", "-", "NULL", "null", "\\N")  # as databases export no value


def read_records(
    binding: Binding, shape: Shape, options: Options, further: Collection[int] = ()
) -> Records:
    """The columns that have a field, those with few values, and any `further` ones."""
    records = _read(binding, shape, options, further)
    _fill_down(records)
    if binding.documents:
        with blaming(binding.documents.name):
            orders = binding.documents.shape(binding.kind)
            columns = {n: at for n, at in orders.columns.items() if n in _OF_A_DOCUMENT}
            orders = orders._replace(columns=columns, periods={}, items=())
            _join(records, _read(binding.documents, orders, options._replace(on_progress=None)))
    for column in records.columns.values():
        for each in column.binding.chosen.filters_on(column.text):
            records.leave_out(~column.cells.where(each.keeps), f"by {each.in_words}")
            if not records.kept.any():
                raise InputError(each.on_keeping_none(column.cells.texts))
    if (place := records.location) and not shape.items:
        binding.locations = int(np.count_nonzero(np.bincount(place.cells.which[records.kept])))
    return records


def _read(
    binding: Binding, shape: Shape, options: Options, further: Collection[int] = ()
) -> Records:
    table, header, naming = binding.table, shape.header, binding.naming()
    fields = {
        at: name
        for name, columns in shape.columns.items()
        for at in (columns if name in _EVERY_COLUMN or binding.kind is Kind.PARTS else columns[:1])
    }
    needed = {*fields, *shape.periods, *shape.items, *further}
    needed |= {at for at, text in enumerate(header) if binding.chosen.filters_on(text)}
    needed |= {at for at, text in enumerate(header) if text == binding.location != ""}
    few = {
        at
        for at, cells in enumerate(table.sample)
        if at not in needed and header[at] and not naming.leaves_out(header[at])
        if len(set(cells)) <= FEW and table.types[at] is not Type.DATE
    }
    headed = (at for at in needed if at < len(header))
    names = {header[at]: ITEM if fields.get(at) == ITEM else header[at] for at in headed}
    holds = [
        frozenset(cells) if own is Type.TEXT and fields.get(at) in ROW_FIELDS else own
        for at, (own, cells) in enumerate(zip(table.types, table.sample, strict=True))
    ]
    read = read_rows(shape.layout, lambda cell: names.get(as_text(cell)) or None, [], holds)
    # The likeliest column of a field comes first.
    cells = {at: Distinct() for at in (*fields, *sorted((needed | few) - fields.keys()))}
    codes = {at for at, name in fields.items() if name in _CODES}
    dates = {at for at, name in fields.items() if name in DATES}
    header_end, rows = shape.layout.head[shape.layout.start + shape.header_rows - 1][0], []
    for numbers, batch in read.batches():
        if numbers[0] <= header_end:
            numbers, batch = numbers[1:], [column[1:] for column in batch]
        for at, column in list(cells.items()):
            own = batch[at]
            column.add(as_codes(own) if at in codes else without_times(own) if at in dates else own)
            if at in few and len(column) > FEW:
                del cells[at]
        rows.append(np.array(numbers, np.intp))
        if options.on_progress:
            options.on_progress(len(numbers))
    if not sum(map(len, rows)):
        raise InputError(f"there are no {binding.kind} under the header. Add a row for each.")
    lines = np.concatenate(rows)
    binding.rows = len(lines)
    binding.notes += shape.layout.grid.notes
    columns = {at: Column(read.headers[at], fields.get(at, ""), cells[at], binding) for at in cells}
    for at, name in fields.items():
        unit = "packs" if columns[at].in_packs else naming.unit_given(header[at])
        binding.uses[columns[at].text] = Use(name, unit)
    faulty = np.flatnonzero(np.isin(lines, list(read.faults))).tolist()
    faults = {at: read.faults[int(lines[at])] for at in faulty}
    return Records(binding, options, read, lines, columns, faults)


def _fill_down(records: Records) -> None:
    """Repeat an order's number, date, status and supplier where only its first line has them."""
    document, item = records.get(Role.DOCUMENT), records.get(ITEM)
    own_columns = (column for column in records.columns.values() if column.field in _ONCE_AN_ORDER)
    if not document or not item or all(all(column.cells.texts) for column in own_columns):
        return
    numbered = document.cells.where(bool)
    own = document.cells.which[rows_above(~numbered)]
    continues = np.append(False, own[1:] == own[:-1])
    # A row that has no number and repeats the item above may be that item's total.
    continues &= numbered | (np.diff(item.cells.which, prepend=0) != 0) & item.cells.where(bool)
    # With a date of its own, a row that has no number belongs to no order.
    for column in records.all(Role.DATE, Role.ORDER_DATE):
        continues &= numbered | ~column.cells.where(bool)
    is_filling = False
    for at, column in sorted(records.columns.items(), key=lambda c: c[1].field == Role.CANCELLED):
        if column.field not in _ONCE_AN_ORDER and not (
            is_filling and column.field == Role.CANCELLED
        ):
            continue
        repeats = continues & ~column.cells.where(bool)
        # If later lines ever have a value of their own, a blank one has none.
        if repeats.any() and (column is document or not (continues & ~repeats).any()):
            is_filling |= bool(column.field)
            which = column.cells.which[rows_above(repeats)]
            records.columns[at] = column._replace(cells=Distinct.of(column.cells.cells, which))
            if column.field not in ("", Role.DOCUMENT):
                said = f"{quoted(column.text)} is filled down from each order's first line."
                records.binding.notes.append(said)


def _join(lines: Records, orders: Records) -> None:
    """Give the lines every column of their orders that they lack."""
    ours, theirs = lines.get(Role.DOCUMENT), orders.get(Role.DOCUMENT)
    if not ours or not theirs:
        how = orders.binding.remedy(A_HEADER, Role.DOCUMENT)
        raise InputError(f"no header names the order's number. If a column has it, {how}.")
    numbers = np.array(theirs.cells.texts, object)[theirs.cells.which]
    numbers[list(orders.faults)] = ""
    found = positions_in(numbers.tolist(), ours.cells.texts)[ours.cells.which]
    for at, column in orders.columns.items():
        own = lines.get(column.field) if column.field not in ("", *ROW_FIELDS) else None
        if own and (own.field != Role.DATE or not _is_a_last_resort(own)):
            orders.binding.uses.pop(column.text if column is not theirs else "", None)
            continue
        if own:
            lines.columns = {key: each for key, each in lines.columns.items() if each is not own}
            del lines.binding.uses[own.text]
        which = np.append(column.cells.which, len(column.cells))[found]
        cells = Distinct.of([*column.cells.cells, ""], which)
        lines.columns[-1 - at] = column._replace(cells=cells)
    lost = np.flatnonzero(found == NO_MATCH).tolist()
    needs_date = not any(column.binding is lines.binding for column in lines.all(*DATES))
    why = f"its order is not in {orders.binding.name}. Export both for the same dates."
    lines.faults = dict.fromkeys(lost if needs_date else (), why) | lines.faults
    orders.binding.joined_by = f"{quoted(theirs.text)}, to {lines.binding.name}"
    orders.binding.matched = 1 - len(lost) / len(found)
    lines.binding.notes.append(
        f"Joined to {orders.binding.name} by {quoted(ours.text)}: {len(found) - len(lost):,} of "
        f"{len(found):,} lines have their order there."
    )


def _is_a_last_resort(column: Column) -> bool:
    """Whether the header says only that it is some date."""
    found = field_of(column.text, Kind.SALES)
    return bool(found and found[1] == BY_A_WORD) and not column.binding.is_chosen(column.text)


class ItemUnits(NamedTuple):
    """What the item list says, for some codes."""

    per_pack: Floats
    stock_units: Sequence[str]


UnitsOf = Callable[[Sequence[str]], ItemUnits]


def is_a_pack(unit: str, stock_unit: str, *, has_factor: bool = False) -> bool:
    """Whether something counted or priced in `unit` has to be converted."""
    if stock_unit:
        return are_different_units(unit, stock_unit)
    return bool(unit) and not is_each(unit) and (has_factor or bool(mention("pack", unit)))


def to_units(
    records: Records, quantity: Column, codes: Distinct, units_of: UnitsOf, about: str
) -> tuple[Floats | float, list[Remark]]:
    """What to multiply each line's quantity by, and a caution where that is not known."""
    binding, said = records.binding, records.binding.naming().unit_given(quantity.text)
    unit, own = records.get(Role.STOCK_UNIT), records.all(*FACTORS)[:1]
    by_header = quantity.in_packs or bool(mention("packs", quantity.header.unit))
    is_in_units = said == "units" or mention("base_units", quantity.text) or not (unit or own)
    if is_in_units and not by_header:
        return 1.0, []
    listed = units_of(codes.texts)
    factors = listed.per_pack[codes.which]
    in_packs: Flags = np.full(len(factors), by_header)
    # Where the list names no unit, the sales' own is the stock unit.
    must_convert = np.array(list(map(bool, listed.stock_units)))[codes.which]
    must_convert |= binding.kind is Kind.PURCHASES
    if own:
        given = records.numbers(own[0].cells, own[0].field)[0]
        factors = np.where(given > 0, given, factors)
        in_packs |= (given > 0) & (own[0].field == Role.CONVERSION) & (unit is None)
    if unit:
        paired = codes.which.astype(np.intp) * len(unit.cells) + unit.cells.which
        pairs, which = np.unique(paired, return_inverse=True)
        texts, has_factor = unit.cells.texts, bool(own) and own[0].field == Role.CONVERSION
        are_packs = [
            is_a_pack(texts[at], listed.stock_units[code], has_factor=has_factor)
            for code, at in zip(*np.divmod(pairs, len(unit.cells)), strict=True)
        ]
        in_packs |= np.array(are_packs)[which]
        unsized = np.array(are_packs)[which] & ~(factors > 0) & must_convert & records.kept
        factors[unsized] = binding.pack_sizes(texts, unit.cells.which[unsized])
    converted, remarks = in_packs & (factors > 0), []
    if (converted & (factors != 1)).any():
        binding.notes.append(
            f"Where {quoted(quantity.text)} counts packs, it was turned into units."
        )
    if by_header and not said and not own:
        text = (
            f"{quoted(quantity.text)} was multiplied by the units in its pack, so its cost must be "
            f"that of one unit. If it is, {binding.remedy(quantity.text, 'quantity (packs)')}."
        )
        remarks.append(Remark(converted & (factors != 1), Caution(text, about, code="packs")))
    unknown = in_packs & ~converted
    if unit and not by_header:
        mixed = varies_within(codes, unit.cells, records.kept & ~converted)
        unknown &= must_convert & ~mixed
        text = (
            f"Its {binding.kind} are in more than one {quoted(unit.text)}, and were added as they "
            "stand. Give units_per_pack, or check that the quantities are all in the stock unit."
        )
        remarks.append(Remark(mixed, Caution(text, about, True, PACK_UNKNOWN)))
    counted_in = mention("packs", f"{quantity.text} {quantity.header.unit}") or "packs"
    text = (
        f"{binding.name} counts it in {counted_in} of unknown size, which were taken as single "
        "units. Give the item's units_per_pack; or 1, if its price is for a pack too."
    )
    remarks.append(Remark(unknown, Caution(text, about, True, PACK_UNKNOWN)))
    return np.where(converted, factors, 1), remarks
