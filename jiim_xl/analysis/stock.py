"""Both parties' stock over one production run: the paper's Figure 1."""

from typing import NamedTuple

import numpy as np

from jiim_xl.model.cost import Floats
from jiim_xl.model.inputs import WEEKS_A_YEAR
from jiim_xl.model.items import Items
from jiim_xl.model.solver import solve_items

FEWEST_POINTS = 7


class StockProfile(NamedTuple):
    """The corners of both curves, which run straight from one to the next."""

    week: Floats
    vendor_stock: Floats
    buyer_stock: Floats


def stock_profile(item: Items, most_points: int) -> StockProfile:
    """From the start of one run to the start of the next, under the item's best policy.

    Each shipment is two points, before and after. If there are too many for `most_points`, evenly
    spaced ones are shown. As in the paper, a shipment is the buyer's stock once it leaves.
    """
    policy = solve_items(item).only()
    shipments, quantity = int(policy["shipments"]), policy["order_quantity"]
    demand, rate = (item.values[name][0] / WEEKS_A_YEAR for name in ("demand", "production_rate"))
    first, cycle, making = quantity / rate, quantity / demand, shipments * quantity / rate

    shown = np.linspace(0, shipments - 1, min(shipments, (most_points - 3) // 2)).round()
    sent_while_making = min((making - first) // cycle + 1, shipments)
    weeks = np.concatenate([[0, making, shipments * cycle], (first + shown * cycle).repeat(2)])
    sent = np.concatenate([[0, sent_while_making, shipments], np.c_[shown, shown + 1].ravel()])
    order = np.lexsort((weeks, sent))
    weeks, sent = weeks[order], sent[order]
    return StockProfile(
        weeks,
        np.maximum(rate * np.minimum(weeks, making) - sent * quantity, 0),
        policy["safety_stock"] + sent * quantity - demand * (weeks - first),
    )
