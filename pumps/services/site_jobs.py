"""Copies or deletes a small site at once, and a large one by a job."""

from collections.abc import Sequence
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import IntegrityError, transaction
from django.urls import reverse

from pumps.models import Job, Pump, Role, Site
from pumps.services import jobs
from pumps.services.assessments import Progress, lock_sites
from pumps.services.records import values_of
from pumps.services.sites import check_may_create_sites, copy_site, delete_site
from pumps.text import listed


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
        pumps=source.pumps.count(),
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
        for site in sites:
            delete_site(site, user=user, progress=progress)
    return jobs.Outcome(message, reverse("sites"))


def delete_or_start(sites: Sequence[Site], *, user: Any) -> Job | jobs.Outcome:
    """Deletes them all or none."""
    # The job is tied to no site, or its own success would hide it from its user.
    return jobs.run_or_start(
        _delete,
        {"site_ids": sorted(site.pk for site in sites)},
        pumps=Pump.objects.filter(site__in=sites).count(),
        user=user,
        title=f"Delete {_names(sites)}",
    )
