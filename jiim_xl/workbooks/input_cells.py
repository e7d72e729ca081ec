"""The cells that people type inputs into: labelled, explained, named and guarded."""

import math
import re
from collections.abc import Iterable, Mapping

from openpyxl.worksheet.datavalidation import DataValidation

from jiim_xl.model.inputs import EXAMPLE, INPUTS, ITEM, VENDOR_INPUTS, Rule, Unit, label_of
from jiim_xl.workbooks import styles
from jiim_xl.workbooks.blocks import Block, Column, Table
from jiim_xl.workbooks.book import Book

# Both Excel and Calc take 0.22 in a percent cell as 0.22%, and Calc turns 22% into the text 22%%.
_HOW_TO_TYPE = "For 95% type just 95: the cell adds the sign, and takes 0.95 as 0.95%."
_TINY_PERCENT = 0.01
_WARNING_ROOM = 330  # characters


def put_label(cell: Block, name: str) -> None:
    """Show an input's name in words. The cell still holds the name, which look-ups rely on.

    A numbered input's cell holds the words, as a row inserted under it takes on its format.
    """
    if name in INPUTS and INPUTS[name].family:
        cell.put(label_of(name))
    else:
        cell.put(name, cell.entry.style.formatted(f'General;General;General;"{label_of(name)}"'))


def add_inputs(
    book: Book, at: Block, rows: Iterable[str], values: Mapping[str, float], item: str = ""
) -> Table:
    """A table with the columns label, value, unit and meaning, and a name on each value.

    Each of `rows` is an input's name, `ITEM`, or else the heading of the inputs under it.
    """
    rows = list(rows)
    typed = styles.INPUT if book.live else styles.RESULT
    columns = {
        "label": Column("Input", 27, styles.LABEL),
        "value": Column("Value", 12, typed),
        "unit": Column("Unit", 17, styles.SMALL_PRINT),
        "meaning": Column("Meaning", 56, styles.SMALL_PRINT),
    }
    table = Table(at, columns, rows)
    for name in rows:
        label, value, unit, meaning = table.row(name)
        if name == ITEM:
            put_label(label, name)
            value.put(item or None, styles.TEXT_INPUT if book.live else styles.LABEL)
            value.across_to(meaning).merge()
        elif name in INPUTS:
            spec = INPUTS[name]
            put_label(label, name)
            book.names[name] = value.put(values.get(name), typed.of(name))
            unit.put(unit_of(name))
            words = spec.meaning.replace("_", " ")
            meaning.put(f"{words} ({spec.symbol})" if spec.symbol else words)
            if book.live:
                validate(value, name)
        else:
            # Among the labels, a heading would be read as an input that is misspelt.
            table.row(name).paint(styles.SUBHEADER)
            (unit | meaning).put(name).merge()
    return table


def labelled_values(inputs: Table) -> Block:
    """The part of the table that a formula or the command reads."""
    return inputs.column("label") | inputs.column("value")


def validate(cells: Block, name: str) -> None:
    """Explain the input `name` when one of `cells` is chosen, and refuse what breaks its rule."""
    spec = INPUTS[name]
    guard(cells, name, f"{spec.meaning} ({unit_of(name)}).", spec.rule)


def unit_of(name: str) -> str:
    """The sheet's own formulas test a yes or no as a number."""
    unit = INPUTS[name].unit
    return "1 for yes, 0 for no" if unit is Unit.YES_NO else unit.value


def guard(cells: Block, title: str, prompt: str, rule: Rule) -> None:
    """The same for any cells. They must have their number format already."""
    words, advice = rule.words, ""
    if cells.entry.style.number_format.endswith("%"):
        words = re.sub(r"\d+(\.\d+)?", lambda number: f"{float(number[0]):.0%}", words)
        advice = f" {_HOW_TO_TYPE}"
    validation = DataValidation(
        type="whole" if rule.whole else "decimal",
        operator="greaterThanOrEqual" if rule.lowest_allowed else "greaterThan",
        formula1=f"{rule.lowest:g}",
        allow_blank=True,
        showInputMessage=True,
        promptTitle=title,
        prompt=prompt + advice,
        showErrorMessage=True,
        errorTitle=title,
        error=f"{title} must be {words}.{advice}",
        sqref=cells.cells,
    )
    if math.isfinite(rule.highest):
        validation.operator, validation.formula2 = "between", f"{rule.highest:g}"
    cells.sheet.worksheet.data_validations.append(validation)


def add_slips(book: Book, area: Block, inputs: Table) -> Block:
    """Say in `area` what may have been mistyped or not typed at all, and mark those inputs.

    These are ordinary formulas, so they work without the add-in.
    """
    tiny = {
        name: f"AND({name}>0,{name}<{_TINY_PERCENT})"
        for name in INPUTS
        if name in book.names and styles.is_percent(name)
    }
    same = {name: f"{name}={value:g}" for name, value in EXAMPLE.items()}
    untouched = f"AND({','.join(same.values())})"
    if "buyer_only" in book.names:
        same |= {name: f"AND({same[name]},buyer_only<>1)" for name in VENDOR_INPUTS}
    percents = _listing(
        "Under 1%:", tiny, "A percent cell takes 0.22 as 0.22%: for 22% type just 22. "
    )
    left = _listing(
        "Still the example's:", same, "Replace any that is not truly your item's value too."
    )
    example = "These inputs are the paper's worked example. Type your own over them."
    slips = f"{percents}&{left}"
    area.formula(f'=IF({untouched},"{example}",{slips})', styles.NOTE).merge(_WARNING_ROOM)
    area.sheet.highlight(area, f'ISNUMBER(FIND(":",{area.first:$A$1}))', warning=True)
    cells = labelled_values(inputs)
    named = f'FIND(" "&{cells.first:$A1}&",",SUBSTITUTE({area.first:$A$1},".",","))'
    area.sheet.highlight(cells, f"ISNUMBER({named})", warning=True)
    return area


def _listing(opening: str, conditions: Mapping[str, str], advice: str) -> str:
    """A formula for a sentence that names those whose condition holds; empty if none does."""
    names = "&".join(f'IF({holds},", {name}","")' for name, holds in conditions.items())
    sentence = f'"{opening}"&MID({names},2,{_WARNING_ROOM})&". {advice}"'
    return f'IF(OR({",".join(conditions.values())}),{sentence},"")'
