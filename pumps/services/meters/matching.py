"""Finds the site, group or pump that a file's meter is for, by its names."""

import re
from collections import defaultdict
from collections.abc import Iterable

from django.db.models import QuerySet

from pumps.engine.tracking.readings import MeterReadings
from pumps.models import Pump, Site
from pumps.models.meters import Meter
from pumps.services.meters.places import Spot, place_of, spots, whole_site

# A bill for "Poplar Park Lift Station" is for the site "Poplar Park".
_STATION = re.compile(
    r"\b(?:(?:lift|pump|pumping|booster) )?(?:station|sta|stn)\b|\b[lp]s\b(?! \d)"
)


def plain_name(name: str) -> str:
    """Normalises case, spaces and punctuation, so that names can be compared.

    >>> plain_name("Well #1 "), plain_name("P-1.1") == plain_name("P-11")
    ('well 1', False)
    """
    return " ".join(re.findall(r"\d+|[^\W\d_]+", name.casefold()))


def _bare(name: str) -> str:
    return " ".join(_STATION.sub("", plain_name(name)).split())


class Directory:
    """The places at the sites where the user may store readings. A doubtful name finds none."""

    def __init__(self, sites: QuerySet[Site]) -> None:
        self.spots = spots(sites)
        self.meters: dict[int, list[Meter]] = defaultdict(list)
        self._places: dict[str, list[Spot]] = defaultdict(list)
        self._bare_places: dict[str, list[Spot]] = defaultdict(list)
        self._metered: dict[str, list[Spot]] = defaultdict(list)
        pumps = Pump.objects.filter(site__in=sites).values_list("pk", "tag", "name")
        names = {pk: {tag, name} for pk, tag, name in pumps}
        for spot in self.spots:
            pump_id, group = spot.place
            for name in names[pump_id] if pump_id else {group or spot.site.name}:
                self._places[plain_name(name)].append(spot)
                self._bare_places[_bare(name)].append(spot)
        # Each stored meter's name, with its place.
        self.homes: list[tuple[str, Spot]] = []
        known = {(spot.site.pk, spot.place): spot for spot in self.spots}
        for meter in Meter.objects.filter(site__in=sites).select_related("site"):
            self.meters[meter.site_id].append(meter)
            home = known.get((meter.site_id, place_of(meter))) or whole_site(meter.site)
            self._metered[plain_name(meter.name)].append(home)
            self.homes.append((meter.name, home))

    def _named(self, name: str, site: Site | None) -> Spot | None:
        """A stored meter's name outranks a place's."""
        for index, key in (
            (self._metered, plain_name(name)),
            (self._places, plain_name(name)),
            (self._bare_places, _bare(name)),
        ):
            found = {each.key: each for each in index.get(key, ()) if site in (None, each.site)}
            if key and found:
                return _outermost(found.values())
        return None

    def _site(self, name: str) -> Site | None:
        for index, key in ((self._places, plain_name(name)), (self._bare_places, _bare(name))):
            sites = {each.site for each in index.get(key, ()) if not each.place.depth}
            exact = [site for site in sites if site.name == name]
            if key and sites:
                return exact[0] if exact else sites.pop() if len(sites) == 1 else None
        return None

    def find(self, read: MeterReadings, name: str, site: Site | None) -> Spot | None:
        """`name` stands for the meter's, and `site` is for one that names no site."""
        stated = self._site(read.site) if read.site else None
        if read.site and not stated:
            # A station may be a group or a pump.
            station = self._named(read.site, site)
            return station and (self._named(read.pump, station.site) or station)
        site = stated or site
        if read.pump:
            return self._named(read.pump, site)
        return self._named(name, site) or (whole_site(stated) if stated else None)


def _outermost(found: Iterable[Spot]) -> Spot | None:
    """Picks the station over its pump of the same name. None if the name is ambiguous."""
    first, *others = sorted(found, key=lambda spot: spot.place.depth)
    if any(each.site != first.site or each.place.depth == first.place.depth for each in others):
        return None
    return first
