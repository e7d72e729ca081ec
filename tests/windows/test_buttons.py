"""A button's job through xlwings' DLL and COM, asked for as the ribbon's VBA asks."""

import shutil
import time
from pathlib import Path

from jiim_xl import EXAMPLE
from jiim_xl.addins.arguments import SEND_AGAIN
from tests.addins import tables
from tests.windows.host import Error, needs_windows

pytestmark = needs_windows


def test_a_folder_is_planned_while_formulas_still_answer(excel, tmp_path):
    exports = tmp_path / "Łucja's exports & more"
    shutil.copytree(Path(__file__).parents[2] / "workbook" / "exports", exports)
    step = excel.formula("drive_buttons", "start", "folder", "Book1", "", str(tmp_path))
    taken = {}
    while step[0] != "end":
        taken[step[0]] = step[1]
        if step[0] == "wait":
            assert excel.formula("JIIM_OPTIMAL_Q_1900", [*map(list, EXAMPLE.items())]) == 124
            time.sleep(0.2)
        step = excel.formula("drive_buttons", "next", str(exports) if step[0] == "folder" else "")
    assert step == ["end", "", ""]
    assert [Path(taken["open"])] == list(exports.glob("jiim-report*"))
    assert taken["say"].startswith(f"Saved as {exports}")
    assert taken["wait"].startswith("JIIM: ")


def test_a_tables_cells_are_read_as_a_files(excel):
    excel.run(tables.IN_XLWINGS)
    sent = [value if value != "#N/A" else Error(2042) for value, _ in tables.CELLS.values()]
    blocks = ("1\t0\t3\t1\tdd/mm/yyyy", "1\t1\t1\t1\t0.0%", "3\t1\t1\t1\t00000", "4\t1\t1\t1\t0%")
    table = "jiim tables\n0\tData!B2:C6\t1"
    rows = [sent[at : at + 2] for at in range(0, len(sent), 2)]
    assert excel.formula("JIIM_DESCRIBED_1900", None, table) == SEND_AGAIN
    for sent in ((rows, "\n".join([table, *blocks])), (None, table)):
        assert excel.formula("JIIM_DESCRIBED_1900", *sent) == tables.expected()
