"""What a time-of-use tariff costs in time: a year's bills, a fleet's assessment, its commands."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from functools import partial

import numpy as np

from benchmarks.figures import Figure, duration, median_s
from benchmarks.fleet import SITES, fictional_fleet, write_fleet
from benchmarks.installation import installation
from pumps.engine.assess import assess
from pumps.engine.inputs.records import PumpRecord
from pumps.engine.inputs.short_tariff import short_tariff
from pumps.engine.tracking.bills import bill_intervals
from pumps.engine.tracking.readings import Periods, to_seconds

_PUMPS = 2000
_QUARTER_HOUR = 900
_ANSWERS = {
    "price_per_kwh": 0.07,
    "peak_hours": "Mon-Fri 12-18",
    "peak_price_per_kwh": 0.16,
    "demand_per_kw": 6.0,
    "peak_demand_per_kw": 9.0,
    "season_months": "Jun-Sep",
    "season_peak_price_per_kwh": 0.24,
    "ratchet_pct": 75.0,
}
_TARIFF = short_tariff(_ANSWERS)
_ADD_TARIFF = f"""
from pumps.engine.inputs.short_tariff import short_tariff
from pumps.models.tariffs import charges_of
from pumps.services.tariffs.editing import store_tariff
charges = charges_of(short_tariff({_ANSWERS!r}))
tariff = Tariff(site=Site.objects.get(), name="By the hour", currency="USD", charges=charges)
store_tariff(tariff, user=None)
"""


def _assess_all(fleet: Sequence[PumpRecord]) -> None:
    for pump in fleet:
        assess(pump)


def tariff_command_figures(postgresql_url: str | None) -> Iterator[Figure]:
    with installation(postgresql_url) as fresh:
        fresh.run("import_fleet", *write_fleet(fresh.folder, 200, SITES[0]))
        fresh.run("shell", "--command", _ADD_TARIFF)
        report = "report", "--site", SITES[0].name, "--output", fresh.folder / "audit.pdf"
        for arguments, target in ((("rank",), "1 s"), (report, "2.5 s")):
            work = f"`{arguments[0]}`, 200 pumps on a time-of-use tariff"
            yield Figure(work, str(fresh.median(*arguments, runs=5)), target)


def tariff_figures() -> Iterator[Figure]:
    start = to_seconds(date(2025, 1, 1)) + _QUARTER_HOUR * np.arange(365 * 96)
    kwh = np.random.default_rng(1).uniform(5, 50, len(start))
    year = Periods.from_columns(start, start + _QUARTER_HOUR, kwh)
    billing_s = median_s(partial(bill_intervals, _TARIFF, year))
    yield Figure("Bill a year of quarter hours", duration(billing_s))

    flat = list(fictional_fleet(_PUMPS))
    timed = [replace(pump, site=replace(pump.site, tariff=_TARIFF)) for pump in flat]
    flat_s, timed_s = (median_s(partial(_assess_all, fleet), 5) for fleet in (flat, timed))
    yield Figure("Assess a fleet, time of use over one price", f"{timed_s / flat_s:.2f} times")
