"""The joint annual cost: the paper's equation 3 times the interest rate.

Annual cost has the same minimum as the present value and stays finite at zero interest.
The vendor's stock uses 2D/P where the paper misprints 2P/D. Callers silence NumPy's warnings.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jiim_xl.model.elementwise import maximum, minimum, where
from jiim_xl.model.inputs import TARGET

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Positions = NDArray[np.intp]

# Keeps y/y defined at zero interest, and is far too small to change a digit.
_TINY = 1e-100
# Below this the series for psi is the more accurate form; either is good to 1e-13 there.
_SERIES_BELOW = 0.01


class Model(NamedTuple):
    """Each item's cost coefficients and limits, in terms of Q and the lot N = mQ."""

    discount: Floats  # i/D
    ordering: Floats  # A·D
    holding: Floats  # r·Cp
    safety: Floats  # r·Cp·k·σ
    crashing: Floats  # C·D
    exponent: Floats  # a
    setup: Floats  # S·D
    defects: Floats  # g·θ·D/2
    waiting_stock: Floats  # r·Cv·(1 − D/P)/2, on the N − Q units that wait for later shipments
    first_stock: Floats  # r·Cv·(D/P)/2, on the first shipment while it is being made
    log_lead_scale: Floats  # log(2a·C·D / (r·Cp·k·σ))
    log_min_lead_time: Floats
    log_max_lead_time: Floats
    pack: Floats  # 0 for any quantity
    min_order: Floats  # both order limits are whole numbers of packs
    max_order: Floats
    # For an item with a target fill rate k is 1 above. Both are None if no item has one.
    shortfall: Floats | None = None  # the share of demand that may go unmet
    weekly_spread: Floats | None = None  # σ

    @property
    def columns(self) -> list[Floats]:
        return [column for column in self if column is not None]

    def take(self, positions: Positions) -> "Model":
        return Model(*(column[positions] for column in self.columns))


def build_model(inputs: Mapping[str, Floats], limits: Mapping[str, Floats]) -> Model:
    """The coefficients of checked inputs, under limits that already include the pins."""
    demand, production_rate = inputs["demand"], inputs["production_rate"]
    holding = inputs["holding_rate"] * inputs["purchase_cost"]
    factor, shortfall = inputs["safety_factor"], None
    if TARGET in inputs and not (free := np.isnan(inputs[TARGET])).all():
        # Less a hair, so that rounding leaves the target met.
        factor, shortfall = np.where(free, factor, 1), (1 - inputs[TARGET]) * (1 - 1e-9)
    safety = holding * factor * inputs["demand_sd"]
    crashing = inputs["crash_cost"] * demand
    vendor_holding = inputs["holding_rate"] * inputs["production_cost"] / (2 * production_rate)
    return Model(
        discount=inputs["interest_rate"] / demand,
        ordering=inputs["order_cost"] * demand,
        holding=holding,
        safety=safety,
        crashing=crashing,
        exponent=inputs["crash_exponent"],
        setup=inputs["setup_cost"] * demand,
        defects=inputs["defect_cost"] * inputs["out_of_control_prob"] * demand / 2,
        waiting_stock=vendor_holding * (production_rate - demand),
        first_stock=vendor_holding * demand,
        # Where the lead time costs nothing either way (0/0), fmax picks the shortest.
        log_lead_scale=np.log(np.fmax(2 * inputs["crash_exponent"] * crashing / safety, 0)),
        log_min_lead_time=np.log(limits["min_lead_time"]),
        log_max_lead_time=np.log(limits["max_lead_time"]),
        pack=limits["pack_size"],
        min_order=limits["min_order"],
        max_order=limits["max_order"],
        shortfall=shortfall,
        weekly_spread=None if shortfall is None else inputs["demand_sd"],
    )


class Cost(NamedTuple):
    """The cost of a policy, in parts. All but `vendor_stock` are still to be times `weight`."""

    ordering: Floats
    cycle_stock: Floats
    safety_stock: Floats
    crashing: Floats
    setup: Floats
    defects: Floats
    vendor_stock: Floats
    weight: Floats  # w = 1/φ(x)
    log_lead_time: Floats
    cycle_interest: Floats  # y = iQ/D
    run_interest: Floats  # x = iN/D
    phi: Floats  # φ(y)
    psi: Floats  # ψ(y)

    def total(self) -> Floats:
        buyer = self.ordering + self.cycle_stock + self.safety_stock + self.crashing
        return self.weight * (buyer + self.setup + self.defects) + self.vendor_stock


def _phi(y: Floats) -> Floats:
    """(1 − e^−y)/y: what a steady flow over one period is worth at its start."""
    negated = -y
    return np.expm1(negated) / negated


def phi_at(model: Model, quantity: Floats) -> Floats:
    return _phi(model.discount * quantity + _TINY)


def _psi(y: Floats, phi: Floats) -> Floats:
    """(y − 1 + e^−y)/y²: the same for a flow that falls evenly to nothing."""
    series = 1 / 2 - y * (1 / 6 - y * (1 / 24 - y * (1 / 120 - y * (1 / 720))))
    psi: Floats = where(y < _SERIES_BELOW, series, (1 - phi) / y)
    return psi


def cost_at(model: Model, shipments: Floats, quantity: Floats) -> Cost:
    """The cost of m shipments of Q, at the best lead time within the limits (equation 6)."""
    lot = shipments * quantity
    cycle_interest = model.discount * quantity + _TINY
    run_interest = shipments * cycle_interest
    phi = _phi(cycle_interest)
    psi = _psi(cycle_interest, phi)
    unlimited = (model.log_lead_scale - np.log(quantity * phi)) / (model.exponent + 0.5)
    log_lead = minimum(maximum(unlimited, model.log_min_lead_time), model.log_max_lead_time)
    return Cost(
        model.ordering / quantity,
        model.holding * quantity * psi,
        model.safety * np.exp(0.5 * log_lead) * phi,
        model.crashing / (np.exp(model.exponent * log_lead) * quantity),
        model.setup / lot,
        model.defects * lot,
        model.waiting_stock * (lot - quantity) + model.first_stock * quantity,
        1 / _phi(run_interest),
        log_lead,
        cycle_interest,
        run_interest,
        phi,
        psi,
    )


class Elasticities(NamedTuple):
    """How the parts of a cost that are not plain powers respond to a 1% larger Q or N."""

    weight: Floats  # of w, to N: from 0 to 1
    weight_rest: Floats  # 1 minus that, kept apart because it can be tiny
    safety_fall: Floats  # of φ, to Q, without its minus sign
    cycle_stock: Floats  # of Q·ψ, to Q


def elasticities(cost: Cost) -> Elasticities:
    rest = cost.weight * np.exp(-cost.run_interest)
    phi_fall = cost.phi - cost.psi  # −φ′(y)
    return Elasticities(
        1 - rest, rest, cost.cycle_interest * phi_fall / cost.phi, phi_fall / cost.psi
    )
