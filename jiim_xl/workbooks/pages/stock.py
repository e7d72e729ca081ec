"""Both parties' stock over one production run: the paper's Figure 1."""

from jiim_xl.workbooks import styles
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.calls import Calls
from jiim_xl.workbooks.charts import Axis, Curve, add_curves

_LIVE_SHIPMENTS = 50
_PRINTED_ROWS = 30


def add_stock(book: Book, inputs: str, title: str) -> None:
    sheet = book.sheet("Stock", [10, 14, 14, 3, 95])
    calls = Calls(book, sheet, inputs)
    lead = (
        "The vendor's stock builds while it produces and drops with each shipment. The buyer's "
        "falls to the safety stock just as the next shipment arrives."
    )
    formula = f"=JIIM_STOCK({inputs})"
    if book.live:
        lead += f" Past {_LIVE_SHIPMENTS} shipments, evenly spaced ones are drawn."
        formula = f"=JIIM_STOCK({inputs},{2 * _LIVE_SHIPMENTS + 3})"
    sheet.heading(title, lead, "E")
    last = 3 + len(calls.answer(formula))
    calls.array(f"A4:C{last}", formula, [styles.RESULT.formatted("#,##0.0")] * 3)
    sheet.restyle("A4:C4", styles.HEADER)
    sheet.worksheet.print_area = f"A1:E{_PRINTED_ROWS}"
    # The last point repeats to fill the chart's fixed range.
    sheet.hide(f"A6:C{last}", "AND($A6=$A5,$B6=$B5,$C6=$C5)")

    weeks, vendor, buyer = (sheet.span(f"{column}5:{column}{last}") for column in "ABC")
    add_curves(
        sheet,
        "E4:E25",
        "Stock over one production run",
        Axis("Weeks from the start of the run", "General"),
        Axis("Units in stock", "General"),
        [
            Curve("Vendor", weeks, vendor, styles.VENDOR, "line"),
            Curve("Buyer", weeks, buyer, styles.BUYER, "line"),
        ],
    )
