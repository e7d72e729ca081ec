"""Which cautions apply: likely slips in the inputs, and a model stretched thin."""

import math
from collections.abc import Iterator

import numpy as np

from jiim_xl.data_files import toml_beside
from jiim_xl.model.checks import Checked
from jiim_xl.model.cost import Flags, Floats
from jiim_xl.model.inputs import CURRENT_POLICY, PINS, RIVALS, input_in_words
from jiim_xl.model.outcome import Outcome, acting_alone
from jiim_xl.model.problems import Caution, Doubts, shown
from jiim_xl.model.terms import on_curve, outside

OVERSTATED_DEFECTS = 0.2
"""Of θ × the lot. The model's θN²/2 is too high by a share of about θN/3."""
IMPOSSIBLE_DEFECTS = 2
SHORTEST_CURVE_WEEKS = 1 / 7
LONGEST_CURVE_WEEKS = 52
LARGE_LOT_YEARS = 2
LOW_HOLDING_RATE = 0.02
HIGH_SAFETY_FACTOR = 5
LIKE_A_SERVICE_LEVEL = 0.85
"""A safety factor from this to just under 1."""
LIKE_DAYS = 26
"""A lead time above this many weeks."""
LEAD_TIMES_IN_DOUBT = ("fixed_lead_time", "current_lead_time", "min_lead_time")
"""Not max_lead_time: a generous limit does no harm."""
HIGH_PRODUCTION_COST = 1.5
"""Times purchase_cost."""
LARGE_CRASH_CHARGE = 0.5
"""Times order_cost, for crash_cost / fixed_lead_time ^ crash_exponent."""
LARGE_SAVING = 0.5
"""Times today's annual spend."""
LARGE_LOSS = 0.1
"""Times the buyer's cost today. A smaller loss is the usual price of a joint policy."""
STEEP_BREAK = 0.5
"""A break's price under this times the price just below it."""

BY_CODE = {
    code: Caution(
        keys.pop("text").format(rate=LOW_HOLDING_RATE, factor=HIGH_SAFETY_FACTOR), code=code, **keys
    )
    for code, keys in toml_beside(__file__, "cautions.toml").items()
}
CAUTIONS = {code: caution.text for code, caution in BY_CODE.items()}

Sign = tuple[Caution, Flags]

_THETA = "out_of_control_prob"
# Today's overstated defects make a saving unfit when they are more than this share of it.
_MATERIAL = 0.1
_ROUNDING = 1e-9


def like_days(name: str) -> str:
    """The caution for a lead time above `LIKE_DAYS`."""
    subject = input_in_words(name).capitalize()
    return f"{subject} is over {LIKE_DAYS} weeks. If that figure is in days, divide it by 7."


def overstates_defects(theta: Floats | float, lot: Floats) -> Flags:
    return theta * lot > OVERSTATED_DEFECTS


def lost_breaks(checked: Checked, best: Outcome, today: Outcome | None) -> Doubts:
    """A caution for each joint order that gives up a price break.

    Jointly the purchases cancel out, so an order below a break can be best for the two together
    and still cost the buyer dearly, unless the vendor hands the discount back.
    """
    if checked.terms is None:
        return {}
    at_risk = (checked.terms.breaks.costs < best.unit_price).any(axis=0)
    at_risk &= checked.given("buyer_only") != 1
    at_risk[list(checked.problems)] = False
    if not len(positions := np.flatnonzero(at_risk)):
        return {}
    some = checked.take(positions)
    best = Outcome(*(column[positions] for column in best))
    alone, _ = acting_alone(some)
    loss = -best.savings(alone)[0]
    price_alone = np.where(np.isfinite(loss), alone.unit_price, np.inf)
    price_today = np.full(len(positions), np.inf)
    if today is not None:
        today = Outcome(*(column[positions] for column in today))
        price_today = np.where(np.isnan(today.order_quantity), np.inf, today.unit_price)
        # Better service than today's is the buyer's own choice, and not the vendor's to pay for.
        service = best.safety_stock_cost - today.safety_stock_cost
        service = np.where(np.isnan(some.given("current_reorder_point")), 0, service)
        # The vendor has to match the better of today and of the buyer ordering for itself.
        against_today = -best.savings(today)[0] - service
        loss = np.fmax(loss, np.where(price_today < best.unit_price, against_today, np.nan))
    agreed = best.unit_price - np.maximum(loss, 0) / some.inputs["demand"]
    lost = np.minimum(price_today, price_alone) < best.unit_price
    columns = (positions, best.unit_price, price_today, price_alone, agreed)
    return {
        at: (Caution(_words(*prices)),)
        for at, *prices in zip(*(column[lost].tolist() for column in columns), strict=True)
    }


def _words(price: float, today: float, alone: float, agreed: float) -> str:
    others = [f"{shown(today)} today"] if today < price else []
    if alone < min(price, today):
        others.append(f"{shown(alone)} if the buyer orders alone")
    instead = " or ".join(others)
    lost = f"The joint order is below a price break: {shown(price)} a unit, against {instead}."
    if agreed >= price:
        return f"{lost} The buyer's lower costs make up for that."
    if agreed > 0:
        places = price_decimals(agreed)
        cut = f"{math.floor(agreed * 10**places) / 10**places:.{places}f}"
        return f"{lost} The buyer loses unless the price is cut to {cut} or less."
    return f"{lost} The buyer loses at any price that the supplier could offer."


def price_decimals(price: float) -> int:
    """To cents, or to four digits if that is finer."""
    return max(2, 3 - math.floor(math.log10(price or 1)))


def slips(checked: Checked, best: Outcome, today: Outcome | None = None) -> Iterator[Sign]:
    """Inputs that are allowed, but are more likely a mistake than a fact."""
    inputs = checked.inputs
    yield BY_CODE["low_holding_rate"], inputs["holding_rate"] < LOW_HOLDING_RATE
    factor = inputs["safety_factor"]
    for rival in RIVALS["safety_factor"]:
        if rival in inputs:
            factor = np.where(np.isnan(inputs[rival]), factor, np.nan)
    yield BY_CODE["high_safety_factor"], factor > HIGH_SAFETY_FACTOR
    yield (
        BY_CODE["safety_factor_like_service"],
        (factor >= LIKE_A_SERVICE_LEVEL) & (factor < 1),
    )
    ceiling = HIGH_PRODUCTION_COST * inputs["purchase_cost"]
    yield BY_CODE["high_production_cost"], inputs["production_cost"] > ceiling
    if "fixed_lead_time" in inputs:
        charge = inputs["crash_cost"] / inputs["fixed_lead_time"] ** inputs["crash_exponent"]
        large = charge > LARGE_CRASH_CHARGE * inputs["order_cost"]
        yield (
            BY_CODE["large_crash_charge"],
            large & ~np.isnan(inputs["fixed_lead_time"]) & on_curve(checked.terms),
        )
    if "lead_time_sd" in inputs:
        yield BY_CODE["lead_time_sd_like_days"], inputs["lead_time_sd"] > best.lead_time

    lead_times = {name: inputs[name] for name in LEAD_TIMES_IN_DOUBT if name in inputs}
    if checked.terms is not None:
        prices = np.vstack([inputs["purchase_cost"], checked.terms.breaks.costs])
        steep = prices[1:] < STEEP_BREAK * prices[:-1]
        yield BY_CODE["steep_break"], np.asarray(steep.any(axis=0))
        from_zero = checked.terms.breaks.cost_at(np.zeros_like(prices[0]), prices[0])
        yield BY_CODE["break_from_zero"], from_zero < prices[0]
        lead_times["quote_lead_time"] = np.fmax.reduce(checked.terms.quotes.steps, initial=np.nan)
        usual = np.fmax(checked.given("current_lead_time"), checked.given("fixed_lead_time"))
        is_charged = checked.terms.charge(usual) > 0
        yield (
            BY_CODE["no_free_quote"],
            is_charged & (usual > lead_times["quote_lead_time"] * (1 + _ROUNDING)),
        )
    for name, weeks in lead_times.items():
        # Some lead times are that long. The same safety stock on both sides leaves a saving fit.
        long = weeks > LIKE_DAYS
        harmless = np.True_ if today is None else ~(np.abs(today.cover - best.cover) > 0)
        yield Caution(like_days(name), name, unfit=True), long & ~harmless
        yield Caution(like_days(name), name), long & harmless


def strains(checked: Checked, best: Outcome) -> Iterator[Sign]:
    """Where the model stops being trustworthy."""
    inputs, limits = checked.inputs, checked.limits
    lot = best.production_lot
    exceeds_lot = inputs[_THETA] * lot > IMPOSSIBLE_DEFECTS
    yield BY_CODE["defects"], overstates_defects(inputs[_THETA], lot) & ~exceeds_lot
    yield BY_CODE["defects_exceed_lot"], exceeds_lot
    chosen = (limits["min_lead_time"] < limits["max_lead_time"]) & on_curve(checked.terms)
    yield BY_CODE["short_lead_time"], chosen & (best.lead_time < SHORTEST_CURVE_WEEKS)
    yield BY_CODE["long_lead_time"], chosen & (best.lead_time > LONGEST_CURVE_WEEKS)
    large = lot > LARGE_LOT_YEARS * inputs["demand"]
    if "buyer_only" in inputs:
        alone = inputs["buyer_only"] == 1
        yield BY_CODE["large_order"], large & alone
        large = large & ~alone
    yield BY_CODE["large_lot"], large
    for code, names in (("pin", PINS), ("current", CURRENT_POLICY)):
        if any(name in inputs for name in names):
            yield BY_CODE[code], outside(checked.stated_limits, *map(checked.given, names))


def doubtful_savings(
    checked: Checked, best: Outcome, today: Outcome, saving: Floats
) -> Iterator[Sign]:
    inputs = checked.inputs
    yield BY_CODE["large_saving"], saving > LARGE_SAVING * today.annual_spend
    overstated = overstates_defects(inputs[_THETA], today.production_lot)
    if np.count_nonzero(overstated):
        excess = _excess_defects(inputs[_THETA], today) - _excess_defects(inputs[_THETA], best)
        material = excess > _MATERIAL * np.abs(saving)
        yield BY_CODE["current_defects"]._replace(unfit=True), overstated & material
        yield BY_CODE["current_defects"], overstated & ~material
    quicker = (best.lead_time < today.lead_time) & ~np.isnan(saving)
    yield BY_CODE["free_lead_time"], (inputs["crash_cost"] == 0) & on_curve(checked.terms) & quicker
    yield from _buyers_losses(checked, best, today)


def _buyers_losses(checked: Checked, best: Outcome, today: Outcome) -> Iterator[Sign]:
    """Why the buyer pays more than today. A price break that is given up has its own caution."""
    buyer, vendor = best.savings(today)
    loses = -buyer > LARGE_LOSS * today.buyer_annual_cost
    if not np.count_nonzero(loses):
        return
    for_service = best.safety_stock_cost - today.safety_stock_cost > -buyer / 2
    for_service &= ~np.isnan(checked.given("current_reorder_point"))
    yield BY_CODE["dearer_service"], loses & for_service
    otherwise = loses & ~for_service & (best.unit_price <= today.unit_price)
    yield BY_CODE["buyer_loses"], otherwise & (vendor > 0) & (checked.given("buyer_only") != 1)


def _excess_defects(theta: Floats, outcome: Outcome) -> Floats:
    """How much of the defects' cost comes from taking x²/2 for x − 1 + e^−x, with x = θN."""
    x = np.maximum(theta * outcome.production_lot, 1e-6)
    return np.asarray(outcome.defects_cost * (1 - 2 * (x + np.expm1(-x)) / (x * x)))
