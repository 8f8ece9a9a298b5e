"""A pump's logged readings as a duty profile: a few duty points that keep its hours and kWh.

This module loads numpy, so import it only where a log is read.
"""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from datetime import datetime
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pumps.engine.inputs import fields
from pumps.engine.inputs.records import DutyRecord, PumpRecord
from pumps.engine.inputs.specs import Number
from pumps.engine.inputs.units import HOURS_PER_YEAR
from pumps.engine.physics.motors import electric_kw
from pumps.engine.tracking.supply import SHAFT_KW, at_the_supply
from pumps.engine.tracking.traces import (
    Array,
    ClockChanges,
    LogClock,
    Trace,
    duration_curve,
    moment,
    time_trace,
)
from pumps.text import plain

Readings = Mapping[str, Array]

RUNNING = "running"
# Rates that come from a register bring these: the hours that each row stands for, however long,
# and the share of those for which the pump ran.
HELD_HOURS = "held_hours"
RUNNING_SHARE = "running_share"
TIMING = {RUNNING, HELD_HOURS, RUNNING_SHARE}
MOST_DUTY_POINTS = 10
GAP_STEPS = 5
# A log that keeps a steady beat is silent once it has missed two.
_SILENT_STEPS = 2.5
# A week, less the hour that a change of the clocks can take from it.
_WEEK_HOURS = 167
_LEAST_SHARE_OF_WEEK = 0.8
# The first of these that a log has tells how hard the pump works; below this share of its
# highest readings, the pump is off.
_OFF_BELOW = {"measured_kw": 0.02, "measured_amps": 0.05, "flow_m3h": 0.02, "speed_pct": 0.05}
_ELECTRIC = ("measured_kw", "measured_amps")
# Below these shares of the highest rise in pressure and the highest flow, a flow meter only drifts.
_NO_RISE, _DRIFT = 0.05, 0.5
_NARROWEST_BIN = 0.05
# A bin with less of the running time, such as starting surges, joins its neighbour.
_SMALLEST_SHARE = 0.005


class TooFewReadings(ValueError):
    pass


class LoggedRows(NamedTuple):
    """A log's rows in order of time, each with the hours that it stands for."""

    seconds: Array
    hours: Array
    readings: Readings
    running: NDArray[np.bool_]


@dataclass(frozen=True, slots=True)
class Profile:
    """`signal` is the reading that `trace` and `duration` show, in the engine's unit.

    `trace` holds (time, reading), thinned without losing a peak, with None for a gap. `duration`
    holds (% of logged time, the reading that is reached or passed for that long). Duty points are
    running ones, in hours a year.
    """

    signal: str
    start: datetime
    end: datetime
    span_hours: float
    logged_hours: float
    running_hours: float
    season_hours: float
    step_minutes: float
    gaps: int
    logged_kwh: float | None
    duty_points: tuple[DutyRecord, ...]
    trace: Trace
    duration: tuple[tuple[float, float], ...]
    remarks: tuple[str, ...]
    # None where a run-hour meter tells how much of each row the pump ran, but not when.
    rows: LoggedRows | None = field(default=None, compare=False, repr=False)
    # When it runs at any duty point; blank if the log does not tell.
    run_times: str = ""

    @property
    def tells_hours(self) -> bool:
        """False for a log of under a week, whose yearly figures are only its own rates."""
        return _tells_hours(self.span_hours, self.logged_hours, self.season_hours)

    @property
    def annual_kwh(self) -> float | None:
        scale = self.season_hours / self.logged_hours
        return None if self.logged_kwh is None else self.logged_kwh * scale

    @property
    def annual_hours(self) -> float:
        return self.running_hours * self.season_hours / self.logged_hours

    @property
    def coverage_pct(self) -> float:
        """The share of the time from the first reading to the last that has readings."""
        return 100 * self.logged_hours / self.span_hours

    @property
    def season_pct(self) -> float:
        return 100 * self.logged_hours / self.season_hours


def _tells_hours(span_hours: float, logged_hours: float, season_hours: float) -> bool:
    least = min(_WEEK_HOURS, season_hours)
    return bool(span_hours >= least - 1e-6 and logged_hours >= _LEAST_SHARE_OF_WEEK * least)


def known_hours(pump: PumpRecord) -> float | None:
    hours = [duty.hours for duty in pump.duty_points if duty.hours is not None]
    return sum(hours) if hours else None


def build_profile(
    seconds: Array,
    readings: Readings,
    *,
    max_gap_minutes: float | None = None,
    gaps: str | None = None,
    clock_changes: ClockChanges = (),
    season_hours: float | None = None,
    phases: int | None = None,
    pump: PumpRecord | None = None,
) -> Profile:
    """Builds a profile from times in any order, and readings by duty field (or RUNNING).

    A reading holds until the next. A longer step than five median steps, or than the given
    most, is a gap and is credited one median step, as is the last reading. With `gaps` of "held"
    or "off" there are none: the reading holds, or the pump stands. `pump` gives the motor's
    losses, where power is logged at the shaft, and tells whether its hours are known.

    >>> profile = build_profile(np.arange(4) * 3600.0, {"measured_kw": np.array([10, 10, 20, 0.0])})
    >>> profile.logged_kwh, [(duty.measured_kw, duty.hours) for duty in profile.duty_points]
    (40.0, [(20.0, 2190.0), (10.0, 4380.0)])
    """
    remarks: list[str] = []
    readings = _without_dead_sensors(at_the_supply(readings, pump, phases, remarks), remarks)
    signal = next((name for name in (*_OFF_BELOW, RUNNING) if name in readings), None)
    if signal is None:
        raise TooFewReadings("a log needs readings of kW, amps, flow, speed or on/off")
    seconds, readings = _in_order(seconds, readings, signal, remarks)
    step = float(np.median(np.diff(seconds)))
    longest = GAP_STEPS * step if max_gap_minutes is None else 60 * max_gap_minutes
    if gaps == "off":
        shortest = longest if max_gap_minutes else shortest_silence(np.diff(seconds))
        seconds, readings = _with_stops(seconds, readings, step, shortest)
    if gaps in ("off", "held"):
        longest = np.inf
    steps = np.diff(seconds)
    is_gap = steps > longest + 1e-6
    hours = np.append(np.where(is_gap, step, steps), step) / 3600
    if HELD_HOURS in readings:
        hours = np.where(np.isnan(readings[HELD_HOURS]), hours, readings[HELD_HOURS])
        is_gap = steps > 3600 * hours[:-1] + 1e-3
    readings = {
        name: _forward_filled(values, seconds, longest) for name, values in readings.items()
    }

    level = readings[signal]
    running = _is_running(readings, signal)
    logged_hours, span_hours = float(hours.sum()), (seconds[-1] - seconds[0]) / 3600 + hours[-1]
    clock = LogClock(seconds, hours, clock_changes)
    if RUNNING_SHARE in readings:
        hours = hours * np.nan_to_num(readings[RUNNING_SHARE], nan=1)
        duration = duration_curve(np.append(level, 0), np.append(hours, logged_hours - hours.sum()))
    else:
        duration = duration_curve(level, hours)
    season_hours = season_hours or HOURS_PER_YEAR
    scale, bins = season_hours / logged_hours, _bins(level, hours, running)
    has_no_hours = pump is not None and known_hours(pump) is None
    if bins and has_no_hours and not _tells_hours(span_hours, logged_hours, season_hours):
        # Bands would have no hours to keep their shares in.
        bins = [np.flatnonzero(running)]
    duties = tuple(
        replace(
            duty_point(readings, members, hours, scale, f"Logged {number}"),
            run_times=clock.run_times(members, hours),
        )
        for number, members in enumerate(bins, 1)
    )
    kw = _power(readings, running, phases, remarks)
    if kw is not None and (idle := _dot(hours[~running], kw[~running])) > 0.001 * _dot(hours, kw):
        remarks.append(
            f"{plain(idle * scale, 3)} kWh a year is drawn while the pump is off, "
            "and is in no duty point."
        )
    return Profile(
        signal=signal,
        start=moment(seconds[0]),
        end=moment(seconds[-1]),
        span_hours=float(span_hours),
        logged_hours=logged_hours,
        running_hours=float(hours[running].sum()),
        season_hours=season_hours,
        step_minutes=step / 60,
        gaps=int(is_gap.sum()),
        logged_kwh=None if kw is None else _dot(hours, kw),
        duty_points=duties,
        trace=time_trace(seconds, level, longest),
        duration=duration,
        remarks=tuple(remarks),
        run_times=clock.run_times(np.flatnonzero(running), hours),
        rows=None
        if RUNNING_SHARE in readings
        else LoggedRows(seconds=seconds, hours=hours, readings=readings, running=running),
    )


def _dot(one: Array, other: Array) -> float:
    """Not `@`, whose threads take several times as long on a busy server."""
    return float((one * other).sum())


def _without_dead_sensors(readings: Readings, remarks: list[str]) -> Readings:
    known = {name: values for name, values in readings.items() if not np.isnan(values).all()}
    ever_runs = any(
        np.nanmax(known[name]) > 0 for name in (*_ELECTRIC, "flow_m3h", RUNNING) if name in known
    )
    for name, values in list(known.items()):
        if name in TIMING or np.nanmin(values) != np.nanmax(values):
            continue
        label = fields.DUTY[name].label
        if np.nanmax(values) == 0 and ever_runs and name != "suction_kpa":
            remarks.append(f"{label} is 0 throughout, though the pump runs, so it is not used.")
            del known[name]
        elif np.nanmax(values) != 0 and len(values) > 100:
            remarks.append(f"{label} never changes: check that its sensor is not stuck.")
    return known


def _in_order(
    seconds: Array, readings: Readings, signal: str, remarks: list[str]
) -> tuple[Array, Readings]:
    """The rows that have the signal, by time, the first of each repeated time."""
    level = readings[signal]
    if RUNNING in readings:
        # A drive's speed setting, and a shared pipe's flow, read on while the pump stands.
        is_off = readings[RUNNING] == 0
        level = np.where(is_off & np.isnan(level) if signal in _ELECTRIC else is_off, 0, level)
    # Most logs need no sorting, and a copy of a year's minutes is large.
    if len(seconds) > 1 and (np.diff(seconds) > 0).all() and not np.isnan(level).any():
        return seconds, {**readings, signal: level}
    order = np.argsort(seconds, kind="stable")
    rows = order[~np.isnan(level[order])]
    times, firsts = np.unique(seconds[rows], return_index=True)
    if len(times) < 2:
        raise TooFewReadings("a log needs readings at two different times at least")
    if repeats := len(rows) - len(times):
        remarks.append(
            f"Readings at a time that was already logged are dropped ({repeats:,}). If the "
            "clocks went back, give the time zone; if the rows are of several pumps, name them."
        )
    ordered = {signal: level[rows[firsts]]}
    # Each sensor may log on rows of its own, so the others are read as of the signal's times.
    for name in readings.keys() - {signal}:
        known = order[~np.isnan(readings[name][order])]
        own_times, first = np.unique(seconds[known], return_index=True)
        latest = np.searchsorted(own_times, times, side="right") - 1
        is_new = np.diff(latest, prepend=-1) > 0
        ordered[name] = np.where(is_new, readings[name][known[first]][latest], np.nan)
    return times, ordered


def is_regular(steps: Array) -> bool:
    usual = np.median(steps)
    return bool((np.abs(steps - usual) <= 0.1 * usual).mean() > 0.5)


def shortest_silence(steps: Array) -> float:
    """In seconds. A step must be longer to be taken for a time in which nothing was logged."""
    return float((_SILENT_STEPS if is_regular(steps) else GAP_STEPS) * np.median(steps))


def _with_stops(
    seconds: Array, readings: Readings, step: float, shortest: float
) -> tuple[Array, Readings]:
    """Adds a row at a standstill, one step into each silence."""
    after = np.flatnonzero(np.diff(seconds) > max(shortest, step) + 1e-6) + 1
    stopped = dict.fromkeys((*_OFF_BELOW, RUNNING), 0.0)
    return np.insert(seconds, after, seconds[after - 1] + step), {
        name: np.insert(values, after, stopped.get(name, np.nan))
        for name, values in readings.items()
    }


def _forward_filled(values: Array, seconds: Array, longest: float) -> Array:
    """Fills each missing reading with the last one, unless that is a gap ago."""
    if not np.isnan(values).any():
        return values
    latest = np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(len(values))))
    return np.where(seconds - seconds[latest] <= longest, values[latest], np.nan)


def _rise(readings: Readings) -> Array | None:
    """What the gauges show that the pump adds, in any unit. None if they never show any."""
    rise = readings.get("head_m", readings.get("pressure_rise_kpa"))
    if rise is None and readings.keys() >= {"suction_kpa", "discharge_kpa"}:
        rise = readings["discharge_kpa"] - readings["suction_kpa"]
    return rise if rise is not None and (rise > 0).any() else None


def _is_running(readings: Readings, signal: str) -> NDArray[np.bool_]:
    level = readings[signal]
    running = level > _OFF_BELOW.get(signal, 0) * np.percentile(level, 99.9)
    if signal == "flow_m3h" and (rise := _rise(readings)) is not None:
        has_no_rise = rise < _NO_RISE * np.nanpercentile(rise, 99)
        running &= ~(has_no_rise & (level < _DRIFT * np.percentile(level, 99.9)))
    if RUNNING in readings and signal not in _ELECTRIC:
        running |= readings[RUNNING] == 1
    return running


def running_at(times: Array, seconds: Array, readings: Readings) -> NDArray[np.bool_] | None:
    """Whether the pump runs at each of `times`; None if the readings do not tell."""
    for name in (*_ELECTRIC, SHAFT_KW, RUNNING, *_OFF_BELOW):
        if name not in readings or not (np.nan_to_num(readings[name]) > 0).any():
            continue
        rows = np.flatnonzero(~np.isnan(readings[name]))
        rows = rows[np.argsort(seconds[rows], kind="stable")]
        level = readings[name][rows]
        running = level > _OFF_BELOW.get(name, 0.02) * np.percentile(level, 99.9)
        return running[(np.searchsorted(seconds[rows], times, side="right") - 1).clip(0)]
    return None


def equal_bands(
    level: Array, rows: NDArray[np.intp], most: int, narrowest_share: float, outliers_pct: float
) -> list[NDArray[np.intp]]:
    """The rows in bands of equal width, the highest first. Outliers join those at the ends."""
    low, high = np.percentile(level[rows], [outliers_pct, 100 - outliers_pct])
    count = min(most, int((high - low) / (narrowest_share * high or 1)) + 1)
    band = np.digitize(level[rows], np.linspace(low, high, count + 1)[1:-1])
    return [rows[band == each] for each in np.unique(band)[::-1]]


def _bins(level: Array, hours: Array, running: NDArray[np.bool_]) -> list[NDArray[np.intp]]:
    """The running rows in bands of the signal, none of which is too rare."""
    rows = np.flatnonzero(running)
    if not len(rows):
        return []
    bins = equal_bands(level, rows, MOST_DUTY_POINTS, _NARROWEST_BIN, outliers_pct=0.5)
    least = _SMALLEST_SHARE * hours[rows].sum()
    while hours[bins[small := int(np.argmin([hours[each].sum() for each in bins]))]].sum() < least:
        members = bins.pop(small)
        mean = level[members].mean()
        near = int(np.argmin([abs(level[each].mean() - mean) for each in bins]))
        bins[near] = np.concatenate([bins[near], members])
    return bins


# Means are weighted so that products keep their totals too: flow × head, and V × I × pf.
_WEIGHTED_BY = {
    "measured_volts": ("measured_amps",),
    "power_factor": ("measured_amps", "measured_volts"),
    **dict.fromkeys(("head_m", "pressure_rise_kpa", "suction_kpa", "discharge_kpa"), ("flow_m3h",)),
}


def duty_point(
    readings: Readings, rows: NDArray[np.intp], hours: Array, scale: float, label: str
) -> DutyRecord:
    means = {"hours": max(float(hours[rows].sum() * scale), 0.001)}
    for name in readings.keys() - TIMING:
        values, weights = readings[name][rows], hours[rows]
        for other in readings.keys() & _WEIGHTED_BY.get(name, ()):
            if np.nansum(factors := readings[other][rows]) > 0:
                weights = weights * np.nan_to_num(factors)
        weights = np.where(np.isnan(values), 0, weights)
        if weights.sum() > 0:
            mean = float(f"{_dot(np.nan_to_num(values), weights) / weights.sum():.12g}")
            spec = fields.DUTY[name]
            if isinstance(spec, Number) and spec.problem(mean) is None:
                means[name] = mean
    if means.get("flow_m3h") == 0 and not means.keys() & _ELECTRIC:
        del means["flow_m3h"]
    return DutyRecord(label, **means)  # type: ignore[arg-type]


def _power(
    readings: Readings, running: NDArray[np.bool_], phases: int | None, remarks: list[str]
) -> Array | None:
    if "measured_kw" in readings:
        return readings["measured_kw"]
    if not readings.keys() >= {"measured_amps", "measured_volts", "power_factor"}:
        return None
    product = readings["measured_volts"] * readings["measured_amps"] * readings["power_factor"]
    if np.isnan(product[running]).any():
        remarks.append("Volts or power factor are missing for part of the running time.")
        return None
    if phases is None:
        remarks.append("Phases are not given: taken as three.")
    return np.nan_to_num(product) * electric_kw(1, 1, 1, phases or 3)


def profile_document(profile: Profile) -> dict[str, object]:
    figures = ("logged_hours", "running_hours", "logged_kwh", "annual_kwh", "annual_hours")
    coverage = ("span_hours", "coverage_pct", "season_hours", "step_minutes", "gaps", "tells_hours")
    return {
        **{name: getattr(profile, name) for name in (*figures, *coverage)},
        "start": profile.start.isoformat(),
        "end": profile.end.isoformat(),
        "duty_points": [
            asdict(duty) | {"input_kw": duty.measured_kw} for duty in profile.duty_points
        ],
        "remarks": list(profile.remarks),
    }
