"""A group's record in, its whole assessment out, with each of its pumps'."""

from collections.abc import Callable
from dataclasses import replace

from pumps.engine.assessment.group_results import GroupDutyResult
from pumps.engine.assessment.notes import Notes
from pumps.engine.assessment.results import GroupAssessment, PumpAssessment
from pumps.engine.groups.appraising import Appraiser
from pumps.engine.groups.capacity import capacity_of
from pumps.engine.groups.findings import Found, check_duties, check_peak, check_twins
from pumps.engine.groups.improving import Improved
from pumps.engine.groups.measures import find_group_measures
from pumps.engine.groups.members import as_run
from pumps.engine.groups.station import Station
from pumps.engine.groups.today import Duty, Today, run_today
from pumps.engine.inputs.groups import MOST_GROUP_PUMPS
from pumps.engine.inputs.records import PumpGroup, PumpRecord
from pumps.engine.inputs.units import Display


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
