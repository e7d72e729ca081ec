"""The sheets for reference: the model's own tables, the costs, and what the report assumes."""

from collections import Counter
from dataclasses import replace
from datetime import datetime, time

import numpy as np

from jiim_xl._version import __version__
from jiim_xl.company.company import Company
from jiim_xl.company.item_table import ALL_ITEMS
from jiim_xl.demand.from_sales import FROM_SALES, NO_SALES
from jiim_xl.model.inputs import INPUTS, ITEM
from jiim_xl.model.items import Items
from jiim_xl.model.problems import shown
from jiim_xl.model.results import COMPONENTS, TEXT_RESULTS
from jiim_xl.model.solver import Progress, Solution
from jiim_xl.planning.what_ifs.negotiation import negotiate_items
from jiim_xl.planning.what_ifs.sensitivity import USUAL_CHANGE, swings
from jiim_xl.reading.kinds import Role
from jiim_xl.reading.text.cells import Cell, Percent
from jiim_xl.storage.hidden_values import CARRIED, DOUBTS_HEADER, NOT_READ, doubts_as_text
from jiim_xl.workbooks import styles
from jiim_xl.workbooks.blocks import Block, Column, Table, labelled
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.pages.best_policy import CHART_ROWS, PARTIES, TOTALS, draw_costs
from jiim_xl.workbooks.pages.sensitivities import draw_tornado
from jiim_xl.workbooks.report.long_table import LongColumn, add_table, figures
from jiim_xl.workbooks.report.review import Review, how_many, total
from jiim_xl.workbooks.report.sales_charts import add_replay

_ASSUMPTIONS = (
    "Each item is planned on its own, but for order days, a stock budget or a line fill rate.",
    "Without a sales history, demand is steady and normally distributed.",
    "Safety stock guards against shortages, which have no cost of their own.",
    "Costs leave out the purchases. Each party's saving includes any change in them.",
    "The buyer's orders within one production run are not discounted against each other.",
    "A run that goes out of control makes only defects until it ends.",
)
_WITH_RECORDS = "Hidden sheets hold the sales and purchases, so that this file can be read again."


def add_reference(book: Book, review: Review, on_progress: Progress) -> None:
    company, solution, table = review.company, review.solution, review.company.table
    item = [LongColumn(ITEM, company.labels)]
    located = [LongColumn(Role.LOCATION.value, table.locations)] * bool(table.locations)
    place = figures("source column" if table.is_block else "source row", np.array(table.rows), "0")
    add_replay(book, review)
    lead = (
        "The best policy for each item, unrounded and in the order of the source. Lead times are "
        "in weeks. The status says why an item has no figures."
        + " These use average past sales, as jiim-xl solve does. The Actions sheet uses the "
        "forecast, so its figures differ." * bool(company.history)
    )
    extra = [_carried(*each) for each in table.extra[len(located) :]]  # the location comes first
    add_table(
        book, "Policies", lead, [*item, *located, place, *_results(solution, extra)], on_progress
    )
    lead = "Items with no answer, then items with a caution."
    add_table(book, "Problems", lead, _problems(review, place), on_progress)
    if (review.gains.split.joint_gain > 0).any():
        lead = (
            "What each party would do alone, what cooperation saves a year, and the rebates per "
            "unit, from vendor to buyer, that leave both no worse off. They are for the unrounded "
            "policies on the Policies sheet, so differ from those on the Actions sheet."
        )
        deals = _results(negotiate_items(solution), [])
        add_table(book, "Deals", lead, [*item, *located, place, *deals], on_progress)
    if len(solution.problems) < review.items.count:
        _add_costs(book, solution)
        _add_tornado(book, solution)
    lead = "The inputs as understood, in the About sheet's units. jiim-xl can read this file again."
    inputs = [*item, *located, *_inputs(company, solution.items)]
    book.names["jiim_items"] = add_table(book, "Inputs", lead, inputs, on_progress)
    add_about(book, company)


def _inputs(company: Company, solved: Items) -> list[LongColumn]:
    items = solved
    if company.history or company.measured:
        averages = {name: solved.values[name] for name in FROM_SALES if company.history}
        # An input that the solver had to leave out would be an error under our own header.
        pairs = (dict(company.to_store.values) | averages).items()
        kept = {name: np.where(solved.gives(name), column, np.nan) for name, column in pairs}
        items = replace(company.to_store, values=kept)
    texts = {Role.DESCRIPTION.value: company.descriptions, Role.SUPPLIER.value: company.suppliers}
    if items.doubts:
        texts[DOUBTS_HEADER] = [doubts_as_text(items.doubts.get(n, ())) for n in range(items.count)]
    return _as_understood(items, company) + [LongColumn(*each) for each in texts.items() if each[1]]


def _problems(review: Review, place: LongColumn) -> list[LongColumn]:
    problems, said = review.plan.problems, review.plan.results["cautions"]
    fit, deal_fit, frequency = review.fit, review.gains.deal_fit, Counter(said)
    # The rarest cautions first, so that a common one does not bury them.
    cautioned = sorted(
        np.flatnonzero(said), key=lambda n: (fit[n], deal_fit[n], frequency[said[n]])
    )
    at = np.array([*problems, *cautioned], np.intp)
    item, *names = (c._replace(header=c.header.lower()) for c in review.item_columns(at))
    texts = [*(why.message for why in problems.values()), *said[cautioned]]
    return [
        item,
        LongColumn("kind", ["no answer"] * len(problems) + ["caution"] * len(cautioned)),
        place._replace(cells=np.asarray(place.cells)[at]),
        LongColumn("what is wrong, and what to do", texts),
        LongColumn(
            "saving counted", np.select([deal_fit, fit], ["yes", "our own"], "no")[at].tolist()
        ),
        *(column for column in names if not column.is_hidden),
    ]


def _as_understood(items: Items, company: Company) -> list[LongColumn]:
    """The inputs' columns, with unreadable cells marked, as a blank would mean "not given"."""
    names = [name for name in INPUTS if name in items.values]
    failed = np.zeros(items.count, bool)
    failed[[at for at, why in items.problems.items() if why.code != NO_SALES]] = True
    # Where no cell is to blame, the gaps are suspect; in a row with none, as if ragged, all is.
    unexplained = failed & ~np.any([*company.unread.values(), np.zeros_like(failed)], axis=0)
    has_gap = np.any([np.isnan(items.values[name]) for name in names], axis=0)
    columns = []
    for name in names:
        values = items.values[name]
        suspect = np.isinf(values) | (unexplained & (np.isnan(values) | ~has_gap))
        suspect |= failed & company.unread.get(name, False)
        marked = np.where(suspect, np.array(NOT_READ, object), values) if suspect.any() else values
        columns.append(LongColumn(name, marked))
    return columns


def _carried(header: str, cells: list[Cell]) -> LongColumn:
    """One of the user's own columns, with its percentages and dates still looking like them."""
    is_percent = any(isinstance(cell, Percent) for cell in cells)
    plain = [c.date() if isinstance(c, datetime) and c.time() == time() else c for c in cells]
    return LongColumn(
        header.removeprefix(CARRIED), plain, styles.PERCENT if is_percent else "General"
    )


def _results(solution: Solution, extra: list[LongColumn]) -> list[LongColumn]:
    """The figures, the `extra` columns, and the texts. A buyer alone sees no vendor's figure."""
    numbers, is_alone = [], bool((solution.items.get("buyer_only") == 1).all())
    theirs = ("vendor_", "shipments", "production_") * is_alone
    for name, cells in solution.results.items():
        if name not in TEXT_RESULTS:
            form = styles.AMOUNT if name in INPUTS else styles.format_for(name, cells)
            numbers.append(figures(name, cells, form)._replace(is_hidden=name.startswith(theirs)))
    texts = [LongColumn(n, solution.results[n]) for n in TEXT_RESULTS if n in solution.results]
    return numbers + extra + texts


def _add_costs(book: Book, solution: Solution) -> None:
    results = solution.results
    solved, discounted = ~np.isnan(results["annual_cost"]), ~np.isnan(results["pvc"])
    heading = book.sheet("Costs").heading(
        "What the policies cost",
        f"For the {how_many(solved)} solved on the Policies sheet, without the purchases.",
    )
    present = {"pvc": "Present value"}
    labels = {name: styles.heading_of(name) for name in (*COMPONENTS, *TOTALS)} | present
    columns = {key: Column(name, 15, styles.WHOLE) for key, name in (PARTIES | present).items()}
    table = labelled(heading.below(gap=1), "Cost a year", 24, labels, columns)
    rate = solution.items.get("interest_rate")[discounted]
    for name, party in COMPONENTS.items():
        costs = solution.components[name]
        for key in ("", f"{party}_"):
            table[name, key].put(total(costs))
        table[name, "pvc"].put(total(costs[discounted] / rate))
    for name in TOTALS:
        for party in PARTIES:
            table[name, party].put(total(results[party + name]))
        table.row(name).emphasise()
    table["annual_cost", "pvc"].put(total(results["pvc"]))
    if not np.nansum(results["vendor_annual_cost"]):
        table.column("vendor_").hide_column()
    if (without := solved & ~discounted).any():
        note = f"Present values leave out {how_many(without)} at zero interest."
        table.below().paragraph(note, styles.NOTE)
    draw_costs(table.beside(rows=CHART_ROWS, gap=1).wide(70), table)


def _add_tornado(book: Book, solution: Solution) -> None:
    heading = book.sheet("Tornado").heading(
        "Which inputs matter",
        f"The change in the total annual cost when one input of every item is {USUAL_CHANGE:.0%} "
        "lower or higher: with the policies optimised again, and with the recommended ones kept.",
    )
    moves = ("Low", "High", "Low, policies kept", "High, policies kept")
    columns = {
        "input": Column("Input", 22, styles.LABEL),
        **{move: Column(move, 18, styles.WHOLE) for move in moves},
        "status": Column("Status", 75, styles.REMARK),
    }
    found = swings(solution.items, solution=solution)
    table = Table(heading.below(gap=1), columns, range(len(found)))
    best = total(solution.results["annual_cost"])
    for row, swing in enumerate(found):
        costs = swing.low_annual_cost, swing.high_annual_cost
        kept = swing.low_kept_cost, swing.high_kept_cost
        table.row(row).fill([swing.input, *(cost - best for cost in (*costs, *kept)), swing.status])
    draw_tornado(table, moves[-1])


def add_about(book: Book, company: Company) -> None:
    heading = book.sheet("About", tall=True).heading(
        "About this report",
        f"Written by jiim-xl {__version__} from {company.source}, with the joint integrated "
        "inventory model of Jou, Huang and Lo.",
    )
    widths = {"Input": 24, "Unit": 22, "Read from": 48, "Conversion or value": 42}
    names = [name for name in INPUTS if name in company.items.values]
    columns = {title: Column(title, width, styles.WRAPPED_LABEL) for title, width in widths.items()}
    table = Table(heading.below(gap=1), columns, names)
    for name in names:
        table.row(name).fill([name, INPUTS[name].unit.value, *_origin(company, name)])
    line: Block = table
    notes = [*company.notes, *[_WITH_RECORDS] * bool(company.history or company.measured)]
    for title, texts in (("Notes on the source", notes), ("Assumptions", _ASSUMPTIONS)):
        if texts:
            line = line.below(gap=1).put(title, styles.HEADING)
        for text in texts:
            line = line.below().paragraph(text)


def _origin(company: Company, name: str) -> tuple[str, str]:
    if name in company.settings:
        return "set for all items", shown(company.settings[name])
    origins = [origin for origin in reversed(company.table.columns) if origin.name == name]
    places = [origin.header for origin in origins]
    if company.history and name in ("demand", "demand_sd"):
        places.append("the sales history")
    read = "; ".join(dict.fromkeys(places)) or "see the notes"
    if by := company.table.shared.get(name):
        read += f", for {by}" if by == ALL_ITEMS else f", by {by}"
    return read, "; ".join(dict.fromkeys(filter(None, (o.conversion for o in origins))))
