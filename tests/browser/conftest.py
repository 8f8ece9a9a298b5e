"""Real Chromium against a real `serve`.

Starting either takes seconds, so tests share them. Each test gets a new browser context, and a
database that holds only the admin. One that sets the server up differently asks for `own_server`.
"""

import os
import re
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.steps import DESKTOP, PASSWORD, fill, press

ROOT = Path(__file__).resolve().parents[2]
# The first is Chromium without its windows and tabs, which takes less time.
BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "chrome")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
# Chromium takes only the last such list, so it repeats what Playwright switches off.
SWITCHED_OFF = (
    *("HttpsUpgrades", "HttpsFirstBalancedModeAutoEnable", "PaintHolding", "LensOverlay"),
    *("MediaRouter", "OptimizationHints", "NetworkTimeServiceQuerying", "AimEnabled"),
    *(
        "PreconnectToSearch",
        "DestroyProfileOnBrowserClose",
        "AvoidUnnecessaryBeforeUnloadCheckSync",
    ),
    # These cost a second for each new window, and a third of each click on a link.
    *("WebUIOmniboxPopup", "WebUIOmniboxAimPopup", "SpareRendererForSitePerProcess"),
    "RenderDocument",
)


class Server(NamedTuple):
    url: str
    setup_url: str


@contextmanager
def serving(folder, workers):
    environment = {**os.environ, "PUMPAUDIT_DATA": str(folder)}
    environment |= {"DATABASE_URL": "", "DJANGO_SETTINGS_MODULE": "tests.system.processes.settings"}
    command = [sys.executable, str(ROOT / "manage.py"), "serve", "--port=0", f"--workers={workers}"]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
        try:
            url, setup_url = (re.search(r"http://\S+", process.stdout.readline())[0] for _ in "12")
            yield Server(url.rstrip("/"), setup_url)
        finally:
            process.terminate()


def create_the_admin(page, server):
    """Through the link that the server printed."""
    page.goto(server.setup_url)
    fill(page, {"Username": "admin", "Password": PASSWORD, "Password confirmation": PASSWORD})
    press(page, "Create and sign in")
    page.wait_for_url(f"{server.url}/")


def copy_database(source, target):
    """SQLite's own way, which is safe while the server has the file open."""
    with closing(sqlite3.connect(source)) as old, closing(sqlite3.connect(target)) as new:
        old.backup(new)


# Not for the whole session: while Playwright runs, Django refuses to use the database.
@pytest.fixture(scope="package")
def browser():
    path = os.environ.get("PUMPAUDIT_BROWSER") or next(
        filter(None, map(shutil.which, BROWSERS)), None
    )
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    with sync_playwright() as playwright:
        options = [*QUIET, f"--disable-features={','.join(SWITCHED_OFF)}"]
        yield playwright.chromium.launch(executable_path=path, args=options)


class SharedServer(NamedTuple):
    server: Server
    cookies: list
    # Each of its databases, by the copy that was made once the admin had signed in.
    databases: dict


@pytest.fixture(scope="package")
def shared_server(browser, empty_data, tmp_path_factory):
    folder = shutil.copytree(empty_data, tmp_path_factory.mktemp("server") / "data")
    with serving(folder, workers=0) as server, browser.new_context() as context:
        create_the_admin(context.new_page(), server)
        databases = {path.with_suffix(".first"): path for path in folder.glob("*.sqlite3")}
        for first, live in databases.items():
            copy_database(live, first)
        yield SharedServer(server, context.cookies(), databases)


@pytest.fixture
def workers():
    """For `own_server`. A test of jobs overrides it."""
    return 0


@pytest.fixture
def own_data(tmp_path, empty_data):
    """For `own_server`. The test of a first start overrides it."""
    return shutil.copytree(empty_data, tmp_path / "data")


@pytest.fixture
def own_server(own_data, workers):
    """With no data, and the variables that the test's other fixtures have set."""
    with serving(own_data, workers) as server:
        yield server


@pytest.fixture
def server(request):
    if "own_server" in request.fixturenames:
        return request.getfixturevalue("own_server")
    shared = request.getfixturevalue("shared_server")
    for first, live in shared.databases.items():
        copy_database(first, live)
    return shared.server


@contextmanager
def watched_page(browser, base_url=None):
    """Fails the test on any script error, blocked resource or server error."""
    faults = []
    with browser.new_context(base_url=base_url, viewport=DESKTOP) as context:
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on(
            "console",
            lambda line: "Content Security Policy" in line.text and faults.append(line.text),
        )
        page.on("response", lambda reply: reply.status >= 500 and faults.append(reply.url))
        yield page
    assert not faults


@pytest.fixture
def browser_page(browser):
    """For a test that runs its servers itself."""
    with watched_page(browser) as page:
        yield page


@pytest.fixture
def page(browser, server):
    with watched_page(browser, server.url) as page:
        yield page


@pytest.fixture
def admin_page(request, page, server):
    """Signed in as the first admin, on the page that follows a first start."""
    if "own_server" in request.fixturenames:
        create_the_admin(page, server)
    else:
        page.context.add_cookies(request.getfixturevalue("shared_server").cookies)
        page.goto("/")
    return page


@pytest.fixture
def demo_page(admin_page, shared_server):
    """With the demo fleet, which is loaded once and then copied."""
    live = next(path for path in shared_server.databases.values() if path.stem == "pumpaudit")
    if (with_demo := live.with_suffix(".demo")).exists():
        copy_database(with_demo, live)
        admin_page.goto("/")
    else:
        press(admin_page, "Load the demo fleet")
        copy_database(live, with_demo)
    return admin_page
