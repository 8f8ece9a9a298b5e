"""Keeps the stored results current. Every change to an input ends by calling one of these."""

import time
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from typing import Any

from django.db import connection, transaction
from django.db.models import Count, Q, QuerySet

from pumps.engine import ENGINE_VERSION
from pumps.engine.assess import assess
from pumps.engine.assessment.results import PumpAssessment
from pumps.engine.inputs.groups import size_problem
from pumps.engine.inputs.records import PumpRecord
from pumps.engine.inputs.validation import InvalidRecord
from pumps.models import Assessment, Opportunity, Pump, Site
from pumps.services.plans.proofs import refresh_proofs
from pumps.services.pump.records import GroupKey, batches, member_ids, pump_records
from pumps.services.results.bill_limits import update_bill_limits
from pumps.services.results.rows import ResultRows, StoredPump, result_rows
from pumps.services.system import bulk

# Called with (pumps done, pumps in all).
Progress = Callable[[int, int], None]
_collected: ContextVar[dict[int, StoredPump] | None] = ContextVar("collected", default=None)


def lock_sites(site_ids: Iterable[int]) -> None:
    """Locks the sites until the transaction ends, so that no writer reads stale inputs."""
    for batch in batches(sorted(site_ids)):
        locked = Site.objects.filter(pk__in=batch).order_by("pk").select_for_update(no_key=True)
        list(locked.values_list("pk"))


def lock_site_of(model: Any, pk: int) -> None:
    """Locks a row's site. The model is Site, or names the way to its site in `site_path`."""
    site_path = getattr(model, "site_path", "pk")
    lock_sites(model.objects.filter(pk=pk).values_list(site_path, flat=True))


def lock_all_sites() -> None:
    """Locks every site, and blocks new ones. On SQLite the transaction does that already."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("LOCK pumps_site IN EXCLUSIVE MODE")


def let_others_write() -> None:
    """Call it between the transactions of long work. SQLite's waiting writers try every 0.1 s."""
    if connection.vendor == "sqlite":
        time.sleep(0.12)


@contextmanager
def collecting() -> Iterator[dict[int, StoredPump]]:
    """Defers assessment: yields the pumps that need it, by id, for the caller to assess."""
    pumps: dict[int, StoredPump] = {}
    token = _collected.set(pumps)
    try:
        yield pumps
    finally:
        _collected.reset(token)


def _write_results(pumps: Sequence[StoredPump], results: ResultRows) -> None:
    keys = bulk.keys(pump_id for pump_id, _, _ in pumps)
    for model, rows in ((Assessment, results.assessments), (Opportunity, results.opportunities)):
        model.objects.filter(pump__in=keys).delete()
        if rows:
            bulk.insert(model, list(rows[0]), [tuple(row.values()) for row in rows])


def _advise_again(pump_ids: Collection[int]) -> None:
    """Reassesses pumps and their groups, whose advice depends on their projects."""
    places = Pump.objects.filter(pk__in=pump_ids).values_list("pk", "site", "group")
    site_of = {pk: site_id for pk, site_id, _ in places}
    for (site_id, _), ids in member_ids({(site, name) for _, site, name in places if name}).items():
        site_of |= dict.fromkeys(ids, site_id)
    for batch in batches(pump_records(site_of)):
        pumps = [(pump_id, site_of[pump_id], record) for pump_id, record in batch]
        _write_results(pumps, result_rows(pumps))


def refresh_projects(pump_ids: Iterable[int]) -> None:
    """Updates proofs and advice. Call it after changing a project or a survey's date."""
    for batch in batches(pump_ids):
        refresh_proofs(batch)
        _advise_again(batch)


def fit_to_bills(site_ids: Collection[int]) -> None:
    """Call it after changing a site's results or its meters."""
    if not is_collecting():
        for batch in batches(update_bill_limits(site_ids)):
            _advise_again(batch)


def replace_results(pumps: Sequence[StoredPump], results: ResultRows) -> None:
    """Stores one batch of results, and updates the proofs of those pumps' projects."""
    _write_results(pumps, results)
    if with_projects := refresh_proofs(pump_id for pump_id, _, _ in pumps):
        _advise_again(with_projects)


def _assess_and_store(pumps: Sequence[StoredPump]) -> None:
    if (collected := _collected.get()) is not None:
        collected.update((pump[0], pump) for pump in pumps)
    elif pumps:
        replace_results(pumps, result_rows(pumps))


def _reassess(site_of: Mapping[int, int], progress: Progress | None = None) -> None:
    """Assesses pumps from the database. List a group's pumps together, so it is solved once."""
    done = 0
    for batch in batches(pump_records(site_of)):
        _assess_and_store([(pump_id, site_of[pump_id], record) for pump_id, record in batch])
        done += len(batch)
        if progress:
            progress(done, len(site_of))
    fit_to_bills(set(site_of.values()))


def reassess_groups(keys: Iterable[GroupKey]) -> None:
    """Reassesses groups at sites that are locked. Raises InvalidRecord for one too large."""
    members = member_ids(sorted({key for key in keys if key[1]}))
    too_large = [size_problem(name, len(ids)) for (_, name), ids in members.items()]
    if any(too_large):
        raise InvalidRecord(filter(None, too_large))
    _reassess({pk: site_id for (site_id, _), ids in members.items() for pk in ids})


def store_results(pumps: Sequence[StoredPump], changed_groups: Iterable[GroupKey] = ()) -> None:
    """Assesses changed pumps, and the groups that they are in or have just left."""
    groups = set(changed_groups)
    for batch in batches(pumps):
        before = Assessment.objects.filter(pump__in=bulk.keys(pump_id for pump_id, _, _ in batch))
        groups.update(before.exclude(group="").values_list("site", "group"))
        lone = []
        for pump_id, site_id, record in batch:
            if record.group and record.status != "retired":
                groups.add((site_id, record.group))
            else:
                alone = replace(record, in_group=None) if record.in_group else record
                lone.append((pump_id, site_id, alone))
        _assess_and_store(lone)
    fit_to_bills({site_id for _, site_id, _ in pumps})
    reassess_groups(groups)


def reassess(pumps: QuerySet[Pump], progress: Progress | None = None) -> None:
    """Reassesses pumps after a change to something else, such as their site or its tariff."""
    with transaction.atomic(savepoint=False):
        lock_sites(pumps.order_by().values_list("site", flat=True).distinct())
        _reassess(dict(pumps.order_by("site", "group", "pk").values_list("pk", "site")), progress)


def group_effort(size: int) -> int:
    """The work of assessing a group, in lone pumps."""
    return size**3


def _effort(sizes: Iterable[tuple[Any, str, int]]) -> int:
    return sum(group_effort(size) if group else size for _, group, size in sizes)


def effort_of(pumps: QuerySet[Pump]) -> int:
    return _effort(pumps.order_by().values_list("site", "group").annotate(Count("pk")))


def effort_of_records(records: Iterable[PumpRecord]) -> int:
    sizes = Counter((record.site.name, record.group) for record in records)
    return _effort((*place, size) for place, size in sizes.items())


def is_collecting() -> bool:
    return _collected.get() is not None


def stale_pumps() -> QuerySet[Pump]:
    """The pumps with no result, or with one from another version of the engine."""
    return Pump.objects.filter(~Q(assessment__engine_version=ENGINE_VERSION))


def assessed(assessments: QuerySet[Assessment]) -> Iterator[PumpAssessment]:
    """The whole assessment behind each stored row, in the queryset's order."""
    for _, record in pump_records(list(assessments.values_list("pk", flat=True))):
        yield assess(record)
