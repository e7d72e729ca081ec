"""Each button's job, as both hosts run it."""

import json
import re
import shutil
import sys
import time
from datetime import datetime, timedelta
from itertools import count
from pathlib import Path
from types import SimpleNamespace

import pytest
from lxml import html
from openpyxl import load_workbook

from jiim_xl import InputError
from jiim_xl.addins import buttons as link
from jiim_xl.cli import buttons, set_up

ROOT = Path(__file__).parents[2]


class Host:
    """Takes a job's steps in this process, and records them."""

    def __init__(self, home):
        self.home, self.answers, self.steps, self.on_screen = home, [], [], None

    def __call__(self, step, text, choices=()):
        self.steps.append((step, text, list(choices)))
        if step == "copy":
            self.on_screen.save(text)
        return str(self.answers.pop(0)) if step in ("folder", "choose") else ""

    def press(self, button, *answers, workbook="", is_saved=True):
        self.answers, self.steps = list(answers), []
        buttons.press(button, Path(workbook), is_saved, self.home)
        return [text for step, text, _ in self.steps if step in ("open", "browse")]

    @property
    def said(self):
        return "\n".join(text for step, text, _ in self.steps if step == "say")


@pytest.fixture
def host(tmp_path, monkeypatch):
    (tmp_path / "Documents").mkdir()
    monkeypatch.setattr(buttons, "_host", host := Host(tmp_path / "Documents"))
    # These jobs follow one another sooner than a person can press.
    seconds = (datetime(2025, 1, 1) + timedelta(seconds=n) for n in count())
    monkeypatch.setattr(buttons, "datetime", SimpleNamespace(now=seconds.__next__))
    return host


@pytest.fixture
def exports(tmp_path):
    return shutil.copytree(ROOT / "workbook" / "exports", tmp_path / "José's exports")


def test_from_exports_that_lack_inputs_to_the_report_and_next_months(host, exports):
    (exports / "company.csv").unlink()
    (inputs,) = host.press("folder", exports)
    assert (inputs.parent, inputs.name[:11]) == (exports, "jiim-inputs")
    assert "yellow cells" in host.said
    assert host.said.endswith("press Write report.")
    assert not re.search("jiim-xl|--", host.said)

    # Typed, and not saved.
    before, host.on_screen = inputs.read_bytes(), load_workbook(inputs)
    with pytest.raises(InputError, match=rf"(?s)^{inputs.name}.* yellow cells of the workbook\.\n"):
        host.press("report", workbook=inputs, is_saved=False)
    figures = {"order_cost": 50, "holding_rate": 0.2, "interest_rate": 0.1, "service_level": 0.95}
    for label, cell in host.on_screen["Company"].iter_rows(max_col=2):
        if label.value in figures:
            cell.value = figures.pop(label.value)
    (report,) = host.press("report", workbook=inputs, is_saved=False)
    assert "Summary" in load_workbook(report, read_only=True).sheetnames
    assert inputs.read_bytes() == before
    assert set(exports.glob("*.xlsx")) == {inputs, report}

    host.on_screen.save(inputs)
    (again,) = host.press("folder", exports)
    assert again.name.startswith("jiim-report")
    assert again != report
    assert f"answers were taken from {inputs.name}" in host.said


def test_a_proposal_from_the_cloud_for_a_supplier_typed_in_part(host):
    host.on_screen = load_workbook(ROOT / "workbook" / "sample-report.xlsx", data_only=True)
    address = "https://company.sharepoint.example/Documents/review.xlsx"
    (proposal,) = host.press("proposal", "no such", "o", "NORTHG", workbook=address)
    asked = [(text, choices) for step, text, choices in host.steps if step == "choose"]
    assert "Northgate Foundry" in asked[0][1]
    assert asked[1][0].startswith("No suppliers match")
    assert all("o" in name.lower() for name in asked[2][1])
    assert proposal.name.startswith("jiim-proposal-Northgate-Foundry")
    assert "Northgate Foundry" in load_workbook(proposal).worksheets[0]["A1"].value
    assert list(host.home.iterdir()) == [proposal]


def test_cancel_writes_nothing(host, exports):
    assert host.press("folder", "") == []
    assert host.press("proposal", "", workbook=exports / "items.csv") == []
    assert (host.said, list(host.home.parent.rglob("jiim-*"))) == ("", [])


def test_no_workbook_and_a_folder_in_the_cloud_are_explained(host):
    with pytest.raises(InputError, match="Open a planner"):
        host.press("report")
    with pytest.raises(InputError, match="synced copy"):
        host.press("folder", "https://company.sharepoint.example/exports")


def test_check_gives_each_failure_with_its_remedy(host, monkeypatch):
    found = [set_up.Finding(True, "Fine."), set_up.Finding(False, "Broken.", "Mend it.")]
    monkeypatch.setattr(set_up, "findings", lambda: found)
    host.press("check")
    assert host.said == "Broken. Mend it."


def test_help_is_one_page_whose_links_and_pictures_need_nothing_else(host):
    (file,) = host.press("help")
    page = html.fromstring(file.read_bytes())
    ids = {f"#{name}" for name in page.xpath("//@id")}
    links = [href for href in page.xpath("//@href") if not href.startswith("http")]
    assert len(links) > 30
    assert set(links) <= ids
    assert {source[:15] for source in page.xpath("//@src")} == {"data:image/png;"}
    assert page.xpath("//table")


def followed(*start):
    """The steps of a job in its own process, as far as the caller takes them."""
    (step,) = link.drive("start", *start)
    while step[0] != "end":
        yield step
        time.sleep(0.01)
        (step,) = link.drive("next", "")
    yield step


def test_a_failure_gives_its_cause_and_no_command_to_type(tmp_path):
    (items := tmp_path / "items.csv").write_text("item,demand\nbolt,100\nnut,200\n")
    *_, (_, said, _) = followed("report", items, "saved", "")
    assert said.startswith("items.csv: ")
    assert "the cost of placing an order" in said
    assert not re.search("jiim-xl|--", said)


def test_a_job_that_is_stopped_removes_its_copy(tmp_path):
    copy = next(
        Path(text) for step, text, _ in followed("report", "B", "", tmp_path) if step == "copy"
    )
    copy.touch()
    child = link._running[0]._child
    assert link.drive("stop") == [["end", "", ""]]
    assert child.wait(20) == 0
    assert list(tmp_path.iterdir()) == []
    assert "was lost" in link.drive("next", "")[0][1]


def test_progress_is_shown_and_a_crash_gives_its_last_words(monkeypatch):
    code = f"print({json.dumps(['wait', 'Planning', ''])!r}, flush=True); input(); "
    code += "import time; time.sleep(0.2); 1 / 0"
    monkeypatch.setattr(link, "_COMMAND", [sys.executable, "-c", code])
    *steps, (_, said, _) = followed()
    assert steps[-1][:2] == ["wait", "JIIM: Planning…"]
    assert said == "The job failed (ZeroDivisionError: division by zero). Press Check set-up."
