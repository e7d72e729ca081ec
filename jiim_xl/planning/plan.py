"""The one plan behind every command, workbook and formula, and its public table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jiim_xl.company.company import Company
from jiim_xl.company.keys import group_suppliers
from jiim_xl.company.loading import Source, Sources, read_sources
from jiim_xl.data_files import toml_beside
from jiim_xl.demand.calendar import shown_day
from jiim_xl.demand.forecast import Forecast, abc_classes
from jiim_xl.model.cautions import LARGE_SAVING
from jiim_xl.model.cost import Flags
from jiim_xl.model.inputs import ITEM, WAYS_TO_GIVE
from jiim_xl.model.problems import Caution, Problems, quoted
from jiim_xl.model.solver import Columns, Notes, Objects, Progress, Solution, statuses
from jiim_xl.planning.actions import actions, decide, reasons
from jiim_xl.planning.alternatives import Compared, compare_offers
from jiim_xl.planning.gains import Gains
from jiim_xl.planning.order_lines import OrderLine, find_lines
from jiim_xl.planning.orders import ACTIONS, TO_BUY, TO_PLACE, Orders
from jiim_xl.planning.policies import Policies, find_policies
from jiim_xl.planning.steering import Context
from jiim_xl.reading.kinds import STOCKED, Role

_RESULTS = toml_beside(__file__, "columns.toml")
HEADINGS = {ITEM: "Item"} | {name: said["heading"] for name, said in _RESULTS.items()}
PLAN_RESULTS = {name: said["meaning"] for name, said in _RESULTS.items() if "meaning" in said}
_NUMBERS = PLAN_RESULTS.keys() - {"action", "reason", "best_supplier"}


def figures(policies: Policies) -> Columns:
    """The results that the policies alone give."""
    gains, rules, steering = policies.gains, policies.rules, policies.steering
    items, counted, agreed = gains.items, gains.counted, gains.steps.agreed
    today, has_deal = items.get("current_order_quantity"), counted.joint_gain > 0
    safety, value = (
        np.where(rules.is_stocked, each, 0) for each in steering.stock(gains.steps.own)
    )
    return {
        "forecast_demand": policies.demand,
        "order_quantity": rules.quantity,
        "reorder_point": np.where(gains.keeps_cover, np.nan, rules.point),
        "lead_time": np.where(rules.is_stocked, steering.weeks, items.get("fixed_lead_time")),
        "unit_price": rules.price,
        "annual_saving": np.where(~rules.is_stocked & (today > 0), 0, counted.own_saving),
        "lead_time_sd": items.get("lead_time_sd"),
        "current_order_quantity": today,
        "agreed_order_quantity": np.where(has_deal, agreed.order_quantity, np.nan),
        "agreed_shipments": np.where(has_deal, agreed.shipments, np.nan),
        "agreed_rebate": np.where(has_deal, counted.rebate, np.nan) / items.get("demand"),
        "safety_stock": safety,
        "stock_value": value,
        "abc_class": abc_classes(policies.demand * items.get("purchase_cost")),
        "order_interval": rules.interval,
        "order_up_to": rules.up_to,
    }


def order_figures(orders: Orders) -> Columns:
    """The results that need the stock."""
    first = np.select(list(orders.actions.values()), list(range(len(ACTIONS))), len(ACTIONS))
    out = orders.shortage[0] + (np.nan if orders.day is None else orders.day) + 0 * orders.order_now
    dates = np.datetime_as_string(np.nan_to_num(out).astype("datetime64[D]")).astype(object)
    return {
        **dict(zip(STOCKED, orders.stock, strict=True)),
        "order_now": orders.order_now,
        "excess_units": orders.excess,
        "order_action": np.array([*ACTIONS, ""], object)[first],
        "order_value": orders.order_now * orders.rules.price,
        "runs_out": np.where(np.isnan(out), "", dates),
    }


def in_order(found: Columns, count: int) -> Columns:
    """Every result in the public order, with blanks for those that were not `found`."""
    blank = {False: np.full(count, "", object), True: np.full(count, np.nan)}
    return {name: found.get(name, blank[name in _NUMBERS]) for name in _RESULTS}


@dataclass(frozen=True)
class Plan:
    """What to do about each of a company's items. Arrays have one value an item."""

    company: Company
    policies: Policies
    problems: Problems
    """Of the items with no answer."""
    cautions: Objects
    results: Columns
    """The table's columns, in the public order."""
    orders: Orders | None
    """None without stock."""
    compared: Compared | None
    """None without other suppliers' offers."""
    whole: "Plan | None" = None
    """The whole company's plan, if this is a part of it."""

    @property
    def forecast(self) -> Forecast | None:
        return self.policies.forecast

    @property
    def solution(self) -> Solution:
        return self.policies.solution

    @property
    def gains(self) -> Gains:
        return self.policies.gains

    @property
    def unstocked(self) -> Flags:
        """The action is "do not stock"."""
        return self.policies.not_stocked > 0

    @cached_property
    def order_lines(self) -> list[OrderLine]:
        if self.whole is None or self.company.part_of is None:
            return find_lines(self.orders, self.cautions) if self.orders else []
        places = {at: place for place, at in enumerate(self.company.part_of[1].tolist())}
        lines = (line for line in self.whole.order_lines if line.item in places)
        return [line._replace(item=places[line.item]) for line in lines]

    @cached_property
    def order_table(self) -> Columns:
        """The order lines as columns, whose names and order are public."""
        lines, results = self.order_lines, self.table
        at = np.array([line.item for line in lines], np.intp)
        units = np.array([line.units for line in lines])
        pack = self.gains.items.get("pack_size")[at]
        texts = [
            (n.supplier, n.action, shown_day(n.due_on) if n.due_on else "", n.note) for n in lines
        ]
        supplier, action, due, note = np.array(texts, object).reshape(-1, 4).T
        price, is_bought = results["unit_price"][at], np.isin(action, TO_BUY)
        packs = units / np.where(is_bought & (pack > 0) & (pack != 1), pack, np.nan)
        return {
            "supplier": supplier,
            **{name: results[name][at] for name in (ITEM, "description", "location")},
            "action": action,
            "quantity": units.round(9),
            "packs": packs.round(9),
            "unit_price": price,
            "value": np.where(np.isin(action, TO_PLACE), units * price, np.nan),
            "due_date": due,
            "note": note,
        }

    @property
    def notes(self) -> list[str]:
        """What the company's targets came to."""
        return (self.whole or self).policies.steering.notes

    @property
    def table(self) -> Columns:
        """The results after a column of the items' codes."""
        return {ITEM: np.array(self.company.labels, object)} | self.results

    @property
    def answered(self) -> Solution:
        """The table, in the form that the writers take."""
        notes = Notes(self.cautions, self.results["cautions"])
        return Solution(self.results, {}, self.problems, notes, self.solution.items)


def make_plan(company: Company, on_progress: Progress | None = None) -> Plan:
    """Each item's action, reason and policy, and today's orders.

    A part of a company gets the figures that it has in the whole company's plan.
    """
    whole, positions = company.part_of or (company, None)
    policies = find_policies(whole.on_forecast(), whole.forecast, context_of(whole), on_progress)
    plan = _plan_of(whole, policies)
    if positions is None:
        return plan
    part = _plan_of(company, policies.take(positions))
    results = {name: column[positions] for name, column in plan.results.items()}
    return replace(part, results=results, cautions=plan.cautions[positions], whole=plan)


def context_of(company: Company) -> Context:
    """An item's target is its own unless it is the one that holds for all items."""
    given, places = company.given, company.table.locations
    for_all, has_own = company.table.for_all | company.settings, np.zeros(given.count, bool)
    for name in WAYS_TO_GIVE["safety_factor"]:
        own = given.get(name)
        is_shared = (own == own[:1]).all() or own == for_all.get(name, np.nan)
        has_own |= given.gives(name) & ~np.asarray(is_shared)
    suppliers = company.suppliers or [""] * given.count
    names = [*map(" at ".join, zip(suppliers, places, strict=True))] if places else suppliers
    return Context(
        np.array(company.labels, object),
        group_suppliers(names)[1] if any(names) else np.zeros(given.count, np.intp),
        company.fact(Role.MIN_ORDER_VALUE),
        company.discontinued,
        has_own,
        has_no_target=not (given.gives(*WAYS_TO_GIVE["safety_factor"]) & ~has_own).any(),
    )


def _plan_of(company: Company, policies: Policies) -> Plan:
    gains, steering, count = policies.gains, policies.steering, len(company.labels)
    problems = {
        at: why for at, why in policies.solution.problems.items() if not policies.not_stocked[at]
    }
    cases, cautions = decide(gains, policies.not_stocked, steering), policies.cautions()
    orders = None if company.stock is None else Orders(company, policies, cautions)
    offers = company.measured.offers if company.measured else company.offers
    compared = None if offers is None else compare_offers(policies, offers)

    texts = {"description": company.descriptions, "supplier": company.suppliers}
    texts["location"] = company.table.locations
    texts["today"] = [shown_day(company.today)] * count if company.today else []
    found: Columns = {name: np.array(own, object) for name, own in texts.items() if own}
    found |= {
        "action": actions(cases),
        "reason": reasons(cases, gains, steering, problems, cautions),
    }
    found |= figures(policies) | (order_figures(orders) if orders else {})
    doubts = orders.doubts() if orders else []
    found |= _best(gains, compared, doubts)
    for at, caution in doubts:
        cautions[at] += (caution,)
    said = np.array([" ".join(each.text for each in own) for own in cautions.tolist()], object)
    found |= {"status": statuses(count, problems), "cautions": said}
    return Plan(company, policies, problems, cautions, in_order(found, count), orders, compared)


def _best(gains: Gains, compared: Compared | None, doubts: list[tuple[int, Caution]]) -> Columns:
    """Each item's cheapest other supplier, if it beats the usual one. Adds to `doubts`."""
    count = gains.items.count
    names, savings = np.full(count, "", object), np.full(count, np.nan)
    if compared is not None:
        order = np.argsort(compared.saving)
        for offer in order[compared.saving[order].round(2) > 0].tolist():
            at = compared.offers.items[offer]
            names[at], savings[at] = compared.offers.suppliers[offer], compared.saving[offer]
        for offer, problem in compared.offers.terms.problems.items():
            name = quoted(compared.offers.suppliers[offer])
            caution = Caution(
                f"The offer from {name} is not compared. {problem.message}", code="offer"
            )
            doubts.append((int(compared.offers.items[offer]), caution))
    for at in np.flatnonzero(savings > LARGE_SAVING * gains.steps.own.annual_spend).tolist():
        text = (
            f"The offer from {quoted(names[at])} would more than halve its cost. Check that both "
            "prices are for the same unit, in the same currency."
        )
        doubts.append((at, Caution(text, "purchase_cost", code="steep_offer")))
    return {"best_supplier": names, "best_supplier_saving": savings}


class PlanTable(dict[str, NDArray[Any]]):
    """The columns of `jiim-xl plan --format csv`, by name or as attributes; NaN where empty."""

    notes: list[str]
    """How the sources were understood: what the command prints on standard error."""

    def __getattr__(self, name: str) -> NDArray[Any]:
        if name in self:
            return self[name]
        raise AttributeError(f"The plan has no result called {name!r}.")

    def to_dict(self) -> dict[str, NDArray[Any]]:
        return dict(self)


def plan(
    source: Source | None = None,
    *,
    history: Source | Sequence[Source] = (),
    lookups: Source | Sequence[Source] = (),
    purchases: Source | Sequence[Source] = (),
    stock: Source | Sequence[Source] = (),
    answers: Source | None = None,
    where: str | Sequence[str] = (),
    settings: Mapping[str, str | float] | None = None,
    mapping: Mapping[str, str] | None = None,
    item: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    dates: str | None = None,
    first: str | date | None = None,
    last: str | date | None = None,
    today: str | date | None = None,
    **inputs: str | float,
) -> PlanTable:
    """What `jiim-xl plan` gives: an action, a reason, a forecast and a policy for each item.

    The keywords are those of `read_items`. An item that cannot be planned has the action "no
    answer", and its `status` says why. Raises `InputError` if the sources cannot be used.
    """
    options = dict(locals())
    del options["source"]
    company = read_sources(Sources.of(source, **options))
    made = make_plan(company)
    table = PlanTable({name: column.copy() for name, column in made.table.items()})
    table.notes = [*company.notes, *made.notes]
    return table
