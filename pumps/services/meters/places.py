"""What a meter measures: a pump, a group or a whole site."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from django.db.models import Q, QuerySet

from pumps.engine.tracking.sharing import Place
from pumps.models import Pump, Site
from pumps.models.meters import Meter
from pumps.services.pump.records import batches


class Spot(NamedTuple):
    """A place at a site, with its name for people."""

    site: Site
    place: Place
    label: str

    @property
    def key(self) -> str:
        return f"{self.site.pk}:{self.place.pump_id or ''}:{self.place.group}"

    @property
    def full_label(self) -> str:
        return f"{self.site}: {self.label}" if self.place.depth else self.site.name


def place_of(meter: Meter) -> Place:
    return Place(meter.pump_id, meter.group)


def at_place(place: Place) -> Q:
    """A filter for the meters at this place. Apply it to one site's meters."""
    return Q(pump=place.pump_id, group=place.group)


def whole_site(site: Site) -> Spot:
    return Spot(site, Place(), "Whole site")


def group_spot(site: Site, group: str) -> Spot:
    return Spot(site, Place(group=group), f"Group {group}")


def spots(sites: QuerySet[Site]) -> list[Spot]:
    """Each site, followed by its groups and its pumps."""
    pumps = defaultdict(list)
    rows = Pump.objects.filter(site__in=sites).order_by("tag")
    for site_id, *pump in rows.values_list("site", "pk", "tag", "group"):
        pumps[site_id].append(pump)
    found = []
    for site in sites:
        found.append(whole_site(site))
        groups = sorted({group for *_, group in pumps[site.pk] if group})
        found += [group_spot(site, group) for group in groups]
        found += [Spot(site, Place(pk), f"Pump {tag}") for pk, tag, _ in pumps[site.pk]]
    return found


def spots_of(meters: Iterable[Meter]) -> dict[int, Spot]:
    """Each meter's place, by its id. A pump that has moved to another site is not named."""
    meters = list(meters)
    tags: dict[tuple[int, int], str] = {}
    for batch in batches({meter.pump_id for meter in meters if meter.pump_id}):
        rows = Pump.objects.filter(pk__in=batch).values_list("site", "pk", "tag")
        tags |= {(site_id, pk): f"Pump {tag}" for site_id, pk, tag in rows}
    found = {}
    for meter in meters:
        if meter.pump_id:
            label = tags.get((meter.site_id, meter.pump_id), "A pump that is deleted or moved")
            found[meter.pk] = Spot(meter.site, place_of(meter), label)
        elif meter.group:
            found[meter.pk] = group_spot(meter.site, meter.group)
        else:
            found[meter.pk] = whole_site(meter.site)
    return found


def pumps_at(site_id: int, place: Place) -> QuerySet[Pump]:
    pumps: QuerySet[Pump] = Pump.objects.filter(site=site_id)
    if place.pump_id:
        return pumps.filter(pk=place.pump_id)
    return pumps.filter(group=place.group) if place.group else pumps


def meters_within(site: Site, place: Place) -> QuerySet[Meter]:
    """The meters at this place, and at the places inside it."""
    if place.group:
        return site.meters.filter(at_place(place) | Q(pump__in=pumps_at(site.pk, place)))
    return site.meters.filter(at_place(place)) if place.pump_id else site.meters.all()


def meters_around(pump: Pump) -> list[Meter]:
    """The meters that measure this pump: its own, then its group's, then its site's."""
    places = Q(pump=pump.pk) | Q(pump=None, group__in=["", pump.group])
    meters = Meter.objects.filter(places, site=pump.site_id).select_related("site", "summary")
    return sorted(meters, key=lambda meter: -place_of(meter).depth)
