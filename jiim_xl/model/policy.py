"""The solver as Python callers see it: their keywords as items, `solve`, and its `Policy`."""

import importlib
import inspect
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Protocol, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from jiim_xl.model.cost import Flags, Floats, Positions
from jiim_xl.model.inputs import (
    INPUTS,
    ITEM,
    LISTED_INPUTS,
    YES_NO_WORDS,
    Unit,
    input_name,
    unknown_input,
)
from jiim_xl.model.items import Items, common_index, is_none, to_numbers
from jiim_xl.model.problems import InputError, Problem, Problems
from jiim_xl.model.results import POLICY_RESULTS, RESULTS, SAVING_RESULTS, TEXT_RESULTS
from jiim_xl.model.solver import Solution, solve_items

AS_READ = "as_read"
"""The keyword. It has an element for each item, so that it survives a mask or a DataFrame."""

OnError = Literal["raise", "mark"]

Given = ArrayLike | None
"""A number, or a list, array or Series of them."""
Numbers = float | Floats
"""A number for one item, and an array for several."""
Texts = str | NDArray[np.object_]


class Reading(Protocol):
    @property
    def items(self) -> Items: ...

    @property
    def unread(self) -> Mapping[str, Flags]: ...

    def with_advice(self, solution: Solution, positions: Positions) -> Solution:
        """The solution of the items at `positions`, with the results that their sales add."""


@dataclass(frozen=True, slots=True, repr=False, eq=False)
class AsRead:
    reading: Reading
    position: int

    def __repr__(self) -> str:
        return "<as read>"


def traced(elements: NDArray[np.object_]) -> tuple[Reading, Positions]:
    readings = {id(each.reading) if isinstance(each, AsRead) else None for each in elements}
    if len(readings) > 1 or None in readings:
        raise InputError(
            f"{AS_READ} must come from one call of read_items. Solve each call's items apart."
        )
    return elements[0].reading, np.array([each.position for each in elements], np.intp)


def with_findings(items: Items, reading: Reading, positions: Positions) -> Items:
    found = reading.items.take(positions)
    # A problem is mended once the caller has given every input that could not be read.
    unread, open_ = np.zeros((2, items.count), bool)
    for name, flags in reading.unread.items():
        unread |= flags[positions]
        open_ |= flags[positions] & ~(items.gives(name) & ~found.gives(name))
    kept = {at: why for at, why in found.problems.items() if open_[at] or not unread[at]}
    problems = items.problems | kept
    return replace(items, problems=problems, doubts=found.doubts, tentative=found.tentative)


@dataclass(frozen=True)
class Call:
    """A Python caller's inputs, with the shape and labels that the answer must carry."""

    items: Items
    shape: tuple[int, ...]
    labels: NDArray[np.object_] | None
    index: Any = None
    """That of the pandas Series among the inputs, if there are any."""
    as_read: tuple[Reading, Positions] | None = None

    def shaped(self, column: NDArray[np.generic]) -> Any:
        """A result column as the caller expects it: one plain value, or an array of its shape."""
        return column.reshape(self.shape) if self.shape else column.item()

    def answer(self, solution: Solution, names: Iterable[str], on_error: OnError) -> dict[str, Any]:
        """Those results, shaped. One item's number of shipments is an int."""
        if on_error not in ("raise", "mark"):
            raise InputError(f'on_error is {on_error!r} but must be "raise" or "mark".')
        if solution.problems and on_error == "raise":
            raise self._first_error(solution.problems)
        results = {name: self.shaped(solution.column(name)) for name in names}
        if self.shape or solution.problems:
            return results
        return {name: int(v) if name.endswith("shipments") else v for name, v in results.items()}

    def _first_error(self, problems: Problems) -> InputError:
        position = min(problems)
        label = None if self.labels is None else self.labels[position]
        where = ""
        if self.shape:
            index = ", ".join(str(i) for i in np.unravel_index(position, self.shape))
            where = f"item [{index}]" + (f" ({label}): " if label else ": ")
        elif label:
            where = f"{label}: "
        others = f" {len(problems) - 1} more cannot be solved." if len(problems) > 1 else ""
        return InputError(where + problems[position].message + others)


def gather(keywords: Mapping[str, object]) -> Call:
    """Broadcast the caller's numbers and arrays against each other."""
    arrays: dict[str, NDArray[Any]] = {}
    unreadable: dict[str, NDArray[np.object_]] = {}
    for keyword, value in keywords.items():
        name = keyword if keyword in INPUTS or keyword == AS_READ else input_name(keyword)
        if name is None:
            raise InputError(unknown_input(keyword))
        if name in arrays:
            raise InputError(f"{name} is given twice, under two of its names. Remove one.")
        if name in (ITEM, AS_READ):
            arrays[name] = np.asarray(value, dtype=object)
        elif type(value) is float:
            arrays[name] = np.array(value)
        else:
            is_yes_no = INPUTS[name].unit is Unit.YES_NO
            arrays[name], reasons = to_numbers(name, _as_one_or_zero(value) if is_yes_no else value)
            if reasons is not None:
                unreadable[name] = reasons

    index = common_index(keywords)
    shape = _common_shape(arrays)
    flat = {
        name: (array if array.shape == shape else np.broadcast_to(array, shape)).reshape(-1)
        for name, array in arrays.items()
    }
    problems: Problems = {}
    for reasons in unreadable.values():
        for position, reason in enumerate(np.broadcast_to(reasons, shape).flat):
            if reason:
                problems.setdefault(position, Problem(str(reason), unreadable=True))
    labels, elements = flat.pop(ITEM, None), flat.pop(AS_READ, None)
    if labels is not None:
        labels = np.array([None if is_none(label) else str(label) for label in labels], object)
    values = {name: np.asarray(column, dtype=float) for name, column in flat.items()}
    items = Items(math.prod(shape), values, problems)
    as_read = traced(elements) if elements is not None and items.count else None
    return Call(with_findings(items, *as_read) if as_read else items, shape, labels, index, as_read)


def gather_one(keywords: Mapping[str, object]) -> Items:
    """The same for a question that is asked of one item at a time."""
    items = gather(keywords).items
    if items.count != 1:
        raise InputError(f"The inputs describe {items.count} items. Give one item at a time.")
    return items


def _as_one_or_zero(value: object) -> object:
    def read(answer: object) -> object:
        if isinstance(answer, str):
            return YES_NO_WORDS.get(answer.strip().casefold(), answer)
        return float(answer) if isinstance(answer, bool | np.bool_) else answer

    return np.frompyfunc(read, 1, 1)(np.asanyarray(value, dtype=object))


def _common_shape(arrays: Mapping[str, NDArray[np.generic]]) -> tuple[int, ...]:
    shapes = {array.shape for array in arrays.values()}
    try:
        return shapes.pop() if len(shapes) == 1 else np.broadcast_shapes(*shapes)
    except ValueError:
        sizes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items() if array.ndim)
        raise InputError(
            f"The arrays have shapes that do not fit together: {sizes}. "
            "Give each input one value, or one for every item."
        ) from None


class _Result:
    """A result that is worked out when it is asked for, and so is no field of `Policy`."""

    def __set_name__(self, _: type, name: str) -> None:
        self.name = name

    def __get__(self, policy: "Policy | None", _: type) -> Numbers:
        if policy is None:
            return self  # type: ignore[return-value]
        call, solution = policy._origin()
        of_sales = solution.results.get(self.name, call.items.get(self.name))
        column = solution.column(self.name) if self.name in RESULTS else of_sales
        return cast(Numbers, call.shaped(column))


@dataclass(frozen=True, eq=False, kw_only=True)
class Policy:
    """The best policy and what it costs. docs/inputs.md describes each result."""

    item: Texts | None
    shipments: Numbers
    order_quantity: Numbers
    lead_time: Numbers
    production_lot: Numbers
    reorder_point: Numbers
    safety_stock: Numbers
    pvc: Numbers
    buyer_pvc: Numbers
    vendor_pvc: Numbers
    annual_cost: Numbers
    buyer_annual_cost: Numbers
    vendor_annual_cost: Numbers
    status: Texts
    cautions: Texts
    current_annual_cost: Numbers = field(repr=False)
    annual_saving: Numbers = field(repr=False)
    current_buyer_annual_cost: Numbers = field(repr=False)
    current_vendor_annual_cost: Numbers = field(repr=False)
    buyer_annual_saving: Numbers = field(repr=False)
    vendor_annual_saving: Numbers = field(repr=False)
    breakdown: dict[str, Numbers] = field(repr=False)
    """The seven components of `annual_cost`, by name."""

    unit_price = _Result()
    """The price at order_quantity."""
    annual_spend = _Result()
    """unit_price × demand, which is in none of the costs."""
    stock_value = _Result()
    """The buyer's average stock, at unit_price."""
    current_stock_value = _Result()
    """The buyer's average stock under today's policy, at today's price."""
    fill_rate = _Result()
    """The share of demand that is met from stock."""
    current_service_level = _Result()
    """The chance of no stock-out in a cycle at today's reorder point."""
    demand = _Result()
    """Units a year, as given or from the history."""
    demand_sd = _Result()
    """The standard deviation of one week's demand."""
    advised_reorder_point = _Result()
    """The reorder point that meets the service level for the recorded sales; NaN with none."""
    extra_stock_annual_cost = _Result()
    """The cost a year of holding that, above reorder_point."""
    replayed_service_level = _Result()
    """The share of cycles without a stock-out, had the policy met the recorded sales."""
    replayed_fill_rate = _Result()
    """The share of units met from stock in that replay."""
    current_replayed_service_level = _Result()
    """replayed_service_level under today's policy."""
    current_replayed_fill_rate = _Result()
    """replayed_fill_rate under today's policy."""

    def to_dict(self) -> dict[str, NDArray[Any]]:
        """The columns that `jiim-xl solve --format csv` gives, as flat arrays."""
        call, solution = self._origin()
        columns = (
            solution.results if call.labels is None else {ITEM: call.labels, **solution.results}
        )
        return {name: column.copy() for name, column in columns.items()}

    def to_frame(self) -> Any:
        """Those columns as a pandas DataFrame, with the index of the inputs if they are Series."""
        try:
            pandas = importlib.import_module("pandas")
        except ModuleNotFoundError as error:
            error.add_note("to_frame needs pandas. Install it, or use to_dict.")
            raise
        call, _ = self._origin()
        fits = call.index is not None and call.shape == (len(call.index),)
        return pandas.DataFrame(self.to_dict(), index=call.index if fits else None)

    def _origin(self) -> tuple[Call, Solution]:
        origin: tuple[Call, Solution] = vars(self)["_solved"]
        return origin


def solve(
    *,
    demand: Given = None,
    production_rate: Given = None,
    order_cost: Given = None,
    setup_cost: Given = None,
    purchase_cost: Given = None,
    production_cost: Given = None,
    holding_rate: Given = None,
    interest_rate: Given = None,
    safety_factor: Given = None,
    demand_sd: Given = None,
    out_of_control_prob: Given = None,
    defect_cost: Given = None,
    crash_cost: Given = None,
    crash_exponent: Given = None,
    service_level: Given = None,
    pack_size: Given = None,
    min_order: Given = None,
    max_order: Given = None,
    min_lead_time: Given = None,
    max_lead_time: Given = None,
    max_shipments: Given = None,
    fixed_shipments: Given = None,
    fixed_order_quantity: Given = None,
    fixed_lead_time: Given = None,
    current_shipments: Given = None,
    current_order_quantity: Given = None,
    current_lead_time: Given = None,
    current_reorder_point: Given = None,
    lead_time_sd: Given = None,
    buyer_only: Given = None,
    vendor_margin: Given = None,
    capacity_share: Given = None,
    target_fill_rate: Given = None,
    item: object = None,
    on_error: OnError = "raise",
    **others: Given,
) -> Policy:
    """The shipments m, order quantity Q and lead time L that cost buyer and vendor least.

    Each input is a number or an array, and arrays broadcast. NaN or None means not given for that
    item. The paper's fourteen, down to `crash_exponent`, are required unless another input stands
    in for them or makes them needless. Money is in any one currency.

    Args:
        {inputs}
        item: A label for each item.
        on_error: With "raise", bad input raises `InputError`. With "mark", a bad item gets NaN
            and its reason in `status`, and the others are solved.
        others: The numbered inputs; any input under another of its names, such as `theta`; and
            the `as_read` that `read_items` gives.

    >>> from jiim_xl import EXAMPLE, solve
    >>> policy = solve(**EXAMPLE)
    >>> policy.shipments, policy.order_quantity, round(policy.lead_time, 2), round(policy.pvc, 1)
    (3, 124.0, 6.21, 28422.7)
    >>> solve(**EXAMPLE | {"demand": [600, 1400]}).order_quantity
    array([147., 136.])
    """
    named = {name: value for name, value in locals().items() if value is not None}
    del named["on_error"], named["others"]
    call = gather(named | others)
    solution = solve_items(call.items)
    if call.as_read:
        reading, positions = call.as_read
        solution = reading.with_advice(solution, positions)
    policy = Policy(
        **call.answer(solution, (*POLICY_RESULTS, *TEXT_RESULTS, *SAVING_RESULTS), on_error),
        item=None if call.labels is None else call.shaped(call.labels),
        breakdown={name: call.shaped(column) for name, column in solution.components.items()},
    )
    # Not a field, so that `dataclasses.asdict` gives results and nothing else.
    vars(policy)["_solved"] = call, solution
    return policy


_HELP = (f"{name} ({spec.unit.value}): {spec.meaning}." for name, spec in LISTED_INPUTS.items())
solve.__doc__ = inspect.cleandoc(solve.__doc__ or "").replace("{inputs}", "\n    ".join(_HELP))
