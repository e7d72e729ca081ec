"""The three sheets that estimate inputs from an invented part's records."""

from collections.abc import Callable, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from jiim_xl.data_files import toml_beside
from jiim_xl.demand.forecast import BAND
from jiim_xl.model.inputs import INPUTS
from jiim_xl.reading.text.cells import Cell
from jiim_xl.workbooks import styles
from jiim_xl.workbooks.blocks import Block, Column, Table, labelled
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.calculation import Calculation
from jiim_xl.workbooks.calls import add_check, picked, verdict_on
from jiim_xl.workbooks.charts import Axis, Curve, draw_curves, forecast_curves

_CONTENT = toml_beside(__file__, "content.toml")["records"]

_FIRST_WEEK = date(2026, 1, 5)
_MOST_RECORDS = 1000
_ROWS_MARKED = 30  # as inputs; the formulas read on past them
_CURVE_STEPS = 10
_PERIODS_AHEAD = 8
_CHART_ROWS, _CHART_WIDTH = 23, 66
_DATE = "yyyy-mm-dd"
_FORMATS = {
    **dict.fromkeys(("demand", "standard_error"), styles.COUNT),
    **dict.fromkeys(("demand_sd", "crash_cost", "largest_miss"), styles.AMOUNT),
    **dict.fromkeys(("crash_exponent", "r_squared"), "0.000"),
    **dict.fromkeys(("out_of_control_prob", "upper_bound"), "0.00000000"),
}


class _Page(NamedTuple):
    x: Block
    y: Block
    records: str
    """Both ranges with their headers, as a function's arguments."""
    estimates: Table
    area: Block
    """For the chart."""


def add_sales(book: Book) -> None:
    weeks = [
        (_FIRST_WEEK + timedelta(weeks=n), sold) for n, sold in enumerate(_CONTENT["weekly_sales"])
    ]
    headers = ("Date", "Quantity")
    page = _add_page(book, "Sales", "Demand from sales", headers, weeks, "JIIM_FIT_DEMAND")
    call = f"JIIM_FORECAST({page.records},{_PERIODS_AHEAD})"
    names = ("Coming period", "Forecast", "Low", "High")
    columns = {name: Column(name, 21, styles.WHOLE) for name in names}
    coming = Table(page.area.below(gap=1), columns, range(_PERIODS_AHEAD))
    for row, cells in enumerate(coming.body.rows, start=2):
        for column, cell in enumerate(cells, start=1):
            cell.formula(f"=INDEX({call},{row},{column})")
    coming.below(3).paragraph(
        f"Sales should fall between Low and High in about {BAND:.0%} of the periods. Order lines "
        "are forecast by week. The estimated demand is the record's average, not this forecast.",
        styles.NOTE,
    )
    days = book.add_workings("Forecast", ["date"], range(_PERIODS_AHEAD)).body
    for day, shown in zip(days, coming.column(names[0]), strict=True):
        day.formula(f"=DATEVALUE({shown})")
    curves = forecast_curves(days, *map(coming.column, names[1:]))
    page = page._replace(area=page.area.across_to(coming))
    _draw(page, "Sales and forecast", Axis("Date", "d mmm yy"), Axis("Units sold"), *curves)


def add_defects(book: Book) -> None:
    title, headers = "The chance of defects from past runs", ("Lot size", "Defects")
    page = _add_page(book, "Defects", title, headers, _CONTENT["runs"], "JIIM_FIT_THETA")
    theta = page.estimates["out_of_control_prob", "value"]
    curve = _add_curve(book, page, lambda lot: f"{theta}*{lot:A1}^2/2")
    _draw(page, "Defects in a run", Axis("Lot size (units)"), Axis("Defective units"), curve)


def add_quotes(book: Book) -> None:
    title = "The cost of a shorter lead time, from quotes"
    headers = ("Lead time (weeks)", "Extra cost")
    advice = " If only the quoted lead times are on offer, type the quotes themselves there."
    page = _add_page(book, "Quotes", title, headers, _CONTENT["quotes"], "JIIM_FIT_CRASH", advice)
    cost, exponent = (page.estimates[name, "value"] for name in ("crash_cost", "crash_exponent"))
    curve = _add_curve(book, page, lambda weeks: f"{cost}/{weeks:A1}^{exponent}")
    lead_time = Axis("Lead time (weeks)", "General")
    _draw(page, "What a shorter lead time costs", lead_time, Axis("Cost per order"), curve)


def _add_page(
    book: Book,
    name: str,
    title: str,
    headers: Sequence[str],
    records: Sequence[Sequence[Cell]],
    function: str,
    advice: str = "",
) -> _Page:
    """The records, and beside them what `function` makes of them."""
    sheet = book.sheet(name)
    heading = sheet.heading(
        title,
        f"These records are invented. Replace them with up to {_MOST_RECORDS:,} of yours, then "
        f"paste the estimates as values on the Example sheet.{advice}",
    )
    first = styles.INPUT.formatted(_DATE if isinstance(records[0][0], date) else "General")
    columns = {"x": Column(headers[0], style=first), "y": Column(headers[1], style=styles.INPUT)}
    table = Table(heading.below(gap=1), columns, range(_ROWS_MARKED)).freeze()
    for row, record in enumerate(records):
        table.row(row).fill(record)

    x, y = table.header.below(_MOST_RECORDS).columns
    ranges = f"{table.head('x') | x:$A$1},{table.head('y') | y:$A$1}"
    call = f"{function}({ranges})"
    answer = Calculation(book).answer(f"={call}", sheet)
    names = (name for name, _ in answer if name != "cautions")
    labels = {name: _CONTENT["labels"].get(name) or styles.heading_of(name) for name in names}
    estimates = labelled(
        table.beside(gap=1), "Estimate", 27, labels, {"value": Column("Value", 25)}
    )
    for label in labels:
        style = styles.RESULT.formatted(_FORMATS.get(label, "General"))
        estimates[label, "value"].formula("=" + picked(call, label), style)
        if label in INPUTS:
            estimates.row(label).emphasise()
    add_check(estimates.below(6, gap=1), verdict_on(call))
    return _Page(x, y, ranges, estimates, estimates.beside(rows=_CHART_ROWS, gap=1))


def _add_curve(book: Book, page: _Page, formula: Callable[[Block], str]) -> Curve:
    """The model's curve at even steps across the records."""
    page.area.wide(_CHART_WIDTH)
    points = book.add_workings(page.x.sheet.title, "xy", range(_CURVE_STEPS + 1))
    for step, (x, y) in enumerate(points.body.rows):
        x.formula(f"=MIN({page.x})+(MAX({page.x})-MIN({page.x}))*{step}/{_CURVE_STEPS}")
        y.formula("=" + formula(x))
    return Curve(
        "The model's curve", points.column("x"), points.column("y"), styles.VERMILION, "line"
    )


def _draw(page: _Page, title: str, x: Axis, y: Axis, *curves: Curve) -> None:
    points = Curve("On record", page.x, page.y, styles.JOINT, "points")
    draw_curves(page.area, title, x, y, [points, *curves])
