"""The sheets on suppliers: their totals and deals, their real lead times, and others' offers."""

import numpy as np

from jiim_xl.company.measuring import Record
from jiim_xl.model.cost import Floats
from jiim_xl.model.solver import Progress
from jiim_xl.planning.alternatives import on_listed_lead_times
from jiim_xl.reading.text.codes import plain_key
from jiim_xl.workbooks import styles
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.report.long_table import LongColumn, add_table, figures
from jiim_xl.workbooks.report.review import Review, how_many, money

_DAYS = "#,##0.0"
_RECORD = {
    "Receipts in two years": styles.COUNT,
    "Lead time (days)": _DAYS,
    "Lead time spread (days)": _DAYS,
    "On time": styles.PERCENT,
    "Rejected": styles.PERCENT,
}

_LEAD = (
    "Savings and costs are for a year. They leave out the items that are not counted, as those "
    "have a doubtful input, have no answer or are not to be stocked."
)
_ON_DEALS = (
    " The supplier pays us the rebate, so that each side gets half of the joint gain. "
    "For the terms to send, press Supplier proposal, or run jiim-xl report --supplier NAME."
)


def record_columns(review: Review, suppliers: list[str]) -> list[LongColumn]:
    """The deliveries of these suppliers, as far as the purchases show them."""
    measured = review.company.measured
    records = {plain_key(n): record for n, record in measured.records.items()} if measured else {}
    none = Record._make([np.nan] * len(_RECORD))
    table = np.reshape([records.get(plain_key(n), none) for n in suppliers], (-1, len(_RECORD)))
    pairs = zip(_RECORD.items(), table.T, strict=True)
    return [figures(h, values, form) for (h, form), values in pairs if not np.isnan(values).all()]


def add_lead_times(book: Book, review: Review, on_progress: Progress) -> None:
    """The items whose listed lead time was replaced, the dearest difference first."""
    measured = review.company.measured
    if measured is None or not (review.fit & ~np.isnan(measured.listed)).any():
        return
    listed = on_listed_lead_times(review.plan.policies, measured, review.company.given)
    order = np.argsort(-listed.cost, kind="stable")
    at, cost = listed.items[order], listed.cost[order]
    columns = [
        *review.item_columns(at),
        figures("Listed lead time (days)", 7 * measured.listed[at], _DAYS),
        figures("Measured lead time (days)", 7 * measured.lead_time[at], _DAYS),
        figures("Spread (days)", 7 * review.items.get("lead_time_sd")[at], _DAYS),
        figures("Receipts", measured.receipts[at]),
        figures("Reorder point if as listed", listed.reorder_point[order]),
        figures("Reorder point needed", review.plan.results["reorder_point"][at]),
        figures("Cost a year of the difference", cost, styles.COUNT),
    ]
    lead = [
        "The plan uses the measured lead times. For an item with under five receipts, its "
        "supplier's other deliveries count too."
    ]
    for which, words in (
        (cost >= 0.5, "Late or varying deliveries cost {} a year in safety stock on {}."),
        (cost <= -0.5, "Deliveries quicker than listed save {} a year on {}."),
    ):
        lead += [words.format(money(cost[which].sum()), how_many(which))] * bool(which.any())
    add_table(book, "Lead times", " ".join(lead), columns, on_progress)


def add_offers(book: Book, review: Review, on_progress: Progress) -> None:
    compared = review.plan.compared
    if compared is None or not len(compared.saving):
        return
    order = np.argsort(-compared.saving, kind="stable")
    offers, theirs, ours = compared.offers, compared.outcome, review.own
    at, suppliers = offers.items[order], offers.suppliers[order].tolist()
    notes = np.where(offers.terms.gives("fixed_lead_time"), "", "The usual lead time is assumed.")
    said = [
        compared.problems[n].message if n in compared.problems else str(notes[n]) for n in order
    ]
    columns = [
        *review.item_columns(at),
        LongColumn("Other supplier", suppliers),
        figures("Saving a year from a switch", compared.saving[order], styles.COUNT),
        figures("Usual price", ours.unit_price[at], styles.format_of("unit_price")),
        figures("Their price", theirs.unit_price[order], styles.format_of("unit_price")),
        figures("Usual order", ours.order_quantity[at]),
        figures("Their order", theirs.order_quantity[order]),
        figures("Usual lead time (days)", 7 * ours.lead_time[at], _DAYS),
        figures("Their lead time (days)", 7 * theirs.lead_time[order], _DAYS),
        *(c for c in record_columns(review, suppliers) if c.header in ("On time", "Rejected")),
        *[LongColumn("Note", said)] * any(said),
    ]
    best = review.plan.results["best_supplier_saving"]
    lead = (
        f"Another supplier is cheaper for {how_many(best > 0)}, by {money(np.nansum(best))} a year "
        "in all. That counts prices, ordering and stock, but not rejects or the cost of "
        "switching. It is in no other saving, as the plan keeps the usual suppliers."
    )
    add_table(book, "Offers", lead, columns, on_progress)


def add_suppliers(book: Book, review: Review, on_progress: Progress) -> None:
    names, _ = review.suppliers
    if not names:
        return
    counted, spend = review.all_deals, review.by_supplier(np.where(review.fit, review.spend, 0))
    order = np.lexsort((-spend, -review.by_supplier(review.ours)))
    today, has_deal = review.plan.orders, counted.joint_gain > 0
    more_stock = review.stock("own")[1] - review.stock("today")[1]
    theirs = counted.supplier_saving + counted.supplier_effect + counted.our_half
    totals: dict[str, Floats] = {
        "Items": np.ones(review.items.count),
        "Items not counted": 1.0 - review.fit,
        "Purchases": np.where(review.fit, review.spend, np.nan),
        "We save on our own": counted.own_saving,
        "Price of better service": counted.service_cost,
        "Change in our stock value": np.where(review.fit, more_stock, np.nan),
        "Supplier saves by itself": review.supplier_saving,
        "Our own changes save the supplier": counted.supplier_effect,
        "Order to place now": today.placed * today.rules.price if today else np.nan * review.spend,
    }
    if has_deal.any():
        totals |= {
            "Items to agree on": has_deal.astype(float),
            "Joint gain from agreement": counted.joint_gain,
            "Our half": counted.our_half,
            "Rebate to ask for": counted.rebate,
            "Supplier against today, after the deal": theirs,
        }
    columns = [
        figures(header, review.by_supplier(values)[order], styles.COUNT).hidden_if_empty()
        for header, values in totals.items()
    ]
    names = [names[at] for at in order.tolist()]
    columns += record_columns(review, names)
    lead = _LEAD + _ON_DEALS * bool(has_deal.any())
    add_table(book, "Suppliers", lead, [LongColumn("Supplier", names), *columns], on_progress)
