"""Today's work as lines by supplier: what to order, to chase and to stop buying, and why."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from jiim_xl.company.company import Company
from jiim_xl.company.keys import group_suppliers
from jiim_xl.company.purchases import Lines
from jiim_xl.demand.calendar import shown_day
from jiim_xl.model.inputs import counted
from jiim_xl.model.problems import Caution
from jiim_xl.model.solver import Objects
from jiim_xl.planning.gains import on_suppliers_side
from jiim_xl.planning.orders import ACTIONS, STALE_ORDER, TO_BUY, Orders, Shortfall
from jiim_xl.planning.policies import HELD_BACK
from jiim_xl.planning.projection import MONTHS

_NAMED = 3
_MANY_ITEMS = 10
"""More rows than this with the same remedy would fill a printed page."""


class OrderLine(NamedTuple):
    item: int
    action: str
    units: float
    note: str = ""
    supplier: str = ""
    due_on: int | None = None
    """When a new order should arrive, or an overdue one was to."""


class Gravest:
    """Gives the text of the caution that matters most to an item, with a count of the others."""

    def __init__(self, cautions: Objects) -> None:
        self._items_with = Counter(caution.text for own in cautions.tolist() for caution in own)

    def __call__(self, cautions: Sequence[Caution]) -> str:
        """One that many items share is cut to its first sentence."""
        if not cautions:
            return ""
        text = max(cautions, key=self._gravity).text
        if self._items_with[text] > _MANY_ITEMS:
            text = text.partition(". ")[0].removesuffix(".") + "."
        return text + f" It has {counted(len(cautions) - 1, 'more caution')}." * (len(cautions) > 1)

    def _gravity(self, caution: Caution) -> tuple[bool, bool, int]:
        is_grave = caution.unfit or caution.code == HELD_BACK
        return is_grave, bool(caution.about), -self._items_with[caution.text]

    def is_common(self, caution: Caution, count: int) -> bool:
        """Whether most of `count` items have it, so that it says nothing of any one line."""
        return self._items_with[caution.text] > max(_MANY_ITEMS, count / 2)


def suppliers_of(company: Company) -> list[str]:
    names, which = group_suppliers(company.suppliers)
    return [names[at] for at in which.tolist()] if names else [""] * len(company.labels)


def lots(units: float, size: float, most: float) -> list[float]:
    """The units as one order or, if they are over the `most` allowed, as several of that `size`."""
    if not units > most >= size:
        return [units]
    whole, rest = divmod(round(units / size, 9), 1)
    return [size] * int(whole) + [rest * size] * bool(rest)


def find_lines(orders: Orders, cautions: Objects) -> list[OrderLine]:
    """The lines of each supplier together, the largest order first."""
    having = {action: np.flatnonzero(at).tolist() for action, at in orders.actions.items()}
    early = "Bought early, to reach the minimum order value."
    lines = [*_to_buy(orders, cautions), *_to_chase(orders, cautions)]
    for at in having["add to order"]:
        lines.append(OrderLine(at, "add to order", orders.placed[at] - orders.due[at], early))
    for at in having["expedite"]:
        note = "Ask for an earlier delivery."
        lines.append(OrderLine(at, "expedite", orders.stock.on_order[at], note))
    lines += (_in_excess(orders, at) for at in having["excess"])

    usual, price = suppliers_of(orders.company), np.nan_to_num(orders.rules.price)
    sizes: dict[str, float] = defaultdict(float)
    for supplier, value in zip(usual, (orders.placed * price).tolist(), strict=True):
        sizes[supplier] += value
    lead_days = orders.rules.whole_days
    for number, line in enumerate(lines):
        days = lead_days[line.item]
        is_dated = line.action in TO_BUY and orders.day and days > 0
        lines[number] = line._replace(
            supplier=line.supplier or usual[line.item],
            note=f"{_on_running_out(orders, line.item)}{line.note}".strip(),
            due_on=(orders.day or 0) + int(days) if is_dated else line.due_on,
        )
    lines.sort(key=lambda line: (ACTIONS.index(line.action), -line.units * price[line.item]))
    return sorted(lines, key=lambda line: (-sizes[line.supplier], line.supplier.casefold()))


def _to_buy(orders: Orders, cautions: Objects) -> Iterator[OrderLine]:
    gains, gravest, rules = orders.policies.gains, Gravest(cautions), orders.rules
    most, said = gains.items.get("max_order"), set[int]()
    far_off, elsewhere = _by_item(orders.far_off), _excess_elsewhere(orders)
    for at in np.argsort(-np.nan_to_num(orders.due * rules.price), kind="stable").tolist():
        if not (units := orders.due[at]):
            continue
        action = next(action for action in TO_BUY if orders.actions[action][at])
        if gains.keeps_cover[at]:
            note = "It has no usage on record, so this rests on what we bought before. "
        elif gains.fit[at] and orders.is_huge[at]:
            remedy = "Ask for a smaller minimum or pack, or buy it only for a customer's order."
            if not gains.oversized[at]:
                remedy = "Check that its service target is worth that much stock."
            note = f"{_lasts(orders, at)}{remedy} "
        elif action == "check":
            note = f"{gravest(cautions[at])} "
        else:
            note = "It is not stocked: this covers what is owed. " * (not rules.is_stocked[at])
            note += _lasts(orders, at)
            if (count := len(lots(units, rules.quantity[at], most[at]))) > 1:
                note += f"Place it as {count} orders, to keep to the maximum. "
            if (group := int(orders.groups[at])) not in said:  # once for each supplier
                said.add(group)
                note += _on_order_days(orders, at) + _on_minimum(orders.shortfalls.get(group))
            doubts = (c for c in cautions[at] if c.about and not on_suppliers_side(c))
            note += gravest([c for c in doubts if not gravest.is_common(c, len(cautions))]) + " "
        if orders.far_off and (own := far_off.get(at)):
            units_far, day = orders.far_off.outstanding[own].sum(), orders.far_off.due_on[own].min()
            note += (
                f"{units_far:,.0f} more{_on_orders(orders.far_off, own)} are due only from "
                f"{shown_day(day)}: order less if they can be brought forward. "
            )
        note += elsewhere.get(orders.company.labels[at], "")
        yield OrderLine(at, action, units, " ".join(note.split()))


def _by_item(lines: Lines | None) -> dict[int, list[int]]:
    found = defaultdict(list)
    for line, at in enumerate(lines.items.tolist() if lines else ()):
        found[at].append(line)
    return found


def _excess_elsewhere(orders: Orders) -> dict[str, str]:
    """By an item's code, where most of it stands in excess."""
    company, spare = orders.company, np.fmin(orders.excess, orders.stock.on_hand)
    holding = np.flatnonzero(orders.actions["excess"] & (spare >= 1))
    return {
        company.labels[at]: f"{company.table.locations[at]} holds {spare[at]:,.0f} in excess."
        for at in holding[np.argsort(spare[holding])].tolist()
        if company.table.locations
    }


def _lasts(orders: Orders, at: int) -> str:
    """How long the order will last, if that is over a year."""
    units, demand = orders.due[at], orders.yearly[at]
    return f"This order will last {_months(units / demand)}. " if units > demand > 0 else ""


def _on_order_days(orders: Orders, at: int) -> str:
    interval, purchases, today = orders.rules.interval[at], orders.company.purchases, orders.day
    if not interval > 0:
        return ""
    said = f"Order from this supplier every {_days(interval)}. "
    if purchases and today:
        days = purchases.ordered_on[orders.groups[purchases.items] == orders.groups[at]]
        if (last := np.max(days, where=days <= today, initial=0)) + interval > today:
            said += (
                f"The last order was on {shown_day(last)}; these lines take today as an order day. "
            )
    return said


def _on_minimum(short: Shortfall | None) -> str:
    if short is None:
        return ""
    said = f"The order comes to {short.value:,.0f}, under the minimum of {short.minimum:,.0f}."
    if not short.added:
        return f"{said} A year's needs would not reach it: ask the supplier to waive it. "
    said += f" Filling it now costs {short.fill_cost:,.0f} in extra stock. "
    if short.wait_cost >= 0:
        said += f"Waiting {_days(short.wait_days)} for more to fall due risks about "
        said += f"{short.wait_cost:,.0f}. "
    return said


def _days(days: float) -> str:
    return counted(max(np.ceil(days), 1), "day")


def _months(years: float) -> str:
    months = MONTHS * years
    if years > 10:
        return "over ten years"
    return f"{max(months, 0.1):.{1 if months < 10 else 0}f} months"


def _on_running_out(orders: Orders, at: int) -> str:
    if not orders.is_late[at]:
        return ""
    out, back = (days[at] for days in orders.shortage)
    said = "Out of stock" if orders.projection.start[at] <= 0 else f"Runs out in {_days(out)}"
    return f"{said}. " if np.isnan(back) else f"{said}; back in stock in {_days(back)}. "


def _on_orders(lines: Lines, own: list[int]) -> str:
    numbers = list(dict.fromkeys(filter(None, lines.documents[own])))
    more = f" and {len(numbers) - _NAMED} more" * (len(numbers) > _NAMED)
    return f" on order{'s' * (len(numbers) > 1)} {', '.join(numbers[:_NAMED])}{more}" * bool(
        numbers
    )


def _to_chase(orders: Orders, cautions: Objects) -> Iterator[OrderLine]:
    if (lines := orders.overdue) is None:
        return
    groups, is_stale = defaultdict(list), orders.is_stale(lines)
    for line in np.argsort(lines.due_on, kind="stable").tolist():
        at, action = int(lines.items[line]), "close" if is_stale[line] else "chase"
        if orders.actions[action][at]:
            groups[at, lines.suppliers[line], action].append(line)
    for (at, supplier, action), own in groups.items():
        due_on = int(lines.due_on[own[0]])
        late = f"{'Up to ' * (len(own) > 1)}{_days((orders.day or 0) - due_on)} overdue"
        note = f"{late}{_on_orders(lines, own)}."
        if action == "close":
            hides = any(each.code == STALE_ORDER for each in cautions[at])
            note += " Close it, unless it will still come." + " More is then due." * hides
        yield OrderLine(at, action, lines.outstanding[own].sum(), note, supplier, due_on)


def _in_excess(orders: Orders, at: int) -> OrderLine:
    excess, demand = orders.excess[at], orders.yearly[at]
    note = "No sales are expected: sell it off or return it."
    if demand > 0:
        note = f"The excess will last {_months(excess / demand)}."
    coming = min(excess, orders.stock.on_order[at])
    if coming > 0 and MONTHS * excess >= demand:  # less than a month's is not worth a call
        note += f" Cancel or delay {coming:,.0f} of the units on order."
    return OrderLine(at, "excess", excess, note)
