"""The built add-in's VBA, run in an interpreter through xlwings' own server code into the solver.

Only the DLL calls are stand-ins. Expected figures are from the paper's Tables 1 and 2.
"""

import re
from dataclasses import replace
from datetime import date, datetime

import pytest
from openpyxl.utils.datetime import MAC_EPOCH, to_excel
from pyopenvba.apps.excel import Application, Workbook
from pyopenvba.interpreter._objects import MemberSpec
from pyopenvba.interpreter._values import MISSING, VBAErrorValue

from jiim_xl import EXAMPLE
from jiim_xl.addins.arguments import CUT, TABLES, _kept, answer, taking
from jiim_xl.addins.excel import xlam
from jiim_xl.addins.excel.settings import Settings
from jiim_xl.addins.excel.xlam import BLOCKED
from jiim_xl.functions import FUNCTIONS
from jiim_xl.reading.grid import DAY_ZERO
from jiim_xl.reading.text.cells import OMITTED
from tests.addins import tables
from tests.addins.examples import each_example
from tests.sample_sheet import COLUMNS, evaluate, sample_range
from tests.vba_excel import NUM, VALUE, loaded
from tests.xlwings_server import PythonError

EXITED = "Python process exited before it was possible to create the interface object."
LABELS = list(EXAMPLE)
ROW = list(EXAMPLE.values())
BLOCK = [list(pair) for pair in EXAMPLE.items()]


@pytest.fixture
def excel(addin, python):
    excel = loaded(addin, python)
    # The interpreter, unlike Excel, reads no range past the last cell in use.
    excel.fill("BZ90", [["far away"]])
    return excel


def not_created(reason):
    """As xlwings' DLL words it, in config.cpp."""
    return f"Could not create Python process.\nError message: {reason}\r\n\nCommand: python.exe"


def changed(**values):
    return list({**EXAMPLE, **values}.values())


def test_the_worked_example(excel):
    inputs = excel.fill("A1", BLOCK)
    assert excel.formula("JIIM_OPTIMAL_Q", inputs) == 124
    assert excel.formula("JIIM_OPTIMAL_Q", inputs, "theta", 0.0003) == 112
    pinned = excel.formula("JIIM_PVC", inputs, "m", 1.0, "Q", 304.0)
    assert pinned == pytest.approx(30450.6, abs=0.05)


def test_labels_then_values(excel):
    excel.fill("A1", [LABELS, ROW])
    assert excel.formula("JIIM_OPTIMAL_M", excel["A1:N1"], excel["A2:N2"]) == 3


def test_a_function_without_arguments(excel):
    assert excel.formula("JIIM_OPTIMAL_Q", excel.formula("JIIM_INPUTS")) == 124


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.name)
def test_every_wrapper_passes_its_arguments_in_order(addin, function):
    excel = loaded(addin, lambda _, module, name, arguments: f"{module}.{name}{arguments}")
    count = len(function.arguments) + 4 * function.takes_pairs
    arguments = tuple(map(float, range(count)))
    given = arguments
    arguments += (TABLES,) * len(taking([function], "table"))
    assert excel.formula(function.name, *given) == f"jiim_udfs.{function.name}_1900{arguments}"


@pytest.mark.parametrize(("function", "epoch"), each_example())
def test_every_example_gives_what_it_gives_in_python(excel, function, epoch):
    excel.sheet.book.from_1904 = epoch == MAC_EPOCH
    for column, cells in COLUMNS.items():
        excel.fill(
            f"{column}1", [[to_excel(c, epoch) if isinstance(c, date) else c] for c in cells]
        )
        for row in (row for row, cell in enumerate(cells, 1) if isinstance(cell, date)):
            excel[f"{column}{row}"].vba_set("NumberFormat", "yyyy-mm-dd")
    call = re.sub(r"\b[A-Z]+\d+:[A-Z]+\d+", r'ActiveSheet.Range("\g<0>")', function.example[1:])
    excel.app.add_module(f"Function Example()\nExample = {call}\nEnd Function")

    def flat(answer):
        return [cell for one in answer for cell in flat(one)] if type(answer) is list else [answer]

    expected = flat(evaluate(function.example, sample_range))
    errors = {"#VALUE!": VALUE, "#NUM!": NUM}
    assert flat(excel.formula("Example")) == [errors.get(cell, cell) for cell in expected]


def test_an_omitted_argument_differs_from_a_blank_cell(excel, python):
    excel.formula("JIIM_PVC", excel.fill("A1", BLOCK), "m", MISSING, "Q", excel["Z9"])
    assert python("received", "JIIM_PVC", excel.server.sent)[1:] == ["m", OMITTED, "Q", None]


def test_failures_are_true_errors_alone_in_a_row_and_in_a_grid(excel):
    block = excel.fill("A1", BLOCK)
    assert excel.formula("JIIM_OPTIMAL_Q", block, "demand", -1.0) == NUM
    assert excel.formula("JIIM_OPTIMAL_Q", block, "demand", "lots") == VALUE
    across = excel.formula("JIIM_OPTIMAL_Q", block, "demand", [1000.0, -1.0, "lots"])
    assert across == [124, NUM, VALUE]
    rows = [LABELS, changed(demand=-1.0), ROW, [None] * len(ROW), changed(demand="lots")]
    assert excel.formula("JIIM_OPTIMAL_Q", excel.fill("D1", rows)) == [[NUM], [124], [""], [VALUE]]


@pytest.mark.parametrize("number", [2007, 2042, 2045])
def test_an_error_in_an_optional_input_is_not_read_as_blank(excel, number):
    blank = excel.fill("A1", [*BLOCK, ["max_order", None]])
    assert excel.formula("JIIM_OPTIMAL_Q", blank) == 124
    broken = [*BLOCK, ["max_order", VBAErrorValue(number)]]
    assert excel.formula("JIIM_OPTIMAL_Q", broken) == VALUE


def test_a_currency_cell_keeps_its_digits(excel):
    price = excel.fill("D1", [[0.123456789]])
    price.vba_set("NumberFormat", "$#,##0.00")
    assert float(price.vba_get("Value")) == 0.1235
    excel.formula("JIIM_PVC", price, "purchase_cost", price)
    assert excel.server.sent == (0.123456789, "purchase_cost", 0.123456789)


def test_whole_columns_end_at_the_last_filled_row(excel):
    excel.fill("A1", [LABELS, ROW, [None] * len(ROW), changed(out_of_control_prob=0.0003)])
    excel["4:4"].vba_set("Hidden", True)
    assert excel.formula("JIIM_OPTIMAL_Q", excel["A:N"]) == [[124], [""], [112]]


def test_whole_columns_still_line_up(excel):
    excel.fill("A1", [[1.0, 4.0], [2.0, 5.0], [3.0, None]])
    excel.formula("JIIM_PVC", excel["A:A"], excel["B2:B1048576"], excel["C:C"])
    assert excel.server.sent == (((1,), (2,), (3,)), ((5,), (None,)), ((None,),) * 3)


def test_whole_rows_end_at_the_last_filled_column(excel):
    excel.fill("A1", [LABELS, ROW])
    assert excel.formula("JIIM_OPTIMAL_Q", excel["1:2"]) == 124
    assert excel.server.sent == ((tuple(LABELS), tuple(ROW)),)


def test_a_range_of_a_stated_size_is_sent_whole(excel):
    excel.fill("A1", [[1.0]])
    excel.formula("JIIM_PVC", excel["A1:B2"])
    assert excel.server.sent == (((1, None), (None, None)),)


def test_a_range_in_two_parts_is_refused(excel):
    excel.fill("A1", [*BLOCK, [None, None], ["pack_size", 50.0]])
    assert excel.formula("JIIM_OPTIMAL_Q", excel["A1:B14,A16:B16"]) == VALUE
    assert "one block" in excel.formula("JIIM_CHECK", excel["A1:B14,A16:B16"])


def test_a_long_text_stays_whole_among_texts_in_an_array_of_strings(excel):
    inputs = [*BLOCK, *([f"remark number {n} of the buyer's", 1.0] for n in range(12))]
    alone = excel.formula("JIIM_CHECK", inputs, "demand", -1.0)
    assert len(alone) > 255
    assert excel.formula("JIIM_CHECK", inputs, "demand", [-1.0, 1000.0])[0] == alone
    assert excel.formula("JIIM_CHECK", inputs, "demand", [[-1.0], [1000.0]])[0] == [alone]
    excel.app.add_module(
        'Function Kind(a, b)\nKind = TypeName(JIIM_CHECK(a, "D", b))\nEnd Function'
    )
    assert excel.formula("Kind", inputs, [[-1.0], [1000.0]]) == "String()"


def test_a_long_text_among_numbers_says_that_it_was_cut(excel):
    table = [["item", *LABELS], ["long name " * 30, *ROW]]
    name = excel.formula("JIIM_SOLVE", table)[1][0]
    assert len(name) <= 255
    assert name.endswith(f"name{CUT}")


def test_a_table_ends_at_its_last_cell_and_its_cells_are_read_as_a_files(tmp_path, monkeypatch):
    monkeypatch.setattr(xlam, "FUNCTIONS", [*FUNCTIONS, tables.described])
    xlam.build(tmp_path / "JIIM.xlam")

    def python(_, module, name, sent):
        given = [[list(row) for row in each] if type(each) is tuple else each for each in sent]
        return answer(tables.described, given, DAY_ZERO[name.endswith("_1904")])

    excel = loaded(tmp_path / "JIIM.xlam", python)
    excel.fill("Z90", [["far away"]])
    errors = {"#N/A": VBAErrorValue(2042)}
    for address, (value, code) in tables.CELLS.items():
        excel.fill(address, [[errors.get(value, value)]]).vba_set("NumberFormat", code)
    assert excel.formula("JIIM_DESCRIBED", excel["B2:H80"]) == tables.expected()

    # Cells are sent once, to any function, until they change or Python has lost them.
    assert excel.formula("JIIM_WHY", "described", excel["B2:H80"]) == tables.expected()
    assert excel.server.sent[1] is None
    _kept.clear()
    assert excel.formula("JIIM_DESCRIBED", excel["B2:H80"]) == tables.expected()
    for member, value, shown in (("Value2", 0.0, "time"), ("NumberFormat", "0%", "Percent")):
        excel["B4"].vba_set(member, value)
        assert excel.formula("JIIM_DESCRIBED", excel["B2:H80"])[2][0].startswith(shown)
    excel["B4"].vba_get("ClearContents")
    excel.sheet.book.from_1904 = True
    assert excel.formula("JIIM_DESCRIBED", excel["B2:H80"]) == tables.expected(in_1904=True)


def test_the_paths_reach_windows_as_they_were_given(tmp_path, python):
    folder = r"C:\Users\Zoë d'Été & 100%\供应"
    settings = replace(Settings.current(), python=rf"{folder}\python.exe", dll_folder=folder)
    xlam.write(tmp_path / "JIIM.xlam", settings)
    excel = loaded(tmp_path / "JIIM.xlam", python)
    excel.formula("JIIM_INPUTS")
    assert excel.app.evaluate("loaded") == rf"{folder}\xlwings64-{settings.xlwings_version}.dll"
    assert excel.app.evaluate("commandGiven") == settings.command
    assert settings.command.startswith(rf'"{folder}\python.exe" ')


@pytest.mark.parametrize(
    ("dll_loads", "failure", "python_exists", "reason"),
    [
        (False, "", True, "Cannot load"),
        (True, EXITED, True, "Python process exited"),
        (True, not_created("The system cannot find the file specified."), False, "cannot find"),
    ],
)
def test_without_python_cells_are_errors_and_check_says_why(
    excel, dll_loads, failure, python_exists, reason
):
    excel.app.run("Behave", dll_loads, failure, python_exists)
    assert excel.formula("JIIM_OPTIMAL_Q", BLOCK) == VALUE
    said = excel.formula("JIIM_CHECK", BLOCK)
    assert reason in said
    assert "Check set-up" in said
    assert "Defender" not in said


@pytest.mark.parametrize("denied", ["Access is denied.", "Zugriff verweigert"])
def test_defenders_refusal_points_to_the_lambdas_in_any_language(excel, denied):
    excel.app.run("Behave", True, not_created(denied))
    assert excel.formula("JIIM_OPTIMAL_Q", BLOCK) == VALUE
    said = excel.formula("JIIM_CHECK", BLOCK)
    assert said.startswith(BLOCKED)
    assert "jiim-xl lambdas" in said
    assert said.rstrip().endswith(denied)
    assert "Check set-up" not in said


def test_a_python_that_does_not_start_is_tried_again_only_after_a_pause(excel):
    excel.app.freeze_clock(datetime(2025, 1, 1, 9, 0))
    excel.app.run("Behave", True, EXITED)
    assert [excel.formula("JIIM_OPTIMAL_Q", BLOCK) for _ in range(3)] == [VALUE] * 3
    assert excel.app.evaluate("starts") == 1
    excel.app.run("Behave", True, "")
    excel.app.freeze_clock(datetime(2025, 1, 1, 9, 1))
    assert excel.formula("JIIM_OPTIMAL_Q", BLOCK) == 124


def test_a_python_that_has_died_is_replaced_at_once(excel):
    """The stand-in fails as the real DLL does in tests/windows/test_desk.py."""
    for _ in range(3):
        assert excel.formula("JIIM_OPTIMAL_Q", BLOCK) == 124
        excel.app.run("Die")
    assert excel.app.evaluate("commandGiven") == Settings.current().command + "  "


def test_a_start_that_timed_out_is_not_waited_for_twice(excel):
    """The DLL gives up with REGDB_E_CLASSNOTREG, 0x80040154, in config.cpp."""
    excel.app.run(
        "Behave", True, f"Could not activate Python COM server, hr = {0x80040154 - 2**32}"
    )
    assert excel.formula("JIIM_OPTIMAL_Q", BLOCK) == VALUE
    assert excel.app.evaluate("starts") == 1


def test_an_exception_in_python_is_an_error_not_text(addin):
    def python(*_):
        raise PythonError("MemoryError")

    excel = loaded(addin, python)
    assert excel.formula("JIIM_PVC", BLOCK) == VALUE
    assert "MemoryError" in excel.formula("JIIM_CHECK", BLOCK)


def test_opening_describes_every_function_and_leaves_the_add_in_hidden(addin, python, monkeypatch):
    hidden, described = [True], {}

    def macro_options(_, macro, description, category, helps):
        assert not hidden[-1]
        described[macro] = description, [] if helps is MISSING else helps.items, category

    names = ("Macro", "Description", "Category", "ArgumentDescriptions")
    options = MemberSpec("MacroOptions", "method", macro_options, parameters=names)
    is_addin = MemberSpec("IsAddin", "property", setter=lambda self, value: hidden.append(value))
    monkeypatch.setitem(Application._vba_members, "macrooptions", options)
    monkeypatch.setitem(Workbook._vba_members, "isaddin", is_addin)

    loaded(addin, python).app.run("ThisWorkbook.DescribeAll")

    assert hidden[-1] is True
    # The same words as the stock add-in gets, so none was too long and had to be cut.
    assert described == {
        f"'JIIM.xlam'!{function.name}": python("registration", function.name)[:3]
        for function in FUNCTIONS
    }
