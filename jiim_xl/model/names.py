"""From a label as someone typed it to an input's name."""

import difflib
import unicodedata
from collections.abc import Iterable

from jiim_xl.model.inputs import INPUTS, ITEM, ITEM_ALIASES, PINS


def fold(label: str) -> str:
    """The label without case, spaces or punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", label).casefold()))


_CASED_SYMBOLS = {"A": "order_cost", "a": "crash_exponent"}
_PIN_SYMBOLS = dict(zip("mql", PINS, strict=True))
_NAMES = {
    fold(label): spec.name
    for spec in INPUTS.values()
    for label in (spec.name, spec.symbol, *spec.aliases)
    if label and label not in _CASED_SYMBOLS
} | {fold(label): ITEM for label in (ITEM, *ITEM_ALIASES)}


def input_name(label: str, *, pins: bool = False) -> str | None:
    """The input that `label` names, if any. With `pins`, m, Q and L name the pinned decisions."""
    key = fold(label)
    if key == "a":
        return _CASED_SYMBOLS["A" if "A" in label else "a"]
    if pins and key in _PIN_SYMBOLS:
        return _PIN_SYMBOLS[key]
    return _NAMES.get(key)


def nearest(label: str, names: Iterable[str] | None = None, *, cutoff: float = 0.6) -> str | None:
    """The name that `label` most resembles, among `names` or else the inputs."""
    known = _NAMES if names is None else {fold(name): name for name in names}
    matches = difflib.get_close_matches(fold(label), known, n=1, cutoff=cutoff)
    return known[matches[0]] if matches else None


def unknown_input(label: str) -> str:
    """What to tell someone who gave `label` as an input's name."""
    for pin in PINS:
        if fold(pin) == fold(f"fixed {label}"):
            return f'"{label}" is a decision, not an input. To pin it, use {pin}.'
    suggestion = input_name(label, pins=True) or nearest(label)
    advice = f"Did you mean {suggestion}?" if suggestion else f"Use one of: {', '.join(INPUTS)}."
    return f'"{label}" is not an input. {advice}'
