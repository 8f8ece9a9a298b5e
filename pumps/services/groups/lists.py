"""A site's groups with their stored results, and the groups that it may still have."""

from collections.abc import Sequence
from typing import NamedTuple

from django.db.models import Sum

from pumps.engine.inputs.applications import applications_where
from pumps.engine.inputs.likely_groups import LikelyGroup, LonePump, likely_groups
from pumps.engine.prospects import Prospects
from pumps.models import Site
from pumps.models.results import PROSPECT_COLUMNS, prospects_from


class GroupSummary(NamedTuple):
    name: str
    annual_kwh: float | None
    annual_cost: float | None
    prospects: Prospects


def site_groups(site: Site) -> list[GroupSummary]:
    """The largest first. Those with no pump yet come last."""
    names = site.groups.values_list("name", flat=True)
    groups = {name: GroupSummary(name, None, None, Prospects()) for name in names}
    sums = map(Sum, ("annual_kwh", "annual_cost", *PROSPECT_COLUMNS))
    rows = site.assessments.exclude(group="").values_list("group").annotate(*sums)
    for name, kwh, cost, *saved in rows:
        found = prospects_from(dict(zip(PROSPECT_COLUMNS, saved, strict=True)))
        groups[name] = GroupSummary(name, kwh, cost, found)
    return sorted(groups.values(), key=lambda group: (-(group.annual_kwh or 0), group.name))


def tags_of(site: Site, names: Sequence[str]) -> dict[str, list[str]]:
    tags: dict[str, list[str]] = {name: [] for name in names}
    members = site.pumps.filter(group__in=names).exclude(status="retired").order_by("tag")
    for name, tag in members.values_list("group", "tag"):
        tags[name].append(tag)
    return tags


def suggested_groups(site: Site) -> list[LikelyGroup]:
    lone = (
        site.pumps.filter(group="", energy_source__in=("", "electric"))
        .exclude(status="retired")
        .filter(application__in=("", *applications_where("shares_mains")))
        .values_list("tag", "role", "status", "application", "location", "fluid")
    )
    return likely_groups(
        LonePump(tag, "standby" if status == "standby" else role, tuple(setting))
        for tag, role, status, *setting in lone
    )
