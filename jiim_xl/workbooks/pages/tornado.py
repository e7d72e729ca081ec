"""Which inputs matter most to the annual cost."""

from jiim_xl.analysis.tornado import USUAL_CHANGE
from jiim_xl.workbooks import styles
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.calls import Calls
from jiim_xl.workbooks.charts import Axis, Bars, add_bars
from jiim_xl.workbooks.sheet import Sheet


def add_tornado(book: Book, inputs: str) -> None:
    sheet = book.sheet("Tornado", [22, 12, 12, 17, 17, 12, 16, 16, 30])
    sheet.heading(
        "Which inputs matter",
        "Each input is moved down (low) and up (high) and the policy is optimised again. "
        "The kept cost is what it would cost to stay with the recommended policy instead.",
        "I",
    )
    sheet.put("A3", "Move each input by", styles.LABEL)
    sheet.put("B3", USUAL_CHANGE, (styles.INPUT if book.live else styles.RESULT).formatted("0%"))
    calls = Calls(book, sheet, inputs)
    formula = f"=JIIM_TORNADO({inputs},B3)"
    count = len(calls.answer(formula)) - 1
    amount = styles.RESULT.formatted(styles.AMOUNT)
    look = [styles.LABEL, styles.RESULT, styles.RESULT, *[amount] * 5, styles.REMARK]
    calls.array(f"A5:I{5 + count}", formula, look)
    sheet.restyle("A5:H5", styles.HEADER)
    sheet.restyle("A5", styles.LABEL_HEADER)
    sheet.restyle("I5", styles.REMARK_HEADER)

    top = 7 + count
    best = book.names["optimal_annual_cost"].values[0]
    sheet.headers(f"A{top}", ["Change in cost", "Low", "High"])
    for source in range(6, 6 + count):
        row = source + count + 2
        sheet.formula(f"A{row}", f"=A{source}", sheet[f"A{source}"], styles.LABEL)
        for column, cost in (("B", f"D{source}"), ("C", f"E{source}")):
            change = "#N/A" if isinstance(sheet[cost], str) else sheet[cost] - best
            formula = f"=IFERROR({cost}-optimal_annual_cost,NA())"
            sheet.formula(f"{column}{row}", formula, change, amount)
    add_tornado_chart(sheet, f"E{top}:I{top + 19}", top + 1, top + count)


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
