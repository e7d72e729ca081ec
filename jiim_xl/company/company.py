"""A company as its tables give it, and what its sales and purchases say of each item."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from jiim_xl.company.gaps import with_gaps_in_words
from jiim_xl.company.item_table import ItemTable
from jiim_xl.company.measuring import Measured, measure
from jiim_xl.company.purchases import CustomerOrders, Offers, Purchases, Stock, order_lines
from jiim_xl.company.sources import Sources
from jiim_xl.demand.calendar import Ends
from jiim_xl.demand.cleaning import strays
from jiim_xl.demand.forecast import Forecast, fit_forecast
from jiim_xl.demand.from_sales import FROM_SALES, NO_SALES, advise, average_inputs, forecast_inputs
from jiim_xl.demand.history import History
from jiim_xl.model.cost import Flags, Floats, Positions
from jiim_xl.model.items import Items
from jiim_xl.model.solver import Progress, Solution, solve_items
from jiim_xl.reading.binding import Binding
from jiim_xl.reading.evidence import ASSUMED_DAYS
from jiim_xl.reading.items.listing import FACTS
from jiim_xl.reading.kinds import STOCKED, Role
from jiim_xl.remedies import Place


class Layer(StrEnum):
    """Where a value comes from. Of two values for one item, the earlier layer's is used."""

    SET = "set for all items"
    TYPED = "typed into the prepared workbook"
    MEASURED = "the purchases"
    """It fills gaps, and corrects a listed lead time."""
    LISTED = "the tables"
    FORECAST = "the forecast"
    AVERAGE = "the sales history"


GIVEN = (Layer.SET, Layer.TYPED, Layer.LISTED)
"""What the user gave. Our workbooks store these, and the other layers are derived again."""


@dataclass(frozen=True)
class Inputs:
    layers: Mapping[Layer, Items]
    other_cells: Mapping[str, Flags] = field(default_factory=dict)
    """By header, the user's cells in a prepared workbook that hold no number: blanks and texts."""

    @classmethod
    def of(cls, given: Items, settings: Collection[str], typed: Mapping[str, Flags]) -> "Inputs":
        """The `given` values, of which `settings` were set for all items and `typed` were typed."""
        typed = {name: at for name, at in typed.items() if name not in settings and at.any()}
        for_all = {name: given.get(name) for name in settings if name in given.values}
        own = {name: np.where(at, given.get(name), np.nan) for name, at in typed.items()}
        listed: dict[str, Floats] = {
            name: np.where(typed[name], np.nan, column) if name in typed else column
            for name, column in given.values.items()
            if name not in for_all
        }
        layers = {
            Layer.SET: Items(given.count, for_all),
            Layer.TYPED: Items(given.count, {n: own[n] for n in own if n in given.values}),
            Layer.LISTED: replace(given, values=listed),
        }
        return cls(layers, {name: at & ~given.gives(name) for name, at in typed.items()})

    def with_layer(self, layer: Layer, items: Items) -> "Inputs":
        return replace(self, layers={**self.layers, layer: items})

    def merged(self, *layers: Layer) -> Items:
        """Each item's first value in these layers, with all of their problems and doubts."""
        items = Items.layered(
            [self.layers[at] for at in Layer if at in layers and at in self.layers]
        )
        # Having no sales is no problem for an item whose demand another layer gives.
        has_demand = items.get("demand") > 0
        pairs = items.problems.items()
        left = {at: why for at, why in pairs if not (why.code == NO_SALES and has_demand[at])}
        return replace(items, problems=left)

    def is_typed(self, name: str) -> Flags:
        """The items for which the user typed this input, or emptied its cell."""
        return self.layers[Layer.TYPED].gives(name) | self.other_cells.get(name, False)

    def take(self, positions: Positions) -> "Inputs":
        return Inputs(
            {layer: items.take(positions) for layer, items in self.layers.items()},
            {name: flags[positions] for name, flags in self.other_cells.items()},
        )


STATED = (*GIVEN, Layer.MEASURED)
"""The layers that do not come from the sales."""
_LEAD_TIMES = ("fixed_lead_time", "current_lead_time")


@dataclass(frozen=True)
class Company:
    """Every table is keyed by the position of an item at a location in `table`."""

    table: ItemTable
    """The joined item list: each item's code, location, names and place in its file."""
    inputs: Inputs
    history: History | None = None
    purchases: Purchases | None = None
    offers: Offers | None = None
    """From other suppliers than each item's usual one."""
    customer_orders: CustomerOrders | None = None
    today: int | None = None
    """The day of the plan, in days since 1970; None if nothing has a date."""
    measured: Measured | None = None
    notes: list[str] = field(default_factory=list)
    """How the sources were understood."""
    bindings: Sequence[Binding] = ()
    """How each table was read."""
    sources: Sources | None = None
    other_choices: Sequence[Mapping[str, Any]] = ()
    """A workbook's answers about tables that were not read this time, for the next to keep."""
    files: Sequence[Path] = ()
    """Every file that it rests on, however that was found. No output may replace one."""
    is_prepared: bool = False
    """It was read from a workbook that `prepare` wrote."""
    place: Place = Place.COMMAND
    """Where its user is, for whom its messages are worded."""
    part_of: "tuple[Company, Positions] | None" = None
    """The whole company and these items' places in it, where only some items are wanted."""

    @classmethod
    def of(cls, table: ItemTable, history: History | None = None) -> "Company":
        """From one list of items, and perhaps the same items' sales."""
        inputs, today = Inputs.of(table.items, (), {}), last_day(history, None)
        return cls(table, inputs, history, today=today, notes=table.notes).derived()

    def derived(self) -> "Company":
        """With the layers of inputs that its sales and its purchases give."""
        inputs, history, suppliers = self.inputs, self.history, self.suppliers
        if history:
            inputs = inputs.with_layer(Layer.AVERAGE, average_inputs(self.given, history))
        if self.purchases is None:
            return replace(self, inputs=inputs)
        is_stated = inputs.layers[Layer.SET].gives(*_LEAD_TIMES)
        is_stated |= np.logical_or.reduce([*map(inputs.is_typed, _LEAD_TIMES)])
        layer, suppliers, measured = measure(
            inputs.merged(*GIVEN, Layer.AVERAGE),
            self.purchases,
            suppliers=suppliers,
            offers=self.offers,
            is_stated=is_stated,
            today=self.today or 0,
        )
        inputs, notes = inputs.with_layer(Layer.MEASURED, layer), [*self.notes, *measured.notes]
        table = replace(self.table, suppliers=suppliers)
        return replace(self, table=table, inputs=inputs, measured=measured, notes=notes)

    @property
    def source(self) -> str:
        return self.table.source

    @property
    def labels(self) -> list[str]:
        return self.table.labels

    @property
    def descriptions(self) -> list[str]:
        return self.table.descriptions

    @property
    def suppliers(self) -> list[str]:
        return self.table.suppliers

    @property
    def unread(self) -> dict[str, Flags]:
        return self.table.unread

    @property
    def settings(self) -> dict[str, float]:
        """The values that were set for all items."""
        pairs = self.inputs.layers[Layer.SET].values.items()
        return {name: float(column[0]) for name, column in pairs if len(column)}

    def _model_inputs(self, inputs: Inputs, *layers: Layer) -> Items:
        """The values in these layers that the solver takes."""
        items = inputs.merged(*layers).without(*FACTS)
        if self.measured is None or Layer.MEASURED not in layers:
            return items
        is_measured = ~np.isnan(self.measured.listed)
        return items.without_doubts(lambda at, d: d.code == ASSUMED_DAYS and is_measured[at])

    @cached_property
    def given(self) -> Items:
        """The inputs as the user gave them."""
        return self._model_inputs(self.inputs, *GIVEN)

    @cached_property
    def stated(self) -> Items:
        """The same, with what the purchases show."""
        return self._model_inputs(self.inputs, *STATED)

    @cached_property
    def items(self) -> Items:
        """The same, with average sales where demand is not stated: what `solve` takes."""
        return self._model_inputs(self.inputs, *STATED, Layer.AVERAGE)

    def on_forecast(self) -> Items:
        """The same with the forecast in place of the averages: what the plan takes."""
        inputs = self.inputs
        if self.forecast is not None:
            layer = forecast_inputs(self.forecast, inputs.layers[Layer.AVERAGE])
            inputs = inputs.with_layer(Layer.FORECAST, layer)
        items = self._model_inputs(inputs, *STATED, Layer.FORECAST)
        return items if self.place is Place.COMMAND else with_gaps_in_words(items, self.place)

    @property
    def to_store(self) -> Items:
        """What a workbook keeps. A few items' own purchases would measure other lead times."""
        return self.stated if self.part_of else self.given

    def fact(self, name: str) -> Floats | None:
        """A value that is no input to the model, such as the stock; None if no table has it."""
        return self._with_facts.values.get(name)

    @cached_property
    def _with_facts(self) -> Items:
        return self.inputs.merged(*GIVEN)

    @cached_property
    def stock(self) -> Stock | None:
        has_stock = self.fact(Role.ON_HAND) is not None
        return Stock._make(map(self._with_facts.get, STOCKED)) if has_stock else None

    @property
    def discontinued(self) -> Flags:
        """The item list marks it as no longer sold or bought."""
        return np.asarray(self._with_facts.get(Role.ACTIVE) == 0)

    @property
    def min_order_values(self) -> dict[str, float]:
        """The least that a whole order may be worth, by supplier."""
        least = self._with_facts.get(Role.MIN_ORDER_VALUE).tolist()
        pairs = zip(self.suppliers, least, strict=False)
        return {name: value for name, value in pairs if name and value > 0}

    @cached_property
    def fitted(self) -> Forecast | None:
        """The forecast from the sales alone. It is fitted once, for the whole company."""
        if self.part_of and (whole := self.part_of[0].fitted):
            return whole.take(self.part_of[1])
        return fit_forecast(self.history, self.today) if self.history else None

    @cached_property
    def forecast(self) -> Forecast | None:
        """The same, scaled to any demand that is stated."""
        return self.fitted and self.fitted.for_items(self.stated)

    def solve(self, on_progress: Progress | None = None) -> Solution:
        """Each item's policy on its average sales, with the results that a history adds."""
        if self.forecast is None:
            return solve_items(self.items, on_progress)
        return advise(solve_items(self.items), self.forecast, on_progress)

    def with_advice(self, solution: Solution, positions: Positions) -> Solution:
        """The same for a Python caller's solution of the items at `positions`."""
        if self.fitted is None:
            return solution
        # The caller was handed the averages, so a demand is stated only if it differs from those.
        handed, items = self.inputs.layers[Layer.AVERAGE].take(positions), solution.items
        stated = {
            n: np.where(items.get(n) == handed.get(n), np.nan, items.get(n)) for n in FROM_SALES
        }
        return advise(solution, self.fitted.take(positions).for_items(Items(items.count, stated)))

    def select(self, code: str) -> "Company":
        """The part that is the item with this code."""
        return self.part(self.table.find(code))

    def part(self, positions: Sequence[int]) -> "Company":
        """These items, still knowing the whole company, on which their plan depends."""
        places = np.array(positions, np.intp)
        whole, own = self.part_of or (self, np.arange(len(self.labels)))
        history = self.history and self.history.narrowed(places)
        return replace(self.take(positions), history=history, part_of=(whole, own[places]))

    def take(self, positions: Sequence[int]) -> "Company":
        """The company as if it had only these items."""
        places = np.array(positions, np.intp)
        return replace(
            self,
            table=self.table.take(positions),
            inputs=self.inputs.take(places),
            history=self.history and self.history.take(places),
            purchases=self.purchases and self.purchases.of_items(places),
            offers=self.offers and self.offers.of_items(places),
            customer_orders=self.customer_orders and self.customer_orders.of_items(places),
            measured=self.measured and self.measured.of_items(places),
        )


def last_day(history: History | None, purchases: Purchases | None) -> int | None:
    """The last day of the sales or, without any, of the purchases. No stray date counts."""
    if history is not None:
        are_totals = history.calendar.covers != "day" or not len(history.days)
        return history.calendar.last if are_totals else int(history.days.max())
    if purchases is None:
        return None
    lines = order_lines(purchases)
    dates = np.append(lines.ordered_on[~lines.is_misdated], lines.completed_on)
    days = dates[~np.isnan(dates)].astype(np.int64)
    return int(days[~strays(days, Ends())].max()) if len(days) else None
