"""Clients for a real server. Their time limits only keep a broken one from hanging the suite."""

import time
from contextlib import closing
from http.client import HTTPConnection
from http.cookiejar import CookieJar
from types import SimpleNamespace
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

from tests.common.forms import shown

PASSWORD = "a long walk home"
LIMIT_S = 60


class Browser:
    def __init__(self):
        self._opener = build_opener(ProxyHandler({}), HTTPCookieProcessor(CookieJar()))

    def get(self, url, data=None):
        with self._opener.open(url, data, timeout=LIMIT_S) as response:
            return SimpleNamespace(url=response.url, text=response.read().decode())

    def submit(self, url, values, to=None):
        return self.get(to or url, urlencode(shown(self.get(url)) | values).encode())

    def finished(self, job_url):
        for _ in range(1500):
            if "hx-trigger" not in (page := self.get(job_url).text):
                return page
            time.sleep(0.2)
        raise AssertionError("The job did not finish")


def set_password(installation):
    installation.script(f"user = User.objects.get(); user.set_password({PASSWORD!r}); user.save()")


def sign_in(address):
    browser = Browser()
    page = browser.submit(f"{address}/login/", {"username": "admin", "password": PASSWORD})
    assert "Sign out" in page.text
    return browser


def signed_in(installation, address):
    set_password(installation)
    return sign_in(address)


def answer(address, path, headers=None, method="GET"):
    """One request, whatever its status, with no redirect followed."""
    with closing(HTTPConnection(address.removeprefix("http://"), timeout=LIMIT_S)) as connection:
        connection.request(method, path, headers=headers or {})
        reply = connection.getresponse()
        return SimpleNamespace(
            status=reply.status, headers=reply.headers, text=reply.read().decode()
        )
