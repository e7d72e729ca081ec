"""The last rows of an old export, left under a shorter one that was pasted over it."""

import numpy as np

from jiim_xl.model.cost import Flags, Positions
from jiim_xl.model.inputs import ITEM
from jiim_xl.model.problems import Caution
from jiim_xl.reading.grid import MOST_ROWS
from jiim_xl.reading.kinds import DATE_PARTS, FACTORS, Kind, Role, Type
from jiim_xl.reading.records import Column, Records, Remark
from jiim_xl.reading.tables.totals import ONLY_TOTAL
from jiim_xl.reading.text.words import mention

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
