from datetime import timedelta
from importlib import import_module
from pathlib import Path

import pytest
from django.urls import reverse
from django.utils import timezone

from pumps import migrations
from pumps.models import Job, Role
from pumps.services.system import jobs
from pumps.services.system.jobs import forget_old, work_named
from tests.examples import member
from tests.system import work


@pytest.fixture
def job(manager, site):
    arguments = {"text": "hello"}
    return jobs.start(work.write_file, arguments, user=manager, title="Note", site_ids=[site.pk])


def after_running(job):
    jobs.run_waiting()
    return Job.objects.get(pk=job.pk)


def test_the_page_polls_until_there_is_a_file(signed_in, job):
    page = signed_in.get(job.get_absolute_url()).text
    assert "Waiting for a worker" in page and "hx-trigger" in page
    assert jobs.run_waiting() == 1
    part = signed_in.get(job.get_absolute_url(), headers={"HX-Request": "true"})
    assert part.status_code == 286 and "Download note.txt" in part.text
    assert signed_in.get(reverse("job_file", args=[job.pk])).getvalue() == b"hello"
    assert "Note" in signed_in.get(reverse("jobs")).text
    assert jobs.run_waiting() == 0


def test_a_double_click_starts_one_job(job, manager):
    assert jobs.start(work.write_file, {"text": "hello"}, user=manager, title="Note") == job
    assert jobs.start(work.write_file, {"text": "other"}, user=manager, title="Note") != job


def test_a_colleague_does_not_see_it(job, site):
    colleague = member(site, Role.AUDITOR)
    assert jobs.find(colleague, job.pk) is None
    assert jobs.visible_to(colleague) == []


def test_it_goes_with_its_users_role(job, manager):
    manager.memberships.all().delete()
    assert "no longer have access" in after_running(job).message
    assert jobs.find(manager, job.pk) is None
    assert jobs.visible_to(manager) == []


def test_a_failure_is_told_in_its_own_words(manager):
    job = after_running(jobs.start(work.refuse, {}, user=manager, title="Import"))
    assert (job.status, job.message) == ("failed", "Row 3 has no tag.")


def test_a_crash_is_logged_and_not_shown(manager, caplog):
    job = after_running(jobs.start(work.crash, {}, user=manager, title="Import"))
    assert job.status == "failed"
    assert "inner detail" in caplog.text and "inner detail" not in job.message


@pytest.mark.parametrize(
    ("attempts", "repeatable", "status"),
    [(1, True, "done"), (2, True, "failed"), (1, False, "failed")],
)
def test_an_abandoned_job_is_run_again_or_reported(job, attempts, repeatable, status):
    Job.objects.update(status="running", attempts=attempts, repeatable=repeatable)
    assert after_running(job).status == status


def test_every_name_that_a_stored_job_can_have_is_known():
    [migration] = Path(migrations.__file__).parent.glob("*_job_names.py")
    for name in import_module(f"pumps.migrations.{migration.stem}").PATHS:
        assert work_named(name).name == name


def test_small_work_is_done_at_once_and_large_work_waits(manager, settings):
    settings.JOB_FROM_PUMPS = 10
    small, large = (
        jobs.run_or_start(work.write_file, {"text": "hi"}, pumps=pumps, user=manager, title="Note")
        for pumps in (9, 10)
    )
    assert small.file == b"hi"
    assert (Job.objects.get(), large.status, large.work) == (large, "queued", "write_file")


def test_old_jobs_are_forgotten(job):
    jobs.run_waiting()
    forget_old()
    assert Job.objects.exists()
    Job.objects.update(finished_at=timezone.now() - timedelta(days=8))
    forget_old()
    assert not Job.objects.exists()
