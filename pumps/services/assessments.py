"""Keeps the stored results current. Every change to an input ends here, in its own transaction."""

import random
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from django.db import connection, transaction
from django.db.models import Q, QuerySet

from pumps.engine import ENGINE_VERSION
from pumps.engine.assess import assess
from pumps.engine.assessment.questions import Question
from pumps.engine.assessment.results import Measure, PumpAssessment
from pumps.engine.explain.next_step import Advice, advise
from pumps.engine.inputs.groups import size_problem
from pumps.engine.inputs.records import PumpRecord
from pumps.engine.inputs.validation import InvalidRecord
from pumps.models import Assessment, Opportunity, Pump, Site
from pumps.services import bulk
from pumps.services.proofs import refresh_proofs
from pumps.services.records import GroupKey, batches, member_ids, pump_records

# Called with (pumps done, pumps in all).
Progress = Callable[[int, int], None]
# Every search reads this text for every pump, so long notes are cut.
_MOST_NOTES_SEARCHED = 300


def lock_sites(site_ids: Iterable[int]) -> None:
    """Writers to a site take turns, so that none stores results from another's stale inputs."""
    for batch in batches(sorted(site_ids)):
        locked = Site.objects.filter(pk__in=batch).order_by("pk").select_for_update(no_key=True)
        list(locked.values_list("pk"))


def lock_site_of(model: Any, pk: int) -> None:
    """For a site, or a model that names the way to its site in `site_path`."""
    site_path = getattr(model, "site_path", "pk")
    lock_sites(model.objects.filter(pk=pk).values_list(site_path, flat=True))


def lock_all_sites() -> None:
    """Those still being added too. On SQLite, beginning the transaction has done that."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("LOCK pumps_site IN EXCLUSIVE MODE")


def _codes(questions: Sequence[Question]) -> str:
    return ",".join(["", *(question.code for question in questions), ""]) if questions else ""


def _advice_columns(advice: Advice) -> dict[str, Any]:
    recommended = advice.recommended
    return {
        "next_step": advice.step.value,
        "next_keys": "\n".join(advice.option.keys) if advice.option else "",
        "next_question": advice.question.value if advice.question else "",
        "unlocks_kwh": advice.unlocks_kwh,
        "recommended_savings_cost": recommended.savings_cost if recommended else None,
        "recommended_cost": recommended.cost if recommended else None,
        "recommended_npv": recommended.npv if recommended else None,
    }


def _assessment_row(pump_id: int, site_id: int, pump: PumpAssessment) -> dict[str, Any]:
    record, site = pump.record, pump.record.site
    searched = (
        site.name,
        record.tag,
        record.name,
        record.group,
        record.location,
        record.maker,
        record.model,
        record.notes[:_MOST_NOTES_SEARCHED],
    )
    return {
        "pump_id": pump_id,
        "site_id": site_id,
        "currency": site.currency,
        "retired": record.status == "retired",
        "annual_kwh": pump.annual_kwh,
        "annual_range_kwh": pump.annual_range_kwh,
        "annual_cost": pump.annual_cost,
        "savings_kwh": pump.savings_kwh,
        "savings_range_kwh": pump.savings_range_kwh,
        "savings_cost": pump.savings_cost,
        "firm_savings_kwh": pump.firm_savings_kwh,
        "firm_savings_range_kwh": pump.firm_savings_range_kwh,
        "firm_savings_cost": pump.firm_savings_cost,
        "hours_are_guessed": pump.hours_are_guessed,
        "questions": _codes(pump.questions),
        "estimated_kwh": pump.kwh_on_basis("estimated"),
        "untested_kwh": pump.untested_kwh,
        "load_is_assumed": pump.load_is_assumed,
        "payback_years": pump.payback_years,
        "npv": pump.npv,
        "basis": pump.basis or "",
        "verdict": pump.motor_check.verdict if pump.motor_check else "",
        "engine_version": ENGINE_VERSION,
        "stamp": random.getrandbits(31),
        "site_name": site.name,
        "tag": record.tag,
        "name": record.name,
        "group": record.group if pump.group else "",
        "group_share": pump.annual_kwh / pump.group.annual_kwh
        if pump.annual_kwh and pump.group and pump.group.annual_kwh
        else None,
        "search_text": " ".join(filter(None, searched)).casefold(),
        "findings": ",".join(["", *(finding.code for finding in pump.findings), ""]),
        "lacks": pump.lacks,
        "next_reading": pump.next_reading,
        **_advice_columns(advise(pump)),
    }


def _opportunity_row(pump_id: int, site_id: int, currency: str, option: Measure) -> dict[str, Any]:
    return {
        "pump_id": pump_id,
        "site_id": site_id,
        "kind": option.kind if len(option.keys) == 1 else "",
        "group": option.group,
        "currency": currency,
        "savings_kwh": option.savings_kwh,
        "savings_range_kwh": option.savings_range_kwh,
        "savings_cost": option.savings_cost,
        "co2e_kg": option.savings_co2e_kg,
        "cost": option.cost,
        "cost_is_estimate": option.cost_source == "estimate",
        "payback_years": option.payback_years,
        "npv": option.npv,
        "break_even_price": option.break_even_price,
        "questions": _codes(option.confirm),
        "title": option.title,
        "keys": "\n".join(option.keys),
    }


def _options(pump: PumpAssessment) -> tuple[Measure, ...]:
    """A group's options are stored once, with its lead pump."""
    if pump.group and pump.group.lead.record.tag == pump.record.tag:
        return (*pump.options, *pump.group.options)
    return pump.options


def _replace_results(pumps: Sequence[tuple[int, int, PumpRecord]]) -> None:
    assessments, opportunities, by_id = [], [], {}
    for pump_id, site_id, record in pumps:
        pump = by_id[pump_id] = assess(record)
        assessments.append(_assessment_row(pump_id, site_id, pump))
        for option in _options(pump):
            opportunities.append(_opportunity_row(pump_id, site_id, record.site.currency, option))
    pump_ids = [pump_id for pump_id, _, _ in pumps]
    for model, rows in ((Assessment, assessments), (Opportunity, opportunities)):
        model.objects.filter(pump__in=pump_ids).delete()
        if rows:
            bulk.insert(model, list(rows[0]), [tuple(row.values()) for row in rows])
    refresh_proofs(by_id)


def _reassess(site_of: Mapping[int, int], progress: Progress | None) -> None:
    """A group is assessed once if its pumps follow each other."""
    done = 0
    for batch in batches(pump_records(site_of)):
        _replace_results([(pump_id, site_of[pump_id], record) for pump_id, record in batch])
        done += len(batch)
        if progress:
            progress(done, len(site_of))


def store_lone_results(pumps: Sequence[tuple[int, int, PumpRecord]]) -> set[GroupKey]:
    """Stores the results of those in no group, and gives the groups that any is in or has left."""
    before = Assessment.objects.filter(pump__in=[pump_id for pump_id, _, _ in pumps])
    groups, lone = set(before.exclude(group="").values_list("site", "group")), []
    for pump_id, site_id, record in pumps:
        if record.group and record.status != "retired":
            groups.add((site_id, record.group))
        else:
            alone = replace(record, in_group=None) if record.in_group else record
            lone.append((pump_id, site_id, alone))
    _replace_results(lone)
    return groups


def reassess_groups(keys: Iterable[GroupKey], progress: Progress | None = None) -> None:
    """The caller has locked their sites. Raises InvalidRecord for a group that is too large."""
    members = member_ids(sorted({key for key in keys if key[1]}))
    too_large = [size_problem(name, len(ids)) for (_, name), ids in members.items()]
    if any(too_large):
        raise InvalidRecord(filter(None, too_large))
    _reassess({pk: site_id for (site_id, _), ids in members.items() for pk in ids}, progress)


def store_results(pumps: Sequence[tuple[int, int, PumpRecord]]) -> None:
    """For one batch of (pump id, site id, record) as they are stored, and for their groups."""
    reassess_groups(store_lone_results(pumps))


def reassess(pumps: QuerySet[Pump], progress: Progress | None = None) -> None:
    """After a change that is not to the pumps themselves, such as one to their site."""
    with transaction.atomic(savepoint=False):
        lock_sites(pumps.order_by().values_list("site", flat=True).distinct())
        _reassess(dict(pumps.order_by("site", "group", "pk").values_list("pk", "site")), progress)


def stale_pumps() -> QuerySet[Pump]:
    """Those that another version of the engine assessed, or none."""
    return Pump.objects.filter(~Q(assessment__engine_version=ENGINE_VERSION))


def assessed(assessments: QuerySet[Assessment]) -> Iterator[PumpAssessment]:
    """The whole assessment behind each stored row, in the queryset's order."""
    for _, record in pump_records(list(assessments.values_list("pk", flat=True))):
        yield assess(record)
