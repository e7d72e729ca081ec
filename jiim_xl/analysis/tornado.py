"""Which inputs matter: each moved down and up, with and without re-optimising."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from jiim_xl.analysis.what_if import keeping
from jiim_xl.model.checks import safety_factor
from jiim_xl.model.cost import Floats
from jiim_xl.model.inputs import DECISIONS, REQUIRED
from jiim_xl.model.items import Items, gather_one, one_number
from jiim_xl.model.problems import OutOfRangeError, shown
from jiim_xl.model.results import OK
from jiim_xl.model.solver import Solution, solve_items

USUAL_CHANGE = 0.1


@dataclass(frozen=True, kw_only=True)
class Swing:
    """One input moved down (`low`) and up (`high`). A move that is invalid has NaN costs."""

    input: str
    low: float
    high: float
    low_annual_cost: float
    high_annual_cost: float
    swing: float
    """The spread of annual cost over the valid moves and the unmoved value."""
    low_kept_cost: float
    """The annual cost of keeping the recommended policy in spite of the move."""
    high_kept_cost: float
    status: str


def tornado(*, change: float = USUAL_CHANGE, **inputs: object) -> list[Swing]:
    """Each input of one item moved down and up by the fraction `change`, largest effect first.

    >>> from jiim_xl import EXAMPLE, tornado
    >>> top = tornado(**EXAMPLE)[0]
    >>> top.input, top.low, top.high
    ('demand', 900.0, 1100.0)
    """
    return swings(gather_one(inputs), one_number("change", change))


def swings(
    items: Items, change: float = USUAL_CHANGE, solution: Solution | None = None
) -> list[Swing]:
    """For one item. Or, given a catalogue's `solution`, for the total cost of its solved items."""
    if not 0 < change <= 1:
        raise OutOfRangeError(
            f"change is {shown(change)} but must be above 0 and at most 1. For 10%, write 0.1."
        )
    if solution is None:
        solution = solve_items(items)
        solution.only()
    solved = np.flatnonzero(~np.isnan(solution.results["annual_cost"]))
    items = items.take(solved)
    # A tenth more than a service level of 95% means nothing, so its safety factor moves instead.
    items = items.overridden(safety_factor=safety_factor(items))
    best = {name: solution.results[name][solved] for name in (*DECISIONS, "annual_cost")}
    items = keeping(items, best)
    rows = []
    for name in REQUIRED:
        if np.isnan(items.get(name)).all():
            continue
        low, high = (_move(items, best, name, share) for share in (-change, change))
        seen = [best["annual_cost"].sum(), low.cost, high.cost]
        faults = [f"{side}: {m.fault}" for side, m in (("Low", low), ("High", high)) if m.fault]
        rows.append(
            Swing(
                input=name,
                low=low.value,
                high=high.value,
                low_annual_cost=low.cost,
                high_annual_cost=high.cost,
                swing=float(np.nanmax(seen) - np.nanmin(seen)),
                low_kept_cost=low.kept_cost,
                high_kept_cost=high.kept_cost,
                status=" ".join(faults) or OK,
            )
        )
    # Inputs that enter as a product tie; rounding keeps those in the order of the input table.
    return sorted(rows, key=lambda row: -float(f"{row.swing:.9g}"))


class _Move(NamedTuple):
    value: float
    cost: float
    kept_cost: float
    fault: str


def _move(items: Items, best: Mapping[str, Floats], name: str, share: float) -> _Move:
    with np.errstate(over="ignore"):  # an infinite value is refused like any invalid one
        values = items.values[name] + share * items.values[name]
    moved = Items(items.count, {**items.values, name: values})
    again = solve_items(moved)
    invalid = list(again.problems)
    if len(invalid) == items.count:
        return _Move(float(values[0]), math.nan, math.nan, again.problems[0].message)
    costs, kept = again.results["annual_cost"], again.results["current_annual_cost"]
    costs[invalid] = kept[invalid] = best["annual_cost"][invalid]
    fault = f"invalid for {len(invalid):,} of the items, which count as unmoved." if invalid else ""
    return _Move(float(values[0]), float(costs.sum()), float(kept.sum()), fault)
