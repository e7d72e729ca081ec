"""When two spellings are one code."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from unicodedata import normalize

import numpy as np

from jiim_xl.model.cost import Positions

NO_MATCH = -1
_AT = " @ "
_CODE_AND_NAME = re.compile(r"\[(.+?)\] .+")  # as Odoo shows a product
_ROUNDED = re.compile(r"\d(?:[.,]\d+)?E\+\d\d", re.IGNORECASE)


def plain_key(text: str) -> str:
    """A code without its case, stray spaces, or the apostrophe that keeps it text in a sheet."""
    return tidied(text).casefold().removeprefix("'")


def located(code: str, place: str) -> str:
    """The key of an item at a location."""
    return f"{code}{_AT}{place}" if place else code


def code_and_place(key: str) -> tuple[str, str]:
    code, is_located, place = key.rpartition(_AT)
    return (code, place) if is_located else (key, "")


def as_listed(labels: Sequence[str], codes: Sequence[str], by: Sequence[str] = ()) -> list[str]:
    """Each code or key with its code as `labels` spell it, matched to those or `by` other names."""
    pairs = list(map(code_and_place, codes))
    places = positions_in(by or labels, [code for code, _ in pairs]).tolist()
    found = zip(codes, pairs, places, strict=True)
    return [key if at == NO_MATCH else located(labels[at], own[1]) for key, own, at in found]


def tidied(text: str) -> str:
    """The text with single plain spaces, and each accent joined to its letter."""
    return normalize("NFC", " ".join(text.split()))


def has_lost_digits(code: str) -> bool:
    """Whether a spreadsheet has turned a long code into a number such as 5.01235E+12."""
    return "+" in code and bool(_ROUNDED.fullmatch(code))


def partners(ours: Iterable[str], theirs: Iterable[str]) -> dict[str, str]:
    """For each of our plain keys, the one of theirs that is the same code.

    That is the same key or, where each has only one such partner, a key that differs in its dress:
    a spreadsheet turns 00731 into 731, and an ERP shows P-100 as "[P-100] Bolt".
    """
    own, other = set(ours), set(theirs)
    found = {key: key for key in own & other}
    left, right = (_by_bare_code(keys - found.keys()) for keys in (own, other))
    for code, keys in left.items():
        if len(keys) == len(right.get(code, ())) == 1:
            found[keys[0]] = right[code][0]
    return found


def positions_in(codes: Sequence[str], wanted: Sequence[str]) -> Positions:
    """Where each of the `wanted` codes first stands among `codes`, or NO_MATCH."""
    places = {plain_key(code): at for at, code in reversed([*enumerate(codes)]) if code}
    keys = list(map(plain_key, wanted))
    same = partners(keys, places)
    return np.array([places[same[key]] if key in same else NO_MATCH for key in keys], np.intp)


def _by_bare_code(keys: set[str]) -> dict[str, list[str]]:
    found = defaultdict(list)
    for key in keys:
        code = named[1] if (named := _CODE_AND_NAME.fullmatch(key)) else key
        found[code.lstrip("0") or "0" if code.isdecimal() else code].append(key)
    return found


def first_spellings(texts: Sequence[str]) -> tuple[list[str], Positions]:
    """Each different code as it is first spelt, and which of those each text is."""
    found: dict[str, tuple[int, str]] = {}
    which = [found.setdefault(plain_key(text), (len(found), text))[0] for text in texts]
    return [text for _, text in found.values()], np.array(which, np.intp)
