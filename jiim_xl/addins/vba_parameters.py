"""A function's parameters as VBA can declare them, in our add-in and in the stock xlwings one."""

from dataclasses import dataclass
from typing import Literal

from jiim_xl.functions.definition import INPUTS_ARGUMENT, Argument, Function

CATEGORY = "JIIM inventory"
"""Where Excel's function dialog lists the functions."""

_PAIRS = Argument(
    "pairs", 'Name, value pairs that add to the inputs or override them, as in "theta", 0.0005.'
)
_FURTHER = Argument("arguments", "Any further arguments.")


@dataclass(frozen=True)
class Parameter:
    name: str
    help: str
    kind: Literal["required", "optional", "rest"]


def parameters(function: Function) -> list[Parameter]:
    declared = [
        Parameter(argument.name, argument.help, "optional" if argument.optional else "required")
        for argument in function.arguments
    ]
    if not function.takes_pairs:
        return declared
    # VBA allows no Optional beside a ParamArray, so the ParamArray takes those arguments too.
    folded = [argument for argument in function.arguments if argument.optional]
    folded.append(_PAIRS if INPUTS_ARGUMENT in function.arguments else _FURTHER)
    rest = Parameter(
        "_then_".join(argument.name for argument in folded),
        " Then: ".join(argument.help for argument in folded),
        "rest",
    )
    return [*(parameter for parameter in declared if parameter.kind == "required"), rest]
