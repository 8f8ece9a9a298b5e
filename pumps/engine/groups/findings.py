"""Findings about pumps that work together. Each is the group's, and the pump's that it names."""

from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

from pumps.engine.assessment.duty_results import Basis, DutyResult
from pumps.engine.assessment.results import PumpAssessment
from pumps.engine.groups.capacity import SHORT_SHARE, Capacity, stated_peak_m3h
from pumps.engine.groups.station import Station
from pumps.engine.groups.today import Duty, Run, Today
from pumps.engine.inputs.records import PumpRecord
from pumps.engine.inputs.units import Display
from pumps.engine.physics.curves import LEAST_SHARE_OF_BEST_FLOW

# Heads and speeds within this share of each other are alike.
LIKE_SHARE = 0.05
# A wider gap between twins is more than two sets of readings would differ by.
CLEARLY_MORE = 0.10


class Found(NamedTuple):
    code: str
    message: str
    tag: str = ""


def _place(duty: Duty) -> str:
    return f"{duty.label}: " if duty.label else ""


def _of_run(station: Station, duty: Duty, run: Run, display: Display) -> Iterator[Found]:
    # A typical curve drawn through a reading cannot show that the reading is far off it.
    has_curve = run.is_solved or station.chains[run.tag].installation.curve
    fitted = station.fitted.get(run.tag) if has_curve else None
    if run.flow_m3h == 0 and len(duty.runs) + run.is_solved > 1:
        against = f" against {display.text(duty.head_m, 'head')}" if duty.head_m else ""
        message = f"{run.tag} delivers nothing{against}, and still draws power."
        yield Found("shut_out", _place(duty) + message, run.tag)
    elif fitted and run.flow_m3h and (run.is_solved or not fitted.is_generic):
        share = run.flow_m3h / run.speed / fitted.pump.best_flow
        if share < LEAST_SHARE_OF_BEST_FLOW - 1e-6:
            flow = display.text(run.flow_m3h, "flow")
            message = f"{run.tag} gives {flow}: {share:.0%} of its best-efficiency flow."
            yield Found("below_least_flow", _place(duty) + message, run.tag)


def _of_flow(station: Station, today: Today, duty: Duty, display: Display) -> Iterator[Found]:
    wanted, flow = duty.wanted_flow_m3h, duty.flow_m3h
    if not wanted or flow is None or today.system is None:
        return
    asked = f"{_place(duty)}{display.text(wanted, 'flow')}"
    has_vfd = {station.fitted[run.tag].pump.has_vfd for run in duty.runs if run.is_solved}
    is_steady = len(duty.spells) == 1 and duty.spells[0].share == 1
    is_throttled = is_steady and (duty.head_m or 0) > today.system.head(flow) * (1 + SHORT_SHARE)
    if flow < wanted * (1 - SHORT_SHARE):
        reserve = (
            ", with the standby in reserve"
            if any(pump.is_standby for pump in station.pumps)
            else ""
        )
        yield Found(
            "flow_not_met",
            f"{asked} is wanted, and the pumps give {display.text(flow, 'flow')}{reserve}.",
        )
    elif has_vfd == {True, False} and (
        is_throttled or any(_is_starved(station, run) for run in duty.runs)
    ):
        yield Found(
            "flow_not_met",
            f"{asked} falls in the gap beside the fixed-speed pumps: the one with a VFD cannot "
            "give so little, unless a valve throttles them all.",
        )


def _is_starved(station: Station, run: Run) -> bool:
    return (run.flow_m3h or 0) < run.speed * station.fitted[run.tag].pump.least_flow * (1 - 1e-6)


def check_duties(station: Station, today: Today, display: Display) -> Iterator[Found]:
    for duty in today.duties:
        for run in duty.runs:
            yield from _of_run(station, duty, run, display)
        yield from _of_flow(station, today, duty, display)


def check_peak(station: Station, capacity: Capacity | None, display: Display) -> Iterator[Found]:
    if capacity and capacity.falls_short:
        peak, most = (
            display.text(each, "flow") for each in (stated_peak_m3h(station), capacity.flow_m3h)
        )
        yield Found("flow_not_met", f"Its peak is {peak}, and all of its pumps give {most}.")


def _are_twins(one: PumpRecord, other: PumpRecord) -> bool:
    if one.model and other.model:
        return one.model.casefold() == other.model.casefold()
    if one.curve and other.curve:
        return one.curve == other.curve
    sizes = [pump.motor and pump.motor.rated_kw for pump in (one, other)]
    return sizes[0] is not None and sizes[0] == sizes[1]


def _measured(pump: PumpAssessment) -> list[DutyResult]:
    if pump.has_finding("inconsistent_readings"):
        return []
    return [
        duty
        for duty in pump.duty_points
        if duty.basis == Basis.MEASURED and duty.head_m and duty.wire_to_water_pct
    ]


def _are_alike(one: DutyResult, other: DutyResult) -> bool:
    pairs = (one.head_m or 0, other.head_m or 1), (one.speed_pct, other.speed_pct)
    return all(abs(first / second - 1) <= LIKE_SHARE for first, second in pairs)


def check_twins(pumps: Sequence[PumpAssessment], display: Display) -> Iterator[Found]:
    """Compares like pumps' energy per volume, but only at like lift and speed."""
    named = set()
    for pump, twin in permutations(pumps, 2):
        tag = pump.record.tag
        if tag in named or not _are_twins(pump.record, twin.record):
            continue
        pairs = [
            (one, other)
            for one in _measured(pump)
            for other in _measured(twin)
            if _are_alike(one, other)
        ]
        gaps = [
            (other.wire_to_water_pct or 0) / (one.wire_to_water_pct or 1) - 1
            for one, other in pairs
        ]
        if gaps and min(gaps) > CLEARLY_MORE:
            named.add(tag)
            head = display.text(pairs[0][0].head_m, "head")
            more = f"{min(gaps):.0%} more for each volume than {twin.record.tag}"
            message = f"At about {head}, {tag} uses {more}."
            yield Found("worse_than_twin", message, tag)
