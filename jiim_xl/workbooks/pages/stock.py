"""Both parties' stock over one production run: the paper's Figure 1."""

from statistics import median

from jiim_xl.model.inputs import WEEKS_A_YEAR
from jiim_xl.workbooks import styles
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.charts import Axis, Curve, add_curves

_MOST_SHIPMENTS = 60
_PRINTED_ROWS = 32
_FIRST_ROW = 12


def add_stock(book: Book, title: str) -> None:
    """Three points between shipments: just after one, where production stops, before the next."""
    sheet = book.sheet("Stock", [9, 11, 10, 10, 10, 3, 90])
    sheet.heading(
        title,
        "The vendor's stock builds while it produces and drops with each shipment. The buyer's "
        "falls to the safety stock just as the next shipment arrives. "
        f"Up to {_MOST_SHIPMENTS} shipments are drawn.",
        "G",
    )
    shipments, quantity, lot, safety = (
        book.number(f"optimal_{name}")
        for name in ("shipments", "order_quantity", "production_lot", "safety_stock")
    )
    rate, demand = book.number("production_rate"), book.number("demand")
    first, cycle = WEEKS_A_YEAR * quantity / rate, WEEKS_A_YEAR * quantity / demand
    making, run = shipments * first, shipments * cycle
    amount = styles.RESULT.formatted(styles.AMOUNT)
    sheet.headers("A4", ["Weeks", "", "", "", ""])
    sheet.row("A5", ["In a year", None, None, None], styles.LABEL)
    sheet.put("E5", WEEKS_A_YEAR, amount)
    for row, label, formula, weeks in (
        (6, "To the first shipment", "=E5*optimal_order_quantity/production_rate", first),
        (7, "Between shipments", "=E5*optimal_order_quantity/demand", cycle),
        (8, "To make the lot", "=optimal_shipments*E6", making),
        (9, "To the next run", "=optimal_shipments*E7", run),
    ):
        sheet.row(f"A{row}", [label, None, None, None], styles.LABEL)
        sheet.formula(f"E{row}", formula, weeks, amount)

    sheet.headers(f"A{_FIRST_ROW - 1}", ["Point", "Sent", "Week", "Vendor", "Buyer"], labels=0)
    drawn = _MOST_SHIPMENTS if book.live else min(int(shipments), _MOST_SHIPMENTS)
    units = styles.RESULT.formatted("#,##0.0")
    for point, row in enumerate(range(_FIRST_ROW, _FIRST_ROW + 3 * (drawn + 1))):
        sent = min(point // 3, shipments)
        since, until = max(first + (sent - 1) * cycle, 0), min(first + sent * cycle, run)
        week = median([since, (0, making, run)[int(min(point - 3 * sent, 2))], until])
        sheet.put(f"A{row}", point, styles.MUTED)
        sheet.formula(f"B{row}", f"=MIN(INT(A{row}/3),optimal_shipments)", sent, styles.RESULT)
        sheet.formula(
            f"C{row}",
            f"=MEDIAN(MAX($E$6+(B{row}-1)*$E$7,0),CHOOSE(MIN(A{row}-3*B{row},2)+1,0,$E$8,$E$9),"
            f"MIN($E$6+B{row}*$E$7,$E$9))",
            week,
            units,
        )
        sheet.formula(
            f"D{row}",
            f"=MAX(optimal_production_lot*MIN(C{row}/$E$8,1)-B{row}*optimal_order_quantity,0)",
            max(lot * min(week / making, 1) - sent * quantity, 0),
            units,
        )
        sheet.formula(
            f"E{row}",
            f"=optimal_safety_stock+optimal_order_quantity*(B{row}-(C{row}-$E$6)/$E$7)",
            safety + quantity * (sent - (week - first) / cycle),
            units,
        )
    # Past the end of the run the last point repeats, to fill the chart's fixed range.
    sheet.hide(f"A{_FIRST_ROW}:E{row}", f"$A{_FIRST_ROW}-3*$B{_FIRST_ROW}>2")
    sheet.worksheet.print_area = f"A1:G{_PRINTED_ROWS}"

    time, vendor, buyer = (sheet.span(f"{column}{_FIRST_ROW}:{column}{row}") for column in "CDE")
    add_curves(
        sheet,
        "G4:G26",
        "Stock over one production run",
        Axis("Weeks from the start of the run", "General"),
        Axis("Units in stock", "General"),
        [
            Curve("Vendor", time, vendor, styles.VENDOR, "line"),
            Curve("Buyer", time, buyer, styles.BUYER, "line"),
        ],
    )
