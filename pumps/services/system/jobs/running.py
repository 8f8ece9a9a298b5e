"""Runs one job. Its worker holds a lock meanwhile, so a running job with no lock was abandoned."""

import logging
from contextlib import suppress

from django.db import connection
from django.utils import timezone

from pumps.models import Job
from pumps.services.system import locks
from pumps.services.system.database_errors import is_busy, is_out_of_space
from pumps.services.system.jobs.progress import reporting
from pumps.services.system.jobs.registry import Failure, Outcome, work_named
from pumps.services.system.sqlite_files import WAIT_AFTER_FAILURE_S, shrink_log

logger = logging.getLogger(__name__)
# Work that kills its worker, say by taking all memory, must not do so for ever.
MOST_ATTEMPTS = 2


def _finish(job: Job, status: str, outcome: Outcome) -> None:
    logger.info("Job %s is %s", job.pk, status)
    Job.objects.filter(pk=job.pk).update(
        status=status,
        finished_at=timezone.now(),
        # PostgreSQL stores no NUL, and a message may quote a file.
        message=" ".join([outcome.message, *outcome.notices]).replace("\0", ""),
        next_url=outcome.next_url,
        file_name=outcome.file_name,
        file=outcome.file,
        result=dict(outcome.result),
    )


def _attempt(job: Job) -> None:
    if job.attempts >= (MOST_ATTEMPTS if job.repeatable else 1):
        raise Failure(
            "The worker stopped before it finished. A change is stored whole or not at all: "
            "see whether yours is there, and start it again if not."
        )
    if not job.is_visible_to(job.user):
        raise Failure("You no longer have access to the site.")
    Job.objects.filter(pk=job.pk).update(
        status=Job.Status.RUNNING, attempts=job.attempts + 1, percent=None
    )
    logger.info("Job %s (%s) starts", job.pk, job.work)
    shrink_log()
    work = work_named(job.work)
    try:
        with reporting(job) as progress:
            outcome = work.run(job.user, progress, **job.arguments)
    except work.errors as error:
        raise Failure(work.explain(error)) from error
    _finish(job, Job.Status.DONE, outcome)


def _explained(job: Job, error: Exception) -> str:
    if is_busy(error):
        return "Another large change took too long. Start this again after it."
    if is_out_of_space(error):
        return "The server’s disk is full, or cannot be written. Tell your admin, then try again."
    return f"Something went wrong. The server’s log has the cause, under “Job {job.pk}”."


def _run(job: Job) -> None:
    try:
        _attempt(job)
    except Failure as failure:
        _finish(job, Job.Status.FAILED, Outcome(str(failure)))
    except Exception as error:
        logger.exception("Job %s failed", job.pk)
        # Before the failure is stored, which needs room too.
        shrink_log(wait_s=WAIT_AFTER_FAILURE_S)
        _finish(job, Job.Status.FAILED, Outcome(_explained(job, error)))


def run_job(job_id: int) -> bool:
    """False if another worker has it."""
    name = f"job-{job_id}"
    with locks.held(name, wait=False) as ours:
        if not ours:
            return False
        if job := Job.objects.filter(pk=job_id, status__in=Job.UNFINISHED).first():
            _run(job)
    if connection.vendor == "sqlite":
        with suppress(OSError):
            locks.lock_file(name).unlink()
    return True
