"""Timing jobs against each other in one run."""

import math
import time
from collections.abc import Callable, Mapping


def timed(job: Callable[[], object]) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def quickest(jobs: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """Each job's least time in seconds. They take turns, so that a busy spell hits them all."""
    times = dict.fromkeys(jobs, math.inf)
    for _ in range(rounds):
        for name, job in jobs.items():
            times[name] = min(times[name], timed(job))
    return times
