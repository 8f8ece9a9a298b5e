"""What a log changes on a pump, or a log of a main's flow on its group."""

from collections.abc import Sequence
from dataclasses import replace

from pumps.engine.assessment.results import GroupAssessment
from pumps.engine.inputs.fields import DUTY, names_with_lifetime
from pumps.engine.inputs.records import DutyRecord, GroupDuty, GroupRecord, PumpRecord
from pumps.engine.inputs.specs import Lifetime
from pumps.engine.inputs.surveys import FROM_LOG, FROM_SHORT_LOG
from pumps.engine.tracking.profile import RUNNING, Profile, known_hours


def _tells_load(profile: Profile) -> bool:
    return profile.signal != RUNNING and bool(profile.duty_points)


def keeps_duties(pump: PumpRecord, profile: Profile) -> bool:
    """True where the log says only how long the pump runs, as one of on and off alone does."""
    return bool(pump.duty_points) and not _tells_load(profile)


def _sharing(duties: Sequence[DutyRecord], hours: float | None) -> list[DutyRecord]:
    """The duty points with these hours in all, in the shares that they have now."""
    shares = [duty.hours or 0 for duty in duties]
    shares = shares if any(shares) else [1] * len(duties)
    return [
        replace(duty, hours=hours and round(hours * share / sum(shares), 6))
        for duty, share in zip(duties, shares, strict=True)
    ]


def with_profile(pump: PumpRecord, profile: Profile) -> PumpRecord:
    """The pump with the log's duty points; or with its own, sharing the log's hours as before.

    A log of under a week tells only the load, so its duty points share the hours that are known.
    """
    old = pump.duty_points
    if profile.tells_hours:
        pump = replace(pump, guessed_hours=None)
    elif not _tells_load(profile):
        return pump
    if keeps_duties(pump, profile):
        duties = [
            replace(duty, run_times=profile.run_times or duty.run_times)
            for duty in _sharing(old, profile.annual_hours)
        ]
        return replace(pump, duty_points=tuple(duties))
    # Pipe bores and the gauges' heights are the installation's, and no logger records them.
    fixed = {
        name: next((value for duty in old if (value := getattr(duty, name)) is not None), None)
        for name in names_with_lifetime(DUTY, Lifetime.WITH_THE_PIPEWORK)
    }
    logged = list(profile.duty_points)
    if not profile.tells_hours:
        logged = [replace(duty, run_times="") for duty in _sharing(logged, known_hours(pump))]
    # Where the log does not tell when it runs, a schedule that held for all of them stays.
    typed = old[0].run_times if len({duty.run_times for duty in old}) == 1 else ""
    duties = [
        replace(duty, run_times=duty.run_times or typed, **fixed)  # type: ignore[arg-type]
        for duty in logged
    ]
    source = FROM_LOG if profile.tells_hours else FROM_SHORT_LOG
    return replace(
        pump,
        duty_points=tuple(duties) or (DutyRecord("Logged", hours=0.0),),
        flow_profile="",
        figures_from=source if _tells_load(profile) else "",
    )


def known_group_hours(group: GroupAssessment) -> float | None:
    """The hours of the group's total flows, or else those that its pumps are known to run."""
    if group.record.duty_points:
        return sum(duty.hours or 0 for duty in group.record.duty_points) or None
    # A group's own hours are never a guess, so a guess must not become them.
    if any(pump.hours_are_guessed for pump in group.pumps):
        return None
    return sum(duty.hours for duty in group.duty_points) or None


def with_main_flows(group: GroupRecord, profile: Profile, hours: float) -> GroupRecord:
    """The log's bands of flow become its total flows, and share these hours."""
    scale = hours / profile.annual_hours
    duties = (
        GroupDuty(f"Logged flow {number}", round((band.hours or 0) * scale, 6), band.flow_m3h)
        for number, band in enumerate(profile.duty_points, 1)
    )
    # The share that held on other days was that of the line-ups of an earlier log.
    return replace(group, duty_points=tuple(duties), held_out_pct=None)
