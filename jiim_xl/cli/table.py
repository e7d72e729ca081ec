"""The policies laid out for a person at a terminal."""

import math
import textwrap
import unicodedata
from collections.abc import Sequence
from typing import TextIO

import numpy as np

from jiim_xl.cli.formats import COUNTS
from jiim_xl.cli.terminal import harmless
from jiim_xl.model.cautions import CAUTIONS
from jiim_xl.model.inputs import ITEM
from jiim_xl.model.results import OK, POLICY_RESULTS, SAVING_RESULTS
from jiim_xl.model.solver import Progress, Solution

_HEADLINES = (
    *("shipments", "order_quantity", "lead_time", "reorder_point"),
    *("pvc", "annual_cost", "annual_saving"),
)
_WIDEST_CODE = 40
_PAGE_WIDTH = 100


def write_table(labels: Sequence[str], solution: Solution, out: TextIO, advance: Progress) -> None:
    if len(labels) == 1:
        _write_one(labels[0], solution, out)
    else:
        _write_many(labels, solution, out, advance)


def _write_one(label: str, solution: Solution, out: TextIO) -> None:
    results = {name: column[0] for name, column in solution.results.items()}
    lines = [(ITEM, harmless(label))] if label else []
    if results["status"] == OK:
        meanings = POLICY_RESULTS | SAVING_RESULTS
        figures = {name: _figure(name, results[name]) for name in meanings if name in results}
        width = max(map(len, figures.values()))
        lines += [(name, f"{text:>{width}}  {meanings[name]}") for name, text in figures.items()]
    lines.append(("status", results["status"]))
    lines += [("caution", text) for text in CAUTIONS.values() if text in results["cautions"]]
    indent = max(len(name) for name, _ in lines) + 2
    for name, text in lines:
        out.write(_hanging(name.ljust(indent), text))


def _write_many(labels: Sequence[str], solution: Solution, out: TextIO, advance: Progress) -> None:
    results = solution.results
    combinations = set(results["cautions"])
    cautions = [text for text in CAUTIONS.values() if any(text in c for c in combinations)]
    marks = {
        combination: "".join(f" [{n}]" for n, text in enumerate(cautions, 1) if text in combination)
        for combination in combinations
    }
    # Items without codes are counted instead.
    codes = list(map(harmless, labels) if any(labels) else map(str, range(1, len(labels) + 1)))
    code_width = min(max(len(ITEM), *map(_columns, codes)), _WIDEST_CODE)
    widths = {name: _width(name, solution) for name in _HEADLINES if name in results}

    def write(code: str, figures: Sequence[str], status: str) -> None:
        padded = map(str.rjust, figures, widths.values())
        out.write("  ".join((code + " " * (code_width - _columns(code)), *padded, status)) + "\n")

    write(ITEM, list(widths), "status")
    for at, code in enumerate(codes):
        figures = [_figure(name, float(results[name][at])) for name in widths]
        write(code, figures, results["status"][at] + marks[results["cautions"][at]])
        advance(1)
    for number, text in enumerate(cautions, 1):
        out.write("\n" * (number == 1) + _hanging(f"[{number}] ", text))


def _figure(name: str, value: float) -> str:
    if math.isnan(value):
        return "-"
    if 0 < abs(value) < 0.1:
        return f"{value:.2g}"
    if name in COUNTS:
        return f"{value:,.3f}".rstrip("0").rstrip(".")
    return f"{value:,.2f}"


def _width(name: str, solution: Solution) -> int:
    column = solution.results[name]
    extremes = np.fmin.reduce(column), np.fmax.reduce(column)
    return max(len(name), *(len(_figure(name, value)) for value in extremes))


def _columns(text: str) -> int:
    """How wide a terminal draws the text: twice for a Chinese character, none for an accent."""
    if text.isascii():
        return len(text)
    drawn = [c for c in text if not unicodedata.combining(c)]
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in drawn)


def _hanging(start: str, text: str) -> str:
    indent = " " * len(start)
    return textwrap.fill(text, _PAGE_WIDTH, initial_indent=start, subsequent_indent=indent) + "\n"
