"""A catalogue on one page: a few large figures, what lies behind them, and what to check first."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from jiim_xl.model import normal
from jiim_xl.model.checks import safety_factor
from jiim_xl.model.cost import Flags, Floats
from jiim_xl.model.inputs import TARGET
from jiim_xl.planning.backtest import FEWEST_WEEKS
from jiim_xl.planning.curve import PLAN, TODAY, curve_of
from jiim_xl.planning.gains import STAGES
from jiim_xl.planning.orders import Orders
from jiim_xl.planning.steering import BUDGET, LINE_FILL
from jiim_xl.workbooks import styles
from jiim_xl.workbooks.blocks import Block, Column, labelled
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.charts import Axis, Curve, draw_curves
from jiim_xl.workbooks.report.check_list import Query
from jiim_xl.workbooks.report.instructions import stock_notes
from jiim_xl.workbooks.report.review import Review, footed, how_many, money, rounded, share, total

_STAGE_NAMES = dict(zip(STAGES, ("Current", "Plan", "If agreed"), strict=True))
_LEVEL, _FILL = "service level", "fill rate"
_LABELS = {
    "stock": "Average stock that the policy needs",
    "safety": "of which safety stock",
    "orders": "Orders a year",
    _LEVEL: "Deliveries that come before a stock-out",
    _FILL: "Demand met from stock, by value",
    "held": "Stock value in the backtest",
}
# The method itself is no nearer than this to its target.
_NEAR_ENOUGH = 0.02
# With fewer, the standard error of a 95% service level is more than that.
_FEW_DELIVERIES = 120
_CURVE_ROWS = 15
_MARKS = {"": ("Least stock", styles.BUYER), PLAN: ("Plan", styles.BEST)}
_MARKS[TODAY] = "Today", styles.GREEN

_TO_DO = {
    ("change order",): "Change the orders for {}.",
    ("set",): "Set an order quantity and a reorder point for {}.",
    ("change reorder point", "set reorder point"): "Change only the reorder point for {}.",
    ("negotiate minimum",): "Ask for a smaller minimum order for {}.",
    ("do not stock",): "Do not stock {}.",
}
_WIDTHS = (37, 12, 12, 12, 2, 34, 36)
_TILES = ("A{0}", "B{0}:D{0}", "E{0}:F{0}", "G{0}")
_TILE = replace(styles.CALLOUT, align="center", indent=1, parted=True)
_PART = replace(styles.LABEL, colour=styles.GREY, indent=2)
_NOTE = replace(styles.NOTE, at_top=True)
_TOP_CHECKS, _CHART_ROWS = 3, 12

_Line = tuple[str, float, str, styles.Style]
"""A label, an amount, a remark and the label's style."""


class Service:
    """The service of each stage, over the same items."""

    def __init__(self, review: Review) -> None:
        self._review, self._backtest = review, review.backtest
        tested = review.backtest.tested if review.backtest else None
        # Leaving out the items that have since stopped would flatter the backtest.
        self.tried = review.fit if tested is None else tested & (review.fit | review.plan.unstocked)
        with_point = self.tried & review.items.gives("current_order_quantity")
        with_point &= review.items.gives("current_reorder_point")
        self.has_today = bool(with_point.any())
        self.served = with_point if self.has_today else self.tried
        self._by_fill = review.items.get(TARGET) > 0

    def of(self, stage: str) -> dict[str, float]:
        """The backtest's figures or, without sales, the model's. None that is not known."""
        review, is_untested = self._review, self._review.is_forecast.any() and not self._backtest
        if is_untested or (stage == "today" and not self.has_today):
            return {}
        found = {name: _mean(*each, self.served) for name, each in self._measures(stage).items()}
        if self._backtest:
            held = self._backtest.results[stage].stock * review.plan.results["unit_price"]
            found["held"] = float(np.nansum(held[self.served]))
        return {} if np.isnan(found[_LEVEL]) else found

    def _measures(self, stage: str) -> dict[str, tuple[Floats, Floats]]:
        """Each item's service level and fill rate, with their weights."""
        review = self._review
        if self._backtest:
            result, price = self._backtest.results[stage], review.plan.results["unit_price"]
            sold = result.units * np.nan_to_num(price)
            return {_LEVEL: (result.service_level, result.cycles), _FILL: (result.fill_rate, sold)}
        step = getattr(review, stage)
        orders = review.items.get("demand") / step.order_quantity
        return {_LEVEL: (step.service_level, orders), _FILL: (step.fill_rate, review.spend)}

    def _targets(self, which: Flags) -> dict[str, tuple[float, float]]:
        """What was asked and what was reached, for each kind of target that `which` have."""
        items, found = self._review.items, {}
        which = which & ~items.gives(LINE_FILL, BUDGET)  # which overrule an item's target
        asked = {_LEVEL: normal.chance_below(safety_factor(items)), _FILL: items.get(TARGET)}
        for name, (reached, weights) in self._measures("own").items():
            if (own := which & (self._by_fill == (name == _FILL))).any():
                weights = np.nan_to_num(weights)
                found[name] = _mean(asked[name], weights, own), _mean(reached, weights, own)
        return found

    def headline(self) -> tuple[str, str, str]:
        """A label, the service to expect, and what that rests on."""
        own, today = self.of("own"), self.of("today")
        if not own:
            return "Service", "not yet tested", ""
        name = _LEVEL if _LEVEL in self._targets(self.served) else _FILL
        basis = "in a backtest" if self._backtest else "if demand is steady"
        before = f"\nThe current policy gives {share(today[name])}." if today else ""
        return "Service to expect", share(own[name]), f"The {name} {basis}.{before}"

    def warnings(self) -> Iterator[str]:
        """Where the service is untested, falls, or missed its target."""
        own, today = self.of("own"), self.of("today")
        if not own and self._review.is_forecast.any():
            yield (
                f"The sales record is too short for a backtest, which needs {2 * FEWEST_WEEKS} "
                "weeks of sales and time for orders to arrive."
            )
        if own and today and round(own[_FILL], 3) < round(today[_FILL], 3):
            yield f"The fill rate falls, from {today[_FILL]:.1%} to {own[_FILL]:.1%}."
        if not (own and self._backtest):
            return
        missed = [
            f"a {name} of {100 * asked:.3g}%"
            for name, (asked, reached) in self._targets(self.served).items()
            if reached < asked - _NEAR_ENOUGH
        ]
        if missed:
            yield f"The backtest missed the target, {' and '.join(missed)}."
            yield (
                f"With only {self.deliveries:,.0f} deliveries, it may be chance."
                if self.deliveries < _FEW_DELIVERIES
                else "Raise the target, or give the demand of items that you know are changing."
            )

    @property
    def deliveries(self) -> float:
        return float(np.nansum(self._measures("own")[_LEVEL][1][self.served]))


def _add_stock(book: Book, above: Block, review: Review) -> Block:
    """The table of each stage's stock and service, beside the curve of one against the other."""
    page, service, has_today = above.below(gap=1), Service(review), bool(review.compared.any())
    which = review.compared if has_today else review.fit
    stages = {}
    for stage in compress(STAGES, (has_today, True, review.has_deal[which].any())):
        safety, stock = (total(each[which]) for each in review.stock(stage))
        orders = (review.items.get("demand") / getattr(review, stage).order_quantity)[which].sum()
        stages[stage] = service.of(stage) | {"stock": stock, "safety": safety, "orders": orders}
    labels = {key: label for key, label in _LABELS.items() if key in stages["own"]}
    columns = {stage: Column(_STAGE_NAMES[stage], 12, styles.WHOLE) for stage in stages}
    table = labelled(page, "Stock and service", 13, labels, columns)
    table["safety", "label"].paint(replace(styles.LABEL, indent=2))
    for stage, figures in stages.items():
        for key in labels.keys() & figures.keys():
            form = styles.PERCENT if key in (_LEVEL, _FILL) else styles.COUNT
            table[key, stage].put(rounded(figures[key]), styles.RESULT.formatted(form))
    area = Block(page.sheet, page.top, page.right - 1, _CURVE_ROWS, 2)
    notes = table.below(columns=4).down_to(area)
    notes.paragraph(" ".join(_basis(review, service, which)), _NOTE)
    _draw_curve(book, area, review)
    return page | area


def _draw_curve(book: Book, area: Block, review: Review) -> None:
    if not (points := curve_of(review.plan)):
        return
    low = np.floor(10 * np.nanmin([point.line_fill_rate for point in points]) - 0.01) / 10
    curves = []
    for mark, (name, colour) in _MARKS.items():
        if not (pairs := [(p.stock_value, p.line_fill_rate) for p in points if p.mark == mark]):
            continue
        if is_line := np.isnan(pairs[0][1]):  # only today's stock is known
            pairs = [(pairs[0][0], fill) for fill in (max(low, 0), 1)]
        curve = _stored_curve(book, name, pairs, colour)
        curves.append(curve._replace(look="line" if is_line or not mark else "optimum"))
    fills = Axis("Order lines filled, by the forecast", '[>1.001]"";0%', start=max(low, 0))
    draw_curves(area, "Stock against service", Axis("Stock value", styles.SHORT), fills, curves)


def _stored_curve(book: Book, name: str, points: list[tuple[float, float]], colour: str) -> Curve:
    data = book.add_workings(name, "xy", range(len(points)))
    data.body.fill(np.round(points, 5).ravel().tolist())
    return Curve(name, data.column("x"), data.column("y"), colour)


def _basis(review: Review, service: Service, which: Flags) -> list[str]:
    said = [f"This is for the {how_many(which)} with a current order quantity."]
    said *= bool((which != review.fit).any())
    stock = review.stock("own")[1]
    if (unknown := which & np.isnan(stock)).any():
        said.append(f"The stock leaves out {how_many(unknown)} with no reorder point advised.")
    if (stock[~which] > 0).any():
        said.append(f"With the other items, the plan's average stock is {money(total(stock))}.")
    if review.has_deal[which].any() and any(review.family_deals):
        said.append('"If agreed" leaves out the agreements on order days.')
    if (service.served != service.tried).any():
        said.append(f"Service is for the {how_many(service.served)} with a reorder point today.")
    elif review.compared.any() and not review.items.gives("current_reorder_point")[which].any():
        said.append("Today's reorder points are not given, and are assumed to meet the target.")
    if review.backtest and service.of("own"):
        said.append(
            f"The backtest made the plan each month from {review.backtest.dates[0]}, using only "
            f"earlier sales. It covers {service.deliveries:,.0f} deliveries."
        )
        if review.backtest.history.calendar.covers != "day":
            said.append("The sales are totals, so their spread over the days is assumed.")
    elif not review.is_forecast.any():
        said.append("Uneven demand gets less service: give a sales history to test it.")
    return [*said, "Interest on the cash in stock counts only if the holding rate includes it."]


def _mean(values: Floats, weights: Floats, which: Flags) -> float:
    which = which & ~np.isnan(values)
    weights = weights[which] if weights[which].any() else np.ones(which.sum())
    return float(np.average(values[which], weights=weights)) if which.any() else np.nan


class Headline(NamedTuple):
    label: str
    figure: float | str
    """Money, or a text."""
    caption: str

    def __str__(self) -> str:
        figure = self.figure
        return f"{self.label}: {figure if isinstance(figure, str) else f'{figure:,.0f}'}."


def headlines(review: Review) -> list[Headline]:
    """Today's orders, the saving, the stock and the service, as far as each is known."""
    found, orders = [], review.plan.orders
    if orders:
        said = how_many(orders.placed > 0) + ", on the Orders sheet."
        value = round(np.nansum(review.plan.order_table["value"]))
        found.append(Headline("Orders to place now", value, said))
    if review.fit.any():
        found += [_saving(review), _stock(review), Headline(*Service(review).headline())]
    return found


def _saving(review: Review) -> Headline:
    if not review.compared.any():
        cost = rounded(review.own.buyer_annual_cost[review.fit].sum())
        said = "To see what it saves, give the current order quantities or the purchases."
        return Headline("Ordering and holding cost a year", cost, said)
    saving, service, *_ = _own_figures(review)
    said = "The changes save" if saving >= 0 else "Keeping to the order limits costs"
    said += f" {abs(saving):,.0f}"
    if (review.compared != review.fit).any():
        said += f" on the {how_many(review.compared)} with a current order quantity"
    said += f".\nBetter service costs {service:,.0f}." if service else "."
    label = "Saving a year" if saving >= service else "Extra cost a year"
    return Headline(label, abs(saving - service), said)


def _own_figures(review: Review) -> list[float]:
    """Our own saving, the price of service, and the saving's three parts, which add up to it."""
    gains = review.counted
    parts = gains.on_prices, gains.on_ordering, gains.on_stock
    saving, service, *shown = footed(*map(total, (gains.own_saving, gains.service_cost, *parts)))
    shown[int(np.abs(shown).argmax())] += saving - sum(shown)
    return [saving, service, *shown]


def _stock(review: Review) -> Headline:
    """Each amount is rounded as in the tables below, and the change is their exact difference."""
    if orders := review.plan.orders:
        before, after, peak = map(rounded, (*orders.values[[0, -1]], orders.values.max()))
        said = f"From {before:,.0f} today to {after:,.0f} in a year"
        said += f",\nwith a peak of {peak:,.0f}." if peak > max(before, after) else "."
    elif review.compared.any():
        values = (np.nansum(review.stock(stage)[1][review.compared]) for stage in STAGES[:2])
        before, after = map(rounded, values)
        said = f"On average, from {before:,.0f} to {after:,.0f}."
    else:
        value = rounded(np.nansum(review.stock("own")[1][review.fit]))
        return Headline("Average stock", value, "Give the stock on hand to see how it changes.")
    change = abs(round(after) - round(before))
    return Headline(f"Stock {'rises' if after > before else 'falls'} by", change, said)


def remarks(review: Review) -> Iterator[tuple[str, bool]]:
    """What to do, and what qualifies the headlines; each with whether it is a warning."""
    action, covered = review.plan.results["action"], review.fit | review.plan.unstocked
    having = {words: np.isin(action, names) for names, words in _TO_DO.items()}
    if said := [words.format(how_many(which)) for words, which in having.items() if which.any()]:
        yield f"{' '.join(said)} The Actions sheet gives the details.", False
    elif review.fit.any():
        yield "Keep the current order quantities and reorder points.", False
    else:
        yield "Correct the inputs that the Problems sheet lists.", True
    yield from ((note, False) for note in review.plan.notes)
    if review.fit.any() and (warning := " ".join(Service(review).warnings())):
        yield warning, True
    for text, count in review.shared_notes.items():
        if text not in review.plan.notes:
            yield f"For {count:,} items: {text}", True
    if not covered.all():
        known, causes = np.nansum(review.purchases), (review.solved & ~covered, review.failed)
        part = share(np.nansum(review.purchases[covered]) / known) if known > 0 else ""
        pairs = zip(causes, ("a doubtful input", "no answer"), strict=True)
        left_out = " and ".join(f"{how_many(n)} with {why}" for n, why in pairs if n.any())
        yield (
            f"Covers {covered.sum():,} of {how_many(covered | True)}"
            + f", with {part} of the known purchases" * bool(part)
            + f". Left out until checked: {left_out}. The Problems sheet says why.",
            True,
        )


def add_summary(book: Book, review: Review, checks: list[Query]) -> None:
    sheet, currency = book.sheet("Summary", portrait=True), review.company.table.currency
    heading = sheet.heading(
        "Inventory plan",
        f"For {how_many(review.fit | True)} from {review.company.source}, with purchases of "
        f"{money(np.nansum(review.purchases))} a year. Amounts are in "
        f"{currency or 'the currency of the inputs'}, and estimates are rounded.",
    )
    last = replace(heading, width=len(_WIDTHS)).wide(*_WIDTHS)
    form = "".join(f"\\{letter}" for letter in f"{currency} ".lstrip()) + styles.COUNT
    looks = _TILE, replace(_TILE, size=24, bold=True, number_format=form), replace(_TILE, size=10)
    for texts, look in zip(zip(*headlines(review), strict=True), looks, strict=False):
        last = last.below()
        for cells, text in zip(_TILES, texts, strict=False):
            sheet.span(cells.format(last.top)).put(text, look).merge()
        sheet.make_room(last.top, 1, look)
    last = last.below()
    for text, is_warning in remarks(review):
        look = replace(styles.WARNING, size=11) if is_warning else replace(styles.PROSE, indent=1)
        last = last.below().paragraph(text, look)
    if review.fit.any():
        last = _add_stock(book, last, review)
    last = _add_amounts(last, "Savings and costs a year", list(_savings(review)))
    if review.plan.orders:
        last = _add_cash(book, last, review, review.plan.orders)
    if checks:
        last = last.below(gap=1).put("What to check first, from the Checks sheet", styles.HEADING)
    for check in checks[:_TOP_CHECKS]:
        last = last.below().paint(replace(styles.PROSE, ruled=True)).put(check.subject)
        last.first.beside().across_to(last).paragraph(check.finding, styles.WRAPPED_REMARK)


def _add_amounts(above: Block, title: str, lines: list[_Line]) -> Block:
    """A table as wide as `above`. A line that is nil or not known is left out."""
    if not (lines := [line for line in lines if abs(line[1]) >= 0.5]):
        return above
    row = above.below(gap=1).paint(styles.LABEL_HEADER).put(title)
    for label, amount, remark, style in lines:
        row = row.below().paint(replace(styles.WRAPPED_REMARK, fill=style.fill)).put(label, style)
        look = replace(style, align="right", indent=0, number_format=styles.COUNT)
        row.first.beside().put(amount, look).beside().across_to(row).put(remark).merge()
    return row


def _savings(review: Review) -> Iterator[_Line]:
    counted, split = review.all_deals, review.gains.split
    plain, key = styles.LABEL, styles.KEY_LABEL
    saving, service, on_prices, on_ordering, on_stock = _own_figures(review)
    dearer = review.gains.forced & (counted.own_saving < 0)
    said = f"After {money(counted.own_saving[dearer].sum())} more on {how_many(dearer)} whose "
    yield "We save on our own", saving, f"{said}order breaks a limit." * int(dearer.any()), plain
    yield "on prices", on_prices, "From price breaks.", _PART
    said = "This is cash only if freight and staff hours change with the number of orders."
    yield "on placing orders", on_ordering, said, _PART
    cut = np.nansum(counted.safety_cut)
    said = f"{money(cut)} is from safety stock that the service target does not need."
    yield "on holding stock", on_stock, said * int(cut >= 0.5), _PART
    said = f"The cost of more safety stock on {how_many(counted.service_cost > 0)}."
    yield "We pay for better service", -service, said, plain
    yield "Net saving", (saving - service) * bool(saving and service), "", key
    rebate = total(counted.rebate)
    said = (
        f"Our half of the gain on {how_many(counted.our_half > 0)}, if "
        f"{'the suppliers pay us' if rebate >= 0 else 'we pay'} rebates of {money(rebate)}."
    ) + " A supplier's proposal has the terms for its order days." * any(review.family_deals)
    yield "Agreements would save us", rounded(total(counted.our_half)), said, key
    said = f"By changing their production runs for {how_many(review.supplier_saving > 0)}."
    yield "Suppliers could save by themselves", rounded(total(review.supplier_saving)), said, plain
    said = f"For the {how_many(~np.isnan(counted.supplier_effect))} with the supplier's costs."
    effect = rounded(total(counted.supplier_effect))
    yield "Our own changes save suppliers", max(effect, 0), said, plain
    said += " They may ask for higher prices."
    yield "Our own changes cost suppliers", max(-effect, 0), said, plain
    for what, amounts, is_fit in (
        ("our own savings", split.own_saving, review.fit),
        ("agreements", split.our_half, review.gains.deal_fit),
    ):
        which, look = review.solved & ~is_fit, replace(plain, colour=styles.RUST)
        said = f"For {how_many(which)} with a doubtful input, so this figure may be far off."
        yield f"Left out until checked: {what}", rounded(total(amounts[which])), said, look


def _add_cash(book: Book, above: Block, review: Review, today: Orders) -> Block:
    """The stock and orders at cost, beside a chart of the year ahead."""
    stock, excess = today.stock, np.where(today.is_sure, today.excess, 0)
    held = np.maximum(stock.on_hand, 0)
    units = {
        "Stock on hand today": held,
        "of which unused, or to be checked": held * ~today.is_sure,
        "Already on order": stock.on_order,
        "More orders, once they are checked": today.due * ~today.is_sure,
        "Excess stock, on hand and on order": excess,
        "of which sells within 12 months": np.minimum(excess, today.yearly),
    }
    cash = {label: rounded(np.nansum(each * today.rules.price)) for label, each in units.items()}
    lines = [(n, v, "", _PART if n.startswith("of ") else styles.LABEL) for n, v in cash.items()]
    area = Block(above.sheet, above.bottom + 2, above.right - 1, _CHART_ROWS, 2)
    table = _add_amounts(replace(above, width=4), "Cash in stock", lines)
    table.below().down_to(area).paragraph(" ".join(stock_notes(review, today)), _NOTE)
    months = Axis("Months from today", step=1, start=0, end=len(today.values) - 1)
    axes = months, Axis("Stock value", styles.SHORT, start=0)
    curve = _stored_curve(book, "Stock by month", list(enumerate(today.values)), styles.BUYER)
    return above | draw_curves(area, "Stock value, if the plan is followed", *axes, [curve])
