"""The cost of a policy as worksheet formulas, for every sheet that needs it.

A word in braces stands for the cell that holds that figure. The other words are defined names:
the inputs, and the terms of terms.py.
"""

from typing import NamedTuple

from jiim_xl.workbooks import styles

FACTOR = "0.000000"


class Figure(NamedTuple):
    """A column of a table, or a row of the results. Other formulas call it by its `key`."""

    key: str
    heading: str
    formula: str
    number_format: str = styles.AMOUNT


# Excel has no EXPM1, and near zero interest 1 − EXP(−y) loses its digits. A series keeps them.
CYCLE_INTEREST = Figure("y", "y = iQ/D", "discount*{Q}", FACTOR)
RUN_INTEREST = Figure("x", "x = m·y", "{m}*{y}", FACTOR)
PHI = Figure(
    "phi",
    "φ(y)",
    "IF({y}<series_below,1-{y}/2+{y}^2/6-{y}^3/24+{y}^4/120,(1-EXP(-{y}))/{y})",
    FACTOR,
)
PSI = Figure(
    "psi",
    "ψ(y)",
    "IF({y}<series_below,1/2-{y}/6+{y}^2/24-{y}^3/120+{y}^4/720,(1-{phi})/{y})",
    FACTOR,
)
WEIGHT = Figure(
    "w", "w = 1/φ(x)", "IF({x}<series_below,1+{x}/2+{x}^2/12-{x}^4/720,{x}/(1-EXP(-{x})))", FACTOR
)
DISCOUNTING = (CYCLE_INTEREST, RUN_INTEREST, PHI, PSI, WEIGHT)

LEAD_TIME = Figure(  # the paper's equation 6
    "L",
    "Best lead time (L)",
    "MIN(MAX((lead_scale/({Q}*{phi}))^lead_power,shortest_lead),longest_lead)",
)

_COMPONENTS = {
    "ordering": "{w}*ordering/{Q}",
    "cycle_stock": "{w}*holding*{Q}*{psi}",
    "safety_stock": "{w}*safety*SQRT({L})*{phi}",
    "crashing": "{w}*crashing/({L}^crash_exponent*{Q})",
    "setup": "{w}*setup/({m}*{Q})",
    "defects": "{w}*defects*{m}*{Q}",
    "vendor_stock": "(waiting_stock*({m}-1)+first_stock)*{Q}",
}
COSTS = tuple(
    Figure(f"{name}_cost", styles.heading_of(name), formula)
    for name, formula in _COMPONENTS.items()
)
"""The parts of the annual cost: the paper's equation 3 times the interest rate."""
