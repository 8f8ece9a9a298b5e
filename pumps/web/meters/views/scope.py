"""The site, group or pump that a page's query string chooses."""

from typing import Any

from django.db.models import QuerySet
from django.http import Http404, HttpRequest

from pumps.engine.tracking.sharing import Place
from pumps.models import Pump, Role, Site
from pumps.models.meters import Meter
from pumps.services.meters.places import Spot, group_spot, meters_within, whole_site
from pumps.web.common.access import find


def _chosen(request: HttpRequest, name: str, model: Any, role: str) -> Any:
    if not (asked := request.GET.get(name)):
        return None
    if not (asked.isascii() and asked.isdigit() and len(asked) < 19):
        raise Http404
    return find(request, model, int(asked), role)


def chosen_site(request: HttpRequest, role: str = Role.VIEWER) -> Site | None:
    site: Site | None = _chosen(request, "site", Site, role)
    return site


def chosen_spot(request: HttpRequest, role: str = Role.VIEWER) -> Spot | None:
    """None for the whole fleet."""
    if pump := _chosen(request, "pump", Pump, role):
        return Spot(pump.site, Place(pump.pk), f"Pump {pump.tag}")
    if (site := chosen_site(request, role)) is None:
        return None
    group = request.GET.get("group", "").replace("\0", "")
    return group_spot(site, group) if group else whole_site(site)


def meters_at(request: HttpRequest, spot: Spot | None) -> QuerySet[Meter]:
    if spot is None:
        return Meter.objects.visible_to(request.user)
    return meters_within(spot.site, spot.place)


def site_filter(request: HttpRequest, site: Site | None, role: str = Role.VIEWER) -> dict[str, Any]:
    """For pumps/meters/site_filter.html."""
    sites = Site.objects.visible_to(request.user, role).filter(pk__in=Meter.objects.values("site"))
    return {"site": site, "sites": sites.values_list("pk", "name")}
