"""How one table is read: its kind, what each column is, why, and what is still in doubt.

Detection makes a Binding, the readers follow it, and the prepared workbook shows it.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, takewhile
from typing import NamedTuple

import numpy as np

from jiim_xl.model.cost import Floats, Positions
from jiim_xl.model.problems import Caution
from jiim_xl.reading.choices import Chosen, Treatment
from jiim_xl.reading.kinds import Kind, Role
from jiim_xl.reading.locating import Shape, Table, shape_of
from jiim_xl.reading.naming import Naming, is_among, location_among, plain_header
from jiim_xl.reading.text.codes import plain_key
from jiim_xl.reading.text.words import is_term
from jiim_xl.remedies import remedy

WHOLE_TABLE = ""
"""In place of a header."""
_SIZE = re.compile(r"(?:\w+ )?(?:of|de|à) ([1-9]\d*)", re.IGNORECASE)  # as in "Box of 25"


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
