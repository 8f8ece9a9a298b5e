"""Pages, timed over HTTP on loopback as a member of every site."""

import random
import re
import statistics
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from html import unescape
from typing import Any, NamedTuple
from urllib.parse import urlencode
from urllib.request import (
    HTTPCookieProcessor,
    HTTPRedirectHandler,
    ProxyHandler,
    Request,
    build_opener,
)

from benchmarks.figures import Figure, duration
from benchmarks.installation import Installation

_PASSWORD = "only-for-the-benchmark"
_USERS = 20
ADD_USERS = f"""
from django.contrib.auth.hashers import make_password
from pumps.services.system.bulk import refresh_statistics
password = make_password({_PASSWORD!r})
for number in range({_USERS}):
    user = User.objects.create(username=f"user{{number}}", password=password)
    Membership.objects.bulk_create(
        Membership(site=site, user=user, role="manager") for site in Site.objects.all()
    )
# PostgreSQL does so within a minute, which would fall in the middle of the timing.
refresh_statistics()
"""
_SORTED = ("tag", "annual_kwh", "annual_cost", "saving", "npv")
_FLEET_VIEWS = (
    *(f"by={by}" for by in ("kwh", "savings", "payback", "npv")),
    *(f"sort={way}{name}" for name in (*_SORTED, "verdict") for way in ("", "-")),
    *("q=p", "q=booster+3", "q=p-000123", "q=p-001&by=savings", "q=nothing"),
    *("basis=measured", "verdict=ample", "finding=throttled", "site=3"),
    *("step=do", "kind=vfd"),
    *("page=2", "page=999999", "by=npv&basis=calculated&finding=throttled&q=water"),
)
_MIDDLES = ("by=kwh", "by=payback", "sort=tag", "sort=annual_cost", "q=p")
_ADD_PROJECTS = "from benchmarks.projects import add_projects; add_projects()"
_WITH_PROJECTS = {
    "Projects, slowest of 4 views": [
        f"/projects/?{view}" for view in ("", "stage=attention", "q=pump", "page=999999")
    ],
    "Overview, with projects": ["/overview/"],
    "Fleet, with projects": ["/"],
    "Fleet, with each fix": ["/?fixes=all&sort=-fixes"],
    "Where to send the auditor": ["/field-sheet/"],
}
_PUMPS_A_PAGE = 50
_EDITED_PUMPS = 20
_ROUNDS = 5


class _TimedRedirects(HTTPRedirectHandler):
    latest = 0.0

    def redirect_request(self, *args: Any, **kwargs: Any) -> Request | None:
        self.latest = time.perf_counter()
        return super().redirect_request(*args, **kwargs)


class Edit(NamedTuple):
    saved: bool
    answer_s: float
    next_page_s: float


class Visitor:
    def __init__(self, address: str, number: int = 0) -> None:
        self.address = address
        self.redirects = _TimedRedirects()
        self.opener = build_opener(ProxyHandler({}), HTTPCookieProcessor, self.redirects)
        self.open(
            "/login/", self.form("/login/") | {"username": f"user{number}", "password": _PASSWORD}
        )

    def open(self, path: str, form: dict[str, str] | None = None) -> tuple[str, str]:
        """The path that it ends at, and the page. Raises for an error's status."""
        data = None if form is None else urlencode(form).encode()
        with self.opener.open(self.address + path, data) as reply:
            return reply.url.removeprefix(self.address), reply.read().decode()

    def download(self, path: str) -> bytes:
        with self.opener.open(self.address + path) as reply:
            return bytes(reply.read())

    def form(self, path: str) -> dict[str, str]:
        page = self.open(path)[1].partition("<main")[2]
        found = re.findall(r'<input [^>]*?name="([^"]+)" value="([^"]*)"', page)
        found += re.findall(r'<select name="([^"]+)".*?value="([^"]*)" selected', page, re.S)
        found += re.findall(r'<textarea name="([^"]+)"[^>]*>\n(.*?)</textarea>', page, re.S)
        found += [(name, "on") for name in re.findall(r'name="([^"]+)"[^>]* checked', page)]
        return {name: unescape(value) for name, value in found}

    def add_note(self, pump: int, word: str) -> Edit:
        """Its times count from Save."""
        path = f"/pumps/{pump}/edit/"
        form = self.form(path)
        start = time.perf_counter()
        ended_at, page = self.open(path, form | {"notes": f"{form['notes']} {word}"})
        if ended_at == path and "Someone else changed this" not in page:
            raise RuntimeError(f"{path} refused an edit")
        return Edit(ended_at != path, self.redirects.latest - start, time.perf_counter() - start)


def web_figures(installation: Installation, fleet_size: int, load_s: float) -> Iterator[Figure]:
    installation.run("shell", "--command", ADD_USERS)
    target = "200 ms" if fleet_size <= 2_000 else "1 s"
    with installation.serving() as address:
        visitor = Visitor(address)

        def slowest(title: str, paths: Sequence[str]) -> Figure:
            seconds = _medians_in_turn(visitor, paths)
            path = max(seconds, key=seconds.__getitem__)
            return Figure(title, f"{duration(seconds[path])} ({path})", target)

        sites = re.findall(r'href="(/sites/\d+/)"', visitor.open("/sites/")[1])[:5]
        found = re.findall(r'href="/pumps/(\d+)/"', visitor.open("/?sort=tag")[1])
        pumps = list(dict.fromkeys(map(int, found)))[:_EDITED_PUMPS]
        middle = fleet_size // _PUMPS_A_PAGE // 2
        pages = {
            "Fleet, as it opens": ["/"],
            "Fleet, slowest sort or filter": [f"/?{view}" for view in _FLEET_VIEWS],
            "Fleet, slowest halfway down": [f"/?{view}&page={middle}" for view in _MIDDLES],
            "Overview": ["/overview/"],
            "Sites": ["/sites/"],
            "Site, slowest of 5": sites,
            "Pump, slowest of 20": [f"/pumps/{pump}/" for pump in pumps],
            "History": [f"{sites[0]}history/?latest", f"/pumps/{pumps[0]}/history/?latest"],
        }
        for title, paths in pages.items():
            yield slowest(title, paths)
        saves = [visitor.add_note(pump, "saved") for pump in pumps]
        yield Figure("Saving a pump", duration(statistics.median(s.answer_s for s in saves)))
        yield Figure(
            "Saving, with the page that follows",
            duration(statistics.median(save.next_page_s for save in saves)),
        )
        yield Figure(f"{_USERS} users for {load_s:.0f} s", _crowd(address, pumps, load_s))
        installation.run("shell", "--command", _ADD_PROJECTS)
        for title, paths in _WITH_PROJECTS.items():
            yield slowest(title, paths)


def _medians_in_turn(visitor: Visitor, views: Sequence[str]) -> dict[str, float]:
    """Round after round, so that a busy spell of the machine does not fall on one view."""
    seconds: dict[str, list[float]] = {view: [] for view in views}
    for view in [*views] * _ROUNDS:
        start = time.perf_counter()
        visitor.open(view)
        seconds[view].append(time.perf_counter() - start)
    return {view: statistics.median(times) for view, times in seconds.items()}


def _crowd(address: str, pumps: Sequence[int], seconds: float) -> str:
    """All read, and add words to the same few pumps' notes. Each accepted word must stay."""
    visitors = [Visitor(address, number) for number in range(_USERS)]
    end = time.monotonic() + seconds
    accepted: list[tuple[int, str]] = []
    outcomes: list[str] = []

    def visit(number: int) -> None:
        visitor, draw = visitors[number], random.Random(number)
        while time.monotonic() < end:
            pump, word = draw.choice(pumps), f"{number}.{len(outcomes)}"
            try:
                visitor.open(f"/?{draw.choice(_FLEET_VIEWS)}")
                saved = visitor.add_note(pump, word).saved
            except (OSError, RuntimeError):
                outcomes.append("error")
                continue
            outcomes.append("saved" if saved else "told")
            accepted.extend([(pump, word)] * saved)

    with ThreadPoolExecutor(_USERS) as pool:
        list(pool.map(visit, range(_USERS)))
    notes = {pump: visitors[0].form(f"/pumps/{pump}/edit/")["notes"].split() for pump in pumps}
    lost = sum(word not in notes[pump] for pump, word in accepted)
    return (
        f"{len(accepted):,} edits saved, {outcomes.count('told'):,} told of a clash, "
        f"{lost} lost, {outcomes.count('error')} errors"
    )
