"""The way in: the company that a command's options or `read_items`' keywords name."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from jiim_xl.company.answers import Answers, read_answers
from jiim_xl.company.assembly import Assembly
from jiim_xl.company.company import Company
from jiim_xl.company.cross_checks import on_vague_prices
from jiim_xl.company.gaps import in_words, where_to_give
from jiim_xl.company.opening import Files
from jiim_xl.company.sources import Source as Source
from jiim_xl.company.sources import Sources as Sources
from jiim_xl.company.sources import as_ranges, is_several, planner_tables
from jiim_xl.model.inputs import INPUTS, ITEM, Knower
from jiim_xl.model.items import Items
from jiim_xl.model.policy import AS_READ, AsRead
from jiim_xl.model.problems import InputError, quoted
from jiim_xl.model.solver import Progress
from jiim_xl.model.stand_ins import lacking, say_missing
from jiim_xl.reading.kinds import Kind
from jiim_xl.reading.text.labels import UnknownUnit, label_as, near_miss, own_label
from jiim_xl.reading.text.numbers import MARKS
from jiim_xl.reading.text.spellings import lead_time_unit, stated_time_unit
from jiim_xl.reading.text.words import is_term
from jiim_xl.remedies import Place, remedy, users_place, worded, worded_for
from jiim_xl.storage.hidden_values import ITEMS_RANGE, PLANNER_RANGE

_VAGUE = {"std dev": "demand_sd", "usage": "demand"}


_PREPARE = (
    "Run jiim-xl prepare with the same options, for a workbook that asks for what is missing."
)


def check_complete(company: Company) -> None:
    """Refuse a source that lacks an input for every item, rather than say so of each."""
    items, sources, place = company.items, company.sources or Sources(), company.place
    # One of our workbooks is mended in its own sheets, even if a command reads it.
    own = Place.PLANNER if sources.ranges else Place.PREPARED if company.is_prepared else place
    if not items.count:
        how = _PREPARE if own is Place.COMMAND else "Check that each has its header row."
        raise InputError(f"{company.source}: No table of items or sales was recognised. {how}")
    # Any column counts as filled here, as a blank or bad cell is its own item's problem.
    filled = {name: np.nan_to_num(column, nan=1) for name, column in items.values.items()}
    missing = [name for name, gap in lacking(Items(items.count, filled)).items() if gap.all()]
    if not missing:
        return
    if len(items.problems) == items.count > 1 and company.unread:  # which explains the gaps
        raise InputError(f"{company.source}: {items.problems[0].message}")
    with worded_for(place):
        lack = worded(say_missing(missing), f"no item can be planned without {in_words(missing)}.")
        hints = [] if company.is_prepared else _columns_to_map(company, missing)
    said = [f"{company.source}: {lack}", *hints]
    if own is not Place.COMMAND:
        raise InputError(" ".join([*said, where_to_give(missing, own)]))
    if sources.paths() and {"demand", "demand_sd"}.intersection(missing) and not company.history:
        said.append("--history FILE gives demand and demand_sd from sales.")
    shared = next((name for name in missing if INPUTS[name].known_by is Knower.COMPANY), missing[0])
    said.append(f"--set {shared}=VALUE gives one value for all items.")
    last = _PREPARE if sources.paths() else "Or add --example, to start from its values."
    raise InputError(" ".join([*said, last]))


def _columns_to_map(company: Company, missing: list[str]) -> list[str]:
    listed = next((each for each in company.bindings if each.kind is Kind.ITEMS), None)
    hints = list(on_vague_prices(company.table, listed))
    for header, _ in company.table.extra:
        name = near_miss(header) or _VAGUE.get(header.casefold())
        is_time = lead_time_unit(header) is not None or is_term("may_be_lead_time", header)
        if "crash_cost" in missing and is_time:
            unit = stated_time_unit(header) or "days"
            how = remedy(header, f"lead_time ({unit})")
            hints.append(f"If {quoted(header)} is the lead time in {unit}, {how}.")
        elif name in missing:
            hints.append(f"If {quoted(header)} is {name}, {_in_its_unit(header, name)}.")
    return hints


def _in_its_unit(header: str, name: str) -> str:
    """A --map that keeps the header's own unit, or else says which one it takes."""
    with suppress(UnknownUnit):
        if label_as(name, header).conversion.words:
            return remedy(header, name)
    return f"{remedy(header, own_label(name))}, with the unit that its values are in"


def read_sources(
    sources: Sources,
    on_progress: Progress | None = None,
    *,
    allow_gaps: bool = False,
    is_preparing: bool = False,
) -> Company:
    """Read and join the sources into one company.

    A bad item gets a problem; a bad file raises, as does an input that every item lacks.

    While preparing, a table that cannot be read yet becomes a question for the workbook.
    """
    if sources.decimal is not None and sources.decimal not in MARKS:
        raise InputError(f'The decimal mark is {quoted(sources.decimal)} but must be "." or ",".')
    if not (sources.paths() or sources.ranges or sources.example or sources.settings):
        raise InputError("There is nothing to read. Give a file of items, or a history.")
    place = Place.PLANNER if sources.ranges else users_place(Place.COMMAND)
    with worded_for(place), ExitStack() as stack:
        sources, answers = _with_answers(
            sources, files := Files(stack, sources.encoding), is_preparing
        )
        files.encoding = sources.encoding
        assembly = Assembly(sources, files, answers, on_progress, is_preparing=is_preparing)
        company = assembly.company()
        exports = answers.exports() if answers else []
        company = replace(company, files=[*sources.paths(), *files.inputs, *exports], place=place)
        if not (allow_gaps or is_preparing):
            check_complete(company)
        return company if sources.item is None else company.select(sources.item)


def _with_answers(
    sources: Sources, files: Files, is_preparing: bool
) -> tuple[Sources, Answers | None]:
    """The sources to read, and any answers. A workbook with new choices stands for its exports."""
    if sources.answers is not None:
        answers = read_answers(sources.answers, files)
        if answers is None:
            raise InputError(
                f"{files.open(sources.answers).name}: it is not a prepared workbook. Give "
                "--answers one that jiim-xl prepare wrote."
            )
        return answers.added_to(sources), answers
    is_file = sources.file is not None and not is_several(sources.file)
    if sources.file and is_file and (opened := files.open(sources.file)).anchored(PLANNER_RANGE):
        return as_ranges(sources, planner_tables(opened.grids)), None
    answers = read_answers(sources.file, files) if sources.file and is_file else None
    if answers and (answers.is_changed or (is_preparing and answers.has_its_exports)):
        return answers.read_anew(sources), answers
    if answers and answers.stored and not answers.workbook.anchored(ITEMS_RANGE):
        raise InputError(
            f"{answers.workbook.name}: no table of items or sales was recognised. Say what each "
            "table is on its sheet Tables, and what its columns are on Columns."
        )
    return sources, answers


class ItemList(dict[str, Any]):
    """`item`, each input that was found, and `as_read`, as arrays with an element an item."""

    notes: list[str]
    """How the sources were understood: what the commands print on standard error."""
    descriptions: list[str]
    suppliers: list[str]
    """One for each item, as are the descriptions; none at all if no column gives them."""


def read_items(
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
) -> ItemList:
    """What `jiim-xl solve` reads, as the keywords that `solve` and `negotiate` take.

    `as_read` carries each item's unreadable cells, cautions and sales to the solver. Inputs that
    are missing are no error here, as `solve(**items, order_cost=60)` may still give them.

    Args:
        source: The item list. Any file may name a sheet, as in "data.xlsx:Items".
        history: Order lines or sales by period (--history). With no list, the items are theirs.
        lookups: Tables to look inputs up in (--with).
        purchases: Purchase order lines (--purchases).
        stock: Stock on hand (--stock).
        answers: A prepared workbook whose choices and typed cells are to hold (--answers).
        where: The rows to keep, as in "Type=S" or "Site!=North,South" (--where).
        settings: Values for all items, which win over columns (--set).
        mapping: Our name for a header, or "" to leave it out (--map).
        item: Only the item that has this code.
        sheet: The item list's sheet.
        decimal: The decimal mark, "." or ",".
        encoding: The code page of text files.
        dates: "dmy", "mdy" or "ymd", where the history does not show it.
        first: The history's first day (--from).
        last: Its last day (--to).
        today: The day of the plan (--today). Later sales are customers' orders.
        inputs: Further values for all items, as in `line_fill_rate=0.97`.
    """
    options = dict(locals())
    del options["source"]
    company = read_sources(Sources.of(source, **options), allow_gaps=True)
    items = ItemList({ITEM: np.array(company.labels, object)})
    items |= {name: column.copy() for name, column in company.items.values.items()}
    items[AS_READ] = np.array([AsRead(company, at) for at in range(company.items.count)])
    items.notes, items.descriptions = company.notes, company.descriptions
    items.suppliers = company.suppliers
    return items
