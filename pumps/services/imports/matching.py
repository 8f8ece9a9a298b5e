"""Finds the stored sites and pumps that a file names."""

from collections.abc import Iterable
from typing import Any

from pumps.files.errors import quoted
from pumps.files.fleet.drafts import FleetDraft
from pumps.files.formats.sheet import loosely
from pumps.models import Pump, Role, Site
from pumps.services.pump.records import batches


def _stored_ids(names: Iterable[str], stored: dict[str, int]) -> dict[str, int]:
    """Matches names to stored ids: by the exact name first, and then ignoring case."""
    names = list(names)
    pairs = {name: stored[name] for name in names if name in stored}
    spare: dict[str, list[int]] = {}
    for name in stored.keys() - pairs.keys() if len(pairs) < len(names) else ():
        spare.setdefault(loosely(name), []).append(stored[name])
    for name in names if spare else ():
        if name not in pairs and len(spare.get(loosely(name), ())) == 1:
            pairs[name] = spare.pop(loosely(name))[0]
    return pairs


def stored_sites(draft: FleetDraft, user: Any) -> tuple[dict[str, Site], set[str]]:
    """Finds the file's stored sites: those that the user manages, and the others' names."""
    ids = _stored_ids(draft.sites, dict(Site.objects.values_list("name", "pk")))
    editable = Site.objects.all() if user is None else Site.objects.visible_to(user, Role.MANAGER)
    found = editable.in_bulk(ids.values())
    sites = {name: found[pk] for name, pk in ids.items() if pk in found}
    return sites, ids.keys() - sites.keys()


def stored_pump_ids(draft: FleetDraft, sites: dict[str, Site]) -> dict[tuple[str, str], int]:
    stored: dict[int, dict[str, int]] = {site.pk: {} for site in sites.values()}
    for batch in batches(stored):
        for site_id, tag, pk in Pump.objects.filter(site__in=batch).values_list(
            "site", "tag", "pk"
        ):
            stored[site_id][tag] = pk
    tags: dict[str, list[str]] = {}
    for pump in draft.pumps:
        tags.setdefault(pump.site, []).append(pump.tag)
        if pump.listed_as and pump.site in sites and pump.listed_as in stored[sites[pump.site].pk]:
            twice = f"{quoted(pump.listed_as)} is stored as one pump, and is now read as several"
            draft.notices.add(f"{twice}: delete it afterwards, or they count twice")
    return {
        (name, tag): pk
        for name, site in sites.items()
        for tag, pk in _stored_ids(tags[name], stored[site.pk]).items()
    }
