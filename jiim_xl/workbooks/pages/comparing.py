"""The best policy against others: today's, the buyer's own, and other orders, breaks and quotes."""

from collections.abc import Iterable, Sequence
from itertools import product

from jiim_xl.data_files import toml_beside
from jiim_xl.model.cautions import CAUTIONS
from jiim_xl.model.inputs import DECISIONS, MOST_NUMBERED
from jiim_xl.model.results import OK
from jiim_xl.workbooks import styles
from jiim_xl.workbooks.blocks import Block, Column, Table, labelled
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.calls import (
    ALONE,
    DASH,
    WITH_VENDOR,
    Calls,
    add_check,
    or_dash,
    picked,
    verdict_on,
)
from jiim_xl.workbooks.charts import Axis, Bars, Curve, draw_bars, draw_curves

_PAGES = toml_beside(__file__, "content.toml")
_CONTENT, _LEADS = _PAGES["comparing"], _PAGES["leads"]

NO_TODAY = "COUNT(current_order_quantity)=0"

_POLICIES = {"today": "Today", "alone": "On our own", "joint": "With agreement"}
FIGURES = _CONTENT["figures"]

_SERVICE_ASKED = (
    "IF(COUNT(service_level)=1,service_level,"
    f"IF(COUNT(safety_factor)=1,NORMSDIST(safety_factor),{DASH}))"
)
# What today's is taken to be, if it is not given.
_UNSTATED = {
    "order_quantity": DASH,
    "lead_time": "IF(COUNT(fixed_lead_time)=1,fixed_lead_time,"
    'IF(COUNT(crash_cost)=1,"best for it","cheapest quote"))',
    "shipments": f'IF({ALONE},1,"vendor\'s best")',
    "reorder_point": DASH,
}

_IN_A_DEAL = ("alone", "joint")
_COMPARED = (*DECISIONS, "reorder_point", "annual_spend", "buyer_annual_cost", "vendor_annual_cost")
_REBATES = _CONTENT["rebates"]
_NO_DEAL = CAUTIONS["no_deal"]

_STEPS = _CONTENT["steps"]
_CHECK_ROOM = 400  # characters: two or three cautions
_ASK_FOR_TODAY = "To compare with today, type the current order quantity among the inputs."

_CURVE_STEPS = 16  # of the curve, each the same multiple of the last
_CHART_ROWS = 22
_EXTRA = {
    "buyer": Column("Extra a year for the buyer", 14, styles.MONEY),
    "joint": Column("Extra a year for both", 14, styles.MONEY),
}
_SHARES = {
    "buyer": Column("Ours", 13, styles.MONEY),
    "vendor": Column("The vendor's", 16, styles.MONEY),
}


def _lay_out_policies(at: Block, policies: Sequence[str], figures: Iterable[str]) -> Table:
    """An empty column for each of `policies`, which are "today", "alone" and "joint"."""
    columns = {policy: Column(_POLICIES[policy], 16) for policy in policies}
    table = labelled(at, "Policy", 32, {name: FIGURES[name] for name in figures}, columns)
    for name, policy in product(figures, policies):
        table[name, policy].paint(styles.RESULT.of(name))
    return table


def _work_out(calls: Calls, table: Table, policies: Sequence[str], figures: Iterable[str]) -> None:
    pins = {symbol: table[name, "alone"] for symbol, name in zip("mQL", DECISIONS, strict=True)}
    for name in figures:
        best = _SERVICE_ASKED if name == "service_level" else calls.result(name)
        if name in DECISIONS:
            alone = f"IF({ALONE},{best},{calls.result(f'alone_{name}')})"
        elif name == "service_level":
            alone = best
        else:
            alone = calls.result(name, **{symbol: f"{pin:A$1}" for symbol, pin in pins.items()})
        today = _today(calls, name)
        if name == "vendor_annual_cost":
            today, alone = (f"IF({ALONE},{DASH},{figure})" for figure in (today, alone))
        formulas = {
            "today": or_dash(today, unless=NO_TODAY),
            "alone": or_dash(alone),
            "joint": or_dash(best, unless=ALONE),
        }
        for policy in policies:
            table[name, policy].formula(formulas[policy])


def _today(calls: Calls, name: str) -> str:
    if name in _UNSTATED:
        return f"IF(COUNT(current_{name})=1,current_{name},{_UNSTATED[name]})"
    if name in ("unit_price", "annual_spend"):
        return calls.result(name, Q="current_order_quantity")
    return calls.result(f"current_{name}")


def _deal_verdict(calls: Calls) -> str:
    negotiation = f"JIIM_NEGOTIATE({calls.inputs})"
    return verdict_on(negotiation, picked(negotiation, "status"))


def add_deal(calls: Calls) -> None:
    heading = calls.book.sheet("Deal").heading("A deal that suits both", _LEADS["deal"])
    policies = _lay_out_policies(heading.below(gap=1), _IN_A_DEAL, _COMPARED)
    _work_out(calls, policies, _IN_A_DEAL, _COMPARED)
    total = policies.below().paint(styles.KEY_RESULT.formatted(styles.AMOUNT))
    total.put("Agreement saves a year, in all", styles.KEY_LABEL)
    total.last.formula(or_dash(calls.result("joint_saving"), unless=ALONE))

    columns = {"rebate": Column("Per unit", style=styles.RESULT.of("rebate")), **_SHARES}
    gains = labelled(total.below(gap=1), "Gain a year", 13, _REBATES, columns)
    least, most = gains["min_rebate", "rebate"], gains["max_rebate", "rebate"]
    for name in _REBATES:
        _, rebate, buyer, vendor = gains.row(name)
        rebate.formula(or_dash("0" if name == "none" else calls.result(name), unless=ALONE))
        # At the least rebate the buyer just breaks even, and at the most the vendor does.
        buyer.formula(or_dash(f"({rebate:A1}-{least:A$1})*demand"))
        vendor.formula(or_dash(f"({most:A$1}-{rebate:A1})*demand"))
    check = add_check(gains.below(5, gap=1), f'IF({ALONE},"{_NO_DEAL}",{_deal_verdict(calls)})')
    area = (policies | check).beside(gap=1).wide(64)
    y = Axis("Gain a year against acting alone", "General")
    _draw_shares(area, "Who gains from the joint policy", Axis("Rebate"), y, gains)


def _draw_shares(area: Block, title: str, x: Axis, y: Axis, table: Table) -> None:
    ours = Bars("Ours", table.column("buyer"), styles.BUYER)
    theirs = Bars("The vendor's", table.column("vendor"), styles.VENDOR)
    draw_bars(area, title, x, y, table.body.columns[0], [ours, theirs])


def lay_out_saving(
    book: Book, verdict: str, compared: Sequence[str], *, charted: bool = True
) -> tuple[Table, Table]:
    """The savings, by `_STEPS` for "buyer" and "vendor", and the policies: both still empty.

    `verdict` is an expression for "ok", or for what to take care over.
    """
    heading = book.sheet("Saving").heading("What a change would save", _LEADS["saving"])
    line = heading.sheet.banner(add_check(heading.below(), verdict), _CHECK_ROOM * book.live)
    savings = labelled(line.below(gap=1), "Saving a year", 13, _STEPS, _SHARES)
    savings.body.emphasise()
    notes = savings.below(4)
    policies = _lay_out_policies(notes.below(gap=1), compared, FIGURES)
    notes.across_to(policies).paragraph(_CONTENT["notes"], styles.NOTE)
    if charted:
        area, y = (savings | policies).beside(gap=1).wide(72), Axis("Saving a year", "General")
        _draw_shares(area, "Who saves what", Axis("Step"), y, savings)
    return savings, policies


def add_saving(calls: Calls) -> None:
    """The sheet in live formulas, which cost the policies without rounding them."""
    deal = f'IF({ALONE},"{OK}",{_deal_verdict(calls)})'
    ask = f"AND({NO_TODAY},ISNUMBER(optimal_order_quantity))"
    verdict = f'IF({ask},"{_ASK_FOR_TODAY}",IF({calls.check}="{OK}",{deal},{calls.check}))'
    compared = ("today", "alone", "joint")
    savings, policies = lay_out_saving(calls.book, verdict, compared)
    _work_out(calls, policies, compared, FIGURES)

    def cell(name: str, policy: str) -> str:
        return policies[name, policy].cells

    def safety_value(policy: str) -> str:
        cycle = f"{cell('order_quantity', policy)}/2*{cell('unit_price', policy)}"
        return f"({cell('stock_value', policy)}-{cycle})"

    # Without today's reorder point, today's policy is costed at the service asked for, and
    # without today's shipments, at the vendor's best.
    restocked = calls.result("current_buyer_annual_cost", current_reorder_point='""')
    rebatched = calls.result("current_vendor_annual_cost", current_shipments='""')
    ours, theirs = cell("buyer_annual_cost", "today"), cell("vendor_annual_cost", "today")
    paid_less = f"({cell('annual_spend', 'today')}-{cell('annual_spend', 'alone')})"
    net = f"({ours}-{cell('buyer_annual_cost', 'alone')}+{paid_less})"
    # As in a report: to charge service for stock that we would never hold would swell the saving.
    still_paid = f"holding_rate*({safety_value('alone')}-{safety_value('today')})"
    service = savings["service", "buyer"]
    half = f"{calls.result('joint_saving')}/2"
    for place, (saving, unless) in {
        ("alone", "buyer"): (f"{net}-IF(ISNUMBER({service:A1}),{service:A1},0)", NO_TODAY),
        ("alone", "vendor"): (
            f"{rebatched}-{cell('vendor_annual_cost', 'alone')}-{paid_less}",
            ALONE,
        ),
        ("service", "buyer"): (
            f"0-MIN({restocked}-{ours},MAX({still_paid},0-{net},0))",
            "COUNT(current_reorder_point)=0",
        ),
        ("vendor", "vendor"): (f"{theirs}-{rebatched}", f"OR({ALONE},COUNT(current_shipments)=0)"),
        ("joint", "buyer"): (half, ALONE),
        ("joint", "vendor"): (half, ALONE),
    }.items():
        savings[place].formula(or_dash(f"ROUND({saving},6)", unless=unless))


def add_orders(calls: Calls) -> None:
    heading = calls.book.sheet("Orders").heading("What another order would cost", _LEADS["orders"])
    basis = _Basis(calls)
    breaks = _numbers(calls, "break_quantity")
    orders = _add_quantities(basis, heading.below(gap=1), breaks)
    if quotes := _numbers(calls, "quote_lead_time"):
        _add_quotes(basis, orders.below(gap=1), quotes)

    points = _add_points(basis, orders, breaks)
    quantity = points.column("quantity")
    curves = [
        Curve("Buyer, with purchases", quantity, points.column("buyer"), styles.BUYER, "line")
    ]
    if calls.may(WITH_VENDOR):
        curves.insert(0, Curve(basis.both, quantity, points.column("joint"), styles.VENDOR, "line"))
    best = orders["best", "quantity"], orders["best", "buyer"]
    draw_curves(
        orders.beside(rows=_CHART_ROWS, gap=1).wide(74),
        "Cost against order quantity",
        Axis("Order quantity (units)", styles.SHORT),
        Axis("Extra cost a year", "General"),
        [*curves, Curve("Recommended", *best, styles.BEST, "optimum")],
    )


def _numbers(calls: Calls, family: str) -> list[int]:
    """Those of a numbered input that the book has a cell for."""
    return [n for n in range(1, MOST_NUMBERED + 1) if f"{family}_{n}" in calls.book.names]


class _Basis:
    """The recommended policy's cost, and the orders that the pack and the limits allow."""

    def __init__(self, calls: Calls) -> None:
        self.calls = calls
        keys = ("buyer_cost", "pack", "least", "most", "legend")
        cells = calls.book.add_workings("Orders", keys, range(1)).body
        self.buyer_cost, self.pack, self.least, self.most, self.both = cells
        self.buyer_cost.formula(f"={calls.result('buyer_annual_cost')}+optimal_annual_spend")
        # Where any quantity may be ordered, a tiny pack stands in.
        self.pack.formula(
            "=IF(COUNT(pack_size)=0,1,IF(pack_size>0,pack_size,optimal_order_quantity/2^20))"
        )
        self.least.formula("=" + self.rounded_up(f"MAX(min_order,{self.pack})"))
        in_packs = f"INT(ROUND(max_order/{self.pack},6))*{self.pack}"
        self.most.formula(f"=IF(COUNT(max_order)=1,{in_packs},{DASH})")
        self.both.formula(f'=IF({ALONE},"The same, with no vendor","Both together")')

    def rounded_up(self, quantity: str) -> str:
        return f"ROUNDUP(ROUND({quantity}/{self.pack},6),0)*{self.pack}"

    def allowed(self, quantity: str) -> str:
        return f"MIN(MAX({quantity},{self.least}),{self.most})"

    def buyer_extra(self, **pins: str) -> str:
        cost, spend = (self.calls.result(n, **pins) for n in ("buyer_annual_cost", "annual_spend"))
        return f"{cost}+{spend}-{self.buyer_cost}"

    def joint_extra(self, **pins: str) -> str:
        return f"{self.calls.result('annual_cost', **pins)}-optimal_annual_cost"

    def add_extras(self, table: Table, row: object, unused: str, **pins: str) -> None:
        table[row, "buyer"].formula(or_dash(self.buyer_extra(**pins), unless=unused))
        joint = or_dash(self.joint_extra(**pins), unless=f"OR({ALONE},{unused})")
        table[row, "joint"].formula(joint)


def _add_quantities(basis: _Basis, at: Block, breaks: list[int]) -> Table:
    orders: dict[object, tuple[str, str]] = {"best": ("Recommended", "optimal_order_quantity")}
    if basis.calls.may(f"NOT({NO_TODAY})"):
        orders["today"] = "Today's size", f"IF({NO_TODAY},{DASH},current_order_quantity)"
    for n in breaks:
        start = f"break_quantity_{n}"
        least = basis.allowed(f"MAX({start},{basis.rounded_up(start)})")
        orders[n] = f"Break {n}", f"IF(AND(COUNT({start})=1,{least}>={start}),{least},{DASH})"
    columns = {
        "quantity": Column("Order quantity", 11, styles.RESULT.of("order_quantity")),
        "price": Column("Unit price", 11, styles.RESULT.of("unit_price")),
    }
    table = labelled(at, "Order", 15, {row: n for row, (n, _) in orders.items()}, columns | _EXTRA)
    for row, (_, formula) in orders.items():
        quantity = f"{table[row, 'quantity'].formula(or_dash(formula)):$A1}"
        unused = f"{quantity}={DASH}"
        price = basis.calls.result("unit_price", Q=quantity)
        table[row, "price"].formula(or_dash(price, unless=unused))
        basis.add_extras(table, row, unused, Q=quantity)
    table.row("best").emphasise()
    return table


def _add_quotes(basis: _Basis, at: Block, quotes: list[int]) -> None:
    columns = {"weeks": Column("Weeks", 11), "charge": Column("Charge per order", 11, styles.MONEY)}
    table = labelled(at, "Lead time", 13, {n: f"Quote {n}" for n in quotes}, columns | _EXTRA)
    for n in quotes:
        unused = f"COUNT(quote_lead_time_{n})=0"
        weeks = table[n, "weeks"].formula(or_dash(f"quote_lead_time_{n}", unless=unused))
        table[n, "charge"].formula(or_dash(f"quote_cost_{n}", unless=unused))
        basis.add_extras(table, n, unused, L=f"{weeks:$A1}")
    at.sheet.highlight(table.body, f"{table.column('weeks').first:$A1}=optimal_lead_time")


def _add_points(basis: _Basis, orders: Table, breaks: list[int]) -> Table:
    """Orders that may be placed, in rising order, with one on each side of every break."""
    marks = orders.column("quantity")
    low = f"MIN({marks})/2"
    high = f"MAX(2*optimal_order_quantity,1.25*MAX({marks}),4*{basis.pack})"
    wanted = [
        basis.allowed(basis.rounded_up(f"{low}*({high}/({low}))^({step}/{_CURVE_STEPS})"))
        for step in range(_CURVE_STEPS + 1)
    ]
    wanted += [basis.allowed(f"{mark}+0") for mark in marks]  # MAX alone would pass over a dash
    wanted += [basis.allowed(f"{orders[n, 'quantity']}-{basis.pack}") for n in breaks]
    keys = ("wanted", "rank", "quantity", "buyer", "joint")
    table = basis.calls.book.add_workings("Cost against order quantity", keys, range(len(wanted)))
    unsorted = table.column("wanted")
    for number, (formula, row) in enumerate(zip(wanted, table.body.rows, strict=True), start=1):
        candidate, rank, quantity, buyer, joint = row
        candidate.formula(or_dash(formula))
        rank.put(number)
        quantity.formula(f"=SMALL({unsorted:A$1},MIN({rank:A1},COUNT({unsorted:A$1})))")
        buyer.formula("=" + basis.buyer_extra(Q=quantity.cells))
        joint.formula(f"=IF({ALONE},{buyer:A1},{basis.joint_extra(Q=quantity.cells)})")
    return table
