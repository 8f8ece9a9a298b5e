"""What a column's values show: use, a register, a counter that restarts, or a change of meter."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pumps.engine.tracking.counting import count
from pumps.engine.tracking.merging import latest
from pumps.engine.tracking.readings import DAY, HOUR, Flags, Periods, Registers
from pumps.engine.tracking.registers import LIKELY_STEPS, ROLL_OVER_STEPS, busy_rate
from pumps.files.formats.counters import counter_steps, falls_daily
from pumps.files.meters.columns import Form
from pumps.files.meters.context import Context
from pumps.files.questions import MOST_DIFFERENCE, Question, answers

FORM_LABELS = {
    Form.USED: "What was used in each period",
    Form.REGISTER: "A register's running total",
    Form.COUNTER: "A counter that starts again from 0",
}
# Use seldom rises this often with hardly a fall, and over several days it never rises this often.
_DOUBTFUL_RISES, _SURE_RISES = 5, 30
# A smaller value that never changes is a steady load, and no idle register.
_LEAST_IDLE = 1000
# No register steps this many times further than at its busiest.
_IMPOSSIBLE_STEPS = 10


class Evidence(NamedTuple):
    """Counts of a column's steps. `drops` are the falls that no roll-over or new meter explains.

    `dips` are the drops that a replaced meter seldom makes: by under half, or from a value of only
    a few steps. `restarts` are the falls to about zero of a counter for a day, month or year.
    """

    steps: int = 0
    rises: int = 0
    falls: int = 0
    drops: int = 0
    dips: int = 0
    restarts: int = 0
    # The rises of a meter that is read over more than two days.
    long_rises: int = 0
    # The steps of a meter whose value is large and never changes.
    idle: int = 0
    # The values that are more than the hours since the row before.
    over_hours: int = 0
    # The rises of a meter whose every step is a rise of about one size.
    even_rises: int = 0
    # The steps of under a day.
    short: int = 0


def evidence(series: Sequence[Registers]) -> Evidence:
    """Adds up the evidence of several meters' values. Their `factor` is that of their unit."""
    return Evidence(*map(sum, zip(*map(_evidence, series), strict=True)))


def _evidence(read: Registers) -> Evidence:
    read = latest(read.take(~np.isnan(read.value)))
    before, after, lengths = read.value[:-1], read.value[1:], np.diff(read.at)
    is_step = ~read.is_new_meter[1:] & (lengths > 0)
    if not is_step.any():
        return Evidence()
    rises, falls = is_step & (after > before), is_step & (after < before)
    drops = falls
    # Where most steps fall, no dial explains them, and trying each would take long.
    if falls.sum() <= rises.sum() + 1 and falls.sum() < 1000 and (read.value >= 0).all():
        drops = falls & ~np.isin(read.at[1:], count(read).rolled_over.at)
    few_steps = ROLL_OVER_STEPS * np.median((after - before)[rises]) if rises.any() else 0
    steps = (after - before)[is_step]
    is_still = not (rises.any() or falls.any())
    return Evidence(
        steps=int(is_step.sum()),
        rises=int(rises.sum()),
        falls=int(falls.sum()),
        drops=int(drops.sum()),
        dips=int((drops & ((after > before / 2) | (before < few_steps))).sum()),
        restarts=int(falls.sum()) if _restarts(read, rises, falls) else 0,
        long_rises=int(rises.sum()) if np.ptp(read.at) > 2 * DAY else 0,
        idle=int(is_step.sum()) if is_still and read.value[0] >= _LEAST_IDLE else 0,
        even_rises=int(rises.sum()) if 0 < steps.max() < 2 * steps.min() else 0,
        short=int((is_step & (lengths < DAY - HOUR)).sum()),
        over_hours=int((after * read.factor[1:] > lengths / HOUR + 24)[is_step].sum()),
    )


def _restarts(read: Registers, rises: Flags, falls: Flags) -> bool:
    """True if the falls are a counter's: to about zero, as a day, a month or a year begins."""
    lengths = np.diff(read.at)
    if not (falls.any() and rises.any()):
        return False
    busy = busy_rate(np.diff(read.value)[rises], lengths[rises])
    if (read.value[1:][falls] > ROLL_OVER_STEPS * busy * lengths[falls]).any():
        return False
    if np.median(lengths) > DAY / 3:
        days = read.at[1:][falls].astype("datetime64[s]").astype("datetime64[D]")
        span, most_days = ("Y", 32) if np.median(lengths) > DAY else ("M", 2)
        is_ramp = span == "M" or rises.sum() >= 8 * falls.sum()
        return bool(
            is_ramp and (days - days.astype(f"datetime64[{span}]")).astype(int).max() < most_days
        )
    return falls_daily(read.at, rises, falls)


def possible_forms(
    stated: Form, seen: Evidence, *, has_periods: bool, has_kin: bool, is_hours: bool
) -> list[Form]:
    """The forms that the header and the values allow, the likeliest first.

    `has_periods` is true if each row has a start and an end, and `has_kin` if a column beside it
    is a register.
    """
    wanders = seen.drops >= max(2, 0.4 * seen.rises)
    climbs = seen.drops <= seen.rises / 10
    dips = seen.dips > seen.rises / 4 or seen.dips > max(2, seen.rises / 50)
    is_counter = seen.restarts > 0 and seen.restarts >= 0.9 * seen.falls
    if stated == Form.COUNTER:
        is_within_days = 2 * seen.short > seen.steps
        return [Form.COUNTER if is_within_days and (is_counter or not seen.falls) else Form.USED]
    if stated == Form.REGISTER:
        if is_counter and seen.restarts > 1:
            return [Form.COUNTER]
        if wanders and (has_periods or seen.drops >= 4):
            return [Form.USED]
        swings = wanders or seen.falls >= max(3, 0.4 * seen.rises) or (dips and seen.dips > 2)
        is_unsure = swings or (has_periods and seen.dips > seen.rises / 4)
        return [Form.REGISTER, *[Form.USED] * is_unsure]
    if is_counter and seen.rises > 2:
        # One fall to zero may also be a new meter's, or a roll-over.
        return [Form.USED, Form.COUNTER, *[Form.REGISTER] * (seen.restarts == 1 and climbs)]
    if is_hours and seen.over_hours > seen.steps / 2 and not (wanders or has_periods):
        return [Form.REGISTER]
    if stated == Form.USED or has_periods:
        is_even = stated == Form.OPEN and seen.even_rises > 2
        return [
            Form.USED,
            *[Form.REGISTER] * (climbs and (is_even or seen.rises >= _DOUBTFUL_RISES)),
        ]
    if wanders or dips or not (seen.rises or seen.idle > 1):
        return [Form.USED]
    if seen.falls >= max(5, 0.7 * seen.rises):
        return [Form.USED]
    is_sure = seen.long_rises >= _SURE_RISES * max(seen.falls, 1) or (has_kin and climbs)
    return [Form.REGISTER, *[Form.USED] * (not is_sure)]


def counter_periods(read: Registers) -> Periods:
    """What a counter that starts again from 0 each day, month or year has counted."""
    read = latest(read.take(~np.isnan(read.value)))
    if len(read) < 2:
        return Periods.of()
    amounts, is_estimated = counter_steps(read.at, read.value)
    periods = Periods.from_columns(
        read.at[:-1],
        read.at[1:],
        amounts * read.factor[1:],
        is_estimated=read.is_estimated[1:] | is_estimated,
    )
    return periods.take(~np.isnan(amounts))


def with_new_meters(read: Registers, context: Context) -> Registers:
    """Marks the first reading of each meter that the file replaces without saying so."""
    read = replace(read, is_new_meter=read.is_new_meter.copy())
    sure, doubtful = _second_readings(read)
    read.is_new_meter[sure] = True
    doubtful += _breaks(read)
    if context.options.breaks == "new_meter":
        read.is_new_meter[doubtful] = True
    elif doubtful and not context.options.breaks:
        labels = {"same_meter": "The same meter went on", "new_meter": "It is a new meter"}
        text = "A register jumps or falls. Was its meter replaced?"
        context.doubt(
            Question(code="breaks", text=text, answers=answers("--breaks", labels)),
            "a register jumps or falls; say whether its meter was replaced",
            rows=list(filter(None, read.row[doubtful].tolist())),
        )
    for row in read.row[sure].tolist():
        context.note("new_meter", "A second reading of one time is a new meter's first", row)
    return read


def _second_readings(read: Registers) -> tuple[list[int], list[int]]:
    """Of two readings at one time, the one that starts a new meter: surely, or perhaps."""
    actual = np.flatnonzero(~read.is_estimated)
    order = actual[np.argsort(read.at[actual], kind="stable")]
    at, values, is_new = read.at[order], read.value[order], read.is_new_meter[order]
    lengths, steps = np.diff(at), np.diff(values)
    is_pair = (lengths == 0) & (steps != 0) & ~is_new[:-1] & ~is_new[1:]
    is_plain = (lengths > 0) & ~np.append(False, is_pair[:-1]) & ~np.append(is_pair[1:], False)
    rate = busy_rate(steps[is_plain], lengths[is_plain]) if is_pair.any() else 0.0
    least = MOST_DIFFERENCE * steps[is_plain].clip(0).sum()
    sure: list[int] = []
    doubtful: list[int] = []
    for first in np.flatnonzero(is_pair).tolist():
        last, has_next = first + 1, first + 2 < len(at)
        if first == 0 or at[first - 1] == at[first] or (has_next and at[last + 1] == at[last]):
            continue
        before, after = values[first - 1], values[last + 1] if has_next else None
        # Each row may be the new meter's. The one that takes the smaller steps is tried.
        ways = [
            (max(own), new)
            for old, new in ((first, last), (last, first))
            if min(own := [values[old] - before, 0 if after is None else after - values[new]]) >= 0
        ]
        if not ways:
            continue
        step, new = min(ways)
        busy = max(rate * lengths[first - 1], step)
        # If one of the two corrects the other, it lies between its neighbours.
        either = values[[last] if after is None else [first, last]]
        misfit = min(_misfit(before, value, after) for value in either)
        both_fit = all(_misfit(before, values[row], after) < np.inf for row in (first, last))
        if misfit > ROLL_OVER_STEPS * busy:
            is_far = has_next and misfit > _IMPOSSIBLE_STEPS * busy > 0
            (sure if is_far or misfit == np.inf else doubtful).append(int(order[new]))
        elif abs(steps[first]) > least and both_fit:
            doubtful.append(int(order[last]))
    return sure, doubtful


def _misfit(before: float, value: float, after: float | None) -> float:
    """The larger of the steps to and from a reading. Infinite if either falls."""
    steps = [value - before, 0 if after is None else after - value]
    return np.inf if min(steps) < 0 else max(steps)


def _breaks(read: Registers) -> list[int]:
    """The readings that end a roll-over which is larger than any other step, or a lone leap."""
    counted = count(latest(read))
    periods = counted.periods
    rates, is_rolled = (
        periods.amount / periods.seconds,
        np.isin(periods.end, counted.rolled_over.at),
    )
    rising = rates[~is_rolled & (rates > 0)]
    if not len(rising):
        return []
    beside = np.maximum(np.append(0, rates[:-1]), np.append(rates[1:], 0))
    usual = np.maximum(beside, np.quantile(rising, 0.75, method="lower"))
    is_odd = rates > np.where(is_rolled, LIKELY_STEPS * rising.max(), _IMPOSSIBLE_STEPS * usual)
    is_odd &= ~np.isin(periods.end, read.at[read.has_rolled_over])
    if periods.amount[is_odd].sum() <= MOST_DIFFERENCE * periods.total:
        return []
    rows: list[int] = np.flatnonzero(np.isin(read.at, periods.end[is_odd])).tolist()
    return rows
