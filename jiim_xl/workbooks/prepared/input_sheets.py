"""The sheets of a prepared workbook, which ask for each missing input once, in a yellow cell."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from jiim_xl.company.company import Company, Layer
from jiim_xl.company.item_table import ALL_ITEMS
from jiim_xl.company.keys import BY_LOCATION, group_suppliers
from jiim_xl.company.typed import doubt_key
from jiim_xl.data_files import toml_beside
from jiim_xl.demand.from_sales import FROM_SALES, NO_SALES
from jiim_xl.model.cost import Flags, Floats, Positions
from jiim_xl.model.inputs import (
    CRASH_INPUTS,
    INPUTS,
    ITEM,
    PLAIN_INPUTS,
    PLAN_INPUTS,
    STAND_INS,
    TARGET,
    VENDOR_INPUTS,
    Input,
    Knower,
    Rule,
    Unit,
)
from jiim_xl.model.stand_ins import lacking
from jiim_xl.reading.items.listing import LISTED
from jiim_xl.reading.kinds import STOCKED, Role
from jiim_xl.reading.records import PACK_UNKNOWN
from jiim_xl.reading.text.cells import Cell, as_text
from jiim_xl.reading.text.codes import plain_key
from jiim_xl.reading.text.spellings import field_of
from jiim_xl.remedies import file_word
from jiim_xl.storage.hidden_values import (
    CARRIED,
    COMPANY_RANGE,
    DOUBTS_HEADER,
    ITEMS_RANGE,
    NOT_READ,
    PREPARED_RANGE,
    SUPPLIERS_RANGE,
    doubts_as_text,
)
from jiim_xl.workbooks import styles
from jiim_xl.workbooks.blocks import Block, Column, Table, labelled
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.input_cells import guard
from jiim_xl.workbooks.prepared.hidden_sheets import Found

_BUYER_ONLY = "buyer_only"
_ALWAYS_ON_ITEMS = ("current_order_quantity", "demand", "fixed_reorder_point")
"""The saving needs the first, and with the others a planner overrules the plan."""
_MOST_ASKED = 10
"""Suppliers or items. Nobody answers the same question more often before seeing a first plan."""

MISSING = replace(styles.INPUT, fill="FFFF99")
_EXPLAINING = replace(styles.SMALL_PRINT, wrap=True)
_TEXT = replace(styles.LABEL, indent=1)
_DAYS_A_WEEK = 7
_WIDEST_TEXT = 40
_ROUNDED = "#,##0.0"
_FOR_ALL = {
    "buyer_only": "Type yes to plan without the suppliers' own costs. You still get your best "
    "orders, but no agreements to propose",
    "purchase_cost": "A typical price of one unit, for a first plan. Each item's own, on Items, "
    "wins over this and gives better orders",
    "fixed_lead_time": "The usual time from an order to its delivery. A supplier's or an item's "
    "own wins over this",
}


def _fact(name: str, unit: str, meaning: str, where: str) -> Input:
    return Input(
        Role(name), "", Unit[unit], Rule("a number", -1e15), meaning, Knower.RECORDS, where
    )


_FACTS = [_fact(name, **said) for name, said in toml_beside(__file__, "facts.toml").items()]
ASKED = INPUTS | {fact.name: fact for fact in _FACTS}
"""All that a prepared workbook has cells for."""


class Answers(NamedTuple):
    """One input, for each row of its sheet."""

    found: Floats
    missing: Flags
    typed: Flags | None = None
    """The values that the user typed into an earlier workbook."""


class Questions(NamedTuple):
    company: dict[str, Answers]
    by_supplier: dict[str, Answers]
    by_item: dict[str, Answers]
    suppliers: list[str]
    """Largest spend first."""


def questions(company: Company) -> Questions:
    if not (items := company.to_store).count:
        return Questions({}, {}, {}, [])
    suppliers, supplier_of = _suppliers(company)
    asked = Questions({}, {}, {}, suppliers)
    gaps = _gaps(company)
    for_all = (asked.company, np.zeros(items.count, np.intp))
    by_supplier = (asked.by_supplier, supplier_of) if suppliers else for_all
    for name, spec in INPUTS.items():
        found, missing = items.get(name), gaps.get(name, np.zeros(items.count, bool))
        typed = company.inputs.is_typed(name)
        by = ALL_ITEMS if name in company.settings else company.table.shared.get(name)
        if by and name in PLAIN_INPUTS | PLAN_INPUTS and name not in company.unread:
            for sheet, groups in (for_all, by_supplier)[by != ALL_ITEMS :]:
                if (each := _one_each(found, groups)) is not None and _is_plain(name, company):
                    sheet[name] = Answers(
                        each, np.zeros(len(each), bool), np.bincount(groups, typed) > 0
                    )
                    found, typed = np.full(items.count, np.nan), np.zeros(items.count, bool)
                    break
        if spec.known_by is not Knower.RECORDS and missing.any():
            sheet, groups = for_all if spec.known_by is Knower.COMPANY else by_supplier
            unanswered, missing = np.bincount(groups, missing) > 0, np.zeros(items.count, bool)
            blank = Answers(np.full(len(unanswered), np.nan), unanswered)
            sheet[name] = sheet.get(name, blank)._replace(missing=unanswered)
            if name == "service_level":
                sheet.setdefault(TARGET, blank._replace(missing=np.zeros_like(unanswered)))
        is_kept = name in company.unread or name in _ALWAYS_ON_ITEMS
        if missing.any() or is_kept or not np.isnan(found).all():
            asked.by_item[name] = Answers(found, missing, typed)

    if any(STAND_INS.get(name, name) in gaps for name in VENDOR_INPUTS):
        for sheet, rows in ((asked.company, 1), (asked.by_supplier, len(suppliers))):
            if rows:
                sheet.setdefault(_BUYER_ONLY, Answers(np.full(rows, np.nan), np.zeros(rows, bool)))
    if any(each.locations > 1 for each in company.bindings):
        asked.company.setdefault(BY_LOCATION, Answers(np.full(1, np.nan), np.zeros(1, bool)))
    _ask_once_for_all(asked, gaps)
    _add_facts(asked, company)
    return asked


def _ask_once_for_all(asked: Questions, gaps: Mapping[str, Flags]) -> None:
    """Put one question to the company in place of the same one for many suppliers or items.

    Those keep their cells, which win where they are filled in. Suppliers' own costs are an offer,
    so however few the suppliers, the one question is whether to do without them.
    """
    costs = [STAND_INS.get(name, name) for name in VENDOR_INPUTS]
    # An answer for all must not take the place of what some supplier or item has already.
    for name in (name for name, gap in gaps.items() if gap.all() and name not in FROM_SALES):
        question, spared = (_BUYER_ONLY, costs) if name in costs else (name, [name])
        sheets = [asked.by_supplier, asked.by_item, *[asked.company] * (name in costs)]
        own = [(sheet, each) for sheet in sheets for each in spared if each in sheet]
        if any(name in costs or sheet[each].missing.sum() > _MOST_ASKED for sheet, each in own):
            asked.company[question] = Answers(np.full(1, np.nan), np.ones(1, bool))
            for sheet, each in own:
                sheet[each] = sheet[each]._replace(missing=np.zeros_like(sheet[each].missing))


def _add_facts(asked: Questions, company: Company) -> None:
    items, facts = company.items, dict[str, Floats]()
    needs_pack = np.zeros(items.count, bool)
    are_asked_by_name = any(each.packs for each in company.bindings)
    if not are_asked_by_name:
        doubts = items.doubts.items()
        needs_pack[[at for at, own in doubts if any(d.code == PACK_UNKNOWN for d in own)]] = True
    if (per_pack := company.fact(Role.UNITS_PER_PACK)) is not None:
        facts[Role.UNITS_PER_PACK] = per_pack
    elif needs_pack.any() or are_asked_by_name:
        facts[Role.UNITS_PER_PACK] = np.full(items.count, np.nan)
    if company.fact(Role.ACTIVE) is not None:
        facts[Role.ACTIVE] = (~company.discontinued).astype(float)
    facts |= zip(STOCKED, company.stock or (), strict=False)
    for name, found in facts.items():
        asked.by_item[name] = Answers(
            found, needs_pack & (name == Role.UNITS_PER_PACK), company.inputs.is_typed(name)
        )
    if company.min_order_values:
        least = np.array([company.min_order_values.get(name, np.nan) for name in asked.suppliers])
        asked.by_supplier[Role.MIN_ORDER_VALUE] = Answers(least, np.zeros(len(least), bool))


def _suppliers(company: Company) -> tuple[list[str], Positions]:
    """The suppliers' names, largest spend first, and each item's among them."""
    names, which = group_suppliers(company.suppliers)
    if not names:
        return names, which
    items = company.items
    with np.errstate(over="ignore"):
        spend = np.nan_to_num(items.get("demand") * items.get("purchase_cost"))
    order = np.argsort(-np.bincount(which, spend), kind="stable")
    return [names[at] for at in order.tolist()], np.argsort(order)[which]


def _gaps(company: Company) -> dict[str, Flags]:
    """What to ask for. A share holds for all of a supplier's items, where an amount would not."""
    unread = company.unread
    gaps = {
        name: gap & ~unread.get(name, np.False_) for name, gap in lacking(company.items).items()
    }
    if company.history:  # an item without sales is not stocked, which needs no answer
        gaps |= dict.fromkeys(FROM_SALES, np.zeros(company.items.count, bool))
    no_curve = gaps["crash_cost"] & gaps["crash_exponent"]
    gaps |= {name: gaps[name] & ~no_curve for name in CRASH_INPUTS}
    gaps["fixed_lead_time"] = no_curve
    return {STAND_INS.get(name, name): gap for name, gap in gaps.items() if gap.any()}


def _is_plain(name: str, company: Company) -> bool:
    """A shared lead time is read back as the usual one, which is not the same as a pin."""
    items = company.items
    is_pin = items.gives("fixed_lead_time") & items.gives("crash_cost", "quote_lead_time_1")
    return name != "fixed_lead_time" or not is_pin.any()


def _one_each(values: Floats, groups: Positions) -> Floats | None:
    """Each group's value, if its items agree."""
    each = np.full(groups.max() + 1, np.nan)
    each[groups] = values
    return each if np.array_equal(each[groups], values, equal_nan=True) else None


def add_company(
    book: Book, asked: Questions, company: Company, file: str, counts: Mapping[str, int]
) -> Found:
    """`counts` has the yellow cells by sheet. Each of these functions returns what it wrote."""
    sheet = book.sheet("Company", tall=True)
    top = sheet.heading(
        "Fill in the yellow cells",
        f"{_tally(counts)} Then save, and press Write report on the JIIM tab or menu. Without the "
        f"add-in, run: jiim-xl report {file_word(file)}",
    )
    if asked.company:
        columns = {
            "value": Column("Value", 12),
            "unit": Column("Unit", 18, styles.SMALL_PRINT),
            "meaning": Column("Meaning", 48, _EXPLAINING),
            "where": Column("Where to find it", 48, _EXPLAINING),
        }
        labels = {n: f"{LISTED} (days)" if _shared(n) != n else n for n in asked.company}
        top = table = labelled(top.below(gap=1), "For all items", 24, labels, columns)
        for name, answers in asked.company.items():
            _, value, unit, meaning, where = table.row(name)
            _fill(value, name, answers)
            unit.put(_unit(name))
            meaning.put(_FOR_ALL.get(name) or _meaning(name))
            where.put(ASKED[name].where)
        book.names[COMPANY_RANGE] = table.column("label") | table.column("value")
    else:
        top.first.wide(140)
    line = top.below(gap=1).put("How the sources were read", styles.HEADING)
    for note in (f"The items are from {company.source}.", *company.notes):
        line = line.below().paragraph(note, styles.NOTE)
    return _found([""], asked.company, is_shared=True)


def add_suppliers(book: Book, asked: Questions) -> Found:
    if not asked.by_supplier:
        return {}
    lead = "Each value holds for all of that supplier's items that have none of their own."
    if "buyer_only" in asked.by_supplier:
        lead += (
            " Do not guess a supplier's costs: type yes under buyer_only, here or once on Company. "
            "With yes on Company, a supplier's costs are used only if its own buyer_only is no."
        )
    texts = {Role.SUPPLIER.value: asked.suppliers}
    table = _add_table(book, "Suppliers", lead, texts, asked.by_supplier, {})
    book.names[SUPPLIERS_RANGE] = table
    return _found(asked.suppliers, asked.by_supplier, is_shared=True)


def add_items(book: Book, asked: Questions, company: Company) -> Found:
    items = company.to_store
    before = {ITEM: company.labels, Role.LOCATION.value: company.table.locations}
    before[Role.DESCRIPTION.value] = company.descriptions
    before[Role.SUPPLIER.value] = company.suppliers
    after: dict[str, Sequence[Cell]] = {}
    if doubts := items.doubts:
        after[DOUBTS_HEADER] = [doubts_as_text(doubts.get(at, ())) for at in range(items.count)]
    if problems := {at: why for at, why in company.items.problems.items() if why.code != NO_SALES}:
        why = map(problems.get, range(items.count))
        after[f"{CARRIED}what to mend"] = [problem and problem.message for problem in why]
    if averages := company.inputs.layers.get(Layer.AVERAGE):
        after[f"{CARRIED}average sales a year"] = averages.get("demand").round(1).tolist()
    if measured := company.measured:
        shown = {"days that purchases took": _DAYS_A_WEEK * measured.lead_time}
        shown["usual order"] = np.where(
            items.gives("current_order_quantity"),
            np.nan,
            company.items.get("current_order_quantity"),
        )
        after |= {
            CARRIED + name: each.round(1).tolist()
            for name, each in shown.items()
            if not np.isnan(each).all()
        }
    for header, cells in company.table.extra:
        is_field = field_of(header) or header == Role.LOCATION
        if not (is_field and list(map(as_text, cells)) in before.values()):
            after.setdefault(CARRIED + header.removeprefix(CARRIED), cells)
    lead = (
        "All that was found for each item. A value here wins over the other sheets. "
        "With current_order_quantity, the report gives the saving."
    )
    texts = {header: cells for header, cells in before.items() if cells}
    table = _add_table(book, "Items", lead, texts, asked.by_item, after)
    for name, unread in company.unread.items():
        for at in unread.nonzero()[0].tolist() if name in asked.by_item else ():
            table[at, name].put(NOT_READ, MISSING.of(name))
    book.names[ITEMS_RANGE] = book.names[PREPARED_RANGE] = table
    found = _found(company.table.keys, asked.by_item, is_shared=False)
    is_added, has_typed_supplier = map(company.inputs.is_typed, (ITEM, Role.SUPPLIER))
    for at, code in reversed([*enumerate(company.table.keys)]):
        found[plain_key(code)]["typed"] += [Role.SUPPLIER] * bool(has_typed_supplier[at])
        found[plain_key(code)] |= {"added": True} if is_added[at] else {}
        found[plain_key(code)] |= {
            "supplier": company.suppliers[at] if company.suppliers else "",
            "doubts": list(map(doubt_key, doubts.get(at, ()))),
        }
    return found


def _found(keys: Sequence[str], inputs: Mapping[str, Answers], *, is_shared: bool) -> Found:
    named = {_shared(name) if is_shared else name: answers for name, answers in inputs.items()}
    typed = {name: each.typed for name, each in named.items() if each.typed is not None}
    columns = {name: each.found.tolist() for name, each in named.items()}
    found: Found = {}
    for at, key in enumerate(keys):
        own = {name: column[at] for name, column in columns.items() if math.isfinite(column[at])}
        row = {"values": own, "typed": [name for name in typed if typed[name][at]]}
        found.setdefault(plain_key(key), row)
    return found


def _add_table(
    book: Book,
    title: str,
    lead: str,
    before: Mapping[str, Sequence[Cell]],
    inputs: Mapping[str, Answers],
    after: Mapping[str, Sequence[Cell]],
) -> Table:
    """A row for each supplier or item, with each input explained above its header."""
    sheet = book.sheet(title, tall=True)
    count = len(next(iter(before.values())))
    columns = {
        **{header: _text_column(header, cells) for header, cells in before.items()},
        **{name: _input_column(name, is_shared=ITEM not in before) for name in inputs},
        **{header: _text_column(header, cells) for header, cells in after.items()},
    }
    meanings = sheet.heading(title, lead).below(columns=len(columns), gap=1)
    sources = meanings.below()
    table = Table(sources.below(), columns, range(count))
    meanings.first.put("Meaning", styles.LABEL)
    sources.first.put("Where to find it", styles.LABEL).wide(16)
    for key, meaning, source in zip(columns, meanings, sources, strict=True):
        if key in inputs:
            meaning.put(_meaning(key), _EXPLAINING)
            source.put(ASKED[key].where, _EXPLAINING)
            _fill(table.column(key), key, inputs[key])
        else:
            table.column(key).fill({**before, **after}[key])
    return table.freeze(columns=1)


def _input_column(name: str, *, is_shared: bool) -> Column:
    header = f"{_shared(name) if is_shared else name} ({_unit(name)})" if name in INPUTS else name
    return Column(header, max(len(name) + 4, 18), replace(styles.RESULT, indent=1))


def _shared(name: str) -> str:
    """A plain lead time is not fixed for an item that has quotes."""
    return LISTED if name == "fixed_lead_time" else name


def _text_column(header: str, cells: Sequence[Cell]) -> Column:
    longest = max(len(as_text(cell)) for cell in (header, *cells))
    style = _EXPLAINING if header == DOUBTS_HEADER else _TEXT
    widest = _WIDEST_TEXT * (2 if header == DOUBTS_HEADER else 1)
    return Column(header, min(longest + 2, widest), style)


def _fill(cells: Block, name: str, answers: Answers) -> None:
    spec = ASKED[name]
    scale = _DAYS_A_WEEK if spec.unit is Unit.WEEKS else 1
    form = styles.format_of(name) if name in INPUTS else "General"
    form = _ROUNDED if name in FROM_SALES else form
    looks = styles.RESULT.formatted(form), MISSING.formatted(form)
    for cell, found, missing in zip(cells, answers.found.tolist(), answers.missing, strict=True):
        value: Cell = None if math.isnan(found) else found * scale
        if math.isinf(found):
            value = NOT_READ
        elif spec.unit is Unit.YES_NO and found in (0, 1):
            value = "yes" if found else "no"
        cell.put(value, looks[bool(missing)])
    if spec.unit is not Unit.YES_NO:
        guard(cells, name, f"{spec.meaning} ({_unit(name)}).", spec.rule)


def _unit(name: str) -> str:
    """Lead times are in days, as an ERP and a supplier give them."""
    return "days" if ASKED[name].unit is Unit.WEEKS else ASKED[name].unit.value


def _meaning(name: str) -> str:
    if name == "fixed_lead_time":
        return "The time from an order to its delivery"
    meaning = ASKED[name].meaning.partition(", in place of")[0]
    if name == TARGET:
        meaning = "In place of service_level: the share of demand to meet from stock"
    if name in INPUTS and styles.is_percent(name):
        meaning += ". Type a percentage without its sign"
    if name == "defect_cost":
        meaning += "; not needed if that chance is 0"
    return meaning


def _tally(counts: Mapping[str, int]) -> str:
    said = [
        f"{count:,} {'here' if title == 'Company' else f'on {title}'}"
        for title, count in counts.items()
        if count
    ]
    return f"There are {', '.join(said)}." if said else "No cell needs an answer."
