"""A formula's arguments as a request to solve, and recent answers that cells can share.

Under an input's own name, the reader takes any number but 0 unchanged. So a one-item range is read
once with 1 in place of each such number, and later rows only put their own numbers and code in.
"""

import math
import re
from collections import OrderedDict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import lru_cache
from threading import Lock
from typing import Any, TypeVar

import numpy as np

from jiim_xl.model.inputs import ITEM, PLAIN_INPUTS, fold, label_of
from jiim_xl.model.items import Items
from jiim_xl.model.problems import InputError
from jiim_xl.model.solver import Solution, solve_items
from jiim_xl.planning.what_ifs.improvement import improve_items
from jiim_xl.planning.what_ifs.negotiation import negotiate_items
from jiim_xl.reading.grid import is_omitted, one_cell
from jiim_xl.reading.items.listing import bad_codes
from jiim_xl.reading.items.ranges import Range, Request, read_pairs, read_request, split_range
from jiim_xl.reading.tables.totals import plain_totals
from jiim_xl.reading.text.cells import Cell, Rows, is_blank
from jiim_xl.reading.text.numbers import NotANumber, read_number

_NAMES = {fold(each): name for name in PLAIN_INPUTS for each in (label_of(name), name)}
_NAMES[ITEM] = ITEM
_READ_WITH_CARE = (ITEM, "buyer_only")
_STAND_IN: dict[type, Cell] = {float: 1.0, str: "A1"}

_Answer = TypeVar("_Answer")

# In items of about 500 bytes, of which each answer costs 20 more: 125 MB when full.
_CAPACITY = 250_000
_OVERHEAD = 20
_INPUTS_TO_AN_ITEM = 30  # breaks and quotes make an item count for more


def request_of(cells: Range, pairs: Sequence[object]) -> Request:
    """What a formula's range and pairs ask for, from the cache where that is safe."""
    return _like_an_earlier_one(cells, pairs) or read_request(cells, read_pairs(pairs))


def _like_an_earlier_one(cells: Range, pairs: Sequence[object]) -> Request | None:
    rows = cells.rows
    is_block = len(rows[0]) == 2 < len(rows)
    if not (is_block or len(rows) == 2 < len(rows[0])) or len(pairs) % 2:
        return None
    labels, values = zip(*rows, strict=True) if is_block else rows
    labels, given = (*labels, *pairs[::2]), (*values, *pairs[1::2])
    if set(map(type, labels)) != {str} or not (names := _own_names(labels)):
        return None
    pattern: list[Cell] = []
    numbers: dict[str, float] = {}
    code: Cell = None
    for name, value in zip(names, given, strict=True):
        if name == ITEM and type(value) is str and not is_blank(value):
            code = value
            if bad_codes([code]) or plain_totals([code]):
                return None
        elif (
            name not in _READ_WITH_CARE and type(value) is float and value and math.isfinite(value)
        ):
            numbers[name] = value
        elif value is None or (type(value) is float and value in (0, 1)):
            pattern.append(value)
            continue
        else:
            return None
        pattern.append(_STAND_IN[type(value)])
    read = _read(labels, tuple(pattern), len(values), is_block, cells.is_block)
    if read is None:
        return None
    known = dict(zip(numbers, np.array([*numbers.values()])[:, np.newaxis], strict=True))
    items = replace(read.items, values={**read.items.values, **known})
    return replace(read, items=items, labels=read.labels if code is None else [code])


@lru_cache(maxsize=64)
def _own_names(labels: tuple[str, ...]) -> list[str] | None:
    """The input that each label names; None if any is not an input's own name, or repeats one."""
    names = [_NAMES.get(fold(label), "") for label in labels]
    is_plain = all(re.sub("[-_ ]", "", label).isalpha() for label in labels)
    return names if is_plain and all(names) and len(set(names)) == len(names) else None


@lru_cache(maxsize=256)
def _read(
    labels: tuple[str, ...],
    pattern: tuple[Cell, ...],
    count: int,
    is_block: bool,
    stated: bool | None,
) -> Request | None:
    """The reader's request for these cells, if it takes each as it stands and doubts nothing."""
    both = [[label, value] for label, value in zip(labels, pattern, strict=True)]
    rows: Rows = both[:count] if is_block else [list(labels[:count]), list(pattern[:count])]
    pairs = [cell for pair in both[count:] for cell in pair]
    request = read_request(Range(rows, stated), read_pairs(pairs))
    items = request.items
    if items.count != 1 or items.problems or items.doubts:
        return None
    names = _own_names(labels) or []
    kept = (
        items.get(name)[0] == 1
        for name, cell in zip(names, pattern, strict=True)
        if cell == 1 and name != ITEM
    )
    return request if all(kept) else None


def split(
    arguments: Sequence[object], *required: str, optional: str | None = None
) -> tuple[Request, list[object]]:
    """The request, and the function's own arguments by the names given; None for one left out."""
    cells, rest = split_range(arguments)
    if len(rest) < len(required):
        raise InputError(f"{required[len(rest)]} is missing. Give it after the inputs.")
    own, rest = list(rest[: len(required)]), rest[len(required) :]
    if optional:
        # Pairs come in twos, so an odd one out is the optional argument.
        given = len(rest) % 2
        own.append(rest[0] if given and not is_omitted(rest[0]) else None)
        rest = rest[given:]
    return request_of(cells, rest), own


def number(cell: Cell, name: str) -> float:
    """A cell as a number, NaN for a blank. An error names the argument."""
    try:
        return read_number(cell)
    except NotANumber as error:
        raise InputError(f"{name} {error}") from error


def setting(argument: object, name: str) -> float | None:
    """An optional argument that is one number; None if it is blank or left out."""
    value = number(one_cell(argument, name), name)
    return None if math.isnan(value) else value


class _Recent:
    """Forgets the least recently used answers first, by their size rather than their number."""

    def __init__(self) -> None:
        self._answers: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._size = 0
        self._lock = Lock()

    def __call__(
        self, compute: Callable[..., _Answer], items: Items, *settings: Hashable
    ) -> _Answer:
        """`compute(items, *settings)`. Its answer is shared, so must not be changed."""
        values = tuple((name, items.values[name].tobytes()) for name in sorted(items.values))
        found = tuple(items.problems.items()), tuple(items.doubts.items()), items.tentative
        key = compute, items.count, values, found, settings
        with self._lock:
            if key in self._answers:
                self._answers.move_to_end(key)
                known: _Answer = self._answers[key][0]
                return known
        answer = compute(items, *settings)
        size = items.count * (1 + len(values) // _INPUTS_TO_AN_ITEM) + _OVERHEAD
        with self._lock:
            self._size += size * (key not in self._answers)
            self._answers[key] = answer, size
            while self._size > _CAPACITY and len(self._answers) > 1:
                self._size -= self._answers.popitem(last=False)[1][1]
        return answer


remembered = _Recent()


def solved(items: Items) -> Solution:
    return remembered(solve_items, items)


def improved(items: Items) -> Solution:
    return remembered(improve_items, items)


def negotiated(items: Items) -> Solution:
    return remembered(_negotiate, items)


def _negotiate(items: Items) -> Solution:
    return negotiate_items(solved(items))
