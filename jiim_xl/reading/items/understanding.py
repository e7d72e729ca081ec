"""From a listing to items: what its cells mean together, and where a column may mean otherwise."""

import re
from typing import NamedTuple

import numpy as np

from jiim_xl.model.inputs import INPUTS, ITEM, REQUIRED, RIVALS, STAND_INS, Unit, fold
from jiim_xl.model.items import Items
from jiim_xl.model.problems import Caution, quoted
from jiim_xl.reading.items.listing import Listing, listed_lead_times
from jiim_xl.reading.items.prices import doubt_currencies, settle_prices
from jiim_xl.reading.kinds import Role
from jiim_xl.reading.naming import Named
from jiim_xl.reading.tables.rows import TOTALS
from jiim_xl.reading.tables.totals import Totals, find_totals
from jiim_xl.reading.text.cells import as_text, is_blank
from jiim_xl.reading.text.dates import is_month
from jiim_xl.reading.text.labels import MISSPELT, bare_decision, near_miss, own_label
from jiim_xl.reading.text.numbers import currency_in, is_number
from jiim_xl.reading.text.units import are_different_units, conversion
from jiim_xl.reading.text.words import plain_words
from jiim_xl.reading.vocabulary import pattern
from jiim_xl.remedies import remedy
from jiim_xl.storage.hidden_values import DOUBTS_HEADER, doubts_in

_RATES = (Unit.UNITS_A_YEAR, Unit.WEEKLY_SD)
_AMOUNTS = (*_RATES, Unit.UNITS, Unit.PER_ORDER, Unit.PER_RUN, Unit.PER_UNIT)
_COUNTS = (Unit.UNITS_A_YEAR, Unit.WEEKLY_SD, Unit.UNITS)
_THOUSANDS = "thousands"
# What a title may say, of which inputs, and an example of the unit that it may mean.
_IN_TITLES = (
    (
        rf"{pattern('words.other_period')}|"
        r"(?<!updated )(?<!reviewed )(?:daily|weekly|monthly|quarterly)|"
        r"(?:last|past) (?!12 months|52 weeks)\d+ (?:days|weeks|months)",
        _RATES,
        "per month",
    ),
    (r"in (?:days|months)|^days$", (Unit.WEEKS,), "days"),
    (
        r"(?<!per )(?:thousands|millions|(?:thousand|million) (?:units|pcs)|(?<!\d )000s?)|"
        r"in (?:thousand|1 ?000)|[kt](?:eur|usd|gbp)",
        _AMOUNTS,
        _THOUSANDS,
    ),
    (r"per (?:100|1 ?000|hundred|thousand|dozen)|in (?:cents|pence)", (Unit.PER_UNIT,), "per 100"),
)
_OTHER_UNITS = dict.fromkeys(_RATES, "per month") | {Unit.PER_UNIT: "per 100", Unit.WEEKS: "days"}
_FEWEST_MONTHS = 6
_MOST_REMARKS = 20

_FOR_CUSTOMERS = re.compile("(?:sales|selling|customer)(?P<prices>prices?(?:list)?)?")
_STOCK_LEVEL = re.compile("(?:min|max)(?:imum)?(?:qty|quantity)")
_HIGH_INTEREST = 0.2

# An ERP writes 0 where none is set, and none of these can be 0.
_ZERO_IS_NONE = (
    *("max_order", "max_lead_time", "max_shipments"),
    *("current_order_quantity", "current_lead_time"),
)
# These can be 0, so are none only under an ERP's header or in a row with one of those above.
_ZERO_MAY_BE_NONE = ("pack_size", "current_reorder_point")
_NEEDED = {*REQUIRED, *STAND_INS.values()}
_MAYBE_A_TOTAL = Caution(
    "By its name, its lack of one or its sum, this row may be a total. If it is, remove it.",
    "demand",
    unfit=True,
    code="maybe_a_total",
)


def doubt_units(listing: Listing) -> None:
    for found in listing.inputs():
        if found.has_mapped_unit:
            continue
        if found.header.titles or listing.table.remarks:
            _doubt_titles(listing, found)
        _doubt_formats(listing, found)
        _doubt_period(listing, found)
    if "demand" in listing.used:
        _doubt_demand_unit(listing)
    if "demand_sd" in listing.used and "demand" in listing.named:
        _doubt_bare_deviation(listing, listing.used["demand_sd"])


def _as_read(listing: Listing, found: Named, against: str, unit: str = "") -> Caution:
    name, header = found.label.name, found.header.text
    converted = found.label.conversion
    read = converted.words or INPUTS[name].unit.value
    settled = f"{name} ({read.partition(', ')[0] if converted.words else read})"
    other = f"{name} ({unit or _OTHER_UNITS.get(INPUTS[name].unit, _THOUSANDS)})"
    said = (
        f"{quoted(header)} is read as {name} ({read}), but {against}. If the reading is right, "
        f"{remedy(header, settled)}; if not, give the true unit there, as in "
        f'"{other}".'
    )
    return Caution(said, name, True, "unit")


def _doubt_titles(listing: Listing, found: Named) -> None:
    name, converted = found.label.name, found.label.conversion
    column = listing.columns[name]
    has_period = converted.period or any(map(_period_in, column.shown_in))
    has_scale = bool(re.search("thousands|per 1", converted.words))
    for title in (*found.header.titles, *listing.table.remarks[:_MOST_REMARKS]):
        words = " ".join(plain_words(title))
        for sought, units, other in _IN_TITLES:
            answered = has_scale if Unit.PER_UNIT in units else has_period
            said = re.search(rf"\b(?:{sought})\b", words)
            if not said or answered or INPUTS[name].unit not in units:
                continue
            if not (name == "demand_sd" and "week" in said[0]) and not _is_of_another(title, name):
                against = f"the sheet says {quoted(title, 60)}"
                listing.doubt(listing.given(name), _as_read(listing, found, against, other))
                return


def _is_of_another(title: str, name: str) -> bool:
    """Whether the title speaks of demand alone, as "Monthly demand" does, or of counts."""
    words = title.casefold()
    if re.search("price|cost", words):
        return name.startswith("demand") and not re.search("demand|usage|sales|quantit", words)
    if "quantit" in words:
        return INPUTS[name].unit not in _COUNTS
    return bool(re.search("demand|usage|sales", words)) and "demand" not in name


def _period_in(text: str) -> str:
    found = conversion(plain_words(text), Unit.UNITS_A_YEAR)
    return found.period if found else ""


def _doubt_formats(listing: Listing, found: Named) -> None:
    column = listing.columns[found.label.name]
    for shown_unit, cells in column.shown_in.items():
        own = column.conversion_for(shown_unit)
        if currency_in(shown_unit) and INPUTS[found.label.name].unit in _COUNTS:
            said = (
                f"{quoted(found.header.text)} is read as a number of units, but its cell shows "
                f"{quoted(shown_unit)}. If it is an amount of money, divide it by the price, or "
                f"{remedy(found.header.text)}."
            )
            listing.doubt(cells, Caution(said, found.label.name, unfit=True, code="money_as_units"))
        elif own is None:
            listing.doubt(cells, _as_read(listing, found, f"its cell shows {quoted(shown_unit)}"))
        elif own != found.label.conversion and own.words:
            listing.notes.append(
                f"Under {quoted(found.header.text)}, cells shown with {quoted(shown_unit)} are "
                f"converted ({own.words})."
            )


def _doubt_period(listing: Listing, found: Named) -> None:
    """Another column may give each item's period, as "Lead time unit" does."""
    if found.label.name == "demand":
        own, roles = "year", [Role.PERIOD, Role.STOCK_UNIT]
    else:
        own, roles = "week", [Role.LEAD_TIME] * (INPUTS[found.label.name].unit is Unit.WEEKS)
    if found.label.conversion.period:
        return
    for at in (at for role in roles for at in listing.roles.get(role, ())):
        cells = listing.others[at]
        for text in {cell for cell in cells if isinstance(cell, str)}:
            if _period_in(text) not in ("", own):
                against = f"{quoted(listing.header(at))} is {quoted(text)}"
                records = [record for record, cell in enumerate(cells) if cell == text]
                listing.doubt(records, _as_read(listing, found, against))


def _doubt_demand_unit(listing: Listing) -> None:
    counted = listing.texts(Role.DEMAND_UNIT)
    stocked = listing.texts(Role.STOCK_UNIT)
    for record, (one, other) in enumerate(zip(counted, stocked, strict=False)):
        if are_different_units(one, other):
            said = (
                f"Demand is in {quoted(one)}, but stock in {quoted(other)}, and neither is "
                "converted. Give demand and the price in one unit."
            )
            listing.doubt([record], Caution(said, "demand", unfit=True, code="demand_unit"))


def _doubt_bare_deviation(listing: Listing, found: Named) -> None:
    if found.label.conversion.period or found.has_mapped_unit:
        return
    demand, header = listing.columns["demand"], found.header.text
    if any(map(_period_in, listing.columns["demand_sd"].shown_in)):
        return
    periods = {demand.label.conversion.period, *map(_period_in, demand.shown_in)}
    if sum(is_month(header.text) for header in listing.table.headers) >= _FEWEST_MONTHS:
        periods.add("month")
    for period in sorted(periods - {"", "week", "year"})[:1]:
        other = conversion(["per", period], Unit.WEEKLY_SD)
        assert other is not None
        said = (
            f"{quoted(header)} is read as one week's, though demand is per {period}. If it is one "
            f"{period}'s, safety stock is {other.times:.2f} times this: "
            f"{remedy(header, f'demand_sd per {period}')}. If it is one week's, "
            f"{remedy(header, 'demand_sd per week')}."
        )
        caution = Caution(said, "demand_sd", code="bare_deviation")
        listing.doubt(listing.values["demand_sd"] > 0, caution)


def doubt_columns(listing: Listing) -> None:
    doubt_units(listing)
    for found in listing.inputs():
        if found.label.name in ("purchase_cost", "min_order", "pack_size") and not found.is_mapped:
            _doubt_selling_terms(listing, found)
    if "demand" in listing.used:
        _doubt_merged_demand(listing, listing.used["demand"])
    if "interest_rate" in listing.used:
        _doubt_discount(listing, listing.used["interest_rate"])
    _doubt_misspellings(listing)
    for at, cells in listing.others.items():
        for record, cell in enumerate(cells if listing.header(at) == DOUBTS_HEADER else ()):
            for stored in doubts_in(as_text(cell)):
                listing.doubt([record], stored)


def _doubt_selling_terms(listing: Listing, found: Named) -> None:
    """Caution on a price or a minimum that stands under a band of columns for selling."""
    for title in found.header.titles:
        is_band = any(title not in header.titles for header in listing.table.headers)
        if (said := _FOR_CUSTOMERS.fullmatch(fold(title))) and (is_band or said["prices"]):
            name, header = found.label.name, found.header.text
            text = (
                f"{quoted(header)} is read as {name}, but stands under {quoted(title)}. If it is "
                f"what we buy at, {remedy(header, name)}; if not, "
                f"{remedy(header)}."
            )
            listing.doubt(listing.given(name), Caution(text, name, True, "selling_terms"))


def _doubt_merged_demand(listing: Listing, found: Named) -> None:
    if shared := listing.table.merged.get(found.at):
        said = (
            f"{quoted(found.header.text)} is merged over several items, and each is given all of "
            "it. If they share it, give each its own part."
        )
        records = [at for at, number in enumerate(listing.numbers) if number in shared]
        listing.doubt(records, Caution(said, "demand", unfit=True, code="merged_demand"))


def _doubt_discount(listing: Listing, found: Named) -> None:
    """Caution on a "Discount rate", which may be a supplier's and not the cost of capital."""
    header, rates = found.header.text, listing.values["interest_rate"]
    is_settled = found.is_mapped or found.label.conversion.period
    if is_settled or not fold(header).startswith("discountrate"):
        return
    given = rates > 0
    is_odd = given.any() and (rates[given].max() > _HIGH_INTEREST or np.ptp(rates[given]) > 0)
    if is_odd or not listing.table.is_block:
        said = (
            f"{quoted(header)} is read as interest_rate, the time value of money. If it is that, "
            f"{remedy(header, 'interest_rate')}; if it is a discount off the price, "
            f"{remedy(header)}, and give net prices and interest_rate."
        )
        listing.doubt(given, Caution(said, "interest_rate", unfit=bool(is_odd), code="discount"))


def _doubt_misspellings(listing: Listing) -> None:
    """Caution on a header that looks like an input. Without it the answer would look right."""
    taken = listing.naming_inputs()
    # As a pair, these are the levels between which stock is kept.
    levels = {fold(h.text) for h in listing.table.headers if _STOCK_LEVEL.fullmatch(fold(h.text))}
    stock_levels = levels if len(levels) > 1 else set()
    for at, cells in listing.others.items():
        header = listing.header(at)
        if at in taken or not header or listing.naming.target(header) is not None:
            continue
        meant = None if fold(header) in stock_levels else near_miss(header, MISSPELT)
        is_given = not listing.named.keys().isdisjoint((meant, *RIVALS.get(meant or "", ())))
        if meant and not (is_given or meant in (ITEM, *REQUIRED) or bare_decision(header)):
            said = (
                f"{quoted(header)} is not used, but looks like {meant}. If it is, "
                f"{remedy(header, own_label(meant))}, with the unit that it is in; "
                f"if not, {remedy(header)}."
            )
            filled = [record for record, cell in enumerate(cells) if is_number(cell)]
            listing.doubt(filled, Caution(said, meant, code="misspelling"))


class Understood(NamedTuple):
    items: Items
    """One for each record."""
    not_items: dict[int, str]
    """What each record that is no item is, by its position."""


def understand(listing: Listing, *, may_have_totals: bool = True) -> Understood:
    totals = _totals(listing) if may_have_totals else Totals()
    listing.doubt(totals.possible, _MAYBE_A_TOTAL)
    listing.table.remarks += [listing.codes[at] for at in totals.headings]
    _blank_zeros(listing)
    _soften_later_labels(listing)
    settle_prices(listing)
    listing.currency = doubt_currencies(listing, set(totals.sure))
    doubt_columns(listing)
    values = {found.label.name: listing.values[found.label.name] for found in listing.inputs()}
    later = {found.label.name for found in listing.inputs() if found.label.rank}
    for name in later.difference(REQUIRED):
        if not (listing.given(name).any() or listing.unread[name]):
            del values[name]  # or it would add columns to the results
    values |= listed_lead_times(listing)
    tentative = frozenset(later - _NEEDED)
    items = Items(listing.count, values, listing.problems(), listing.doubts, tentative)
    not_items = dict.fromkeys(totals.sure, TOTALS) | dict.fromkeys(totals.headings, "a heading")
    return Understood(items, not_items)


def _totals(listing: Listing) -> Totals:
    if listing.table.is_block or listing.count < 2:
        return Totals()
    numbers = [listing.values[name] for name in REQUIRED if name in listing.values]
    texts = []
    for cells in listing.others.values():
        first = next((cell for cell in cells if not is_blank(cell)), None)
        if isinstance(first, str) and not is_number(first):
            texts.append(list(map(as_text, cells)))
    by_word = not listing.naming.in_formula  # where "Average" may be a scenario
    numbers = numbers or list(listing.values.values())
    totals = find_totals(numbers, listing.codes, texts, by_word=by_word)
    others = listing.others.values()
    lone = [at for at in totals.headings if all(is_blank(cells[at]) for cells in others)]
    totals = totals._replace(headings=lone)
    return totals if len(totals.sure) < listing.count else Totals()


def _blank_zeros(listing: Listing) -> None:
    uses_zeros = np.zeros(listing.count, bool)
    for name in () if listing.table.is_block else (*_ZERO_IS_NONE, *_ZERO_MAY_BE_NONE):
        if found := listing.used.get(name):
            zeros = listing.values[name] == 0
            if name in _ZERO_MAY_BE_NONE and not found.label.rank:
                zeros &= uses_zeros & (found.header.text != name)
            if zeros.any():
                uses_zeros |= zeros
                listing.values[name][zeros] = np.nan
                listing.notes.append(f"A 0 under {quoted(found.header.text)} is read as none.")


def _soften_later_labels(listing: Listing) -> None:
    """Turn faults under a spelling of rank above 0 into cautions, if the item can do without it."""
    for name, found in listing.used.items():
        if not found.label.rank:
            continue
        unread = listing.unread[name]
        if name == "current_reorder_point" and found.label.rank > 1:
            # An ERP keeps a reorder point even where it orders lot for lot.
            ordered = listing.values.get("current_order_quantity", np.ones(listing.count))
            listing.values[name][np.isnan(ordered)] = np.nan
        if name == ITEM:
            unread.clear()
            continue
        # Of two that are later labels, the newer input gives way.
        if rivals := [r for r in RIVALS.get(name, ()) if r in listing.used and r in _NEEDED]:
            has_rival = np.logical_or.reduce(list(map(listing.given, rivals)))
            if (has_rival & listing.fills([name])).any():
                rival = next(r for r in rivals if listing.given(r).any())
                header = quoted(found.header.text)
                listing.notes.append(f"{header} is used only where {rival} is blank.")
            listing.values[name][has_rival] = np.nan
            unread = listing.unread[name] = {at: unread[at] for at in unread if not has_rival[at]}
        if name not in _NEEDED:
            for at, why in unread.items():
                said = f"{quoted(found.header.text)} is not used: {why.message}"
                listing.doubt([at], Caution(said, name, code="unread_cell"))
            unread.clear()
