"""A recalculation in real LibreOffice Calc, beside the same solves made directly in Python.

Run as `python -m benchmarks.libreoffice`, on Linux or macOS. Each timed stage includes the one
before it, so the differences say where the time goes.
"""

import itertools
from collections.abc import Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmarks import tables
from benchmarks.timing import quickest, timed
from jiim_xl import solve
from jiim_xl.addins.libreoffice.extension.link import Link
from jiim_xl.addins.libreoffice.oxt import solver_command
from jiim_xl.functions.policy import pvc
from jiim_xl.workbooks.planner import build_planner
from tests.addins.libreoffice.calc import running_calc, table_cells, throwaway_profile, write_sheet
from tests.cases import one_item, ordinary_items

_ROUNDS = 11
_STAGES = ("solving", "reading the cells", "the pipes", "Calc, Basic and UNO")

Items = dict[str, NDArray[np.float64]]


def _round(calc: Any, link: Link, items: Items, file: Path, *, filled: bool) -> Sequence[float]:
    """The seconds that each stage takes, on items that no process has seen and cached."""
    count = len(items["demand"])
    labels, rows = list(items), np.column_stack(list(items.values())).tolist()
    calls: list[list[object]]
    if filled:
        solves = [one_item(items, at) for at in range(count)]
        calls = [[[labels], [row], "pack_size", 1.0] for row in rows]
        formulas = {
            f"P{row}": f'=JIIM_PVC($A$1:$N$1,A{row}:N{row},"pack_size",$R$1)'
            for row in range(2, count + 2)
        }
    else:
        solves = [items]
        calls = [[[labels, *rows], "pack_size", 1.0]]
        formulas = {f"P2:P{count + 1}": f'=JIIM_PVC(A1:N{count + 1},"pack_size",$R$1)'}

    # Opened with another pack size, so that the recalculation has new problems to solve.
    calc.open(write_sheet(file, table_cells(items) | formulas | {"R1": 2}))
    calc.value("P2")

    def in_calc() -> None:
        calc.enter("R1", 1)
        calc.read(f"P2:P{count + 1}")

    seconds = [
        timed(lambda: [solve(**inputs) for inputs in solves]),
        timed(lambda: [pvc(*arguments) for arguments in calls]),
        timed(lambda: [link.call(pvc.name, arguments) for arguments in calls]),
        timed(in_calc),
    ]
    # The results now stand, so reading them again takes only what the timing added.
    seconds[-1] -= timed(partial(calc.read, f"P2:P{count + 1}"))
    shown = np.ravel(calc.read(f"P2:P{count + 1}"))
    np.testing.assert_allclose(shown, solve(on_error="raise", **items).pvc, rtol=1e-12)
    return seconds


def _report(title: str, rounds: Sequence[Sequence[float]]) -> None:
    totals = [min(stage) for stage in zip(*rounds, strict=True)]
    print(f"\n{title}: {totals[-1]:.2f} s in Calc, {totals[0]:.2f} s in Python")
    print(f"  ratio {totals[-1] / totals[0]:.2f} (the quickest of {len(rounds)} rounds)")
    for stage, seconds in zip(_STAGES, np.diff([0, *totals]), strict=True):
        print(f"  {stage:<22}{seconds:7.3f} s {seconds / totals[-1]:5.0%}")


def _planner(profile: Any) -> None:
    """The planner workbook itself, with all of its formulas read after each change."""
    company, path = tables.company(), profile.folder / "planner.xlsx"
    build_planner(company).save(path, force=True)
    with running_calc(profile) as calc:
        calc.open(path)
        turns, totals = itertools.count(1), [0]

        def change(cell: str, start: float, step: float) -> None:
            calc.enter(cell, start + step * next(turns))
            totals.append(calc.value("Overview!G5"))
            assert totals[-1] != totals[-2] or cell.startswith("Sales")
            assert calc.value("Overview!E11").startswith("P-")
            for sheet in ("Plan", "Orders", "Curve", "Reading"):
                assert not str(calc.value(f"{sheet}!B3")).startswith("#")

        jobs = {
            "a changed sale": partial(change, "Sales!C2", 1, 1),
            "a changed setting": partial(change, "service_level", 0.9, 0.001),
        }
        tables.say(quickest({**jobs, "plan": tables.plan_of(company, profile.folder)}, 5))


def main() -> None:
    with throwaway_profile() as profile, closing(Link(solver_command())) as link:
        profile.install()
        link.call("JIIM_INPUTS", [])
        file = profile.folder / "items.xlsx"
        for title, count, filled in (
            ("10,000 items in one array formula", 10_000, False),
            ("1,000 filled-down formulas", 1_000, True),
        ):
            with running_calc(profile) as calc:
                rounds = [
                    _round(calc, link, ordinary_items(count, seed), file, filled=filled)
                    for seed in range(_ROUNDS)
                ]
            _report(title, rounds)
        _planner(profile)


if __name__ == "__main__":
    main()
