"""Groups of unlike pumps: a large one's pages and saves, and a site with many."""

import json
import statistics
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.figures import Figure, duration, median_s, once_s
from benchmarks.installation import installation
from benchmarks.waits import longest_wait
from benchmarks.web import ADD_USERS, Visitor

_PUMPS = 8
_ADD_TOKEN = """
from django.conf import settings
from pumps.services.accounts.tokens import create_token
(settings.DATA_DIR / "token").write_text(create_token(user, "Benchmark"))
"""
_TARIFF = """
from django.conf import settings
from pumps.engine.inputs.short_tariff import short_tariff
from pumps.models.tariffs import charges_of
from pumps.services.sites.recomputing import save_tariff
settings.JOB_FROM_PUMPS = 10**6
terms = {"price_per_kwh": 0.07, "peak_hours": "Mon-Fri 12-18", "peak_price_per_kwh": 0.16}
tariff = Tariff(site=Site.objects.get(), name="Peak", currency="USD", short_form=terms)
tariff.charges = charges_of(short_tariff(terms))
save_tariff(tariff, user=User.objects.get(username="user0"))
"""


def write_stations(folder: Path, duty_type: str, size: int, count: int = 1) -> list[object]:
    """Unlike pumps, one with a VFD, at ten flows. So new drives are tried as well."""
    pumps = ["tag,group,vfd,motor_kw,motor_efficiency_pct"]
    curves = ["tag,flow_m3h,head_m,pump_efficiency_pct"]
    groups = ["group,duty_type,static_head_m,system_flow_m3h,system_head_m,duty,hours,flow_m3h"]
    for number in range(count):
        name, flows = f"Main {number}", [100 + number + 45 * kind for kind in range(size)]
        for kind, flow in enumerate(flows):
            tag, head, best = f"P-{number}-{kind}", 40 - 1.5 * kind, 76 + 2 * kind
            pumps.append(f"{tag},{name},{'no' if kind else 'yes'},{15 * (kind + 2)},93")
            shares = (step / 5 for step in range(9))
            curves += [
                f"{tag},{flow * r},{head * (4 - r * r) / 3},{best * r * (2 - r)}" for r in shares
            ]
        system = f"{name},{duty_type},15,{sum(flows)},28"
        groups += [f"{system},d{step},800,{0.095 * step * sum(flows)}" for step in range(1, 11)]
    paths = [folder / f"{name}.csv" for name in ("pumps", "curves", "groups")]
    for path, lines in zip(paths, (pumps, curves, groups), strict=True):
        path.write_text("\n".join(lines) + "\n")
    return [paths[0], "--curves", paths[1], "--groups", paths[2], "--tariff", 0.12]


def _large_group(url: str | None, duty_type: str) -> Iterator[Figure]:
    group, pumps = f"a group of {_PUMPS} with 10 {duty_type} duties", range(1, _PUMPS + 1)
    with installation(url) as fresh:
        fresh.run("import_fleet", *write_stations(fresh.folder, duty_type, _PUMPS))
        fresh.run("shell", "--command", ADD_USERS)
        with fresh.serving() as address:
            visitor = Visitor(address)
            seconds = statistics.median(visitor.add_note(pump, "saved").answer_s for pump in pumps)
            yield Figure(f"Saving a note: {group}", duration(seconds), "200 ms")
            for name, path in (("A member's page", "/pumps/1/"), ("Its page", "/pumps/1/group/")):
                first_s = once_s(partial(visitor.open, path))
                later_s = median_s(partial(visitor.open, path))
                times = f"{duration(later_s)}; the first time {duration(first_s)}"
                yield Figure(f"{name}: {group}", times, "200 ms")


def _many_groups(url: str | None) -> Iterator[Figure]:
    with installation(url) as fresh:
        fresh.run("import_fleet", *write_stations(fresh.folder, "volume", 6, 33))
        fresh.run("shell", "--command", ADD_USERS + _ADD_TOKEN)
        token = (fresh.folder / "token").read_text()
        with fresh.serving() as address:
            visitor = Visitor(address)
            took, waited = longest_wait(visitor, partial(fresh.run, "shell", "-c", _TARIFF))
            yield Figure("A new tariff for 33 groups of 6", duration(took.seconds), "6 s")
            yield Figure("The longest wait meanwhile", duration(waited), "3 s")
            visitor.opener.addheaders.append(("Authorization", f"Bearer {token}"))
            for size in (50, 198):
                path = f"/api/v1/ranking?page_size={size}"
                first_s = once_s(partial(visitor.open, path))
                later_s = median_s(partial(visitor.open, path))
                assert len(json.loads(visitor.open(path)[1])["pumps"]) == size
                times = f"{duration(later_s)}; the first time {duration(first_s)}"
                yield Figure(f"The API's ranking, {size} of their pumps", times, "300 ms")
            path = "/tariffs/1/edit/"
            renaming = partial(visitor.open, path, visitor.form(path) | {"name": "Renamed"})
            yield Figure("Renaming the tariff", duration(once_s(renaming)), "200 ms")


def group_figures(postgresql_url: str | None) -> Iterator[Figure]:
    for duty_type in ("flow", "volume"):
        yield from _large_group(postgresql_url, duty_type)
    yield from _many_groups(postgresql_url)
