"""Purchase lines and stock, matched to the items: from exports, or as our workbooks store them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from jiim_xl.company.company import Company, last_day
from jiim_xl.company.item_table import ItemTable
from jiim_xl.company.keys import keys_of
from jiim_xl.company.matching import matched
from jiim_xl.company.opening import stored_on
from jiim_xl.company.purchases import CustomerOrders, Offers, Purchases, Texts, numbered, sums
from jiim_xl.company.restating import BAD_ADJUSTMENT
from jiim_xl.company.suppliers import Namer
from jiim_xl.model.cost import Flags, Positions
from jiim_xl.model.inputs import WAYS_TO_GIVE
from jiim_xl.model.items import Items
from jiim_xl.model.problems import Caution
from jiim_xl.reading.binding import WHOLE_TABLE, Binding
from jiim_xl.reading.grid import Grid
from jiim_xl.reading.kinds import PRICE, PURCHASE_DATES, PURCHASED, STOCKED, Kind, Role
from jiim_xl.reading.purchasing import Lines
from jiim_xl.reading.tables.distinct import Distinct, groups, largest
from jiim_xl.reading.text.codes import NO_MATCH, plain_key, positions_in
from jiim_xl.storage.hidden_values import as_fields, damaged, stored_cautions, stored_problem

_PURCHASES: dict[str, type] = {"items": np.intp, "suppliers": object, "documents": object}
_PURCHASES |= dict.fromkeys(("ordered_on", "due_on", "received_on", "ordered", "received"), float)
_PURCHASES |= {"rejected": float, "price": float, "is_closed": bool}
"""The stored fields. One that `Purchases` gains needs a default for the workbooks that lack it."""
_OWED: dict[str, type] = {"items": np.intp, "due_on": float, "units": float}
_FACTS = (*STOCKED, Role.ACTIVE, Role.MIN_ORDER_VALUE)


class Exported(NamedTuple):
    """One table's purchase lines, with those that do not count, such as cancelled ones."""

    lines: Purchases
    counts: Flags
    files: Positions
    """Which of the table's files each line is in."""


def merged_purchases(tables: Sequence[Exported]) -> Purchases | None:
    """The lines that count. Which export is newer shows in what it holds, and not in its name."""
    if not tables:
        return None
    lines, counts, files = tables[0]
    if len(tables) > 1:
        columns = zip(*(each.lines for each in tables), strict=True)
        lines = Purchases._make(map(np.concatenate, columns))
        counts = np.concatenate([each.counts for each in tables])
        files = np.concatenate([each.files * len(tables) + at for at, each in enumerate(tables)])
    if len(files) and np.ptp(files):
        counts = counts & _in_newest(lines, counts, files, files % len(tables))
    if not counts.any():
        return None
    return lines if counts.all() else Purchases._make(column[counts] for column in lines)


def _in_newest(lines: Purchases, counts: Flags, files: Positions, tables: Positions) -> Flags:
    """For each item on each order, the lines of the one export that has got furthest with it."""
    # Without a number an order is known by its date, and a receipt on its own always is.
    is_receipt = np.isnan(lines.ordered)
    day = np.where(is_receipt, lines.received_on, lines.ordered_on)
    day = np.where(is_receipt | (lines.documents == ""), day, 0)
    order = groups(lines.items, numbered(lines.documents), is_receipt, day)
    # Files that share no whole line are parts of one export, cut in the middle of an order.
    line = groups(order, lines.due_on, np.where(is_receipt, lines.received, lines.ordered))
    spans_files = largest(line, files) != -largest(line, -files)
    is_edition = sums(files, spans_files, files.max() + 1)[files] > 0
    is_dated = (lines.documents != "") | ~np.isnan(day)

    received, pair = lines.units_received(), groups(order, files)
    latest = largest(files, np.nan_to_num(np.fmax(lines.ordered_on, lines.received_on)))
    done, ended = (
        sums(pair, each, len(pair))[pair] for each in (received, lines.is_closed | ~counts)
    )
    newness = groups(is_edition, done, ended, latest, files)
    is_newest = newness == largest(order, newness)
    # A list of open orders drops a line once it has arrived, so only the last such list counts.
    is_open_list = is_edition & (sums(files, received, 0)[files] == 0)
    age = groups(is_open_list, latest, files)
    is_newest &= ~is_open_list | (age == largest(tables, age))
    return np.asarray(is_newest | ~is_edition | ~is_dated)


def with_purchase_lines(
    catalogue: ItemTable, lines: Lines, named: Namer, known: Sequence[str]
) -> tuple[ItemTable, Exported]:
    """The list with these lines' doubts, and the lines. `known` has other tables' suppliers."""
    items, kept, doubts = _matched(catalogue, lines)
    blank, numbers = np.full(len(items), np.nan), np.full(len(items), "", object)
    if documents := lines.records.get(Role.DOCUMENT):
        numbers = np.array(documents.cells.texts, object)[documents.cells.which]
    values = (lines.values.get(name, blank) for name in (*PURCHASE_DATES, *PURCHASED, PRICE))
    columns = [items, _suppliers(lines, named, known), numbers, *values, lines.is_closed]
    if lines.records.get(Role.UNITS_PER_PACK):  # its price then shows whether a line counts packs
        sizes = lines.records.values(Role.UNITS_PER_PACK)[0]
        per_pack = catalogue.items.get(Role.UNITS_PER_PACK).copy()
        is_new = kept & (sizes > 1) & np.isnan(per_pack[items])
        per_pack[items[is_new]] = sizes[is_new]
        catalogue = catalogue.with_values({Role.UNITS_PER_PACK: per_pack} if is_new.any() else {})
    files = np.searchsorted(lines.records.binding.table.starts, lines.records.rows)
    return catalogue.doubted(doubts), Exported(Purchases._make(columns), kept, files)


def with_stock_lines(catalogue: ItemTable, lines: Lines, earlier: Binding | None) -> ItemTable:
    """Add up each item's stock. The table wins over the item list, and over an `earlier` table."""
    binding = lines.records.binding
    items, kept, doubts = _matched(catalogue, lines)
    catalogue, count = catalogue.doubted(doubts), catalogue.items.count
    values, is_listed = dict(catalogue.items.values), np.bincount(items[kept], minlength=count) > 0
    for name in lines.values.keys() & STOCKED:
        sums = np.bincount(items[kept], lines.values[name][kept], count)
        if name == Role.ON_HAND and earlier:
            said = (
                f"Its stock is taken from {binding.name}, but {earlier.name} differs. To use that "
                f"instead, {binding.remedy('', '')}; if not, {earlier.remedy('', '')}."
            )
            caution = Caution(said, name, code="two_tables_of_stock")
            differ = np.flatnonzero(is_listed & (np.abs(sums - catalogue.items.get(name)) > 0))
            if len(differ) and binding.ask(caution, WHOLE_TABLE):
                catalogue = catalogue.doubted((at, caution) for at in differ.tolist())
        values[name] = np.where(is_listed, sums, catalogue.items.get(name))
    return catalogue.with_values(values)


def _matched(
    catalogue: ItemTable, lines: Lines
) -> tuple[Positions, Flags, list[tuple[int, Caution]]]:
    """Each line's item, the lines that have one and count, and the doubts on those items."""
    binding = lines.records.binding
    places = matched(catalogue, lines.codes.texts, binding)
    items = places[lines.codes.which]
    general = [] if binding.kind is Kind.SALES else binding.all_doubts  # which its sales have
    own = [(int(places[code]), caution) for code, caution in lines.doubts]
    own += [(at, doubt) for at in np.unique(places).tolist() for doubt in general]
    own = [pair for pair in own if pair[0] != NO_MATCH]
    if catalogue.locations:
        codes = Distinct.of([*catalogue.labels, ""], items)
        keys = keys_of(lines.records, codes, np.ones(len(items), bool))
        items = positions_in(catalogue.keys, keys.texts)[keys.which]
        own = catalogue.by_code((catalogue.labels[at], doubt) for at, doubt in own)
    return items, lines.kept & (items != NO_MATCH), own


def _suppliers(lines: Lines, named: Namer, known: Sequence[str]) -> Texts:
    """Of a column of names and one of numbers, the one that the other tables use."""
    columns = [(named(c.cells.texts), c.cells.which) for c in lines.records.all(Role.SUPPLIER)]
    if not columns:
        return np.full(len(lines.kept), "", object)
    keys = set(map(plain_key, known))
    names, which = max(columns, key=lambda each: len(keys.intersection(map(plain_key, each[0]))))
    return np.array(names, object)[which]


def purchasing_of(company: Company, *, with_stock: bool) -> dict[str, Any]:
    """The purchases and other offers, and if asked the stock, as plain values; empty if none."""
    stored: dict[str, Any] = {}
    purchases, offers = company.purchases, company.offers
    if purchases and company.measured and company.part_of:
        # Their lead times are stored as measured, and must not be measured again.
        purchases, offers = purchases.without_receipt_dates(), company.measured.offers
    if purchases:
        stored["purchases"] = {name: getattr(purchases, name).tolist() for name in _PURCHASES}
    if offers:
        terms = offers.terms
        stored["offers"] = {
            "items": offers.items.tolist(),
            "suppliers": offers.suppliers.tolist(),
            "values": {name: column.tolist() for name, column in terms.values.items()},
            "problems": [(at, as_fields(why)) for at, why in terms.problems.items()],
            "doubts": [(at, [*map(as_fields, own)]) for at, own in terms.doubts.items()],
        }
    if owed := company.customer_orders:
        stored["customer_orders"] = {name: getattr(owed, name).tolist() for name in _OWED}
    problems = company.given.problems.items()
    if failed := [(at, as_fields(why)) for at, why in problems if why.code == BAD_ADJUSTMENT]:
        stored["problems"] = failed
    if company.today != last_day(company.history, company.purchases):
        stored["today"] = company.today
    for name in company.table.for_all.keys() & WAYS_TO_GIVE["safety_factor"]:
        if (company.given.get(name) != (target := company.table.for_all[name])).any():
            stored["for_all"] = {name: target}  # which tells the items' own targets from it
    facts = {name: company.fact(name) for name in _FACTS if with_stock}
    if found := {name: column.tolist() for name, column in facts.items() if column is not None}:
        stored["facts"] = found
    return stored and stored | {"codes": company.table.keys}


class Stored(NamedTuple):
    facts: Items
    """The stock, among others."""
    purchases: Purchases | None
    offers: Offers | None
    customer_orders: CustomerOrders | None
    today: int | None
    """None if it is the last day of the stored records."""
    for_all: dict[str, float]


def stored_purchasing(catalogue: ItemTable, grid: Grid) -> Stored:
    """What `purchasing_of` stored, for these items."""
    stored, purchases, offers, owed = stored_on(grid), None, None, None
    try:
        codes = stored["codes"]
        same = codes == catalogue.keys
        places = np.arange(len(codes)) if same else positions_in(codes, catalogue.keys)
        if lines := stored.get("purchases"):
            columns: dict[str, Any] = {n: np.array(lines[n], t) for n, t in _PURCHASES.items()}
            purchases = Purchases(**columns).of_items(places)
        if lines := stored.get("customer_orders"):
            columns = {name: np.array(lines[name], kind) for name, kind in _OWED.items()}
            owed = CustomerOrders(**columns).of_items(places)
        if own := stored.get("offers"):
            terms = Items(
                len(own["items"]),
                {name: np.array(column, float) for name, column in own["values"].items()},
                {at: stored_problem(why) for at, why in own["problems"]},
                {at: stored_cautions(doubts) for at, doubts in own["doubts"]},
            )
            suppliers = np.array(own["suppliers"], object)
            offers = Offers(np.array(own["items"]), suppliers, terms).of_items(places)
        facts = stored.get("facts") or _facts_of_format_3(stored)
        values = {name: np.append(column, np.nan)[places] for name, column in facts.items()}
        failed = {at: stored_problem(why) for at, why in stored.get("problems", ())}
        problems = Items(len(codes), {}, failed).take(places).problems
        if least := stored.get("min_order_values"):
            names = catalogue.suppliers or [""] * len(places)
            values[Role.MIN_ORDER_VALUE] = np.array([least.get(name, np.nan) for name in names])
    except (LookupError, TypeError, ValueError) as error:
        raise damaged(grid.name) from error
    held = Items(len(places), values, problems)
    return Stored(held, purchases, offers, owed, stored.get("today"), stored.get("for_all", {}))


def _facts_of_format_3(stored: dict[str, Any]) -> dict[str, Any]:
    facts = dict(zip(("on_hand", "on_order", "owed"), stored.get("stock", ()), strict=False))
    if "discontinued" in stored:
        facts["active"] = np.logical_not(stored["discontinued"])
    return facts
