"""The columns of the tables that set a pump's motor, and the pump itself, beside candidates."""

from collections.abc import Sequence
from typing import NamedTuple

from pumps.engine.assessment.duty_results import DutyResult
from pumps.engine.assessment.measure_results import Measure
from pumps.engine.assessment.results import PumpAssessment
from pumps.engine.inputs.records import MotorRecord, candidate_names
from pumps.engine.physics.sizing import MotorCheck
from pumps.models import Motor


class MotorColumn(NamedTuple):
    row: Motor
    name: str
    motor: MotorRecord
    check: MotorCheck | None
    measure: Measure | None = None


class PumpColumn(NamedTuple):
    """`duty` is the main duty point with this pump. `reason` says why it is not offered."""

    name: str
    price: float | None
    measure: Measure | None
    duty: DutyResult | None
    reason: str


def _by_key(pump: PumpAssessment) -> dict[str, Measure]:
    return {measure.keys[0]: measure for measure in pump.measures}


def motor_columns(pump: PumpAssessment, rows: Sequence[Motor]) -> list[MotorColumn]:
    record, measures = pump.record, _by_key(pump)
    installed = [
        MotorColumn(row=row, name=row.name, motor=record.motor, check=pump.motor_check)
        for row in rows
        if row.installed and record.motor
    ]
    candidates = zip(
        (row for row in rows if not row.installed),
        candidate_names(record.candidates),
        record.candidates,
        pump.candidate_checks,
        strict=False,
    )
    return installed + [
        MotorColumn(
            row=row, name=name, motor=motor, check=check, measure=measures.get(f"motor:{name}")
        )
        for row, name, motor, check in candidates
    ]


def candidate_pump_columns(pump: PumpAssessment) -> list[PumpColumn]:
    candidates, measures = pump.record.candidate_pumps, _by_key(pump)
    reasons = {each.key: each.reason for each in pump.skipped}
    for_all = next((each.reason for each in pump.skipped if each.kind == "all"), "")
    main, columns = pump.duty_points.index(pump.main_duty), []
    for name, candidate in zip(candidate_names(candidates), candidates, strict=True):
        measure = measures.get(f"pump:{name}")
        column = PumpColumn(
            name=name,
            price=candidate.price,
            measure=measure,
            duty=measure.duty_points[main] if measure else None,
            reason=reasons.get(f"pump:{name}", for_all),
        )
        columns.append(column)
    return columns
