"""Purchase lines, stock and other suppliers' offers, each tied to its item's position."""

from collections import defaultdict
from functools import partial
from itertools import count as count_up
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jiim_xl.demand import arrays
from jiim_xl.model.cost import Flags, Floats, Positions
from jiim_xl.model.items import Items
from jiim_xl.reading.tables.distinct import first_alike

Texts = NDArray[np.object_]

_OVER_DELIVERY = 1.1
"""Suppliers may send a tenth more than was ordered. More than that is a line of its own."""
_FAR_BEYOND_DAYS, _FAR_BEYOND_TIMES = 180, 3
"""A receipt this much later than the item's median is a mistyped year or a call-off order."""


class Purchases(NamedTuple):
    """One value a line, in stock units. A line that was cancelled or not read is not here.

    Dates are days since 1970. NaN is not given. A part delivery may be a further line with the
    same item and document, which repeats the quantity ordered or leaves it out.
    """

    items: Positions
    suppliers: Texts
    """Named as the catalogue names them; empty if not given."""
    documents: Texts
    ordered_on: Floats
    due_on: Floats
    received_on: Floats
    ordered: Floats
    received: Floats
    """With those rejected."""
    rejected: Floats
    price: Floats
    """Of one unit."""
    is_closed: Flags
    """Its status says that no more will come, whatever was received."""

    def units_received(self) -> Floats:
        """The units received on each line. A receipt with no quantity is for the whole line."""
        whole = np.where(np.isnan(self.received_on), 0, np.nan_to_num(self.ordered))
        return np.where(np.isnan(self.received), whole, self.received)

    def without_receipt_dates(self) -> "Purchases":
        """The same open lines, from which no lead time can be measured."""
        received = np.where(np.isnan(self.received_on), self.received, self.units_received())
        return self._replace(received=received, received_on=np.nan * self.received_on)

    def of_items(self, positions: Positions) -> "Purchases":
        """The lines of the items at `positions`, which are numbered anew."""
        lines, items = belonging(self.items, positions)
        return Purchases(items, *(column[lines] for column in self[1:]))  # type: ignore[arg-type]


class Stock(NamedTuple):
    """One value an item, over all locations. NaN is not known, which is not the same as none."""

    on_hand: Floats
    on_order: Floats
    owed: Floats


class CustomerOrders(NamedTuple):
    """One value for each line that a customer has ordered and not yet been sent."""

    items: Positions
    due_on: Floats
    """Days since 1970; NaN is at once."""
    units: Floats

    def of_items(self, positions: Positions) -> "CustomerOrders":
        lines, items = belonging(self.items, positions)
        return CustomerOrders(items, self.due_on[lines], self.units[lines])


class Offers(NamedTuple):
    """One value an offer, from a supplier other than the item's usual one."""

    items: Positions
    suppliers: Texts
    terms: Items
    """What that supplier gives of purchase_cost, the breaks, pack_size, min_order, max_order,
    fixed_lead_time and its own costs. NaN is not given."""

    def of_items(self, positions: Positions) -> "Offers":
        offers, items = belonging(self.items, positions)
        return Offers(items, self.suppliers[offers], self.terms.take(offers))


def belonging(owners: Positions, positions: Positions) -> tuple[Positions, Positions]:
    """The records whose owner is among `positions`, and that owner's place there."""
    order = np.argsort(owners, kind="stable")
    starts, stops = (np.searchsorted(owners[order], positions, side) for side in ("left", "right"))
    places, within = arrays.spread_out(stops - starts)
    return order[starts[places] + within], places


class Lines(NamedTuple):
    """One value for each line of an order. Dates are days since 1970, and NaN is not known."""

    items: Positions
    suppliers: Texts
    documents: Texts
    orders: Positions
    """The same number for an item's lines on one order with one due date."""
    ordered_on: Floats
    due_on: Floats
    completed_on: Floats
    """The date of the last delivery."""
    days: Floats
    """From order to receipt, averaged over the units delivered."""
    ordered: Floats
    received: Floats
    rejected: Floats
    outstanding: Floats
    price: Floats
    is_misdated: Flags
    """Received before it was ordered, or far later than the item's other lines. It has no days."""

    def where(self, which: Flags | Positions) -> "Lines":
        if which.dtype == bool and which.all():
            return self
        return Lines(*(column[which] for column in self))  # type: ignore[arg-type]


def order_lines(bought: Purchases) -> Lines:
    """One line for each that was ordered."""
    received = bought.units_received()
    firsts, orders = _first_rows(bought, received)
    is_first = firsts == np.arange(len(firsts))
    first, line = np.flatnonzero(is_first), (is_first.cumsum() - 1)[firsts]
    count = len(first)

    def total(values: Floats | Flags) -> Floats:
        return sums(line, values, count)

    days = bought.received_on - bought.ordered_on[first][line]
    dated = np.where((received > 0) & ~np.isnan(days), received, 0)
    average = ratio(total(dated * days), total(dated))
    items = bought.items[first]
    is_misdated = (total((dated > 0) & (days < 0)) > 0) | far_beyond(items, average)
    completed_on = np.full(count, np.nan)
    np.fmax.at(completed_on, line, np.where(received > 0, bought.received_on, np.nan))
    came = total(received)
    ordered = np.where(np.isnan(bought.ordered[first]), came, bought.ordered[first])
    # Fractions of a unit do not add up exactly.
    outstanding = np.maximum(ordered - came, 0).round(9) * (total(bought.is_closed) == 0)
    return Lines(
        items,
        bought.suppliers[first],
        bought.documents[first],
        orders[first],
        bought.ordered_on[first],
        bought.due_on[first],
        np.where(is_misdated, np.nan, completed_on),
        np.where(is_misdated, np.nan, average),
        ordered,
        came,
        np.where(np.isnan(bought.rejected).all(), np.nan, total(bought.rejected)),
        outstanding,
        bought.price[first],
        is_misdated,
    )


def _first_rows(bought: Purchases, received: Floats) -> tuple[Positions, Positions]:
    """For each row, the row that ordered it, and the first of its item, order and due date."""
    first, orders = np.arange(len(received)), np.arange(len(received))
    keys = numbered(bought.documents) * (bought.items.max(initial=0) + 1) + bought.items
    rows = np.argsort(keys, kind="stable")
    repeats = np.diff(keys[rows], prepend=-1) == 0
    rows = rows[repeats | np.roll(repeats, -1)]  # the few that share an item and an order
    rows = rows[bought.documents[rows] != ""]
    keys, ordered, received = keys[rows], bought.ordered[rows], received[rows]
    orders[rows] = rows[first_alike(keys, np.nan_to_num(bought.due_on[rows]))]

    alike = first_alike(keys, np.nan_to_num(ordered), received > 0)
    fits_in_one = sums(alike, received, len(rows))[alike] <= _OVER_DELIVERY * ordered
    first[rows] = np.where((received > 0) & fits_in_one, rows[alike], rows)
    # A row without a quantity ordered belongs to the last one above it that has one.
    above = np.maximum.accumulate(np.where(np.isnan(ordered), 0, np.arange(len(rows))))
    belongs = (keys[above] == keys) & ~np.isnan(ordered[above])
    first[rows[belongs]] = first[rows[above[belongs]]]
    return first, orders


def far_beyond(items: Positions, days: Floats) -> Flags:
    """Which receipts came too long after the item's others to be a lead time."""
    count = items.max(initial=0) + 1
    tested = (sums(items, days > _FAR_BEYOND_DAYS, count) > 0)[items]
    usual = np.mean(middles(items[tested], days[tested], count), axis=0)[items]
    return np.asarray(days > usual + np.maximum(_FAR_BEYOND_DAYS, _FAR_BEYOND_TIMES * usual))


def numbered(texts: Texts) -> Positions:
    """The same number for the same text, from 0 up in the order that they first come."""
    numbers: dict[str, int] = defaultdict(count_up().__next__)
    return np.fromiter(map(numbers.__getitem__, texts.tolist()), np.intp, len(texts))


def sums(groups: Positions, values: Floats | Flags, count: int) -> Floats:
    """Each group's total, without its NaNs."""
    if (gaps := np.isnan(values)).any():
        values = np.where(gaps, 0, values)
    return np.bincount(groups, values, count).astype(float, copy=False)


ratio = partial(arrays.ratio, otherwise=np.nan)


def middles(groups: Positions, values: Floats, count: int) -> tuple[Floats, Floats]:
    """Each group's two middle values, whose mean is its median; NaN if it has no values."""
    groups, values = groups[~np.isnan(values)], values[~np.isnan(values)]
    ordered = np.append(values[np.lexsort((values, groups))], np.nan)
    sizes = np.bincount(groups, minlength=count)
    starts = sizes.cumsum() - sizes
    low, high = (ordered[np.where(sizes, starts + (sizes - less) // 2, -1)] for less in (1, 0))
    return low, high
