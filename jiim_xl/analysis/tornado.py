"""Which inputs matter: each moved down and up, with and without re-optimising."""

from dataclasses import dataclass

import numpy as np

from jiim_xl.analysis.what_if import pinned_to
from jiim_xl.model.inputs import CURRENT_POLICY, UNCERTAIN
from jiim_xl.model.items import Items, gather_one, one_number
from jiim_xl.model.problems import OutOfRangeError, shown
from jiim_xl.model.results import OK
from jiim_xl.model.solver import solve_items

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


def swings(item: Items, change: float = USUAL_CHANGE) -> list[Swing]:
    if not 0 < change <= 1:
        raise OutOfRangeError(
            f"change is {shown(change)} but must be above 0 and at most 1. For 10%, write 0.1."
        )
    best = solve_items(item).only()
    names = [name for name in UNCERTAIN if not np.isnan(item.get(name)[0])]
    moved = item.without(*CURRENT_POLICY).repeated(2 * len(names))
    for place, name in enumerate(names):
        value = item.values[name][0]
        moved.values[name][2 * place : 2 * place + 2] += [-change * value, change * value]

    again = solve_items(moved)
    costs = again.results["annual_cost"]
    kept = solve_items(pinned_to(moved, best)).results["annual_cost"]
    rows = []
    for place, name in enumerate(names):
        low, high = 2 * place, 2 * place + 1
        seen = [best["annual_cost"], costs[low], costs[high]]
        faults = [
            f"{side}: {again.problems[at].message}"
            for side, at in (("Low", low), ("High", high))
            if at in again.problems
        ]
        rows.append(
            Swing(
                input=name,
                low=float(moved.values[name][low]),
                high=float(moved.values[name][high]),
                low_annual_cost=float(costs[low]),
                high_annual_cost=float(costs[high]),
                swing=float(np.nanmax(seen) - np.nanmin(seen)),
                low_kept_cost=float(kept[low]),
                high_kept_cost=float(kept[high]),
                status=" ".join(faults) or OK,
            )
        )
    # Inputs that enter as a product tie; rounding keeps those in the order of the input table.
    return sorted(rows, key=lambda row: -float(f"{row.swing:.9g}"))
