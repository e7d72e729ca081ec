"""Which of a ledger's lines count: by their types and statuses, and by whether they repeat."""

from fnmatch import fnmatch
from typing import NamedTuple

import numpy as np

from jiim_xl.model.cost import Flags, Floats, Positions
from jiim_xl.model.inputs import ITEM
from jiim_xl.model.problems import Caution, InputError, quoted
from jiim_xl.reading.binding import RowType, Treatment
from jiim_xl.reading.grid import MOST_ROWS
from jiim_xl.reading.kinds import DATE_PARTS, FACTORS, ROW_FIELDS, Kind, Role, Type
from jiim_xl.reading.naming import plain_header
from jiim_xl.reading.records import Column, Records, Remark
from jiim_xl.reading.tables.layout import listed
from jiim_xl.reading.tables.totals import ONLY_TOTAL
from jiim_xl.reading.text.codes import plain_key
from jiim_xl.reading.text.numbers import is_number
from jiim_xl.reading.text.spellings import field_of
from jiim_xl.reading.text.words import is_term, mention, plain_words, yes_or_no
from jiim_xl.reading.vocabulary import ranked
from jiim_xl.remedies import option, remedy, without_rows, worded

_OF_ANY_KEY = (ITEM, Role.DOCUMENT, Role.ENTRY_TYPE, Role.LOCATION, Role.STOCK_UNIT, *FACTORS)
_KEYS = {
    Kind.SALES: (*_OF_ANY_KEY, Role.DATE, *DATE_PARTS, Role.QUANTITY),
    Kind.PURCHASES: (*_OF_ANY_KEY, Role.ORDER_DATE, Role.DUE_DATE, Role.QUANTITY),
    Kind.STOCK: (*_OF_ANY_KEY, Role.DATE, Role.EXPIRY, Role.STATUS),
}
"""What tells one row from another, and stays the same from one export to the next."""
_ABOUT = {Kind.SALES: "demand", Kind.PURCHASES: Role.ON_ORDER, Kind.STOCK: Role.ON_HAND}
_FEWEST_SALES = 3
"""Two customers may well buy the same on one day."""
_UNUSUAL = 2
"""Times the longest run of repeats further up, which shows how often the table has them anyway."""
_PLACE = (1 << MOST_ROWS.bit_length()) - 1  # the bits that hold a row's place
_MIXER = 0x5851F42D4C957F2D  # odd, with its bits spread evenly

_CANCELLED, _CLOSED, _UNKNOWN = "cancelled", "closed", ""
_DIRECT, _UNPLACED, _UNUSABLE, _TOTAL = "direct", "unplaced", "unusable", "total"
_IN_SALES = {
    _CANCELLED: Treatment.LEAVE_OUT,
    _DIRECT: Treatment.LEAVE_OUT,
    "undelivered": Treatment.OWED,
    "purchase": Treatment.PURCHASE,
    "other": Treatment.LEAVE_OUT,
    "return": Treatment.TAKE_OFF,
    "sale": Treatment.COUNT,
    _CLOSED: Treatment.CLOSED,
    "standing": Treatment.COUNT,
    "incoming": Treatment.LEAVE_OUT,
}
"""The vocabulary's keys in the order in which they are tried, and what is done with each."""
_IN_PURCHASES = {_UNPLACED: Treatment.LEAVE_OUT} | _IN_SALES | {"return": Treatment.LEAVE_OUT}
_IN_PURCHASES |= dict.fromkeys(("purchase", "incoming", "undelivered"), Treatment.COUNT)
_IN_STOCK = dict.fromkeys((_CANCELLED, _UNUSABLE, _TOTAL), Treatment.LEAVE_OUT)
_TREATMENTS = {
    Kind.SALES: _IN_SALES,
    Kind.PURCHASES: _IN_PURCHASES,
    Kind.STOCK: _IN_STOCK | {"usable": Treatment.COUNT},
}
_TELLING = {
    Kind.SALES: {_DIRECT},
    Kind.PURCHASES: {_CANCELLED, _DIRECT, _UNPLACED, _CLOSED},
    Kind.STOCK: set(_IN_STOCK),
}
"""The meanings that hold under any header. "Transfer" may be a way to pay, so is not one."""
_COUNTED = (Treatment.COUNT, Treatment.CLOSED, Treatment.OWED)
_SWITCHES = (None, Role.ACTIVE, Role.DISCONTINUED)
_MATERIAL = 0.05
"""Of the units. Unknown rows that have less are unlikely to change an order."""
_MUCH = 0.2
"""The same for an unknown box that is ticked, as most boxes say nothing of what counts."""
_UNLIKE = 3
"""Lines this many times larger than others are batches, as purchases are beside sales."""
_ALIKE = 1.25
"""Times. Back orders and cancellations part orders from their invoices by less."""
_LONGEST_CODE = 4
_STAGES = 8
"""An order goes through no more."""
_MOST_SHOWN = 60


def left_over(records: Records) -> list[Remark]:
    """A caution on the table's last rows, if they repeat earlier ones as no others do."""
    binding, item = records.binding, records.get(ITEM)
    if binding.table.parts[1:]:  # several files are compared with each other instead
        return []
    key = [c.cells.which for at, c in records.columns.items() if _is_in_key(c, at, records)]
    # A row with a column for each period has a line for each, and its first line stands for it.
    is_line = records.kept[: binding.rows]
    if np.count_nonzero(is_line) < 3:
        return []
    repeats = _repeats(key, is_line)
    if arrived := records.get(Role.RECEIPT_DATE):  # a further delivery has a date of its own
        is_same = _repeats([*key, arrived.cells.which], is_line)
        repeats &= is_same | ~arrived.cells.where(bool)[is_line]
    count = _closing_run(repeats)
    are_sales = binding.kind is Kind.SALES and len(records.rows) == binding.rows
    if count < (_FEWEST_SALES if are_sales else 1) or 2 * count >= len(repeats):
        return []
    rows = records.rows[: binding.rows][is_line]
    lines = records.rows >= rows[-count]
    if item and not (lines & item.cells.where(lambda t: t and not ONLY_TOTAL.fullmatch(t))).any():
        return []
    which = f"rows {rows[-count]} to {rows[-1]} repeat" if count > 1 else f"row {rows[-1]} repeats"
    said = (
        f"At the end of {binding.name}, {which} earlier rows, and both were counted. If a shorter "
        "export was pasted over an older one, clear the sheet and paste it again. If all the rows "
        "do count, sort them in another order."
    )
    return [Remark(lines, Caution(said, _ABOUT[binding.kind], True, "left_over"))]


def _is_in_key(column: Column, at: int, records: Records) -> bool:
    if column.field or at < 0:
        return column.field in _KEYS[records.binding.kind]
    is_a_place = any(mention(name, column.text) for name in ("location", "lot", "dimension"))
    is_text = records.binding.table.types[at] is Type.TEXT
    return is_a_place or (is_text and records.binding.kind is not Kind.PURCHASES)


def _repeats(columns: list[Positions], among: Flags) -> Flags:
    """The rows that equal an earlier one. Each sorts as one number: its hash, then its place."""
    hashes = np.zeros(len(among), np.int64)
    for column in columns:
        hashes += column[: len(among)]
        hashes *= _MIXER
    hashes &= ~_PLACE
    hashes |= np.arange(len(among), dtype=np.int32)
    hashes = hashes if among.all() else hashes[among]
    hashes.sort()
    places, repeats = hashes.astype(np.int32) & _PLACE, np.zeros(len(among), bool)
    hashes &= ~_PLACE
    repeats[places[1:][hashes[1:] == hashes[:-1]]] = True
    return repeats[among]


def _closing_run(repeats: Flags) -> int:
    """How many rows at the end are mostly repeats; 0 if a run further up comes near them."""
    usual = repeats[: len(repeats) // 2].mean()
    # A run scores while its repeats are nearer to all of its rows than to the usual share.
    scores = repeats[::-1] - (1 + usual) / 2
    scores.cumsum(out=scores)
    if scores[count := int(scores.argmax())] <= 0:
        return 0
    above = scores[count:]
    best_above = (above - np.minimum.accumulate(above)).max()
    return count + 1 if scores[count] > _UNUSUAL * best_above else 0


class Sorted(NamedTuple):
    quantities: Floats
    """With returns against sales, which keep the sign that the export gives them."""
    bought: Flags
    closed: Flags
    owed: Flags
    remarks: list[Remark]


def sort_rows(records: Records, quantities: Floats, held: Floats | None = None) -> Sorted:
    """Leave out the lines that do not count, and show the user how each value was taken.

    `held` has the units that each line adds to the stock on hand or on order.
    """
    columns = [
        _Values(column, records, quantities)
        for column in records.all(*ROW_FIELDS, "")
        if column.field or (1 < len(column.cells) <= _MOST_SHOWN and _may_be_types(column, records))
    ]
    signs, counted = np.sign(np.nan_to_num(quantities)), records.kept
    for column in columns:
        counted &= column.lines(*_COUNTED)
    remarks = left_over(records)
    with_sales = signs * (-1 if signs[counted].sum() < 0 else 1)

    notes, (bought, turned, closed, owed) = records.binding.notes, np.zeros((4, len(signs)), bool)
    for column in columns:
        column.keep_reversals(with_sales)
        bought |= column.lines(Treatment.PURCHASE) & records.kept
        if (other := column.lines(Treatment.LEAVE_OUT, Treatment.PURCHASE) & records.kept).any():
            records.leave_out(other, f"by {quoted(column.header)}")
            chosen = 'choose "count" on the sheet Row types'
            how = worded(remedy(column.header), column.to_ignore, prepared=chosen)
            notes.append(
                f"Left out the rows {column.saying(other)}, which are not {records.binding.kind}. "
                f"To count them, {how}."
            )
        closed |= column.lines(Treatment.CLOSED)
        owed |= column.lines(Treatment.OWED)
    for column in columns:
        returns = column.lines(Treatment.TAKE_OFF) & records.kept & ~turned
        if with_sales[returns].sum() > 0:
            notes.append(f"The rows {column.saying(returns)} were taken off the sales, as returns.")
            turned |= returns
        remarks += column.show(None if held is None else held * (records.kept & ~closed))
    for column in columns:
        bought &= ~column.lines(Treatment.LEAVE_OUT)
    return Sorted(np.where(turned, -quantities, quantities), bought, closed, owed, remarks)


def _may_be_types(column: Column, records: Records) -> bool:
    """Whether the column may sort the rows. Amounts do not, nor does an item's own category."""
    is_filtered, item = bool(column.binding.chosen.filters_on(column.text)), records.get(ITEM)
    as_listed = column.binding.naming(Kind.ITEMS).name_or_role_in(column.text)
    is_other = as_listed not in _SWITCHES or field_of(column.text, records.binding.kind)
    is_amount = any(mention(name, column.text) for name in ("money", "returns", "total"))
    is_amount &= not _are_flags(column.cells.texts)
    if is_filtered or is_other or is_amount or not item:
        return is_filtered or not (is_other or is_amount)
    if _TELLING[records.binding.kind].intersection(_meanings(column, records.binding.kind)):
        return True
    one_of_each = np.zeros(len(item.cells), column.cells.which.dtype)
    one_of_each[item.cells.which] = column.cells.which
    return bool((one_of_each[item.cells.which] != column.cells.which).any())


class _Values:
    """One column's values: what each means, what is done with it, and whether that is sure."""

    def __init__(self, column: Column, records: Records, quantities: Floats) -> None:
        self.column, self.records, self.header = column, records, column.text
        self.which, self.texts = column.cells.which, column.cells.texts
        self.units = np.nan_to_num(quantities)
        self.to_ignore = column.binding.remedy(self.header)
        self.is_sales = records.binding.kind is Kind.SALES
        kind = records.binding.kind
        table, self.meanings = _TREATMENTS[kind], _meanings(column, kind)
        may_have_initials = self.is_sales and column.field == Role.ENTRY_TYPE
        self.by_initials = may_have_initials and self._read_initials()
        if records.binding.kind is Kind.STOCK:
            self._find_total()
        self.treatments = [table.get(meaning, Treatment.COUNT) for meaning in self.meanings]
        self.has_other_words = not set(self.treatments) <= set(_COUNTED)
        # An export of nothing but forecasts, say, is what its user chose to plan from.
        is_all_out = set(self.treatments).isdisjoint(_COUNTED)
        if is_all_out or not column.field:
            kept = _TELLING[kind] if kind is Kind.PURCHASES or not is_all_out else ()
            self.treatments = [table[m] if m in kept else Treatment.COUNT for m in self.meanings]
            self.has_other_words &= not _TELLING[kind].intersection(self.meanings)
        self.is_dimension = any(mention(name, self.header) for name in ("dimension", "location"))
        self.chosen = list(map(self._apply_choice, range(len(self.texts))))

    def lines(self, *treatments: Treatment) -> Flags:
        found: Flags = np.array([each in treatments for each in self.treatments])[self.which]
        return found

    def saying(self, lines: Flags) -> str:
        texts = [quoted(self.texts[at]) for at in np.unique(self.which[lines])]
        return f"whose {quoted(self.header)} is {listed(texts)}"

    def keep_reversals(self, with_sales: Floats) -> None:
        """Take cancellations off the sales if all of them run against the sales, as reversals."""
        cancelled = np.array(self.meanings) == _CANCELLED
        are_reversals = not (with_sales[cancelled[self.which]] > 0).any()
        if self.is_sales and self.column.field and are_reversals:
            for at in np.flatnonzero(cancelled & ~np.array(self.chosen)).tolist():
                self.treatments[at] = Treatment.TAKE_OFF

    def show(self, held: Floats | None) -> list[Remark]:
        """Record each value for the user to see, and ask about those that were guessed."""
        count, kept = len(self.texts), self.records.kept
        rows = np.bincount(self.which, minlength=count)
        sizes, field = np.abs(self.units), self.column.field
        shares = np.bincount(self.which, sizes, count) / max(sizes.sum(), 1e-300)
        is_unknown = (np.array(self.meanings) == _UNKNOWN) | (not field)
        is_unknown &= np.array(self.treatments) == Treatment.COUNT
        is_open = is_unknown & ~np.array(self.chosen) & (np.bincount(self.which, kept, count) > 0)
        is_mixed = sum(map(bool, self.texts)) > 1 or (self.has_other_words and not field)
        is_mixed &= self.is_sales and field != Role.CANCELLED
        is_grave = is_mixed and self._is_grave()
        is_open &= is_mixed and (bool(field) or is_grave or self._are_codes())
        is_open &= np.array(list(map(bool, self.texts))) | (field == Role.ENTRY_TYPE)
        is_open &= np.array([yes_or_no(text) is not False for text in self.texts]) | bool(field)
        if (stages := self._stages(shares) & ~np.array(self.chosen)).any():
            is_open, is_grave = is_open | stages, True
        if self.is_sales and not (field or self.is_dimension) and _are_flags(self.texts):
            is_ticked = np.array(list(map(yes_or_no, self.texts)), bool) & (2 * rows < rows.sum())
            is_unsaid = (np.array(self.meanings) == _UNKNOWN) & ~np.array(self.chosen)
            is_open |= is_ticked & is_unsaid & (shares > _MUCH)
        if held is not None:
            is_open = (np.array(self.meanings) == _UNKNOWN) & ~np.array(self.chosen)
            is_open &= self._at_stake(held)
        guessed = ~is_unknown & ~np.array(self.chosen) & self.by_initials
        remarks = []
        if guessed.any():
            sold = self.saying((guessed & (np.array(self.meanings) == "sale"))[self.which])
            said = f"Rows {sold} were taken for sales by that letter alone. {self._remedy()}"
            caution = Caution(said, "demand", False, "row_type_by_initial")
            remarks.append(Remark(guessed[self.which], caution))
        if held is not None:
            remarks += [self._on_held(at, held) for at in np.flatnonzero(is_open).tolist()]
        elif is_open.any():
            said = f"Rows {self.saying(is_open[self.which])} were counted as sales, but may not be."
            is_unfit = bool(is_grave and shares[is_open].sum() > _MATERIAL)
            caution = Caution(f"{said} {self._remedy()}", "demand", is_unfit, "row_type")
            remarks.append(Remark(is_open[self.which], caution))
        elif is_mixed and not (field or any(self.chosen) or self.is_dimension):
            self.records.binding.notes.append(f"All rows {self.saying(kept)} were counted.")
        reasons = {
            "You chose this.": self.chosen,
            "Guessed from the letter alone.": guessed,
            "This value is not known. Should these rows count?": is_open,
            "Nothing says that it should not count.": is_unknown,
        }
        for at in sorted(np.flatnonzero(rows).tolist(), key=lambda at: -rows[at])[:_MOST_SHOWN]:
            why = next((text for text, holds in reasons.items() if holds[at]), "Its words say so.")
            value = self.header, self.texts[at], int(rows[at]), float(shares[at])
            state = bool(is_open[at] or guessed[at]), self.chosen[at]
            self.column.binding.row_types.append(RowType(*value, self.treatments[at], why, *state))
        return remarks

    def _at_stake(self, held: Floats) -> Flags:
        """The values that may set rows apart, and whose units would then change an order."""
        count, field = len(self.texts), self.column.field
        holds: Flags = np.bincount(self.which, held > 0, count) > 0
        if self.records.binding.kind is Kind.STOCK:
            is_telling = (
                bool(field)
                or _are_flags(self.texts)
                or not all(map(is_number, filter(None, self.texts)))
            )
            holds[np.bincount(self.which).argmax()] = False
        else:
            # A buyer or a currency is on complete lines as well, where a stage of an order is not.
            is_stage = holds & (np.bincount(self.which, held == 0, count) == 0)
            is_telling = bool(field) or (is_stage.any() and holds.sum() > 1 and count <= _STAGES)
        return holds & (is_telling and count > 1 and (bool(field) or not self.is_dimension))

    def _on_held(self, at: int, held: Floats) -> Remark:
        is_stock, text = self.records.binding.kind is Kind.STOCK, self.texts[at]
        said = (
            f"Its rows in {self.records.binding.name} whose {quoted(self.header)} is "
            f"{quoted(text)} count as on {'hand' if is_stock else 'order'}. "
            + self._remedy(f"To leave them out, {without_rows(f'{self.header}!={text}')}.")
        )
        caution = Caution(said, Role.ON_HAND if is_stock else Role.ON_ORDER, code="row_type")
        return Remark((self.which == at) & (held > 0), caution)

    def _remedy(self, by_option: str = "") -> str:
        counted = self.lines(*_COUNTED, Treatment.TAKE_OFF)
        values = ",".join(self.texts[at] for at in np.unique(self.which[counted]))
        kept = option("--where", f"{self.header}={values}")
        by_option = by_option or f"Or add {kept}, less any value that is not a sale or a return."
        chosen = "Confirm or correct that on the prepared workbook's sheet Row types."
        by_hand = f"Delete the rows that should not count. If all should, {self.to_ignore}."
        return worded(f"{chosen} {by_option}", by_hand, prepared=chosen)

    def _is_grave(self) -> bool:
        """Whether the column surely holds types, or its values' lines differ as types' do."""
        if self.column.field:
            return self.column.field == Role.ENTRY_TYPE
        if self.is_dimension:
            return self.has_other_words and not mention("dimension", self.header)
        lines = np.bincount(self.which, self.units != 0)
        means = np.bincount(self.which, self.units)[lines > 1] / lines[lines > 1]
        is_unlike = len(means) > 1 and (
            means.min() < 0 < means.max() or np.abs(means).max() > _UNLIKE * np.abs(means).min()
        )
        # A column that the quantity follows from is a measure of it, and no type.
        is_measure = all(map(is_number, self.texts))
        is_measure = is_measure and len(np.unique(self.units)) <= len(self.texts)
        return self.has_other_words or bool(is_unlike and not is_measure)

    def _stages(self, shares: Floats) -> Flags:
        """The values that may be the same sales over again, as orders, shipments and invoices."""
        stages = np.array([mention("stage", text) for text in self.texts])
        found: Flags = (stages != "") & np.isin(self.treatments, _COUNTED)
        found &= self.is_sales
        found &= shares * _ALIKE > shares[found].max(initial=0)
        return found & (len(set(stages[found])) > 1)

    def _find_total(self) -> None:
        """Mark a location whose stock, for every item, is the sum of two or more others'."""
        items, count = self.records.all(ITEM)[0].cells, len(self.texts)
        cells = items.which.astype(np.intp) * count + self.which
        sums = np.bincount(cells, self.units, len(items) * count).reshape(-1, count)
        for at, text in enumerate(self.texts):
            is_sum = np.allclose(2 * sums[:, at], sums.sum(axis=1)) and sums[:, at].any()
            if is_sum and (mention("total", text) or (count > 2 and len(items) > 2)):
                self.meanings[at] = _TOTAL

    def _are_codes(self) -> bool:
        """Whether the values are short codes, under a header that does not explain them."""
        texts = list(filter(None, self.texts))
        are_short = all(len(text) <= _LONGEST_CODE and text.isalpha() for text in texts)
        return are_short and not self.is_dimension and None in map(yes_or_no, texts)

    def _read_initials(self) -> bool:
        initials = {letter.casefold(): meaning for meaning, letter, _ in ranked("initials")}
        found = [initials.get(plain_key(text), _UNKNOWN) for text in self.texts]
        if are_initials := {"sale", "purchase"} <= set(found) and max(map(len, self.texts)) == 1:
            self.meanings = found
        return are_initials

    def _apply_choice(self, at: int) -> bool:
        """Do with a value what the user said, and return whether they did."""
        chosen, header, text = self.column.binding.chosen, plain_header(self.header), self.texts[at]
        filters = chosen.filters_on(header)
        if not all(each.keeps(text) for each in filters):
            self.treatments[at] = Treatment.LEAVE_OUT
        elif any(not each.is_negated for each in filters):
            if self.treatments[at] not in (*_COUNTED, Treatment.TAKE_OFF):
                self.treatments[at] = Treatment.COUNT
        elif treatment := chosen.rows.get((header, plain_key(text))):
            kind = self.records.binding.kind
            if treatment not in (*_TREATMENTS[kind].values(), Treatment.PURCHASE):
                raise InputError(
                    f'"{treatment}" cannot be done with the rows of {kind} whose '
                    f"{quoted(self.header)} is {quoted(text)}. Choose again on the sheet Row types."
                )
            is_count = treatment is Treatment.PURCHASE and not self.is_sales
            self.treatments[at] = Treatment.COUNT if is_count else treatment
        else:
            return False
        return True


def _are_flags(texts: list[str]) -> bool:
    return None not in map(yes_or_no, filter(None, texts))


def _meanings(column: Column, kind: Kind) -> list[str]:
    """What each of the column's values means. A ticked box means what its header says."""
    texts, keys = column.cells.texts, list(_TREATMENTS[kind])
    of_boxes = (_CANCELLED, _DIRECT, _UNUSABLE, "return", _CLOSED)
    said = [key for key in of_boxes if key in keys and mention(key, column.text, "row_types")]
    if column.field != Role.CANCELLED and _are_flags(texts):
        if said:
            return [said[0] if yes_or_no(text) else "standing" for text in texts]
        if mention("approved", column.text) and kind is not Kind.SALES:
            unapproved = _UNPLACED if kind is Kind.PURCHASES else _UNUSABLE
            return [unapproved if yes_or_no(text) is False else "standing" for text in texts]
    return [_meaning(text, column, keys) for text in texts]


def _meaning(text: str, column: Column, keys: list[str]) -> str:
    """The first of the vocabulary's `keys` that a value has; empty if it has none."""
    if column.field == Role.CANCELLED:
        return _CANCELLED if _is_marked(text, column) else "standing"
    for key, number, _ in ranked("movement_types") if is_term("movement_type", column.text) else ():
        if any(word.isdigit() and fnmatch(word, number) for word in plain_words(text)):
            return key
    # An open order is still to be sent, where an open invoice is only unpaid.
    if (
        "undelivered" in keys
        and is_term("open", text)
        and mention("documents", column.binding.name, "tables")
    ):
        return "undelivered"
    # "In progress" is a status, where "In" is a type of movement.
    is_phrase = column.field != Role.ENTRY_TYPE and len(plain_words(text)) > 1
    keys = [key for key in keys if key != _TOTAL and not (is_phrase and key == "incoming")]
    return next((key for key in keys if mention(key, text, "row_types")), _UNKNOWN)


def _is_marked(text: str, column: Column) -> bool:
    """Whether the cell says yes. Among blanks, a date or a reason does too."""
    is_filled = bool(text.strip("0-./: ")) and not is_term("no_value", text)
    is_marked = yes_or_no(text)
    is_any_mark = "" in column.cells.texts and True not in map(yes_or_no, column.cells.texts)
    return is_filled and is_any_mark if is_marked is None else is_marked
