"""Expected values: the paper's tables as printed, and policies found by trying every m."""

import csv
import math
from pathlib import Path

import pytest

from jiim_xl import EXAMPLE, solve
from jiim_xl.workbooks.template.paper import printed_rows
from tests.oracle import printed_pvc

VARIED = ("out_of_control_prob", "demand_sd", "demand")
REFERENCE = Path(__file__).parents[1] / "data" / "reference_cases.csv"
CASES = list(csv.DictReader(REFERENCE.read_text().splitlines()))


def misprinted(row):
    return row["out_of_control_prob"] == 0.001 or row["demand_sd"] == 28


def test_the_tables_have_24_rows_and_two_are_misprinted():
    assert (len(printed_rows()), sum(map(misprinted, printed_rows()))) == (24, 2)


@pytest.mark.parametrize("row", [row for row in printed_rows() if not misprinted(row)])
def test_tables_1_to_3(row):
    pin = row["shipments"] if row["table"] == 1 else None
    policy = solve(**EXAMPLE | {name: row[name] for name in VARIED}, fixed_shipments=pin)
    assert (policy.shipments, policy.order_quantity) == (row["shipments"], row["order_quantity"])
    assert policy.lead_time == pytest.approx(row["lead_time"], abs=0.006)
    for name in ("pvc", "buyer_pvc", "vendor_pvc"):
        assert math.isnan(row[name]) or getattr(policy, name) == pytest.approx(row[name], abs=0.1)


def test_at_theta_0_001_the_paper_misses_the_best_quantity_by_one():
    item = EXAMPLE | {"out_of_control_prob": 0.001}
    assert solve(**item, fixed_order_quantity=108).pvc == pytest.approx(44745.3, abs=0.05)
    policy = solve(**item)
    assert (policy.shipments, policy.order_quantity) == (2, 107)
    assert policy.pvc == pytest.approx(sum(printed_pvc(item, 2, 107, 6.4764)), abs=1e-4)
    assert policy.pvc < 44745


def test_at_sigma_28_the_paper_prints_the_cost_of_three_shipments():
    item = EXAMPLE | {"demand_sd": 28}
    policy = solve(**item)
    assert (policy.shipments, policy.order_quantity) == (2, 178)
    assert policy.lead_time == pytest.approx(3.77, abs=0.006)
    assert policy.pvc == pytest.approx(sum(printed_pvc(item, 2, 178, 3.77)), abs=0.01)
    assert solve(**item, fixed_shipments=3).pvc == pytest.approx(33891.8, abs=0.05)


def test_the_papers_stopping_rule_would_stop_too_soon_in_packs_of_50():
    costs = solve(**EXAMPLE, pack_size=50, fixed_shipments=[1, 2, 3, 4]).pvc
    assert costs[0] > costs[1] < costs[2]
    assert solve(**EXAMPLE, pack_size=50).pvc == costs[3] < costs[1]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["case"])
def test_reference_case(case):
    numbers = {name: float(text) for name, text in case.items() if text and name != "case"}
    policy = solve(**{name: v for name, v in numbers.items() if not name.startswith("expected_")})
    assert policy.shipments == numbers["expected_shipments"]
    assert policy.order_quantity == pytest.approx(numbers["expected_order_quantity"], rel=1e-6)
    assert policy.lead_time == pytest.approx(numbers["expected_lead_time"], rel=1e-6)
    assert policy.annual_cost == pytest.approx(numbers["expected_annual_cost"], rel=1e-9)
