"""What the savings rest on and what they lack, with the most money at stake first."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from jiim_xl.company.keys import NO_SUPPLIER
from jiim_xl.model.cost import Flags, Floats
from jiim_xl.model.inputs import FAMILIES, INPUTS, Knower, input_in_words, label_of, value_in_words
from jiim_xl.planning.gains import Reliance, on_suppliers_side, reliances
from jiim_xl.workbooks import styles
from jiim_xl.workbooks.blocks import Column, Table
from jiim_xl.workbooks.book import Book
from jiim_xl.workbooks.report.review import Review, how_many, money, shortened

_OURS = {"own_saving": 0.01, "our_half": 0.001}
"""Each with a usual share of purchases, which only ranks a gain that no item gives a rate for."""
_SPECS = INPUTS | FAMILIES


class Query(NamedTuple):
    about: str
    """The input to look into; empty if there is no one."""
    finding: str
    """With no input's identifier, as the Summary shows it."""
    stakes: Floats
    """Each item's, in money a year. Where a gain is not known this is a guess, to rank by."""
    example: str = ""
    """The most common of the messages behind it, with an item that has it."""

    @property
    def subject(self) -> str:
        return _capital(input_in_words(self.about).removeprefix("the "))


def find_checks(review: Review) -> list[Query]:
    """One for each input."""
    shared = filter(None, (_shared(review, reliance) for reliance in reliances(review.gains)))
    found: dict[str, Query] = {}
    for query in (*_unanswered(review), *_cautioned(review), *shared, *_missing(review)):
        if before := found.get(query.about):
            stakes = np.maximum(before.stakes, query.stakes)
            query = before._replace(finding=f"{before.finding} {query.finding}", stakes=stakes)
        found[query.about] = query
    return sorted(found.values(), key=lambda check: -check.stakes.sum())


def add_checks(book: Book, review: Review, checks: list[Query]) -> None:
    heading = book.sheet("Checks").heading(
        "What to check",
        "The inputs that are missing, doubtful or estimated, with the most money at stake first. "
        "A value that many items share is taken to be an estimate, and is tried at half and double."
        if checks
        else "Nothing is missing or in doubt, and no estimate is shared by many items.",
    )
    columns = {
        "subject": Column("Input", 28, styles.WRAPPED_LABEL),
        "finding": Column("Why", 60, styles.WRAPPED_LABEL),
        "how": Column("How to settle it", 70, styles.WRAPPED_REMARK),
        "name": Column("Its name in files", 22, styles.REMARK),
    }
    table = Table(heading.below(gap=1), columns, range(len(checks)))
    for row, check in enumerate(checks):
        how = check.example or _whom_to_ask(review, check)
        table.row(row).fill([check.subject, check.finding, how, check.about])


def _whom_to_ask(review: Review, check: Query) -> str:
    """Where the input is found and, unless it is our own, which supplier or item to start with."""
    spec = _SPECS[check.about]
    if spec.known_by is Knower.COMPANY:
        return f"{spec.where}."
    first, (names, _) = review.name(int(check.stakes.argmax())), review.suppliers
    if spec.known_by is Knower.SUPPLIER and names:
        supplier = names[int(review.by_supplier(check.stakes).argmax())]
        first = first if supplier == NO_SUPPLIER else shortened(supplier, 40)
    return f"{spec.where}. Start with {first.rstrip('.')}."


def _unanswered(review: Review) -> Iterator[Query]:
    groups: dict[str, dict[int, str]] = {}
    for at, problem in review.plan.problems.items():
        groups.setdefault(problem.about, {})[at] = problem.message
    stakes = next(_rates(review)) * np.nan_to_num(review.purchases)
    for about, messages in groups.items():
        which = _flags(review, messages)
        said = f"It is missing or unusable for {_bought(review, which)}, so no plan is made there."
        yield Query(about, said, stakes * which, _example(review, messages))


def _missing(review: Review) -> Iterator[Query]:
    items, counted, fit = review.items, review.counted, review.fit
    own_rate, deal_rate = _rates(review)
    is_alone = items.get("buyer_only") == 1
    for about, which, stakes, finding in (
        (
            "current_order_quantity",
            fit & ~review.compared,
            own_rate * review.spend,
            "It is not given for {}, so no saving is stated there.",
        ),
        (
            "setup_cost",
            fit & is_alone & ~is_alone.all(),  # a buyer with no deals at all has chosen so
            deal_rate * review.spend,
            "The supplier's costs are not given for {}. With them, an agreement could be priced.",
        ),
        (
            "current_reorder_point",
            review.compared & ~items.gives("current_reorder_point"),
            review.today.safety_stock_cost / 2,
            "It is not given for {}, so today's safety stock is assumed.",
        ),
    ):
        if which.any():
            yield Query(about, finding.format(_bought(review, which)), np.where(which, stakes, 0))
    if (cut := review.untested_cut).any():
        said = (
            f"{money(counted.safety_cut[cut].sum())} of the saving is from less safety stock on "
            f"{how_many(cut)}. No sales history has tested that, and uneven demand needs more."
        )
        yield Query("demand_sd", said, np.where(cut, counted.safety_cut, 0))


def _cautioned(review: Review) -> Iterator[Query]:
    """The cautions on each input, those that stop a saving first."""
    groups: dict[tuple[bool, bool, str], dict[int, str]] = {}
    for at, cautions in enumerate(review.plan.cautions.tolist()):
        for caution in cautions:
            text, about, unfit, code = caution
            is_ours, fit = not on_suppliers_side(caution), review.fit[at]
            # A large saving that a doubt on the supplier's side explains needs no call of its own.
            stops = unfit and not (is_ours and fit)
            if stops or (not unfit and about and fit and code != "dearer_service"):
                groups.setdefault((unfit, is_ours, about), {}).setdefault(at, text)
    own_rate, deal_rate = _rates(review)
    for unfit, is_ours, about in sorted(groups, key=lambda key: key[:2], reverse=True):
        messages = groups[unfit, is_ours, about]
        which, example = _flags(review, messages), _example(review, messages)
        if unfit:
            left_out = "saving" if is_ours else "agreement"
            said = (
                f"It is in doubt for {_bought(review, which)}, so no {left_out} is counted there."
            )
            stakes = (own_rate * is_ours + deal_rate) * review.spend
        else:
            own = np.nan_to_num(review.counted.own_saving) * is_ours
            stakes = (own + np.nan_to_num(review.counted.our_half)) / 2
            said = f"It needs confirming for {how_many(which)}"
            said += f", where we save {money(own[which].sum())}." if own[which].sum() >= 1 else "."
            # Without the caution itself, the Summary would not say what is in question.
            said += f" {example.replace(about, label_of(about).lower())}"
            example *= about not in _SPECS  # an input says where it is found instead
        yield Query(about, said, np.where(which, stakes, 0), example)


def _shared(review: Review, reliance: Reliance) -> Query | None:
    name, which, times, own_loss, deal_loss = reliance
    own, deal = own_loss.sum(), deal_loss.sum()
    if own + deal < 1:
        return None
    values, subject = np.unique(review.items.get(name)[which]), _capital(input_in_words(name))
    if len(values) == 1:
        now, other = (value_in_words(name, each * values[0]) for each in (1, times))
        said = f"{subject}, {now}, is an estimate. If it were {other},"
    else:
        said = (
            f"{subject} is an estimate, with {len(values):,} values for {how_many(which)}. If it "
            f"were {'half' if times < 1 else 'twice'} as high,"
        )
    # A supplier's input reaches our own saving only through the paper's discounting.
    least = max(0.5, 0.05 * (own + deal))
    effects = [f"the saving would be {money(own)} lower"] * int(own >= least)
    effects += [f"agreements would save {money(deal)} less"] * int(deal >= least)
    return Query(name, f"{said} {' and '.join(effects)}.", own_loss + deal_loss)


def _example(review: Review, messages: dict[int, str]) -> str:
    ((common, _),) = Counter(messages.values()).most_common(1)
    alike = [at for at, text in messages.items() if text == common]
    largest = alike[int(np.nan_to_num(review.purchases[alike]).argmax())]
    return f"{'For example, ' * (len(messages) > 1)}{review.name(largest)}: {common}"


def _flags(review: Review, positions: dict[int, str]) -> Flags:
    return np.isin(np.arange(review.items.count), list(positions))


def _bought(review: Review, which: Flags) -> str:
    bought = np.nansum(review.purchases[which])
    return how_many(which) + f" with purchases of {money(bought)} a year" * int(bought >= 0.5)


def _capital(words: str) -> str:
    return words[0].upper() + words[1:]


def _rates(review: Review) -> Iterator[float]:
    """Each of our gains as a share of the purchases of the items that have one."""
    for part, usual in _OURS.items():
        gain = getattr(review.counted, part)
        gained, spend = np.nansum(gain), review.spend[~np.isnan(gain)].sum()
        yield gained / spend if gained > 0 and spend else usual
