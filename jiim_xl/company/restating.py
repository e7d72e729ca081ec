"""Sales restated: from a kit to its parts, from an old item to its successor, and as adjusted."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

import numpy as np

from jiim_xl.company.barred import NOT_BOUGHT
from jiim_xl.company.item_table import ItemTable
from jiim_xl.company.purchases import Purchases, belonging
from jiim_xl.demand.cleaning import Lines
from jiim_xl.demand.history import Adjustments, History
from jiim_xl.model.cost import Floats, Positions
from jiim_xl.model.inputs import ITEM
from jiim_xl.model.problems import Caution, InputError, Problem, quoted
from jiim_xl.reading.binding import Binding
from jiim_xl.reading.kinds import STOCKED, Role
from jiim_xl.reading.records import Faults, Options, Records, read_records
from jiim_xl.reading.sales.exports import Sales
from jiim_xl.reading.tables.layout import listed
from jiim_xl.reading.tables.rows import rows_above
from jiim_xl.reading.text.codes import (
    NO_MATCH,
    as_listed,
    code_and_place,
    located,
    plain_key,
    positions_in,
)
from jiim_xl.reading.text.words import yes_or_no

_RECORDED = 0.8
"""Of what its parents' sales need. Stock of the parents at either end moves the rest."""

_MOST_FACTOR = 20  # a larger one is most likely a percentage without its sign
EVERY_ITEM = "*"
BAD_ADJUSTMENT = "bad_adjustment"
"""The code of the problem of an item whose adjustments cannot be used."""


class Link(NamedTuple):
    source: str
    target: str
    factor: float
    """The target's units in one of the source; NaN if that could not be read."""
    fault: str = ""


def read_parts(binding: Binding, options: Options) -> list[Link]:
    """The lines of a bill of materials that hold today."""
    records = read_records(binding, binding.shape(), options)
    is_plain = records.get(Role.PART) is None  # the item is then the part, and else the parent
    of_parent = Role.PARENT if is_plain or records.get(Role.PARENT) else ITEM
    parent, part, _ = records.require(of_parent, ITEM if is_plain else Role.PART, Role.QUANTITY)
    # Some systems name a parent only in its first row. Others leave a top item's parent blank.
    is_named = parent.cells.where(bool)
    is_grouped = is_named.sum() == len(set(parent.cells.texts) - {""})
    above = rows_above(~is_named & is_grouped)
    factors, faults = records.values(Role.QUANTITY)
    for column in records.all(Role.QUANTITY)[1:2]:  # how many of the parent the bill makes
        made = records.numbers(column.cells, "")[0][above]
        factors = factors / np.where(made > 0, made, 1)
    records.leave_out(~(is_named[above] & part.cells.where(bool)), "as they name no parent or part")
    for column in records.all(Role.VALID_TO):
        records.leave_out(records.days(column)[0] < options.today, "as they have ended")
    for column in records.all(Role.VALID_FROM):
        records.leave_out(records.days(column)[0] > options.today, "as they have not begun")
    for column in records.all(Role.ACTIVE):
        records.leave_out(column.cells.where(lambda t: yes_or_no(t) is False)[above], "as inactive")
    records.account(factors)
    parents, parts, links = parent.cells.texts, part.cells.texts, []
    for at in np.flatnonzero(records.kept).tolist():
        why = faults.get(at, "the quantity must be 0 or more.") * (not factors[at] >= 0)
        source, target = parents[parent.cells.which[above[at]]], parts[part.cells.which[at]]
        fault = why and f"{binding.name}, {records.place(at)}: {why}"
        links.append(Link(source, target, float(factors[at]), fault))
    return links


def with_parts(
    catalogue: ItemTable,
    sales: Sales,
    links: Sequence[Link],
    purchases: Purchases | None,
    *,
    has_issues: bool,
) -> tuple[ItemTable, Sales]:
    """With each parent's sales passed to its parts, and the parents marked as made.

    A parent that we buy whole needs no parts. Sales that `has_issues` are a record of all that
    left the stock, so they may hold a part's use already.
    """
    labels = catalogue.labels
    bought = {plain_key(labels[at]) for at in np.unique(purchases.items if purchases else [])}
    known = [*labels, *(code_and_place(key)[0] for key in sales.history.codes)]
    links = [link for link in _spelt_as(known, links) if plain_key(link.source) not in bought]
    strangers = sorted({e.source for e in links} - {*known, *(e.target for e in links)})
    if strangers:
        catalogue = catalogue.noted(
            f"These kits are in no other table: {listed([*map(quoted, strangers)])}."
        )
    said = "Its use in {} is not counted. In {}"
    doubts = [(e.target, said.format(quoted(e.source), e.fault)) for e in links if e.fault]
    flows, passed = _Flows(sales, labels), 0
    for part, own in _by_target([e for e in links if not e.fault], "The bill of materials"):
        needed = flows.needed(own)
        if needed and flows.holds(part, needed, has_issues=has_issues):
            text = (
                f"Its own sales seem to include its use in {quoted(own[0].source)}, so that was "
                "not added. If they do not, give its demand."
            )
            doubts.append((part, text))
        else:
            passed += flows.add(part, needed, own)
    is_parent = positions_in([link.source for link in links], labels) != NO_MATCH
    note = f"The sales of kits and made items were added to the demand of {passed:,} parts."
    is_bought = np.where(is_parent, 0, catalogue.items.get(Role.BOUGHT))
    catalogue = catalogue.with_values({Role.BOUGHT: is_bought}).noted(note)
    cautions = ((code, Caution(text, "demand", code="parts")) for code, text in doubts)
    return catalogue.doubted(catalogue.by_code(cautions)), flows.as_sales()


def with_successors(
    catalogue: ItemTable, sales: Sales | None, purchases: Purchases | None
) -> tuple[ItemTable, Sales | None, Purchases | None]:
    """With each replaced item's sales, stock and purchases as its successor's."""
    labels, keys = catalogue.labels, catalogue.keys
    pairs = dict.fromkeys(zip(labels, catalogue.texts(Role.REPLACED_BY), strict=False))
    links = _spelt_as(labels, [Link(old, new, 1) for old, new in pairs if new.strip("-")])
    if not (links := [link for link in links if link.source != link.target]):
        return catalogue, sales, purchases
    flows, row_of = (
        _Flows(sales, labels) if sales else None,
        {key: at for at, key in enumerate(keys)},
    )
    known, rows, doubts = set(labels), np.arange(len(keys)), []
    successor = {link.source: link.target for link in links}
    for new, own in _by_target(links, "replaced_by"):
        if flows and new in known:
            flows.add(new, flows.needed(own), own, is_moved=True)
    for at in (at for at, code in enumerate(labels) if code in successor):
        new = labels[at]
        while successor.get(new) in known:
            new = successor[new]
        rows[at] = row_of.get(new + keys[at].removeprefix(labels[at]), at)
        then = "Its sales, stock and open orders count as that item's"
        then = then if rows[at] != at else "That item is not in the list, so add it"
        said = f"It is replaced by {quoted(successor[labels[at]] if rows[at] == at else new)}."
        doubts.append((at, Caution(f"{said} {then}.", Role.ACTIVE, code=NOT_BOUGHT)))
    is_old, items = np.isin(labels, list(successor)), catalogue.items
    values: dict[str, Floats] = {Role.ACTIVE: np.where(is_old, 0, items.get(Role.ACTIVE))}
    for name in items.values.keys() & STOCKED:
        total = np.bincount(rows, np.nan_to_num(items.values[name]), len(rows))
        values[name] = np.where(items.gives(name) | (total != 0), total, np.nan)
    catalogue = catalogue.without_doubts(lambda at, d: is_old[at] and d.code == NOT_BOUGHT)
    return (
        catalogue.with_values(values).doubted(doubts),
        flows.as_sales() if flows else None,
        purchases and purchases._replace(items=rows[purchases.items]),
    )


def _spelt_as(labels: Sequence[str], links: Sequence[Link]) -> list[Link]:
    """The links with each code as `labels` spell it, or else in one way."""
    codes = sorted({code for link in links for code in link[:2]})
    spelt = dict(zip(codes, as_listed(once := as_listed(labels, codes), once), strict=True))
    return [link._replace(source=spelt[link.source], target=spelt[link.target]) for link in links]


def _by_target(links: Sequence[Link], what: str) -> Iterator[tuple[str, list[Link]]]:
    """Each target's links, after those of every code that leads to it."""
    into = defaultdict(list)
    for link in links:
        into[link.target].append(link)
    graph = {target: [link.source for link in own] for target, own in into.items()}
    try:
        order = list(TopologicalSorter(graph).static_order())
    except CycleError as error:
        loop = " to ".join(map(quoted, error.args[1]))
        raise InputError(f"{what} goes in a loop, from {loop}. Take one link out.") from error
    return ((target, into[target]) for target in order if target in graph)


class _Flows:
    """By code and location, a table of three rows: days, units sold, and units owed."""

    def __init__(self, sales: Sales, labels: Sequence[str]) -> None:
        history, self._sales = sales.history, sales
        self._days = np.unique(history.days).astype(float)
        orders = sales.orders or Lines._make(np.zeros((3, 0), np.intp))
        sold = [history.owners, history.days, history.quantities, 0 * history.days]
        owed = [orders.items, orders.days, 0 * orders.days, orders.quantities]
        whole = np.hstack([sold, owed]).astype(float)
        whole = whole[:, np.argsort(whole[0], kind="stable")]
        tables = np.hsplit(whole[1:], np.searchsorted(whole[0], range(1, history.count)))
        self._keys = list(map(code_and_place, as_listed(labels, history.codes)))
        self._tables: dict[str, dict[str, Floats]] = defaultdict(dict)
        self._doubts: dict[str, dict[str, Caution]] = defaultdict(dict)
        for at, (code, place) in enumerate(self._keys):
            self._tables[code][place] = tables[at]
            self._doubts[code] |= {d.code: d for d in history.doubts.get(at, ()) if d.code}

    def needed(self, links: Sequence[Link]) -> dict[str, Floats]:
        """By location, what the links' sources come to in their target's units."""
        parts = defaultdict(list)
        for link in links:
            for place, table in self._tables[link.source].items():
                parts[place].append(table * [[1], [link.factor], [link.factor]])
        return {place: _by_day(*tables) for place, tables in parts.items()}

    def holds(self, code: str, needed: dict[str, Floats], *, has_issues: bool) -> bool:
        """Whether the item's own records have the need: in all, or else on the very same days."""
        days = np.array([self._days, 0 * self._days, 0 * self._days])
        need, own = (_by_day(days, *each.values()) for each in (needed, self._tables[code]))
        need, own = (each[1][np.isin(each[0], self._days)] for each in (need, own))
        if not own.sum() >= _RECORDED * need.sum() > 0:
            return False
        usual = own[need <= 0].mean() if (need <= 0).any() else 0
        return bool(has_issues or (own - usual)[need > 0].sum() >= _RECORDED * need.sum())

    def add(
        self, code: str, needed: dict[str, Floats], links: Sequence[Link], *, is_moved: bool = False
    ) -> bool:
        """Add what the links need to their target, with the doubts on how their sales were read."""
        own = self._tables[code]
        for place, table in needed.items():
            self._keys += [(code, place)] * (place not in own)
            own[place] = _by_day(table, own.get(place, table[:, :0]))
        for source in (link.source for link in links):
            for doubt in self._doubts[source].values():
                said = doubt._replace(
                    text=f"Its demand includes that of {quoted(source)}. {doubt.text}"
                )
                self._doubts[code].setdefault(doubt.code, said)
            if is_moved:
                self._tables[source] = {at: t[:, :0] for at, t in self._tables[source].items()}
        return bool(needed)

    def as_sales(self) -> Sales:
        tables = [self._tables[code][place] for code, place in self._keys]
        items = np.arange(len(tables)).repeat([table.shape[1] for table in tables])
        days, sold, owed = np.hstack(tables)
        is_sold, is_owed = sold != 0, owed > 0
        sales = self._sales.with_codes([located(*key) for key in self._keys])
        doubts = {
            at: tuple(
                dict.fromkeys((*sales.history.doubts.get(at, ()), *self._doubts[code].values()))
            )
            for at, (code, _) in enumerate(self._keys)
        }
        history = replace(
            sales.history,
            doubts={at: own for at, own in doubts.items() if own},
            starts=np.searchsorted(items[is_sold], range(len(tables) + 1)),
            days=days[is_sold].astype(np.int64),
            quantities=sold[is_sold],
        )
        orders = Lines(items[is_owed], days[is_owed].astype(np.int64), owed[is_owed])
        return replace(sales, history=history, orders=orders if is_owed.any() else None)


def _by_day(*tables: Floats) -> Floats:
    days, *units = np.hstack(tables)
    each, which = np.unique(days, return_inverse=True)
    return np.array([each, *(np.bincount(which, own, len(each)) for own in units)])


class AdjustmentRows(NamedTuple):
    """One value a row. NaN is not given."""

    records: Records
    first: Floats
    last: Floats
    extra_units: Floats
    sales_factor: Floats
    faults: Faults


def read_adjustments(binding: Binding, options: Options) -> AdjustmentRows:
    records = read_records(binding, binding.shape(), options)
    item, start, end = records.require(ITEM, Role.START_DATE, Role.END_DATE)
    (first, on_first), (last, on_last) = records.days(start), records.days(end, is_end=True)
    extra, on_extra = records.values(Role.EXTRA_UNITS)
    factor, on_factor = records.values(Role.SALES_FACTOR, may_be_percent=True)
    faults = on_factor | on_extra | on_last | on_first | records.faults
    for is_bad, why in (
        (np.isnan(first + last), "it needs a start_date and an end_date. Fill them in."),
        (last < first, "its end_date is before its start_date. Correct one."),
        (np.isnan(extra) == np.isnan(factor), "give extra_units or sales_factor, and not both."),
        (factor > _MOST_FACTOR, "sales_factor is too large. Give 1.5 for 150%, or extra_units."),
        (factor < 0, "sales_factor is below 0. Give 1.5 for half as much again, or 0 for none."),
    ):
        faults = dict.fromkeys(np.flatnonzero(is_bad).tolist(), why) | faults
    is_filled = ~np.isnan([first, last, extra, factor]).all(axis=0)
    for line in np.flatnonzero(is_filled & records.kept & ~item.cells.where(bool))[:1].tolist():
        raise InputError(f"{records.place(line)} names no item. Give a code, or * for all.")
    records.leave_out(~item.cells.where(bool), "as no item is named")
    return AdjustmentRows(records, first, last, extra, factor, faults)


def with_adjustments(
    catalogue: ItemTable, history: History | None, tables: list[AdjustmentRows]
) -> tuple[ItemTable, History | None]:
    """The sales with the adjustments. An item with a bad one, or two at once, gets a problem."""
    if not tables:
        return catalogue, history
    if history is None:
        name = tables[0].records.binding.name
        raise InputError(f"{name}: adjustments need sales. Give the sales too, or leave it out.")
    problems, found, places = dict[int, str](), list[Floats](), list[str]()
    for table in tables:
        lines, items = _items_of(table.records, catalogue)
        own = [
            f"{table.records.binding.name}, {table.records.place(at)}"
            for at in range(len(table.first))
        ]
        is_bad = np.isin(lines, list(table.faults))
        for line, at in zip(lines[is_bad].tolist(), items[is_bad].tolist(), strict=True):
            problems.setdefault(at, f"In {own[line]}: {table.faults[line]}")
        values = (table.first, table.last, table.extra_units, table.sales_factor)
        columns = [items, len(places) + lines, *(each[lines] for each in values)]
        found.append(np.array(columns)[:, ~is_bad])
        places += own
    whole = np.hstack(found)
    whole = whole[:, np.lexsort((whole[2], whole[0]))]
    (items, rows, first, last), (extra, factor) = whole[:4].astype(np.int64), whole[4:]
    for at in np.flatnonzero((np.diff(items) == 0) & (first[1:] <= last[:-1])).tolist():
        said = f"Two of its adjustments overlap: {places[rows[at]]} and {places[rows[at + 1]]}."
        problems.setdefault(int(items[at]), f"{said} Change their dates, or make them one.")
    more = Adjustments(items, first, last, np.nan_to_num(extra), np.nan_to_num(factor, nan=1))
    is_sound = ~np.isin(items, list(problems))
    failed = {at: Problem(why, True, BAD_ADJUSTMENT) for at, why in problems.items()}
    listing = replace(catalogue.items, problems=failed | catalogue.items.problems)
    sound = Adjustments._make(column[is_sound] for column in more)
    return replace(catalogue, items=listing), history.adjusted(sound)


def _items_of(records: Records, catalogue: ItemTable) -> tuple[Positions, Positions]:
    """A line and an item, for each item that each line is for."""
    codes, labels = records.all(ITEM)[0].cells, catalogue.labels
    named = positions_in(labels, codes.texts)[codes.which]
    is_for_all = codes.where(EVERY_ITEM.__eq__)
    if (is_unknown := records.kept & (named == NO_MATCH) & ~is_for_all).any():
        unknown = listed([quoted(codes.texts[at]) for at in np.unique(codes.which[is_unknown])])
        records.binding.notes.append(f"Not used, as no item has the code: {unknown}.")
    lines, items = belonging(
        np.where(records.kept, named, NO_MATCH), positions_in(labels, labels).clip(0)
    )
    general, every = np.flatnonzero(records.kept & is_for_all), np.arange(len(labels))
    lines = np.append(lines, general.repeat(len(every)))
    return lines, np.append(items, np.tile(every, len(general)))
