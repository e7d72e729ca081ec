"""What it is worth spending on fewer defects and quicker set-ups, after Porteus (1986).

Each halving of θ or of S costs the same sum. Both costs depend on a policy only through its lot,
so each lot has a best investment in closed form, and the solver gives each investment its best
policy. A branch and bound over the lot finds the pair that costs least (docs/model.md).
"""

import math
from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from jiim_xl.model.cautions import OVERSTATED_DEFECTS, overstates_defects
from jiim_xl.model.checks import check_values
from jiim_xl.model.cost import Floats, Positions
from jiim_xl.model.inputs import DECISIONS, INVESTMENTS, TODAYS_INPUTS
from jiim_xl.model.items import Items
from jiim_xl.model.policy import Numbers, OnError, Texts, gather
from jiim_xl.model.problems import Caution, Findings, Problem, Problems
from jiim_xl.model.solver import Solution, solve_items

_THETA, _SETUP = _LEVERS = "out_of_control_prob", "setup_cost"
# A range of lots is dropped if it cannot beat the best by more than this share.
_NEARLY = 1 - 1e-10
# How far from today's best lot to look, where free set-ups or no defects leave no best lot.
_FARTHEST = 1e6
_GAIN_OVERSTATED = Caution(
    "The gain is overstated, as the model expects too many defects in runs as long as today's. "
    f"Check out_of_control_prob: times production_lot, it should be under {OVERSTATED_DEFECTS}.",
    _THETA,
    code="gain_overstated",
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Improvement:
    """The best investment, and the policy after it. docs/decisions.md describes each result."""

    shipments: Numbers
    order_quantity: Numbers
    lead_time: Numbers
    out_of_control_prob: Numbers
    setup_cost: Numbers
    investment: Numbers
    pvc: Numbers
    net_gain: Numbers
    annual_saving: Numbers
    payback_years: Numbers
    defects_investment: Numbers
    setup_investment: Numbers
    status: Texts
    cautions: Texts


def improve(*, on_error: OnError = "raise", **inputs: object) -> Improvement:
    """The spending on the vendor's process for which PVC plus the investment is least.

    Takes the inputs of `solve`, and `cost_to_halve_defects`, `cost_to_halve_setup` or both.

    >>> from jiim_xl import EXAMPLE, improve
    >>> best = improve(**EXAMPLE, cost_to_halve_defects=1000)
    >>> best.shipments, round(best.investment), round(best.net_gain)
    (4, 2390, 2777)
    """
    call = gather(inputs)
    found = improve_items(call.items)
    return Improvement(**call.answer(found, found.results, on_error))


class _Levers(NamedTuple):
    """Arrays with a row for the defects and one for the set-ups, and a column an item."""

    items: Items
    price: Floats
    """Of dividing the input by e; NaN where that is not on offer."""

    def take(self, positions: Positions) -> "_Levers":
        return _Levers(self.items.take(positions), self.price[:, positions])

    def present_values(self, lot: Floats) -> Floats:
        """The present cost of the defects and the set-ups of all runs, without any investment."""
        get = self.items.get
        runs = -1 / np.expm1(-get("interest_rate") * lot / get("demand"))
        defects = np.nan_to_num(get("defect_cost")) * get(_THETA) * lot * lot / 2
        return np.asarray(np.array([defects, get(_SETUP)]) * runs)

    def best_shares(self, lot: Floats) -> Floats:
        """What is left of θ and S: each falls until its present value equals its price."""
        return np.asarray(np.fmin(self.price / self.present_values(lot), 1))

    def spent(self, shares: Floats) -> Floats:
        return np.where(shares < 1, -self.price * np.log(shares), 0)

    def regret(self, shares: Floats, lot: Floats) -> Floats:
        """How much more these shares cost, with this lot, than its own best ones."""
        best = self.best_shares(lot)
        extra = (shares - best) * self.present_values(lot) + self.spent(shares) - self.spent(best)
        return np.asarray(extra.sum(axis=0))

    def after(self, shares: Floats) -> Items:
        improved = shares * np.array([self.items.get(name) for name in _LEVERS])
        return self.items.overridden(**dict(zip(_LEVERS, improved, strict=True)))


def improve_items(items: Items) -> Solution:
    """The results of `Improvement` for each item."""
    before = solve_items(items.without(*TODAYS_INPUTS), with_cautions=False)
    items = before.items
    problems = _refusals(items, before.problems)
    price = np.array([items.get(name) for name in INVESTMENTS]) / math.log(2)
    levers = _Levers(Items(items.count, items.values), price)
    lot, open_ = before.results["production_lot"], np.ones(items.count, bool)
    open_[list(problems)] = False
    shares = np.ones_like(price)
    with np.errstate(all="ignore"):
        at = np.flatnonzero(open_)
        shares[:, at], failed = _search(levers.take(at), lot[at], before.results["pvc"][at])
        problems |= {int(at[place]): problem for place, problem in failed.items()}
        after = solve_items(replace(levers.after(shares), problems=problems, doubts=items.doubts))
        spent = levers.spent(shares)
        investment = spent.sum(axis=0)
        saving = before.results["annual_cost"] - after.results["annual_cost"]
        found = {name: after.results[name] for name in (*DECISIONS, "pvc")} | {
            **{name: after.items.get(name) for name in _LEVERS},
            "investment": investment,
            "net_gain": before.results["pvc"] - after.results["pvc"] - investment,
            "annual_saving": saving,
            "payback_years": np.where(investment > 0, investment / saving, np.nan),
            "defects_investment": spent[0],
            "setup_investment": spent[1],
        }
    overstated = overstates_defects(items.get(_THETA), lot) & (investment > 0)
    after = after.extended(
        {}, dict.fromkeys(np.flatnonzero(overstated).tolist(), (_GAIN_OVERSTATED,))
    )
    results = after.results | {
        name: np.where(np.isnan(saving), np.nan, found[name]) for name in found
    }
    return replace(after, results={each.name: results[each.name] for each in fields(Improvement)})


def _refusals(items: Items, problems: Problems) -> Problems:
    findings = Findings(problems)
    for at, doubts in items.doubts.items():
        for doubt in doubts:
            # The other functions pass over a cost that cannot be read.
            if doubt.about in INVESTMENTS and np.isnan(items.get(doubt.about)[at]):
                findings.problems.setdefault(at, Problem(doubt.text, unreadable=True))
    check_values({name: items.get(name) for name in INVESTMENTS}, findings)
    findings.add(
        ~items.gives(*INVESTMENTS),
        f"There is nothing to invest in. Give {', '.join(INVESTMENTS)} or both.",
        unreadable=True,
    )
    findings.add(
        items.get("buyer_only") == 1,
        "With buyer_only the vendor's process is left out, so it cannot be improved. Give the "
        "vendor's inputs and clear buyer_only.",
    )
    findings.add(
        items.get("interest_rate") == 0,
        "interest_rate is 0, so any saving repays any investment in the end. Give a rate above 0.",
    )
    return findings.problems


def _search(levers: _Levers, first_lot: Floats, first_pvc: Floats) -> tuple[Floats, Problems]:
    """Each item's best shares. Its best lot without investing, and that PVC, are the start."""

    def lot_without(row: int) -> Floats:
        shares = np.ones_like(levers.price)
        shares[row] = np.isnan(levers.price[row])
        return solve_items(levers.after(shares), with_cautions=False).results["production_lot"]

    # Fewer defects only lengthen the best run, and cheaper set-ups only shorten it.
    low = np.fmax(lot_without(1), first_lot / _FARTHEST)
    high = np.fmin(lot_without(0), first_lot * _FARTHEST)
    item, best_lot = np.arange(len(first_lot)), first_lot.copy()
    problems: Problems = {}
    least = first_pvc - levers.regret(np.ones_like(levers.price), first_lot)
    while len(item):
        some, middle = levers.take(item), np.sqrt(low * high)
        shares = some.best_shares(middle)
        tried = solve_items(some.after(shares), with_cautions=False)
        problems |= {int(item[at]): problem for at, problem in tried.problems.items()}
        lot = tried.results["production_lot"]
        total = tried.results["pvc"] + some.spent(shares).sum(axis=0)
        reached = total - some.regret(shares, lot)
        np.fmin.at(least, item, reached)
        wins = reached == least[item]
        best_lot[item[wins]] = lot[wins]

        # An optimum's lot is the best one for its own investment, so is not between these two.
        sides = (low, np.minimum(middle, lot), low), (np.maximum(middle, lot), high, high)
        kept = [
            (start <= stop) & (total - some.regret(shares, far) < _NEARLY * least[item])
            for start, stop, far in sides
        ]
        item = np.concatenate([item[keep] for keep in kept])
        low, high = (
            np.concatenate([side[end][keep] for side, keep in zip(sides, kept, strict=True)])
            for end in (0, 1)
        )
    return levers.best_shares(best_lot), problems
