"""Items' keys: which rows of a look-up belong to which item, and an item at each location."""

import difflib
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from operator import eq
from typing import NamedTuple

import numpy as np

from jiim_xl.company.item_table import ItemTable
from jiim_xl.company.lookups import LookUp
from jiim_xl.demand.from_sales import FROM_SALES
from jiim_xl.model.cost import Flags, Positions
from jiim_xl.model.inputs import ITEM, fold
from jiim_xl.model.problems import InputError, quoted
from jiim_xl.reading.binding import Detail
from jiim_xl.reading.kinds import STOCKED, Role
from jiim_xl.reading.naming import location_among
from jiim_xl.reading.records import Records
from jiim_xl.reading.sales.sales_table import SalesTable
from jiim_xl.reading.tables.distinct import Distinct
from jiim_xl.reading.tables.layout import listed
from jiim_xl.reading.text.cells import Cell, as_text
from jiim_xl.reading.text.codes import code_and_place, first_spellings, located, partners, plain_key
from jiim_xl.reading.text.labels import MISSPELT
from jiim_xl.reading.text.spellings import has_role, is_grouping
from jiim_xl.reading.text.words import is_term
from jiim_xl.remedies import A_HEADER, remedy, worded
from jiim_xl.storage.hidden_values import CARRIED

NO_SUPPLIER = "(no supplier)"
"""As a key, it stands for the items whose supplier is blank."""

_NUMBER = re.compile(r"[^\W\d]*[-_/.]?\d[\d./-]*")  # V0010 is one, and 3M is a name

BY_LOCATION = "by_location"
OF_ONE_PLACE = (*STOCKED, *FROM_SALES)
"""A list's figure for an item as a whole cannot be shared out among its locations."""


def key_column(catalogue: ItemTable, lookup: LookUp, keys: set[str]) -> tuple[str, Sequence[str]]:
    """The header and cells of the item list's column that has these keys."""
    header, cells = _first_with_keys(catalogue, lookup, keys)
    if cells is catalogue.labels and _means_suppliers(catalogue, lookup, keys):
        header, cells = Role.SUPPLIER.value, catalogue.suppliers
    if cells is not catalogue.labels:
        _refuse_unnamed_codes(catalogue, lookup)
    return header, cells


def with_shared_key(catalogue: ItemTable, lookup: LookUp) -> LookUp:
    """The look-up by another of its columns, if the items have that one and not its first."""
    rows = lookup.rows
    if lookup.is_by_code or not lookup.key:
        return lookup
    ours = {fold(header) for header, _ in catalogue.extra}
    others = [
        (header, list(map(as_text, cells)))
        for header, cells in rows.extra
        if fold(header) in ours or has_role(header, Role.SUPPLIER)
    ]
    for header, keys in [(lookup.key, rows.labels), *others] if others else ():
        keyed = lookup._replace(key=header, rows=replace(rows, labels=keys))
        with suppress(InputError):
            _first_with_keys(catalogue, keyed, set(map(plain_key, keys)) - {""})
            return keyed
    return lookup


def _first_with_keys(
    catalogue: ItemTable, lookup: LookUp, wanted: set[str]
) -> tuple[str, Sequence[str]]:
    """The first column, of those that the header may mean, in which some of the keys are."""
    for header, cells in _candidates(catalogue, lookup):
        if partners(map(plain_key, cells), wanted):
            return header, cells
    examples = listed([quoted(text) for text in dict.fromkeys(lookup.rows.labels[:3])])
    raise InputError(
        f"{lookup.rows.source}: nothing under {quoted(lookup.key)} ({examples}) is an item's code "
        f"or is in another column of the item list, {catalogue.source}. Put the column to look "
        "up by first"
        + worded("; or if that is not the item list, name its sheet as in FILE:SHEET.", ".")
    )


def _means_suppliers(catalogue: ItemTable, lookup: LookUp, keys: set[str]) -> bool:
    """Whether "No." or "ID" holds suppliers' numbers, which may be the same as the items'."""
    table = lookup.rows
    codes = list(map(plain_key, catalogue.labels))
    suppliers = set(map(plain_key, catalogue.suppliers))
    if not is_term("any_key", lookup.key) or table.suppliers or not suppliers & keys - {""}:
        return False
    ours = dict(zip(codes, map(plain_key, catalogue.descriptions), strict=False))
    theirs = zip(map(plain_key, table.labels), map(plain_key, table.descriptions), strict=False)
    agree = [ours[key] == name for key, name in theirs if name and ours.get(key)]
    as_codes, as_suppliers = (len(keys & own) / len(keys | own) for own in ({*codes}, suppliers))
    if any(agree) or (not agree and as_codes > 2 * as_suppliers):
        return False
    if as_suppliers > as_codes or (agree and suppliers - {""} <= keys):
        return True
    raise InputError(
        f"{table.source}: {quoted(lookup.key)} could hold items' codes or suppliers'. Head it "
        '"Item" or "Supplier".'
    )


def _refuse_unnamed_codes(catalogue: ItemTable, lookup: LookUp) -> None:
    """Refuse a table by supplier that has items' codes too, as its rows may be for one item."""
    # A short number may be anything.
    codes = {key for key in map(plain_key, catalogue.labels) if len(key) > 3 or not key.isdigit()}
    for header in lookup.unexplained:
        keys = [plain_key(as_text(cell)) for cell in dict(lookup.rows.extra)[header]]
        if 2 * sum(key in codes for key in keys if key) > sum(map(bool, keys)):
            raise InputError(
                f"{lookup.rows.source}: {quoted(header)} holds items' codes. If each row is for "
                f"one item, {remedy(header, ITEM)}; if not, {remedy(header, verb='')}."
            )


def _candidates(catalogue: ItemTable, lookup: LookUp) -> Iterator[tuple[str, Sequence[str]]]:
    code_header = catalogue.header_of(ITEM, ITEM)
    if lookup.binding.naming().target(lookup.key) == Role.SUPPLIER:
        yield Role.SUPPLIER.value, catalogue.suppliers
        return
    if lookup.is_by_code:
        yield code_header, catalogue.labels
    for header, cells in catalogue.extra:
        if fold(header.removeprefix(CARRIED)) == fold(lookup.key):
            yield header, list(map(as_text, cells))
    # One system's "Vendor" is another's "Supplier", and Business Central calls every key "No.".
    yield Role.SUPPLIER.value, catalogue.suppliers
    for header, cells in catalogue.extra:
        if has_role(header, Role.SUPPLIER):
            yield header, list(map(as_text, cells))
    if not has_role(lookup.key, Role.SUPPLIER):
        yield code_header, catalogue.labels


class Matches(NamedTuple):
    rows: list[list[int]]
    """For each item, its rows."""
    by: str
    """The item list's column; empty if the values hold for all."""
    is_by_code: bool
    is_by_supplier: bool
    notes: list[str]
    passed_over: dict[int, str]
    """For an item whose rows all name another supplier, that supplier."""


def group_suppliers(suppliers: Sequence[str]) -> tuple[list[str], Positions]:
    """Their names as first spelt, and which is each item's. Case and spaces do not matter."""
    names, which = first_spellings(suppliers if any(suppliers) else ())
    return [name or NO_SUPPLIER for name in names], which


@lru_cache(maxsize=4096)
def bare_name(supplier: str) -> str:
    """A supplier's name without its punctuation, or a legal form such as "Ltd" at its end."""
    words = [fold(word) for word in re.split(r"[\s,]+", supplier.casefold())]
    while len(words) > 1 and (not words[-1] or is_term("legal_form", words[-1])):
        words.pop()
    return "".join(words) or supplier


def may_be_one(supplier: str, other: str) -> bool:
    """Whether two suppliers may be one, spelt in two ways or by a name and a number."""
    one, two = bare_name(supplier), bare_name(other)
    if bool(_NUMBER.fullmatch(supplier)) != bool(_NUMBER.fullmatch(other)):
        return True
    is_a_start = one.startswith(two) or two.startswith(one)
    return is_a_start or difflib.SequenceMatcher(None, one, two).ratio() >= MISSPELT


def match(catalogue: ItemTable, lookup: LookUp) -> Matches:
    if not lookup.key:
        return Matches([[0]] * catalogue.items.count, "", False, False, [], {})
    table: dict[str, list[int]] = defaultdict(list)
    spelt: dict[str, str] = {}
    for row, text in enumerate(lookup.rows.labels):
        table[plain_key(text)].append(row)
        spelt.setdefault(plain_key(text), text)
    keyless = table.pop("", [])
    if NO_SUPPLIER in table:
        table[""] = table.pop(NO_SUPPLIER)

    by, cells = key_column(catalogue, lookup, set(table))
    keys = list(map(plain_key, cells))
    notes: list[str] = [Detail(f"Looked up by {quoted(by)}.")]
    if respelt := {own: other for own, other in partners(keys, table).items() if own != other}:
        keys = [respelt.get(key, key) for key in keys]
        codes = listed([*map(quoted, respelt)])
        notes.append(f"These match only without leading zeros, or a name after the code: {codes}.")
    unused = [quoted(spelt[key]) for key in table.keys() - {"", *keys}]
    planned = zip(keys, cells, catalogue.items.get(Role.BOUGHT) != 0, strict=True)
    absent = {key: quoted(cell) for key, cell, ours in planned if ours and key and key not in table}
    # A supplier's table may name others, but not while one of ours is missing from it.
    if unused and (lookup.binding.is_named or lookup.is_by_code or absent):
        notes.append(f"No item has the {quoted(by)} {listed(sorted(unused))}.")
    if absent and not lookup.listed:  # not every item has breaks or quotes
        notes.append(Detail(f"There is no row for {listed(list(absent.values()))}."))
    if keyless:
        places = listed([lookup.rows.place(row) for row in keyless])
        notes.append(f"Not used, as {quoted(lookup.key)} is blank: {places}.")
    rows = [table.get(key, []) for key in keys]
    rows = _of_own_group(rows, catalogue, lookup, notes)
    is_by_code = cells is catalogue.labels
    passed_over = {}
    if is_by_code and lookup.rows.suppliers:
        own = _of_own_supplier(rows, catalogue, lookup)
        pairs = enumerate(zip(rows, own, strict=True))
        passed_over = {at: lookup.rows.suppliers[a[0]] for at, (a, kept) in pairs if a and not kept}
        rows = own
    is_by_supplier = cells is catalogue.suppliers or has_role(by, Role.SUPPLIER)
    return Matches(rows, by, is_by_code, is_by_supplier, notes, passed_over)


def _of_own_supplier(rows: list[list[int]], items: ItemTable, lookup: LookUp) -> list[list[int]]:
    """Each item's rows, without those that name another supplier, by name or by number."""
    table = lookup.rows
    pairs = [
        (list(map(plain_key, ours)), list(map(plain_key, offered_by)))
        for ours in (items.suppliers, *items.columns_of(Role.SUPPLIER))
        for offered_by in (table.suppliers, *table.columns_of(Role.SUPPLIER))
    ]
    alike = [(own, theirs) for own, theirs in pairs if set(own) & set(theirs) - {""}]
    own, theirs = (alike or pairs)[0]
    has_rivals = any(len({theirs[row] for row in found} - {""}) > 1 for found in rows if theirs)
    if not (alike or (own and theirs and (has_rivals or not lookup.binding.is_named))):
        return rows
    is_same = eq if alike else may_be_one
    return [
        [row for row in found if not (supplier and theirs[row]) or is_same(supplier, theirs[row])]
        for found, supplier in zip(rows, own, strict=True)
    ]


def _of_own_group(
    rows: list[list[int]], items: ItemTable, lookup: LookUp, notes: list[str]
) -> list[list[int]]:
    """Each item's rows for its own plant or category, where both tables have one."""
    ours = {fold(header): cells for header, cells in items.extra if is_grouping(header)}
    for header, cells in lookup.rows.extra:
        if header not in lookup.unexplained or fold(header) not in ours:
            continue
        own = [plain_key(as_text(cell)) for cell in ours[fold(header)]]
        theirs = [plain_key(as_text(cell)) for cell in cells]
        if set(own) & set(theirs) - {""} and (lookup.listed or max(map(len, rows)) > 1):
            notes.append(f"Each item takes only the rows of its own {quoted(header)}.")
            rows = [
                [row for row in found if not group or theirs[row] in ("", group)]
                for found, group in zip(rows, own, strict=True)
            ]
    return rows


def is_by_location(settings: Mapping[str, float], lists: Sequence[ItemTable]) -> bool:
    """As the settings say, or else the first of the lists that has the choice."""
    said = (each.items.get(BY_LOCATION) for each in lists if each.items.gives(BY_LOCATION).any())
    return bool(np.any(settings.get(BY_LOCATION, next(said, 0)) == 1))


def keys_of(records: Records, codes: Distinct, lines: Flags) -> Distinct:
    """The key of each of those lines, whose codes these are. A row may have several lines."""
    if (column := records.location) is None:
        raise InputError(
            f"by_location needs each row's location, and no header names one. If a column has it, "
            f"{records.binding.remedy(A_HEADER, Role.LOCATION)}; if not, plan without by_location."
        )
    places, texts = column.cells.texts, codes.texts
    which = np.resize(column.cells.which, len(lines))
    pairs, which = np.unique(
        codes.which.astype(np.intp) * len(places) + which[lines], return_inverse=True
    )
    keys = [
        located(texts[pair // len(places)], places[pair % len(places)]) for pair in pairs.tolist()
    ]
    return Distinct.of(keys, which)


def sales_by_location(table: SalesTable) -> SalesTable:
    """The same sales under their keys. A doubt on an item holds at each of its locations."""
    export = table.export
    keys = keys_of(table.records, Distinct.of(export.codes, export.lines.items), table.is_sale)
    items = np.zeros(len(keys), np.intp)
    items[keys.which] = export.lines.items
    owners = list(enumerate(items.tolist()))
    names, described = keys.texts, export.descriptions
    export = replace(
        export,
        codes=names,
        lines=export.lines._replace(items=keys.which.astype(np.intp)),
        doubts={at: export.doubts[item] for at, item in owners if item in export.doubts},
        descriptions={
            plain_key(names[at]): described.get(plain_key(export.codes[item]), "")
            for at, item in owners
        },
    )
    return table._replace(export=export)


def listed_locations(table: ItemTable) -> list[str]:
    """What the list's own column of locations holds; empty if it has none."""
    cells = dict(table.extra)
    return list(map(as_text, cells.get(location_among(list(cells)), ())))


def at_locations(catalogue: ItemTable, keys: Sequence[str]) -> ItemTable:
    """A row for each item at each location that the `keys` name, unless it has such rows."""
    places: dict[str, dict[str, str]] = {}
    for code, place in map(code_and_place, keys):
        places.setdefault(plain_key(code), {}).setdefault(plain_key(place), place)
    own, known = listed_locations(catalogue), {key for each in places.values() for key in each}
    if not own and len({*catalogue.labels}) < len(catalogue.labels):
        # A report's rows stand as its stored sales do.
        own = [code_and_place(key)[1] for key in keys]
        if [code_and_place(key)[0] for key in keys] != catalogue.labels:
            raise InputError(
                f'{catalogue.source}: a code has several rows. Add a column "location".'
            )
    has_places = bool(own) and (not known or not known.isdisjoint(map(plain_key, own)))
    rows, names, is_shared = list[int](), list[str](), list[bool]()
    listed = {(plain_key(c), plain_key(p)) for c, p in zip(catalogue.labels, own, strict=False)}
    for at, code in enumerate(map(plain_key, catalogue.labels)):
        found = places.pop(code, {})
        more = sorted(p for key, p in found.items() if not (has_places and (code, key) in listed))
        here = [own[at], *more] if has_places else more or [""]
        rows += [at] * len(here)
        names += here
        is_shared += [len(here) > 1 and not has_places, *[True] * (len(here) - 1)]
    table = catalogue.take(rows)
    whole = [name for name in OF_ONE_PLACE if (table.items.gives(name) & is_shared).any()]
    table = table.with_values({n: np.where(is_shared, np.nan, table.items.get(n)) for n in whole})
    said = "The list's {} is not used for an item at several locations, as it is for all of them."
    header = location_among([header for header, _ in table.extra]) if has_places else ""
    extra: list[tuple[str, list[Cell]]] = [(Role.LOCATION.value, list(names))]
    extra += [
        each for each in table.extra if plain_key(each[0]) not in (plain_key(header), Role.LOCATION)
    ]
    return replace(table, locations=names, extra=extra).noted(*map(said.format, whole))
