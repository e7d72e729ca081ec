"""A table with a row for each item or supplier: an item list, or a table to look inputs up in."""

import difflib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from jiim_xl.model.cost import Flags, Floats
from jiim_xl.model.inputs import ITEM
from jiim_xl.model.items import Items
from jiim_xl.model.problems import Caution, InputError, quoted
from jiim_xl.reading.kinds import Role
from jiim_xl.reading.tables.layout import column_letters, listed
from jiim_xl.reading.text.cells import Cell, as_text
from jiim_xl.reading.text.codes import located, positions_in
from jiim_xl.remedies import A_HEADER, remedy

ALL_ITEMS = "all items"


class Origin(NamedTuple):
    """Where an input came from."""

    header: str
    name: str
    conversion: str
    """In words; empty if the values are used as they stand."""


@dataclass(frozen=True)
class ItemTable:
    source: str
    """The file's name, and the sheet's."""
    items: Items
    labels: list[str]
    """Each item's code; empty if it has none."""
    rows: list[int]
    """Each item's row; in a block, where items stand side by side, its column."""
    is_block: bool = True
    columns: list[Origin] = field(default_factory=list)
    extra: list[tuple[str, list[Cell]]] = field(default_factory=list)
    """The header and cells of each column that is not used."""
    roles: dict[str, str] = field(default_factory=dict)
    """By header, the field that one of those gives. The likeliest of a field comes first."""
    notes: list[str] = field(default_factory=list)
    descriptions: list[str] = field(default_factory=list)
    suppliers: list[str] = field(default_factory=list)
    """One for each item, as are the descriptions; none at all if no column gives them."""
    shared: dict[str, str] = field(default_factory=dict)
    """Each input that was looked up by something other than the code: that column, or ALL_ITEMS."""
    for_all: dict[str, float] = field(default_factory=dict)
    """The values that a look-up gave to every item without its own."""
    currency: str = ""
    """The currency that most of its costs are in; empty if the file does not show one."""
    unread: dict[str, Flags] = field(default_factory=dict)
    """By input, the items whose cell could not be read."""
    locations: list[str] = field(default_factory=list)
    """One for each item, which with its code is its key; none at all if they are added up."""
    keys_used: set[str] = field(default_factory=set)
    """The headers by which anything was looked up."""

    @classmethod
    def of_codes(cls, source: str, codes: list[str]) -> "ItemTable":
        """Items that have no row of their own, and no inputs yet."""
        return cls(source, Items(len(codes), {}), codes, [0] * len(codes))

    @property
    def keys(self) -> list[str]:
        """What tells each item from the others: its code, and its location if it has one."""
        return [*map(located, self.labels, self.locations)] or self.labels

    def by_code(self, doubts: Iterable[tuple[str, Caution]]) -> list[tuple[int, Caution]]:
        """Doubts on codes as doubts on rows, at every location."""
        found: dict[str, list[Caution]] = {}
        for code, doubt in doubts:
            found.setdefault(code, []).append(doubt)
        return [(at, each) for at, code in enumerate(self.labels) for each in found.get(code, ())]

    def with_values(self, values: Mapping[str, Floats]) -> "ItemTable":
        """With these columns added to its items, or in place of theirs."""
        return replace(self, items=replace(self.items, values={**self.items.values, **values}))

    def with_rows(self, more: "ItemTable") -> "ItemTable":
        """With the codes and descriptions of `more` items, which have nothing else yet."""
        count, blank = more.items.count, np.full(more.items.count, np.nan)
        values = {name: np.append(column, blank) for name, column in self.items.values.items()}
        return replace(
            self,
            items=replace(self.items, count=self.items.count + count, values=values),
            labels=self.labels + more.labels,
            rows=self.rows + [0] * count,
            extra=[(header, cells + [None] * count) for header, cells in self.extra],
            descriptions=self.descriptions
            and self.descriptions + (more.descriptions or [""] * count),
            suppliers=self.suppliers and self.suppliers + [""] * count,
            locations=self.locations and self.locations + [""] * count,
            unread={name: np.pad(flags, (0, count)) for name, flags in self.unread.items()},
        )

    def noted(self, *notes: str) -> "ItemTable":
        return replace(self, notes=[*self.notes, *notes])

    def doubted(self, doubts: Iterable[tuple[int, Caution]]) -> "ItemTable":
        return replace(self, items=self.items.doubted(doubts))

    def without_doubts(self, is_settled: Callable[[int, Caution], object]) -> "ItemTable":
        """Without the doubts for which `is_settled(position, doubt)` holds."""
        return replace(self, items=self.items.without_doubts(is_settled))

    def for_codes(self, name: str, codes: Sequence[str]) -> Floats:
        """That input for each of these codes; NaN for a code that is not here."""
        return np.append(self.items.get(name), np.nan)[positions_in(self.labels, codes)]

    def headers(self) -> list[str]:
        return [origin.header for origin in self.columns] + [header for header, _ in self.extra]

    def header_of(self, name: str, otherwise: str = "") -> str:
        """That of the column which gives this input."""
        return next((origin.header for origin in self.columns if origin.name == name), otherwise)

    def texts(self, role: Role) -> list[str]:
        """The likeliest other column of that role; empty if there is none."""
        return next(iter(self.columns_of(role)), [])

    def columns_of(self, role: Role) -> list[list[str]]:
        cells = dict(self.extra)
        return [list(map(as_text, cells[h])) for h, own in self.roles.items() if own == role]

    def place(self, position: int) -> str:
        """Such as "row 14"; empty for an item that is alone in its block."""
        if not self.rows[position]:  # an item that only the history names
            return ""
        if not self.is_block:
            return f"row {self.rows[position]}"
        return f"column {column_letters(self.rows[position] - 1)}" if len(self.rows) > 1 else ""

    def where(self, position: int) -> str:
        """Such as "items.csv, row 14 (Bolt M8)"."""
        label = located(self.labels[position], self.locations[position] if self.locations else "")
        where = ", ".join(filter(None, (self.source, self.place(position))))
        return f"{where} ({quoted(label)[1:-1]})" if label else where

    def find(self, code: str) -> list[int]:
        """The position of the item that has this code, at each of its locations."""
        found = [at for at, label in enumerate(self.labels) if label == code.strip()]
        if len(found) > 1 and not self.locations:
            raise InputError(
                f"{self.source}: the code {quoted(code)} is in "
                f"{listed([self.place(at) for at in found])}. Give each a code of its own."
            )
        if not found:
            close = difflib.get_close_matches(code, self.labels[:10_000], n=1)
            advice = f"Did you mean {quoted(close[0])}?" if close else "Check the code."
            if not any(self.labels):
                advice = f"No column names the items; {remedy(A_HEADER, ITEM, 'name one with')}."
            raise InputError(f"{self.source}: no item has the code {quoted(code)}. {advice}")
        return found

    def take(self, positions: Sequence[int]) -> "ItemTable":
        places = np.array(positions, np.intp)
        return replace(
            self,
            items=self.items.take(places),
            labels=[self.labels[at] for at in positions],
            rows=[self.rows[at] for at in positions],
            extra=[(header, [cells[at] for at in positions]) for header, cells in self.extra],
            descriptions=[self.descriptions[at] for at in positions if self.descriptions],
            suppliers=[self.suppliers[at] for at in positions if self.suppliers],
            unread={name: flags[list(positions)] for name, flags in self.unread.items()},
            locations=[self.locations[at] for at in positions if self.locations],
        )
