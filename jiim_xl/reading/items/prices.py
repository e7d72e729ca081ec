"""The basis of a price: its currency, for how many units, of which unit, bought or sold."""

import re
from collections import Counter
from collections.abc import Collection

import numpy as np

from jiim_xl.model.cost import Floats
from jiim_xl.model.inputs import INPUTS, Unit, fold
from jiim_xl.model.problems import Caution, quoted, shown
from jiim_xl.reading.items.listing import Listing
from jiim_xl.reading.kinds import PRICE, Kind, Role
from jiim_xl.reading.naming import Named
from jiim_xl.reading.text.cells import Cell, as_text, is_blank
from jiim_xl.reading.text.labels import Label, UnknownUnit, label_as
from jiim_xl.reading.text.numbers import currency_code, currency_in, is_percentage
from jiim_xl.reading.text.units import are_different_units, is_each
from jiim_xl.reading.text.words import is_term, mention
from jiim_xl.remedies import remedy

_MONEY = (Unit.PER_ORDER, Unit.PER_RUN, Unit.PER_UNIT)
_SHARED_SIGNS = {"$": "USD CAD AUD NZD SGD HKD TWD MXN", "¥": "JPY CNY", "KR": "SEK NOK DKK"}
_IN_CURRENCY = re.compile(r"\b(?:prices|costs|amounts)(?: are)? in (\S+)", re.IGNORECASE)
_LOCAL = "your own"
_LONGEST_CODE = 3

_COUNT_AND_UNIT = re.compile(r"(?:per |/ ?)?(\d[\d.,' ]*)?([^\W\d]*)\.?", re.IGNORECASE)
_A_PRICE = re.compile("price|cost", re.IGNORECASE)
_OTHER_COST = re.compile(r"(?!.*(?:total|annual|carry|hold|order|set|ship|%)).*cost", re.IGNORECASE)
_SEVERAL = re.compile(r"[2-9]|1\d")
_MOST_UNITS = 1000
_POWERS_OF_TEN = (1, 10, 100, 1000, 10_000)
_APART = 1.25  # two costs of one item seldom differ by more


def doubt_currencies(listing: Listing, totals: Collection[int]) -> str:
    """Caution on costs outside the commonest currency, and return that. Nothing is converted."""
    everywhere: set[str] = set()
    records: dict[str, set[int]] = {}
    for found in listing.inputs():
        if INPUTS[found.label.name].unit in _MONEY:
            header = found.header
            everywhere.add(currency_in(" ".join((header.text, header.unit, *header.bands))))
            for title in (*header.titles, *listing.table.remarks):
                everywhere.update(map(currency_in, _IN_CURRENCY.findall(title)))
            for shown_unit, cells in listing.columns[found.label.name].shown_in.items():
                records.setdefault(currency_in(shown_unit), set()).update(cells)
    for record, text in enumerate(_currency_column(listing)):
        if record not in totals:
            records.setdefault(currency_code(text) or _LOCAL, set()).add(record)
    # Business Central leaves the local currency blank. A few blanks among codes are only gaps.
    local = records.pop(_LOCAL, set())
    if 2 * len(local) >= listing.count - len(totals) and local:
        records[_LOCAL] = local
    records |= {currency: set(range(listing.count)) for currency in everywhere if currency}
    records.pop("", None)
    for sign, codes in _SHARED_SIGNS.items():
        if sign in records and (code := next((c for c in codes.split() if c in records), None)):
            records[code] |= records.pop(sign)
    if len(records) < 2:
        return next(iter(records.keys() - {_LOCAL, *_SHARED_SIGNS}), "")
    counts = Counter({currency: len(at) for currency, at in records.items()})
    (main, most), (_, next_most) = counts.most_common(2)
    is_even = most == next_most
    named = ", ".join(quoted(currency, 12)[1:-1] for currency in sorted(records)[:8])
    said = (
        f"The costs are in more than one currency ({named}), and none is converted. "
        "Give every cost, of every item, in the same one."
    )
    odd = [at for currency, at in records.items() if currency != main or is_even]
    listing.doubt(sorted(set().union(*odd)), Caution(said, "purchase_cost", True, "currency"))
    return "" if main == _LOCAL or main in _SHARED_SIGNS else main


def _currency_column(listing: Listing) -> list[str]:
    """By its header, or else by holding nothing but currencies."""
    if Role.CURRENCY in listing.roles:
        return listing.texts(Role.CURRENCY)
    for at, cells in listing.others.items():
        texts = (as_text(cell) for cell in cells if not is_blank(cell))
        is_left_out = listing.naming.target(listing.header(at)) is not None
        are_currencies = all(len(text) <= _LONGEST_CODE and currency_in(text) for text in texts)
        if are_currencies and not is_left_out and any(column := list(map(as_text, cells))):
            return column
    return []


def settle_prices(listing: Listing) -> None:
    if PRICE in listing.named and PRICE not in listing.used:
        _doubt_price_given_apart(listing)
    if price := listing.used.get(PRICE) or listing.used.get("break_price_1"):
        _doubt_other_prices(listing)
        _fill_from_other_costs(listing, price)
        units = _divide_by_price_unit(listing, price)
        is_settled = any(_is_mapped(listing, at) for at in listing.roles.get(Role.PRICE_UNIT, ()))
        is_settled |= listing.naming.is_in_packs(price.header.text)
        if not (is_settled or is_term("valuation", price.header.text)):
            _doubt_price_of_a_pack(listing, price)
            _doubt_purchase_unit(listing, quoted(price.header.text), units)
        _doubt_discount(listing, price)
        _doubt_value_of_stock(listing, price)


def _doubt_value_of_stock(listing: Listing, price: Named) -> None:
    """Caution on a bare "Cost" that follows the stock on hand, as the stock's value does."""
    header, costs = price.header.text, listing.values[price.label.name]
    if price.is_mapped or listing.naming.in_formula or not is_term("may_be_a_total", header):
        return
    for at in listing.roles.get(Role.ON_HAND, ())[:1]:
        stock = listing.read_as(at, Label("pack_size"))[0]
        both = (stock > 1) & (costs > 0)
        if both.sum() < 2 or (costs[stock == 0] > 0).any():
            return
        each = costs[both] / stock[both]
        in_cents = np.isclose(each, each.round(2), 0, 1e-9).all() and (each > 1).any()
        if in_cents or (stock == 0).any() or np.log(each).std() < np.log(costs[both]).std():
            said = (
                f"{quoted(header)} is read as the cost of one unit, but may be the value of all "
                f"the stock in {quoted(listing.header(at))}. If it is for one unit, "
                f"{remedy(header, PRICE)}; if not, "
                f"{remedy(header)}, and give unit costs."
            )
            listing.doubt(costs > 0, Caution(said, PRICE, True, "value_of_stock"))


def _doubt_price_of_a_pack(listing: Listing, price: Named) -> None:
    """Caution on a bare "Price" beside a pack's size, as it may be the pack's."""
    header = price.header.text
    if not is_term("vague_price", header) or "(" in (listing.naming.target(header) or ""):
        return
    sizes = listing.roles.get(Role.UNITS_PER_PACK, [])[:1]
    packs = listing.used.get("pack_size")
    beside = [(listing.header(at), listing.read_as(at, Label("pack_size"))[0]) for at in sizes]
    if packs and mention("pack", packs.header.text):
        beside.append((packs.header.text, listing.values["pack_size"]))
    name = INPUTS[price.label.name].family or PRICE
    for size, units in beside[:1]:
        said = (
            f"{quoted(header)} is taken as the price of one unit, but may be for the pack in "
            f"{quoted(size)}. If it is, {remedy(header, f'{name} (packs)')}; if "
            f"not, {remedy(header, f'{name} (per unit)')}."
        )
        listing.doubt(units > 1, Caution(said, price.label.name, True, "pack_price"))


def _doubt_price_given_apart(listing: Listing) -> None:
    """Caution on a price from --set or a pair, where the column's own is for several units."""
    for at in listing.roles.get(Role.PRICE_UNIT, ())[:1]:
        counts = [_count(cell, "") for cell in listing.others[at]]
        units, _ = listing.read_cells(counts, Label("pack_size"))
        column, per = quoted(listing.named[PRICE].header.text), quoted(listing.header(at))
        said = f"The price given in place of {column} is for one unit: it is not divided by {per}."
        listing.doubt(units > 1, Caution(said, PRICE, code="price_given_apart"))


def _is_mapped(listing: Listing, at: int) -> bool:
    return bool(listing.naming.target(listing.header(at)))


def _fill_from_other_costs(listing: Listing, price: Named) -> None:
    """Fill a blank or 0 from the next cost column. An ERP leaves those it does not use at 0."""
    prices = listing.values[price.label.name]
    for other in listing.outranked if price.label.rank else ():
        if other.label.name == price.label.name:
            costs, _ = listing.read_as(other.at, other.label)
            wanted = ~(prices > 0) & (costs > 0)
            wanted[list(listing.unread[price.label.name])] = False
            if wanted.any():
                prices[wanted] = costs[wanted]
                first, second = quoted(price.header.text), quoted(other.header.text)
                listing.notes.append(f"Where {first} is blank or 0, {second} is used.")


def _divide_by_price_unit(listing: Listing, price: Named) -> Floats:
    """Divide each price by the units that it is for, and return those."""
    if not (columns := listing.roles.get(Role.PRICE_UNIT)):
        return np.ones(listing.count)
    # SAP gives each price its own "per", to its right.
    mapped = [at for at in columns if _is_mapped(listing, at)]
    following = [at for at in columns if at > price.at and not _has_price(listing, price.at, at)]
    at = min(mapped or following or columns, key=lambda at: abs(at - price.at))
    header, cells = listing.header(at), listing.others[at]
    stock_units = listing.texts(Role.STOCK_UNIT) or [""] * listing.count
    counts = list(map(_count, cells, stock_units))
    units, _ = listing.read_cells(counts, Label("pack_size"))

    is_basis = units > 0
    if not mapped:
        # Under a vague header, 2025 or 40 may be anything.
        is_small = (units % 1 == 0) & (units <= _MOST_UNITS) & is_term("surely_price_unit", header)
        is_basis = is_small & (units > 0) | np.isin(units, _POWERS_OF_TEN)
    for record in np.flatnonzero(listing.given(price.label.name) & ~is_basis).tolist():
        if counts[record] is None or (counts[record] and units[record] != 0):
            how = remedy(header, Role.PRICE_UNIT) if units[record] > 0 else "put their number there"
            said = (
                f"The price is taken as per unit, but {quoted(header)} is "
                f"{quoted(as_text(cells[record]))}. If it is for several, {how}; if not, "
                f"{remedy(header)}."
            )
            listing.doubt([record], Caution(said, PRICE, unfit=True, code="price_unit"))
    units = np.where(is_basis, units, 1)
    if (units != 1).any():
        for name in listing.used:
            if name == PRICE or name.startswith("break_price"):
                listing.values[name] /= units
        listing.notes.append(
            f"{quoted(price.header.text)} is divided by {quoted(header)}, the units that it is "
            f"for. If it is per unit already, {remedy(header)}."
        )
    return units


def _doubt_discount(listing: Listing, price: Named) -> None:
    is_net = mention("net", price.header.text)
    for at in () if is_net else listing.roles.get(Role.DISCOUNT, ()):
        header = listing.header(at)
        if listing.naming.kind is Kind.OFFERS and _takes_off(listing, at):
            listing.notes.append(f"{quoted(header)} is taken off {quoted(price.header.text)}.")
            continue
        said = (
            f"{quoted(price.header.text)} is used as it stands, without {quoted(header)}. If that "
            f"comes off it, give net prices; if not, {remedy(header)}."
        )
        discounts, _ = listing.read_as(at, Label("interest_rate"))
        listing.doubt(discounts > 0, Caution(said, PRICE, code="discount"))


def _takes_off(listing: Listing, at: int) -> bool:
    """Take a supplier's discounts off its prices, if they are plainly percentages."""
    try:
        # A discount is read as this input is. The 1 in "Discount 1 %" is no unit.
        label = label_as("vendor_margin", re.sub(r"\d", "", listing.header(at)))
    except UnknownUnit:
        return False
    cells = listing.others[at]
    shares = np.where(list(map(is_blank, cells)), 0, listing.read_as(at, label)[0])
    is_share = np.array(list(map(is_percentage, cells))) | label.conversion.percent | (shares == 0)
    if not (is_share & (shares >= 0) & (shares < 1)).all():
        return False
    for name in listing.used:
        if name == PRICE or name.startswith("break_price"):
            listing.values[name] = (listing.values[name] * (1 - shares)).round(10)
    return True


def _has_price(listing: Listing, after: int, before: int) -> bool:
    return any(_A_PRICE.search(listing.header(at)) for at in range(after + 1, before))


def _count(cell: Cell, stock_unit: str) -> Cell:
    """The number in "100 PC", empty for "each", and None for a unit of unknown size."""
    if not isinstance(cell, str):
        return cell or ""
    match = _COUNT_AND_UNIT.fullmatch(cell.strip())
    if match and (not match[2] or is_each(match[2]) or fold(match[2]) == fold(stock_unit)):
        return (match[1] or "").strip()
    return None


def _doubt_purchase_unit(listing: Listing, price: str, divided_by: Floats) -> None:
    """Caution on the price of an item bought by the box. ERPs differ on which unit it is for."""
    bought, factors = listing.texts(Role.PURCHASE_UNIT), np.full(listing.count, np.nan)
    unit_header = listing.header(listing.roles[Role.PURCHASE_UNIT][0]) if bought else ""
    bought_in = f" of {quoted(unit_header)}" * bool(bought)
    # In a price list a row's own unit says what its price is for.
    is_by_row = listing.naming.kind is Kind.OFFERS and Role.STOCK_UNIT in listing.roles
    is_by_row &= not bought
    for at in () if is_by_row else listing.roles.get(Role.CONVERSION, ())[:1]:
        header = listing.header(at)
        factors, _ = listing.read_as(at, Label("pack_size"))
        for factor in np.unique(factors[(factors > 0) & (factors != 1)]).tolist():
            said = (
                f"{price} is taken as per unit of demand, but may be per purchase unit{bought_in}, "
                f"which {quoted(header)} puts at {shown(factor)}. If it is, "
                f"{remedy(header, Role.PRICE_UNIT)}; if not, "
                f"{remedy(header)}."
            )
            undivided = (factors == factor) & (divided_by != factor)
            listing.doubt(undivided, Caution(said, PRICE, True, "purchase_unit"))

    if (divided_by == 1).all():
        _doubt_unit_of_several(listing, price)
    stocked = listing.texts(Role.STOCK_UNIT) or ["each"] * len(bought)
    for record, (one, other) in enumerate(zip(bought, stocked, strict=False)):
        if are_different_units(one, other) and not factors[record] > 0 and divided_by[record] == 1:
            listing.doubt([record], _in_another_unit(listing, price, unit_header, one))


def _doubt_unit_of_several(listing: Listing, price: str) -> None:
    """Caution on a unit such as "Box of 24", or C for 100: demand may be in single pieces."""
    if Role.PURCHASE_UNIT in listing.roles or Role.CONVERSION in listing.roles:
        return
    units = listing.texts(Role.STOCK_UNIT)
    headers = " ".join(fold(header.text) for header in listing.table.headers)
    for unit in sorted(set(units)):
        is_measure = re.fullmatch(r"[^\W\d]+[23]", unit)  # m2
        is_roman = "C" in units and unit in ("C", "M")
        has_size = _SEVERAL.search(unit) or is_roman or f"per{fold(unit)}" in headers
        if fold(unit) and has_size and not (is_each(unit) or is_measure):
            header = listing.header(listing.roles[Role.STOCK_UNIT][0])
            records = [at for at, own in enumerate(units) if own == unit]
            listing.doubt(records, _in_another_unit(listing, price, header, unit))


def _in_another_unit(listing: Listing, price: str, header: str, unit: str) -> Caution:
    said = (
        f"{price} is taken as per unit of demand, but {quoted(header)} is {quoted(unit)}. If the "
        'price is for several, give their number in a column "Price unit"; if not, '
        f"{remedy(header)}."
    )
    return Caution(said, PRICE, unfit=True, code="in_another_unit")


def _doubt_other_prices(listing: Listing) -> None:
    if PRICE not in listing.used:
        return
    used, prices = listing.used[PRICE], listing.values[PRICE]
    may_be_selling = is_term("may_be_selling_price", used.header.text)
    if used.is_mapped or not (may_be_selling or used.label.rank):
        return
    others = {found.at: found.label for found in listing.outranked if found.label.name == PRICE}
    spoken_for = {found.at for found in listing.named.values()}.union(*listing.roles.values())
    for at in listing.others.keys() - spoken_for if may_be_selling else ():
        header = listing.header(at)
        if _OTHER_COST.match(header) and listing.naming.target(header) is None:
            others.setdefault(at, Label(PRICE))
    said = "may be the selling price, as a cost is in" if may_be_selling else "is far from"
    doubted = np.zeros(listing.count, bool)
    for at, label in others.items():
        header, costs = listing.header(at), listing.read_as(at, label)[0]
        apart = 1 if may_be_selling else _APART
        differs = (costs > 0) & ((costs > apart * prices) | (prices > apart * costs)) & ~doubted
        text = (
            f"{quoted(used.header.text)} is used as purchase_cost, but {said} {quoted(header)}. To "
            f"use that, {remedy(header, PRICE)}; if not, "
            f"{remedy(used.header.text, PRICE)}."
        )
        listing.doubt(differs, Caution(text, PRICE, unfit=may_be_selling, code="other_prices"))
        doubted |= differs
