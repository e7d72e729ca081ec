"""The commands that write a workbook, other than the report. Each imports only its own writer."""

import argparse
from collections.abc import Callable

from jiim_xl.cli.account import report_command, report_problems
from jiim_xl.cli.options import announce, check_output, load
from jiim_xl.cli.terminal import note, say
from jiim_xl.company.company import Company
from jiim_xl.company.loading import check_complete
from jiim_xl.demand.from_sales import NO_SALES
from jiim_xl.model.inputs import VENDOR_INPUTS, counted
from jiim_xl.model.problems import InputError
from jiim_xl.model.results import OK
from jiim_xl.model.solver import solve_items
from jiim_xl.model.stand_ins import lacking
from jiim_xl.remedies import worded

_NEEDS_ADDIN = "Its formulas need the add-in: jiim-xl install excel, or jiim-xl install libreoffice"


def template(options: argparse.Namespace) -> int:
    from jiim_xl.workbooks.template import write_template

    advice = "Type your item over the yellow cells of its Example sheet."
    return _write(write_template, options, advice, _NEEDS_ADDIN)


def planner(options: argparse.Namespace) -> int:
    from jiim_xl.workbooks.planner import write_planner

    advice = "Paste your own tables over its Items, Sales, Stock and Purchases sheets."
    return _write(write_planner, options, advice, _NEEDS_ADDIN)


def lambdas(options: argparse.Namespace) -> int:
    from jiim_xl.workbooks.lambdas import write_lambdas

    advice = "Copy its JIIM sheet into your workbook, then type =JIIM.OPTIMAL_Q(A2:B15) there."
    return _write(write_lambdas, options, advice)


def _write(write: Callable[..., None], options: argparse.Namespace, *advice: str) -> int:
    """Write a workbook that reads no sources, and say what to do with it."""
    check_output(options)
    write(options.output, force=options.force)
    announce(options)
    for line in advice:
        say(line)
    return 0


def calculator(options: argparse.Namespace) -> int:
    from jiim_xl.workbooks.calculator import write_calculator

    check_output(options)
    sources = (options.file, options.history, options.lookups, options.set, options.item)
    options.example |= not any(sources)
    company = load(options)
    if company.items.count != 1:
        raise InputError(
            f"{company.source} has {company.items.count:,} items, and a calculator holds one. "
            "Choose it with --item CODE."
        )
    solution = company.solve()
    if failure := report_problems(company, solution):
        return failure

    status = write_calculator(options.output, solution, item=company.labels[0], force=options.force)
    announce(options)
    if status != OK:
        say(f"It shows no best policy. {status}")
    return int(status != OK)


def prepare(options: argparse.Namespace) -> int:
    from jiim_xl.workbooks.prepared import write_prepared

    check_output(options)
    company = load(options, is_preparing=True)
    missing = write_prepared(company, options.output, force=options.force)
    announce(options)
    command = report_command(options.output)
    gaps = lacking(company.items)
    if any(gaps[name].any() for name in VENDOR_INPUTS):
        say("If you do not know the suppliers' costs, leave them blank and set buyer_only to yes.")
    if not missing and (why := _would_fail(company)):
        say(f"No cell is yellow, but not every item can be planned yet. {why}")
        note(f"Once that is mended, run: {command}")
        return 0
    first = f"Fill in its {counted(missing, 'yellow cell')}, and save it."
    then = worded(f" {'Then run' if missing else 'Run'}: {command}")
    say((first if missing else "Nothing is missing.") + then)
    return 0


def _would_fail(company: Company) -> str:
    """What would stop the report, or one of its items, that no cell in the workbook can mend."""
    try:
        check_complete(company)
    except InputError as error:
        return str(error)
    problems = (
        each for each in solve_items(company.items).problems.items() if each[1].code != NO_SALES
    )
    return next((f"{company.table.where(at)}: {why.message}" for at, why in problems), "")
