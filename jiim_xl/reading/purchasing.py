"""Tables of purchases and of stock, as numbers and dates by item code."""

from typing import NamedTuple

import numpy as np

from jiim_xl.demand.calendar import shown_day
from jiim_xl.model.cost import Flags, Floats, Positions
from jiim_xl.model.inputs import ITEM
from jiim_xl.model.problems import Caution, InputError, quoted
from jiim_xl.reading.binding import Binding
from jiim_xl.reading.kinds import PRICE, PURCHASE_DATES, PURCHASED, STOCKED, Kind, Role
from jiim_xl.reading.records import (
    Column,
    Faults,
    Options,
    Records,
    Remark,
    UnitsOf,
    read_records,
    say_no_header,
    to_units,
)
from jiim_xl.reading.row_types import sort_rows
from jiim_xl.reading.tables.distinct import Distinct, groups, largest
from jiim_xl.reading.tables.totals import ONLY_TOTAL
from jiim_xl.reading.text.numbers import currency_code, readings
from jiim_xl.reading.text.words import is_term, mention


def unit_prices(records: Records, price: Column, prices: Floats, quantities: Floats) -> Floats:
    """Each line's price net of discounts; NaN in another currency, or with an unknown discount."""
    notes, name = records.binding.notes, quoted(price.text)
    if is_term("may_be_a_total", price.text) and not price.binding.is_chosen(price.text):
        items = records.all(ITEM)[0].cells.which
        each = prices / np.where(quantities > 0, quantities, np.nan)
        if _spread(each, items) < _spread(prices, items):
            prices = each
            notes.append(f"{name} grows with the quantity, so it is read as each line's total.")
    for column in records.all(Role.PRICE_UNIT):
        per = records.numbers(column.cells, "")[0]
        prices = prices / np.where(per > 0, per, 1)
    for column in () if mention("net", price.text) else records.all(Role.DISCOUNT):
        off = np.array([_share(text, column.text) for text in column.cells.texts])
        prices = prices * (1 - off[column.cells.which])
        if np.isnan(off).any():
            notes.append(f"Prices whose {quoted(column.text)} is not a percentage are not used.")
        elif off.any():
            notes.append(f"{quoted(column.text)} is taken off {name}.")
    for column in records.all(Role.CURRENCY):
        if rates := records.options.rates:
            worth = [rates.get(currency_code(text), np.nan) for text in column.cells.texts]
            return np.asarray(prices * np.array(worth)[column.cells.which])
        usual = np.bincount(column.cells.which).argmax()
        if (is_foreign := (column.cells.which != usual) & column.cells.where(bool)).any():
            prices = np.where(is_foreign, np.nan, prices)
            currency = quoted(column.cells.texts[usual])
            notes.append(f"Only the prices whose {quoted(column.text)} is {currency} are used.")
    return prices


def _spread(prices: Floats, items: Positions) -> float:
    """The sum of squares of the prices' logarithms, about each item's own mean."""
    logs, items = np.log(prices[prices > 0]), items[prices > 0]
    means = np.bincount(items, logs) / np.maximum(np.bincount(items), 1)
    return round(float(((logs - means[items]) ** 2).sum()), 9)


def _share(text: str, header: str) -> float:
    """A discount as a share of the price; NaN unless it is none or plainly a percentage."""
    point, comma = readings(text.removesuffix("%").strip() or "0")
    number = comma if point is None else point
    is_share = number is not None and 0 <= number < 100 and ("%" in text + header or not number)
    return number / 100 if is_share and number is not None else np.nan


class Lines(NamedTuple):
    """A table's lines. Those that are not `kept` count for nothing."""

    records: Records
    codes: Distinct
    kept: Flags
    values: dict[str, Floats]
    """By field: quantities in stock units, prices of one unit, and days since 1970."""
    doubts: list[tuple[int, Caution]]
    """By the code's position."""
    is_closed: Flags

    def last_day(self) -> float:
        """That of a table of stock; 0 if it has no dates."""
        dated = self.records.get(Role.DATE)
        return float(np.nan_to_num(self.records.days(dated)[0]).max()) if dated else 0

    def first_of_each(self) -> tuple[list[str], Positions]:
        """The codes that have a line, and the first line of each."""
        each, firsts = np.unique(self.codes.which[self.kept], return_index=True)
        return np.array(self.codes.texts, object)[each].tolist(), np.flatnonzero(self.kept)[firsts]


def read_purchases(binding: Binding, options: Options, units_of: UnitsOf) -> Lines:
    records, codes = _read(binding, options)
    counted = records.all(*PURCHASED[:2])
    if not counted:
        raise InputError(say_no_header(binding, Role.QUANTITY))
    values, faults = _numbers(records, PURCHASED)
    units = values[counted[0].field]
    to_come = records.values(Role.OWED)[0]
    if records.get(Role.OWED) and Role.RECEIVED not in values:
        values[Role.RECEIVED] = units - np.nan_to_num(to_come)
    still_open = np.nan_to_num(units) - np.nan_to_num(values.get(Role.RECEIVED, 0))
    if Role.RECEIVED not in values and (arrived := records.get(Role.RECEIPT_DATE)):
        still_open[arrived.cells.where(bool)] = 0
    _, _, is_closed, _, on_types = sort_rows(records, units, still_open.clip(0) * (to_come != 0))
    is_closed |= to_come == 0
    factors, remarks = to_units(records, counted[0], codes, units_of, "current_order_quantity")
    values = {name: column * factors for name, column in values.items()}
    # A list of receipts calls what arrived its quantity.
    of_an_order = records.all(Role.ORDER_DATE, Role.DUE_DATE, Role.RECEIVED, Role.OWED)
    if records.get(Role.RECEIPT_DATE) and not of_an_order:
        values[Role.RECEIVED] = values.pop(Role.QUANTITY)
    doubts = _on_faults(records, codes, faults, "is left out", "current_order_quantity")
    records.leave_out(_among(records, faults), "as they cannot be read")
    records.leave_out(units < 0, "as returns to the supplier")

    lesser: Faults = {}
    for column in records.all(*PURCHASE_DATES):
        values[column.field], own = records.days(column)
        lesser |= {line: f"under {quoted(column.text)}, {why}" for line, why in own.items()}
    if price := records.get(PRICE):
        prices, own = records.numbers(price.cells, "the price", is_price=True)
        values[PRICE] = unit_prices(records, price, prices, units) / factors
        lesser |= own
    doubts += _on_faults(records, codes, lesser, "is only partly used", "fixed_lead_time")
    _ask_for_receipt_dates(records)
    records.account(units)
    doubts += _asked(records, counted[0], codes, on_types + remarks)
    return Lines(records, codes, records.kept, values, doubts, is_closed)


def read_stock(binding: Binding, options: Options, units_of: UnitsOf) -> Lines:
    """The rows of stock. One that cannot be read is NaN, so that its item's stock is not known."""
    records, codes = _read(binding, options)
    (counted,) = records.require(Role.ON_HAND)
    values, faults = _numbers(records, STOCKED)
    counted_rows = records.kept
    on_types = sort_rows(records, values[Role.ON_HAND], np.nan_to_num(values[Role.ON_HAND])).remarks
    if expiry := records.get(Role.EXPIRY):
        days, undated = records.days(expiry, is_end=True)
        records.leave_out(is_expired := days < options.today, "as they have expired")
        said = f"Left out the lots that expired before {shown_day(options.today)}."
        binding.notes += [said] * bool(is_expired.any())
        faults |= undated
    # An item whose only stock is unusable has none, which is not the same as an unknown stock.
    is_unusable = counted_rows & ~records.kept
    _leave_out_copies(records, codes, values[Role.ON_HAND])
    _keep_latest(records, codes)
    if is_term("net_of_owed", counted.text) and (owed := records.get(Role.OWED)):
        values[Role.ON_HAND] = values[Role.ON_HAND] + np.nan_to_num(values[Role.OWED])
        binding.notes.append(f"Stock on hand is {quoted(counted.text)} plus {quoted(owed.text)}.")
    factors, remarks = to_units(records, counted, codes, units_of, Role.ON_HAND)
    unread = _among(records, faults)
    for name, column in values.items():
        filled = column if name == Role.ON_HAND else np.nan_to_num(column)
        values[name] = np.where(unread, np.nan, filled * factors)
    blank = np.flatnonzero(np.isnan(values[Role.ON_HAND]) & ~unread).tolist()
    faults |= dict.fromkeys(blank, "the stock is blank. Fill it in, with 0 for none.")
    doubts = _on_faults(records, codes, faults, "leaves its stock unknown", Role.ON_HAND)
    records.account(values[Role.ON_HAND])
    doubts += _asked(records, counted, codes, on_types + remarks)
    values = {name: np.where(is_unusable, 0, column) for name, column in values.items()}
    return Lines(records, codes, records.kept | is_unusable, values, doubts, unread)


def _read(binding: Binding, options: Options) -> tuple[Records, Distinct]:
    shape = binding.shape()
    columns = dict(shape.columns)
    described = columns.pop(Role.DESCRIPTION, [])
    if not columns.setdefault(ITEM, described):
        raise InputError(say_no_header(binding, ITEM))
    located = [at for at, text in enumerate(shape.header) if _is_a_place(text)]
    further = [*binding.carried, *located * (binding.kind is Kind.STOCK)]
    records = read_records(binding, shape._replace(columns=columns), options, further)
    codes = records.all(ITEM)[0].cells
    records.leave_out(codes.where(ONLY_TOTAL.fullmatch), "as totals")
    records.leave_out(~codes.where(bool), "as no item is named")
    return records, codes


def _is_a_place(header: str) -> bool:
    """Whether an item may have a row of stock for each of the column's values."""
    return bool(mention("location", header) or mention("lot", header))


def _numbers(records: Records, fields: tuple[str, ...]) -> tuple[dict[str, Floats], Faults]:
    values, faults = {}, dict(records.faults)
    for column in records.all(*fields):
        values[column.field], own = records.numbers(column.cells, quoted(column.text))
        faults = own | faults
    return values, faults


def _among(records: Records, faults: Faults) -> Flags:
    lines = np.zeros(len(records.rows), bool)
    lines[list(faults)] = True
    return lines


def _on_faults(
    records: Records, codes: Distinct, faults: Faults, effect: str, about: str
) -> list[tuple[int, Caution]]:
    """For each item, its first fault and how many more it has."""
    lines: Positions = np.flatnonzero(_among(records, faults) & records.kept)
    each, firsts, counts = np.unique(codes.which[lines], return_index=True, return_counts=True)
    doubts = []
    for code, line, count in np.array([each, lines[firsts], counts]).T.tolist():
        more = f", like {count - 1:,} more" * (count > 1)
        said = f"In {records.binding.name}, {records.place(line)} {effect}{more}: {faults[line]}"
        doubts.append((code, Caution(said, about, code=f"unread_{records.binding.kind}")))
    return doubts


def _asked(
    records: Records, column: Column, codes: Distinct, remarks: list[Remark]
) -> list[tuple[int, Caution]]:
    return [
        (code, caution)
        for lines, caution in remarks
        for code in np.unique(codes.which[lines & records.kept]).tolist()
        if caution.code == "row_type" or records.binding.ask(caution, column.text)
    ]


def _ask_for_receipt_dates(records: Records) -> None:
    """Ask whether a date of shipping is that of receipt. If not, lead times would be too short."""
    for binding in filter(None, (records.binding, records.binding.documents)):
        for header in () if records.get(Role.RECEIPT_DATE) else binding.table.header:
            if is_term("may_be_receipt_date", header) and not binding.is_chosen(header):
                said = (
                    f"No column says when goods arrived, so no lead time is measured. If "
                    f"{quoted(header)} does, {binding.remedy(header, Role.RECEIPT_DATE)}."
                )
                binding.ask_in_a_note(Caution(said, "fixed_lead_time", code="receipt_date"), header)


def _leave_out_copies(records: Records, codes: Distinct, on_hand: Floats) -> None:
    """Count once the rows of a file that mostly repeats another, as a second export does."""
    files = np.searchsorted(records.binding.table.starts, records.rows)
    if not np.ptp(files):
        return
    keys = [codes.which, *(c.cells.which for c in records.all("", Role.DATE, Role.LOCATION))]
    is_repeated = largest(groups(*keys, np.nan_to_num(on_hand)), files) > files
    # Two warehouses often have nothing of the same items.
    repeated, stocked = (np.bincount(files, each & (on_hand != 0)) for each in (is_repeated, True))
    is_copy = (2 * repeated > stocked)[files]
    records.leave_out(is_copy & is_repeated, "as another file repeats them")
    # Where the two differ, only a date could say which is newer.
    in_later = np.isin(codes.which, codes.which[files == files.max()])
    if (differs := is_copy & ~is_repeated & in_later).any() and not records.get(Role.DATE):
        records.leave_out(differs, "as another file replaces them")
        name = records.binding.table.parts[-1][0]
        said = f"Two exports of the stock differ, and {name} is used. Remove the older one."
        records.binding.doubt(Caution(said, Role.ON_HAND, code="stock_files"))


def _keep_latest(records: Records, codes: Distinct) -> None:
    """Leave out stock that a later count replaces. Stock at two places is added up."""
    binding, table, dated = records.binding, records.binding.table, records.get(Role.DATE)
    times = records.days(dated)[0] if dated else 1.0 * np.searchsorted(table.starts, records.rows)
    latest = largest(codes.which, np.where(records.kept, times, np.nan))
    earlier = (times < latest) & records.kept
    places = [
        column.cells.which
        for column in records.all("", Role.LOCATION)
        if column.field or _is_a_place(column.text)
    ]
    is_each_once = places and np.unique([codes.which, *places], axis=1).shape[1] == len(times)
    if not earlier.any() or is_each_once:
        return
    names = [name for name, _ in table.parts]
    if dated and 2 * len(np.unique(codes.which[times == np.nanmax(latest)])) > len(codes):
        records.leave_out(times < np.nanmax(latest), f"as they are older by {quoted(dated.text)}")
        binding.notes.append(f"Only the rows with the latest {quoted(dated.text)} are used.")
    elif dated:
        said = (
            f"Its rows in {binding.name} were added up, though they differ in "
            f"{quoted(dated.text)}. If they are counts at different times, export only the latest."
        )
        binding.doubt(Caution(said, Role.ON_HAND, code="stock_dates"), dated.text)
    else:
        how = "they are added up, as locations"
        are_alike = len({"".join(filter(str.isalpha, name)) for name in names}) == 1 < len({*names})
        if are_alike and all(sum(map(str.isdigit, name)) > 3 for name in names):
            records.leave_out(times < len(names), "as a later file replaces them")
            how = f"only {names[-1]} is used, as the latest"
        said = f"Several files give its stock, and {how}. If that is wrong, put it in one file."
        binding.doubt(Caution(said, Role.ON_HAND, code="stock_files"))


def closing_stock(records: Records, days: Floats, sold: Floats) -> Lines:
    """The last balance of each item at each location. `days` is NaN where a row is not to count."""
    column, place = records.all(Role.ON_HAND)[0], records.location
    codes = records.require(ITEM)[0].cells
    balances, faults = records.values(Role.ON_HAND)
    lines = np.flatnonzero(~np.isnan(days) & column.cells.where(bool) & codes.where(bool))
    if len(lines) and days[lines[0]] > days[lines[-1]]:  # the newest row comes first
        lines = lines[::-1]
    lines = lines[np.argsort(days[lines], kind="stable")][::-1]
    pairs = codes.alike * (len(place.cells) if place else 1) + (place.cells.alike if place else 0)
    is_last: Flags = np.zeros(len(days), bool)
    is_last[lines[np.unique(pairs[lines], return_index=True)[1]]] = True
    # Where rows are written even when nothing moves, a missing one is a report that did not come.
    if (sold[lines] == 0).any() and (np.diff(np.unique(days[lines])) >= 7).all():
        is_last &= days == days[lines].max()
    said = f"Its stock is not known, as its last {quoted(column.text)} cannot be read. In "
    doubts = [
        (int(codes.which[at]), Caution(f"{said}{records.place(at)}, {why}", Role.ON_HAND))
        for at, why in faults.items()
        if is_last[at]
    ]
    return Lines(records, codes, is_last, {Role.ON_HAND: balances}, doubts, ~is_last)
