"""How the answer depends on its inputs: each moved down and up, or all drawn from their ranges."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from jiim_xl.model.cautions import overstates_defects
from jiim_xl.model.cost import Floats
from jiim_xl.model.inputs import (
    CURRENT_POLICY,
    DECISIONS,
    INPUTS,
    REQUIRED,
    STAND_INS,
    TARGET,
    UNCERTAIN,
    input_name,
    unknown_input,
)
from jiim_xl.model.items import Items, one_number, to_numbers
from jiim_xl.model.policy import gather_one
from jiim_xl.model.problems import InputError, OutOfRangeError, Problems, shown
from jiim_xl.model.results import OK
from jiim_xl.model.solver import Solution, solve_items
from jiim_xl.model.stand_ins import stood_in_for
from jiim_xl.model.terms import without_empty_pairs

USUAL_CHANGE = 0.1

MOVED = (*REQUIRED, "lead_time_sd", "quote_cost")
"""The rows of a tornado. All the quotes' costs move as one."""

USUAL_DRAWS = 4096
_MOST_DRAWS = 2**20
_SEED = 2015

Ranges = tuple[tuple[str, tuple[float, float]], ...]
"""Each uncertain input's name, with its low and high value."""


def estimates(solution: Solution) -> Items:
    """The solved items in the paper's inputs, ready to have some of them moved.

    A tenth more than a service level of 95% means nothing, and more demand does not speed up the
    vendor's line, so each stand-in gives way to the input that it stands for. A target fill
    rate stays, as no one safety factor meets it once the inputs move.
    """
    items = solution.items
    items = Items(items.count, without_empty_pairs(items.values))
    plain = items.overridden(**stood_in_for(items))
    target = {TARGET: items.values[TARGET]} if TARGET in items.values else {}
    return replace(plain, values={**plain.values, **target})


def moved(items: Items, changes: Mapping[str, Floats]) -> Items:
    """The items with other values for some inputs. The breaks keep their discount off the list."""
    prices = {}
    if "purchase_cost" in changes:
        with np.errstate(all="ignore"):  # a bad price is refused like any bad value
            prices = {
                name: column / items.values["purchase_cost"] * changes["purchase_cost"]
                for name, column in items.values.items()
                if INPUTS[name].family == "break_price"
            }
    return items.overridden(**{**prices, **changes})


def keeping(items: Items, policy: Mapping[str, Any]) -> Items:
    """The items with `policy` as today's, so that one solve gives its cost beside the best one."""
    today = zip(CURRENT_POLICY, DECISIONS, strict=True)
    items = items.without("current_reorder_point")
    return items.overridden(**{name: policy[decision] for name, decision in today})


def at_each_shipments(item: Items, last: int) -> Items:
    """One item, pinned in turn to each m from 1 to `last`: the paper's Table 1."""
    return item.repeated(last).overridden(fixed_shipments=np.arange(1.0, last + 1))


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
    """The swings in one item's cost or, given a catalogue's `solution`, in its total cost."""
    if not 0 < change <= 1:
        raise OutOfRangeError(
            f"change is {shown(change)} but must be above 0 and at most 1. For 10%, write 0.1."
        )
    doubts = []
    if solution is None:
        solution = solve_items(items)
        solution.only()
        # The table has no column for cautions, and may not grow one.
        doubts = [f"Caution: {doubt.text}" for doubt in solution.items.doubts.get(0, ())]
    # A tentative label adds no row, so that a table already on a sheet keeps its size.
    terms = {*REQUIRED, *items.values.keys() - items.tentative}
    solved = np.flatnonzero(~np.isnan(solution.results["annual_cost"]))
    items = estimates(solution).take(solved)
    best = {name: solution.results[name][solved] for name in (*DECISIONS, "annual_cost")}
    items = keeping(items, best)
    rows = []
    for name in MOVED:
        inputs = [n for n in terms if name in (n, INPUTS[n].family)]
        if not items.gives(*inputs).any():
            continue
        low, high = (_move(items, best, inputs, share) for share in (-change, change))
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
                status=" ".join([*(faults or [f"{OK}."]), *doubts]) if faults or doubts else OK,
            )
        )
    # Inputs that enter as a product tie; rounding keeps those in the order of the input table.
    return sorted(rows, key=lambda row: -float(f"{row.swing:.9g}"))


class _Move(NamedTuple):
    value: float
    cost: float
    kept_cost: float
    fault: str


def _move(items: Items, best: Mapping[str, Floats], names: Sequence[str], share: float) -> _Move:
    with np.errstate(over="ignore"):  # an infinite value is refused like any invalid one
        changes = {name: items.values[name] + share * items.values[name] for name in names}
    value = float(np.fmax.reduce([column[0] for column in changes.values()]))
    again = solve_items(moved(items, changes), with_cautions=False)
    invalid = list(again.problems)
    if len(invalid) == items.count:
        return _Move(value, math.nan, math.nan, again.problems[0].message)
    kept = again.results["current_annual_cost"]
    # A buyer alone may move to another price break, and is then charged the change in its spend.
    net = kept - again.results["annual_saving"]
    costs = np.where(items.get("buyer_only") == 1, net, again.results["annual_cost"])
    costs[invalid] = kept[invalid] = best["annual_cost"][invalid]
    fault = f"invalid for {len(invalid):,} of the items, which count as unmoved." if invalid else ""
    return _Move(value, float(costs.sum()), float(kept.sum()), fault)


@dataclass(frozen=True, kw_only=True)
class Risk:
    """Over the valid draws. A loss is what keeping the policy costs a year above re-optimising."""

    annual_cost_p5: float
    annual_cost_p50: float
    annual_cost_p95: float
    mean_loss: float
    loss_p95: float
    draws: int
    invalid_draws: int
    distribution: str
    cautions: str
    best_shipments: dict[int, float]
    """Each m that is ever best, and the share of draws in which it is."""


def risk(
    ranges: Mapping[str, Sequence[float]], *, draws: int = USUAL_DRAWS, **inputs: object
) -> Risk:
    """The spread of one item's annual cost under its recommended policy.

    `ranges` gives (low, high) for each uncertain input. Each is drawn uniformly and
    independently from a seeded Sobol sequence, so the same inputs give the same answer.

    >>> from jiim_xl import EXAMPLE, risk
    >>> result = risk({"out_of_control_prob": (0.0002, 0.0006)}, **EXAMPLE)
    >>> sorted(result.best_shipments), result.invalid_draws
    ([2, 3], 0)
    """
    named: dict[str, tuple[float, float]] = {}
    for label, ends in ranges.items():
        name = input_name(label)
        if name is None:
            raise InputError(unknown_input(label))
        numbers, faults = to_numbers(name, ends)
        if name in named or faults is not None or numbers.shape != (2,):
            raise InputError(f"Give the range of {name} once, as two numbers: (low, high).")
        named[name] = float(numbers[0]), float(numbers[1])
    return assess(gather_one(inputs), tuple(named.items()), one_number("draws", draws))


def assess(item: Items, named_ranges: Ranges, draws: float) -> Risk:
    ranges = dict(named_ranges)
    _check(ranges, draws)
    solution = solve_items(item)
    best = solution.only()
    count = int(draws)
    drawn = moved(keeping(estimates(solution), best).repeated(count), _draw(ranges, count))
    again = solve_items(drawn, with_cautions=False)

    if len(again.problems) == count:
        reason = again.problems[0].message
        raise OutOfRangeError(f"No draw from these ranges is valid. For one: {reason}")
    valid = ~np.isnan(again.results["annual_cost"])
    theta = drawn.get("out_of_control_prob")[valid & (drawn.get("buyer_only") != 1)]
    overstated = int(np.count_nonzero(overstates_defects(theta, best["production_lot"])))
    cost = again.results["current_annual_cost"][valid]
    loss = np.maximum(again.results["annual_saving"][valid], 0)
    winners, wins = np.unique(again.results["shipments"][valid], return_counts=True)
    p5, p50, p95 = np.percentile(cost, [5, 50, 95]).tolist()
    return Risk(
        annual_cost_p5=p5,
        annual_cost_p50=p50,
        annual_cost_p95=p95,
        mean_loss=float(loss.mean()),
        loss_p95=float(np.percentile(loss, 95)),
        draws=count,
        invalid_draws=len(again.problems),
        distribution="uniform, independent",
        cautions=" ".join(_cautions(solution, ranges, again.problems, overstated, count)),
        best_shipments={int(m): int(n) / len(cost) for m, n in zip(winners, wins, strict=True)},
    )


def _cautions(
    solution: Solution,
    ranges: Mapping[str, tuple[float, float]],
    invalid: Problems,
    overstated: int,
    draws: int,
) -> Iterator[str]:
    item = solution.items
    doubts = item.doubts.get(0, ())
    yield from (each.text for each in solution.cautions[0] if each.unfit or each in doubts)
    if invalid:
        reason = invalid[min(invalid)].message
        yield f"{len(invalid)} of {draws} draws are invalid and left out. For one: {reason}"
    if overstated:
        yield (
            f"In {overstated} of {draws} draws defects are overstated, as out_of_control_prob × "
            "production_lot is above 0.2."
        )
    for name, (low, high) in ranges.items():
        if item.get(name)[0] < low or item.get(name)[0] > high:
            yield f"The range of {name} leaves out its own value: check the units."


def _check(ranges: Mapping[str, tuple[float, float]], draws: float) -> None:
    if not ranges:
        raise InputError("No input is uncertain. Give at least one name with a low and a high.")
    for name, stand_in in STAND_INS.items():
        if name in ranges and stand_in in ranges:
            raise InputError(f"{name} and {stand_in} both have a range. Remove one.")
    for name, (low, high) in ranges.items():
        if name not in UNCERTAIN:
            raise InputError(
                f"{name} is a choice, not an estimate, so it takes no range. Remove it."
            )
        if not math.isfinite(high - low):
            raise InputError(f"The range of {name} lacks a finite low or high. Give both.")
        if low > high:
            raise OutOfRangeError(
                f"The low value of {name} ({shown(low)}) is above its high value ({shown(high)}). "
                "Swap them."
            )
    if not (2 <= draws <= _MOST_DRAWS and draws == int(draws)):
        raise OutOfRangeError(
            f"draws is {shown(draws)} but must be a whole number from 2 to {_MOST_DRAWS:,}."
        )


def _draw(ranges: Mapping[str, tuple[float, float]], count: int) -> dict[str, Floats]:
    from scipy.stats import qmc  # SciPy is slow to import

    # In the input table's order, so that the order of the user's rows changes nothing.
    names = [name for name in UNCERTAIN if name in ranges]
    shares = qmc.Sobol(len(names), rng=_SEED).random_base2((count - 1).bit_length())[:count]
    return {
        name: ranges[name][0] + share * (ranges[name][1] - ranges[name][0])
        for name, share in zip(names, shares.T, strict=True)
    }
