"""What each table holds: the item list, the look-ups, the sales, purchases and stock."""

from collections import ChainMap
from collections.abc import Callable, Collection, Sequence
from contextlib import nullcontext
from dataclasses import replace
from datetime import date
from functools import partial, reduce
from itertools import chain, compress
from operator import itemgetter
from typing import TypeVar

import numpy as np

from jiim_xl.company import units
from jiim_xl.company.barred import in_force, with_barred
from jiim_xl.company.company import last_day
from jiim_xl.company.item_table import ItemTable
from jiim_xl.company.keys import OF_ONE_PLACE, is_by_location, sales_by_location
from jiim_xl.company.lookups import LookUp, read_lookup, read_sheet, refuse_another_edition
from jiim_xl.company.matching import has_items_of, none_match
from jiim_xl.company.notes import on_repeated_codes
from jiim_xl.company.opening import Tables
from jiim_xl.company.restating import read_adjustments, read_parts
from jiim_xl.company.sources import Sources
from jiim_xl.company.typed import Typed
from jiim_xl.demand import cleaning
from jiim_xl.demand.history import Adjustments
from jiim_xl.model.cost import Floats, Positions
from jiim_xl.model.inputs import ITEM
from jiim_xl.model.problems import Caution, InputError
from jiim_xl.reading.binding import WHOLE_TABLE, Binding, Treatment
from jiim_xl.reading.detect import named_kind
from jiim_xl.reading.evidence import guess_list_columns
from jiim_xl.reading.grid import Grid, Row
from jiim_xl.reading.items.settings import GivenValues
from jiim_xl.reading.kinds import STOCKED, Kind, Role
from jiim_xl.reading.locating import Table
from jiim_xl.reading.naming import plain_header
from jiim_xl.reading.purchasing import Lines, closing_stock, read_purchases, read_stock
from jiim_xl.reading.records import Options, Records
from jiim_xl.reading.sales.exports import Sales, joined_sales, stored_sales
from jiim_xl.reading.sales.sales_table import SalesTable, read_sales
from jiim_xl.reading.sales.series import read_ends, year_of
from jiim_xl.reading.sales.sifting import Export
from jiim_xl.reading.tables.layout import Layout, blaming
from jiim_xl.reading.text.codes import NO_MATCH, plain_key, positions_in
from jiim_xl.reading.text.dates import Dated, read_date
from jiim_xl.reading.text.words import is_term, mention

_A_MONTH = 31  # days
_SURELY_SAME = 0.02
"""Of the units, item by item. Two shops' sales differ by more than this, if only by chance."""
_PERHAPS_SAME = 0.2
"""The same. Back orders and cancellations part orders from their invoices by less."""
_NEARLY_ALL = 0.8
_GIVEN_UP = 60
"""Days. The rest of an order that is as late as this was dropped, and never closed."""
_TWO_TABLES = "two_tables_of_sales"

_OF_THE_ITEM = (Role.SUPPLIER, Role.LEAD_TIME, Role.HANDLING_TIME)

_Read = TypeVar("_Read")
_LOOKUPS = (Kind.ITEMS, Kind.OFFERS, Kind.SUPPLIERS, Kind.COMPANY)
"""In the order in which a folder's are joined: the most particular first."""


def without_twins(tables: Sequence[SalesTable]) -> list[SalesTable]:
    """Count once the sales that a folder holds as orders, as invoices and in a ledger."""
    kept: list[SalesTable] = []
    for table in sorted(tables, key=_preference):
        binding = table.records.binding
        sums = ((other, _common_units(table.export, other.export)) for other in kept)
        twin = next(((other.records.binding, units) for other, units in sums if units), None)
        if twin and not (binding.is_named or binding.chosen.kind):
            _settle(binding, twin[0], *twin[1])
        kept += [table] * (binding.kind is Kind.SALES)
    return [each for each in tables if each.records.binding.kind is Kind.SALES]


def _settle(binding: Binding, first: Binding, ours: Floats, theirs: Floats) -> None:
    apart = np.abs(ours - theirs).sum() / max(ours.sum(), theirs.sum())
    if binding.table.header == first.table.header and named_kind(first.table) is not Kind.SALES:
        said = (
            f"{binding.name} and {first.name} are both counted as sales, as they have the same "
            f"headers. If {binding.name} is not sales, {binding.remedy(WHOLE_TABLE, '')}; if it "
            f"is, {binding.remedy(WHOLE_TABLE, Kind.SALES)}."
        )
        binding.doubt(Caution(said, "demand", False, _TWO_TABLES))
        return
    binding.set_aside(f"{first.name} has sales of the same items for the same dates.")
    if apart > _SURELY_SAME:
        said = (
            f"{binding.name} has {ours.sum():,.0f} units of sales that are not counted, as "
            f"{first.name} has {theirs.sum():,.0f} for the same items and dates. If both count, "
            f"{binding.remedy(WHOLE_TABLE, Kind.SALES)}; if not, {binding.remedy(WHOLE_TABLE, '')}."
        )
        caution = Caution(said, "demand", bool(apart > _PERHAPS_SAME), _TWO_TABLES)
        first.doubts += [caution] * binding.ask(caution, WHOLE_TABLE)


def _preference(table: SalesTable) -> tuple[int, ...]:
    """A key that sorts plain sales before a ledger of movements, and long records before short."""
    binding, days = table.records.binding, table.export.lines.days
    return (
        not binding.is_named,
        bool(table.records.get(Role.ENTRY_TYPE)),
        named_kind(binding.table) not in (Kind.SALES, Kind.DOCUMENTS),
        -round(np.ptp(days) / _A_MONTH),
        -len(days),
    )


def _common_units(one: Export, other: Export) -> tuple[Floats, Floats] | None:
    """Each one's units by item, for the items and dates that both have; None if under a month."""
    first = max(one.lines.days.min(), other.lines.days.min())
    last = min(one.lines.days.max(), other.lines.days.max())
    ours, theirs = (
        np.abs(np.bincount(items, quantities * ((days >= first) & (days <= last))), dtype=float)
        for items, days, quantities in (one.lines, other.lines)
    )
    places = positions_in(other.codes[: len(theirs)], one.codes[: len(ours)])
    ours, theirs = ours[places != NO_MATCH], theirs[places[places != NO_MATCH]]
    return (ours, theirs) if last - first > _A_MONTH and ours.any() and theirs.any() else None


def has_issues(table: SalesTable) -> bool:
    """Whether it records all that left the stock, and not only what customers bought."""
    own = table.records.binding.table
    is_named = any(mention("movements", name) for name in (own.file, own.layout.grid.name))
    return is_named or bool(len(table.balance_days) or table.records.get(Role.ENTRY_TYPE))


def is_order_book(table: SalesTable) -> bool:
    """Whether it lists only orders that are still open, which are no record of the sales."""
    return bool(len(table.owed) and (table.owed > 0).mean() > _NEARLY_ALL)


def with_undelivered(
    sales: Sales, tables: Sequence[SalesTable], counted: Sequence[SalesTable], today: int | None
) -> Sales:
    """The sales with what their tables show as not yet sent among the customers' orders."""
    history, parts = sales.history, [sales.orders] if sales.orders else []
    today, codes = today or history.calendar.last, list(history.codes)
    for table in (each for each in tables if len(each.owed)):
        binding, (items, days, units) = table.records.binding, table.export.lines
        is_counted = any(table.records is each.records for each in counted)
        due = np.fmax(table.due_on, days).astype(np.int64)
        # What was dated after today is among the orders already.
        is_owed = (table.owed > 0) & ~((days > today) & is_counted)
        is_stale = is_owed & (due < today - _GIVEN_UP) & (is_counted or not is_order_book(table))
        own, is_owed = table.export.codes, is_owed & ~is_stale
        codes += compress(own, positions_in(codes, own) == NO_MATCH)
        owed = positions_in(codes, own)[items], due, units * table.owed
        parts.append(cleaning.Lines._make(column[is_owed] for column in owed))
        said = f"{owed[2][is_owed].sum():,.0f} units are not yet sent, and so are owed."
        said += f" Those due over {_GIVEN_UP} days ago are not." * bool(is_stale.any())
        binding.notes.append(said + " Its lines are not counted as sales." * (not is_counted))
        binding.why += f" {said}" * (binding.kind is Kind.UNUSED)
    if not parts:
        return sales
    orders = cleaning.Lines(*map(np.concatenate, zip(*parts, strict=True)))
    return replace(sales.with_codes(codes), orders=orders)


def with_stock_outs(sales: Sales, table: SalesTable) -> Sales:
    """With the table's days out of stock as time in which demand is not known."""
    history, (items, days, _) = sales.history, table.export.lines
    if not (table.days_out > 0).any():
        return sales
    edges = history.calendar.edges
    if history.calendar.covers == "day":
        edges = np.arange(history.calendar.first, history.calendar.last + 2)
    is_within = (days >= edges[0]) & (days < edges[-1])
    periods = np.searchsorted(edges, days[is_within], "right") - 1
    own = positions_in(history.codes, table.export.codes).clip(0)[items[is_within]]
    cells, which = np.unique(own * len(edges) + periods, return_inverse=True)
    # An item's lines in one period are its locations, which count alike.
    shares = (table.days_out[is_within] / np.diff(edges)[periods]).clip(0, 1)
    shares = np.bincount(which, shares) / np.bincount(which)
    own, periods = np.divmod(cells[shares > 0], len(edges))
    unknown = Adjustments.not_known(own, edges[periods], edges[periods + 1] - 1, shares[shares > 0])
    table.records.binding.notes.append("Its days out of stock do not count as days without demand.")
    return replace(sales, history=history.adjusted(unknown))


def columns_on_items(ledger: Binding, lists: Sequence[Binding]) -> list[int]:
    """The columns that give an item's inputs. In a file that is named, only --map says so."""
    shape, naming = ledger.shape(), ledger.naming(Kind.ITEMS)
    taken = {*shape.periods, *shape.items, *(own[0] for own in shape.columns.values() if own)}
    listed = {plain_header(text) for each in lists for text in each.table.header}
    found = []
    for at, text in enumerate(shape.header):
        name, header = naming.name_or_role_in(text), plain_header(text)
        is_said = ledger.is_chosen(text) and (header in ledger.chosen.own or header not in listed)
        is_input = naming.name_in(text) not in (None, ITEM, "demand")
        is_free = is_said if at in shape.columns.get(Role.SELLING_PRICE, ()) else at not in taken
        if not is_free:
            continue
        # A line's bare "Cost" may be that of all its units.
        is_plain = not (
            ledger.is_named or ledger.is_chosen(text) or is_term("may_be_a_total", text)
        )
        is_stock = name in STOCKED and bool(shape.periods)
        if (is_input or is_stock or name in _OF_THE_ITEM) and (is_said or is_plain):
            found.append(at)
    return found


def latest_lines(table: SalesTable) -> Positions:
    """For each of the export's codes, the line of its last sale."""
    export = table.export
    order = np.argsort(export.lines.days, kind="stable")
    rows = np.zeros(len(export.codes), np.intp)
    rows[export.lines.items[order]] = export.rows[order]
    return np.searchsorted(table.records.rows, rows)


def as_item_list(records: Records, codes: Sequence[str], lines: Positions) -> Binding:
    """The ledger's columns about items, as a list with those `lines`' cells for each code."""
    ledger = records.binding
    columns = [records.columns[at] for at in ledger.carried]
    cells = [np.array(c.cells.cells, object)[c.cells.which[lines]].tolist() for c in columns]
    rows: list[Row] = [(0, [ITEM, *(column.text for column in columns)])]
    for line, *row in sorted(zip(lines.tolist(), codes, *cells, strict=True), key=itemgetter(0)):
        rows.append((int(records.rows[line]), row))
    layout = Layout(Grid(ledger.table.layout.grid.name, partial(iter, rows)), rows[:3], 2, False, 0)
    listed = Binding(Table([(ledger.table.file, layout)]), replace(ledger.chosen, filters=()))
    listed.kind, listed.is_named = Kind.ITEMS, ledger.is_named
    listed.questions, listed.notes = ledger.questions, ledger.notes
    return listed


def selling_prices(tables: Sequence[SalesTable], codes: Sequence[str]) -> Floats:
    """What each of the codes last sold for; NaN where no table says."""
    found = np.full(len(codes), np.nan)
    for table in tables:
        if column := table.records.get(Role.SELLING_PRICE):
            prices = table.records.numbers(column.cells, "", is_price=True)[0][latest_lines(table)]
            own = np.append(prices, np.nan)[positions_in(table.export.codes, codes)]
            found = np.where(found > 0, found, own)
    return found


def purchases_among(table: SalesTable) -> Lines | None:
    """The rows that are purchases. In a ledger that is named, only the user says which."""
    records, binding = table.records, table.records.binding
    is_said = any(r.is_chosen and r.treatment is Treatment.PURCHASE for r in binding.row_types)
    dated, item = records.get(Role.DATE), records.get(ITEM)
    has_lines = table.bought.any() and len(table.bought) == len(records.rows)
    if not (dated and item and has_lines) or (binding.is_named and not is_said):
        return None
    units = np.abs(table.quantities)
    values: dict[str, Floats] = {Role.QUANTITY: units, Role.RECEIVED: units}
    values[Role.ORDER_DATE] = records.days(dated)[0]
    return Lines(records, item.cells, table.bought & (units > 0), values, [], table.bought)


class Contents:
    """All quantities and prices are in stock units, wherever a pack's size is known."""

    def __init__(
        self, tables: Tables, sources: Sources, options: Options, given: GivenValues, typed: Typed
    ) -> None:
        self._tables, self._options, own = tables, options, tables.item_list
        self._lists = tables.of(*_LOOKUPS)
        items, lookups = self._item_list(given.overridden), self._lookups()
        packs = typed.column(Role.UNITS_PER_PACK, items.labels if items else [])
        self._units = units.Units(items, lookups, np.where(packs.is_typed, packs.values, np.nan))
        self.items = self._units.converted(items, own) if items and own else None

        lists = [each.rows for each in (*typed.lookups(only_typed=True), *lookups)]
        self.by_location = is_by_location(given.values, [*lists, *filter(None, [items])])
        if own and items and not self.by_location:
            own.notes += on_repeated_codes(items.labels)
        self.stated_today = _stated_today(sources, lookups)
        self.ends = read_ends(sources.first, sources.last, sources.dates, ("--from", "--to"))
        self._options = options._replace(today=self.stated_today or self.ends.last or 0)
        self.sales_tables: list[SalesTable] = []
        self.sales = self._sales(sources)

        # All that follows is read as it stands on the day of the plan.
        sold_until = last_day(self.sales.history, None) if self.sales else None
        today = self._options.today or sold_until or Dated(date.today()).first
        self._options = options._replace(today=today)
        lookups = list(units.with_suppliers_currencies(self._current(lookups)))
        rates = ChainMap(*self._read(Kind.RATES, units.read_rates))
        self._worth = units.in_own_currency(rates, self.items, [each.rows for each in lookups])
        self._options = self._options._replace(rates=self._worth)
        if self.items and own:
            self.items = with_barred(self.items, own, today, options.order)
            self.items = units.converted(self.items, own, self._worth)
        self.parts = list(chain(*self._read(Kind.PARTS, read_parts)))
        self.adjustments = self._read(Kind.ADJUSTMENTS, read_adjustments)
        self.purchases = self._read(
            Kind.PURCHASES, partial(read_purchases, units_of=self._units.of)
        )
        self.purchases = self.purchases or [*filter(None, map(purchases_among, self.sales_tables))]
        self.stock = self._stock()
        self.lookups = list(map(self._in_units, lookups))
        self.from_ledgers = list(map(self._in_units, self._lists_in_ledgers()))

    def _read(self, kind: Kind, read: Callable[[Binding, Options], _Read]) -> list[_Read]:
        """Each table of that kind that can be read. The planner's own adjustments must be."""
        found = []
        for binding in self._tables.of(kind):
            with self._tables.reading(binding, is_vital=kind is Kind.ADJUSTMENTS):
                found.append(read(binding, self._options))
        return found

    def _item_list(self, overridden: Collection[str]) -> ItemTable | None:
        if (binding := self._tables.item_list) is None:
            return None
        naming, layout = binding.naming(), binding.table.layout
        inputs = set(map(naming.name_in, binding.table.header)) - {None, ITEM}
        name_in = naming.name_in if inputs or layout.is_block else naming.name_or_role_in
        with self._tables.reading(binding, is_vital=True):
            found = read_sheet(binding, naming, name_in, overridden, *self._options[1:3])
            doubts = dict.fromkeys(each for own in found.items.doubts.values() for each in own)
            settled = {each for each in doubts if not (layout.anchor or binding.ask(each))}
            return found.without_doubts(lambda _, each: each in settled) if settled else found
        return None

    def _lookups(self) -> list[LookUp]:
        tables, found = self._tables, list[LookUp]()
        others = [each for each in self._lists if each is not tables.item_list]
        others.sort(key=lambda each: -1 if each.is_named else _LOOKUPS.index(each.kind))
        for binding in (*tables.own_sheets, *others):
            with tables.reading(binding):
                found.append(read_lookup(binding, self._options))
        return found

    def _current(self, lookups: Sequence[LookUp]) -> list[LookUp]:
        """The look-ups as they stand on the day of the plan."""
        found, today, order = list[LookUp](), self._options.today, self._options.order
        for lookup in lookups:
            with self._tables.reading(binding := lookup.binding):
                rows = in_force(lookup.rows, today, order, binding, bool(lookup.listed))
                if binding.kind in (Kind.ITEMS, Kind.SUPPLIERS):
                    rows = with_barred(rows, binding, today, order)
                beside = [each.rows for each in found if each.binding.found_in == binding.found_in]
                refuse_another_edition(rows, beside if binding.found_in else [])
                found.append(lookup._replace(rows=rows))
        return found

    def _in_units(self, lookup: LookUp) -> LookUp:
        rows = units.converted(lookup.rows, lookup.binding, self._worth)
        if self.by_location:
            rows = replace(rows, items=rows.items.without(*OF_ONE_PLACE))
        if lookup.is_by_code:
            rows = self._units.converted(rows, lookup.binding)
        return lookup._replace(rows=rows)

    def _sales(self, sources: Sources) -> Sales | None:
        tables, found = self._tables, []
        if (sources.first or sources.last) and not (tables.of(Kind.SALES) or tables.stored_sales):
            raise InputError("--from and --to apply to a history. Add --history FILE.")
        for binding in tables.of(Kind.SALES):
            with tables.reading(binding, is_vital=True):
                binding.carried = columns_on_items(binding, self._lists)
                year, units_of, has_list = year_of(self.ends), self._units.of, bool(self.items)
                table = read_sales(binding, self._options, year, units_of, with_prices=has_list)
                found += [table] * self._is_of_our_items(binding, table.export.codes)
        self.sales_tables = without_twins([t for t in found if not is_order_book(t)] or found)
        for at, table in enumerate(found if self.by_location else ()):
            with blaming(table.records.binding.name):
                found[at] = sales_by_location(table)
        counted = [t for t in found if any(t.records is own.records for own in self.sales_tables)]
        exports = list(map(_with_its_doubts, counted))
        stored = [stored_sales(*each) for each in tables.stored_sales]
        if not (exports or stored):
            return None
        first = self.sales_tables[0].records.binding if tables.folder and exports else None
        with tables.reading(first, is_vital=True) if first else nullcontext():
            sales = joined_sales(exports, stored, self.ends, self.stated_today)
            sales = reduce(with_stock_outs, counted, sales)
            return with_undelivered(sales, found, counted, self.stated_today)
        return None

    def _is_of_our_items(self, binding: Binding, codes: Sequence[str]) -> bool:
        """Set aside a table that only looks like sales, as a calendar does."""
        if binding.is_named or not self.items or has_items_of(self.items, codes):
            return True
        if binding.chosen.kind or named_kind(binding.table) is Kind.SALES:
            raise InputError(none_match(codes, self.items))
        binding.set_aside("It has dates and numbers, but none of the items' codes.")
        binding.questions.clear()
        return False

    def _stock(self) -> list[Lines]:
        """The tables of stock, oldest first. Without any, a ledger's closing stock serves."""
        for binding in self._tables.of(Kind.STOCK):
            binding.carried = columns_on_items(binding, self._lists)
        stock = self._read(Kind.STOCK, partial(read_stock, units_of=self._units.of))
        is_listed = self.items and self.items.items.gives(Role.ON_HAND).any()
        if stock or (is_listed and not (self._tables.workbook or self.by_location)):
            return sorted(stock, key=Lines.last_day)
        ledgers = (each for each in self.sales_tables if len(each.balance_days))
        return [closing_stock(each.records, each.balance_days, each.quantities) for each in ledgers]

    def _lists_in_ledgers(self) -> list[LookUp]:
        """What the lines of sales and stock say of their items, such as a cost."""
        lists: list[tuple[Binding, Binding]] = []
        for table in (each for each in self.sales_tables if each.records.binding.carried):
            own = as_item_list(table.records, table.export.codes, latest_lines(table))
            lists.append((table.records.binding, own))
        for lines in self.stock:
            if (ledger := lines.records.binding).carried and ledger.kind is Kind.STOCK:
                lists.append((ledger, as_item_list(lines.records, *lines.first_of_each())))
        found = []
        for ledger, binding in lists:
            with self._tables.reading(ledger):
                guess_list_columns(binding)
                found.append(read_lookup(binding, self._options))
                ledger.uses |= {text: use for text, use in binding.uses.items() if text != ITEM}
        return found


def _with_its_doubts(table: SalesTable) -> Export:
    """The sales, with each doubt on their whole table put on every item."""
    export, general = table.export, tuple(table.records.binding.all_doubts)
    doubts = {at: export.doubts.get(at, ()) + general for at in range(len(export.codes))}
    return replace(export, doubts=doubts) if general else export


def _stated_today(sources: Sources, lookups: Sequence[LookUp]) -> int | None:
    """The day of the plan, if an option or the company's figures give it."""
    cells: list[object] = [sources.today]
    for rows in (each.rows for each in lookups if not each.key):
        cells += [own[0] for header, own in rows.extra if plain_key(header) == Role.TODAY]
    days = (read_date(cell, Role.TODAY, sources.dates) for cell in cells)
    return next((day.last for day in days if day), None)
