"""The best policy as one input varies, and which inputs matter most to the annual cost."""

from collections.abc import Sequence
from dataclasses import fields
from typing import NamedTuple

from jiim_xl.data_files import toml_beside
from jiim_xl.model.inputs import VENDOR_INPUTS, Rule
from jiim_xl.planning.what_ifs.sensitivity import MOVED, USUAL_CHANGE, Swing
from jiim_xl.workbooks import input_cells, styles
from jiim_xl.workbooks.blocks import Block, Column, Table, result_columns
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.calls import ALONE, DASH, Calls, or_dash, why
from jiim_xl.workbooks.charts import Axis, Bars, Curve, draw_bars, draw_curves

_LEADS = toml_beside(__file__, "content.toml")["leads"]

_SHIPMENTS_SHOWN = 8
_SHIPMENTS_BEFORE_BEST = 4
_CHART_ROWS = 15
_SWEEPS_A_PAGE = 2
_MULTIPLE = 'General"×"'

_COSTS = ("low_annual_cost", "high_annual_cost", "low_kept_cost", "high_kept_cost")
_CHANGE = Rule("from 0.01 to 1", lowest=0.01, highest=1)
_TORNADO_ROWS = 23


class Sweep(NamedTuple):
    name: str
    title: str
    subject: str
    """The input in words, for the chart's title."""
    axis: Axis
    steps: Sequence[float]
    relative: bool = True
    """The steps are multiples of the item's own value."""

    @property
    def applies(self) -> str:
        """The condition under which it says anything. Multiples of zero would not."""
        given = f"{self.name}>0" if self.relative else "TRUE"
        return f"AND({given},NOT({ALONE}))" if self.name in VENDOR_INPUTS else given


_TIMES = (0.5, 0.75, 1, 1.25, 1.5, 2)
DEFECTS = Sweep(
    "out_of_control_prob",
    "Defects",
    "the chance of defects",
    Axis("Chance of defects, as a multiple of the input", _MULTIPLE),
    _TIMES,
)
SPREAD = Sweep(
    "demand_sd",
    "Uncertain demand",
    "the spread of demand",
    Axis("Standard deviation of a week's demand (units)", styles.SHORT),
    _TIMES,
)
DEMAND = Sweep("demand", "Demand", "demand", Axis("Demand (units a year)", styles.SHORT), _TIMES)
INTEREST = Sweep(
    "interest_rate",
    "Interest",
    "the interest rate",
    Axis("Interest rate a year", "0%"),
    (0, 0.05, 0.1, 0.15, 0.2, 0.25),
    relative=False,
)
SWEEPS = (DEFECTS, SPREAD, DEMAND, INTEREST)


def add_shipments(calls: Calls, title: str) -> None:
    sheet = calls.book.sheet("Shipments")
    heading = sheet.heading(title, _LEADS["shipments"])
    costs = (party + cost for cost in ("pvc", "annual_cost") for party in ("buyer_", "vendor_", ""))
    columns = result_columns("order_quantity", "lead_time", *costs, width=14)
    table = Table(
        heading.below(gap=1), {"value": Column("Shipments"), **columns}, range(_SHIPMENTS_SHOWN)
    )
    shipments = f"MAX(optimal_shipments-{_SHIPMENTS_BEFORE_BEST},1)"
    for row, cell in enumerate(table.column("value")):
        cell.formula(or_dash(shipments, unless=ALONE))
        shipments = f"{cell:A1}+1"
        _add_results(calls, table, row, list(columns), "m")
    sheet.highlight(table.body, f"{table.body.first:$A1}=optimal_shipments")
    _draw(
        calls,
        table.below(_CHART_ROWS, gap=1),
        "shipments",
        Axis("Shipments from one run", step=1),
        (table.column("value"), table),
        "optimal_shipments",
    )


def add_sensitivity(calls: Calls, sweeps: Sequence[Sweep]) -> None:
    sheet = calls.book.sheet("Sensitivity", tall=True)
    above = sheet.heading("Sensitivity", _LEADS["sensitivity"])
    for place, sweep in enumerate(each for each in sweeps if calls.may(each.applies)):
        if place and not place % _SWEEPS_A_PAGE:
            sheet.break_page_after(above)
        above = _add_sweep(calls, above.below(gap=1).first, sweep)


def _add_sweep(calls: Calls, at: Block, sweep: Sweep) -> Block:
    name, live = sweep.name, calls.book.live
    typed = styles.INPUT if live else styles.RESULT
    shown = styles.RESULT.of(name) if name in VENDOR_INPUTS else styles.RESULT.formatted("#,##0.0#")
    results = result_columns("shipments", "order_quantity", "lead_time", "unit_price", width=11)
    results |= result_columns("annual_cost", "pvc", width=14)
    subject = sweep.subject.removeprefix("the ").capitalize()
    columns = {
        "times": Column("Times the input", 10, typed.formatted("0.00")),
        "value": Column(subject, 14, shown),
    }
    if not sweep.relative:
        columns = {"times": Column("", 10), "value": Column(subject, 14, typed.of(name))}
    table = Table(at.put(sweep.title, styles.HEADING).below(), columns | results, sweep.steps)
    for step in sweep.steps:
        times, value = table[step, "times"], table[step, "value"]
        if sweep.relative:
            times.put(step)
            value.formula(or_dash(f"{times:A1}*{name}", unless=f"NOT({sweep.applies})"))
        else:
            value.put(step)
        _add_results(calls, table, step, list(results), name)
    if live and not sweep.relative:
        input_cells.validate(table.column("value"), name)
    # Values as small as the chance of defects would crowd an axis.
    in_multiples = sweep.axis.number_format == _MULTIPLE
    return table | _draw(
        calls,
        (at | table).beside(rows=_CHART_ROWS, gap=1).wide(62),
        sweep.subject,
        sweep.axis,
        (table.column("times" if in_multiples else "value"), table),
        "1" if in_multiples else name,
    )


def _add_results(
    calls: Calls, table: Table, row: float, results: Sequence[str], varied: str
) -> None:
    """One formula throughout, which reads the result's name from the header above it."""
    value = f"{table[row, 'value']:$A1}"
    for name in results:
        arguments = f'{calls.inputs},{table.head(name):A$1},"{varied}",{value}'
        call = f"JIIM_RESULT({arguments})"
        if varied == "demand":
            # The vendor's line keeps its speed, though capacity_share gives it in terms of demand.
            same_line = f'JIIM_RESULT({arguments},"production_rate",demand/capacity_share)'
            call = f"IF(capacity_share>0,{same_line},{call})"
        table[row, name].formula(or_dash(call, unless=f"{value}={DASH}"))


def _draw(
    calls: Calls, area: Block, subject: str, x: Axis, results: tuple[Block, Table], marked: str
) -> Block:
    """PVC, as in the paper's figures. At zero interest there is none, so annual cost stands in."""
    xs, table = results
    if subject == INTEREST.subject or not calls.may("interest_rate>0"):
        title, y, cost = "Annual cost", "Cost a year", "{1}"
    else:
        title, y, cost = "PVC", "PVC", "IF(interest_rate>0,{0},{1})"
        y += ", or annual cost if no interest" * calls.book.live
    costs = map(cost.format, table.column("pvc"), table.column("annual_cost"))
    mark = marked, cost.format("optimal_pvc", "optimal_annual_cost")
    curves = cost_curves(calls.book, subject, mark, list(zip(xs, costs, strict=True)))
    return draw_curves(area, f"{title} against {subject}", x, Axis(y), curves)


def cost_curves(
    book: Book, subject: str, mark: tuple[object, object], points: Sequence[tuple[object, object]]
) -> list[Curve]:
    """A line through `points` and a `mark`, each given as two expressions.

    A chart would take a dash for zero, so such a point repeats the one before it.
    """
    table = book.add_workings(f"Cost against {subject}", ("value", "cost"), range(1 + len(points)))
    for cell, expression in zip(table.row(0), mark, strict=True):
        cell.formula(f"={expression}")
    for row, point in zip(table.body.rows, points, strict=False):
        for before, expression in zip(row, point, strict=True):
            before.below().formula(f"=IF(ISNUMBER({point[1]}),{expression},{before:A1})")
    mark_x, mark_cost = table.row(0)
    line = mark_x.below(len(points)), mark_cost.below(len(points))
    return [
        Curve("Best policy at each value", *line, styles.JOINT),
        Curve("Recommended policy", mark_x, mark_cost, styles.BEST, "optimum"),
    ]


def add_tornado(calls: Calls) -> None:
    book = calls.book
    sheet = book.sheet("Tornado")
    heading = sheet.heading("Which inputs matter", _LEADS["tornado"])
    label = heading.below().put("Move each input by", styles.LABEL)
    change = label.beside()
    change.put(USUAL_CHANGE, (styles.INPUT if book.live else styles.RESULT).formatted("0%"))
    call = f"JIIM_TORNADO({calls.inputs},{change:$A$1})"
    if book.live:
        input_cells.guard(change, "The move", "How far to move each input.", _CHANGE)
        moved = len(MOVED)
    else:
        moved = calls.now(f"ROWS(JIIM_TORNADO({calls.inputs}))") - 1

    columns = {
        "input": Column("Input", 27, styles.LABEL),
        "low": Column("Change if low", 15, styles.MONEY),
        "high": Column("Change if high", 15, styles.MONEY),
        **result_columns(*_COSTS, width=16),
        "rank": Column("Rank", 7, styles.MUTED),
        "status": Column("Status", 45, styles.WRAPPED_REMARK),
    }
    table = Table(label.below(gap=1), columns, range(moved))
    places = {field.name: place for place, field in enumerate(fields(Swing), start=1)}
    words = book.add_workings("Inputs", ("name", "words"), MOVED)
    words.body.fill(text for name in MOVED for text in (name, styles.heading_of(name)))
    for row in range(moved):
        name = table[row, "input"]
        # The function's table has a header, and no row for an input that is not used.
        rank = f"{table[row, 'rank'].put(row + 1):$A1}+1"
        found = f"INDEX({call},{rank},{places['input']})"
        name.formula(f'=IFERROR(VLOOKUP({found},{words.body},2,FALSE),"")')
        for key in (*_COSTS, "status"):
            found = f"IFERROR(INDEX({call},{rank},{places[key]}),{DASH})"
            table[row, key].formula(f'=IF({name:$A1}="","",{found})')
        for side in ("low", "high"):
            cost = table[row, f"{side}_annual_cost"]
            table[row, side].formula(f'=IF(ISNUMBER({cost:A1}),{cost:A1}-optimal_annual_cost,"")')
    sheet.hide(table.column("rank"), f'{table.body.first:$A1}=""')
    sheet.banner(change.beside().formula(f'=IF({table.body.first:A1}="",{why(call)},"")'))
    draw_tornado(table, _COSTS[-1])


def draw_tornado(table: Table, last: str) -> None:
    """Of the table's inputs and their changes in cost; under it, as far as the column `last`."""
    names, low, high, *_ = table.body.columns
    draw_bars(
        table.below(_TORNADO_ROWS, gap=1).across_to(table.head(last)),
        "Effect of each input on the annual cost",
        Axis("Input"),
        Axis("Change in cost a year"),
        names,
        [Bars("Input low", low, styles.GREEN), Bars("Input high", high, styles.VERMILION)],
        layout="overlaid",
        horizontal=True,
    )
