"""The pumps of a bulk edit, and what it would do to them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any, NamedTuple

from django.db.models import Q
from django.utils import timezone

from pumps.engine.fleet import MixedCurrencies
from pumps.engine.inputs.groups import size_problem
from pumps.engine.inputs.validation import InvalidRecord
from pumps.models import Pump, Role, Site
from pumps.models.fleet import BulkEdit
from pumps.services.fleet.bulk_edits.changes import Change, SkipReason, Wanted, edited
from pumps.services.pump.records import batches, member_ids, pump_records
from pumps.services.tariffs.choice import without_tariff

MOST_PREVIEWED = 2_000
MOST_LISTED = 100
UNDO_DAYS = 90


class Listed(NamedTuple):
    tag: str
    site_name: str
    changes: list[Change]


@dataclass
class Preview:
    """The counts are among the `looked_at` pumps. Each of `sites` gets another tariff."""

    sites: list[Site]
    looked_at: int = 0
    changed: int = 0
    listed: list[Listed] = field(default_factory=list)
    skipped_hours: Counter[SkipReason] = field(default_factory=Counter)

    @property
    def skip_reasons(self) -> list[tuple[int, str]]:
        return [(count, reason.value) for reason, count in self.skipped_hours.items()]


def begin(pump_ids: Iterable[int], *, user: Any, came_from: str) -> BulkEdit:
    """Stores a selection of pumps, and deletes abandoned selections and edits too old to undo."""
    now = timezone.now()
    abandoned = Q(applied_at=None, created_at__lt=now - timedelta(days=7))
    old = Q(applied_at__lt=now - timedelta(days=UNDO_DAYS))
    BulkEdit.objects.filter(abandoned | old).only("pk").delete()
    return BulkEdit.objects.create(user=user, pump_ids=list(pump_ids), came_from=came_from)


def editable(pump_ids: Iterable[int], user: Any) -> dict[int, int]:
    """The site of each pump that still exists and that the user may edit, in the order given."""
    sites = Site.objects.ids_visible_to(user, Role.MANAGER)
    site_of: dict[int, int] = {}
    for batch in batches(pump_ids):
        found = dict(Pump.objects.filter(pk__in=batch).values_list("pk", "site"))
        site_of |= {pk: found[pk] for pk in batch if found.get(pk) in sites}
    return site_of


def sites_of(site_of: Mapping[int, int]) -> dict[int, Site]:
    return Site.objects.in_bulk(set(site_of.values()))


def repriced(sites: Iterable[Site], tariff: float | None) -> list[Site]:
    """The sites whose tariff would change. Raises MixedCurrencies for several currencies."""
    if tariff is None:
        return []
    by_name = sorted(sites, key=lambda site: site.name)
    if len(currencies := {site.currency for site in by_name}) > 1:
        raise MixedCurrencies(currencies)
    return [site for site in without_tariff(by_name) if site.tariff_per_kwh != tariff]


def _check_group_sizes(name: str, joining: Mapping[int, set[int]]) -> None:
    present = member_ids([(site_id, name) for site_id in joining])
    for (site_id, _), members in present.items():
        if problem := size_problem(name, len(joining[site_id].union(members))):
            raise InvalidRecord([problem])


def preview(site_of: Mapping[int, int], wanted: Wanted) -> Preview:
    """Stores nothing. Raises MixedCurrencies or InvalidRecord."""
    result = Preview(sites=repriced(sites_of(site_of).values(), wanted.tariff))
    joining = defaultdict(set)
    for pump_id, record in pump_records(list(site_of)[:MOST_PREVIEWED], in_groups=False):
        new, changes, skipped_hours = edited(record, wanted)
        result.looked_at += 1
        result.changed += bool(changes)
        if skipped_hours:
            result.skipped_hours[skipped_hours] += 1
        if changes and len(result.listed) < MOST_LISTED:
            result.listed.append(Listed(record.tag, record.site.name, changes))
        if new.status != "retired":
            joining[site_of[pump_id]].add(pump_id)
    if wanted.group:
        _check_group_sizes(wanted.group, joining)
    return result
