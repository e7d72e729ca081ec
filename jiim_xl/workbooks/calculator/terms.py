"""The Terms sheet: every named value that is not an input, each with its meaning."""

from collections.abc import Mapping

from jiim_xl.model.inputs import WEEKS_A_YEAR
from jiim_xl.model.limits import PACK_SLACK
from jiim_xl.workbooks import styles
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.calculator import formulas
from jiim_xl.workbooks.sheet import Span


def _given(name: str, otherwise: str | int, then: str | None = None) -> str:
    """An optional input, or what follows from it, and what applies while it is blank."""
    return f"IF(ISNUMBER({name}),{then or name},{otherwise})"


def _if_past(formula: str) -> str:
    cells = {"y": "past_y", "Q": "past_order", "phi": "past_phi"}
    return f'IF(past_possible,{formula.format(**cells)},"not needed")'


# A name, a constant or a formula, and its meaning. Braces stand for a column of Workings.
# fmt: off
_SECTIONS: dict[str, tuple[tuple[str, float | str, str], ...]] = {
    "Costs": (
        ("safety_factor_used", _given("service_level", "safety_factor", "NORMSINV(service_level)"),
         "k, as given or from service_level"),
        ("discount", "interest_rate/demand",
         "i/D: the interest that passes while one unit is used"),
        ("ordering", "order_cost*demand", "A·D"),
        ("holding", "holding_rate*purchase_cost", "r·Cp"),
        ("safety", "holding*safety_factor_used*demand_sd", "r·Cp·k·σ"),
        ("crashing", "crash_cost*demand", "C·D"),
        ("setup", "setup_cost*demand", "S·D"),
        ("defects", "defect_cost*out_of_control_prob*demand/2", "g·θ·D/2"),
        ("waiting_stock", "holding_rate*production_cost*(1-demand/production_rate)/2",
         "r·Cv·(1 − D/P)/2, on the units that wait for later shipments"),
        ("first_stock", "holding_rate*production_cost*demand/production_rate/2",
         "r·Cv·(D/P)/2, on the first shipment while it is being made"),
        ("per_lot", "waiting_stock+defects",
         "What one more unit in the lot costs a year, before interest"),
        ("per_quantity", "holding/2+first_stock-waiting_stock",
         "The same for one more unit in the order, with the lot unchanged"),
        ("start_ordering", "IF(ordering+setup>0,ordering,crashing)",
         "What step 1 takes orders to cost: crashing counts only where nothing else does"),
        ("lead_scale", "IF(safety>0,2*crash_exponent*crashing/safety,0)",
         "The best lead time is (lead_scale / (Q·φ))^lead_power: the paper's equation 6"),
        ("lead_power", "1/(crash_exponent+1/2)", "1/(a + 1/2)"),
    ),
    "Limits": (
        ("stated_pack", _given("pack_size", 1), "pack_size, or 1 while it is blank"),
        ("min_packed_order",
         "IF(stated_pack>0,MAX(ROUNDUP(N(min_order)/stated_pack*(1-pack_slack),0),1)*stated_pack,"
         "N(min_order))",
         "min_order, rounded up to whole packs"),
        ("max_packed_order",
         _given("max_order", "no_limit",
                "IF(stated_pack>0,INT(max_order/stated_pack*(1+pack_slack))*stated_pack,max_order)"),
         "max_order, rounded down to whole packs"),
        ("pack", _given("fixed_order_quantity", "stated_pack", "0"),
         "The search obeys the values from here on. A fixed_ input replaces the pack and limits"),
        ("smallest_order", _given("fixed_order_quantity", "min_packed_order"), "The least Q"),
        ("largest_order", _given("fixed_order_quantity", "max_packed_order"), "The greatest Q"),
        ("shortest_lead",
         _given("fixed_lead_time", "IF(AND(safety=0,crashing>0),longest_lead,N(min_lead_time))"),
         "The least L. Where safety stock is free and crashing is not, the longest is best"),
        ("longest_lead", _given("fixed_lead_time", _given("max_lead_time", "no_limit")),
         "The greatest L"),
        ("fewest_shipments", _given("fixed_shipments", 1), "The least m"),
        ("most_shipments", _given("fixed_shipments", _given("max_shipments", "no_limit")),
         "The greatest m"),
        ("first_shipments", "MAX(fewest_shipments-rows_before_best,1)",
         "m in the first row of Workings"),
    ),
    "From Workings": (
        ("least_cost", "MIN({allowed})", "The annual cost of the cheapest allowed row"),
        ("cheapest_row", "MATCH(least_cost,{allowed},0)", "Which row that is"),
        ("last_shipments", "MAX({m})", "m in the last row"),
        ("unsettled_rows", 'ROWS({settled})-COUNTIF({settled},"yes")',
         "Rows whose steps have not settled"),
    ),
    # docs/calculator.md derives this bound.
    "Past the last row": (
        ("past_order",
         "MIN(SQRT(setup/(last_shipments*(last_shipments+1)*per_lot+tiny)),largest_order)",
         "No best policy past the last row has a larger Q: one shipment fewer would be cheaper"),
        ("past_possible", "AND(most_shipments>last_shipments,setup>0,past_order>=smallest_order)",
         "Whether the limits allow such a policy, and there is a set-up cost for it to save"),
        ("past_y", _if_past(formulas.CYCLE_INTEREST.formula), "y at that Q"),
        ("past_phi", _if_past(formulas.PHI.formula), "φ(y) at that Q"),
        ("past_lead_time", _if_past(formulas.LEAD_TIME.formula), "The best L at that Q"),
        ("past_lead_cost",
         _if_past("safety*SQRT(past_lead_time)*{phi}+crashing/(past_lead_time^crash_exponent*{Q})"),
         "Safety stock and crashing at that Q. A smaller Q only makes them dearer"),
        ("cheapest_x", "discount*INDEX({m},cheapest_row)*INDEX({Q},cheapest_row)",
         "x in the cheapest row"),
        ("cheapest_w", formulas.WEIGHT.formula.format(x="cheapest_x"), "w at that x"),
        ("w_intercept", "cheapest_w^2*EXP(-cheapest_x)",
         "At every x, w lies above its tangent there, w_intercept + w_slope·x"),
        ("w_slope", "IF(cheapest_x>0,(cheapest_w-w_intercept)/cheapest_x,1/2)",
         "The slope of that tangent"),
        ("past_fixed",
         _if_past("w_intercept*(ordering/{Q}+past_lead_cost)"
                  "+w_slope*discount*(setup+(last_shipments+1)*ordering)"),
         "The least that such a policy costs a year, whatever its lot"),
        ("past_per_lot",
         _if_past("per_lot-waiting_stock/(last_shipments+1)+w_slope*discount*past_lead_cost"),
         "The least that each unit in its lot adds to that"),
        ("past_cost", _if_past("past_fixed+2*SQRT(w_intercept*setup*past_per_lot)"),
         "With set-ups, at the best lot: no best policy past the last row costs less than this"),
    ),
    "Constants": (
        ("weeks_a_year", WEEKS_A_YEAR, "For the reorder point"),
        ("rows_before_best", 4, "How many rows of the table of shipments come before the best"),
        ("tolerance", 1e-6, "A gap this small has settled: the cost is then right to 12 digits"),
        ("start_interest", 8, "Step 1 keeps x below this, where the gap is nearly straight"),
        ("series_below", 0.01, "Below this y or x, a series is more accurate than 1 − exp(−y)"),
        ("pack_slack", PACK_SLACK, "A count of packs this close to whole is whole"),
        ("tiny", 1e-100, "Avoids dividing by a cost of 0, and is too small to change a digit"),
        ("no_limit", 1e300, "Stands for an upper limit that is left blank"),
    ),
}
# fmt: on


def add_terms(book: Book, workings: Mapping[str, Span]) -> None:
    sheet = book.sheet("Terms", (23, 16, 84), tall=True)
    sheet.heading(
        "Terms",
        "The names that the formulas use, beside those of the inputs. Discounting uses "
        "φ(y) = (1 − exp(−y))/y and ψ(y) = (1 − φ(y))/y, which are 1 and 1/2 at zero interest.",
        "C",
    )
    row = 4
    for section, terms in _SECTIONS.items():
        sheet.headers(f"A{row}", [section, "Value"])
        sheet.put(f"C{row}", "Meaning", styles.REMARK_HEADER)
        for at, (name, content, meaning) in enumerate(terms, start=row + 1):
            sheet.put(f"A{at}", name, styles.LABEL)
            if isinstance(content, str):
                sheet.formula(f"B{at}", "=" + content.format(**workings), None, styles.RESULT)
            else:
                sheet.put(f"B{at}", content, styles.RESULT)
            sheet.put(f"C{at}", meaning, styles.REMARK)
            book.names[name] = sheet.span(f"B{at}")
        row += len(terms) + 2
