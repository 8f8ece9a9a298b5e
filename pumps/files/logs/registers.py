"""Tells a register from a rate, and from the amount in each interval, by a column's values."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pumps.engine.tracking.rates import Amounts, interval_amounts
from pumps.engine.tracking.readings import DAY
from pumps.engine.tracking.registers import misreadings, register_steps, resolution
from pumps.engine.tracking.traces import Array, moment
from pumps.files.errors import Notices, quoted
from pumps.files.formats.counters import counter_steps, falls_daily
from pumps.files.formats.unit_names import DIMENSIONS, SYSTEM_UNITS, US_UNITS, unit_label
from pumps.files.headers.mapping import Column
from pumps.files.headers.matching import CHOSEN
from pumps.files.logs.matching import LOG, log_wording
from pumps.files.logs.questions import LEAVE_OUT, column_question, is_power_or_energy
from pumps.files.logs.vocabulary import (
    COUNTED,
    INTERVAL_OF,
    INTERVAL_WORDS,
    REGISTER_OF,
    REGISTER_WORDS,
)
from pumps.files.messages import Message
from pumps.files.questions import differ
from pumps.text import listed, plain

# This many rises with hardly a fall are a register's; a rate does it only while a pump starts up.
_SURE_RISES = 6
_RISES_OF_NO_RATE = 12
_LONGEST_START_SECONDS = 2 * 3600
# A register's reading is usually many times what one step adds.
_STEPS_IN_A_READING = 20
_LEAP_TIMES = 100


class Series(NamedTuple):
    """A column's value in each row. `unit_factor` takes what is counted to the engine's unit."""

    column: Column
    values: Array
    is_phase: bool
    unit_factor: float


# One pump's times and values.
_Values = tuple[Array, Array]


class _Trend(NamedTuple):
    """How a column's values move. A roll-over does not count as a fall.

    `dips` are the falls that do not go most of the way to zero. `is_high` means that it starts far
    above what one step adds. `seconds` is its span, and `step` its usual time step.
    """

    rises: int = 0
    falls: int = 0
    dips: int = 0
    is_high: bool = False
    seconds: float = 0
    step: float = 0
    resets_daily: bool = False

    @property
    def counts_upward(self) -> bool:
        return self.rises >= _SURE_RISES * max(self.falls, 1) and 50 * self.dips <= self.rises

    @property
    def wavers(self) -> bool:
        is_uneven = 2 * self.falls >= self.rises or 10 * self.dips > self.rises
        return self.falls > 1 and is_uneven and not self.resets_daily


def _in_order(seconds: Array, values: Array) -> tuple[Array, Array]:
    known = np.flatnonzero(~np.isnan(values))
    times, firsts = np.unique(seconds[known], return_index=True)
    return times, values[known[firsts]]


def _trend(seconds: Array, values: Array) -> _Trend:
    times, values = _in_order(seconds, values)
    if len(times) < 2:
        return _Trend()
    steps = np.diff(values)
    rises, falls = steps > 0, steps < 0
    dips = int((falls & (values[1:] > values[:-1] / 2)).sum())
    usual = float(np.median(steps[rises])) if rises.any() else np.inf
    # A pump that stops can look like a roll-over, unless the figures are far above one step.
    can_roll = falls.sum() <= 3 and values.max() > _STEPS_IN_A_READING * usual
    rolled = len(register_steps(times, values).rolled_over) if can_roll else 0
    return _Trend(
        rises=int(rises.sum()),
        falls=int(falls.sum()) - rolled,
        dips=dips,
        is_high=bool(values[0] > _STEPS_IN_A_READING * usual),
        seconds=float(times[-1] - times[0]),
        step=float(np.median(np.diff(times))),
        resets_daily=_resets_daily(times, values),
    )


def _resets_daily(times: Array, values: Array) -> bool:
    """True if each fall is most of the way to zero, at midnight or at one other time of day."""
    steps = np.diff(values)
    falls, rises = np.flatnonzero(steps < 0), steps[steps > 0]
    if not len(falls) or len(rises) < len(falls) or np.median(np.diff(times)) > DAY / 4:
        return False
    # A register's own fall is from far more than it could count in a day.
    # The rise after a drop-out says nothing of that.
    is_usual = (steps > 0) & (values[:-1] > 0) & np.append(True, steps[:-1] >= 0)
    highest = (steps[is_usual] if is_usual.any() else rises).max()
    most = highest * DAY / np.median(np.diff(times))
    if values.max() > 2 * most or np.median(values[falls + 1] / values[falls]) > 0.5:
        return False
    return falls_daily(times, steps > 0, steps < 0)


def settle_counting(
    series: Series, seconds: Array, rows_of_pumps: Sequence[NDArray[np.bool_]]
) -> Message | None:
    """Decides by its values if a column is a register or a rate. Returns a problem if unsure."""
    column = series.column
    if column.key not in (*COUNTED, *REGISTER_OF):
        return None
    own = [(seconds[rows], series.values[rows]) for rows in rows_of_pumps]
    own = own or [(seconds, series.values)]
    trend = max(_trend(*each) for each in own)
    if column.key in REGISTER_OF:
        return _register_as_rate(column, trend) or _power_or_energy(column, trend, own)
    register = column.key.removeprefix("interval_")
    kinds = [(register, column.unit), (INTERVAL_OF[register], column.unit)]
    if column.rank == CHOSEN:
        if column.key == register and trend.wavers:
            text = "rises and falls, so it is no meter that counts upward"
            return column_question("not_a_register", column, text, [kinds[1], LEAVE_OUT])
        only_rises = trend.counts_upward and trend.rises >= _RISES_OF_NO_RATE
        if column.key != register and only_rises and not trend.resets_daily:
            text = "only counts upward, so it is not the amount in each interval"
            return column_question("is_a_register", column, text, [kinds[0], LEAVE_OUT])
        return None
    is_register = _is_register(column.label, trend)
    if is_register is False:
        column.field = LOG.fields[INTERVAL_OF[register]]
        return _power_or_energy(column, trend, own)
    totals = [_counted(own), _added(own)]
    if is_register or not differ(*totals):
        return None
    text = "could be a meter that counts upward, or the amount in each interval"
    if trend.rises <= trend.falls or (trend.dips and not trend.resets_daily):
        kinds, totals = kinds[::-1], totals[::-1]
    shown = [_in_all(total, column.unit) for total in totals]
    return column_question("register_or_interval", column, text, [*kinds, LEAVE_OUT], shown)


def _is_register(header: str, trend: _Trend) -> bool | None:
    """None if neither the values nor the header settle it."""
    parsed = log_wording(header)
    words = set(parsed.words)
    says_register = bool(words & REGISTER_WORDS or ("total" in words and trend.rises))
    says_daily = bool(re.search(r"(?i)day|daily", header)) and trend.step <= DAY / 4
    if trend.resets_daily:
        if words & INTERVAL_WORDS:
            return False
        return True if words & REGISTER_WORDS or says_daily else None
    is_steady_rise = trend.rises > trend.falls and not trend.dips
    is_sure = trend.rises >= _RISES_OF_NO_RATE or trend.is_high or says_register or says_daily
    if (trend.counts_upward and is_sure) or (is_steady_rise and trend.is_high and not trend.falls):
        return True
    if trend.wavers or words & INTERVAL_WORDS:
        return False
    return True if says_register and (is_steady_rise or not trend.falls) else None


def _counted(own: Sequence[_Values]) -> float:
    """The column's total if it is a register."""
    ordered = (each for pair in own if len((each := _in_order(*pair))[0]) > 1)
    steps = (
        (counter_steps if _resets_daily(*each) else register_steps)(*each).amounts
        for each in ordered
    )
    return float(sum(map(np.nansum, steps)))


def _added(own: Sequence[_Values]) -> float:
    return float(sum(_in_order(*pair)[1].sum() for pair in own))


def _in_all(total: float, unit: str) -> str:
    return f"{plain(total, 4)} {unit_label(unit) or 'h'} in all"


def _power_or_energy(column: Column, trend: _Trend, own: Sequence[_Values]) -> Message | None:
    if column.rank == CHOSEN or not is_power_or_energy(column.label):
        return None
    as_energy = _added(own)
    as_power = as_energy * trend.step / 3600
    if not differ(as_energy, as_power):
        return None
    totals = {("measured", "kw"): as_power, ("interval_energy", "kwh"): as_energy}
    targets = sorted(totals, key=lambda target: target[1] != column.unit)
    shown = [_in_all(totals[target], "kwh") for target in targets]
    text = "names both a power and an energy"
    return column_question("power_or_energy", column, text, [*targets, LEAVE_OUT], shown)


def _register_as_rate(column: Column, trend: _Trend) -> Message | None:
    """A kW or a flow that never falls is a meter's total, whatever its header says."""
    is_long = trend.rises >= _RISES_OF_NO_RATE and trend.seconds > _LONGEST_START_SECONDS
    stated = log_wording(column.label).unit
    if not (is_long and trend.falls == 0) or (stated and column.rank == CHOSEN):
        return None
    assert column.field is not None
    text = f"only counts upward, as a meter does, so it is not the {column.field.label.lower()}"
    if stated:
        targets = [LEAVE_OUT, (column.key, column.unit)]
        return column_question("is_a_register", column, f"{text}; check its header", targets)
    register = LOG.fields[REGISTER_OF[column.key]]
    likely = SYSTEM_UNITS[register.dimension]["us" if column.unit in US_UNITS else "si"]
    units = dict.fromkeys([likely, *DIMENSIONS[register.dimension]])
    targets = [(register.key, unit) for unit in units]
    return column_question("is_a_register", column, text, [*targets, LEAVE_OUT])


def amounts_of(series: Series, seconds: Array, notices: Notices) -> Amounts | None:
    """The amount used in each interval, in the engine's unit. None with too few readings."""
    times, values = _in_order(seconds, series.values)
    if len(times) < 2:
        return None
    if series.column.key not in INTERVAL_OF:
        return interval_amounts(times, values * series.unit_factor)
    least = resolution(values) * series.unit_factor
    if _resets_daily(times, values):
        notices.add(f"Column {quoted(series.column.name)} starts again from 0 each day")
        return Amounts(times, counter_steps(times, values).amounts * series.unit_factor, least)
    wrong = misreadings(values)
    _name_times(series, "stray readings are passed over", times[wrong], notices)
    times, values = times[~wrong], values[~wrong]
    amounts, rolled_over, unknown = register_steps(times, values)
    leaps = _leaps(amounts / np.diff(times))
    amounts[leaps] = np.nan
    _name_times(series, "the meter rolls over", times[list(rolled_over)], notices)
    text = "the meter falls or leaps, as when it is reset or replaced, so a step is left out"
    _name_times(series, text, times[sorted([*unknown, *(leaps + 1)])], notices)
    return Amounts(times, amounts * series.unit_factor, least)


def _leaps(rates: Array) -> NDArray[np.intp]:
    """The steps that are out of all proportion to the others, as a new meter's first is."""
    rising = np.sort(rates[rates > 0])
    if len(rising) < 3:
        return np.array([], dtype=np.intp)
    usual_high = rising[min(int(0.99 * len(rising)), len(rising) - 2)]
    return np.flatnonzero(rates > _LEAP_TIMES * usual_high)


def _name_times(series: Series, what: str, times: Array, notices: Notices) -> None:
    if len(times):
        when = listed([f"{moment(each):%Y-%m-%d %H:%M}" for each in times], 3)
        notices.add(f"Column {quoted(series.column.name)}: {what} at {when}")
