"""A catalogue with its gains: what the report's sheets ask of each item and each supplier."""

from collections import Counter
from dataclasses import replace
from functools import cache, cached_property

import numpy as np

from jiim_xl.company.keys import group_suppliers
from jiim_xl.model.cost import Flags, Floats, Positions
from jiim_xl.model.inputs import counted
from jiim_xl.model.solver import Progress, Solution
from jiim_xl.planning.alternatives import FamilyDeal, family_deal
from jiim_xl.planning.backtest import Backtest, run_backtest
from jiim_xl.planning.gains import Split
from jiim_xl.planning.plan import Plan
from jiim_xl.planning.steps import either
from jiim_xl.workbooks.report.long_table import LongColumn

UNTESTED = "No sales history has tested the cut in safety stock."
MANY_ROWS = 10
"""A note on more rows than this is no longer read."""


def total(values: Floats) -> float:
    """The sum over the items that have a value; NaN, and so a blank, if none has."""
    return np.nan if np.isnan(values).all() else float(np.nansum(values))


def rounded(amount: float) -> float:
    """To three figures: it rests on a forecast and on estimated costs, so more would mislead."""
    return float(f"{amount:.3g}") + 0.0


def footed(*amounts: float) -> list[float]:
    """Rounded alike, to three figures of the largest, so that their sums can be shown too."""
    known = np.nan_to_num(amounts)
    return list(known.round(min(3 - len(f"{abs(known).max():.0f}"), 0)) + 0.0)


def money(amount: float) -> str:
    """A rounded amount for a sentence, whose words give the sign."""
    return f"{rounded(abs(amount)):,.0f}"


def share(part: float) -> str:
    """A whole percentage that shows neither a little as 0% nor nearly all as 100%."""
    if 0 < part < 0.005 or 0.995 <= part < 1:
        return "under 1%" if part < 0.5 else "over 99%"
    return f"{part:.0%}"


def how_many(which: Flags) -> str:
    return counted(int(np.count_nonzero(which)), "item")


def shortened(text: str, longest: int) -> str:
    text = " ".join(text.split())
    return text if len(text) <= longest else text[: longest - 1] + "…"


class Review:
    """A plan as the report's sheets see it. `counted` and `agreed` leave out doubtful savings."""

    def __init__(self, plan: Plan, on_progress: Progress | None = None) -> None:
        """`on_progress` is told of each past date on which the backtest has planned."""
        self.company, self.plan, self._on_progress = plan.company, plan, on_progress
        self.gains = gains = plan.gains
        self.stock = cache(self._stock)
        self.items, self.fit, self.counted = gains.items, gains.fit, gains.counted
        self.today, self.own = gains.steps.today, gains.steps.own
        self.agreed = either(gains.deal_fit, gains.steps.agreed, self.own)

        self.solved: Flags = ~np.isnan(self.own.order_quantity)
        self.failed: Flags = ~self.solved & ~plan.unstocked
        self.compared: Flags = self.fit & ~np.isnan(self.today.order_quantity)
        self.advised: Flags = self.fit & ~gains.oversized
        """Its new order can be keyed in, with no check and no talk about a minimum."""
        self.has_deal: Flags = self.counted.joint_gain > 0
        self.is_forecast: Flags = self.solved & (
            plan.forecast is not None and plan.forecast.applies
        )
        self.untested_cut: Flags = (self.counted.safety_cut > 0) & ~self.is_forecast
        self.spend: Floats = np.where(self.compared, self.today.annual_spend, self.own.annual_spend)
        guessed = ~self.items.gives("current_shipments")
        self.supplier_saving = np.where(guessed, np.nan, self.counted.supplier_saving)
        """Only where today's runs are known, as elsewhere it is nil by assumption."""
        self.ours: Floats = np.nansum([self.counted.own_saving, self.counted.our_half], axis=0)
        """To rank by. It is never shown, as one part needs agreement and the other does not."""

    @cached_property
    def solution(self) -> Solution:
        """What `solve` answers, which is for the sales' average."""
        is_the_same = self.plan.forecast is None and not self.plan.unstocked.any()
        return self.plan.solution if is_the_same else self.company.solve()

    @cached_property
    def backtest(self) -> Backtest | None:
        """None without sales, or with too few."""
        if (history := self.company.history) is None:
            return None
        if not self.plan.whole or not self.plan.policies.steering.is_shared:
            context = self.plan.policies.context
            return run_backtest(self.company.stated, history, context, self._on_progress)
        whole = Review(self.plan.whole).backtest
        return whole.take(self.company.part_of[1]) if whole and self.company.part_of else None

    def _stock(self, stage: str) -> tuple[Floats, Floats]:
        """The value of the safety stock and of the average stock, as the plan measures its own.

        NaN where the plan has no such figure. If it has none at all, they are the model's.
        """
        step, plan = getattr(self, stage), self.plan.policies.steering
        if np.isnan(plan.point).all():
            return step.safety_stock * step.unit_price, step.stock_value
        other = replace(plan, weeks=step.lead_time, price=step.unit_price)
        other.quantity, other.point = step.order_quantity, step.reorder_point + 0 * plan.point
        if stage == "today":
            other.interval, other.order_days = np.full(self.items.count, np.nan), []
        safety, value = other.stock(step)
        return safety * step.unit_price, value

    @cached_property
    def family_deals(self) -> list[FamilyDeal | None]:
        """One for each supplier's order days."""
        policies = self.plan.policies
        return [family_deal(policies, days) for days in policies.steering.order_days]

    @cached_property
    def all_deals(self) -> Split:
        """`counted`, with each deal on order days spread evenly over its items, for totals."""
        half, rebate = self.counted.our_half.copy(), self.counted.rebate.copy()
        order_days = self.plan.policies.steering.order_days
        for (at, *_), deal in zip(order_days, self.family_deals, strict=True):
            if deal:
                half[at] = (deal.supplier_gain - deal.rebate) / len(at)
                rebate[at] = deal.rebate / len(at)
        return self.counted._replace(joint_gain=2 * half, our_half=half, rebate=rebate)

    @cached_property
    def purchases(self) -> Floats:
        """`spend` or, for an item with no answer, its demand at its price; NaN if not known."""
        with np.errstate(all="ignore"):  # such an item may hold anything
            listed = self.items.get("demand") * self.items.get("purchase_cost")
        listed[~np.isfinite(listed) | (listed < 0)] = np.nan
        return np.where(self.solved, self.spend, np.where(self.failed, listed, 0))

    @cached_property
    def sure_price(self) -> Flags:
        """No caution doubts that its cost is what the supplier charges."""
        cautions = self.plan.cautions.tolist()
        return np.array([all(c.about != "purchase_cost" for c in own) for own in cautions], bool)

    @cached_property
    def ranking(self) -> Positions:
        """The largest gain first, then the dearest to order and hold; uncounted items last."""
        return np.lexsort((-self.own.buyer_annual_cost, -self.ours, self.failed, ~self.fit))

    @cached_property
    def shared_notes(self) -> dict[str, int]:
        """The notes that most items have, with how many. The Summary has them, and no row."""
        found = Counter(each.text for own in self.plan.cautions.tolist() for each in own)
        found[UNTESTED] = int(self.untested_cut.sum())
        return {text: n for text, n in found.items() if n > max(MANY_ROWS, self.items.count / 2)}

    def name(self, at: int, longest: int = 40) -> str:
        """Such as "Base plate (00748)", or "Base plate (00748, Leeds)"."""
        table = self.company.table
        code, described = (
            table.labels[at] or table.place(at),
            table.descriptions and table.descriptions[at],
        )
        where = f", {shortened(table.locations[at], longest // 3)}" if table.locations else ""
        if not described:
            return shortened(code, longest - len(where)) + where
        code = shortened(code, longest // 3) + where
        room = longest * 5 // 6 if described.isupper() else longest  # capitals are wider
        return f"{shortened(described, max(room - len(code) - len(' ()'), 4))} ({code})"

    def item_columns(self, at: Positions) -> list[LongColumn]:
        """The code, description, location if there are any, and supplier of these items."""
        table = self.company.table
        texts = {"Item": table.labels, "Description": table.descriptions}
        texts |= {"Location": table.locations} if table.locations else {}
        return [
            LongColumn(
                header, [cells[n] if cells else "" for n in at.tolist()], "General", 45
            )._replace(is_hidden=not cells)
            for header, cells in (texts | {"Supplier": table.suppliers}).items()
        ]

    @cached_property
    def suppliers(self) -> tuple[list[str], Positions]:
        return group_suppliers(self.company.suppliers)

    def by_supplier(self, values: Floats | Flags) -> Floats:
        """Each supplier's total; NaN if none of its items has a value."""
        names, which = self.suppliers
        known = np.bincount(which, ~np.isnan(values), len(names)) > 0
        return np.where(known, np.bincount(which, np.nan_to_num(values), len(names)), np.nan)
