"""Changes to one pump at a time. The caller has checked the user's rights."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from itertools import count
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from pumps.engine.inputs.fields import MEASURE_TERMS, PRICES, STRIKES
from pumps.engine.inputs.records import PumpRecord
from pumps.engine.inputs.surveys import FROM_LOGS, after_new_readings
from pumps.engine.inputs.validation import (
    InvalidRecord,
    Problem,
    pump_problems,
)
from pumps.models import DutyPoint, Motor, Pump, Site
from pumps.models.pump import PUMP_COLUMNS, Photo
from pumps.reports.pictures import CleanPhoto
from pumps.services.history.archive import put_away
from pumps.services.pump.entries import PumpEntry
from pumps.services.pump.records import (
    candidate_pumps_of,
    curve_of,
    duty_record,
    motor_record,
    pump_record,
    pump_records,
    values_of,
)
from pumps.services.pump.storing import store_pumps
from pumps.services.results.assessments import (
    lock_site_of,
    lock_sites,
    reassess_groups,
)
from pumps.services.results.large_changes import store_planned

Part = Motor | DutyPoint
TAG_TAKEN = Problem("pump", "tag", "this site already has a pump with this tag")


def validate(record: PumpRecord) -> None:
    if problems := list(pump_problems(record)):
        raise InvalidRecord(problems)


def save(entry: PumpEntry, *, user: Any, reason: str = "") -> Pump:
    """Checks and stores one pump. With no `pump_id` it is added. Raises InvalidRecord."""
    validate(entry.record)
    with transaction.atomic():
        lock_sites([entry.site.pk])
        namesakes = Pump.objects.filter(site=entry.site, tag=entry.record.tag)
        if namesakes.exclude(pk=entry.pump_id or 0).exists():
            raise InvalidRecord([TAG_TAKEN])
        if entry.pump_id and entry.record.figures_from in FROM_LOGS:
            before = pump_record(Pump(pk=entry.pump_id))
            entry = entry._replace(record=after_new_readings(before, entry.record))
        store_pumps(pumps=[entry], user=user, reason=reason)
        pump: Pump = namesakes.get()
        return pump


@contextmanager
def locked(pump: Pump) -> Iterator[PumpRecord]:
    """A transaction that holds the lock of the pump's site. Yields its record as it is stored."""
    with transaction.atomic():
        lock_sites([pump.site_id])
        yield pump_record(pump)


def add_pump(site: Site, record: PumpRecord, *, user: Any, reason: str = "") -> Pump:
    """Raises InvalidRecord, for a tag that the site already has too."""
    return save(PumpEntry(site, record), user=user, reason=reason)


def replace_pump(
    pump: Pump, record: PumpRecord, *, user: Any, reason: str = "", **entry: Any
) -> None:
    """Makes the pump equal to the record. `entry` has other fields of PumpEntry."""
    save(PumpEntry(Site(pk=pump.site_id), record, pump.pk, **entry), user=user, reason=reason)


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


def with_own_values(record: PumpRecord, pump: Pump) -> PumpRecord:
    """The record with the values that a form has set on `pump`, and with its own parts."""
    terms = values_of(PumpRecord(""), MEASURE_TERMS) | pump.measure_terms
    return replace(
        record,
        curve=curve_of(pump.curve),
        candidate_pumps=candidate_pumps_of(pump.candidate_pumps),
        **values_of(pump, PUMP_COLUMNS) | terms,
    )


def with_parts(record: PumpRecord, parts: Sequence[Part]) -> PumpRecord:
    """The record with exactly these motors and duty points."""
    motors = [part for part in parts if isinstance(part, Motor)]
    return replace(
        record,
        motor=next((motor_record(motor) for motor in motors if motor.installed), None),
        candidates=tuple(motor_record(motor) for motor in motors if not motor.installed),
        duty_points=tuple(duty_record(part) for part in parts if isinstance(part, DutyPoint)),
    )


def entry_of(pump: Pump, parts: Sequence[Part] = (), deleted: Collection[Part] = ()) -> PumpEntry:
    """The entry for what a form has set on a pump, and on these of its parts.

    The form has shown the stored values, so it is a correction. The site must be locked.
    """
    edited = {part: part for part in parts if part.pk}
    stored = [*pump.motors.all(), *pump.duty_points.all()] if pump.pk else []
    kept = [edited.get(part, part) for part in stored if part not in deleted]
    record = with_parts(PumpRecord(""), [*kept, *(part for part in parts if not part.pk)])
    return PumpEntry(
        Site(pk=pump.site_id),
        with_own_values(record, pump),
        pump.pk,
        surveyed_on=pump.surveyed_on,
        test_due_on=pump.test_due_on,
        corrects=True,
        deleted_parts=deleted,
    )


def save_pump(
    pump: Pump, *, user: Any = None, parts: Sequence[Part] = (), deleted: Collection[Part] = ()
) -> None:
    """Stores what a form has set. A new pump gets its id. Raises InvalidRecord."""
    with transaction.atomic():
        lock_sites([pump.site_id])
        pump.pk, pump._state.adding = save(entry_of(pump, parts, deleted), user=user).pk, False


@contextmanager
def _as_stored(part: Part) -> Iterator[Pump]:
    with transaction.atomic():
        lock_site_of(Pump, part.pump_id)
        yield Pump.objects.get(pk=part.pump_id)


def save_part(part: Part, *, user: Any = None) -> None:
    with _as_stored(part) as pump:
        save_pump(pump, user=user, parts=[part])
        if part.pk is None:
            part.pk = type(part).objects.filter(pump=pump).latest("pk").pk


def delete_part(part: Part, *, user: Any = None) -> None:
    with _as_stored(part) as pump:
        # Past surveys keep the motor that they were taken with.
        save(entry_of(pump, deleted=[part])._replace(replaces_equipment=True), user=user)


def change(pump: Pump, *, user: Any, **values: Any) -> None:
    """Sets these fields of the pump's record."""
    with locked(pump) as record:
        replace_pump(pump, replace(record, **values), user=user)


def copy_of(record: PumpRecord, site: Site) -> PumpRecord:
    """Another pump like this one. What is true only of this one is left out."""
    blank = PumpRecord("")
    own = ["group", "role", "serial", *STRIKES]
    if record.energy_is_shared:
        own += ["metered_kwh", "shared_kwh"]
    if record.figures_from in FROM_LOGS:
        own.append("figures_from")
    if site.pk and site.currency != record.site.currency:
        own += [*PRICES, "upkeep_changes"]
        record = replace(
            record,
            candidates=tuple(replace(each, price=None) for each in record.candidates),
            candidate_pumps=tuple(replace(each, price=None) for each in record.candidate_pumps),
        )
    return replace(record, **values_of(blank, own))


def delete_pump(pump: Pump, *, user: Any = None, reason: str = "") -> None:
    with locked(pump) as record:
        about = {"name": record.tag, "description": record.name, "group": record.group}
        row = Pump.objects.filter(pk=pump.pk)
        put_away(row, user=user, reason=reason, site_id=pump.site_id, **about)
        reassess_groups([(pump.site_id, record.group)])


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
