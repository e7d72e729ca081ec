"""Items in, a `Solution` out: check, search, and cost the policy found."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache, partial
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jiim_xl.model import normal
from jiim_xl.model.cautions import doubtful_savings, lost_breaks, slips, strains
from jiim_xl.model.checks import Checked, check
from jiim_xl.model.cost import Flags, Floats, Positions
from jiim_xl.model.inputs import BREAKS, INPUTS, QUOTES, TARGET, TODAYS_INPUTS
from jiim_xl.model.items import Items
from jiim_xl.model.outcome import Outcome, best_outcome, stock_value, todays_outcome
from jiim_xl.model.problems import MISSING, Caution, Doubts, Problem, Problems
from jiim_xl.model.results import COMPONENTS, NEED_TODAY, OK, result_names
from jiim_xl.model.search import MOST_SHIPMENTS
from jiim_xl.model.terms import has_terms, pairs_given

Objects = NDArray[np.object_]

Progress = Callable[[int], object]
"""Is told how many more items are done."""

Columns = dict[str, NDArray[Any]]

_BLOCK = 65_536  # offers, of which an item without terms has one

_FAMILY_KINDS = dict.fromkeys(BREAKS, "price breaks") | dict.fromkeys(QUOTES, "quotes")

_PAST_LIMIT = Problem(
    f"The best policy may need more than {MOST_SHIPMENTS:,} shipments a run, which is as far as "
    "the search goes. Check order_cost and the vendor's costs, or give max_shipments or min_order."
)
_OVERFLOW = Problem(
    "The inputs are too large or too small to compute with. Check their units and exponents."
)


@dataclass(frozen=True)
class Solution:
    """One value an item in every array; NaN for an item with a problem."""

    results: dict[str, NDArray[Any]]
    """A table's columns, in the public order. `status` and `cautions` hold text."""
    components: dict[str, Floats]
    """Each part of the annual cost."""
    problems: Problems
    notes: "Notes"
    items: Items
    """As they were solved: without any tentative input that had to be left out."""
    workings: dict[str, Floats] = field(default_factory=dict)
    """Further figures, from which `column` gives the results that the table leaves out."""

    def only(self) -> dict[str, Any]:
        """The results of a batch of one, as plain values. Raises if it has none."""
        if self.problems:
            raise self.problems[0].error()
        return {name: column.item() for name, column in self.results.items()}

    def column(self, name: str) -> NDArray[Any]:
        """Any result by name, whether or not the table has it."""
        if name in self.results:
            return self.results[name]
        if name in self.workings:
            return self.workings[name]
        if name in NEED_TODAY:
            return _absent(self.items.count)
        known = self.workings | self.results
        quantity, safety_stock = known["order_quantity"], known["safety_stock"]
        if name == "stock_value":
            return stock_value(quantity, safety_stock, known["unit_price"])
        if name == "fill_rate":
            return normal.fill_rate(safety_stock, known["spread"], quantity)
        raise KeyError(name)

    @property
    def cautions(self) -> Objects:
        """Each item's tuple of `Caution`s, gravest first."""
        return self.notes.cautions

    @property
    def unfit(self) -> Flags:
        """Which items have a saving that must not be counted."""
        # The gravest caution is first.
        return np.array([bool(own) and own[0].unfit for own in self.notes.stored.tolist()], bool)

    def extended(
        self, columns: Mapping[str, NDArray[Any]], doubts: Doubts | None = None
    ) -> "Solution":
        """With more columns at the end of the table, and more cautions."""
        notes = Notes(self.notes.stored.copy(), self.notes.texts.copy())
        notes.add(doubts or {}, self.problems)
        results = {**self.results, "cautions": notes.texts, **columns}
        return replace(self, results=results, notes=notes)


@lru_cache(maxsize=8)
def _absent(count: int) -> Floats:
    return np.broadcast_to(np.nan, count)


def statuses(count: int, problems: Problems) -> Objects:
    status = np.empty(count, dtype=object)
    status.fill(OK)
    if problems:
        status[list(problems)] = [problem.message for problem in problems.values()]
    return status


@dataclass(frozen=True)
class Notes:
    """Each item's cautions, and the same as one text. Items that are alike share both."""

    stored: Objects
    """None where the text says it all, which spares a long list two objects an item."""
    texts: Objects

    @cached_property
    def cautions(self) -> Objects:
        """Each item's tuple of `Caution`s. Ask for it only once all are added."""
        return np.fromiter(map(self._of_item, range(len(self.texts))), object, len(self.texts))

    def _of_item(self, at: int) -> tuple[Caution, ...]:
        stored: tuple[Caution, ...] | None = self.stored[at]
        return (Caution(self.texts[at]),) if stored is None else stored

    @classmethod
    def of(cls, signs: Iterable[tuple[Caution, Flags]], count: int, problems: Problems) -> "Notes":
        """From each caution and the items to which it applies. An item with a problem has none."""
        raised = [(caution, flags) for caution, flags in signs if np.count_nonzero(flags)]
        notes = cls(*np.empty((2, count), dtype=object))
        notes.stored.fill(())
        notes.texts.fill("")
        if not raised:
            return notes
        bits = np.zeros(count, np.min_scalar_type(1 << len(raised)))
        for place, (_, flags) in enumerate(raised):
            bits |= flags * bits.dtype.type(1 << place)
        bits[list(problems)] = 0
        cautioned = np.flatnonzero(bits)
        sets = np.array(sorted(set(bits[cautioned].tolist())), bits.dtype)
        shared = np.empty((2, len(sets)), dtype=object)
        for at, members in enumerate(sets.tolist()):
            applies = (members >> place & 1 for place in range(len(raised)))
            shared[0, at], shared[1, at] = _in_order(tuple(c for c, _ in compress(raised, applies)))
        which = sets.searchsorted(bits[cautioned])
        notes.stored[cautioned], notes.texts[cautioned] = shared[0, which], shared[1, which]
        return notes

    def add(self, doubts: Doubts, problems: Problems) -> None:
        """Put further cautions before those of the same gravity."""
        for at, more in doubts.items():
            if at not in problems:
                ordered, self.texts[at] = _in_order(more + self._of_item(at))
                is_plain = len(ordered) == 1 and not (ordered[0].about or ordered[0].unfit)
                self.stored[at] = None if is_plain else ordered


@lru_cache(maxsize=1024)
def _in_order(cautions: tuple[Caution, ...]) -> tuple[tuple[Caution, ...], str]:
    """Gravest first, because a spreadsheet may cut a long text short."""
    ordered = tuple(sorted(dict.fromkeys(cautions), key=lambda caution: not caution.unfit))
    return ordered, " ".join(caution.text for caution in ordered)


def in_blocks(
    items: Items,
    work: Callable[[Checked, slice], tuple[Mapping[str, NDArray[Any]], Problems]],
    on_progress: Progress | None = None,
) -> tuple[Columns, Problems]:
    """The columns that `work` gives for each block, joined. Its numbers are NaN at a problem."""
    size = _BLOCK
    if has_terms(items.values):
        breaks, quotes = (len(pairs_given(items.values, pair)) for pair in (BREAKS, QUOTES))
        size //= (1 + breaks) * max(quotes, 1)
    unread: dict[int, Problems] = {}
    for at, problem in items.problems.items():
        unread.setdefault(at // size, {})[at % size] = problem

    columns: Columns = {}
    problems: Problems = {}
    for start in range(0, max(items.count, 1), size):
        block = slice(start, stop := min(start + size, items.count))
        values = {name: column[block] for name, column in items.values.items()}
        with np.errstate(all="ignore"):
            checked = check(Items(stop - start, values, unread.get(start // size, {})))
            found, failed = work(checked, block)
        if not columns:
            columns = _room_for(found, items.count)
        for name, part in found.items():
            columns[name][block] = part
        problems |= {start + at: failed[at] for at in sorted(failed)}
        if on_progress:
            on_progress(stop - start)

    if problems:
        positions = np.array(list(problems))
        for column in columns.values():
            if column.dtype != object:
                column[positions] = np.nan
    return columns, problems


def _room_for(block: Mapping[str, NDArray[Any]], count: int) -> Columns:
    texts = [name for name, column in block.items() if column.dtype == object]
    numbers = [name for name in block if name not in texts]
    rows = [*np.empty((len(numbers), count)), *np.empty((len(texts), count), dtype=object)]
    return dict(zip([*numbers, *texts], rows, strict=True))


def without_faults(
    items: Items, failed: Iterable[int], problems_of: Callable[[Items], Problems]
) -> tuple[Items, Positions]:
    """The items less the tentative inputs at fault, with a doubt for each, and which are mended.

    An item that solves without any tentative input gets back each kind that it can take.
    """
    kinds = _kinds(items)
    mended = np.array(list(failed), np.intp)
    mended = mended[items.gives(*items.tentative)[mended]]
    some = items.take(mended)
    out = {kind: some.gives(*names) for kind, names in kinds.items()}
    helped = np.ones(some.count, bool)
    helped[list(problems_of(_blanked(some, kinds, out)))] = False

    reasons: dict[tuple[int, str], Problem] = {}
    for kind in [*kinds, *kinds]:  # twice, as one kind may need another that comes after it
        if len(tried := np.flatnonzero(out[kind] & helped)):
            out[kind][tried] = False
            for at, problem in problems_of(_blanked(some, kinds, out).take(tried)).items():
                out[kind][tried[at]], reasons[int(tried[at]), kind] = True, problem

    doubts, left_out = dict(items.doubts), {}
    for kind, names in kinds.items():
        left_out[kind] = np.zeros(items.count, bool)
        for place in np.flatnonzero(out[kind] & helped).tolist():
            at, reason = int(mended[place]), reasons[place, kind]
            about = reason.about if reason.about in names else names[0]
            text = f"{reason.message} Until then the item is solved without {kind}."
            doubts[at] = (Caution(text, about, unfit=True), *doubts.get(at, ()))
            left_out[kind][at] = True
    return replace(_blanked(items, kinds, left_out), doubts=doubts), mended[helped]


def _kinds(items: Items) -> dict[str, list[str]]:
    """The tentative inputs that stand or fall together, by the words for them."""
    kinds: dict[str, list[str]] = {}
    for name, spec in INPUTS.items():
        if name in items.tentative and name in items.values:
            kinds.setdefault(_FAMILY_KINDS.get(spec.family, name), []).append(name)
    return kinds


def _blanked(items: Items, kinds: dict[str, list[str]], out: dict[str, Flags]) -> Items:
    blanked = {
        name: np.where(out[kind], np.nan, items.values[name])
        for kind, names in kinds.items()
        if out[kind].any()
        for name in names
    }
    return replace(items, values={**items.values, **blanked})


def solve_items(
    items: Items, on_progress: Progress | None = None, *, with_cautions: bool = True
) -> Solution:
    """Solve every item that can be solved. With breaks, the model's cautions take half the time."""
    work = partial(_solve_block, with_cautions=with_cautions)
    columns, problems = in_blocks(items, work, on_progress)
    if problems and items.tentative:
        items, problems = _fall_back(items, columns, problems)
    problems |= _unread_targets(items, problems)
    notes = Notes(columns.pop("structured_cautions"), columns["cautions"])
    notes.add(items.doubts, problems)
    columns["status"] = statuses(items.count, problems)
    components = {name: columns.pop(f"{name}_cost") for name in COMPONENTS}
    whole = Solution(columns, components, problems, notes, items)
    results = {name: whole.column(name) for name in result_names(items.values)}
    return Solution(results, components, problems, notes, items, columns)


def _fall_back(items: Items, columns: Columns, problems: Problems) -> tuple[Items, Problems]:
    """Solve without the tentative inputs at fault, and put the answers into `columns`."""
    items, mended = without_faults(items, problems, lambda some: in_blocks(some, _solve_block)[1])
    for name, column in in_blocks(items.take(mended), _solve_block)[0].items():
        columns[name][mended] = column
    return items, {at: problems[at] for at in sorted(problems.keys() - mended.tolist())}


def _unread_targets(items: Items, problems: Problems) -> Problems:
    """Blame an unreadable target fill rate where the item has no other measure of service."""
    return {
        at: problem._replace(message=f"{doubt.text} {problem.message}")
        for at, problem in problems.items()
        for doubt in items.doubts.get(at, ())
        if problem.code == MISSING and doubt.about == TARGET
    }


def _solve_block(
    checked: Checked, _: slice, *, with_cautions: bool = True
) -> tuple[Columns, Problems]:
    problems = checked.problems
    best, past_limit = best_outcome(checked)
    columns = _results(best, checked.inputs["interest_rate"])
    # An overflow in any of these shows in the sum. NaN is a fair value for a present value.
    total = columns["annual_cost"] + best.reorder_point + columns["production_lot"]
    overflow = ~np.isfinite(total) | np.isinf(columns["pvc"])
    for at in (overflow | past_limit).nonzero()[0].tolist():
        problems.setdefault(at, _OVERFLOW if overflow[at] else _PAST_LIMIT)

    today = None
    if not checked.inputs.keys().isdisjoint(TODAYS_INPUTS):
        today, unknown = todays_outcome(checked)
        columns |= _against_today(checked, best, today, columns["annual_cost"])
        saving = columns["annual_saving"]
        overflow = ~np.isnan(today.order_quantity) & ~np.isfinite(saving)
        for at in overflow.nonzero()[0].tolist():
            problems.setdefault(at, unknown.get(at, _OVERFLOW))
    if with_cautions:
        notes = _cautions(checked, best, today, columns)
    else:
        notes = Notes.of((), len(total), problems)
    return columns | {"cautions": notes.texts, "structured_cautions": notes.stored}, problems


def _cautions(checked: Checked, best: Outcome, today: Outcome | None, columns: Columns) -> Notes:
    signs = [*slips(checked, best, today), *strains(checked, best)]
    if today is not None:
        signs += doubtful_savings(checked, best, today, columns["annual_saving"])
    notes = Notes.of(signs, len(best.shipments), checked.problems)
    notes.add(lost_breaks(checked, best, today), checked.problems)
    return notes


def _results(best: Outcome, interest_rate: Floats) -> Columns:
    buyer, vendor = best.buyer_annual_cost, best.vendor_annual_cost
    annual = buyer + vendor
    # At zero interest an endless stream of costs has no present value.
    rate = np.where(interest_rate > 0, interest_rate, np.nan)
    columns = best._asdict()
    columns["safety_stock"] = columns.pop("cover")
    return columns | {
        "production_lot": best.production_lot,
        "pvc": annual / rate,
        "buyer_pvc": buyer / rate,
        "vendor_pvc": vendor / rate,
        "annual_cost": annual,
        "buyer_annual_cost": buyer,
        "vendor_annual_cost": vendor,
    }


def _against_today(checked: Checked, best: Outcome, today: Outcome, annual_cost: Floats) -> Columns:
    buyer, vendor = today.buyer_annual_cost, today.vendor_annual_cost
    buyer_saving, vendor_saving = best.savings(today)
    saving = buyer + vendor - annual_cost
    if "buyer_only" in checked.inputs:
        alone = (checked.inputs["buyer_only"] == 1) & ~np.isnan(saving)
        saving, vendor_saving = (
            np.where(alone, buyer_saving, saving),
            np.where(alone, 0, vendor_saving),
        )
    columns = {
        "current_annual_cost": buyer + vendor,
        "annual_saving": saving,
        "current_buyer_annual_cost": buyer,
        "current_vendor_annual_cost": vendor,
        "buyer_annual_saving": buyer_saving,
        "vendor_annual_saving": vendor_saving,
        "current_stock_value": today.stock_value,
    }
    if "current_reorder_point" in checked.inputs:
        given = ~np.isnan(checked.inputs["current_reorder_point"])
        columns["current_service_level"] = np.where(given, today.service_level, np.nan)
    return columns
