"""One table's lines, with its totals and its unreadable rows told from its sales."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from jiim_xl.demand.cleaning import Lines
from jiim_xl.model.cost import Flags, Floats, Positions
from jiim_xl.model.problems import Caution, Doubts, InputError
from jiim_xl.reading.records import Remark
from jiim_xl.reading.tables.distinct import Distinct as Distinct
from jiim_xl.reading.tables.distinct import as_codes as as_codes
from jiim_xl.reading.tables.rows import rows_above
from jiim_xl.reading.tables.totals import TOTAL_OF
from jiim_xl.reading.text.cells import is_blank
from jiim_xl.reading.text.codes import first_spellings, plain_key
from jiim_xl.reading.text.dates import Dated, not_a_date, read_dates

_FEWEST_GROUPS = 6
_THROUGHOUT = 0.9
_MOST_SPARSE = 4  # possible groups a line, beyond which counting them all takes too much memory

_MOST_UNREADABLE = 0.2  # of the lines; with more, the column is surely misread
_LARGEST = 1e15
_NO_SALES = "There are no sales. Give a date and a quantity for each."


def is_called_total(cell: object) -> bool:
    return isinstance(cell, str) and bool(TOTAL_OF.fullmatch(plain_key(cell)))


def total_codes(codes: list[str], sums: Floats) -> Flags:
    """Which of the codes are totals. `sums` are their units."""
    keys = {"", *map(plain_key, codes)}
    is_total = np.zeros(len(codes), bool)
    for at, code in enumerate(codes):
        if called := TOTAL_OF.fullmatch(plain_key(code)):
            # "Care Total" may be an item, unless Care is one or it sums the items before it.
            runs = np.cumsum(sums[:at][~is_total[:at]][::-1])
            is_sum = sums[at] > 0 and np.isclose(runs, sums[at]).any()
            is_total[at] = is_sum or plain_key(called[1] or called[2] or "") in keys
    return is_total


def period_totals(
    dates: Sequence[Dated | None], which: Positions, items: Positions, quantities: Floats
) -> Flags:
    """Lines such as a quarter's among its months: each is the sum of its item's shorter ones.

    `which` is each line's position in `dates`.
    """
    totals = np.zeros(len(which), bool)
    if len({each.span for each in dates if each}) < 2:
        return totals
    ends = np.array([(each.first, each.last) if each else (0, -1) for each in dates])
    first, last = ends[which].T
    sold = np.nan_to_num(quantities)
    for start, end in sorted(set(map(tuple, ends.tolist())), key=lambda span: span[1] - span[0]):
        if end > start:
            own = (first == start) & (last == end)
            within = (first >= start) & (last <= end) & ~own & ~totals
            sums = np.bincount(items, sold * within)[items[own]]
            totals[own] = np.isclose(sold[own], sums) & (sums != 0)
    return totals


def group_totals(groups: Positions, quantities: Floats) -> Flags:
    """Lines such as "All locations": each is the sum of its group's others.

    A group is one item on one date. Chance gives such a line here and there, but not throughout.
    """
    sold = np.nan_to_num(quantities)
    if groups.max() > _MOST_SPARSE * len(groups):
        groups = np.unique(groups, return_inverse=True)[1]
    lines, sums = np.bincount(groups, sold != 0), np.bincount(groups, sold)
    halves = np.flatnonzero((sold != 0) & np.isclose(2 * sold, sums[groups]))
    # Of two equal lines, only one is the total.
    summed, first = np.unique(groups[halves], return_index=True)
    totals = np.zeros(len(groups), bool)
    telling = np.count_nonzero(lines[summed] > 2)
    if telling >= max(_FEWEST_GROUPS, _THROUGHOUT * np.count_nonzero(lines > 2)):
        totals[halves[first]] = True
    return totals


@dataclass
class Export:
    codes: list[str]
    lines: Lines
    rows: Positions
    """Where each line stands."""
    doubts: Doubts = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    descriptions: dict[str, str] = field(default_factory=dict)
    """By the code's key."""
    source: str = ""
    left_out: dict[str, Flags] = field(default_factory=dict)
    """Of the lines that it was sifted from, by the reason."""
    place: Callable[[int], str] | None = None
    """Where a row stands, if it may be in any of several files."""
    starts: Sequence[int] = (0,)
    """After which row each of those files starts."""
    files: Sequence[str] = ()


@dataclass
class Columns:
    """One value a line."""

    rows: Positions
    codes: Distinct
    dates: Distinct
    quantities: Floats
    """NaN for a blank and for a fault."""
    faults: Mapping[int, str]
    """Why a line cannot be used."""
    remarks: Sequence[Remark] = ()
    noun: str = "row"
    place: Callable[[int], str] | None = None
    file: str = ""
    """Where the rows are, if `place` does not say."""


def sift(
    columns: Columns,
    order: str | None = None,
    year: int | None = None,
    *,
    weeks: bool = False,
    fiscal: bool = False,
) -> Export:
    """The sales. A line that cannot be read becomes a caution on its item."""
    if np.isnan(columns.quantities).all() and not columns.faults:
        raise InputError(_NO_SALES)
    notes: list[str] = []
    codes, items = _items(columns, notes)
    cells = columns.dates.cells
    dates, on_dates, lack_years = read_dates(cells, order, year, weeks=weeks, fiscal=fiscal)
    notes += filter(None, [on_dates])
    days = np.array([each.first if each else 0 for each in dates], np.int64)[columns.dates.which]
    undated = np.array([each is None for each in dates])[columns.dates.which]
    quantities = columns.quantities
    faulty = np.abs(quantities) > _LARGEST
    faulty[list(columns.faults)] = True
    filled = faulty | ~np.isnan(quantities)

    totals = filled & _totals(columns, codes, items, undated)
    totals |= period_totals(dates, columns.dates.which, items, quantities)
    groups = items * len(cells) + columns.dates.which
    totals |= group_totals(groups, np.where(totals | undated | faulty, 0, quantities))
    nameless = np.array([not code and len(codes) > 1 for code in codes])[items] & filled & ~totals
    unreadable = (faulty | (undated & (quantities != 0))) & filled & ~totals & ~nameless
    kept = filled & ~(totals | nameless | faulty | undated)
    for flags, why in ((totals, "totals"), (nameless, "no item is named")):
        if flags.any():
            notes.append(f"Left out {_places(columns, np.flatnonzero(flags))}: {why}.")

    def fault(at: int) -> str:
        cell = cells[columns.dates.which[at]]
        if faulty[at]:
            return columns.faults.get(at, "the quantity is too large. Correct it.")
        return "the date is blank. Fill it in." if is_blank(cell) else not_a_date(cell)

    # In a file, a line has no date if it is not yet shipped, or its order was not exported.
    is_dateless = np.array(list(map(is_blank, cells)))[columns.dates.which]
    bad = np.flatnonzero(unreadable & ~(is_dateless & kept.any() & bool(columns.place)))
    if len(bad) > max(_MOST_UNREADABLE * np.count_nonzero(filled), int(kept.any())):
        raise InputError(f"{_places(columns, bad)}: {fault(int(bad[0]))}")
    if not kept.any():
        raise InputError(_NO_SALES)
    if lack_years and len(np.unique([items[kept], days[kept]], axis=1).T) < kept.sum():
        raise InputError("The dates have no year, and an item has one of them twice. Add the year.")

    listed = np.bincount(items[~totals & ~nameless], minlength=len(codes)) > 0
    listed &= [bool(code) or len(codes) == 1 for code in codes]
    position = listed.cumsum() - 1
    lost: dict[int, list[int]] = defaultdict(list)
    for at in np.flatnonzero(unreadable).tolist():
        lost[int(position[items[at]])].append(at)
    of_file, doubts = f" of {columns.file}" * bool(columns.file), Doubts()
    are_many = np.count_nonzero(unreadable) > max(_MOST_UNREADABLE * np.count_nonzero(filled), 1)
    for item, own in lost.items():
        said = f"Left out {_places(columns, own)}{of_file}: {fault(own[0])}"
        doubts[item] = (Caution(said, "demand", bool(are_many), "unread_sale"),)
    for lines, caution in columns.remarks:
        for item in np.unique(position[items[lines & kept]]).tolist():
            doubts[item] = (*doubts.get(item, ()), caution)
    return Export(
        [code for code, is_listed in zip(codes, listed, strict=True) if is_listed],
        Lines(position[items[kept]], days[kept], quantities[kept]),
        columns.rows[kept],
        doubts,
        notes,
        left_out={
            "as totals": totals,
            "as no item is named": nameless,
            "as they cannot be read": unreadable,
            "as they have no quantity or no date": ~kept,
        },
        place=columns.place,
    )


def _places(columns: Columns, lines: Positions | list[int]) -> str:
    others = len(np.unique(columns.rows[lines])) - 1  # a row may have a line for each period
    more = f" and {others:,} more" if others else ""
    first = int(columns.rows[lines[0]])
    return (columns.place(first) if columns.place else f"{columns.noun} {first}") + more


def _items(columns: Columns, notes: list[str]) -> tuple[list[str], Positions]:
    """Each item's code as it is first spelt, and each line's item."""
    spelt, same = first_spellings(columns.codes.cells)
    codes, items = [code.strip().removeprefix("'") for code in spelt], same[columns.codes.which]
    if "" in codes and len(codes) > 1:
        named = items != codes.index("")
        # In a row with a column for each period, the code goes with every one.
        lines, rows = (len(np.unique(each)) for each in (columns.rows[named], columns.rows))
        # A pivot table, or a grouped report, names each item only once.
        if lines == len(codes) - 1 and 2 * lines <= rows:
            down = np.argsort(columns.rows, kind="stable")
            items[down] = items[down][rows_above(~named[down])]
            notes.append(f"A {columns.noun} with no code was taken to be of the item above it.")
    return codes, items


def _totals(columns: Columns, codes: list[str], items: Positions, undated: Flags) -> Flags:
    """Lines that are called totals, or that have no date and are the sum of others."""
    sums = np.bincount(items, np.nan_to_num(columns.quantities), len(codes)).astype(float)
    totals: Flags = total_codes(codes, sums)[items]
    totals |= np.array(list(map(is_called_total, columns.dates.cells)))[columns.dates.which]
    if undated.any():
        sold = np.where(undated | totals, 0, np.nan_to_num(columns.quantities))
        own, quantities = np.bincount(items, sold)[items[undated]], columns.quantities[undated]
        totals[undated] |= np.isclose(quantities, own) | np.isclose(quantities, sold.sum())
    return totals
