"""The sheets that show how each table, column and type of row was read, and let it be changed."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from openpyxl.worksheet.datavalidation import DataValidation

from jiim_xl.company.answers import (
    CONFIRMED,
    KIND,
    NOT_USED,
    PACK_SIZE,
    READ_AS,
    RECORD,
    TREATMENT,
    UNIT,
)
from jiim_xl.model.inputs import FAMILIES, ITEM, PLAIN_INPUTS, PLAN_INPUTS
from jiim_xl.reading.binding import WHOLE_TABLE, Binding, Treatment, Use, signature
from jiim_xl.reading.kinds import KINDS, Kind, Role
from jiim_xl.reading.naming import plain_header
from jiim_xl.reading.text.cells import Cell
from jiim_xl.reading.text.codes import plain_key
from jiim_xl.reading.text.dates import ORDERS
from jiim_xl.storage.hidden_values import COLUMNS_RANGE, PACKS_RANGE, ROW_TYPES_RANGE, TABLES_RANGE
from jiim_xl.workbooks import styles
from jiim_xl.workbooks.blocks import Block, Column, Table
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.prepared.input_sheets import MISSING

_PLAIN = styles.WRAPPED_LABEL
_REMARK = replace(styles.SMALL_PRINT, wrap=True)
_CHOICE = replace(styles.TEXT_INPUT, fill=styles.LABEL.fill, indent=1)
_COUNT, _SHARE = (replace(styles.RESULT, indent=1).formatted(f) for f in (styles.COUNT, "0%"))
_TABLE, _COLUMN = Column("Table", 26, _PLAIN), Column("Column", 24, _PLAIN)
_ROWS, _WHY = Column("Rows", 10, _COUNT), Column("Why", 40, _REMARK)
_QUESTION = Column("Question", 60, _REMARK)
_YES = "yes"
_UNITS = (
    *("units", "packs", "thousands", "days", "working days", "weeks", "months"),
    *("per day", "per week", "per month", "per year", "per unit", "per 100", "per 1000", "percent"),
    *ORDERS,
)
_SHOWN_VALUES, _LONGEST_VALUE = 3, 24
_AFTERWARDS = (
    "Blue text has a drop-down list. A yellow row is a guess that could change the plan: correct "
    f"it, or choose yes under {CONFIRMED}. Then save: the next report reads the exports again."
)
_ON_ROW_TYPES = (
    "Which rows count. Count sales and usage, take off returns, and leave out transfers, drafts "
    "and unusable stock. Purchases on which nothing more will come are closed. Check all of a "
    "column's yellow values: one change, or one yes "
    f"under {CONFIRMED}, settles that whole column. Then save."
)
_ON_PACKS = (
    "Some prices or quantities are for a pack, and no table says how many units it holds. Type "
    "that number, or 1 if your sales and stock are counted in that pack too. An item whose pack "
    "differs takes its own units_per_pack, on Items."
)


class _Row(NamedTuple):
    cells: Sequence[Cell]
    """Under each column but `CONFIRMED` and `RECORD`."""
    is_asked: bool
    is_confirmed: bool
    record: Mapping[str, object]


def open_questions(bindings: Sequence[Binding]) -> dict[str, int]:
    """How many answers are wanted, by the sheet. One settles a whole column of types."""
    rows = {"Packs": _packs, "Tables": _tables, "Columns": _columns}
    counts = {title: sum(row.is_asked for row in each(bindings)) for title, each in rows.items()}
    types = {tuple(row.cells[:2]) for row in _row_types(bindings) if row.is_asked}
    return counts | {"Row types": len(types)}


def add_reading(book: Book, bindings: Sequence[Binding]) -> None:
    if not bindings:
        return
    if rows := list(_packs(bindings)):
        columns = [_TABLE, Column("Pack", 24, _PLAIN), _ROWS, Column(PACK_SIZE, 16)]
        book.names[PACKS_RANGE] = _add(book, "Packs", _ON_PACKS, columns, rows, {})

    lead, rows = f"What each table was taken for. {_AFTERWARDS}", list(_tables(bindings))
    joins = Column("Joined by", 30, _PLAIN), Column("Keys matched", 10, _SHARE)
    columns = [_TABLE, _ROWS, Column(KIND, 12, _CHOICE), *joins, _WHY, _QUESTION]
    tables = book.names[TABLES_RANGE] = _add(book, "Tables", lead, columns, rows, {KIND: [*Kind]})
    line = tables.first.down_to(tables).below(gap=1).put("The kinds", styles.HEADING)
    for kind, declared in KINDS.items():
        line = line.below().put(kind.value, styles.PLAIN)
        line.beside().put(declared.meaning, replace(styles.NOTE, wrap=False))

    lead = f"What each column was read as, and in which unit. {_AFTERWARDS}"
    rows = sorted(_columns(bindings), key=lambda row: not row.is_asked)
    choices = Column(READ_AS, 22, _CHOICE), Column(UNIT, 13, _CHOICE)
    columns = [_TABLE, _COLUMN, Column("Some values", 36, _REMARK), *choices, _WHY, _QUESTION]
    fields = [NOT_USED, ITEM, *sorted({*Role, *PLAIN_INPUTS, *PLAN_INPUTS, *FAMILIES})]
    lists: dict[str, Sequence[str]] = {READ_AS: fields, UNIT: _UNITS}
    book.names[COLUMNS_RANGE] = _add(book, "Columns", lead, columns, rows, lists)

    if rows := list(_row_types(bindings)):
        found = Column("Value", 28, _PLAIN), _ROWS, Column("Share of units", 10, _SHARE)
        columns = [_TABLE, _COLUMN, *found, Column(TREATMENT, 13, _CHOICE), _WHY]
        lists = {TREATMENT: [*Treatment]}
        book.names[ROW_TYPES_RANGE] = _add(book, "Row types", _ON_ROW_TYPES, columns, rows, lists)


def _add(
    book: Book,
    title: str,
    lead: str,
    columns: Sequence[Column],
    rows: Sequence[_Row],
    lists: Mapping[str, Sequence[str]],
) -> Table:
    """The first column with one of the `lists` is the one asked about; with none, the last is."""
    heading = book.sheet(title, tall=True).heading(title, lead)
    asked = (next(iter(lists)), CONFIRMED) if lists else (columns[-1].heading,)
    more = [*[Column(CONFIRMED, 11, _CHOICE)] * bool(lists), Column(RECORD, 10, styles.PLAIN)]
    keyed = {column.heading: column for column in (*columns, *more)}
    table = Table(heading.below(gap=1), keyed, range(len(rows))).freeze()
    for at, row in enumerate(rows):
        confirmed = _YES if row.is_confirmed and not row.is_asked else None
        table.row(at).fill([*row.cells, *[confirmed] * bool(lists), json.dumps(row.record)])
        for key in asked if row.is_asked else ():
            table[at, key].paint(replace(keyed[key].style, fill=MISSING.fill))
    for key, choices in {**lists, CONFIRMED: [_YES]}.items() if lists else ():
        _offer(book, table.column(key), choices)
    table.column(RECORD).hide_column()
    table.sheet.worksheet.auto_filter.ref = table.cells
    return table


def _offer(book: Book, cells: Block, choices: Sequence[str]) -> None:
    """A drop-down list. Excel holds only 255 characters of one that is spelt out."""
    formula = f'"{",".join(choices)}"'
    if len(formula) > 255:
        listed = book.add_workings("Choices", ["choice"], range(len(choices)))
        formula = str(listed.body.fill(map(str, choices)))
    validation = DataValidation(type="list", formula1=formula, allow_blank=True, sqref=cells.cells)
    validation.showErrorMessage, validation.error = True, "Choose from the list."
    cells.sheet.worksheet.data_validations.append(validation)


def _in_order(bindings: Sequence[Binding]) -> list[tuple[int, Binding]]:
    return sorted(enumerate(bindings), key=lambda pair: list(Kind).index(pair[1].kind))


def _asked(binding: Binding, header: str) -> tuple[str, dict[str, list[str]]]:
    """The open questions in words, and the codes of those that are open and confirmed."""
    asked = {code: doubt for (own, code), doubt in binding.questions.items() if own == header}
    settled = sorted(code for own, code in binding.chosen.confirmed if own == plain_header(header))
    question = " ".join(doubt.text for doubt in asked.values())
    return question, {"asked": list(asked), "confirmed": settled}


def _packs(bindings: Sequence[Binding]) -> Iterator[_Row]:
    for number, each in _in_order(bindings):
        for unit, rows in () if each.kind is Kind.UNUSED else each.packs.most_common():
            size = each.chosen.packs.get(plain_key(unit))
            record = {"table": number, "unit": unit, "size": size}
            yield _Row((each.name, unit, rows, size), size is None, False, record)


def _tables(bindings: Sequence[Binding]) -> Iterator[_Row]:
    for number, each in _in_order(bindings):
        question, codes = _asked(each, WHOLE_TABLE)
        why = each.why + f" {each.tally}." * bool(each.tally and each.kind is not Kind.UNUSED)
        record = {
            "id": number,
            "file": each.table.file,
            "headers": sorted(signature(each.table.header)),
            "kind": each.kind,
            "chosen": each.chosen.kind is not None,
            "filters": each.chosen.filters,
        }
        cells = (each.name, each.rows, each.kind.value, each.joined_by, each.matched, why, question)
        yield _Row(cells, bool(question), bool(codes["confirmed"]), record | codes)


def _columns(bindings: Sequence[Binding]) -> Iterator[_Row]:
    for number, each in _in_order(bindings):
        table, naming = each.table, each.naming()
        columns = () if table.layout.is_block else table.sample
        samples = dict(zip(table.header, columns, strict=False))
        chosen = {plain_header(header): to for header, to in each.chosen.mapping.items()}
        headers = [*samples, *each.uses, *each.others, *(header for header, _ in each.questions)]
        for header in filter(None, dict.fromkeys(headers)):
            # A table that could not be read still shows what its headers were taken for.
            unread = each.failure and naming.name_or_role_in(header)
            field, unit = each.uses.get(header) or Use(unread or NOT_USED)
            question, codes = _asked(each, header)
            guess, target = each.guesses.get(header), chosen.get(plain_header(header))
            why = "" if field == NOT_USED else guess[1] if guess else "Its header says so."
            why = why if target is None else "You chose this."
            values = islice(filter(None, dict.fromkeys(samples.get(header, ()))), _SHOWN_VALUES)
            shown = "  |  ".join(text[:_LONGEST_VALUE] for text in values)
            record = {"table": number, "header": header, "field": field, "unit": unit} | codes
            record |= {"chosen": target, "guess": guess and guess[0]}
            cells = (each.name, header, shown, str(field), unit, why, question)
            yield _Row(cells, bool(question), bool(codes["confirmed"]), record)


def _row_types(bindings: Sequence[Binding]) -> Iterator[_Row]:
    for number, each in _in_order(bindings):
        asked = {row.header for row in each.row_types if row.is_in_doubt}
        rows = () if each.kind is Kind.UNUSED else each.row_types
        for row in sorted(rows, key=lambda row: row.header not in asked):
            record: dict[str, object] = {"table": number, "header": row.header, "value": row.value}
            record |= {"treatment": row.treatment, "chosen": row.is_chosen}
            what = (each.name, row.header, row.value or "(blank)", row.rows, row.share)
            yield _Row(
                (*what, row.treatment.value, row.why), row.is_in_doubt, row.is_chosen, record
            )
