"""The functions that look ahead: a forecast, and the plan of some items or of a whole company."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jiim_xl.company.company import Company
from jiim_xl.company.item_table import ItemTable
from jiim_xl.company.loading import check_complete
from jiim_xl.company.matching import matched_sales
from jiim_xl.company.ranges import Ranges, digest, only_cell
from jiim_xl.demand.calendar import Ends, shown_day
from jiim_xl.demand.forecast import fit_forecast
from jiim_xl.functions.definition import Answer, function
from jiim_xl.functions.estimates import dated_quantities, read_lines, read_settings
from jiim_xl.functions.requests import setting
from jiim_xl.functions.spilling import Table, as_cells, labelled
from jiim_xl.model.inputs import ITEM, WEEKS_A_YEAR, fold, nearest
from jiim_xl.model.problems import InputError, OutOfRangeError, quoted, shown
from jiim_xl.planning.curve import TODAY, Point, curve_of, item_outlook, plans_point
from jiim_xl.planning.plan import HEADINGS, PLAN_RESULTS, Plan, make_plan
from jiim_xl.reading.binding import WHOLE_TABLE, Binding, Routine
from jiim_xl.reading.grid import as_rows, in_a_line, is_omitted, one_cell
from jiim_xl.reading.items.ranges import read_pairs, read_request, split_range
from jiim_xl.reading.kinds import Kind
from jiim_xl.reading.sales.exports import Sales
from jiim_xl.reading.sales.series import read_series
from jiim_xl.reading.text.cells import as_text, is_blank

# Fixed here, so that the table keeps its size when the plan gains a result.
_PLANNED = (
    *list(PLAN_RESULTS)[: list(PLAN_RESULTS).index("agreed_rebate") + 1],
    "status",
    "cautions",
)

_USUAL = (
    *(ITEM, "description", "action", "reason", "forecast_demand", "order_quantity"),
    *("reorder_point", "order_now", "status", "cautions"),
)
_TOTALS = (
    *("items", "items_with_no_answer", "order_value", "items_to_order", "items_to_check"),
    *("items_running_out", "stock_value_today", "stock_value", "line_fill_rate"),
    *("order_lines", "reading_lines"),
)
_HANDLE = "JIIM tables "
_MOST_KEPT = 4
"""Each open planner needs one, and a large company's can take 100 MB."""
_NO_STOCK = "No table gives the stock on hand. Add one, or a column of on_hand."
_GRAVEST_FIRST = ("problem", "question", "caution")
_BY_SPELLING = {fold(each): name for name, heading in HEADINGS.items() for each in (heading, name)}


@function
def plan(*arguments: object) -> Answer:
    """The results are those of `jiim-xl plan`, laid out like the inputs. `items` is matched to
    the inputs' `item`; for one item, leave it out. A `demand` among the inputs overrides the
    forecast, and with it the sales may be left out."""
    cells, rest = split_range(arguments)
    count = next((at for at, each in enumerate(rest) if not _is_records(each)), len(rest))
    request = read_request(replace(cells, has_facts=True), read_pairs(rest[count:]))
    items = request.items
    labels = [as_text(label) for label in request.labels or [""] * items.count]
    table = ItemTable("inputs", items, labels, [0] * items.count)
    records = [each for each in rest[:count] if not is_omitted(each)]
    sales = _sales(records, labels) if records and items.count else None
    table, history, owed = matched_sales(table, sales) if sales else (table, None, None)
    made = make_plan(replace(Company.of(table, history), customer_orders=owed))
    return labelled(request, {n: as_cells(made.results[n], made.problems, "") for n in _PLANNED})


def _is_records(argument: object) -> bool:
    """Whether an argument is a range of sales, not the one cell that names a pair."""
    rows = as_rows(argument)
    return len(rows) * len(rows[0]) > 1 or is_omitted(argument)


def _sales(records: list[object], labels: list[str]) -> Sales:
    if len(records) == 2 and len(labels) == 1:
        return read_lines(None, records[0], records[1], None, Ends())
    if len(records) == 3 and (len(labels) == 1 or any(labels)):
        return read_lines(records[0], records[1], records[2], None, Ends())
    raise InputError(
        "The sales cannot be matched to the items. Give them as three ranges: items, dates and "
        'quantities. With several items, the inputs also need a column headed "item".'
    )


@function
def forecast(dates: object, quantities: object, ahead: object = None, *settings: object) -> Answer:
    """`date` is each period's first day, as text. In the first few periods, sales should
    fall between `low` and `high` nine times in ten. Order lines are forecast by week.
    `JIIM_PLAN` on many items also uses the season that they share, so its forecast may differ."""
    history = read_series(*dated_quantities(dates, quantities), *read_settings(*settings))
    year = history.calendar.periods_in(WEEKS_A_YEAR)
    periods = year if (given := setting(ahead, "ahead")) is None else given
    if not (1 <= periods <= 2 * year and periods == int(periods)):
        raise OutOfRangeError(
            f"ahead is {shown(periods)} but must be a whole number from 1 to {2 * year}."
        )
    fit = fit_forecast(history)
    rows = zip(fit.starts(int(periods)), np.hstack(fit.band(int(periods))).tolist(), strict=True)
    table: Table = [["date", "forecast", "low", "high"]]
    return table + [[shown_day(day), *figures] for day, figures in rows]


class _Tables(Ranges):
    """Formulas on the same cells share one reading and one plan."""

    @property
    def handle(self) -> str:
        return _HANDLE + digest("".join(self.digests))

    @cached_property
    def plan(self) -> Plan:
        check_complete(self.company)
        return make_plan(self.company)

    @cached_property
    def reading(self) -> Table:
        rows = Table()
        try:
            rows += (row for binding in self.company.bindings for row in _how_read(binding))
            for note in self.company.notes:
                rows.append(["note" if isinstance(note, Routine) else "caution", "", "", "", note])
            rows[:0] = _on_the_plan(self.plan)  # which bears most on today's orders
        except InputError as error:
            rows.append(["problem", "", "", "", str(error)])
        return sorted(rows, key=lambda row: [row[0] != kind for kind in _GRAVEST_FIRST])


_recent: dict[str, _Tables] = {}


def tables_in(arguments: Sequence[object]) -> _Tables:
    """A formula's tables, or those that its one cell of `JIIM_TABLES` stands for."""
    first = only_cell(arguments[0]) if len(arguments) == 1 else None
    if isinstance(first, str) and first.startswith(_HANDLE):
        if first not in _recent:
            raise InputError("The cell of JIIM_TABLES is out of date. Enter its formula again.")
        return _recent[first]
    found = _Tables(arguments, list(_recent.values()))
    found = _recent[found.handle] = _recent.pop(found.handle, found)
    if len(_recent) > _MOST_KEPT:
        del _recent[next(iter(_recent))]
    return found


@function
def tables(*given: object) -> Answer:
    """Give its cell alone to the functions below, which then do not each read the tables."""
    return tables_in(given).handle


@function
def plan_all(results: object, *tables: object) -> Answer:
    """A title, above a table's header or as the argument before it, serves as a file's name does.
    A table headed `header` and `read_as` does what `--map` does."""
    cells = [] if is_omitted(results) else in_a_line(results, "results")
    wanted = [as_text(cell) for cell in cells if not is_blank(cell)] or list(_USUAL)
    for text in wanted:
        if fold(text) not in _BY_SPELLING:
            close = nearest(text, HEADINGS)
            advice = f"Did you mean {close}?" if close else "Give the results first, or a blank."
            raise InputError(f"{quoted(text)} is not a result of the plan. {advice}")
    table = tables_in(tables).plan.table
    return _spilled((text, table[_BY_SPELLING[fold(text)]]) for text in wanted)


@function
def orders(*tables: object) -> Answer:
    """Place the lines whose `action` is order or add to order: only those have a `value`."""
    plan = tables_in(tables).plan
    if plan.orders is None:
        raise InputError(_NO_STOCK)
    columns, at = dict(plan.order_table), [line.item for line in plan.order_lines]
    note, suppliers = columns.pop("note"), np.unique(columns["supplier"], return_inverse=True)[1]
    columns |= {name: plan.results[name][at] for name in ("on_hand", "on_order")}
    columns["supplier_total"] = np.bincount(suppliers, np.nan_to_num(columns["value"]))[suppliers]
    return _spilled([*columns.items(), ("note", note)])


@function
def curve(*tables: object) -> Answer:
    """Today's fill rate needs current_reorder_point. Without it, today is the stock on hand."""
    if not (points := curve_of(tables_in(tables).plan)):
        raise InputError("No item has a reorder point, so there is no curve.")
    if points[-1].mark != TODAY:
        points.append(Point(TODAY, np.nan, np.nan, np.nan))
    marks, *figures = zip(*points, strict=True)
    return _spilled(zip(Point._fields, [np.array(marks, object), *np.array(figures)], strict=True))


@function
def totals(*tables: object) -> Answer:
    """A total that is not known is blank. `JIIM_READING` says why."""
    given, found = tables_in(tables), dict[str, Any]()
    with suppress(InputError):
        plan = given.plan
        found = {"items": len(plan.cautions), "items_with_no_answer": len(plan.problems)}
        found |= plans_point(plan)._asdict()
        if now := plan.orders:
            found |= {
                "order_lines": len(plan.order_lines),
                "order_value": np.nansum(now.placed * now.rules.price),
                "items_to_order": np.count_nonzero(now.placed),
                "items_to_check": now.actions["check"].sum(),
                "items_running_out": now.is_late.sum(),
                "stock_value_today": now.value_on_hand,
            }
    found["reading_lines"] = len(given.reading)
    return _spilled((name, np.array([found.get(name, np.nan)], float)) for name in _TOTALS)


@function
def outlook(item: object, *tables: object) -> Answer:
    """With `by_location`, give the code, " @ " and the location."""
    plan = tables_in(tables).plan
    names = plan.company.table.keys
    at = int(np.nan_to_num(plan.results["stock_value"]).argmax())
    if not is_omitted(item) and (code := as_text(one_cell(item, "item"))):
        at = names.index(code) if code in names else plan.company.table.find(code)[0]
    columns = item_outlook(plan, at)
    name = f"{names[at]} {plan.results['description'][at]}".strip()
    return _spilled([*columns.items(), ("item", np.full(len(columns["week"]), name, object))])


def _spilled(columns: Iterable[tuple[str, NDArray[Any]]]) -> Table:
    cells = ([header, *as_cells(column, {}, "")] for header, column in columns)
    return list(map(list, zip(*cells, strict=True)))


@function
def reading(*tables: object) -> Answer:
    """`kind` is problem, question, caution, note, table or column. The first three come first."""
    return [["kind", "table", "column", "read_as", "note"], *tables_in(tables).reading]


def _how_read(binding: Binding) -> Iterator[list[float | str]]:
    name = binding.name
    yield ["table", name, WHOLE_TABLE, binding.kind.value, f"{binding.why} {binding.tally}".strip()]
    headers = [] if binding.kind is Kind.UNUSED else binding.table.header
    for header in filter(None, dict.fromkeys([*headers, *binding.uses])):
        field, unit = binding.uses.get(header, (Kind.UNUSED, ""))
        why = binding.guesses.get(header, ("", ""))[1]
        yield ["column", name, header, f"{field} ({unit})" if unit else str(field), why]
    for (header, _), doubt in binding.questions.items():
        yield ["question", name, header, "", doubt.text]
    for row in (each for each in binding.row_types if each.is_in_doubt):
        yield ["question", name, row.header, row.treatment.value, f"{quoted(row.value)}: {row.why}"]


def _on_the_plan(plan: Plan) -> Iterator[list[float | str]]:
    """Each kind of problem and of caution once, with the first item that has it."""
    found = [("problem", at, why.code, why.message) for at, why in plan.problems.items()]
    for at in np.flatnonzero(plan.cautions.astype(bool)).tolist():
        found += (("caution", at, each.code, each.text) for each in plan.cautions[at])
    for gap in plan.orders.gaps() if plan.orders else [f"There are no orders. {_NO_STOCK}"]:
        yield ["caution", "", "", "", gap]
    alike, keys = defaultdict(list), plan.company.table.keys
    for kind, at, code, text in found:
        alike[kind, code or text].append((keys[at], text))
    for (kind, _), ((item, text), *others) in alike.items():
        yield [kind, item + f" and {len(others):,} more" * bool(others), "", "", text]
    for note in plan.notes:
        yield ["note", "", "", "", note]
