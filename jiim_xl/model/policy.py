"""`solve` and the `Policy` that it returns: the solver as Python callers see it."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from jiim_xl.model.items import Call, gather
from jiim_xl.model.problems import InputError, Problems
from jiim_xl.model.results import SAVING_RESULTS
from jiim_xl.model.solver import solve_items

OnError = Literal["raise", "mark"]

Value = Any
"""A number (or a text) for one item, and a NumPy array of them for several."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Policy:
    """The best policy and what it costs. docs/inputs.md describes each result."""

    item: Value
    shipments: Value
    order_quantity: Value
    lead_time: Value
    production_lot: Value
    reorder_point: Value
    safety_stock: Value
    pvc: Value
    buyer_pvc: Value
    vendor_pvc: Value
    annual_cost: Value
    buyer_annual_cost: Value
    vendor_annual_cost: Value
    status: Value
    cautions: Value
    current_annual_cost: Value = field(repr=False)
    annual_saving: Value = field(repr=False)
    current_buyer_annual_cost: Value = field(repr=False)
    current_vendor_annual_cost: Value = field(repr=False)
    buyer_annual_saving: Value = field(repr=False)
    vendor_annual_saving: Value = field(repr=False)
    breakdown: dict[str, Value] = field(repr=False)
    """The seven components of `annual_cost`, by name."""


def solve(*, on_error: OnError = "raise", **inputs: object) -> Policy:
    """The shipments m, order quantity Q and lead time L that cost buyer and vendor least.

    Each input is a number or an array, and arrays broadcast. In an optional input, NaN or None
    means not given for that item. Bad input raises `InputError`; with `on_error="mark"` a bad
    item gets NaN and its reason in `status`, and the others are solved.

    >>> from jiim_xl import EXAMPLE, solve
    >>> policy = solve(**EXAMPLE)
    >>> policy.shipments, policy.order_quantity, round(policy.lead_time, 2), round(policy.pvc, 1)
    (3, 124.0, 6.21, 28422.7)
    >>> solve(**EXAMPLE | {"demand": [600, 1400]}).order_quantity
    array([147., 136.])
    """
    call = gather(inputs)
    solution = solve_items(call.items)
    handle_problems(call, solution.problems, on_error)
    absent = np.broadcast_to(np.nan, call.items.count)
    columns = dict.fromkeys(SAVING_RESULTS, absent) | solution.results
    results = {name: call.shaped(column) for name, column in columns.items()}
    if not call.shape and not solution.problems:
        results["shipments"] = int(solution.results["shipments"][0])
    return Policy(
        item=None if call.labels is None else call.shaped(call.labels),
        breakdown={name: call.shaped(column) for name, column in solution.components.items()},
        **results,
    )


def handle_problems(call: Call, problems: Problems, on_error: OnError) -> None:
    if on_error == "raise":
        call.raise_first(problems)
    elif on_error != "mark":
        raise InputError(f'on_error is {on_error!r} but must be "raise" or "mark".')
