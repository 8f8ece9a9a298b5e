"""Starts jobs and finds them. The queue is the table of jobs itself."""

from collections.abc import Iterable, Mapping
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from pumps.models import Job, Site
from pumps.services.system.jobs.registry import Outcome, Work
from pumps.services.system.jobs.running import run_job

KEPT_FOR = timedelta(days=7)


def is_large(pumps: int) -> bool:
    """Whether work on so many pumps is too long for a request."""
    return bool(pumps >= settings.JOB_FROM_PUMPS)


def start(
    work: Work,
    arguments: Mapping[str, Any],
    *,
    user: Any,
    title: str,
    site_ids: Iterable[int] = (),
) -> Job:
    """`site_ids` are the sites whose data it shows. A double click starts one job."""
    same = {"user": user, "work": work.name, "title": title}
    with transaction.atomic():
        latest = Job.objects.filter(user=user).defer("file").first()
        twin = Job.objects.filter(**same, status__in=Job.UNFINISHED, arguments=dict(arguments))
        if latest and twin.filter(pk=latest.pk).exists():
            return latest
        return Job.objects.create(
            **same,
            arguments=dict(arguments),
            site_ids=sorted(set(site_ids)),
            repeatable=work.repeatable,
        )


def run_or_start(
    work: Work,
    arguments: Mapping[str, Any],
    *,
    pumps: int,
    user: Any,
    title: str,
    site_ids: Iterable[int] = (),
) -> Job | Outcome:
    """Starts a job if there are many `pumps`. Otherwise the work's errors reach the caller."""
    if is_large(pumps):
        return start(work, arguments, user=user, title=title, site_ids=site_ids)
    return work.run(user, None, **arguments)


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
    waiting = Job.objects.filter(status__in=Job.UNFINISHED).order_by("pk")
    return sum(run_job(pk) for pk in waiting.values_list("pk", flat=True))


def forget_old() -> None:
    old = Job.objects.filter(finished_at__lt=timezone.now() - KEPT_FOR)
    if old.exists():
        old.only("pk").delete()
