"""Acting alone against acting together, and the rebates that suit both parties."""

from jiim_xl.model.inputs import DECISIONS
from jiim_xl.model.results import OK
from jiim_xl.workbooks import styles
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.calls import Calls
from jiim_xl.workbooks.charts import Axis, Bars, add_bars

_COMPARED = (*DECISIONS, "buyer_annual_cost", "vendor_annual_cost")
_REBATES = ("min_rebate", "fair_rebate", "max_rebate")


def add_deal(book: Book, inputs: str) -> None:
    sheet = book.sheet("Deal", [23, 14, 14, 14, 3, 64])
    sheet.heading(
        "A deal that suits both",
        "This compares with acting alone, not with today. "
        "Alone, the buyer picks its own cheapest order and lead time, and the vendor then picks "
        "its own cheapest run. A rebate per unit, from vendor to buyer, shares what cooperation "
        "saves; a negative one flows the other way.",
        "F",
    )
    calls = Calls(book, sheet, inputs)
    negotiation = f"JIIM_NEGOTIATE({inputs})"
    calls.check_on("A18:D22", negotiation)
    if calls.labelled(negotiation)["status"] != OK:
        return

    sheet.headers("A4", ["", "Alone", "Together"])
    for row, name in enumerate(_COMPARED, start=5):
        sheet.put(f"A{row}", styles.heading_of(name), styles.LABEL)
        calls.result(f"B{row}", f"alone_{name}")
        calls.result(f"C{row}", name)
    sheet.row("A10", ["Joint saving a year", None], styles.KEY_LABEL)
    calls.result("C10", "joint_saving", styles.KEY_RESULT)

    sheet.headers("A12", ["Gain a year", "Per unit", "Buyer", "Vendor"])
    sheet.put("A13", "No rebate", styles.LABEL)
    sheet.put("B13", 0, styles.RESULT.of("rebate"))
    for row, name in enumerate(_REBATES, start=14):
        sheet.put(f"A{row}", styles.heading_of(name), styles.LABEL)
        calls.result(f"B{row}", name)
    demand = book.number("demand")
    for row in range(13, 17):
        paid = sheet[f"B{row}"] * demand
        for column, cost_row, sign, payment in (("C", 8, "+", paid), ("D", 9, "-", -paid)):
            sheet.formula(
                f"{column}{row}",
                f"=ROUND($B${cost_row}-$C${cost_row}{sign}B{row}*demand,6)",
                round(sheet[f"B{cost_row}"] - sheet[f"C{cost_row}"] + payment, 6) + 0.0,  # not −0
                styles.RESULT.formatted(styles.AMOUNT),
            )
    add_bars(
        sheet,
        "F4:F22",
        "Who gains from the joint policy",
        Axis("Rebate"),
        Axis("Gain a year against acting alone", "General"),
        sheet.span("A13:A16"),
        [
            Bars("Buyer", sheet.span("C13:C16"), styles.BUYER),
            Bars("Vendor", sheet.span("D13:D16"), styles.VENDOR),
        ],
    )
