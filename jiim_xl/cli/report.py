"""`jiim-xl report`: write the report workbook."""

import argparse

from jiim_xl.cli.output import add_output_arguments, announce, check_output
from jiim_xl.cli.source import add_source_arguments, load, report_problems, solve_with_progress
from jiim_xl.cli.terminal import progress

_EXAMPLES = """\
examples:
  jiim-xl report items.xlsx -o review.xlsx
  jiim-xl report items.csv --item 00731 -o bracket.xlsx
  jiim-xl report export.csv --map "Usage=demand per month" --set interest_rate=8%

exit status: 0 all solved, 1 some items could not be, 2 none could"""


def register(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = commands.add_parser(
        "report",
        help="write a report workbook on a catalogue or on one item",
        description="Write a report that needs no add-in to read: a summary and tables for a\n"
        "catalogue, or charts and sensitivities for one item.",
        epilog=_EXAMPLES,
    )
    add_source_arguments(parser)
    add_output_arguments(parser, "jiim-report.xlsx")
    parser.set_defaults(run=_run)


def _run(options: argparse.Namespace) -> int:
    from jiim_xl.workbooks.report import build_report

    check_output(options)
    catalogue = load(options)
    solution = solve_with_progress(catalogue)
    with progress("Writing the sheets") as advance:
        build_report(catalogue, solution, advance).save(options.output, force=options.force)
    announce(options)
    return report_problems(catalogue, solution)
