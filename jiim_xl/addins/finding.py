"""One line of what `jiim-xl doctor` reports."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    ok: bool
    message: str
    remedy: str = ""
    """What to do about it."""
