"""How sure the answer is, and what is worth spending on fewer defects and quicker set-ups."""

from jiim_xl.data_files import toml_beside
from jiim_xl.functions.what_ifs import SHARE_PREFIX
from jiim_xl.model.inputs import (
    DECISIONS,
    INVESTMENTS,
    PLAIN_INPUTS,
    UNCERTAIN,
    VENDOR_INPUTS,
    Rule,
)
from jiim_xl.workbooks import input_cells, styles
from jiim_xl.workbooks.blocks import Block, Column, Table, labelled
from jiim_xl.workbooks.calls import ALONE, DASH, Calls, add_check, or_dash, picked, verdict_on
from jiim_xl.workbooks.charts import Axis, Bars, draw_bars

_SHEETS = toml_beside(__file__, "content.toml")
_CONTENT, _LEADS = _SHEETS["what_ifs"], _SHEETS["leads"]

_RESULTS = {
    "annual_cost_p5": ("Low cost (5%)", styles.AMOUNT),
    "annual_cost_p50": ("Median cost", styles.AMOUNT),
    "annual_cost_p95": ("High cost (95%)", styles.AMOUNT),
    "mean_loss": ("Average loss", styles.AMOUNT),
    "loss_p95": ("High loss (95%)", styles.AMOUNT),
    "draws": ("Scenarios", styles.COUNT),
    "invalid_draws": ("Invalid scenarios", styles.COUNT),
    "distribution": ("Distribution", "General"),
}
_PERCENTILES = 3  # the first of those
_SHARE = Rule("from 0.01 to 10, or blank", lowest=0.01, highest=10)
_SHIPMENTS_EACH_SIDE = 3
_CHART_ROWS = 14

_DEFECTS, _SETUP = INVESTMENTS
_INVENTED = {_DEFECTS: 1000.0, _SETUP: 3000.0}
_OPTIONS = {
    "No investment": (),
    "Fewer defects": (_DEFECTS,),
    "Quicker set-ups": (_SETUP,),
    "Both": (_DEFECTS, _SETUP),
}
_FIGURES = _CONTENT["improvement"]


def add_risk(calls: Calls) -> None:
    heading = calls.book.sheet("Risk").heading("How sure the answer is", _LEADS["risk"])
    ranges = _add_ranges(heading.below(gap=1))
    call = f"JIIM_RISK({calls.inputs},{ranges.column('label') | ranges.column('high'):$A$1})"
    labels = {name: label for name, (label, _) in _RESULTS.items()}
    columns = {"value": Column("Value", 20)}
    results = labelled(ranges.beside(gap=1), "Over all scenarios", 21, labels, columns)
    for name, (_, number_format) in _RESULTS.items():
        style = styles.RESULT.formatted(number_format)
        results[name, "value"].formula(or_dash(picked(call, name)), style)
    shares = _add_shares(results.below(gap=1), call, results["draws", "value"])
    costs = draw_bars(
        results.beside(rows=_CHART_ROWS, gap=1).wide(58),
        "Annual cost under the recommended policy",
        Axis("Percentile"),
        Axis("Cost a year", start=0),
        results.head("label").below(_PERCENTILES),
        [Bars("Annual cost", results.head("value").below(_PERCENTILES), styles.JOINT)],
    )
    draw_bars(
        costs.below(_CHART_ROWS),
        "How often each number of shipments is best",
        Axis("Shipments from one run"),
        Axis("Share of scenarios", "0%"),
        shares.column("shipments"),
        [Bars("Share of scenarios", shares.column("share"), styles.JOINT)],
    )
    add_check((ranges | shares).below(3, gap=1), verdict_on(call))


def _add_ranges(at: Block) -> Table:
    """Lows and highs as shares of the inputs, so that they follow when the inputs change."""
    share = styles.INPUT.formatted("0%")
    columns = {
        "low": Column("Low", 11),
        "high": Column("High", 11),
        "down": Column("Down by", 10, share),
        "up": Column("Up by", 10, share),
    }
    labels = {name: styles.heading_of(name) for name in UNCERTAIN if name in PLAIN_INPUTS}
    table = labelled(at, "Input", 27, labels, columns)
    for name in labels:
        _, low, high, down, up = table.row(name)
        shares = (down | up).fill(_CONTENT["ranges"].get(name, (None, None)))
        # A blank input, such as safety_factor beside a service_level, is not zero.
        unused = [f"COUNT({shares:$A1})=0", f"COUNT({name})=0", *[ALONE] * (name in VENDOR_INPUTS)]
        for end, move in ((low, f"-{down:A1}"), (high, f"+{up:A1}")):
            formula = f'=IF(OR({",".join(unused)}),"",{name}*(1{move}))'
            end.formula(formula, styles.RESULT.of(name))
    prompt = "How far the input might be out, as a share of it."
    input_cells.guard(table.column("down") | table.column("up"), "The share", prompt, _SHARE)
    return table


def _add_shares(at: Block, call: str, draws: Block) -> Table:
    """How often each number of shipments near the best one is the best."""
    columns = {
        "shipments": Column("Shipments", style=styles.LABEL),
        "share": Column("How often it is best", style=styles.RESULT.formatted(styles.PERCENT)),
    }
    table = Table(at, columns, [*range(2 * _SHIPMENTS_EACH_SIDE + 1), "other"])
    *listed, (other, rest) = table.body.rows
    failed = f"COUNT({draws:$A$1})=0"
    number = f"MAX(optimal_shipments-{_SHIPMENTS_EACH_SIDE},1)"
    for shipments, share in listed:
        shipments.formula(f"={number}")
        number = f"{shipments:A1}+1"
        # The function has no row for a number that is never best.
        found = f'IFERROR(VLOOKUP("{SHARE_PREFIX}"&{shipments:A1},{call},2,FALSE),0)'
        share.formula(f"=IF({failed},{DASH},{found})")
    other.put("Any other")
    shown = table.head("share").below(len(listed))
    rest.formula(f"=IF({failed},{DASH},ROUND(1-SUM({shown:A1}),9))")
    return table


def add_improve(calls: Calls) -> None:
    """Add the sheet that compares the investments, on the model of Porteus (1986)."""
    heading = calls.book.sheet("Improve").heading(
        "What a better process is worth", _LEADS["improve"]
    )
    inputs = input_cells.add_inputs(calls.book, heading.below(gap=1), INVESTMENTS, _INVENTED)
    inputs.sheet.widths |= {inputs.left: 21, inputs.right: 44}  # so that every option is in view
    columns = {option: Column(option, 15) for option in _OPTIONS}
    table = labelled(inputs.beside(gap=1), "Result", 26, _FIGURES, columns)
    for option, levers in _OPTIONS.items():
        pairs = "".join(f',"{name}",{name}' for name in levers)
        call = f"JIIM_IMPROVE({calls.inputs}{pairs})"
        for name in _FIGURES:
            figure = picked(call, name) if levers else _without_investing(name)
            if name == "payback_years":
                figure = f"{table['investment', option]:A1}/{table['annual_saving', option]:A1}"
            look = styles.RESULT.of("amount" if name == "setup_cost" else name)
            table[name, option].formula(or_dash(figure, unless=ALONE), look)
    table.row("net_gain").emphasise()
    check = add_check(table.below(5, gap=1), verdict_on(call, picked(call, "status")))
    options = table.head("No investment").across_to(table)
    draw_bars(
        inputs.below(gap=1).down_to(check),
        "Costs and investment together",
        Axis("Option"),
        Axis("Present value", start=0),
        options,
        [
            Bars(_FIGURES[name], table[name, "No investment"].across_to(table), colour)
            for name, colour in (("pvc", styles.JOINT), ("investment", styles.VENDOR))
        ],
        layout="stacked",
    )


def _without_investing(name: str) -> str:
    if name in (*DECISIONS, "pvc"):
        return f"optimal_{name}"
    return name if name in ("out_of_control_prob", "setup_cost") else "0"
