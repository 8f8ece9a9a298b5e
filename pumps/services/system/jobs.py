"""Work that is done at once if it is small, and by a worker if it is too long for a request.

It is written once, as a function whose keyword arguments fit in JSON:

    @jobs.work("site_pdf")
    def site_pdf(user, progress, *, site_id):
        report = site_report(Site.objects.get(pk=site_id), progress=progress)
        return jobs.Outcome("The PDF is ready.", file_name="audit.pdf", file=report.pdf)

A view checks the user's rights, and gets the Outcome, or the Job that will have it:

    jobs.run_or_start(site_pdf, {"site_id": 1}, pumps=40, user=user, title="PDF", site_ids=[1])

The work opens its own transaction if it writes. A test sets `settings.JOB_FROM_PUMPS = 1` and calls
`jobs.run_waiting()`."""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from datetime import timedelta
from importlib import import_module
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import Error, connection, transaction
from django.utils import timezone

from pumps.models import Job, Site
from pumps.services.results.assessments import Progress
from pumps.services.system import locks
from pumps.services.system.database_errors import OUT_OF_SPACE, is_busy, is_out_of_space
from pumps.services.system.disk import WAIT_AFTER_FAILURE_S, shrink_log
from pumps.services.system.locks import lock_file


class Failure(Exception):
    """Its text is shown to the job's user."""


@dataclass(frozen=True)
class Outcome:
    """`next_url` leads on from the job's page. `result` is JSON, for the API."""

    message: str
    next_url: str = ""
    file_name: str = ""
    file: bytes = b""
    result: Mapping[str, Any] = field(default_factory=dict)
    notices: tuple[str, ...] = ()

    def get_absolute_url(self) -> str:
        """So that `redirect` takes an outcome as it takes a job."""
        return self.next_url


@dataclass(frozen=True)
class Work:
    name: str
    run: Callable[..., Outcome]
    errors: tuple[type[Exception], ...]
    explain: Callable[[Any], str]
    repeatable: bool


_by_name: dict[str, Work] = {}


def work(
    name: str,
    *,
    errors: tuple[type[Exception], ...] = (),
    explain: Callable[[Any], str] = str,
    repeatable: bool = True,
) -> Callable[[Callable[..., Outcome]], Work]:
    """Registers a function. Waiting jobs store `name`, so changing it takes a data migration.

    One of the `errors` fails a job with the words that `explain` gives for it. If a job's worker
    dies it is run once more, or reported if it is not `repeatable`.
    """

    def register(run: Callable[..., Outcome]) -> Work:
        _by_name[name] = Work(name, run, errors, explain, repeatable)
        return _by_name[name]

    return register


def work_named(name: str) -> Work:
    # Some view starts each kind of work, so importing the URLs registers them all.
    import_module(settings.ROOT_URLCONF)
    return _by_name[name]


def _file(job: Job) -> Path:
    return lock_file(f"job-{job.pk}.percent")


@contextmanager
def reporting(job: Job) -> Iterator[Progress]:
    """Yields a callback that records a job's progress. A failure to record is ignored.

    The work's transaction would hide progress, so it goes by a second connection on PostgreSQL,
    and by a file on SQLite, which has one writer.
    """
    last = None

    def report(done: int, total: int) -> None:
        nonlocal last
        now = 100 * done // max(total, 1)
        if now == last:
            return
        last = now
        with suppress(Error, OSError):
            if connection.vendor == "sqlite":
                _file(job).write_text(str(now))
            else:
                with aside.cursor() as cursor:
                    cursor.execute("UPDATE pumps_job SET percent = %s WHERE id = %s", [now, job.pk])

    with closing(connection.copy()) as aside:
        try:
            yield report
        finally:
            if connection.vendor == "sqlite":
                with suppress(OSError):
                    _file(job).unlink()


def percent(job: Job) -> int | None:
    """How far the job is. None until the work has reported a step."""
    if job.status != Job.Status.RUNNING:
        return 100 if job.status == Job.Status.DONE else None
    if connection.vendor != "sqlite":
        return job.percent
    try:
        return int(_file(job).read_text())
    except (OSError, ValueError):
        return None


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
        return OUT_OF_SPACE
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
    """Runs a job under a lock. Returns False if another worker has it.

    So a job that is marked as running and has no lock was abandoned, and is taken up again.
    """
    name = f"job-{job_id}"
    with locks.exclusive(name, wait=False) as ours:
        if not ours:
            return False
        if job := Job.objects.filter(pk=job_id, status__in=Job.UNFINISHED).first():
            _run(job)
    if connection.vendor == "sqlite":
        with suppress(OSError):
            locks.lock_file(name).unlink()
    return True


RETENTION = timedelta(days=7)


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
    """Queues a job. `site_ids` are the sites whose data it shows. A double click starts one job."""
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
    """The user's own jobs, newest first."""
    sites = Site.objects.ids_visible_to(user)
    own = Job.objects.filter(user=user).defer("file", "arguments")
    return [job for job in own if sites.issuperset(job.site_ids)]


def find(user: Any, pk: int) -> Job | None:
    job = Job.objects.filter(pk=pk, user=user).defer("file", "arguments").first()
    return job if job and job.is_visible_to(user) else None


def run_waiting() -> int:
    """Runs each job that no living worker has, oldest first, and returns how many it ran."""
    waiting = Job.objects.filter(status__in=Job.UNFINISHED).order_by("pk")
    return sum(run_job(pk) for pk in waiting.values_list("pk", flat=True))


def forget_old() -> None:
    old = Job.objects.filter(finished_at__lt=timezone.now() - RETENTION)
    if old.exists():
        old.only("pk").delete()
