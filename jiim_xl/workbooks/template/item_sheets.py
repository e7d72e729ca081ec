"""The template's first page, its one item, its list of items and its family of items."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from jiim_xl.data_files import toml_beside
from jiim_xl.model.inputs import (
    BREAKS,
    CRASH_INPUTS,
    EXAMPLE,
    INPUTS,
    ITEM,
    PLAIN_INPUTS,
    QUOTES,
    REQUIRED,
    TARGET,
)
from jiim_xl.model.results import OK
from jiim_xl.workbooks import input_cells, styles
from jiim_xl.workbooks.blocks import Block, Column, Table, result_columns
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.calls import DASH, Calls, add_check, or_dash, why
from jiim_xl.workbooks.charts import Axis, Curve, draw_curves
from jiim_xl.workbooks.pages import best_policy
from jiim_xl.workbooks.pages.sensitivities import cost_curves

_CONTENT = toml_beside(__file__, "content.toml")
_START, _LEADS = _CONTENT["start"], _CONTENT["leads"]


_ROOM_FOR_PAIRS = 4
_TODAY = [name for name in PLAIN_INPUTS if name.startswith("current_")]
_STAND_INS = ("service_level", TARGET, "buyer_only", "vendor_margin", "capacity_share")

_INPUTS = (*REQUIRED, "pack_size", "min_order", "max_order", "min_lead_time", "max_lead_time")
_RESULTS = ("shipments", "order_quantity", "lead_time", "reorder_point", "annual_cost", "pvc")
_ITEMS = {
    "Worked example": EXAMPLE,
    "In packs of 50": EXAMPLE | {"pack_size": 50.0},
    "At most 4 weeks": EXAMPLE | {"max_lead_time": 4.0},
}
_LIST_ROWS = 20
_WIDTH = 11
_UNIT = replace(styles.NOTE, align="right", size=9)

_FAMILY_INPUTS = (
    *(name for name in REQUIRED if name not in CRASH_INPUTS),
    *("fixed_lead_time", "pack_size", "min_order", "max_order", "buyer_only"),
)
_SHARED = EXAMPLE | {"fixed_lead_time": 6.0}
_FAMILY = {
    "Worked example": _SHARED,
    "Fast mover": _SHARED | {"demand": 4000.0, "production_rate": 12800.0, "demand_sd": 14.0},
    "Slow mover": _SHARED | {"demand": 120.0, "production_rate": 400.0, "demand_sd": 2.0},
}
_FAMILY_ROWS = 12
_FAMILY_RESULTS = _CONTENT["family"]["results"]
_TIMES_THE_INTERVAL = [tenths / 10 for tenths in range(5, 18)]


def add_start(book: Book) -> None:
    heading = book.sheet("Start").heading(
        "Joint inventory policy for a buyer and a vendor", _LEADS["start"]
    )
    columns = {
        "sheet": Column("Sheet", 14, styles.LINK),
        "contents": Column("What it shows", 92, styles.LABEL),
    }
    purpose = heading.below(columns=len(columns), gap=1).paragraph(
        "How much to order (Q), how many shipments to make from one production run (m), and how "
        "short a lead time to pay for (L), so that both parties' costs together are least.",
        styles.CALLOUT,
    )
    steps = purpose.below(len(_START["steps"]), gap=1)
    for row, step in zip(steps.rows, _START["steps"], strict=True):
        row.paragraph(step)
    table = Table(steps.below(gap=1), columns, _START["sheets"])
    for title, contents in _START["sheets"].items():
        table[title, "sheet"].put(title, link=f"{title}!A1")
        table[title, "contents"].put(contents)


def _pairs(families: Sequence[str]) -> list[str]:
    return [f"{family}_{n}" for n in range(1, _ROOM_FOR_PAIRS + 1) for family in families]


_ROWS = (
    *REQUIRED,
    "Optional: in place of inputs above, which you then clear",
    *_STAND_INS,
    "Optional: today's policy, for the Saving sheet",
    *_TODAY,
    "Optional: packs, limits and fixed decisions",
    *(name for name in PLAIN_INPUTS if name not in (*REQUIRED, *_STAND_INS, *_TODAY)),
    "Optional: price breaks. The purchase cost holds below the first",
    *_pairs(BREAKS),
    "Optional: lead times on offer. Clear both crash inputs to use these",
    *_pairs(QUOTES),
)


def add_example(book: Book, values: Mapping[str, float]) -> Calls:
    sheet = book.sheet("Example", portrait=True)
    # No title above the inputs: the paper's stand at A2:B15, as in every example in the docs.
    inputs = input_cells.add_inputs(book, sheet.origin, _ROWS, {"pack_size": 1.0, **values})
    calls = best_policy.name_inputs(book, "jiim_example", inputs)
    results = best_policy.add_results(calls, inputs.beside(gap=1))
    check = add_check(results.below(6), calls.check)
    slips = input_cells.add_slips(book, check.below(5), inputs)
    costs = best_policy.add_costs(calls, slips.below(gap=1))
    best_policy.draw_costs(costs.below(best_policy.CHART_ROWS, gap=1), costs)
    return calls


def _add_list(
    at: Block,
    results: Sequence[str],
    inputs: Sequence[str],
    items: Mapping[str, Mapping[str, float]],
    rows: int,
) -> tuple[Table, Block]:
    """A table with the answers first, so that they are in view, and the part of it to type in."""
    columns = {
        **result_columns(*results, width=_WIDTH),
        "flag": Column("Status", 13, styles.REMARK),
        ITEM: Column(styles.heading_of(ITEM), 17, replace(styles.TEXT_INPUT, indent=1)),
        **{name: Column(styles.heading_of(name), _WIDTH, styles.INPUT.of(name)) for name in inputs},
        "check": Column("Check", 75, styles.REMARK),
    }
    table = Table(at.below(), columns, range(rows))
    for head in table.header:
        head.paint(replace(head.entry.style, parted=True))
    typed = table.head(ITEM) | table.column(inputs[-1])
    units = replace(table.head(inputs[0]), top=at.top, width=len(inputs))
    units.fill(
        (input_cells.unit_of(name).replace("production ", "") for name in inputs),
        _UNIT,
    )
    for name in inputs:
        input_cells.validate(table.column(name), name)
    for cells, (label, values) in zip(typed.rows[1:], items.items(), strict=False):
        cells.fill([label, *map(values.get, inputs)])
    for row in range(rows):
        check = table[row, "check"].cells
        table[row, "flag"].formula(f'=IF(OR({check}="",{check}="{OK}"),{check},"See Check →")')
    flags = table.column("flag")
    at.sheet.highlight(flags, f'LEFT({flags.first:A1},3)="See"', warning=True)
    page = at.sheet.worksheet.page_setup
    page.fitToWidth, page.fitToHeight = 2, 0  # on one page it would be too small to read
    return table, typed


def add_items(book: Book) -> None:
    sheet = book.sheet("Items")
    lead = (
        "One item a row, with its best policy on the left. The first three are examples to type "
        "over. For more, fill the last row down. For another input, such as Buyer only or Break "
        "price 1, insert a column among the inputs with that name on top."
    )
    title = sheet.origin.put("Item list", styles.TITLE)
    sheet.make_room(title.top, 1, styles.TITLE)
    table, typed = _add_list(title.below(gap=1), _RESULTS, _INPUTS, _ITEMS, _LIST_ROWS)
    replace(table.head("lead_time"), top=table.top - 1).put("weeks", _UNIT)
    # Merged past the frozen columns, it would be cut in two as the sheet scrolls.
    title.below().across_to(table.head(ITEM)).paragraph(lead, styles.NOTE)
    sheet.worksheet.freeze_panes = table[0, _INPUTS[0]].cells
    book.names["jiim_items"] = typed
    header, *lines = typed.rows
    for row, cells in enumerate(lines):
        inputs = f"{header:$A$1},{cells:$A1}"
        answers = {name: f"JIIM_RESULT({inputs},{table.head(name):A$1})" for name in _RESULTS}
        no_interest = f"{table[row, 'interest_rate']:$A1}=0"
        answers["pvc"] = f"IF({no_interest},{DASH},{answers['pvc']})"
        answers["check"] = f"JIIM_CHECK({inputs})"
        for name, call in answers.items():
            # The functions leave a blank row blank too, but this works without the add-in.
            table[row, name].formula(f'=IF(COUNTA({cells:$A1})=0,"",{call})')


def add_family(book: Book) -> None:
    heading = book.sheet("Family").heading("A supplier's items on one delivery", _LEADS["family"])
    top = heading.below(gap=1).first.across_to(heading.beside(3))
    lines = top.below(2 + len(_FAMILY_RESULTS)).rows
    top.paint(styles.LABEL_HEADER).put("The family").merge()
    labels = "Cost of one delivery", "Fix the days between (optional)", *_FAMILY_RESULTS.values()
    for line, label in zip(lines, labels, strict=True):
        replace(line.paint(styles.LABEL), width=3).put(label).merge()
    cost, fixed, *cells = (line.last for line in lines)
    rule = INPUTS["order_cost"].rule
    input_cells.guard(cost.put(400, styles.INPUT), "Delivery cost", "Whatever it holds.", rule)
    rule = INPUTS["max_shipments"].rule
    input_cells.guard(fixed.paint(styles.INPUT), "The interval", "Blank for the best.", rule)
    check = lines[-1].below(6, gap=1)

    results = ("multiple", "order_quantity", "shipments")
    table, typed = _add_list(check.below(gap=1), results, _FAMILY_INPUTS, _FAMILY, _FAMILY_ROWS)
    table.column("multiple").paint(styles.RESULT)

    table.below().across_to(table.head("holding_rate")).paragraph(
        _CONTENT["family"]["note"], styles.NOTE
    )

    def call(days: object = fixed) -> str:
        return f"JIIM_FAMILY({typed},{cost},{days})"

    def result(name: str, row: object = 2, days: object = fixed) -> str:
        return f'HLOOKUP("{name}",{call(days)},{row},FALSE)'

    for name, cell in zip(_FAMILY_RESULTS, cells, strict=True):
        cell.formula(or_dash(result(name)), styles.RESULT.of(name))
    days, _, separate, saving, *_ = cells
    days.paint(styles.RESULT)
    for key in (days, saving):
        (replace(key, left=top.left) | key).emphasise()
    verdict = f'IF({saving:A1}+0>0,"{OK}",{result("verdict")})'
    add_check(check, f"IFERROR({verdict},{why(call())})")
    for row, line in enumerate(typed.rows[1:]):
        unused = f"OR(COUNTA({line:$A1})=0,COUNT({days:$A$1})=0)"
        place = f"ROWS({typed.first:$A$1}:{line.first:$A1})"  # which holds when filled down
        for name in results:
            table[row, name].formula(f'=IF({unused},"",{result(name, place)})')
        cautions = result("cautions", place)
        table[row, "check"].formula(f'=IF({unused},"",IF({cautions}="","{OK}",{cautions}))')

    tried = [f"MAX(ROUND({days}*{times},0),1)" for times in _TIMES_THE_INTERVAL]
    # By the saving, which also counts a change of price for a buyer alone.
    points = [(each, f"{separate}-{result('annual_saving', days=each)}") for each in tried]
    curve, mark = cost_curves(book, "the interval", (days, f"{separate}-{saving}"), points)
    level = book.add_workings("Family", ["separately"], tried).body
    for cell in level:
        cell.formula(f"={separate}")
    draw_curves(
        top.beside(9).down_to(check),
        "Cost against the interval",
        Axis("Days between deliveries"),
        Axis("Cost a year"),
        [
            curve._replace(name="Delivered together"),
            Curve("Ordered separately", curve.x, level, styles.ORANGE, "line"),
            mark._replace(name="Chosen"),
        ],
    )
