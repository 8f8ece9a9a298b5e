"""Changes to one pump at a time. The caller has checked the user's rights."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, replace
from datetime import date
from itertools import count
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from pumps.engine.inputs.logged_figures import FROM_LOGS, after_new_readings
from pumps.engine.inputs.records import CandidatePump, CurvePoint, PumpRecord
from pumps.engine.inputs.validation import (
    InvalidRecord,
    Problem,
    duty_problems,
    own_problems,
    pump_problems,
)
from pumps.models import DutyPoint, Motor, Pump, Site
from pumps.models.pump import Photo
from pumps.reports.pictures import CleanPhoto
from pumps.services.pump.records import duty_record, pump_record, pump_records
from pumps.services.pump.storing import store_pumps
from pumps.services.results.assessments import lock_sites, reassess_groups, store_results
from pumps.services.results.large_changes import store_planned

TAG_TAKEN = Problem("pump", "tag", "this site already has a pump with this tag")


def validate(record: PumpRecord) -> None:
    if problems := list(pump_problems(record)):
        raise InvalidRecord(problems)


def validate_and_assess(pump: Pump) -> None:
    """Checks the pump as it is now stored, and stores its results. Raises InvalidRecord."""
    record = pump_record(pump)
    validate(record)
    store_results([(pump.pk, pump.site_id, record)])


@contextmanager
def changing(pump: Pump) -> Iterator[None]:
    """A transaction for editing a pump or its parts, which ends by validating and assessing it."""
    with transaction.atomic():
        lock_sites([pump.site_id])
        yield
        validate_and_assess(pump)


def set_status(pumps: QuerySet[Pump], status: str, *, user: Any) -> int:
    """Sets the pumps' status, and returns how many changed."""

    def plan() -> list[tuple[Site, PumpRecord]]:
        site_of = dict(pumps.values_list("pk", "site"))
        return [
            (Site(pk=site_of[pump_id]), replace(record, status=status))
            for pump_id, record in pump_records(site_of, in_groups=False)
        ]

    stored = store_planned(
        plan,
        lambda changes: store_pumps(pumps=changes, user=user),
        sites=lambda: pumps.order_by().values_list("site", flat=True).distinct(),
    )
    return len(stored.changed)


def save_pump(pump: Pump) -> None:
    with changing(pump):
        pump.save()


def save_part(part: Motor | DutyPoint) -> None:
    pump = part.pump
    with changing(pump):
        logged = pump_record(pump) if pump.figures_from in FROM_LOGS else None
        part.save()
        if logged and not after_new_readings(logged, pump_record(pump)).figures_from:
            pump.figures_from = ""
            pump.save(update_fields=["figures_from"])


def save_curve(pump: Pump, curve: Sequence[CurvePoint]) -> None:
    pump.curve = [asdict(point) for point in curve]
    save_pump(pump)


def save_candidate_pumps(pump: Pump, candidates: Sequence[CandidatePump]) -> None:
    pump.candidate_pumps = [asdict(candidate) for candidate in candidates]
    save_pump(pump)


def strike(pump: Pump, kind: str, reason: str) -> None:
    """Strikes a kind of measure out. An empty reason brings it back."""
    if pump.measure_terms.get(f"{kind}_struck", "") != reason:
        pump.set_terms({f"{kind}_struck": reason})
        save_pump(pump)


def fill_in(
    pump: Pump, values: dict[str, Any], duty: DutyPoint | None, duty_values: dict[str, Any]
) -> None:
    """Sets fields of the pump, and of one of its duty points. Raises InvalidRecord."""
    record = replace(pump_record(pump), **values)
    problems = list(own_problems(record))
    if duty is not None:
        problems += duty_problems(replace(duty_record(duty), **duty_values))
    if problems:
        raise InvalidRecord(problems)
    with changing(pump):
        for row, changes in ((pump, values), (duty, duty_values)):
            if row is not None and changes:
                for name, value in changes.items():
                    setattr(row, name, value)
                row.save()


def delete_part(part: Motor | DutyPoint) -> None:
    with changing(part.pump):
        part.delete()


def delete_pump(pump: Pump) -> None:
    with transaction.atomic():
        lock_sites([pump.site_id])
        pump.delete()
        reassess_groups([(pump.site_id, pump.group)])


def _validate_among(record: PumpRecord, others: QuerySet[Pump]) -> None:
    validate(record)
    if others.filter(tag=record.tag).exists():
        raise InvalidRecord([TAG_TAKEN])


def add_pump(site: Site, record: PumpRecord, *, user: Any, reason: str = "") -> Pump:
    """Raises InvalidRecord, for a tag that the site already has too."""
    with transaction.atomic():
        lock_sites([site.pk])
        _validate_among(record, site.pumps.all())
        stored = store_pumps(pumps=[(site, record)], user=user, reason=reason)
        pump: Pump = Pump.objects.get(pk=stored.added[0])
        return pump


def replace_pump(
    pump: Pump, record: PumpRecord, *, surveyed_on: date | None, user: Any, reason: str
) -> None:
    """Makes the pump and its parts equal to the record. Raises InvalidRecord."""
    with changing(pump):
        _validate_among(record, pump.site.pumps.exclude(pk=pump.pk))
        if record.figures_from in FROM_LOGS:
            record = after_new_readings(pump_record(pump), record)
        if (pump.tag, pump.surveyed_on) != (record.tag, surveyed_on):
            pump.tag, pump.surveyed_on = record.tag, surveyed_on
            pump.save()
        store_pumps(pumps=[(pump.site, record)], user=user, reason=reason)


def free_name(name: str, taken: Any, field: str) -> str:
    """An unused name for a copy: "P-1 copy", then "P-1 copy 2". `taken` is a queryset."""
    names = (f"{name[:180]} copy {number}".removesuffix(" 1") for number in count(1))
    return next(each for each in names if not taken.filter(**{field: each}).exists())


MOST_PHOTOS = 50


def add_photos(pump: Pump, photos: Sequence[CleanPhoto], taken_on: date) -> None:
    for photo in photos:
        Photo.objects.create(pump=pump, site_id=pump.site_id, taken_on=taken_on, **photo._asdict())


def listed_photos(pump: Pump) -> QuerySet[Photo]:
    """The pump's photos, newest first, without loading the images."""
    return pump.photos.defer("image", "thumbnail").order_by("-taken_on", "-pk")
