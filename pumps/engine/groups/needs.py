"""What each of a group's duties needs, which may be less than it gets today."""

from typing import NamedTuple

from pumps.engine.groups.station import Station
from pumps.engine.groups.today import Duty, Run, Today, needed_head_m, system_at
from pumps.engine.inputs.service import has_three_way_valves
from pumps.engine.measures.safety import is_lower
from pumps.engine.physics.curves import SystemCurve


class Need(NamedTuple):
    """`system` is the main with its valves open. For a volume, the flow is a mean."""

    flow_m3h: float
    head_m: float
    system: SystemCurve


def required_head_m(station: Station, duty: Duty) -> float | None:
    """The greatest required head that is typed. An assumed line-up takes any of its pumps'."""
    records = [run.record for run in duty.runs]
    if duty.spells:
        records = [each for pump in station.pumps for each in pump.duty_points]
    return max((each.required_head_m for each in records if each.required_head_m), default=None)


def _required_flow_m3h(station: Station, run: Run) -> float:
    """The total flow that is needed. A pump that is needed at all keeps its own minimum flow."""
    flow, required = run.flow_m3h or 0, run.record.required_flow_m3h
    if required is None or (required and station.moves_a_volume):
        return flow
    return required and min(max(required, station.fitted[run.tag].pump.floor_m3h), flow)


def _needed_flow_m3h(station: Station, duty: Duty) -> float:
    present = duty.flow_m3h or 0
    if all(run.record.required_flow_m3h is None for run in duty.runs):
        return present
    required = sum(_required_flow_m3h(station, run) for run in duty.runs)
    if not required:
        # A system under pressure needs its pumps even while nothing is drawn.
        return present if any(pump.service.holds_pressure for pump in station.pumps) else 0.0
    return required if station.moves_a_volume else min(max(required, station.floor_m3h), present)


def _head_for(
    station: Station, today: Today, duty: Duty, flow_m3h: float, main: SystemCurve
) -> float:
    """The head that the main needs at a flow up to today's."""
    present_m, is_typed = duty.head_m or 0, not today.system_is_inferred
    follows_main = (
        station.control != "bypass" or is_typed or any(map(has_three_way_valves, station.pumps))
    )
    if duty.is_cycling:
        head_m = main.head(flow_m3h)
    elif is_lower(flow_m3h, duty.flow_m3h) and follows_main:
        head_m = min(main.required_head(flow_m3h), present_m)
    else:
        head_m = needed_head_m(station, today, duty) or 0
    if (required_m := required_head_m(station, duty)) is None:
        return head_m
    given = [run.record.required_flow_m3h for run in duty.runs]
    typed_m3h = sum(
        (run.flow_m3h or 0) if flow is None else flow
        for run, flow in zip(duty.runs, given, strict=True)
    )
    # It speaks for the main only if every pump gives it, for this flow, and nothing else does.
    is_the_need = (
        all(run.record.required_head_m for run in duty.runs)
        and not is_lower(typed_m3h or 1e-9, flow_m3h)
        and not is_typed
        and {pump.control for pump in station.pumps} != {"on_off"}
    )
    least_m = (station.static_head_m or 0) if is_the_need else head_m
    return min(max(required_m, least_m), present_m)


def need_of(station: Station, today: Today, duty: Duty) -> Need | None:
    """What a duty of known flow, head and curves needs. None if the main is not known."""
    main = system_at(station, today, duty)
    if main is None and station.control == "bypass" and duty.flow_m3h and duty.head_m:
        main = SystemCurve(duty.head_m, duty.flow_m3h, duty.head_m)
    if main is None:
        return None
    flow = _needed_flow_m3h(station, duty)
    return Need(flow, _head_for(station, today, duty, flow, main), main)


def least_running_flow_m3h(station: Station, today: Today) -> float:
    """The least flow at which a volume may be moved: its floor, or any flow that is required."""
    least, main = station.floor_m3h, today.system
    for duty in today.duties:
        required = sum(run.record.required_flow_m3h or 0 for run in duty.runs)
        head_m = required_head_m(station, duty)
        if head_m and main:
            required = max(required, main.least_flow_for(head_m))
        running = max((spell.line_up.flow_m3h for spell in duty.spells), default=duty.flow_m3h)
        least = max(least, min(required, 0.99 * (running or 0)))
    return least
