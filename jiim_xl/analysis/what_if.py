"""Items with some decisions pinned or kept, to cost a policy or to compare policies."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from jiim_xl.model.inputs import CURRENT_POLICY, DECISIONS, PINS
from jiim_xl.model.items import Items


def pinned_to(items: Items, policy: Mapping[str, Any]) -> Items:
    """The items with all three decisions held at those of `policy`, a set of results."""
    pins = {pin: policy[decision] for pin, decision in zip(PINS, DECISIONS, strict=True)}
    return items.without(*CURRENT_POLICY).overridden(**pins)


def keeping(items: Items, policy: Mapping[str, Any]) -> Items:
    """The items with `policy` as today's, so that one solve gives its cost beside the best one."""
    today = zip(CURRENT_POLICY, DECISIONS, strict=True)
    return items.overridden(**{name: policy[decision] for name, decision in today})


def by_shipments(item: Items, last: int) -> Items:
    """One item, pinned in turn to each m from 1 to `last`: the paper's Table 1."""
    shipments = np.arange(1, last + 1, dtype=float)
    return item.repeated(len(shipments)).overridden(fixed_shipments=shipments)
