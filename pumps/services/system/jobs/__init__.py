"""Work that is done at once if it is small, and by a worker if it is too long for a request.

It is written once, as a function whose keyword arguments fit in JSON:

    @jobs.work("site_pdf")
    def site_pdf(user, progress, *, site_id):
        report = site_report(Site.objects.get(pk=site_id), progress=progress)
        return jobs.Outcome("The PDF is ready.", file_name="audit.pdf", file=report.pdf)

A view checks the user's rights, and gets the Outcome, or the Job that will have it:

    jobs.run_or_start(site_pdf, {"site_id": 1}, pumps=40, user=user, title="PDF", site_ids=[1])

The work opens its own transaction if it writes. A test sets `settings.JOB_FROM_PUMPS = 1` and calls
`jobs.run_waiting()`.
"""

from pumps.services.system.jobs.progress import percent
from pumps.services.system.jobs.queue import (
    find,
    is_large,
    run_or_start,
    run_waiting,
    start,
    visible_to,
)
from pumps.services.system.jobs.registry import Failure, Outcome, work

__all__ = [
    "Failure",
    "Outcome",
    "find",
    "is_large",
    "percent",
    "run_or_start",
    "run_waiting",
    "start",
    "visible_to",
    "work",
]
