"""One item in depth: what to do and what that saves, then the template's sheets as values."""

import math
from types import SimpleNamespace

from jiim_xl.model.cautions import price_decimals
from jiim_xl.model.inputs import INPUTS, ITEM
from jiim_xl.model.outcome import Outcome
from jiim_xl.model.results import OK
from jiim_xl.planning.steps import in_days
from jiim_xl.storage.hidden_values import DOUBTS_HEADER, doubts_as_text
from jiim_xl.workbooks import input_cells, styles
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.calculation import calculate
from jiim_xl.workbooks.calls import WITH_VENDOR
from jiim_xl.workbooks.pages import best_policy, sensitivities
from jiim_xl.workbooks.pages.comparing import FIGURES, add_deal, add_orders, lay_out_saving
from jiim_xl.workbooks.report.review import Review

_DASH = "–"
_CENT = 0.005
_UNFIT = "No {} is stated until the caution below is settled."

_REPLAYED = {
    "advised_reorder_point": ("Advised reorder point", "units, for the next four weeks"),
    "extra_stock_annual_cost": ("Cost of its extra stock", "a year, above the model's point"),
    "replayed_service_level": ("Service, replayed", "of cycles without a stock-out"),
    "replayed_fill_rate": ("Fill rate, replayed", "of demand met from stock"),
    "current_replayed_service_level": ("Today's service", "replayed on the same sales"),
    "current_replayed_fill_rate": ("Today's fill rate", "replayed on the same sales"),
}


def advice(review: Review) -> str:
    """What to key in now comes first, because the joint order may cost us until it is agreed."""
    reason = str(review.plan.results["reason"][0])
    if review.plan.unstocked[0]:
        return f"Do not stock this item. {reason}"
    if review.gains.oversized[0] and review.fit[0]:
        return reason
    said = [] if review.fit[0] else ["Settle the caution below first."]
    said.append(f"{'On our own, order' if _has_vendor(review) else 'Order'} {_order(review.own)}.")
    if review.plan.policies.steering.order_days:
        said[-1] = reason
    elif review.has_deal[0]:
        agreed, rebate = review.agreed, review.counted.rebate[0] / review.items.get("demand")[0]
        shipments = int(agreed.shipments[0])
        said.append(
            f"Once the vendor agrees, order {_order(agreed)}. It then makes "
            f"{_units(agreed.production_lot[0])} a run, in {shipments:,} "
            f"shipment{'s' * (shipments > 1)}, and {'pays us' if rebate > 0 else 'we pay it'} a "
            f"rebate of {abs(rebate):,.{price_decimals(abs(rebate))}f} a unit."
        )
    if review.is_forecast[0]:
        demand = review.items.get("demand")[0]
        said.append(
            f"This is for a forecast of {demand:,.0f} units in the next year, and the reorder "
            "point holds for four weeks."
        )
    return " ".join(said)


def worth(review: Review) -> str:
    """Each party's savings by what they take, and never their sum."""
    if review.plan.unstocked[0]:
        return ""
    if review.gains.running_down[0]:
        return "No saving is claimed, as sales have fallen far below what today's policy stocks."
    if review.gains.oversized[0]:
        return "No saving is claimed, as the smallest order allowed would last for years."
    if not review.fit[0]:
        return _UNFIT.format("saving")
    counted = SimpleNamespace(**{name: part[0] for name, part in review.counted._asdict().items()})
    said = _change("Moving to the service asked for", "us", -counted.service_cost)
    if review.compared[0]:
        own = _change("On our own, the change from today", "us", counted.own_saving)
        said = (own or ["On our own, no change from today saves anything."]) + said
    if review.untested_cut[0]:
        said.append(
            f"Of the saving, {counted.safety_cut:,.2f} is a cut in safety stock that no sales "
            "history has tested."
        )
    if review.has_deal[0]:
        said.append(
            f"Agreement saves {counted.joint_gain:,.2f} a year more, and the rebate makes "
            f"{counted.our_half:,.2f} of that ours."
        )
        if (loss := counted.rebate - counted.our_half) > _CENT:
            said.append(f"Without the rebate, the agreed order would cost us {loss:,.2f} a year.")
    elif not review.gains.deal_fit[0]:
        said.append(_UNFIT.format("gain from agreement"))
    elif _has_vendor(review):
        said.append("Agreement with the vendor would gain next to nothing.")
    said += _change("By itself, a better run", "the vendor", counted.supplier_saving)
    said += _change("Our own change", "the vendor", counted.supplier_effect)
    if not review.compared[0]:
        said.append("To see what a change would save, give today's order (current_order_quantity).")
    return " ".join(said)


def add_savings(book: Book, review: Review, check: str) -> None:
    """`check` is an expression for "ok", or for the cautions."""
    gains = review.gains
    stages = {"today": "today", "alone": "own"} | (
        {"joint": "agreed"} if _has_vendor(review) else {}
    )
    savings, policies = lay_out_saving(book, check, list(stages), charted=gains.deal_fit[0])
    for place, saving in {
        ("alone", "buyer"): gains.split.own_saving,
        ("alone", "vendor"): gains.split.supplier_effect,
        ("service", "buyer"): 0 - gains.split.service_cost,
        ("vendor", "vendor"): review.supplier_saving,
        ("joint", "buyer"): gains.split.our_half,
        ("joint", "vendor"): gains.split.our_half,
    }.items():
        savings[place].put(_or_dash(round(float(saving[0]), 6) + 0.0))
    for policy, stage in stages.items():
        figures = {name: getattr(getattr(gains.steps, stage), name)[0] for name in FIGURES}
        figures["stock_value"] = review.stock(stage)[1][0]
        if review.is_forecast[0]:
            tested = review.backtest
            policies["service_level", "label"].put("Service level in the backtest")
            figures["service_level"] = (
                tested.results[stage].service_level[0] if tested else math.nan
            )
        if not _has_vendor(review):
            figures["vendor_annual_cost"] = math.nan
        for name, figure in figures.items():
            policies[name, policy].put(_or_dash(float(figure)))
    if _has_vendor(review) and not review.items.gives("current_shipments")[0]:
        policies["shipments", "today"].put("vendor's best")


def _has_vendor(review: Review) -> bool:
    return bool(review.items.get("buyer_only")[0] != 1)


def _or_dash(figure: float) -> float | str:
    return _DASH if math.isnan(figure) else figure


def _change(cause: str, party: str, saving: float) -> list[str]:
    """No sentence for a saving that is nil, or not known."""
    if not abs(saving) >= _CENT:
        return []
    return [f"{cause} {'costs' if saving < 0 else 'saves'} {party} {abs(saving):,.2f} a year."]


def _order(step: Outcome) -> str:
    quantity, days = step.order_quantity[0], in_days(step.lead_time)[0]
    return (
        f"{_units(quantity)} unit{'s' * int(quantity != 1)}, at a lead time of {days:,.0f} "
        f"day{'s' * int(days != 1)}, whenever stock on hand and on order falls to "
        f"{_units(step.reorder_point[0])}"
    )


def _units(quantity: float) -> str:
    return f"{quantity:,.4f}".rstrip("0").removesuffix(".")


def add_one_item(book: Book, review: Review) -> None:
    company, solution = review.company, review.solution
    given = {name: float(solution.items.get(name)[0]) for name in INPUTS}
    values = {name: value for name, value in given.items() if not math.isnan(value)}
    results = solution.only()
    label = company.labels[0]
    named = " at ".join([label, *company.table.locations])
    cautions = " ".join(caution.text for caution in review.plan.cautions[0])
    sheet = book.sheet("Policy")
    last = sheet.heading(
        f"Inventory policy for {named}" if label else "Inventory policy",
        f"From {company.table.where(0)}. We are the buyer. Amounts are in the currency of the "
        "inputs. "
        "Costs leave out the purchases, and savings include any change in them. The advice and "
        "the Saving sheet are in whole units and days; the other tables are the exact optimum."
        + " The tables use average past sales, and the advice uses the forecast."
        * bool(company.history),
    )
    for words in filter(None, (advice(review), worth(review))):
        last = sheet.banner(last.below().put(words, styles.CALLOUT))
    check = f'"{OK}"'
    if cautions:
        last = sheet.banner(last.below().put(f"Caution: {cautions}", styles.WARNING))
        check = str(last)
    rows = [ITEM, *values] if label else list(values)
    inputs = input_cells.add_inputs(book, last.below(gap=1), rows, values, label)
    calls = best_policy.name_inputs(book, "jiim_items", inputs)
    with_vendor = calls.may(WITH_VENDOR)
    title = "If the vendor agrees" if with_vendor else "Best policy"
    best = best_policy.add_results(calls, inputs.beside(gap=1), title)
    replayed = {n: w for n, w in _REPLAYED.items() if not math.isnan(results.get(n, math.nan))}
    if "advised_reorder_point" in replayed:
        best = table = best_policy.add_figures(best.below(gap=1), "On the sales history", replayed)
        table.column("value").fill(map(results.get, replayed))
        table.row("advised_reorder_point").emphasise()
    costs = best_policy.add_costs(calls, best.below(gap=1))
    if doubts := solution.items.doubts.get(0):
        # Touching the inputs, so that the doubts are read back with them.
        stored = inputs.below().first.put(DOUBTS_HEADER, styles.LABEL)
        stored.beside().across_to(inputs).put(doubts_as_text(doubts), styles.SMALL_PRINT).merge()
    best_policy.draw_costs(inputs.below().below(best_policy.CHART_ROWS, gap=1), costs)

    if "current_order_quantity" in values and review.solved[0]:
        add_savings(book, review, check)
    add_orders(calls)
    if with_vendor:
        sensitivities.add_shipments(calls, "Shipments per run")
    best_policy.add_stock(calls, "Stock over a run")
    sensitivities.add_sensitivity(calls, sensitivities.SWEEPS)
    if with_vendor:
        add_deal(calls)
    sensitivities.add_tornado(calls)
    calculate(book)
