"""Telling a row of totals from an item that merely has "total" in its name."""

import math
import re
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from jiim_xl.model.cost import Floats
from jiim_xl.model.inputs import REQUIRED

_WORDS = r"(?:sub|zwischen|gesamt)?(?:total[se]?|totaal|sum|summ[ae])|gesamt|average|mean|合[计計]"
MENTIONS_TOTAL = re.compile(rf"\b(?:{_WORDS})\b", re.IGNORECASE)
_SAYS_ONLY_TOTAL = re.compile(rf"(?:grand |sub[- ])?(?:{_WORDS}):?", re.IGNORECASE)
# Totals are often rounded for show.
_TOLERANCE = 1e-3


def find_totals(
    values: Mapping[str, Floats], codes: Sequence[str], mentions: Collection[int]
) -> list[int]:
    """The positions of the totals, given those of the rows that mention one."""
    columns = [values[name] for name in REQUIRED if name in values]
    if not columns:
        return []
    suspects = sorted({*mentions, len(codes) - 1})
    closing = len(codes)
    while closing > 1 and _SAYS_ONLY_TOTAL.fullmatch(codes[closing - 1]):
        closing -= 1
    with np.errstate(all="ignore"):
        cells = np.array([column[suspects] for column in columns]).T
        above = np.array([np.nancumsum(np.append(0, column))[suspects] for column in columns]).T

        totals: list[int] = []
        # What lies above the current section, and how much of that is in rows of totals.
        before_section = in_totals = np.zeros(len(columns))
        for at, row, sums in zip(suspects, cells, above, strict=True):
            filled = np.flatnonzero(~np.isnan(row))
            is_sparse = 2 * len(filled) <= len(columns)
            several_above = at > 1 or bool(_SAYS_ONLY_TOTAL.fullmatch(codes[at]))
            is_sum = several_above and any(
                math.isclose(row[first], sums[first] - less[first], rel_tol=_TOLERANCE)
                for first in filled[:1]
                for less in (before_section, in_totals)
            )
            if at in mentions:
                is_total = is_sparse or is_sum or at >= closing
            else:
                # With no word for it, a total is a last row without a code that sums the others.
                is_total = is_sum and not codes[at].strip("*-= ") and (is_sparse or all(codes[:at]))
            if is_total:
                totals.append(at)
                own = np.nan_to_num(row)
                before_section, in_totals = sums + own, in_totals + own
    return totals
