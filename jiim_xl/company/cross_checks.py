"""Checks across tables: prices, terms, and what was bought against what was sold."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from jiim_xl.company.item_table import ItemTable
from jiim_xl.company.keys import Matches
from jiim_xl.company.lookups import LookUp
from jiim_xl.company.purchases import Purchases, order_lines
from jiim_xl.company.units import NO_RATE
from jiim_xl.demand.calendar import shown_day
from jiim_xl.demand.history import History
from jiim_xl.model.cost import Flags, Floats
from jiim_xl.model.inputs import BREAKS
from jiim_xl.model.problems import Caution, quoted, shown
from jiim_xl.model.terms import pairs_given
from jiim_xl.reading.binding import Binding, Use
from jiim_xl.reading.kinds import PRICE, Role
from jiim_xl.reading.tables.distinct import largest
from jiim_xl.reading.text.cells import Cell, as_text
from jiim_xl.reading.text.codes import has_lost_digits
from jiim_xl.reading.text.numbers import NotANumber, read_number
from jiim_xl.reading.text.units import is_each
from jiim_xl.reading.text.words import is_term, mention, plain_words
from jiim_xl.remedies import remedy

# Its cells hold the discount, and not the amount from which it is given.
_DISCOUNT = re.compile(r"\b(?:discount|rebate) (?:from|over|above) \D?\s?\d")

FAR_APART = 1.5
"""Times, for two prices of one item. Discounts, freight and a year's inflation come to less."""
A_PACK_APART = 4
"""Times. Past this one of the two is more likely for a pack, or in another currency."""

_LEAST_MARGIN = 0.9
"""A cost under this share of a price is no mere discount on it."""
_SAME_PRICE = 0.005  # prices are rounded

_Doubts = Iterator[tuple[int, Caution]]

_NEARLY = 1.3
"""Times, for a ratio to be a pack's size. Stock at either end and new prices move it this much."""
_UNBALANCED = 3
"""Times, between what was bought and what was used. Building up or running down stock does less."""
_UNEXPLAINED = 10
"""The same, past which the usage must be incomplete or in another unit, so no order is safe."""
_FEWEST_ORDERS, _FEWEST_DAYS = 3, 90
_SHEETS_FULL = (65_535, 1_048_575)
"""The rows under a header on a full sheet, in Excel before 2007 and since."""
_LOST_DIGITS = Caution(
    "A spreadsheet has turned its code into a number and lost its last digits, so several items "
    "may be taken for one. Export the codes again, as text.",
    "demand",
    True,
    "lost_digits",
)


def with_order_value_doubts(
    catalogue: ItemTable, is_settled: Callable[[str], bool], decimal: str | None
) -> ItemTable:
    """Caution on each such term. The saving is unfit if today's order earns the term by itself."""
    items = catalogue.items
    doubts = []
    for header, cells in catalogue.extra:
        words = " ".join(plain_words(header))
        is_threshold = bool(mention("order_value", header))
        if not (is_threshold or _DISCOUNT.search(words)) or is_settled(header):
            continue
        todays = items.get("current_order_quantity") * items.get("purchase_cost")
        said = (
            f"{quoted(header)} is not used, so the advised order may be too small to meet it. If "
            "the item is ordered alone, give that term in units, as min_order or a price break. "
            f"After that, or if your orders will meet it anyway, {remedy(header)}."
        )
        for at, cell in enumerate(cells):
            if re.search("[1-9]", as_text(cell)):
                is_earned = not is_threshold or todays[at] >= _amount(cell, decimal)
                doubts.append((at, Caution(said, "min_order", bool(is_earned), code="order_value")))
    return catalogue.doubted(doubts)


def _amount(cell: Cell, decimal: str | None) -> float:
    try:
        return read_number(cell, decimal)
    except NotANumber:  # such as "over 500": any order may earn it
        return 0


def price_doubts(
    catalogue: ItemTable, lookup: LookUp, matches: Matches
) -> Iterator[tuple[int, Caution]]:
    """Caution where the look-up's prices disagree with those that `catalogue` had before it."""
    table, source = lookup.rows, lookup.rows.source
    has_breaks = "break_price" in lookup.listed
    prices = table.items.get("break_price_1" if has_breaks else PRICE).tolist()
    quantities = np.nan_to_num(table.items.get("break_quantity_1")).tolist()
    own_prices = catalogue.items.get(PRICE).tolist()
    has_tiers = table.items.gives(PRICE, "break_price_1")
    stray_basis = _stray_basis(catalogue, lookup, matches)
    currencies = {catalogue.currency, table.currency} - {""}
    for at, found in enumerate(matches.rows):
        rows, own = [row for row in found if has_tiers[row]], own_prices[at]
        is_used = has_breaks or not own > 0 or "break_price_1" in table.items.values
        if at in stray_basis:
            said = f"Its price and its price unit ({stray_basis[at]}) are in different tables, so "
            said += "the price is taken as per unit. Put them in one."
            yield at, Caution(said, PRICE, True, "price_list")
        if not rows:
            continue
        first, price = min((quantities[row], prices[row]) for row in rows)
        said = ""
        if lookup.is_relative:
            if first <= 1 and price < 1:
                said = f"{source} gives a discount on any quantity, which is not taken off "
                said += "purchase_cost. Give the net price, and the discounts from that."
        elif is_used and len(currencies) > 1:
            said = f"Its prices in {source} are in {table.currency}, but the item list's are in "
            said += f"{catalogue.currency}, and none is converted."
            yield at, Caution(said, PRICE, True, NO_RATE)
            continue
        elif has_breaks and first <= 1 and own > 0 and abs(own - price) > _SAME_PRICE * price:
            said = f"Its cost is {shown(own)}, but {source} gives {shown(price)} below the first "
            said += f"break. If that is right, correct the item's cost{_or_leave_out(catalogue)}."
        elif has_breaks and first > 1 and own <= price and not _is_least(catalogue, at, first):
            said = f"{source} gives its price only from {shown(first)} units. If that is a "
            said += "minimum, give min_order; if fewer cost more, give that price as purchase_cost."
        elif not is_used and len({prices[row] for row in rows}) > 1:
            said = f"{source} has several prices for it, and none is used. If they are breaks, "
            said += "name the columns break_quantity (the least order at a price) and break_price."
        elif not is_used and max(own, price) > FAR_APART * min(own, price) > 0:
            said = f"Its cost is {shown(own)}, but {source} gives {shown(price)}. If you pay that, "
            said += f"correct the item's cost{_or_leave_out(catalogue)}."
            is_grave = max(own, price) > A_PACK_APART * min(own, price)
            yield at, Caution(said, PRICE, is_grave, "costs_differ")
            continue
        if said:
            yield at, Caution(said, PRICE, unfit=True, code="price_list")


def _or_leave_out(catalogue: ItemTable) -> str:
    header = catalogue.header_of(PRICE)
    return f"; or to use that table's prices throughout, {remedy(header)}" if header else ""


def without_selling_price(
    catalogue: ItemTable, binding: Binding, lookups: Sequence[LookUp], sold_at: Floats
) -> ItemTable:
    """Read "Unit price" as no cost if the items sell at it, or another table has lower costs."""
    header, prices = catalogue.header_of(PRICE), catalogue.items.get(PRICE)
    if not is_term("may_be_selling_price", header) or binding.is_chosen(header):
        return catalogue
    why = ""
    for rows in (each.rows for each in lookups if each.is_by_code):
        if not is_term("may_be_selling_price", rows.header_of(PRICE, header)):
            costs = rows.for_codes(PRICE, catalogue.labels)
            if _mostly(costs < _LEAST_MARGIN * prices, (costs > 0) & (prices > 0)):
                why = f"{rows.source} has lower costs"
    are_same = np.isclose(prices, sold_at, rtol=_SAME_PRICE)
    if not (why or _mostly(are_same, (prices > 0) & (sold_at > 0))):
        return catalogue
    how = f"If it is what you pay, {binding.remedy(header, PRICE)}"
    if binding.is_named and not why:
        said = f"{quoted(header)} is used as the cost, but the sales are at that price too."
        caution = Caution(f"{said} {how}.", PRICE, True, "selling_price")
        doubted = np.flatnonzero((prices > 0) & binding.ask(caution)).tolist()
        return catalogue.doubted((at, caution) for at in doubted)
    why = why or "the sales are at that price"
    binding.uses[header] = Use(Role.SELLING_PRICE)
    binding.guesses[header] = Role.SELLING_PRICE, f"{why[0].upper()}{why[1:]}."
    binding.notes.append(f"{quoted(header)} is read as the selling price, as {why}. {how}.")
    catalogue = catalogue.without_doubts(lambda _, doubt: doubt.about == PRICE)
    values = {**catalogue.items.without(PRICE).values, Role.SELLING_PRICE: prices}
    return replace(
        catalogue,
        items=replace(catalogue.items, values=values),
        columns=[origin for origin in catalogue.columns if origin.name != PRICE],
        extra=[*catalogue.extra, (header, prices.tolist())],
    )


def _mostly(holds: Flags, among: Flags) -> bool:
    return bool(among.any() and holds[among].mean() > 0.5)


def with_least_orders(catalogue: ItemTable) -> ItemTable:
    """Take an item's first break as its minimum order and cost, if it has no price below that."""
    items = catalogue.items
    if not (pairs := pairs_given(items.values, BREAKS)):
        return catalogue
    quantities, prices = np.array([list(map(items.get, pair)) for pair in pairs]).swapaxes(0, 1)
    lowest = np.nan_to_num(quantities, nan=np.inf).argmin(axis=0), np.arange(items.count)
    least, price = quantities[lowest], prices[lowest]
    wanted = ~items.gives(PRICE) & (least > 0) & (price > 0)
    wanted[list(items.problems)] = False
    if not wanted.any():
        return catalogue
    doubts = []
    for at in np.flatnonzero(wanted).tolist():
        said = (
            f"It has no price below {shown(least[at])} units, so no order is smaller. If fewer can "
            "be bought, give their price as purchase_cost."
        )
        doubts.append((at, Caution(said, PRICE, code="least_order")))
    values = {PRICE: np.where(wanted, price, items.get(PRICE))}
    values["min_order"] = np.fmax(np.where(wanted, least, np.nan), items.get("min_order"))
    return catalogue.with_values(values).doubted(doubts)


def _stray_basis(catalogue: ItemTable, lookup: LookUp, matches: Matches) -> dict[int, str]:
    """By item, a "per" of several units from the table that has no price."""
    table = lookup.rows
    ours, theirs = catalogue.texts(Role.PRICE_UNIT), table.texts(Role.PRICE_UNIT)
    has_price = {PRICE, "break_price_1"} & table.items.values.keys()
    if ours and has_price and not theirs:
        lacks = ~catalogue.items.gives(PRICE)
        found = {at: ours[at] for at, rows in enumerate(matches.rows) if rows and lacks[at]}
    elif theirs and not (has_price or ours):
        found = {at: theirs[rows[0]] for at, rows in enumerate(matches.rows) if rows}
    else:
        return {}
    return {at: per for at, per in found.items() if per not in ("", "0", "1") and not is_each(per)}


def _is_least(catalogue: ItemTable, at: int, quantity: float) -> bool:
    values = catalogue.items.values
    return any(values[name][at] >= quantity for name in values.keys() & {"min_order", "pack_size"})


def on_vague_prices(catalogue: ItemTable, item_list: Binding | None) -> Iterator[str]:
    """Where no item has a cost, ask whether a bare "Price" is one. It may be the selling price."""
    if item_list is None or catalogue.items.gives(PRICE).any():
        return
    for header in item_list.others:
        if is_term("vague_price", header) and not item_list.is_chosen(header):
            said = (
                f"{quoted(header)} is not used, as it may be the selling price. If it is what you "
                f"pay the supplier, {item_list.remedy(header, PRICE)}."
            )
            if item_list.ask(Caution(said, PRICE, code="vague_price"), header):
                yield said


def on_codes(catalogue: ItemTable) -> _Doubts:
    return ((at, _LOST_DIGITS) for at, code in enumerate(catalogue.labels) if has_lost_digits(code))


def note_full_sheet(binding: Binding) -> None:
    if binding.rows in _SHEETS_FULL:
        said = (
            f"It has exactly {binding.rows:,} rows, the most that a spreadsheet holds, so its end "
            "may be cut off. If it is, export it again straight to CSV, or in parts."
        )
        binding.ask_in_a_note(Caution(said, code="full_sheet"))


def on_margins(catalogue: ItemTable, sold_at: Floats) -> _Doubts:
    """Caution on a cost far above the price in the sales, or else the listed selling price."""
    selling = np.where(sold_at > 0, sold_at, catalogue.items.get(Role.SELLING_PRICE))
    costs = catalogue.items.get(PRICE)
    for at in np.flatnonzero((selling > 0) & (costs > FAR_APART * selling)).tolist():
        said = (
            f"It costs {costs[at]:,.4g} but sells for {selling[at]:,.4g}. Check that both are for "
            "one unit, in one currency."
        )
        is_grave = bool(costs[at] > A_PACK_APART * selling[at])
        yield at, Caution(said, PRICE, is_grave, "cost_above_price")


def in_units(purchases: Purchases, catalogue: ItemTable, notes: list[str]) -> Purchases:
    """Convert to units the purchase lines whose price is that of the item's pack."""
    per_pack = catalogue.items.get(Role.UNITS_PER_PACK)
    factors, costs = per_pack[purchases.items], catalogue.items.get(PRICE)[purchases.items]
    in_packs = (factors > _NEARLY**2) & _is_nearly(purchases.price, factors * costs)
    if not in_packs.any():
        return purchases
    times = np.where(in_packs, factors, 1)
    counts = {
        name: getattr(purchases, name) * times for name in ("ordered", "received", "rejected")
    }
    note = f"{in_packs.sum():,} purchase lines have the price of a pack, so were turned into units."
    notes.append(note)
    return purchases._replace(price=purchases.price / times, **counts)


def on_purchases(catalogue: ItemTable, purchases: Purchases, history: History | None) -> _Doubts:
    yield from _on_prices_paid(catalogue, purchases)
    yield from _on_volumes(catalogue, purchases, history)


def _on_prices_paid(catalogue: ItemTable, purchases: Purchases) -> _Doubts:
    days = np.where(purchases.price > 0, np.nan_to_num(purchases.ordered_on), -1)
    paid = np.full(catalogue.items.count, np.nan)
    is_last = (days == largest(purchases.items, days)) & (days >= 0)
    paid[purchases.items[is_last]] = purchases.price[is_last]
    costs = catalogue.items.get(PRICE)
    with np.errstate(all="ignore"):
        apart = np.maximum(costs / paid, paid / costs)
    doubted = {at for at, own in catalogue.items.doubts.items() for d in own if d.about == PRICE}
    for at in set(np.flatnonzero((apart > FAR_APART) & (costs > 0)).tolist()) - doubted:
        said = (
            f"Its cost is {costs[at]:,.4g}, but the price last paid was {paid[at]:,.4g}. Check "
            "that the cost is today's, and that both are for one unit."
        )
        yield at, Caution(said, PRICE, bool(apart[at] > A_PACK_APART), "price_paid")


def _on_volumes(catalogue: ItemTable, purchases: Purchases, history: History | None) -> _Doubts:
    """Caution where far more was bought than used over the same dates, or far less."""
    count = catalogue.items.count
    if history is None or np.isnan(purchases.ordered_on).all():
        return
    first = max(history.calendar.first, int(np.nanmin(purchases.ordered_on)))
    last = min(history.calendar.last, int(np.nanmax(purchases.ordered_on)))
    if last - first < _FEWEST_DAYS:
        return
    lines = order_lines(purchases)
    lines = lines.where((lines.ordered_on >= first) & (lines.ordered_on <= last))
    bought = np.bincount(lines.items, np.nan_to_num(lines.ordered), count)
    within = (history.days >= first) & (history.days <= last)
    used = np.bincount(history.owners, history.quantities * within, count)
    with np.errstate(all="ignore"):
        apart = np.where((bought > 0) & (used > 0), np.maximum(bought / used, used / bought), 1)
    apart[np.bincount(lines.items, minlength=count) < _FEWEST_ORDERS] = 1
    packs = catalogue.items.values.get(Role.UNITS_PER_PACK, catalogue.items.get("pack_size"))
    for at in np.flatnonzero(apart > _UNBALANCED).tolist():
        is_a_pack = bool(_is_nearly(apart[at], packs[at]))
        why = (
            f"That is about a pack of {packs[at]:g}, so one of them seems to count packs."
            if is_a_pack
            else "Check that both are in one unit, and that the exports hold all of its usage."
        )
        said = (
            f"From {shown_day(first)} to {shown_day(last)}, {bought[at]:,.0f} were bought and "
            f"{used[at]:,.0f} used. {why}"
        )
        is_grave = is_a_pack or bool(apart[at] > _UNEXPLAINED)
        yield at, Caution(said, "demand", is_grave, "bought_and_used")


def _is_nearly(one: Floats, other: Floats) -> Flags:
    return (one < _NEARLY * other) & (other < _NEARLY * one)
