"""Two commands from raw exports to a report. The reference is the same answers given by --with."""

import csv
import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from openpyxl import load_workbook

import jiim_xl
from jiim_xl.cli import main
from tests.catalogues import as_csv

EXPORTS = Path(__file__).parents[2] / "workbook" / "exports"
RAW = ["items.csv", "--history", "orders.csv", "--with", "suppliers.csv", "--with", "prices.csv"]
ANSWERS = ["--with", "company.csv", "--with", "supplier-costs.csv"]


@pytest.fixture
def run(capsys, monkeypatch):
    def run(*arguments):
        status = main(list(map(str, arguments)))
        out, err = capsys.readouterr()
        return status, list(csv.DictReader(io.StringIO(out))), err

    monkeypatch.chdir(EXPORTS)
    return run


def cells(book, name):
    ((title, address),) = book.defined_names[name].destinations
    return book[title][address.replace("$", "")]


def is_yellow(cell):
    return cell.fill.fgColor.rgb.endswith("FFFF99")


def yellow(book, name):
    """Each yellow cell, by its row's first cell and its column's input."""
    rows = cells(book, name)
    return {
        (row[0].value, str(head.value).split()[0]): cell
        for row in rows
        for head, cell in zip(rows[0], row, strict=True)
        if is_yellow(cell)
    }


def fill_in(path):
    book = load_workbook(path)
    company = dict(csv.reader((EXPORTS / "company.csv").read_text().splitlines()))
    for label, cell in cells(book, "jiim_company"):
        cell.value = company.get(label.value)
    costs = (EXPORTS / "supplier-costs.csv").read_text().replace("theta", "out_of_control_prob")
    answers = {row["Vendor"]: row for row in csv.DictReader(costs.splitlines())}
    head, *rows = cells(book, "jiim_suppliers")
    for row in rows:
        for header, cell in zip(head, row, strict=True):
            cell.value = answers[row[0].value].get(header.value.split()[0]) or cell.value
    book.save(path)


def test_it_asks_the_company_once_and_only_offers_the_suppliers_costs(run, tmp_path):
    status, _, said = run("solve", *RAW)
    assert (status, "jiim-xl prepare" in said) == (2, True)
    assert run("prepare", *RAW, "-o", tmp_path / "in.xlsx")[0] == 0
    book = load_workbook(tmp_path / "in.xlsx")
    company = [label.value for label, cell in cells(book, "jiim_company") if is_yellow(cell)]
    assert company == ["order_cost", "holding_rate", "interest_rate", "service_level", "buyer_only"]
    offered = {
        "setup_cost",
        "vendor_margin",
        "capacity_share",
        "out_of_control_prob",
        "defect_cost",
    }
    assert {cell.value.split()[0] for cell in cells(book, "jiim_suppliers")[0]} >= offered
    assert "press Write report" in book["Company"]["A2"].value
    assert not yellow(book, "jiim_suppliers")
    assert not yellow(book, "jiim_items")
    assert "Fill in the yellow cells" in run("solve", tmp_path / "in.xlsx")[2]


def test_filled_in_it_gives_what_the_exports_give(run, tmp_path):
    path = tmp_path / "in.xlsx"
    run("prepare", *RAW, "-o", path)
    fill_in(path)
    status, prepared, _ = run("solve", path, "--format", "csv")
    direct = run("solve", *RAW, *ANSWERS, "--format", "csv")[1]
    assert (status, len(prepared)) == (0, len(direct))
    for ours, theirs in zip(prepared, direct, strict=True):
        assert ours.keys() == theirs.keys()
        for name, text in theirs.items():
            assert ours[name] == text or float(ours[name]) == pytest.approx(float(text), 1e-9), name
    assert run("report", path, "-o", tmp_path / "report.xlsx")[0] == 0


def test_nothing_that_reading_found_is_lost_or_read_twice(run, tmp_path):
    rows = [
        ["SKU", "Supplier", "Annual demand", "Unit Price", "Unit Cost", "per", "MOQ", "Case pack"],
        ["=1+1", "Acme", 900, 3100, 1200, 100, "", ""],
        ["00731", "", 500, "", "", 1, "n/a", "#REF!"],
    ]
    (tmp_path / "items.csv").write_text(as_csv(rows))
    path = tmp_path / "in.xlsx"
    run("prepare", tmp_path / "items.csv", "--set", "order_cost=60", "-o", path)
    book = load_workbook(path)
    missing = {key: cell.value for key, cell in yellow(book, "jiim_items").items()}
    assert {name: v for (code, name), v in missing.items() if code == "00731"} == {
        "purchase_cost": None,
        "demand_sd": None,
        "pack_size": "not read",
        "min_order": "not read",
    }
    yellow(book, "jiim_suppliers")["(no supplier)", "lead_time"].value = 14
    book.save(path)

    items = jiim_xl.read_items(path)
    assert items["item"].tolist() == ["=1+1", "00731"]
    assert (items["purchase_cost"][0], items["fixed_lead_time"][1]) == (31, 2)
    assert items["order_cost"].tolist() == [60, 60]
    rest = {name: v for name, v in jiim_xl.EXAMPLE.items() if name not in items}
    policy = jiim_xl.solve(**items | rest | {"demand_sd": 5}, on_error="mark")
    assert "may be the selling price" in policy.cautions[0]
    assert '"not read"' in policy.status[1]


def test_it_never_replaces_one_of_its_sources(run, tmp_path):
    run("prepare", *RAW, "-o", tmp_path / "in.xlsx")
    status, _, said = run(
        "prepare",
        *RAW,
        "--with",
        tmp_path / "in.xlsx:Company",
        "-o",
        tmp_path / "in.xlsx",
        "--force",
    )
    assert (status, "never replaced" in said) == (2, True)


def test_python_gives_what_the_command_gives_through_a_mask_and_a_data_frame(run):
    printed = pd.DataFrame(run("solve", *RAW, *ANSWERS, "--format", "csv")[1]).set_index("item")
    lookups = ["suppliers.csv", "prices.csv", "company.csv", "supplier-costs.csv"]
    items = jiim_xl.read_items("items.csv", history="orders.csv", lookups=lookups)
    assert jiim_xl.solve(**items).to_frame().columns[1:].tolist() == printed.columns.tolist()
    dear = pd.DataFrame(items).query("purchase_cost > 30")[::-1]
    policy = jiim_xl.solve(**dear)
    for name in ("order_quantity", "advised_reorder_point", "replayed_fill_rate"):
        np.testing.assert_allclose(getattr(policy, name), printed[name][dear["item"]].astype(float))
    assert np.isnan(jiim_xl.solve(**jiim_xl.EXAMPLE).advised_reorder_point)


def test_other_dates_fit_a_prepared_demand_again(run, tmp_path):
    run("prepare", *RAW, *ANSWERS, "-o", tmp_path / "in.xlsx")
    dates = ["--from", "2025-07-07", "--format", "csv"]
    prepared, direct = (
        run("solve", *given, *dates)[1] for given in ([tmp_path / "in.xlsx"], RAW + ANSWERS)
    )
    for name in ("demand", "advised_reorder_point"):
        assert [row[name] for row in prepared] == [row[name] for row in direct]


def test_a_suppliers_lead_time_does_not_pin_an_item_with_quotes(run, tmp_path):
    rows = [["SKU", "Supplier", "quote_lead_time_1", "quote_cost_1"], ["A", "X", 1, 0], ["B", "X"]]
    (tmp_path / "items.csv").write_text(as_csv(rows))
    run("prepare", tmp_path / "items.csv", "-o", tmp_path / "in.xlsx")
    book = load_workbook(tmp_path / "in.xlsx")
    yellow(book, "jiim_suppliers")["X", "lead_time"].value = 42
    book.save(tmp_path / "in.xlsx")
    np.testing.assert_equal(
        jiim_xl.read_items(tmp_path / "in.xlsx")["fixed_lead_time"], [np.nan, 6]
    )


def test_in_python_a_given_value_mends_a_cell_that_was_not_read(tmp_path):
    (tmp_path / "items.csv").write_text("SKU,order_cost,MOQ\nA,n/a,\nB,n/a,n/a\n")
    items = jiim_xl.read_items(tmp_path / "items.csv")
    policy = jiim_xl.solve(**items | jiim_xl.EXAMPLE, on_error="mark")
    np.testing.assert_equal(policy.order_quantity, [124, np.nan])  # the paper's example
