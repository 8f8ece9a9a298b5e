"""How far a job is. The work's own transaction would hide that, so it goes another way.

On PostgreSQL that is a second connection. SQLite has one writer and one machine, so it is a file.
"""

from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from django.db import Error, connection

from pumps.models import Job
from pumps.services.results.assessments import Progress
from pumps.services.system.locks import lock_file


def _file(job: Job) -> Path:
    return lock_file(f"job-{job.pk}.percent")


@contextmanager
def reporting(job: Job) -> Iterator[Progress]:
    """A step that cannot be reported does not fail the work."""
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
    """None until the work has reported a step."""
    if job.status != Job.Status.RUNNING:
        return 100 if job.status == Job.Status.DONE else None
    if connection.vendor != "sqlite":
        return job.percent
    try:
        return int(_file(job).read_text())
    except (OSError, ValueError):
        return None
