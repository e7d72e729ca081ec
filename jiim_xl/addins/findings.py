"""What `jiim-xl doctor` reports, and its check that a solver gives the paper's answer."""

from typing import NamedTuple

_PRINTED_PVC = 28422.7  # Table 1, at three shipments
_ROUNDING = 0.05


class Finding(NamedTuple):
    ok: bool
    message: str
    remedy: str = ""
    """What to do about it."""


def check_example(solver: str, pvc: object, remedy: str) -> Finding:
    """Compare the present value that `solver` gave for the worked example with the paper's."""
    if isinstance(pvc, float) and abs(pvc - _PRINTED_PVC) <= _ROUNDING:
        return Finding(True, f"{solver} solves the worked example: PVC {pvc:.1f}, as in the paper.")
    return Finding(
        False, f"{solver} gives PVC {pvc} for the worked example, not {_PRINTED_PVC}.", remedy
    )
