"""The hidden sheets by which our workbooks read back whole, and know what was typed since."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from jiim_xl.company.answers import KEPT_OPTIONS, PERIOD_OPTIONS, SOURCE_OPTIONS
from jiim_xl.company.company import Company, last_day
from jiim_xl.company.sources import Source
from jiim_xl.company.stock_and_purchases import purchasing_of
from jiim_xl.reading.kinds import Kind, Role
from jiim_xl.storage.hidden_values import (
    AS_READ_RANGE,
    HISTORY_RANGE,
    NEEDED,
    PURCHASES_RANGE,
    as_cells,
)
from jiim_xl.storage.sales_rows import stored_rows
from jiim_xl.workbooks.book import Book

Found = dict[str, dict[str, Any]]
"""What a sheet's rows held when it was written, by each row's plain key."""


def add_records(
    book: Book, company: Company, *, with_stock: bool = True, has_averages: bool = False
) -> None:
    """The sales, the purchases and other offers, and the stock unless a sheet shows that."""
    if company.history:
        rows = stored_rows(company.history, has_averages=has_averages)
        _add_hidden(book, "Stored sales", HISTORY_RANGE, rows)
    if stored := purchasing_of(company, with_stock=with_stock):
        _add_hidden(book, "Purchases", PURCHASES_RANGE, ([text] for text in as_cells(stored)))


def add_as_read(
    book: Book, company: Company, found: Mapping[str, Found], folder: Path, *, has_packs: bool
) -> None:
    """`found` is by the sheet's defined name. Sources are stored as paths from `folder`."""
    sources = company.sources

    def relative(source: Source) -> str:
        try:
            return Path(os.path.relpath(source, folder)).as_posix()
        except ValueError:  # on another drive
            return str(Path(source).resolve())

    options: dict[str, Any] = {}
    if sources:
        options = {name: list(map(relative, getattr(sources, name))) for name in SOURCE_OPTIONS}
        options["file"] = sources.file and relative(sources.file)
        options |= {
            name: getattr(sources, name) and str(getattr(sources, name))
            for name in (*KEPT_OPTIONS, *PERIOD_OPTIONS)
        }
    stored = {
        "options": options,
        "files": sorted({relative(file) for file in company.files if file.is_file()}),
        "settings": list(company.settings),
        "found": found,
        "last_day": last_day(company.history, company.purchases),
        "choices": company.other_choices,
        "has_packs": has_packs,
        "has_links": any(company.table.texts(Role.REPLACED_BY))
        or any(each.kind in (Kind.PARTS, Kind.ADJUSTMENTS) for each in company.bindings),
        "has_locations": any(each.locations > 1 for each in company.bindings),
    }
    _add_hidden(book, "As read", AS_READ_RANGE, ([text] for text in as_cells(stored)))


def _add_hidden(book: Book, title: str, name: str, rows: Iterable[list[str]]) -> None:
    sheet = book.sheet(title, tall=True)
    sheet.worksheet.sheet_state = "hidden"
    line = book.names[name] = sheet.origin
    book.names[name + NEEDED] = next(iter(book.sheets.values())).origin
    for texts in rows:
        replace(line, width=len(texts)).fill(texts)
        line = line.below()
