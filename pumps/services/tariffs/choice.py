"""Which stored tariff prices the savings of each pump."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from django.db.models import F

from pumps.engine.inputs.tariffs import TariffRecord
from pumps.models.sites import Site
from pumps.models.tariffs import Tariff


class Served(NamedTuple):
    """A pump by its tag, a group by its name, or with neither the whole site."""

    tag: str = ""
    group: str = ""


def _served(tariff: Tariff) -> Served | None:
    """What a tariff serves. None if its meter's pump is deleted or has moved to another site."""
    meter = tariff.meter
    if meter is None or meter.pump_id is None:
        return Served(group=meter.group if meter else "")
    tag, site_id = tariff.pump_tag, tariff.pump_site  # type: ignore[attr-defined]
    return Served(tag=tag) if site_id == tariff.site_id else None


def pricing_tariffs(site_ids: Iterable[int]) -> dict[int, dict[Served, Tariff]]:
    """Savings lie ahead, so of the tariffs that serve one place it is the one that starts last.

    That of a meter for the whole site counts only where the site has none of its own.
    """
    rows = (
        Tariff.objects.filter(site__in=site_ids, is_in_use=True, currency=F("site__currency"))
        .exclude(meter__is_in_use=False)
        .select_related("meter")
        .annotate(pump_tag=F("meter__pump__tag"), pump_site=F("meter__pump__site"))
    )
    found: dict[int, dict[Served, Tariff]] = defaultdict(dict)
    for tariff in sorted(rows, key=lambda tariff: tariff.meter_id is None):
        if (served := _served(tariff)) is not None:
            found[tariff.site_id][served] = tariff
    return found


def without_tariff(sites: Iterable[Site]) -> list[Site]:
    """The sites with no site-wide tariff, where the site's own price for a kWh applies."""
    listed = list(sites)
    tariffs = pricing_tariffs([site.pk for site in listed])
    return [site for site in listed if Served() not in tariffs[site.pk]]


def pricing_records(site_ids: list[int]) -> dict[int, dict[Served, TariffRecord]]:
    return {
        site_id: {served: tariff.record for served, tariff in tariffs.items()}
        for site_id, tariffs in (pricing_tariffs(site_ids) if site_ids else {}).items()
    }
