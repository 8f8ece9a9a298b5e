"""Gives a price for a kWh to the sites that have none."""

from typing import Any

from django.db.models import F, QuerySet, Sum

from pumps.engine.fleet import MixedCurrencies
from pumps.models import Assessment, Job, Pump, Role, Site
from pumps.models.meters import Meter, MeterSummary
from pumps.services.fleet.bulk_edits.previewing import repriced
from pumps.services.results.assessments import Progress, effort_of, lock_sites
from pumps.services.results.large_changes import store_change
from pumps.services.sites.editing import save_site
from pumps.services.system import jobs
from pumps.text import counted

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


def unpriced_sites(user: Any, site_id: int | None) -> QuerySet[Site]:
    """Those with pumps that the user may edit, or only the one given."""
    sites = Site.objects.visible_to(user, Role.MANAGER).filter(
        tariff_per_kwh=None, pk__in=Assessment.objects.values("site")
    )
    return sites.filter(pk=site_id) if site_id else sites


@jobs.work("set_price", errors=(MixedCurrencies,), explain="No price is set. {}".format)
def _set_price(
    user: Any, progress: Progress | None, *, site_id: int | None, price: float
) -> jobs.Outcome:
    def write() -> int:
        lock_sites(unpriced_sites(user, site_id).values_list("pk", flat=True))
        sites = repriced(unpriced_sites(user, site_id), price)
        for site in sites:
            site.tariff_per_kwh = price
            save_site(site, user=user)
        return len(sites)

    return jobs.Outcome(f"The price is set for {counted(store_change(write, progress), 'site')}.")


def set_price(price: float, *, user: Any, site_id: int | None) -> Job | jobs.Outcome:
    """Raises MixedCurrencies."""
    sites = unpriced_sites(user, site_id)
    return jobs.run_or_start(
        _set_price,
        {"site_id": site_id, "price": price},
        pumps=effort_of(Pump.objects.filter(site__in=sites)),
        user=user,
        title="Set the price of a kWh",
        site_ids=sites.values_list("pk", flat=True),
    )
