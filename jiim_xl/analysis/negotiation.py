"""What each party would do alone, and the rebate that makes the joint policy suit both."""

from dataclasses import dataclass

import numpy as np

from jiim_xl.analysis.what_if import pinned_to
from jiim_xl.model.cautions import CAUTIONS, overstates_defects
from jiim_xl.model.inputs import CURRENT_POLICY
from jiim_xl.model.items import Items, gather
from jiim_xl.model.policy import OnError, Value, handle_problems
from jiim_xl.model.problems import Problem
from jiim_xl.model.results import OK
from jiim_xl.model.solver import Solution, solve_items

_BUYER_HAS_NO_BEST = Problem(
    "Acting alone, the buyer has no best order, because ordering or holding stock costs it "
    "nothing. Give min_order and max_order."
)
_VENDOR_HAS_NO_BEST = Problem(
    "Acting alone, the vendor has no best number of shipments, because a longer run costs it "
    "next to nothing. Give max_shipments."
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Negotiation:
    """Acting alone against acting together. docs/decisions.md describes each result."""

    alone_shipments: Value
    alone_order_quantity: Value
    alone_lead_time: Value
    alone_buyer_annual_cost: Value
    alone_vendor_annual_cost: Value
    joint_saving: Value
    min_rebate: Value
    max_rebate: Value
    fair_rebate: Value
    status: Value
    cautions: Value


def negotiate(*, on_error: OnError = "raise", **inputs: object) -> Negotiation:
    """What cooperation saves, and the rebates per unit that leave both parties no worse off.

    Takes the same inputs as `solve`. Acting alone, the buyer picks the Q and L that cost it
    least at m = 1, and the vendor then picks the m that costs it least.

    >>> from jiim_xl import EXAMPLE, negotiate
    >>> deal = negotiate(**EXAMPLE)
    >>> deal.alone_order_quantity, round(deal.joint_saving, 2), round(deal.fair_rebate, 4)
    (107.0, 27.32, 0.0206)
    """
    call = gather(inputs)
    deal = negotiate_items(call.items, solve_items(call.items))
    handle_problems(call, deal.problems, on_error)
    results = {name: call.shaped(column) for name, column in deal.results.items()}
    if not call.shape and not deal.problems:
        results["alone_shipments"] = int(deal.results["alone_shipments"][0])
    return Negotiation(**results)


def negotiate_items(items: Items, joint: Solution) -> Solution:
    """The negotiation results, `status` and `cautions` of items whose joint policy is known."""
    items = Items(items.count, items.values, joint.problems).without(*CURRENT_POLICY)
    # A party's own problem is the joint one with the other party's costs set to nothing.
    buyer = solve_items(
        items.overridden(setup_cost=0, production_cost=0, defect_cost=0, fixed_shipments=1)
    )
    ordered = items.overridden(
        fixed_order_quantity=buyer.results["order_quantity"],
        fixed_lead_time=buyer.results["lead_time"],
    )
    ordered = Items(items.count, ordered.values, buyer.problems)
    vendor = solve_items(ordered.overridden(order_cost=0, purchase_cost=0, crash_cost=0))
    alone = solve_items(
        pinned_to(Items(items.count, items.values, vendor.problems), vendor.results)
    )

    problems = (
        alone.problems
        | dict.fromkeys(vendor.problems, _VENDOR_HAS_NO_BEST)
        | dict.fromkeys(buyer.problems, _BUYER_HAS_NO_BEST)
        | joint.problems
    )
    status = np.full(items.count, OK, dtype=object)
    status[list(problems)] = [problem.message for problem in problems.values()]

    buyer_alone = alone.results["buyer_annual_cost"]
    vendor_alone = alone.results["vendor_annual_cost"]
    buyer_loss = joint.results["buyer_annual_cost"] - buyer_alone
    vendor_gain = vendor_alone - joint.results["vendor_annual_cost"]
    vendor_gain = np.maximum(vendor_gain, buyer_loss)  # they can cross only by rounding error
    demand = items.get("demand")
    lot = np.maximum(alone.results["production_lot"], joint.results["production_lot"])
    overstated = overstates_defects(items.get("out_of_control_prob"), lot)
    results = {
        "alone_shipments": alone.results["shipments"],
        "alone_order_quantity": alone.results["order_quantity"],
        "alone_lead_time": alone.results["lead_time"],
        "alone_buyer_annual_cost": buyer_alone,
        "alone_vendor_annual_cost": vendor_alone,
        "joint_saving": vendor_gain - buyer_loss,
        "min_rebate": buyer_loss / demand,
        "max_rebate": vendor_gain / demand,
        "fair_rebate": (buyer_loss + vendor_gain) / 2 / demand,
        "status": status,
        "cautions": np.where(overstated, CAUTIONS["defects"], "").astype(object),
    }
    return Solution(results, alone.components, problems)
