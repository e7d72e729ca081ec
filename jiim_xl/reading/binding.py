"""How one table is read: what its user has said, what each column is, why, and what is in doubt.

Detection makes a Binding, the readers follow it, and the prepared workbook shows it.
"""

import difflib
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from fnmatch import fnmatchcase
from functools import cached_property
from itertools import chain, takewhile
from pathlib import PurePosixPath
from typing import Any, NamedTuple

import numpy as np

from jiim_xl.model.cost import Floats, Positions
from jiim_xl.model.problems import Caution, InputError, quoted
from jiim_xl.reading.kinds import Kind, Role
from jiim_xl.reading.locating import Shape, Table, shape_of
from jiim_xl.reading.naming import Naming, is_among, location_among, plain_header
from jiim_xl.reading.tables.layout import listed
from jiim_xl.reading.text.codes import plain_key
from jiim_xl.reading.text.dates import looks_like_date
from jiim_xl.reading.text.words import is_term
from jiim_xl.remedies import remedy, worded

_WHERE = re.compile(r"(.+?)(!?=)(.*)", re.DOTALL)
_MOSTLY_SAME = 0.6
"""Of their headers, for two tables to be one. An export may gain or lose a column or two."""

WHOLE_TABLE = ""
"""In place of a header."""
_SIZE = re.compile(r"(?:\w+ )?(?:of|de|à) ([1-9]\d*)", re.IGNORECASE)  # as in "Box of 25"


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


class Routine(str):
    """A note that all is as expected. Any other may be a sign of a mistake."""

    __slots__ = ()


class Detail(Routine):
    """A note that a folder's short account leaves to the workbook."""

    __slots__ = ()


class Use(NamedTuple):
    """What a column is read as."""

    field: str
    unit: str = ""


class RowType(NamedTuple):
    """One value in a ledger's column of few values."""

    header: str
    value: str
    rows: int
    share: float
    """Of the ledger's units."""
    treatment: Treatment
    why: str
    is_in_doubt: bool
    is_chosen: bool


@dataclass(eq=False)
class Binding:
    table: Table
    chosen: Chosen
    kind: Kind = Kind.UNUSED
    why: str = ""
    is_named: bool = False
    """The user gave this very file, and not a folder that holds it."""
    found_in: str = ""
    """The folder or the workbook that was given whole, and whose tables are in no chosen order."""
    failure: Caution | None = None
    """Why it could not be read."""
    documents: "Binding | None" = None
    """The headers of the orders whose lines these are."""
    carried: list[int] = field(default_factory=list)
    """Of a ledger, the columns that say something of each line's item, such as its cost."""
    guesses: dict[str, tuple[str, str]] = field(default_factory=dict)
    """By header, what its values or another table show it to be, and why."""
    uses: dict[str, Use] = field(default_factory=dict)
    """By header. The readers fill this in, and all below."""
    others: list[str] = field(default_factory=list)
    """The headers of a list that name no input."""
    questions: dict[tuple[str, str], Caution] = field(default_factory=dict)
    """By a header and the doubt's code."""
    doubts: list[Caution] = field(default_factory=list)
    """The questions that touch every item which takes anything from this table."""
    row_types: list[RowType] = field(default_factory=list)
    packs: Counter[str] = field(default_factory=Counter)
    """By unit of measure, the rows in a pack whose size no table gives."""
    notes: list[str] = field(default_factory=list)
    rows: int | None = None
    locations: int = 0
    """How many its rows name."""
    tally: str = ""
    """What became of the rows."""
    joined_by: str = ""
    matched: float | None = None
    """The share of its keys that the other table has."""

    @property
    def name(self) -> str:
        return self.table.name

    @property
    def all_doubts(self) -> list[Caution]:
        """With those on its orders' headers."""
        return self.doubts + (self.documents.doubts if self.documents else [])

    @cached_property
    def location(self) -> str:
        """The header of a ledger's locations; empty if it has none."""
        naming, mapping = self.naming(), self.chosen.mapping
        said = [header for header, to in mapping.items() if to == Role.LOCATION]
        free = [h for h in self.table.header if naming.target(h) is None and not naming.field(h)]
        return next(iter(said), "") or location_among(free)

    def naming(self, kind: Kind | None = None) -> Naming:
        """What its headers mean: by the user's word, then our guesses, then the vocabulary."""
        guessed = {header: target for header, (target, _) in self.guesses.items()}
        return Naming({**guessed, **self.chosen.mapping}, kind=kind or self.kind)

    def shape(self, kind: Kind | None = None) -> Shape:
        return shape_of(self.table.layout, self.naming(kind))

    def is_chosen(self, header: str) -> bool:
        return is_among(header, self.chosen.mapping)

    def guess(self, header: str, target: str, why: str, doubt: Caution | None = None) -> None:
        """Read a column as `target`, unless the user has said what it is."""
        if header and not self.is_chosen(header):
            self.guesses[header] = target, why
            if doubt:
                self.doubt(doubt, header)

    def doubt(self, caution: Caution, header: str = WHOLE_TABLE) -> None:
        """Ask something that touches all of the table's items."""
        if self.ask(caution, header):
            self.doubts.append(caution)

    def ask(self, caution: Caution, header: str | None = None) -> bool:
        """Put the doubt to the user, and say whether it is still open.

        Without a header it belongs to the column that gives the field in doubt.
        """
        if header is None:
            key = caution.code, caution.about
            asked = (own for (own, _), q in self.questions.items() if (q.code, q.about) == key)
            about = caution.about.removesuffix("_1")
            giving = (own for own, use in self.uses.items() if use.field == about)
            header = next(chain(asked, giving), WHOLE_TABLE)
        if is_open := (plain_header(header), caution.code) not in self.chosen.confirmed:
            self.questions.setdefault((header, caution.code), caution)
        return is_open

    def ask_in_a_note(self, caution: Caution, header: str = WHOLE_TABLE) -> None:
        self.notes += [caution.text] * self.ask(caution, header)

    def set_aside(self, why: str) -> None:
        self.kind, self.why = Kind.UNUSED, why
        self.uses.clear()
        self.doubts.clear()

    def remedy(self, header: str, target: str = "") -> str:
        """How to say what a column of this table is, or with no header what the table is."""
        (file, layout), *others = self.table.parts
        places = [":".join(filter(None, (file, layout.grid.name)))]
        if others:
            places = _patterns([f"{name}:{own.grid.name}" for name, own in self.table.parts])
        return remedy(header, target, tables=places)

    def pack_sizes(self, units: Sequence[str], rows: Positions) -> Floats:
        """What the user says that each row's unit holds, or NaN. `rows` are places in `units`."""
        sizes = np.full(len(units), np.nan)
        for at, count in zip(*np.unique(rows, return_counts=True), strict=True):
            if stated := _SIZE.fullmatch("of 12" if is_term("dozen", units[at]) else units[at]):
                sizes[at] = int(stated[1])
                continue
            spelt = (each for each in self.packs if plain_key(each) == plain_key(units[at]))
            self.packs[next(spelt, units[at])] += int(count)
            sizes[at] = self.chosen.packs.get(plain_key(units[at]), np.nan)
        return sizes[rows]


def _common_start(names: list[str]) -> str:
    alike = takewhile(lambda letters: len(set(letters)) == 1, zip(*names, strict=False))
    return "".join(letters[0] for letters in alike)


def _patterns(names: list[str]) -> list[str]:
    """A wildcard that fits these FILE:SHEET names; or the names, if it would fit any file."""
    names = [name.removesuffix(":") for name in names]
    start, end = _common_start(names), _common_start([name[::-1] for name in names])[::-1]
    if start.rpartition(":")[2]:
        return [f"{start}*"]
    return [f"*{end}"] if end.partition(".")[0][2:] and not start else names
