"""The solver's speed and memory beside the paper's procedure: python -m benchmarks.solver"""

import tracemalloc
from functools import partial
from typing import Any

import numpy as np

from benchmarks.paper_procedure import paper_procedure
from benchmarks.timing import quickest
from jiim_xl import solve
from tests.cases import extreme_items, one_item, ordinary_items

_BATCH = 100_000
_ROW_BY_ROW = 500
_ROUNDS = 7


def main() -> None:
    batch = ordinary_items(_BATCH)
    rows = [one_item(batch, at) for at in range(_ROW_BY_ROW)]
    awkward = _most_shipments()
    spoiled: dict[str, Any] = {
        name: np.append(column[:-1], awkward[name]) for name, column in batch.items()
    }
    times = quickest(
        {
            "baseline": lambda: [paper_procedure(row) for row in rows],
            "single": lambda: [solve(**row) for row in rows],
            "batch": partial(solve, **batch),
            "spoiled": partial(solve, **spoiled),
        },
        _ROUNDS,
    )
    baseline, single = (times[name] / _ROW_BY_ROW for name in ("baseline", "single"))
    batched = times["batch"] / _BATCH
    print(f"paper's procedure      {1e6 * baseline:8.1f} µs an item")
    print(f"one item a call        {1e6 * single:8.1f} µs, {single / baseline:.2f} times as long")
    print(
        f"{_BATCH:,} items a call   {1e6 * batched:8.2f} µs, {baseline / batched:.0f} times as fast"
    )
    print(
        f"with one item whose m is {solve(**awkward).shipments:,}: "
        f"{times['spoiled'] / times['batch']:.2f} times as long"
    )

    tracemalloc.start()
    million = ordinary_items(1_000_000)
    inputs = tracemalloc.get_traced_memory()[0]
    solve(**million)
    peak = tracemalloc.get_traced_memory()[1]
    print(f"1,000,000 items: {peak / 2**20:.0f} MiB at most, {peak / inputs:.1f} times the inputs")


def _most_shipments() -> Any:
    """An awkward item: of many extreme ones, the one that needs the most shipments."""
    items = extreme_items(2000)
    return one_item(items, int(np.nanargmax(solve(on_error="mark", **items).shipments)))


if __name__ == "__main__":
    main()
