"""The one resolver of headers: which column gives what, by the vocabulary and by --map."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

from jiim_xl.model.inputs import FAMILIES, ITEM, fold, input_name, nearest, unknown_input
from jiim_xl.model.problems import InputError, quoted
from jiim_xl.reading.kinds import KINDS, PRICE, Kind, Role
from jiim_xl.reading.tables.layout import Header
from jiim_xl.reading.text import labels
from jiim_xl.reading.text.cells import Cell, error_name
from jiim_xl.reading.text.numbers import currency_in
from jiim_xl.reading.text.spellings import field_of, spellings
from jiim_xl.reading.text.words import bare_words, mention, plain_words, spelling_of
from jiim_xl.remedies import map_option, remedy, worded

_CLAUSE_END = re.compile(r"[,;:|–—]|\. | - ")
# "2nd break price" is a label, but "12 per month" is a value.
_STARTS_AS_NUMBER = re.compile(r"\d(?!\d?(?:st|nd|rd|th) )")
_ONLY_OURS = ("shipments", "pvc", "annualcost", "productionlot", "orderquantity")
_FIELDS = {field for declared in KINDS.values() for field in declared.fields} - {ITEM, PRICE}
_SAME_DATE = {Kind.SALES: ("order_date", "date"), Kind.PURCHASES: ("date", "order_date")}
"""A purchase's date is its order's, and so is that of a sale."""
_MAPPED = -1  # as a rank
_IN_PACKS = re.compile(r"\((?:per )?packs?\)|\b(?:per|in) packs?\b", re.IGNORECASE)


class Named(NamedTuple):
    """A column that names an input."""

    at: int
    header: Header
    label: labels.Label
    is_mapped: bool = False
    has_mapped_unit: bool = False


class Choice(NamedTuple):
    used: dict[str, Named]
    outranked: list[Named]
    """Columns for an input that another column gives."""
    roles: dict[str, list[int]]
    """The columns of each role, the likeliest first."""


@dataclass(frozen=True)
class Naming:
    """Our names for inputs, and the user's own from --map."""

    mapping: Mapping[str, str] = field(default_factory=dict)
    in_formula: bool = False
    kind: Kind = Kind.ITEMS

    def __post_init__(self) -> None:
        for header, target in self.mapping.items():
            if target and not _field_in(target) and _label_in(target) is None:
                close = nearest(target, [*_FIELDS], cutoff=0.8)
                meant = close and f"{quoted(target)} is not known. Did you mean {close}?"
                said_by = worded("--map", "Columns,")
                raise InputError(f"{said_by} {quoted(header)}: {meant or unknown_input(target)}")

    def name_in(self, cell: Cell) -> str | None:
        """The input that a cell names, for telling a header from the rest of a sheet."""
        return self._name_in(cell, later=True) if isinstance(cell, str) else None

    def sure_name_in(self, cell: Cell) -> str | None:
        """The same, by the inputs' own names and symbols only: the spellings of rank 0."""
        return self._name_in(cell, later=False) if isinstance(cell, str) else None

    def name_or_role_in(self, cell: Cell) -> str | None:
        """The input or other field that a cell names. An item master may hold no input at all."""
        found = self._role(cell) if isinstance(cell, str) else None
        return self.name_in(cell) or (found[0] if found else None)

    def choose(self, headers: Sequence[Header], notes: list[str]) -> Choice:
        """Which column gives each input and field. The answer is cached: do not change it."""
        if not self.in_formula:
            return self._choose(headers, notes)
        choice, said = _chosen_in_formula(tuple(headers))
        notes += said
        return choice

    def _choose(self, headers: Sequence[Header], notes: list[str]) -> Choice:
        named = [found for at, header in enumerate(headers) if (found := self._named(at, header))]
        named = [column for column in named if not _may_be_a_result(column, named, headers)]
        used: dict[str, Named] = {}
        outranked = []
        for column in sorted(named, key=_precedence):
            first = used.setdefault(column.label.name, column)
            if first is column:
                continue
            outranked.append(column)
            both = f"{_placed(first.header)} and {_placed(column.header)}"
            if column.label.name == ITEM:
                notes.append(f"{both} could both name the items. The first is used.")
            elif column.label.rank or first.is_mapped != column.is_mapped:
                notes.append(f"{both} could both give {column.label.name}. The first is used.")
            else:
                way_out = worded(', or leave it out with --map "HEADER="')
                raise InputError(f"{both} both give {column.label.name}. Remove one{way_out}.")

        taken = {column.at for column in named}
        roles = self.columns([None if at in taken else h.text for at, h in enumerate(headers)])
        return Choice(dict(sorted(used.items(), key=lambda pair: pair[1].at)), outranked, roles)

    def columns(self, header: Sequence[Cell]) -> dict[str, list[int]]:
        """For each field of this kind of table, the columns that name it, the likeliest first."""
        texts = ((at, cell) for at, cell in enumerate(header) if isinstance(cell, str))
        found: dict[str, list[int]] = {}
        for (name, _), at in sorted((role, at) for at, text in texts if (role := self._role(text))):
            found.setdefault(name, []).append(at)
        return found

    def field(self, header: str) -> str | None:
        """The field that a header names, other than one of the model's inputs."""
        return found[0] if (found := self._role(header)) else None

    def is_in_packs(self, header: str) -> bool:
        """Whether the column counts or prices packs, by what the user says or by its header."""
        target = self.target(header) or ""
        if _IN_PACKS.search(target) or "(" in target or " per " in target:
            return bool(_IN_PACKS.search(target))
        is_count = not KINDS[self.kind].is_list and mention("packs", header)
        is_price = spelling_of(" ".join(bare_words(header))) in spellings("inputs_in_packs")
        return bool(is_count) or is_price

    def unit_given(self, header: str) -> str:
        """What follows the field's name in --map, as "days" does in "lead_time (days)"."""
        target = self.target(header) or ""
        return target.removeprefix(_field_in(target)).strip(" ()") if _field_in(target) else ""

    def leaves_out(self, header: str) -> bool:
        return self.target(header) == ""

    def target(self, header: str) -> str | None:
        """What the user says that the column is; empty to leave it out, and None if nothing."""
        return self._targets.get(plain_header(header)) if self.mapping else None

    @cached_property
    def _targets(self) -> dict[str, str]:
        """The --map targets that this kind of table can have. The rest are for other tables."""
        declared = KINDS[self.kind]

        def applies(target: str) -> bool:
            name = _field_in(target) or _keyed_in(target)
            is_input = declared.is_list and not _field_in(target)
            return not target or name in (ITEM, *declared.fields) or is_input

        other, own = _SAME_DATE.get(self.kind, ("", ""))
        targets = {
            plain_header(key): to.strip().replace(other, own, int(_field_in(to) == other))
            for key, to in self.mapping.items()
        }
        return {header: target for header, target in targets.items() if applies(target)}

    def _name_in(self, text: str, *, later: bool) -> str | None:
        target = self.target(text)
        if target is None:
            name, rank = _spelt(text)
            return name if later or not rank else None
        label = _label_in(target)
        return label.name if label else None

    def _role(self, text: str) -> tuple[str, int] | None:
        is_ledger = not KINDS[self.kind].is_list
        if (target := self.target(text)) is not None:
            name = _field_in(target) or (_keyed_in(target) if is_ledger else "")
            return (name, _MAPPED) if name else None
        if not is_ledger:
            found = field_of(text, self.kind)
            return None if found and found[0] in FAMILIES else found
        if not text.strip() or text.lstrip()[0].isdigit():
            return None
        found = field_of(text, self.kind)
        is_exact = spelling_of(text) in spellings(self.kind)
        if found and found[0] == Role.QUANTITY and is_not_units(text) and not is_exact:
            return None
        spelt, rank = _spelt(text)
        is_code = spelt == ITEM and (not found or found[0] in (ITEM, Role.DESCRIPTION))
        return (ITEM, rank) if is_code else found

    def _named(self, at: int, header: Header) -> Named | None:
        if self.in_formula and (error := error_name(header.text)):
            raise InputError(f"A label in the range is the error {error}. Mend that cell.")
        target = self.target(header.text)
        try:
            if target is None:
                label = _as_headed(header)
                return Named(at, header, label) if label else None
            label = _label_in(target)
            if label is None:
                return None
            if _states_unit(target, label) or self.is_in_packs(header.text):
                return Named(at, header, replace(label, rank=0), True, True)
            return Named(
                at, header, _in_units(labels.label_as(label.name, header.text), header), True
            )
        except labels.UnknownUnit as error:
            if self.in_formula:
                raise
            raise InputError(
                f"{header.place}: {error} If they are in it already, "
                f"{remedy(header.text, error.own_label)}"
                + worded(f"; {map_option(header.text)} leaves them out.", ".")
            ) from error


@lru_cache(maxsize=64)  # a formula filled down has the same headers in every row
def _chosen_in_formula(headers: tuple[Header, ...]) -> tuple[Choice, list[str]]:
    notes: list[str] = []
    return Naming(in_formula=True)._choose(headers, notes), notes


def location_among(headers: Sequence[str]) -> str:
    """The header that names where stock is kept and ordered for; a site before a place in one."""
    found = (h for name in ("site", "location") for h in headers if mention(name, h))
    return next(
        (
            h
            for h in found
            if not mention("within_a_site", h) and not mention("quantity", h, "field_words")
        ),
        "",
    )


def is_not_units(header: str) -> bool:
    """Whether a header is of money, or of a quantity of something other than sales."""
    words = plain_words(header)
    is_incoming = "in" in (*words[:1], *words[-1:])
    return is_money(header) or is_incoming or "%" in words or bool(mention("not_sold", header))


def is_money(text: str) -> bool:
    return bool(mention("money", text) or currency_in(text))


def _field_in(target: str) -> str:
    """The field that a --map names, with or without a unit; empty for anything else."""
    name = re.split(r"[ (]", target.strip().casefold(), maxsplit=1)[0]
    return name if name in _FIELDS and input_name(" ".join(bare_words(target))) is None else ""


def without_packs(target: str) -> str:
    return _IN_PACKS.sub("", target)


def _label_in(target: str) -> labels.Label | None:
    """The input that a --map names."""
    return None if _field_in(target) else labels.read_label(without_packs(target), pins=True)


def _keyed_in(target: str) -> str:
    return label.name if target and (label := _label_in(target)) else ""


def _may_be_a_result(column: Named, named: Sequence[Named], headers: Sequence[Header]) -> bool:
    """Whether a "Reorder point" may be one that we worked out. An ERP's has today's order too."""
    if column.label.name != "current_reorder_point" or column.label.rank <= 1:
        return False
    has_order = any(other.label.name == "current_order_quantity" for other in named)
    among_results = any(fold(header.text) in _ONLY_OURS for header in headers)
    return not has_order or (among_results and labels.is_result(column.header.text))


def _placed(header: Header) -> str:
    return f"{quoted(header.text)} ({header.place})"


def _precedence(column: Named) -> tuple[bool, int, int]:
    return not column.is_mapped, column.label.rank, column.at


def plain_header(header: str) -> str:
    """The header without its spacing and case, except that the symbols A and a keep theirs."""
    words = " ".join(header.split())
    return words.casefold() if len(words) > 1 else words


def is_among(header: str, headers: Iterable[str]) -> bool:
    return plain_header(header) in map(plain_header, headers)


def _states_unit(target: str, label: labels.Label) -> bool:
    if label.rank:
        return bool("(" in target or label.conversion.words or label.conversion.period)
    return "%" in target or input_name(target, pins=True) is None


@lru_cache(maxsize=1024)
def _spelt(text: str) -> tuple[str | None, int]:
    """The input that a header names, in whatever unit, and its spelling's rank."""
    try:
        label = None if _STARTS_AS_NUMBER.match(text) else labels.read_label(text)
    except labels.UnknownUnit as error:
        return error.name, 0
    return (label.name, label.rank) if label else (None, 0)


def _as_headed(header: Header) -> labels.Label | None:
    label = None
    try:
        label = labels.read_label(header.text)
        if label and header.is_joined:
            label = replace(label, rank=max(label.rank, 1))
        return _in_units(label, header) if label else None
    except labels.UnknownUnit:
        if header.is_joined or (label and label.rank):  # a guessed spelling is never an error
            return None
        raise


def _in_units(label: labels.Label, header: Header) -> labels.Label:
    """With the unit from its own cell, then from a band, then from a title that names the input."""
    label = labels.with_unit(label, header.text, header.unit)
    said = f"{header.text} {header.unit}"
    for band in header.bands:
        if (converted := labels.with_unit_if_it_fits(label, said, band)) != label:
            label, said = converted, f"{said} {band}"
    for clause in (part for title in header.titles for part in (title, *_CLAUSE_END.split(title))):
        with suppress(labels.UnknownUnit):
            titled = labels.read_label(clause)
            is_bare = not (label.conversion.words or label.conversion.period)
            if titled and titled.name == label.name and is_bare:
                label = replace(label, conversion=titled.conversion)
    return label
