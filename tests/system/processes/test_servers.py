"""Servers and workers."""

import json
import re
import shutil
import subprocess

import pytest

from tests.system.processes.browser import answer, signed_in
from tests.system.processes.installation import MANAGE, Installation

START_JOB = """
    from pumps.services.system import jobs
    from tests.system.processes.work import add_site_slowly
    jobs.start(add_site_slowly, {}, user=User.objects.get(), title="Slow")
"""
JOB = """
    from pumps.services.system import jobs
    job = Job.objects.get()
    print(job.status, jobs.percent(job), job.attempts, Site.objects.count())
"""
WORKER = """
    from pumps.services.system import jobs
    jobs.run_waiting()
"""


def test_a_job_shows_progress_has_one_worker_and_outlives_it(installation):
    installation.script(START_JOB)
    with installation.started_script(WORKER) as worker:
        assert worker.stdout.readline() == "part way\n"
        installation.run("worker", "--once")
        assert installation.script(JOB) == "running 40 1 1"
        worker.kill()
    installation.run("worker", "--once")
    assert installation.script(JOB) == "done 100 2 2"


def test_a_job_that_an_earlier_release_queued_is_run(on_sqlite):
    on_sqlite.run("migrate", "pumps", "0037")
    on_sqlite.script("""
        from django.db import connection
        connection.cursor().execute("CREATE TABLE django_tasks_database_dbtaskresult (id text)")
        Job.objects.create(
            user=User.objects.get(),
            work="pumps.services.sites.recomputing.change_site",
            arguments={"site_id": 1, "changes": {"tariff_per_kwh": [0.1, 0.5]}},
        )
        Job.objects.create(user_id=1, work="pumps.views.fleet.fill_as_job", arguments={})
    """)
    on_sqlite.run("worker", "--once")
    said = on_sqlite.script("""
        changing, filling = Job.objects.order_by("pk")
        print(changing.status, Site.objects.get().tariff_per_kwh, filling.status, filling.message)
    """)
    assert said.startswith("done 0.5 failed") and "bulk edit" in said


def test_serve_runs_jobs_and_its_worker_ends_with_it(on_sqlite):
    on_sqlite.environment["PUMPAUDIT_JOB_FROM_PUMPS"] = "1"
    with on_sqlite.serving() as (server, address):
        browser = signed_in(on_sqlite, address)
        job = browser.submit(f"{address}/sites/1/edit/", {"tariff_per_kwh": "0.5"})
        assert "North is saved" in browser.finished(job.url)
        assert answer(address, "/readyz").status == 200
        server.kill()
        # The worker shares the server's output, which ends only when both have.
        server.communicate(timeout=300)


def test_two_servers_share_sign_ins_data_and_jobs(on_postgresql, tmp_path):
    on_postgresql.environment["PUMPAUDIT_JOB_FROM_PUMPS"] = "1"
    other = Installation(tmp_path / "other", on_postgresql.environment["DATABASE_URL"])
    with on_postgresql.serving("--workers", "0") as (_, first), other.serving() as (_, second):
        browser, edit = signed_in(other, second), "/sites/1/edit/"
        job = browser.submit(second + edit, {"name": "Renamed"}, to=first + edit)
        assert re.fullmatch(rf"{first}/jobs/\d+/", job.url)
        assert "Renamed is saved" in browser.finished(job.url)
        assert answer(first, "/readyz").status == 200
        for address in (first, second):
            assert "Renamed" in browser.get(f"{address}/sites/").text
            # The job has also rewritten the text that the search reads.
            assert "P-1" in browser.get(f"{address}/?q=renamed").text
    assert not other.folder.exists()


def test_postgresql_needs_the_secret_key_from_the_environment(tmp_path):
    installation = Installation(tmp_path, "postgresql:///unused")
    del installation.environment["PUMPAUDIT_SECRET_KEY"]
    assert "PUMPAUDIT_SECRET_KEY" in installation.refusal("rank")


def test_behind_a_proxy_only_https_is_served(on_sqlite):
    del on_sqlite.environment["PUMPAUDIT_SECRET_KEY"]
    on_sqlite.environment["PUMPAUDIT_PROXY"] = "localhost"
    on_sqlite.run("check", "--deploy", "--fail-level", "WARNING")
    http, https = {"X-Forwarded-Proto": "http"}, {"X-Forwarded-Proto": "https"}
    with on_sqlite.serving("--workers", "0") as (_, address):
        assert answer(address, "/login/", http).status == 301
        assert answer(address, "/healthz", http).status == 200
        secure = answer(address, "/login/", https)
        no_scheme = answer(address, "/login/", {"X-Forwarded-For": "192.0.2.1"})
    assert secure.status == 200 and "Secure" in secure.headers["Set-Cookie"]
    assert secure.headers["Strict-Transport-Security"]
    assert no_scheme.status == 400 and "does not send X-Forwarded-Proto" in no_scheme.text


def test_a_proxy_at_another_address_is_told_so_and_not_believed(on_sqlite):
    on_sqlite.environment["PUMPAUDIT_PROXY"] = "127.0.0.2"
    with on_sqlite.serving("--workers", "0") as (_, address):
        told = answer(address, "/login/", {"X-Forwarded-Proto": "https"})
        assert answer(address, "/login/").status == 301
    assert told.status == 400 and "connects from 127.0.0.1" in told.text


@pytest.fixture(scope="module")
def named_server(first_state, tmp_path_factory):
    folder = shutil.copytree(first_state / "data", tmp_path_factory.mktemp("named") / "data")
    installation = Installation(folder)
    installation.environment["PUMPAUDIT_HOSTS"] = "a.example.org, b.example.org"
    with installation.serving("--workers", "0") as (_, address):
        yield address


def test_every_listed_host_is_served_and_another_is_told_why_not(named_server):
    for host in ("a.example.org", "b.example.org"):
        assert answer(named_server, "/login/", {"Host": host}).status == 200
    other = answer(named_server, "/login/", {"Host": "c.example.org"})
    assert other.status == 400 and "PUMPAUDIT_HOSTS" in other.text


def test_a_probe_may_ask_by_ip_address(named_server):
    by_address = {"Host": "192.0.2.7:8000"}
    assert answer(named_server, "/healthz", by_address).text == "ok"
    without_a_worker = answer(named_server, "/readyz", by_address)
    assert (without_a_worker.status, json.loads(without_a_worker.text)["worker"]) == (503, False)


@pytest.mark.parametrize(
    ("path", "kind"), [("/import/", "text/html"), ("/api/v1/imports", "application/json")]
)
def test_a_body_over_the_limit_is_refused_before_it_is_read(named_server, path, kind):
    refused = answer(named_server, path, {"Content-Length": str(102 * 2**20)}, method="POST")
    assert refused.status == 413 and "up to 50 MB" in refused.text
    assert refused.headers["Content-Type"].startswith(kind)


def test_a_wrong_setting_stops_the_start_and_is_named(tmp_path):
    installation = Installation(tmp_path)
    installation.environment["PUMPAUDIT_PROXY"] = "proxy.example.org"
    assert "PUMPAUDIT_PROXY" in installation.refusal("check", "--deploy")


def test_the_log_gives_time_and_level(on_sqlite):
    on_sqlite.environment |= {"PUMPAUDIT_LOG_LEVEL": "info"}
    # Backups are on unless they are switched off.
    del on_sqlite.environment["PUMPAUDIT_BACKUP_EVERY_HOURS"]
    log = on_sqlite.notices("worker", "--once")
    assert re.search(r"^\d{4}-\d\d-\d\dT[\d:]{8}\+0000 INFO \S+: Backed up to", log, re.MULTILINE)


def test_a_reader_that_stops_early_causes_no_traceback(on_sqlite):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*MANAGE, "rank"], env=on_sqlite.environment, **pipes) as process:
        process.stdout.close()
        assert process.stderr.read() == b""
