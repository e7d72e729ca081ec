"""Who gains what, on the way from today's policy to one that the supplier agrees to.

Every figure is the difference between two of the `Steps`, so the parts add up to the whole.
We are the buyer. docs/report.md gives the reasons for each rule.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from jiim_xl.company.measuring import DEMAND_FROM_PURCHASES
from jiim_xl.data_files import toml_beside
from jiim_xl.demand.forecast import Forecast
from jiim_xl.model.cautions import LARGE_LOT_YEARS, LARGE_SAVING, Sign, doubtful_savings
from jiim_xl.model.checks import Checked
from jiim_xl.model.cost import Flags, Floats
from jiim_xl.model.inputs import DECISIONS, VENDOR_INPUTS
from jiim_xl.model.items import Items
from jiim_xl.model.outcome import Outcome
from jiim_xl.model.problems import Caution, Problems
from jiim_xl.model.solver import Columns, Notes, Objects, Solution, in_blocks
from jiim_xl.planning.steps import (
    Decisions,
    Overruled,
    Steps,
    breaks_limits,
    is_least_order,
    orders_differ,
    oversized,
    overstocked,
    retaken,
    take_steps,
    with_overruled,
)

LARGE_SAVING_CODE = "large_saving"

_THETA = "out_of_control_prob"
_SUPPLIERS_SIDE = {*VENDOR_INPUTS, "vendor_margin", "capacity_share", "current_shipments"}

_WORDS = toml_beside(__file__, "cautions.toml")
CAUTIONS = {name: Caution(**keys) for name, keys in _WORDS.items()}
STAGES = ("today", "own", "agreed")
"""The steps that are policies to compare."""

_ROUNDING = 1e-9

_OFTEN_ESTIMATED = (
    *("order_cost", "holding_rate", "crash_cost"),
    *("setup_cost", "out_of_control_prob"),  # defect_cost counts only as a product with the last
    *("production_cost", "vendor_margin", "production_rate", "capacity_share"),
)
_TIMES = (0.5, 2.0)


def doubtful_gains(
    checked: Checked, steps: Steps, own_saving: Floats, joint_gain: Floats
) -> Iterator[Sign]:
    """The cautions on our own saving and on the deal, each with the items that it applies to.

    The solver tests only the whole saving, in which prices and our own order cancel out.
    """
    yield CAUTIONS["large_own_saving"], own_saving > LARGE_SAVING * steps.today.annual_spend
    yield CAUTIONS["large_deal"], joint_gain > LARGE_SAVING * steps.own.annual_spend
    for caution, flags in doubtful_savings(checked, steps.agreed, steps.own, joint_gain):
        if caution.unfit and caution.about == _THETA:
            yield CAUTIONS["deal_on_defects"], flags & (joint_gain > 0)


def judged(
    solution: Solution, steps: Steps, doubts: Objects, unclaimed: Flags, is_least: Flags
) -> tuple[Objects, Flags, Flags]:
    """Every caution, and whether our own saving and the deal are each fit to count.

    The `unclaimed` items claim no saving, and those of `is_least` can order no less.
    """
    cautions, unfit = solution.cautions.copy(), solution.unfit
    cut_back = steps.own.order_quantity <= LARGE_LOT_YEARS * solution.items.get("demand")
    for at in np.flatnonzero(cautions.astype(bool)):
        # The solver's cautions on a saving that is not claimed, or an order that cannot be cut.
        moot = {"large_order"} if cut_back[at] or is_least[at] else set()
        moot |= {LARGE_SAVING_CODE, "buyer_loses", "dearer_service"} if unclaimed[at] else set()
        if not all(map(on_suppliers_side, _grave(cautions[at]))):
            moot.add(LARGE_SAVING_CODE)  # the other doubt explains it
        cautions[at] = tuple(each for each in cautions[at] if each.code not in moot)
        unfit[at] = any(each.unfit for each in cautions[at])
    solved = ~np.isnan(steps.own.order_quantity)
    fit, deal_fit = solved & ~unfit, solved & ~unfit
    # Over a run of years, the paper's discounting makes even our costs rest on its length.
    lot = np.fmax(steps.rebatched.production_lot, steps.own.production_lot)
    for at in np.flatnonzero(unfit & (lot <= LARGE_LOT_YEARS * solution.items.get("demand"))):
        fit[at] = _spares_our_own(cautions[at])
    for at in np.flatnonzero(fit & doubts.astype(bool)):
        ours = tuple(each for each in doubts[at] if not on_suppliers_side(each))
        cautions[at] = (doubts[at] if deal_fit[at] else ours) + cautions[at]
        fit[at], deal_fit[at] = not ours, False
    return cautions, fit, deal_fit


def _spares_our_own(cautions: tuple[Caution, ...]) -> bool:
    """Whether every grave caution is on the supplier's side, which explains a large saving too."""
    return bool(grave := _grave(cautions)) and all(map(on_suppliers_side, grave))


def _grave(cautions: tuple[Caution, ...]) -> list[Caution]:
    """The cautions that make a saving unfit to count for another reason than its size."""
    return [each for each in cautions if each.unfit and each.code != LARGE_SAVING_CODE]


def on_suppliers_side(caution: Caution) -> bool:
    """Whether it leaves our own order alone. A cost far above the price may be the price's slip."""
    return caution.about in _SUPPLIERS_SIDE and caution.code != "high_production_cost"


class Split(NamedTuple):
    """Money a year, one value an item. NaN without today's order, or the supplier's costs."""

    own_saving: Floats
    """What we save without asking anyone. Below 0 only where today's order breaks a limit."""
    on_prices: Floats
    on_ordering: Floats
    """With charges for a shorter lead time."""
    on_stock: Floats
    """These three make up `own_saving`."""
    safety_cut: Floats
    """What holding less safety stock would save with today's orders, up to `own_saving`."""
    service_cost: Floats
    """What we pay to bring service up to the level asked for. It is in no saving."""
    supplier_saving: Floats
    """What the supplier saves by itself, in other runs."""
    supplier_effect: Floats
    """What our own change then saves the supplier. It is mostly below 0."""
    joint_gain: Floats
    """What agreement saves the two together, beyond all that."""
    our_half: Floats
    rebate: Floats
    """From the supplier to us, which leaves each with half of `joint_gain`."""


@dataclass(frozen=True)
class Gains:
    """One value an item in every array; NaN for an item with no answer."""

    items: Items
    steps: Steps
    split: Split
    """With the savings that are unfit to count: see `counted`."""
    running_down: Flags
    """Sales have fallen far below today's stock. The item claims no saving."""
    oversized: Flags
    """The supplier's minimum or pack is years of demand. The item claims no saving."""
    keeps_cover: Flags
    """Its demand is from purchases, which hide the spread, so no reorder point is advised."""
    forced: Flags
    """Today's order breaks a limit, so it changes whatever that costs."""
    cautions: Objects
    """The solution's, and those on these gains."""
    fit: Flags
    """Has an answer, and no caution that makes its saving unfit to count."""
    deal_fit: Flags
    """And none that does so for just the figures that rest on the supplier's costs."""

    @property
    def counted(self) -> Split:
        """With NaN for whatever is unfit to count."""
        first_of_supplier = Split._fields.index("supplier_saving")
        return Split._make(
            np.where(self.fit if place < first_of_supplier else self.deal_fit, part, np.nan)
            for place, part in enumerate(self.split)
        )


def find_gains(
    solution: Solution, forecast: Forecast | None = None, overruled: Overruled | None = None
) -> Gains:
    """Each item's steps, and who gains what on them. `forecast` has the items of `solution`."""
    keeps_cover = np.zeros(solution.items.count, bool)
    for at, doubts in solution.items.doubts.items():
        keeps_cover[at] = any(doubt.code == DEMAND_FROM_PURCHASES for doubt in doubts)
    keeps_cover &= ~solution.items.gives("fixed_reorder_point")

    def work(checked: Checked, block: slice) -> tuple[Columns, Problems]:
        own = forecast and forecast.take(np.arange(block.start, block.stop))
        best = Decisions._make(
            solution.results[name][block] for name in (*DECISIONS, "reorder_point")
        )
        steps = take_steps(checked, best, own, keeps_cover[block])
        if overruled:
            steps = with_overruled(checked, steps, Overruled._make(c[block] for c in overruled))
        running_down = overstocked(checked, steps.today, own)
        too_large = oversized(checked, steps.own)
        split = _split(checked, steps, running_down, too_large)
        flags = {
            "running_down": running_down,
            "oversized": too_large,
            "forced": breaks_limits(checked, steps.today),
            "is_least": is_least_order(checked, steps.own),
        }
        doubts = doubtful_gains(checked, steps, split.own_saving, split.joint_gain)
        notes = Notes.of(doubts, len(too_large), checked.problems)
        columns = split._asdict() | {"doubts": notes.cautions}
        columns |= {name: each.astype(float) for name, each in flags.items()}
        for name, step in steps._asdict().items():
            columns |= {f"{name} {field}": part for field, part in step._asdict().items()}
        return columns, checked.problems

    items = replace(solution.items, problems=solution.problems)
    columns = _compact(in_blocks(items, work)[0])
    steps = Steps._make(
        Outcome._make(columns[f"{name} {field}"] for field in Outcome._fields)
        for name in Steps._fields
    )
    running_down, too_large, forced, is_least = (
        columns[name] == 1 for name in ("running_down", "oversized", "forced", "is_least")
    )
    # The solver's own policy may save much where the planner's, which is today's, saves nothing.
    stays = ~orders_differ(steps.own, steps.today) & items.gives("fixed_reorder_point")
    stays &= steps.own.reorder_point == items.get("current_reorder_point")
    unclaimed = running_down | too_large | stays
    judgement = judged(solution, steps, columns["doubts"], unclaimed, is_least)
    split = Split._make(columns[name] for name in Split._fields)
    return Gains(items, steps, split, running_down, too_large, keeps_cover, forced, *judgement)


def _compact(columns: Columns) -> Columns:
    """The columns, with equal ones sharing memory: a million items hold 8 MB a column."""
    kept: Columns = {}
    for name, column in columns.items():
        if column.dtype == object:
            kept[name] = column
            continue
        field = name.rpartition(" ")[2]
        earlier = [each for key, each in kept.items() if key.endswith(f" {field}")]
        alike = (np.broadcast_to(column[:1].copy(), column.shape), *earlier)
        same = (each for each in alike if np.array_equal(each, column, equal_nan=True))
        shared = next(same, None)
        kept[name] = column.copy() if shared is None else shared
    return kept


def split_if(gains: Gains, changes: Mapping[str, Floats]) -> Split:
    """What the same orders would gain under other inputs; NaN where those are not valid."""

    def work(checked: Checked, block: slice) -> tuple[Columns, Problems]:
        steps = Steps._make(Outcome._make(part[block] for part in step) for step in gains.steps)
        unclaimed = gains.running_down[block], gains.oversized[block]
        return _split(checked, retaken(checked, steps), *unclaimed)._asdict(), checked.problems

    changed = replace(gains.items, values={**gains.items.values, **changes})
    return Split(**in_blocks(changed, work)[0])


def _split(checked: Checked, steps: Steps, running_down: Flags, too_large: Flags) -> Split:
    today, rebatched, restocked, own, agreed = steps
    net, effect = own.savings(rebatched)
    # Service is charged no more than it would cost with today's orders, so that it cannot hide
    # what a longer lead time costs; nor more than we go on paying, or it would swell a saving.
    restocking = restocked.safety_stock_cost - rebatched.safety_stock_cost
    still_paid = np.maximum(own.safety_stock_cost - rebatched.safety_stock_cost, -net)
    service_cost = np.maximum(np.minimum(restocking, still_paid), 0)
    saving = net + service_cost
    saving[np.abs(saving) < _ROUNDING * service_cost] = 0
    on_prices = rebatched.annual_spend - own.annual_spend
    on_ordering = _ordering_cost(rebatched) - _ordering_cost(own)
    to_us, to_supplier = agreed.savings(own)
    # The paper's discounting moves a little of our cost with the supplier's run. Our payments do
    # not move, so all that a new run alone changes is the supplier's.
    by_itself = np.add(*rebatched.savings(today))
    joint_gain = to_us + to_supplier
    with_vendor = (by_itself, effect, joint_gain, joint_gain / 2, joint_gain / 2 - to_us)
    split = Split(
        saving,
        on_prices,
        on_ordering,
        saving - on_prices - on_ordering,
        np.maximum(np.minimum(-restocking, saving), 0),
        service_cost,
        *(np.where(checked.given("buyer_only") == 1, np.nan, part) for part in with_vendor),
    )
    # A minimum that costs more than today's order is still a cost, and so is the service.
    unclaimed = running_down | (too_large & (saving >= 0))
    split = Split._make(np.where(unclaimed, 0 * np.abs(part), part) for part in split)
    return split._replace(service_cost=np.where(running_down, split.service_cost, service_cost))


def _ordering_cost(outcome: Outcome) -> Floats:
    return outcome.ordering_cost + outcome.crashing_cost


class Reliance(NamedTuple):
    name: str
    items: Flags
    """Those that are counted and have a value above 0."""
    times: float
    """Half or double: whichever takes more from us."""
    own_loss: Floats
    deal_loss: Floats
    """How much less each item would save us on our own, and with agreement, at the same orders."""


def reliances(gains: Gains) -> Iterator[Reliance]:
    """What halving or doubling an input would cost, for each that has few distinct values.

    Few is at most one for every two items.
    """
    # The same orders are costed again on both sides, as a shared delivery is no input of theirs.
    counted = gains.counted
    if gains.items.gives("delivery_cost").any():
        counted = Split._make(np.array(split_if(gains, {})) + 0 * np.array(counted))
    for name in _OFTEN_ESTIMATED:
        values = gains.items.get(name)
        given = gains.fit & (values > 0)
        if 0 < 2 * len(np.unique(values[given])) <= np.count_nonzero(given):
            tried = (
                Reliance(name, given, times, *_losses(counted, split_if(gains, {name: moved})))
                for times, moved in ((times, times * values) for times in _TIMES)
            )
            yield max(tried, key=lambda each: each.own_loss.sum() + each.deal_loss.sum())


def _losses(counted: Split, moved: Split) -> tuple[Floats, Floats]:
    """The fall in our own saving and in our half of the deal; 0 where the value is not valid."""
    own = counted.own_saving - moved.own_saving
    deal = counted.our_half - np.maximum(moved.our_half, 0)
    return np.nan_to_num(own), np.nan_to_num(deal)
