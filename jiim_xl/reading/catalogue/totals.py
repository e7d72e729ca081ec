"""Telling a row of totals from an item that merely has "total" in its name."""

import re
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from jiim_xl.model.cost import Floats
from jiim_xl.model.inputs import REQUIRED

_ONLY_TOTAL = re.compile(r"(grand |sub-? ?)?totals?:?", re.IGNORECASE)
# Totals are often rounded for show.
_TOLERANCE = 1e-3


def find_totals(
    values: Mapping[str, Floats], codes: Sequence[str], claimed: Collection[int]
) -> list[int]:
    """The positions of the totals. `claimed` are those of the rows with a word for "total"."""
    columns = [values[name] for name in REQUIRED if name in values]
    if not columns:
        return []
    last = len(codes) - 1
    totals: list[int] = []
    running = np.zeros(len(columns))
    start = 0
    for at in sorted({*claimed, last}):
        row = np.array([column[at] for column in columns])
        with np.errstate(all="ignore"):
            section = np.array([np.nansum(column[start:at]) for column in columns])
            filled = ~np.isnan(row)
            adds_up = np.isclose(row, [section, running + section], _TOLERANCE, 0)
        is_sum = filled.any() and adds_up[:, filled.argmax()].any()
        is_sparse = 2 * filled.sum() <= len(columns)
        if at in claimed:
            is_total = is_sparse or is_sum or (at == last and _ONLY_TOTAL.fullmatch(codes[at]))
        else:
            # With no word for it, a total is a last row without a code that sums those above.
            is_total = is_sum and at > 1 and not codes[at] and (is_sparse or all(codes[:at]))
        if is_total:
            totals.append(at)
            running, start = running + section, at + 1
    return totals
