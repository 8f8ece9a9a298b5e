"""Adds, changes, copies and deletes sites. The caller has checked the user's rights."""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import replace
from typing import Any, NamedTuple

from django.core.exceptions import PermissionDenied
from django.db import IntegrityError, transaction
from django.urls import reverse

from pumps.engine.inputs.fields import SITE
from pumps.engine.inputs.records import GroupRecord, PumpRecord, SiteRecord
from pumps.engine.inputs.validation import InvalidRecord, site_problems
from pumps.models import AccessPolicy, Job, Membership, Pump, Role, Site
from pumps.models.deleted import FormerMember
from pumps.services.history.archive import put_away
from pumps.services.pump.editing import free_name
from pumps.services.pump.records import group_records, pump_records, site_record, values_of
from pumps.services.pump.storing import store_pumps
from pumps.services.results.assessments import Progress, effort_of, lock_sites, reassess
from pumps.services.results.large_changes import store_planned
from pumps.services.system import jobs
from pumps.services.tariffs.editing import copy_tariffs, refresh_loads
from pumps.text import counted, listed

NO_NEW_SITES = "Your account may not create sites. Ask an admin to add one, or for a role at one."


def only_reads_meters(user: Any) -> bool:
    """Whether the user is a meter reader, and has no other role anywhere."""
    if user.is_superuser:
        return False
    return set(user.memberships.values_list("role", flat=True).distinct()) == {Role.READER}


def may_create_sites(user: Any) -> bool:
    """Whether the user has permission to add a site. None, the command line, has."""
    if user is None:
        return True
    is_open = AccessPolicy.current().site_creators == AccessPolicy.SiteCreators.ANYONE
    return (is_open and not only_reads_meters(user)) or bool(user.has_perm("pumps.add_site"))


def check_may_create_sites(user: Any) -> None:
    if not may_create_sites(user):
        raise PermissionDenied(NO_NEW_SITES)


def save_site(site: Site, *, user: Any = None) -> Site:
    """Whoever adds a site becomes its auditor. Raises InvalidRecord or PermissionDenied."""
    if site.pk is None:
        check_may_create_sites(user)
    if problems := list(site_problems(site_record(site))):
        raise InvalidRecord(problems)
    with transaction.atomic():
        is_new = site.pk is None
        if user is not None:
            site._history_user = user  # type: ignore[attr-defined]
        was_in = None if is_new else Site.objects.values_list("currency", flat=True).get(pk=site.pk)
        site.save()
        if is_new and user is not None:
            Membership.objects.create(site=site, user=user, role=Role.AUDITOR)
        if not is_new:
            if was_in != site.currency:
                refresh_loads(site.pk)
            reassess(site.pumps.all())
    return site


def add_site(record: SiteRecord, *, user: Any = None) -> Site:
    return save_site(Site(**values_of(record, SITE)), user=user)


def delete_site(site: Site, *, user: Any = None) -> None:
    with transaction.atomic():
        lock_sites([site.pk])
        roles, count = list(site.memberships.values("user_id", "role")), site.pumps.count()
        deletion = put_away(
            Site.objects.filter(pk=site.pk),
            user=user,
            name=site.name,
            description=counted(count, "pump"),
            links={"effort": effort_of(site.pumps.all())},
        )
        FormerMember.objects.bulk_create(FormerMember(deletion=deletion, **each) for each in roles)


def unsaved_copy(source: Site) -> Site:
    """A new site with the same values, and a name that is free."""
    copy = Site.objects.get(pk=source.pk)
    copy.pk, copy._state.adding = None, True
    copy.name = free_name(source.name, Site.objects, "name")
    return copy


class SiteContents(NamedTuple):
    pumps: list[PumpRecord]
    groups: list[GroupRecord]


def contents_of(site: Site) -> SiteContents:
    pump_ids = site.pumps.order_by("pk").values_list("pk", flat=True)
    groups = group_records(list(site.groups.values_list("site", "name")))
    pumps = [record for _, record in pump_records(pump_ids, in_groups=False)]
    return SiteContents(pumps, list(groups.values()))


def copy_site(source: Site, copy: Site, *, user: Any, progress: Progress | None = None) -> Site:
    """Adds a site with the values of `copy`, and with the source's pumps and groups."""

    def plan() -> SiteContents:
        # Storing would do this under the lock, and copying a record is slow.
        pumps, groups = contents_of(source)
        values = values_of(copy, SITE)
        moved = [replace(each, site=replace(each.site, **values)) for each in pumps]
        return SiteContents(moved, groups)

    def write(contents: SiteContents) -> Site:
        added = save_site(deepcopy(copy), user=user)
        copy_tariffs(source, added, user=user)
        store_pumps(
            pumps=[(added, record) for record in contents.pumps],
            groups=[(added, record) for record in contents.groups],
            user=user,
            reason=f"Copied from {source.name}",
        )
        return added

    return store_planned(plan, write, sites=lambda: [source.pk], progress=progress)


def _names(sites: Sequence[Site]) -> str:
    return listed([site.name for site in sites]) if len(sites) <= 3 else f"{len(sites):,} sites"


@jobs.work(
    "copy_site",
    errors=(PermissionDenied,),
    explain="Nothing is copied. {}".format,
    repeatable=False,
)
def _copy(
    user: Any, progress: Progress | None, *, source_id: int, values: dict[str, Any]
) -> jobs.Outcome:
    source = Site.objects.visible_to(user, Role.MANAGER).filter(pk=source_id).first()
    if source is None:
        raise jobs.Failure("Nothing is copied: you may no longer edit this site.")
    copy = Site(**values)
    try:
        copy = copy_site(source, copy, user=user, progress=progress)
    except IntegrityError as error:
        if not Site.objects.filter(name=copy.name).exists():
            raise
        raise jobs.Failure(f"Nothing is copied: there is now a site named {copy}.") from error
    message = f"{source} is copied to {copy}."
    return jobs.Outcome(message, copy.get_absolute_url(), result={"site_id": copy.pk})


def copy_or_start(source: Site, copy: Site, *, user: Any) -> Job | jobs.Outcome:
    """Adds a site with the values of `copy`. The result has its `site_id`."""
    check_may_create_sites(user)
    names = [field.name for field in Site._meta.fields if not field.primary_key]
    return jobs.run_or_start(
        _copy,
        {"source_id": source.pk, "values": values_of(copy, names)},
        pumps=effort_of(source.pumps.all()),
        user=user,
        title=f"Copy {source}",
        site_ids=[source.pk],
    )


@jobs.work("delete_sites")
def _delete(user: Any, progress: Progress | None, *, site_ids: list[int]) -> jobs.Outcome:
    with transaction.atomic():
        lock_sites(site_ids)
        sites = list(Site.objects.filter(pk__in=site_ids))
        if Site.objects.visible_to(user, Role.AUDITOR).filter(pk__in=site_ids).count() < len(sites):
            raise jobs.Failure("Nothing is deleted: you no longer have the role of auditor there.")
        message = f"Deleted: {_names(sites)}." if sites else "It was deleted already."
        for done, site in enumerate(sites, 1):
            delete_site(site, user=user)
            if progress:
                progress(done, len(sites))
    return jobs.Outcome(message, reverse("sites"))


def delete_or_start(sites: Sequence[Site], *, user: Any) -> Job | jobs.Outcome:
    """Deletes all the sites or none, at once or by a job."""
    # The job is tied to no site, or its own success would hide it from its user.
    return jobs.run_or_start(
        _delete,
        {"site_ids": sorted(site.pk for site in sites)},
        pumps=Pump.objects.filter(site__in=sites).count(),
        user=user,
        title=f"Delete {_names(sites)}",
    )
