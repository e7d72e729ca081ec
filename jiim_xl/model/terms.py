"""The terms of an order: packs, limits and pins, and what its size and speed cost."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from jiim_xl.model.cost import Flags, Floats, Positions
from jiim_xl.model.inputs import BREAKS, INPUTS, MOST_NUMBERED, QUOTES
from jiim_xl.model.problems import Findings, shown

PACK_SLACK = 1e-14
"""0.3 / 0.1 is a hair under 3 in binary; a count of packs this close to whole is whole."""

_RANGES = {
    "fixed_shipments": ("min_shipments", "max_shipments"),
    "fixed_order_quantity": ("min_order", "max_order"),
    "fixed_lead_time": ("min_lead_time", "max_lead_time"),
}

_Namer = Callable[[int, int], str]
"""Gives the input that a ladder's cost came from, by its row and item."""

_NUMBERED = frozenset(name for name, spec in INPUTS.items() if spec.family)
_LEAD_TIME_SLACK = 1e-12
"""The same lead time may differ by this share when one of the two was converted from days."""


def order_limits(stated: Mapping[str, Floats]) -> dict[str, Floats]:
    """The smallest and the largest order that are whole numbers of packs."""
    pack, least, most = stated["pack_size"], stated["min_order"], stated["max_order"]
    fewest_packs = np.maximum(np.ceil(least / pack * (1 - PACK_SLACK)), 1)
    most_packs = np.floor(most / pack * (1 + PACK_SLACK))
    in_packs = pack > 0
    return {
        "min_order": np.where(in_packs, fewest_packs * pack, least),
        "max_order": np.where(in_packs, most_packs * pack, most),
    }


def pinned(limits: Mapping[str, Floats], pins: Mapping[str, Floats]) -> dict[str, Floats]:
    """The limits with each pinned decision's range closed on its pin, in or out of that range."""
    result = dict(limits)
    if "min_shipments" not in result:
        result["min_shipments"] = np.ones(len(limits["pack_size"]))
    for pin, ends in _RANGES.items():
        if pin in pins:
            free = np.isnan(pins[pin])
            for end in ends:
                result[end] = np.where(free, result[end], pins[pin])
            if pin == "fixed_order_quantity":
                result["pack_size"] = np.where(free, result["pack_size"], 0.0)
    return result


def outside(
    limits: Mapping[str, Floats], shipments: Floats, quantity: Floats, lead_time: Floats
) -> Flags:
    """Whether a policy breaks a limit or splits a pack. A NaN decision breaks nothing."""
    packs = quantity / limits["pack_size"]
    return (
        (shipments > limits["max_shipments"])
        | (quantity < limits["min_order"] * (1 - PACK_SLACK))
        | (quantity > limits["max_order"] * (1 + PACK_SLACK))
        | (np.abs(packs - np.round(packs)) > PACK_SLACK * packs)
        | (lead_time < limits["min_lead_time"])
        | (lead_time > limits["max_lead_time"])
    )


def as_typed(quantity: Floats, pack: Floats) -> Floats:
    """Packs of a fraction without the binary residue: 133 × 0.1 is 13.3, not 13.300000000000001."""
    fractional = (pack != np.floor(pack)).nonzero()[0]
    if len(fractional):
        quantity = quantity.copy()
        quantity[fractional] = [float(f"{value:.15g}") for value in quantity[fractional].tolist()]
    return quantity


class Ladder(NamedTuple):
    """Pairs of a step (a quantity or a lead time) and the cost from there up.

    There is a column for each item. Its steps rise down the rows, and NaN fills the rest.
    """

    steps: Floats
    costs: Floats

    def cost_at(self, reached: Floats, below: Floats | float) -> Floats:
        """The lowest cost among the steps up to `reached`, and `below` if there are none."""
        lowest = np.where(self.steps <= reached, self.costs, np.inf).min(axis=0, initial=np.inf)
        return np.where(lowest < np.inf, lowest, below)

    def take(self, positions: Positions) -> "Ladder":
        return Ladder(self.steps[:, positions], self.costs[:, positions])


class Terms(NamedTuple):
    breaks: Ladder
    quotes: Ladder
    quoted: Flags
    """Which items have quotes."""

    def price(self, quantity: Floats, list_price: Floats) -> Floats:
        return self.breaks.cost_at(quantity * (1 + PACK_SLACK), list_price)

    def charge(self, lead_time: Floats) -> Floats:
        """The cheapest quote that is at least as quick; NaN if there is none."""
        return self.quotes.cost_at(lead_time * (1 + _LEAD_TIME_SLACK), np.nan)

    def normal_lead_time(self) -> Floats:
        """That of the cheapest quote; NaN without quotes."""
        cheapest = self.quotes.costs == np.fmin.reduce(self.quotes.costs, initial=np.inf)
        lead_times = np.where(cheapest, self.quotes.steps, np.nan)
        return np.asarray(np.fmin.reduce(lead_times, initial=np.nan))

    def take(self, positions: Positions) -> "Terms":
        return Terms(
            self.breaks.take(positions), self.quotes.take(positions), self.quoted[positions]
        )


def on_curve(terms: Terms | None) -> Flags | np.bool_:
    """Which items price their lead time by the crash curve, as they have no quotes."""
    return np.True_ if terms is None else ~terms.quoted


def pairs_given(values: Mapping[str, Floats], families: tuple[str, str]) -> list[tuple[str, str]]:
    """The names of each numbered pair of which at least a half is among `values`."""
    pairs = [
        (f"{families[0]}_{number}", f"{families[1]}_{number}")
        for number in range(1, MOST_NUMBERED + 1)
    ]
    return [pair for pair in pairs if pair[0] in values or pair[1] in values]


def without_empty_pairs(values: Mapping[str, Floats]) -> dict[str, Floats]:
    """Blank each break or quote of two zeros, which is how an export writes an unused one."""
    kept = dict(values)
    for step, cost in (*pairs_given(values, BREAKS), *pairs_given(values, QUOTES)):
        if step in values and cost in values:
            empty = (values[step] == 0) & (values[cost] == 0)
            kept |= {name: np.where(empty, np.nan, values[name]) for name in (step, cost)}
    return kept


def has_terms(values: Mapping[str, Floats]) -> bool:
    return not _NUMBERED.isdisjoint(values)


def read_terms(values: Mapping[str, Floats], count: int, findings: Findings) -> Terms:
    """The items' breaks and quotes in order, with a problem for any that make no sense."""
    breaks, names = _ladder(values, BREAKS, count, findings)
    list_price = values.get("purchase_cost", np.full(count, np.nan))
    for row in range(len(breaks.steps)):
        _check_price(breaks, row, names, list_price, findings)
    quotes, _ = _ladder(values, QUOTES, count, findings)
    return Terms(breaks, quotes, np.asarray((~np.isnan(quotes.steps)).any(axis=0)))


def _ladder(
    values: Mapping[str, Floats], families: tuple[str, str], count: int, findings: Findings
) -> tuple[Ladder, _Namer]:
    pairs = pairs_given(values, families)
    steps, costs = np.full((2, len(pairs), count), np.nan)
    for row, (step, cost) in enumerate(pairs):
        steps[row], costs[row] = values.get(step, np.nan), values.get(cost, np.nan)
        no_step, no_cost = np.isnan(steps[row]), np.isnan(costs[row])
        for half, given, other in (
            (no_cost > no_step, step, cost),
            (no_step > no_cost, cost, step),
        ):
            message = f"{given} is given without {other}. Give both, or neither."
            findings.add(half, message, unreadable=True, about=other)
    order = np.argsort(steps, axis=0, kind="stable")
    ladder = Ladder(np.take_along_axis(steps, order, 0), np.take_along_axis(costs, order, 0))
    return ladder, lambda row, at: pairs[order[row, at]][1]


def _check_price(
    breaks: Ladder, row: int, names: _Namer, list_price: Floats, findings: Findings
) -> None:
    """Check one break of each item against the price just below it."""
    quantity, price = breaks.steps[row], breaks.costs[row]
    before = breaks.costs[row - 1] if row else list_price

    def this(at: int) -> str:
        return f"{names(row, at)} ({shown(price[at])})"

    def earlier(at: int) -> str:
        return f"{names(row - 1, at) if row else 'purchase_cost'} ({shown(before[at])})"

    if row:
        findings.add(
            (quantity == breaks.steps[row - 1]) & (price != before),
            lambda at: (
                f"{earlier(at)} and {this(at)} both hold from {shown(quantity[at])} units. "
                "Remove one."
            ),
            about=partial(names, row),
        )
    findings.add(
        price > before,
        lambda at: (
            f"{this(at)}, from {shown(quantity[at])} units, is above {earlier(at)}, the price of "
            "a smaller order. A price may not rise with the quantity: correct one of them."
        ),
        about=partial(names, row),
    )
