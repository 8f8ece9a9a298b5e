"""Meters that count upward: what each step between two readings adds. Loads numpy."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pumps.engine.tracking.traces import Array

# A fall is a roll-over if wrapping gives a step within this many usual ones.
ROLL_OVER_STEPS = 3
_BINARY_WRAPS = (2.0**16, 2.0**32)


class Steps(NamedTuple):
    """`amounts[i]` is counted from reading i to reading i + 1, and is NaN where it is unknown.

    `rolled_over` and `unknown` hold the index of the reading that ends each such step.
    """

    amounts: Array
    rolled_over: tuple[int, ...]
    unknown: tuple[int, ...]


def register_steps(seconds: Array, readings: Array) -> Steps:
    """The steps between readings that are in order of time, in the register's own unit.

    A register that falls has rolled over if wrapping at a power of ten, 2¹⁶ or 2³² gives a step
    within three times the usual one for that length of time. Any other fall is unknown, as when
    the meter was reset or replaced.

    >>> register_steps(np.arange(5.0), np.array([9960, 9980, 0, 20, 7.0]))
    Steps(amounts=array([20., 20., 20., nan]), rolled_over=(2,), unknown=(4,))
    """
    amounts, lengths = np.diff(readings), np.diff(seconds)
    rises = amounts > 0
    usual_rate = float(np.median(amounts[rises] / lengths[rises])) if rises.any() else 0.0
    rolled_over: list[int] = []
    unknown: list[int] = []
    for step in np.flatnonzero(amounts < 0).tolist():
        amounts[step] = wrapped_step(readings[step], readings[step + 1], usual_rate * lengths[step])
        (unknown if np.isnan(amounts[step]) else rolled_over).append(step + 1)
    return Steps(amounts=amounts, rolled_over=tuple(rolled_over), unknown=tuple(unknown))


def wrapped_step(before: float, after: float, usual: float) -> float:
    """What a register that fell has counted if it rolled over, or NaN if that is too much."""
    wrapped = _next_wrap(before) + after - before
    return wrapped if 0 <= wrapped <= ROLL_OVER_STEPS * usual else math.nan


def _next_wrap(reading: float) -> float:
    decimal = 10.0 ** (math.floor(math.log10(max(reading, 1))) + 1)
    return min(wrap for wrap in (decimal, *_BINARY_WRAPS) if wrap > reading)


def misreadings(readings: Array) -> NDArray[np.bool_]:
    """Readings after which the register goes on from where it was: drop-outs to 0, and strays.

    >>> np.flatnonzero(misreadings(np.array([50, 0, 0, 56, 58, 999, 62, 64.0]))).tolist()
    [1, 2, 5]
    """
    wrong = readings == 0
    others = np.flatnonzero(~wrong)
    if len(others) < 2:
        return np.zeros_like(wrong)
    following = np.searchsorted(others, np.arange(len(readings))).clip(1, len(others) - 1)
    before, after = others[following - 1], others[following]
    wrong &= readings[after] >= readings[before]
    wrong[: others[0]] = wrong[others[-1] :] = False
    first, middle, last = readings[:-2], readings[1:-1], readings[2:]
    wrong[1:-1] |= (first > 0) & (first <= last) & ((middle < first) | (middle > last))
    return wrong


def resolution(readings: Array) -> float:
    """What the register's last digit stands for.

    >>> resolution(np.array([5000, 5020.0])), resolution(np.array([1.5, 2.25]))
    (1.0, 0.01)
    """
    for decimals in range(6):
        if np.allclose(readings, readings.round(decimals), rtol=0, atol=1e-7):
            return 10.0**-decimals
    return 1e-6
