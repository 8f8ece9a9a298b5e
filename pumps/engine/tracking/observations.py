"""Electricity and volume over the same periods, which is what a baseline is fitted to."""

from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from itertools import groupby
from typing import NamedTuple

import numpy as np

from pumps.engine.tracking.months import between, month_of
from pumps.engine.tracking.readings import DAY, HOUR, Periods, from_seconds

# A day on which the clocks go forward is still a day.
_SHORTEST_PERIOD = DAY - HOUR
_LEAST_COVERED = 0.95
_LEAST_DAYS_OF_MONTH = 14


class Observation(NamedTuple):
    """From `start` up to the day before `end`. `days` are those with readings."""

    start: date
    end: date
    days: float
    kwh: float
    volume_m3: float


def joined(parts: Sequence[Observation]) -> Observation:
    return Observation(
        start=parts[0].start,
        end=parts[-1].end,
        days=sum(part.days for part in parts),
        kwh=sum(part.kwh for part in parts),
        volume_m3=sum(part.volume_m3 for part in parts),
    )


def observations(electricity: Periods, volume: Periods) -> list[Observation]:
    """Pairs kWh with volume, over the periods of the one that is read less often.

    Intervals under a day are added up by month. A period that the other meter does not cover is
    left out. An estimated period is joined to the actual one that makes up for it.
    """
    if not len(electricity) or not len(volume):
        return []
    by_volume = _usual_seconds(volume) > 1.2 * _usual_seconds(electricity)
    frame, other = (volume, electricity) if by_volume else (electricity, volume)
    frame = _with_estimates_joined(frame)
    amounts, covered = between(other, frame.start, frame.end)
    is_covered = covered >= _LEAST_COVERED * frame.seconds
    frame = frame.take(is_covered)
    amounts = amounts[is_covered] * frame.seconds / covered[is_covered]
    kwh, m3 = (amounts, frame.amount) if by_volume else (frame.amount, amounts)

    def observed(rows: Iterable[int]) -> Observation:
        at = list(rows)
        return Observation(
            start=from_seconds(frame.start[at[0]]).date(),
            end=_end_day(frame.end[at[-1]]),
            days=float((frame.end[at] - frame.start[at]).sum() / DAY),
            kwh=float(kwh[at].sum()),
            volume_m3=float(m3[at].sum()),
        )

    is_short = frame.seconds < _SHORTEST_PERIOD
    month = month_of(frame.start).astype(int).tolist()
    by_month = groupby(np.flatnonzero(is_short).tolist(), key=month.__getitem__)
    pooled = [observed(rows) for _, rows in by_month]
    found = [observed([row]) for row in np.flatnonzero(~is_short).tolist()]
    return sorted(found + [each for each in pooled if each.days >= _LEAST_DAYS_OF_MONTH])


def _end_day(seconds: float) -> date:
    """The nearest midnight."""
    return (from_seconds(seconds) + timedelta(hours=12) - timedelta(seconds=1)).date()


def _usual_seconds(periods: Periods) -> float:
    """The length of the period that a random moment falls in."""
    return float(np.average(periods.seconds, weights=periods.seconds))


def _with_estimates_joined(periods: Periods) -> Periods:
    """Joins each estimate to the next actual reading, and leaves out one that has none."""
    is_open = periods.is_estimated & (periods.seconds >= _SHORTEST_PERIOD)
    if not is_open.any():
        return periods
    goes_on = is_open[:-1] & (periods.end[:-1] == periods.start[1:])
    firsts = np.flatnonzero(np.append(True, ~goes_on))
    lasts = np.append(firsts[1:], len(periods)) - 1
    whole = Periods.from_columns(
        periods.start[firsts], periods.end[lasts], np.add.reduceat(periods.amount, firsts)
    )
    return whole.take(~is_open[lasts])


def split(
    observed: Sequence[Observation], until: date, since: date | None = None
) -> tuple[list[Observation], list[Observation]]:
    """The periods that end by `until`, and those that start on or after `since`, or else `until`.

    A period that holds the day of a change is neither before nor after it.
    """
    return (
        [each for each in observed if each.end <= until],
        [each for each in observed if each.start >= (since or until)],
    )
