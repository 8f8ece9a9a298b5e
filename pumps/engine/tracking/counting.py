"""What a meter counted between its register readings, and whether a new reading is likely."""

from typing import NamedTuple

import numpy as np

from pumps.engine.tracking.readings import (
    DAY,
    HOUR,
    Kind,
    Periods,
    RegisterReading,
    Registers,
    to_seconds,
)
from pumps.engine.tracking.registers import ROLL_OVER_STEPS, misreadings, register_steps
from pumps.text import plain

# Hour meters are read at any time of a day, and the time is seldom written down.
_SLACK_HOURS = 24
_RECENT_STEPS = 24


class Counted(NamedTuple):
    """What a register counted. Each of the last three fields holds the readings it is about.

    `unknown` end a step that cannot be told, which is a gap. `passed_over` were misread: the
    register went on from where it had been before them.
    """

    periods: Periods
    rolled_over: Registers
    unknown: Registers
    passed_over: Registers


def count(registers: Registers) -> Counted:
    """The use between readings in any order. A step up to a new meter's first reading is a gap."""
    read = registers.take(np.lexsort((registers.is_new_meter, registers.at)))
    parts = [_count_one_meter(read.take(rows)) for rows in _rows_by_meter(read)]
    return Counted(*(first.followed_by(*rest) for first, *rest in zip(*parts, strict=True)))


def _rows_by_meter(read: Registers) -> list[np.ndarray]:
    starts = read.is_new_meter[1:] | (np.diff(read.factor) != 0)
    return np.split(np.arange(len(read)), np.flatnonzero(starts) + 1)


def _count_one_meter(read: Registers) -> Counted:
    read = read.take(np.diff(read.at, append=np.inf) > 0)
    wrong = _misread(read)
    passed_over, read = read.take(wrong), read.take(~wrong)
    steps = register_steps(read.at, read.value)
    periods = Periods.from_columns(
        read.at[:-1],
        read.at[1:],
        steps.amounts * read.factor[1:],
        is_estimated=read.is_estimated[1:],
    )
    return Counted(
        periods=periods.take(~np.isnan(periods.amount)),
        rolled_over=read.take(np.array(steps.rolled_over, dtype=int)),
        unknown=read.take(np.array(steps.unknown, dtype=int)),
        passed_over=passed_over,
    )


def _misread(read: Registers) -> np.ndarray:
    # An estimate that was too high shows when the next real reading is below it.
    actual = np.flatnonzero(~read.is_estimated)
    wrong = np.zeros(len(read), dtype=bool)
    wrong[actual] = misreadings(read.value[actual])
    actual = actual[~wrong[actual]]
    for row in np.flatnonzero(read.is_estimated).tolist():
        following = int(np.searchsorted(actual, row))
        if following < len(actual):
            low = read.value[actual[following - 1]] if following else 0
            high = read.value[actual[following]]
            wrong[row] = low <= high and not low <= read.value[row] <= high
    return wrong


class Doubt(NamedTuple):
    """`code` is falls, rolled_over, above_next, too_many_hours, high or low."""

    code: str
    message: str


def doubt_about(reading: RegisterReading, earlier: Registers, kind: Kind) -> Doubt | None:
    """Why a typed reading is unlikely, beside those already stored. It may still be right."""
    at = to_seconds(reading.at)
    stored = earlier.take(np.lexsort((earlier.is_new_meter, earlier.at)))
    before, after = stored.take(stored.at < at), stored.take(stored.at > at)
    if reading.is_new_meter or not len(before):
        return None
    last, seconds = float(before.value[-1]), at - float(before.at[-1])
    if len(after) and not after.is_new_meter[0] and last <= after.value[0] < reading.value:
        return Doubt("above_next", f"It is above the next reading, {plain(after.value[0], 12)}.")
    if reading.value < last:
        return _fall(reading, before)
    used = (reading.value - last) * reading.factor
    if kind == Kind.RUN_HOURS and used > seconds / HOUR + _SLACK_HOURS:
        passed = f"{seconds / HOUR:,.0f} have passed since the last reading"
        return Doubt("too_many_hours", f"It adds {used:,.0f} hours, but only {passed}.")
    return _unusual(used, seconds, count(before).periods.take(slice(-_RECENT_STEPS, None)))


def _fall(reading: RegisterReading, before: Registers) -> Doubt:
    below = f"It is below the last reading, {plain(before.value[-1], 12)}"
    rolled_over = count(before.followed_by(Registers.of([reading]))).rolled_over
    if to_seconds(reading.at) in rolled_over.at:
        return Doubt("rolled_over", f"{below}, so the register is taken to have rolled over.")
    return Doubt("falls", f"{below}. Check it, or record a new meter.")


def _unusual(used: float, seconds: float, recent: Periods) -> Doubt | None:
    """Compares with the highest and lowest recent rates, so that seasons are no surprise."""
    rates = recent.amount / recent.seconds
    if not len(rates) or not rates.max():
        return None
    if used > ROLL_OVER_STEPS * rates.max() * max(seconds, DAY):
        times = used / seconds / rates.max()
        return Doubt("high", f"It means {times:,.0f} times the highest recent use. Check it.")
    if seconds >= DAY and used < rates.min() * seconds / ROLL_OVER_STEPS:
        return Doubt("low", "It means under a third of the lowest recent use. Check it.")
    return None
