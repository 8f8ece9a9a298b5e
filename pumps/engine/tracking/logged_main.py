"""What a log of a main's flow alone changes on its group."""

from dataclasses import replace

from pumps.engine.assessment.results import GroupAssessment
from pumps.engine.inputs.records import GroupDuty, GroupRecord
from pumps.engine.tracking.profile import Profile


def known_group_hours(group: GroupAssessment) -> float | None:
    """Those of its total flows, or else the time for which its pumps are known to run."""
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
