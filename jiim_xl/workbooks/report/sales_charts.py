"""The largest items' forecasts, seasons and replayed stock, as charts and tables."""

from dataclasses import replace

import numpy as np

from jiim_xl.demand.calendar import Days, first_day, month_of
from jiim_xl.demand.forecast import BAND, Record
from jiim_xl.model.inputs import WEEKS_A_YEAR
from jiim_xl.model.solver import Progress
from jiim_xl.planning.steps import DAYS_A_WEEK
from jiim_xl.workbooks import styles
from jiim_xl.workbooks.blocks import Block
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.charts import Axis, Curve, draw_curves, forecast_curves
from jiim_xl.workbooks.report.long_table import add_table, figures
from jiim_xl.workbooks.report.review import Review

_TOP_ITEMS, _IN_A_ROW, _CHART_ROWS = 9, 3, 15
_YEARS_SHOWN = 2
_MONTHS = 12
_SERIAL_OF_1970 = 25_569
_PARTS = ("sold", "forecast", "low", "high")

_REPLAYED_ITEMS = 10
_ON_A_PAGE = 3
_POLICIES = {"today": ("Current", styles.ORANGE), "own": ("Plan", styles.BLUE)}


def add_forecast(book: Book, review: Review) -> None:
    order = np.argsort(-review.own.annual_spend, kind="stable")
    top = order[review.is_forecast[order]][:_TOP_ITEMS]
    if review.plan.forecast is None or not len(top):
        return
    forecast = review.plan.forecast.take(top)
    record, calendar = Record.of(forecast.history), forecast.history.calendar
    year = calendar.periods_in(WEEKS_A_YEAR)
    past, sold = record.edges[:-1][-_YEARS_SHOWN * year :], record.sold[:, -_YEARS_SHOWN * year :]
    band = forecast.band(year)
    sheet = book.sheet("Forecast")
    last = sheet.heading(
        "Sales and forecast",
        f"The items with the largest purchases. About {BAND:.0%} of the next few {calendar.noun}s "
        "should have sales between the thin lines. Later ones are less sure, so plan each month.",
    )
    names = ["past", "coming", *(f"{part} {n}" for n in range(len(top)) for part in _PARTS)]
    rows = range(max(len(past), year))
    workings = book.add_workings("Forecasts", names, rows)

    def stored(name: str, values: np.ndarray) -> Block:
        return replace(workings.column(name), height=len(values)).fill(values.round(3).tolist())

    before = stored("past", past + _SERIAL_OF_1970)
    after = stored("coming", forecast.starts(year) + _SERIAL_OF_1970)
    dates = Axis("Date", "mmm yy", start=float(past[0] + _SERIAL_OF_1970))
    for place, at in enumerate(top.tolist()):
        if place % _IN_A_ROW == 0:
            line = replace(last.below(gap=1), left=1, width=1)
        else:
            line = line.beside(gap=1)
        line.wide(68).paragraph(review.plan.results["reason"][at], styles.NOTE)
        curves = [Curve("Sold", before, stored(f"sold {place}", sold[place]), styles.JOINT, "line")]
        parts = (stored(f"{n} {place}", v[:, place]) for n, v in zip(_PARTS[1:], band, strict=True))
        curves += forecast_curves(after, *parts)
        last = line.below(_CHART_ROWS)
        draw_curves(last, review.name(at, 45), dates, Axis(f"Units a {calendar.noun}"), curves)


def add_seasons(book: Book, review: Review, on_progress: Progress) -> None:
    if (whole := review.plan.forecast) is None:
        return
    seasonal = review.fit & review.is_forecast & whole.outlook.is_seasonal
    order = np.argsort(-review.own.annual_spend, kind="stable")
    if not len(at := order[seasonal[order]]):
        return
    forecast, items = whole.take(at), review.items.take(at)
    policy = review.own.order_quantity[at], review.own.lead_time[at]
    starts: Days = first_day(month_of(np.array([forecast.end])) + np.arange(_MONTHS))
    starts[0] = forecast.end
    columns = [c for c in review.item_columns(at)[:-1] if not c.is_hidden]
    columns.append(figures("Order quantity", policy[0]))
    for start in starts.tolist():
        points = forecast.reorder_point(items, *policy, (start - forecast.end) / DAYS_A_WEEK)
        columns.append(figures(f"{np.datetime64(start, 'D').item():%b %Y}", points))
    lead = (
        "The reorder point of each seasonal item, to key in at the start of each month. It rises a "
        "lead time before the sales do. The first is the one on the Actions sheet."
    )
    add_table(book, "Seasons", lead, columns, on_progress)


def add_replay(book: Book, review: Review) -> None:
    backtest = review.backtest
    if backtest is None:
        return
    top = review.ranking[(review.fit & backtest.tested)[review.ranking]][:_REPLAYED_ITEMS]
    if not len(top):
        return
    dates, replays = backtest.dates, backtest.replays(top)
    sheet = book.sheet("Replay", tall=True, portrait=True)
    last = sheet.heading(
        "Stock in the backtest",
        f"The stock that each policy would have held on the sales from {dates[0]} to {dates[-1]}. "
        "Our plan was made again each month, using only earlier sales. Below 0, units are owed. "
        "A current reorder point that is not given is assumed to meet the target.",
    )
    series = [f"{stage} {place}" for place in range(len(top)) for stage in _POLICIES]
    workings = book.add_workings("Stock by day", ("week", *series), range(len(dates)))
    weeks = workings.column("week").fill((np.arange(len(dates)) / DAYS_A_WEEK).tolist())
    for place, at in enumerate(top.tolist()):
        curves = []
        for stage, (name, colour) in list(_POLICIES.items())[not review.compared[at] :]:
            stock, *_, fill = (part[place] for part in replays[stage])
            said = f"{name}: {np.maximum(stock, 0).mean():,.0f} in stock on average"
            said += f", {fill:.1%} of demand met" * int(fill >= 0)
            days = workings.column(f"{stage} {place}").fill(stock.round(3).tolist())
            curves.append(Curve(said, weeks, days, colour, "line"))
        axes = Axis(f"Weeks from {dates[0]}"), Axis("Units in stock")
        title = review.name(at, 60) + f". {said}" * (len(curves) == 1)  # one curve has no legend
        last = draw_curves(last.below(_CHART_ROWS, gap=1).wide(120), title, *axes, curves)
        if place % _ON_A_PAGE == _ON_A_PAGE - 1:
            sheet.break_page_after(last)
