"""A group's capacity, the duty that it must keep, and each pump's share of that.

Capacity is the greatest flow that its pumps give into their main together, at full speed and
within their motors' ratings. The duty to keep is the stated peak, or else that capacity. A group
that meets it with its largest pump out keeps that reserve too.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from pumps.engine.assessment.results import GroupAssessment
from pumps.engine.groups.meeting import first_true
from pumps.engine.groups.parallel_pump import ParallelPump
from pumps.engine.groups.station import Station
from pumps.engine.groups.today import Today, needed_head_m, system_at
from pumps.engine.inputs.records import ShareOfPeak

Pumps = Sequence[ParallelPump]
# The head that the main needs for a total flow.
Main = Callable[[float], float]
# Curves that are fitted to a reading miss it by about this much.
SHORT_SHARE = 0.01


class Capacity(NamedTuple):
    """`shares` are by tag. `falls_short` of a stated peak."""

    flow_m3h: float
    shares: dict[str, ShareOfPeak]
    falls_short: bool = False


def stated_peak_m3h(station: Station) -> float | None:
    """The group's peak flow, or else the sum of its pumps' if all but standbys give one."""
    if (peak := station.group.record.peak_flow_m3h) is not None:
        return peak
    peaks = [pump.peak_flow_m3h for pump in station.pumps if not pump.is_standby]
    return sum(filter(None, peaks)) if peaks and all(peaks) else None


def suggested_peak_m3h(group: GroupAssessment) -> float | None:
    """The greatest total flow of its duties. A mean tells no peak, and nor does a dry day."""
    station = Station(group.members)
    has_means = station.moves_a_volume and group.record.duty_points
    if has_means or station.takes_inflow:
        return group.capacity_m3h
    return max((duty.flow_m3h for duty in group.duty_points if duty.flow_m3h), default=None)


def _total(pumps: Pumps, head_m: float) -> float:
    return sum(pump.most_flow(head_m) for pump in pumps)


def _head_flat_out(pumps: Pumps, main: Main) -> float:
    top = max(main(0), *(pump.heads[0] for pump in pumps))
    return first_true(lambda head: main(_total(pumps, head)) <= head, main(0), top)


def _at_its_hardest(station: Station, today: Today) -> Main:
    """The main's head by flow, at the greatest lift and with any head that its process needs."""
    assert today.system is not None
    systems, process_heads = [today.system], [0.0]
    needs_margin = any(pump.service.needs_head_margin for pump in station.pumps)
    for duty in today.duties:
        if duty.static_head_m is not None:
            systems.append(system_at(station, today, duty) or today.system)
        required = [run.record.required_head_m or 0 for run in duty.runs]
        process_heads += required
        if needs_margin and not any(required):
            process_heads.append(duty.head_m or 0)
        elif station.control == "bypass" and not any(required):
            process_heads.append(needed_head_m(station, today, duty) or 0)
    if today.system_is_inferred:
        # Past the known point all head is taken as friction, which is the worse for a pump.
        return lambda flow: max(*process_heads, *(each.required_head(flow) for each in systems))
    return lambda flow: max(*process_heads, *(each.head(flow) for each in systems))


def _less_largest(pumps: Pumps, main: Main) -> Pumps:
    """The group without the pump whose loss would cost most flow. A lone pump stays."""
    rests = [[each for each in pumps if each is not out] or pumps for out in pumps]
    return min(rests, key=lambda rest: _total(rest, _head_flat_out(rest, main)))


def _todays_points(
    pumps: Pumps, on_duty: Pumps, mains: Sequence[Main]
) -> dict[str, list[tuple[float, float]]]:
    """The flow and head that each pump gives today in the line-ups that set the capacity."""
    points: dict[str, list[tuple[float, float]]] = {pump.tag: [] for pump in pumps}
    for main in mains:
        for line_up in (pumps, on_duty, _less_largest(pumps, main)):
            head_m = _head_flat_out(line_up, main)
            # One that is left out must be able to stand in for any that runs.
            largest = max(pump.most_flow(head_m) for pump in line_up)
            for pump in pumps:
                point = round(min(pump.most_flow(head_m), largest), 6), round(head_m, 6)
                if point[0] and point not in points[pump.tag]:
                    points[pump.tag].append(point)
    return points


def _peak_points(
    station: Station, pumps: Pumps, peak_m3h: float, head_m: float
) -> dict[str, list[tuple[float, float]]] | None:
    """Each pump's share of the peak, at the peak's head. None if the peak is not met today."""
    flows = {pump.tag: pump.most_flow(head_m) for pump in pumps}
    total = sum(flows.values())
    # Any of these that meets the peak today must do so afterwards.
    totals = total, _total(station.available, head_m), total - max(flows.values())
    enough = [each for each in totals if each >= peak_m3h * (1 - SHORT_SHARE)]
    if not enough:
        return None
    share = min(peak_m3h / min(enough), 1)
    own = {pump.tag: pump.peak_flow_m3h or 0 for pump in station.pumps}
    return {
        tag: [(max(share * flow, min(own[tag], flow)), head_m)] if flow else []
        for tag, flow in flows.items()
    }


def capacity_of(station: Station, today: Today) -> Capacity | None:
    """The group's capacity. None without the main, and a curve for each pump but standbys."""
    on_duty = station.available
    is_whole = len(on_duty) == sum(not pump.is_standby for pump in station.pumps)
    if today.system is None or not on_duty or not is_whole or today.lifts_differ:
        return None
    pumps = [fit.pump for fit in station.fitted.values()]
    open_main, hardest = today.system.head, _at_its_hardest(station, today)
    flow = _total(pumps, _head_flat_out(pumps, open_main))
    if len(station.pumps) == 1:
        return Capacity(flow, {})
    peak = stated_peak_m3h(station)
    points = _peak_points(station, pumps, peak, hardest(peak)) if peak else None
    falls_short = bool(peak and flow < peak * (1 - SHORT_SHARE))
    if points is None:
        points = _todays_points(pumps, on_duty, (open_main, hardest))
    shares = {
        tag: ShareOfPeak(tuple(own), is_stated=peak is not None)
        for tag, own in points.items()
        if own
    }
    return Capacity(flow, shares, falls_short)
