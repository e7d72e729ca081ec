"""The paper's three tables as printed, each beside our figures, and its charts of them."""

import csv
import math
from collections.abc import Sequence
from dataclasses import replace
from importlib.resources import files

from jiim_xl.data_files import toml_beside
from jiim_xl.model.inputs import EXAMPLE, INPUTS
from jiim_xl.workbooks import input_cells, styles
from jiim_xl.workbooks.blocks import Block, Column, Table
from jiim_xl.workbooks.calls import Calls
from jiim_xl.workbooks.charts import Axis, Curve, draw_curves

_SHEETS = toml_beside(__file__, "content.toml")
_CONTENT, _LEADS = _SHEETS["paper"], _SHEETS["leads"]

_WORDS = _CONTENT["headings"]
# Figures 2 to 5: the table, its rows, and the input along the axis.
_FIGURES = (
    (0, range(5), "shipments", 1),
    (1, range(9), "out_of_control_prob", None),
    (2, range(5), "demand_sd", None),
    (2, range(5, 10), "demand", 400),
)
_CHART_ROWS = 15


def printed_rows() -> list[dict[str, float]]:
    """Tables 1 to 3 as printed. The inputs that a row does not give are the worked example's."""
    text = files(__package__).joinpath("paper_tables.csv").read_text(encoding="utf-8")
    return [
        {name: float(cell) if cell else math.nan for name, cell in row.items()}
        for row in csv.DictReader(text.splitlines())
    ]


def add_paper(calls: Calls) -> None:
    sheet = calls.book.sheet("Paper", portrait=True)
    above = heading = sheet.heading("The paper's tables, beside ours", _LEADS["paper"])
    tables = []
    for number, printed in enumerate(_CONTENT["tables"], start=1):
        rows = [row for row in printed_rows() if row["table"] == number]
        at = above.below(gap=1).put(printed["title"], styles.HEADING)
        above = _add_table(at, rows, printed["varied"], (*printed["results"], "pvc"))
        tables.append(above)
    errata = above.below(2).paragraph(_CONTENT["errata"], styles.NOTE)
    calls.book.names["paper_inputs"] = _add_inputs(calls, errata.below(gap=1))

    area = heading.across_to(tables[0]).beside(gap=1).wide(52)
    for number, (which, drawn, name, step) in enumerate(_FIGURES, start=2):
        table = tables[which]
        x, ours, printed = (
            table[drawn[0], key] | table[drawn[-1], key] for key in (name, "pvc", "printed_pvc")
        )
        area = draw_curves(
            area.below(_CHART_ROWS, gap=int(number == 2)),
            f"Figure {number}. PVC against {INPUTS[name].symbol if which else 'm'}",
            Axis(_WORDS[name], "General", step),
            Axis(_WORDS["pvc"]),
            [
                Curve("Ours", x, ours, styles.JOINT, "line"),
                Curve("The paper's", x, printed, styles.ORANGE, "points"),
            ],
        )


def _add_table(
    title: Block, rows: Sequence[dict[str, float]], varied: Sequence[str], results: Sequence[str]
) -> Table:
    columns = {name: Column(_WORDS[name], 9.5, styles.RESULT.of(name)) for name in varied}
    for name in results:
        columns[f"printed_{name}"] = Column("Paper", 9.5, styles.MUTED.of(name))
        columns[name] = Column("Ours", 9.5, styles.RESULT.of(name))
    columns["difference"] = Column("Difference", 11, styles.KEY_RESULT.of("pvc"))
    table = Table(title.below(gap=1), columns, range(len(rows)))
    groups = replace(table.header, top=table.top - 1).paint(styles.HEADER)
    groups.last.put("PVC")
    for name in results:
        pair = replace(table.head(f"printed_{name}"), top=groups.top, width=2)
        pair.put(_WORDS[name], replace(styles.HEADER, parted=True, wrap=False)).merge()
    for row, figures in enumerate(rows):
        figures["production_lot"] = figures["shipments"] * figures["order_quantity"]
        pairs = "".join(
            f',"{name.replace("shipments", "m")}",{table[row, name].put(figures[name]):$A1}'
            for name in varied
        )
        for name in results:
            table[row, f"printed_{name}"].put(figures[name])
            table[row, name].formula(f'=JIIM_RESULT(paper_inputs,"{name}"{pairs})')
        difference = f"{table[row, 'pvc']:A1}-{table[row, 'printed_pvc']:A1}"
        table[row, "difference"].formula(f"=ROUND({difference},1)")
    return table


def _add_inputs(calls: Calls, at: Block) -> Block:
    values = EXAMPLE | {"pack_size": 1.0}
    columns = {"label": Column("The paper's inputs", 25, styles.LABEL), "value": Column("Value", 9)}
    table = Table(at, columns, values)
    typed = calls.book.names[calls.inputs].columns[-1]
    same = [f"COUNTA({typed})={len(values)}"]
    for name, value in values.items():
        input_cells.put_label(table[name, "label"], name)
        same.append(f"{name}={table[name, 'value'].put(value, styles.RESULT.of(name)):A1}")
    for name in ("interest_rate", "pack_size"):
        note = "The paper does not state this. It is the value that gives its tables."
        table.row(name).beside().put(note, replace(styles.REMARK, ruled=False))
    label, answer = table.below(gap=1)
    label.put("Example still matches", styles.KEY_LABEL)
    answer.formula(f"=AND({','.join(same)})", styles.KEY_RESULT)
    calls.book.names["inputs_are_the_papers"] = answer
    return table.body
