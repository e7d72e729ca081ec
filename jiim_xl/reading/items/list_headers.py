"""Which sheet is the item list or a look-up, and what the headers of a price list mean."""

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from jiim_xl.model import inputs
from jiim_xl.model.problems import InputError, quoted
from jiim_xl.reading.grid import Grid
from jiim_xl.reading.kinds import Kind, Role
from jiim_xl.reading.naming import Naming, without_packs
from jiim_xl.reading.tables.layout import Layout, choose_layout, find_layout
from jiim_xl.reading.text.cells import Cell
from jiim_xl.reading.text.spellings import field_of, has_role, lead_time_unit, spellings
from jiim_xl.reading.text.units import is_unit_word
from jiim_xl.reading.text.words import bare_words, is_term, mention
from jiim_xl.remedies import A_HEADER, remedy, worded

_BREAK_QUANTITY, _BREAK_PRICE = inputs.BREAKS
_QUOTE_LEAD_TIME, _QUOTE_COST = inputs.QUOTES
_NUMBERED = re.compile(r"([a-z]+)([1-9]|1[0-9]|20)")
_WHOLE = r"([1-9]\d{0,2}(?:[,. ]\d{3})+|[1-9]\d*)"
# "500+", "500-999", ">= 500" and "Price @ 500".
_FROM_QUANTITY = re.compile(
    rf"(?:(?:unit )?price ?)?(?:(?:@|>=|≥|from) ?{_WHOLE}|{_WHOLE} ?(?:\+|- ?{_WHOLE}))"
    r"(?: ?(?:pcs|units))?",
    re.IGNORECASE,
)
_YEARS = range(2001, 2100)  # "2025-2026" heads no tier
_AGES = {31, 61}  # nor do "31-60" and "61-90", which are days in stock or unpaid


def name_in_list(naming: Naming, cell: Cell) -> str | None:
    """What a cell names, for finding the header of a table to look inputs up in."""
    in_columns = _in_columns(cell) or (_quantity_in(cell) and _BREAK_PRICE)
    return _family_of(naming, cell) or in_columns or naming.name_or_role_in(cell)


def _family_of(naming: Naming, cell: Cell) -> str | None:
    """The family that a header names without a number."""
    if not isinstance(cell, str):
        return None
    if (target := naming.target(cell)) is not None:
        return _family(without_packs(target))
    return None if field_of(cell) else _family(cell, in_a_list=naming.kind is not Kind.ITEMS)


def listed_families(
    headers: Sequence[str], naming: Naming
) -> tuple[dict[str, str], tuple[str, ...]]:
    """What to read each header as, where a table has a row for each break or quote."""
    found = {family: h for h in reversed(headers) if (family := _family_of(naming, h))}
    units: dict[str, str] = {}
    for header in headers:
        if _BREAK_QUANTITY in found and naming.name_in(header) == "purchase_cost":
            found.setdefault(_BREAK_PRICE, header)
        is_lead_time = naming.name_or_role_in(header) == Role.LEAD_TIME
        if _QUOTE_COST in found and is_lead_time and (unit := lead_time_unit(header)):
            found.setdefault(_QUOTE_LEAD_TIME, header)
            units[header] = f" ({unit})"

    meant: dict[str, str] = {}
    listed: list[str] = []
    for pair in (inputs.BREAKS, inputs.QUOTES):
        given = [family for family in pair if family in found]
        has_discounts = given == [_BREAK_QUANTITY] and discount_in(headers, naming)
        if len(given) == len(pair) or has_discounts:
            listed += pair
            for family in given:
                header = found[family]
                target = naming.target(header) or family + units.get(header, "")
                meant[header] = target.replace(family, f"{family}_1", 1)
        elif given and _is_surely(given[0], found[given[0]], headers, naming):
            (other,) = set(pair) - set(given)
            raise InputError(
                f"it gives {given[0]} but not {other}. {remedy(A_HEADER, other, 'Name it with')}."
                + worded(" If these are sales, give the file after --history.")
            )
    if _BREAK_PRICE in listed:
        _refuse_orders(headers, naming)
    elif _BREAK_PRICE in found:
        # A price list without breaks.
        has_price = any(naming.name_in(header) == "purchase_cost" for header in headers)
        # ERPNext's "Rate" stands beside "Price List".
        if not has_price and any(mention("money", header) for header in headers):
            meant[found[_BREAK_PRICE]] = "purchase_cost"
    return meant, tuple(listed)


def discount_in(headers: Sequence[str], naming: Naming) -> str:
    return next((h for h in headers if has_role(h, Role.DISCOUNT) and naming.target(h) is None), "")


def _is_surely(family: str, header: str, headers: Sequence[str], naming: Naming) -> bool:
    """Whether the header surely names the family, as "Quantity" does if nothing else is given."""
    gives_nothing = not any(naming.name_in(other) not in (None, inputs.ITEM) for other in headers)
    is_said = bool(_family(header) or naming.target(header))
    return is_said or (family == _BREAK_QUANTITY and gives_nothing)


def _family(text: str, *, in_a_list: bool = False) -> str | None:
    words = bare_words(text)
    for stop in range(len(words), 0, -1):
        spelling = "".join(words[:stop])
        if family := inputs.family_name(spelling) or (in_a_list and _in_a_list(spelling)):
            return family if all(is_unit_word(word.casefold()) for word in words[stop:]) else None
    return None


def _in_a_list(spelling: str) -> str | None:
    """The family as price lists and quotations call it. In an item list it could mean anything."""
    name, _ = spellings("offers").get(inputs.fold(spelling), (None, 0))
    return name if name in inputs.FAMILIES else None


def _in_columns(cell: Cell) -> str | None:
    """The input under "Qty 2" or "Price 2", in a price list with a pair of columns a break."""
    match = _NUMBERED.fullmatch(inputs.fold(cell)) if isinstance(cell, str) else None
    family = _in_a_list(match[1]) if match else None
    return f"{family}_{match[2]}" if match and family in inputs.BREAKS else None


def _quantity_in(cell: Cell) -> int | None:
    """That from which the prices under this header hold."""
    match = _FROM_QUANTITY.fullmatch(cell.strip()) if isinstance(cell, str) else None
    if not match:
        return None
    least, most = (int(re.sub(r"\D", "", text or "0")) for text in (match[1] or match[2], match[3]))
    return None if match[3] and (most <= least or most == least + 1 in _YEARS) else least


def breaks_in_columns(
    headers: Sequence[str], naming: Naming
) -> tuple[dict[str, str], dict[str, int]]:
    """What to read each header as, and the quantities that the headers themselves give."""
    free = [header for header in headers if naming.target(header) is None]
    meant = {header: name for header in free if (name := _in_columns(header))}
    families = {inputs.INPUTS[name].family for name in meant.values()}
    if families == set(inputs.BREAKS):
        return meant, {}
    if families == {_BREAK_QUANTITY} and any("discount" in inputs.fold(header) for header in free):
        raise InputError(
            'give discounts as a row for each break, under "Min qty" and "Discount %", or give '
            'prices under "Price 1" and so on.'
        )
    tiers = sorted((least, header) for header in free if (least := _quantity_in(header)))
    if {least for least, _ in tiers} >= _AGES:
        return {}, {}
    if len(tiers) > inputs.MOST_NUMBERED:
        raise InputError(
            f"it has {len(tiers)} columns of prices. Keep {inputs.MOST_NUMBERED} at most."
        )
    meant = {header: "purchase_cost" for least, header in tiers if least == 1}
    quantities = {}
    for number, (least, header) in enumerate((tier for tier in tiers if tier[0] > 1), 1):
        meant[header] = f"{_BREAK_PRICE}_{number}"
        quantities[f"{_BREAK_QUANTITY}_{number}"] = least
    return meant, quantities


def _refuse_orders(headers: Sequence[str], naming: Naming) -> None:
    """Refuse a table of orders or selling prices, which has a quantity and a price too."""
    for header in headers:
        if is_term("of_an_order", header) and not naming.leaves_out(header):
            how = worded("Name only the sheets to use, as FILE:SHEET", "Take the table out")
            raise InputError(
                f"with {quoted(header)} it looks like orders or selling prices, not a supplier's "
                f"price list. {how}, or {remedy(header)}."
            )


def find_items(
    grids: Sequence[Grid], sheet: str | None, naming: Naming, notes: list[str]
) -> Layout:
    said: list[str] = []
    if sheet is None and len(grids) > 1 and not grids[0].is_split_text:
        # An ERP's spellings must not turn it from a sheet that has our own to another.
        with suppress(InputError):
            sure = choose_layout(grids, None, naming.sure_name_in, said)
            if sure and sure.names > 1:
                grids = [sure.grid]
    for name_in, fewest in ((naming.name_in, 0), (naming.name_or_role_in, 2)):
        layout = choose_layout(grids, sheet, name_in, said)
        if layout and layout.names >= fewest:
            notes += dict.fromkeys(said)
            return layout
    raise InputError(
        'no header names an input. Give a header row with names such as "demand" and "order cost"'
        + worded(
            ', or name your own headers with --map "HEADER=demand". Sales go after --history.', "."
        )
    )


def find_lookups(grids: Sequence[Grid], sheet: str | None, naming: Naming) -> list[Layout]:
    """Each of the sheets that names an input. `sheet` is the one that the user named, if any."""
    vocabulary = partial(name_in_list, naming)
    if grids[0].is_split_text:
        found = [choose_layout(grids, sheet, vocabulary, [])]
    else:
        found = [find_layout(grid, vocabulary) for grid in grids]
    if not (layouts := list(filter(None, found))):
        raise InputError(
            'no header names an input. Head its columns as in "Supplier, setup_cost", or name '
            'yours with --map "HEADER=setup_cost".'
        )
    for name in () if sheet else (layout.grid.name for layout in layouts):
        if mention("for_customers", name):
            raise InputError(
                f"its sheet {quoted(name)} seems to be for selling. Name only the sheets to use, "
                "as in --with FILE:SHEET."
            )
    return layouts
