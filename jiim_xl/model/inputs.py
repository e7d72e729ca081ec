"""The one table of inputs, read from inputs.toml: their groups, and their names in words."""

import difflib
import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import Enum

from jiim_xl.data_files import toml_beside


class Unit(Enum):
    """What an input is measured in, which also says how another unit converts to it."""

    UNITS_A_YEAR = "units a year"
    UNITS = "units"
    WEEKLY_SD = "units, for one week"
    PER_ORDER = "per order"
    PER_RUN = "per production run"
    PER_UNIT = "per unit"
    ONE_OFF = "amount, paid once"
    RATE_A_YEAR = "a year"
    CHANCE = "probability"
    AMOUNT = "amount"
    WEEKS = "weeks"
    DAYS = "days"
    SHIPMENTS = "shipments per run"
    NUMBER = "number"
    SHARE = "share"
    YES_NO = "yes or no"
    """Held as 1 or 0."""


class Knower(Enum):
    """Who can say what an input is, and so how often it has to be asked for."""

    COMPANY = "your company"
    SUPPLIER = "the supplier"
    RECORDS = "the item's records"


@dataclass(frozen=True)
class Rule:
    """The values that an input may take, whatever the other inputs are."""

    words: str
    lowest: float = 0.0
    highest: float = math.inf
    lowest_allowed: bool = True
    highest_allowed: bool = False
    whole: bool = False


_RULES = {
    "zero_or_more": Rule("0 or more"),
    "above_zero": Rule("above 0", lowest_allowed=False),
    "fraction": Rule("from 0 to 1", highest=1, highest_allowed=True),
    "count": Rule("a whole number, 1 or more", lowest=1, whole=True),
    "service": Rule("at least 0.5 and below 1", lowest=0.5, highest=1),
    "fill": Rule("above 0.5 and below 1", lowest=0.5, highest=1, lowest_allowed=False),
    "part": Rule("above 0 and below 1", highest=1, lowest_allowed=False),
    "yes_no": Rule("1 for yes or 0 for no", highest=1, highest_allowed=True, whole=True),
}


@dataclass(frozen=True)
class Input:
    """One numeric input. Those with an `example` are the paper's fourteen, and are required."""

    name: str
    symbol: str
    unit: Unit
    rule: Rule
    meaning: str
    known_by: Knower
    where: str
    """Where to find it."""
    example: float | None = None
    aliases: tuple[str, ...] = ()
    in_words: str = ""
    """What a sentence calls it, if not by its name."""
    family: str = ""
    """Of a numbered input, its name without the number."""


_GROUPS = toml_beside(__file__, "inputs.toml")


def _group(title: str) -> dict[str, Input]:
    inputs = {}
    for name, keys in _GROUPS[title].items():
        typed = {
            "unit": Unit[keys["unit"]],
            "rule": _RULES[keys["rule"]],
            "known_by": Knower[keys["known_by"]],
            "aliases": tuple(keys.get("aliases", ())),
        }
        inputs[name] = Input(name, **{"symbol": "", **keys, **typed})
    return inputs


MOST_NUMBERED = 20

FAMILIES = _group("numbered")
"""The inputs that come numbered, as break_price_1 to break_price_20, without their numbers."""

BREAKS = ("break_quantity", "break_price")
QUOTES = ("quote_lead_time", "quote_cost")
"""The families that go in pairs."""

PLAIN_INPUTS = _group("basic") | _group("terms")
"""The inputs of `solve` that have no number."""

INVESTMENTS = _group("investments")
"""The inputs that only `improve` uses."""

PLAN_INPUTS = _group("plan")
"""The inputs that only the plan uses."""

NOT_FOR_THE_SOLVER = INVESTMENTS | PLAN_INPUTS

TARGET = "target_fill_rate"

INPUTS = PLAIN_INPUTS | NOT_FOR_THE_SOLVER
INPUTS |= {
    f"{family}_{number}": replace(
        FAMILIES[family], name=f"{family}_{number}", aliases=(), family=family
    )
    for pair in (BREAKS, QUOTES)
    for number in range(1, MOST_NUMBERED + 1)
    for family in pair
}

LISTED_INPUTS = PLAIN_INPUTS | {
    f"{family}_1 … _{MOST_NUMBERED}": spec for family, spec in FAMILIES.items()
}
"""The inputs as help lists them, with one entry for a family."""

RELEASED_INPUTS = frozenset(_GROUPS["basic"])
"""With only these, every spilled table keeps the size that stored workbooks have room for."""

NEWEST_INPUTS = frozenset({TARGET, *NOT_FOR_THE_SOLVER})
"""Those that an earlier release ignored, even under their own names."""

EXAMPLE = {name: float(spec.example) for name, spec in INPUTS.items() if spec.example is not None}
"""The paper's worked example. Nothing ever falls back to it."""

REQUIRED = tuple(EXAMPLE)

ITEM = "item"
"""The one input that is text: a label for the item."""
ITEM_ALIASES = (
    *("SKU", "SKU code", "item code", "item number", "item no", "item ID"),
    *("part", "part number", "part no", "product code", "material number", "article number"),
)

DECISIONS = ("shipments", "order_quantity", "lead_time")
PINS = tuple(f"fixed_{decision}" for decision in DECISIONS)
CURRENT_POLICY = tuple(f"current_{decision}" for decision in DECISIONS)
TODAYS_INPUTS = (*CURRENT_POLICY, "current_reorder_point")

CRASH_INPUTS = ("crash_cost", "crash_exponent")

VENDOR_INPUTS = (
    *("production_rate", "setup_cost", "production_cost"),
    *("out_of_control_prob", "defect_cost"),
)
"""The required inputs that buyer_only does without."""

STAND_INS = {
    "safety_factor": "service_level",
    "production_cost": "vendor_margin",
    "production_rate": "capacity_share",
}
"""A required input, and the one that it may be worked out from."""

WAYS_TO_GIVE: dict[str, tuple[str, ...]] = {
    name: (name, stand_in) for name, stand_in in STAND_INS.items()
}
WAYS_TO_GIVE["safety_factor"] += (TARGET,)

RIVALS = {
    name: tuple(other for other in ways if other != name)
    for ways in WAYS_TO_GIVE.values()
    for name in ways
}
"""Other ways to say the same thing: an item gives one, and an override of it drops the others."""

UNCERTAIN = (
    *(*REQUIRED, *STAND_INS.values(), "lead_time_sd", TARGET),
    *(name for name, spec in INPUTS.items() if spec.family in ("break_price", "quote_cost")),
)
"""The inputs that describe the item, as against the limits and policies that people choose."""

YES_NO_WORDS = {"yes": 1.0, "true": 1.0, "no": 0.0, "false": 0.0}

WEEKS_A_YEAR = 52


_SPELT_OUT = {
    "sd": "standard deviation",
    "prob": "probability",
    "setup": "set-up",
    "min": "minimum",
    "max": "maximum",
}


def label_of(name: str) -> str:
    """A name in full words, as a label. The readers know an input by these too."""
    return " ".join(_SPELT_OUT.get(word, word) for word in name.split("_")).capitalize()


def input_in_words(name: str) -> str:
    """An input's name in a sentence, such as "the holding rate"; else "the item's data"."""
    if name not in INPUTS and name not in FAMILIES:
        return "the item's data"
    return "the " + ((INPUTS.get(name) or FAMILIES[name]).in_words or name.replace("_", " "))


def value_in_words(name: str, value: float) -> str:
    """An input's value with its unit, such as "22%" or "6 weeks"."""
    unit = INPUTS[name].unit
    if unit in (Unit.RATE_A_YEAR, Unit.CHANCE, Unit.SHARE):
        return f"{amount(100 * value)}%"
    if unit is Unit.WEEKS:
        return counted(value, "week")
    return amount(value) + " a year" * (unit is Unit.UNITS_A_YEAR)


def amount(value: float) -> str:
    """A number to two decimals, or two figures if it is under 0.1, without trailing zeros."""
    return f"{value:.2g}" if abs(value) < 0.1 else f"{value:,.2f}".rstrip("0").rstrip(".")


def roughly(value: float) -> str:
    """An estimate: to three figures, or to two if it is under 100."""
    return amount(float(f"{value:.{3 if abs(value) >= 100 else 2}g}"))


def counted(number: float, noun: str) -> str:
    """A number with its noun, such as "1 day" or "14 days"."""
    said = amount(number)
    return f"{said} {noun}{'s' * (said != '1')}"


def fold(label: str) -> str:
    """The label without case, spaces or punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", label).casefold()))


_CASED_SYMBOLS = {"A": "order_cost", "a": "crash_exponent"}
_PIN_SYMBOLS = dict(zip("mql", PINS, strict=True))
_NAMES = {
    fold(label): spec.name
    for spec in (PLAIN_INPUTS | NOT_FOR_THE_SOLVER).values()
    for label in (spec.name, spec.symbol, *spec.aliases)
    if label and label not in _CASED_SYMBOLS
} | {fold(label): ITEM for label in (ITEM, *ITEM_ALIASES)}
_FAMILIES = {
    fold(label): spec.name for spec in FAMILIES.values() for label in (spec.name, *spec.aliases)
}
# The number may stand anywhere: "Break qty 2", "Quote 2 lead time", "2nd break price".
_NUMBER_WITHIN = re.compile(r"([a-z]*)([0-9]{1,4})(?:st|nd|rd|th)?([a-z]*)")


def input_name(label: str, *, pins: bool = False) -> str | None:
    """The input that `label` names, if any. With `pins`, m, Q and L name the pinned decisions."""
    key = fold(label)
    if key == "a":
        return _CASED_SYMBOLS["A" if "A" in label else "a"]
    if pins and key in _PIN_SYMBOLS:
        return _PIN_SYMBOLS[key]
    if key in _NAMES:
        return _NAMES[key]
    words, number = _split_number(key)
    name = f"{_FAMILIES.get(words)}_{number}"
    return name if name in INPUTS else None


def family_name(label: str) -> str | None:
    """The family that `label` names without a number, as in a table with a row for each break."""
    return _FAMILIES.get(fold(label))


def _split_number(key: str) -> tuple[str, int | None]:
    match = _NUMBER_WITHIN.fullmatch(key)
    return (match[1] + match[3], int(match[2])) if match else (key, None)


def nearest(label: str, names: Iterable[str] | None = None, *, cutoff: float = 0.6) -> str | None:
    """The name that `label` most resembles, among `names` or else the inputs."""
    if names is not None:
        known = {fold(name): name for name in names}
    elif (number := _split_number(fold(label))[1]) and number <= MOST_NUMBERED:
        known = _NAMES | {f"{key}{number}": f"{name}_{number}" for key, name in _FAMILIES.items()}
    else:
        known = _NAMES
    matches = difflib.get_close_matches(fold(label), known, n=1, cutoff=cutoff)
    return known[matches[0]] if matches else None


def unknown_input(label: str) -> str:
    """What to tell someone who gave `label` as an input's name."""
    for pin in PINS:
        if fold(pin) == fold(f"fixed {label}"):
            return f'"{label}" is a decision, not an input. To fix it at a value, use {pin}.'
    if not input_name(label) and (family := _FAMILIES.get(_split_number(fold(label))[0])):
        return f'"{label}" needs a number from 1 to {MOST_NUMBERED}, as in {family}_1.'
    suggestion = input_name(label, pins=True) or nearest(label)
    choices = ", ".join(LISTED_INPUTS)
    advice = f"Did you mean {suggestion}?" if suggestion else f"Use one of: {choices}."
    return f'"{label}" is not an input. {advice}'
