"""The template as a file. tests/addins/libreoffice recalculates it in a real spreadsheet."""

import numpy as np
import openpyxl
import pytest

from jiim_xl import EXAMPLE
from jiim_xl.cli import main
from jiim_xl.model.inputs import INPUTS
from jiim_xl.workbooks.template import build_template
from tests.office import convert, needs_libreoffice
from tests.workbook_checks import cells_under_charts, error_cells, schema_errors, values_in


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    path = tmp_path_factory.mktemp("template") / "template.xlsx"
    assert main(["template", "-o", str(path)]) == 0
    return path


@pytest.fixture(scope="module")
def stored(template):
    return openpyxl.load_workbook(template, data_only=True)


def named(workbook, name):
    ((sheet, address),) = workbook.defined_names[name].destinations
    return workbook[sheet][address]


def test_defined_names_hold_the_worked_example(stored, template):
    for name in INPUTS:
        assert name not in EXAMPLE or named(stored, name).value == EXAMPLE[name]
        assert named(stored, name).offset(column=-1).value == name
    live = openpyxl.load_workbook(template)
    for name, printed in {"shipments": 3, "order_quantity": 124, "lead_time": 6.21}.items():
        assert named(stored, f"optimal_{name}").value == pytest.approx(printed, abs=0.005)
        assert named(live, f"optimal_{name}").value.startswith("=JIIM_OPTIMAL_")
    assert named(stored, "optimal_pvc").value == pytest.approx(28422.7, abs=0.05)
    assert [cell.value for cell in stored["Example"]["A"][1:15]] == list(EXAMPLE)


def test_every_input_cell_is_validated(stored):
    for name in INPUTS:
        cell = named(stored, name)
        assert any(cell.coordinate in rule for rule in cell.parent.data_validations.dataValidation)


def test_our_costs_match_the_papers_beside_them_but_for_two_explained_rows(stored):
    pairs = [(row[5], row[11]) for row in stored["Shipments"].values if row[11:12] != (None,)]
    pairs += [(row[6], row[11]) for row in stored["Sensitivity"].values]
    pairs = [pair for pair in pairs if all(isinstance(cell, int | float) for cell in pair)]
    assert len(pairs) == 24
    assert [theirs for ours, theirs in pairs if abs(ours - theirs) > 0.1] == [44745.3, 33891.8]
    notes = " ".join(str(cell.value) for cell in stored["Sensitivity"]["A"])
    assert "44,745.3" in notes
    assert "33,891.8" in notes


def test_the_stock_curves_average_to_the_papers_stock_levels(stored):
    week, vendor, buyer = np.transpose(list(stored["Stock"].values)[11:])[2:5].astype(float)
    assert week[-1] == pytest.approx(52 * 372 / 1000)
    assert np.trapezoid(vendor, week) / week[-1] == pytest.approx(
        62 * (3 * 2.2 / 3.2 - 1 + 2 / 3.2)
    )
    assert np.trapezoid(buyer, week) / week[-1] == pytest.approx(62 + 2.33 * 7 * 6.210714**0.5)


def test_the_file_is_sound(template):
    assert schema_errors(template) == []
    assert error_cells(template) == {}
    assert cells_under_charts(build_template()) == []


@needs_libreoffice
def test_libreoffice_without_the_add_in_shows_the_stored_values(template, tmp_path):
    shown, expected = values_in(convert(template, "xlsx", tmp_path)), values_in(template)
    assert shown.keys() == expected.keys()
    for address, value in expected.items():
        assert shown[address] == (pytest.approx(value) if type(value) is float else value), address


def test_an_existing_file_is_replaced_only_with_force(tmp_path, capsys):
    target = tmp_path / "mine.xlsx"
    target.write_text("my work")
    assert main(["template", "-o", str(target)]) == 2
    assert "--force" in capsys.readouterr().err
    assert target.read_text() == "my work"
    assert main(["template", "-o", str(target), "--force"]) == 0
    assert [path.name for path in tmp_path.iterdir()] == ["mine.xlsx"]
    assert "Example" in openpyxl.load_workbook(target).sheetnames


def test_the_command_reads_both_the_item_list_and_the_example(template, capsys):
    for options, quantities in (([], ["124", "100", "177"]), (["--sheet", "Example"], ["124"])):
        assert main(["solve", str(template), "--format", "csv", *options]) == 0
        rows = capsys.readouterr().out.splitlines()[1:]
        assert [row.split(",")[2] for row in rows] == quantities  # the reference cases
