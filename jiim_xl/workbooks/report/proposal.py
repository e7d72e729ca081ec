"""A proposal to send to one supplier.

It holds orders, prices and what they gain, and is built in a book of its own so that
nothing else can get in. It must not say how the rebate was set: with the supplier's gain, that
would give our cost of the change.
"""

import difflib

import numpy as np

from jiim_xl.company.company import Company
from jiim_xl.company.measuring import RIVALS_PRICE
from jiim_xl.model.problems import InputError, quoted
from jiim_xl.planning.alternatives import FamilyDeal
from jiim_xl.planning.family import DAYS_A_YEAR, OrderDays
from jiim_xl.reading.text.codes import plain_key
from jiim_xl.workbooks import styles
from jiim_xl.workbooks.blocks import Column, Table
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.report.instructions import REBATE_PLACES, keyed, todays_figures
from jiim_xl.workbooks.report.review import Review, how_many

_PRICE = "#,##0.00##"
_NOTES = (
    "Your gain is what the proposed orders and runs save you against the orders that we would "
    "place without an agreement, made in the runs that suit you best. It includes any change in "
    "price. It is our estimate of your set-up, stock and defect costs: please check it.",
    "Amounts are for a year at the expected volume. The rebate is paid on every unit; a negative "
    "one is a premium that we pay you.",
)


def of_supplier(company: Company, name: str) -> Company:
    """That supplier's items, without any that is priced at what we paid another supplier."""
    keys, wanted = list(map(plain_key, company.suppliers)), plain_key(name)
    if not any(keys):
        raise InputError(
            f"{company.source}: no column names the suppliers. "
            'Name one with --map "HEADER=supplier".'
        )
    if found := [at for at, key in enumerate(keys) if key and key == wanted]:
        doubts = company.items.doubts
        found = [at for at in found if all(d.code != RIVALS_PRICE for d in doubts.get(at, ()))]
        if not found:
            raise InputError(
                f"{company.source}: the only prices for the items of {quoted(name)} are other "
                "suppliers', which a proposal must not show. Give its own as purchase_cost."
            )
        return company.part(found)
    known = {key: own for key, own in zip(keys, company.suppliers, strict=True) if key}
    close = [key for key in known if wanted in key] or difflib.get_close_matches(wanted, known)
    advice = f"Did you mean {quoted(known[close[0]])}?" if close else "Check the name."
    raise InputError(f"{company.source}: no item has the supplier {quoted(name)}. {advice}")


def build_proposal(review: Review) -> Book:
    """The proposal for a `review` of one supplier's items, without those that are not counted."""
    company, counted = review.company, review.counted
    supplier = company.suppliers[0]
    if not review.advised.any():
        raise InputError(
            f"{company.source}: there is nothing to propose to {quoted(supplier)}, as each of "
            "its items has no order to advise. The report's Actions sheet says why."
        )
    # Sorted by spend, as an order by our gains would give them away.
    ranked = np.lexsort((-review.spend, ~review.has_deal))
    rows = ranked[review.advised[ranked]].tolist()
    (order, _, days), own, agreed = todays_figures(review), keyed(review.own), keyed(review.agreed)
    interval, demand = review.plan.results["order_interval"], review.items.get("demand")
    has_deal, multiple = review.has_deal, own[0] / demand * DAYS_A_YEAR / interval
    if_deal = np.where(has_deal, 0, np.nan)
    proposed, runs, said = agreed[0] + if_deal, review.agreed.shipments + if_deal, []
    prices = np.array([review.own.unit_price, review.agreed.unit_price])
    order_days = review.plan.policies.steering.order_days
    for each, deal in zip(order_days, review.family_deals, strict=True):
        if deal:
            at, joint = each.items, deal.family
            proposed[at], runs[at] = joint.order_quantity, joint.shipments
            multiple[at], prices[1, at] = joint.multiple, deal.prices
        said.append(_family_offer(review, each, deal))
    # In whole amounts, so that the columns and the headline add up as they are shown.
    gain = (review.agreed.savings(review.own)[1] + if_deal).round()
    per_unit = (counted.rebate / demand + if_deal).round(REBATE_PLACES)
    rebate = (per_unit * demand).round()
    kept, before = gain - rebate, (counted.supplier_saving + counted.supplier_effect).round()
    summed = {"Your gain a year": gain, "Rebate a year": rebate, "You keep": kept}
    summed["You against our current orders"] = np.nan_to_num(kept) + before
    summed = {n: v for n, v in summed.items() if has_deal.any() and not np.isnan(v[rows]).all()}
    totals = {name: float(np.nansum(values[rows])) for name, values in summed.items()}
    if totals or not said:
        said.append(_offer(how_many(has_deal), *totals.values()))
    quantities = {
        "Units a year": demand.round(),
        "Current order quantity": order,
        "Current lead time (days)": days,
        "Order without agreement": own[0],
        "Lead time without (days)": own[2],
        "Proposed order": proposed,
        "Proposed lead time (days)": agreed[2] + if_deal,
        "On every nth delivery": np.maximum(np.floor(multiple.round(6)), 1),
        "Orders from one run": runs,
    }
    if all((days[rows] == other[2][rows]).all() for other in (own, agreed)):
        quantities = {name: v for name, v in quantities.items() if not name.endswith("(days)")}
    shown = {name: (v, styles.format_for("shipments", v[rows])) for name, v in quantities.items()}
    # Only a price break is surely the supplier's own figure. A cost may be our standard cost.
    prices[:, (prices[0] == prices[1]) | ~review.sure_price] = np.nan
    shown |= {
        "Price without agreement": (prices[0], _PRICE),
        "Proposed price": (prices[1], _PRICE),
        "Rebate per unit": (per_unit, styles.format_of("rebate")),
    }
    shown |= {name: (values, styles.COUNT) for name, values in summed.items()}
    shown = {name: column for name, column in shown.items() if not np.isnan(column[0][rows]).all()}

    book = Book(f"Proposal for {supplier}", live=False)
    sheet = book.sheet("Proposal", tall=True)
    line = sheet.heading(f"Proposal for {supplier}", "A basis for talks, and not an order.")
    for text in said:
        line = sheet.banner(line.below().put(text, styles.CALLOUT))
    *named, _ = review.item_columns(np.arange(review.items.count))
    texts = {each.header: each.cells for each in named if any(each.cells) or each is named[0]}
    columns = {
        name: Column(
            name, min(max(len(str(text)) for text in (*cells, name)) + 2, 45), styles.LABEL
        )
        for name, cells in texts.items()
    } | {name: Column(name, 13, styles.RESULT.formatted(f)) for name, (_, f) in shown.items()}
    table = Table(line.below(gap=1), columns, rows)
    for name, cells in (texts | {name: v.tolist() for name, (v, _) in shown.items()}).items():
        table.column(name).fill(cells[at] for at in rows)
    sheet.worksheet.print_title_rows = f"{table.top}:{table.top}"
    if totals:
        last = table.below().paint(styles.KEY_RESULT.formatted(styles.COUNT))
        last.fill(map(totals.get, columns)).put("Total", styles.KEY_LABEL)
        for note in _NOTES:
            last = sheet.banner(last.below(gap=int(note is _NOTES[0])).put(note, styles.NOTE))
    return book


def _offer(what: str, gain: float = 0, rebate: float = 0, kept: float = 0, *in_all: float) -> str:
    """From the totals of the table's last columns."""
    if not (gain or rebate):
        return "We ask for no agreement. These are the orders that we plan to place."
    terms = f"ask for a rebate of {rebate:,.0f}" if rebate >= 0 else f"offer you {-rebate:,.0f}"
    return (
        f"We propose other orders for {what}, which we estimate {_saves('you', gain)} a year. "
        f"We {terms} a year, so you keep {kept:,.0f} more than without an agreement."
    ) + "".join(
        " Our orders change with or without one. Against our current orders, you end "
        f"{abs(total):,.0f} a year {'better' if total >= 0 else 'worse'} off."
        for total in in_all
    )


def _family_offer(review: Review, days: OrderDays, deal: FamilyDeal | None) -> str:
    family, places = deal.family if deal else days.family, review.company.table.locations
    where = f" to {places[days.items[0]]}" if places else ""
    yours = f" and {_saves('you', family.vendor_annual_saving)}" if deal else ""
    said = (
        f"We {'propose' if deal else 'plan'} one delivery{where} every {family.order_interval:,} "
        "days. Against the best separate orders, shared deliveries "
        f"{_saves('us', family.buyer_annual_saving)}{yours} a year. "
    )
    if not deal:
        return f"{said}We ask for no agreement on them."
    gain, rebate = round(deal.supplier_gain), round(deal.rebate)
    said += f"Without an agreement we would order every {days.family.order_interval:,} days. "
    return said + _offer("these items", gain, rebate, gain - rebate)


def _saves(whom: str, amount: float) -> str:
    return f"{'save' if amount >= 0 else 'cost'} {whom} {abs(amount):,.0f}"
