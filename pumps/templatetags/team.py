"""The deleted pumps, the proven savings and the reader's role, for a site's page."""

from typing import Any

from django import template

from pumps.models import Project, Role, Site
from pumps.services.history.deleted import deleted_pumps
from pumps.services.plans import portfolio
from pumps.web.common.access import has_role

register = template.Library()
LATEST = 6


@register.simple_tag
def latest_deleted(site: Site) -> list[Any]:
    return list(deleted_pumps(site)[:LATEST])


@register.filter
def audits(user: Any, site: Site) -> bool:
    return has_role(user, site, Role.AUDITOR)


@register.simple_tag
def proven_at(site: Site) -> portfolio.Summary:
    return portfolio.summary(Project.objects.filter(pump__site=site))
