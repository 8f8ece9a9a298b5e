"""Servers and workers."""

import re
import time
from http.client import HTTPConnection
from http.cookiejar import CookieJar
from types import SimpleNamespace
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

from tests.processes.installation import Installation
from tests.views.forms import shown

PASSWORD = "a long walk home"
START_JOB = """
    from pumps.services import jobs
    from tests.processes.work import add_site_slowly
    jobs.start(add_site_slowly, {}, user=User.objects.get(), title="Slow")
"""
JOB = """
    from pumps.services import jobs
    job = Job.objects.get()
    print(job.status, jobs.percent(job), job.attempts, Site.objects.count())
"""
WORKER = """
    from pumps.services import jobs
    jobs.run_waiting()
"""


class Browser:
    def __init__(self):
        self._opener = build_opener(ProxyHandler({}), HTTPCookieProcessor(CookieJar()))

    def get(self, url, data=None):
        with self._opener.open(url, data, timeout=300) as response:
            return SimpleNamespace(url=response.url, text=response.read().decode())

    def submit(self, url, values, to=None):
        return self.get(to or url, urlencode(shown(self.get(url)) | values).encode())

    def finished(self, job_url):
        """The limit only keeps a broken worker from hanging the suite."""
        for _ in range(1500):
            if "hx-trigger" not in (page := self.get(job_url).text):
                return page
            time.sleep(0.2)
        raise AssertionError("The job did not finish")


def signed_in(installation, address):
    installation.script(f"user = User.objects.get(); user.set_password({PASSWORD!r}); user.save()")
    browser = Browser()
    browser.submit(f"{address}/login/", {"username": "admin", "password": PASSWORD})
    return browser


def test_migrate_makes_the_data_folder_when_the_key_is_given(tmp_path):
    installation = Installation(tmp_path / "not" / "there")
    installation.environment["PUMPAUDIT_SECRET_KEY"] = "given"
    installation.run("migrate")
    assert installation.ranking() == []


def test_a_job_shows_progress_has_one_worker_and_outlives_it(installation):
    installation.script(START_JOB)
    with installation.started_script(WORKER) as worker:
        assert worker.stdout.readline() == "part way\n"
        installation.run("worker", "--once")
        assert installation.script(JOB) == "running 40 1 1"
        worker.kill()
    installation.run("worker", "--once")
    assert installation.script(JOB) == "done 100 2 2"


def test_serve_runs_jobs_and_its_worker_ends_with_it(on_sqlite):
    on_sqlite.environment["PUMPAUDIT_JOB_FROM_PUMPS"] = "1"
    with on_sqlite.serving() as (server, address):
        browser = signed_in(on_sqlite, address)
        job = browser.submit(f"{address}/sites/1/edit/", {"tariff_per_kwh": "0.5"})
        assert "North is saved" in browser.finished(job.url)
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
        assert all("Renamed" in browser.get(address).text for address in (first, second))
    assert not other.folder.exists()


def test_postgresql_needs_the_secret_key_from_the_environment(tmp_path):
    installation = Installation(tmp_path, "postgresql:///unused")
    del installation.environment["PUMPAUDIT_SECRET_KEY"]
    assert "PUMPAUDIT_SECRET_KEY" in installation.refusal("rank")


def test_behind_a_proxy_only_https_is_served(on_sqlite):
    del on_sqlite.environment["PUMPAUDIT_SECRET_KEY"]
    on_sqlite.environment["PUMPAUDIT_PROXY"] = "127.0.0.1"
    on_sqlite.run("check", "--deploy", "--fail-level", "WARNING")

    def get(path, scheme):
        connection = HTTPConnection(address.removeprefix("http://"))
        connection.request("GET", path, headers={"X-Forwarded-Proto": scheme})
        response = connection.getresponse()
        connection.close()
        return response

    with on_sqlite.serving("--workers", "0") as (_, address):
        assert get("/login/", "http").status == 301
        assert get("/healthz", "http").status == 200
        secure = get("/login/", "https")
    assert secure.status == 200 and "Secure" in secure.headers["Set-Cookie"]
    assert secure.headers["Strict-Transport-Security"]
