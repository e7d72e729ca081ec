"""One item's best policy: its figures, its cost by party, and the stock over a production run."""

from collections.abc import Mapping

from jiim_xl.data_files import toml_beside
from jiim_xl.model.inputs import WEEKS_A_YEAR
from jiim_xl.model.results import COMPONENTS
from jiim_xl.workbooks import input_cells, styles
from jiim_xl.workbooks.blocks import Block, Column, Table, labelled
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.calls import ALONE, DASH, WITH_VENDOR, Calls, or_dash, picked
from jiim_xl.workbooks.charts import Axis, Bars, Curve, draw_bars, draw_curves

_FIGURES = toml_beside(__file__, "content.toml")["best_policy"]
_OWN_FUNCTIONS = {
    "shipments": "JIIM_OPTIMAL_M",
    "order_quantity": "JIIM_OPTIMAL_Q",
    "lead_time": "JIIM_OPTIMAL_L",
    "pvc": "JIIM_PVC",
}
_REORDERING = "Order when stock on hand and on order falls to the reorder point."
_OPEN_ORDERS = " Several orders are open at once, so stock on hand alone is the wrong signal."
CHART_ROWS = 16
TOTALS = ("annual_cost", "pvc")
PARTIES = {"": "Together", "buyer_": "Buyer", "vendor_": "Vendor"}
"""By the prefix of their results' names."""

_MOST_SHIPMENTS = 60
_STOCK_CHART_ROWS = 22

_BETWEEN = f"{WEEKS_A_YEAR}*optimal_order_quantity/demand"
_BUSY_SHARE = "IF(COUNT(capacity_share)=1,capacity_share,demand/production_rate)"


def name_inputs(book: Book, name: str, inputs: Table) -> Calls:
    """Make the table `inputs` the item that the other sheets are about."""
    book.names[name] = input_cells.labelled_values(inputs)
    flag = book.add_workings("The item", [ALONE], [ALONE])
    book.names[ALONE] = flag.body.formula('=OR(buyer_only=1,buyer_only=TRUE,buyer_only="yes")')
    return Calls(book, name)


def add_results(calls: Calls, at: Block, title: str = "Best policy") -> Block:
    """The best policy, with the name optimal_… on each figure."""
    table = add_figures(at, title, _FIGURES)
    for name in _FIGURES:
        call = calls.result(name)
        if name in _OWN_FUNCTIONS:
            call = f"{_OWN_FUNCTIONS[name]}({calls.inputs})"
            table.row(name).emphasise()
        calls.book.names[f"optimal_{name}"] = table[name, "value"].formula(_formula(name, call))
    overlap = f"optimal_lead_time*demand>{WEEKS_A_YEAR}*optimal_order_quantity"
    note = f'="{_REORDERING}"&IF(IFERROR({overlap},FALSE),"{_OPEN_ORDERS}","")'
    return table | table.below(3).formula(note, styles.NOTE).merge()


def add_figures(at: Block, title: str, figures: Mapping[str, tuple[str, str]]) -> Table:
    """A table of results with their units, and the column "value" to fill."""
    columns = {
        "value": Column("Value", 14),
        "unit": Column("", 14, styles.SMALL_PRINT),
        "overflow": Column("", 14),
    }
    table = labelled(at, title, 24, {name: said[0] for name, said in figures.items()}, columns)
    for name, (_, unit) in figures.items():
        table[name, "value"].paint(styles.RESULT.of(name))
        table[name, "unit"].put(unit).across_to(table).merge()
    return table


def add_costs(calls: Calls, at: Block) -> Table:
    """The cost by component and party."""
    labels = {name: styles.heading_of(name) for name in (*COMPONENTS, *TOTALS)}
    columns = {prefix: Column(party, style=styles.MONEY) for prefix, party in PARTIES.items()}
    table = labelled(at, "Cost a year", 13, labels, columns)
    for name, party in COMPONENTS.items():
        call = picked(f"JIIM_BREAKDOWN({calls.inputs})", name)
        cost = table[name, ""].formula(_formula(f"{party}_{name}", call))
        table[name, f"{party}_"].formula(f"={cost:A1}")
    for name in TOTALS:
        for party in PARTIES:
            call = calls.result(party + name)
            table[name, party].formula(_formula(party + name, call), styles.RESULT.of(name))
        table.row(name).emphasise()
    return table


def draw_costs(area: Block, costs: Table) -> Block:
    keys = ("label", "buyer_", "vendor_")
    names, buyer, vendor = (costs.head(key).below(len(COMPONENTS)) for key in keys)
    return draw_bars(
        area,
        "Annual cost by component",
        Axis("Component"),
        Axis("Cost a year", styles.SHORT),
        names,
        [Bars("Buyer", buyer, styles.BUYER), Bars("Vendor", vendor, styles.VENDOR)],
        layout="stacked",
        horizontal=True,
    )


def _formula(name: str, call: str) -> str:
    """There is no present value at zero interest, and a vendor left out has no known cost."""
    for applies, absent in ((name.endswith("pvc"), "interest_rate=0"), ("vendor" in name, ALONE)):
        if applies:
            call = f"IF({absent},{DASH},{call})"
    return f"={call}"


def add_stock(calls: Calls, title: str) -> None:
    heading = calls.book.sheet("Stock").heading(
        title,
        "The vendor's stock builds while it produces and drops with each shipment. The buyer's "
        "falls to the safety stock just as the next shipment arrives. "
        f"Up to {_MOST_SHIPMENTS} shipments are drawn. For a buyer alone, just its own stock is.",
    )
    labels = {
        "cycle": "Between shipments",
        "first": "To the first shipment",
        "making": "To make the lot",
        "run": "To the next run",
    }
    columns = {"weeks": Column("Weeks", 10, styles.MONEY)}
    times = labelled(heading.below(gap=1), "Time", 23, labels, columns)
    cycle, first, making, run = times.column("weeks")
    cycle.formula(f"={_BETWEEN}")
    first.formula(or_dash(f"{cycle:A1}*{_BUSY_SHARE}", unless=ALONE))
    making.formula(or_dash(f"optimal_shipments*{first:A1}"))
    run.formula(f"=optimal_shipments*{cycle:A1}")

    points = _add_points(calls, times)
    week = points.column("week")
    curves = [Curve("Buyer", week, points.column("buyer"), styles.BUYER, "line")]
    if calls.may(WITH_VENDOR):
        name = points.head("vendor").formula(f'=IF({ALONE},"Vendor: not planned","Vendor")')
        curves.append(Curve(name, week, points.column("vendor"), styles.VENDOR, "line"))
    draw_curves(
        times.beside(rows=_STOCK_CHART_ROWS, gap=1).wide(95),
        "Stock over one production run",
        Axis("Weeks from the start of the run", "General"),
        Axis("Units in stock", styles.QUANTITY),
        curves,
    )


def _add_points(calls: Calls, times: Table) -> Table:
    """Three points between shipments: just after one, where production stops, before the next.

    Past the end of the run the last point repeats, to fill the chart's fixed range.
    """
    drawn = _MOST_SHIPMENTS
    if not calls.book.live:
        drawn = min(int(calls.now("optimal_shipments+0")), drawn)
    keys = ("point", "sent", "week", "vendor", "buyer")
    table = calls.book.add_workings("Stock", keys, range(3 * (drawn + 1)))
    cycle, first, making, run = times.column("weeks")
    start, stop = f"SUM({first})", f"SUM({making})"  # 0 for a dash
    for number, (point, sent, week, vendor, buyer) in enumerate(table.body.rows):
        point.put(number)
        sent.formula(f"=MIN(INT({point:A1}/3),optimal_shipments)")
        week.formula(
            f"=MEDIAN(MAX({start}+({sent:A1}-1)*{cycle},0),"
            f"CHOOSE(MIN({point:A1}-3*{sent:A1},2)+1,0,{stop},{run}),"
            f"MIN({start}+{sent:A1}*{cycle},{run}))"
        )
        made = f"optimal_production_lot*MIN({week:A1}/{making},1)"
        vendor.formula(f"=IF({ALONE},0,MAX({made}-{sent:A1}*optimal_order_quantity,0))")
        orders_left = f"{sent:A1}-({week:A1}-{start})/{cycle}"
        buyer.formula(f"=optimal_safety_stock+optimal_order_quantity*({orders_left})")
    return table
