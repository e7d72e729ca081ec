"""`jiim-xl solve` and `jiim-xl plan`: print each item's best policy, or what to do about it."""

import argparse
import io
import sys
from contextlib import nullcontext
from typing import TYPE_CHECKING

from jiim_xl.cli.account import report_problems
from jiim_xl.cli.options import load, solve_with_progress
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
    solution = solve_with_progress(company)
    write_results(company.labels, solution, options.format)
    return report_problems(company, solution)


def write_results(labels: list[str], solution: Solution, form: str) -> None:
    out = sys.stdout
    if isinstance(out, io.TextIOWrapper) and form == "csv":
        out.reconfigure(encoding="utf-8")  # whatever the locale, so that no code is altered
    # On a terminal the rows show their own progress, and a bar would be drawn among them.
    count = len(labels)
    with nullcontext(lambda _: None) if out.isatty() else progress("Writing", count) as advance:
        _WRITERS[form](labels, solution, out, advance)
    out.flush()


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


def plan(options: argparse.Namespace) -> int:
    company = load(options)
    answered = plan_with_progress(company).answered
    write_results(company.labels, answered, options.format)
    return report_problems(company, answered)
