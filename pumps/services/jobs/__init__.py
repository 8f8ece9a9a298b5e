"""Long work, done by a worker while its user watches a progress bar or closes the tab.

The work is a function at the top level of a module. Its keyword arguments must fit in JSON:

    def site_pdf(user, progress, *, site_id):
        report = site_report(Site.objects.get(pk=site_id), progress=progress)
        return jobs.Outcome("The PDF is ready.", file_name="audit.pdf", file=report.pdf)

A view checks the user's rights, starts the job, and sends them to its page:

    if jobs.is_large(site.pumps.count()):
        job = jobs.start(site_pdf, {"site_id": site.pk}, user=user, title="PDF", site_ids=[site.pk])
        return redirect(job)

The work raises `jobs.Failure` with words for the user. It opens its own transaction if it writes.
If its worker dies it is run once more, or reported if it was started with `repeatable=False`.

`jobs.find(user, pk)` and `jobs.visible_to(user)` read jobs, and `jobs.percent(job)` says how far
one is. A test sets `settings.JOB_FROM_PUMPS = 1` and calls `jobs.run_waiting()`.
"""

from pumps.services.jobs.progress import percent
from pumps.services.jobs.queue import find, is_large, run_waiting, start, visible_to
from pumps.services.jobs.running import Failure, Outcome

__all__ = [
    "Failure",
    "Outcome",
    "find",
    "is_large",
    "percent",
    "run_waiting",
    "start",
    "visible_to",
]
