"""The first sheet: the inputs, the best policy beside the user's own, and the paper's Table 1."""

import math
from collections.abc import Mapping

from jiim_xl.model.inputs import CURRENT_POLICY, INPUTS, ITEM
from jiim_xl.model.results import COMPONENTS, OK, POLICY_RESULTS
from jiim_xl.workbooks import input_cells, styles
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.calculator import formulas
from jiim_xl.workbooks.calculator.formulas import Figure
from jiim_xl.workbooks.charts import Axis, Curve, add_curves
from jiim_xl.workbooks.sheet import Sheet, Span

WIDTHS = (*input_cells.WIDTHS, 2, 25, 14, 14, 14, 2, 11, 13, 9, 14, 15, 11)

_TOP = 5
_TABLE_ROWS = range(_TOP + 1, _TOP + 11)
_STATUS_ROOM = 360  # characters: enough for three cautions

# The formulas call the three decisions by the paper's symbols.
_DECISIONS = {"shipments": "m", "order_quantity": "Q", "lead_time": "L"}
_PRESENT_VALUE = 'IF(interest_rate>0,{}/interest_rate,"none")'


def _result(name: str, formula: str = "", note: str = "") -> Figure:
    return Figure(
        name, f"{styles.heading_of(name)} {note}".strip(), formula, styles.format_of(name)
    )


def _party(party: str) -> tuple[Figure, ...]:
    costs = [c for c, who in zip(formulas.COSTS, COMPONENTS.values(), strict=True) if who == party]
    return *costs, _result(f"{party}_annual_cost", f"SUM({{{costs[0].key}}}:{{{costs[-1].key}}})")


_SECTIONS = {
    "Policy": (
        _result("shipments", note="per run (m)"),
        _result("order_quantity", note="(Q)"),
        _result("lead_time", note="in weeks (L)"),
        _result("production_lot", "{m}*{Q}"),
        _result("reorder_point", "demand/weeks_a_year*{L}+{safety_stock}"),
        _result("safety_stock", "safety_factor_used*demand_sd*SQRT({L})", "in units"),
    ),
    "Cost a year": (
        *_party("buyer"),
        *_party("vendor"),
        _result("annual_cost", "{buyer_annual_cost}+{vendor_annual_cost}"),
    ),
    "Present value": tuple(
        _result(f"{party}pvc", _PRESENT_VALUE.format(f"{{{party}annual_cost}}"))
        for party in ("buyer_", "vendor_", "")
    ),
    "Discounting": formulas.DISCOUNTING,
}


def add_inputs(book: Book, sheet: Sheet, values: Mapping[str, float], item: str) -> None:
    given = {name: value for name, value in values.items() if not math.isnan(value)}
    input_cells.add_input_block(book, sheet, _TOP, list(INPUTS), {"pack_size": 1.0} | given)
    row = _TOP + len(INPUTS) + 1
    sheet.put(f"A{row}", ITEM, styles.LABEL)
    sheet.put(f"B{row}", item or None, styles.TEXT_INPUT)
    book.names[ITEM] = sheet.span(f"B{row}")
    book.names["jiim_items"] = sheet.span(f"A{_TOP + 1}:B{row}")


def add_results(book: Book, sheet: Sheet, workings: Mapping[str, Span]) -> None:
    sheet.heading(
        "",
        "Type over the yellow cells; those from service_level down may stay blank. Every figure is "
        "an ordinary formula, which the other sheets explain.",
        "P",
    )
    title = '="Best joint policy"&IF(item="",""," for "&LEFT(item,80))'
    sheet.formula("A1", title, None, styles.TITLE)
    passed = f'IF(cautions="","{OK}: every check passes.","{OK}, but take care. "&cautions)'
    verdict = f'=IF(status="{OK}",{passed},"No best policy is shown. "&status)'
    sheet.formula("A3", verdict, None, styles.CALLOUT)
    sheet.widen("A3:P3", _STATUS_ROOM)
    sheet.highlight("A3:P3", f'status<>"{OK}"', warning=True)
    _add_policies(book, sheet, workings)
    _add_hint(book, sheet)
    _add_table(sheet, workings)


def add_chart(book: Book, sheet: Sheet) -> None:
    first, last = _TABLE_ROWS[0], _TABLE_ROWS[-1]
    shipments, costs = (sheet.span(f"{column}{first}:{column}{last}") for column in "KN")
    best = book.names["optimal_shipments"], book.names["optimal_annual_cost"]
    add_curves(
        sheet,
        f"K{last + 2}:P{_TOP + len(INPUTS) + 1}",
        "Cost against shipments",
        Axis("Shipments per run (m)"),
        Axis("Cost a year"),
        [
            Curve("Best at each m", shipments, costs, styles.JOINT),
            Curve("Best policy", *best, styles.BEST, "optimum"),
        ],
    )


def _add_policies(book: Book, sheet: Sheet, workings: Mapping[str, Span]) -> None:
    """The best policy in column G and the user's in H, costed by the same formulas."""
    rows: dict[Figure, int] = {}
    row = _TOP
    for title, figures in _SECTIONS.items():
        sheet.headers(f"F{row}", [title, "Best policy", "Your policy", "Difference"])
        rows |= {figure: at for at, figure in enumerate(figures, start=row + 1)}
        row += len(figures) + 1
    best, yours = (
        {_DECISIONS.get(figure.key, figure.key): f"{column}{at}" for figure, at in rows.items()}
        for column in "GH"
    )
    for figure, row in rows.items():
        key = figure.key
        if key in _DECISIONS:
            found = f'IF(status="{OK}",INDEX({workings[_DECISIONS[key]]},cheapest_row),NA())'
            own = f"current_{key}"
        else:
            found, own = figure.formula.format(**best), figure.formula.format(**yours)
        is_key = key in _DECISIONS or key.endswith("annual_cost") or key == "pvc"
        plain = styles.MUTED if figure in formulas.DISCOUNTING else styles.RESULT
        style = (styles.KEY_RESULT if is_key else plain).formatted(figure.number_format)
        sheet.put(f"F{row}", figure.heading, styles.KEY_LABEL if is_key else styles.LABEL)
        sheet.formula(f"G{row}", f"={found}", None, style)
        sheet.formula(f"H{row}", f'=IF(policy_given,{own},"")', None, style)
        sheet.formula(f"I{row}", f'=IF(COUNT(G{row}:H{row})=2,H{row}-G{row},"")', None, style)
        if key in POLICY_RESULTS:
            book.names[f"optimal_{key}"] = sheet.span(f"G{row}")


def _add_hint(book: Book, sheet: Sheet) -> None:
    """Above the empty column, where to type what fills it."""
    cells = f"{book.names[CURRENT_POLICY[0]].cells}:{book.names[CURRENT_POLICY[-1]].cells}"
    hint = f"For your policy, fill in all three current_ inputs ({cells})."
    formula = f'=IF(policy_given,"The difference is your policy less the best.","{hint}")'
    sheet.formula(f"F{_TOP - 1}", formula, None, styles.NOTE)
    sheet.widen(f"F{_TOP - 1}:I{_TOP - 1}", len(hint))


def _add_table(sheet: Sheet, workings: Mapping[str, Span]) -> None:
    """The rows of Workings around the best one."""
    sheet.paragraph(f"K{_TOP - 1}:P{_TOP - 1}", "The best policy at each m (Table 1).", styles.NOTE)
    sheet.headers(f"K{_TOP}", ["Shipments", "Q", "L", "Annual cost", "PVC", "Allowed?"], labels=0)
    latest = f"last_shipments-{len(_TABLE_ROWS) - 1}"
    shipments = f"MIN(MAX(optimal_shipments-rows_before_best,first_shipments),{latest})"
    for row in _TABLE_ROWS:
        found = {key: f"INDEX({workings[key]},K{row}-first_shipments+1)" for key in workings}
        cells = {
            "shipments": shipments,
            "order_quantity": found["Q"],
            "lead_time": found["L"],
            "annual_cost": found["cost"],
            "pvc": _PRESENT_VALUE.format(f"N{row}"),
            "allowed": f'IF(AND(K{row}>=fewest_shipments,K{row}<=most_shipments),"yes","no")',
        }
        for column, (name, formula) in zip("KLMNOP", cells.items(), strict=True):
            sheet.formula(f"{column}{row}", f"={formula}", None, styles.RESULT.of(name))
        shipments = f"K{row}+1"
    first, last = _TABLE_ROWS[0], _TABLE_ROWS[-1]
    sheet.highlight(f"K{first}:P{last}", f"$K{first}=optimal_shipments")
