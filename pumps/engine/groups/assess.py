"""A group's record in, its whole assessment out, with each of its pumps' as it runs there."""

from collections.abc import Callable
from dataclasses import replace

from pumps.engine.assessment.group_results import GroupDutyResult
from pumps.engine.assessment.notes import Notes
from pumps.engine.assessment.results import GroupAssessment, PumpAssessment
from pumps.engine.groups.appraising import Appraiser
from pumps.engine.groups.capacity import Capacity, capacity_of
from pumps.engine.groups.findings import Found, check_duties, check_peak, check_twins
from pumps.engine.groups.improving import Improved
from pumps.engine.groups.measures import find_group_measures
from pumps.engine.groups.station import Station
from pumps.engine.groups.today import (
    Duty,
    Run,
    Today,
    needed_head_m,
    run_today,
    shared_valve_loss_m,
)
from pumps.engine.inputs.groups import MOST_GROUP_PUMPS
from pumps.engine.inputs.records import DutyRecord, OnMain, PumpGroup, PumpRecord
from pumps.engine.inputs.units import Display

# A power chain takes no efficiency of 1% or less from a curve.
_TRICKLE_EFFICIENCY_PCT = 1.01


def _load_is_solved(run: Run) -> bool:
    return run.is_solved and run.record.measured_kw is None and run.record.measured_amps is None


def _solved_record(station: Station, run: Run) -> DutyRecord:
    """A duty point with its solved flow, unless it has a power reading.

    Together they would pass for a measured efficiency.
    """
    record = replace(run.record, hours=run.hours)
    if not _load_is_solved(run):
        return record
    fitted, efficiency = station.fitted[run.tag], record.pump_efficiency_pct
    if efficiency is None and run.flow_m3h and not (fitted.is_as_made or fitted.is_estimated):
        efficiency = fitted.pump.efficiency_pct(run.flow_m3h, run.speed)
    is_known = record.speed_pct is not None or run.index is None or run.speed != 1
    return replace(
        record,
        flow_m3h=run.flow_m3h,
        head_m=run.head_m if run.flow_m3h else None,
        speed_pct=100 * run.speed if is_known else None,
        pump_efficiency_pct=efficiency,
    )


def _on_main(station: Station, today: Today, duty: Duty, run: Run) -> OnMain:
    needed_m, header_m = needed_head_m(station, today, duty), duty.head_m
    shut_off_brake_kw = None
    if run.is_solved:
        pump, flow = station.fitted[run.tag].pump, run.flow_m3h or 0
        if not flow or pump.efficiency_pct(flow, run.speed) <= _TRICKLE_EFFICIENCY_PCT:
            shut_off_brake_kw = pump.at_speed(flow, run.speed).brake_kw
    has_known_valve = station.control or shared_valve_loss_m(station, duty)
    return OnMain(
        excess_head_m=header_m - needed_m if header_m and needed_m else 0.0,
        is_inferred=today.system_is_inferred and not has_known_valve,
        is_assumed=duty.is_assumed and (run.is_solved or len(duty.runs) > 1),
        shut_off_brake_kw=shut_off_brake_kw,
        is_solved=_load_is_solved(run),
    )


def as_run(
    station: Station, today: Today, capacity: Capacity | None, pump: PumpRecord
) -> PumpRecord:
    """The pump's record with its typed duty points, followed by those that the group assumes."""
    if pump.tag not in station.chains:
        return pump
    chain, group = station.chains[pump.tag], station.group.record
    runs = [(duty, run) for duty in today.duties for run in duty.runs if run.tag == pump.tag]
    duties = list(chain.duties) if pump.duty_points else []
    if today.has_total_flows:
        duties = [replace(duty, hours=0.0) for duty in duties]
    on_main = [OnMain(is_assumed=bool(today.unclear)) for _ in duties]
    for duty, run in runs:
        if run.index is None or run.index >= len(duties):
            duties.append(_solved_record(station, run))
            on_main.append(_on_main(station, today, duty, run))
        else:
            duties[run.index] = _solved_record(station, run)
            on_main[run.index] = _on_main(station, today, duty, run)
    if today.has_total_flows or any(run.is_solved for _, run in runs):
        idle = (DutyRecord(hours=0.0),)
        pump = replace(pump, duty_points=tuple(duties) or idle, flow_profile="")
    if group.duty_type and not pump.duty_type:
        pump = replace(pump, duty_type=group.duty_type)
    # A pump that runs by itself must meet the whole of the group's peak.
    peak = max(filter(None, (group.peak_flow_m3h, pump.peak_flow_m3h)), default=None)
    if len(station.pumps) == 1:
        pump = replace(pump, peak_flow_m3h=peak)
        system = station.typed_system
        point = (
            {"system_flow_m3h": system.flow_m3h, "system_head_m": system.head_m} if system else {}
        )
        pump = replace(pump, static_head_m=station.static_head_m, **point)  # type: ignore[arg-type]
        return replace(pump, on_main=tuple(each._replace(excess_head_m=None) for each in on_main))
    # Where the pumps are not known to share a duty, each is judged against its own system.
    is_alone = (
        today.system is None
        and not today.unclear
        and all(len(duty.runs) == 1 for duty in today.duties)
    )
    if is_alone:
        return replace(pump, peak_flow_m3h=peak)
    share = capacity.shares.get(pump.tag) if capacity else None
    return replace(pump, on_main=tuple(on_main), share_of_peak=share)


def _duty_result(duty: Duty, pumps: dict[str, PumpAssessment]) -> GroupDutyResult:
    """A group's duty, with the powers of its pumps' own assessments, so that the two agree."""
    results = []
    for run in duty.runs:
        points = pumps[run.tag].duty_points
        # Those that the group assumes follow the typed ones.
        by_label = (each for each in reversed(points) if each.label == run.record.label)
        results.append(next(by_label) if run.index is None else points[run.index])

    def mean(name: str) -> float | None:
        powers = [getattr(each, name) for each in results]
        if None in powers or not powers:
            return None
        return float(
            sum(power * (each.hours or 0) for power, each in zip(powers, results, strict=True))
            / duty.hours
        )

    return GroupDutyResult(
        label=duty.label,
        hours=duty.hours,
        flow_m3h=duty.flow_m3h,
        head_m=duty.head_m,
        brake_kw=mean("brake_kw"),
        input_kw=mean("input_kw"),
        tags=tuple(dict.fromkeys(run.tag for run in duty.runs)),
    )


def _with_best(duty: GroupDutyResult, improved: Improved | None) -> GroupDutyResult:
    """Adds the best line-up, scaled by the ratio of today's readings to today on the curves."""
    if improved is None or duty.input_kw is None:
        return duty
    input_scale = duty.input_kw / improved.today.input_kw
    brake_scale = duty.brake_kw / improved.today.brake_kw if duty.brake_kw else input_scale
    best = improved.best
    pumps = tuple(
        pump._replace(brake_kw=pump.brake_kw * brake_scale, input_kw=pump.input_kw * input_scale)
        for pump in best.pumps
    )
    return duty._replace(best=best._replace(pumps=pumps), best_spells=improved.spells)


def _with_findings(pump: PumpAssessment, found: list[Found], display: Display) -> PumpAssessment:
    notes = Notes(display)
    for each in found:
        if each.tag == pump.record.tag:
            notes.find(each.code, each.message)
    return replace(pump, findings=notes.findings(pump.findings))


def _only_wear_is_open(pump: PumpAssessment) -> PumpAssessment:
    return replace(pump, leads=tuple(each for each in pump.leads if each.kind == "test"))


def assess_group(
    group: PumpGroup, assess_alone: Callable[[PumpRecord], PumpAssessment], display: Display
) -> GroupAssessment:
    station, notes = Station(group), Notes(display)
    if len(station.pumps) > MOST_GROUP_PUMPS:
        too_many = f"A group has at most {MOST_GROUP_PUMPS} pumps."
        today = Today(duties=[], system=None, system_is_inferred=False, unclear=too_many)
    else:
        today = run_today(station, notes)
    pumps, capacity = {}, capacity_of(station, today)
    capacity_m3h = capacity.flow_m3h if capacity else None
    for pump in group.pumps:
        running = as_run(station, today, capacity, pump)
        own = assess_alone(replace(running, share_of_hours=station.share_of_hours(pump)))
        pumps[pump.tag] = replace(own, record=pump, as_run=own.as_run or running)
    found = [*check_duties(station, today, display), *check_twins(list(pumps.values()), display)]
    found += check_peak(station, capacity, display)
    for each in found:
        notes.find(each.code, each.message)
    duties = [_duty_result(duty, pumps) for duty in today.duties]
    measures = find_group_measures(Appraiser(station, today, duties, list(pumps.values()), notes))
    if measures.options or any(each.best for each in measures.improved if each):
        # The group's main is known, so what a lower speed would save is worked out.
        pumps = {tag: _only_wear_is_open(pump) for tag, pump in pumps.items()}
    return GroupAssessment(
        members=group,
        pumps=tuple(_with_findings(pump, found, display) for pump in pumps.values()),
        duty_points=tuple(map(_with_best, duties, measures.improved)),
        # Each can be undone: it only starts, stops and slows the pumps that there are.
        options=tuple(each._replace(capacity_m3h=capacity_m3h) for each in measures.options),
        skipped=tuple(measures.skipped),
        findings=notes.findings(),
        assumptions=notes.assumptions(),
        capacity_m3h=capacity_m3h,
    )
