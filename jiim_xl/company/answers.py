"""What the user has chosen and typed in a prepared workbook, to hold for other exports too."""

import json
import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any, TypeVar

from jiim_xl.company.keys import BY_LOCATION
from jiim_xl.company.opening import SHARED_SHEETS, Files, Opened, stored_on
from jiim_xl.company.sources import Source, Sources, file_and_sheet, files_in, is_several
from jiim_xl.company.typed import Typed, read_typed
from jiim_xl.model.problems import InputError, quoted
from jiim_xl.reading.binding import Answered, Chosen, Filter, Treatment
from jiim_xl.reading.kinds import Kind, Role
from jiim_xl.reading.naming import Naming, is_among, plain_header
from jiim_xl.reading.tables.layout import blaming
from jiim_xl.reading.text.cells import as_text
from jiim_xl.reading.text.codes import plain_key
from jiim_xl.reading.text.numbers import readings
from jiim_xl.reading.text.words import yes_or_no
from jiim_xl.remedies import file_word, option, worded
from jiim_xl.storage import hidden_values as hidden

KIND, READ_AS, UNIT, TREATMENT = "Kind", "Read as", "Unit", "What to do"
PACK_SIZE, CONFIRMED, RECORD = "Units in one", "Confirmed", "As read"
"""The headers of the columns that are read back. The last is hidden, and holds JSON."""
NOT_USED = Kind.UNUSED.value

SOURCE_OPTIONS = {"history": "--history", "lookups": "--with"}
SOURCE_OPTIONS |= {"purchases": "--purchases", "stock": "--stock"}
KEPT_OPTIONS = ("decimal", "encoding", "dates", "sheet")
"""These hold for next month's exports too."""
PERIOD_OPTIONS = ("first", "last", "today")

_Choice = TypeVar("_Choice", Kind, Treatment)
_Row = tuple[dict[str, Any], dict[str, str], str]
"""What was read, the row's cells by header, and where it is."""


@dataclass
class Answers:
    workbook: Opened
    path: Path
    stored: dict[str, Any]
    """The options that it was prepared with, and the values that were found."""
    tables: list[Answered] = field(default_factory=list)
    has_new_choices: bool = False

    @cached_property
    def typed(self) -> Typed:
        return read_typed(self.workbook, self.stored)

    @property
    def is_changed(self) -> bool:
        """Whether the workbook's figures are stale, as the exports would now be read otherwise."""
        offered = {Role.UNITS_PER_PACK: "has_packs", BY_LOCATION: "has_locations"}
        is_typed = (
            self.stored.get(key) and name in self.typed.new for name, key in offered.items()
        )
        return self.has_new_choices or any(is_typed)

    def exports(self) -> list[Path]:
        """The files that it was prepared from, as far as they are still there."""
        return [self.path.parent / name for name in self.stored.get("files", ())]

    def added_to(self, sources: Sources) -> Sources:
        """The options, with those that the workbook was prepared with where they are silent."""
        stored = self.stored.get("options", {})
        kept = {name: stored.get(name) for name in KEPT_OPTIONS if getattr(sources, name) is None}
        return replace(sources, answers=self.path, **kept)

    @property
    def has_its_exports(self) -> bool:
        """Whether the exports that it was prepared from are still within its own folder."""
        named = self._named() if self.stored.get("options") else []
        return bool(named) and all(_is_within(self.path.parent, path) for _, path in named)

    def _named(self) -> list[tuple[str, str]]:
        """Each of the exports, after the option that named it."""
        stored = self.stored["options"]
        named = [(flag, each) for name, flag in SOURCE_OPTIONS.items() for each in stored[name]]
        return [("", stored["file"])] * bool(stored["file"]) + named

    def read_anew(self, sources: Sources) -> Sources:
        """The exports that it was prepared from. They must be within its own folder."""
        stored, folder = self.stored["options"], self.path.parent
        given = {name: getattr(sources, name) for name in SOURCE_OPTIONS}
        own: dict[str, list[str]] = {name: stored[name] for name in given}
        own |= {name: [] for name in given if given[name] and name != "lookups"}
        main = [stored["file"]] if stored["file"] else []
        if not all(_is_within(folder, each) for each in chain(main, *own.values())):
            how = worded(self._how_to_run(), "Save it in theirs, and press Plan a folder.")
            raise InputError(
                f"{self.workbook.name}: its choices have changed, so the exports must be read "
                f"again, and they are not in its own folder. {how}"
            )
        anew: dict[str, Any] = {
            name: [*given[name], *(folder / each for each in own[name])] for name in own
        }
        if not given["history"]:
            anew |= {name: getattr(sources, name) or stored.get(name) for name in PERIOD_OPTIONS}
        return self.added_to(replace(sources, file=folder / main[0] if main else None, **anew))

    def _how_to_run(self) -> str:
        """The command that names the exports. If the workbook was moved, they may be here."""
        stored, named = self.stored["options"], self._named()
        period = zip(("--from", "--to", "--today"), map(stored.get, PERIOD_OPTIONS), strict=True)
        rest = [*(pair for pair in period if pair[1]), ("--answers", str(self.path))]
        for folder in (self.path.parent, Path()):
            paths = [(flag, os.path.normpath(folder / each)) for flag, each in named]
            if all(_files(path) for _, path in paths):
                return f"Run: jiim-xl report {_command(paths + rest)}"
        return (
            "Nor are they where they were. Put in their paths as they are now, and run: "
            f"jiim-xl report {_command(named + rest)}"
        )


def _command(options: Iterable[tuple[str, str]]) -> str:
    return " ".join(option(flag, value) if flag else file_word(value) for flag, value in options)


def _files(source: Source) -> list[Path]:
    """Those that the source stands for; none if it is gone."""
    path = file_and_sheet(source)[0]
    with suppress(InputError):
        files = files_in(path).values() if is_several(path) else [Path(path)]
        return list(filter(Path.is_file, files))
    return []


def _is_within(folder: Path, source: str) -> bool:
    """Whether it exists, and no link or ".." leads any of its files out of the folder."""
    root = folder.resolve()
    files = _files(folder / source) if (folder / source).resolve().is_relative_to(root) else []
    return bool(files) and all(file.resolve().is_relative_to(root) for file in files)


def read_answers(source: Source, files: Files) -> Answers | None:
    """None if it is no prepared workbook."""
    opened = files.open(source)
    if not any(map(opened.anchored, (hidden.AS_READ_RANGE, *SHARED_SHEETS))):
        return None
    with blaming(opened.name):
        grid, path = opened.anchored(hidden.AS_READ_RANGE), Path(file_and_sheet(source)[0])
        answers = Answers(opened, path, stored_on(grid) if grid else {})
        try:
            _read_choices(answers)
        except (LookupError, TypeError, json.JSONDecodeError) as error:
            sheet = opened.anchored(hidden.TABLES_RANGE) or opened.grids[0]
            raise hidden.damaged(sheet.name) from error
    return answers


def _read_choices(answers: Answers) -> None:
    sheets = (hidden.COLUMNS_RANGE, hidden.ROW_TYPES_RANGE, hidden.PACKS_RANGE)
    columns, types, packs = (_by_table(answers.workbook, name) for name in sheets)
    for record, cells, place in _rows(answers.workbook, hidden.TABLES_RANGE):
        kind = _one_of(Kind, cells[KIND] or record["kind"], place)
        confirmed = {("", code) for code in _confirmed(record, cells, answers)}
        answers.has_new_choices |= kind != record["kind"]
        is_chosen = record["chosen"] or kind != record["kind"] or bool(confirmed)
        mapping = {}
        for own, row, at in columns[record["id"]]:
            codes = _confirmed(own, row, answers)
            confirmed |= {(plain_header(own["header"]), code) for code in codes}
            target = _target(own, row)
            answers.has_new_choices |= target is not None
            if target is None:
                target = own["chosen"] or own["guess" if codes else "chosen"]
            if target is not None:
                with blaming(at):
                    Naming({own["header"]: target})
                mapping[own["header"]] = target
        changed = {own["header"] for own, row, _ in types[record["id"]] if _is_changed(own, row)}
        answers.has_new_choices |= bool(changed)
        filters = (Filter(h, tuple(values), negated) for h, values, negated in record["filters"])
        chosen = Chosen(
            kind if is_chosen else None,
            mapping,
            # A type that is changed here takes the place of --where on its column.
            filters=tuple(f for f in filters if not is_among(f.header, changed)),
            rows=_treatments(types[record["id"]], changed),
            confirmed=frozenset(confirmed),
            packs=_pack_sizes(packs[record["id"]], answers),
        )
        answers.tables.append(Answered(record["file"], record["headers"], chosen))
    answers.tables += map(Answered.of_fields, answers.stored.get("choices", ()))


def _pack_sizes(rows: list[_Row], answers: Answers) -> dict[str, float]:
    sizes: dict[str, float] = {}
    for record, cells, place in rows:
        text = cells[PACK_SIZE]
        size = readings(text).point
        if text and not (size and size > 0):
            raise InputError(f"{place}: {quoted(text)} is not a pack's size. Give a number over 0.")
        answers.has_new_choices |= size != record["size"]
        sizes |= {plain_key(record["unit"]): size} if size else {}
    return sizes


def _confirmed(record: Mapping[str, Any], cells: Mapping[str, str], answers: Answers) -> list[str]:
    """The codes of the row's doubts that are settled."""
    is_confirmed = bool(yes_or_no(cells[CONFIRMED]))
    still_holds = is_confirmed or bool(record["asked"])
    codes: list[str] = record["asked"] * is_confirmed + record["confirmed"] * still_holds
    answers.has_new_choices |= codes != record["confirmed"]
    return codes


def _target(record: Mapping[str, Any], cells: Mapping[str, str]) -> str | None:
    """What the column is now said to be, as --map would say it; None if nothing has changed."""
    name, unit = cells[READ_AS] or NOT_USED, cells[UNIT]
    if (name, unit) == (record["field"], record["unit"]):
        return None
    if name == NOT_USED:
        return ""
    is_stale = name != record["field"] and unit == record["unit"] and unit not in ("days", "weeks")
    return f"{name} ({unit})" if unit and not is_stale else name


def _treatments(rows: list[_Row], seen: set[str]) -> dict[tuple[str, str], Treatment]:
    """What is chosen for each value. One change or yes, in the columns `seen`, settles them all."""
    return {
        (plain_header(record["header"]), plain_key(record["value"])): _one_of(
            Treatment, cells[TREATMENT] or record["treatment"], place
        )
        for record, cells, place in rows
        if record["chosen"] or record["header"] in seen
    }


def _is_changed(record: Mapping[str, Any], cells: Mapping[str, str]) -> bool:
    is_confirmed = bool(yes_or_no(cells[CONFIRMED])) and not record["chosen"]
    return is_confirmed or plain_key(cells[TREATMENT]) not in ("", record["treatment"])


def _one_of(choices: type[_Choice], text: str, place: str) -> _Choice:
    if plain_key(text) not in list(choices):
        offered = ", ".join(choices)
        raise InputError(f"{place}: {quoted(text)} is not in the list. Choose one of: {offered}.")
    return choices(plain_key(text))


def _by_table(workbook: Opened, anchor: str) -> dict[int, list[_Row]]:
    found = defaultdict(list)
    for row in _rows(workbook, anchor):
        found[row[0]["table"]].append(row)
    return found


def _rows(workbook: Opened, anchor: str) -> Iterator[_Row]:
    """In any order, as the user may have sorted them."""
    grid, header = workbook.anchored(anchor), list[str]()
    for number, cells in grid.rows() if grid else ():
        texts = list(map(as_text, cells))
        if RECORD in texts:
            header = texts
        elif header and grid:
            row = dict.fromkeys(header, "") | dict(zip(header, texts, strict=False))
            if row[RECORD]:
                yield json.loads(row[RECORD]), row, f"sheet {quoted(grid.name)}, row {number}"
