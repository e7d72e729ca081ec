"""What a policy comes to for each party: the best for both, today's, and that of each alone.

Under commercial terms the best policy is the best of several ordinary items. Each pair of a price
tier and a quote is an offer: an item with the tier's price and least order, and the quote's lead
time and charge. Prices fall with quantity, so a tier needs no upper limit.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from jiim_xl.model import normal
from jiim_xl.model.checks import Checked, refuse_unbounded
from jiim_xl.model.cost import Cost, Flags, Floats, Model, build_model
from jiim_xl.model.fill_target import cost_meeting
from jiim_xl.model.inputs import TARGET, WEEKS_A_YEAR
from jiim_xl.model.problems import Findings, Problems
from jiim_xl.model.results import COMPONENTS
from jiim_xl.model.search import search
from jiim_xl.model.stand_ins import no_vendor
from jiim_xl.model.terms import PACK_SLACK, Terms, as_typed, order_limits, pinned


class Outcome(NamedTuple):
    """One value an item, and NaN where it has no such policy. Costs are for a year."""

    shipments: Floats
    order_quantity: Floats
    lead_time: Floats
    unit_price: Floats
    annual_spend: Floats
    reorder_point: Floats
    cover: Floats
    """The reorder point less the demand over the lead time. Today's may be below 0."""
    spread: Floats
    """The standard deviation of the demand over the lead time."""
    ordering_cost: Floats
    cycle_stock_cost: Floats
    safety_stock_cost: Floats
    crashing_cost: Floats
    setup_cost: Floats
    defects_cost: Floats
    vendor_stock_cost: Floats

    @property
    def components(self) -> dict[str, Floats]:
        return dict(zip(COMPONENTS, self[-len(COMPONENTS) :], strict=True))

    @property
    def buyer_annual_cost(self) -> Floats:
        stock = self.ordering_cost + self.cycle_stock_cost + self.safety_stock_cost
        return stock + self.crashing_cost

    @property
    def vendor_annual_cost(self) -> Floats:
        return self.setup_cost + self.defects_cost + self.vendor_stock_cost

    @property
    def production_lot(self) -> Floats:
        return self.shipments * self.order_quantity

    @property
    def safety_stock(self) -> Floats:
        return np.maximum(self.cover, 0)

    @property
    def stock_value(self) -> Floats:
        return stock_value(self.order_quantity, self.safety_stock, self.unit_price)

    @property
    def service_level(self) -> Floats:
        return normal.service_level(self.cover, self.spread)

    @property
    def fill_rate(self) -> Floats:
        return normal.fill_rate(self.cover, self.spread, self.order_quantity)

    def savings(self, before: "Outcome") -> tuple[Floats, Floats]:
        """What the buyer and the vendor each gain a year. What one pays, the other gets."""
        paid_less = before.annual_spend - self.annual_spend
        return (
            before.buyer_annual_cost - self.buyer_annual_cost + paid_less,
            before.vendor_annual_cost - self.vendor_annual_cost - paid_less,
        )


def stock_value(quantity: Floats, safety_stock: Floats, price: Floats) -> Floats:
    return (quantity / 2 + safety_stock) * price


def ordinary(
    inputs: Mapping[str, Floats], lead_time: Floats, price: Floats, charge: Floats | None
) -> dict[str, Floats]:
    """The inputs of the paper's model that cost the same as these terms at this lead time.

    `charge` is NaN for an item on the crash curve, whose `lead_time` then does not matter.
    """
    plain = {**inputs, "purchase_cost": price}
    if charge is not None:
        on_curve = np.isnan(charge)
        plain["crash_cost"] = np.where(on_curve, inputs["crash_cost"], charge * lead_time)
        plain["crash_exponent"] = np.where(on_curve, inputs["crash_exponent"], 1.0)
    if "lead_time_sd" in inputs:
        late = inputs["demand"] / WEEKS_A_YEAR * inputs["lead_time_sd"]
        both = np.hypot(inputs["demand_sd"], late / np.sqrt(lead_time))
        plain["demand_sd"] = np.where(late > 0, both, inputs["demand_sd"])
    return plain


def outcome_of(
    checked: Checked,
    shipments: Floats,
    quantity: Floats,
    lead_time: Floats,
    reorder_point: Floats | None = None,
) -> Outcome:
    """Cost a policy. A NaN lead time or reorder point stands for the model's best one."""
    inputs, terms = checked.inputs, checked.terms
    limits = pinned(checked.limits, {"fixed_lead_time": lead_time})
    lead_time, price, charge = limits["min_lead_time"], inputs["purchase_cost"], None
    if terms is not None:
        price, charge = terms.price(quantity, price), terms.charge(lead_time)
    plain = ordinary(inputs, lead_time, price, charge)
    if reorder_point is None:
        return costed(plain, limits, build_model(plain, limits), shipments, quantity)

    cover = reorder_point - inputs["demand"] / WEEKS_A_YEAR * lead_time
    held = inputs["holding_rate"] * price * np.maximum(cover, 0) / np.sqrt(lead_time)
    if TARGET in plain:
        plain[TARGET] = np.where(np.isnan(reorder_point), plain[TARGET], np.nan)
    model = build_model(plain, limits)
    model = model._replace(safety=np.where(np.isnan(reorder_point), model.safety, held))
    outcome = costed(plain, limits, model, shipments, quantity)
    return outcome._replace(
        reorder_point=np.where(np.isnan(reorder_point), outcome.reorder_point, reorder_point),
        cover=np.where(np.isnan(reorder_point), outcome.cover, cover),
    )


def costed(
    plain: Mapping[str, Floats],
    limits: Mapping[str, Floats],
    model: Model,
    shipments: Floats,
    quantity: Floats,
) -> Outcome:
    """The outcome for ordinary items, whose `model` is already built."""
    cost, stock = cost_meeting(model, shipments, quantity)
    lead_time = _lead_time(cost, model, limits)
    root = np.sqrt(lead_time)
    factor = plain["safety_factor"]
    if stock is not None:
        factor = np.where(np.isnan(plain[TARGET]), factor, stock.factor)
    cover = factor * plain["demand_sd"] * root
    return Outcome(
        shipments,
        quantity,
        lead_time,
        plain["purchase_cost"],
        plain["purchase_cost"] * plain["demand"],
        plain["demand"] / WEEKS_A_YEAR * lead_time + cover,
        cover,
        plain["demand_sd"] * root,
        cost.weight * cost.ordering,
        cost.weight * cost.cycle_stock,
        cost.weight * cost.safety_stock,
        cost.weight * cost.crashing,
        cost.weight * cost.setup,
        cost.weight * cost.defects,
        cost.vendor_stock,
    )


def _lead_time(cost: Cost, model: Model, limits: Mapping[str, Floats]) -> Floats:
    """The lead time in weeks. At a limit it is the limit exactly, not exp(log(limit))."""
    log_lead, shortest = cost.log_lead_time, limits["min_lead_time"]
    at_shortest = (log_lead == model.log_min_lead_time) | (shortest == limits["max_lead_time"])
    lead_time = np.where(at_shortest, shortest, np.exp(log_lead))
    return np.where(log_lead == model.log_max_lead_time, limits["max_lead_time"], lead_time)


def best_outcome(checked: Checked) -> tuple[Outcome, Flags]:
    """Each item's best policy, and whether a better one may lie past the search's limit."""
    if checked.terms is not None:
        return _best_offer(checked, checked.terms)
    inputs, limits = checked.inputs, checked.limits
    plain = ordinary(inputs, limits["min_lead_time"], inputs["purchase_cost"], None)
    model = build_model(plain, limits)
    fewest = limits["min_shipments"]
    if checked.problems:
        fewest = fewest.copy()
        fewest[list(checked.problems)] = np.nan  # no range of m, so nothing is searched
    best = search(model, fewest, limits["max_shipments"])
    quantity = as_typed(best.quantity, model.pack)
    return costed(plain, limits, model, best.shipments, quantity), best.past_limit


def _best_offer(checked: Checked, terms: Terms) -> tuple[Outcome, Flags]:
    least_orders, prices, tier_open = _tiers(checked, terms)
    lead_times, charges, quote_open = _quotes(checked.limits, terms)
    is_open = tier_open[:, np.newaxis] & quote_open
    is_open[..., list(checked.problems)] = False
    tier, quote, item = is_open.nonzero()

    inputs, limits = (
        {name: column[item] for name, column in columns.items()}
        for columns in (checked.inputs, checked.limits)
    )
    limits["min_order"] = least_orders[tier, item]
    limits = pinned(limits, {"fixed_lead_time": lead_times[quote, item]})
    plain = ordinary(inputs, limits["min_lead_time"], prices[tier, item], charges[quote, item])
    best = search(build_model(plain, limits), limits["min_shipments"], limits["max_shipments"])

    cost = best.cost
    if "buyer_only" in inputs:
        # Jointly the purchases cancel out. Measuring from the list price keeps the cost's digits.
        discount = (inputs["purchase_cost"] - plain["purchase_cost"]) * inputs["demand"]
        cost = cost - np.where(inputs["buyer_only"] == 1, discount, 0)
    table = np.full((4, *is_open.shape), np.inf)
    table[:, tier, quote, item] = cost, best.shipments, best.quantity, lead_times[quote, item]
    count = is_open.shape[-1]
    table = table.reshape(4, len(prices) * len(charges), count)
    _, shipments, quantity, lead_time = table[:, table[0].argmin(axis=0), np.arange(count)]
    past_limit = np.zeros(count, bool)
    past_limit[item[best.past_limit]] = True
    quantity = as_typed(quantity, checked.limits["pack_size"])
    return outcome_of(checked, shipments, quantity, lead_time), past_limit


def _tiers(checked: Checked, terms: Terms) -> tuple[Floats, Floats, Flags]:
    """Each tier's least order and price, and whether the limits allow it. The first is the list."""
    limits = checked.limits
    least = np.vstack([limits["min_order"], terms.breaks.steps])
    in_packs = order_limits({**limits, "min_order": least})["min_order"]
    least = np.maximum(in_packs, limits["min_order"])
    allowed = least <= limits["max_order"] * (1 + PACK_SLACK)
    # A tier is empty if the next one starts at the same order.
    allowed[:-1] &= ~(least[1:] <= least[:-1])
    prices = np.vstack([checked.inputs["purchase_cost"], terms.breaks.costs])
    return np.minimum(least, np.maximum(limits["max_order"], limits["min_order"])), prices, allowed


def _quotes(limits: Mapping[str, Floats], terms: Terms) -> tuple[Floats, Floats, Flags]:
    """Each quote's lead time and charge, and whether the limits allow it.

    An item with no quotes, or with a pinned lead time, has one choice. NaN stands for the curve.
    """
    shortest, longest = limits["min_lead_time"], limits["max_lead_time"]
    offered = terms.quotes.steps
    choosing = terms.quoted & (shortest < longest)
    lead_times = np.vstack([np.where(terms.quoted, shortest, np.nan), offered])
    allowed = np.vstack([~choosing, choosing & (offered >= shortest) & (offered <= longest)])
    return lead_times, np.array([terms.charge(row) for row in lead_times]), allowed


_BUYER_HAS_NO_BEST = (
    "Acting alone, the buyer has no best order, because ordering or holding stock costs it "
    "nothing. Give min_order and max_order."
)
_VENDOR_HAS_NO_BEST = (
    "Acting alone, the vendor has no best number of shipments, because a longer run costs it "
    "next to nothing. Give max_shipments."
)
_TODAY_HAS_NO_BEST = (
    "Today's shipments cannot be worked out, because a longer run costs the vendor next to "
    "nothing. Give current_shipments or max_shipments."
)


def todays_outcome(checked: Checked) -> tuple[Outcome, Problems]:
    """Today's policy, with what is left out of it filled in, and the items where that fails."""
    quantity, shipments = map(checked.given, ("current_order_quantity", "current_shipments"))
    unknown = np.isnan(shipments) & ~np.isnan(quantity)
    findings = Findings({})
    if np.count_nonzero(unknown):
        best = vendors_shipments(checked, np.where(unknown, quantity, np.nan))
        shipments = np.where(unknown, best, shipments)
        findings.add(unknown & np.isnan(best), _TODAY_HAS_NO_BEST)

    lead_time = checked.given("current_lead_time")
    if checked.terms is not None:
        fixed = checked.given("fixed_lead_time")
        usual = np.where(np.isnan(fixed), checked.terms.normal_lead_time(), fixed)
        lead_time = np.where(np.isnan(lead_time), usual, lead_time)
    reorder_point = checked.inputs.get("current_reorder_point")
    return outcome_of(checked, shipments, quantity, lead_time, reorder_point), findings.problems


def acting_alone(checked: Checked) -> tuple[Outcome, Problems]:
    """The buyer picks Q and L for itself, prices included, and the vendor then picks m."""
    demand = checked.inputs["demand"]
    inputs = checked.inputs | no_vendor(demand) | {"buyer_only": np.ones_like(demand)}
    limits = pinned(checked.limits, {"fixed_shipments": inputs["fixed_shipments"]})
    findings = Findings(checked.problems)
    refuse_unbounded(inputs, limits, checked.terms, findings)
    buyer, _ = best_outcome(
        checked._replace(inputs=inputs, limits=limits, problems=findings.problems)
    )
    ordered = np.isfinite(buyer.buyer_annual_cost)
    quantity = np.where(ordered, buyer.order_quantity, np.nan)
    shipments = vendors_shipments(checked, quantity)
    findings = Findings(checked.problems)
    findings.add(~ordered, _BUYER_HAS_NO_BEST)
    findings.add(np.isnan(shipments), _VENDOR_HAS_NO_BEST)
    return outcome_of(checked, shipments, quantity, buyer.lead_time), findings.problems


def vendors_shipments(checked: Checked, quantity: Floats) -> Floats:
    """The m that costs the vendor least for orders of `quantity`; NaN if there is none."""
    # The vendor's own problem is the joint one with a buyer who has no costs.
    free: Mapping[str, Floats] = dict.fromkeys(
        ("order_cost", "purchase_cost", "crash_cost"), np.zeros_like(quantity)
    )
    pins = {"fixed_order_quantity": quantity, "fixed_lead_time": np.ones_like(quantity)}
    limits = pinned(checked.limits, pins)
    model = build_model({**checked.inputs, **free}, limits)
    model = model._replace(shortfall=None, weekly_spread=None)
    endless = (model.waiting_stock + model.defects == 0) & np.isinf(limits["max_shipments"])
    skipped = np.isnan(quantity) | (endless & (model.setup > 0))
    skipped[list(checked.problems)] = True
    best = search(
        model, np.where(skipped, np.nan, limits["min_shipments"]), limits["max_shipments"]
    )
    return np.where(np.isfinite(best.cost) & ~best.past_limit, best.shipments, np.nan)
