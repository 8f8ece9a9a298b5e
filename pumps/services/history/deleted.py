"""Restores what was deleted, and joins it again to what has changed in the meantime."""

from dataclasses import replace
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from pumps.engine.inputs.fields import PUMP
from pumps.engine.inputs.validation import InvalidRecord, Problem
from pumps.models import Deletion, Group, Job, Meter, Pump, Role, Site, Survey, Tariff
from pumps.models.deleted import deleted_sites
from pumps.services.groups.editing import name_is_taken
from pumps.services.history.archive import RESTORED, Amend, put_back
from pumps.services.meters.deriving import derive
from pumps.services.pump import surveys
from pumps.services.pump.filing import keeping_baselines
from pumps.services.pump.records import pump_record, pump_records
from pumps.services.pump.storing import store_pumps
from pumps.services.results.assessments import (
    Progress,
    lock_sites,
    reassess,
    reassess_groups,
    store_results,
)
from pumps.services.results.large_changes import store_change
from pumps.services.system import bulk, jobs

Kind = Deletion.Kind


def _check_name(deletion: Deletion, name: str, is_taken: bool) -> None:
    field = "tag" if deletion.kind == Kind.PUMP else "name"
    if problem := PUMP["tag"].problem(name):  # type: ignore[arg-type]
        raise InvalidRecord([Problem(deletion.kind, field, problem)])
    if is_taken:
        message = f"another {deletion.kind} now has the {field} “{name}”"
        raise InvalidRecord([Problem(deletion.kind, field, message)])


def _amending(deletion: Deletion, **own: Any) -> Amend:
    """Gives the record these values, and all that named its group the group's present name."""

    def amend(model: Any, row: dict[str, Any]) -> None:
        if row.get("group") and deletion.group:
            row["group"] = deletion.group
        if model._meta.model_name == deletion.kind:
            row |= own

    return amend


def _restore_pump(site: Site, deletion: Deletion, tag: str, user: Any) -> Pump:
    _check_name(deletion, tag, site.pumps.filter(tag=tag).exists())
    own = {"tag": tag}
    groups = site.deletions.filter(kind=Kind.GROUP, name=deletion.group)
    if group := groups.filter(deleted_at__gt=deletion.deleted_at).last():
        # It is alone, like the group's other pumps, until the group is restored too.
        own["group"] = ""
        group.links["pumps"].append(deletion.record_id)
        group.save()
    pump: Pump = put_back(deletion, _amending(deletion, **own), user=user).get()
    store_results([(pump.pk, site.pk, pump_record(pump))])
    return pump


def _restore_group(site: Site, deletion: Deletion, name: str, user: Any) -> Group:
    _check_name(deletion, name, name_is_taken(site, name))
    put_back(deletion, _amending(deletion, name=name), user=user)
    members = deletion.links["pumps"]
    alone = site.pumps.filter(pk__in=members, group="").values_list("pk", flat=True)
    pumps = [(site, replace(pump, group=name)) for _, pump in pump_records(alone, in_groups=False)]
    store_pumps(pumps=pumps, user=user, reason=f"Its group is {RESTORED.lower()}")
    reassess_groups([(site.pk, name)])
    deleted = site.deletions.filter(kind=Kind.PUMP)
    deleted.filter(record_id__in=members, group="").update(group=name)
    deleted.filter(group=deletion.name, deleted_at__lt=deletion.deleted_at).update(group=name)
    return Group(site=site, name=name)


def _restore_meter(site: Site, deletion: Deletion, name: str, user: Any) -> Meter:
    namesakes = site.meters.filter(name__iexact=name, kind=deletion.links["kind"])
    _check_name(deletion, name, namesakes.exists())
    meter: Meter = put_back(deletion, _amending(deletion, name=name), user=user).get()
    for pk, is_in_use in deletion.links["tariffs"]:
        # Unless someone has given the tariff another use since.
        if site.tariffs.filter(pk=pk, meter=None, is_in_use=False).update(
            meter=meter, is_in_use=is_in_use
        ):
            reason = f"Its meter is {RESTORED.lower()}"
            bulk.record_history(Tariff.objects.filter(pk=pk), "~", user, reason)
    derive(site.pk, {meter.pk})
    return meter


def _restore_survey(site: Site, deletion: Deletion, name: str, user: Any) -> Pump:
    pump: Pump | None = site.pumps.filter(pk=deletion.links["pump"]).first()
    if pump is None:
        message = "its pump is no longer at this site, so bring that back first"
        raise InvalidRecord([Problem("survey", "pump", message)])
    with keeping_baselines([pump.pk]):
        survey: Survey = put_back(deletion, user=user).get()
    survey.as_it_was = deletion.links.get("equipment", {}) | survey.as_it_was
    surveys.take_in(survey, was_present=deletion.links["was_present"], user=user)
    return pump


_RESTORERS: dict[str, Any] = {
    Kind.PUMP: _restore_pump,
    Kind.GROUP: _restore_group,
    Kind.METER: _restore_meter,
    Kind.SURVEY: _restore_survey,
}


def restore(site: Site, deletions: QuerySet[Deletion], *, user: Any, name: str = "") -> Any:
    """Restores the one of `deletions`, under its old id. Returns the record whose page shows it.

    Raises Deletion.DoesNotExist, or InvalidRecord if it needs another `name`, for one.
    """
    with transaction.atomic():
        lock_sites([site.pk])
        deletion = deletions.get(site=site)
        return _RESTORERS[deletion.kind](site, deletion, name or deletion.name, user)


def deleted_pumps(site: Site) -> QuerySet[Deletion]:
    return site.deletions.filter(kind=Kind.PUMP)


def restore_pump(site: Site, pump_id: int, *, user: Any, tag: str = "") -> Pump:
    pump: Pump = restore(site, deleted_pumps(site).filter(record_id=pump_id), user=user, name=tag)
    return pump


@jobs.work("restore_site", errors=(InvalidRecord,), explain="Nothing is restored. {}".format)
def _restore_site(user: Any, progress: Progress | None, *, site_id: int, name: str) -> jobs.Outcome:
    def write() -> Site:
        allowed = deleted_sites(user, Role.AUDITOR).filter(record_id=site_id).values("pk")
        deletion = Deletion.objects.filter(pk__in=allowed).select_for_update().first()
        if deletion is None:
            raise jobs.Failure("There is no such deleted site. It may be back already.")
        _check_name(deletion, name, Site.objects.filter(name=name).exists())
        # Restoring a backup can have taken roles away while the site was deleted.
        roles = dict(deletion.members.values_list("user", "role"))
        site: Site = put_back(deletion, _amending(deletion, name=name), user=user).get()
        site.memberships.exclude(user__in=roles).delete()
        for user_id, role in roles.items():
            site.memberships.filter(user=user_id).exclude(role=role).update(role=role)
        reassess(site.pumps.all())
        return site

    site = store_change(write, progress)
    return jobs.Outcome(f"{site} is restored.", site.get_absolute_url())


def restore_site(deletion: Deletion, *, user: Any, name: str = "") -> Job | jobs.Outcome:
    """At once or by a job. Raises InvalidRecord if it needs another `name`."""
    name = name or deletion.name
    _check_name(deletion, name, Site.objects.filter(name=name).exists())
    return jobs.run_or_start(
        _restore_site,
        {"site_id": deletion.record_id, "name": name},
        pumps=deletion.links["effort"],
        user=user,
        title=f"Restore {name}",
    )
