"""The one table of inputs: name, symbol, unit, rule and the other names people use."""

import math
from dataclasses import dataclass
from enum import Enum


class Unit(Enum):
    """What an input is measured in, which also says how another unit converts to it."""

    UNITS_A_YEAR = "units a year"
    UNITS = "units"
    WEEKLY_SD = "units, for one week"
    PER_ORDER = "per order"
    PER_RUN = "per production run"
    PER_UNIT = "per unit"
    RATE_A_YEAR = "a year"
    CHANCE = "probability"
    WEEKS = "weeks"
    SHIPMENTS = "shipments per run"
    NUMBER = "number"


@dataclass(frozen=True)
class Rule:
    """The values that an input may take, whatever the other inputs are."""

    words: str
    lowest: float = 0.0
    highest: float = math.inf
    lowest_allowed: bool = True
    highest_allowed: bool = False
    whole: bool = False


_ZERO_OR_MORE = Rule("0 or more")
_ABOVE_ZERO = Rule("above 0", lowest_allowed=False)
_FRACTION = Rule("from 0 to 1", highest=1, highest_allowed=True)
_COUNT = Rule("a whole number, 1 or more", lowest=1, whole=True)
_SERVICE = Rule("at least 0.5 and below 1", lowest=0.5, highest=1)


@dataclass(frozen=True)
class Input:
    """One numeric input. Those with an `example` are the paper's fourteen, and are required."""

    name: str
    symbol: str
    unit: Unit
    rule: Rule
    meaning: str
    example: float | None = None
    aliases: tuple[str, ...] = ()


# fmt: off
_TABLE = (
    Input("demand", "D", Unit.UNITS_A_YEAR, _ABOVE_ZERO,
          "The buyer's average demand", 1000,
          ("average demand", "demand rate", "EAU")),
    Input("production_rate", "P", Unit.UNITS_A_YEAR, _ABOVE_ZERO,
          "The vendor's output while running; above demand", 3200,
          ("production capacity",)),
    Input("order_cost", "A", Unit.PER_ORDER, _ZERO_OR_MORE,
          "The buyer's cost of placing and receiving one order", 25,
          ("ordering cost", "cost per order")),
    Input("setup_cost", "S", Unit.PER_RUN, _ZERO_OR_MORE,
          "The vendor's cost of setting up one run", 400,
          ("changeover cost", "cost per setup")),
    Input("purchase_cost", "Cp", Unit.PER_UNIT, _ZERO_OR_MORE,
          "The price that the buyer pays", 25,
          ("purchase price", "unit purchase cost", "unit price")),
    Input("production_cost", "Cv", Unit.PER_UNIT, _ZERO_OR_MORE,
          "The vendor's cost of making one unit", 20,
          ("unit production cost", "manufacturing cost")),
    Input("holding_rate", "r", Unit.RATE_A_YEAR, _FRACTION,
          "The cost of holding stock, as a share of its value", 0.2,
          ("holding cost rate", "carrying rate", "carrying cost rate")),
    Input("interest_rate", "i", Unit.RATE_A_YEAR, _FRACTION,
          "The time value of money, compounded continuously; may be 0", 0.1,
          ("interest", "discount rate", "cost of capital", "WACC")),
    Input("safety_factor", "k", Unit.NUMBER, _ZERO_OR_MORE,
          "Standard deviations of lead-time demand held as safety stock", 2.33,
          ("z score", "z value")),
    Input("demand_sd", "σ", Unit.WEEKLY_SD, _ZERO_OR_MORE,
          "The standard deviation of one week's demand", 7,
          ("sigma", "demand std dev", "demand stdev", "demand standard deviation",
           "SD of demand", "std dev of demand", "standard deviation of demand")),
    Input("out_of_control_prob", "θ", Unit.CHANCE, _FRACTION,
          "The chance, with each unit made, that the process starts making defects", 0.0002,
          ("theta", "out of control probability")),
    Input("defect_cost", "g", Unit.PER_UNIT, _ZERO_OR_MORE,
          "The cost of replacing one defective unit", 15,
          ("cost per defect", "rework cost")),
    Input("crash_cost", "C", Unit.PER_ORDER, _ZERO_OR_MORE,
          "The extra cost of an order at a lead time of one week", 1000,
          ("crashing cost",)),
    Input("crash_exponent", "a", Unit.NUMBER, _ABOVE_ZERO,
          "How fast that extra cost falls as the lead time grows", 3,
          ("crashing exponent",)),
    Input("service_level", "", Unit.CHANCE, _SERVICE,
          "The chance of no stock-out in a cycle, in place of safety_factor",
          aliases=("cycle service level",)),
    Input("pack_size", "", Unit.UNITS, _ZERO_OR_MORE,
          "Orders are multiples of this; 1 if not given, 0 for any quantity",
          aliases=("case pack", "order multiple", "pack quantity", "pack qty", "units per case")),
    Input("min_order", "", Unit.UNITS, _ZERO_OR_MORE,
          "The smallest order allowed",
          aliases=("MOQ", "minimum order", "minimum order quantity", "min order quantity",
                   "supplier MOQ", "vendor MOQ")),
    Input("max_order", "", Unit.UNITS, _ABOVE_ZERO,
          "The largest order allowed",
          aliases=("maximum order", "maximum order quantity", "max order quantity")),
    Input("min_lead_time", "", Unit.WEEKS, _ZERO_OR_MORE,
          "The shortest lead time on offer",
          aliases=("minimum lead time", "min LT")),
    Input("max_lead_time", "", Unit.WEEKS, _ABOVE_ZERO,
          "The longest lead time accepted",
          aliases=("maximum lead time", "max LT")),
    Input("max_shipments", "", Unit.SHIPMENTS, _COUNT,
          "The most shipments that one run may be split into",
          aliases=("maximum shipments",)),
    Input("fixed_shipments", "", Unit.SHIPMENTS, _COUNT,
          "Pins the shipments per run (m)"),
    Input("fixed_order_quantity", "", Unit.UNITS, _ABOVE_ZERO,
          "Pins the order quantity (Q)"),
    Input("fixed_lead_time", "", Unit.WEEKS, _ABOVE_ZERO,
          "Pins the lead time (L)"),
    Input("current_shipments", "", Unit.SHIPMENTS, _COUNT,
          "Today's shipments per run, for the saving"),
    Input("current_order_quantity", "", Unit.UNITS, _ABOVE_ZERO,
          "Today's order quantity, for the saving"),
    Input("current_lead_time", "", Unit.WEEKS, _ABOVE_ZERO,
          "Today's lead time, for the saving"),
)
# fmt: on

INPUTS = {spec.name: spec for spec in _TABLE}

EXAMPLE = {spec.name: float(spec.example) for spec in _TABLE if spec.example is not None}
"""The paper's worked example. Nothing ever falls back to it."""

REQUIRED = tuple(EXAMPLE)

UNCERTAIN = (*REQUIRED, "service_level")
"""The inputs that describe the item, as against the limits and policies that people choose."""

ITEM = "item"
"""The one input that is text: a label for the item."""
ITEM_ALIASES = (
    *("SKU", "SKU code", "item code", "item number", "item no", "item ID"),
    *("part", "part number", "part no", "product code", "material number", "article number"),
)

DECISIONS = ("shipments", "order_quantity", "lead_time")
PINS = tuple(f"fixed_{decision}" for decision in DECISIONS)
CURRENT_POLICY = tuple(f"current_{decision}" for decision in DECISIONS)

RIVALS = {"safety_factor": "service_level", "service_level": "safety_factor"}
"""Two ways to say one thing: an item gives one, and an override of either drops the other."""

WEEKS_A_YEAR = 52
