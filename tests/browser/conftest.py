"""Real Chromium against a real `serve` on an empty data folder."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.steps import DESKTOP, PASSWORD

ROOT = Path(__file__).resolve().parents[2]
BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


class Server(NamedTuple):
    url: str
    setup_url: str


@pytest.fixture
def server(tmp_path):
    environment = {**os.environ, "PUMPAUDIT_DATA": str(tmp_path / "data")}
    for name in ("DATABASE_URL", "DJANGO_SETTINGS_MODULE"):
        environment.pop(name, None)
    command = [sys.executable, str(ROOT / "manage.py"), "serve", "--port", "0"]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
        try:
            url, setup_url = (re.search(r"http://\S+", process.stdout.readline())[0] for _ in "12")
            yield Server(url.rstrip("/"), setup_url)
        finally:
            process.terminate()


@pytest.fixture
def page(server):
    """Fails the test on any script error, blocked resource or server error."""
    browser_path = os.environ.get("PUMPAUDIT_BROWSER") or next(
        filter(None, map(shutil.which, BROWSERS)), None
    )
    if browser_path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    faults = []
    # For one test only: while Playwright runs, Django refuses to use the database in this thread.
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=browser_path, args=QUIET)
        page = browser.new_context(base_url=server.url, viewport=DESKTOP).new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on(
            "console",
            lambda line: "Content Security Policy" in line.text and faults.append(line.text),
        )
        page.on("response", lambda reply: reply.status >= 500 and faults.append(reply.url))
        yield page
        browser.close()
    assert not faults


@pytest.fixture
def admin_page(page, server):
    """Signed in as the first admin, made through the link that the server printed."""
    page.goto(server.setup_url)
    page.get_by_label("Username").fill("admin")
    page.get_by_label("Password", exact=True).fill(PASSWORD)
    page.get_by_label("Password confirmation").fill(PASSWORD)
    page.get_by_role("button", name="Create and sign in").click()
    page.wait_for_url(f"{server.url}/")
    return page
