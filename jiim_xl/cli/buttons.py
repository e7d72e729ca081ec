"""What each button does, in both hosts. addins/buttons.py starts this, and lists the steps."""

import io
import json
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stderr, suppress
from datetime import datetime
from pathlib import Path

from jiim_xl import InputError, read_items
from jiim_xl.addins.manual import manual_page
from jiim_xl.cli import command_parser, run, set_up, terminal
from jiim_xl.reading.files import open_sheets
from jiim_xl.reading.tables.layout import blaming
from jiim_xl.remedies import Place, worded_for
from jiim_xl.storage.hidden_values import PLANNER_RANGE, PREPARED_RANGE

_FAILED = 2
_PLACES = {PLANNER_RANGE: Place.PLANNER, PREPARED_RANGE: Place.PREPARED}
_INSTEAD = "Mend that here and press again. For raw exports, or new ones, press Plan a folder."
_LONGEST_KIND = 50  # Excel cannot open a path of over 218 characters
_MOST_LINES = 5  # Excel's message box holds about 1,000 characters


def _host(step: str, text: object, choices: Iterable[str] = ()) -> str:
    """Have the host take a step, and return its answer. Raises EOFError if it has stopped us."""
    print(json.dumps([step, str(text), "\n".join(choices)]), flush=True)
    return str(json.loads(input()))


def _new_file(kind: str, *folders: Path) -> Path:
    """A file in the first folder that takes one. A web address is no folder.

    The time makes its name new, as Excel cannot open two workbooks of one name, wherever they
    are. "jiim-" keeps it from being read as an export.
    """
    kind = "-".join(re.findall(r"\w+", kind))[:_LONGEST_KIND]
    name = f"jiim-{kind}-{datetime.now():%Y-%m-%d-%H%M%S}.xlsx"
    for folder in filter(Path.is_absolute, (*folders, Path.home())):
        with suppress(OSError):
            (folder / name).touch(exist_ok=False)
            (folder / name).unlink()
            return folder / name
    raise InputError("No folder can be written to. Save the workbook in one that can.")


def _write(target: Path, place: Place, *command: object) -> tuple[int, list[str]]:
    """Run a command. Return its status and what it says of its result, or raise if it has none."""
    with redirect_stderr(io.StringIO()) as printed:
        status = run(command_parser().parse_args([*map(str, command), "-o", str(target)]), place)
    said = printed.getvalue().splitlines()
    return status, said[:_MOST_LINES] + ["The workbook has the rest."] * (len(said) > _MOST_LINES)


def _place_of(workbook: Path) -> Place:
    with blaming(workbook.name), open_sheets(workbook) as grids:
        marked = (_PLACES[name] for grid in grids for name in _PLACES if name in grid.anchors)
        return next(marked, Place.SHEET)


def _show(workbook: Path, *lines: str) -> None:
    _host("open", workbook)
    _host("say", "\n\n".join([f"Saved as {workbook}", *lines]))


def _plan_folder(home: Path) -> None:
    if not (chosen := _host("folder", "Choose the folder of exports")):
        return
    if not (folder := Path(chosen)).is_dir():
        raise InputError(f"{chosen} is not a folder on this computer. Choose its synced copy.")
    # The newest prepared workbook holds all that has been typed and chosen so far.
    earlier = max(folder.glob("jiim-inputs*.xlsx"), key=lambda f: f.stat().st_mtime, default=None)
    kept = [f"Your answers were taken from {earlier.name}, as last saved."] if earlier else []
    inputs = _new_file("inputs", folder, home)
    report, answers = _new_file("report", inputs.parent), ["--answers", earlier] if earlier else []
    _, asked = _write(inputs, Place.PREPARED, "prepare", folder, *answers)
    try:
        status, said = _write(report, Place.PREPARED, "report", inputs)
    except InputError as error:
        status, said = _FAILED, [str(error)]
    if status != _FAILED:
        how = f"{inputs.name}, beside it, shows how the exports were read and any guess to confirm."
        _show(report, *kept, *said, how)
    if status:
        _show(inputs, *kept, *said * (status == _FAILED), *asked, "Then press Write report.")


@contextmanager
def _as_it_stands(workbook: Path, is_saved: bool, home: Path) -> Iterator[Path]:
    """A file that holds the workbook as the user sees it. Their own is never saved for them."""
    if not workbook.name:
        raise InputError("Open a planner, a prepared workbook or a list of items first.")
    needs_copy = not (is_saved and workbook.is_absolute() and workbook.is_file())
    # Beside the original, from where a prepared workbook finds its exports.
    copy = _new_file(f"copy of {workbook.stem}", workbook.parent, home)
    try:
        if needs_copy:
            _host("copy", copy)
        yield copy if needs_copy else workbook
    except InputError as error:
        said = str(error).replace(copy.name, workbook.name)
        raise InputError(f"{said}\n\n{_INSTEAD}") from error
    finally:
        copy.unlink(missing_ok=True)


def _choose_supplier(source: Path) -> str:
    """The user picks a name, or types enough of one. Empty if they cancel."""
    if not (everyone := sorted(set(read_items(source).suppliers) - {""}, key=str.casefold)):
        raise InputError("This workbook names no suppliers. Add a column headed Supplier.")
    names, question = everyone, "Which supplier is the proposal for?"
    while typed := _host("choose", question, names or everyone).strip():
        names = [name for name in everyone if typed.casefold() in name.casefold()]
        names = [name for name in names if name.casefold() == typed.casefold()][:1] or names
        if len(names) == 1:
            return names[0]
        question = f'{len(names) or "No"} suppliers match "{typed}". Which is the proposal for?'
    return ""


def press(button: str, workbook: Path, is_saved: bool, home: Path) -> None:
    match button:
        case "template" | "planner":
            _write(new := _new_file(button, home), Place.SHEET, button)
            _host("open", new)
        case "folder":
            _plan_folder(home)
        case "report" | "proposal":
            with (
                _as_it_stands(workbook, is_saved, home) as source,
                worded_for(place := _place_of(source)),
            ):
                supplier = _choose_supplier(source) if button == "proposal" else None
                if supplier == "":
                    return
                target = _new_file(f"{button} {supplier or ''}", workbook.parent, home)
                option = [f"--supplier={supplier}"] if supplier else []
                _, said = _write(target, place, "report", source, *option)
            _show(target, *said)
        case "check":
            found = list(set_up.findings())
            failed = [f"{each.message} {each.remedy}" for each in found if not each.ok]
            _host("say", "\n\n".join(failed) or f"All {len(found)} checks of the set-up passed.")
        case "help":
            page = _new_file("manual", home).with_name("jiim-manual.html")
            page.write_text(manual_page(), "utf-8")
            _host("browse", page)


if __name__ == "__main__":
    name, path, saved, own_folder = sys.argv[1:]
    terminal.watchers.append(lambda progress: _host("wait", progress))
    with suppress(EOFError):
        try:
            press(name, Path(path), bool(saved), Path(own_folder))
            _host("end", "")
        except InputError as failure:
            _host("end", failure)
