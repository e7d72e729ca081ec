"""The planner: sheets to paste a company's tables into, and live formulas that plan from them."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from importlib.resources import files
from pathlib import Path

from openpyxl.worksheet.datavalidation import DataValidation

from jiim_xl.company.sources import PLANNER_FIGURES, PLANNER_SHEETS
from jiim_xl.data_files import toml_beside
from jiim_xl.planning.curve import TARGETS
from jiim_xl.planning.orders import OLD_DAYS
from jiim_xl.planning.plan import HEADINGS
from jiim_xl.reading.text.cells import Cell
from jiim_xl.storage.hidden_values import PLANNER_RANGE
from jiim_xl.workbooks import input_cells, styles
from jiim_xl.workbooks.blocks import Block, Column, Table
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.calculation import Calculation, calculate
from jiim_xl.workbooks.charts import Axis, Curve, draw_curves

Tables = Mapping[str, Sequence[Sequence[Cell]]]

ROOM = 3000
"""The rows of a list in Calc and in older Excel, where a formula cannot grow."""
_MOST_ROWS = 200_000
_QUESTIONS, _ROOM_TO_ASK, _CHART_ROWS, _WIDTH = 3, 750, 16, 19
_CONTENT = toml_beside(__file__, "planner.toml")
_TEXTS, _FOR_ALL, _TOTALS, _PLAN = (_CONTENT[n] for n in ("texts", "for_all", "totals", "plan"))
_NOTHING, _SAMPLE = _TEXTS["no_doubt"], _TEXTS["sample"]
_LOWEST_CHARTED = 0.75  # a little under the curve's first target
_CELLS_OF = "cells_of_"
_TYPED_IN = ("Adjustments", "Columns")
_SETTINGS = (*_FOR_ALL, "line_fill_rate", "stock_budget", "by_location")

_TEXT, _FIGURE = styles.Style(align="left", indent=1), styles.Style(align="right")
_COUNT, _RATE = _FIGURE.formatted(styles.COUNT), _FIGURE.formatted(styles.PERCENT)
_EXACT = dict.fromkeys(("quantity", "packs"), _FIGURE.formatted(styles.QUANTITY))
_EXACT["unit_price"] = _FIGURE.of("unit_price")
_LARGE = styles.Style(styles.NAVY, 18, bold=True, fill=styles.PALE, align="center", parted=True)


def sample_tables() -> Tables:
    """The invented pump maker's, by sheet."""
    tables = json.loads(files(__package__).joinpath("planner_sample.json").read_text("utf-8"))
    for header, *rows in tables.values():
        for row, at in ((r, at) for at, n in enumerate(header) if "Date" in str(n) for r in rows):
            row[at] = row[at] and date.fromisoformat(row[at])
    return dict(tables)


def write_planner(path: Path, *, force: bool = False) -> None:
    build_planner(sample_tables()).save(path, force=force)


def build_planner(tables: Tables) -> Book:
    book = Book("jiim-xl planner", live=True)
    overview = book.sheet("Overview").heading("Planner", _TEXTS["lead"])
    book.names[PLANNER_RANGE] = overview.first
    outputs = {name: book.sheet(name, tall=True) for name in ("Orders", "Plan", "Curve", "Reading")}
    totals = overview.first.below(2, len(_TOTALS), gap=2).wide(*[_WIDTH] * len(_TOTALS))
    questions = totals.below(gap=1).put("Needs an answer", styles.HEADING).below(2)
    settings = _add_settings(book, questions.below(gap=1).first)
    names = ",".join(_add_table(book, t, tables.get(t, [[None]])) for t in PLANNER_SHEETS)
    handle = book.add_workings("Tables", ["all"], [0]).body
    book.names[given := "all_tables"] = handle.formula(
        f'=JIIM_TABLES({names},"Overview",{PLANNER_FIGURES})'
    )

    found = _spill_workings(book, f"=JIIM_TOTALS({given})")
    for (label, figure), (name, words) in zip(totals.columns, _TOTALS.items(), strict=True):
        label.put(words, replace(_LARGE, colour=styles.GREY, size=10, bold=False))
        look = _LARGE.formatted(styles.PERCENT if name.endswith("rate") else styles.COUNT)
        figure.formula(f"={found[name].last}", look)
    totals.sheet.make_room(totals.bottom, 1, _LARGE)

    wanted = book.add_workings("Results on Plan", ["name"], _PLAN).body
    wanted.fill(HEADINGS[name] for name in _PLAN)
    lists = {
        "Orders": (f"=JIIM_ORDERS({given})", found["order_lines"].last),
        "Plan": (f"=JIIM_PLAN_ALL({wanted},{given})", found["items"].last),
        "Reading": (f"=JIIM_READING({given})", found["reading_lines"].last),
    }
    spilled = {name: _add_list(book, outputs[name].origin, *each) for name, each in lists.items()}
    _add_curve(book, outputs["Curve"].origin, f"=JIIM_CURVE({given})")
    _add_questions(book, questions, spilled, tables)
    _add_outlook(book, settings, spilled["Plan"], given)
    calculate(book)
    # A reference would follow cells that are cut, and break if all rows are deleted. INDIRECT also
    # makes every edit reach a formula, without which Calc leaves the totals as they were opened.
    texts = {f"{_CELLS_OF}{title}": f"{title}!1:1048576" for title in PLANNER_SHEETS}
    for sheet in book.sheets.values():
        for cell in (Block(sheet, *at) for at, entry in sheet.entries.items() if entry.formula):
            formula = str(cell.entry.formula)
            for name, text in (texts | {given: given}).items():
                formula = formula.replace(name, f'INDIRECT("{text}")')
            cell.known(cell.value, formula)
    book.names = {name: cells for name, cells in book.names.items() if name not in texts}
    return book


def _add_table(book: Book, title: str, rows: Sequence[Sequence[Cell]]) -> str:
    """The sheet, and its two arguments: its title and its cells."""
    sheet, name = book.sheet(title, tall=True), _CELLS_OF + title
    sheet.worksheet.sheet_properties.tabColor = styles.BLUE if title in _TYPED_IN else styles.ORANGE
    sheet.worksheet.sheet_view.showGridLines, sheet.worksheet.freeze_panes = True, "A2"
    book.names[name] = area = Block(sheet, 1, 1, len(rows), len(rows[0]))
    for cells, values in zip(area.columns, zip(*rows, strict=True), strict=True):
        is_dated = any(isinstance(value, date) for value in values)
        cells.fill(values, styles.PLAIN.formatted("yyyy-mm-dd") if is_dated else styles.PLAIN)
        if values[0]:
            cells.wide(max(len(str(each)) for each in values) + 3).first.paint(styles.LABEL_HEADER)
    return f'"{title}",{name}'


def _add_settings(book: Book, at: Block) -> Block:
    columns = {"label": Column("For all items", _WIDTH, styles.LABEL)}
    table = Table(at, columns | {"value": Column("", _WIDTH, styles.INPUT)}, [*_SETTINGS, "today"])
    for name in (*_SETTINGS, "today"):
        input_cells.put_label(table[name, "label"], name)
    for name in _SETTINGS:
        book.names[name] = table[name, "value"].put(_FOR_ALL.get(name), styles.INPUT.of(name))
        input_cells.validate(book.names[name], name)
    table["today", "value"].paint(styles.INPUT.formatted("yyyy-mm-dd"))
    table.below(6).paragraph(_TEXTS["settings"], replace(styles.NOTE, at_top=True))
    book.names[PLANNER_FIGURES] = table.body
    return table.body


def _spill(book: Book, at: Block, formula: str, room: int = 0) -> Block:
    """The formula and its present answer, from `at`, in at least `room` rows."""
    rows = Calculation(book).answer(formula, at.sheet)
    area = replace(at.first, height=len(rows), width=len(rows[0]))
    for cell, value in zip(area, (value for row in rows for value in row), strict=True):
        cell.known(value, formula)
    at.sheet.spills.append(area := replace(area, height=max(room, area.height)))
    return area


def _spill_workings(book: Book, formula: str) -> dict[str, Block]:
    """Each column under its header, for a formula whose size never changes."""
    header, *rows = Calculation(book).answer(formula, book.sheets["Overview"])
    table = book.add_workings(formula[1 : formula.index("(")], header, range(len(rows)))
    _spill(book, table, formula)
    return {name: table.column(name) for name in header}


def _head(cell: Block, style: styles.Style) -> None:
    """Show a spilled name in words. Only its format can, as the formula fills the cell."""
    name = str(cell.value)
    cell.paint(style.formatted(f';;;"{styles.heading_of(name)}"') if name.islower() else style)


def _add_list(book: Book, at: Block, formula: str, count: Block) -> Block:
    """A spilled list, under a line that says if it has more rows than there is room for."""
    area = _spill(book, at.below(), formula, ROOM + 1)
    headers, widths = [str(header) for header in area.rows[0].values], _CONTENT["text_widths"]
    names = [{HEADINGS[name]: name for name in _PLAN}.get(each, each) for each in headers]
    for name, column in zip(names, area.columns, strict=True):
        width, style = (widths[name], _TEXT) if name in widths else (11, _EXACT.get(name, _COUNT))
        style.apply(at.sheet.worksheet.column_dimensions[column.wide(width).letter])
        for cell in column:
            if cell.entry.value is not None:
                cell.paint(style)
        _head(column.first, replace(styles.HEADER, align=style.align, indent=style.indent))
    at.sheet.make_room(area.top, 2, styles.HEADER)
    at.sheet.hide(area.rows[1] | area.last, f"ISNA({area.rows[1].first:A1})")
    at.sheet.worksheet.freeze_panes = area.rows[1].first.cells
    # Spare rows hold errors, so only texts are counted.
    title, key = at.sheet.title, area.columns[names.index("item" if "item" in names else "kind")]
    shown = f"(SUMPRODUCT(--ISTEXT({replace(key, height=_MOST_ROWS):$A$1}))-1)"
    cut = f'"{title} shows only "&{shown}&" of "&{count}&" rows. Press Write report for all."'
    at.known(title, f'=IF(N({count})>MAX({shown},0),{cut},"{title}")').paint(styles.TITLE)
    at.sheet.make_room(at.top, 1, styles.TITLE)
    return area


def _add_questions(book: Book, area: Block, lists: Mapping[str, Block], sample: Tables) -> None:
    def is_asked(kind: Block) -> str:
        return f'OR({kind}="problem",{kind}="question",{kind}="caution")'

    said = []
    for kind, table, column, _, note in lists["Reading"].rows[1 : 1 + _QUESTIONS]:
        where = f'IF({table}="","",{table}&IF({column}="",": ",", "&{column}&": "))'
        said.append(f'IFERROR(IF({is_asked(kind)},{where}&{note}&CHAR(10),""),"")')
    more = is_asked(lists["Reading"].rows[1 + _QUESTIONS].first)
    said.append(f'IFERROR(IF({more},"The Reading sheet has more.",""),"")')

    def is_sample(title: str, row: int) -> str:
        cells = enumerate(sample[title][row - 1][:3], 1)
        name = _CELLS_OF + title
        same = [f'INDEX({name},{row},{at})="{cell}"' for at, cell in cells if isinstance(cell, str)]
        return f"AND({','.join(same)})"

    left = "&".join(
        f'IF({is_sample(title, len(rows))},"{title} still has the sample\'s last row. ","")'
        for title, rows in sample.items()
        if len(rows) > 1
    )
    costs = ",".join(f"{name}={_FOR_ALL[name]}" for name in ("order_cost", "holding_rate"))
    left += f'&IF(AND({costs}),"The order cost and holding rate are still the sample\'s. ","")'
    day = lists["Plan"].rows[1].last
    old = f'"The plan is for "&{day}&", over two weeks ago: export again before you order."'
    left += f'&IFERROR(IF(TODAY()-DATEVALUE({day})>{OLD_DAYS},{old},""),"")'
    cut = "&".join(
        f'IF({top}<>"{top.sheet.title}",{top}&" ","")'
        for top in (Block(each.sheet, 1, 1) for each in lists.values())
    )
    questions, state = area.rows
    text = book.add_workings("Questions", ["text"], [0]).body
    text.formula("=" + "&".join(said))
    no_answer = _TEXTS["no_answer"]
    shown = f'IFERROR(IF({lists["Reading"].first}&{text}="kind","{_NOTHING}",{text}),"{no_answer}")'
    questions.formula(f"={shown}", replace(styles.CALLOUT, size=10)).merge(_ROOM_TO_ASK)
    sample_or_left = f'IF({is_sample("Items", 2)},"{_SAMPLE}",{left})'
    state.formula(f"={cut}&{sample_or_left}", styles.NOTE).merge()
    area.sheet.highlight(questions, f'{questions.first:$A$1}<>"{_NOTHING}"', warning=True)
    area.sheet.highlight(
        state, f'AND({state.first:$A$1}<>"",{state.first:$A$1}<>"{_SAMPLE}")', warning=True
    )


def _add_outlook(book: Book, settings: Block, plan: Block, given: str) -> None:
    label, chosen, *rest = replace(settings.beside(6, 1), top=settings.top - 1)
    label.put("Chart the item:", replace(styles.KEY_LABEL, align="right"))
    book.names["chosen_item"] = chosen.paint(styles.TEXT_INPUT)
    codes = plan.rows[1].first.down_to(plan)
    picker = DataValidation("list", formula1=str(codes), allow_blank=True, sqref=chosen.cells)
    chosen.sheet.worksheet.data_validations.append(picker)
    call = f"JIIM_OUTLOOK(chosen_item,{given})"
    found = _spill_workings(book, f"={call}")
    named = f'=IFERROR({found["item"].first},JIIM_WHY("JIIM_OUTLOOK",chosen_item,{given}))'
    (rest[0] | rest[-1]).formula(named, replace(styles.KEY_LABEL, indent=1)).merge()
    weeks, past = found["week"], found["week"].values.index(0)

    def curve(name: str, colour: str) -> Curve:
        part = slice(past) if name == "sales" else slice(past, None)
        x, y = (each.rows[part][0] | each.rows[part][-1] for each in (weeks, found[name]))
        return Curve(styles.heading_of(name), x, y, colour, "line")

    left, x = label.below(_CHART_ROWS, 3), Axis("Weeks from today", step=13, start=0, end=52)
    sales = [curve("sales", styles.BUYER), curve("forecast", styles.VERMILION)]
    draw_curves(left, "Sales and forecast", x._replace(start=-past), Axis("Units a week"), sales)
    stock = [
        curve("stock", styles.BUYER),
        curve("reorder_point", styles.ORANGE)._replace(name="Reorder point, counting orders"),
    ]
    draw_curves(left.beside(3), "Stock, if the plan is followed", x, Axis("Units"), stock)


def _add_curve(book: Book, at: Block, formula: str) -> None:
    at.sheet.make_room(at.put("Stock against service", styles.TITLE).top, 1, styles.TITLE)
    table = _spill(book, at.below(), formula)
    for column, style in zip(table.columns, (_TEXT, _RATE, _RATE, _COUNT), strict=True):
        _head(column.wide(14).paint(replace(style, ruled=True)).first, styles.HEADER)
    *_, rates, values = (table.rows[1] | table.rows[len(TARGETS)]).columns
    (*_, rate, value), (*_, rate_now, value_now) = table.rows[-2:]
    table.below(3, gap=1).paragraph(_TEXTS["curve"], replace(styles.NOTE, at_top=True))
    # With no fill rate, or one below the chart, today is a line at its stock value.
    today = book.add_workings("Today", ["x", "y"], ("MIN", "MAX"))
    for end in ("MIN", "MAX"):
        today[end, "x"].formula(f"=IF(ISNUMBER({value_now}),{value_now},#N/A)")
        today[end, "y"].formula(
            f"=IF(SUM({rate_now})>={_LOWEST_CHARTED},{rate_now},{end}({rates}))"
        )
    curves = [
        Curve("Least stock for each target", values, rates, styles.BUYER),
        Curve("Today's policy", today.column("x"), today.column("y"), styles.ORANGE),
        Curve("The plan", value, rate, styles.VERMILION, "optimum"),
    ]
    axes = (
        Axis("Average stock value"),
        Axis("Order lines filled", "0%", start=_LOWEST_CHARTED, end=1),
    )
    draw_curves(table.beside(1, 22, gap=1).wide(80), "Stock against service", *axes, curves)
