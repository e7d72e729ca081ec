"""CSV and other delimited text, and the encoding that any text file is in."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import chain, islice
from typing import IO, Any, NamedTuple

from jiim_xl.model.problems import InputError, quoted
from jiim_xl.reading.grid import LONGEST_CELL, MOST_COLUMNS, MOST_ROWS, Grid, Row, past_limit
from jiim_xl.reading.text.cells import Cell
from jiim_xl.remedies import worded

SAMPLE = 1 << 16
_MARKED = ("utf-8-sig", "utf-16", "utf-32")
"""A byte-order mark shows these, and wins over --encoding, which is given for a whole folder."""

Opener = Callable[[], IO[bytes]]

_SEPARATORS = "\t;,|=:"
_SEPARATOR_LINE = re.compile(r'"?sep=([^"\r\n])"?[,;\t ]*(?:[\r\n]|$)', re.IGNORECASE)
# ="00731" and "=""00731""" are how an export keeps a spreadsheet from dropping the zeros.
_WRAPPED = re.compile(
    r'(?<![^\t;,|\r\n])(?:="((?:[^"\r\n]|"")*+)"|"=""([^"\r\n]*+)""")(?![^\t;,|\r\n])'
)
# Files joined end to end keep their marks, and DOS programs end theirs with Ctrl-Z.
_MARKS = "\ufeff\x1a\0"
_LEADING_MARKS = re.compile(f"(?<![^\r\n])[{_MARKS}]+")
_OTHER_KINDS = {"%PDF": "a PDF", '{"': "JSON", '[{"': "JSON"}
_SAVE_AGAIN = "save it again as CSV in UTF-8"
_LONGEST_LINE = 1 << 22
_SHORT_LINE = MOST_COLUMNS // 4


class Decoding(NamedTuple):
    encoding: str
    notes: tuple[str, ...] = ()


def decoding(blocks: Iterable[bytes], given: str | None) -> Decoding:
    """`blocks` are the file's whole lines, some at a time. ASCII says nothing of an encoding."""
    sample = b"".join(islice((each for each in blocks if not each.isascii() or 0 in each), 2))
    found = "utf-8"
    if sample:
        import chardet  # slow to import

        era = chardet.EncodingEra.MODERN_WEB  # what Windows programs write
        guess = chardet.detect(sample, encoding_era=era, prefer_superset=True, compat_names=False)
        found = guess["encoding"] or found
    if given and found not in _MARKED:
        try:
            b"a".decode(given, errors="replace")
        except (LookupError, UnicodeError):
            raise InputError(
                f"{quoted(given)} is not an encoding. Give one such as cp1250, cp1251 or cp932."
            ) from None
        return Decoding(given)
    how = worded("give its code page, as in --encoding cp1250", _SAVE_AGAIN)
    note = f"Text that is not UTF-8 is read as {found}. If names look wrong, {how}."
    return Decoding(found, (note,) * (not found.startswith("utf")))


@contextmanager
def blaming(encoding: str) -> Iterator[None]:
    try:
        yield
    except UnicodeError:
        how = worded("Give its code page with --encoding, or", "To mend that,")
        said = f"it is not all {encoding.removesuffix('-sig')} text."
        raise InputError(f"{said} {how} {_SAVE_AGAIN}.") from None


def sheets(opener: Opener, start: bytes, encoding: str | None) -> list[Grid]:
    """The text split by each separator that it holds. The one that yields a header is right."""
    how = decoding(_blocks(opener), encoding)
    sample = start.decode(how.encoding, errors="replace")
    _check_is_text(sample)
    lines, is_plain = 0, not re.search("16|32", how.encoding)
    for block in _blocks(opener):
        lines += block.count(b"\n") or block.count(b"\r")
        steps = range(0, len(block) - _SHORT_LINE, _SHORT_LINE)
        is_plain &= b'"' not in block and all(b"\n" in block[at : at + _SHORT_LINE] for at in steps)
    if lines > MOST_ROWS:
        raise past_limit(f"more than {MOST_ROWS:,} rows")
    declared, sample = _SEPARATOR_LINE.match(sample), _tidied(sample)
    separators = declared[1] if declared else [s for s in _SEPARATORS if s in sample] or ","
    rows = partial(_rows, partial(_chunks, opener, how), 1 if declared else 0, is_plain)
    return [Grid("", partial(rows, s), notes=how.notes, is_split_text=True) for s in separators]


def _blocks(opener: Opener) -> Iterator[bytes]:
    with opener() as file:
        while block := file.read(SAMPLE):
            yield block + file.readline(SAMPLE)


def _check_is_text(sample: str) -> None:
    opening = "".join(sample.split(maxsplit=3))
    if not opening:
        raise InputError("it is empty. Give a header row, and a row for each item.")
    kind = next((kind for sign, kind in _OTHER_KINDS.items() if opening.startswith(sign)), None)
    if kind is None and len(re.findall(r"[\0-\x08]", sample.rstrip("\0"))) > 2 + len(sample) / 100:
        kind = "neither text nor a workbook"
    if kind:
        raise InputError(f"it is {kind}. Save the items as .xlsx or .csv.")


def _chunks(opener: Opener, how: Decoding) -> Iterator[io.StringIO]:
    """Many whole lines at once, so that no Python code runs for each line."""
    with blaming(how.encoding), io.TextIOWrapper(opener(), how.encoding, newline="") as text:
        while chunk := text.read(SAMPLE):
            if len(rest := text.readline(_LONGEST_LINE)) == _LONGEST_LINE:
                raise past_limit(f"a line of over {_LONGEST_LINE:,} characters")
            yield io.StringIO(_tidied(chunk + rest), newline="")


def _tidied(text: str) -> str:
    if any(mark in text for mark in _MARKS):
        text = _LEADING_MARKS.sub("", text).rstrip(_MARKS)
    return _WRAPPED.sub(r'"\1\2"', text) if '="' in text else text


def _rows(
    chunks: Callable[[], Iterator[io.StringIO]], skip: int, is_plain: bool, separator: str
) -> Iterator[Row]:
    """Plain text has short lines and no quotes, so no row of it needs checking."""

    def lines(start: int) -> Iterator[str]:
        return islice(chain.from_iterable(chunks()), skip + start, None)

    reader: Any = csv.reader(lines(0), delimiter=separator, skipinitialspace=separator != " ")
    return enumerate(reader, skip + 1) if is_plain else _checked(reader, lines, skip, separator)


def _checked(
    reader: Any, lines: Callable[[int], Iterator[str]], number: int, separator: str
) -> Iterator[Row]:
    lines_read, width = 0, 0
    try:
        for cells in reader:
            if len(cells) != width or reader.line_num != lines_read + 1:
                if _ran_together(cells, separator, width):
                    break
                width, lines_read = max(width, _width(cells)), reader.line_num - 1
            number += 1
            lines_read += 1
            yield number, cells
        else:
            return
    except csv.Error:
        if reader.line_num == lines_read + 1:
            raise _long_cell(number + 1) from None
    if separator == ",":
        raise InputError(
            f'a quotation mark (") in row {number + 1} is never closed, so the rows after it run '
            "together. Close it or remove it."
        )
    # Exports with the other separators often quote nothing, so that " is just an inch sign.
    for later, line in enumerate(lines(lines_read), number + 1):
        yield later, _alone(line.rstrip("\r\n"), separator, width, later)


def _ran_together(cells: list[str], separator: str, width: int) -> bool:
    """Whether one cell holds several, or whole rows, as it does after a stray quote."""
    if separator not in "".join(cells):
        return False
    if separator in "\t|" and len(cells) != width:
        return True
    is_ragged = separator != "," and 1 < width != len(cells)
    least = 1 if is_ragged else width - 1
    broken = [cell for cell in cells if "\n" in cell or "\r" in cell]
    if len(cells) == width:  # in prose a comma has a space after it, and comes as often as it likes
        broken = [
            cell
            if cell.count(separator) == least * (len(cell.splitlines()) - 1)
            else cell.replace(f"{separator} ", "")
            for cell in broken
        ]
    return any(cell.count(separator) >= least > 0 for cell in broken)


def _alone(line: str, separator: str, width: int, number: int) -> list[Cell]:
    """A line's cells, where no quote runs on to the next line."""
    cells = line.split(separator)
    if max(map(len, cells)) > LONGEST_CELL:
        raise _long_cell(number)
    if _width(cells) != width and line.count('"') % 2 == 0 and len(line) <= LONGEST_CELL:
        return list(next(csv.reader([line], delimiter=separator)))
    return [
        cell[1:-1].replace('""', '"') if cell[1:] and cell[0] == cell[-1] == '"' else cell
        for cell in cells
    ]


def _width(cells: list[str]) -> int:
    if len(cells) > MOST_COLUMNS:
        raise past_limit(f"more than {MOST_COLUMNS:,} columns")
    return len(cells)


def _long_cell(number: int) -> InputError:
    return past_limit(f"a cell of over {LONGEST_CELL:,} characters in row {number}")
