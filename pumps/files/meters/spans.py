"""The stretch of time that each of one meter's rows stands for."""

import numpy as np

from pumps.engine.tracking.months import month_of
from pumps.engine.tracking.readings import DAY, HOUR
from pumps.engine.tracking.traces import Array
from pumps.files.messages import Message
from pumps.files.meters.context import Context
from pumps.files.meters.times import Times
from pumps.files.questions import Question, answers

# A longer step than this many usual ones holds a gap.
_GAP = 1.5
# This many equal steps in a row are a new interval, and no gaps.
_RUN = 4
_MONTHLY = (26 * DAY, 35 * DAY)


def plus_months(seconds: Array, months: int | np.ndarray) -> Array:
    """The first day of the month that is this many on."""
    return (month_of(seconds) + months).astype("datetime64[s]").astype(float)


def spans(times: Times, rows: np.ndarray, days: Array, context: Context) -> tuple[Array, Array]:
    """The start and end for each of `rows`. `days` are the lengths that those rows state."""
    start = times.start[rows]
    if times.end is not None:
        return start, _ends(start, times.end[rows], times)
    if times.is_month:
        return plus_months(start, 0), plus_months(start, 1)
    distinct, which = np.unique(start, return_inverse=True)
    side = context.options.stamps or times.side
    if not np.isnan(days).any():
        return (start, start + days * DAY) if side == "start" else (start - days * DAY, start)
    if len(distinct) < 2:
        distinct_in_file = np.unique(times.start[times.is_dated])
        if len(distinct_in_file) < 2:
            text = "one date alone does not tell how long its period is; give its start and end"
            context.problems.append(Message("one_date", text))
            return start, start + DAY
        usual = float(np.median(np.diff(distinct_in_file)))
    else:
        usual = float(np.quantile(np.diff(distinct), 0.5, method="lower"))
    if usual < DAY - HOUR:
        first, last = _intervals(distinct, usual, side, context)
    elif usual <= DAY + HOUR:
        first = distinct - DAY * (context.options.stamps == "end")
        last = first + DAY
    else:
        first, last = _bills(distinct, usual, side, times, context)
    return first[which], last[which]


def _ends(start: Array, end: Array, times: Times) -> Array:
    if not (start % DAY).any() and not (end % DAY).any():
        return end + DAY * _includes_end(start, end, times)
    end = np.where(end % 60 == 59, end + 1, end)
    # An end such as 0:14 names the last minute.
    end = np.where(((end - start) % 300 == 240) & (end % 300 == 240), end + 60, end)
    lengths = end - start
    lengths = np.where((end % DAY == 0) & (lengths <= 0), lengths + DAY, lengths)
    usual = np.median(lengths)
    is_clock_change = (usual <= HOUR) & (np.abs(lengths - usual) == HOUR)
    return start + np.where(is_clock_change & (usual > 0), usual, lengths)


def _includes_end(start: Array, end: Array, times: Times) -> np.ndarray:
    """A bill that ends on the next one's start excludes that day, and one a day before has it."""
    if times.includes_end is not None:
        return np.full(len(start), times.includes_end)
    meets, precedes = np.isin(end, start) & (end > start), np.isin(end + DAY, start)
    precedes &= ~meets
    if meets.any() or precedes.any():
        usually = np.full(len(start), precedes.sum() > meets.sum())
    elif times.usually_includes_end is not None:
        usually = np.full(len(start), times.usually_includes_end)
    else:
        # With no neighbour, a bill from the 5th to the 5th is a month and not a month and a day.
        usually = start - plus_months(start, 0) != end - plus_months(end, 0)
    return (start == end) | precedes | (usually & ~meets)


def _lengths(steps: Array, usual: float) -> Array:
    """The intervals' lengths: each step, or in place of a gap the last step before it."""
    if not len(steps):
        return steps
    runs = np.cumsum(np.append(0, np.diff(steps) != 0))
    is_steady = np.bincount(runs)[runs] >= _RUN
    latest = np.maximum.accumulate(np.where(is_steady, np.arange(len(steps)), -1))
    expected = np.where(latest >= 0, steps[latest], usual)
    return np.where(steps <= _GAP * expected, steps, expected)


def _intervals(times: Array, usual: float, side: str, context: Context) -> tuple[Array, Array]:
    if not side and times[0] % DAY == usual and times[-1] % DAY == 0:
        side = "end"
        _note_side(side, "they run from one interval after midnight up to midnight", context)
    if side == "end":
        back = _lengths(np.diff(times)[::-1], usual)[::-1]
        return times - np.append(back[:1] if len(back) else usual, back), times
    on = _lengths(np.diff(times), usual)
    return times, times + np.append(on, on[-1:] if len(on) else usual)


def _bills(
    dates: Array, usual: float, side: str, times: Times, context: Context
) -> tuple[Array, Array]:
    """The periods of bills with one date. The first, and one after a gap, get the usual length."""
    is_monthly = _MONTHLY[0] <= usual <= _MONTHLY[1]
    following = plus_months(dates, 1)
    if is_monthly and (dates + DAY == following).all() and side != "start":
        return plus_months(dates, 0), following
    if not side:
        is_read_date = times.column.words & {"read", "reading", "bill", "invoice", "statement"}
        side = "start" if (dates == plus_months(dates, 0)).all() and not is_read_date else "end"
        why = "each is the first of a month" if side == "start" else "a bill follows its period"
        _note_side(side, why, context)
    sign = 1 if side == "start" else -1
    steps = np.diff(dates, append=np.inf) if sign > 0 else np.diff(dates, prepend=-np.inf)
    month = np.abs(plus_months(dates, sign) - plus_months(dates, 0))
    other = dates + sign * np.where(steps <= _GAP * usual, steps, month if is_monthly else usual)
    return (dates, other) if sign > 0 else (other, dates)


def _note_side(side: str, why: str, context: Context) -> None:
    question = Question(
        code="stamps",
        text="Is each row's time the start or the end of its period?",
        answers=answers("--stamps", {"start": "The start", "end": "The end"}, default=side),
        suggested=side,
    )
    context.assume(question, f"Each time is taken as the {side} of its period, as {why}")
