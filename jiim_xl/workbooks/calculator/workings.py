"""The calculator's hidden sheets: its searches, its named values and its checks."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from jiim_xl.data_files import toml_beside
from jiim_xl.model.results import OK
from jiim_xl.workbooks import styles
from jiim_xl.workbooks.blocks import Block, Column, Table, labelled
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.formulas import named_values, policy_cost
from jiim_xl.workbooks.formulas.conditions import (
    BOUND_CHECKS,
    CAUTION_CHECKS,
    INPUT_CHECKS,
    Check,
    search_checks,
)
from jiim_xl.workbooks.formulas.named_values import Term
from jiim_xl.workbooks.formulas.policy_cost import QUANTITY, STEPS, Figure

_LEADS = toml_beside(__file__, "content.toml")["leads"]

ROWS = 100
"""How many values of m are tried."""

_WIDTH = 14


def _count(key: str, heading: str, formula: str = "") -> Figure:
    """A column with no formula holds a constant."""
    return Figure(key, heading, formula, "0")


_STEP_COLUMNS = (
    _count("m", "Shipments (m)", "first_shipments+{row}-1"),
    _count("row", "Row of Workings"),
    _count("step", "Step"),
    *policy_cost.STEP,
)
_PACK_COLUMNS = (
    _count("m", "Shipments (m)", "{last[m]}"),
    _count("up", "Packs added"),
    *policy_cost.PACK,
)
_WORKINGS_COLUMNS = (
    _count("m", "Shipments (m)", "{last[m]}"),
    *(
        Figure(f"Q{step}", f"Q at step {step + 1}", f"{{steps[{step}][Q]}}", QUANTITY)
        for step in range(STEPS)
    ),
    *policy_cost.CHOICE,
    Figure(
        "allowed",
        "Cost, if m is allowed",
        'IF(AND({m}>=fewest_shipments,{m}<=most_shipments),{cost},"not allowed")',
    ),
)
_BATCH_COLUMNS = (
    _count("stride", "Stride"),
    _count("fewer", "Shipments fewer"),
    _count("m", "Shipments (m)", "{before}+{stride}-{fewer}"),
    *policy_cost.BATCH,
    policy_cost.STRIDE,
)


class FigureTable(NamedTuple):
    """A sheet that has one formula down each column."""

    table: Table
    columns: Sequence[Figure]

    def cells(self, position: int, *, from_afar: bool = False) -> dict[str, str]:
        """The addresses of one row's figures. The first row is at position 0."""
        prefix = f"{self.table.sheet.title}!" if from_afar else ""
        row = self.table.header.below(gap=position)
        return {
            figure.key: f"{prefix}{cell:A1}" for figure, cell in zip(self.columns, row, strict=True)
        }

    def fill(self, position: int, constants: Mapping[str, int | None], **others: object) -> None:
        """Write one row. `others` are what its formulas refer to outside the row."""
        cells = self.cells(position)
        for figure, cell in zip(self.columns, self.table.row(position), strict=True):
            if figure.key in constants:
                cell.put(constants[figure.key])
            else:
                cell.formula("=" + figure.formula.format(**cells, **others))


def add_search(book: Book) -> Table:
    """Add the three sheets. Returns the table of Workings."""
    workings = add_table(book, "Workings", _LEADS["workings"], _WORKINGS_COLUMNS, ROWS)
    stepping = add_table(book, "Steps", _LEADS["steps"], _STEP_COLUMNS, STEPS * ROWS)
    packs = add_table(book, "Packs", _LEADS["packs"], _PACK_COLUMNS, 2 * ROWS)
    for offset in range(ROWS):
        own_steps = range(STEPS * offset, STEPS * (offset + 1))
        for step, at in enumerate(own_steps, start=1):
            stepping.fill(at, {"row": offset + 1, "step": step}, before=stepping.cells(at - 1))
        tried = [stepping.cells(at, from_afar=True) for at in own_steps]
        for up in (0, 1):
            packs.fill(2 * offset + up, {"up": up}, last=tried[-1])
        smaller, larger = (packs.cells(2 * offset + up, from_afar=True) for up in (0, 1))
        workings.fill(offset, {}, steps=tried, last=tried[-1], smaller=smaller, larger=larger)

    for table, _ in (workings, stepping, packs):
        table.sheet.highlight(table.body, f"{table[0, 'm']:$A1}=optimal_shipments")
    return workings.table


def add_batching(book: Book) -> Block:
    """Add the search for today's m. Returns the cell that holds it."""
    batches = add_table(
        book, "Batching", _LEADS["batching"], _BATCH_COLUMNS, 2 * len(policy_cost.STRIDES)
    )
    kept = "fewest_shipments"
    for pair, stride in enumerate(policy_cost.STRIDES):
        shorter, longer = batches.cells(2 * pair), batches.cells(2 * pair + 1)
        batches.fill(2 * pair, {"stride": stride, "fewer": 1, "kept": None}, before=kept)
        batches.fill(
            2 * pair + 1,
            {"stride": stride, "fewer": 0},
            before=kept,
            shorter=shorter["vendor_annual_cost"],
            longer=longer["vendor_annual_cost"],
        )
        kept = longer["kept"]
    return batches.table.last


def add_table(
    book: Book, title: str, lead: str, figures: Sequence[Figure], rows: int
) -> FigureTable:
    sheet = book.sheet(title, tall=True)
    columns = {
        figure.key: Column(figure.heading, _WIDTH, styles.RESULT.formatted(figure.number_format))
        for figure in figures
    }
    table = Table(sheet.heading(title, lead).below(gap=1), columns, range(rows)).freeze()
    return FigureTable(table, figures)


_ROWS_BEFORE_BEST = Term(
    "rows_before_best", 4, "How many rows of the table of shipments come before the best"
)
_FIRST_SHIPMENTS = Term(
    "first_shipments", "MAX(fewest_shipments-rows_before_best,1)", "m in the first row of Workings"
)

# A check that cannot be computed fails, and a caution that cannot be computed does not apply.
_PASSES = f'=IF(IFERROR({{}},FALSE),"{OK}","FAILS")'
_APPLIES = '=IF(IFERROR({},FALSE),"APPLIES","no")'


def add_terms(book: Book, workings: Table, batched: Block) -> None:
    sheet = book.sheet("Terms", tall=True)
    above = sheet.heading("Terms", _LEADS["terms"])
    sections = {
        "From the inputs": named_values.AS_GIVEN,
        "Costs": named_values.COSTS,
        "Limits": (*named_values.LIMITS, _FIRST_SHIPMENTS),
        "From the searches": _found(workings, batched),
        "Past the last row": named_values.PAST,
        "Constants": (*named_values.CONSTANTS, _ROWS_BEFORE_BEST),
    }
    columns = {"value": Column("Value", 16), "meaning": Column("Meaning", 84, styles.REMARK)}
    for section, named in sections.items():
        names = {term.name: term.name for term in named}
        above = table = labelled(above.below(gap=1), section, 23, names, columns)
        for name, content, meaning in named:
            table[name, "meaning"].put(meaning)
            cell = book.names[name] = table[name, "value"]
            if isinstance(content, str):
                cell.formula(f"={content}")
            else:
                cell.put(content)


def _found(workings: Table, batched: Block) -> list[Term]:
    shipments, allowed, settled = map(workings.column, ("m", "allowed", "settled"))
    formulas = {
        "least_cost": f"MIN({allowed})",
        "cheapest_shipments": f"INDEX({shipments},cheapest_row)",
        "cheapest_order": f"INDEX({workings.column('Q')},cheapest_row)",
        "cheapest_lead": f"INDEX({workings.column('L')},cheapest_row)",
        "last_shipments": f"MAX({shipments})",
        "unsettled_rows": f'ROWS({settled})-COUNTIF({settled},"yes")',
    }
    return [
        Term("cheapest_row", f"MATCH(least_cost,{allowed},0)", "Which row of Workings is cheapest"),
        *(Term(name, formulas[name], meaning) for name, meaning in named_values.FOUND.items()),
        Term("batched_shipments", str(batched), "The m that suits the vendor for today's order"),
    ]


def add_checks(book: Book) -> None:
    """Defines the names status, cautions and today_shown."""
    sheet = book.sheet("Checks", tall=True)
    heading = sheet.heading("Checks", _LEADS["checks"])
    summary = heading.below(3, 2, gap=1)
    inputs = _add_section(summary, "Inputs", INPUT_CHECKS, _PASSES)
    search = _add_section(inputs, "Search", (*BOUND_CHECKS, *search_checks(ROWS)), _PASSES)
    cautions = _add_section(search, "Cautions", CAUTION_CHECKS, _APPLIES)
    verdict = f"{inputs.body.first:$A1}"
    raised = f'OR({verdict}="FAILS",{verdict}="APPLIES")'
    sheet.highlight(inputs.body | cautions, raised, warning=True)

    results, messages = (inputs.body | search).columns
    applying = [f'IF({a:A1}="APPLIES",{text:A1}&" ","")' for a, text in cautions.body.rows]
    if "doubts" in book.names:
        applying.insert(0, 'SUBSTITUTE(doubts,CHAR(10)," ")&" "')
    formulas = {
        "status": f'=IF(COUNTIF({results:A1},"FAILS")=0,"{OK}",'
        f'INDEX({messages:A1},MATCH("FAILS",{results:A1},0)))',
        "cautions": f"=TRIM({'&'.join(applying)})",
        "today_shown": f'=AND(COUNTIF({inputs.column("verdict"):A1},"FAILS")=0,policy_given)',
    }
    for (label, value), (name, formula) in zip(summary.rows, formulas.items(), strict=True):
        label.put(name, styles.KEY_LABEL)
        book.names[name] = value.formula(formula, styles.KEY_LABEL)


def _add_section(above: Block, title: str, checks: Sequence[Check], formula: str) -> Table:
    columns = {
        "verdict": Column(title, 14, styles.LABEL),
        "message": Column("What it says when it is raised", 140, styles.REMARK),
    }
    table = Table(above.below(gap=1), columns, range(len(checks)))
    for row, check in enumerate(checks):
        table[row, "verdict"].formula(formula.format(check.condition))
        table[row, "message"].put(check.message)
    return table
