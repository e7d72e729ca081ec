"""What a spreadsheet function is: all that an add-in or the reference needs to know of it."""

from collections.abc import Callable
from dataclasses import dataclass

from jiim_xl.model.problems import InputError

VALUE_ERROR = "#VALUE!"
"""Something is unreadable or missing."""
NUM_ERROR = "#NUM!"
"""Something is out of range, or there is no solution."""

Shown = float | str
"""One cell of an answer: a finite number, one of the two errors, a text, or "" for a blank."""
Answer = Shown | list[list[Shown]]


@dataclass(frozen=True)
class Argument:
    name: str
    help: str
    optional: bool = False


@dataclass(frozen=True)
class Function:
    """A JIIM_ function.

    A host calls it with the formula's arguments in order: a cell's value, or a list of rows for
    a range, with None for a blank. It must not sort them by `arguments`, because a second range
    of values moves the others along.
    """

    name: str
    summary: str
    arguments: tuple[Argument, ...]
    takes_pairs: bool
    """Any number of name, value pairs may follow `arguments`."""
    compute: Callable[..., Answer]
    example: str
    """A formula on the sample sheet of the function reference."""
    details: str = ""

    def __call__(self, *arguments: object) -> Answer:
        try:
            return self.compute(*arguments)
        except InputError:
            return VALUE_ERROR
