"""Puts jobs into the queue of django-tasks-db, finds them, and takes them out."""

from collections.abc import Callable, Iterable, Mapping
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import transaction
from django.utils import timezone
from django_tasks_db.models import DBTaskResult

from pumps.models import Job, Site
from pumps.services.jobs.running import Outcome, run_job

KEPT_FOR = timedelta(days=7)


def is_large(pumps: int) -> bool:
    """Whether work on so many pumps is too long for a request."""
    return bool(pumps >= settings.JOB_FROM_PUMPS)


def start(
    work: Callable[..., Outcome],
    arguments: Mapping[str, Any],
    *,
    user: Any,
    title: str,
    site_ids: Iterable[int] = (),
    repeatable: bool = True,
) -> Job:
    """`site_ids` are the sites whose data it shows. A double click starts one job."""
    same = {"user": user, "work": f"{work.__module__}.{work.__name__}", "title": title}
    with transaction.atomic():
        latest = Job.objects.filter(user=user).defer("file").first()
        twin = Job.objects.filter(**same, status__in=Job.UNFINISHED, arguments=dict(arguments))
        if latest and twin.filter(pk=latest.pk).exists():
            return latest
        job = Job.objects.create(
            **same, arguments=dict(arguments), site_ids=sorted(set(site_ids)), repeatable=repeatable
        )
        run_job.enqueue(job.pk)
    return job


def visible_to(user: Any) -> list[Job]:
    """Their own, newest first."""
    sites = set(Site.objects.visible_to(user).values_list("pk", flat=True))
    own = Job.objects.filter(user=user).defer("file", "arguments")
    return [job for job in own if sites.issuperset(job.site_ids)]


def find(user: Any, pk: int) -> Job | None:
    job = Job.objects.filter(pk=pk, user=user).defer("file", "arguments").first()
    return job if job and job.is_visible_to(user) else None


def run_waiting() -> int:
    """Runs, oldest first, each job that no living worker has. Counts them."""
    # Not the package's own worker: that leaves a dead worker's task running for ever, and takes
    # SQLite's write lock at every look into an empty queue.
    count = 0
    for queued in DBTaskResult.objects.ready():
        if queued.task.call(*queued.args_kwargs["args"]):
            queued.delete()
            count += 1
    return count


def forget_old() -> None:
    old = Job.objects.filter(finished_at__lt=timezone.now() - KEPT_FOR)
    if old.exists():
        old.only("pk").delete()
