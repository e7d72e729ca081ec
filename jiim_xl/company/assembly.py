"""The tables, joined into one company.

For each item and input the first of these wins: --set, what was typed for the item, its own cell,
the look-ups by code, what was typed for its supplier or for all, the other look-ups, the sales.
Purchases then fill what is left, and correct a listed lead time.
"""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext, suppress
from copy import copy
from dataclasses import replace
from functools import partial
from itertools import compress

import numpy as np

from jiim_xl.company import cross_checks, matching, stock_and_purchases, suppliers
from jiim_xl.company.answers import Answers
from jiim_xl.company.company import Company, Inputs, last_day
from jiim_xl.company.contents import Contents, has_issues, selling_prices
from jiim_xl.company.item_table import ItemTable
from jiim_xl.company.joining import look_up
from jiim_xl.company.keys import at_locations, keys_of
from jiim_xl.company.lookups import LookUp
from jiim_xl.company.notes import all_notes, on_columns
from jiim_xl.company.opening import Files, open_tables
from jiim_xl.company.purchases import Offers, Purchases
from jiim_xl.company.restating import with_adjustments, with_parts, with_successors
from jiim_xl.company.sources import Sources
from jiim_xl.company.typed import Typed
from jiim_xl.demand.calendar import shown_day
from jiim_xl.demand.forecast import ABC_CLASS, abc_classes
from jiim_xl.demand.from_sales import FROM_SALES
from jiim_xl.model.cost import Flags, Positions
from jiim_xl.model.inputs import BREAKS, EXAMPLE, fold
from jiim_xl.model.items import Items
from jiim_xl.model.problems import Caution, InputError, quoted
from jiim_xl.model.solver import Progress
from jiim_xl.reading.binding import Binding, Choices
from jiim_xl.reading.grid import Grid
from jiim_xl.reading.items.listing import LISTED, UNREAD_LEAD_TIME, with_listed_lead_times
from jiim_xl.reading.items.settings import read_settings
from jiim_xl.reading.kinds import PRICE, STOCKED, Kind, Role
from jiim_xl.reading.records import Options
from jiim_xl.reading.sales.exports import Sales, stored_sales
from jiim_xl.reading.tables.distinct import Distinct
from jiim_xl.reading.tables.layout import blaming, listed, sheet_name
from jiim_xl.reading.text.cells import Cell, as_text
from jiim_xl.remedies import worded
from jiim_xl.storage.hidden_values import CARRIED, HISTORY_RANGE, PURCHASES_RANGE
from jiim_xl.storage.sales_rows import has_averages

_FIXED = "fixed_lead_time"
_UNLINKED = Caution(
    "The workbook's kits, successors and adjustments were not applied to these sales. Give the "
    "whole folder of exports, with the workbook after --answers.",
    "demand",
    True,
    "unlinked_sales",
)


def _with_lead_times(
    catalogue: ItemTable, typed: dict[str, Flags], bindings: Sequence[Binding]
) -> ItemTable:
    """With each listed lead time as the input that it stands for, in `typed` too."""
    items, note = with_listed_lead_times(catalogue.items, is_whole=typed.get(LISTED, np.False_))
    for binding in () if note else bindings:
        if binding.is_named:
            binding.uses = {h: use for h, use in binding.uses.items() if use.field != LISTED}
    unread = dict(catalogue.unread)
    if failed := [at for at, why in items.problems.items() if why.code == UNREAD_LEAD_TIME]:
        unread[_FIXED] = np.isin(np.arange(items.count), failed) | unread.get(_FIXED, False)
    if LISTED in typed:
        typed[_FIXED] = typed.pop(LISTED) | typed.get(_FIXED, False)
    shared = {_FIXED if name == LISTED else name: by for name, by in catalogue.shared.items()}
    return replace(catalogue, items=items, unread=unread, shared=shared).noted(*[note] * bool(note))


def _on_unknown_stock(catalogue: ItemTable) -> list[str]:
    items = catalogue.items
    unknown = np.isnan(items.get(Role.ON_HAND)) & (items.get(Role.BOUGHT) != 0)
    if not (Role.ON_HAND in items.values and unknown.any()):
        return []
    codes = listed([quoted(code) for code in compress(catalogue.keys, unknown)])
    return [f"No stock figure was found, so no order is advised, for {codes}."]


def _without_costs_of_0(catalogue: ItemTable) -> ItemTable:
    """Blank a cost of 0 under any header but our own: an ERP writes that where it has none."""
    costs, header = catalogue.items.get(PRICE), catalogue.header_of(PRICE, PRICE)
    if header.startswith(PRICE) or not (costs == 0).any():
        return catalogue
    return catalogue.with_values({PRICE: np.where(costs == 0, np.nan, costs)})


class Assembly:
    def __init__(
        self,
        sources: Sources,
        files: Files,
        answers: Answers | None,
        on_progress: Progress | None = None,
        *,
        is_preparing: bool,
    ) -> None:
        self.sources, self.answers = sources, answers
        self._anew = partial(Assembly, files=files, answers=answers, is_preparing=is_preparing)
        # A workbook that is itself the item list has its cells read as any list's are.
        self.typed = answers.typed if answers and sources.answers else Typed()
        given = read_settings(sources.settings, sources.decimal)
        kept = {name: v for name, v in self.typed.settings.items() if name not in given.overridden}
        self.given = given._replace(values=kept | given.values)
        self.choices = Choices(sources.mapping, sources.where, answers.tables if answers else ())
        self.tables = open_tables(sources, files, self.choices, is_preparing=is_preparing)
        options = Options(sources.dates, sources.decimal, on_progress)
        self.contents = Contents(self.tables, sources, options, self.given, self.typed)

    def company(self, classes: Mapping[str, str] | None = None) -> Company:
        """`classes` has each item's ABC class, for a look-up by that."""
        tables, contents = self.tables, self.contents
        catalogue = self._located(contents.items or self._unlisted())
        catalogue = self._with_settings(self.typed.with_added(self._without_averages(catalogue)))
        if classes is not None:
            column: list[Cell] = [classes.get(key) for key in catalogue.keys]
            catalogue = replace(catalogue, extra=[*catalogue.extra, (ABC_CLASS, column)])
        others = [each for each in contents.lookups if fold(each.key) != fold(ABC_CLASS)]
        headers = (fold(header.removeprefix(CARRIED)) for header, _ in catalogue.extra)
        if len(others) < len(contents.lookups) and fold(ABC_CLASS) not in headers:
            # The classes need the forecast, which needs all the rest.
            items = (first := self._with_lookups(others).company()).on_forecast()
            found = abc_classes(items.get("demand") * items.get(PRICE))
            return self._anew(self.sources).company(dict(zip(first.table.keys, found, strict=True)))
        lists = (catalogue, *(each.rows for each in contents.lookups))
        with blaming(catalogue.source):
            self.choices.check_all_found([header for each in lists for header in each.headers()])
        if catalogue.items.count:
            catalogue, purchases, offers = self._joined(catalogue)
            company = self._finished(self._checked(catalogue), purchases, offers)
        else:
            company = Company.of(catalogue)
        for binding in tables.bindings:
            cross_checks.note_full_sheet(binding)
        return replace(
            company,
            notes=all_notes(company.table, company.notes, tables, self.sources.mapping),
            bindings=tables.bindings,
            sources=self.sources,
            other_choices=[each.as_fields() for each in self.choices.unused],
            is_prepared=bool(tables.own_sheets),
        )

    def with_figures(self, figures: Grid) -> "Assembly | None":
        """With another range of the company's figures, and the other tables as they were read.

        The caller knows that the change has no bearing on those. None without one such range.
        """
        olds, lookups = self.tables.of(Kind.COMPANY), self.contents.lookups
        if len(olds) != 1 or not (olds[0].table.layout.is_block and olds[0].failure is None):
            return None
        ranges = {olds[0].name: figures}
        news = self._anew(replace(self.sources, ranges=ranges)).contents.lookups
        if [each.binding.kind for each in news] != [Kind.COMPANY]:
            return None
        found = self._with_lookups([news[0] if each.binding in olds else each for each in lookups])
        bindings = [news[0].binding if each in olds else each for each in self.tables.bindings]
        found.tables = replace(self.tables, bindings=bindings)
        found.sources = replace(self.sources, ranges={**self.sources.ranges, **ranges})
        return found

    def _with_lookups(self, lookups: list[LookUp]) -> "Assembly":
        found = copy(self)
        found.contents = copy(self.contents)
        found.contents.lookups = lookups
        return found

    def _unlisted(self) -> ItemTable:
        """The items that a ledger names, or else one; with the example's values if asked for."""
        tables, sales, example = self.tables, self.contents.sales, self.sources.example
        ledgers = [*self.contents.purchases, *self.contents.stock]
        has_tables = any(each.kind is not Kind.COMPANY for each in tables.bindings)
        if sales:
            found = matching.items_of(sales, is_located=self.contents.by_location)
        elif ledgers or (has_tables and (tables.folder or tables.unknown)):
            codes = ledgers[0].first_of_each()[0] if ledgers else []
            found = ItemTable.of_codes(tables.bindings[0].name, codes)
        else:
            found = ItemTable("the worked example" if example else "--set", Items(1, {}), [""], [1])
        values = {name: v for name, v in EXAMPLE.items() if not (sales and name in FROM_SALES)}
        return replace(found, items=found.items.overridden(**values)) if example else found

    def _located(self, catalogue: ItemTable) -> ItemTable:
        """With by_location, a row for each item at each location that a ledger has it at."""
        tables, contents = self.tables, self.contents
        if not contents.by_location:
            most = max(tables.bindings, key=lambda each: each.locations, default=None)
            if most and most.locations > 1 and most.kind is not Kind.UNUSED:
                said = f"Its {most.locations:,} locations were added up."
                most.notes.append(f"{said} To plan each on its own, set by_location to yes.")
            return catalogue
        keys = list(contents.sales.history.codes) if contents.sales else []
        for lines in (*contents.stock, *contents.purchases):
            if lines.records.location:
                kept = Distinct.of(lines.codes.cells, lines.codes.which[lines.kept])
                keys += keys_of(lines.records, kept, lines.kept).texts
        located = at_locations(catalogue, matching.in_list_spelling(catalogue, keys))
        if not any(located.locations):
            raise InputError(
                f"{tables.folder or catalogue.source}: by_location is yes, but nothing in it names "
                "a location. Give exports that do, or plan without by_location."
            )
        return located

    def _linked(
        self, catalogue: ItemTable, purchases: Purchases | None
    ) -> tuple[ItemTable, Sales | None, Purchases | None]:
        """With sales passed from kits to their parts, and then from old codes to new."""
        sales, parts = self.contents.sales, self.contents.parts
        with blaming(catalogue.source):
            if sales and parts:
                is_whole = any(map(has_issues, self.contents.sales_tables))
                catalogue, sales = with_parts(
                    catalogue, sales, parts, purchases, has_issues=is_whole
                )
            return with_successors(catalogue, sales, purchases)

    def _without_averages(self, catalogue: ItemTable) -> ItemTable:
        workbook, sources, sales = self.tables.workbook, self.sources, self.contents.sales
        grid = workbook and workbook.anchored(HISTORY_RANGE)
        if not (workbook and grid and has_averages([*map(as_text, c)] for _, c in grid.rows())):
            return catalogue
        if not sales or sources.history or sources.first or sources.last:
            sales = stored_sales(sheet_name(workbook.name, grid), grid)
        return matching.without_stored_averages(catalogue, sales)

    def _with_settings(self, catalogue: ItemTable) -> ItemTable:
        given = self.given
        return replace(
            catalogue,
            source=self.tables.folder or catalogue.source,
            items=catalogue.items.overridden(**given.values),
            labels=catalogue.labels if given.item is None else [given.item] * catalogue.items.count,
            notes=catalogue.notes + given.notes,
        )

    def _lookups(self) -> list[LookUp]:
        """The look-ups, in the order in which they win."""
        found, own = self.contents.lookups, self.tables.own_sheets
        is_shared = [not each.is_by_code and each.binding not in own for each in found]
        at = [*is_shared, True].index(True)
        typed, kept = (self.typed.lookups(only_typed=flag) for flag in (True, False))
        ranked = [*found[:at], *self.contents.from_ledgers, *typed, *found[at:]]
        # A workbook's values for all items give way to any look-up by supplier or by class.
        for_all = [each for each in ranked if each.is_our_own and not each.key]
        ranked = [each for each in ranked if each.key or not each.is_our_own]
        at = [*(bool(each.key) for each in ranked), False].index(False)
        return [*ranked[:at], *for_all, *ranked[at:], *kept]

    def _joined(self, catalogue: ItemTable) -> tuple[ItemTable, Purchases | None, Offers | None]:
        tables, contents, lookups = self.tables, self.contents, self._lookups()
        named = suppliers.supplier_namer(catalogue.suppliers, lookups)
        if tables.item_list:
            sold_at = selling_prices(contents.sales_tables, catalogue.labels)
            catalogue = cross_checks.without_selling_price(
                catalogue, tables.item_list, lookups, sold_at
            )
            tables.item_list.notes += on_columns(catalogue.columns)
        if tables.folder or contents.purchases:
            catalogue = replace(catalogue, suppliers=named(catalogue.suppliers))
            lookups = [suppliers.by_name(each, named) for each in lookups]
        # Stock is typed over the exports only once they show whether it is still today's.
        catalogue = self.typed.over(catalogue, (*self.given.values, *STOCKED))
        known = [*catalogue.suppliers, *(name for each in lookups for name in each.rows.suppliers)]
        exported = []
        for lines in contents.purchases:
            with tables.reading(lines.records.binding):
                catalogue, own_lines = stock_and_purchases.with_purchase_lines(
                    catalogue, lines, named, known
                )
                exported.append(own_lines)
        purchases = stock_and_purchases.merged_purchases(exported)
        catalogue = catalogue.doubted([*suppliers.on_strangers(catalogue, purchases, known)])
        catalogue, others = suppliers.with_usual_suppliers(catalogue, lookups, purchases)
        for lookup in lookups:
            binding = lookup.binding
            if binding.table.layout.anchor and binding not in tables.own_sheets:
                with suppress(InputError):  # last month's suppliers need not be among this month's
                    catalogue = look_up(catalogue, lookup, [])
            else:
                with nullcontext() if binding.is_named else tables.reading(binding):
                    catalogue = look_up(catalogue, lookup, binding.notes)
        if any(f"{BREAKS[1]}_1" in each.rows.items.values for each in lookups):
            catalogue = cross_checks.with_least_orders(catalogue)
        earlier = None
        if tables.workbook and contents.stock:  # what it holds as owed is as old as its stock
            catalogue = replace(catalogue, items=catalogue.items.without(*STOCKED))
        for lines in contents.stock:
            with tables.reading(lines.records.binding):
                catalogue = stock_and_purchases.with_stock_lines(catalogue, lines, earlier)
                earlier = lines.records.binding
        offers = suppliers.other_offers(catalogue, others, lookups)
        then = self.answers.stored.get("last_day") if self.answers else None
        now = last_day(contents.sales.history if contents.sales else None, purchases)
        self.typed = self.typed.without_old_stock(catalogue, bool(then and now and now > then))
        catalogue = self.typed.over(catalogue, self.given.values).noted(*self.typed.notes)
        return catalogue, purchases, offers

    def _checked(self, catalogue: ItemTable) -> ItemTable:
        tables, count = self.tables, catalogue.items.count
        has_stock = Role.ON_HAND in catalogue.items.values  # today's orders then meet a minimum
        settled = {
            header
            for each in (*tables.bindings, *(lookup.binding for lookup in self._lookups()))
            for header in each.table.header
            if each.table.layout.anchor
            or each.naming().leaves_out(header)
            or (has_stock and each.naming().field(header) == Role.MIN_ORDER_VALUE)
        }
        catalogue = cross_checks.with_order_value_doubts(
            catalogue, settled.__contains__, self.sources.decimal
        )
        for table in self.contents.sales_tables:
            matching.matched(catalogue, table.export.codes, table.records.binding)
        catalogue = catalogue.noted(*cross_checks.on_vague_prices(catalogue, tables.item_list))
        doubts = [(at, doubt) for doubt in dict.fromkeys(tables.doubts) for at in range(count)]
        if not tables.workbook:  # which has these stored
            sold_at = selling_prices(self.contents.sales_tables, catalogue.labels)
            doubts += cross_checks.on_margins(catalogue, sold_at)
            doubts += cross_checks.on_codes(catalogue)
        elif self.sources.history and self.answers and self.answers.stored.get("has_links"):
            doubts += [(at, _UNLINKED) for at in range(count)]
        return catalogue.doubted(doubts)

    def _finished(
        self, catalogue: ItemTable, purchases: Purchases | None, offers: Offers | None
    ) -> Company:
        """The company that the joined list stands for, with its sales and any stored records."""
        tables, answers = self.tables, self.answers
        catalogue, sales, purchases = self._linked(catalogue, purchases)
        stored = tables.workbook and tables.workbook.anchored(PURCHASES_RANGE)
        is_measured_anew = self.sources.answers or stored or purchases or tables.is_preparing
        typed = (
            (self.typed if self.sources.answers else answers.typed).marks(catalogue)
            if answers and answers.stored and is_measured_anew
            else {}
        )
        if PRICE not in self.given.values:
            catalogue = _without_costs_of_0(catalogue)
        catalogue = _with_lead_times(catalogue, typed, () if purchases else tables.bindings)
        catalogue = catalogue.noted(*_on_unknown_stock(catalogue))
        purchases = purchases and cross_checks.in_units(purchases, catalogue, catalogue.notes)
        made = list(compress(catalogue.keys, catalogue.items.get(Role.BOUGHT) == 0))
        if len(kept := self._planned(catalogue)) < catalogue.items.count:
            catalogue = catalogue.take(kept.tolist())
            typed = {name: flags[kept] for name, flags in typed.items()}
            purchases = purchases and purchases.of_items(kept)
            offers = offers and offers.of_items(kept)
        history = owed = None
        if sales:
            catalogue, history, owed = matching.matched_sales(catalogue, sales, made)
        catalogue, history = with_adjustments(catalogue, history, self.contents.adjustments)
        if purchases:
            catalogue = catalogue.doubted(cross_checks.on_purchases(catalogue, purchases, history))
        today = self.contents.stated_today or self.contents.ends.last
        if tables.workbook and stored:
            with blaming(tables.workbook.name):
                old = stock_and_purchases.stored_purchasing(catalogue, stored)
            # A new count replaces all of the old one.
            facts = old.facts.without(*STOCKED * (Role.ON_HAND in catalogue.items.values))
            catalogue = replace(catalogue, items=Items.layered([catalogue.items, facts]))
            catalogue = replace(catalogue, for_all=old.for_all | catalogue.for_all)
            purchases, offers = purchases or old.purchases, offers or old.offers
            if not self.sources.history:
                owed, today = owed or old.customer_orders, today or old.today
        today = today or last_day(history, purchases)
        catalogue = self.typed.without_settled(self._on_old_stock(catalogue, today))
        inputs = Inputs.of(catalogue.items, self.given.values, typed)
        return Company(
            catalogue, inputs, history, purchases, offers, owed, today, notes=catalogue.notes
        ).derived()

    def _on_old_stock(self, catalogue: ItemTable, today: int | None) -> ItemTable:
        """Caution on a workbook's own stock, if newer sales show that it has since moved."""
        workbook = self.tables.workbook
        grid = workbook and workbook.anchored(HISTORY_RANGE)
        if not (workbook and grid and today and self.sources.history) or self.contents.stock:
            return catalogue
        then = stored_sales(workbook.name, grid).history.calendar.last
        said = f"Its stock is that of {shown_day(then)}. Give today's, with --stock FILE."
        stocked = np.flatnonzero(catalogue.items.gives(Role.ON_HAND) & (today > then)).tolist()
        return catalogue.doubted(
            (at, Caution(said, Role.ON_HAND, True, "old_stock")) for at in stocked
        )

    def _planned(self, catalogue: ItemTable) -> Positions:
        """The items to plan: not those that are made, nor those deleted from the workbook."""
        is_made = catalogue.items.get(Role.BOUGHT) == 0
        if is_made.all():
            how = worded('leave that column out with --map "HEADER="', "delete that column")
            raise InputError(
                f"{catalogue.source}: every item is marked as made, and only bought ones are "
                f"planned. To plan them all the same, {how}."
            )
        is_deleted = self.typed.deleted(catalogue.keys) & ~is_made
        for flags, why in (
            (is_made, "that are made and not bought"),
            (is_deleted, "whose rows were deleted from the prepared workbook"),
        ):
            if flags.any():
                catalogue.notes.append(f"Left out {np.count_nonzero(flags):,} items {why}.")
        return np.flatnonzero(~(is_made | is_deleted))
