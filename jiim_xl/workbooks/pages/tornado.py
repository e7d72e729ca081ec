"""Which inputs matter most to the annual cost."""

from jiim_xl.analysis.tornado import USUAL_CHANGE
from jiim_xl.model.inputs import REQUIRED
from jiim_xl.workbooks import styles
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.calls import Calls
from jiim_xl.workbooks.charts import Axis, Bars, add_bars
from jiim_xl.workbooks.sheet import Sheet

_COLUMNS = {
    "A": "input",
    "D": "low_annual_cost",
    "E": "high_annual_cost",
    "F": "low_kept_cost",
    "G": "high_kept_cost",
    "I": "status",
}


def add_tornado(book: Book, inputs: str) -> None:
    sheet = book.sheet("Tornado", [22, *[15] * 6, 7, 50])
    sheet.heading(
        "Which inputs matter",
        "Each input is moved down (low) and up (high) and the policy is optimised again. "
        "The kept cost is what it would cost to stay with the recommended policy instead.",
        "I",
    )
    sheet.put("A3", "Move each input by", styles.LABEL)
    sheet.put("B3", USUAL_CHANGE, (styles.INPUT if book.live else styles.RESULT).formatted("0%"))
    call = f"JIIM_TORNADO({inputs},$B$3)"
    headers, *swings = Calls(book, sheet).answer(call)
    costs = [styles.heading_of(name) for name in list(_COLUMNS.values())[1:-1]]
    sheet.headers("A5", ["Input", "Change if low", "Change if high", *costs, "Rank"])
    sheet.put("I5", "Status", styles.REMARK_HEADER)

    amount = styles.RESULT.formatted(styles.AMOUNT)
    # With a fixed lead time the crash inputs may be blank, and then have no rows.
    moved = f"{len(REQUIRED) - 2}+COUNT(crash_cost,crash_exponent)"
    best = book.number("optimal_annual_cost")
    for rank, swing in enumerate(swings, start=1):
        row = 5 + rank
        sheet.put(f"H{row}", rank, styles.MUTED)
        for column, name in _COLUMNS.items():
            place = headers.index(name)
            style = {"input": styles.LABEL, "status": styles.REMARK}.get(name, amount)
            formula = f'=IF($H{row}>{moved},"",INDEX({call},$H{row}+1,{place + 1}))'
            sheet.formula(f"{column}{row}", formula, swing[place], style)
        for column, cost in (("B", f"D{row}"), ("C", f"E{row}")):
            change = "#N/A" if isinstance(sheet[cost], str) else sheet[cost] - best
            formula = f"=IFERROR({cost}-optimal_annual_cost,NA())"
            sheet.formula(f"{column}{row}", formula, change, amount)
    last = 5 + len(swings)
    add_tornado_chart(sheet, f"A{last + 2}:H{last + 24}", 6, last)


def add_tornado_chart(sheet: Sheet, area: str, first: int, last: int) -> None:
    """From the rows `first` to `last`: names in column A, and changes in cost in B and C."""
    names, low, high = (sheet.span(f"{column}{first}:{column}{last}") for column in "ABC")
    add_bars(
        sheet,
        area,
        "Effect of each input on the annual cost",
        Axis("Input"),
        Axis("Change in cost a year"),
        names,
        [Bars("Input low", low, styles.GREEN), Bars("Input high", high, styles.VERMILION)],
        layout="overlaid",
        horizontal=True,
    )
