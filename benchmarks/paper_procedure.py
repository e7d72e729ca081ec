"""The baseline: the paper's Steps 1 to 6, an item at a time, with SciPy's scalar minimiser."""

from collections.abc import Mapping
from math import exp, inf, sqrt

from scipy.optimize import minimize_scalar


def paper_procedure(item: Mapping[str, float]) -> tuple[int, float, float]:
    """m, Q and the present value, stopping at the first m that costs more."""
    d, p = item["demand"], item["production_rate"]
    r, i = item["holding_rate"], item["interest_rate"]
    order_cost, setup_cost = item["order_cost"], item["setup_cost"]
    buyer_holding, vendor_holding = r * item["purchase_cost"], r * item["production_cost"]
    k_sigma = item["safety_factor"] * item["demand_sd"]
    g_theta = item["defect_cost"] * item["out_of_control_prob"]
    c, a = item["crash_cost"], item["crash_exponent"]

    def pvc(q: float, m: int) -> float:
        """Equation 3, with L from equation 6."""
        q = float(q)  # NumPy's scalars are slower
        cycle, run = exp(-q * i / d), 1 - exp(-m * q * i / d)
        lead = (2 * i * a * c / (buyer_holding * k_sigma * (1 - cycle))) ** (1 / (a + 0.5))
        stock = (q + k_sigma * sqrt(lead)) * (1 - cycle) + q * cycle + d / i * (cycle - 1)
        buyer = m * (order_cost + buyer_holding / i * stock + c * lead**-a)
        held = vendor_holding / i * run * q / 2 * (m * (1 - d / p) - 1 + 2 * d / p)
        return float((buyer + setup_cost + held + g_theta * (m * q) ** 2 / 2) / run)

    best = 0, 0.0, inf
    while True:
        m = best[0] + 1
        found = minimize_scalar(pvc, bounds=(1, 10 * d), args=(m,), method="bounded")
        if found.fun > best[2]:
            return best
        best = m, float(found.x), float(found.fun)
