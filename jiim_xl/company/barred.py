"""Which rows of a list count today: not services, barred items, or prices that have lapsed."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from operator import and_

import numpy as np

from jiim_xl.company.item_table import ItemTable
from jiim_xl.demand.calendar import shown_day
from jiim_xl.model.inputs import BREAKS, QUOTES
from jiim_xl.model.problems import Caution, InputError, quoted
from jiim_xl.reading.binding import Binding, Use
from jiim_xl.reading.kinds import Kind, Role, Type
from jiim_xl.reading.naming import Naming
from jiim_xl.reading.records import FEW
from jiim_xl.reading.tables.layout import listed
from jiim_xl.reading.tables.rows import filled_down, type_of
from jiim_xl.reading.text.cells import Cell, as_text, is_blank
from jiim_xl.reading.text.codes import plain_key
from jiim_xl.reading.text.dates import (
    SERIALS,
    Dated,
    EitherOrder,
    looks_like_date,
    read_dates,
    whole_number,
)
from jiim_xl.reading.text.spellings import is_grouping
from jiim_xl.reading.text.words import is_term, mention, yes_or_no
from jiim_xl.remedies import remedy, without_rows, worded
from jiim_xl.storage.hidden_values import CARRIED

_DATES = (Role.VALID_FROM, Role.VALID_TO)
_OFFERS = ("purchase_cost", f"{BREAKS[1]}_1", f"{QUOTES[1]}_1")
NOT_BOUGHT = "not_bought"
"""The code of the caution that says why an item is not to be ordered."""
_MOST_STATUSES = 4
"""A "type" with more values than this is a category of goods."""


def in_force(
    rows: ItemTable, now: int, order: str | None, binding: Binding, is_list: bool
) -> ItemTable:
    """The rows that hold for buying today.

    In a list, a row with no key has that of the row above, and its dates unless it has its own.

    A cell that holds no date, such as a blank or 99991231, sets no limit.
    """
    naming, given = binding.naming(), rows
    has_prices = bool(rows.items.values.keys() & _OFFERS)
    columns = {
        header: cells
        for header, cells in rows.extra
        if naming.field(header) in _DATES or (has_prices and _is_switch(header, naming))
    }
    if is_list:
        keyless = [not label for label in rows.labels]
        blank = (all(map(is_blank, cells)) for cells in zip(*columns.values(), strict=True))
        repeats = list(map(and_, keyless, blank))
        columns = {header: filled_down(cells, repeats) for header, cells in columns.items()}
        rows = replace(rows, labels=filled_down(rows.labels, keyless))
    for header in columns.keys() - binding.uses.keys():
        binding.uses[header] = Use(Role.ACTIVE)
    if has_prices and binding.kind is Kind.OFFERS:
        rows = _with_doubts_on_dates(rows, binding, now)
    lapsed, starts = set[int](), dict[int, int]()
    for header, cells in columns.items():
        if naming.field(header) == Role.VALID_FROM:
            starts = {at: day.first for at, day in _days(header, cells, order)}
            lapsed.update(at for at, start in starts.items() if start > now)
        elif naming.field(header) == Role.VALID_TO:
            lapsed.update(at for at, day in _days(header, cells, order) if day.last < now)
        else:
            lapsed.update(at for at, cell in enumerate(cells) if _is_off(header, as_text(cell)))
    lapsed |= _superseded(rows, {at: start for at, start in starts.items() if at not in lapsed})
    if not lapsed:
        return rows
    today, clock = shown_day(now), Dated(date.today()).first
    if len(lapsed) == rows.items.count and now < clock:  # new prices beside last year's sales
        return in_force(given, clock, order, binding, is_list)
    if len(lapsed) == rows.items.count:
        said = f"none of its rows is in force for buying on {today}. To use them all the same,"
        how = worded(" ", ", and ").join(remedy(header, verb="") for header in columns)
        raise InputError(f"{said} {worded(f'add {how}', f'{how}.')}")
    places = listed([rows.place(at) for at in sorted(lapsed)])
    binding.notes.append(f"Left out, as not in force for buying on {today}: {places}.")
    return rows.take([at for at in range(rows.items.count) if at not in lapsed])


def _with_doubts_on_dates(rows: ItemTable, binding: Binding, today: int) -> ItemTable:
    """Caution on a past date that only some prices have, as it may be the day that they ended."""
    naming, doubts = binding.naming(), []
    for header, cells in rows.extra:
        if naming.field(header) or naming.leaves_out(header) or mention("touched", header):
            continue
        if set(map(type_of, set(cells))) != {Type.DATE, None}:
            continue
        said = (
            f"{quoted(header)} has a date that has passed, and the price is used all the same. If "
            f"that date ends the price, {remedy(header, Role.VALID_TO)}; if not, "
            f"{remedy(header)}."
        )
        caution, days = Caution(said, "", True, "may_have_lapsed"), read_dates(cells, "dmy").dates
        passed = [at for at, day in enumerate(days) if day and day.first < today]
        doubts += [(at, caution) for at in passed if binding.ask(caution, header)]
    return rows.doubted(doubts)


def _is_switch(header: str, naming: Naming) -> bool:
    """Whether the column can switch a price off, as "Blocked" does."""
    names = ("switches_on", "switches_off", "price_status")
    return any(is_term(name, header) for name in names) and not naming.leaves_out(header)


def _is_off(header: str, text: str) -> bool:
    if is_term("price_status", header):
        return is_term("lapsed", text)
    return yes_or_no(text) is is_term("switches_off", header)


def _days(header: str, cells: Sequence[Cell], order: str | None) -> Iterator[tuple[int, Dated]]:
    try:
        days = read_dates(cells, order).dates
    except EitherOrder as error:
        raise InputError(f"{quoted(header)}: {error.with_remedy()}") from error
    return ((at, day) for at, day in enumerate(days) if day)


def _superseded(rows: ItemTable, starts: dict[int, int]) -> set[int]:
    """The rows that a later price replaces. Business Central leaves the old one open."""
    if not (starts and rows.items.values.keys() & _OFFERS):
        return set()
    texts = [rows.labels, rows.suppliers, rows.texts(Role.CURRENCY), rows.texts(Role.STOCK_UNIT)]
    texts += [list(map(as_text, cells)) for header, cells in rows.extra if is_grouping(header)]
    for name in (f"{BREAKS[0]}_1", f"{QUOTES[0]}_1", "min_order"):
        texts.append(list(map(repr, rows.items.get(name).tolist())))
    offers = {at: tuple(plain_key(cells[at]) for cells in texts if cells) for at in starts}
    latest = {offers[at]: starts[at] for at in sorted(starts, key=starts.__getitem__)}
    return {at for at, start in starts.items() if start < latest[offers[at]]}


def with_barred(table: ItemTable, binding: Binding, today: int, order: str | None) -> ItemTable:
    """The list with `active` 0 in each row that any column bars, by its header or its values."""
    active, doubts, naming = np.full(table.items.count, np.nan), [], binding.naming()
    for header, cells in table.extra:
        role = table.roles.get(header)
        is_a_flag = role in (Role.ACTIVE, Role.DISCONTINUED)
        is_free = not (role or naming.leaves_out(header) or header.startswith(CARRIED))
        if not (is_a_flag or (is_free and len(set(cells)) <= FEW)):
            continue
        texts = list(map(as_text, cells))
        says = {text: _says(text, role) for text in set(texts)}
        if role == Role.DISCONTINUED:
            says |= _by_date(cells, today, order)
        if is_a_flag or set(says.values()) != {False}:
            for at in (at for at, text in enumerate(texts) if says[text] is not None):
                active[at] = np.fmin(active[at], bool(says[texts[at]]))
                said = f"It is not bought, as {quoted(header)} is {quoted(texts[at])}."
                doubts += [(at, Caution(said, Role.ACTIVE, code=NOT_BOUGHT))] * (
                    not says[texts[at]]
                )
                binding.uses.setdefault(header, Use(Role.ACTIVE))
        if is_a_flag or mention("status", header):
            doubts += _on_unknown(header, texts, says, binding)
    table = table if np.isnan(active).all() else table.with_values({Role.ACTIVE: active})
    return table.doubted(doubts if binding.kind is Kind.ITEMS and not binding.is_named else ())


def _says(text: str, role: str | None) -> bool | None:
    """Whether the value allows buying; None if it does not say."""
    if is_term("stopped", text) or is_term("not_stocked", text):
        return False
    if role == Role.DISCONTINUED and is_term("blocks", text):
        return False
    holds = yes_or_no(text) if role else None
    return None if holds is None else holds == (role == Role.ACTIVE)


def _by_date(cells: list[Cell], today: int, order: str | None) -> dict[str, bool]:
    """For each end of life, whether it is still to come. In doubt, the later reading holds."""
    dated = [
        cell for cell in set(cells) if looks_like_date(cell) or (whole_number(cell) or 0) in SERIALS
    ]
    try:
        readings = [read_dates(dated, order).dates]
    except EitherOrder as error:
        readings = [read_dates(dated, each).dates for each in error.orders]
    return {
        as_text(cell): not all(day and 0 < day.last <= today for day in days)
        for cell, *days in zip(dated, *readings, strict=True)
    }


def _on_unknown(
    header: str, texts: list[str], says: dict[str, bool | None], binding: Binding
) -> Iterator[tuple[int, Caution]]:
    """Caution on a status that most rows do not have, and whose words we do not know."""
    usual, count = Counter(texts).most_common(1)[0]
    if binding.is_named or binding.chosen.filters_on(header) or len(says) > _MOST_STATUSES:
        return
    for at, text in enumerate(texts if 2 * count > len(texts) else ()):
        if text not in ("", usual) and says[text] is None and not is_term("stocked", text):
            said = (
                f"Its {quoted(header)} is {quoted(text)}, and it is planned as any other. If such "
                f"items are not bought for stock, {without_rows(f'{header}!={text}')}."
            )
            caution = Caution(said, Role.ACTIVE, code="item_status")
            if binding.kind is Kind.ITEMS and binding.ask(caution, header):
                yield at, caution
