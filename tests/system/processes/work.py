"""Work that holds still part way, so that a test can look at it or kill it there."""

import sys

from django.db import transaction

from pumps.models import Job, Site
from pumps.services.system import jobs


@jobs.work("add_site_slowly")
def add_site_slowly(user, progress):
    first_attempt = Job.objects.get().attempts == 1
    with transaction.atomic():
        Site.objects.create(name="South")
        progress(2, 5)
        if first_attempt:
            print("part way", flush=True)
            sys.stdin.readline()
    return jobs.Outcome("Added.")


@jobs.work("fill_the_disk")
def fill_the_disk(user, progress):
    """Under a limit of about 1 MB on the size of a file."""
    with transaction.atomic():
        Job.objects.update(file=bytes(3 * 2**20))
    return jobs.Outcome("Stored.")
