"""A plain "Lead time" column. It does not fix a lead time that can be chosen."""

from dataclasses import replace

import numpy as np

from jiim_xl.model.cost import Flags, Floats
from jiim_xl.model.inputs import MOST_NUMBERED, QUOTES
from jiim_xl.model.items import Items
from jiim_xl.model.problems import Caution, Problem, quoted
from jiim_xl.model.stand_ins import lacking
from jiim_xl.model.terms import pairs_given
from jiim_xl.reading.binding import Routine
from jiim_xl.reading.items.listing import Listing
from jiim_xl.reading.kinds import Role
from jiim_xl.reading.naming import Naming
from jiim_xl.reading.text.cells import as_text, is_blank
from jiim_xl.reading.text.labels import Label, UnknownUnit, label_as
from jiim_xl.reading.text.spellings import handling_time_unit, lead_time_unit, stated_time_unit
from jiim_xl.remedies import remedy

LISTED = Role.LEAD_TIME.value
"""Its place among an item's values, until all the sources are joined."""

UNREAD_LEAD_TIME = "unread_lead_time"

_PARTS = Role.HANDLING_TIME.value
_FIXED, _TODAYS = "fixed_lead_time", "current_lead_time"


def time_unit(header: str, naming: Naming) -> str:
    """That of a lead time or a part of one, by --map or else by its header."""
    usual = lead_time_unit(header) or handling_time_unit(header)
    return naming.unit_given(header) or usual or stated_time_unit(header)


def listed_lead_times(listing: Listing) -> dict[str, Floats]:
    """In weeks, with its further parts, where the header or the cell gives the unit.

    One that cannot be read is infinite, with a doubt that says why.
    """
    parts = [*listing.roles.get(Role.LEAD_TIME, ())[:1], *listing.roles.get(Role.HANDLING_TIME, ())]
    if Role.LEAD_TIME not in listing.roles:  # another table may have the rest
        known = [own for at in parts if (own := _weeks(listing, at)) is not None]
        return {_PARTS: np.nansum(known, axis=0)} if known and not listing.naming.in_formula else {}
    weeks = _weeks(listing, parts[0])
    if weeks is None or not (weeks > 0).any():
        return {}
    weeks = np.where(weeks > 0, weeks, np.nan)
    for at in parts[1:]:
        more, header = _weeks(listing, at), quoted(listing.header(at))
        if more is None:
            said = (
                f"{header} has no unit, so is not added to the lead time. If it is in days, "
                f"{remedy(listing.header(at), 'handling_time (days)')}."
            )
            given = listing.read_as(at, Label(_FIXED))[0] > 0
            listing.doubt(given, Caution(said, LISTED, code="handling_time"))
        elif (more > 0).any():
            weeks = weeks + np.where(more > 0, more, 0)
            listing.notes.append(f"{header} is added to the lead time.")
    return {LISTED: weeks}


def _weeks(listing: Listing, at: int) -> Floats | None:
    """The column in weeks; NaN for a blank or a number with no unit. None if no cell has one."""
    header, cells = listing.table.headers[at], listing.others[at]
    try:
        label = label_as(_FIXED, f"({time_unit(header.text, listing.naming)}) {header.unit}")
    except UnknownUnit:
        return None
    weeks, column = listing.read_as(at, label)
    has_unit = np.full(listing.count, bool(label.conversion.period))
    for shown_unit, records in column.shown_in.items():
        own = column.conversion_for(shown_unit)
        has_unit[records] = bool(own and own.period)
    if not has_unit.any():
        return None
    unread = [r for r in np.flatnonzero(np.isnan(weeks)).tolist() if not is_blank(cells[r])]
    weeks[~has_unit], weeks[unread] = np.nan, np.inf
    has_rows = not (listing.table.is_block or listing.naming.in_formula)
    for record in unread:
        cell = quoted(as_text(cells[record])) + f" in row {listing.numbers[record]}" * has_rows
        said = f"{quoted(header.text)} is {cell}, which is not a lead time. Write one number."
        listing.doubt([record], Caution(said, LISTED, code=UNREAD_LEAD_TIME))
    return weeks


def with_listed_lead_times(
    items: Items, is_whole: Flags | np.bool_ = np.False_
) -> tuple[Items, str]:
    """As the fixed lead time where nothing else gives one, or as today's; and a note, if so.

    Another table's further parts are added, unless the lead time `is_whole`.
    """
    more, items = items.get(_PARTS), items.without(_PARTS)
    if LISTED not in items.values:
        return items, ""
    weeks = items.values[LISTED] + np.where((more > 0) & ~is_whole, more, 0)
    items = items.without(LISTED)
    gaps = lacking(items.without(*Role))
    has_no_terms = gaps["crash_cost"] & gaps["crash_exponent"]
    needs_todays = items.gives("current_order_quantity", "current_reorder_point")
    needs_todays &= ~items.gives(_TODAYS, _FIXED)
    items = _with_doubts_that_matter(items, has_no_terms, needs_todays)
    weeks = np.where(np.isinf(weeks), np.nan, weeks)
    uses = []
    for name, wanted in ((_FIXED, has_no_terms), (_TODAYS, needs_todays & ~has_no_terms)):
        if (wanted := wanted & ~np.isnan(weeks)).any():
            uses.append(name)
            if name == _TODAYS and name not in items.values:
                items = replace(items, tentative=items.tentative | {name})
            column = np.where(wanted, weeks, items.get(name))
            items = replace(items, values={**items.values, name: column})
    items, is_quoted = _as_free_quote(items, weeks)
    uses += ["a quote at no extra cost"] * is_quoted
    read_as = f"The listed lead time is read as {' or '.join(uses)}"
    note = Routine(f"{read_as}, where no other column gives that.")
    return items, note if uses else ""


def _with_doubts_that_matter(items: Items, needs_it: Flags, may_use_it: Flags) -> Items:
    """Keep doubts on a listed lead time where it is used. A bad one stops items with no other."""
    problems, doubts, values = dict(items.problems), {}, dict(items.values)
    for at, own in items.doubts.items():
        unread = next((doubt for doubt in own if doubt.code == UNREAD_LEAD_TIME), None)
        if unread and needs_it[at]:
            problems.setdefault(at, Problem(unread.text, True, UNREAD_LEAD_TIME, _FIXED))
            values[_FIXED] = items.get(_FIXED)
        is_used = may_use_it[at] or needs_it[at]
        kept = (
            d._replace(about=_FIXED) if d.about == LISTED else d
            for d in own
            if d.about != LISTED or (is_used and not (d is unread and needs_it[at]))
        )
        doubts[at] = tuple(kept)
    doubts = {at: own for at, own in doubts.items() if own}
    return replace(items, values=values, problems=problems, doubts=doubts)


def _as_free_quote(items: Items, weeks: Floats) -> tuple[Items, bool]:
    """Add the normal lead time as a free quote, where the quotes are all surcharges for speed."""
    pairs = pairs_given(items.values, QUOTES)
    used = [at for at in range(1, MOST_NUMBERED + 1) if f"{QUOTES[0]}_{at}" in items.values]
    if not used or used[-1] == MOST_NUMBERED:
        return items, False
    slowest = np.fmax.reduce([items.get(lead_time) for lead_time, _ in pairs])
    cheapest = np.fmin.reduce([items.get(cost) for _, cost in pairs])
    if not (wanted := (weeks > slowest) & (cheapest > 0)).any():
        return items, False
    quote = {f"{QUOTES[0]}_{used[-1] + 1}": weeks, f"{QUOTES[1]}_{used[-1] + 1}": 0 * weeks}
    free = {name: np.where(wanted, value, items.get(name)) for name, value in quote.items()}
    tentative = items.tentative.union(free) if pairs[0][0] in items.tentative else items.tentative
    return replace(items, values={**items.values, **free}, tentative=tentative), True
