"""`jiim-xl solve` and `plan`: their results as CSV or JSON for programs, or a table for people."""

import argparse
import io
import json
import math
import re
import sys
import textwrap
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from functools import lru_cache
from typing import TYPE_CHECKING, Any, TextIO

import numpy as np
from numpy.typing import NDArray

from jiim_xl.cli.account import report_problems
from jiim_xl.cli.options import load
from jiim_xl.cli.terminal import harmless, note, progress
from jiim_xl.company.company import Company
from jiim_xl.demand.from_sales import HISTORY_RESULTS, TODAYS_HISTORY_RESULTS
from jiim_xl.model.inputs import INPUTS, ITEM, WEEKS_A_YEAR
from jiim_xl.model.results import OK, RESULTS, TERMS_RESULTS, TEXT_RESULTS
from jiim_xl.model.solver import Progress, Solution
from jiim_xl.planning.plan import PLAN_RESULTS

_BATCH = 4096
_NEEDS_QUOTES = re.compile('[,;"]')
COUNTS = (
    "shipments",
    "order_quantity",
    "production_lot",
    "agreed_order_quantity",
    "agreed_shipments",
)
_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")

_HEADLINES = (
    *("shipments", "order_quantity", "lead_time", "reorder_point"),
    *("pvc", "annual_cost", "annual_saving"),
)
_FROM_A_HISTORY = ("demand", "advised_reorder_point", "replayed_service_level")
_MEANINGS = RESULTS | HISTORY_RESULTS | TODAYS_HISTORY_RESULTS
_PLAN_HEADLINES = (
    *("forecast_demand", "order_quantity", "reorder_point", "lead_time", "annual_saving"),
    "order_now",
)
_ESTIMATES = ("forecast_demand", "annual_saving", "best_supplier_saving")
_UNITS = (
    *("reorder_point", "current_order_quantity", "on_hand", "on_order", "owed"),
    *("order_now", "excess_units"),
)
_WIDEST_CODE = 40
_PAGE_WIDTH = 100


def write_csv(labels: Sequence[str], solution: Solution, out: TextIO, advance: Progress) -> None:
    out.write(",".join([ITEM, *solution.results]) + "\n")
    are_texts = [True, *(column.dtype == object for column in solution.results.values())]
    for codes, columns in _batches(labels, solution):
        fields = [
            map(text_field, column) if is_text else _number_fields(column)
            for is_text, column in zip(are_texts, [codes, *columns], strict=True)
        ]
        out.write("\n".join(map(",".join, zip(*fields, strict=True))) + "\n")
        advance(len(codes))


def write_json(labels: Sequence[str], solution: Solution, out: TextIO, advance: Progress) -> None:
    """Write one item to a line, so that no list of a million objects is ever held."""
    keys = [ITEM, *solution.results]
    opening = "[\n"
    for codes, columns in _batches(labels, solution):
        rows = zip((code or None for code in codes), *columns, strict=True)
        out.write(opening + ",\n".join(json.dumps(dict(zip(keys, r, strict=True))) for r in rows))
        opening = ",\n"
        advance(len(codes))
    out.write("\n]\n")


@lru_cache(maxsize=256)
def text_field(text: str) -> str:
    """Text that a spreadsheet opening the CSV will not take for a formula."""
    text = harmless(text)
    if text.lstrip().startswith(_FORMULA_STARTS):
        text = "'" + text
    # The csv module would leave a semicolon bare, and half of Europe splits the cell there.
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _number_fields(numbers: Sequence[object]) -> list[str]:
    return ["" if number is None else repr(number) for number in numbers]


def _batches(
    labels: Sequence[str], solution: Solution
) -> Iterator[tuple[Sequence[str], list[list[Any]]]]:
    results = solution.results.items()
    for start in range(0, len(labels), _BATCH):
        batch = slice(start, start + _BATCH)
        yield labels[batch], [_plain(name, column[batch]) for name, column in results]


def _plain(name: str, column: NDArray[Any]) -> list[object]:
    """Python's own values: None where there is none, and a whole count as an integer."""
    values = column.astype(object)
    if column.dtype.kind == "f":
        values[~np.isfinite(column)] = None
        if name in COUNTS:
            whole = (column == np.floor(column)) & (column < 2**53)
            values[whole] = column[whole].astype(np.int64)
    return list(values.tolist())


def write_table(labels: Sequence[str], solution: Solution, out: TextIO, advance: Progress) -> None:
    if len(labels) == 1:
        _write_one(labels[0], solution, out)
    else:
        _write_many(labels, solution, out, advance)


def _write_one(label: str, solution: Solution, out: TextIO) -> None:
    results = {name: column[0] for name, column in solution.results.items()}
    lines = [(ITEM, harmless(label))] if label else []
    is_plan = "action" in results
    meanings, optional = (PLAN_RESULTS, results) if is_plan else (_MEANINGS, TERMS_RESULTS)
    texts = {name: value for name, value in results.items() if isinstance(value, str)}
    lines += [
        (name, harmless(text)) for name, text in texts.items() if text and name not in TEXT_RESULTS
    ]
    if results["status"] == OK:
        figures = {
            name: _figure(name, value, is_plan=is_plan)
            for name, value in results.items()
            if name not in texts and not (name in optional and math.isnan(value))
        }
        width = max(map(len, figures.values()), default=0)
        lines += [(n, f"{text:>{width}}  {meanings.get(n, '')}") for n, text in figures.items()]
    lines.append(("status", results["status"]))
    lines += [("caution", harmless(caution.text)) for caution in solution.cautions[0]]
    indent = max(len(name) for name, _ in lines) + 2
    for name, text in lines:
        out.write(_hanging(name.ljust(indent), text))


def _write_many(labels: Sequence[str], solution: Solution, out: TextIO, advance: Progress) -> None:
    results, is_plan = solution.results, "action" in solution.results
    footnotes: dict[str, int] = {}
    # Items without codes are counted instead.
    codes = list(map(harmless, labels) if any(labels) else map(str, range(1, len(labels) + 1)))
    code_width = min(max(len(ITEM), *map(_columns, codes)), _WIDEST_CODE)
    widths = {name: _width(name, solution) for name in _headlines(solution)}

    def write(code: str, figures: Sequence[str], status: str) -> None:
        padded = map(str.rjust, figures, widths.values())
        out.write("  ".join((code + " " * (code_width - _columns(code)), *padded, status)) + "\n")

    last = results["status"]
    if is_plan:
        last = np.where(last == OK, results["action"] + ": " + results["reason"], last)
    write(ITEM, list(widths), "action" if is_plan else "status")
    for at, code in enumerate(codes):
        figures = [_figure(name, float(results[name][at]), is_plan=is_plan) for name in widths]
        numbers = [footnotes.setdefault(c.text, len(footnotes) + 1) for c in solution.cautions[at]]
        write(code, figures, last[at] + "".join(f" [{n}]" for n in numbers))
        advance(1)
    for text, number in footnotes.items():
        out.write("\n" * (number == 1) + _hanging(f"[{number}] ", harmless(text)))


def _headlines(solution: Solution) -> list[str]:
    """As many of the main results as fit a line. CSV and JSON have them all."""
    results = solution.results
    if "action" in results:
        given = (name for name in _PLAN_HEADLINES if name in results)
        return [name for name in given if not np.isnan(results[name]).all()]
    names = list(_HEADLINES)
    if "unit_price" in results:
        names.append("buyer_annual_saving")  # a joint saving does not say who gains
    if any(INPUTS[name].family == "break_price" for name in solution.items.values):
        names.append("unit_price")
    names += _FROM_A_HISTORY
    names = [name for name in names if name in results]
    if not set(names) <= set(_HEADLINES):
        names.remove("pvc")
    if (solution.items.get("buyer_only") == 1).all():
        names = [name for name in names if name not in ("shipments", "buyer_annual_saving")]
    return names


def _figure(name: str, value: float, *, is_plan: bool = False) -> str:
    """A result for reading. A plan's quantities are whole units, and its forecast is rough."""
    if math.isnan(value):
        return "-"
    if name.endswith(("fill_rate", "service_level")):
        return f"{value:.2%}"
    if name == "unit_price":
        return f"{value:,.6f}".rstrip("0").ljust(len(f"{value:,.2f}"), "0")
    if 0 < abs(value) < 0.1:
        return f"{value:.2g}"
    if is_plan and name in _ESTIMATES and abs(value) >= 10:
        return f"{value:,.0f}"
    if name in COUNTS or (is_plan and name in _UNITS):
        return f"{value:,.3f}".rstrip("0").rstrip(".")
    return f"{value:,.2f}"


def _width(name: str, solution: Solution) -> int:
    column = solution.results[name]
    extremes = np.fmin.reduce(column), np.fmax.reduce(column)
    is_plan = "action" in solution.results
    return max(len(name), *(len(_figure(name, each, is_plan=is_plan)) for each in extremes))


def _columns(text: str) -> int:
    """How wide a terminal draws the text: twice for a Chinese character, none for an accent."""
    if text.isascii():
        return len(text)
    drawn = [c for c in text if not unicodedata.combining(c)]
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in drawn)


def _hanging(start: str, text: str) -> str:
    indent = " " * len(start)
    return textwrap.fill(text, _PAGE_WIDTH, initial_indent=start, subsequent_indent=indent) + "\n"


_WRITERS = {"table": write_table, "csv": write_csv, "json": write_json}

if TYPE_CHECKING:
    from jiim_xl.planning.plan import Plan


def solve(options: argparse.Namespace) -> int:
    company = load(options)
    with progress("Solving", company.items.count) as advance:
        solution = company.solve(advance)
    return _print(company, solution, options.format)


def plan(options: argparse.Namespace) -> int:
    company = load(options)
    return _print(company, plan_with_progress(company).answered, options.format)


def _print(company: Company, solution: Solution, form: str) -> int:
    out, labels = sys.stdout, company.labels
    if isinstance(out, io.TextIOWrapper) and form == "csv":
        out.reconfigure(encoding="utf-8")  # whatever the locale, so that no code is altered
    # On a terminal the rows show their own progress, and a bar would be drawn among them.
    count = len(labels)
    with nullcontext(lambda _: None) if out.isatty() else progress("Writing", count) as advance:
        _WRITERS[form](labels, solution, out, advance)
    out.flush()
    return report_problems(company, solution)


def plan_with_progress(company: Company) -> "Plan":
    from jiim_xl.planning.plan import make_plan

    if company.history:
        calendar = company.history.calendar
        if calendar.periods < calendar.periods_in(WEEKS_A_YEAR):
            note("The sales cover under a year, so the forecast cannot allow for seasons.")
    with progress("Planning", company.items.count) as advance:
        plan = make_plan(company, advance)
    for text in plan.notes:
        note(text)
    return plan
