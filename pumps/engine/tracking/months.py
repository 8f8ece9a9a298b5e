"""A meter's use, cost and demand by calendar month."""

from datetime import date
from typing import NamedTuple

import numpy as np

from pumps.engine.economics.load import demands
from pumps.engine.inputs.tariffs import DEMAND_MINUTES
from pumps.engine.tracking.merging import all_periods, costs, without_overlaps
from pumps.engine.tracking.readings import DAY, HOUR, Channel, Periods, known
from pumps.engine.tracking.traces import Array

# The mean over anything longer says nothing about a peak.
LONGEST_INTERVAL = HOUR


class Month(NamedTuple):
    """`month` is its first day. `amount` is None for a gap, and is never scaled up to fill one.

    `days` are those that readings cover, and `cost_days` those that `cost` covers.
    `peak_kw` means something only for electricity.
    """

    month: date
    amount: float | None
    days: float
    cost: float | None = None
    cost_days: float = 0.0
    peak_kw: float | None = None
    is_estimated: bool = False

    @property
    def is_complete(self) -> bool:
        """Whether the whole month is read. The hour that the clocks skip is no gap."""
        following = date(self.month.year + self.month.month // 12, self.month.month % 12 + 1, 1)
        return self.days >= (following - self.month).days - 1.01 * HOUR / DAY


def months(channel: Channel) -> list[Month]:
    """Each month from the first reading's to the last's.

    A period is spread evenly over its time.
    """
    read = all_periods(channel)
    used = without_overlaps(read)
    if not len(used):
        return []
    first, last = month_of(np.array([used.start.min(), used.end.max() - 1e-3]))
    firsts = np.arange(first, last + 2)
    edges = firsts.astype("datetime64[s]").astype(float)
    amounts, covered = between(used, edges[:-1], edges[1:])
    paid, priced = between(costs(channel), edges[:-1], edges[1:])
    _, estimated = between(used.take(used.is_estimated), edges[:-1], edges[1:])
    peaks = _peaks(read, used, edges)
    whole = np.diff(edges)
    return [
        Month(
            month=firsts[at].astype("datetime64[D]").item(),
            amount=float(amounts[at]) if covered[at] else None,
            days=float(min(covered[at], whole[at]) / DAY),
            cost=float(paid[at]) if priced[at] else None,
            cost_days=float(min(priced[at], whole[at]) / DAY),
            peak_kw=known(peaks[at]),
            is_estimated=bool(estimated[at]),
        )
        for at in range(len(whole))
    ]


def month_of(seconds: float | Array) -> np.ndarray:
    return np.floor(seconds).astype("int64").astype("datetime64[s]").astype("datetime64[M]")


def between(used: Periods, starts: Array, ends: Array) -> tuple[Array, Array]:
    """The amount from each start to its end, and the seconds covered. `used` is from `usage`."""
    amounts, covered = np.zeros(len(starts)), np.zeros(len(starts))
    for part in (used.take(~used.is_repeat), used.take(used.is_repeat)):
        if len(part):
            amounts += _up_to(part, part.amount, ends) - _up_to(part, part.amount, starts)
            covered += _up_to(part, part.seconds, ends) - _up_to(part, part.seconds, starts)
    return amounts, covered.round(3)


def _up_to(used: Periods, values: Array, moments: Array) -> Array:
    row = (np.searchsorted(used.start, moments, side="right") - 1).clip(0)
    share = ((moments - used.start[row]) / used.seconds[row]).clip(0, 1)
    return np.concatenate([[0], np.cumsum(values)])[row] + share * values[row]


def _peaks(read: Periods, used: Periods, edges: Array) -> Array:
    """Each month's peak. A bill's stated demand belongs to the month that holds its middle."""
    peaks = np.full(len(edges) - 1, np.nan)
    billed = (read.start + read.end) / 2, read.peak_kw
    for moments, kw in (demands(used.intervals, 60 * DEMAND_MINUTES), billed):
        month = (np.searchsorted(edges, moments, side="right") - 1).clip(0, len(peaks) - 1)
        np.fmax.at(peaks, month, kw)
    return peaks


def gaps(by_month: list[Month]) -> list[Month]:
    """The months with readings missing. The first and last only start and stop part way."""
    return [month for month in by_month[1:-1] if not month.is_complete]
