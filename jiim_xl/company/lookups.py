"""A sheet as an item list, or as a look-up: a row for each key, break or quote, or one block."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise, zip_longest
from typing import NamedTuple

import numpy as np

from jiim_xl.company.item_table import ItemTable, Origin
from jiim_xl.model.cost import Floats
from jiim_xl.model.inputs import BREAKS, INPUTS, ITEM, QUOTES
from jiim_xl.model.items import Items
from jiim_xl.model.problems import Caution, InputError, quoted
from jiim_xl.model.solver import Progress
from jiim_xl.reading.binding import Binding, Use
from jiim_xl.reading.grid import Row
from jiim_xl.reading.items.list_headers import breaks_in_columns, discount_in, listed_families
from jiim_xl.reading.items.listing import LISTED, Listing, facts_in, time_unit
from jiim_xl.reading.items.understanding import understand
from jiim_xl.reading.kinds import Role
from jiim_xl.reading.naming import Naming, plain_header
from jiim_xl.reading.records import Options
from jiim_xl.reading.tables import read_table
from jiim_xl.reading.tables.layout import BEYOND_CHANCE, Layout, Vocabulary, on_rows
from jiim_xl.reading.tables.number_columns import NumberColumn, decimal_mark
from jiim_xl.reading.tables.rows import NO_ITEM
from jiim_xl.reading.text.cells import Cell, as_text, is_blank
from jiim_xl.reading.text.codes import plain_key
from jiim_xl.reading.text.labels import Label, is_result, label_as
from jiim_xl.reading.text.numbers import is_percentage
from jiim_xl.reading.text.spellings import field_of
from jiim_xl.remedies import remedy, worded
from jiim_xl.storage.hidden_values import CARRIED, DOUBTS_HEADER, PREPARED_RANGE

_FLAGS = (Role.ACTIVE, Role.DISCONTINUED, Role.BOUGHT, Role.MADE)

_SUPPLIER_HEADING = re.compile(r"(?:supplier|vendor) *: *(.+)", re.IGNORECASE)
_FIRST_OF_FAMILY = re.compile(rf"\b({'|'.join((*BREAKS, *QUOTES))})_1\b")
_BARE_MINIMUM = re.compile(r"min(?:imum|\.)? order", re.IGNORECASE)
_ANY_SHARE = "vendor_margin"  # a discount is read as this input is


def read_sheet(
    binding: Binding,
    naming: Naming,
    name_in: Vocabulary,
    overridden: Collection[str] = (),
    decimal: str | None = None,
    on_progress: Progress | None = None,
    *,
    is_list: bool = True,
) -> ItemTable:
    """The table's rows as items. Inputs that are `overridden` are carried along, and not read.

    Only a list, with one row for each thing, can have totals.
    """
    layout, notes = _filtered(binding), binding.notes
    notes += layout.grid.notes
    table = read_table(layout, name_in, notes)
    if layout.grid.name and not layout.anchor:
        table.remarks.append(layout.grid.name)  # such as "Monthly demand"
    listing = Listing(table, naming, notes, overridden, decimal, on_progress)
    if not listing.count:
        for each in binding.chosen.filters:
            at = list(map(plain_header, binding.table.header)).index(plain_header(each.header))
            raise InputError(each.on_keeping_none(binding.table.sample[at]))
        raise InputError("there are no items under the header. Add a row for each item.")
    items, not_items = understand(listing, may_have_totals=is_list)
    items = _with_facts(items, listing, binding)
    _record_uses(binding, listing, items)
    not_items = dict.fromkeys(_only_later_labels(listing), NO_ITEM) | not_items
    left_out = table.left_out | {listing.numbers[at]: why for at, why in not_items.items()}

    origins = [
        Origin(column.header.text, name, column.label.conversion.words)
        for name, column in listing.used.items()
    ]
    extra = [
        (table.headers[at].text or table.headers[at].place, cells)
        for at, cells in listing.others.items()
        if table.headers[at].text != DOUBTS_HEADER
        and (table.headers[at].text or not all(map(is_blank, cells)))
    ]
    notes += on_rows(left_out, table.short)
    binding.rows = listing.count - len(not_items)
    descriptions = listing.texts(Role.DESCRIPTION)
    catalogue = ItemTable(
        binding.name,
        items,
        listing.codes if ITEM in listing.named else descriptions or listing.codes,
        listing.numbers,
        table.is_block,
        origins,
        extra,
        roles={listing.header(at): name for name, own in listing.roles.items() for at in own},
        descriptions=descriptions,
        suppliers=listing.texts(Role.SUPPLIER_NAME) or listing.texts(Role.SUPPLIER),
        currency=listing.currency,
        unread=listing.unread_flags(),
    )
    if 0 < len(not_items) < listing.count:
        return catalogue.take(np.delete(np.arange(listing.count), list(not_items)).tolist())
    return catalogue


def _only_later_labels(listing: Listing) -> list[int]:
    """Rows that are blank under all labels of rank 0, where those are enough to tell an item by."""
    sure = [name for name, column in listing.named.items() if not column.label.rank]
    is_enough = ITEM in sure or len(sure) > BEYOND_CHANCE
    if len(sure) == len(listing.named) or not is_enough or listing.table.is_block:
        return []
    blank: list[int] = np.flatnonzero(~listing.fills(sure)).tolist()
    return blank


def _filtered(binding: Binding) -> Layout:
    """The table with only the rows that --where keeps. A row that is in two files counts once."""
    table, layout = binding.table, binding.table.layout
    header = list(map(plain_header, table.header))
    filters = [(header.index(plain_header(each.header)), each) for each in binding.chosen.filters]
    if not (filters or table.parts[1:]) or layout.is_block:
        return layout
    binding.notes += [f"Only the rows with {quoted(str(each))} are used." for _, each in filters]

    def rows() -> Iterator[Row]:
        first_file: dict[tuple[Cell, ...], int] = {}
        for number, cells in layout.grid.rows():
            file = bisect_left(table.starts, number)
            if table.parts[1:] and first_file.setdefault(tuple(cells), file) != file:
                continue
            kept = (f.keeps(as_text(cells[at]) if at < len(cells) else "") for at, f in filters)
            if number <= layout.head[layout.start][0] or all(kept):
                yield number, cells

    return layout._replace(grid=replace(layout.grid, rows=rows))


def _with_facts(items: Items, listing: Listing, binding: Binding) -> Items:
    """The items with their stock and other facts, and the doubts about how the table is read."""
    values = {**items.values, **facts_in(listing)}
    said_by = (*listing.roles.get(Role.BOUGHT, ()), *listing.roles.get(Role.MADE, ()))
    if binding.is_named and not any(binding.is_chosen(listing.header(at)) for at in said_by):
        values.pop(Role.BOUGHT, None)  # each row of a list that is named gets an answer
    for at in listing.roles.get(Role.UNITS_PER_PACK, ())[:1]:
        if "pack_size" not in listing.named and not binding.table.layout.anchor:
            sizes, _ = listing.read_as(at, Label("pack_size"))
            values["pack_size"] = np.where(sizes > 0, sizes, np.nan)
    for doubt in binding.doubts:
        listing.doubt(~np.isnan(values.get(doubt.about, np.zeros(listing.count))), doubt)
    return replace(items, values=values, doubts=listing.doubts)


def _record_uses(binding: Binding, listing: Listing, items: Items) -> None:
    naming = listing.naming
    for name, column in listing.named.items():
        header, conversion = column.header.text, column.label.conversion
        unit = conversion.words.partition(", ")[0].removeprefix("in ")
        unit = unit or "weeks" * (conversion.period == "week")
        binding.uses[header] = Use(name, "packs" if naming.is_in_packs(header) else unit)
        if name not in listing.used:
            binding.notes.append(f"{quoted(header)} is not used: --set takes its place.")
    for name, columns in listing.roles.items():
        is_time = name in (Role.LEAD_TIME, Role.HANDLING_TIME)
        used = columns if name in (Role.HANDLING_TIME, *_FLAGS) else columns[:1]
        for header in map(listing.header, used):
            if not is_time or items.values.keys() & {LISTED, name}:
                unit = time_unit(header, naming).replace("workdays", "working days") * is_time
                binding.uses[header] = Use(name, "packs" if naming.is_in_packs(header) else unit)
    spoken_of, is_ours = listing.naming_inputs(), binding.table.layout.anchor
    unused = [
        header.text or header.place
        for at, header in enumerate(listing.table.headers)
        if at not in spoken_of
        if (header.text and not is_ours) or not all(map(is_blank, listing.others[at]))
    ]
    if is_ours:  # which carry results beside their inputs, unless they were prepared
        has_results = binding.table.layout.grid.anchors.keys().isdisjoint([PREPARED_RANGE])
        unused = [
            h for h in unused if not (h.startswith(CARRIED) or (has_results and is_result(h)))
        ]
    binding.others += [header for header in unused if header != DOUBTS_HEADER]


def with_suppliers_of_groups(table: ItemTable, *, is_relative: bool) -> ItemTable:
    """Fill down a supplier that is named only once: in a heading, or in the first of its rows."""
    named = table.suppliers or [""] * table.items.count
    keys = list(map(plain_key, named))
    is_once = not any(key and key == after for key, after in pairwise(keys))
    is_bare = ~table.items.gives(*table.items.values)
    suppliers, items, above, is_headed = [], [], "", False
    for at, (label, name) in enumerate(zip(table.labels, named, strict=True)):
        if is_bare[at] and (heading := _SUPPLIER_HEADING.fullmatch(label)):
            above, is_headed = heading[1], True
        else:
            if is_relative and not label and keys[at] not in ("", plain_key(above)):
                raise InputError(
                    f"{table.place(at)} has a discount from {quoted(name)}, but no item. Put those "
                    "for all of a supplier's items in a table with no column for the item."
                )
            above = name or (above if is_once or is_headed or not label else "")
            items.append(at)
        suppliers.append(above)
    return replace(table, suppliers=suppliers).take(items) if any(suppliers) else table


def with_doubts_by_family(table: ItemTable) -> ItemTable:
    """Take the 1 off names such as break_price_1 in its doubts, as --map has no number there."""
    doubts = {
        at: tuple(each._replace(text=_FIRST_OF_FAMILY.sub(r"\1", each.text)) for each in own)
        for at, own in table.items.doubts.items()
    }
    return replace(table, items=replace(table.items, doubts=doubts))


def with_quantities(table: ItemTable, quantities: Mapping[str, int]) -> ItemTable:
    """The breaks' quantities, where each heads a column of prices."""
    values = dict(table.items.values)
    for name, least in quantities.items():
        values[name] = np.where(table.items.gives(name.replace(*BREAKS)), least, np.nan)
    return table.with_values(values)


def with_doubt_on_minimum(table: ItemTable, naming: Naming) -> ItemTable:
    """Caution on a supplier's bare "Minimum order", which is more often an amount of money."""
    header = table.header_of("min_order")
    if not _BARE_MINIMUM.fullmatch(header) or naming.target(header):
        return table
    said = (
        f"{quoted(header)} is read as units of each item. If it is that, "
        f"{remedy(header, 'min_order')}; if it is money, {remedy(header)}."
    )
    caution = Caution(said, "min_order", True, "minimum_in_money")
    doubted = np.flatnonzero(table.items.get("min_order") > 1).tolist()
    said_of = {at for at, own in table.items.doubts.items() for d in own if d.about == "min_order"}
    return table.doubted((at, caution) for at in doubted if at not in said_of)


def with_discounts(table: ItemTable, header: str, decimal: str | None) -> ItemTable:
    """Each break's price as a share of the item's own, from a column of discounts."""
    origin = Origin(header, f"{BREAKS[1]}_1", "a share off purchase_cost")
    priced = table.with_values({origin.name: 1 - _discounts(table, header, decimal)})
    return replace(priced, columns=[*table.columns, origin])


def _discounts(table: ItemTable, header: str, decimal: str | None) -> Floats:
    if not header:
        raise InputError('its discounts have no header of their own. Head them "Discount %".')
    cells = dict(table.extra)[header]
    column = NumberColumn(label_as(_ANY_SHARE, header))
    column.add(cells)
    shares, _ = column.finish(decimal or decimal_mark([column]), stated=bool(decimal))
    for at, cell in enumerate(cells):
        # Without its sign a discount may be an amount of money.
        is_share = column.label.conversion.percent or is_percentage(cell) or shares[at] == 0
        if not (is_blank(cell) or (is_share and 0 <= shares[at] < 1)):
            raise InputError(
                f"{table.place(at)}: {quoted(header)} is {quoted(as_text(cell))}. Write each "
                "discount as a percentage with its sign, as in 5%, or give prices."
            )
    return np.where(table.items.gives(f"{BREAKS[0]}_1"), np.nan_to_num(shares), shares)


class LookUp(NamedTuple):
    rows: ItemTable
    """Its labels are the keys."""
    key: str
    """The keys' header; empty for values that hold for all items."""
    is_by_code: bool
    listed: tuple[str, ...]
    """The families that have a row for each number, and stand in `rows` as number 1."""
    unexplained: Sequence[str]
    """The other columns that have no role, and that --map does not leave out."""
    is_relative: bool
    """Its breaks' prices are shares of the item's own."""
    binding: Binding

    @property
    def is_our_own(self) -> bool:
        """It is a sheet of a prepared workbook."""
        return self.binding.table.layout.anchor is not None

    @property
    def is_by_supplier(self) -> bool:
        return self.binding.naming().field(self.key) in (Role.SUPPLIER, Role.SUPPLIER_NAME)


def refuse_another_edition(rows: ItemTable, earlier: Sequence[ItemTable]) -> None:
    """Refuse other values for an earlier table's inputs, as last year's prices would be."""

    def values(table: ItemTable) -> dict[tuple[str, ...], set[bytes]]:
        found = defaultdict(set)
        columns = np.array([table.items.get(name) for name in sorted(table.items.values)])
        for at, pair in enumerate(zip_longest(table.labels, table.suppliers, fillvalue="")):
            if pair[0] or table.is_block:
                found[tuple(map(plain_key, pair))].add(columns[..., at : at + 1].tobytes())
        return found

    named = "Name the sheets to use, the one that is to win first, as in --with FILE:SHEET."
    how = worded(named, "Keep each item's values in one table.")
    for other in (each for each in earlier if each.items.values.keys() == rows.items.values.keys()):
        ours, theirs = values(rows), values(other)
        if any(ours[key] != theirs[key] for key in ours.keys() & theirs.keys()):
            raise InputError(
                f"it gives the same inputs as {other.source}, for some of the same items. {how}"
            )


def read_lookup(binding: Binding, options: Options) -> LookUp:
    given, decimal = binding.naming(), options.decimal
    layout, naming, is_by_code = binding.table.layout, given, False
    listed: tuple[str, ...] = ()
    quantities: dict[str, int] = {}
    if not layout.is_block:
        headers = [text for text in map(as_text, layout.head[layout.start][1]) if text]
        meant, listed = listed_families(headers, naming)
        in_columns, quantities = breaks_in_columns(headers, naming)
        meant |= in_columns
        codes = [header for header in headers if naming.name_in(header) == ITEM]
        is_by_code = bool(codes)
        spoken_for = {*meant, discount_in(headers, naming)}
        others = [h for h in headers if not (naming.name_in(h) or h in spoken_for)]
        if not codes and (key := _key_among(others, headers[0], naming)):
            meant[key] = ITEM
        own = {header: to for header, to in naming.mapping.items() if header not in meant}
        naming = replace(naming, mapping={**own, **meant})
    is_list = not (listed or layout.anchor)
    rows = read_sheet(binding, naming, naming.name_or_role_in, decimal=decimal, is_list=is_list)
    key = rows.header_of(ITEM)
    if layout.is_block or not key:
        if rows.items.count > 1:
            raise InputError(
                "it has several values for each input, and no key to choose by. Give one value "
                "each, or a table whose first column is the item's code or its supplier."
            )
        key = ""
    rows = with_quantities(rows, quantities)
    is_relative = BREAKS[1] in listed and f"{BREAKS[1]}_1" not in rows.items.values
    if is_relative:
        rows = with_discounts(rows, discount_in(rows.headers(), naming), decimal)
    if listed and key:
        rows = with_suppliers_of_groups(rows, is_relative=is_relative)
        rows = with_doubts_by_family(rows)
    if key and not is_by_code:
        rows = with_doubt_on_minimum(rows, given)
        binding.uses[key] = Use(given.field(key) or ITEM)
    for header, use in binding.uses.items():
        if use.field == Role.DESCRIPTION and given.field(key) == Role.SUPPLIER:
            binding.uses[header] = Use(Role.SUPPLIER_NAME)
        if listed and use.field in INPUTS and INPUTS[use.field].family in listed:
            binding.uses[header] = use._replace(field=INPUTS[use.field].family)
    unexplained = [h for h, _ in rows.extra if not (field_of(h) or naming.leaves_out(h))]
    return LookUp(rows, key, is_by_code, listed, unexplained, is_relative, binding)


def _key_among(headers: Sequence[str], first: str, naming: Naming) -> str:
    """The supplier's column if it is said to be that, or else the first, or else any supplier's."""
    keys = [h for h in headers if naming.field(h) in (Role.SUPPLIER, Role.SUPPLIER_NAME)]
    said = [h for h in keys if naming.target(h) == Role.SUPPLIER]
    is_key = first in keys or (first in headers and naming.field(first) in (None, Role.DESCRIPTION))
    return next(iter(said or [first] * is_key or keys), "")
