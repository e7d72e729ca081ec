"""Where the items are and how to read them: files, the files in a folder, or ranges of cells."""

import glob
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from itertools import islice
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from jiim_xl.model.inputs import fold
from jiim_xl.model.problems import InputError
from jiim_xl.reading.grid import Grid, Row
from jiim_xl.reading.naming import Naming
from jiim_xl.reading.text.cells import Cell, Percent, as_text, is_blank
from jiim_xl.reading.text.words import plain_words

Source = str | PathLike[str]
"""A file, a folder, a wildcard, "-" for standard input, or one sheet, as in "data.xlsx:Prices"."""

MOST_FILES = 5000
"""Over thirteen years of daily files. A folder with more is most likely not one of exports."""

# Lock files, hidden files, and what our own commands write unless told another name.
_PASSED_OVER = ("~$", ".", "jiim-")

PLANNER_SHEETS = (
    *("Items", "Sales", "Stock", "Purchases", "Suppliers", "Other", "Adjustments", "Columns"),
)
PLANNER_FIGURES = "jiim_figures"
"""The defined name of the planner's labels and values for all items."""

_MAP_HEADERS = ["header", "readas"]
_MAY_BE_UNDER_1_PERCENT = ("interest_rate", "out_of_control_prob")

Cells = Sequence[Sequence[Cell]]


@dataclass(frozen=True, kw_only=True)
class Sources:
    """What the commands' options and `read_items`' keywords say."""

    file: Source | None = None
    example: bool = False
    history: Sequence[Source] = ()
    lookups: Sequence[Source] = ()
    purchases: Sequence[Source] = ()
    stock: Sequence[Source] = ()
    answers: Source | None = None
    where: Sequence[str] = ()
    """Such as "Type=S" or "ledger.csv:Site!=North,South"."""
    settings: Mapping[str, str | float] = field(default_factory=dict)
    """They win over columns."""
    mapping: Mapping[str, str] = field(default_factory=dict)
    """Our name for a header, or "" to leave it out."""
    item: str | None = None
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    dates: str | None = None
    first: str | date | None = None
    last: str | date | None = None
    today: str | date | None = None
    ranges: Mapping[str, Grid] = field(default_factory=dict)
    """A formula's tables by their titles, which are read as the files of a folder are."""

    def __post_init__(self) -> None:
        if "today" in self.settings:  # it is given as the other inputs are, but is a date
            settings = dict(self.settings)
            object.__setattr__(self, "today", settings.pop("today"))
            object.__setattr__(self, "settings", settings)

    @classmethod
    def of(cls, file: Source | None, **options: Any) -> "Sources":
        """From a Python caller's keywords, where None is not given and one file needs no list.

        Further `inputs` are values for all items, as `settings` are.
        """
        options["settings"] = {**(options.get("settings") or {}), **options.pop("inputs", {})}
        for name in ("history", "lookups", "purchases", "stock", "where"):
            if isinstance(options.get(name), str | PathLike):
                options[name] = [options[name]]
        return cls(file=file, **{name: v for name, v in options.items() if v is not None})

    def paths(self) -> list[Path]:
        several = (*self.history, *self.lookups, *self.purchases, *self.stock)
        given = (self.file, *several, self.answers)
        return [Path(file_and_sheet(source)[0]) for source in given if source is not None]


def file_and_sheet(source: Source) -> tuple[str, str | None]:
    """The file, and the sheet if one follows its name. No sheet's name may hold a colon."""
    text = fspath(source)
    path, _, sheet = text.rpartition(":")
    if sheet and Path(path).is_file() and not Path(text).exists():
        return path, sheet
    return text, None


def is_several(source: str | os.PathLike[str]) -> bool:
    """Whether it is a folder or a wildcard. Windows shells do not expand wildcards."""
    path = Path(source)
    return path.is_dir() or (bool(set("*?") & set(str(path))) and not os.path.lexists(path))


def files_in(source: str) -> dict[str, Path]:
    """Each file by its name within the folder, in order. Subfolders count too."""
    root = Path(source)
    matches = (Path(name) for name in glob.iglob(source.replace("[", "[[]")))  # noqa: PTH207
    found = _walk(root) if root.is_dir() else filter(Path.is_file, matches)
    paths = list(islice((p for p in found if not p.name.startswith(_PASSED_OVER)), MOST_FILES + 1))
    if len(paths) > MOST_FILES:
        raise InputError(
            f"{source}: it has more than {MOST_FILES:,} files, which is past the limit. Put just "
            "the exports in a folder of their own, or join some of them."
        )
    if not paths:
        raise InputError(f"{source}: there is no file to read there. Check its name and folder.")
    if not root.is_dir():
        root = Path(os.path.commonpath([path.parent for path in paths]))
    return {path.relative_to(root).as_posix(): path for path in sorted(paths)}


def _walk(root: Path) -> Iterator[Path]:
    for folder, folders, files in os.walk(root):
        folders[:] = [name for name in folders if not name.startswith((".", "__"))]
        yield from filter(Path.is_file, (Path(folder, name) for name in files))


def as_ranges(sources: Sources, tables: Iterable[Cells]) -> Sources:
    """The sources with these tables. One headed `header` and `read_as` does what --map does.

    A single text is the title of the table after it.
    """
    grids, mapping = dict[str, Grid](), dict[str, str]()
    number, title_before = 0, ""
    for cells in tables:
        if len(cells) == 1 == len(cells[0]) and isinstance(cells[0][0], str):
            title_before = cells[0][0]
            continue
        rows = [(at, list(row)) for at, row in enumerate(cells, 1) if not all(map(is_blank, row))]
        number += 1
        title, title_before = title_before or f"table {number}", ""
        if rows and len(texts := _texts(rows[0][1])) == 1:
            title, rows = texts[0], rows[1:]
        title += f" ({number})" * (title in grids)
        if rows and list(map(fold, _texts(rows[0][1]))) == _MAP_HEADERS:
            pairs = ([*_texts(row), ""][:2] for _, row in rows[1:])
            mapping |= {pair[0]: pair[1] for pair in pairs}
        elif len(rows) > 1 or (rows and any(text[0].isdigit() for text in _texts(rows[0][1]))):
            # One row is an empty table's header, unless it is a label with its value.
            _show_percentages(rows)
            grids[title] = Grid("", partial(iter, rows))
    return replace(sources, ranges=grids, mapping={**mapping, **sources.mapping})


def planner_tables(grids: Sequence[Grid]) -> Iterator[Cells]:
    """The cells that the planner's formulas are given, each table after its title."""
    sheets = {grid.name.casefold(): grid for grid in grids}
    for title in PLANNER_SHEETS:
        if title.casefold() not in sheets:
            raise InputError(f'The planner has no sheet "{title}". Add it, or give it that name.')
        rows = dict(sheets[title.casefold()].rows())
        yield from ([[title]], [rows.get(at, []) for at in range(1, max(rows, default=1) + 1)])
    for grid in (each for each in grids if PLANNER_FIGURES in each.anchors):
        (first, last, column), rows = grid.anchors[PLANNER_FIGURES], dict(grid.rows())
        yield [["Overview"]]
        yield [rows.get(at, [])[column:][:2] for at in range(first, last + 1)]


def _texts(row: Sequence[Cell]) -> list[str]:
    return [as_text(cell) for cell in row if not is_blank(cell)]


def _show_percentages(rows: list[Row]) -> None:
    """Mark as percentages the numbers under 1 whose label has a % sign.

    A formula is given 0.2 for a cell that shows 20%, where a file has the format too.
    """
    places = [[(row, at) for at in range(1, len(row))] for _, row in rows if _is_percent(row[0])]
    for at, header in enumerate(rows[0][1]):
        if _is_percent(header):
            places.append([(row, at) for _, row in rows[1:] if at < len(row)])
    for own in places:
        numbers = [(row, at, cell) for row, at in own if type(cell := row[at]) is float]
        for row, at, cell in numbers if all(cell < 1 for _, _, cell in numbers) else ():
            row[at] = Percent(cell)


def _is_percent(label: Cell) -> bool:
    if not (isinstance(label, str) and "%" in label and "%" in plain_words(label)):
        return False
    return Naming().name_in(label) not in _MAY_BE_UNDER_1_PERCENT
