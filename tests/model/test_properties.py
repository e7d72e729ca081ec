"""What must hold for any item."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jiim_xl import solve
from jiim_xl.model.results import POLICY_RESULTS

seeded = settings(derandomize=True, deadline=None, max_examples=150, database=None)
MONEY = (
    "order_cost",
    "setup_cost",
    "purchase_cost",
    "production_cost",
    "defect_cost",
    "crash_cost",
)


def between(low, high):
    return st.floats(math.log(low), math.log(high)).map(math.exp)


@st.composite
def items(draw):
    demand, price = draw(between(2, 1e6)), draw(between(0.1, 1e3))
    return {
        "demand": demand,
        "production_rate": demand * draw(between(1.05, 50)),
        "order_cost": draw(between(1, 1e3)),
        "setup_cost": draw(st.just(0.0) | between(1, 1e4)),
        "purchase_cost": price,
        "production_cost": price * draw(between(0.2, 1.5)),
        "holding_rate": draw(between(0.02, 0.8)),
        "interest_rate": draw(st.just(0.0) | between(1e-9, 0.6)),
        "safety_factor": draw(between(0.3, 4)),
        "demand_sd": demand / 52 * draw(between(0.05, 3)),
        "out_of_control_prob": draw(st.just(0.0) | between(1e-8, 1e-2)),
        "defect_cost": price * draw(between(0.1, 2)),
        "crash_cost": draw(between(1, 1e4)),
        "crash_exponent": draw(between(0.3, 5)),
        "pack_size": draw(st.sampled_from([0.0, 0.25, 1.0, 12.0, 500.0])),
    }


@seeded
@given(st.lists(items(), min_size=1, max_size=6))
def test_a_batch_equals_its_single_calls(batch):
    together = solve(**{name: [item[name] for item in batch] for name in batch[0]})
    for at, item in enumerate(batch):
        alone = solve(**item)
        assert together.cautions[at] == alone.cautions
        for name in POLICY_RESULTS:
            np.testing.assert_allclose(
                getattr(together, name)[at], getattr(alone, name), rtol=1e-13
            )


@seeded
@given(items(), between(1e-4, 1e4))
def test_scaling_all_money_scales_only_the_cost(item, factor):
    before, after = solve(**item), solve(**item | {name: factor * item[name] for name in MONEY})
    assert after.shipments == before.shipments
    assert after.order_quantity == pytest.approx(before.order_quantity, rel=1e-8)
    assert after.lead_time == pytest.approx(before.lead_time, rel=1e-8)
    assert after.annual_cost == pytest.approx(factor * before.annual_cost, rel=1e-12)


@seeded
@given(items())
def test_no_neighbouring_policy_is_cheaper(item):
    best = solve(**item)
    step = item["pack_size"] or best.order_quantity / 1000
    m, q, lead = np.meshgrid([-1, 0, 1], [-step, 0, step], [0.999, 1, 1.001])
    neighbours = solve(
        **item,
        fixed_shipments=np.maximum(best.shipments + m, 1),
        fixed_order_quantity=np.maximum(best.order_quantity + q, step),
        fixed_lead_time=best.lead_time * lead,
    )
    assert neighbours.annual_cost.min() == pytest.approx(best.annual_cost, rel=1e-13)


@seeded
@given(
    items(),
    st.sampled_from(["min_order", "max_order", "min_lead_time", "max_lead_time", "max_shipments"]),
    between(0.1, 10),
)
def test_a_limit_is_obeyed_and_never_lowers_the_cost(item, name, factor):
    free = solve(**item)
    result = {"order": "order_quantity"}.get(name[4:], name[4:])
    limit = factor * getattr(free, result)
    limit = {"max_shipments": math.ceil(limit), "max_order": max(limit, item["pack_size"])}.get(
        name, limit
    )
    limited = solve(**item, **{name: limit})
    sign = 1 if name.startswith("max") else -1
    assert sign * getattr(limited, result) <= sign * limit + 1e-13 * limit
    assert limited.annual_cost >= free.annual_cost * (1 - 1e-13)
