"""Which periods make a meter's baseline, for watching it and for proving projects."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from pumps.engine.tracking.baseline import LEAST_PERIODS, YEAR_DAYS
from pumps.engine.tracking.months import between
from pumps.engine.tracking.observations import Observation, split
from pumps.engine.tracking.readings import HOUR, Periods


class Window(NamedTuple):
    baseline: list[Observation]
    later: list[Observation]


def _year_length(periods: Sequence[Observation]) -> int | None:
    """How many of the first periods make a baseline: twelve or more, which hold every season."""
    days = 0.0
    for count, period in enumerate(periods, 1):
        days += period.days
        if count >= LEAST_PERIODS and days >= YEAR_DAYS:
            return count
    return None


def last_year(periods: list[Observation]) -> list[Observation]:
    return periods[-(_year_length(periods[::-1]) or 0) :]


def watched(
    observed: Sequence[Observation], changes: Sequence[date], until: date | None = None
) -> Window:
    """The year before `until`, or else the first year. The first year after a change takes over.

    Otherwise a project's saving would hide all wear until that had eaten the saving up.
    """
    for change in sorted(changes, reverse=True):
        after = split(observed, change)[1]
        length = _year_length(after)
        if length and (until is None or change >= until):
            return Window(after[:length], after[length:])
    if until:
        before, later = split(observed, until)
        return Window(last_year(before), later)
    length = _year_length(observed) or len(observed)
    return Window(list(observed[:length]), list(observed[length:]))


def around_change(
    observed: Sequence[Observation], changes: Sequence[date], change: date
) -> tuple[Window, list[date]]:
    """The year before `change` and the time since, with the changes that share that window.

    Changes are told apart only if a whole baseline lies between them.
    """
    runs: list[list[date]] = []
    for day in sorted({*changes, change}):
        if not runs or _year_length(split(split(observed, runs[-1][-1])[1], day)[0]):
            runs.append([])
        runs[-1].append(day)
    at = next(index for index, run in enumerate(runs) if change in run)
    before, later = split(observed, runs[at][0])
    if at + 1 < len(runs):
        later = split(later, runs[at + 1][0])[0]
    return Window(last_year(before), later), runs[at]


def added_up(meters: Sequence[Periods]) -> Periods:
    """The use of several meters together. Where one of them has a gap, so has the sum."""
    meters = [each for each in meters if len(each)]
    if len(meters) < 2:
        return meters[0] if meters else Periods.of()
    edges = np.unique(np.concatenate([edge for each in meters for edge in (each.start, each.end)]))
    starts, ends = edges[:-1], edges[1:]
    total, is_read = np.zeros(len(starts)), np.ones(len(starts), dtype=bool)
    for each in meters:
        amounts, covered = between(each, starts, ends)
        total += amounts
        is_read &= (covered > 0) & (covered >= ends - starts - HOUR)
    return Periods.from_columns(starts, ends, total).take(is_read)
