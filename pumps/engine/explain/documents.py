"""Results as the plain dictionaries that the commands and the API give as JSON."""

from collections.abc import Sequence
from typing import Any

from pumps.engine.assessment.duty_results import DutyResult
from pumps.engine.assessment.group_results import GroupDutyResult, LineUp
from pumps.engine.assessment.measure_results import Measure
from pumps.engine.assessment.results import Finding, GroupAssessment, PumpAssessment
from pumps.engine.economics.steps import InvestmentStep, investment_steps
from pumps.engine.fleet import Ranked, Totals, groups_of, totals
from pumps.engine.physics.sizing import MotorCheck, MotorSize

Document = dict[str, Any]

_DUTY_KEYS = (
    *DutyResult._fields,
    "basis",
    "motor_efficiency_pct",
    "vfd_efficiency_pct",
    "wire_to_water_pct",
)


def size_document(size: MotorSize | None) -> Document | None:
    return None if size is None else {"size": size.size, "unit": size.unit}


def check_document(check: MotorCheck | None) -> Document | None:
    return None if check is None else {"ratio": check.ratio, "verdict": check.verdict}


def findings_document(findings: Sequence[Finding]) -> list[Document]:
    return [finding._asdict() for finding in findings]


def duty_documents(duty_points: Sequence[DutyResult]) -> list[Document]:
    return [{key: getattr(duty, key) for key in _DUTY_KEYS} for duty in duty_points]


def measure_document(measure: Measure) -> Document:
    return {
        "kind": measure.kind,
        **measure._asdict(),
        "grade": measure.grade,
        "new_motor": size_document(measure.new_motor),
        "at_failure": measure.at_failure and measure.at_failure._asdict(),
        "keys": list(measure.keys),
        "new_drives": list(measure.new_drives),
        "shifted": [each._asdict() for each in measure.shifted],
        "confirm": [{"code": each.code, "message": each.message} for each in measure.confirm],
        "new_pump": measure.new_pump and measure.new_pump._asdict(),
        "motor_check": check_document(measure.motor_check),
        "duty_points": duty_documents(measure.duty_points),
    }


def advice_document(work: Measure | None) -> Document | None:
    return None if work is None else measure_document(work)


def step_document(step: InvestmentStep) -> Document:
    figures = {name: value for name, value in step._asdict().items() if name != "option"}
    return {"keys": list(step.option.keys), "title": step.option.title, **figures}


def pump_document(pump: PumpAssessment, rank: int | None = None) -> Document:
    record = pump.record
    return {
        "rank": rank,
        "site": record.site.name,
        "tag": record.tag,
        "name": record.name,
        "status": record.status,
        "group": record.group,
        "currency": record.site.currency,
        "basis": pump.basis,
        "annual_kwh": pump.annual_kwh,
        "annual_range_kwh": pump.annual_range_kwh,
        "annual_cost": pump.annual_cost,
        "annual_co2e_kg": pump.annual_co2e_kg,
        "kwh_per_m3": pump.kwh_per_m3,
        "savings_kwh": pump.savings_kwh,
        "savings_range_kwh": pump.savings_range_kwh,
        "savings_cost": pump.savings_cost,
        "best_measures": list(pump.best.keys) if pump.best else [],
        "firm_savings_kwh": pump.firm_savings_kwh,
        "firm_savings_range_kwh": pump.firm_savings_range_kwh,
        "firm_savings_cost": pump.firm_savings_cost,
        "firm_measures": list(firm.keys) if (firm := pump.firm_best) else [],
        "capacity_m3h": pump.capacity_m3h,
        "advice": advice_document(pump.share_of(pump.advice.work)),
        "next_step": pump.first_step,
        "hours_are_guessed": pump.hours_are_guessed,
        "payback_years": pump.payback_years,
        "npv": pump.npv,
        "recommended_motor": size_document(pump.recommended_motor),
        "motor_check": check_document(pump.motor_check),
        "duty_points": duty_documents(pump.duty_points),
        "measures": [measure_document(measure) for measure in pump.measures],
        "steps": [step_document(step) for step in investment_steps(pump)],
        "struck": [
            {"kind": each.kind, "reason": each.reason} for each in pump.skipped if each.is_struck
        ],
        "findings": findings_document(pump.findings),
        "assumptions": list(pump.assumptions),
    }


def _line_up_document(line_up: LineUp) -> Document:
    return {
        "head_m": line_up.head_m,
        "brake_kw": line_up.brake_kw,
        "input_kw": line_up.input_kw,
        "pumps": [pump._asdict() for pump in line_up.pumps],
    }


def _group_duty_document(duty: GroupDutyResult) -> Document:
    return {
        **duty._asdict(),
        "tags": list(duty.tags),
        "best": duty.best and _line_up_document(duty.best),
        "best_spells": [
            {"share": share, **_line_up_document(each)} for share, each in duty.best_spells
        ],
    }


def group_document(group: GroupAssessment) -> Document:
    return {
        "site": group.site.name,
        "name": group.record.name,
        "tags": [pump.record.tag for pump in group.pumps],
        "annual_kwh": group.annual_kwh,
        "savings_kwh": group.savings_kwh,
        "firm_savings_kwh": group.firm_savings_kwh,
        "capacity_m3h": group.capacity_m3h,
        "advice": advice_document(group.advice.work),
        "measures": [measure_document(measure) for measure in group.options],
        "findings": findings_document(group.findings),
        "assumptions": list(group.assumptions),
        "duty_points": [_group_duty_document(duty) for duty in group.duty_points],
    }


def totals_document(total: Totals) -> Document:
    return {
        "pumps": total.pumps,
        "ranked": total.ranked,
        "annual_kwh": total.annual_kwh,
        "annual_range_kwh": total.annual_range_kwh,
        "savings_kwh": total.savings_kwh,
        "savings_range_kwh": total.savings_range_kwh,
        "annual_cost": total.annual_cost,
        "savings_cost": total.savings_cost,
        "firm_savings_kwh": total.firm_savings_kwh,
        "firm_savings_range_kwh": total.firm_savings_range_kwh,
        "firm_savings_cost": total.firm_savings_cost,
    }


def fleet_document(ranking: Sequence[Ranked]) -> Document:
    return {
        "pumps": [pump_document(pump, rank) for rank, pump in ranking],
        "groups": [group_document(group) for group in groups_of(pump for _, pump in ranking)],
        "totals": totals_document(totals(pump for _, pump in ranking)),
    }
