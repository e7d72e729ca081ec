"""The service that the plan gives on sales that it has not seen, and the stock that it takes.

Run as `python -m benchmarks.service [FILE ...] [--level 0.95] [--fill | --lines]`. A FILE is a CSV,
gzipped or not, of item, date, quantity and perhaps price; without one, the sales are simulated.

Over the last 400 days the plan is made every four weeks, or every month, on the sales so far. Its
stock is set against the textbook rule's at the safety factor that gives the same fill rate. The
lead time is four weeks, or eight for monthly totals, and a typical item orders four weeks' demand.
"""

import argparse
import csv
import gzip
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from jiim_xl.company.company import Company
from jiim_xl.company.item_table import ItemTable
from jiim_xl.demand.calendar import Ends
from jiim_xl.demand.cleaning import Lines, clean
from jiim_xl.demand.history import History
from jiim_xl.demand.replay import Ordering, replay
from jiim_xl.model.cost import Floats
from jiim_xl.model.items import Items
from jiim_xl.planning.plan import make_plan
from tests.sales import MONDAY, lumpy_sales

MOST_ITEMS = 600
HOLDING_RATE = 0.25
TEXTBOOK_FACTORS = (-0.5, 0, 0.5, 1, 1.645, 2.33, 3, 4, 6, 9, 14, 25)

Policy = tuple[Floats, Floats]
"""Each item's order and reorder point. NaN is not stocked."""


class Case(NamedTuple):
    name: str
    lines: Lines
    whole: History
    daily: Floats
    """What the policies meet. The plan sees only `lines`."""
    price: Floats
    order_cost: float
    lead_weeks: int
    reviews: list[int]
    """In days from the first."""

    def known_on(self, review: int) -> History:
        day = self.whole.calendar.first + review
        kept, lines = self.lines.days < day, self.lines
        known = Lines(lines.items[kept], lines.days[kept], lines.quantities[kept])
        return clean(self.whole.codes, known, None, Ends(None, day - 1))


class Outcome(NamedTuple):
    service: float
    fill: float
    lines: float
    stock: float


def read_case(path: Path) -> Case:
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    codes = list(dict.fromkeys(row["item"] for row in rows))
    random = np.random.default_rng(0)
    sample = random.choice(codes, min(MOST_ITEMS, len(codes)), replace=False)
    places = {code: at for at, code in enumerate(sorted(sample.tolist()))}
    rows = [row for row in rows if row["item"] in places]
    items = np.array([places[row["item"]] for row in rows])
    days = np.array([row["date"] for row in rows], "datetime64[D]").astype(np.int64)
    lines = Lines(items, days, np.array([row["quantity"] for row in rows], float))
    price = None
    if "price" in rows[0]:
        paid = np.array([row["price"] or 1 for row in rows], float)
        price = np.array([max(np.median(paid[items == at]), 0.01) for at in places.values()])
    return case_of(path.name.partition(".")[0], list(places), lines, price, random)


def simulated_case() -> Case:
    """Two years of order lines, from one order a month to twenty a week."""
    random = np.random.default_rng(0)
    sales = lumpy_sales(random, MOST_ITEMS, 728, np.geomspace(0.25, 20, MOST_ITEMS), 0.9)
    items, days = sales.nonzero()
    lines = Lines(items, MONDAY + days, sales[items, days])
    return case_of("simulated", list(map(str, range(MOST_ITEMS))), lines, None, random)


def case_of(
    name: str, codes: list[str], lines: Lines, price: Floats | None, random: np.random.Generator
) -> Case:
    whole = clean(codes, lines)
    calendar = whole.calendar
    by_day = calendar.covers == "day"
    daily = _without_returns(lines, whole) if by_day else _as_orders(lines, whole, random)
    yearly = 365 * daily.mean(axis=1)
    if price is None:
        price = 5000 / np.maximum(yearly, 1) ** 0.6  # so that fast items are cheap
    typical_spend = np.average(yearly * price, weights=np.sqrt(yearly * price))
    order_cost = round(float(typical_spend * HOLDING_RATE / 2 / 13**2), 2) + 0.01
    is_monthly, count = calendar.covers == "month", daily.shape[1]
    mondays = np.arange((MONDAY - calendar.first) % 7, count, 28)
    starts = calendar.edges - calendar.first if is_monthly else mondays
    reviews = [day for day in starts.tolist() if max(91, count - 400) <= day < count - 14]
    return Case(name, lines, whole, daily, price, order_cost, 8 if is_monthly else 4, reviews)


def _without_returns(lines: Lines, whole: History) -> Floats:
    """Each item's daily sales. A return cancels the last sale that is as large, within 60 days."""
    daily = np.zeros_like(whole.daily())
    np.add.at(daily, (lines.items, lines.days - whole.calendar.first), lines.quantities)
    for item, day in np.argwhere(daily < 0):
        large = np.flatnonzero(daily[item, :day] >= -daily[item, day])
        if len(large) and day - large[-1] < 60:
            daily[item, large[-1]] += daily[item, day]
    return np.maximum(daily, 0)


def _as_orders(lines: Lines, whole: History, random: np.random.Generator) -> Floats:
    """Daily sales from totals: even, or in as many orders as the item's empty periods imply."""
    daily, width = np.zeros_like(whole.daily()), np.diff(whole.calendar.edges).min()
    selling = np.bincount(lines.items) / len(np.unique(lines.days))
    starts = lines.days - whole.calendar.first
    for at, start, total in zip(lines.items, starts, lines.quantities, strict=True):
        if selling[at] > 0.97:
            daily[at, start : start + width] += total / width
        else:
            count = int(np.clip(total, 1, round(-np.log1p(-selling[at]) / selling[at])))
            np.add.at(daily[at], start + random.integers(0, width, count), total / count)
    return daily


def planned(case: Case, target: dict[str, float]) -> Iterator[Policy]:
    items = Items(len(case.price), {"purchase_cost": case.price}).overridden(
        buyer_only=1,
        order_cost=case.order_cost,
        holding_rate=HOLDING_RATE,
        interest_rate=0,
        fixed_lead_time=case.lead_weeks,
        **target,
    )
    for review in case.reviews:
        history = case.known_on(review)
        table = ItemTable("items", items, history.codes, [0] * items.count)
        results = make_plan(Company.of(table, history)).results
        yield results["order_quantity"], results["reorder_point"]


def textbook(case: Case, factor: float) -> Iterator[Policy]:
    """The economic order, and a normal tail on the last 52 weeks or those since the first sale."""
    for review in case.reviews:
        count = min(52, review // 7)
        weeks = case.daily[:, review - 7 * count : review].reshape(-1, count, 7).sum(axis=2)
        age = np.maximum(np.ceil((review - (case.daily[:, :review] > 0).argmax(axis=1)) / 7), 4)
        counted = np.arange(count, 0, -1) <= age[:, np.newaxis]
        mean, sd = weeks.mean(axis=1, where=counted), weeks.std(axis=1, ddof=1, where=counted)
        order = np.sqrt(2 * case.order_cost * mean * 365 / 7 / (HOLDING_RATE * case.price))
        point = np.ceil(mean * case.lead_weeks + factor * sd * np.sqrt(case.lead_weeks))
        yield np.maximum(order.round(), 1), np.where(mean > 0, point, np.nan)


def outcome(case: Case, policies: Iterator[Policy]) -> Outcome:
    """An item joins at the first review after a sale. One not stocked is bought when owed."""
    start, count = case.reviews[0], len(case.price)
    has_sold = np.array([case.daily[:, :review].any(axis=1) for review in case.reviews])
    joining = np.where(has_sold.any(axis=0), has_sold.argmax(axis=0), -1)
    joined = np.arange(start, case.daily.shape[1]) >= np.array(case.reviews)[joining, np.newaxis]
    joined &= has_sold[-1][:, np.newaxis]
    made = np.array(list(policies))
    made = np.where(np.isnan(made).any(axis=1, keepdims=True), np.array([[1], [-1e-6]]), made)
    first = made[joining, :, np.arange(count)].T
    made = np.where(has_sold[:, np.newaxis], made, first)
    weeks = np.full(count, float(case.lead_weeks))
    orderings = {
        d - start: Ordering(q, weeks, r) for d, (q, r) in zip(case.reviews, made, strict=True)
    }
    sales, opening = case.daily[:, start:] * joined, (first[1] + first[0] / 2) * (first[1] >= 0)
    stock, cycles, level, _ = replay(sales, orderings, opening, np.zeros(count))
    later = np.s_[:, 7 * case.lead_weeks :]  # the opening stock is nobody's doing
    short = np.clip(-stock, 0, sales)[later].sum(axis=1)
    return Outcome(
        service=np.nansum(level * cycles) / cycles.sum(),
        fill=1 - short @ case.price / (sales[later].sum(axis=1) @ case.price),
        lines=1 - ((stock < -1e-9) & (sales > 0))[later].sum() / np.count_nonzero(sales[later]),
        stock=(np.maximum(stock, 0) * joined)[later].mean(axis=1) @ case.price,
    )


def cases_in(paths: list[Path]) -> Iterator[Case]:
    return map(read_case, paths) if paths else iter([simulated_case()])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--level", nargs="+", type=float, default=[0.9, 0.95, 0.99])
    parser.add_argument("--fill", action="store_true", help="the levels are fill rates")
    parser.add_argument("--lines", action="store_true", help="they are shares of order lines")
    options = parser.parse_args()
    asked = "line_fill_rate" if options.lines else "target_fill_rate"
    asked = asked if options.lines or options.fill else "service_level"
    print(f"{'sales':<12} asked  service    fill   lines  stock against the textbook's")
    for case in cases_in(options.files):
        _, *rates, stocks = np.transpose(
            [outcome(case, textbook(case, k)) for k in TEXTBOOK_FACTORS]
        )
        for level in options.level:
            _, *own, stock = ours = outcome(case, planned(case, {asked: level}))
            same = np.interp(
                own[options.lines], rates[options.lines], np.log(stocks), np.nan, np.nan
            )
            ratio = "out of its reach" if np.isnan(same) else f"{stock / np.exp(same):.2f}"
            shares = "  ".join(f"{share:>6.1%}" for share in ours[:3])
            print(f"{case.name:<12} {level:>5.0%}   {shares}  {ratio}")


if __name__ == "__main__":
    main()
