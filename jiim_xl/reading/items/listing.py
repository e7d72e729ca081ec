"""A table's records as columns: the inputs, the codes, and facts such as the stock.

Each stands among the item's values until the tables are joined, so that one join serves for all.
"""

from collections.abc import Collection, Iterable, Sequence
from datetime import date

import numpy as np

from jiim_xl.model.cost import Flags, Floats
from jiim_xl.model.inputs import ITEM
from jiim_xl.model.problems import Caution, Doubts, Problem, Problems, quoted
from jiim_xl.model.solver import Progress
from jiim_xl.reading.kinds import FACTORS, STOCKED, Role, Type
from jiim_xl.reading.naming import Named, Naming
from jiim_xl.reading.tables.layout import HeadedColumns
from jiim_xl.reading.tables.number_columns import NumberColumn, decimal_mark
from jiim_xl.reading.tables.rows import type_of
from jiim_xl.reading.text.cells import UNCALCULATED, Cell, as_text, error_name, is_blank
from jiim_xl.reading.text.dates import Dated, read_dates
from jiim_xl.reading.text.labels import Label
from jiim_xl.reading.text.numbers import MARKS
from jiim_xl.reading.text.words import is_term, mention, yes_or_no

_AMOUNTS = (*STOCKED, Role.MIN_ORDER_VALUE, Role.SELLING_PRICE)
_FLAGS = {Role.ACTIVE: Role.DISCONTINUED, Role.BOUGHT: Role.MADE, Role.PREFERRED: ""}
"""Each with the field that says the opposite."""

FACTS = (*_AMOUNTS, *_FLAGS, Role.UNITS_PER_PACK)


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
