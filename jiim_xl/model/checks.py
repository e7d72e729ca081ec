"""Which items can be solved, and why the others cannot."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from jiim_xl.model.cost import Flags, Floats
from jiim_xl.model.inputs import CURRENT_POLICY, INPUTS, REQUIRED, Input, Rule, Unit
from jiim_xl.model.items import Items
from jiim_xl.model.limits import PACK_SLACK, order_limits, pinned
from jiim_xl.model.problems import Findings, Problems, shown
from jiim_xl.model.unbounded import refuse_unbounded

_UNLIMITED = {
    "pack_size": 1.0,
    "min_order": 0.0,
    "max_order": math.inf,
    "min_lead_time": 0.0,
    "max_lead_time": math.inf,
    "max_shipments": math.inf,
}


class Checked(NamedTuple):
    """Inputs ready for the model. They mean nothing for an item with a problem."""

    inputs: dict[str, Floats]
    stated_limits: dict[str, Floats]
    limits: dict[str, Floats]
    """What the search obeys: order limits in whole packs, and pins in place of limits."""
    problems: Problems


def check(items: Items) -> Checked:
    findings = Findings(items.problems)
    inputs = dict(items.values)
    # Most batches have no gaps and no bad values, and one comparison shows that.
    complete = {name for name in inputs if _check_values(INPUTS[name], inputs[name], findings)}
    if "service_level" in inputs:
        _check_one_safety_input(items, findings)
        inputs["safety_factor"] = safety_factor(items)
    if "fixed_lead_time" in inputs:
        inputs |= _optional_crashing(items)
    for name in REQUIRED:
        if name not in complete:
            column = inputs.setdefault(name, items.get(name))
            findings.add(np.isnan(column), _missing(INPUTS[name]), unreadable=True)
    if any(name in inputs for name in CURRENT_POLICY):
        _check_current_policy(items, findings)

    stated = {
        name: np.where(np.isnan(inputs[name]), default, inputs[name])
        if name in inputs
        else np.full(items.count, default)
        for name, default in _UNLIMITED.items()
    }
    in_packs = stated | order_limits(stated)
    limits = pinned(in_packs, inputs)
    _check_pairs(inputs, stated, limits, findings)
    refuse_unbounded(inputs, limits, findings)
    return Checked(inputs, in_packs, limits, findings.problems)


def _allowed(rule: Rule, values: Floats) -> Flags:
    allowed = values >= rule.lowest if rule.lowest_allowed else values > rule.lowest
    allowed &= values <= rule.highest if rule.highest_allowed else values < rule.highest
    return allowed & (values == np.floor(values)) if rule.whole else allowed


def _check_values(spec: Input, values: Floats, findings: Findings) -> bool:
    """Note each value that breaks the input's rule. True if every item has a good one."""
    allowed = _allowed(spec.rule, values)
    if np.count_nonzero(allowed) == len(values):
        return True
    findings.add(~allowed & ~np.isnan(values), lambda at: _out_of_range(spec, float(values[at])))
    return False


def _out_of_range(spec: Input, value: float) -> str:
    said = f"{spec.name} is {shown(value)}"
    if math.isinf(value):
        blank = ", or leave it out" if spec.example is None else ""
        return f"{spec.name} is infinite. Give a finite number{blank}."
    if spec.name == "demand":
        return (
            f"{said} but must be above 0: with no demand, or net returns, there is nothing to "
            "order. Give the units expected in a year, or leave the item out."
        )
    if spec.rule.highest == 1 and value > 1 and _allowed(spec.rule, np.array(value / 100)):
        period = " a year" if spec.unit is Unit.RATE_A_YEAR else ""
        return (
            f"{said}, which is {shown(100 * value)}%{period}. "
            f"For {shown(value)}%, write {shown(value / 100)} or {shown(value)}%."
        )
    return f"{said} but must be {spec.rule.words}. Correct the value."


def _missing(spec: Input) -> str:
    other_way = {
        "safety_factor": ", or give service_level",
        "crash_cost": ", or give fixed_lead_time and neither crash input",
        "crash_exponent": ", or give fixed_lead_time and neither crash input",
    }.get(spec.name, "")
    meaning = spec.meaning[0].lower() + spec.meaning[1:]
    return f"{spec.name} is missing, blank or NaN. Give it ({meaning}){other_way}."


def safety_factor(items: Items) -> Floats:
    """Each item's safety factor, from its service level if it gives that instead."""
    factor, level = items.get("safety_factor"), items.get("service_level")
    if np.isnan(level).all():
        return factor
    from scipy.special import ndtri  # SciPy is slow to import, and most calls never need it

    return np.where(np.isnan(level), factor, ndtri(level))


def _check_one_safety_input(items: Items, findings: Findings) -> None:
    factor, level = items.get("safety_factor"), items.get("service_level")
    findings.add(
        ~np.isnan(level) & ~np.isnan(factor),
        lambda at: (
            f"safety_factor ({shown(factor[at])}) and service_level ({shown(level[at])}) "
            "are both given, and say the same thing. Remove one."
        ),
    )


def _optional_crashing(items: Items) -> dict[str, Floats]:
    """A fixed lead time with neither crash input costs nothing extra."""
    fixed = ~np.isnan(items.get("fixed_lead_time"))
    cost, exponent = items.get("crash_cost"), items.get("crash_exponent")
    cost = np.where(fixed & np.isnan(cost) & np.isnan(exponent), 0.0, cost)
    exponent = np.where(fixed & (cost == 0) & np.isnan(exponent), 1.0, exponent)
    return {"crash_cost": cost, "crash_exponent": exponent}


def _check_current_policy(items: Items, findings: Findings) -> None:
    absent = np.isnan([items.get(name) for name in CURRENT_POLICY])
    gaps = absent.sum(axis=0)

    def message(at: int) -> str:
        missing = [name for name, gap in zip(CURRENT_POLICY, absent[:, at], strict=True) if gap]
        return (
            f"Today's policy lacks {' and '.join(missing)}. Give all of "
            f"{', '.join(CURRENT_POLICY)}, or none of them."
        )

    findings.add((gaps > 0) & (gaps < len(CURRENT_POLICY)), message, unreadable=True)


def _check_pairs(
    inputs: Mapping[str, Floats],
    stated: Mapping[str, Floats],
    limits: Mapping[str, Floats],
    findings: Findings,
) -> None:
    demand, rate = inputs["demand"], inputs["production_rate"]
    findings.add(
        rate <= demand,
        lambda at: (
            f"production_rate is {shown(rate[at])} but must exceed demand "
            f"({shown(demand[at])}). Check that both are in units a year."
        ),
    )
    shortest, longest = stated["min_lead_time"], stated["max_lead_time"]
    findings.add(
        shortest > longest,
        lambda at: (
            f"min_lead_time is {shown(shortest[at])}, above max_lead_time "
            f"({shown(longest[at])}). Change one of them."
        ),
    )
    least, most, pack = stated["min_order"], stated["max_order"], stated["pack_size"]
    findings.add(
        least > most,
        lambda at: (
            f"min_order is {shown(least[at])}, above max_order ({shown(most[at])}). "
            "Change one of them."
        ),
    )
    findings.add(
        limits["min_order"] > limits["max_order"] * (1 + PACK_SLACK),
        lambda at: (
            f"No whole number of packs (pack_size {shown(pack[at])}) lies between min_order "
            f"({shown(least[at])}) and max_order ({shown(most[at])}). "
            "Widen the limits or change pack_size."
        ),
    )
