"""`jiim-xl solve` and `jiim-xl plan`: print each item's best policy, or what to do about it."""

import argparse
import io
import sys
from contextlib import nullcontext
from typing import TYPE_CHECKING

from jiim_xl.cli.account import report_problems
from jiim_xl.cli.options import load
from jiim_xl.cli.printing import write_csv, write_json, write_table
from jiim_xl.cli.terminal import note, progress
from jiim_xl.company.company import Company
from jiim_xl.model.inputs import WEEKS_A_YEAR
from jiim_xl.model.solver import Solution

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
