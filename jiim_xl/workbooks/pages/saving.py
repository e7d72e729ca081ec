"""Today's policy against the best one."""

from collections.abc import Mapping

from jiim_xl.model.inputs import CURRENT_POLICY
from jiim_xl.workbooks import input_cells, styles
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.calls import Calls
from jiim_xl.workbooks.charts import Axis, Bars, add_bars

_PARTIES = {"Buyer": "buyer_", "Vendor": "vendor_", "Together": ""}


def add_saving(book: Book, inputs: str, today: Mapping[str, float]) -> None:
    sheet = book.sheet("Saving", [26, 15, 20, 15, 3, 64])
    invented = " The one here is invented: type your own." if book.live else ""
    sheet.heading(
        "What the best policy saves",
        f"Today's policy is costed as it is, even outside the limits.{invented}",
        "F",
    )
    input_cells.add_input_block(book, sheet, 4, CURRENT_POLICY, today)
    pairs = "".join(f",A{row},B{row}" for row in range(5, 8))
    calls = Calls(book, sheet, inputs)

    sheet.headers("A9", ["Cost a year", "Today", "Best policy", "Saving"])
    for row, (party, prefix) in enumerate(_PARTIES.items(), start=10):
        sheet.put(f"A{row}", party, styles.LABEL if prefix else styles.KEY_LABEL)
        names = (f"current_{prefix}annual_cost", f"{prefix}annual_cost", f"{prefix}annual_saving")
        for column, name in zip("BCD", names, strict=True):
            style = styles.RESULT if prefix else styles.KEY_RESULT
            calls.result(f"{column}{row}", name, style, pairs)
    sheet.row("A14", ["Rebate that splits it evenly", None, None], styles.KEY_LABEL)
    rebate = (sheet["D11"] - sheet["D10"]) / 2 / book.number("demand")
    sheet.formula("D14", "=(D11-D10)/2/demand", rebate, styles.KEY_RESULT.of("rebate"))
    flows = "Per unit, from vendor to buyer. If it is negative, the buyer pays the vendor."
    sheet.paragraph("A15:D15", flows, styles.NOTE)
    calls.check("A21:F23", pairs)
    add_bars(
        sheet,
        "F4:F19",
        "Annual cost, today and at best",
        Axis("Party"),
        Axis("Cost a year"),
        sheet.span("A10:A12"),
        [
            Bars("Today", sheet.span("B10:B12"), styles.GREY),
            Bars("Best policy", sheet.span("C10:C12"), styles.GREEN),
        ],
    )
