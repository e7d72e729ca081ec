"""The template in real Calc, whatever sheets and formulas it has."""

import pytest
from openpyxl import load_workbook
from openpyxl.worksheet.formula import ArrayFormula

from jiim_xl import EXAMPLE, solve
from jiim_xl.functions.formulas import evaluate
from jiim_xl.reading.blocks import as_grid
from jiim_xl.workbooks.template import write_template
from tests.addins.libreoffice.calc import close, needs_calc, running_calc
from tests.office import convert

pytestmark = needs_calc


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    path = tmp_path_factory.mktemp("template") / "template.xlsx"
    write_template(path)
    return path


def formulas(path):
    """The sheet, the cells filled and the text of every formula."""
    found = [
        (sheet.title, cell.value.ref, cell.value.text)
        if isinstance(cell.value, ArrayFormula)
        else (sheet.title, cell.coordinate, cell.value)
        for sheet in load_workbook(path)
        for row in sheet.iter_rows()
        for cell in row
        if cell.data_type == "f"
    ]
    assert any(text.startswith("=JIIM_") for _, _, text in found)
    return found


def stored_values(path, places):
    book = load_workbook(path, data_only=True)
    return {
        (sheet, cell.coordinate): "" if cell.value is None else cell.value
        for sheet, cells, _ in places
        for row in book[sheet][cells if ":" in cells else f"{cells}:{cells}"]
        for cell in row
    }


def assert_same_values(found, template):
    places = formulas(template)
    expected = stored_values(template, places)
    assert stored_values(found, places) == dict(
        zip(expected, close(expected.values()), strict=True)
    )


def spread(answer, height, width):
    """How an array formula fills its cells: one row or column repeats, and the rest is #N/A."""
    rows = [row * width if len(row) == 1 else row + ["#N/A"] * width for row in as_grid(answer)]
    rows = rows * height if len(rows) == 1 else rows + [["#N/A"] * width] * height
    return [row[:width] for row in rows[:height]]


def differences_from_the_solver(calc, places):
    """The JIIM_ formulas that do not show the solver's answer for what their arguments hold."""
    for sheet, cells, text in places:

        def look_up(reference, sheet=sheet):
            return [[None if v == "" else v for v in row] for row in calc.read(reference, sheet)]

        if text.startswith("=JIIM_"):
            shown = calc.read(cells, sheet)
            if shown != spread(evaluate(text, look_up), len(shown), len(shown[0])):
                yield f"{sheet}!{cells}"


def test_convert_to_calculates_every_formula_and_keeps_its_name(installed, template, tmp_path):
    without_values = tmp_path / "template.xlsx"
    load_workbook(template).save(without_values)
    converted = installed.convert(without_values, tmp_path / "converted")
    assert_same_values(converted, template)

    def calls(path):
        return {place for place in formulas(path) if place[2].startswith("=JIIM_")}

    assert calls(converted) == calls(template)


def test_without_the_add_in_the_stored_values_show(template, tmp_path):
    assert_same_values(convert(template, "xlsx", tmp_path), template)


def test_every_formula_follows_the_inputs(installed, template):
    places = formulas(template)
    inputs = dict(EXAMPLE)
    with running_calc(installed) as calc:
        calc.open(template)
        for changes in (
            {"demand": 1800, "out_of_control_prob": 0.0004, "pack_size": 25},
            {"production_rate": 900},  # below demand, so there is no answer
            {"production_rate": 5000, "interest_rate": 0},
        ):
            for name, value in changes.items():
                calc.enter(name, value)
            inputs |= changes
            policy = solve(**inputs, on_error="mark")
            expected = policy.order_quantity if policy.status == "ok" else "#NUM!"
            assert calc.value("optimal_order_quantity") == expected
            assert list(differences_from_the_solver(calc, places)) == []
