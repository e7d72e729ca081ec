"""The Checks sheet: what withholds the answer, and what calls for care with it.

These are the rules of jiim_xl.model.checks and jiim_xl.model.cautions, and the search's own.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from jiim_xl.model.cautions import CAUTIONS
from jiim_xl.model.inputs import CURRENT_POLICY, INPUTS, PINS, Input
from jiim_xl.model.results import OK
from jiim_xl.workbooks import styles
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.calculator.search import ROWS, STEPS
from jiim_xl.workbooks.sheet import Sheet


class _Check(NamedTuple):
    condition: str
    message: str


# The required inputs that may be left blank after all, and when.
_EXCUSED = {
    "safety_factor": ("ISNUMBER(service_level)", "service_level"),
    "crash_cost": (
        'AND(ISNUMBER(fixed_lead_time),crash_exponent="")',
        "fixed_lead_time and no crash_exponent",
    ),
    "crash_exponent": (
        "AND(ISNUMBER(fixed_lead_time),crash_cost=0)",
        "fixed_lead_time and no crash_cost",
    ),
}


def _valid(spec: Input) -> _Check:
    name, rule = spec.name, spec.rule
    tests = [f"ISNUMBER({name})", f"{name}{'>=' if rule.lowest_allowed else '>'}{rule.lowest:g}"]
    if math.isfinite(rule.highest):
        tests.append(f"{name}{'<=' if rule.highest_allowed else '<'}{rule.highest:g}")
    if rule.whole:
        tests.append(f"{name}=INT({name})")
    condition = f"AND({','.join(tests)})"
    message = f"{name} must be {'' if rule.whole else 'a number, '}{rule.words}."
    if spec.example is None:
        return _Check(f'IF({name}="",TRUE,{condition})', f"{message} Correct it, or clear it.")
    if name in _EXCUSED:
        excuse, words = _EXCUSED[name]
        return _Check(f'IF({name}="",{excuse},{condition})', f"{message} Type it, or give {words}.")
    return _Check(condition, f"{message} Type it in its cell.")


def _ordered(low: str, high: str) -> _Check:
    return _Check(
        f"IF(ISNUMBER({high}),N({low})<={high},TRUE)", f"{low} is above {high}. Change one of them."
    )


_INPUTS_PASS = (
    *map(_valid, INPUTS.values()),
    _Check(
        "COUNT(safety_factor,service_level)<2",
        "safety_factor and service_level are both given, and say the same thing. Clear one.",
    ),
    _Check(
        "production_rate>demand",
        "production_rate must exceed demand. Check that both are in units a year.",
    ),
    _ordered("min_lead_time", "max_lead_time"),
    _ordered("min_order", "max_order"),
)

_OVERFLOW = "The inputs are too large or too small to compute with. Check their units."

_SEARCH_PASSES = (
    _Check("ISNUMBER(ordering+crashing+setup+safety+per_lot+discount+smallest_order)", _OVERFLOW),
    _Check(
        "smallest_order<=largest_order*(1+pack_slack)",
        "No whole number of packs lies between min_order and max_order. "
        "Widen the limits or change pack_size.",
    ),
    _Check(
        "OR(holding+first_stock+defects>0,largest_order<no_limit)",
        "Neither stock nor defects cost anything, so there is no best order. "
        "Check holding_rate and the unit costs, or give max_order.",
    ),
    _Check(
        "OR(safety>0,longest_lead<no_limit)",
        "Safety stock costs nothing, so a longer lead time is never worse. "
        "Give max_lead_time or fixed_lead_time.",
    ),
    _Check(
        "OR(crashing>0,shortest_lead>0)",
        "crash_cost is 0, so a shorter lead time is never worse. "
        "Give a min_lead_time above 0, or fixed_lead_time.",
    ),
    _Check(
        "OR(per_lot+discount>0,setup=0,most_shipments<no_limit)",
        "Nothing penalises a longer run, so there is no best one. "
        "Check the vendor's costs, or give max_shipments.",
    ),
    _Check(
        "OR(ordering+crashing+setup>0,smallest_order>0)",
        "order_cost, setup_cost and crash_cost are 0, so a smaller order never costs more. "
        "Give min_order or pack_size.",
    ),
    _Check("ISNUMBER(cheapest_row)", _OVERFLOW),
    _Check(
        "unsettled_rows=0",
        f"The {STEPS} steps for Q have not settled in every row of Workings. "
        "Check the inputs' units, or use jiim-xl solve.",
    ),
    _Check(
        "IF(past_possible,past_cost>=least_cost,TRUE)",
        f"The best policy may need more than {ROWS} shipments a run, which is past the last row "
        f"of Workings. Give a max_shipments of {ROWS} or less, or use jiim-xl solve.",
    ),
)


def _within_limits(shipments: str, quantity: str, lead_time: str) -> list[_Check]:
    """A caution for each decision that the user gives and that the limits would not allow."""
    packs = f"{quantity}/stated_pack"
    breaches = {
        shipments: f"AND(ISNUMBER(max_shipments),{shipments}>max_shipments)",
        quantity: f"OR({quantity}<min_packed_order*(1-pack_slack),"
        f"{quantity}>max_packed_order*(1+pack_slack),"
        f"IF(stated_pack>0,ABS({packs}-ROUND({packs},0))>pack_slack*{packs},FALSE))",
        lead_time: f"OR({lead_time}<N(min_lead_time),"
        f"AND(ISNUMBER(max_lead_time),{lead_time}>max_lead_time))",
    }
    return [
        _Check(
            f"IF(ISNUMBER({name}),{breach},FALSE)",
            f"{name} is outside the limits{' or splits a pack' if name == quantity else ''}; "
            "it is used as given.",
        )
        for name, breach in breaches.items()
    ]


_DRIFT = "out_of_control_prob*optimal_production_lot"
_CAUTION_APPLIES = {
    "defects": f"AND({_DRIFT}>0.2,{_DRIFT}<=2)",
    "defects_exceed_lot": f"{_DRIFT}>2",
    "open_orders": "optimal_lead_time*demand>weeks_a_year*optimal_order_quantity",
    "short_lead_time": "AND(shortest_lead<longest_lead,optimal_lead_time<1/7)",
    "long_lead_time": "AND(shortest_lead<longest_lead,optimal_lead_time>weeks_a_year)",
    "large_lot": "optimal_production_lot>2*demand",
    "current_defects": "out_of_control_prob*current_shipments*current_order_quantity>0.2",
    "free_lead_time": "AND(crash_cost=0,optimal_lead_time<current_lead_time)",
}
_CAUTIONS = (
    *(_Check(condition, CAUTIONS[key]) for key, condition in _CAUTION_APPLIES.items()),
    *_within_limits(*PINS),
    *_within_limits(*CURRENT_POLICY),
)

# A check that cannot be computed fails, and a caution that cannot be computed does not apply.
_PASSES = f'=IF(IFERROR({{}},FALSE),"{OK}","FAILS")'
_APPLIES = '=IF(IFERROR({},FALSE),"APPLIES","no")'


def add_checks(book: Book) -> None:
    """Defines the names status, cautions and policy_given."""
    sheet = book.sheet("Checks", (14, 135), tall=True)
    sheet.heading(
        "Checks",
        "No policy is shown as the best while a check fails; the first failure is the one to "
        "mend. A caution leaves the answer standing.",
        "B",
    )
    inputs = _add_section(sheet, 8, "Inputs", _INPUTS_PASS, _PASSES)
    search = _add_section(sheet, inputs.stop + 1, "Search", _SEARCH_PASSES, _PASSES)
    cautions = _add_section(sheet, search.stop + 1, "Cautions", _CAUTIONS, _APPLIES)
    sheet.highlight(f"A9:B{cautions[-1]}", 'OR($A9="FAILS",$A9="APPLIES")', warning=True)

    results, messages = (f"{column}{inputs[0]}:{column}{search[-1]}" for column in "AB")
    applying = "&".join(f'IF(A{row}="APPLIES",B{row}&" ","")' for row in cautions)
    summary = {
        "status": f'=IF(COUNTIF({results},"FAILS")=0,"{OK}",'
        f'INDEX({messages},MATCH("FAILS",{results},0)))',
        "cautions": f"=TRIM({applying})",
        "policy_given": f'=AND(COUNTIF(A{inputs[0]}:A{inputs[-1]},"FAILS")=0,'
        f"COUNT({','.join(CURRENT_POLICY)})={len(CURRENT_POLICY)})",
    }
    for row, (name, formula) in enumerate(summary.items(), start=4):
        sheet.put(f"A{row}", name, styles.KEY_LABEL)
        sheet.formula(f"B{row}", formula, None, styles.KEY_LABEL)
        book.names[name] = sheet.span(f"B{row}")


def _add_section(
    sheet: Sheet, header_row: int, title: str, checks: Sequence[_Check], formula: str
) -> range:
    rows = range(header_row + 1, header_row + 1 + len(checks))
    sheet.headers(f"A{header_row}", [title, "What it says when it is raised"], labels=2)
    for row, check in zip(rows, checks, strict=True):
        sheet.formula(f"A{row}", formula.format(check.condition), None, styles.LABEL)
        sheet.put(f"B{row}", check.message, styles.REMARK)
    return rows
