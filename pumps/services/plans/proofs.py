"""Measures what finished projects saved, from surveys, and stores that in their rows."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from pumps.engine.assess import assess
from pumps.engine.assessment.results import GroupAssessment, PumpAssessment
from pumps.engine.inputs.measure_kinds import Changes, changes_of, kind_of
from pumps.engine.tracking.finished_work import EQUIPMENT, outdates_readings
from pumps.engine.tracking.open_work import shortfall_of
from pumps.engine.tracking.proof import (
    ONLY_MONEY,
    Performance,
    Proof,
    group_performance,
    performance,
    prove,
)
from pumps.models import Project, Pump, Survey
from pumps.services.pump.records import pump_records
from pumps.services.results.offers import planned_work
from pumps.services.system import bulk

Status = Project.Status
# Equipment is not bought again until a survey this long after it was fitted. Our own figure.
YEARS_BEFORE_BUYING_AGAIN = 5
_NO_SURVEY = Proof(missing="Record a new survey to measure the savings.")
_NO_GROUP_SURVEY = Proof(missing="Survey each pump of the group that runs, to measure the savings.")
_GROUP_CHANGED = Proof(missing="The group has changed again, so a survey can no longer prove this.")
DERIVED = ("holds_pump", "spent_kinds", "pump_is_behind", "proven_kwh", "proven_cost", "shortfall")


class Surveyed(NamedTuple):
    day: date | None
    figures: Performance


def surveys_of(pumps: Mapping[int, PumpAssessment]) -> dict[int, list[Surveyed]]:
    """The surveys of a batch of pumps, by pump id: the oldest first, the present one last."""
    found = defaultdict(list)
    filed = Survey.objects.filter(pump__in=list(pumps)).order_by("surveyed_on", "pk")
    for pump_id, day, *figures in filed.values_list("pump", "surveyed_on", *Performance._fields):
        found[pump_id].append(Surveyed(day, Performance(*figures)))
    for pump_id, day in Pump.objects.filter(pk__in=list(pumps)).values_list("pk", "surveyed_on"):
        found[pump_id].append(Surveyed(day, performance(pumps[pump_id])))
    return found


def _since(project: Project, surveys: Sequence[Surveyed], last: int) -> list[Surveyed]:
    return [
        survey
        for survey in surveys[project.baseline_survey + 1 : last + 1]
        if survey.day and project.done_on and survey.day >= project.done_on
    ]


def _best_proof(project: Project, surveys: Sequence[Surveyed]) -> Proof:
    proofs = [
        prove(
            baseline_kwh=project.baseline_kwh,
            forecast_kwh=project.forecast_kwh,
            forecast_cost=project.forecast_cost,
            volume_m3=project.volume_m3,
            survey=survey.figures,
            baseline_volume_m3=project.baseline_volume_m3,
        )
        for survey in reversed(surveys)
    ]
    if not project.forecast_kwh:
        return ONLY_MONEY
    waiting = proofs[0] if proofs else _NO_SURVEY
    return next((proof for proof in proofs if not proof.missing), waiting)


class Evidence(NamedTuple):
    """A project's proof, and every survey `since` its work."""

    since: list[Surveyed]
    proof: Proof


def evidence(
    project: Project, others: Iterable[Project], surveys: Sequence[Surveyed], pump: PumpAssessment
) -> Evidence:
    """The proof is from the latest survey after this project's work and before the next one's."""
    if project.group:
        return _evidence_of_group(project, pump.group)
    later = (
        other.baseline_survey
        for other in others
        if other.status == Status.DONE and other.baseline_survey > project.baseline_survey
    )
    window = _since(project, surveys, min(later, default=len(surveys)))
    return Evidence(_since(project, surveys, len(surveys)), _best_proof(project, window))


def _evidence_of_group(project: Project, group: GroupAssessment | None) -> Evidence:
    """Groups have no past surveys, so after later work the stored proof is reused."""
    members = Pump.objects.filter(site=project.pump.site_id, group=project.pump.group)
    later = Project.objects.filter(pump__in=members, done_on__gte=project.done_on)
    if group is None or (not project.holds_pump and later.exclude(pk__lte=project.pk).exists()):
        stored = Proof(project.proven_kwh, project.proven_cost, project.of_forecast_pct)
        survey = Surveyed(project.done_on, Performance("", None, None, None))
        return Evidence([survey], _GROUP_CHANGED if project.proven_kwh is None else stored)
    running = [pump.record.tag for pump in group.pumps if pump.annual_kwh]
    days = list(members.filter(tag__in=running).values_list("surveyed_on", flat=True))
    if not days or not all(day and project.done_on and day >= project.done_on for day in days):
        return Evidence([], _NO_GROUP_SURVEY)
    since = [Surveyed(min(filter(None, days)), group_performance(group))]
    return Evidence(since, _best_proof(project, since))


def _spent_kinds(project: Project, since: Sequence[Surveyed]) -> str:
    kinds = [kind_of(key) for key in project.keys]
    if since and since[-1].day and project.done_on:
        is_recent = (since[-1].day - project.done_on).days < 365.25 * YEARS_BEFORE_BUYING_AGAIN
        # A group's measure names its pumps, and those that have a VFD are not offered another.
        is_recent = is_recent and not project.group
        kinds = [kind for kind in kinds if is_recent and EQUIPMENT & set(kind.changes)]
    return "".join(f",{kind.key}," for kind in kinds)


def _derived(
    project: Project, others: Sequence[Project], surveys: Sequence[Surveyed], pump: PumpAssessment
) -> tuple[Any, ...]:
    """The values of the project's DERIVED fields, in that order."""
    if project.status == Status.REJECTED:
        return False, "", False, None, None, ""
    if project.status != Status.DONE:
        is_approved = project.status == Status.APPROVED
        spent_kinds = _spent_kinds(project, []) if is_approved else ""
        shortfall = shortfall_of(pump, planned_work(project, pump))
        return is_approved, spent_kinds, False, None, None, shortfall
    since, proof = evidence(project, others, surveys, pump)
    lacks_drive = Changes.DRIVE in changes_of(project.keys) and not (
        project.group or pump.record.has_vfd
    )
    is_behind = not project.pump_is_updated and (not since or lacks_drive)
    holds_pump = not since and outdates_readings(project.keys)
    return (
        holds_pump,
        _spent_kinds(project, since),
        is_behind,
        proof.savings_kwh,
        proof.savings_cost,
        "",
    )


def _projects_by_pump(pump_ids: Iterable[int]) -> dict[int, list[Project]]:
    by_pump = defaultdict(list)
    for project in Project.objects.filter(pump__in=bulk.keys(pump_ids)):
        by_pump[project.pump_id].append(project)
    return by_pump


def refresh_proofs(pump_ids: Iterable[int]) -> list[int]:
    """Updates the projects of a batch of pumps, and returns the ids of pumps that have any."""
    by_pump = _projects_by_pump(pump_ids)
    if not by_pump:
        return []
    pumps = {pump_id: assess(record) for pump_id, record in pump_records(by_pump)}
    surveys, rows = surveys_of(pumps), []
    for pump_id, projects in by_pump.items():
        for project in projects:
            derived = _derived(project, projects, surveys[pump_id], pumps[pump_id])
            if derived != tuple(getattr(project, name) for name in DERIVED):
                rows.append((*derived, project.pk))
    bulk.update(Project, DERIVED, rows)
    return list(by_pump)
