"""A ledger's quantities in stock units, where some are counted in packs."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from jiim_xl.model.cost import Flags, Floats
from jiim_xl.model.problems import Caution, quoted
from jiim_xl.reading.kinds import FACTORS, Kind, Role
from jiim_xl.reading.records import Column, Records, Remark
from jiim_xl.reading.tables.distinct import Distinct, varies_within
from jiim_xl.reading.text.units import are_different_units, is_each
from jiim_xl.reading.text.words import mention

PACK_UNKNOWN = "pack_unknown"
"""The code of a doubt that the item's units_per_pack would settle."""


class ItemUnits(NamedTuple):
    """What the item list says, for some codes."""

    per_pack: Floats
    stock_units: Sequence[str]


UnitsOf = Callable[[Sequence[str]], ItemUnits]


def is_a_pack(unit: str, stock_unit: str, *, has_factor: bool = False) -> bool:
    """Whether something counted or priced in `unit` has to be converted."""
    if stock_unit:
        return are_different_units(unit, stock_unit)
    return bool(unit) and not is_each(unit) and (has_factor or bool(mention("pack", unit)))


def to_units(
    records: Records, quantity: Column, codes: Distinct, units_of: UnitsOf, about: str
) -> tuple[Floats | float, list[Remark]]:
    """What to multiply each line's quantity by, and a caution where that is not known."""
    binding, said = records.binding, records.binding.naming().unit_given(quantity.text)
    unit, own = records.get(Role.STOCK_UNIT), records.all(*FACTORS)[:1]
    by_header = quantity.in_packs or bool(mention("packs", quantity.header.unit))
    is_in_units = said == "units" or mention("base_units", quantity.text) or not (unit or own)
    if is_in_units and not by_header:
        return 1.0, []
    listed = units_of(codes.texts)
    factors = listed.per_pack[codes.which]
    in_packs: Flags = np.full(len(factors), by_header)
    # Where the list names no unit, the sales' own is the stock unit.
    must_convert = np.array(list(map(bool, listed.stock_units)))[codes.which]
    must_convert |= binding.kind is Kind.PURCHASES
    if own:
        given = records.numbers(own[0].cells, own[0].field)[0]
        factors = np.where(given > 0, given, factors)
        in_packs |= (given > 0) & (own[0].field == Role.CONVERSION) & (unit is None)
    if unit:
        paired = codes.which.astype(np.intp) * len(unit.cells) + unit.cells.which
        pairs, which = np.unique(paired, return_inverse=True)
        texts, has_factor = unit.cells.texts, bool(own) and own[0].field == Role.CONVERSION
        are_packs = [
            is_a_pack(texts[at], listed.stock_units[code], has_factor=has_factor)
            for code, at in zip(*np.divmod(pairs, len(unit.cells)), strict=True)
        ]
        in_packs |= np.array(are_packs)[which]
        unsized = np.array(are_packs)[which] & ~(factors > 0) & must_convert & records.kept
        factors[unsized] = binding.pack_sizes(texts, unit.cells.which[unsized])
    converted, remarks = in_packs & (factors > 0), []
    if (converted & (factors != 1)).any():
        binding.notes.append(
            f"Where {quoted(quantity.text)} counts packs, it was turned into units."
        )
    if by_header and not said and not own:
        text = (
            f"{quoted(quantity.text)} was multiplied by the units in its pack, so its cost must be "
            f"that of one unit. If it is, {binding.remedy(quantity.text, 'quantity (packs)')}."
        )
        remarks.append(Remark(converted & (factors != 1), Caution(text, about, code="packs")))
    unknown = in_packs & ~converted
    if unit and not by_header:
        mixed = varies_within(codes, unit.cells, records.kept & ~converted)
        unknown &= must_convert & ~mixed
        text = (
            f"Its {binding.kind} are in more than one {quoted(unit.text)}, and were added as they "
            "stand. Give units_per_pack, or check that the quantities are all in the stock unit."
        )
        remarks.append(Remark(mixed, Caution(text, about, True, PACK_UNKNOWN)))
    counted_in = mention("packs", f"{quantity.text} {quantity.header.unit}") or "packs"
    text = (
        f"{binding.name} counts it in {counted_in} of unknown size, which were taken as single "
        "units. Give the item's units_per_pack; or 1, if its price is for a pack too."
    )
    remarks.append(Remark(unknown, Caution(text, about, True, PACK_UNKNOWN)))
    return np.where(converted, factors, 1), remarks
