"""Filling an item list's gaps from a look-up table. What an item already has stays."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from jiim_xl.company.barred import NOT_BOUGHT
from jiim_xl.company.cross_checks import price_doubts
from jiim_xl.company.item_table import ALL_ITEMS, ItemTable, Origin
from jiim_xl.company.keys import Matches, match, may_be_one, with_shared_key
from jiim_xl.company.lookups import LookUp
from jiim_xl.company.notes import on_columns
from jiim_xl.model.checks import out_of_range
from jiim_xl.model.cost import Flags, Floats
from jiim_xl.model.inputs import (
    BREAKS,
    CRASH_INPUTS,
    INPUTS,
    ITEM,
    MOST_NUMBERED,
    QUOTES,
    RIVALS,
    TARGET,
    fold,
)
from jiim_xl.model.problems import Caution, Problem, quoted, shown
from jiim_xl.reading.binding import Detail
from jiim_xl.reading.items.listing import FACTS, UNREAD_LEAD_TIME
from jiim_xl.reading.kinds import PRICE, STOCKED, Role
from jiim_xl.reading.records import PACK_UNKNOWN
from jiim_xl.reading.tables.layout import listed
from jiim_xl.reading.text.cells import Cell, is_blank
from jiim_xl.reading.text.codes import plain_key
from jiim_xl.remedies import remedy, worded

_SWITCHES = (Role.ACTIVE, Role.DISCONTINUED)
_PRICE_PLACES = 10  # so that 5% off 12.3 is 11.685
_ZERO_IS_UNSET = ("min_order", "pack_size", PRICE)  # under an ERP's header


def with_texts(catalogue: ItemTable, lookup: LookUp, matches: Matches) -> ItemTable:
    """Add the look-up's names and other columns, so that a later table may look up by them."""
    table = lookup.rows

    def spread(cells: Sequence[Cell]) -> list[Cell]:
        return [
            next((cells[row] for row in rows if not is_blank(cells[row])), None)
            for rows in (matches.rows if cells else ())
        ]

    def either(first: Sequence[Cell], second: Sequence[Cell]) -> list[str]:
        """A column that is absent is empty."""
        return [str(one or other or "") for one, other in zip_longest(first, second)]

    descriptions, suppliers = catalogue.descriptions, catalogue.suppliers
    if matches.is_by_code:
        descriptions = either(descriptions, spread(table.descriptions))
    if matches.is_by_supplier and not matches.is_by_code:  # its name, in place of its number
        suppliers = either(spread(table.suppliers or table.descriptions), suppliers)
    elif lookup.key:
        suppliers = either(suppliers, spread(table.suppliers))
    known = {fold(header) for header, _ in catalogue.extra}
    if lookup.is_by_supplier:  # whose being blocked must not pass for the item's
        known |= {fold(h) for h, use in lookup.binding.uses.items() if use.field in _SWITCHES}
    is_carried = bool(lookup.key) and not lookup.listed
    extra = [(h, spread(cells)) for h, cells in table.extra if is_carried and fold(h) not in known]
    return replace(
        catalogue,
        extra=catalogue.extra + extra,
        roles=catalogue.roles | {h: table.roles[h] for h, _ in extra if h in table.roles},
        descriptions=descriptions,
        suppliers=suppliers,
    )


def supplier_doubts(
    catalogue: ItemTable, lookup: LookUp, matches: Matches
) -> Iterator[tuple[int, Caution]]:
    """Caution where rows that an item does not take may be its own supplier's."""
    source = lookup.rows.source
    has_cost = catalogue.items.get("purchase_cost") > 0
    for at, supplier in matches.passed_over.items():
        if has_cost[at] and not may_be_one(supplier, catalogue.suppliers[at]):
            continue  # it is another supplier's offer
        said = (
            f"Its rows in {source} are not used, as they are for {quoted(supplier)}. "
            "If that is its supplier, spell the two alike."
        )
        yield at, Caution(said, "purchase_cost", unfit=True, code="other_supplier")
    said = (
        f"Its supplier is blank, so nothing in {source} is used for it. If it has the supplier of "
        "the row above, copy that down."
    )
    for at in _under_a_supplier(catalogue.suppliers if matches.is_by_supplier else ()):
        if not matches.rows[at]:
            yield at, Caution(said, code="other_supplier")


def _under_a_supplier(suppliers: Sequence[str]) -> list[int]:
    """The items with none, where each supplier may be named only in the first of its rows."""
    named = [plain_key(name) for name in suppliers if name]
    if not (named and suppliers[0] and len(set(named)) == len(named) <= len(suppliers) * 2 / 3):
        return []
    return [at for at, name in enumerate(suppliers) if not name]


def look_up(catalogue: ItemTable, lookup: LookUp, notes: list[str]) -> ItemTable:
    """The catalogue with its gaps filled from the table. `notes` gains those on the join."""
    lookup = with_shared_key(catalogue, lookup)
    matches = match(catalogue, lookup)
    join = _Join(catalogue, lookup, matches)
    listed_names = [f"{family}_1" for family in lookup.listed]
    for name in lookup.rows.items.values:
        if name not in listed_names and not (name == Role.ACTIVE and lookup.is_by_supplier):
            join.take(name)
    for pair in (BREAKS, QUOTES):
        if pair[0] in lookup.listed:
            join.take_rows(pair)
    for doubts_of in (price_doubts, supplier_doubts):
        for at, caution in doubts_of(catalogue, lookup, matches):
            join.doubt(at, caution)
    if lookup.key and not lookup.binding.joined_by:
        binding, keys = lookup.binding, set(map(plain_key, lookup.rows.labels)) - {""}
        used = {plain_key(lookup.rows.labels[row]) for rows in matches.rows for row in rows}
        binding.joined_by = f"{quoted(lookup.key)}, to the items' {quoted(matches.by)}"
        binding.matched = len(used & keys) / max(len(keys), 1)
        catalogue.keys_used.add(matches.by)
    return with_texts(join.result(notes), lookup, matches)


def _kind(name: str) -> set[str]:
    """The inputs and families that say the same thing as `name`, and so are taken as a whole."""
    family = INPUTS[name].family if name in INPUTS else ""
    if family in QUOTES:
        return {*QUOTES, *CRASH_INPUTS}
    if family in BREAKS:
        return set(BREAKS)
    return {name, *RIVALS.get(name, ()), *(QUOTES if name in CRASH_INPUTS else ())}


class _Join:
    def __init__(self, catalogue: ItemTable, lookup: LookUp, matches: Matches) -> None:
        self.catalogue, self.table, self.matches = catalogue, lookup.rows, matches
        self.count, self.listed = catalogue.items.count, lookup.listed
        self.is_relative, self.binding = lookup.is_relative, lookup.binding
        self.values = dict(catalogue.items.values)
        self.unread = dict(catalogue.unread)
        self.problems = dict(catalogue.items.problems)
        self.doubts = dict(catalogue.items.doubts)
        self.taken: set[str] = set()

    def take(self, name: str) -> None:
        offered = self.table.items.values[name].tolist()
        column = np.full(self.count, np.nan)
        for at in np.flatnonzero(self._lacks(name)).tolist():
            rows = self.matches.rows[at]
            given = {offered[row]: row for row in rows if offered[row] == offered[row]}
            if self._is_unread(at, name, rows, [name]):
                continue
            if name in FACTS and len(given) != 1:  # not known, which stops no item
                own = (doubt for row in rows for doubt in self._doubts_of(row))
                self.doubt(at, *(doubt for doubt in own if doubt.about == name))
            elif len(given) > 1:
                self._fail(at, name, self._conflict(name, given))
            elif given:
                ((column[at], row),) = given.items()
                self._doubt_with(at, [row], [name])
        self._put(name, column)
        if name in STOCKED:
            self.values.setdefault(name, column)

    def take_rows(self, pair: tuple[str, str]) -> None:
        """Number each item's breaks or quotes."""
        names = [f"{family}_1" for family in pair]
        first, second = (self.table.items.values[name].tolist() for name in names)
        columns = np.full((MOST_NUMBERED, 2, self.count), np.nan)
        base_prices = np.full(self.count, np.nan)
        for at in np.flatnonzero(self._lacks(names[0])).tolist():
            rows = self.matches.rows[at]
            if self._is_unread(at, names[0], rows, names):
                continue
            if len(suppliers := self._suppliers(rows)) > 1:
                said = f"{self.table.source} has rows for it from {listed(suppliers)}."
                self._fail(at, names[0], f"{said} Name its supplier as that table spells it.")
                continue
            # As texts, two blanks are equal.
            distinct = {repr(both := (first[row], second[row])): both for row in rows}
            offers = [both for both in distinct.values() if not np.isnan(both).all()]
            base = [both for both in offers if pair == BREAKS and not both[0] > 1]
            if len(base) > 1:
                prices = {second[row]: row for row in rows if not first[row] > 1}
                if len(prices) > 1:
                    self._fail(at, PRICE, self._conflict(PRICE, prices))
            elif base:
                base_prices[at] = base[0][1]
                offers.remove(base[0])
            if len(offers) > MOST_NUMBERED:
                said = f"{pair[0]} has {len(offers)} rows in {self.table.source}."
                self._fail(at, names[0], f"{said} Keep {MOST_NUMBERED} at most.")
            elif offers:
                columns[: len(offers), :, at] = offers
            self._doubt_with(at, rows, [*names, *[PRICE] * (pair == BREAKS)])
        if pair == BREAKS and self.is_relative:
            base_prices[:] = np.nan
            columns[:, 1] = self._off_own_price(columns[:, 1], names[0])
        for number, numbered in enumerate(columns, 1):
            for family, column in zip(pair, numbered, strict=True):
                self._put(f"{family}_{number}", column)
        if pair == BREAKS:
            self._put(PRICE, np.where(self._lacks(PRICE), base_prices, np.nan))

    def result(self, notes: list[str]) -> ItemTable:
        catalogue, table = self.catalogue, self.table
        later = table.items.tentative & self.taken - catalogue.items.values.keys()
        items = replace(
            catalogue.items,
            values=self.values,
            problems=self.problems,
            doubts=self.doubts,
            tentative=catalogue.items.tentative | later,
        )
        headers = {self._listed_as(o.name): o for o in table.columns if o.name != ITEM}
        origins = [
            Origin(f"{origin.header} in {table.source}", name, origin.conversion)
            for name in INPUTS
            if name in self.taken
            and (origin := headers.get(self._listed_as(name)) or headers.get(BREAKS[1]))
        ]
        shared = {} if self.matches.is_by_code else dict.fromkeys(self.taken, self.matches.by)
        read = [origin._replace(name=name) for name, origin in headers.items()]
        notes += [*on_columns(read), *self.matches.notes]
        offered = [name for name, o in headers.items() if table.items.gives(o.name).any()]
        if unused := [name for name in offered if headers[name].name not in self.taken]:
            said = f"No item takes {listed(unused)} from here, as it is given already."
            is_asked_for = self.binding.is_named and not self.binding.table.layout.anchor
            notes.append(said if is_asked_for else Detail(said))
        return replace(
            catalogue,
            items=items,
            unread=self.unread,
            currency=catalogue.currency or table.currency,
            columns=origins + catalogue.columns,
            for_all=catalogue.for_all
            | {n: float(table.items.get(n)[0]) for n in self.taken if not self.matches.by},
            shared=catalogue.shared | {name: by or ALL_ITEMS for name, by in shared.items()},
        )

    def doubt(self, at: int, *more: Caution) -> None:
        if still_open := [
            d for d in more if d.code in (PACK_UNKNOWN, NOT_BOUGHT) or self.binding.ask(d)
        ]:
            self.doubts[at] = tuple(dict.fromkeys((*self.doubts.get(at, ()), *still_open)))

    def _doubts_of(self, row: int) -> Iterator[Caution]:
        for doubt in self.table.items.doubts.get(row, ()):
            place = f"{self.table.source}: " * (doubt.code == UNREAD_LEAD_TIME)
            yield doubt._replace(text=place + doubt.text)

    def _conflict(self, name: str, rows: Mapping[float, int]) -> str:
        said = listed([f"{shown(value)} in {self.table.place(row)}" for value, row in rows.items()])
        key = quoted(self.table.labels[min(rows.values())])
        headers = {origin.name: origin.header for origin in self.table.columns}
        advice = "Keep one."
        if {"min_order", PRICE} <= headers.keys() and name in ("min_order", PRICE):
            advice += f" If they are breaks, {remedy(headers['min_order'], 'break_quantity')}."
        return f"{name} is {said} of {self.table.source}, all for {key}. {advice}"

    def _off_own_price(self, shares: Floats, name: str) -> Floats:
        own = self.catalogue.items.get(PRICE)
        said = (
            f"{self.table.source} gives discounts, but it has no purchase_cost to take them off. "
            f"Give that in the item list{worded(', or in an earlier --with')}."
        )
        for at in np.flatnonzero(np.isnan(own) & ~np.isnan(shares).all(axis=0)).tolist():
            self._fail(at, name, said)
        return (shares * own).round(_PRICE_PLACES)

    def _suppliers(self, rows: Sequence[int]) -> list[str]:
        names = [self.table.suppliers[row] for row in rows if self.table.suppliers]
        return list({plain_key(name): quoted(name) for name in names if name}.values())

    def _listed_as(self, name: str) -> str:
        return INPUTS[name].family if INPUTS[name].family in self.listed else name

    def _lacks(self, name: str) -> Flags:
        """Which items lack the input. One whose own cell is unreadable must have that mended."""
        items, kind = self.catalogue.items, _kind(name)
        alike = [n for n in items.values if n in kind or (n in INPUTS and INPUTS[n].family in kind)]
        lacks = ~items.gives(*alike)
        if TARGET in alike and name != TARGET:  # a bad one must not fail an item that has another
            lacks |= out_of_range(TARGET, items.values[TARGET])
        headers = {origin.name: origin.header for origin in self.catalogue.columns}
        if name in _ZERO_IS_UNSET and headers.get(name, name) != name:
            lacks |= items.get(name) == 0
        for other in self.catalogue.unread.keys() & alike:
            lacks &= ~self.catalogue.unread[other]
        return lacks

    def _is_unread(self, at: int, name: str, rows: Sequence[int], columns: Sequence[str]) -> bool:
        for column in self.table.unread.keys() & columns if self.table.unread else ():
            for row in rows:
                if self.table.unread[column][row]:
                    why = self.table.items.problems[row].message
                    self._fail(at, name, f"{self.table.where(row)}: {why}")
                    return True
        return False

    def _fail(self, at: int, name: str, message: str) -> None:
        self.problems.setdefault(at, Problem(message, unreadable=True))
        if name not in self.unread or self.unread[name] is self.catalogue.unread.get(name):
            self.unread[name] = self.unread.get(name, np.zeros(self.count, bool)).copy()
        self.unread[name][at] = True
        self.values.setdefault(name, np.full(self.count, np.nan))

    def _doubt_with(self, at: int, rows: Sequence[int], names: Sequence[str]) -> None:
        found = (doubt for row in rows for doubt in self._doubts_of(row))
        if more := [d for d in found if d.about in names or d.about not in self.table.items.values]:
            self.doubt(at, *more)

    def _put(self, name: str, column: Floats) -> None:
        if not np.isnan(column).all():
            self.taken.add(name)
            self.values[name] = np.where(np.isnan(column), self.values.get(name, np.nan), column)
