"""The report's advice: the summary, the actions, the suppliers and the proposal.

At zero interest the costs have closed forms, from which the expected figures are worked out.
"""

import csv
import math
import re
from zipfile import ZipFile

import numpy as np
import openpyxl
import pytest

from jiim_xl import EXAMPLE, InputError, family, plan, write_report
from jiim_xl.cli import main
from jiim_xl.model.inputs import INPUTS
from jiim_xl.storage.hidden_values import DOUBTS_HEADER
from scripts.build_workbooks import EXPORTS, SAMPLE_SOURCES
from tests.cases import extreme_items, one_item, with_packs_and_limits
from tests.oracle import party_costs
from tests.reports import beside, headlines, item_list, report, rows, words
from tests.workbook_checks import schema_errors

# Alone, the best order is √(2 × 25 × 1000 ÷ 5) = 100, and the reorder point 115.4 + 40.0, or 156.
PLAIN = {name: EXAMPLE[name] for name in list(EXAMPLE)[:-2]}
PLAIN |= {"fixed_lead_time": 6, "interest_rate": 0}
BOLT = {"item": "007", "Description": "Bolt", "Supplier": "Acme"} | PLAIN
BOLT |= {"current_order_quantity": 250, "current_shipments": 3, "current_reorder_point": 126}
NUT = {"item": "008", "Description": "Nut", "Supplier": "Zenith"} | PLAIN
NUT |= {
    "buyer_only": 1,
    "current_order_quantity": 100,
    "break_quantity_1": 250,
    "break_price_1": 24,
}
SLIP = BOLT | {"item": "009", "Description": "Slip", "Supplier": " ACME", "holding_rate": 0.01}
FAILED = BOLT | {"item": "010", "Description": "Failed", "demand": -1}

BOLT_SAVING = 25_000 / 250 + 5 * 250 / 2 - 500
NUT_STOCK = 5 * (50 + 156 - 6000 / 52) - 4.8 * (125 + 156 - 6000 / 52)
NUT_SAVING = 1000 + 150 + NUT_STOCK


def costs(m, q):
    return party_costs(PLAIN | {"crash_cost": 0, "crash_exponent": 1}, m, q, 6)


def best_run(q):
    return min(costs(m, q)[1] for m in range(1, 20))


JOINT = min((sum(costs(m, q)), m, q) for m in range(1, 8) for q in range(80, 160))
JOINT_GAIN = costs(1, 100)[0] + best_run(100) - JOINT[0]


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    return report(tmp_path_factory.mktemp("report"), [FAILED, SLIP, BOLT, NUT])


def to_three_figures(amount):
    return round(amount, 2 - math.floor(math.log10(abs(amount))))


def test_the_summary_keeps_each_party_s_gain_apart(book):
    summary = book["Summary"]
    expected = {
        "We save on our own": BOLT_SAVING + NUT_SAVING,
        "on prices": 1000,
        "We pay for better service": -5 * (156 - 126),
        "Agreements would save us": JOINT_GAIN / 2,
        "Suppliers could save by themselves": costs(3, 250)[1] - best_run(250),
        "Our own changes cost suppliers": best_run(100) - best_run(250),
    }
    for label, amount in expected.items():
        assert beside(summary, label)[0] == to_three_figures(amount), label


def test_the_summary_opens_with_large_figures(book):
    summary, cover = book["Summary"], 156 - 6000 / 52
    today, own = 25 * (125 + cover - 30) + 25 * (50 + cover), 25 * (50 + cover) + 24 * (125 + cover)
    found, saving = headlines(summary), to_three_figures(BOLT_SAVING + NUT_SAVING)
    assert {label: figure for label, (figure, _) in found.items()} == {
        "Saving a year": saving - 150,
        "Stock rises by": to_three_figures(own) - to_three_figures(today),
        "Service to expect": "99%",  # the paper's safety factor, 2.33
    }
    assert "current policy gives 73%" in found["Service to expect"][1]  # 0.62 deviations
    for said in (
        "Change the orders for 2 items.",
        "Covers 2 of 4 items, with 67% of the known purchases",
        "1 item with a doubtful input and 1 item with no answer",
    ):
        assert said in words(summary)
    assert "fill rate falls" not in words(summary)
    stock = beside(summary, "Average stock that the policy needs")[:2]
    assert stock == (to_three_figures(today), to_three_figures(own))


def test_better_service_that_costs_more_than_is_saved_is_not_called_a_saving(tmp_path):
    book = report(tmp_path, [BOLT | {"current_order_quantity": 100}] * 2)
    assert headlines(book["Summary"])["Extra cost a year"][0] == 300  # twice 30 units at 5


def test_the_summary_adds_up_as_it_is_shown(tmp_path):
    summary = report(tmp_path, [BOLT, NUT | {"demand": 31_777}])["Summary"]
    parts = ("on prices", "on placing orders", "on holding stock")
    own, service, net, *parts = (
        beside(summary, label)[0]
        for label in ("We save on our own", "We pay for better service", "Net saving", *parts)
    )
    assert (own % 100, service) == (0, -200)  # 150, to the same hundreds
    assert (sum(parts), own + service, headlines(summary)["Saving a year"][0]) == (own, net, net)


@pytest.mark.parametrize("steered", [{}, {"order_interval": 14}, {"stock_budget": 200_000}])
def test_the_summary_gives_the_plans_own_stock(tmp_path, steered):
    """With a forecast, the paper's half an order plus safety stock is another figure."""
    options = SAMPLE_SOURCES | steered
    write_report(EXPORTS / "items.csv", tmp_path / "report.xlsx", **options)
    book, table = (
        openpyxl.load_workbook(tmp_path / "report.xlsx"),
        plan(EXPORTS / "items.csv", **options),
    )
    summary = book["Summary"]
    today, own = beside(summary, "Average stock that the policy needs")[:2]
    assert own == to_three_figures(table.stock_value.sum())
    safety = table.safety_stock @ table.unit_price
    assert beside(summary, "of which safety stock")[1] == to_three_figures(safety)
    change = sum(row["Change in our stock value"] for row in rows(book["Suppliers"]))
    assert to_three_figures(table.stock_value.sum() - change) == today


def test_stock_that_the_comparison_leaves_out_is_still_totalled(tmp_path):
    summary = report(
        tmp_path,
        [BOLT, BOLT | {"item": "011", "current_order_quantity": None, "current_shipments": None}],
    )["Summary"]
    each = 25 * (50 + 156 - 6000 / 52)
    assert beside(summary, "Average stock that the policy needs")[1] == to_three_figures(each)
    assert f"the plan's average stock is {to_three_figures(2 * each):,.0f}" in words(summary)


def test_the_headline_s_stock_is_rounded_as_the_table_s_is(tmp_path):
    summary = report(tmp_path, [NUT | {"on_hand": 13}, NUT | {"item": "011", "on_hand": 0}])[
        "Summary"
    ]
    change, said = headlines(summary)["Stock rises by"]
    before, after = (int(n.replace(",", "")) for n in re.findall(r"\d[\d,]*", said)[:2])
    assert before == beside(summary, "Stock on hand today")[0] == 13 * 24
    assert change == after - before


def test_the_summary_says_what_needs_confirming(tmp_path):
    doubt = {DOUBTS_HEADER: "order_cost: The order_cost may be for a whole delivery."}
    summary = report(tmp_path, [NUT | doubt, NUT | {"item": "011"}])["Summary"]
    said = beside(summary, "Cost of placing an order")[0]
    assert "Nut (008): The order cost may be for a whole delivery." in said


def test_the_summary_says_when_the_fill_rate_falls(tmp_path):
    book = report(tmp_path, [BOLT | {"current_reorder_point": 300, "safety_factor": 0}] * 2)
    # At 116 units, 17.1 × 0.381 of each order of 100 are short.
    assert "The fill rate falls, from 100.0% to 93.5%." in words(book["Summary"])


def test_the_summary_marks_the_plan_on_the_curve_and_says_what_a_target_came_to(tmp_path):
    summary = report(tmp_path, [BOLT, NUT], line_fill_rate=0.9)["Summary"]
    curve, plan, today = summary._charts[0].series
    assert [len(each.xVal.numRef.numCache.pt) for each in (curve, plan, today)] == [11, 1, 1]
    fill = float(plan.yVal.numRef.numCache.pt[0].v)
    assert f"The plan should fill {fill:.1%} of order lines" in words(summary)
    assert "missed" not in words(summary)


def test_a_buyer_with_no_deals_sees_nothing_of_them(tmp_path):
    book = report(tmp_path, [NUT, NUT | {"item": "011"}])
    assert "Deals" not in book
    for name in ("Summary", "Actions", "Suppliers", "Checks"):
        assert not re.search("agree|rebate|deal|our half", words(book[name]), re.I)


def test_a_doubtful_saving_has_one_line_and_no_other_place(book):
    summary = book["Summary"]
    amount, remark = beside(summary, "Left out until checked: our own savings")[:2]
    # At 1%, the best order is 447 units, which costs 112 a year against 131.25.
    assert amount == pytest.approx(131.25 - 111.8, abs=0.1)
    assert remark.startswith("For 1 item")
    assert "Slip" not in words(summary)
    (problem,) = (row for row in rows(book["Problems"]) if row["item"] == "009")
    assert problem["saving counted"] == "no"


def test_a_borrowed_theta_stops_the_deal_and_not_our_own_saving(tmp_path):
    book = report(tmp_path, [BOLT, BOLT | {"item": "011", "out_of_control_prob": 0.02}])
    summary = book["Summary"]
    assert beside(summary, "We save on our own")[0] == pytest.approx(2 * BOLT_SAVING)
    assert beside(summary, "Agreements would save us")[0] == to_three_figures(JOINT_GAIN / 2)
    assert beside(summary, "Our own changes cost suppliers")[1].startswith("For the 1 item")
    action = rows(book["Actions"])[1]
    assert (action["New order quantity"], action["Agreed order quantity"]) == (100, 100)
    assert rows(book["Problems"])[0]["saving counted"] == "our own"
    finding = beside(book["Checks"], "Chance that a run starts making defects")[0]
    assert "no agreement is counted" in finding
    assert "the saving would be" not in finding
    assert "current_order_quantity" not in words(book["Checks"])


@pytest.mark.parametrize(("count", "stands_once"), [(10, False), (11, True)])
def test_a_caution_that_most_items_share_stands_once(tmp_path, count, stands_once):
    said = "It may count packs. Ask the warehouse."
    doubt = {DOUBTS_HEADER: f"demand: {said}"}
    book = report(tmp_path, [NUT | doubt | {"item": f"N{at}"} for at in range(count)])
    assert rows(book["Actions"])[0]["Note"] == (None if stands_once else said)
    assert (f"For {count} items: {said}" in words(book["Summary"])) == stands_once


def test_actions_hide_the_columns_that_say_nothing(book, tmp_path):
    def hidden(sheet):
        return {
            cell.value for cell in sheet[1] if sheet.column_dimensions[cell.column_letter].hidden
        }

    repeated = {"New lead time (days)", "Agreed lead time (days)"}
    assert hidden(book["Actions"]) == repeated
    alone = hidden(report(tmp_path, [NUT, NUT | {"item": "011"}])["Actions"])
    assert {"Current reorder point", "Note"} < alone
    assert not {"New order quantity", "Reason"} & alone


def test_a_lead_time_that_must_be_bought_is_noted_though_today_s_is_not_given(tmp_path):
    quotes = {"quote_lead_time_1": 9, "quote_cost_1": 0, "quote_lead_time_2": 1, "quote_cost_2": 5}
    quoted = PLAIN | quotes | {"fixed_lead_time": None}
    items = [EXAMPLE | {"current_order_quantity": 300}, quoted]
    items += [quoted | {"current_order_quantity": 100}, quoted | {"quote_cost_2": 500}, PLAIN]
    book = report(tmp_path, [item | {"item": f"P{at}"} for at, item in enumerate(items)])
    notes = {row["Item"]: row["Note"] or "" for row in rows(book["Actions"])}
    assert sorted(code for code in notes if "Arrange" in notes[code]) == ["P0", "P1", "P2"]


def test_actions_stand_alone_from_the_first_row_with_the_largest_gain_first(book):
    assert book["Actions"]["A1"].value == "Item"
    assert not book["Actions"].merged_cells.ranges
    stages = ("Current", "New", "Agreed")
    found = [
        (row["Item"], row["Action"], *(row[f"{stage} order quantity"] for stage in stages))
        for row in rows(book["Actions"])
    ]
    assert found == [
        ("008", "change order", 100, 250, 250),
        ("007", "change order", 250, 100, JOINT[2]),
        ("009", "check first", 250, 250, 250),
        ("010", "no answer", 250, 250, 250),
    ]
    bolt = rows(book["Actions"])[1]
    assert [bolt[f"{stage} reorder point"] for stage in stages] == [126, 156, 156]
    assert [bolt[f"{stage} lead time (days)"] for stage in stages] == [42] * 3
    loss = costs(*JOINT[1:])[0] - costs(1, 100)[0]
    assert bolt["Our loss a year without the rebate"] == pytest.approx(loss, abs=0.005)
    rebate = (loss + JOINT_GAIN / 2) / 1000
    assert bolt["Rebate per unit"] == pytest.approx(rebate, abs=1e-6)


def test_suppliers_are_totalled_however_they_are_spelt(book):
    zenith, acme = rows(book["Suppliers"])
    assert (acme["Items"], acme["Items not counted"], acme["Purchases"]) == (3, 2, 25_000)
    assert acme["Joint gain from agreement"] == pytest.approx(JOINT_GAIN)
    assert (zenith["We save on our own"], zenith["Our half"]) == (pytest.approx(NUT_SAVING), None)


def test_a_shared_estimate_is_tried_at_half_and_double(tmp_path):
    alone = BOLT | {"buyer_only": 1, "current_reorder_point": 156}
    book = report(tmp_path, [alone, alone])
    # Twice 75 units fewer in stock at 2.50 less each, and twice 6 more orders at 25 more each.
    assert beside(book["Summary"], "Holding rate")[0] == (
        "The holding rate, 20%, is an estimate. If it were 10%, the saving would be 375 lower."
    )
    assert "If it were 50, the saving would be 300 lower" in words(book["Checks"])


def test_a_loss_that_a_limit_demands_is_said(tmp_path):
    forced = BOLT | {"current_order_quantity": 100, "min_order": 250}
    book = report(tmp_path, [forced, forced | {"min_order": None}])
    kept, dearer = rows(book["Actions"])
    assert (kept["Action"], dearer["Saving a year"]) == ("change reorder point", -225)
    assert "breaks a limit" in dearer["Note"]
    assert "Keeping to the order limits costs 225" in words(book["Summary"])


NO_TODAY = {name: value for name, value in BOLT.items() if not name.startswith("current")}


@pytest.mark.parametrize(
    ("items", "said"),
    [
        ([NO_TODAY] * 2, "Our half of the gain on 2 items"),
        ([PLAIN | {"buyer_only": 1}] * 2, "To see what it saves, give the current order"),
        ([NO_TODAY, BOLT | {"Supplier": ""}], "on the 1 item with a current order quantity"),
        ([NUT] * 2, "The changes save"),
        ([SLIP] * 2, "Covers 0 of 2 items"),
        ([BOLT | {"current_shipments": None}] * 2, "For 2 items from"),
        ([NUT | {"current_order_quantity": 250}] * 2, "Change only the reorder point for 2"),
        ([FAILED] * 2, "Correct the inputs"),
    ],
)
def test_the_summary_holds_together_whatever_is_missing(items, said, tmp_path):
    book = report(tmp_path, items)
    assert said in words(book["Summary"])
    assert not re.search(r"\b(nan|inf)\b", words(book["Summary"]) + words(book["Checks"]))
    assert [
        name
        for name in (*INPUTS, "not known")
        if name != "demand" and name in words(book["Summary"])
    ] == []
    assert ("Suppliers" in book) == ("Supplier" in items[0])


def test_extreme_items_get_a_whole_report(tmp_path):
    items = with_packs_and_limits(extreme_items(60))
    listed = [
        one_item(items, at) | {"current_order_quantity": 10.0 ** (at % 5)} for at in range(60)
    ]
    book = report(tmp_path, listed)
    assert not re.search(r"\b(nan|inf)\b", words(book["Summary"]) + words(book["Checks"]))
    for row in rows(book["Actions"]):
        assert (row["Saving a year"] or 0) >= 0 or "breaks a limit" in row["Note"]


def test_the_replay_charts_the_largest_items_on_their_own_sales(tmp_path):
    write_report(EXPORTS / "items.csv", tmp_path / "report.xlsx", **SAMPLE_SOURCES)
    book = openpyxl.load_workbook(tmp_path / "report.xlsx")
    first = rows(book["Actions"])[0]
    assert [len(chart.series) for chart in book["Replay"]._charts] == [2] * 10
    start = np.datetime64(re.search(r"sales from (\S+)", words(book["Replay"]))[1])
    with (EXPORTS / "orders.csv").open() as file:
        lines = [line for line in csv.reader(file) if line[1] == first["Item"]]
    sold = sum(int(units) for day, _, units in lines if str(start) <= day <= str(start + 9))
    today = book["Replay"]._charts[0].series[0].yVal.numRef.numCache.pt
    # Nothing is delivered in the first ten days.
    assert (
        float(today[9].v)
        == first["Current order quantity"] / 2 + first["Current reorder point"] - sold
    )


def test_actions_as_csv(tmp_path, capsys):
    source = item_list(tmp_path, [BOLT | {"Description": '=1+1, "M8"; é'}, NUT])
    target = tmp_path / "upload.csv"
    line = ["report", str(source), "-o", str(tmp_path / "report.xlsx"), "--actions"]
    assert main([*line, str(target)]) == 0
    with target.open(encoding="utf-8", newline="") as file:
        found = list(csv.DictReader(file))
    sheet = rows(openpyxl.load_workbook(tmp_path / "report.xlsx")["Actions"])
    sheet[1]["Description"] = "'" + sheet[1]["Description"]
    assert [list(row.values()) for row in found] == [
        ["" if cell is None else str(cell) for cell in row.values()] for row in sheet
    ]
    assert list(found[0])[4:6] == ["Order today", "Reorder point today"]
    assert target.read_bytes().startswith(b"Item,")

    (tmp_path / "report.xlsx").unlink()
    target.write_text("mine")
    assert main([*line, str(target)]) == main([*line, str(source), "--force"]) == 2
    assert re.search("exists.*\n.*is an input file", capsys.readouterr().err)
    assert (target.read_text(), (tmp_path / "report.xlsx").exists()) == ("mine", False)


def test_a_proposal_has_the_change_the_gain_and_the_rebate(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    source = item_list(tmp_path, [NUT, SLIP, BOLT])
    assert main(["report", str(source), "--supplier", "acme "]) == 0
    (sheet,) = openpyxl.load_workbook("jiim-proposal.xlsx")
    found = dict(zip(beside(sheet, "Item"), beside(sheet, "007"), strict=True))
    gain = best_run(100) - costs(*JOINT[1:])[1]
    expected = {
        "Current order quantity": 250,
        "Order without agreement": 100,
        "Proposed order": JOINT[2],
    }
    expected |= {"Your gain a year": gain, "Rebate a year": gain - JOINT_GAIN / 2}
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=0.5)
    *_, gain, rebate, kept, in_all = beside(sheet, "Total")
    assert kept == gain - rebate
    for said in (f"save you {gain}", f"you keep {kept}", f"you end {in_all} a year better off"):
        assert said in sheet["A3"].value
    assert "Slip" not in words(sheet)
    assert schema_errors(tmp_path / "jiim-proposal.xlsx") == []


def test_a_proposal_for_order_days_covers_the_whole_family(tmp_path):
    demands, terms = [600, 1000, 1400, 100], PLAIN | {"production_rate": 50_000}
    shared = terms | {"Supplier": "Acme", "delivery_cost": 100}
    items = [shared | {"item": f"P{n}", "demand": n} for n in demands]
    inputs = terms | {"demand": demands, "delivery_cost": 100}
    ours = report(tmp_path, items)
    actions = rows(ours["Actions"])
    (sheet,) = report(tmp_path, items, supplier="Acme")
    found = [dict(zip(beside(sheet, "Item"), beside(sheet, f"P{n}"), strict=True)) for n in demands]
    said, days = sheet["A3"].value, actions[0]["Days between orders"]
    joint = family(**inputs, order_interval=int(re.search(r"every (\d+) days", said)[1]))
    assert joint.annual_cost < 1.01 * family(**inputs).annual_cost
    assert [row["Proposed order"] for row in found] == joint.order_quantity.tolist()
    assert [row["On every nth delivery"] for row in found] == joint.multiple.tolist()
    assert f"would order every {days} days" in said
    assert all(row["Order up to"] > row["New reorder point"] for row in actions)

    def vendors_cost(column):  # by the closed form, in the runs that suit the vendor best
        fixed = terms | {"crash_cost": 0, "crash_exponent": 1}
        return sum(
            min(party_costs(fixed | {"demand": n}, m, row[column], 6)[1] for m in range(1, 40))
            for n, row in zip(demands, found, strict=True)
        )

    gain = vendors_cost("Order without agreement") - vendors_cost("Proposed order")
    assert f"we estimate save you {gain:,.0f} a year" in said
    kept = int(re.search(r"you keep ([\d,]+)", said)[1].replace(",", ""))  # half of the joint gain
    (acme,) = rows(ours["Suppliers"])
    assert acme["Our half"] == pytest.approx(kept, abs=1)
    assert (acme["Items to agree on"], acme["Rebate to ask for"]) == (
        4,
        pytest.approx(gain - kept, abs=1),
    )
    half, remark = beside(ours["Summary"], "Agreements would save us")[:2]
    assert half == to_three_figures(acme["Our half"])
    assert "on 4 items" in remark
    (sheet,) = report(tmp_path, items, supplier="Acme", buyer_only=1)
    alone = family(**inputs, buyer_only=1, order_interval=days)
    assert f"every {days} days" in sheet["A3"].value
    assert f"save us {alone.annual_saving:,.0f} a year" in sheet["A3"].value


def test_no_part_of_a_proposal_holds_what_is_ours_or_another_supplier_s(tmp_path):
    ours = {
        "purchase_cost": 25.19,
        "order_cost": 61.37,
        "holding_rate": 0.2317,
        "interest_rate": 0.0873,
        "demand_sd": 7.43,
    }
    items = [BOLT | ours | {"Planner": "private"}, NUT | {"item": "Z-4471", "demand": 98_765}]
    source = item_list(tmp_path, items).rename(tmp_path / "secret.csv")
    write_report(source, tmp_path / "report.xlsx")
    write_report(source, tmp_path / "out.xlsx", supplier="Acme")
    with ZipFile(tmp_path / "out.xlsx") as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    assert [name for name in parts if "sheets/" in name] == ["xl/worksheets/sheet1.xml"]
    del parts["xl/theme/theme1.xml"]  # openpyxl's own, with colours and angles
    text = " ".join(parts.values())
    hidden = r"secret|private|Zenith|Nut\b|Z-4471|98,?765|half|fair|equal|holding|order.cost"
    assert not re.search(f"{hidden}|{re.escape(tmp_path.name)}", text, re.I)

    book = openpyxl.load_workbook(tmp_path / "report.xlsx")
    (action,) = (row for row in rows(book["Actions"]) if row["Item"] == "007")
    policy, deal = rows(book["Policies"])[0], rows(book["Deals"])[0]
    secrets = [
        *ours.values(),
        action["Saving a year"],
        action["Price of service a year"],
    ]
    secrets += [action["Our loss a year without the rebate"], action["New reorder point"]]
    secrets += [deal[name] for name in ("min_rebate", "joint_saving", "alone_buyer_annual_cost")]
    secrets += [value for name, value in policy.items() if "buyer" in name]
    shown = re.findall(
        r">([^<]+)<", parts["xl/worksheets/sheet1.xml"] + parts.get("xl/sharedStrings.xml", "")
    )
    numbers = [float(n.replace(",", "")) for n in re.findall(r"\d[\d,]*\.?\d*", " ".join(shown))]
    assert action["Agreed order quantity"] in numbers
    assert [s for s in secrets if any(n == pytest.approx(abs(s), rel=2e-3) for n in numbers)] == []


@pytest.mark.parametrize(
    ("items", "name", "message"),
    [
        ([BOLT, NUT], "Acne", 'Did you mean "Acme"'),
        ([PLAIN, PLAIN], "Acme", "no column names the suppliers"),
        ([SLIP, NUT], "Acme", "nothing to propose"),
    ],
)
def test_a_proposal_that_cannot_be_made(items, name, message, tmp_path):
    with pytest.raises(InputError, match=message):
        report(tmp_path, items, supplier=name)
    assert not (tmp_path / "report.xlsx").exists()


def test_a_minimum_of_many_years_is_neither_uploaded_nor_proposed(tmp_path):
    items = [NUT, NUT | {"item": "012", "min_order": 12_000}]
    book = report(tmp_path, items)
    row = rows(book["Actions"])[1]
    assert (row["Action"], row["New order quantity"]) == ("negotiate minimum", 100)
    assert "Ask for a smaller minimum order for 1 item" in words(book["Summary"])
    assert "012" not in words(report(tmp_path, items, supplier="Zenith")["Proposal"])
    assert "would last 12 years" in report(tmp_path, items, item="012")["Policy"]["A3"].value


def test_a_supplier_with_no_deal_is_told_the_new_orders(tmp_path):
    (sheet,) = report(tmp_path, [BOLT, NUT], supplier="Zenith")
    assert "We ask for no agreement" in words(sheet)
    assert 250 in beside(sheet, "008")


def test_a_row_to_check_repeats_a_lead_time_that_the_solver_set_aside(tmp_path):
    quotes = {"quote_lead_time_1": 6, "quote_cost_1": 0, "fixed_lead_time": None}
    today = {"item": "A", "current_order_quantity": 100, "Lead time (days)": 7}
    _, row = rows(report(tmp_path, [PLAIN | quotes | today, PLAIN | {"item": "B"}])["Actions"])
    assert (row["Action"], "the quickest quote is 6 weeks" in row["Note"]) == ("check first", True)
    assert (row["Current lead time (days)"], row["New lead time (days)"]) == (7, 7)
