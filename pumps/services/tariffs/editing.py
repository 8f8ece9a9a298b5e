"""Stores tariffs with the results that rest on them. The caller has checked the user's rights."""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import cache
from hashlib import sha256
from typing import Any

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from pumps.engine.economics.worth import price_of_a_kwh
from pumps.engine.inputs.tariffs import TariffRecord, as_plain
from pumps.models import Meter, Pump, Site, Tariff
from pumps.models.meters import MeterMonth, MeterSummary
from pumps.services.results.assessments import lock_sites, reassess
from pumps.services.results.large_changes import reassess_site
from pumps.services.system import bulk
from pumps.services.tariffs.choice import current, tariffs_for_meter, tariffs_in_use

# Gives a meter's intervals, and reads them once.
Intervals = Callable[[Meter], Any]


def _intervals_of(meter: Meter) -> Any:
    # This loads numpy.
    from pumps.services.meters.channels import intervals_of

    return intervals_of(meter)


def _meter_of(tariff: Tariff, meters: dict[int, Meter]) -> Meter | None:
    """The meter that gives a tariff's load: its own, or else the site's only main meter."""
    if tariff.meter_id:
        return meters[tariff.meter_id]
    mains = [meter for meter in meters.values() if meter.is_main]
    return mains[0] if len(mains) == 1 else None


def _store_loads(tariffs: list[Tariff], meters: dict[int, Meter], intervals: Intervals) -> bool:
    """Stores each tariff's load from its meter. Returns True if results need recomputing."""
    # This loads numpy.
    from pumps.engine.tracking.bills import last_year

    has_changed, today = False, timezone.localdate()
    for tariff in tariffs:
        if tariff.meter_id and tariff.meter_id not in meters:
            tariff.meter, tariff.is_in_use, has_changed = None, False, True
            tariff._change_reason = "Its meter is gone"  # type: ignore[attr-defined]
            tariff.save()
        load, place = [], []
        if tariff.is_in_use and (meter := _meter_of(tariff, meters)):
            load = as_plain(last_year(tariff.record, intervals(meter)))
            place = [meter.pump_id, meter.group, meter.is_in_use] if tariff.meter_id else []
        has_ended = tariff.ends_on is not None and tariff.ends_on < today
        if (load, place, has_ended) != (tariff.load, tariff.load_place, tariff.has_ended):
            stored = Tariff.objects.filter(pk=tariff.pk)
            stored.update(load=load, load_place=place, has_ended=has_ended)
            has_changed |= tariff.is_in_use
    return has_changed


def _digest(records: list[TariffRecord]) -> str:
    terms = [replace(each, name="", load=()) for each in records]
    return sha256(repr(terms).encode()).hexdigest() if terms else ""


def _store_prices(
    site_id: int, meters: Collection[Meter], intervals: Intervals, changed: Collection[int]
) -> None:
    """Stores the price of each meter's kWh, and its months' bills where they are out of date."""
    # This loads numpy.
    from pumps.services.tariffs.bills import billing_records, tariff_costs

    tariffs, has_main = tariffs_in_use([site_id])[site_id], any(each.is_main for each in meters)
    prices = {each: price_of_a_kwh(each.record) for each in tariffs}
    for meter in meters:
        ranked, summary = tariffs_for_meter(meter, tariffs), meter.summary
        price = prices[tariff] if (tariff := current(ranked)) else None
        digest = _digest(records := billing_records(meter, ranked, has_main))
        if not records and summary.billed_under:
            meter.months.update(tariff_cost=None)
        elif records and (digest != summary.billed_under or meter.pk in changed):
            months = list(meter.months.order_by("month"))
            costs = tariff_costs(records, months, intervals(meter))
            rows = [(cost, month.pk) for cost, month in zip(costs, months, strict=True)]
            bulk.update(MeterMonth, ["tariff_cost"], rows)
        if (price, digest) != (summary.tariff_price, summary.billed_under):
            MeterSummary.objects.filter(meter=meter).update(tariff_price=price, billed_under=digest)


def _derive(site_id: int, changed: Collection[int] = ()) -> bool:
    """Stores what follows from a site's tariffs. Returns True if results need recomputing."""
    electric = Meter.objects.filter(site=site_id, kind=Meter.Kind.ELECTRICITY)
    meters, intervals = electric.select_related("summary").in_bulk(), cache(_intervals_of)
    tariffs = list(Tariff.objects.filter(site=site_id))
    has_changed = bool(tariffs) and _store_loads(tariffs, meters, intervals)
    if meters:
        _store_prices(site_id, meters.values(), intervals, changed)
    return has_changed


def refresh_loads(site_id: int, changed: Collection[int] = ()) -> None:
    """After a change to meters, with the ids of those with new readings. The site is locked."""
    if Tariff.objects.filter(site=site_id).exists() and _derive(site_id, changed):
        reassess_site(site_id)


def follow_tariff_dates() -> None:
    """Reprices each site at which a tariff has ended since its prices were stored."""
    due = Q(has_ended=None) | Q(has_ended=False, ends_on__lt=timezone.localdate())
    for site_id in sorted(set(Tariff.objects.filter(due).values_list("site", flat=True))):
        with transaction.atomic():
            lock_sites([site_id])
            refresh_loads(site_id)


def _terms(tariff: Tariff | None) -> object:
    """All of a tariff that a figure can rest on."""
    if tariff is None or not tariff.is_in_use:
        return None
    return tariff.meter_id, replace(tariff.record, name="", load=())


def changes_figures(tariff: Tariff, *, deletes: bool = False) -> bool:
    """Whether saving or deleting it can change a figure. A new name does not."""
    stored = Tariff.objects.filter(pk=tariff.pk).first()
    return _terms(stored) != _terms(None if deletes else tariff)


def store_tariff(tariff: Tariff, *, user: Any, deletes: bool = False) -> None:
    """Saves or deletes it, and recomputes its site at once if that can change a figure."""
    with transaction.atomic():
        lock_sites([tariff.site_id])
        is_felt = changes_figures(tariff, deletes=deletes)
        if user is not None:
            tariff._history_user = user  # type: ignore[attr-defined]
        if deletes:
            tariff.delete()
        else:
            tariff.save()
        if is_felt:
            _derive(tariff.site_id)
            reassess(Pump.objects.filter(site=tariff.site_id))


def copy_tariffs(source: Site, copy: Site, *, user: Any) -> None:
    """Meters are not copied, so neither are their tariffs and loads."""
    for tariff in source.tariffs.filter(meter=None):
        tariff.pk, tariff._state.adding = None, True
        tariff.site, tariff.load = copy, []
        tariff._history_user = user
        tariff.save()
