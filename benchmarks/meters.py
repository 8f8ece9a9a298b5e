"""Times the import of readings, and the pages of a fleet with many meters."""

import math
import random
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from functools import partial
from itertools import pairwise
from pathlib import Path

from benchmarks.figures import Figure, duration, median_s, once_s
from benchmarks.installation import Run, installation, median_run
from benchmarks.web import ADD_USERS, Visitor

_QUARTERS_A_YEAR = 365 * 96
_COPY_METER = """
from pumps.services.meters import channels, editing
first = Meter.objects.get()
channel = channels.channels_of([first.pk])[first.pk]
copies = [(Meter(site=first.site, name=f"Copy {n}", kind=first.kind), channel) for n in range(20)]
editing.add_readings(copies, user=None, reason="")
"""
_PAGES = {
    "Overview": "/overview/",
    "Meters": "/meters/",
    "Trends of the fleet": "/trends/",
    "A meter's page": "/meters/1/",
}


def _write_quarters(path: Path, years: int) -> Path:
    noise, start = random.Random(1), datetime(2015, 1, 1)
    with path.open("w") as file:
        file.write("time,kwh\n")
        for count in range(years * _QUARTERS_A_YEAR):
            moment = start + timedelta(minutes=15 * count)
            file.write(f"{moment:%Y-%m-%d %H:%M},{noise.uniform(5, 20):.3f}\n")
    return path


def write_bills(
    folder: Path, meters: int, sites: int = 50, months: int = 120, hours: str = "4000"
) -> tuple[Path, Path]:
    """Pumps, and their bills. Half of the meters are of volume, and every tenth pump drifts."""
    noise, pumps = random.Random(1), range(meters // 2)
    firsts = [date(2015 + n // 12, n % 12 + 1, 1) for n in range(months + 1)]
    fleet, bills = folder / "pumps.csv", folder / "bills.csv"
    rows = (f"Site {n % sites},P-{n},40,{hours}\n" for n in pumps)
    fleet.write_text("site,tag,motor_hp,hours\n" + "".join(rows))
    with bills.open("w") as file:
        file.write("site,meter,start,end,kwh,volume_m3\n")
        for n in pumps:
            for month, (start, end) in enumerate(pairwise(firsts)):
                m3 = 20_000 * (1 + 0.3 * math.sin(month * math.pi / 6))
                wear = 1.12 if n % 10 == 0 and month >= months - 6 else 1
                kwh = 0.45 * m3 * wear * noise.gauss(1, 0.02)
                file.write(f"Site {n % sites},P-{n},{start},{end},{kwh:.0f},{m3:.0f}\n")
    return fleet, bills


def _import_quarters(url: str | None, years: int) -> Run:
    with installation(url) as fresh:
        file = _write_quarters(fresh.folder / "quarters.csv", years)
        return fresh.run("import_readings", file, "--site", "Works")


def _export_figure(url: str | None) -> Figure:
    with installation(url) as fresh:
        file = _write_quarters(fresh.folder / "quarters.csv", 3)
        fresh.run("import_readings", file, "--site", "Works")
        fresh.run("shell", "--command", ADD_USERS + _COPY_METER)
        with fresh.serving() as address:
            download = partial(Visitor(address).download, "/meters/periods.csv")
            seconds, megabytes = once_s(download), len(download()) / 1e6
    result = f"{duration(seconds)}, a file of {megabytes:.0f} MB"
    return Figure("Export of 21 meters' three years of quarter hours", result, "5 s")


def meter_figures(postgresql_url: str | None, runs: int = 3) -> Iterator[Figure]:
    for years, span in ((1, "a year"), (10, "ten years")):
        run = median_run([_import_quarters(postgresql_url, years) for _ in range(runs)])
        yield Figure(f"`import_readings`, {span} of quarter hours", str(run))
    yield _export_figure(postgresql_url)
    for meters in (100, 1000):
        with installation(postgresql_url) as fresh:
            fleet, bills = write_bills(fresh.folder, meters)
            fresh.run("import_fleet", fleet, "--tariff", 0.12)
            of_all = f"{meters:,} meters with ten years of months"
            yield Figure(f"`import_readings`, {of_all}", str(fresh.run("import_readings", bills)))
            if meters == 1000:
                fresh.run("shell", "--command", ADD_USERS)
                with fresh.serving() as address:
                    yield from _page_figures(Visitor(address), of_all)


def _page_figures(visitor: Visitor, of_all: str) -> Iterator[Figure]:
    def timed(path: str) -> str:
        return duration(median_s(lambda: visitor.open(path)))

    for name, path in _PAGES.items():
        yield Figure(f"{name}, {of_all}", timed(path))
