"""The model as named LAMBDAs, in a workbook of one sheet that carries them to any other.

The sheet shows each function at work. It defines no name for a cell, since every name would travel
with it.
"""

from dataclasses import replace
from pathlib import Path

from jiim_xl._version import __version__
from jiim_xl.data_files import toml_beside
from jiim_xl.model.inputs import EXAMPLE, ITEM
from jiim_xl.model.results import TEXT_RESULTS
from jiim_xl.workbooks import input_cells, styles
from jiim_xl.workbooks.blocks import Block, Column, Table
from jiim_xl.workbooks.book import Book, add_child, editing
from jiim_xl.workbooks.formulas import FORMULA_INPUTS, calculate
from jiim_xl.workbooks.lambdas.functions import FUNCTIONS, LAMBDAS, SOLVED
from jiim_xl.workbooks.lambdas.language import stored
from jiim_xl.writing import replacing

_CONTENT = toml_beside(__file__, "content.toml")["page"]

_HELP_COLUMNS = 8
_FORMULA_COLUMNS = 3
_WIDTH = 15
_FORMULA = replace(styles.PLAIN, colour=styles.NAVY, bold=True, align="left")
_ANSWER = replace(styles.PLAIN, bold=True, align="left")
_HELP = replace(styles.SMALL_PRINT, indent=0)

_PARTS = _CONTENT["parts"]


def write_lambdas(path: Path, *, force: bool = False) -> None:
    book = Book("jiim-xl LAMBDAs", live=True)
    spills = _add_page(book)
    calculate(book, "jiim-lambdas.xlsx", {each.name: each.formula for each in LAMBDAS}, spills)
    spills[0].sheet.spills += spills
    with replacing(path, force=force) as temporary:
        book.save(temporary, force=True)
        with editing(temporary) as part:
            (names,) = part("xl/workbook.xml").iter("{*}definedNames")
            for each in sorted(LAMBDAS):
                name = add_child(names, "definedName", name=each.name, comment=each.comment)
                name.text = stored(each.formula)


def _add_page(book: Book) -> list[Block]:
    """Add the JIIM sheet, and return the cells that each formula fills."""
    sheet = book.sheet("JIIM")
    inputs = _add_inputs(sheet.origin)
    block = input_cells.labelled_values(inputs).cells
    title = inputs.beside(_HELP_COLUMNS, 1, gap=1).put(
        "The joint inventory model, as named LAMBDAs", styles.HEADING
    )
    title.wide(*[_WIDTH] * _HELP_COLUMNS)
    how_to = title.below(4).paragraph(_CONTENT["how_to"].format(version=__version__), styles.NOTE)
    functions, spills = _add_functions(how_to.below(), block)
    solved = _add_solved(inputs.below(gap=1), block)
    optional = _add_optional(functions.below(gap=1))
    return [*spills, solved, *_add_parts((solved | optional).below(gap=1))]


def _add_inputs(at: Block) -> Table:
    columns = {
        "label": Column("Input", 22, styles.LABEL),
        "value": Column("Value", _WIDTH, styles.INPUT),
        "unit": Column("Unit", 17, styles.SMALL_PRINT),
    }
    table = Table(at, columns, EXAMPLE)
    for name, value in EXAMPLE.items():
        table.row(name).fill([name, value, FORMULA_INPUTS[name].unit.value])
        input_cells.validate(table[name, "value"].paint(styles.INPUT.of(name)), name)
    return table


def _add_functions(at: Block, block: str) -> tuple[Block, list[Block]]:
    """Two rows for each: a formula beside its answer, which may be a long text, and the help."""
    last = _header(at, {0: "Formula", _FORMULA_COLUMNS: "Gives"})
    answers = []
    for function in FUNCTIONS:
        row = last.below()
        more, result = _CONTENT["examples"].get(function.name, ("", ""))
        formula = f"={function.name}({block}{more})"
        row.put(formula, _FORMULA)
        answer = row.columns[_FORMULA_COLUMNS]
        if result:
            answers.append(answer.formula(formula, _ANSWER.of(result)))
        else:
            answer.put("The table under the inputs", styles.PLAIN)
        last = row.below().paint(_HELP).paragraph(function.comment, _HELP)
    return at | last, answers


def _add_solved(at: Block, block: str) -> Block:
    formula = f"=JIIM.SOLVE({block})"
    area = at.put(formula, _FORMULA).below(len(SOLVED), 2)
    for name, (label, value) in zip(SOLVED, area.rows, strict=True):
        label.formula(formula, styles.LABEL)
        value.formula(formula, styles.LABEL if name in TEXT_RESULTS else styles.RESULT.of(name))
    return area


def _add_optional(at: Block) -> Block:
    row = _header(at, {0: "Optional input", 2: "Unit", _FORMULA_COLUMNS: "Meaning"})
    for name, spec in FORMULA_INPUTS.items():
        if name not in EXAMPLE:
            row = row.below().paint(_HELP)
            label, spare, unit, meaning, *_ = row
            (label | spare).put(name, styles.LABEL).merge()
            unit.put(spec.unit.value)
            meaning.across_to(row.last).put(spec.meaning).merge()
    return at | row


def _add_parts(at: Block) -> list[Block]:
    """A table of items, answered by a formula in each row and by one for them all."""
    columns = {
        name: Column(name, _WIDTH, styles.TEXT_INPUT if name == ITEM else styles.INPUT.of(name))
        for name in _PARTS
    }
    columns["order"] = Column("Order quantity", _WIDTH, styles.KEY_RESULT)
    columns["point"] = Column("Reorder point", _WIDTH, styles.KEY_RESULT.of("reorder_point"))
    heading = at.put("A table of items, for a buyer acting alone", styles.HEADING)
    table = Table(heading.below(), columns, _PARTS[ITEM])
    for name, values in _PARTS.items():
        table.column(name).fill(values)
        if name != ITEM:
            input_cells.validate(table.column(name), name)
    labels, *rows = table.across_to(table.head(list(_PARTS)[-1])).rows

    orders = [
        cell.formula(f'=JIIM.OPTIMAL_Q({labels:$A$1},{row:A1},"buyer_only",1)')
        for cell, row in zip(table.column("order"), rows, strict=True)
    ]
    whole = f'=JIIM.RESULT({labels | rows[-1]:A1},"reorder_point","buyer_only",1)'
    for cell in table.column("point"):
        cell.formula(whole)
    note = (
        f"Order quantity is {orders[0].entry.formula}, filled down. "
        f"Reorder point is one formula that spills: {whole}."
    )
    table.below().paragraph(note, styles.NOTE)
    return [*orders, table.column("point")]


def _header(row: Block, headings: dict[int, str]) -> Block:
    """A header whose `headings` each stand so many columns in, and run on over those after."""
    row.paint(styles.LABEL_HEADER)
    starts = [row.columns[offset] for offset in headings]
    for start, following, text in zip(
        starts, [*starts[1:], row.beside()], headings.values(), strict=True
    ):
        replace(start, width=following.left - start.left).put(text).merge()
    return row
