"""One pump's columns as its readings: phases are put together, and registers become rates."""

from collections.abc import Sequence

import numpy as np

from pumps.engine.tracking.profile import Readings
from pumps.engine.tracking.rates import (
    ENERGY,
    RATE_OF,
    RUN_HOURS,
    Amounts,
    added,
    needs_run_hours,
    with_rates,
)
from pumps.engine.tracking.supply import NEUTRAL_VOLTS, SHAFT_KW
from pumps.engine.tracking.traces import Array
from pumps.files.errors import Notices, quoted
from pumps.files.logs.phases import is_between_lines
from pumps.files.logs.registers import Series, amounts_of
from pumps.files.logs.vocabulary import COUNTED
from pumps.text import listed, plain

# Volts that one phase can have to neutral. Of the usual line volts, only 240 V falls among them.
_TO_NEUTRAL = ((90, 150), (215, 365))
_LONG_MEAN_MINUTES = 30


def combined(
    seconds: Array, series: Sequence[Series], phases: int | None, notices: Notices
) -> tuple[Array, Readings]:
    by_reading: dict[str, list[Series]] = {}
    for each in series:
        assert each.column.field is not None
        by_reading.setdefault(each.column.field.attribute, []).append(each)
    counters = {name: own for name, own in by_reading.items() if own[0].column.key in COUNTED}
    readings = dict(
        _reading(name, own, phases, notices)
        for name, own in by_reading.items()
        if name not in counters
    )
    live = {name for name, values in readings.items() if (np.nan_to_num(values) > 0).any()}
    counted: dict[str, Amounts] = {}
    for name, own in counters.items():
        if name in RATE_OF and RATE_OF[name] in live:
            _not_needed(own, by_reading[RATE_OF[name]], notices)
        elif all(parts := [amounts_of(each, seconds, notices) for each in own]):
            counted[name] = added([p for p in parts if p], _phase_factor(own, phases, notices))
    if RUN_HOURS in counted and not needs_run_hours(seconds, readings, counted):
        notices.add(f"{_names(counters[RUN_HOURS])} is not used, as other columns tell the hours")
        del counted[RUN_HOURS]
    if SHAFT_KW in readings and ("measured_kw" in live or ENERGY in counted):
        _not_needed(
            by_reading[SHAFT_KW], counters.get(ENERGY) or by_reading["measured_kw"], notices
        )
        del readings[SHAFT_KW]
    if not counted:
        return seconds, readings
    seconds, rates, mean_seconds = with_rates(seconds, readings, counted)
    is_timed = RUN_HOURS in counted or live & {"running", "measured_amps", "measured_kw"}
    if counted.keys() & RATE_OF.keys() and not is_timed and mean_seconds >= 60 * _LONG_MEAN_MINUTES:
        notices.add(
            f"Duty points are means over {plain(mean_seconds / 3600, 3)} h of what is counted. A "
            "pump that stops within that time runs fewer hours, at a higher load, than they show"
        )
    return seconds, rates


def _names(series: Sequence[Series]) -> str:
    return listed([quoted(each.column.name) for each in series])


def _not_needed(unread: Sequence[Series], read: Sequence[Series], notices: Notices) -> None:
    notices.add(f"{_names(unread)} is not needed beside {_names(read)}, and is not used")


def _phase_factor(series: Sequence[Series], phases: int | None, notices: Notices) -> float:
    """What the sum of the logged phases is multiplied by to give all that the motor draws."""
    if not series[0].is_phase:
        return 1
    if len(series) < 3 and phases == 3:
        notices.add(
            f"The phases that are not logged are taken to draw the same as {_names(series)}"
        )
        return 3 / len(series)
    if len(series) > 1:
        notices.add(f"{_names(series)} are taken as the phases of one motor, and added")
    return 1


def _reading(
    name: str, series: list[Series], phases: int | None, notices: Notices
) -> tuple[str, Array]:
    if name == "measured_volts":
        between = [each for each in series if is_between_lines(each.column.label)]
        series = between or series
    series = [each for each in series if each.is_phase] or series
    total = sum((each.values for each in series[1:]), series[0].values)
    if name == "measured_kw":
        factor = _phase_factor(series, phases, notices)
        return name, total if factor == 1 else total * factor
    if len(series) > 1:
        notices.add(f"{_names(series)} are taken as the phases of one motor, and averaged")
        total = total / len(series)
    if name == "measured_volts" and series[0].is_phase and not between and (total > 0).any():
        usual = np.median(total[total > 0])
        if any(low <= usual <= high for low, high in _TO_NEUTRAL):
            return NEUTRAL_VOLTS, total
    return name, total
