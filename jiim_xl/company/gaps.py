"""The inputs that items lack, asked for in an analyst's words and not by their names."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import compress

import numpy as np

from jiim_xl.model.inputs import INPUTS, REQUIRED, STAND_INS, VENDOR_INPUTS, Knower, input_in_words
from jiim_xl.model.items import Items
from jiim_xl.model.problems import MISSING, Problem
from jiim_xl.model.stand_ins import lacking, to_ask_for
from jiim_xl.remedies import Place

_WORDS = {"purchase_cost": "the purchase price"}  # as the exports may have a selling price
_NO_SALES = "Paste the sales, or if they are there, name their item, date and quantity on Columns."


def in_words(missing: Sequence[str]) -> str:
    """Such as "the order cost, the lead time and the suppliers' costs"."""
    ours = [name for name in to_ask_for(missing) if name not in VENDOR_INPUTS]
    words = [_WORDS.get(name) or input_in_words(STAND_INS.get(name, name)) for name in ours]
    words += ["the suppliers' costs"] * any(name in VENDOR_INPUTS for name in missing)
    return " and ".join(filter(None, (", ".join(words[:-1]), words[-1])))


def where_to_give(missing: Sequence[str], place: Place) -> str:
    """Where someone who types no command can give these inputs."""
    if place is Place.PREPARED:
        return "Fill in the yellow cells of the workbook."
    ours = [name for name in missing if name not in VENDOR_INPUTS]
    for_all = [name for name in ours if INPUTS[name].known_by is Knower.COMPANY]
    for_all *= place is Place.PLANNER
    is_unsold = place is Place.PLANNER and "demand" in ours
    own = [n for n in ours if n not in for_all and not (is_unsold and n.startswith("demand"))]
    said = [_NO_SALES] * is_unsold
    for names, how in ((for_all, "Type {} on the Overview."), (own, "Add {} to the items' table.")):
        said += [how.format("that" if names == ours else in_words(names))] if names else []
    alone = "To plan without the suppliers' costs, set Buyer only to 1."
    return " ".join(said + [alone] * (len(ours) < len(missing)))


def with_gaps_in_words(items: Items, place: Place) -> Items:
    """With the problem that the solver would give each item that lacks an input."""

    @cache
    def problem(*missing: str) -> Problem:
        said = f"It cannot be planned without {in_words(missing)}. {where_to_give(missing, place)}"
        return Problem(said, True, MISSING, to_ask_for(missing)[0])

    gaps = np.array(list(lacking(items).values()))
    failing = np.flatnonzero(gaps.any(axis=0)).tolist()
    found = {at: problem(*compress(REQUIRED, gaps[:, at])) for at in failing}
    return replace(items, problems=found | items.problems)
