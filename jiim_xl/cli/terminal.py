"""Messages and progress on standard error, and users' text made safe to show."""

import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from jiim_xl.model.problems import InputError
from jiim_xl.model.solver import Progress
from jiim_xl.remedies import Place, users_place

# Control characters, and those that reverse the direction of the text that follows.
_UNSAFE = re.compile("[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_PATIENCE = 0.5  # seconds before a bar appears

watchers: list[Callable[[str], object]] = []
"""Told of progress in words, where there is no terminal to show a bar."""


def harmless(text: str) -> str:
    """The text on one line, with nothing that a terminal would obey."""
    return text if text.isprintable() else _UNSAFE.sub(" ", text)


def as_meant(argument: str) -> str:
    r"""A folder typed as "C:\my exports\", without the quotation mark that Windows leaves on it."""
    folder, mark, rest = argument.partition('"')
    if not (mark and sys.platform == "win32" and folder and Path(folder).is_dir()):
        return argument
    if rest:
        raise InputError(f'Windows misreads a backslash before a quotation mark. Write "{folder}".')
    return folder


def say(message: str) -> None:
    print(harmless(message), file=sys.stderr)


def note(message: str) -> None:
    """Say it to a terminal only. A button's small box leaves it to the workbook."""
    if users_place() is Place.COMMAND:
        say(message)


@contextmanager
def progress(doing: str, total: int | None = None, unit: str = "items") -> Iterator[Progress]:
    """Yield a function to call with how many more items are done. Only a terminal shows a bar."""
    if not sys.stderr.isatty():
        done = 0

        def advance(more: int) -> None:
            nonlocal done
            done += more
            count = f"{done:,} of {total:,}" if total else f"{done:,}"
            for tell in watchers:
                tell(f"{doing}, {count} {unit}" if done else doing)

        advance(0)
        yield advance
        return
    from tqdm import tqdm

    with tqdm(
        desc=doing, total=total, unit=f" {unit}", unit_scale=True, delay=_PATIENCE, leave=False
    ) as bar:
        yield bar.update
