"""One item's inputs, its best policy, and the cost by component and party."""

from collections.abc import Mapping, Sequence

from jiim_xl.model.results import COMPONENTS
from jiim_xl.workbooks import input_cells, styles
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.calls import Calls
from jiim_xl.workbooks.charts import Axis, Bars, add_bars
from jiim_xl.workbooks.sheet import Sheet

WIDTHS = (*input_cells.WIDTHS, 3, 21, 15, 15, 15, 3, 52)

# Each result, its unit, and the function of its own if it has one.
_SHOWN = (
    ("shipments", "per run (m)", "JIIM_OPTIMAL_M"),
    ("order_quantity", "units (Q)", "JIIM_OPTIMAL_Q"),
    ("lead_time", "weeks (L)", "JIIM_OPTIMAL_L"),
    ("pvc", "present value", "JIIM_PVC"),
    ("annual_cost", "a year", None),
    ("production_lot", "units", None),
    ("reorder_point", "units", None),
    ("safety_stock", "units", None),
)


def add_policy(
    book: Book,
    sheet: Sheet,
    top: int,
    block: str,
    names: Sequence[str],
    values: Mapping[str, float],
    item: str = "",
) -> None:
    """From row `top`. Defines the name `block` on the inputs, and optimal_… on the results."""
    book.names[block] = sheet.span(
        input_cells.add_input_block(book, sheet, top, names, values, item)
    )
    calls = Calls(book, sheet, block)

    sheet.headers(f"F{top}", ["Best policy", "Value"])
    sheet.row(f"H{top}", ["Unit", ""], styles.REMARK_HEADER)
    for row, (name, unit, own_function) in enumerate(_SHOWN, start=top + 1):
        label = styles.KEY_LABEL if own_function else styles.LABEL
        sheet.put(f"F{row}", styles.heading_of(name), label)
        sheet.row(f"H{row}", [unit, None], styles.REMARK)
        if own_function:
            calls.cell(f"G{row}", f"{own_function}({block})", styles.KEY_RESULT.of(name))
        else:
            calls.result(f"G{row}", name)
        book.names[f"optimal_{name}"] = sheet.span(f"G{row}")
    calls.check(f"F{top + 21}:K{top + 24}")

    rows = _add_breakdown(calls, sheet, top + 10)
    add_component_chart(sheet, f"K{top}:K{top + 19}", rows, "FHI")


def add_component_chart(sheet: Sheet, area: str, rows: range, columns: str) -> None:
    """`columns` are those of the components' names, the buyer's costs and the vendor's."""
    names, buyer, vendor = (sheet.span(f"{c}{rows[0]}:{c}{rows[-1]}") for c in columns)
    add_bars(
        sheet,
        area,
        "Annual cost by component",
        Axis("Component"),
        Axis("Cost a year", styles.SHORT),
        names,
        [Bars("Buyer", buyer, styles.BUYER), Bars("Vendor", vendor, styles.VENDOR)],
        layout="stacked",
        horizontal=True,
    )


def _add_breakdown(calls: Calls, sheet: Sheet, top: int) -> range:
    first, last = top + 1, top + len(COMPONENTS)
    amount = styles.RESULT.formatted(styles.AMOUNT)
    sheet.headers(f"F{top}", ["Cost a year", "Together", "Buyer", "Vendor"])
    for row, (name, party) in enumerate(COMPONENTS.items(), start=first):
        sheet.put(f"F{row}", styles.heading_of(name), styles.LABEL)
        calls.pick(f"G{row}", f"JIIM_BREAKDOWN({calls.inputs})", name, amount)
        sheet.row(f"H{row}", [None, None], amount)
        borne_by = "H" if party == "buyer" else "I"
        sheet.formula(f"{borne_by}{row}", f"=G{row}", sheet[f"G{row}"], amount)
    for row, name in enumerate(("annual_cost", "pvc"), start=last + 1):
        sheet.put(f"F{row}", styles.heading_of(name), styles.KEY_LABEL)
        for column, party in zip("GHI", ("", "buyer_", "vendor_"), strict=True):
            calls.result(f"{column}{row}", party + name, styles.KEY_RESULT)
    return range(first, last + 1)
