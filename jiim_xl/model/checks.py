"""Which items can be solved, and why the others cannot."""

import math
from collections.abc import Callable, Mapping
from functools import lru_cache, partial
from itertools import combinations, compress
from typing import NamedTuple

import numpy as np

from jiim_xl.model import stand_ins
from jiim_xl.model.cost import Flags, Floats, Positions
from jiim_xl.model.inputs import (
    CRASH_INPUTS,
    INPUTS,
    REQUIRED,
    TARGET,
    VENDOR_INPUTS,
    WAYS_TO_GIVE,
    Input,
    Unit,
)
from jiim_xl.model.items import Items
from jiim_xl.model.normal import quantile
from jiim_xl.model.problems import MISSING, Findings, Problems, shown
from jiim_xl.model.terms import (
    PACK_SLACK,
    Terms,
    has_terms,
    on_curve,
    order_limits,
    pinned,
    read_terms,
    without_empty_pairs,
)

_LONG = 1000

_TODAY = ("current_shipments", "current_lead_time", "current_reorder_point")

_UNLIMITED = {
    "pack_size": 1.0,
    "min_order": 0.0,
    "max_order": math.inf,
    "min_lead_time": 0.0,
    "max_lead_time": math.inf,
    "max_shipments": math.inf,
}
_RIVAL_PAIRS = [pair for ways in WAYS_TO_GIVE.values() for pair in combinations(ways, 2)]


def check_values(values: Mapping[str, Floats], findings: Findings) -> set[str]:
    """Note each value that breaks its rule. Gives the inputs that are good for every item."""
    if not values:
        return set()
    names = tuple(values)
    allowed = _allowed(names, np.array([_telling(name, values[name]) for name in names]))
    # Most batches have no gaps and no bad values, and one comparison shows that.
    complete = set(compress(names, np.logical_and.reduce(allowed, axis=1).tolist()))
    for name in names:
        if name not in complete:
            why = partial(_objection, INPUTS[name], values[name])
            findings.add(out_of_range(name, values[name]), why, about=name)
    return complete


def _telling(name: str, values: Floats) -> Floats | list[float]:
    """Values that all keep the rule only if all of `values` do: of a long list, the extremes."""
    if len(values) < _LONG:
        return values
    whole = not INPUTS[name].rule.whole or np.array_equal(values, np.floor(values))
    return [values.min(), values.max() if whole else math.nan]


def _allowed(names: tuple[str, ...], table: Floats) -> Flags:
    """Which values keep their rules, given a row of values for each name."""
    lowest, highest, whole = _ranges(names)
    allowed = (table >= lowest) & (table <= highest)
    for row in whole:
        allowed[row] &= table[row] == np.floor(table[row])
    return allowed


@lru_cache(maxsize=64)
def _ranges(names: tuple[str, ...]) -> tuple[Floats, Floats, list[int]]:
    """Columns of the least and the most that each input may be, and the rows that must be whole."""
    rules = [INPUTS[name].rule for name in names]
    lowest = [r.lowest if r.lowest_allowed else math.nextafter(r.lowest, math.inf) for r in rules]
    highest = [r.highest if r.highest_allowed else math.nextafter(r.highest, 0) for r in rules]
    whole = [row for row, rule in enumerate(rules) if rule.whole]
    return np.array(lowest)[:, np.newaxis], np.array(highest)[:, np.newaxis], whole


def out_of_range(name: str, values: Floats) -> Flags:
    """Which of the values that are given break the input's rule."""
    return np.asarray(~_allowed((name,), values[np.newaxis])[0] & ~np.isnan(values))


def _saying(message: str, *columns: Floats) -> Callable[[int], str]:
    """For `Findings.add`: the message with the item's own values in its braces."""
    return lambda at: message.format(*(shown(column[at]) for column in columns))


def _objection(spec: Input, values: Floats, at: int) -> str:
    value = float(values[at])
    said = f"{spec.name} is {shown(value)}"
    if math.isinf(value):
        blank = ", or leave it out" if spec.example is None else ""
        return f"{spec.name} is infinite. Give a finite number{blank}."
    if spec.name == "demand":
        return (
            f"{said} but must be above 0: with no demand, or net returns, there is nothing to "
            "order. Give the units expected in a year, or leave the item out."
        )
    if (
        spec.rule.highest == 1
        and spec.unit is not Unit.YES_NO
        and value > 1
        and _allowed((spec.name,), np.array([[value / 100]]))
    ):
        period = " a year" if spec.unit is Unit.RATE_A_YEAR else ""
        return (
            f"{said}, which is {shown(100 * value)}%{period}. "
            f"For {shown(value)}%, write {shown(value / 100)} or {shown(value)}%."
        )
    return f"{said} but must be {spec.rule.words}. Correct the value."


def _check_lead_times(
    items: Items, terms: Terms | None, limits: Mapping[str, Floats], findings: Findings
) -> None:
    """And today's policy, which may rest on one."""
    if terms is not None:
        _check_quotes(items, terms, limits, findings)
    if items.values.keys().isdisjoint(("lead_time_sd", *_TODAY)):
        return
    is_free = (limits["min_lead_time"] < limits["max_lead_time"]) & on_curve(terms)
    findings.add(
        (items.get("lead_time_sd") > 0) & is_free,
        "lead_time_sd needs a lead time that is fixed or quoted. Give fixed_lead_time, or "
        "quotes in place of the crash inputs, or leave lead_time_sd out.",
    )
    lead_time, reorder_point = map(items.gives, ("current_lead_time", "current_reorder_point"))
    # A lead time has a use without an order quantity: it tells what a reorder point gives.
    findings.add(
        (items.gives("current_shipments") | (lead_time & ~reorder_point))
        & ~items.gives("current_order_quantity"),
        "Today's policy lacks current_order_quantity. Give it, or leave out current_shipments "
        "and current_lead_time.",
        unreadable=True,
    )
    findings.add(
        reorder_point & ~lead_time & is_free,
        "current_reorder_point cannot be used without today's lead time. Give current_lead_time.",
        unreadable=True,
    )


def _check_quotes(
    items: Items, terms: Terms, limits: Mapping[str, Floats], findings: Findings
) -> None:
    findings.add(
        terms.quoted & items.gives(*CRASH_INPUTS),
        "Lead-time quotes and a crash cost are both given, and only one can be used. Remove the "
        "quotes, or crash_cost and crash_exponent.",
    )
    lead_times = terms.quotes.steps
    for name in ("fixed_lead_time", "current_lead_time"):
        if name in items.values and len(lead_times):
            weeks = items.values[name]
            too_quick = terms.quoted & ~np.isnan(weeks) & np.isnan(terms.charge(weeks))
            said = "is {}, but the quickest quote is {} weeks. Correct it, or add a quote for it."
            findings.add(too_quick, _saying(f"{name} {said}", weeks, lead_times[0]), about=name)
    shortest, longest = limits["min_lead_time"], limits["max_lead_time"]

    def none_within(at: int) -> str:
        offered = ", ".join(shown(weeks) for weeks in lead_times[:, at] if weeks > 0)
        ends = [f"min_lead_time ({shown(shortest[at])})"] if shortest[at] > 0 else []
        ends += [f"max_lead_time ({shown(longest[at])})"] if longest[at] < np.inf else []
        return (
            f"No quoted lead time ({offered} weeks) is within {' and '.join(ends)}. "
            "Widen the limits, or add a quote."
        )

    within = ((lead_times >= shortest) & (lead_times <= longest)).any(axis=0)
    failing = terms.quoted & ~within & ~items.gives("fixed_lead_time")
    findings.add(failing, none_within, code="no_quote_within")


class Checked(NamedTuple):
    """Inputs ready for the model. They mean nothing for an item with a problem."""

    inputs: dict[str, Floats]
    stated_limits: dict[str, Floats]
    limits: dict[str, Floats]
    """What the search obeys: order limits in whole packs, and pins in place of limits."""
    problems: Problems
    terms: Terms | None
    """None if no item has a break or a quote."""

    def given(self, name: str) -> Floats:
        """An optional input, with NaN for the items that leave it out."""
        if name in self.inputs:
            return self.inputs[name]
        return np.full(len(self.inputs["demand"]), np.nan)

    def take(self, positions: Positions) -> "Checked":
        """Some of the items that have no problem."""
        inputs, stated, limits = (
            {name: column[positions] for name, column in columns.items()} for columns in self[:3]
        )
        return Checked(inputs, stated, limits, {}, self.terms and self.terms.take(positions))


def check(items: Items) -> Checked:
    findings = Findings(items.problems)
    values = stand_ins.in_use(items.values)
    if with_terms := has_terms(values):
        values = without_empty_pairs(values)
    items = Items(items.count, values)
    complete = check_values(values, findings)
    for name, stand_in in _RIVAL_PAIRS:
        if name in values and stand_in in values:
            said = f"{name} ({{}}) and {stand_in} ({{}}) are both given, and say the same thing."
            why = _saying(f"{said} Remove one.", values[name], values[stand_in])
            findings.add(items.gives(name) & items.gives(stand_in), why, code=f"{name}_twice")
    terms = read_terms(values, items.count, findings) if with_terms else None
    if not complete.issuperset(REQUIRED):
        _check_required(items, findings)
    inputs = stand_ins.completed(items, terms)
    rate, demand = inputs["production_rate"], inputs["demand"]
    said = "production_rate is {} but must exceed demand ({}). Check that both are in units a year."
    findings.add(rate <= demand, _saying(said, rate, demand), code="over_capacity")

    stated = {
        name: np.where(np.isnan(inputs[name]), default, inputs[name])
        if name in inputs
        else np.full(items.count, default)
        for name, default in _UNLIMITED.items()
    }
    if _UNLIMITED.keys().isdisjoint(inputs):
        in_packs = stated | {"min_order": stated["pack_size"]}
        limits = pinned(in_packs, inputs)
    else:
        in_packs = stated | order_limits(stated)
        limits = pinned(in_packs, inputs)
        _check_limits(stated, limits, findings)
    _check_lead_times(items, terms, limits, findings)
    refuse_unbounded(inputs, limits, terms, findings)
    return Checked(inputs, in_packs, limits, findings.problems, terms)


def _check_required(items: Items, findings: Findings) -> None:
    gaps = np.array(list(stand_ins.lacking(items).values()))
    failing = np.logical_or.reduce(gaps)
    findings.add(
        failing,
        lambda at: _missing(gaps[:, at].tobytes())[1],
        unreadable=True,
        code=MISSING,
        about=lambda at: _missing(gaps[:, at].tobytes())[0],
    )


@lru_cache(maxsize=256)  # a long list lacks the same inputs in row after row
def _missing(gaps: bytes) -> tuple[str, str]:
    """The first input to ask for, and the message that asks for all."""
    names = stand_ins.to_ask_for(compress(REQUIRED, gaps))
    return names[0], stand_ins.say_missing(names)


def _check_limits(
    stated: Mapping[str, Floats], limits: Mapping[str, Floats], findings: Findings
) -> None:
    for name in ("lead_time", "order"):
        low, high = stated[f"min_{name}"], stated[f"max_{name}"]
        said = f"min_{name} is {{}}, above max_{name} ({{}}). Change one of them."
        findings.add(low > high, _saying(said, low, high), code=f"crossed_{name}s")
    said = (
        "No whole number of packs (pack_size {}) lies between min_order ({}) and max_order ({}). "
        "Widen the limits or change pack_size."
    )
    why = _saying(said, stated["pack_size"], stated["min_order"], stated["max_order"])
    no_packs = limits["min_order"] > limits["max_order"] * (1 + PACK_SLACK)
    findings.add(no_packs, why, code="no_whole_packs")


def safety_factor(items: Items) -> Floats:
    """Each item's safety factor. For a target fill rate, it is the most that any order needs."""
    factor = stand_ins.stood_in_for(items).get("safety_factor", items.get("safety_factor"))
    if TARGET not in items.values:
        return factor
    return np.where(items.gives(TARGET), quantile(items.values[TARGET]), factor)


_MAY_BE_ZERO = [name for name in REQUIRED if INPUTS[name].rule.lowest_allowed]


def refuse_unbounded(
    inputs: Mapping[str, Floats],
    limits: Mapping[str, Floats],
    terms: Terms | None,
    findings: Findings,
) -> None:
    """Refuse the items whose cost keeps falling as a decision goes to zero or to infinity."""
    zero = {name: inputs[name] == 0 for name in _MAY_BE_ZERO}
    if not np.count_nonzero(list(zero.values())):
        return
    # Among quotes the lead time is one of a few, and so has a best value whatever it costs.
    curved = on_curve(terms)

    def refuse(failing: Flags, suspects: tuple[str, ...], consequence: str) -> None:
        def message(at: int) -> str:
            alone = "buyer_only" in inputs and inputs["buyer_only"][at] == 1
            unused = VENDOR_INPUTS if alone else ()
            names = [name for name in suspects if zero[name][at] and name not in unused]
            verb = "are" if len(names) > 1 else "is"
            return f"{' and '.join(names)} {verb} 0, so {consequence}"

        findings.add(failing, message)

    no_defects = zero["out_of_control_prob"] | zero["defect_cost"]
    free_to_vendor = (zero["holding_rate"] | zero["production_cost"]) & no_defects
    free_to_buyer = zero["holding_rate"] | zero["purchase_cost"]
    defect_inputs = ("out_of_control_prob", "defect_cost")
    refuse(
        free_to_vendor & free_to_buyer & np.isinf(limits["max_order"]),
        ("holding_rate", "purchase_cost", "production_cost", *defect_inputs),
        "a larger order never costs more and there is no best one. "
        "Correct that, or give max_order.",
    )
    refuse(
        (free_to_buyer | zero["safety_factor"] | zero["demand_sd"])
        & np.isinf(limits["max_lead_time"])
        & curved,
        ("demand_sd", "safety_factor", "holding_rate", "purchase_cost"),
        "safety stock costs nothing and a longer lead time is never worse. "
        "Give max_lead_time or fixed_lead_time.",
    )
    refuse(
        zero["crash_cost"] & (limits["min_lead_time"] == 0) & curved,
        ("crash_cost",),
        "a shorter lead time is never worse. Give a min_lead_time above 0, or fixed_lead_time.",
    )
    refuse(
        free_to_vendor
        # With interest, a longer run brings the buyer's costs forward, if it has any.
        & (zero["interest_rate"] | (free_to_buyer & zero["order_cost"] & zero["crash_cost"]))
        & ~zero["setup_cost"]
        & np.isinf(limits["max_shipments"]),
        ("holding_rate", "production_cost", *defect_inputs, "interest_rate"),
        "a longer run never costs more and there is no best one. "
        "Correct that, or give max_shipments.",
    )
    refuse(
        zero["order_cost"] & zero["crash_cost"] & zero["setup_cost"] & (limits["min_order"] == 0),
        ("order_cost", "setup_cost", "crash_cost"),
        "a smaller order never costs more and there is no best one. Give min_order or pack_size.",
    )
