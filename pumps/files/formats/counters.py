"""Counters that start again from 0, such as "Energy today", in logs and in meter files.

Each function takes one counter's readings in the order of their times, which are in seconds.
"""

from typing import NamedTuple

import numpy as np

from pumps.engine.tracking.readings import DAY, HOUR, Flags
from pumps.engine.tracking.registers import LIKELY_STEPS
from pumps.engine.tracking.traces import Array

_FEWEST_RISES_A_DAY = 3


class CounterSteps(NamedTuple):
    """What was counted from each reading to the next. It is NaN where a gap may hide a restart."""

    amounts: Array
    is_estimated: Flags


def falls_daily(times: Array, rises: Flags, falls: Flags) -> bool:
    """True if it falls only at midnight, or climbs through each day and falls at one other hour."""
    if _midnights(times, falls) is not None:
        return True
    before, after = times[:-1][falls], times[1:][falls]
    if len(after) < 2 or rises.sum() < _FEWEST_RISES_A_DAY * len(after):
        return False
    # The counter's clock may be an hour from the file's, in summer.
    is_on_time = (after - after[0] + HOUR) // DAY > (before - after[0] - HOUR - 1) // DAY
    return bool(is_on_time.all() and np.diff(after).min() >= DAY / 2)


def _midnights(times: Array, falls: Flags) -> Flags | None:
    """The steps into a new day, if they hold every fall. A reading at 00:00 may end the old day."""
    for days in (times // DAY, (times - 1) // DAY):
        if not (falls & ~(crossings := np.diff(days) > 0)).any():
            return crossings
    return None


def counter_steps(times: Array, values: Array) -> CounterSteps:
    """Takes two readings or more, of a counter for the day, the month or the year.

    What it counted between its last reading and its restart is never shown. That stretch is given
    the rate of the step before it.

    >>> counter_steps(HOUR * np.array([21, 23, 25]), np.array([210.0, 230.0, 10.0])).amounts
    array([20., 20.])
    """
    start, end, after, amounts = times[:-1], times[1:], values[1:], np.diff(values)
    lengths, restarts = end - start, amounts < 0
    apart = np.diff(end[restarts])
    is_daily = np.median(lengths) <= DAY / 3 and (
        apart.min() <= 27 * DAY if len(apart) else np.ptp(times) < 7 * DAY
    )
    midnights = _midnights(times, restarts) if is_daily else None
    if midnights is not None:
        restarts = midnights
    seen = np.where(restarts, after, amounts)
    rate_before = np.append(0, (seen / lengths)[:-1])
    midnight = end // DAY * DAY
    unseen = rate_before * np.where((midnight < end) | (after == 0), (midnight - start).clip(0), 0)
    is_gap = restarts & (lengths > LIKELY_STEPS * np.median(lengths))
    if is_daily and midnights is None:
        # It restarts at another hour, which may lie anywhere in the step.
        unseen = (rate_before * lengths - after).clip(0)
        is_gap |= lengths > DAY
    unseen = np.where(restarts, unseen, 0)
    return CounterSteps(np.where(is_gap, np.nan, seen + unseen), unseen > 0)
