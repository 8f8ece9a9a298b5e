"""Stores a change to many pumps in a short transaction, so that other writers hardly wait.

Planning a change and assessing its pumps take most of its time, so both are done with no lock:

1. `plan` reads what it needs.
2. `write` stores the inputs, which shows the records to be assessed. This is rolled back.
3. Those records are assessed.
4. `write` stores the inputs again, and the results are committed with them.

Others may write in between. A plan is made again if its sites have changed, and a result is used
only for a record that equals the one assessed. So nothing stale is stored.
"""

import gc
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from django.db import transaction
from django.db.models import Count, Max

from pumps.engine.inputs.records import PumpRecord
from pumps.models import Assessment, DutyPoint, Membership, Motor, Pump, Site, Survey
from pumps.models.groups import Group, GroupDutyPoint
from pumps.services.pump.records import batches
from pumps.services.results.assessments import (
    Progress,
    collecting,
    effort_of,
    effort_of_records,
    fit_to_bills,
    is_collecting,
    lock_sites,
    reassess,
    replace_results,
    stale_pumps,
)
from pumps.services.results.rows import ResultRows, StoredPump, result_rows

Plan = TypeVar("Plan")
Result = TypeVar("Result")

# Assessing this many lone pumps takes under a second, so the change is written only once.
MOST_ASSESSED_UNDER_LOCK = 500
# Other writers must not delay a change for ever. After this many tries it is planned under lock.
MOST_ATTEMPTS_TO_PLAN = 3
# After this many it is assessed under lock too.
MOST_ATTEMPTS = 6


def _inputs(record: PumpRecord) -> tuple[Any, ...]:
    """All that a result rests on. The equality of records leaves out the last three."""
    return record, record.in_group, record.projects, record.bill_limit


class _Results:
    """A cache of results by site name and tag. A new pump's id can change after a rollback."""

    def __init__(self) -> None:
        self._known: dict[tuple[str, str], tuple[PumpRecord, ResultRows]] = {}

    def lacking(self, pumps: Iterable[StoredPump]) -> list[StoredPump]:
        def is_known(record: PumpRecord) -> bool:
            known = self._known.get((record.site.name, record.tag))
            return known is not None and _inputs(known[0]) == _inputs(record)

        return [pump for pump in pumps if not is_known(pump[2])]

    def assess(self, pumps: Sequence[StoredPump], progress: Progress | None = None) -> None:
        for done, pump in enumerate(pumps, 1):
            record = pump[2]
            self._known[record.site.name, record.tag] = record, result_rows([pump])
            if progress:
                progress(done, len(pumps))

    def store(self, pumps: Iterable[StoredPump]) -> None:
        for batch in batches(pumps):
            rows = ResultRows([], [])
            for pump_id, site_id, record in batch:
                _, known = self._known[record.site.name, record.tag]
                ids = {"pump_id": pump_id, "site_id": site_id}
                rows.assessments.extend(row | ids for row in known.assessments)
                rows.opportunities.extend(row | ids for row in known.opportunities)
            replace_results(batch, rows)


def version_of(site_ids: Iterable[int]) -> list[Any]:
    """A value that changes whenever these sites, their members, pumps or groups are edited."""
    ids = sorted(set(site_ids))
    version: list[Any] = [ids]
    for batch in batches(ids):
        pumps = Pump.objects.filter(site__in=batch).values("pk")
        groups = Group.objects.filter(site__in=batch).values("pk")
        histories = (
            Site.history.filter(id__in=batch),
            Membership.history.filter(site_id__in=batch),
            Pump.history.filter(id__in=pumps),
            *(part.history.filter(pump_id__in=pumps) for part in (Motor, DutyPoint, Survey)),
            Group.history.filter(site_id__in=batch),
            GroupDutyPoint.history.filter(group_id__in=groups),
        )
        version += [rows.aggregate(Count("pk"), Max("history_id")) for rows in histories]
    return version


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Each full collection walks every record and result in memory, while other writers wait."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def store_planned(
    plan: Callable[[], Plan],
    write: Callable[[Plan], Result],
    *,
    sites: Callable[[], Iterable[int]],
    progress: Progress | None = None,
) -> Result:
    """`sites` gives the ids of those that `plan` reads. They are locked while `write` runs.

    Each function may be called several times, so `write` must change nothing but the database.
    It must not read results that it has changed itself, since they are stored after it ends.
    """
    results, version, attempt = _Results(), None, 0
    while True:
        attempt += 1
        if (now := version_of(sites())) != version:
            version, planned = now, plan()
        with _without_garbage_collection(), transaction.atomic():
            lock_sites(site_ids := set(sites()))
            if (now := version_of(site_ids)) != version:
                if attempt <= MOST_ATTEMPTS_TO_PLAN:
                    continue
                version, planned = now, plan()
            with collecting() as pumps:
                outcome = write(planned)
            lacking = results.lacking(pumps.values())
            effort = effort_of_records(record for _, _, record in lacking)
            if effort <= MOST_ASSESSED_UNDER_LOCK or attempt == MOST_ATTEMPTS:
                results.assess(lacking)
                results.store(pumps.values())
                fit_to_bills({site_id for _, site_id, _ in pumps.values()})
                return outcome
            transaction.set_rollback(True)
        results.assess(lacking, progress)


def store_change(write: Callable[[], Result], progress: Progress | None = None) -> Result:
    """As store_planned, for a change with nothing to plan. `write` takes its own locks."""
    return store_planned(lambda: None, lambda _: write(), sites=list, progress=progress)


def reassess_site(site_id: int) -> None:
    """For a change that cannot be written twice, such as new readings. The site is locked.

    A large site is assessed straight after the commit. Should the process die before that, its
    results are stale, and the next start recomputes them.
    """
    pumps = Pump.objects.filter(site=site_id)
    if is_collecting() or effort_of(pumps) <= MOST_ASSESSED_UNDER_LOCK:
        reassess(pumps)
    else:
        Assessment.objects.filter(site=site_id).update(engine_version="")
        stale = stale_pumps().filter(site=site_id)
        transaction.on_commit(lambda: store_change(lambda: reassess(stale)))
