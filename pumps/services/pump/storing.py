"""The one way in which pumps and groups are written, with their surveys, history and results.

A form, admin, the API and an import each make records, and hand them to `store_pumps`.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from itertools import compress, zip_longest
from operator import attrgetter, ne, or_
from typing import Any

from django.db import transaction
from django.db.models import OuterRef, Subquery
from django.utils import timezone

from pumps.engine.inputs.fields import GROUP, MEASURE_TERMS
from pumps.engine.inputs.records import CurvePoint, GroupRecord, PumpRecord
from pumps.engine.inputs.typical import without_idle_guess
from pumps.models import Deletion, DutyPoint, Motor, Photo, Pump, Site, Survey
from pumps.models.groups import Group, GroupDutyPoint
from pumps.models.history import MOVED_AWAY
from pumps.models.pump import PUMP_COLUMNS, terms_to_store
from pumps.services.pump import filing
from pumps.services.pump.entries import PumpEntry
from pumps.services.pump.filing import Dates, Found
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
    pump_records,
    stored_groups,
    values_of,
)
from pumps.services.results.assessments import lock_sites, store_results
from pumps.services.results.rows import StoredPump
from pumps.services.system import bulk

_PLAIN_COLUMNS = [*PUMP_COLUMNS, *Dates._fields, "site_id"]
_PUMP_COLUMNS = [*_PLAIN_COLUMNS, *JSON_COLUMNS]
_CURVE_FIELDS = [each.name for each in fields(CurvePoint)]
_own_values = attrgetter(*PUMP_COLUMNS)
_term_values = attrgetter(*MEASURE_TERMS)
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
    pumps: Sequence[PumpEntry | tuple[Site, PumpRecord]],
    user: Any = None,
    reason: str = "",
    groups: Sequence[tuple[Site, GroupRecord]] = (),
) -> Stored:
    """Makes the pump of each site and tag equal to its record, or adds it. All or nothing.

    The records must be valid and each is there once. Their own `site` is ignored. The caller has
    checked the user's rights; `user` and `reason` go into the history. `groups` are stored
    likewise, by site and name. Raises InvalidRecord for an impossible date, or if a group would
    have too many pumps.
    """
    stored, entries = Stored(), [PumpEntry(*each) for each in pumps]
    entries = [entry._replace(record=without_idle_guess(entry.record)) for entry in entries]
    changed_pumps: list[StoredPump] = []
    changed_groups: set[GroupKey] = set()
    with transaction.atomic():
        lock_sites({entry.site.pk for entry in entries} | {site.pk for site, _ in groups})
        for batch in _at_their_sites(entries):
            changed_pumps += _store_batch(batch, stored, user, reason)
        for some in batches(groups):
            by_key = {(site.pk, record.name): record for site, record in some}
            changed_groups |= _store_groups(by_key, user, reason)
        store_results(changed_pumps, changed_groups)
        if len(stored.added) > BATCH:
            transaction.on_commit(bulk.refresh_statistics, robust=True)
    return stored


def _at_their_sites(entries: Sequence[PumpEntry]) -> Iterator[list[PumpEntry]]:
    """Batches of entries, whose records have their stored sites."""
    sites = SiteRecords()

    def at_its_site(entry: PumpEntry) -> PumpEntry:
        site = sites.of_pump(entry.site.pk, entry.record.tag, entry.record.group)
        # Only if that differs, since copying a record is slow.
        is_there = entry.record.site == site
        return entry if is_there else entry._replace(record=replace(entry.record, site=site))

    # By site, since a batch costs queries for each of its sites.
    for batch in batches(sorted(entries, key=lambda entry: entry.site.pk)):
        sites.read({entry.site.pk for entry in batch})
        yield list(map(at_its_site, batch))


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


def _pump_ids(entries: Sequence[PumpEntry]) -> list[int | None]:
    """The id of each entry's pump, or None for one that is not stored."""
    tags = defaultdict(list)
    for entry in entries:
        if entry.pump_id is None:
            tags[entry.site.pk].append(entry.record.tag)
    ids = {
        (site_id, tag): pump_id
        for site_id, at_site in tags.items()
        for tag, pump_id in Pump.objects.filter(site=site_id, tag__in=at_site).values_list(
            "tag", "pk"
        )
    }
    return [entry.pump_id or ids.get((entry.site.pk, entry.record.tag)) for entry in entries]


def _measure_terms(record: PumpRecord) -> dict[str, Any]:
    terms = _term_values(record)
    if set(terms) <= {None, ""}:
        return {}
    return terms_to_store(dict(zip(MEASURE_TERMS, terms, strict=True)))


def _plain_row(entry: PumpEntry) -> tuple[Any, ...]:
    return (*_own_values(entry.record), entry.surveyed_on, entry.test_due_on, entry.site.pk)


def _pump_row(entry: PumpEntry) -> tuple[Any, ...]:
    record = entry.record
    documents = {
        "curve": [values_of(point, _CURVE_FIELDS) for point in record.curve],
        "candidate_pumps": [asdict(each) for each in record.candidate_pumps],
        "measure_terms": _measure_terms(record),
    }
    return (*_plain_row(entry), *(documents[name] for name in JSON_COLUMNS))


def _stored_rows(pump_ids: Collection[int]) -> tuple[dict[int, list[Any]], dict[int, Found]]:
    """Each pump's values of _PUMP_COLUMNS, and what is stored of its surveys."""
    rows, found, at = {}, {}, len(PUMP_COLUMNS)
    pumps = Pump.objects.filter(pk__in=bulk.keys(pump_ids) if pump_ids else []).order_by("pk")
    filed = Survey.objects.filter(pump=OuterRef("pk")).order_by("-surveyed_on")
    last_filed_on = Subquery(filed.values("surveyed_on")[:1])
    for pk, last, *row in pumps.values_list("pk", last_filed_on, *_PUMP_COLUMNS):
        rows[pk], found[pk] = row, Found(Dates(*row[at : at + 2]), last)
    return rows, found


def _update_pumps(entries: dict[int, PumpEntry], rows: dict[int, list[Any]]) -> list[int]:
    """Updates the pumps whose row differs from their entry, and returns their ids."""
    edited, differs, plain = {}, [False] * len(_PUMP_COLUMNS), len(_PLAIN_COLUMNS)
    for pk, old in rows.items():
        entry, stored = entries[pk], dict(zip(JSON_COLUMNS, old[plain:], strict=True))
        if (
            tuple(old[:plain]) != _plain_row(entry)
            or curve_of(stored["curve"]) != entry.record.curve
            or candidate_pumps_of(stored["candidate_pumps"]) != entry.record.candidate_pumps
            or stored["measure_terms"] != _measure_terms(entry.record)
        ):
            edited[pk] = _pump_row(entry)
            differs = list(map(or_, differs, map(ne, old, edited[pk])))
    # Only the columns that change, since the database checks the limits of each one that is set.
    values = [(*compress(row, differs), pk) for pk, row in edited.items()]
    bulk.update(Pump, list(compress(_PUMP_COLUMNS, differs)), values)
    return list(edited)


def _add_pumps(entries: list[PumpEntry]) -> dict[int, PumpEntry]:
    """Inserts them, and gives them by their new ids."""
    if not entries:
        return {}
    by_key = {(entry.site.pk, entry.record.tag): entry for entry in entries}
    newer = Pump.objects.filter(pk__gt=bulk.highest_id(Pump)).order_by("pk")
    bulk.insert(Pump, _PUMP_COLUMNS, list(map(_pump_row, entries)))
    # On PostgreSQL others may be adding pumps too, at sites that are not locked.
    found = newer.values_list("pk", "site", "tag")
    return {pk: by_key[site_id, tag] for pk, site_id, tag in found if (site_id, tag) in by_key}


def _leave_sites(entries: dict[int, PumpEntry], rows: dict[int, list[Any]], user: Any) -> None:
    """For pumps that move: notes it in the old site's history, and takes along what is theirs."""
    for pk, row in rows.items():
        if row[_PUMP_COLUMNS.index("site_id")] != (site := entries[pk].site).pk:
            bulk.record_history(Pump.objects.filter(pk=pk), "~", user, MOVED_AWAY)
            Photo.objects.filter(pump=pk).update(site=site.pk)
            surveys = Deletion.objects.filter(kind=Deletion.Kind.SURVEY, links__pump=pk)
            surveys.update(site=site.pk)


def _store_parts(entries: dict[int, PumpEntry], note: dict[str, Any]) -> set[int]:
    """Saves the pumps' motors and duty points, and returns the pumps in which any changed."""
    touched = set()
    for pk, entry in entries.items():
        for part in entry.deleted_parts:
            bulk.delete(type(part).objects.filter(pk=part.pk, pump=pk), **note)
            touched.add(pk)
    records = {pk: entry.record for pk, entry in entries.items()}
    installed = {pk: [each.motor] if each.motor else [] for pk, each in records.items()}
    candidates = {pk: each.candidates for pk, each in records.items()}
    for fitted, motors in ((True, installed), (False, candidates)):
        rows = {pk: [(*_motor_values(m), fitted) for m in each] for pk, each in motors.items()}
        touched |= _match_parts(Motor, [*MOTOR_FIELDS, "installed"], rows, note, installed=fitted)
    duties = {pk: list(map(_duty_values, each.duty_points)) for pk, each in records.items()}
    return touched | _match_parts(DutyPoint, list(DUTY_FIELDS), duties, note)


def _store_batch(
    entries: list[PumpEntry], stored: Stored, user: Any, reason: str
) -> list[StoredPump]:
    """Saves a batch of pumps with their parts and surveys. Returns the new and changed ones."""
    # One time for the batch: that is how the history knows which parts came with a new pump.
    note = {"user": user, "reason": reason, "when": timezone.now()}
    with_ids = list(zip(_pump_ids(entries), entries, strict=True))
    present = {pk: entry for pk, entry in with_ids if pk}
    rows, found = _stored_rows(present)
    before = filing.records_before(present, found)
    present = {
        pk: filing.dated(entry, pk, found[pk], before.get(pk)) for pk, entry in present.items()
    }
    new = [filing.dated(entry, None, Found(), None) for pk, entry in with_ids if not pk]

    _leave_sites(present, rows, user)
    edited = _update_pumps(present, rows)
    added = _add_pumps(new)
    _record(Pump, list(added), "+", note)
    _record(Pump, edited, "~", note)
    by_id = added | present
    touched = {*added, *edited, *_store_parts(by_id, note)}
    touched |= filing.store_surveys(by_id, before, note)

    stored.added += added
    stored.changed += [pk for pk in present if pk in touched]
    records = {pk: entry.record for pk, entry in by_id.items() if pk in touched}
    # Its meter's tariff is found by its tag and site, which may be new.
    records |= dict(pump_records([pk for pk in edited if by_id[pk].pump_id], in_groups=False))
    return [(pk, by_id[pk].site.pk, record) for pk, record in records.items()]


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
