"""The calculator's visible sheets: its item, and the best policy beside the user's and others."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from jiim_xl.data_files import toml_beside
from jiim_xl.model.checks import Checked, check
from jiim_xl.model.inputs import EXAMPLE, ITEM, STAND_INS, TARGET
from jiim_xl.model.policy import gather_one
from jiim_xl.model.problems import Caution, InputError, shown
from jiim_xl.model.results import OK, POLICY_RESULTS
from jiim_xl.model.solver import Solution, solve_items
from jiim_xl.model.terms import Ladder, Terms
from jiim_xl.storage.hidden_values import DOUBTS_HEADER, doubts_as_text
from jiim_xl.workbooks import input_cells, styles
from jiim_xl.workbooks.blocks import Block, Column, Table, labelled
from jiim_xl.workbooks.book import Book, Sheet
from jiim_xl.workbooks.calculator.workings import add_table
from jiim_xl.workbooks.charts import Axis, Curve, draw_curves
from jiim_xl.workbooks.formulas import FORMULA_INPUTS, policy_cost
from jiim_xl.workbooks.formulas.conditions import CAUTION_CHECKS
from jiim_xl.workbooks.formulas.named_values import CHEAPEST
from jiim_xl.workbooks.formulas.policy_cost import PRESENT_VALUE, TODAY, Figure, result

_CONTENT = toml_beside(__file__, "content.toml")

_SAVINGS = ("annual_saving", "buyer_annual_saving")
_NO_OTHERS = (
    "The sheet costs every policy on these terms and tries no others, so if an input changes, "
    "write it again."
)

_STATUS_ROOM = 400  # characters: enough for three cautions
_DOUBTS = replace(styles.INPUT, align="left", wrap=True)

_TODAYS = [name for name in FORMULA_INPUTS if name.startswith("current_")]
_OTHER_WAYS = [*STAND_INS.values(), "buyer_only"]
_INPUT_ROWS = (
    *EXAMPLE,
    *("Today, for the saving", *_TODAYS),
    *("In place of some above", *_OTHER_WAYS),
    "Packs and limits",
    *(name for name in FORMULA_INPUTS if name not in (*EXAMPLE, *_TODAYS, *_OTHER_WAYS)),
    ITEM,
)
_SECTIONS = {
    "Policy": (
        result("shipments", note="per run (m)"),
        result("order_quantity", note="(Q)"),
        result("lead_time", note="in weeks (L)"),
        *policy_cost.QUANTITIES,
    ),
    "Cost a year": policy_cost.COSTS,
    "Present value": policy_cost.PRESENT_VALUES,
}
_NAMED = {f"optimal_{name}" for name in POLICY_RESULTS}.union(
    *(re.findall(r"\w+", check.condition) for check in CAUTION_CHECKS)
)


class Chosen(NamedTuple):
    values: dict[str, float]
    notes: list[str]
    """What the sheet must say because its formulas cannot know it."""
    doubts: list[Caution]
    """Likewise the cautions that they cannot work out."""


def chosen(solution: Solution) -> Chosen:
    """The inputs and notes for the item's sheet. Raises `InputError` if the solver refuses it."""
    solution.only()
    if solution.items.gives(TARGET)[0]:
        raise InputError(
            f"The calculator cannot work to a {TARGET}. Give service_level or safety_factor "
            "instead, or use jiim-xl report or the template, which can."
        )
    values = {
        name: float(column[0])
        for name, column in solution.items.values.items()
        if name in FORMULA_INPUTS and not math.isnan(column[0])
    }
    notes = _take_terms(solution, values)
    if notes:
        notes += _leave_out_today(solution, values)
    # The sheet works out the rest of the cautions itself, and keeps them up to date.
    repeated = {caution.text for caution in solve_items(gather_one(values)).cautions[0]}
    doubts = [caution for caution in solution.cautions[0] if caution.text not in repeated]
    return Chosen(values, notes, doubts)


def _take_terms(solution: Solution, values: dict[str, float]) -> list[str]:
    """Put the best policy's price and quote into `values`."""
    with np.errstate(all="ignore"):
        checked = check(solution.items)
    if checked.terms is None:
        return []
    said = []
    if not np.isnan(checked.terms.breaks.steps).all():
        said.append(_take_price(solution, checked, checked.terms.breaks, values))
    if checked.terms.quoted[0]:
        said.append(_take_quote(solution, checked.terms, values))
    return [" ".join([*said, _NO_OTHERS])] if said else []


def _take_price(
    solution: Solution, checked: Checked, breaks: Ladder, values: dict[str, float]
) -> str:
    price = float(solution.column("unit_price")[0])
    if price == values["purchase_cost"]:
        return f"This item has price breaks, and is best at its list price of {shown(price)}."
    start = float(breaks.steps[breaks.costs == price].min())
    values["purchase_cost"] = price
    if "fixed_order_quantity" not in values:
        values["min_order"] = max(start, values.get("min_order", 0))
    # A margin is on the list price, and a discount does not lower the vendor's cost.
    if values.pop("vendor_margin", None) is not None:
        values["production_cost"] = float(checked.inputs["production_cost"][0])
    return (
        "This item has price breaks, and is written at the one chosen: purchase_cost is "
        f"{shown(price)}, from {shown(start)} units."
    )


def _take_quote(solution: Solution, terms: Terms, values: dict[str, float]) -> str:
    lead_time = solution.results["lead_time"]
    charge = float(terms.charge(lead_time)[0])
    values["fixed_lead_time"] = float(lead_time[0])
    values["order_cost"] += charge
    included = f", and order_cost includes its charge of {shown(charge)}" if charge else ""
    return (
        "This item has lead-time quotes, and is written at the one chosen: fixed_lead_time is "
        f"{shown(lead_time[0])} weeks{included}."
    )


def _leave_out_today(solution: Solution, values: dict[str, float]) -> list[str]:
    """Drop today's policy if it has another price or quote, as the sheet would cost it wrongly."""
    if "current_order_quantity" not in values:
        return []
    on_the_sheet = solve_items(gather_one(values))
    both, buyers = (float(solution.column(name)[0]) for name in _SAVINGS)
    there = [on_the_sheet.column(name)[0] for name in _SAVINGS]
    # Knowing of no quotes, the sheet would take a quicker delivery to be free.
    seems_free = any(caution.code == "free_lead_time" for caution in on_the_sheet.cautions[0])
    if np.allclose(there, [both, buyers], 1e-9, 1e-9) and not seems_free:
        return []
    order = values["current_order_quantity"]
    for name in [name for name in values if name.startswith("current_")]:
        del values[name]
    return [
        f"Today's order of {shown(order)} is at another price or lead time, so it is left out. "
        f"Against it, the policy as written saves {both:,.2f} a year in all. With any change in "
        f"price, the buyer's saving is {buyers:,.2f}."
    ]


def add_front(book: Book, sheet: Sheet, written: Chosen, item: str) -> Block:
    """Add the Calculator sheet, and return the room that is left for a chart."""
    values, doubts = {"pack_size": 1.0} | written.values, doubts_as_text(written.doubts)
    verdict = _add_verdict(sheet, written.notes, _STATUS_ROOM + len(doubts))
    slips = verdict.below()
    inputs = input_cells.add_inputs(book, slips.below(), _INPUT_ROWS, values, item)
    book.names[ITEM] = inputs[ITEM, "value"]
    book.names["jiim_items"] = input_cells.labelled_values(inputs)
    if doubts:
        # Touching the inputs, so that the doubts are read back with them.
        label = inputs.below().first.put(DOUBTS_HEADER, styles.LABEL)
        book.names["doubts"] = label.beside().put(doubts, _DOUBTS)
        label.beside().across_to(inputs).merge()
    input_cells.add_slips(book, slips.across_to(inputs), inputs)

    policies = _add_policies(book, inputs.beside(gap=1))
    hint = (
        '=IF(today_shown,"The difference is your policy less the best: what the best one saves.",'
        '"To see what you would save, fill in the current order quantity.")'
    )
    replace(policies, top=slips.top, height=1).formula(hint, styles.NOTE).merge()
    return policies.below(gap=1).down_to(inputs)


def _add_verdict(sheet: Sheet, notes: Sequence[str], room: int) -> Block:
    heading = sheet.heading("", _CONTENT["leads"]["verdict"])
    heading.formula('="Best policy"&IF(item="",""," for "&LEFT(item,80))')
    passed = f'IF(cautions="","{OK}: every check passes.","{OK}, but take care. "&cautions)'
    verdict = f'=IF(status="{OK}",{passed},"No best policy is shown. "&status)'
    last = sheet.banner(heading.below().formula(verdict, styles.CALLOUT), room)
    sheet.highlight(last, f'OR(status<>"{OK}",cautions<>"")', warning=True)
    for note in notes:
        last = sheet.banner(last.below().put(note, styles.CALLOUT))
        sheet.highlight(last, f'{last:$A$1}<>""', warning=True)
    return last


def _add_section(at: Block, title: str, figures: Sequence[Figure]) -> Table:
    columns = {name: Column(name, 14) for name in ("Best policy", "Your policy", "Difference")}
    return labelled(at, title, 25, {figure: figure.heading for figure in figures}, columns)


def _add_policies(book: Book, at: Block) -> Block:
    """The best policy and the user's, costed by the same formulas."""
    rows: dict[Figure, Block] = {}
    place = at
    for title, figures in _SECTIONS.items():
        table = _add_section(place, title, figures)
        rows |= {figure: table.row(figure) for figure in figures}
        place = table.below()
    shown = at.first | table

    heading = book.sheet("Discounting").heading(
        "Discounting", "The factors in the costs of the two policies on the first sheet."
    )
    factors = _add_section(heading.below(gap=1), "Factor", policy_cost.DISCOUNTING)
    rows |= {figure: factors.row(figure) for figure in policy_cost.DISCOUNTING}
    _fill_policies(book, rows)
    return shown


def _fill_policies(book: Book, rows: Mapping[Figure, Block]) -> None:
    for figure, row in rows.items():
        key = figure.key
        _, best, yours, difference = row
        (best | difference).paint(styles.RESULT.formatted(figure.number_format))
        found = f'IF(status="{OK}",{CHEAPEST[key]},NA())' if key in CHEAPEST else figure.formula
        own = f'IF(today_shown,{TODAY.get(key, figure.formula)},"")'
        for cell, formula, prefix in ((best, found, "optimal"), (yours, own, "today")):
            cell.formula("=" + formula.format(**_addresses(rows, cell, cell.left - row.left)))
            if f"{prefix}_{key}" in _NAMED:
                book.names[f"{prefix}_{key}"] = cell
        difference.formula(f'=IF(COUNT({best | yours:A1})=2,{yours:A1}-{best:A1},"")')
        if figure.number_format == styles.QUANTITY:  # which is for amounts above 0
            difference.paint(styles.RESULT)
        if key in CHEAPEST or key.endswith("annual_cost") or key == "pvc":
            row.emphasise()


def _addresses(rows: Mapping[Figure, Block], seen_from: Block, column: int) -> dict[str, str]:
    cells = {figure.key: row.columns[column] for figure, row in rows.items()}
    return {
        policy_cost.SYMBOLS.get(key, key): cell.cells
        if cell.sheet is seen_from.sheet
        else str(cell)
        for key, cell in cells.items()
    }


_PERCENTS = (40, 50, 60, 70, 80, 90, 100, 120, 140, 160, 180, 200, 250)
_COLUMNS = (
    Figure("percent", "Percent of the best Q", "", "0"),
    Figure("m", "Shipments (m)", "optimal_shipments", "0"),
    # The half pack makes whole packs the nearest, and not the next below.
    Figure("free", "That Q, and half a pack", "optimal_order_quantity*{percent}/100+pack/2"),
    *(figure for figure in policy_cost.PACK if figure.key != "free"),
)

_ROWS = 10
_CHART_ROWS = 16
_HEADINGS = _CONTENT["headings"]


def add_orders(book: Book, chart_area: Block) -> None:
    orders = add_table(book, "Orders", _CONTENT["leads"]["orders"], _COLUMNS, len(_PERCENTS))
    for row, percent in enumerate(_PERCENTS):
        orders.fill(row, {"percent": percent}, up=0)
    costs = orders.table.column("Q"), orders.table.column("annual_cost")
    curve = Curve("At the same shipments", *costs, styles.JOINT, "line")
    _draw(book, chart_area, "order_quantity", curve)


def _draw(book: Book, area: Block, decision: str, curve: Curve) -> None:
    best = book.names[f"optimal_{decision}"], book.names["optimal_annual_cost"]
    curves = [curve, Curve("Best policy", *best, styles.BEST, "optimum")]
    x = _HEADINGS[decision]
    draw_curves(area, f"Cost a year against {x.lower()}", Axis(x), Axis("Cost a year"), curves)


def add_shipments(book: Book, sheet: Sheet, workings: Table) -> None:
    heading = sheet.heading(
        "Shipments", "The best policy at each number of shipments, as in the paper's Table 1."
    )
    columns = {name: Column(text, 18, styles.RESULT.of(name)) for name, text in _HEADINGS.items()}
    table = Table(heading.below(gap=1), columns, range(_ROWS))
    latest = f"last_shipments-{_ROWS - 1}"
    shipments = f"MIN(MAX(optimal_shipments-rows_before_best,first_shipments),{latest})"
    for row in range(_ROWS):
        m = table[row, "shipments"].cells
        formulas = (
            shipments,
            *(f"INDEX({workings.column(key)},{m}-first_shipments+1)" for key in ("Q", "L", "cost")),
            PRESENT_VALUE.format(table[row, "annual_cost"].cells),
            f'IF(AND({m}>=fewest_shipments,{m}<=most_shipments),"yes","no")',
        )
        for cell, formula in zip(table.row(row), formulas, strict=True):
            cell.formula(f"={formula}")
        shipments = f"IF(alone,{m},{m}+1)"  # without a vendor there are no runs to split
    sheet.highlight(table.body, f"{table.body.first:$A1}=optimal_shipments")

    costs = table.column("shipments"), table.column("annual_cost")
    curve = Curve("With the best order for each", *costs, styles.JOINT)
    _draw(book, table.below(_CHART_ROWS, gap=1), "shipments", curve)
