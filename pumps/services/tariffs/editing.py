"""Stores tariffs with the results that rest on them. The caller has checked the user's rights."""

from typing import Any

from django.db import transaction
from django.db.models import F

from pumps.engine.economics.worth import price_of_a_kwh
from pumps.engine.inputs.tariffs import as_plain
from pumps.models import Meter, Pump, Site, Tariff
from pumps.models.meters import MeterSummary
from pumps.services.results.assessments import lock_sites, reassess


def _meter_of(tariff: Tariff, meters: dict[int, Meter]) -> Meter | None:
    """The meter that gives a tariff's load: its own, or else the site's only main meter."""
    if tariff.meter_id:
        return meters[tariff.meter_id]
    mains = [
        meter
        for meter in meters.values()
        if meter.is_in_use and meter.is_counted and not meter.pump_id and not meter.group
    ]
    return mains[0] if len(mains) == 1 else None


def _store_prices(site_id: int) -> None:
    """A meter's own tariff outranks its site's, and a later one an earlier one."""
    summaries = MeterSummary.objects.filter(meter__site=site_id)
    summaries.update(tariff_price=None)
    in_use = Tariff.objects.filter(site=site_id, is_in_use=True, currency=F("site__currency"))
    for tariff in sorted(in_use, key=lambda tariff: tariff.meter_id is not None):
        served = summaries.filter(meter=tariff.meter_id) if tariff.meter_id else summaries
        served.update(tariff_price=price_of_a_kwh(tariff.record))


def _store_loads(site_id: int) -> bool:
    """Stores each tariff's load from its meter. Returns True if results need recomputing."""
    if not (tariffs := list(Tariff.objects.filter(site=site_id))):
        return False
    # These load numpy.
    from pumps.engine.tracking.bills import last_year
    from pumps.services.meters.channels import intervals_of

    meters = Meter.objects.filter(site=site_id, kind=Meter.Kind.ELECTRICITY).in_bulk()
    intervals, has_changed = {}, False
    for tariff in tariffs:
        if tariff.meter_id and tariff.meter_id not in meters:
            tariff.meter, tariff.is_in_use, has_changed = None, False, True
            tariff._change_reason = "Its meter is gone"
            tariff.save()
        load, place = [], []
        if tariff.is_in_use and (meter := _meter_of(tariff, meters)):
            if meter.pk not in intervals:
                intervals[meter.pk] = intervals_of(meter)
            load = as_plain(last_year(tariff.record, intervals[meter.pk]))
            place = [meter.pump_id, meter.group, meter.is_in_use] if tariff.meter_id else []
        if (load, place) != (tariff.load, tariff.load_place):
            Tariff.objects.filter(pk=tariff.pk).update(load=load, load_place=place)
            has_changed = True
    _store_prices(site_id)
    return has_changed


def refresh_loads(site_id: int) -> None:
    """Updates loads and results after meters or readings change. The site must be locked."""
    if _store_loads(site_id):
        reassess(Pump.objects.filter(site=site_id))


def store_tariff(tariff: Tariff, *, user: Any, deletes: bool = False) -> None:
    """Saves or deletes it, and recomputes its site at once."""
    with transaction.atomic():
        lock_sites([tariff.site_id])
        was_in_use = Tariff.objects.filter(pk=tariff.pk, is_in_use=True).exists()
        if user is not None:
            tariff._history_user = user  # type: ignore[attr-defined]
        if deletes:
            tariff.delete()
            _store_prices(tariff.site_id)
        else:
            tariff.save()
        if _store_loads(tariff.site_id) or was_in_use or tariff.is_in_use:
            reassess(Pump.objects.filter(site=tariff.site_id))


def copy_tariffs(source: Site, copy: Site, *, user: Any) -> None:
    """Meters are not copied, so neither are their tariffs and loads."""
    for tariff in source.tariffs.filter(meter=None):
        tariff.pk, tariff._state.adding = None, True
        tariff.site, tariff.load = copy, []
        tariff._history_user = user
        tariff.save()
