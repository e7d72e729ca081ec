"""What the user has said of how to read the tables: --map, --where and a workbook's answers."""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from fnmatch import fnmatchcase
from pathlib import PurePosixPath
from typing import Any, NamedTuple

from jiim_xl.model.problems import InputError, quoted
from jiim_xl.reading.kinds import Kind
from jiim_xl.reading.naming import Naming, is_among, plain_header
from jiim_xl.reading.tables.layout import listed
from jiim_xl.reading.text.codes import plain_key
from jiim_xl.reading.text.dates import looks_like_date
from jiim_xl.remedies import worded

_WHERE = re.compile(r"(.+?)(!?=)(.*)", re.DOTALL)
_MOSTLY_SAME = 0.6
"""Of their headers, for two tables to be one. An export may gain or lose a column or two."""


class Treatment(StrEnum):
    """What is done with a ledger's rows of one type."""

    COUNT = "count"
    TAKE_OFF = "take off"
    LEAVE_OUT = "leave out"
    PURCHASE = "a purchase"
    CLOSED = "closed"
    """It counts, but nothing more will be delivered."""
    OWED = "not yet sent"
    """It counts, and is still owed to the customer."""


class Filter(NamedTuple):
    header: str
    values: tuple[str, ...]
    is_negated: bool

    def keeps(self, text: str) -> bool:
        """A value that ends in * stands for all that start so."""
        key, values = plain_key(text), [plain_key(value) for value in self.values]
        starts = tuple(value[:-1] for value in values if value[1:].endswith("*"))
        return (key in values or key.startswith(starts)) != self.is_negated

    def on_keeping_none(self, texts: Iterable[str]) -> str:
        values = listed([quoted(text) for text in dict.fromkeys(texts)])
        return f"{self.in_words} keeps none of its rows, which have {values}. " + worded(
            'Correct it, or if it is for another table, write --where "FILE:HEADER=VALUE".',
            "Choose again on the sheet Row types.",
        )

    @property
    def in_words(self) -> str:
        return f"{worded('--where', 'the filter')} {quoted(str(self))}"

    def __str__(self) -> str:
        return f"{self.header}{'!' * self.is_negated}={','.join(self.values)}"


@dataclass(frozen=True)
class Chosen:
    """What holds for one table. Headers are as `plain_header` gives them, but in `mapping`."""

    kind: Kind | None = None
    mapping: Mapping[str, str] = field(default_factory=dict)
    """Our name for a header, or "" to leave it out."""
    own: frozenset[str] = frozenset()
    """The headers that were mapped for this table, and not for all."""
    filters: tuple[Filter, ...] = ()
    rows: Mapping[tuple[str, str], Treatment] = field(default_factory=dict)
    """By a header and a value under it."""
    confirmed: frozenset[tuple[str, str]] = frozenset()
    """A header, or "" for the whole table, and the code of a doubt that is settled."""
    packs: Mapping[str, float] = field(default_factory=dict)
    """By a unit of measure's plain key, the units that it holds."""
    lost: tuple[str, ...] = ()
    """The headers that a workbook has an answer for, and that the table lacks."""

    def filters_on(self, header: str) -> list[Filter]:
        return [each for each in self.filters if is_among(header, [each.header])]


class Answered(NamedTuple):
    """A table as a prepared workbook knows it."""

    file: str
    headers: Sequence[str]
    chosen: Chosen

    def as_fields(self) -> dict[str, Any]:
        """As a workbook stores it."""
        chosen = self.chosen
        fields = {"kind": chosen.kind, "mapping": chosen.mapping, "packs": chosen.packs}
        return fields | {
            "file": self.file,
            "headers": self.headers,
            "filters": chosen.filters,
            "rows": [(*key, treatment) for key, treatment in chosen.rows.items()],
            "confirmed": sorted(chosen.confirmed),
        }

    @classmethod
    def of_fields(cls, stored: Mapping[str, Any]) -> "Answered":
        chosen = Chosen(
            stored["kind"] and Kind(stored["kind"]),
            stored["mapping"],
            filters=tuple(Filter(h, tuple(values), no) for h, values, no in stored["filters"]),
            rows={(header, value): Treatment(to) for header, value, to in stored["rows"]},
            confirmed=frozenset(map(tuple, stored["confirmed"])),
            packs=stored["packs"],
        )
        return cls(stored["file"], stored["headers"], chosen)


class Choices:
    def __init__(
        self, mapping: Mapping[str, str], where: Sequence[str], answered: Sequence[Answered] = ()
    ) -> None:
        mapping = {key: "" if plain_key(to) == Kind.UNUSED else to for key, to in mapping.items()}
        self._mapping, self._answered = mapping, answered
        self._filters = list(map(_filter, where))
        self._kinds = {
            key: Kind(to or Kind.UNUSED)
            for key, to in mapping.items()
            if key.endswith(":") and to in ("", *Kind)
        }
        Naming({key: to for key, to in mapping.items() if key not in self._kinds})  # checks them
        self._found: set[str] = set()
        self._headers: list[str] = []
        self.unused = [each for each in answered if each.chosen != Chosen()]
        """The answers that no table has taken so far."""

    def __bool__(self) -> bool:
        return bool(self._answered or self._kinds)

    def mapping_for(self, file: str, sheet: str = "") -> dict[str, str]:
        """What --map says that may bear on this file. What is said of it alone wins."""
        general = {key: to for key, to in self._mapping.items() if key not in self._kinds}
        own = {header: to for key, to in general.items() if (header := _within(key, file, sheet))}
        return general | own

    def for_table(self, file: str, sheet: str, headers: Sequence[str]) -> Chosen:
        """The workbook's answers, and over them the command's options."""
        present = set(map(plain_header, headers))
        self._headers += headers
        chosen = self._recalled(file, headers)
        mapping = {plain_header(header): to for header, to in chosen.mapping.items()}
        own, kind = set(mapping), chosen.kind
        general = {plain_header(key): to for key, to in self._mapping.items()}
        mapping |= {header: to for header, to in general.items() if header in present}
        for key, target in self._mapping.items():
            header = _within(key, file, sheet)
            if header == "" and key in self._kinds:
                kind = self._kinds[key]
            elif header and plain_header(header) in present:
                mapping[plain_header(header)] = target
                own.add(plain_header(header))
            elif plain_header(key) not in present:
                continue
            self._found.add(key)
        filters = {plain_header(each.header): [each] for each in chosen.filters}
        given: dict[str, list[Filter]] = {}
        for each in self._filters:
            header = _within(each.header, file, sheet) or each.header
            if plain_header(header) in present:
                given.setdefault(plain_header(header), []).append(each._replace(header=header))
                self._found.add(each.header)
        kept = tuple(each for alike in (filters | given).values() for each in alike)
        spelt = {plain_header(header): header for header in headers}
        mapped = {to for header, to in mapping.items() if header in present}
        mapping = {spelt.get(header, header): to for header, to in mapping.items()}
        answered = [header for header, to in chosen.mapping.items() if to and to not in mapped]
        answered += [header for header, _ in chosen.rows] + [each.header for each in chosen.filters]
        lost = (h for h in dict.fromkeys(answered) if signature([h]).isdisjoint(signature(headers)))
        chosen = replace(chosen, kind=kind, mapping=mapping, own=frozenset(own))
        return replace(chosen, filters=kept, lost=tuple(lost))

    def check_all_found(self, headers: Sequence[str]) -> None:
        """Refuse an option that names no table's header, nor one of these further ones."""
        known = [*self._headers, *headers]
        named = [(key, "--map") for key in self._mapping]
        for key, option in named + [(each.header, "--where") for each in self._filters]:
            if key in self._found or (option == "--map" and is_among(key, known)):
                continue
            named_it = f"{quoted(key)}, which {worded(option, 'the Columns sheet')} names."
            close = difflib.get_close_matches(key.rpartition(":")[2], known, n=1)
            advice = f"Did you mean {quoted(close[0])}?" if close else "Check its spelling."
            if key in self._kinds or (close and ":" in key and close[0] == key.rpartition(":")[2]):
                raise InputError(f"no {worded('file', 'table')} that is read fits {named_it}")
            raise InputError(f"there is no header {named_it} {advice}")

    def _recalled(self, file: str, headers: Sequence[str]) -> Chosen:
        """The answers for the table with the likeliest headers. The file's name breaks a tie."""

        def likeness(known: Answered) -> tuple[float, float]:
            ours, theirs = signature(headers), signature(known.headers)
            names = difflib.SequenceMatcher(None, file, known.file)
            return len(ours & theirs) / max(len(ours | theirs), 1), names.ratio()

        best = max(self._answered, key=likeness, default=None)
        if not (best and likeness(best)[0] >= _MOSTLY_SAME):
            return Chosen()
        self.unused = [each for each in self.unused if each is not best]
        return best.chosen


def signature(headers: Sequence[str]) -> set[str]:
    """What a table is known by. A column for each month has other headers next month."""
    return {"a period" if looks_like_date(text) else plain_header(text) for text in headers}


def _within(key: str, file: str, sheet: str) -> str | None:
    """The header in FILE:HEADER or FILE:SHEET:HEADER, if that is this file; else None."""
    path = PurePosixPath(file.casefold())
    names = [str(path), path.name, path.stem, *[sheet.casefold()] * bool(sheet)]
    names += [f"{name}:{sheet.casefold()}" for name in names if sheet]
    for at in reversed([at for at, letter in enumerate(key) if letter == ":"]):
        said = key[:at].strip().casefold().replace("\\", "/").replace("[", "[[]")
        if any(fnmatchcase(name, said) or said.endswith(f"/{name}") for name in names):
            return key[at + 1 :].strip()
    return None


def _filter(text: str) -> Filter:
    if not (parts := _WHERE.fullmatch(text)):
        raise InputError(
            f'--where {quoted(text)} is not in the form HEADER=A,B or HEADER!=A, as in "Type=Sale".'
        )
    values = tuple(value.strip() for value in parts[3].split(","))
    return Filter(parts[1].strip(), values, parts[2] == "!=")
