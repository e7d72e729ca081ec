"""Several exports as one history: shared sales counted once, and customers' orders set apart."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, pairwise
from pathlib import PurePosixPath

import numpy as np

from jiim_xl.demand.arrays import spread_out
from jiim_xl.demand.averages import require_enough
from jiim_xl.demand.calendar import PERIODS, Days, Ends, into_periods, shown_day
from jiim_xl.demand.cleaning import Lines, as_sales, clean, strays
from jiim_xl.demand.history import History
from jiim_xl.model.cost import Flags, Floats, Positions
from jiim_xl.model.inputs import ITEM
from jiim_xl.model.problems import Caution, Doubts, InputError, OutOfRangeError
from jiim_xl.reading.binding import Routine, Use
from jiim_xl.reading.grid import Grid
from jiim_xl.reading.kinds import Kind, Role
from jiim_xl.reading.locating import Shape
from jiim_xl.reading.records import Records
from jiim_xl.reading.sales.sifting import Export
from jiim_xl.reading.tables.distinct import groups
from jiim_xl.reading.tables.layout import blaming
from jiim_xl.reading.text.cells import as_text
from jiim_xl.reading.text.codes import first_spellings, plain_key, positions_in
from jiim_xl.reading.text.spellings import field_of
from jiim_xl.reading.text.words import is_term, mention
from jiim_xl.remedies import A_HEADER, remedy, worded
from jiim_xl.storage.sales_rows import MARK, read_stored

_MOST_LATER = 0.05
"""Of the lines. If more come after a fall in sales, those are sales too."""
_THIN = 0.1
"""Of the usual lines a day. No season is as quiet as this for a whole catalogue."""
_USUAL_WEEKS = 26

# Of the lines in two exports' common days. Fewer may be alike by chance, as in two warehouses.
_PERHAPS_SAME, _SURELY_SAME = 0.5, 0.9
_MOST_NOTES = 6
_COMPARED = 3  # files of each sort; of four exports or fewer, every pair is then compared
_A_MONTH = 31  # days


def last_selling_day(days: Days) -> int:
    """The day after which the lines are too few to be the catalogue's ordinary sales.

    Each later day gains a tenth of the lines that its weekday usually has, and loses its own.
    The end is where that sum is largest, if it comes to a whole line. The very last day may be
    only part of one, so it gains nothing.
    """
    first = int(days.min())
    counts = np.bincount(days - first)
    bulk = int(np.searchsorted(counts.cumsum(), (1 - _MOST_LATER) * len(days)))
    before = np.arange(max(bulk + 1 - 7 * _USUAL_WEEKS, 0), bulk + 1)
    usual = np.bincount(before % 7, counts[before], 7) / np.ceil(len(before) / 7)
    after = np.arange(bulk + 1, len(counts))
    gains = _THIN * usual[after % 7] * (after < len(counts) - 1) - counts[after]
    from_each = gains[::-1].cumsum()[::-1]
    if not (from_each >= 1).any():
        return int(days.max())
    return int(days[days <= first + bulk + from_each.argmax()].max())


def columns_on_delivery(shape: Shape) -> dict[str, int]:
    """The further columns of quantities and dates that say what was delivered, and what is due."""
    found: dict[str, int] = {}
    counts, dates = (shape.columns.get(name, []) for name in (Role.QUANTITY, Role.DATE))
    for at in counts[1:]:
        if mention("delivered", shape.header[at]) and not mention(
            "delivered", shape.header[counts[0]]
        ):
            found.setdefault(Role.RECEIVED, at)
    for at in dates[1:]:
        field = field_of(shape.header[at], Kind.PURCHASES)
        if (field and field[0] == Role.DUE_DATE) or is_term(
            "may_be_receipt_date", shape.header[at]
        ):
            found.setdefault(Role.DUE_DATE, at)
    return found


def undelivered(
    records: Records, shape: Shape, ordered: Floats, is_open: Flags, is_closed: Flags
) -> tuple[Floats, Floats]:
    """Each line's share that is still to be sent, and the day on which that is due, or NaN."""
    binding, further = records.binding, columns_on_delivery(shape)
    name = f"{PurePosixPath(binding.table.file).stem} {binding.table.layout.grid.name}"
    is_all_open = binding.naming().field(records.all(Role.QUANTITY)[0].text) == Role.OWED
    owed = ordered * (is_open | is_all_open | bool(mention("open_orders", name)))
    if records.get(Role.OWED):
        owed = records.values(Role.OWED)[0]
    elif Role.RECEIVED in further:
        sent = records.columns[further[Role.RECEIVED]]
        owed = ordered - np.nan_to_num(records.numbers(sent.cells, "")[0])
    owed = np.where((owed > 0) & (ordered > 0) & records.kept & ~is_closed, owed, 0)
    if not owed.any():
        return np.zeros(0), np.zeros(0)
    due = np.full(len(owed), np.nan)
    if Role.DUE_DATE in further:
        column = records.columns[further[Role.DUE_DATE]]
        due, binding.uses[column.text] = records.days(column)[0], Use(Role.DUE_DATE)
    return owed / np.where(ordered > 0, ordered, 1), due


@dataclass(frozen=True)
class Sales:
    source: str
    history: History
    descriptions: list[str] = field(default_factory=list)
    """One for each item; none at all if no column gives them."""
    notes: list[str] = field(default_factory=list)
    """Each starts with the file that it is about."""
    orders: Lines | None = None
    """Customers' orders, which are owed on their dates. Their items are places in `history`."""

    def with_codes(self, codes: list[str]) -> "Sales":
        """With the further items, which have no sales, that `codes` has after the present ones."""
        more = len(codes) - self.history.count
        starts = np.pad(self.history.starts, (0, more), "edge")
        history = replace(self.history, codes=codes, starts=starts)
        return replace(
            self,
            history=history,
            descriptions=self.descriptions and self.descriptions + [""] * more,
        )


def as_sales_history(
    exports: Sequence[Export],
    period: str | None,
    ends: Ends,
    noun: str = "row",
    today: int | None = None,
) -> Sales:
    """The exports' sales up to `today`, or else up to the last day of ordinary selling."""
    codes, same = first_spellings([code for export in exports for code in export.codes])
    doubts: Doubts = {}
    parts: list[_Part] = []
    for export in exports:
        items, same = np.split(same, [len(export.codes)])
        for at, own in export.doubts.items():
            doubts[int(items[at])] = doubts.get(items[at], ()) + own
        lines = export.lines._replace(items=items[export.lines.items])
        parts.append(_Part(export, lines))
    notes: list[str] = []
    if len(parts) > 1 or parts[0].has_overlapping_files():
        for part in parts:
            part.survey(notes)
        parts = [each for part in parts for each in part.by_file()]
        period = _reconcile(parts, notes) or period

    def place(at: int) -> str:
        for part in parts:
            if at < len(rows := part.export.rows[part.kept]):
                break
            at -= len(rows)
        if part.export.place and len(part.export.starts) > 1:
            return part.export.place(int(rows[at]))
        return f"{noun} {rows[at]}" + f" of {part.export.source}" * bool(part.export.source)

    columns = zip(*([column[part.kept] for column in part.lines] for part in parts), strict=True)
    lines = Lines(*map(np.concatenate, columns)) if len(parts) > 1 else parts[0].lines
    later = _after_today(lines, ends, today) if len(codes) > 1 or today else np.zeros(0, bool)
    orders, past = None, np.arange(0)
    if later.any():
        orders = Lines(lines.items[later], lines.days[later], as_sales(lines.quantities)[0][later])
        past = np.flatnonzero(~later)
        lines = Lines._make(column[past] for column in lines)
        day = today or lines.days[~strays(lines.days, Ends())].max()
        said = f"dated after {shown_day(day)} are taken as customers' orders"
        notes.append(f"The {len(orders.days):,} {noun}s {said}. To choose the day, give today.")
        for at in np.unique(orders.items).tolist() if today is None else ():
            text = f"Its sales {said}, and are owed. If their dates are wrong, correct them."
            doubts[at] = (*doubts.get(at, ()), Caution(text, Role.OWED, code="later_sales"))
    history = clean(codes, lines, period, ends, lambda at: place(past[at] if orders else at))
    for at, own in history.doubts.items():
        doubts[at] = doubts.get(at, ()) + own
    history = replace(history, doubts=doubts, notes=(*notes, *history.notes))
    return Sales("", history, orders=orders)


def _after_today(lines: Lines, ends: Ends, today: int | None) -> Flags:
    """The lines that are customers' orders. What a stated period leaves out is not among them."""
    sound = ~strays(lines.days, Ends())
    if today is None:
        days = lines.days[sound & (lines.quantities != 0)]
        today = last_selling_day(days) if ends.last is None and len(days) else lines.days.max()
    if today < lines.days.min():
        raise InputError(f"today is {shown_day(today)}, before all the sales. Correct it.")
    return np.asarray(sound & (lines.days > today) & (lines.quantities != 0))


class _Part:
    def __init__(self, export: Export, lines: Lines) -> None:
        self.export, self.lines = export, lines
        self.kept = np.ones(len(lines.days), bool)

    def has_overlapping_files(self) -> bool:
        if len(self.export.starts) < 2:
            return False
        days = self.lines.days
        spans = sorted((days[at].min(), days[at].max()) for at in self._files())
        return any(later[0] <= earlier[1] for earlier, later in pairwise(spans))

    def by_file(self) -> list["_Part"]:
        """A part for each file, where they may share sales. Each keeps the whole's period."""
        if not self.has_overlapping_files():
            return [self]
        parts = []
        for at in self._files():
            rows = self.export.rows[at]
            source = self.export.files[bisect_left(self.export.starts, rows[0]) - 1]
            lines = Lines._make(column[at] for column in self.lines)
            part = _Part(replace(self.export, rows=rows, source=source), lines)
            part.first, part.last = int(part.lines.days.min()), int(part.lines.days.max())
            part.covers = self.covers
            parts.append(part)
        return parts

    def _files(self) -> list[Positions]:
        """Each file's lines."""
        order = np.argsort(self.export.rows, kind="stable")
        cuts = np.searchsorted(self.export.rows[order], self.export.starts[1:], "right")
        return [at for at in np.split(order, cuts) if len(at)]

    def survey(self, notes: list[str]) -> None:
        """Find this export's own sign, its first and last days, and what one record covers."""
        quantities, on_sign = as_sales(self.lines.quantities)
        self.lines = self.lines._replace(quantities=quantities)
        notes += [f"{self.export.source}: {on_sign}"] * bool(on_sign)
        sound = ~strays(self.lines.days, Ends())
        dates, which = np.unique(self.lines.days[sound], return_inverse=True)
        self.first, self.last = int(dates[0]), int(dates[-1])
        self.covers: str | None = None
        volumes = np.bincount(which, np.abs(quantities[sound])).astype(float)
        try:
            if len(dates) > 2:
                calendar = into_periods(dates, volumes, None, Ends()).calendar
                self.covers = calendar.covers
        except OutOfRangeError:  # a few days' lines
            self.covers = "day"


def _reconcile(parts: list[_Part], notes: list[str]) -> str | None:
    """Drop what is counted twice. Gives the period to add into, if the exports' differ."""
    in_order = sorted(parts, key=lambda p: (p.last, p.first, p.lines.quantities.sum()))
    said: list[str] = []
    for earlier, likely in zip(in_order, _likely_twins(in_order), strict=True):
        for later in (in_order[at] for at in likely):
            if earlier.last >= later.first:
                _settle_overlap(earlier, later, said)
    notes += said[:_MOST_NOTES] + ["More files overlap."] * (len(said) > _MOST_NOTES)
    kinds = [period for period in PERIODS if any(part.covers == period for part in parts)]
    if len(kinds) < 2:
        return None
    notes.append(f"Some files hold {kinds[-1]}ly totals, so all sales were added by {kinds[-1]}.")
    return kinds[-1]


def _likely_twins(parts: list[_Part]) -> list[list[int]]:
    """For each part, the few later ones that may repeat it, so that time grows with the files.

    Those are the next in order, and those that are next to hold most of its lines.
    """
    same = groups(*map(np.concatenate, zip(*(part.lines for part in parts), strict=True)))
    sizes = np.cumsum([len(part.lines.days) for part in parts])
    next_holder, found = np.full(len(same), -1), []
    for at, own in reversed([*enumerate(np.split(same, sizes[:-1]))]):
        holders, counts = np.unique(next_holder[own], return_counts=True)
        most = holders[np.argsort(-counts * (holders >= 0), kind="stable")[:_COMPARED]].tolist()
        found.append(sorted({*most, *range(at + 1, min(at + 1 + _COMPARED, len(parts)))} - {-1}))
        next_holder[own] = at
    return found[::-1]


def _settle_overlap(earlier: _Part, later: _Part, notes: list[str]) -> None:
    first, last = max(earlier.first, later.first), earlier.last
    ours, theirs = (
        part.kept
        & (part.lines.days >= first)
        & (part.lines.days <= last)
        & np.isin(part.lines.items, other.lines.items)
        & (part.lines.quantities != 0)
        for part, other in ((earlier, later), (later, earlier))
    )
    if not ours.any() or not theirs.any():
        notes += _on_periods(earlier, later)
        return
    both = (
        f"{earlier.export.source} and {later.export.source} both have sales from "
        f"{shown_day(first)} to {shown_day(last)}"
    )
    if None not in (earlier.covers, later.covers) and earlier.covers != later.covers:
        raise InputError(f"{both}, totalled in different ways. Take those dates out of one.")
    repeated = _repeated(earlier.lines, ours, later.lines, theirs)
    share = np.count_nonzero(repeated) / min(np.count_nonzero(ours), np.count_nonzero(theirs))
    staggered = earlier.first < later.first and earlier.last < later.last
    staggered &= 2 * (last - first) < later.last - earlier.first
    if (earlier.covers or later.covers or "day") != "day" and (staggered or share >= _PERHAPS_SAME):
        # The earlier export's last total may have been still running.
        earlier.kept &= ~ours
        notes.append(f"{both}: only those of {later.export.source} were counted.")
    elif share >= (_PERHAPS_SAME if staggered else _SURELY_SAME):
        earlier.kept[np.flatnonzero(ours)[repeated]] = False
        notes.append(f"{both}: the {np.count_nonzero(repeated):,} lines in both were counted once.")
    elif share >= _PERHAPS_SAME:
        raise InputError(
            f"{both}, and {share:.0%} of the lines are alike. If they are the same sales, leave "
            "one file out; if both count, put them in one file."
        )
    else:
        notes.append(f"{both}. Their lines differ, so they were added together.")
        notes += _on_periods(earlier, later)


def _on_periods(earlier: _Part, later: _Part) -> list[str]:
    """A note if exports that stand side by side, as two warehouses' do, cover different times."""
    first, last = max(earlier.first, later.first), earlier.last
    uncovered = max(abs(earlier.first - later.first), later.last - last)
    if last - first < _A_MONTH or uncovered <= _A_MONTH:
        return []
    start, end = shown_day(first), shown_day(last)
    how = worded(f"add --from {start} --to {end}", f"keep only the rows from {start} to {end}")
    return [
        f"{earlier.export.source} and {later.export.source} cover different periods, and what one "
        f"lacks counts as no demand. To use what both cover, {how}."
    ]


def _repeated(lines: Lines, among: Flags, others: Lines, theirs: Flags) -> Flags:
    """Which of the lines have a twin in the others. Each twin serves once."""
    same = groups(*(np.append(a[among], b[theirs]) for a, b in zip(lines, others, strict=True)))
    ours, twins = np.split(same, [np.count_nonzero(among)])
    repeated, (group, place) = np.empty(len(ours), bool), spread_out(np.bincount(ours))
    repeated[np.argsort(ours, kind="stable")] = place < np.bincount(twins, None, len(same))[group]
    return repeated


def stored_sales(source: str, grid: Grid) -> Sales:
    """The history that one of our own workbooks holds."""
    with blaming(source):
        history = read_stored([*map(as_text, cells)] for _, cells in grid.rows())
    return Sales(source, history, [], _on_history(source, history))


def is_stored(grid: Grid) -> bool:
    return not grid.is_split_text and any(c[:1] == [MARK] for _, c in islice(grid.rows(), 1))


def joined_sales(
    exports: Sequence[Export], stored: Sequence[Sales], ends: Ends, today: int | None
) -> Sales:
    """One history, from the first to the last of the `ends`."""
    if len(stored) == 1 and not exports:
        if ends == Ends() and not (today and today < stored[0].history.days.max(initial=0)):
            return stored[0]
        calendar = stored[0].history.calendar
        ends = Ends(*ends.around(np.array([calendar.first, min(calendar.last, today or 2**31)])))
    exports = [*(_as_export(each.history, each.source) for each in stored), *exports]
    source = " and ".join(dict.fromkeys(export.source for export in exports))
    with blaming(source):
        if len({export.codes == [""] for export in exports}) > 1:
            raise InputError(
                f"only some of them name their items. {remedy(A_HEADER, ITEM, 'Add')}."
            )
        sales = as_sales_history(exports, None, ends, today=today)
        history = sales.history
        require_enough(history.calendar)
    for earlier in (each.history for each in stored):
        places = positions_in(earlier.codes, history.codes) if history.count > 1 else np.arange(1)
        history = history.adjusted(earlier.adjustments.take(places))
    described = {key: text for each in exports for key, text in each.descriptions.items() if text}
    descriptions = [described.get(plain_key(code), "") for code in history.codes if described]
    return Sales(source, history, descriptions, _on_history(source, history), sales.orders)


def _as_export(history: History, source: str) -> Export:
    items = history.owners
    lines = Lines(items, history.days, history.quantities)
    return Export(history.codes, lines, items + 1, history.doubts, source=source)


def _on_history(source: str, history: History) -> list[str]:
    calendar = history.calendar
    period = (
        f"The sales are {calendar.read_as}, from {shown_day(calendar.first)} to "
        f"{shown_day(calendar.last)}: {calendar.periods} whole {calendar.noun}s."
    )
    mended = (f"{source}: {note}" for note in history.notes)
    replayed = [Routine(f"{source}: {calendar.on_replay}")] * bool(calendar.on_replay)
    return [Routine(f"{source}: {period}"), *mended, *replayed]
