"""The tables that formulas are given, kept from call to call so that each is read only once."""

import pickle
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from datetime import date
from functools import cached_property
from hashlib import blake2b
from io import BytesIO
from typing import Any

from jiim_xl.company.assembly import Assembly
from jiim_xl.company.company import Company
from jiim_xl.company.opening import Files
from jiim_xl.company.sources import Sources, as_ranges
from jiim_xl.model.inputs import WAYS_TO_GIVE
from jiim_xl.model.problems import InputError
from jiim_xl.reading.grid import as_rows
from jiim_xl.reading.naming import Naming
from jiim_xl.reading.text.cells import Percent, error_name
from jiim_xl.remedies import Place, worded_for

_SETTINGS = {"order_cost", "holding_rate", "interest_rate", "line_fill_rate", "stock_budget"}
_SETTINGS |= {*WAYS_TO_GIVE["safety_factor"]}
"""The company's figures that have no bearing on how another table is read."""
_PLAIN = (int, float, Percent, type(None))


class Ranges:
    """A formula's arguments. `earlier` ones lend what they have worked out for the same cells."""

    def __init__(self, arguments: Sequence[object], earlier: Sequence["Ranges"]) -> None:
        # The add-ins give the very same rows until a table changes.
        known = {id(a): d for e in earlier for a, d in zip(e.arguments, e.digests, strict=True)}
        self.arguments: Sequence[object] = arguments
        self.digests: list[str] = [known.get(id(each)) or digest(each) for each in arguments]
        self._assembly: Assembly | None = None
        read = (each for each in reversed(earlier) if "company" in vars(each))
        loans = ((each, cells) for each in read if (cells := self._changed_settings(each)))
        self._loan: tuple[Ranges, list[object]] | None = next(loans, None)

    def _changed_settings(self, earlier: "Ranges") -> list[object] | None:
        """The one argument that differs, if only in the values of `_SETTINGS`."""
        pairs = zip(self.digests, earlier.digests, strict=False)
        places = [at for at, (ours, theirs) in enumerate(pairs) if ours != theirs]
        if len(places) != 1 or len(self.digests) != len(earlier.digests):
            return None
        new, old = (each.arguments[places[0]] for each in (self, earlier))
        if not (isinstance(new, list) and isinstance(old, list) and len(new) == len(old)):
            return None
        return new if all(map(_differs_only_as_a_setting, new, old)) else None

    @cached_property
    def company(self) -> Company:
        """Inputs that it lacks are no error yet."""
        (lender, settings), self._loan = self._loan or (None, None), None
        with worded_for(Place.PLANNER):
            if lender and lender._assembly:
                for figures in _sources([settings]).ranges.values():
                    self._assembly = lender._assembly.with_figures(figures)
            if self._assembly is None:
                if not (sources := _sources(self.arguments)).ranges:
                    raise InputError("The tables are empty. Give each range with its header row.")
                files, lender = Files(ExitStack(), None), None
                self._assembly = Assembly(sources, files, None, is_preparing=False)
            company = replace(self._assembly.company(), place=Place.PLANNER)
        if lender:  # whose sales are the same
            vars(company)["fitted"] = lender.company.fitted
        return company


def _differs_only_as_a_setting(new: object, old: object) -> bool:
    match new, old:
        case [str(label), ours], [same, theirs] if Naming().name_in(label) in _SETTINGS:
            return label == same and type(ours) in _PLAIN and type(theirs) in _PLAIN
        case [_, _], [_, _]:
            return digest(new) == digest(old)
    return False


def only_cell(argument: object) -> object:
    """The one cell that an argument is; None for a larger range."""
    rows = as_rows(argument[:2] if isinstance(argument, list) and argument else argument)
    return rows[0][0] if len(rows) == len(rows[0]) == 1 else None


def _sources(arguments: Sequence[object]) -> Sources:
    for error in filter(None, (error_name(each) for each in map(only_cell, arguments))):
        raise InputError(f"A table is the error {error}. Check that no sheet is gone or renamed.")
    return as_ranges(Sources(), ([] if each is None else as_rows(each) for each in arguments))


class _Pickler(pickle.Pickler):
    def reducer_override(self, cell: object) -> Any:
        """Dates go as texts, as those that COM makes cannot be pickled."""
        return (str, (repr(cell),)) if isinstance(cell, date) else NotImplemented


def digest(cells: object) -> str:
    """Equal only for the same values of the same types, as a cell's type is its format."""
    _Pickler(written := BytesIO(), protocol=4).dump(cells)
    return blake2b(written.getbuffer(), digest_size=12).hexdigest()
