"""Finds the hour that a meter's clock shows twice, when summer time ends."""

import numpy as np

from pumps.engine.tracking.readings import DAY, HOUR, Flags, from_seconds
from pumps.engine.tracking.traces import Array

_MONTHS_OF_CHANGE = (3, 4, 9, 10, 11)
_SUNDAY = 6
# The night of a change is counted from 22:00 to 04:00.
_EVENING = 2 * HOUR
_NIGHT = 6 * HOUR


def repeated_hour(times: Array) -> tuple[Flags, Flags]:
    """Flags one meter's times that are in the repeated hour, and those in its second pass.

    The times are in the file's order. The hour is told by them alone, since utilities disagree
    about which hour to repeat: one hour of a Sunday night in spring or autumn has twice the
    readings of the rest of that day.
    """
    doubled, second = np.zeros(len(times), dtype=bool), np.zeros(len(times), dtype=bool)
    distinct, counts = np.unique(times, return_counts=True)
    days = (distinct + _EVENING) // DAY
    for day in np.unique(days[counts > 1]).tolist():
        date = from_seconds(day * DAY)
        if date.weekday() != _SUNDAY or date.month not in _MONTHS_OF_CHANGE:
            continue
        today = days == day
        twice = distinct[today & (counts >= 2 * counts[today].min())]
        if not len(twice) or np.ptp(twice) >= HOUR or (twice[-1] + _EVENING) % DAY >= _NIGHT:
            continue
        for time in twice.tolist():
            rows = np.flatnonzero(times == time)
            doubled[rows] = True
            second[rows[1::2] if times[0] <= times[-1] else rows[::2]] = True
    return doubled, second
