"""`doctor --excel` against a stand-in for Excel, which gives back the template's stored values."""

import shutil
import sys
from types import SimpleNamespace

import openpyxl
import pytest

from jiim_xl.addins.excel import install, trial
from jiim_xl.workbooks.template import write_template
from tests.xlwings_server import com_error

ERRORS = {"#VALUE!": com_error(2015), "#NUM!": com_error(2036), "#N/A": com_error(2042)}


class ComError(Exception):
    pass


class StandInExcel:
    Version = "16.0"

    def __init__(self, stored, startup):
        self.stored, self.StartupPath = stored, str(startup.parent)
        self.Workbooks = self
        self.steps, self.wrong = [], {}

    def Open(self, path, update_links, read_only):
        self.steps.append(path[-4:])
        return self

    def CalculateFullRebuild(self):
        self.steps.append("calculate")

    def Quit(self):
        self.steps.append("quit")

    def Worksheets(self, name):
        def cell(address):
            assert self.steps == ["xlam", "xlsx", "calculate"]
            value = self.stored[name][address].value
            value = float(value) if type(value) is int else ERRORS.get(value, value)
            return SimpleNamespace(Value2=self.wrong.get((name, address), value))

        return SimpleNamespace(Range=cell)


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    path = tmp_path_factory.mktemp("trial") / "template.xlsx"
    write_template(path)
    return path


@pytest.fixture
def excel(template, startup, monkeypatch):
    excel = StandInExcel(openpyxl.load_workbook(template, data_only=True), startup)
    client = SimpleNamespace(DispatchEx={"Excel.Application": excel}.get)
    monkeypatch.setitem(sys.modules, "win32com.client", client)
    monkeypatch.setitem(sys.modules, "pywintypes", SimpleNamespace(com_error=ComError))
    monkeypatch.setattr(trial, "write_template", lambda path: shutil.copy(template, path))
    install()
    return excel


def failures():
    return [finding.message for finding in trial.try_in_excel() if not finding.ok]


def test_an_excel_that_agrees(excel):
    assert [finding.ok for finding in trial.try_in_excel()] == [True, True]
    assert excel.steps[-1] == "quit"


def test_a_cell_that_differs_is_named(excel):
    [(sheet, address)] = excel.stored.defined_names["optimal_pvc"].destinations
    address = address.replace("$", "")
    excel.wrong[sheet, address] = com_error(2029)
    [message] = failures()
    assert ": 1 of" in message
    assert f"{sheet}!{address} is '#NAME?', not 28422.7" in message


def test_every_formula_on_every_sheet_is_compared(excel, template):
    for sheet in openpyxl.load_workbook(template):
        for cell in (cell for row in sheet for cell in row if cell.data_type == "f"):
            excel.wrong[sheet.title, cell.coordinate] = -1.0
    [message] = failures()
    assert f": {len(excel.wrong)} of" in message


@pytest.mark.parametrize(
    ("found", "stored", "same"),
    [
        (124.0, 124, True),
        (28422.75, 28422.74, False),
        ("", None, True),
        (0.0, None, False),
        (None, 0, False),
        (com_error(2036), "#NUM!", True),
        ("#NUM!", "#NUM!", False),
        ("a long cau...", "a long caution", True),
        ("another...", "a long caution", False),
    ],
)
def test_what_counts_as_the_same(found, stored, same):
    assert trial._same(found, stored) is same


def test_another_start_up_folder(excel, tmp_path):
    excel.StartupPath = str(tmp_path)
    [message] = failures()
    assert f"start-up folder is {tmp_path}" in message


def test_excel_is_closed_after_a_failure(excel):
    def refuse():
        raise ComError("Call was rejected")

    excel.CalculateFullRebuild = refuse
    assert failures() == ["Excel could not be driven: Call was rejected"]
    assert excel.steps[-1] == "quit"


def test_it_fails_without_the_add_in(startup):
    assert failures() == ["The Excel add-in is not installed."]
