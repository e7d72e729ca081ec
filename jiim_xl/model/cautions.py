"""Where the model stops being trustworthy. The answer is still given."""

from collections.abc import Mapping
from functools import cache

import numpy as np
from numpy.typing import NDArray

from jiim_xl.model.checks import Checked
from jiim_xl.model.cost import Flags, Floats
from jiim_xl.model.inputs import CURRENT_POLICY, PINS, WEEKS_A_YEAR
from jiim_xl.model.limits import outside

CAUTIONS = {
    "defects": (
        "Defects are overstated, as out_of_control_prob × production_lot is above 0.2: "
        "check that input."
    ),
    "defects_exceed_lot": (
        "The model expects more defects than the lot has units, as out_of_control_prob × "
        "production_lot is above 2: check that input before using this answer."
    ),
    "open_orders": (
        "Several orders are open at once: count stock on order towards the reorder point."
    ),
    "short_lead_time": (
        "A lead time under one day stretches the crash curve too far: give min_lead_time."
    ),
    "long_lead_time": (
        "A lead time over a year stretches the crash curve too far: give max_lead_time."
    ),
    "large_lot": ("One run covers over two years of demand: consider max_order or max_shipments."),
    "pin": "A pinned decision is outside the limits or splits a pack; it is used as given.",
    "current": "Today's policy is outside the limits or splits a pack; it is costed as it is.",
    "current_defects": (
        "Today's defects, and so the saving, are overstated, as out_of_control_prob × today's lot "
        "is above 0.2."
    ),
    "free_lead_time": (
        "The saving takes a lead time shorter than today's to cost nothing: give the crash inputs."
    ),
}
_BITS = {key: 1 << place for place, key in enumerate(CAUTIONS)}


@cache
def _every_combination() -> NDArray[np.object_]:
    """The text for each set of bits, so that a million items share a few strings."""
    return np.array(
        [
            " ".join(text for key, text in CAUTIONS.items() if bits & _BITS[key])
            for bits in range(1 << len(CAUTIONS))
        ],
        dtype=object,
    )


def overstates_defects(theta: Floats | float, lot: Floats) -> Flags:
    """The model's θN²/2 is too high by a share of about θN/3."""
    return theta * lot > 0.2


def cautions(checked: Checked, results: Mapping[str, Floats]) -> NDArray[np.object_]:
    inputs, limits = checked.inputs, checked.limits
    lot, lead_time = results["production_lot"], results["lead_time"]
    theta = inputs["out_of_control_prob"]
    exceeds_lot = theta * lot > 2
    chosen = limits["min_lead_time"] < limits["max_lead_time"]
    applies = {
        "defects": overstates_defects(theta, lot) & ~exceeds_lot,
        "defects_exceed_lot": exceeds_lot,
        "open_orders": lead_time * inputs["demand"] > WEEKS_A_YEAR * results["order_quantity"],
        "short_lead_time": chosen & (lead_time < 1 / 7),
        "long_lead_time": chosen & (lead_time > WEEKS_A_YEAR),
        "large_lot": lot > 2 * inputs["demand"],
    }
    for key, names in (("pin", PINS), ("current", CURRENT_POLICY)):
        if any(name in inputs for name in names):
            policy = (inputs.get(name, np.full(len(lot), np.nan)) for name in names)
            applies[key] = outside(checked.stated_limits, *policy)
    if all(name in inputs for name in CURRENT_POLICY):
        shipments, quantity, today = (inputs[name] for name in CURRENT_POLICY)
        applies["current_defects"] = overstates_defects(theta, shipments * quantity)
        applies["free_lead_time"] = (inputs["crash_cost"] == 0) & (lead_time < today)
    bits = np.array([_BITS[key] for key in applies], np.uint16)[:, np.newaxis]
    raised: NDArray[np.uint16] = (bits * list(applies.values())).sum(axis=0, dtype=np.uint16)
    return _every_combination().take(raised)
