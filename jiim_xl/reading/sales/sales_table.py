"""One table of sales, made into each item's dated quantities."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from jiim_xl.model.cost import Flags, Floats
from jiim_xl.model.inputs import ITEM
from jiim_xl.model.problems import Caution, InputError, quoted
from jiim_xl.reading.binding import Binding, Detail, Use
from jiim_xl.reading.kinds import DATE_PARTS, Role
from jiim_xl.reading.locating import Shape, say_lacking
from jiim_xl.reading.naming import Naming, is_money
from jiim_xl.reading.records import (
    FEW,
    Column,
    Faults,
    Options,
    Records,
    Remark,
    UnitsOf,
    numbers_in,
    read_records,
    to_units,
)
from jiim_xl.reading.row_types import sort_rows
from jiim_xl.reading.sales.exports import columns_on_delivery, undelivered
from jiim_xl.reading.sales.sifting import Columns, Export, sift
from jiim_xl.reading.tables.distinct import Distinct, usual_within
from jiim_xl.reading.tables.layout import column_letters, listed, on_rows
from jiim_xl.reading.text.cells import Cell, as_text
from jiim_xl.reading.text.codes import plain_key
from jiim_xl.reading.text.dates import (
    Dated,
    Dates,
    EitherOrder,
    counting_from,
    read_dates,
    year_in_full,
)
from jiim_xl.reading.text.units import scale_in
from jiim_xl.reading.text.words import is_term, mention, plain_words, yes_or_no
from jiim_xl.remedies import A_HEADER, remedy, worded

_SPANS = ("day", "week", "month", "quarter")
_YEAR = re.compile(r"(?:FY ?)?(\d{4}|\d\d)(?:[-/]\d+)?", re.IGNORECASE)

_MANY_RETURNS = 0.05  # of an item's sales
_IN_THOUSANDS = re.compile(r"\b(?:thousands?|millions?|000s)\b", re.IGNORECASE)
_KILO = re.compile(r"\(k(?: ?(?:units|pcs))?\)", re.IGNORECASE)


class DatesInRows:
    def __init__(self, records: Records) -> None:
        self.columns = _date_columns({c.field: c for c in records.all(Role.DATE, *DATE_PARTS)})
        first, last = self.columns[0], self.columns[-1]
        self.are_weeks = last.field == Role.WEEK or "week" in last.text.casefold()
        self.are_fiscal = len(self.columns) == 2 and bool(mention("fiscal", first.text))
        self._mark = "W" if self.are_weeks else "M" if last.field == Role.MONTH else ""

    def dates(self) -> Distinct:
        columns = [column.cells for column in self.columns]
        if len(columns) == 1:
            (only,) = columns
            return (
                Distinct.of([*map(self._with_mark, only.cells)], only.which) if self._mark else only
            )
        sizes, texts = list(map(len, columns)), [column.texts for column in columns]
        numbers = np.ravel_multi_index([column.which for column in columns], sizes)
        each, which = np.unique(numbers, return_inverse=True)
        parts = (
            [own[at].removesuffix(".0") for own, at in zip(texts, places, strict=True)]
            for places in zip(*np.unravel_index(each, sizes), strict=True)
        )
        return Distinct.of([self._with_year(year, "-".join(rest)) for year, *rest in parts], which)

    def _with_mark(self, cell: Cell) -> Cell:
        """A bare 3 as W3 or M3, since only the header says which it is."""
        text = as_text(cell)
        return self._mark + text if text.isdigit() and len(text) <= 2 else cell

    def _with_year(self, year: str, rest: str) -> Cell:
        """The month or week with its year, unless it has one already."""
        if not rest or re.search(r"\d{4}" if self.are_weeks else r"\d{4}|^[^\W\d]{3}.\d\d$", rest):
            return rest
        return f"{_year_in(year) or year}-{rest}"


def _date_columns(at: dict[str, Column]) -> list[Column]:
    """One that holds the date, or the year's and the rest."""
    if Role.DATE in at and (Role.YEAR not in at or "date" in at[Role.DATE].text.casefold()):
        return [at[Role.DATE]]
    if Role.YEAR in at and Role.MONTH in at and Role.DAY in at and Role.DATE not in at:
        return [at[Role.YEAR], at[Role.MONTH], at[Role.DAY]]
    rest = next(at[role] for role in (Role.DATE, Role.WEEK, Role.MONTH, Role.DAY) if role in at)
    if Role.DAY in at and Role.YEAR not in at:
        rest = at[Role.DAY]
    return [at[Role.YEAR], rest] if Role.YEAR in at else [rest]


@cache
def _year_in(text: str) -> int | None:
    found = _YEAR.fullmatch(text)
    return year_in_full(int(found[1])) if found else None


class DatesInHeader:
    """`periods` leaves out the quarters' totals that may stand among the months."""

    are_weeks = are_fiscal = False

    def __init__(self, shape: Shape, naming: Naming, order: str | None, year: int | None) -> None:
        self._cells, self._order = shape.periods, order
        self._of_year = cache(self._read)
        self.periods, (_, note, lack_years) = self._read(year)
        # Months without a year may have a row for each year.
        self.columns = shape.columns.get(Role.YEAR, [])[:1] if lack_years else []
        self.note = "" if self.columns else note
        if len(set(self.periods.values())) < len(self.periods):
            said = "two columns are for the same period. Leave out any that are not sales"
            raise InputError(said + worded(' with --map "HEADER=".', ", by deleting them."))
        self._require_unbroken(shape.header, naming)

    def dates(self, records: Records) -> Distinct:
        """For each period's column in turn, each row's date."""
        years = Distinct.of([None], 0 * records.rows)
        if self.columns:
            years = records.columns[self.columns[0]].cells
        cells = [self._date(year, at) for at in self.periods for year in years.cells]
        which = np.add.outer(np.arange(len(self.periods)) * len(years), years.which)
        return Distinct.of(cells, which.ravel())

    def _date(self, cell: Cell, column: int) -> Cell:
        if not self.columns:
            return self.periods[column].start
        return self._of_year(year)[0][column].start if (year := _year_in(as_text(cell))) else cell

    def _read(self, year: int | None) -> tuple[dict[int, Dated], Dates]:
        read = read_dates(list(self._cells.values()), self._order, year)
        found = {}
        for (at, cell), dated in zip(self._cells.items(), read.dates, strict=True):
            if dated is None:
                raise InputError(f"the header {quoted(as_text(cell))} is not a date. Correct it.")
            found[at] = dated
        finest = min((dated.span for dated in found.values()), key=_SPANS.index)
        return {at: dated for at, dated in found.items() if dated.span == finest}, read

    def _require_unbroken(self, header: list[str], naming: Naming) -> None:
        """Refuse a misspelt header between two periods, which would pass for one without sales."""
        steps = {
            (left, right): abs(self.periods[right].first - self.periods[left].first)
            for left, right in pairwise(self.periods)
        }
        longest = 1.5 * min(steps.values(), default=0)
        for (left, right), step in steps.items():
            for at in range(left + 1, right) if step > longest > 7 else ():
                if header[at] and at not in self._cells and naming.target(header[at]) is None:
                    raise InputError(
                        f"the header {quoted(header[at])} stands where a period is missing, but is "
                        "not a date. Write it year first, as in 2026-01."
                    )


class SalesTable(NamedTuple):
    export: Export
    records: Records
    """As they stand in the table, with the columns that are no part of the sales."""
    quantities: Floats
    bought: Flags
    """The lines that are purchases."""
    is_sale: Flags
    """The lines that `export` has."""
    owed: Floats
    due_on: Floats
    """For each of the export's lines, the share not yet sent and its date; empty if none is."""
    days_out: Floats
    """The same for its days out of stock."""
    balance_days: Floats
    """In a stock ledger, the day of each line's balance; NaN if that does not count."""


def read_sales(
    binding: Binding, options: Options, year: int | None, units_of: UnitsOf, *, with_prices: bool
) -> SalesTable:
    """The table's sales in stock units. Months that are given without a year start in `year`."""
    with counting_from(binding.table.layout.grid.day_zero):
        try:
            return _Reading(binding, _shape(binding, with_prices), options, year).read(units_of)
        except EitherOrder as error:
            field = Role.DATE * (not binding.shape().periods)
            raise InputError(error.with_remedy(field)) from error


def _shape(binding: Binding, with_prices: bool) -> Shape:
    """The columns to read, without those that would only cost time."""
    shape = binding.shape()
    columns, sample = dict(shape.columns), binding.table.sample
    if not (shape.is_complete or (binding.documents and Role.QUANTITY in columns)):
        raise InputError(say_lacking(shape))
    if ITEM not in columns and Role.DESCRIPTION in columns:
        columns[ITEM] = columns.pop(Role.DESCRIPTION)
    if shape.periods and 0 not in (*shape.periods, *columns.get(Role.YEAR, ())):
        columns.setdefault(ITEM, [0])
    if not with_prices:
        columns.pop(Role.SELLING_PRICE, None)
    filled = (at for n in (Role.DATE, Role.STATUS, Role.ENTRY_TYPE) for at in columns.get(n, ()))
    if not (binding.documents or binding.chosen.filters) and all(all(sample[at]) for at in filled):
        columns.pop(Role.DOCUMENT, None)
    elif Role.DOCUMENT not in columns and len(set(sample[0])) > FEW:
        # Where the dates have gaps, the first column may say which lines belong together.
        items = sample[columns.get(ITEM, [0])[0]]
        if len(set(zip(sample[0], items, strict=True))) > 1.5 * len(set(sample[0])):
            columns[Role.DESCRIPTION] = [at for at in columns.get(Role.DESCRIPTION, ()) if at]
        columns |= {} if any(0 in own for own in columns.values()) else {Role.DOCUMENT: [0]}
    return shape._replace(columns=columns)


def _days_out(records: Records) -> Floats:
    """Each line's days out of stock. A yes is for its whole period."""
    if (column := records.get(Role.DAYS_OUT)) is None:
        return np.zeros(0)
    days = np.nan_to_num(records.values(Role.DAYS_OUT)[0])
    is_a_flag = days.max() <= 1 and "days" not in plain_words(column.text)
    return np.where(column.cells.where(yes_or_no) & is_a_flag, np.inf, days)


class _Reading:
    def __init__(self, binding: Binding, shape: Shape, options: Options, year: int | None) -> None:
        self.binding, self.shape, self.year, self.naming = binding, shape, year, binding.naming()
        self.notes, self.is_wide = binding.notes, bool(shape.periods or shape.items)
        self.in_header = None
        if shape.periods:
            self.in_header = DatesInHeader(shape, self.naming, options.order, year)
        across = self.in_header.periods if self.in_header else shape.items
        self.counted = list(across or shape.columns[Role.QUANTITY][:1])
        self.returns = [at for at, text in enumerate(shape.header) if self._tells_returns(text)]
        further = [*self.returns, *binding.carried, *columns_on_delivery(shape).values()]
        self.table = read_records(binding, shape, options, further)
        self.quantity = self.table.columns[self.counted[0]]
        for at in self.counted if self.is_wide else ():
            binding.uses[shape.header[at]] = Use(Role.QUANTITY)

    def read(self, units_of: UnitsOf) -> SalesTable:
        records, codes, sold = self._lines()
        dates, dating, order = self._dates()
        quantities, faults = self._quantities(records, sold)
        closing = np.zeros(0)
        if records.get(Role.ON_HAND) and records.get(ITEM):
            read = read_dates(
                dates.cells, order, self.year, weeks=dating.are_weeks, fiscal=dating.are_fiscal
            )
            days = np.array([d.first if d else np.nan for d in read.dates])[dates.which]
            is_past = records.kept & (days <= (records.options.today or np.inf))
            closing = np.where(is_past, days, np.nan)
        if not self.is_wide:
            blank = np.isnan(quantities) & records.kept
            blank[list(faults)] = False
            records.table.left_out |= dict.fromkeys(records.rows[blank].tolist(), "no quantity")
        quantities, bought, closed, is_open, remarks = sort_rows(records, quantities)
        owed = due = np.zeros(0)
        if not self.is_wide:
            owed, due = undelivered(records, self.shape, quantities, is_open, closed)
        factors, on_packs = to_units(records, self.quantity, codes, units_of, "demand")
        quantities, kept = quantities * factors, records.kept
        counted = np.where(kept, quantities, np.nan)
        remarks += [*on_packs, *self._on_returns(counted, codes)]
        remarks = [r for r in remarks if (r.lines & kept).any() and self._asks(r.caution)]
        faults = {at: why for at, why in faults.items() if kept[at]}
        table = self.binding.table
        columns = Columns(records.rows, codes, dates, counted, faults, remarks, place=table.place)
        columns.file = self.binding.name * (len(table.parts) == 1)
        export = sift(columns, order, self.year, weeks=dating.are_weeks, fiscal=dating.are_fiscal)
        for why, lines in export.left_out.items():
            records.leave_out(lines, why)
        records.account(quantities, "cells" if self.is_wide else "rows")
        if self.is_wide and np.count_nonzero(kept) > len(dates) * len(codes):
            self.notes.append("Rows that have the same code were added together.")
        self.notes[:0] = map(Detail, self._on_columns(dating))
        self.notes += [*on_rows(records.table.left_out, []), *export.notes]
        if described := records.get(Role.DESCRIPTION):
            usual = usual_within(codes, described.cells)
            pairs = zip(codes.texts, usual, strict=True)
            export.descriptions = {plain_key(code): text for code, text in pairs if text}
        files = list(map(table.part_name, range(len(table.parts))))
        export = replace(export, source=table.name, left_out={}, starts=table.starts, files=files)
        is_sale = records.kept
        own = (owed, due, _days_out(records))
        owed, due, days_out = (each[is_sale] if len(each) else each for each in own)
        return SalesTable(
            export, self.table, quantities, bought, is_sale, owed, due, days_out, closing
        )

    def _asks(self, caution: Caution) -> bool:
        """Ask it, and say whether it is still open. A row's type has a sheet of its own."""
        return caution.code.startswith("row_type") or self.binding.ask(caution, self.quantity.text)

    def _lines(self) -> tuple[Records, Distinct, Distinct]:
        """The records with a line for each quantity, and each line's code and quantity."""
        table, count, sold = self.table, len(self.table.rows), self.quantity.cells
        if self.is_wide:
            each = np.tile(np.arange(count), len(self.counted))
            columns = {
                at: column._replace(cells=Distinct.of(column.cells.cells, column.cells.which[each]))
                for at, column in table.columns.items()
                if at not in self.counted and at not in self.shape.periods
            }
            faulty = enumerate(each.tolist() if table.faults else ())
            faults = {line: table.faults[at] for line, at in faulty if at in table.faults}
            left_out = {why: lines[each] for why, lines in table.left_out.items()}
            sold = Distinct.joined([table.columns[at].cells for at in self.counted])
            table = replace(table, rows=table.rows[each], columns=columns)
            table.faults, table.left_out = faults, left_out
        if self.shape.items:
            names = [self.shape.header[at] for at in self.counted]
            return table, Distinct.of(names, np.arange(len(names)).repeat(count)), sold
        item = table.get(ITEM)
        return table, item.cells if item else Distinct.of([""], 0 * table.rows), sold

    def _dates(self) -> tuple[Distinct, DatesInHeader | DatesInRows, str | None]:
        if self.in_header:
            self.notes += filter(None, [self.in_header.note])
            return self.in_header.dates(self.table), self.in_header, self.table.options.order
        if not self.table.all(Role.DATE, *DATE_PARTS[1:]):
            raise InputError(say_lacking(self.shape))
        dating = DatesInRows(self.table)
        for column in self.table.all(Role.DATE, *DATE_PARTS):
            if column not in dating.columns:
                column.binding.uses.pop(column.text, None)
        dates = dating.dates()
        if self.is_wide:
            dates = Distinct.joined([dates] * len(self.counted))
        return dates, dating, self.table.order_of(dating.columns[-1])

    def _tells_returns(self, header: str) -> bool:
        """Whether the column holds units that came back, which the quantity may not be net of."""
        words = [word for word in plain_words(header) if not mention("beside_returns", word)]
        is_gross = not (self.is_wide or mention("net", self.shape.header[self.counted[0]]))
        is_free = self.naming.field(header) is None and self.naming.target(header) is None
        if not (is_gross and is_free and len(words) == 1):
            return False
        return bool(mention("returns", words[0]) or mention("cancelled", words[0], "row_types"))

    def _on_returns(self, quantities: Floats, codes: Distinct) -> Iterator[Remark]:
        for column in (self.table.columns[at] for at in self.returns):
            returns, _ = self.table.numbers(column.cells, "the return", is_price=True)
            sold, returned = (
                np.abs(np.bincount(codes.which, np.nan_to_num(each)))
                for each in (quantities, returns)
            )
            text = (
                f"{quoted(column.text)} is over {_MANY_RETURNS:.0%} of its sales, and was not "
                "taken off them. If returns go back into stock, export net quantities; if not, or "
                f"if these are net, {remedy(column.text)}."
            )
            are_many = returned > _MANY_RETURNS * sold
            yield Remark(are_many[codes.which], Caution(text, "demand", code="returns"))

    def _quantities(self, records: Records, sold: Distinct) -> tuple[Floats, Faults]:
        numbers, faults = records.numbers(sold, "the quantity")
        header = self.quantity.header
        own = "" if self.is_wide else self.naming.target(header.text) or header.text
        scale = scale_in(_KILO.sub("(thousands)", f"{own} {header.unit}"))
        for text in chain(header.bands, header.titles, self.shape.header[:1] * self.is_wide):
            if scale == 1 and (words := _IN_THOUSANDS.search(text)):
                with suppress(InputError):
                    scale = scale_in(words[0])
        if self.naming.target(header.text) is None:
            self._require_units(self.quantity, sold, numbers * scale)
        if scale != 1:
            self.notes.append(f"Quantities were multiplied by {scale:,.0f}, as their heading says.")
        return numbers * scale, faults | records.faults

    def _require_units(self, column: Column, sold: Distinct, numbers: Floats) -> None:
        shown = numbers_in(sold).shown_in
        in_money = np.isin(
            sold.which, [at for unit in filter(is_money, shown) for at in shown[unit]]
        )
        if is_term("may_be_money", column.text):
            in_money |= np.round(numbers, 6) % 1 > 0
        if 2 * np.count_nonzero(in_money) > np.count_nonzero(~np.isnan(numbers)):
            said = f"{quoted(column.text)} seems to hold money. Export the units sold"
            otherwise = f", or {remedy(column.text, 'quantity')} if it has them"
            raise InputError(f"{said}{otherwise * (not self.is_wide)}.")

    def _on_columns(self, dating: DatesInHeader | DatesInRows) -> list[str]:
        header, columns = self.shape.header, self.shape.columns

        def named(places: Sequence[int]) -> str:
            return listed([quoted(header[at]) for at in places if at < len(header)])

        item = "one for each item" if self.shape.items else "as one item's"
        for at in columns.get(ITEM, [])[:1]:
            place = named([at]) if any(header[at : at + 1]) else f"column {column_letters(at)}"
            item = f"the item from {place}"
        if self.is_wide or isinstance(dating, DatesInHeader):
            return [f"Read {len(self.counted)} columns of sales, {item}."]
        dates = listed([quoted(column.text) for column in dating.columns])
        notes = [f"Read the date from {dates} and the quantity from {named(self.counted)}, {item}."]
        if ITEM not in columns and len(header) > len(dating.columns) + 1:
            notes.append(f"If a column names the items, {remedy(A_HEADER, ITEM)}.")
        for role in (ITEM, Role.DATE, Role.QUANTITY):
            if others := columns.get(role, [])[1:]:
                how = self.binding.remedy(header[others[0]], role)
                notes.append(f"{named(others)} could also be the {role}. To change, {how}.")
        return notes
