"""A ledger's long columns, held as their few different cells."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import count
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from jiim_xl.model.cost import Flags, Positions
from jiim_xl.reading.text.cells import Cell, as_text
from jiim_xl.reading.text.codes import plain_key
from jiim_xl.reading.text.dates import TIME_OF_DAY

_ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d")


class Distinct:
    """A long column of few different cells, each of which is then read only once."""

    def __init__(self) -> None:
        self._numbers: dict[object, int] = defaultdict(count().__next__)
        self._batches: list[NDArray[Any]] = []
        self._texts: list[str] = []

    @classmethod
    def of(cls, cells: Sequence[object], which: Positions) -> "Distinct":
        """A column whose lines are these `cells`, by their positions."""
        column = cls()
        column.add(cells)
        column._batches = [column.which[which]]
        return column

    @classmethod
    def joined(cls, columns: Sequence["Distinct"]) -> "Distinct":
        """The columns' lines, one column after another."""
        starts = np.cumsum([0, *map(len, columns)])
        which = [start + column.which for start, column in zip(starts, columns, strict=False)]
        return cls.of([cell for column in columns for cell in column.cells], np.concatenate(which))

    def add(self, cells: Sequence[object]) -> None:
        numbers = map(self._numbers.__getitem__, cells)
        self._batches.append(np.fromiter(numbers, np.int32, len(cells)))

    def __len__(self) -> int:
        return len(self._numbers)

    @property
    def cells(self) -> list[Any]:
        return list(self._numbers)

    @property
    def which(self) -> Positions:
        """Each line's position in `cells`."""
        if len(self._batches) > 1:
            self._batches = [np.concatenate(self._batches)]
        return self._batches[0]

    @property
    def texts(self) -> list[str]:
        if len(self._texts) < len(self):
            self._texts = list(map(as_text, self.cells))
        return self._texts.copy()

    @property
    def alike(self) -> Positions:
        """Each line as a number, the same for texts that differ only in case or spaces."""
        return np.unique(list(map(plain_key, self.texts)), return_inverse=True)[1][self.which]

    def where(self, holds: Callable[[str], object]) -> Flags:
        """The lines whose text passes a test."""
        found: Flags = np.fromiter(map(bool, map(holds, self.texts)), bool)[self.which]
        return found


def as_codes(cells: Sequence[Cell]) -> Sequence[str]:
    return cast("Sequence[str]", cells) if _all_text(cells) else list(map(as_text, cells))


def without_times(cells: Sequence[Cell]) -> Sequence[Cell]:
    """The dates without their times of day, which would make nearly every cell a different one."""
    if not _all_text(cells) or ":" not in (joined := "\n".join(cast("Sequence[str]", cells))):
        return cells
    if _ISO_DAY.match(joined):
        days = [cell[:10] for cell in cast("Sequence[str]", cells)]
        if all(map(_ISO_DAY.match, set(days))):
            return days
    days = TIME_OF_DAY.sub("", joined).split("\n")
    return days if len(days) == len(cells) else cells


def _all_text(cells: Sequence[Cell]) -> bool:
    return set(map(type, cells)) == {str}


def varies_within(groups: Distinct, values: Distinct, among: Flags) -> Flags:
    """The lines of each group that has more than one value, blanks and case aside."""
    among = among & values.where(plain_key)
    pairs = np.unique(groups.which[among].astype(np.intp) * len(values) + values.alike[among])
    varies: Flags = np.bincount(pairs // len(values), minlength=len(groups)) > 1
    return varies[groups.which]


def usual_within(groups: Distinct, values: Distinct) -> list[str]:
    """Each group's commonest text, and so not a stray remark such as "damaged"."""
    texts, filled = values.texts, values.where(bool)
    pairs = groups.which[filled].astype(np.intp) * len(values) + values.which[filled]
    pairs, counts = np.unique(pairs, return_counts=True)
    usual = [""] * len(groups)
    for pair in pairs[::-1][np.argsort(counts[::-1], kind="stable")].tolist():
        usual[pair // len(values)] = texts[pair % len(values)]
    return usual


def groups(*keys: NDArray[Any]) -> Positions:
    """A number for each distinct row of the keys, rising with the first key, then the second."""
    order = np.lexsort(keys[::-1])
    starts, numbers = np.zeros(len(order), bool), np.empty(len(order), np.intp)
    for key in (key[order] for key in keys):
        starts[1:] |= (key[1:] != key[:-1]) & (key[:-1] == key[:-1])  # NaNs come last, as one
    numbers[order] = starts.cumsum()
    return numbers


def first_alike(*keys: NDArray[Any]) -> Positions:
    """For each row, the first that agrees with it in every key."""
    numbers = groups(*keys)
    return np.unique(numbers, return_index=True)[1][numbers]


def largest(group: Positions, values: NDArray[Any]) -> NDArray[Any]:
    """For each row, the largest value in its group. NaN counts only if the group has no other."""
    found = np.empty(group.max(initial=0) + 1, values.dtype)
    found[group] = values
    np.fmax.at(found, group, values)
    return found[group]
