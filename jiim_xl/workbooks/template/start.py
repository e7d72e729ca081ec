"""The template's first page."""

from jiim_xl.workbooks import styles
from jiim_xl.workbooks.book import Book

_STEPS = (
    "1. Install the add-in once: jiim-xl install excel, or jiim-xl install libreoffice. Until "
    "then the sheets show stored values, and a changed input gives #NAME?.",
    "2. Type your item over the yellow cells on the Example sheet. The other sheets follow.",
    "3. Read the check line there before you use a number.",
)

_SHEETS = {
    "Example": "The inputs, the best policy and its cost. It starts as the paper's worked example",
    "Shipments": "What fewer or more shipments would cost",
    "Stock": "Both parties' stock over one production run",
    "Sensitivity": "The best policy as defects, demand and interest change",
    "Saving": "What the best policy saves against today's",
    "Deal": "Why the other side would agree: the rebate that suits both",
    "Tornado": "Which inputs matter most",
    "Risk": "How sure the answer is",
    "Sales": "Estimates demand and demand_sd from sales records",
    "Defects": "Estimates out_of_control_prob from past runs",
    "Quotes": "Estimates crash_cost and crash_exponent from the vendor's quotes",
    "Items": "A list of items to fill down",
    "Paper": "The paper's printed figures, for comparison",
}


def add_start(book: Book) -> None:
    sheet = book.sheet("Start", [14, 92])
    sheet.heading(
        "Joint inventory policy for a buyer and a vendor",
        "The model of Jou, Huang and Lo, solved by jiim-xl. Amounts are in the currency of the "
        "inputs and leave out the purchase price itself.",
        "B",
    )
    sheet.paragraph(
        "A4:B4",
        "How much to order (Q), how many shipments to make from one production run (m), and how "
        "short a lead time to pay for (L), so that both parties' costs together are least.",
        styles.CALLOUT,
    )
    for row, step in enumerate(_STEPS, start=6):
        sheet.paragraph(f"A{row}:B{row}", step)
    sheet.headers("A10", ["Sheet", "What it shows"], labels=2)
    for row, (title, contents) in enumerate(_SHEETS.items(), start=11):
        sheet.put(f"A{row}", title, styles.LINK, link=f"{title}!A1")
        sheet.put(f"B{row}", contents, styles.LABEL)
