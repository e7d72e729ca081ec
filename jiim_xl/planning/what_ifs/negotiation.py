"""What each party would do alone, and the rebate that makes the joint policy suit both."""

from dataclasses import dataclass, replace

import numpy as np

from jiim_xl.model.cautions import BY_CODE, CAUTIONS, overstates_defects, slips
from jiim_xl.model.checks import Checked
from jiim_xl.model.inputs import DECISIONS
from jiim_xl.model.outcome import acting_alone, outcome_of
from jiim_xl.model.policy import Numbers, OnError, Texts, gather
from jiim_xl.model.problems import Caution, Problems
from jiim_xl.model.results import COMPONENTS, NEGOTIATION_RESULTS
from jiim_xl.model.solver import Columns, Notes, Solution, in_blocks, solve_items, statuses

_NO_DEAL = Caution(CAUTIONS["no_deal"], "buyer_only")
_ALONE = (*DECISIONS, "buyer_annual_cost", "vendor_annual_cost")


@dataclass(frozen=True, eq=False, kw_only=True)
class Negotiation:
    """Acting alone against acting together. docs/decisions.md describes each result."""

    alone_shipments: Numbers
    alone_order_quantity: Numbers
    alone_lead_time: Numbers
    alone_buyer_annual_cost: Numbers
    alone_vendor_annual_cost: Numbers
    joint_saving: Numbers
    min_rebate: Numbers
    max_rebate: Numbers
    fair_rebate: Numbers
    status: Texts
    cautions: Texts


def negotiate(*, on_error: OnError = "raise", **inputs: object) -> Negotiation:
    """What cooperation saves, and the rebates per unit that leave both parties no worse off.

    Takes the same inputs as `solve`. Acting alone, the buyer picks the Q and L that cost it
    least at m = 1, purchases included, and the vendor then picks the m that costs it least.

    >>> from jiim_xl import EXAMPLE, negotiate
    >>> deal = negotiate(**EXAMPLE)
    >>> deal.alone_order_quantity, round(deal.joint_saving, 2), round(deal.fair_rebate, 4)
    (107.0, 27.32, 0.0206)
    """
    call = gather(inputs)
    deal = negotiate_items(solve_items(call.items))
    return Negotiation(**call.answer(deal, deal.results, on_error))


def negotiate_items(joint: Solution) -> Solution:
    """The negotiation results, `status` and `cautions` of items whose joint policy is known."""
    items = replace(joint.items, problems=joint.problems)

    def deal(checked: Checked, block: slice) -> tuple[Columns, Problems]:
        together = outcome_of(checked, *(joint.results[name][block] for name in DECISIONS))
        alone, problems = acting_alone(checked)
        buyer_gain, vendor_gain = together.savings(alone)
        buyer_loss = 0 - buyer_gain
        vendor_gain = np.maximum(vendor_gain, buyer_loss)  # they can cross only by rounding error
        demand = checked.inputs["demand"]
        lot = np.maximum(alone.production_lot, together.production_lot)
        overstated = overstates_defects(checked.inputs["out_of_control_prob"], lot)
        signs = [(BY_CODE["defects"], overstated), (_NO_DEAL, checked.given("buyer_only") == 1)]
        notes = Notes.of([*slips(checked, together), *signs], len(lot), problems)
        return {
            **{f"alone_{name}": getattr(alone, name) for name in _ALONE},
            "joint_saving": vendor_gain - buyer_loss,
            "min_rebate": buyer_loss / demand,
            "max_rebate": vendor_gain / demand,
            "fair_rebate": (buyer_loss + vendor_gain) / 2 / demand,
            "texts": notes.texts,
            "cautions": notes.stored,
            **alone.components,
        }, problems

    columns, problems = in_blocks(items, deal)
    notes = Notes(columns["cautions"], columns["texts"])
    notes.add(items.doubts, problems)
    results = {name: columns[name] for name in NEGOTIATION_RESULTS}
    results |= {"status": statuses(items.count, problems), "cautions": notes.texts}
    components = {name: columns[name] for name in COMPONENTS}
    return Solution(results, components, problems, notes, items)
