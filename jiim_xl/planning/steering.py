"""What changes an item's own best policy: order days, the company's targets and the planner."""

from dataclasses import dataclass, field, replace
from enum import IntEnum, auto
from functools import cached_property

import numpy as np

from jiim_xl.demand.forecast import Forecast, Record
from jiim_xl.demand.need import Need, point_for_target, steady_need
from jiim_xl.demand.replay import Ordering, replay
from jiim_xl.model import inputs
from jiim_xl.model.checks import check, check_values
from jiim_xl.model.cost import Flags, Floats, Positions
from jiim_xl.model.items import Items
from jiim_xl.model.outcome import Outcome
from jiim_xl.model.problems import Caution, Findings, InputError, Problem, Problems
from jiim_xl.model.solver import Objects
from jiim_xl.model.terms import pairs_given
from jiim_xl.planning.allocation import Stocking, allocate
from jiim_xl.planning.family import DAYS_A_YEAR, OrderDays, choose_family, gap_of, lift_of
from jiim_xl.planning.gains import Gains
from jiim_xl.planning.steps import Overruled, orders_differ

FIXED_POINT, LINE_FILL, BUDGET = "fixed_reorder_point", "line_fill_rate", "stock_budget"
_OF_A_SUPPLIER = ("delivery_cost", "order_interval")
_STARTING_LEVEL = 0.95
"""Orders are sized at this service, before a line fill rate or a budget sets each point."""
_BEST_LINE_FILL = 0.995
"""With a budget and no target, no stock is bought to do better than this."""
_PROOF_DAYS, _MOST_RISK = (364, 728), 3
"""Today's policy is replayed on at least a year of sales, to meet every season, and at most two.
Few deliveries prove little, so by the forecast it may run out at most this many times as often."""


class Cause(IntEnum):
    """Why an item's policy is not its own best one. The last that applies is kept."""

    NONE = 0
    PROVEN = auto()
    ORDER_DAYS = auto()
    BUDGET = auto()
    SHELF_LIFE = auto()


@dataclass(frozen=True)
class Context:
    """What the plan needs to know beside the items' inputs."""

    labels: Objects
    groups: Positions
    """The same number for the items that go on one order."""
    least_values: Floats | None = None
    """Each item's supplier's minimum order value."""
    discontinued: Flags | None = None
    has_own_target: Flags | None = None
    has_no_target: bool = False
    """The company gives only a budget."""

    @classmethod
    def alone(cls, count: int) -> "Context":
        return cls(np.full(count, "", object), np.arange(count))


def checked_inputs(items: Items, context: Context) -> Items:
    """The items without the plan's inputs that break a rule, or that differ where they may not.

    Earlier releases ignored such a column, so it gives a caution where --set gives an error.
    """
    values, problems, doubts = dict(items.values), dict(items.problems), []
    everyone = np.zeros(items.count, np.intp)
    for name in (each for each in inputs.PLAN_INPUTS if each in values):
        check_values({name: values[name]}, findings := Findings({}))
        column = values[name] = values[name].copy()
        column[list(findings.problems)] = np.nan
        if name in (LINE_FILL, BUDGET, *_OF_A_SUPPLIER):
            groups, whose = everyone, "the whole company"
            if name in _OF_A_SUPPLIER:
                groups, whose = context.groups, "all of its supplier's items"
            low, high = np.full((2, items.count), np.nan)
            np.fmin.at(low, groups, column)
            np.fmax.at(high, groups, column)
            findings.add((low < high)[groups], f"{name} must be one value for {whose}. Mend it.")
            values[name] = np.where(low == high, low, np.nan)[groups]
        for at, why in findings.problems.items():
            if name in items.tentative:
                text = f"{inputs.input_in_words(name).capitalize()} is not used: {why.message}"
                doubts.append((at, Caution(text, name, True, "bad_plan_input")))
            else:
                problems.setdefault(at, why._replace(about=name))
    items = replace(items, values=values, problems=problems).doubted(doubts)
    if (
        start := items.gives(LINE_FILL, BUDGET)
        & ~items.gives(*inputs.WAYS_TO_GIVE["safety_factor"])
    ).any():
        level = np.where(start, _STARTING_LEVEL, items.get("service_level"))
        items = replace(items, values={**values, "service_level": level})
    return items


@dataclass
class Steering:
    """Each item's final policy, one value an item, and NaN where it has none."""

    items: Items
    forecast: Forecast | None
    weeks: Floats
    price: Floats
    quantity: Floats
    point: Floats
    interval: Floats
    """The days between order days; NaN where any day will do."""
    causes: Positions
    is_free: Flags
    """A target or a budget for the whole company may move its point."""
    order_days: list[OrderDays] = field(default_factory=list)
    doubts: list[tuple[int, Caution]] = field(default_factory=list)
    problems: Problems = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @cached_property
    def need(self) -> Need:
        """By the forecast where that applies, and otherwise by the stated demand."""
        steady = steady_need(self.items, self.weeks, self.interval)
        if self.forecast is None:
            return steady
        fitted = self.forecast.need(self.items, self.weeks, interval=self.interval)
        pairs = zip(fitted, steady, strict=True)
        return Need._make(np.where(self.forecast.applies, *pair) for pair in pairs)

    @property
    def is_shared(self) -> bool:
        """Some item's policy depends on the others'."""
        return bool(self.items.gives(LINE_FILL, BUDGET, *_OF_A_SUPPLIER).any())

    @cached_property
    def pack(self) -> Floats:
        pack, pinned = map(self.items.get, ("pack_size", "fixed_order_quantity"))
        return np.where(pinned > 0, pinned, np.where(pack > 0, pack, 1))

    @cached_property
    def minimum(self) -> Floats:
        """The least order that the supplier takes."""
        packs = np.fmax(self.items.get("min_order") / self.pack, 1)
        return np.asarray(np.ceil(packs.round(9)) * self.pack)

    @property
    def least(self) -> Floats:
        """The least order at the policy's price."""
        least = self.minimum
        for name, _ in pairs_given(self.items.values, inputs.BREAKS):
            packs = np.ceil((self.items.get(name) / self.pack).round(9)) * self.pack
            least = np.where(packs <= self.quantity, np.maximum(least, packs), least)
        return np.minimum(least, self.quantity)

    @property
    def lift(self) -> Floats:
        """The width of the range, above the point, in which stock on hand and on order moves."""
        if not self.order_days:
            return self.quantity
        on_days = lift_of(self.quantity, self.need.between, self.least)
        return np.where(self.interval > 0, on_days, self.quantity)

    @property
    def up_to(self) -> Floats:
        if not self.order_days:
            return self.interval
        return self.point + gap_of(self.lift, self.need.between, self.pack) + 0 * self.interval

    @property
    def safety_stock(self) -> Floats:
        """The units expected to be left when a delivery arrives."""
        unsold = np.maximum(self.need.between - self.lift, 0) / 2
        return np.maximum(self.need.safety_stock(self.point) - unsold, 0)

    def stock(self, own: Outcome) -> tuple[Floats, Floats]:
        """The safety stock and the average stock's value; the model's, where no more is known."""
        by_need = self.items.gives(LINE_FILL, BUDGET) | (self.interval > 0)
        if not (by_need := by_need | (self.forecast is not None and self.forecast.applies)).any():
            return own.safety_stock + 0 * self.point, own.stock_value + 0 * self.point
        found = self.safety_stock, self.price * self.need.average_stock(self.point, self.lift)
        safety, value = np.where(by_need, found, (own.safety_stock, own.stock_value))
        return safety + 0 * self.point, value + 0 * self.point

    @property
    def stocking(self) -> Stocking:
        least = np.where(self.interval > 0, self.lift, self.least)
        policy = self.price, self.lift, self.point
        return Stocking(self.need, *policy, self.is_free, least, self.pack)

    def overruled(self, gains: Gains) -> Overruled | None:
        """The policies that differ from the items' own in `gains`, as the model is to cost them."""
        own = gains.steps.own
        point = np.where(np.isnan(self.point), own.reorder_point, self.point)
        differs = (self.quantity != own.order_quantity) | (point != own.reorder_point)
        if not (differs := (differs | (self.interval > 0)) & (self.quantity > 0)).any():
            return None
        # The model has no season and no order days, so is given a point that holds as much stock.
        usual = own.cover + self.items.get("demand") / inputs.WEEKS_A_YEAR * self.weeks
        on_days = (self.lift - self.quantity - self.need.between) / 2
        costed = usual + point - own.reorder_point + np.where(self.interval > 0, on_days, 0)
        ordering = np.full(len(costed), np.nan)
        for at, cost, family in self.order_days:
            lines = self.items.get("demand")[at] / self.quantity[at]
            deliveries = cost * DAYS_A_YEAR / family.order_interval * lines / lines.sum()
            ordering[at] = self.items.get("order_cost")[at] * lines + deliveries
        columns = (self.quantity, self.weeks, point, costed, ordering)
        return Overruled._make(np.where(differs, c, np.nan) for c in columns)


def steer(items: Items, gains: Gains, forecast: Forecast | None, context: Context) -> Steering:
    """The final policies, from each item's own best in `gains`."""
    own, fixed = gains.steps.own, items.get(FIXED_POINT)
    point = np.where(gains.keeps_cover, np.nan, own.reorder_point)
    is_free = np.isnan(fixed) & ~np.isnan(point)
    if context.has_own_target is not None:
        is_free &= ~context.has_own_target
    policy = own.lead_time, own.unit_price, own.order_quantity.copy(), point
    interval, causes = np.full(items.count, np.nan), np.zeros(items.count, np.intp)
    steering = Steering(items, forecast, *policy, interval, causes, is_free)
    if items.gives(*_OF_A_SUPPLIER).any():
        _set_order_days(steering, context)
    if forecast is not None and not (items.gives(LINE_FILL).any() or context.has_no_target):
        _keep_proven(steering, forecast, np.isnan(fixed) & ~orders_differ(own, gains.steps.today))
    steering.point = np.where(np.isnan(fixed + steering.quantity), steering.point, fixed)
    if (items.get("shelf_life") > 0).any():
        _keep_fresh(steering)
    if items.gives(LINE_FILL, BUDGET).any():
        _allocate(steering, context)
    return steering


def _keep_proven(steering: Steering, forecast: Forecast, keeps_order: Flags) -> None:
    """Keep a lower reorder point of today's where it would have filled as much as ours."""
    now, history = steering.items.get("current_reorder_point"), forecast.history
    is_open = keeps_order & (now < steering.point) & np.isnan(steering.interval)
    # Past sales do not show what the planner knows to be coming.
    is_open &= forecast.applies & ~(forecast.is_stated | forecast.outlook.is_new)
    is_open[forecast.outlook.planned.items] = False
    if not is_open.any() or history.calendar.last - history.calendar.first + 1 < _PROOF_DAYS[0]:
        return
    points, order = np.array([now, steering.point]), steering.quantity
    todays_risk, our_risk = 1 - steering.need.service_level(points, order)
    tried = np.flatnonzero(is_open & (todays_risk <= _MOST_RISK * our_risk))
    late = np.nan_to_num(steering.items.get("lead_time_sd"))
    for block, part in history.take(tried).blocks():
        at, sales = tried[block], Record.of(part).daily()[:, -_PROOF_DAYS[1] :]
        lot, weeks = order[at], steering.weeks[at]
        todays, ours = (
            replay(sales, {0: Ordering(lot, weeks, point)}, point + np.ceil(lot / 2), late[at])
            for point in points[:, at]
        )
        at = at[todays.fill_rate >= ours.fill_rate]
        steering.point[at], steering.causes[at] = now[at], Cause.PROVEN


def _set_order_days(steering: Steering, context: Context) -> None:
    items, groups = steering.items, context.groups
    costs, days = (np.nan_to_num(items.get(name)) for name in _OF_A_SUPPLIER)
    shares = (steering.quantity > 0) & ((days > 0) | (costs > 0) & ~items.gives("order_interval"))
    members = np.flatnonzero(shares)[np.argsort(groups[shares], kind="stable")]
    fresh = np.fmax(items.get("demand") * _shelf_life(items) / 2, steering.minimum)
    most = np.where(
        _shelf_life(items) > 0, np.fmin(items.get("max_order"), fresh), items.get("max_order")
    )
    ours = Items(items.count, items.values).overridden(buyer_only=1, max_order=most)
    cuts = np.flatnonzero(np.diff(groups[members])) + 1
    for at in np.split(members, cuts) if len(members) else ():
        least = np.nan if context.least_values is None else context.least_values[at[0]]
        labels = context.labels[at].tolist()
        try:
            family = choose_family(ours.take(at), costs[at[0]], days[at[0]], least, labels)
        except InputError as error:
            problem = Problem(f"Its supplier's order days cannot be planned. {error}")
            steering.problems |= dict.fromkeys(at.tolist(), problem._replace(about="delivery_cost"))
            steering.quantity[at] = np.nan
            continue
        steering.quantity[at], steering.interval[at] = family.order_quantity, family.order_interval
        steering.order_days.append(OrderDays(at, float(costs[at[0]]), family))
    steering.price = _prices(items, steering.quantity)
    on_days = steering.interval > 0
    needed = point_for_target(steering.need, items, steering.lift) + 0 * steering.point
    steering.point = np.where(on_days, needed, steering.point + 0 * steering.quantity)
    steering.causes[on_days] = Cause.ORDER_DAYS


def _prices(items: Items, quantity: Floats) -> Floats:
    with np.errstate(all="ignore"):
        terms, price = check(items).terms, items.get("purchase_cost")
        return (price if terms is None else terms.price(quantity, price)) + 0 * quantity


def _shelf_life(items: Items) -> Floats:
    """In years; NaN for an item that keeps."""
    return np.where(items.get("shelf_life") > 0, items.get("shelf_life") / DAYS_A_YEAR, np.nan)


def _keep_fresh(steering: Steering) -> None:
    """Cut each order, and then its safety stock, to what sells within the shelf life."""
    items, pack, safety = steering.items, steering.pack, steering.safety_stock
    sells = items.get("demand") * _shelf_life(items)
    room = np.maximum(sells - np.nan_to_num(safety), sells / 2)
    fresh = np.maximum(np.floor((room / pack).round(9)) * pack, steering.minimum)
    is_cut = (fresh < steering.quantity) & np.isnan(steering.interval)
    steering.quantity = np.where(is_cut, fresh, steering.quantity)
    steering.price, steering.causes[is_cut] = _prices(items, steering.quantity), Cause.SHELF_LIFE
    over = np.clip(np.ceil(steering.quantity + safety - sells), 0, np.ceil(safety))
    is_lowered = (over > 0) & ~items.gives(FIXED_POINT)
    steering.point = np.where(is_lowered, np.maximum(steering.point - over, 0), steering.point)
    steering.is_free = steering.is_free & ~(is_cut | is_lowered)
    service = steering.need.service_level(steering.point, steering.lift)
    for at in np.flatnonzero((over > 0) | (steering.quantity > sells)).tolist():
        life = f"its shelf life of {inputs.counted(items.get('shelf_life')[at], 'day')}"
        said = f"Its safety stock would outlast {life}."
        if is_lowered[at]:
            said = (
                f"Its safety stock is cut to sell within {life}, so service is {service[at]:.0%}."
            )
        if is_grave := bool(steering.quantity[at] > sells[at]):
            said = (
                f"Its least order is {inputs.amount(steering.quantity[at])}, but only "
                f"{sells[at]:,.0f} should sell within {life}. Ask for a smaller one."
            )
        steering.doubts.append((at, Caution(said, "shelf_life", is_grave, "shelf_life")))


def _allocate(steering: Steering, context: Context) -> None:
    target, budget = (float(steering.items.get(name)[0]) for name in (LINE_FILL, BUDGET))
    wanted = target if target > 0 else _BEST_LINE_FILL if context.has_no_target else None
    stocking = steering.stocking
    found = allocate(stocking, wanted, budget if budget > 0 else None)
    shrinks = found.quantity < stocking.quantity
    steering.causes[(steering.causes == Cause.PROVEN) & (found.point != steering.point)] = 0
    steering.point, steering.causes[shrinks] = found.point, Cause.BUDGET
    steering.quantity = np.where(shrinks, found.quantity, steering.quantity)
    fills = f"{found.line_fill_rate:.1%} of order lines"
    if found.is_met:
        said = (
            f"The plan should fill {fills}, with stock worth {found.stock_value:,.0f} on average."
        )
    elif found.stock_value > budget:
        said = (
            f"The stock_budget of {budget:,.0f} cannot be met. With minimum orders, fixed points "
            f"and items' own targets, the least is {found.stock_value:,.0f}, which fills {fills}."
        )
    else:
        said = f"The line_fill_rate of {target:.1%} cannot be met. The most is {fills}."
    steering.notes.append(said)
    if not found.is_met:
        caution = Caution(said, code="target_out_of_reach")
        steering.doubts += ((at, caution) for at in np.flatnonzero(steering.is_free).tolist())
