"""Sales matched to an item list by code, or standing in for the list."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from jiim_xl.company.item_table import ItemTable
from jiim_xl.company.purchases import CustomerOrders
from jiim_xl.demand.averages import OF_THE_AVERAGE
from jiim_xl.demand.from_sales import FROM_SALES, average_inputs
from jiim_xl.demand.from_sales import NO_SALES as NO_SALES_CODE
from jiim_xl.demand.history import NO_SALES, History
from jiim_xl.model.cost import Positions
from jiim_xl.model.inputs import ITEM, fold
from jiim_xl.model.items import Items
from jiim_xl.model.problems import Caution, InputError, quoted
from jiim_xl.reading.binding import Binding
from jiim_xl.reading.kinds import Kind, Role
from jiim_xl.reading.naming import Naming
from jiim_xl.reading.sales.exports import Sales
from jiim_xl.reading.tables.layout import listed
from jiim_xl.reading.text.cells import as_text
from jiim_xl.reading.text.codes import (
    NO_MATCH,
    as_listed,
    code_and_place,
    partners,
    plain_key,
    positions_in,
)
from jiim_xl.remedies import A_HEADER, remedy, worded

_SHARED = "Its code is on another row too, and each row was given all of its sales."


def items_of(sales: Sales, *, is_located: bool = False) -> ItemTable:
    """The items that the sales name, with no inputs yet."""
    codes = [code_and_place(key)[0] if is_located else key for key in sales.history.codes]
    found = replace(ItemTable.of_codes(sales.source, codes), descriptions=sales.descriptions)
    return found.take(np.unique(positions_in(codes, codes)).tolist()) if is_located else found


def in_list_spelling(catalogue: ItemTable, keys: Sequence[str]) -> list[str]:
    """Keys of items at locations, each with its code as the item list has it."""
    names = _keys_for(catalogue, [code_and_place(key)[0] for key in keys])[1]
    return as_listed(catalogue.labels, keys, names)


def matched_sales(
    catalogue: ItemTable, sales: Sales, left_out: Sequence[str] = ()
) -> tuple[ItemTable, History, CustomerOrders | None]:
    """The list with doubts and notes on how the sales match it, and its items' sales and orders.

    The sales of the codes that were `left_out` need no note.
    """
    positions = _match(catalogue, sales)
    history = replace(sales.history.take(positions), codes=catalogue.keys)
    uses = Counter(positions)
    items = catalogue.items.doubted(
        (at, Caution(_SHARED, "demand", True, "shared_code"))
        for at in np.flatnonzero(~catalogue.items.gives("demand")).tolist()
        if positions[at] != NO_SALES and uses[positions[at]] > 1
    )
    items = items.doubted(_on_other_spellings(catalogue.keys, positions, sales.history.codes))
    notes = [type(note)(note.removeprefix(f"{catalogue.source}: ")) for note in sales.notes]
    descriptions = catalogue.descriptions
    if sales.descriptions and not descriptions:
        descriptions = ["" if at == NO_SALES else sales.descriptions[at] for at in positions]
    notes += _on_unmatched(catalogue.keys, positions, sales.history, left_out)
    owed = None
    if orders := sales.orders:
        owed = CustomerOrders(
            orders.items, orders.days.astype(float), np.maximum(orders.quantities, 0)
        )
        owed = owed.of_items(np.array(positions, np.intp))
    return replace(catalogue, items=items, descriptions=descriptions).noted(*notes), history, owed


def without_stored_averages(catalogue: ItemTable, stored: Sales) -> ItemTable:
    """Take out the sales' averages and their doubts, so that they do not pass for stated demand.

    One item's report has them among its inputs, as has every workbook of formats 2 and 3.
    """
    items, history = catalogue.items, stored.history.take(_match(catalogue, stored))
    fitted, values = average_inputs(Items(items.count, {}), history), dict(items.values)
    for name in values.keys() & FROM_SALES:
        is_fitted = np.isclose(values[name], fitted.values[name], rtol=1e-12, atol=0)  # 16 digits
        values[name] = np.where(is_fitted, np.nan, values[name])
    items = replace(items, values=values)
    raised = average_inputs(items, history).doubts
    # The oldest stored doubts have no code, and are known by their text.
    again = {at: {doubt._replace(code="") for doubt in own} for at, own in raised.items()}
    return replace(catalogue, items=items).without_doubts(
        lambda at, doubt: (
            doubt.code in (OF_THE_AVERAGE, NO_SALES_CODE)
            or doubt._replace(code="") in again.get(at, ())
        )
    )


def matched(catalogue: ItemTable, codes: Sequence[str], ledger: Binding) -> Positions:
    """The item that each of a ledger's codes is. The ledger is told how well they match."""
    header, keys = _keys_for(catalogue, codes)
    places = positions_in(keys, codes)
    own = next((text for text, use in ledger.uses.items() if use.field == ITEM), None)
    ledger.joined_by = f"{quoted(own) if own else 'Its headers'}, to the items' {quoted(header)}"
    ledger.matched = np.count_nonzero(places != NO_MATCH) / max(sum(map(bool, codes)), 1)
    if not ledger.matched and ledger.kind is not Kind.SALES:
        raise InputError(none_match(codes, catalogue))
    return places


def _keys_for(catalogue: ItemTable, codes: Sequence[str]) -> tuple[str, Sequence[str]]:
    """The items' codes or, if the ledger has none of them, another column that names the items."""
    columns = [(catalogue.header_of(ITEM, ITEM), catalogue.labels)]
    columns += [
        (h, [*map(as_text, own)]) for h, own in catalogue.extra if Naming().name_in(h) == ITEM
    ]
    columns.append((Role.DESCRIPTION, catalogue.descriptions))
    wanted = set(map(plain_key, codes)) - {""}
    matching = (each for each in columns if partners(map(plain_key, each[1]), wanted))
    header, keys = next(matching, columns[0])
    catalogue.keys_used.add(header)
    return header, keys


def none_match(codes: Sequence[str], catalogue: ItemTable) -> str:
    listed_code = quoted(next(filter(None, catalogue.labels), ""))
    return (
        f"none of its codes, such as {quoted(codes[0])}, is among those of {catalogue.source}, "
        f"such as {listed_code}. {worded('', 'If another column has the codes, ')}"
        f"{remedy(A_HEADER, ITEM, worded('Choose the columns that match with'))}."
    )


def _match(catalogue: ItemTable, sales: Sales) -> list[int]:
    codes, labels = sales.history.codes, catalogue.labels
    if catalogue.locations:
        return list(positions_in(in_list_spelling(catalogue, codes), catalogue.keys).tolist())
    if codes == labels:
        return list(range(len(codes)))
    if len(codes) == len(labels) == 1 and "" in (*codes, *labels):
        return [0]
    for source, names in ((sales.source, codes), (catalogue.source, labels)):
        if not any(names):
            raise InputError(
                f"{source}: no column names the items, so sales cannot be matched to them. "
                f"{remedy(A_HEADER, ITEM, 'Add')}."
            )
    positions: list[int] = positions_in(codes, _keys_for(catalogue, codes)[1]).tolist()
    if set(positions) == {NO_SALES}:
        raise InputError(f"{sales.source}: {none_match(codes, catalogue)}")
    return positions


def _on_other_spellings(
    labels: Sequence[str], positions: Sequence[int], codes: Sequence[str]
) -> Iterator[tuple[int, Caution]]:
    """Sales of no listed item, under a code that differs from an item's only in its punctuation."""
    others = {fold(codes[at]): codes[at] for at in set(range(len(codes))).difference(positions)}
    for at, label in enumerate(labels if others else ()):
        if code := others.get(fold(label)):
            said = (
                f"Sales under the code {quoted(code)} were not counted for it. If they are its "
                "own, spell the code in one way."
            )
            yield at, Caution(said, "demand", code="other_spelling")


def has_items_of(catalogue: ItemTable, codes: Sequence[str]) -> bool:
    places = positions_in(_keys_for(catalogue, codes)[1], codes)
    return bool((places != NO_MATCH).any()) or len(codes) == catalogue.items.count == 1


def _on_unmatched(
    labels: list[str], positions: list[int], history: History, left_out: Sequence[str]
) -> list[str]:
    notes = []
    if unsold := [quoted(c) for c, at in zip(labels, positions, strict=True) if at == NO_SALES]:
        notes.append(f"Items that are not in the sales: {listed(unsold)}.")
    units = np.bincount(history.owners, np.maximum(history.quantities, 0), history.count)
    known = {*positions, *positions_in(history.codes, left_out).tolist()}
    if unlisted := sorted(set(range(history.count)) - known, key=lambda at: -units[at]):
        named = [f"{quoted(history.codes[at])} ({units[at]:,.0f})" for at in unlisted]
        notes.append(f"Sales of items that are not in the list, with their units: {listed(named)}.")
    return notes
