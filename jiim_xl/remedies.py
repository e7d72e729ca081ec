"""What a message tells its user to do, worded for where that user is.

Whoever takes a request says where it came from, by `worded_for`. Any message made within that
asks `worded`, or `remedy`, for its advice.
"""

import re
import shlex
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from enum import Enum, auto
from os import PathLike, fspath

from jiim_xl.model.problems import quoted

_PLAIN = re.compile(r"[\w.:/=+,@-]+")
_PLAIN_ON_WINDOWS = re.compile(r"[\w.:/\\=+-]+")
_LIVE_IN_QUOTES = re.compile(r'[$`\\"!]')  # to a Unix shell

A_HEADER = "HEADER"
"""In place of a header that only the user knows."""


def word(text: str) -> str:
    """The text as one argument, in quotation marks if it needs them."""
    plain = _PLAIN_ON_WINDOWS if sys.platform == "win32" else _PLAIN
    return text if plain.fullmatch(text) else _in_quotes(text)


def file_word(path: str | PathLike[str]) -> str:
    """A file's name as one argument, which will not be taken for an option."""
    text = fspath(path)
    return word(f"./{text}" if text.startswith("-") and text != "-" else text)


def option(flag: str, value: str) -> str:
    """A flag with its value, which will not be taken for another flag."""
    return f"{flag}{'=' if value.startswith('-') else ' '}{word(value)}"


def map_option(header: str, target: str = "") -> str:
    """The --map that says what a column is, or with no `target` leaves it out."""
    return f"--map{'=' if header.startswith('-') else ' '}{_in_quotes(f'{header}={target}')}"


def _in_quotes(text: str) -> str:
    if sys.platform == "win32":
        # A backslash before the closing mark would escape it.
        return '"{}"'.format(text.rstrip("\\").replace('"', '""'))
    return shlex.quote(text) if _LIVE_IN_QUOTES.search(text) else f'"{text}"'


class Place(Enum):
    COMMAND = auto()
    """Or Python, whose keywords are the command's options."""
    PLANNER = auto()
    """Or any formula on whole tables, where one headed `header` and `read_as` names columns."""
    PREPARED = auto()
    """A button, on a folder or on its prepared workbook."""
    SHEET = auto()
    """Any other formula or button, where the user can change only the table itself."""


_place: ContextVar[Place] = ContextVar("place")


@contextmanager
def worded_for(place: Place) -> Iterator[None]:
    token = _place.set(place)
    try:
        yield
    finally:
        _place.reset(token)


def users_place(otherwise: Place = Place.SHEET) -> Place:
    return _place.get(otherwise)


def worded(command: str, sheet: str = "", *, planner: str = "", prepared: str = "") -> str:
    """The text for the user's place. What can be done in any `sheet` serves where none is given."""
    own = {
        Place.COMMAND: command,
        Place.PLANNER: planner or sheet,
        Place.PREPARED: prepared or sheet,
    }
    return own.get(users_place(), sheet)


def remedy(header: str, target: str = "", verb: str = "add", tables: Sequence[str] = ()) -> str:
    """How to say that a column is `target`, or with none that it is to be left out.

    With no header, that is said of the whole of the `tables`. The `verb` leads up to the command's
    option, and with a capital it starts a sentence.
    """
    keys = [f"{table}:{header}" for table in tables] or [header]
    is_known, read_as = header != A_HEADER, f'"{target or "not used"}"'
    it = quoted(header or ", ".join(tables), 80) if is_known else "its column"
    typed = " or ".join(f'"{key}"' for key in keys) if is_known else "its column's header"
    relabelled = f"label {'it' if is_known else it} {read_as}" if target else f"take {it} out"
    text = worded(
        " ".join(filter(None, [verb, *(map_option(key, target) for key in keys)])),
        relabelled if header else f"name its sheet {read_as}" if target else "delete its sheet",
        planner=f"type {typed} and {read_as} under header and read_as on the Columns sheet",
        prepared=f"choose {read_as} for {it} on the prepared workbook's sheet "
        f"{'Columns' if header else 'Tables'}, and confirm it",
    )
    return text[0].upper() + text[1:] if verb[:1].isupper() else text


def without_rows(condition: str) -> str:
    """How to keep only the rows that meet a condition, such as Type!=P."""
    return worded(f"add {option('--where', condition)}", "delete their rows")
