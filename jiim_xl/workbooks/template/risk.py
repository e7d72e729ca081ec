"""How sure the answer is, given a range for the uncertain inputs."""

from jiim_xl.functions.decisions import SHARE_PREFIX
from jiim_xl.model.inputs import REQUIRED
from jiim_xl.workbooks import styles
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.calls import Calls
from jiim_xl.workbooks.charts import Axis, Bars, add_bars
from jiim_xl.workbooks.sheet import Sheet

# How far down and up, as a share of the input.
_INVENTED = {
    "demand": (0.2, 0.2),
    "setup_cost": (0.1, 0.25),
    "demand_sd": (0.2, 0.5),
    "out_of_control_prob": (0.5, 1.5),
}
_RESULTS = {
    "annual_cost_p5": ("Annual cost, 5th", styles.AMOUNT),
    "annual_cost_p50": ("Annual cost, 50th", styles.AMOUNT),
    "annual_cost_p95": ("Annual cost, 95th", styles.AMOUNT),
    "mean_loss": ("Loss, mean", styles.AMOUNT),
    "loss_p95": ("Loss, 95th", styles.AMOUNT),
    "draws": ("Draws", styles.COUNT),
    "invalid_draws": ("Invalid draws", styles.COUNT),
    "distribution": ("Distribution", "General"),
}
_SHIPMENTS_EACH_SIDE = 3


def add_risk(book: Book, inputs: str) -> None:
    sheet = book.sheet("Risk", [22, 11, 11, 10, 10, 3, 21, 20, 3, 48])
    sheet.heading(
        "How sure is the answer",
        "Say how far each uncertain input might be out; the shares here are invented. Each is "
        "drawn evenly between its low and its high. A loss is what keeping the recommended policy "
        "costs a year above the best policy for that draw.",
        "J",
    )
    call = f"JIIM_RISK({inputs},{_add_ranges(book, sheet)})"
    calls = Calls(book, sheet, inputs)
    sheet.headers("G4", ["Over all draws", "Value"])
    for row, (name, (label, number_format)) in enumerate(_RESULTS.items(), start=5):
        sheet.put(f"G{row}", label, styles.LABEL)
        calls.pick(f"H{row}", call, name, styles.RESULT.formatted(number_format))
    calls.check_on("G14:J18", call)
    add_bars(
        sheet,
        "A21:E36",
        "Annual cost under the recommended policy",
        Axis("Percentile"),
        Axis("Cost a year"),
        sheet.span("G5:G7"),
        [Bars("Annual cost", sheet.span("H5:H7"), styles.JOINT)],
    )

    found = calls.labelled(call)
    best = book.number("optimal_shipments")
    first = int(max(best - _SHIPMENTS_EACH_SIDE, 1))
    rows = range(22, 23 + 2 * _SHIPMENTS_EACH_SIDE)
    share = styles.RESULT.formatted(styles.PERCENT)
    sheet.headers("G21", ["Shipments", "Best in this share"])
    for shipments, row in enumerate(rows, start=first):
        start = f"=MAX(optimal_shipments-{_SHIPMENTS_EACH_SIDE},1)"
        sheet.formula(
            f"G{row}", f"=G{row - 1}+1" if row > rows[0] else start, shipments, styles.LABEL
        )
        formula = f'=_xlfn.IFNA(VLOOKUP("{SHARE_PREFIX}"&G{row},{call},2,FALSE),0)'
        sheet.formula(f"H{row}", formula, found.get(f"{SHARE_PREFIX}{shipments}", 0), share)
    sheet.put(f"G{rows.stop}", "Any other", styles.LABEL)
    rest = round(1 - sum(sheet[f"H{row}"] for row in rows), 9)
    sheet.formula(f"H{rows.stop}", f"=ROUND(1-SUM(H{rows[0]}:H{rows[-1]}),9)", rest, share)
    add_bars(
        sheet,
        "J21:J36",
        "How often each m is best",
        Axis("Shipments per run (m)"),
        Axis("Share of draws", "0%"),
        sheet.span(f"G{rows[0]}:G{rows.stop}"),
        [Bars("Share of draws", sheet.span(f"H{rows[0]}:H{rows.stop}"), styles.JOINT)],
    )


def _add_ranges(book: Book, sheet: Sheet) -> str:
    """Lows and highs as shares of the inputs, so that they follow when the inputs change."""
    sheet.headers("A4", ["Input", "Low", "High", "Down by", "Up by"])
    for row, name in enumerate(REQUIRED, start=5):
        down, up = _INVENTED.get(name, (None, None))
        value = book.number(name)
        sheet.put(f"A{row}", name, styles.LABEL)
        sheet.row(f"D{row}", [down, up], styles.INPUT.formatted("0%"))
        for column, sign, share, source in (("B", "-", down, "D"), ("C", "+", up, "E")):
            # A blank input, such as safety_factor beside a service_level, is not zero.
            moved = f"IF(ISNUMBER({name}),{name}*(1{sign}{source}{row}),NA())"
            formula = f'=IF(COUNTA(D{row}:E{row})=0,"",{moved})'
            end = "" if share is None else value * (1 + share if sign == "+" else 1 - share)
            sheet.formula(f"{column}{row}", formula, end, styles.RESULT.of(name))
    return f"$A$5:$C${4 + len(REQUIRED)}"
