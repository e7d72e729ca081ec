"""A formula through xlwings' DLL and COM, beside an xlwings function that does nothing.

Run as `python -m benchmarks.com` on Windows, or `python scripts/wine.py -m benchmarks.com`. Both
get the same cells from the same server, and every item is new, so that no answer is remembered.
"""

import tempfile
from collections.abc import Collection
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from benchmarks import tables
from benchmarks.timing import timed
from jiim_xl import solve
from jiim_xl.addins.arguments import TABLES
from jiim_xl.addins.excel import build
from tests.cases import ordinary_items
from tests.windows.host import Error, Host

_ROUNDS, _FORMULAS = 15, 100
_EMPTY = """
import xlwings

@xlwings.func
def EMPTY(*arguments):
    return 0.0
"""


def main() -> None:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        build(Path(folder, "JIIM.xlam"))
        Path(folder, "empty_udfs.py").write_text(_EMPTY)
        excel = Host(Path(folder, "JIIM.xlam"))
        excel.run(f"import sys; sys.path.append({folder!a})")
        for title, filled in (("a block of inputs", False), ("labels and a row", True)):
            rounds = [_round(excel, 2 * seed + filled, filled=filled) for seed in range(_ROUNDS)]
            empty, ours = np.min(rounds, axis=0)
            print(
                f"{title}: {1e3 * ours:.2f} ms a formula, {1e3 * empty:.2f} ms for an empty "
                f"function, {ours / empty:.2f} times as long"
            )
        _planner(excel, Path(folder))


def _planner(excel: Host, folder: Path) -> None:
    """The planner's formulas after a change. The add-in sends only the tables that have changed.

    The VBA's own time, for reading the cells and comparing them with those last sent, is left out.
    """
    company = tables.company(as_serials=True)
    plan, rounds = tables.plan_of(tables.company(), folder), []
    days = f"\n1\t0\t{len(company['Sales']) - 1}\t1\tyyyy-mm-dd"

    def call(name: str, *arguments: object, about: str = "") -> tuple[Any, float]:
        answer = excel.formula(f"JIIM_{name}_1900", *arguments, TABLES + about)
        assert not isinstance(answer, Error)
        return answer, excel.seconds

    def recalculate(sent: Collection[str], level: float) -> float:
        settings = [*map(list, (tables.FOR_ALL | {"service_level": level}).items())]
        about = "".join(
            f"\n{place}\t{title}\t1" + days * (title == "Sales" and title in sent)
            for place, title in enumerate(company)
        )
        cells = [rows if title in sent else None for title, rows in company.items()]
        handle, seconds = call("TABLES", *cells, settings, about=about)
        seconds += sum(call(name, handle)[1] for name in ("TOTALS", "ORDERS", "CURVE", "READING"))
        return seconds + sum(call(name, None, handle)[1] for name in ("PLAN_ALL", "OUTLOOK"))

    for turn in range(5):
        company["Sales"][1][2] = turn + 1.0
        sale = recalculate(["Sales"] if turn else company, 0.9)
        rounds.append((sale, recalculate((), 0.91 + turn / 100), timed(plan)))
    names = "a changed sale", "a changed setting", "plan"
    tables.say(dict(zip(names, np.min(rounds, axis=0), strict=True)))


def _round(excel: Host, seed: int, *, filled: bool) -> tuple[float, float]:
    """The median seconds of a call to each. They take turns, so that a busy spell hits both."""
    items = ordinary_items(_FORMULAS, seed)
    labels, rows = list(items), np.column_stack(list(items.values())).tolist()
    calls = [
        [[labels], [row]] if filled else [[list(pair) for pair in zip(labels, row, strict=True)]]
        for row in rows
    ]
    answers, seconds = [], []
    for arguments in calls:
        excel.formula("EMPTY", *arguments, module="empty_udfs")
        before = excel.seconds
        answers.append(excel.formula("JIIM_PVC_1900", *arguments))
        seconds.append((before, excel.seconds))
    np.testing.assert_allclose(answers, solve(on_error="raise", **items).pvc, rtol=1e-12)
    empty, ours = map(median, zip(*seconds, strict=True))
    return empty, ours


if __name__ == "__main__":
    main()
