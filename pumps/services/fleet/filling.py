"""Gives many pumps the hours, and their sites the tariff, that they lack."""

from typing import Any

from django.db.models import F, QuerySet, Sum

from pumps.engine.fleet import MixedCurrencies
from pumps.engine.inputs.guessed_hours import takes_guessed_hours, with_guessed_hours
from pumps.engine.inputs.next_steps import NextStep
from pumps.engine.inputs.records import PumpRecord
from pumps.models import Assessment, Site
from pumps.models.meters import Meter, MeterSummary
from pumps.services.pump.records import pump_records
from pumps.services.pump.storing import store_pumps
from pumps.services.results.assessments import Progress
from pumps.services.results.large_changes import store_planned
from pumps.services.sites.editing import save_site
from pumps.services.tariffs.choice import without_tariff

_MOST_PRICES = 5


def billed_prices(assessments: QuerySet[Assessment]) -> list[tuple[str, float, str]]:
    """The name, mean price a kWh and currency of each site that has bills and no price yet."""
    summaries = MeterSummary.objects.filter(
        meter__site__in=assessments.values("site"),
        meter__site__tariff_per_kwh=None,
        meter__kind=Meter.Kind.ELECTRICITY,
        price_per_kwh__gt=0,
        year_amount__gt=0,
        tariff_price=None,
    )
    by_site = summaries.values_list("meter__site__name", "meter__site__currency").annotate(
        price=Sum(F("price_per_kwh") * F("year_amount")) / Sum("year_amount")
    )
    rows = by_site.order_by("meter__site__name")[:_MOST_PRICES]
    return [(name, price, currency) for name, currency, price in rows]


def fill_gaps(
    assessments: QuerySet[Assessment],
    *,
    hours: float | None,
    tariff: float | None,
    user: Any,
    progress: Progress | None = None,
) -> tuple[int, int]:
    """Gives hours to the pumps, and a tariff to their sites, where they have none. Counts both.

    Fire, standby and engine-driven pumps, and those with several duty points, are left alone: one
    figure would not fit them.
    """
    sites = Site.objects.filter(pk__in=assessments.values("site"))

    def plan() -> list[tuple[Site, PumpRecord]]:
        if hours is None:
            return []
        site_of = dict(assessments.filter(next_step=NextStep.HOURS).values_list("pk", "site"))
        return [
            (Site(pk=site_of[pump_id]), with_guessed_hours(record, hours))
            for pump_id, record in pump_records(site_of, in_groups=False)
            if len(record.duty_points) <= 1 and takes_guessed_hours(record)
        ]

    def write(pumps: list[tuple[Site, PumpRecord]]) -> tuple[int, int]:
        unpriced = [] if tariff is None else without_tariff(sites.filter(tariff_per_kwh=None))
        if len(currencies := {site.currency for site in unpriced}) > 1:
            raise MixedCurrencies(currencies)
        store_pumps(pumps=pumps, user=user, reason="Hours filled in")
        for site in unpriced:
            site.tariff_per_kwh = tariff
            save_site(site, user=user)
        return len(pumps), len(unpriced)

    return store_planned(
        plan, write, sites=lambda: sites.values_list("pk", flat=True), progress=progress
    )
