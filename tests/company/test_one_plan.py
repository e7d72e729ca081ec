"""The same facts give the same plan, however they arrive. The reference is the plain folder's."""

import random
import shlex
import subprocess
import sys
from contextlib import chdir
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest

import jiim_xl
from jiim_xl.functions import BY_NAME
from jiim_xl.planning.plan import HEADINGS
from jiim_xl.reading.sales import exports
from jiim_xl.reading.sales.exports import last_selling_day
from jiim_xl.remedies import file_word, map_option, option
from tests.company.invented import (
    SUPPLIERS,
    TODAY,
    ago,
    as_ranges,
    company,
    from_files,
    from_ranges,
)
from tests.folders import read, write
from tests.released.questions.running import run

FIGURES = ("action", "forecast_demand", "order_quantity", "reorder_point", "lead_time", "on_hand")
FIGURES += ("on_order", "owed", "order_now", "best_supplier_saving", "cautions")


def figures(plan):
    def rounded(value):
        return round(value, 6) if isinstance(value, float) else value

    return {(code, name): rounded(own[name]) for code, own in plan.items() for name in FIGURES}


def shuffled(tables, rng):
    return {name: [rows[0], *rng.sample(rows[1:], len(rows) - 1)] for name, rows in tables.items()}


def copied(tables, rng):
    name = rng.choice(sorted(tables))
    return {f"{name} (1)": tables[name]}


def older_purchases(tables, rng):
    then, (header, *rows) = ago(rng.randrange(30, 200)), tables["purchases"]
    rows = [row if row[6] and row[6] <= then else [*row[:6], None, 0] for row in rows]
    name = rng.choice(["purchases_old", "a purchases", "z purchases"])
    return {name: [header, *(row for row in rows if row[1] < then)]}


def open_orders(tables, _):
    return {"open purchase orders": [row[:6] for row in tables["purchases"] if row[7] != 200]}


def split(tables, rng):
    name = rng.choice(["purchases", "sales"])
    header, *rows = tables[name]
    cut = rng.randrange(3, len(rows) - 3)
    return {name: [header, *rows[:cut]], f"{name} 2": [header, *rows[cut:]]}


def overlapping_sales(tables, _):
    header, *rows = tables["sales"]
    return {"sales last weeks": [header, *(r for r in rows if r[0] > ago(40))]}


def renamed(tables, rng, only=None):
    name = rng.choice(["3M", "A1 Fixings"]) if only is None else f"{SUPPLIERS[0]}, Ltd."
    return {
        file: [[name if cell == SUPPLIERS[0] else cell for cell in row] for row in rows]
        for file, rows in tables.items()
        if only is None or file.startswith(only)
    }


def with_legal_form(tables, rng):
    return renamed(tables, rng, rng.choice(["purchases", "minimums"]))


CHANGES = (shuffled, copied, older_purchases, open_orders, split, overlapping_sales, renamed)
CHANGES += (with_legal_form,)


@pytest.mark.parametrize("seed", range(24))
def test_changes_that_leave_the_facts_alone_leave_the_plan_alone(tmp_path, seed):
    rng, tables = random.Random(seed), company(seed % 3)
    base = from_files(tmp_path / "base", tables)
    assert base["P100"]["best_supplier"] == "Dale Metals"
    for change in (CHANGES[seed % len(CHANGES)], shuffled):
        tables |= change(tables, rng)
    changed = from_files(tmp_path / "changed", tables)
    assert figures(changed) == figures(base)
    ranges = as_ranges(tables)
    rng.shuffle(ranges)
    assert figures(from_ranges(base["P100"], ranges)) == figures(base)


def test_ranges_need_no_titles_and_give_every_result_of_the_files(tmp_path):
    base = from_files(tmp_path, company())
    assert from_ranges(base["P100"], as_ranges(company(), titled=False)) == base
    assert base["P104"]["action"] == "do not stock"


def test_the_released_function_runs_on_the_same_plan(tmp_path):
    tables = {name: company()[name] for name in ("items", "sales", "company")}
    tables["sales"][5][2] = "n/a"
    base, (items, sales, settings) = from_files(tmp_path, tables), as_ranges(tables, titled=False)
    columns = [[[row[at]] for row in sales[:-3]] for at in (1, 0, 2)]
    pairs = [cell for row in settings[1:-5] for cell in row] + ["interest_rate", 0.0]
    items = [[*row, 0.95 if at else "Service level %"] for at, row in enumerate(items[:-3])]
    header, *rows = BY_NAME["JIIM_PLAN"].answer(items, *columns, *pairs)
    for row in (dict(zip(header, row, strict=True)) for row in rows):
        own = base[row["item"]]
        assert (row["action"], row["reorder_point"] or None) == (
            own["action"],
            own["reorder_point"],
        )
        assert ("n/a" in row["cautions"]) == (row["item"] == tables["sales"][5][1])


def test_a_range_takes_percentages_and_a_table_of_headers(tmp_path):
    tables = company()
    base = from_files(tmp_path, tables)
    tables["company"][3][0], tables["company"][5][0] = "Holding rate %", "Service level %"
    tables["stock"][0][1], tables["map"] = "Lager", [["header", "read_as"], ["Lager", "on_hand"]]
    assert from_ranges(base["P100"], as_ranges(tables)) == base


def test_reading_says_what_stops_the_plan_and_how_each_column_is_read():
    tables = company()
    del tables["company"][2]
    ranges = as_ranges(tables)
    assert BY_NAME["JIIM_PLAN_ALL"](None, *ranges) == "#VALUE!"
    _, first, *rows = BY_NAME["JIIM_READING"](*ranges)
    assert (first[0], "without the cost of placing an order" in first[4]) == ("problem", True)
    assert ["column", "stock.csv", "On hand", "on_hand", ""] in rows


def test_a_sale_dated_weeks_ahead_is_owed_and_does_not_move_today(tmp_path):
    tables = company()
    base = from_files(tmp_path / "base", tables)
    tables["sales"].append([TODAY + timedelta(28), "P101", 5])
    later = from_files(tmp_path / "later", tables)
    assert [own["reorder_point"] for own in later.values()] == [
        own["reorder_point"] for own in base.values()
    ]
    assert (later["P101"]["owed"], "customers' orders" in later["P101"]["cautions"]) == (5, True)


@pytest.mark.parametrize("given", [{"today": "2026-03-22"}, {"settings": {"today": ago(7)}}, {}])
def test_today_can_be_stated(tmp_path, given):
    tables = company()
    tables["company"] += [["today", ago(7)]] * (not given)
    owed = sum(units for day, code, units in tables["sales"][1:] if day > ago(7) and code == "P100")
    assert from_files(tmp_path, tables, **given)["P100"]["owed"] == owed


@pytest.mark.parametrize(
    ("later", "last"),
    [({28: 1}, 0), ({3: 1}, 0), ({2: 1}, 2), ({1: 1}, 1), (dict.fromkeys(range(1, 30), 1), 29)],
)
def test_a_tenth_of_the_usual_lines_is_still_selling(later, last):
    """At 10 lines a day, a silent day gains one line, and a stray line loses one."""
    days = np.append(np.arange(-363, 1).repeat(10), np.repeat(list(later), list(later.values())))
    assert last_selling_day(days + 20_000) == last + 20_000


def test_overlapping_files_are_compared_with_a_few_others_only(tmp_path, monkeypatch):
    header, *rows = company(count=3)["sales"]
    files = {f"sales {n}": [header, *(r for r in rows if r[0] <= ago(n))] for n in range(40)}
    compared, settle = [], exports._settle_overlap
    monkeypatch.setattr(exports, "_settle_overlap", lambda *a: (compared.append(1), settle(*a)))
    assert read(write(tmp_path, **files)).history.quantities.sum() == sum(row[2] for row in rows)
    assert len(compared) <= 6 * len(files)


def test_an_offer_with_no_price_and_an_unknown_supplier_are_cautions(tmp_path):
    tables = company()
    tables["offers"][1][2] = "n/a"
    for row in tables["purchases"]:
        row[2] = row[2].replace("Birch Castings", "BC Foundry")
    plan = from_files(tmp_path, tables)
    assert 'offer from "Dale Metals" is not compared' in plan["P100"]["cautions"]
    assert "BC Foundry" in plan["P101"]["cautions"]


def test_a_control_character_is_written_as_a_mark(tmp_path):
    tables = company()
    tables["items"][1][1] = "Part\x01 one"
    assert jiim_xl.write_report(write(tmp_path / "exports", **tables), tmp_path / "out.xlsx") == []


@pytest.mark.skipif(sys.platform == "win32", reason="needs a Unix shell")
class TestInAShell:
    def test_a_file_that_is_too_large_to_write_gets_a_message(self, tmp_path):
        write(tmp_path / "exports", **company())
        command = f"ulimit -f 20; {shlex.quote(sys.executable)} -m jiim_xl prepare exports"
        done = subprocess.run(command, shell=True, cwd=tmp_path, capture_output=True, text=True)
        assert (done.returncode, "Traceback" in done.stderr) == (2, False)
        assert "Cannot write" in done.stderr

    @pytest.mark.parametrize("text", ["$HOME.csv", "a `b` \\.csv", "it's !.csv", '1/2" bolts'])
    def test_a_suggested_word_arrives_as_it_is(self, text):
        line = f"printf '%s\\n' {file_word(text)} {option('--with', text)} {map_option(text)}"
        printed = subprocess.check_output(["bash", "-c", line], text=True).splitlines()
        assert printed == [text, "--with", text, "--map", f"{text}="]

    def test_a_name_with_a_leading_hyphen_is_no_option(self, tmp_path):
        with chdir(tmp_path):
            write(Path("-exports"), **company())
            said = run("prepare", "./-exports", "--output=-in.xlsx").err
            suggested = shlex.split(said.rpartition("jiim-xl ")[2])
            assert run("plan", *suggested[1:]).status == 0


def test_no_heading_of_a_result_is_another_results_name():
    assert all(
        HEADINGS.get(heading.lower().replace(" ", "_"), heading) == heading
        for heading in HEADINGS.values()
    )
