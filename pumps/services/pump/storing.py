"""Stores the engine's records of pumps and groups, with their history and results.

Every whole pump is written here: from an import, the API, a bulk edit or a copy. A form that edits
one row saves it inside `editing.changing`. Both ways end in `store_results`.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from itertools import compress, zip_longest
from operator import attrgetter, ne, or_
from typing import Any

from django.db import transaction
from django.utils import timezone

from pumps.engine.inputs.fields import GROUP, MEASURE_TERMS
from pumps.engine.inputs.records import GroupRecord, PumpRecord, SiteRecord
from pumps.models import DutyPoint, Motor, Pump, Site
from pumps.models.groups import Group, GroupDutyPoint
from pumps.models.pump import PUMP_COLUMNS, terms_to_store
from pumps.services.pump.records import (
    BATCH,
    DUTY_FIELDS,
    GROUP_DUTY_FIELDS,
    JSON_COLUMNS,
    MOTOR_FIELDS,
    GroupKey,
    SiteRecords,
    batches,
    candidate_pumps_of,
    curve_of,
    stored_groups,
    values_of,
)
from pumps.services.results.assessments import lock_sites, store_results
from pumps.services.results.rows import StoredPump
from pumps.services.system import bulk

_PUMP_COLUMNS = [*PUMP_COLUMNS, *JSON_COLUMNS]
_own_values = attrgetter(*PUMP_COLUMNS)
_motor_values = attrgetter(*MOTOR_FIELDS)
_duty_values = attrgetter(*DUTY_FIELDS)
_group_values = attrgetter(*GROUP)
_group_duty_values = attrgetter(*GROUP_DUTY_FIELDS)


@dataclass
class Stored:
    """The ids of the pumps that were added or changed."""

    added: list[int] = field(default_factory=list)
    changed: list[int] = field(default_factory=list)


def store_pumps(
    *,
    pumps: Sequence[tuple[Site, PumpRecord]],
    user: Any = None,
    reason: str = "",
    groups: Sequence[tuple[Site, GroupRecord]] = (),
) -> Stored:
    """Makes the pump of each site and tag equal to its record, or adds it. All or nothing.

    The records must be valid and each is there once. Their own `site` is ignored. The caller has
    checked the user's rights; `user` and `reason` go into the history. `groups` are stored
    likewise, by site and name. Raises InvalidRecord if a group would have too many pumps.
    """
    stored = Stored()
    changed_pumps: list[StoredPump] = []
    changed_groups: set[GroupKey] = set()
    with transaction.atomic():
        lock_sites({site.pk for site, _ in (*pumps, *groups)})
        for records in _at_their_sites(pumps):
            changed_pumps += _store_batch(records, stored, user, reason)
        for some in batches(groups):
            by_key = {(site.pk, record.name): record for site, record in some}
            changed_groups |= _store_groups(by_key, user, reason)
        store_results(changed_pumps, changed_groups)
        if len(stored.added) > BATCH:
            transaction.on_commit(bulk.refresh_statistics, robust=True)
    return stored


def _at_their_sites(
    pumps: Sequence[tuple[Site, PumpRecord]],
) -> Iterator[dict[tuple[int, str], PumpRecord]]:
    """Batches of records by site id and tag, each with its stored site."""
    sites = SiteRecords()
    # By site, since a batch costs queries for each of its sites.
    for batch in batches(sorted(pumps, key=lambda pump: pump[0].pk)):
        sites.read({site.pk for site, _ in batch})
        yield {
            (site.pk, record.tag): _at(sites.of_pump(site.pk, record.tag, record.group), record)
            for site, record in batch
        }


def _at(site: SiteRecord, record: PumpRecord) -> PumpRecord:
    """The record with this site. It is copied only if that differs, since copying is slow."""
    return record if record.site == site else replace(record, site=site)


def _store_groups(records: dict[GroupKey, GroupRecord], user: Any, reason: str) -> set[GroupKey]:
    """Saves the groups, and returns the keys of the new and changed ones."""
    note = {"user": user, "reason": reason, "when": timezone.now()}
    before = stored_groups(records)
    new = [key for key in records if key not in before]
    changed = [key for key, (_, record) in before.items() if record != records[key]]
    bulk.insert(Group, [*GROUP, "site_id"], [(*_group_values(records[k]), k[0]) for k in new])
    ids = {key: pk for key, (pk, _) in (before | stored_groups(new)).items()}
    edited = [k for k in changed if _group_values(records[k]) != _group_values(before[k][1])]
    bulk.update(Group, list(GROUP), [(*_group_values(records[key]), ids[key]) for key in edited])
    for keys, change in ((new, "+"), (edited, "~")):
        _record(Group, [ids[key] for key in keys], change, note)
    duties = {
        ids[key]: list(map(_group_duty_values, records[key].duty_points))
        for key in (*new, *changed)
    }
    _match_parts(GroupDutyPoint, list(GROUP_DUTY_FIELDS), duties, note, owner="group")
    return {*new, *changed}


def _pump_ids(keys: Sequence[tuple[int, str]]) -> dict[tuple[int, str], int]:
    tags = defaultdict(list)
    for site_id, tag in keys:
        tags[site_id].append(tag)
    return {
        (site_id, tag): pump_id
        for site_id, at_site in tags.items()
        for tag, pump_id in Pump.objects.filter(site=site_id, tag__in=at_site).values_list(
            "tag", "pk"
        )
    }


def _measure_terms(record: PumpRecord) -> dict[str, Any]:
    return terms_to_store(values_of(record, MEASURE_TERMS))


def _pump_row(record: PumpRecord) -> tuple[Any, ...]:
    documents = {
        "curve": [asdict(point) for point in record.curve],
        "candidate_pumps": [asdict(each) for each in record.candidate_pumps],
        "measure_terms": _measure_terms(record),
    }
    return (*_own_values(record), *(documents[name] for name in JSON_COLUMNS))


def _update_pumps(records: dict[int, PumpRecord]) -> list[int]:
    """Updates the pumps whose row differs from their record, and returns their ids."""
    rows = Pump.objects.filter(pk__in=bulk.keys(records)).order_by("pk")
    edited, differs = {}, [False] * len(_PUMP_COLUMNS)
    for pk, *old in rows.values_list("pk", *_PUMP_COLUMNS):
        record, stored = records[pk], dict(zip(JSON_COLUMNS, old[len(PUMP_COLUMNS) :], strict=True))
        if (
            tuple(old[: len(PUMP_COLUMNS)]) != _own_values(record)
            or curve_of(stored["curve"]) != record.curve
            or candidate_pumps_of(stored["candidate_pumps"]) != record.candidate_pumps
            or stored["measure_terms"] != _measure_terms(record)
        ):
            edited[pk] = _pump_row(record)
            differs = list(map(or_, differs, map(ne, old, edited[pk])))
    # Only the columns that change, since the database checks the limits of each one that is set.
    values = [(*compress(row, differs), pk) for pk, row in edited.items()]
    bulk.update(Pump, list(compress(_PUMP_COLUMNS, differs)), values)
    return list(edited)


def _store_batch(
    records: dict[tuple[int, str], PumpRecord], stored: Stored, user: Any, reason: str
) -> list[StoredPump]:
    """Saves a batch of pumps with their parts, and returns the new and changed ones."""
    # One time for the batch: that is how the history knows which parts came with a new pump.
    note = {"user": user, "reason": reason, "when": timezone.now()}
    ids = _pump_ids(list(records))
    present = {pk: records[key] for key, pk in ids.items()}
    edited = _update_pumps(present)
    new = [key for key in records if key not in ids]
    bulk.insert(Pump, [*_PUMP_COLUMNS, "site_id"], [(*_pump_row(records[k]), k[0]) for k in new])
    ids |= _pump_ids(new)
    added = [ids[key] for key in new]
    _record(Pump, added, "+", note)
    _record(Pump, edited, "~", note)

    by_id = {ids[key]: records[key] for key in new} | present
    touched = {*added, *edited}
    installed = {pk: [each.motor] if each.motor else [] for pk, each in by_id.items()}
    candidates = {pk: each.candidates for pk, each in by_id.items()}
    for fitted, motors in ((True, installed), (False, candidates)):
        rows = {pk: [(*_motor_values(m), fitted) for m in each] for pk, each in motors.items()}
        touched |= _match_parts(Motor, [*MOTOR_FIELDS, "installed"], rows, note, installed=fitted)
    duties = {pk: list(map(_duty_values, each.duty_points)) for pk, each in by_id.items()}
    touched |= _match_parts(DutyPoint, list(DUTY_FIELDS), duties, note)

    stored.added += added
    stored.changed += [pk for pk in present if pk in touched]
    site_of = {pk: site_id for (site_id, _), pk in ids.items()}
    return [(pk, site_of[pk], record) for pk, record in by_id.items() if pk in touched]


def _match_parts(
    model: Any,
    columns: list[str],
    wanted: dict[int, list[tuple[Any, ...]]],
    note: dict[str, Any],
    owner: str = "pump",
    **scope: Any,
) -> set[int]:
    """Makes each owner's child rows equal the wanted ones, and returns the owners that changed.

    Rows are paired by position, so that history records only real changes.
    """
    parts = model.objects.filter(**{f"{owner}__in": bulk.keys(wanted)}, **scope)
    present = defaultdict(list)
    for owner_id, *row in parts.values_list(owner, *columns, "pk"):
        present[owner_id].append(tuple(row))
    changed = [pk for pk, rows in wanted.items() if rows != [old[:-1] for old in present[pk]]]
    inserts, updates, deletes = [], [], []
    for owner_id in changed:
        for row, old in zip_longest(wanted[owner_id], present[owner_id]):
            if old is None:
                inserts.append((*row, owner_id))
            elif row is None:
                deletes.append(old[-1])
            elif row != old[:-1]:
                updates.append((*row, old[-1]))
    for batch in batches(deletes):
        bulk.delete(model.objects.filter(pk__in=batch), **note)
    bulk.update(model, columns, updates)
    _record(model, [row[-1] for row in updates], "~", note)
    if inserts:
        bulk.insert(model, [*columns, f"{owner}_id"], inserts)
        newest = max((row[-1] for rows in present.values() for row in rows), default=0)
        bulk.record_history(parts.filter(pk__gt=newest), "+", **note)
    return set(changed)


def _record(model: Any, ids: list[int], change: str, note: dict[str, Any]) -> None:
    for batch in batches(ids):
        bulk.record_history(model.objects.filter(pk__in=bulk.keys(batch)), change, **note)
