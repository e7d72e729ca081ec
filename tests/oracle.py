"""The paper's cost and a search by brute force, written apart from the solver."""

import mpmath
import numpy as np


def printed_pvc(item, m, q, lead):
    """The buyer's and the vendor's part of equation 3 as printed, with 2D/P, to 80 digits."""
    with mpmath.workdps(80):
        x = {name: mpmath.mpf(value) for name, value in item.items()}
        d, i, r = x["demand"], x["interest_rate"], x["holding_rate"]
        m, q, lead = mpmath.mpf(m), mpmath.mpf(q), mpmath.mpf(lead)
        cycle, run = mpmath.exp(-q * i / d), 1 - mpmath.exp(-m * q * i / d)
        safety = x["safety_factor"] * x["demand_sd"] * mpmath.sqrt(lead)
        stock = (q + safety) * (1 - cycle) + q * cycle + d / i * (cycle - 1)
        buyer = (
            m * x["order_cost"]
            + m * r * x["purchase_cost"] / i * stock
            + m * x["crash_cost"] * lead ** -x["crash_exponent"]
        )
        share = d / x["production_rate"]
        vendor = (
            x["setup_cost"]
            + r * x["production_cost"] / i * run * q / 2 * (m * (1 - share) - 1 + 2 * share)
            + x["defect_cost"] * m**2 * q**2 * x["out_of_control_prob"] / 2
        )
        return float(buyer / run), float(vendor / run)


_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_NODES, _WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2


def party_costs(item, m, q, lead=None):
    """Annual costs in floats. Without `lead`, at equation 6 within the limits."""
    d, r = item["demand"], item["holding_rate"]
    i = max(item["interest_rate"], 1e-30)
    cycle, y = q / d, i * q / d
    years = -np.expm1(-y) / i
    # The discounted stock of one cycle: by quadrature where the closed form loses its digits.
    near = sum(w * (1 - t) * np.exp(-y * t) for t, w in zip(_NODES, _WEIGHTS, strict=True))
    unit_years = q * cycle * np.where(y < 0.3, near, (y + np.expm1(-y)) / y**2)
    holding, k_sigma = r * item["purchase_cost"], item["safety_factor"] * item["demand_sd"]
    c, a = item["crash_cost"], item["crash_exponent"]
    if lead is None:
        lead = (2 * a * c / (holding * k_sigma * years)) ** (1 / (a + 0.5))
        lead = np.clip(lead, item.get("min_lead_time", 0), item.get("max_lead_time", np.inf))
    order = item["order_cost"] + holding * (unit_years + k_sigma * lead**0.5 * years) + c / lead**a
    run = item["setup_cost"] + item["defect_cost"] * item["out_of_control_prob"] * (m * q) ** 2 / 2
    runs_a_year = i / -np.expm1(-m * y)
    share = d / item["production_rate"]
    held = r * item["production_cost"] * q / 2 * (m * (1 - share) - 1 + 2 * share)
    return m * order * runs_a_year, run * runs_a_year + held


def annual_cost(item, m, q, lead=None):
    return sum(party_costs(item, m, q, lead))


def exhaustive_search(item, most_shipments):
    """The least annual cost over every m up to `most_shipments`, and that m.

    For each m, a grid over all of Q is refined around its best point until it holds every pack.
    """
    pack = item.get("pack_size", 1)
    low, high = item.get("min_order", 1e-7), item.get("max_order", 1e11)
    if pack:
        low, high = max(np.ceil(low / pack - 1e-9), 1) * pack, np.floor(high / pack + 1e-9) * pack
    m = np.arange(1, min(item.get("max_shipments", np.inf), most_shipments) + 1)[:, np.newaxis]
    left, right = np.full(m.shape, low), np.full(m.shape, high)
    rows, least = np.arange(len(m)), np.inf
    for points in (200, *[12] * 9):
        grid = left * (right / left) ** np.linspace(0, 1, points)
        best = annual_cost(item, m, grid).argmin(axis=1)
        left = grid[rows, np.maximum(best - 1, 0)][:, np.newaxis]
        right = grid[rows, np.minimum(best + 1, points - 1)][:, np.newaxis]
    if pack:
        grid = np.clip((np.round(left / pack) + np.arange(-3, 4)) * pack, low, high)
    least = annual_cost(item, m, grid).min(axis=1)
    return least.min(), int(least.argmin()) + 1
