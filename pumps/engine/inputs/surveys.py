"""What of a pump belongs to one survey or log, and what its surveys share."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from pumps.engine.inputs.fields import DUTY, PUMP, names_with_lifetime
from pumps.engine.inputs.records import DutyRecord, PumpRecord
from pumps.engine.inputs.specs import Lifetime

DUTY_READINGS = names_with_lifetime(DUTY, Lifetime.ONE_SURVEY)
# The pump's own fields that each survey has for itself, with their blanks.
OF_ONE_SURVEY: dict[str, Any] = {
    **dict.fromkeys(names_with_lifetime(PUMP, Lifetime.ONE_SURVEY)),
    "guessed_hours": None,
    "figures_from": "",
}
# What turns readings into figures. Surveys share it until it is replaced.
EQUIPMENT = (
    *("motor", "curve", "pump_type", "stages", "pump_speed_rpm", "energy_source"),
    *("drive", "drive_efficiency_pct", "vfd", "vfd_efficiency_pct", "control", "flow_profile"),
    *("fluid", "specific_gravity", "density_kg_m3", "viscosity_cst", "application"),
    *("design_flow_m3h", "design_head_m", "static_head_m", "system_flow_m3h", "system_head_m"),
)
POWER_READINGS = (
    *("measured_kw", "measured_amps", "measured_volts", "power_factor"),
    "overall_efficiency_pct",
)
FROM_LOG = "log"
FROM_SHORT_LOG = "short_log"
FROM_LOGS = (FROM_LOG, FROM_SHORT_LOG)
_LOADS = ("measured_kw", "measured_amps", "flow_m3h", "speed_pct")


def _readings(duty: DutyRecord) -> dict[str, float]:
    return {name: value for name in DUTY_READINGS if (value := getattr(duty, name)) is not None}


def has_readings(pump: PumpRecord) -> bool:
    return pump.metered_kwh is not None or any(map(_readings, pump.duty_points))


def has_read_power(pump: PumpRecord) -> bool:
    """Whether power or current was read at every duty point that runs."""
    running = [duty for duty in pump.duty_points if duty.hours != 0]
    return bool(running) and all(duty.measured_kw or duty.measured_amps for duty in running)


def _holds(duty: DutyRecord, readings: dict[str, float]) -> bool:
    own = _readings(duty)
    return all(
        name in own and math.isclose(own[name], value, rel_tol=1e-9)
        for name, value in readings.items()
    )


def replaces_readings(before: PumpRecord, after: PumpRecord) -> bool:
    """Whether a duty point's reading is changed or gone. One that is added replaces nothing."""
    return before.duty_points != after.duty_points and not all(
        any(_holds(duty, readings) for duty in after.duty_points)
        for readings in filter(None, map(_readings, before.duty_points))
    )


def without_readings(pump: PumpRecord) -> PumpRecord:
    """The pump as a new survey starts it: with its duty points' labels, hours and pipework."""
    blank: dict[str, Any] = dict.fromkeys(DUTY_READINGS)
    duties = tuple(replace(duty, **blank) for duty in pump.duty_points)
    own: dict[str, Any] = {**OF_ONE_SURVEY, "guessed_hours": pump.guessed_hours}
    return replace(pump, duty_points=duties, **own)


def with_readings_of(survey: PumpRecord, pump: PumpRecord) -> PumpRecord:
    own = {name: getattr(survey, name) for name in OF_ONE_SURVEY}
    return replace(pump, duty_points=survey.duty_points, **own)


def differing(first: PumpRecord, second: PumpRecord, names: Iterable[str] = EQUIPMENT) -> list[str]:
    return [name for name in names if getattr(first, name) != getattr(second, name)]


def _keeps_load(logged: DutyRecord, duty: DutyRecord) -> bool:
    """A reading that is only added, such as a flow beside a logged power, replaces nothing."""
    loads = [(getattr(logged, name), getattr(duty, name)) for name in _LOADS]
    return all(
        now is not None and math.isclose(was, now, rel_tol=1e-3)
        for was, now in loads
        if was is not None
    )


def after_new_readings(before: PumpRecord, after: PumpRecord) -> PumpRecord:
    """`after`, which no longer says that its figures are a log's once none of them is."""
    if before.figures_from not in FROM_LOGS or after.figures_from != before.figures_from:
        return after
    if after.duty_points == before.duty_points:
        return after
    if any(_keeps_load(old, new) for old in before.duty_points for new in after.duty_points):
        return after
    return replace(after, figures_from="")
