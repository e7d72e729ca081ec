"""The Actions and Orders sheets, and their uploads: what to key in, order, chase or cancel."""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import date
from itertools import compress

import numpy as np

from jiim_xl.company.company import last_day
from jiim_xl.company.purchases import sums
from jiim_xl.demand.calendar import shown_day
from jiim_xl.model.cost import Flags, Floats
from jiim_xl.model.inputs import INPUTS, QUOTES
from jiim_xl.model.outcome import Outcome
from jiim_xl.model.solver import Objects, Progress
from jiim_xl.planning.order_lines import Gravest, lots
from jiim_xl.planning.orders import OLD_DAYS, TO_BUY, TO_PLACE, Orders
from jiim_xl.planning.plan import HEADINGS
from jiim_xl.planning.steps import in_days
from jiim_xl.workbooks import styles
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.report.long_table import LongColumn, add_table, figures
from jiim_xl.workbooks.report.review import MANY_ROWS, UNTESTED, Review, how_many

Keyed = tuple[Floats, Floats, Floats]
"""The order, the reorder point, and the lead time in days."""

REBATE_PLACES = 6

# Users' scripts rely on the CSV file's headers, and on their order.
_IN_CSV = {
    "Saving a year": "Saving a year on our own",
    "Rebate per unit": "Rebate per unit with agreement",
    "Our half a year": "Our half a year with agreement",
}
for _stage, _when in (("Current", "today"), ("New", "on our own"), ("Agreed", "with agreement")):
    _IN_CSV[f"{_stage} order quantity"] = f"Order {_when}"
    _IN_CSV[f"{_stage} reorder point"] = f"Reorder point {_when}"
    _IN_CSV[f"{_stage} lead time (days)"] = f"Lead time {_when} (days)"
_LAST_IN_CSV = [HEADINGS[name] for name in ("location", "order_interval", "order_up_to")]

_PRICE = styles.format_of("unit_price")
# By a number and not by the supplier's name, in which SUMIF would read wildcards and operators.
_TOTAL = "SUMIF({all Order number},{Order number},{all Order value})"
_SHORT = "MAX({Minimum order value}-{Supplier's total},0)*({Supplier's total}>0)"


def action_columns(review: Review, *, for_csv: bool = False) -> list[LongColumn]:
    """The Actions table. An item to check keeps today's figures, so an upload changes nothing."""
    counted, order = review.counted, review.ranking
    today = todays_figures(review)
    own, agreed = (
        [np.where(review.advised, *pair) for pair in zip(keyed(step), today, strict=True)]
        for step in (review.own, review.agreed)
    )
    for order_, point, _ in (own, agreed):
        order_[review.plan.unstocked] = point[review.plan.unstocked] = np.nan
        point[review.gains.keeps_cover & np.isnan(today[1])] = np.nan
    results, if_deal = review.plan.results, np.where(review.has_deal, 1, np.nan)
    rebate = (if_deal * counted.rebate / review.items.get("demand")).round(REBATE_PLACES)

    def money(header: str, values: Floats) -> LongColumn:
        return figures(header, values[order].round(2) + 0.0, styles.COUNT)

    def policy(when: str, values: Keyed | list[Floats]) -> list[LongColumn]:
        headers = (f"{when} order quantity", f"{when} reorder point", f"{when} lead time (days)")
        *quantities, days = (figures(h, v[order]) for h, v in zip(headers, values, strict=True))
        repeats = values is not today and np.array_equal(values[2], today[2], equal_nan=True)
        return [*quantities, days._replace(is_hidden=repeats)]

    on_order_days = [
        figures(HEADINGS[name], np.where(review.advised, results[name], np.nan)[order])
        for name in ("order_interval", "order_up_to")
    ]
    with_agreement = [
        *policy("Agreed", agreed),
        figures("Rebate per unit", rebate[order], styles.format_of("rebate")),
        money("Our half a year", if_deal * counted.our_half),
        money("Our loss a year without the rebate", if_deal * (counted.rebate - counted.our_half)),
    ]
    columns = [
        *review.item_columns(order),
        LongColumn("Action", results["action"][order]),
        *policy("Current", today),
        *policy("New", own),
        *on_order_days * bool(review.plan.policies.steering.order_days),
        money("Saving a year", counted.own_saving),
        money("Price of service a year", counted.service_cost),
        *with_agreement * bool(for_csv or review.has_deal.any()),
        LongColumn("Note", np.array(_notes(review, today[2]), object)[order]),
        LongColumn("Reason", results["reason"][order], widest=200),
    ]
    if for_csv:
        columns.sort(key=lambda column: column.header in _LAST_IN_CSV)
        return [each._replace(header=_IN_CSV.get(each.header, each.header)) for each in columns]
    return [columns[0], *(column.hidden_if_empty() for column in columns[1:])]


def keyed(step: Outcome) -> Keyed:
    return step.order_quantity, step.reorder_point, in_days(step.lead_time)


def todays_figures(review: Review) -> Keyed:
    """Today's policy as it was given, without anything that the solver assumed or replaced."""
    items = review.company.items
    quotes = [name for name in items.values if INPUTS[name].family in QUOTES]
    weeks = np.where(items.gives(*quotes), review.today.lead_time, np.nan)
    for name in ("fixed_lead_time", "current_lead_time"):
        weeks = np.where(items.gives(name), items.get(name), weeks)
    return items.get("current_order_quantity"), items.get("current_reorder_point"), in_days(weeks)


def _notes(review: Review, todays_days: Floats) -> list[str]:
    counted, own, shared = review.counted, review.own, review.shared_notes
    notes: dict[str, Flags] = {
        "This costs more than today's order, which breaks a limit.": review.gains.forced
        & (counted.own_saving < 0),
        "Arrange the quicker delivery first.": review.fit & (in_days(own.lead_time) < todays_days),
        "Arrange this lead time first: today's is not given.": review.fit
        & np.isnan(todays_days)
        & (own.crashing_cost > 0),
        UNTESTED: review.untested_cut & (UNTESTED not in shared),
    }
    flags = zip(*(each.tolist() for each in notes.values()), strict=True)
    said = [list(compress(notes, applies)) for applies in flags]
    for at, problem in review.plan.problems.items():
        said[at].append(problem.message)
    gravest = Gravest(review.plan.cautions)
    for at in np.flatnonzero(review.plan.cautions.astype(bool)).tolist():
        cautions = [each for each in review.plan.cautions[at] if each.text not in shared]
        said[at].append(gravest(cautions))
    return [" ".join(own).strip() for own in said]


def add_orders(book: Book, review: Review, on_progress: Progress) -> None:
    if (today := review.plan.orders) is None:
        return
    # One order is a supplier's lines for one location.
    lines, numbers = review.plan.order_table, dict[tuple[str, str], int]()
    keys = zip(lines["supplier"], lines["location"], strict=True)
    number = np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.intp)
    rows = np.argsort(number, kind="stable")
    lines, number = {name: column[rows] for name, column in lines.items()}, number[rows]
    at = np.array([line.item for line in review.plan.order_lines], np.intp)[rows]
    actions, units, price = lines["action"], lines["quantity"], lines["unit_price"]
    if_bought = np.where(np.isin(actions, TO_BUY), 0, np.nan)
    is_placed, value = np.isin(actions, TO_PLACE), np.nan_to_num(lines["value"]) + if_bought
    if_first = np.where(np.diff(number, prepend=-1) > 0, if_bought, np.nan)
    total, least = sums(number, np.nan_to_num(value), len(at))[number], np.full(len(at), np.nan)
    if (minimums := review.plan.policies.context.least_values) is not None:
        np.fmax.at(least, number, np.where(minimums > 0, minimums, np.nan)[at] + if_bought)
    least = least[number] + if_first
    notes, shared = _said_once(lines["note"], actions)
    short = np.maximum(least - total, 0) * (total > 0)

    def worked(header: str, values: Floats, formula: str, form: str = styles.AMOUNT) -> LongColumn:
        return LongColumn(header, values, form, formula=formula)

    columns = [
        *[LongColumn("Supplier", lines["supplier"], widest=45)] * any(lines["supplier"]),
        *review.item_columns(at)[:-1],
        LongColumn("Action", actions),
        figures("Units", units),
        figures("Quantity to order", units * is_placed + if_bought)._replace(is_input=True),
        worked("Packs", lines["packs"] * is_placed, "{Quantity to order}/{Pack size}", "General"),
        figures("Unit price", price + if_bought, _PRICE),
        worked("Order value", value, "{Quantity to order}*{Unit price}"),
        worked("Supplier's total", total + if_first, _TOTAL),
        figures("Minimum order value", least, styles.AMOUNT),
        worked("Short of minimum", short, _SHORT),
        LongColumn("Due date", _dates(lines["due_date"])),
        figures("Excess value", np.where(actions == "excess", units * price, np.nan), styles.COUNT),
        figures("On hand", today.stock.on_hand[at]),
        figures("On order", today.stock.on_order[at]),
        figures("Owed", today.stock.owed[at])._replace(is_hidden=not np.nansum(today.stock.owed)),
        figures("Reorder point", today.rules.point[at]),
        LongColumn("Note", notes),
        figures("Pack size", review.items.get("pack_size")[at])._replace(is_hidden=True),
        figures("Order number", number + 1.0)._replace(is_hidden=True),
    ]
    columns = [columns[0], *(each.hidden_if_empty() if len(at) else each for each in columns[1:])]
    counts = ", ".join(f"{action} {count:,}" for action, count in Counter(actions).items())
    lead = f"Lines: {counts}. Change a quantity to order, and the totals follow."
    lead = " ".join(
        [lead if counts else "Order nothing now.", *stock_notes(review, today), *shared]
    )
    # One item's report already has the template's Orders sheet, of costs by order size.
    title = "Orders today" if "Orders" in book.sheets else "Orders"
    table = add_table(book, title, lead, columns, on_progress, pages=2)
    place = [column.header for column in columns].index("Short of minimum")
    cells = table.columns[place].first.below(table.height - 1)
    table.sheet.highlight(cells, f"{cells.first:A1}>0", warning=True)


def _said_once(notes: Objects, actions: Objects) -> tuple[Objects, list[str]]:
    """The notes without the sentences that all of an action's many lines have; and those."""
    notes, said = notes.copy(), []
    for action, count in Counter(actions).items():
        own = [re.split(r"(?<=\.) ", note) for note in notes[actions == action]]
        shared = [text for text in own[0] if text and all(text in each for each in own)]
        if shared and count > MANY_ROWS:
            said.append(f'For every "{action}" line: {" ".join(shared)}')
            notes[actions == action] = [" ".join(t for t in n if t not in shared) for n in own]
    return notes, said


def _dates(days: Objects) -> list[date | None]:
    return [date.fromisoformat(day) if day else None for day in days]


def order_columns(review: Review, today: Orders) -> list[LongColumn]:
    """The table for upload: only the lines to place, so that it orders nothing else."""
    lines, most = review.plan.order_lines, review.items.get("max_order")
    row_of = {line.item: row for row, line in enumerate(lines) if line.action in TO_PLACE}
    chosen = sorted(row_of, key=lambda at: (lines[row_of[at]].supplier.casefold(), at))
    parts = {at: lots(today.placed[at], today.rules.quantity[at], most[at]) for at in chosen}
    at = np.array([at for at in chosen for _ in parts[at]], np.intp)
    units = np.array([units for at in chosen for units in parts[at]])
    rows = [row_of[each] for each in at.tolist()]
    table = {name: column[rows] for name, column in review.plan.order_table.items()}
    # A doubtful price is left for the ERP to fill in.
    price = np.where(review.sure_price[at], table["unit_price"], np.nan)
    item, description, *location, _ = review.item_columns(at)
    return [
        *(LongColumn("Supplier", table["supplier"]), item, description),
        figures("Quantity", units.round(9)),
        figures("Packs", (table["packs"] * units / table["quantity"]).round(9)),
        figures("Unit price", price, _PRICE),
        figures("Value", (units * price).round(2), styles.AMOUNT),
        LongColumn("Due date", _dates(table["due_date"])),
        *location,
    ]


def stock_notes(review: Review, today: Orders) -> Iterator[str]:
    """What the stock figures leave out or assume."""
    company, known = review.company, ~np.isnan(today.position)
    if today.day is not None:
        is_last = today.day == last_day(company.history, company.purchases)
        yield f"The plan is for {shown_day(today.day)}{', the last day of the exports' * is_last}."
        if is_last and today.day + OLD_DAYS < np.datetime64(date.today()).astype(int):
            yield "That is over two weeks ago: export again before you order."
    yield from today.gaps()
    if (unplanned := known & review.failed).any():
        yield f"Nothing is advised for {how_many(unplanned)} with no answer."
    if company.measured:
        yield from company.measured.notes
