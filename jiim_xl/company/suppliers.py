"""Suppliers' names, each item's usual supplier, and what the others offer for it."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import compress

import numpy as np

from jiim_xl.company.cross_checks import with_least_orders
from jiim_xl.company.item_table import ItemTable
from jiim_xl.company.joining import look_up
from jiim_xl.company.keys import bare_name, may_be_one
from jiim_xl.company.lookups import LookUp
from jiim_xl.company.measuring import usual_suppliers
from jiim_xl.company.purchases import Offers, Purchases
from jiim_xl.company.units import NO_RATE
from jiim_xl.model.problems import Caution, InputError, quoted
from jiim_xl.reading.items.listing import FACTS, with_listed_lead_times
from jiim_xl.reading.kinds import Role
from jiim_xl.reading.tables.layout import listed
from jiim_xl.reading.text.codes import NO_MATCH, plain_key, positions_in, tidied
from jiim_xl.reading.text.numbers import currency_code

Namer = Callable[[Sequence[str]], list[str]]


def supplier_namer(usual: Sequence[str], lookups: Sequence[LookUp]) -> Namer:
    """Gives each supplier one name: for its number, and with or without "Ltd" or "GmbH".

    The spelling is that among the items' `usual` suppliers, or else in the first look-up.
    """
    names: dict[str, str] = {}
    for rows in (each.rows for each in lookups[::-1] if each.is_by_supplier and not each.listed):
        pairs = zip(rows.labels, rows.suppliers or rows.descriptions, strict=False)
        names |= {key: name for key, name in pairs if key and name}
    uses = Counter(map(plain_key, names.values()))
    keys = list(names)
    spelt = [name + f" ({key})" * (uses[plain_key(name)] > 1) for key, name in names.items()]

    def for_numbers(suppliers: Sequence[str]) -> dict[str, str]:
        each = list(dict.fromkeys(suppliers))
        places = zip(each, positions_in(keys, each).tolist(), strict=True)
        return {text: tidied(text if at == NO_MATCH else spelt[at]) for text, at in places}

    first: dict[str, dict[str, str]] = {}
    for own in (usual, *(e.rows.labels if e.is_by_supplier else e.rows.suppliers for e in lookups)):
        spellings: dict[str, dict[str, str]] = {}
        for name in for_numbers(own).values():
            spellings.setdefault(bare_name(name), {}).setdefault(plain_key(name), name)
        first = spellings | first
    # Acme Ltd and Acme GmbH, in one table, are two suppliers.
    only = {bare: name for bare, own in first.items() if len(own) == 1 for name in own.values()}

    def named(suppliers: Sequence[str]) -> list[str]:
        found = for_numbers(suppliers)
        forms = Counter(map(bare_name, set(map(plain_key, found.values()))))
        for text, name in found.items():
            found[text] = only.get(bare_name(name), name) if forms[bare_name(name)] == 1 else name
        return [found[text] for text in suppliers]

    return named


def by_name(lookup: LookUp, named: Namer) -> LookUp:
    rows = lookup.rows
    if lookup.is_by_supplier:
        names = named(rows.labels)
        return lookup._replace(rows=replace(rows, labels=names, suppliers=names))
    return lookup._replace(rows=replace(rows, suppliers=named(rows.suppliers)))


def with_usual_suppliers(
    catalogue: ItemTable, lookups: Sequence[LookUp], purchases: Purchases | None
) -> tuple[ItemTable, list[tuple[int, str]]]:
    """The items with a supplier each, and every other supplier that offers one of them.

    The usual one is the item's own, or else the preferred one, or else the one most bought from.
    """
    count = catalogue.items.count
    offered: dict[int, dict[str, str]] = {}
    preferred: dict[int, str] = {}
    blocked = {
        plain_key(name)
        for each in lookups
        for name in compress(each.rows.labels, each.rows.items.get(Role.ACTIVE) == 0)
        if each.is_by_supplier
    }
    for rows in (each.rows for each in lookups if each.is_by_code and each.rows.suppliers):
        places, flags = positions_in(catalogue.labels, rows.labels), rows.items.get(Role.PREFERRED)
        for at, name, flag in zip(places.tolist(), rows.suppliers, flags.tolist(), strict=True):
            if at != NO_MATCH and name and plain_key(name) not in blocked:
                offered.setdefault(at, {}).setdefault(plain_key(name), name)
                if flag == 1:
                    preferred.setdefault(at, name)
    if not (offered or purchases or blocked):
        return catalogue, []
    usual = list(catalogue.suppliers) or [""] * count
    bought = usual_suppliers(purchases, count) if purchases and not all(usual) else [""] * count
    offering = {key for names in offered.values() for key in names}
    has_rivals = any(len(names) > 1 for names in offered.values())
    # A named price list whose suppliers match none of the items' is taken for their own.
    in_folder = any(not each.binding.is_named for each in lookups if each.rows.suppliers)
    are_comparable = has_rivals or in_folder or offering & {*map(plain_key, usual)}
    others, doubts = [], []
    for at, first in enumerate(positions_in(catalogue.labels, catalogue.labels).tolist()):
        names = offered.get(first, {})  # an item's offers hold at each of its locations
        if not usual[at]:
            most = bought[at] if not names or plain_key(bought[at]) in names else ""
            usual[at] = preferred.get(first) or most or next(iter(names.values()), "")
            if len(names) > 1 and not (first in preferred or most):
                said = (
                    f"It has offers from {listed([*map(quoted, names.values())])}, and is planned "
                    "with the first. If another is its usual supplier, name that as its supplier."
                )
                doubts.append((at, Caution(said, "purchase_cost", code="several_suppliers")))
        if plain_key(usual[at]) in blocked:
            said = f"Its supplier, {quoted(usual[at])}, is blocked or inactive. Name another."
            doubts.append((at, Caution(said, Role.SUPPLIER, code="blocked_supplier")))
        is_offered = plain_key(usual[at]) in names
        if is_offered or (are_comparable and not any(may_be_one(usual[at], n) for n in names)):
            others += [(at, name) for key, name in names.items() if key != plain_key(usual[at])]
    return replace(catalogue, suppliers=usual if any(usual) else []).doubted(doubts), others


def on_strangers(
    catalogue: ItemTable, purchases: Purchases | None, known: Sequence[str]
) -> Iterator[tuple[int, Caution]]:
    """Caution on an item that was never bought from its supplier, but from one no table names."""
    if purchases is None or not catalogue.suppliers:
        return
    keys, names = set(map(plain_key, known)), dict[int, dict[str, str]]()
    for at, name in set(zip(purchases.items.tolist(), purchases.suppliers.tolist(), strict=True)):
        names.setdefault(at, {})[plain_key(name)] = name
    for at, own in names.items():
        usual, strangers = catalogue.suppliers[at], sorted(own.keys() - keys - {""})
        if usual and strangers and own.keys().isdisjoint({plain_key(usual), ""}):
            said = (
                f"It was bought from {quoted(own[strangers[0]])}, which no other table names, so "
                f"those deliveries give no lead time. If that is {quoted(usual)}, spell them alike."
            )
            yield at, Caution(said, "fixed_lead_time", code="unknown_supplier")


def other_offers(
    catalogue: ItemTable, others: Sequence[tuple[int, str]], lookups: Sequence[LookUp]
) -> Offers | None:
    """The other suppliers' offers, each joined as an item of that supplier would be."""
    if not others:
        return None
    places, names = [at for at, _ in others], [name for _, name in others]
    labels = [catalogue.labels[at] for at in places]
    offers = replace(
        ItemTable.of_codes(catalogue.source, labels), suppliers=names, currency=catalogue.currency
    )
    for lookup in lookups:
        if (lookup.is_by_code and lookup.rows.suppliers) or lookup.is_by_supplier:
            with suppress(InputError):  # it has none of these suppliers
                joined = replace(look_up(offers, lookup, []), suppliers=names)
                # Where another table names only other suppliers, that is no doubt on this offer.
                offers = joined.without_doubts(lambda _, doubt: doubt.code == "other_supplier")
    terms, _ = with_listed_lead_times(with_least_orders(offers).items.without(*FACTS))
    found = Offers(np.array(places, np.intp), np.array(names, object), terms)
    # Prices in two currencies say nothing of which is lower.
    ours, theirs = (
        np.array(
            [any(d.code == NO_RATE for d in each.doubts.get(at, ())) for at in range(each.count)]
        )
        for each in (catalogue.items, terms)
    )
    if (own := catalogue.texts(Role.CURRENCY)) and (named := offers.texts(Role.CURRENCY)):
        theirs |= [
            len({*map(currency_code, (own[at], code))} - {""}) > 1
            for at, code in zip(places, named, strict=True)
        ]
    if len(kept := np.flatnonzero(~(ours[found.items] | theirs))) < len(places):
        said = f"{len(places) - len(kept):,} offers are in another currency, so are not compared."
        catalogue.notes.append(f"{said} Add a table of from_currency, to_currency and rate.")
    return Offers(found.items[kept], found.suppliers[kept], terms.take(kept)) if len(kept) else None
