"""The JIIM menu in real Calc, and the cells of a table. Only the dialogs are stand-ins."""

import os
import shutil
import signal
import time
from pathlib import Path

import pytest
from openpyxl import Workbook, load_workbook
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH
from openpyxl.worksheet.formula import ArrayFormula

from tests.addins import tables
from tests.addins.libreoffice.calc import needs_calc, running_calc, write_sheet

pytestmark = needs_calc

WORKBOOKS = Path(__file__).parents[3] / "workbook"
# In place of all that needs a screen: a message is logged, and the first choice is taken.
DIALOGS = """
Private Sub Say(ByVal text As String)
    Dim file As Integer
    file = FreeFile
    Open "{folder}/said.txt" For Append As file
    Print #file, text & "(end)"
    Close #file
End Sub

Private Function Agrees(question As String) As Boolean
    Say question
    Agrees = True
End Function

Private Function PickedFolder(title As String) As String
    PickedFolder = "{folder}/exports"
End Function
]]></script:module>
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("menu")
    shutil.copytree(WORKBOOKS / "exports", folder / "exports")
    return folder


@pytest.fixture(scope="module")
def calc(installed, folder):
    def without_screen(code):
        code = code.replace("dialog.execute()", "1")
        return code[: code.index("' All that follows")] + DIALOGS.format(folder=folder)

    with (
        installed.edited("Buttons.xba", without_screen),
        installed.with_table_functions(),
        running_calc(installed) as running,
    ):
        yield running


def message(folder):
    """The next one."""
    log, deadline = folder / "said.txt", time.monotonic() + 60
    while not (log.exists() and "(end)" in log.read_text()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    said = log.read_text()
    log.unlink()
    time.sleep(0.5)  # for the job to end
    return said


def test_a_folder_is_planned_while_formulas_still_answer(calc, folder, tmp_path):
    calc.open(write_sheet(tmp_path / "sheet.xlsx", {}), is_hidden=False)
    calc.press("Plan a folder")
    calc.enter("A2", '=JIIM_OPTIMAL_Q(JIIM_INPUTS();"theta";0.0003)')
    assert calc.value("A2") == 112  # the paper's Table 2
    assert not (folder / "said.txt").exists(), message(folder)
    said = message(folder)
    (report,) = (folder / "exports").glob("jiim-report*")
    assert f"Saved as {report}" in said
    assert report.name in calc.documents()


def test_a_proposal_is_from_the_workbook_as_it_stands_which_is_not_saved(calc, folder):
    book = Path(shutil.copy(WORKBOOKS / "sample-report.xlsx", folder / "review.xlsx"))
    before = book.read_bytes()
    calc.open(book, is_hidden=False)
    calc.enter("Z1", "a change")
    calc.press("Supplier proposal")
    said = message(folder)
    (proposal,) = folder.glob("jiim-*")
    assert f"Saved as {proposal}" in said
    supplier = proposal.name.split("-")[2]
    assert supplier in load_workbook(proposal).worksheets[0]["A1"].value
    assert book.read_bytes() == before
    assert calc.documents()["review.xlsx"] is True


@pytest.mark.parametrize("epoch", [WINDOWS_EPOCH, MAC_EPOCH])
def test_a_table_ends_at_its_last_cell_and_its_cells_are_read_as_a_files(calc, tmp_path, epoch):
    book = Workbook()
    book.epoch, data = epoch, book.create_sheet("Data")
    for address, (value, code) in tables.CELLS.items():
        data[address], data[address].number_format = value, code
    data["C6"] = "=NA()"
    book.active["A1"] = ArrayFormula("A1:C6", "=JIIM_DESCRIBED(Data!B2:H80)")
    book.save(tmp_path / "table.xlsx")
    calc.open(tmp_path / "table.xlsx")
    assert calc.read("A1:B5") == tables.expected(in_1904=epoch == MAC_EPOCH)
    assert calc.value("C1") == calc.value("A6") == "#N/A"

    # The solver keeps the cells, until they change or it is replaced.
    calc.recalculate()
    assert calc.read("A1:B5") == tables.expected(in_1904=epoch == MAC_EPOCH)
    calc.enter("Data!C3", 0.5)
    assert calc.value("B2") == "Percent 0.5"
    if epoch == MAC_EPOCH:
        os.kill(*calc.solver_ids(), signal.SIGKILL)
        calc.recalculate()
        assert calc.value("B2") == "Percent 0.5"


def test_a_job_can_be_stopped_and_calc_closed_during_one(calc, folder, tmp_path):
    calc.open(write_sheet(tmp_path / "sheet.xlsx", {}), is_hidden=False)
    before = calc.documents()
    calc.press("New template")
    calc.press("New template")
    assert "Stop it?" in message(folder)
    time.sleep(1)  # for the next look
    calc.press("Plan a folder")
    assert not (folder / "said.txt").exists()
    assert calc.documents() == before
    calc.quit()
    assert calc.office.returncode == 0
