"""The policies as CSV or JSON, for other programs: every result, in full precision."""

import csv
import json
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from jiim_xl.cli.terminal import harmless
from jiim_xl.model.inputs import ITEM
from jiim_xl.model.solver import Solution

_BATCH = 4096
_COUNTS = ("shipments", "order_quantity", "production_lot")
_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")

Progress = Callable[[int], object]


def write_csv(labels: Sequence[str], solution: Solution, out: TextIO, advance: Progress) -> None:
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow([ITEM, *solution.results])
    for codes, columns in _batches(labels, solution):
        writer.writerows(zip(map(_inert, codes), *columns, strict=True))
        advance(len(codes))


def write_json(labels: Sequence[str], solution: Solution, out: TextIO, advance: Progress) -> None:
    """One item to a line, so that no list of a million objects is ever held."""
    keys = [ITEM, *solution.results]
    opening = "[\n"
    for codes, columns in _batches(labels, solution):
        rows = zip((code or None for code in codes), *columns, strict=True)
        out.write(opening + ",\n".join(json.dumps(dict(zip(keys, r, strict=True))) for r in rows))
        opening = ",\n"
        advance(len(codes))
    out.write("\n]\n")


def _inert(text: str) -> str:
    """Text that a spreadsheet opening the CSV will not take for a formula."""
    text = harmless(text)
    return "'" + text if text.lstrip().startswith(_FORMULA_STARTS) else text


def _batches(
    labels: Sequence[str], solution: Solution
) -> Iterator[tuple[Sequence[str], list[list[object]]]]:
    results = solution.results.items()
    for start in range(0, len(labels), _BATCH):
        batch = slice(start, start + _BATCH)
        yield labels[batch], [_plain(name, column[batch]) for name, column in results]


def _plain(name: str, column: NDArray[Any]) -> list[object]:
    """Python's own values: None where there is none, and a whole count as an integer."""
    values = column.astype(object)
    if column.dtype.kind == "f":
        values[~np.isfinite(column)] = None
        if name in _COUNTS:
            whole = (column == np.floor(column)) & (column < 2**53)
            values[whole] = column[whole].astype(np.int64)
    return list(values.tolist())
