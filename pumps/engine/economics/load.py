"""Sorts a load's intervals into a tariff's months and periods.

This module loads numpy, so import it only where a load is billed.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pumps.engine.inputs.holidays import holidays_in
from pumps.engine.inputs.tariffs import HOURS_PER_DAY, MonthUse, Rates, TariffRecord
from pumps.engine.inputs.units import MONTHS_PER_YEAR

Array = NDArray[np.float64]
Indexes = NDArray[np.int64]

HOUR = 3600
DAY = HOURS_PER_DAY * HOUR
# 1 January 1970 was a Thursday, the fourth day of its week.
_EPOCH_WEEKDAY = 3
_SATURDAY = 5


class Load(NamedTuple):
    """Intervals of at most an hour, in seconds since 1970 on the clock beside the meter.

    `is_repeat` marks the second pass through the hour in which the clocks go back.
    """

    start: Array
    end: Array
    kwh: Array
    is_repeat: NDArray[np.bool_]


def _cut(load: Load, step: int) -> Load:
    """Splits each interval at the clock's multiples of `step` seconds, spreading it evenly."""
    first = np.floor(load.start / step).astype(np.int64)
    counts = np.maximum(np.ceil(load.end / step).astype(np.int64) - first, 1)
    if counts.max() == 1:
        return load
    rows = np.repeat(np.arange(len(counts)), counts)
    steps = first[rows] + np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows]
    start = np.maximum(load.start[rows], steps * step)
    end = np.minimum(load.end[rows], (steps + 1) * step)
    kwh = load.kwh[rows] * (end - start) / (load.end - load.start)[rows]
    return Load(start=start, end=end, kwh=kwh, is_repeat=load.is_repeat[rows])


def demands(load: Load, window: int) -> tuple[Array, Array]:
    """The start and mean kW of each window. An interval longer than that stands for itself."""
    seconds = load.end - load.start
    is_long = seconds >= window
    starts, kw = [load.start[is_long]], [load.kwh[is_long] * HOUR / seconds[is_long]]
    if not is_long.all():
        short = _cut(Load._make(column[~is_long] for column in load), window)
        keys, rows = np.unique(short.start // window * 2 + short.is_repeat, return_inverse=True)
        starts.append(keys // 2 * window)
        kw.append(np.bincount(rows, short.kwh) * HOUR / window)
    return np.concatenate(starts), np.concatenate(kw)


def months_since_1970(seconds: Array) -> Indexes:
    days = (seconds // DAY).astype(np.int64).astype("datetime64[D]")
    return days.astype("datetime64[M]").astype(np.int64)


def weekend_and_hour(seconds: Array) -> tuple[Indexes, Indexes]:
    """1 on Saturday and Sunday, else 0; and the hour of the day."""
    days, hours = np.divmod((seconds // HOUR).astype(np.int64), HOURS_PER_DAY)
    return ((days + _EPOCH_WEEKDAY) % 7 >= _SATURDAY).astype(np.int64), hours


def _is_holiday(holidays: str, seconds: Array, months: Indexes) -> NDArray[np.bool_]:
    years = (1970 + np.unique(months // MONTHS_PER_YEAR)).tolist()
    days = np.array(list(holidays_in(holidays, years)), dtype="datetime64[D]")
    return np.isin(seconds // DAY, days.astype(np.int64))


def _periods(rates: Rates, holidays: str, seconds: Array, months: Indexes) -> Indexes:
    is_weekend, hours = weekend_and_hour(seconds)
    if holidays:
        is_weekend |= _is_holiday(holidays, seconds, months)
    table = np.array([rates.weekdays, rates.weekends], dtype=np.int64)
    return table[is_weekend, months % MONTHS_PER_YEAR, hours]


def month_uses(tariff: TariffRecord, load: Load) -> list[MonthUse]:
    """Each month that has a reading, in order."""
    if not len(load.kwh):
        return []
    hourly = _cut(load, HOUR)
    months = months_since_1970(hourly.start)
    first, count = months.min(), months.max() - months.min() + 1
    kwh = np.zeros((count, len(tariff.energy.periods)))
    periods = _periods(tariff.energy, tariff.holidays, hourly.start, months)
    np.add.at(kwh, (months - first, periods), hourly.kwh)
    covered = np.bincount(months - first, (hourly.end - hourly.start) * ~hourly.is_repeat) / DAY

    starts, kw = demands(hourly, 60 * tariff.demand_minutes)
    months = months_since_1970(starts)
    peaks = np.zeros((count, len(tariff.demand.periods)))
    periods = _periods(tariff.demand, tariff.holidays, starts, months)
    np.maximum.at(peaks, (months - first, periods), kw)

    edges = np.arange(first, first + count + 1).astype("datetime64[M]").astype("datetime64[D]")
    uses = []
    for place, whole_days in enumerate(np.diff(edges).astype(int).tolist()):
        years, month = divmod(int(first) + place, MONTHS_PER_YEAR)
        # The hour that the clocks skip is no gap.
        is_whole = covered[place] >= whole_days - 1.01 * HOUR / DAY
        if covered[place]:
            uses.append(
                MonthUse(
                    year=1970 + years,
                    month=month,
                    days=whole_days if is_whole else float(covered[place]),
                    whole_days=whole_days,
                    kwh=tuple(kwh[place].tolist()),
                    period_kw=tuple(peaks[place].tolist()),
                )
            )
    return uses
