"""Which items get a caution, which savings are unfit to count, and that doubts travel."""

import io
from dataclasses import replace

import numpy as np
import pytest

from jiim_xl import EXAMPLE, negotiate, risk, solve
from jiim_xl.cli.results import write_table
from jiim_xl.model.policy import gather
from jiim_xl.model.problems import Caution
from jiim_xl.model.solver import solve_items
from jiim_xl.planning.what_ifs.negotiation import negotiate_items
from jiim_xl.planning.what_ifs.sensitivity import assess, swings
from tests.cases import ordinary_items, with_terms

TODAY = {"current_shipments": 1, "current_order_quantity": 300, "current_lead_time": 8}
FIXED = {"crash_cost": None, "crash_exponent": None, "fixed_lead_time": 6}
BREAK = {"break_quantity_1": 300, "break_price_1": 24}
RUSH = {"crash_cost": None, "crash_exponent": None, "quote_lead_time_1": 3, "quote_cost_1": 50}
DOUBT = Caution("The price may be for 100 units.", "purchase_cost", unfit=True)


def items_of(change, **found):
    return replace(gather(EXAMPLE | change).items, **found)


@pytest.mark.parametrize(
    ("change", "about", "words", "unfit"),
    [
        ({"holding_rate": 0.019}, "holding_rate", "under 2%", True),
        ({"safety_factor": 95}, "safety_factor", "above 5", True),
        ({"safety_factor": 0.95}, "safety_factor", "looks like a service level", True),
        ({"production_cost": 200}, "production_cost", "well above the price", True),
        ({"fixed_lead_time": 2}, "crash_cost", "clear crash_cost", True),
        (FIXED | {"fixed_lead_time": 42}, "fixed_lead_time", "in days", False),
        (TODAY | {"current_lead_time": 42}, "current_lead_time", "in days", True),
        (FIXED | {"lead_time_sd": 7}, "lead_time_sd", "in days", True),
        (BREAK | {"break_price_1": 5}, "break_price_1", "halves the price", True),
        (BREAK | {"break_quantity_1": 0}, "break_quantity_1", "never paid", True),
        (RUSH | {"fixed_lead_time": 6}, "quote_cost_1", "add it as a quote with a cost", True),
        (RUSH | TODAY, "quote_cost_1", "add it as a quote with a cost", True),
        ({"fixed_shipments": 1, "current_order_quantity": 107}, "", "Agree a rebate", False),
        (TODAY | {"current_order_quantity": 20}, "current_order_quantity", "annual spend", True),
        (TODAY | {"current_shipments": 4}, "out_of_control_prob", "overcounts the defects", False),
        (
            TODAY | {"current_shipments": 20, "purchase_cost": 100},
            *("out_of_control_prob", "overcounts the defects", True),
        ),
        (
            FIXED | {"buyer_only": 1, "current_order_quantity": 100, "current_reorder_point": 120},
            *("current_reorder_point", "the service asked for", False),
        ),
    ],
)
def test_a_likely_slip_is_named(change, about, words, unfit):
    solution = solve_items(items_of(change))
    (caution,) = (caution for caution in solution.cautions[0] if words in caution.text)
    assert (caution.about, caution.unfit, solution.unfit[0]) == (about, unfit, unfit)
    assert caution.text in solution.results["cautions"][0]


@pytest.mark.parametrize(
    "change",
    [
        TODAY,
        {"holding_rate": 0.02},
        {"current_order_quantity": 107},  # the buyer pays 1% more
        RUSH | {"fixed_lead_time": 3},
        RUSH | {"fixed_lead_time": 6, "quote_lead_time_2": 6, "quote_cost_2": 0},
        {"buyer_only": 1, "break_quantity_1": 100, "break_price_1": 15}
        | {"break_quantity_2": 200, "break_price_2": 9},
        {"break_quantity_1": 0, "break_price_1": 25},  # the list price, as its first tier
        {"safety_factor": 1},
        {"safety_factor": None, "service_level": 0.83},  # k is 0.954
        {"fixed_lead_time": 6},
        {"max_lead_time": 52},
        {"max_order": 60},  # several orders are open at once
    ],
)
def test_ordinary_inputs_pass_in_silence(change):
    assert solve(**EXAMPLE | change).cautions == ""


def test_few_ordinary_items_have_a_caution():
    assert np.mean(solve(**ordinary_items(10_000)).cautions != "") < 0.15


def test_few_ordinary_items_are_said_to_cost_the_buyer_more():
    items = with_terms(ordinary_items(2000), breaks=0)
    policy = solve(**items, current_order_quantity=np.ceil(items["demand"] / 26))
    told = np.array(["Agree a rebate" in text for text in policy.cautions])
    loss = -policy.buyer_annual_saving / policy.current_buyer_annual_cost
    assert told.tolist() == (loss > 0.1).tolist()
    assert 0 < told.mean() < 0.05 < (loss > 0).mean()


def test_a_likely_slip_reaches_the_risk():
    found = risk({"demand": (900, 1100)}, draws=16, **EXAMPLE | {"holding_rate": 0.002})
    assert "under 2%" in found.cautions


def test_a_buyer_alone_is_told_that_there_is_no_deal():
    assert "no deal" in negotiate(**EXAMPLE, buyer_only=True).cautions
    assert "Give yes or no" in solve(**EXAMPLE, buyer_only="maybe", on_error="mark").status


def test_a_lost_break_keeps_its_place_among_further_cautions():
    solution = solve_items(items_of(BREAK))
    lost = Caution(solution.results["cautions"][0])
    assert "below a price break" in lost.text
    assert (solution.cautions[0], solution.unfit[0]) == ((lost,), False)
    assert solution.extended({}, {0: (DOUBT,)}).cautions[0] == (DOUBT, lost)


def test_the_gravest_caution_comes_first():
    remark = Caution("A remark.")
    solution = solve_items(items_of({"holding_rate": 0.01}, doubts={0: (remark,)}))
    assert [caution.about for caution in solution.cautions[0]] == ["holding_rate", ""]


def test_a_doubt_from_reading_reaches_every_answer():
    item = items_of({}, doubts={0: (DOUBT,)})
    solution = solve_items(item)
    assert solution.cautions[0] == (DOUBT,)
    assert negotiate_items(solution).results["cautions"][0] == DOUBT.text
    assert {row.status for row in swings(item)} == {f"ok. Caution: {DOUBT.text}"}
    assert assess(item, (("demand", (900, 1100)),), 16).cautions == DOUBT.text


@pytest.mark.parametrize("demand", [1000, [900, 1000]])
def test_the_terminal_shows_added_columns_and_cautions(demand):
    solution = solve_items(items_of({"demand": demand}))
    count = solution.items.count
    out = io.StringIO()
    longer = solution.extended({"advised_reorder_point": np.full(count, 7777.0)}, {0: (DOUBT,)})
    write_table([""] * count, longer, out, lambda _: None)
    assert all(text in out.getvalue() for text in ("advised_reorder_point", "7,777", DOUBT.text))
    assert solution.cautions[0] == ()


def test_a_tentative_input_never_fails_an_item_that_solves_without_it():
    change = {"demand": [1000, 1000, -1], "break_quantity_1": 100, "break_price_1": [24, 30, 30]}
    items = items_of(change, tentative=frozenset({"break_quantity_1", "break_price_1"}))
    solution = solve_items(items)
    assert list(solution.problems) == [2]
    assert solution.results["unit_price"][:2].tolist() == [24, 25]
    assert solution.results["pvc"][1] == solve(**EXAMPLE).pvc
    (caution,) = solution.cautions[1]
    assert (caution.about, caution.unfit) == ("break_price_1", True)
    assert "may not rise" in caution.text
    deal = negotiate_items(solution)
    assert (list(deal.problems), deal.cautions[1]) == ([2], (caution,))
    assert items.values["break_price_1"][1] == 30


def test_only_the_tentative_inputs_at_fault_are_left_out():
    """lead_time_sd cannot go with a crash curve; the second item's break is bad too."""
    sound = BREAK | {"buyer_only": 1, "current_shipments": 1, "current_order_quantity": 100}
    change = sound | {"lead_time_sd": 1, "break_price_1": [24, 30], "buyer_only": [1, 0]}
    solution = solve_items(items_of(change, tentative=frozenset(change)))
    expected = solve(**EXAMPLE | sound)
    assert solution.results["unit_price"].tolist() == [24, 25]
    assert solution.results["annual_saving"][0] == expected.annual_saving
    about = [sorted(each.about for each in own if each.unfit) for own in solution.cautions]
    assert about == [["lead_time_sd"], ["break_price_1", "lead_time_sd"]]
    assert "without price breaks." in solution.results["cautions"][1]


def test_leaving_out_the_cautions_changes_no_number():
    items = gather(with_terms(ordinary_items(50)) | {"current_order_quantity": 100}).items
    full, bare = solve_items(items).results, solve_items(items, with_cautions=False).results
    assert any(full.pop("cautions"))
    assert not any(bare.pop("cautions"))
    np.testing.assert_equal(bare, full)
