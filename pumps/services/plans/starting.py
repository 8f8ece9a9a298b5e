"""Makes projects of a saved plan: at once, or by a job where that is long."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from math import isclose
from typing import Any

from django.db import transaction
from django.db.models import Count
from django.urls import reverse
from django.utils import timezone

from pumps.engine.assess import assess
from pumps.engine.assessment.results import PumpAssessment
from pumps.models import Job, Plan, PlanLine, Project, Pump, Role, Site, Survey
from pumps.services.plans.projects import (
    ProjectError,
    check_no_overlap,
    check_not_repeated,
    forecast,
)
from pumps.services.pump.records import member_ids, pump_records, values_of
from pumps.services.results.assessments import (
    Progress,
    effort_of,
    group_effort,
    let_others_write,
    lock_sites,
    refresh_projects,
)
from pumps.services.results.offers import projects_around, rivals
from pumps.services.system import bulk, jobs
from pumps.text import counted

Status = Project.Status
_REASON = "From a saved plan"
_MOST_NAMED = 5
# Each pump is assessed for its forecast, for its duty and for its new advice.
_ASSESSMENTS = 3
_EFFORT_OF_A_BATCH = 300


@dataclass
class Started:
    """The projects that a plan made. `changed` has the lines whose figures differ by now."""

    projects: list[Project] = field(default_factory=list)
    changed: list[PlanLine] = field(default_factory=list)
    refused: list[tuple[PlanLine, str]] = field(default_factory=list)


def start_projects(
    plan: Plan,
    *,
    approve: bool,
    user: Any = None,
    owner: str = "",
    due_on: date | None = None,
    progress: Progress | None = None,
) -> Started:
    """One project for each line, with exactly its measures.

    A long plan takes several transactions. Doing it again makes the rest, and none twice.
    """
    started, done, lines = Started(), 0, list(plan.lines.all())
    for batch in _short_batches(plan, lines):
        if done:
            let_others_write()
        with transaction.atomic():
            lock_sites({line.site_id for line in batch})
            _start_batch(batch, approve, owner, due_on, started, user)
        done += len(batch)
        if progress:
            progress(done, len(lines))
    return started


def _short_batches(plan: Plan, lines: list[PlanLine]) -> Iterator[list[PlanLine]]:
    """Batches that hold the lock for under a second. A pump in a group has it assessed whole."""
    grouped = Pump.objects.filter(pk__in=plan.lines.values("pump")).exclude(group="")
    groups = member_ids(set(grouped.values_list("site", "group")))
    efforts = {pk: group_effort(len(ids)) for ids in groups.values() for pk in ids}
    batch, effort = [], 0
    for line in lines:
        batch.append(line)
        effort += _ASSESSMENTS * efforts.get(line.pump_id, 1)
        if effort >= _EFFORT_OF_A_BATCH:
            yield batch
            batch, effort = [], 0
    if batch:
        yield batch


def _start_batch(
    lines: list[PlanLine],
    approve: bool,
    owner: str,
    due_on: date | None,
    started: Started,
    user: Any,
) -> None:
    ids = [line.pump_id for line in lines]
    pumps = {pk: assess(record) for pk, record in pump_records(ids)}
    stored = Pump.objects.in_bulk(ids)
    surveys = Survey.objects.filter(pump__in=ids).order_by().values_list("pump")
    filed, around = dict(surveys.annotate(Count("pk"))), defaultdict(list)
    for other in projects_around(stored.values()):
        around[_main_of(other.pump)].append(other)
    new: list[Project] = []
    proposed: list[Project] = []
    for line in lines:
        try:
            pump = stored.get(line.pump_id)
            if pump is None or pump.site_id != line.site_id:
                raise ProjectError("The pump is no longer at this site.")
            others = rivals(pump, line.group, around[_main_of(pump)])
            project = _project_for(line, pumps[pump.pk], filed.get(pump.pk, 0), others, approve)
        except ProjectError as error:
            started.refused.append((line, str(error)))
            continue
        if project is None:
            continue
        project.owner, project.due_on = owner or project.owner, due_on or project.due_on
        (proposed if project.pk else new).append(project)
        started.projects.append(project)
        if has_other_figures(project, line):
            started.changed.append(line)
    _store(new, proposed, user)
    refresh_projects(project.pump_id for project in (*new, *proposed))


def _main_of(pump: Pump) -> tuple[int, str | int]:
    """What a pump shares with those whose projects can rival its own."""
    return pump.site_id, pump.group or pump.pk


def _store(new: list[Project], changed: list[Project], user: Any) -> None:
    Project.objects.bulk_create(new)
    columns = [each.attname for each in Project._meta.concrete_fields if not each.primary_key]
    bulk.update(Project, columns, [(*values_of(p, columns).values(), p.pk) for p in changed])
    for projects, change in ((new, "+"), (changed, "~")):
        rows = Project.objects.filter(pk__in=bulk.keys(project.pk for project in projects))
        bulk.record_history(rows, change, user, _REASON)


def _project_for(
    line: PlanLine, pump: PumpAssessment, surveys: int, others: list[Project], approve: bool
) -> Project | None:
    """A new project, or a proposal with the same measures. None if the line has one already."""
    keys = line.keys.split("\n")
    project = Project(pump_id=line.pump_id, keys=keys, group=line.group)
    for other in others:
        if (other.pump_id, set(other.keys), other.group) != (line.pump_id, set(keys), line.group):
            continue
        if other.plan_id == line.plan_id and not (approve and other.status == Status.PROPOSED):
            return None
        if other.status == Status.PROPOSED:
            project = other
    check_not_repeated(project, others)
    if approve:
        check_no_overlap(others)
        project.status, project.approved_on = Status.APPROVED, timezone.localdate()
    forecast(project, pump, surveys)
    project.plan_id = line.plan_id
    return project


def has_other_figures(project: Project, line: PlanLine) -> bool:
    pairs = (project.forecast_kwh, line.savings_kwh), (project.cost or 0, line.cost)
    return not all(isclose(now, then, abs_tol=0.5) for now, then in pairs)


def _some(texts: list[str]) -> str:
    more = len(texts) - _MOST_NAMED
    return " ".join(texts[:_MOST_NAMED]) + (f" And {more:,} more." if more > 0 else "")


def _notices(started: Started) -> Iterator[str]:
    if refused := [f"{line.tag}: {why}" for line, why in started.refused]:
        yield f"Left out. {_some(refused)}"
    if changed := [f"{line.tag}." for line in started.changed]:
        yield f"These have changed since, and have today's figures: {_some(changed)}"


@jobs.work("start_projects")
def _start(
    user: Any, progress: Progress | None, *, plan_id: int, approve: bool, owner: str, due_on: str
) -> jobs.Outcome:
    if (plan := Plan.objects.visible_to(user, Role.MANAGER).filter(pk=plan_id).first()) is None:
        raise jobs.Failure("No project is made: the plan is gone, or you no longer manage it.")
    due = date.fromisoformat(due_on) if due_on else None
    started = start_projects(
        plan, approve=approve, user=user, owner=owner, due_on=due, progress=progress
    )
    return outcome(plan, started, approve)


def outcome(plan: Plan, started: Started, approve: bool) -> jobs.Outcome:
    count, stage = len(started.projects), "approved" if approve else "proposed"
    return jobs.Outcome(
        f"{counted(count, 'project')} {'is' if count == 1 else 'are'} {stage}.",
        reverse("projects", query={"plan": plan.pk}) if count else plan.get_absolute_url(),
        notices=tuple(_notices(started)),
        result={
            "project_ids": [project.pk for project in started.projects],
            "changed_pump_ids": [line.pump_id for line in started.changed],
            "refused": [
                {"pump_id": line.pump_id, "tag": line.tag, "message": why}
                for line, why in started.refused
            ],
        },
    )


def is_long(plan: Plan) -> bool:
    pumps = Pump.objects.filter(pk__in=plan.lines.values("pump"))
    groups = member_ids(set(pumps.exclude(group="").values_list("site", "group")))
    members = Pump.objects.filter(pk__in=bulk.keys(pk for ids in groups.values() for pk in ids))
    return jobs.is_large(_ASSESSMENTS * effort_of(pumps | members))


def queue(plan: Plan, *, user: Any, approve: bool, owner: str, due_on: date | None) -> Job:
    return jobs.start(
        _start,
        {"plan_id": plan.pk, "approve": approve, "owner": owner, "due_on": str(due_on or "")},
        user=user,
        title=f"Projects of {plan.name[:100]}",
        site_ids=Site.objects.filter(pk__in=plan.lines.values("site")).values_list("pk", flat=True),
    )
