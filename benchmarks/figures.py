"""A measured figure, and the ways to take one."""

import statistics
import time
from collections.abc import Callable
from typing import NamedTuple


class Figure(NamedTuple):
    work: str
    result: str
    target: str = ""


def once_s(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def median_s(work: Callable[[], object], runs: int = 9) -> float:
    """After one run to warm up."""
    work()
    return statistics.median(once_s(work) for _ in range(runs))


def pace() -> str:
    """A shared machine's speed drifts. This tells a slow spell from slow code."""
    return duration(median_s(lambda: sum(number * number for number in range(1_000_000))))


def duration(seconds: float) -> str:
    if seconds < 1e-3:
        return f"{seconds * 1e6:.0f} µs"
    return f"{seconds * 1e3:.0f} ms" if seconds < 1 else f"{seconds:.1f} s"
