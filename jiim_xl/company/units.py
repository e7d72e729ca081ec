"""A list's prices and quantities, in the company's currency and in stock units."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from jiim_xl.company.item_table import ItemTable
from jiim_xl.company.lookups import LookUp
from jiim_xl.model.cost import Flags, Floats
from jiim_xl.model.inputs import BREAKS, INPUTS, Unit
from jiim_xl.model.items import Items
from jiim_xl.model.problems import Caution, quoted
from jiim_xl.reading.binding import Binding
from jiim_xl.reading.kinds import PRICE, Kind, Role
from jiim_xl.reading.records import PACK_UNKNOWN, ItemUnits, Options, is_a_pack, read_records
from jiim_xl.reading.text.cells import Cell
from jiim_xl.reading.text.codes import plain_key, positions_in
from jiim_xl.reading.text.numbers import currency_code
from jiim_xl.reading.text.words import is_term

NO_RATE = "currency"
"""The code of the doubt on a price that is in another currency than the rest."""
Rates = dict[tuple[str, str], float]
"""What one of the first currency is worth in the second. An empty name is the company's own."""
_PER_PACK = Role.UNITS_PER_PACK
_OF_AN_OFFER = (PRICE, *BREAKS, "min_order", "max_order", "pack_size")
"""What is in an offer's own unit of measure."""


def read_rates(binding: Binding, options: Options) -> Rates:
    """The latest rate of each pair up to today, or else its first."""
    records = read_records(binding, binding.shape(), options)
    source, rate = records.require(Role.CURRENCY, Role.RATE)
    target, dated = records.get(Role.TO_CURRENCY), records.get(Role.DATE)
    rates = records.numbers(rate.cells, "the rate", is_price=True)[0]
    if is_term("inverse_rate", rate.text):
        rates = 1 / np.where(rates > 0, rates, np.nan)
    elif not target:
        said = "Each rate is read as what one of that currency is worth in yours. Check that it is."
        binding.ask_in_a_note(Caution(said, PRICE, code="rate_either_way"), rate.text)
    age = options.today - np.nan_to_num(records.days(dated)[0]) if dated else -records.rows
    found: Rates = {}
    for at in np.lexsort((-np.abs(age) if dated else -age, age >= 0)).tolist():
        pair = [
            currency_code(c.cells.texts[c.cells.which[at]]) if c else "" for c in (source, target)
        ]
        if rates[at] > 0 and records.kept[at] and pair[0] and (pair[1] or not target):
            found |= {(pair[0], pair[1]): rates[at], (pair[1], pair[0]): 1 / rates[at]}
    return found


def with_suppliers_currencies(lookups: Sequence[LookUp]) -> Iterator[LookUp]:
    """The look-ups, where a price list that names no currency is in that of each supplier."""
    known: dict[str, Cell] = {}
    for rows in (each.rows for each in lookups if each.is_by_supplier):
        for names in (rows.labels, rows.suppliers):
            known |= zip(map(plain_key, names), rows.texts(Role.CURRENCY), strict=False)
    for lookup in lookups:
        rows, name = lookup.rows, Role.CURRENCY.value
        if (
            known
            and lookup.binding.kind is Kind.OFFERS
            and rows.suppliers
            and not any(_currencies(rows))
        ):
            extra = [*rows.extra, (name, [known.get(plain_key(each)) for each in rows.suppliers])]
            rows = replace(rows, extra=extra, roles=rows.roles | {name: name})
        yield lookup._replace(rows=rows)


def in_own_currency(
    rates: Mapping[tuple[str, str], float], items: ItemTable | None, lists: Sequence[ItemTable]
) -> dict[str, float]:
    """What one of each currency is worth in the company's, which comes first; empty if no rates.

    That is the item list's, or else the one whose offers equal its costs, or else the commonest.
    """
    if not rates:
        return {}
    alike, uses = Counter[str](), Counter[str]()
    for table in [*filter(None, [items]), *lists]:
        uses.update(own := _currencies(table))
        if items and table is not items:
            prices = np.fmax(table.items.get(PRICE), table.items.get(f"{BREAKS[1]}_1"))
            is_same = np.isclose(prices, items.for_codes(PRICE, table.labels))
            alike.update(code for code, same in zip(own, is_same, strict=True) if same)
    stated, named = (items.currency if items else ""), Counter(target for _, target in rates)
    # A blank in a list is the company's own currency, so one that the lists name is then foreign.
    sign = -1 if uses[""] else 1
    home = max(named, key=lambda c: (not c, c == stated, alike[c], sign * bool(uses[c]), named[c]))
    worth = {source: rate for (source, target), rate in rates.items() if target == home}
    ours = home or stated or next(iter(sorted(alike.keys() - worth.keys())), "")
    return {ours: 1.0, "": 1.0} | {code: rate for code, rate in worth.items() if code != ours}


def converted(table: ItemTable, binding: Binding, worth: Mapping[str, float]) -> ItemTable:
    """The list with its prices in the company's currency, and a doubt where no rate is given."""
    codes = _currencies(table)
    factors = np.array([worth.get(code, np.nan) for code in codes])
    if not worth or (factors == 1).all() or is_term("valuation", table.header_of(PRICE)):
        return table
    home, times = next(iter(worth)), np.nan_to_num(factors, nan=1)
    names = (
        n for n in table.items.values if n.startswith((PRICE, BREAKS[1], Role.MIN_ORDER_VALUE))
    )
    table = table.with_values({name: table.items.values[name] * times for name in names})
    table = table.without_doubts(lambda _, doubt: doubt.code == NO_RATE)
    binding.questions = {key: q for key, q in binding.questions.items() if q.code != NO_RATE}
    for code in sorted({*codes} & {*worth} - {home, ""}):
        binding.notes.append(f"Prices in {code} were multiplied by {worth[code]:.4g}.")
    now: list[Cell] = [home if code in worth else code for code in codes]
    extra = [(h, [*now] if table.roles.get(h) == Role.CURRENCY else c) for h, c in table.extra]
    said = "Its price is in {}, and no table gives that currency's rate. Add it to the rates."
    return replace(table, extra=extra, currency=home).doubted(
        (at, Caution(said.format(codes[at]), PRICE, True, NO_RATE))
        for at in np.flatnonzero(np.isnan(factors)).tolist()
    )


def _currencies(table: ItemTable) -> list[str]:
    return [*map(currency_code, table.texts(Role.CURRENCY))] or [table.currency] * table.items.count


class Units:
    """Each item's stock unit and the units in its pack, from whichever table gives them."""

    def __init__(self, listed: ItemTable | None, lookups: Sequence[LookUp], typed: Floats) -> None:
        coded = (each.rows for each in lookups if each.is_by_code)
        catalogue = listed or next(coded, ItemTable("", Items(0, {}), [], []))
        typed = typed if listed else np.full(catalogue.items.count, np.nan)
        self._codes, count = catalogue.labels, catalogue.items.count
        self._typed = np.append(typed, np.nan)
        self._stock_units = [*(catalogue.texts(Role.STOCK_UNIT) or [""] * count), ""]
        per_pack = np.where(typed > 0, typed, catalogue.items.get(_PER_PACK))
        for rows in (each.rows for each in lookups if each.is_by_code):
            if _PER_PACK in rows.items.values:
                per_pack = np.where(per_pack > 0, per_pack, rows.for_codes(_PER_PACK, self._codes))
        self._per_pack = np.append(per_pack, np.nan)

    def of(self, codes: Sequence[str]) -> ItemUnits:
        places = positions_in(self._codes, codes)
        return ItemUnits(self._per_pack[places], [self._stock_units[at] for at in places.tolist()])

    def converted(self, table: ItemTable, binding: Binding) -> ItemTable:
        """The list in stock units, with a doubt on each row whose pack is of no known size."""
        by_header = {use.field: h for h, use in binding.uses.items() if use.unit == "packs"}
        units = table.texts(Role.STOCK_UNIT) if binding.kind is Kind.OFFERS else []
        if not (by_header or units):
            return table
        items, listed = table.items, self.of(table.labels)
        typed, own = self._typed[positions_in(self._codes, table.labels)], items.get(_PER_PACK)
        factors = np.where(typed > 0, typed, np.where(own > 0, own, listed.per_pack))
        by_row: Flags = np.zeros(items.count, bool)
        if units and not table.texts(Role.PURCHASE_UNIT):
            rows = zip(units, listed.stock_units, (own > 1).tolist(), strict=True)
            by_row[:] = [is_a_pack(unit, ours, has_factor=known) for unit, ours, known in rows]
            by_row &= items.gives(PRICE, f"{BREAKS[1]}_1")
        values, in_packs = dict(items.values), np.zeros(items.count, bool)
        if (unsized := by_row & ~(factors > 0)).any():
            factors[unsized] = binding.pack_sizes(units, np.flatnonzero(unsized))
            if (factors[unsized] > 0).any():
                values[_PER_PACK] = np.where(unsized, factors, own)
        for name, column in items.values.items():
            field = INPUTS[name].family or name if name in INPUTS else name
            # A pack's size that gives the factor is in units already.
            is_factor = name == "pack_size" and np.array_equal(column, own, equal_nan=True)
            is_offered = field in _OF_AN_OFFER and not is_factor
            rows_in_packs = (by_row & is_offered) | (field in by_header or name in by_header)
            if (rows_in_packs := rows_in_packs & ~np.isnan(column)).any():
                times = np.where(rows_in_packs & (factors > 0), factors, 1)
                is_price = name in INPUTS and INPUTS[name].unit is Unit.PER_UNIT
                values[name] = column / times if is_price else column * times
                in_packs |= rows_in_packs
        if (known := in_packs & (factors > 0)).any():
            unset = known & ~items.gives("pack_size")
            values["pack_size"] = np.where(unset, factors, values.get("pack_size", np.nan))
            binding.notes.append("Prices and quantities for a pack were converted to units.")
        doubts, header = [], next(iter(by_header.values()), "")
        for at in np.flatnonzero(in_packs & ~known).tolist():
            what = f"{quoted(header)} is for a pack"
            if by_row[at]:
                what = f"Its price in {binding.name} is per {quoted(units[at])}"
            said = (
                f"{what}, and no table says how many units that holds. Give its units_per_pack; "
                "or 1, if its sales and stock are counted in that pack too."
            )
            caution = Caution(said, PRICE if PRICE in values else "", True, PACK_UNKNOWN)
            if by_row[at] or binding.ask(caution, header):  # a unit is asked about by its name
                doubts.append((at, caution))
        return table.with_values(values).doubted(doubts)
