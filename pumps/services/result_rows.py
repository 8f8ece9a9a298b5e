"""Pumps' records -> the rows that store their results."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from pumps.engine import ENGINE_VERSION
from pumps.engine.assess import assess
from pumps.engine.assessment.questions import Question
from pumps.engine.assessment.results import Measure, PumpAssessment
from pumps.engine.explain.next_step import Advice, advise
from pumps.engine.inputs.records import PumpRecord

# A pump's id, its site's id, and its record.
StoredPump = tuple[int, int, PumpRecord]
# Every search reads this text for every pump, so long notes are cut.
_MOST_NOTES_SEARCHED = 300


class ResultRows(NamedTuple):
    assessments: list[dict[str, Any]]
    opportunities: list[dict[str, Any]]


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
        "summed_range_kwh": pump.summed_range_kwh,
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


def result_rows(pumps: Sequence[StoredPump]) -> ResultRows:
    assessments, opportunities = [], []
    for pump_id, site_id, record in pumps:
        pump = assess(record)
        assessments.append(_assessment_row(pump_id, site_id, pump))
        for option in _options(pump):
            opportunities.append(_opportunity_row(pump_id, site_id, record.site.currency, option))
    return ResultRows(assessments, opportunities)
