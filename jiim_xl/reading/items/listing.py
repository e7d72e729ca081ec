"""A table's records as columns: the inputs, the codes, a plain lead time, and facts such as stock.

Each stands among the item's values until the tables are joined, so that one join serves for all.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from jiim_xl.model.cost import Flags, Floats
from jiim_xl.model.inputs import ITEM, MOST_NUMBERED, QUOTES
from jiim_xl.model.items import Items
from jiim_xl.model.problems import Caution, Doubts, Problem, Problems, quoted
from jiim_xl.model.solver import Progress
from jiim_xl.model.stand_ins import lacking
from jiim_xl.model.terms import pairs_given
from jiim_xl.reading.binding import Routine
from jiim_xl.reading.kinds import FACTORS, STOCKED, Role, Type
from jiim_xl.reading.naming import Named, Naming
from jiim_xl.reading.tables.layout import HeadedColumns
from jiim_xl.reading.tables.number_columns import NumberColumn, decimal_mark
from jiim_xl.reading.tables.rows import type_of
from jiim_xl.reading.text.cells import UNCALCULATED, Cell, as_text, error_name, is_blank
from jiim_xl.reading.text.dates import Dated, read_dates
from jiim_xl.reading.text.labels import Label, UnknownUnit, label_as
from jiim_xl.reading.text.numbers import MARKS
from jiim_xl.reading.text.spellings import handling_time_unit, lead_time_unit, stated_time_unit
from jiim_xl.reading.text.words import is_term, mention, yes_or_no
from jiim_xl.remedies import remedy

_AMOUNTS = (*STOCKED, Role.MIN_ORDER_VALUE, Role.SELLING_PRICE)
_FLAGS = {Role.ACTIVE: Role.DISCONTINUED, Role.BOUGHT: Role.MADE, Role.PREFERRED: ""}
"""Each with the field that says the opposite."""

FACTS = (*_AMOUNTS, *_FLAGS, Role.UNITS_PER_PACK)

LISTED = Role.LEAD_TIME.value
"""Its place among an item's values, until all the sources are joined."""

UNREAD_LEAD_TIME = "unread_lead_time"

_PARTS = Role.HANDLING_TIME.value
_FIXED, _TODAYS = "fixed_lead_time", "current_lead_time"


class Listing:
    """Every record, read. Inputs that are `overridden` are kept as other columns are."""

    def __init__(
        self,
        table: HeadedColumns,
        naming: Naming,
        notes: list[str],
        overridden: Collection[str] = (),
        decimal: str | None = None,
        on_progress: Progress | None = None,
    ) -> None:
        self.table, self.naming, self.notes = table, naming, notes
        self.named, self.outranked, self.roles = naming.choose(table.headers, notes)
        self.used = {name: found for name, found in self.named.items() if name not in overridden}
        self.columns = {
            name: NumberColumn(found.label, in_formula=naming.in_formula)
            for name, found in self.named.items()
            if name != ITEM
        }
        taken = {found.at for found in self.used.values()}
        self.others: dict[int, list[Cell]] = {
            at: [] for at in range(len(table.headers)) if at not in taken
        }
        self.numbers: list[int] = []
        """Each record's row, or in a block its column."""
        self.code_cells: list[Cell] = []
        self._gather(on_progress)
        self.count = len(self.numbers)
        self.codes = list(map(as_text, self.code_cells)) or [""] * self.count

        # In a formula's range each text stands on its own.
        self._decimal = decimal
        if not (decimal or naming.in_formula):
            sure = [column for column in self.columns.values() if not column.label.rank]
            self._decimal = decimal_mark(sure) or decimal_mark(list(self.columns.values()))
            if self._decimal == ",":
                notes.append(f"The decimal mark is a {MARKS[',']}.")
        self._is_stated = bool(decimal)
        self.values: dict[str, Floats] = {}
        self.unread: dict[str, Problems] = {ITEM: bad_codes(self.code_cells)}
        for name, column in self.columns.items() if self.count else ():
            self.values[name], self.unread[name] = self._finished(column)
        self.doubts: Doubts = {}
        self.currency = ""

    def header(self, at: int) -> str:
        return self.table.headers[at].text

    def texts(self, role: Role) -> list[str]:
        """The likeliest column of that role; empty if there is none."""
        return list(map(as_text, self.others[self.roles[role][0]])) if role in self.roles else []

    def read_as(self, at: int, label: Label) -> tuple[Floats, NumberColumn]:
        """One of the other columns as numbers, with NaN where it has none."""
        return self.read_cells(self.others[at], label)

    def read_cells(self, cells: Sequence[Cell], label: Label) -> tuple[Floats, NumberColumn]:
        column = NumberColumn(label, in_formula=self.naming.in_formula)
        column.add(cells)
        return self._finished(column)[0], column

    def given(self, name: str) -> Flags:
        return ~np.isnan(self.values[name])

    def fills(self, names: Iterable[str]) -> Flags:
        """Which records have something, good or bad, in any of these columns."""
        filled = np.zeros(self.count, bool)
        for name in sorted(names, key=ITEM.__eq__) if self.count else ():
            if name != ITEM:
                filled |= self.given(name)
                filled[list(self.unread[name])] = True
            elif not filled.all():
                cells = self.code_cells or self.others[self.named[ITEM].at]
                filled |= [not is_blank(cell) for cell in cells]
            if filled.all():
                break
        return filled

    def doubt(self, records: Flags | Iterable[int], caution: Caution) -> None:
        positions = np.flatnonzero(records).tolist() if isinstance(records, np.ndarray) else records
        alone = (caution,)
        for at in positions:
            self.doubts[at] = self.doubts[at] + alone if at in self.doubts else alone

    def naming_inputs(self) -> set[int]:
        """The positions of the columns that name an input, whether or not they are used."""
        return {found.at for found in (*self.named.values(), *self.outranked)}

    def inputs(self) -> list[Named]:
        """The columns of numbers that are used."""
        return [found for name, found in self.used.items() if name != ITEM]

    def problems(self) -> Problems:
        """Each record's first."""
        faults = self.table.faults
        found = {
            at: Problem(faults[number], unreadable=True)
            for at, number in enumerate(self.numbers if faults else ())
            if number in faults
        }
        for name in self.used:
            found = {at: why._replace(about=name) for at, why in self.unread[name].items()} | found
        return found

    def unread_flags(self) -> dict[str, Flags]:
        """By input, the records whose cell cannot be trusted. Inputs with none are left out."""
        faulty = np.isin(self.numbers, list(self.table.faults))
        flags = {}
        for name in self.used.keys() - {ITEM}:
            if self.unread[name] or self.table.faults:
                flags[name] = faulty.copy()
                flags[name][list(self.unread[name])] = True
        return flags

    def _gather(self, on_progress: Progress | None) -> None:
        for numbers, cells in self.table.batches():
            self.numbers += numbers
            if ITEM in self.used:
                self.code_cells += cells[self.used[ITEM].at]
            for name, column in self.columns.items():
                column.add(cells[self.named[name].at])
            for at, others in self.others.items():
                others += cells[at]
            if on_progress:
                on_progress(len(numbers))

    def _finished(self, column: NumberColumn) -> tuple[Floats, Problems]:
        return column.finish(self._decimal, stated=self._is_stated)


def bad_codes(cells: Sequence[Cell]) -> Problems:
    return {
        at: Problem(f"item is the error {error}, not a code. Mend that cell.", unreadable=True)
        for at, cell in enumerate(cells)
        if (type(cell) is not str or "#" in cell or cell == UNCALCULATED)
        and (error := UNCALCULATED if cell == UNCALCULATED else error_name(cell))
    }


def facts_in(listing: Listing) -> dict[str, Floats]:
    """Each fact's column, with flags as 1 or 0. Stock that cannot be read is a doubt, not 0."""
    facts: dict[str, Floats] = {}
    for name in _AMOUNTS:
        for at in listing.roles.get(name, ())[:1]:
            facts[name] = _numbers(listing, at)
            cells = listing.others[at]
            for record in np.flatnonzero(np.isnan(facts[name])).tolist() if name in STOCKED else ():
                if type_of(cells[record]):
                    said = (
                        f"Its stock is not known, as {quoted(listing.header(at))} is "
                        f"{quoted(as_text(cells[record]))}. Give a number."
                    )
                    listing.doubt([record], Caution(said, name, code="unread_stock"))
    factors = [_numbers(listing, at) for name in FACTORS for at in listing.roles.get(name, ())[:1]]
    header = packs.header.text if (packs := listing.used.get("pack_size")) else ""
    if header != "pack_size" and mention("pack", header) and not listing.table.is_block:
        factors.append(listing.values["pack_size"])
    for column in reversed(factors):
        otherwise = facts.get(Role.UNITS_PER_PACK, np.nan)
        facts[Role.UNITS_PER_PACK] = np.where(column > 0, column, otherwise)
    for name, opposite in _FLAGS.items():
        said_by = [(at, True) for at in listing.roles.get(name, ())]
        said_by += [(at, False) for at in listing.roles.get(opposite, ())]
        if flags := [_flags(listing.others[at], is_for) for at, is_for in said_by]:
            facts[name] = np.fmin.reduce(flags)
    return {name: own for name, own in facts.items() if name in STOCKED or not np.isnan(own).all()}


def _numbers(listing: Listing, at: int) -> Floats:
    return listing.read_as(at, Label("purchase_cost"))[0]


def _flags(cells: list[Cell], is_for: bool) -> Floats:
    """1 where a cell speaks for the fact and 0 against. A date says from when it holds."""

    def flag(text: str) -> float:
        if is_term("stopped", text) or is_term("in_house", text):
            return 0
        holds = yes_or_no(text)
        if type_of(text) is Type.DATE and not is_for:
            days = (read_dates([text], order).dates[0] for order in ("dmy", "mdy"))
            holds = any(day and 0 < day.first <= Dated(date.today()).first for day in days)
        return np.nan if holds is None else float(holds == is_for)

    texts = list(map(as_text, cells))
    flags = {text: flag(text) for text in set(texts)}
    return np.array([flags[text] for text in texts], float)


def time_unit(header: str, naming: Naming) -> str:
    """That of a lead time or a part of one, by --map or else by its header."""
    usual = lead_time_unit(header) or handling_time_unit(header)
    return naming.unit_given(header) or usual or stated_time_unit(header)


def listed_lead_times(listing: Listing) -> dict[str, Floats]:
    """In weeks, with its further parts, where the header or the cell gives the unit.

    One that cannot be read is infinite, with a doubt that says why.
    """
    parts = [*listing.roles.get(Role.LEAD_TIME, ())[:1], *listing.roles.get(Role.HANDLING_TIME, ())]
    if Role.LEAD_TIME not in listing.roles:  # another table may have the rest
        known = [own for at in parts if (own := _weeks(listing, at)) is not None]
        return {_PARTS: np.nansum(known, axis=0)} if known and not listing.naming.in_formula else {}
    weeks = _weeks(listing, parts[0])
    if weeks is None or not (weeks > 0).any():
        return {}
    weeks = np.where(weeks > 0, weeks, np.nan)
    for at in parts[1:]:
        more, header = _weeks(listing, at), quoted(listing.header(at))
        if more is None:
            said = (
                f"{header} has no unit, so is not added to the lead time. If it is in days, "
                f"{remedy(listing.header(at), 'handling_time (days)')}."
            )
            given = listing.read_as(at, Label(_FIXED))[0] > 0
            listing.doubt(given, Caution(said, LISTED, code="handling_time"))
        elif (more > 0).any():
            weeks = weeks + np.where(more > 0, more, 0)
            listing.notes.append(f"{header} is added to the lead time.")
    return {LISTED: weeks}


def _weeks(listing: Listing, at: int) -> Floats | None:
    """The column in weeks; NaN for a blank or a number with no unit. None if no cell has one."""
    header, cells = listing.table.headers[at], listing.others[at]
    try:
        label = label_as(_FIXED, f"({time_unit(header.text, listing.naming)}) {header.unit}")
    except UnknownUnit:
        return None
    weeks, column = listing.read_as(at, label)
    has_unit = np.full(listing.count, bool(label.conversion.period))
    for shown_unit, records in column.shown_in.items():
        own = column.conversion_for(shown_unit)
        has_unit[records] = bool(own and own.period)
    if not has_unit.any():
        return None
    unread = [r for r in np.flatnonzero(np.isnan(weeks)).tolist() if not is_blank(cells[r])]
    weeks[~has_unit], weeks[unread] = np.nan, np.inf
    has_rows = not (listing.table.is_block or listing.naming.in_formula)
    for record in unread:
        cell = quoted(as_text(cells[record])) + f" in row {listing.numbers[record]}" * has_rows
        said = f"{quoted(header.text)} is {cell}, which is not a lead time. Write one number."
        listing.doubt([record], Caution(said, LISTED, code=UNREAD_LEAD_TIME))
    return weeks


def with_listed_lead_times(
    items: Items, is_whole: Flags | np.bool_ = np.False_
) -> tuple[Items, str]:
    """As the fixed lead time where nothing else gives one, or as today's; and a note, if so.

    Another table's further parts are added, unless the lead time `is_whole`.
    """
    more, items = items.get(_PARTS), items.without(_PARTS)
    if LISTED not in items.values:
        return items, ""
    weeks = items.values[LISTED] + np.where((more > 0) & ~is_whole, more, 0)
    items = items.without(LISTED)
    gaps = lacking(items.without(*Role))
    has_no_terms = gaps["crash_cost"] & gaps["crash_exponent"]
    needs_todays = items.gives("current_order_quantity", "current_reorder_point")
    needs_todays &= ~items.gives(_TODAYS, _FIXED)
    items = _with_doubts_that_matter(items, has_no_terms, needs_todays)
    weeks = np.where(np.isinf(weeks), np.nan, weeks)
    uses = []
    for name, wanted in ((_FIXED, has_no_terms), (_TODAYS, needs_todays & ~has_no_terms)):
        if (wanted := wanted & ~np.isnan(weeks)).any():
            uses.append(name)
            if name == _TODAYS and name not in items.values:
                items = replace(items, tentative=items.tentative | {name})
            column = np.where(wanted, weeks, items.get(name))
            items = replace(items, values={**items.values, name: column})
    items, is_quoted = _as_free_quote(items, weeks)
    uses += ["a quote at no extra cost"] * is_quoted
    read_as = f"The listed lead time is read as {' or '.join(uses)}"
    note = Routine(f"{read_as}, where no other column gives that.")
    return items, note if uses else ""


def _with_doubts_that_matter(items: Items, needs_it: Flags, may_use_it: Flags) -> Items:
    """Keep doubts on a listed lead time where it is used. A bad one stops items with no other."""
    problems, doubts, values = dict(items.problems), {}, dict(items.values)
    for at, own in items.doubts.items():
        unread = next((doubt for doubt in own if doubt.code == UNREAD_LEAD_TIME), None)
        if unread and needs_it[at]:
            problems.setdefault(at, Problem(unread.text, True, UNREAD_LEAD_TIME, _FIXED))
            values[_FIXED] = items.get(_FIXED)
        is_used = may_use_it[at] or needs_it[at]
        kept = (
            d._replace(about=_FIXED) if d.about == LISTED else d
            for d in own
            if d.about != LISTED or (is_used and not (d is unread and needs_it[at]))
        )
        doubts[at] = tuple(kept)
    doubts = {at: own for at, own in doubts.items() if own}
    return replace(items, values=values, problems=problems, doubts=doubts)


def _as_free_quote(items: Items, weeks: Floats) -> tuple[Items, bool]:
    """Add the normal lead time as a free quote, where the quotes are all surcharges for speed."""
    pairs = pairs_given(items.values, QUOTES)
    used = [at for at in range(1, MOST_NUMBERED + 1) if f"{QUOTES[0]}_{at}" in items.values]
    if not used or used[-1] == MOST_NUMBERED:
        return items, False
    slowest = np.fmax.reduce([items.get(lead_time) for lead_time, _ in pairs])
    cheapest = np.fmin.reduce([items.get(cost) for _, cost in pairs])
    if not (wanted := (weeks > slowest) & (cheapest > 0)).any():
        return items, False
    quote = {f"{QUOTES[0]}_{used[-1] + 1}": weeks, f"{QUOTES[1]}_{used[-1] + 1}": 0 * weeks}
    free = {name: np.where(wanted, value, items.get(name)) for name, value in quote.items()}
    tentative = items.tentative.union(free) if pairs[0][0] in items.tentative else items.tentative
    return replace(items, values={**items.values, **free}, tentative=tentative), True
