"""What a command tells its user: how the sources were read, what is missing, and what to run."""

import sys
from itertools import count
from pathlib import Path

from jiim_xl.cli.terminal import note, say
from jiim_xl.company.company import Company
from jiim_xl.company.gaps import in_words
from jiim_xl.company.loading import Sources, check_complete
from jiim_xl.model.inputs import VENDOR_INPUTS, counted
from jiim_xl.model.problems import MISSING, InputError, Problem
from jiim_xl.model.solver import Solution
from jiim_xl.model.stand_ins import lacking
from jiim_xl.reading.binding import Detail
from jiim_xl.remedies import Place, file_word, option

_MOST_PROBLEMS_ON_SCREEN = 20
_MOST_NAMED = 3
"""Items with the same problem that each get a line. More share one."""


PREPARED, REPORT = "jiim-inputs.xlsx", "jiim-report.xlsx"

_REPEATED = ("history", "purchases", "stock", "lookups", "where")
_SINGLE = ("answers", "sheet", "decimal", "encoding", "first", "last", "today", "dates")
_FLAGS = {"lookups": "with", "first": "from", "last": "to"}


def say_how_read(company: Company) -> None:
    """Print the notes on the sources. Details that the prepared workbook shows are left out."""

    paths = company.sources.paths() if company.sources else []
    names = (*(path.name for path in paths), *(each.name for each in company.bindings))
    is_brief = _is_from_folder(company) or company.is_prepared
    for text in company.notes:
        if not (is_brief and isinstance(text, Detail)):
            note(text if names and text.startswith(names) else f"{company.source}: {text}")


def say_guesses(company: Company) -> None:
    """Print how many guesses about a folder's tables are still open, and where to confirm them."""
    found = (each for each in company.bindings if not each.is_named)
    asked = sum(len(each.questions) + sum(r.is_in_doubt for r in each.row_types) for each in found)
    if not asked:
        return
    guesses = "1 guess needs" if asked == 1 else f"{asked:,} guesses need"
    note(f"{company.source}: {guesses} confirming. To see them, run: {_prepare(company)}")


def refuse_gaps(company: Company) -> None:
    """Raise if every item lacks an input. Of a folder or its workbook, say so in plain words."""

    try:
        check_complete(company)
    except InputError as error:
        is_whole = _is_from_folder(company) or company.is_prepared
        if not (company.items.count and is_whole and company.place is Place.COMMAND):
            raise
        missing = [name for name, gap in lacking(company.items).items() if gap.all()]
        if company.unread.keys() & missing:  # the error names the cell
            raise
        plain = InputError(f"{company.source}: no item can be planned without {in_words(missing)}.")
        plain.add_note(_where_to_answer(company))
        if any(name in VENDOR_INPUTS for name in missing):
            plain.add_note("To plan without the suppliers' costs, add: --set buyer_only=yes")
        raise plain from error


def _where_to_answer(company: Company) -> str:
    if company.is_prepared:
        return "Fill in the yellow cells of the workbook, save it, and run this command again."
    return f"For a workbook that asks for what is missing, run: {_prepare(company)}"


def _prepare(company: Company) -> str:
    return prepare_command(company.sources or Sources())


def _is_from_folder(company: Company) -> bool:
    return any(not each.is_named for each in company.bindings)


def report_problems(company: Company, solution: Solution) -> int:
    """Say why each unsolved item has no answer, and return the exit status."""
    problems, count = solution.problems, company.items.count
    alike: dict[object, list[int]] = {}
    for at, why in sorted(problems.items()):
        alike.setdefault(_kind_of(why, at, company), []).append(at)
    lines = []
    for own in alike.values():
        few = own if len(own) <= _MOST_NAMED else own[:1]
        more = f" and {counted(len(own) - 1, 'more item')}" * (len(own) > _MOST_NAMED)
        lines += [f"{company.table.where(at)}{more}: {problems[at].message}" for at in few]
    shown = lines[: _MOST_PROBLEMS_ON_SCREEN if sys.stderr.isatty() else None]
    for line in shown:
        say(line)
    if problems and count > 1:
        rest = " The results give each one's reason." if len(shown) < len(problems) else ""
        say(f"{len(problems):,} of {count:,} items could not be solved.{rest}")
    if count > 1 and any(why.code == MISSING for why in problems.values()):
        note(_where_to_answer(company))
    return 0 if not problems else 1 if len(problems) < count else 2


def _kind_of(problem: Problem, at: int, company: Company) -> object:
    """What items with the same problem share, though their messages give other values."""
    unread = (name for name, flags in company.unread.items() if problem.unreadable and flags[at])
    about = problem.about or next(unread, "")
    if problem.code == MISSING or not (problem.code or about):
        return problem.message
    return problem.code, about, problem.unreadable


def prepare_command(sources: Sources) -> str:
    """`jiim-xl prepare` on the same sources and options."""
    given = [(name, value) for name in _REPEATED for value in getattr(sources, name)]
    given += [(name, value) for name in _SINGLE if (value := getattr(sources, name)) is not None]
    for name, pairs in (("set", sources.settings), ("map", sources.mapping)):
        given += [(name, f"{key}={value}") for key, value in pairs.items()]
    flags = [option(f"--{_FLAGS.get(name, name)}", str(value)) for name, value in given]
    file = [file_word(sources.file)] if sources.file else []
    return " ".join(["jiim-xl prepare", *file, *flags, *_free_output(PREPARED)])


def report_command(prepared: Path) -> str:
    return " ".join(["jiim-xl report", file_word(prepared), *_free_output(REPORT)])


def _free_output(default: str) -> tuple[str, ...]:
    """The option for a new file, if the default exists. --force could lose what was typed in it."""
    if not (taken := Path(default)).exists():
        return ()
    others = (taken.with_stem(f"{taken.stem}-{number}") for number in count(2))
    return "-o", str(next(path for path in others if not path.exists()))
