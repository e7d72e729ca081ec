"""Recent solutions, so that the cells that ask about the same inputs share one solve."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from threading import Lock

from jiim_xl.analysis.negotiation import negotiate_items
from jiim_xl.model.items import Items
from jiim_xl.model.solver import Solution, solve_items

# About 400 bytes an item, and the overhead of 20 items a solution: 100 MB when full.
_CAPACITY = 250_000
_OVERHEAD = 20


class _Recent:
    """Forgets the least recently used solutions first, by their size rather than their number."""

    def __init__(self) -> None:
        self._solutions: OrderedDict[Hashable, Solution] = OrderedDict()
        self._size = 0
        self._lock = Lock()

    def get(self, question: str, items: Items, compute: Callable[[], Solution]) -> Solution:
        values = tuple((name, items.values[name].tobytes()) for name in sorted(items.values))
        key = question, items.count, values, tuple(items.problems.items())
        with self._lock:
            if key in self._solutions:
                self._solutions.move_to_end(key)
                return self._solutions[key]
        solution = compute()
        with self._lock:
            self._size += _size(solution) * (key not in self._solutions)
            self._solutions[key] = solution
            while self._size > _CAPACITY and len(self._solutions) > 1:
                self._size -= _size(self._solutions.popitem(last=False)[1])
        return solution


def _size(solution: Solution) -> int:
    return len(solution.results["status"]) + _OVERHEAD


_RECENT = _Recent()


def solved(items: Items) -> Solution:
    return _RECENT.get("solve", items, lambda: solve_items(items))


def negotiated(items: Items) -> Solution:
    return _RECENT.get("negotiate", items, lambda: negotiate_items(items, solved(items)))
