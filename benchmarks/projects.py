"""Fictional projects for the stored fleet: on every twentieth pump, at every stage."""

from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from pumps.models import Assessment, Project, Pump
from pumps.services.plans.projects import forecast
from pumps.services.results.assessments import assessed, reassess
from pumps.services.system.bulk import refresh_statistics

_ONE_IN = 20


@transaction.atomic
def add_projects() -> None:
    advised = Assessment.objects.filter(
        advised__isnull=False, advised_for_group__isnull=True
    ).order_by("pk")
    chosen = list(
        advised.values_list("pk", "advised__keys")[: Assessment.objects.count() // _ONE_IN]
    )
    pumps = assessed(advised.filter(pk__lte=chosen[-1][0]))
    today, stages, projects = timezone.localdate(), list(Project.Status), []
    for number, ((pump_id, keys), pump) in enumerate(zip(chosen, pumps, strict=True)):
        day, status = today - timedelta(number % 700), stages[number % len(stages)]
        project = Project(pump_id=pump_id, keys=keys.split("\n"), status=status)
        forecast(project, pump, surveys_filed=0)
        project.due_on = day + timedelta(350)
        if status in (Project.Status.APPROVED, Project.Status.DONE):
            project.approved_on = day
            project.done_on = day if status == Project.Status.DONE else None
        projects.append(project)
    Project.objects.bulk_create(projects)
    # This stores what follows from each project's stage.
    reassess(Pump.objects.filter(pk__in=Project.objects.values("pump")))
    refresh_statistics()
