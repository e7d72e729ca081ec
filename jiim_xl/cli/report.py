"""`jiim-xl report`: write the report workbook, its uploads, or a proposal to a supplier."""

import argparse
import math
from pathlib import Path

import numpy as np

from jiim_xl.cli.account import REPORT, report_problems
from jiim_xl.cli.options import announce, check_output, load, sources_of
from jiim_xl.cli.results import plan_with_progress, text_field
from jiim_xl.cli.terminal import progress, say
from jiim_xl.model.problems import InputError
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.report import build_report
from jiim_xl.workbooks.report.instructions import action_columns, order_columns
from jiim_xl.workbooks.report.long_table import LongColumn, add_table, is_numeric
from jiim_xl.workbooks.report.proposal import build_proposal, of_supplier
from jiim_xl.workbooks.report.review import Review, how_many
from jiim_xl.workbooks.report.summary import headlines, remarks
from jiim_xl.writing import check_target, replacing

_PROPOSAL = "jiim-proposal.xlsx"


def report(options: argparse.Namespace) -> int:

    is_proposal = options.supplier is not None
    # With one default name, the report could be sent to a supplier by mistake.
    options.output = options.output or Path(_PROPOSAL if is_proposal else REPORT)
    check_output(options)
    _check_uploads(options)
    company = load(options)
    if options.orders and company.stock is None:
        raise InputError(
            "--orders needs the stock on hand, which no table gives. Add --stock FILE."
        )
    if is_proposal:
        company = of_supplier(company, options.supplier)
    plan = plan_with_progress(company)
    with progress("Backtesting", unit="months") as advance:
        review = Review(plan, advance)
        if not is_proposal:
            _ = review.backtest
    with progress("Writing the sheets", unit="rows") as advance:
        book = build_proposal(review) if is_proposal else build_report(review, advance)
        book.save(options.output, force=options.force)
    announce(options)
    if options.actions:
        columns = action_columns(review, for_csv=options.actions.suffix.lower() == ".csv")
        _write_upload("Actions", columns, options.actions, force=options.force)
    if options.orders and plan.orders:
        columns = order_columns(review, plan.orders)
        _write_upload("Orders", columns, options.orders, force=options.force)
    if is_proposal and (unfit := review.solved & ~review.gains.deal_fit).any():
        say(f"No agreement is proposed for {how_many(unfit)} with a doubtful input.")
    elif not is_proposal and company.items.count > 1:
        say(" ".join(map(str, headlines(review))))
        for text, _ in remarks(review):
            say(text)
    return report_problems(company, plan.answered)


def _check_uploads(options: argparse.Namespace) -> None:
    targets = {flag: vars(options)[flag] for flag in ("actions", "orders") if vars(options)[flag]}
    if len({target.resolve() for target in targets.values()}) < len(targets):
        raise InputError("--actions and --orders name the same file. Give each its own.")
    for flag, target in targets.items():
        if target.suffix.lower() not in (".csv", ".xlsx"):
            raise InputError(f"{target} must end in .csv or .xlsx, which is what --{flag} writes.")
        if target.resolve() == options.output.resolve():
            raise InputError(f"--{flag} and the report name the same file. Give each its own.")
        check_target(target, force=options.force, sources=sources_of(options).paths())


def _write_upload(title: str, columns: list[LongColumn], target: Path, *, force: bool) -> None:

    if target.suffix.lower() == ".xlsx":
        book = Book(title, live=False)
        # The name marks it as ours, so that in a folder it is not read as an export.
        book.names["jiim_upload"] = add_table(book, title, None, columns, lambda _: None)
        book.save(target, force=force)
        say(f"Wrote {target}")
        return
    fields = [
        map(_number_field, np.asarray(cells).tolist())
        if is_numeric(cells)
        else (text_field(str(cell or "")) for cell in cells)
        for _, cells, *_ in columns
    ]
    with (
        replacing(target, force=force) as temporary,
        temporary.open("w", encoding="utf-8", newline="") as out,
    ):
        out.write(",".join(column.header for column in columns) + "\r\n")
        out.writelines(",".join(row) + "\r\n" for row in zip(*fields, strict=True))
    say(f"Wrote {target}")


def _number_field(number: float) -> str:
    """With no exponent and no ".0", which an ERP may refuse."""
    return np.format_float_positional(number, trim="-") if math.isfinite(number) else ""
