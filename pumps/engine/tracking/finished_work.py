"""The pump as it is after some measures. What changes follows from the table of kinds."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import repeat
from typing import Any

from pumps.engine.assessment.chain import run_chain
from pumps.engine.assessment.duty_results import DutyResult, Method
from pumps.engine.assessment.installation import installation_of
from pumps.engine.assessment.measure_results import Measure, NewPump, with_keys
from pumps.engine.assessment.notes import Notes
from pumps.engine.assessment.results import PumpAssessment
from pumps.engine.inputs.fields import DUTY, PUMP, SI, names_with_lifetime
from pumps.engine.inputs.measure_kinds import KINDS, Changes, changes_of, kind_of
from pumps.engine.inputs.pump_kinds import kind_of_pump
from pumps.engine.inputs.records import (
    CandidatePump,
    CurvePoint,
    DutyRecord,
    MotorRecord,
    PumpRecord,
)
from pumps.engine.inputs.specs import Lifetime
from pumps.engine.inputs.typical import as_guessed
from pumps.engine.inputs.validation import duty_problems
from pumps.engine.measures.case import case_today
from pumps.engine.measures.motor import speed_ratio
from pumps.engine.measures.search import offered
from pumps.engine.physics.curves import trim_ratio, trimmed_efficiency_share
from pumps.engine.physics.numerics import root

# Within this many points of diameter, a trim is the one that was forecast.
_SAME_TRIM_PCT = 0.5
# A new motor keeps these of the old one's nameplate, unless it has its own.
_KEPT_OF_A_MOTOR = ("rpm", "frequency_hz", "phases", "volts", "enclosure")
# Quotes for these were for the old pump.
_OF_THE_OLD_PUMP = {Changes.DIAMETER, Changes.PUMP_EFFICIENCY}
# These are bought. All else is a setting, which can drift back.
EQUIPMENT = {Changes.DRIVE, Changes.PUMP, Changes.BELT, Changes.MOTOR, *_OF_THE_OLD_PUMP}
_OF_THE_DUTY = {Changes.SPEED, Changes.HOURS, Changes.LINE_UP, Changes.BYPASS}


def outdates_readings(keys: Sequence[str]) -> bool:
    """Whether the work changes what the pump would read. A shift of hours does not."""
    return bool(changes_of(keys) & (EQUIPMENT | _OF_THE_DUTY))


@dataclass(frozen=True, kw_only=True)
class Work:
    """Measures by their keys, and what they fit. None is unknown, or not part of them."""

    keys: tuple[str, ...]
    motor: MotorRecord | None = None
    diameter_pct: float | None = None
    pump: CandidatePump | None = None
    # For a measure of a group, the tags of the pumps that get a VFD.
    new_drives: tuple[str, ...] = ()
    run_times: str = ""
    # The duty that a pump is to be bought for, where it is no candidate.
    new_pump: NewPump | None = None

    @property
    def changes(self) -> set[Changes]:
        return changes_of(self.keys)

    def on_member(self, tag: str) -> "Work":
        """One pump's part in a group's work."""
        keys = self.keys if tag in self.new_drives or not self.new_drives else ()
        return Work(keys=keys, run_times=self.run_times)


def work_of(assessment: PumpAssessment, measure: Measure) -> Work:
    """What `measure` would fit. It is one of the pump's options, or of its group's."""
    pump = assessment.as_run or assessment.record
    motor = _new_motor(pump, measure.keys) if Changes.MOTOR in measure.changes else None
    return Work(
        keys=measure.keys,
        motor=motor,
        diameter_pct=measure.diameter_pct,
        pump=pump.candidate_in(measure.keys),
        new_drives=measure.new_drives,
        run_times=measure.run_times,
        new_pump=measure.new_pump,
    )


def _new_motor(pump: PumpRecord, keys: Sequence[str]) -> MotorRecord:
    """The motor that the work fits, sized for the load that the other measures leave."""
    notes = Notes(SI)
    chain = run_chain(as_guessed(pump), notes)
    case = case_today(chain)
    for key, apply in offered(pump).items():
        if key in keys:
            case = apply(chain, case, notes).case
    return replace(case.motor, price=None)


def pump_after(
    before: PumpAssessment,
    work: Work,
    *,
    keeps_equipment: bool = False,
    keeps_readings: bool = False,
) -> PumpRecord:
    """The pump after the work. The forecast replaces its readings until it is surveyed.

    They are left blank where the pump's options no longer hold this work. `keeps_equipment` is
    for a record that shows the work already, and `keeps_readings` for readings taken after it.
    """
    pump = replace(before.record, in_group=None)
    if not keeps_equipment:
        for change in work.changes:
            pump = replace(pump, **_NEW_VALUES.get(change, {}))
        for change, apply in _EFFECTS.items():
            if change in work.changes:
                pump = apply(pump, work)
    pump = _without_spent_terms(pump, work)
    if keeps_readings:
        return pump
    duties = _duties_after(before, pump, work)
    is_guess = before.hours_are_guessed and not before.hours_are_typical
    return replace(
        pump,
        duty_points=duties,
        guessed_hours=sum(duty.hours or 0 for duty in duties) if is_guess else None,
        **_blank(PUMP),
    )


def _blank(specs: Any) -> dict[str, Any]:
    return dict.fromkeys(names_with_lifetime(specs, Lifetime.ONE_SURVEY))


def _scaled(curve: Sequence[CurvePoint], ratio: float, efficiency: float) -> tuple[CurvePoint, ...]:
    """A curve scaled by the affinity laws, with every efficiency multiplied by `efficiency`."""
    return tuple(
        replace(
            point,
            flow_m3h=point.flow_m3h * ratio,
            head_m=point.head_m * ratio**2,
            pump_efficiency_pct=point.pump_efficiency_pct
            and point.pump_efficiency_pct * efficiency,
            brake_kw=point.brake_kw and point.brake_kw * ratio**3 / efficiency,
        )
        for point in curve
    )


def _with_open_valves(pump: PumpRecord, work: Work) -> PumpRecord:
    return pump if pump.control == "on_off" else replace(pump, control="speed")


def _with_trim(pump: PumpRecord, work: Work) -> PumpRecord:
    """The pump with its impeller trimmed. If the cut is unknown, so is the maker's curve."""
    if work.diameter_pct is None:
        return replace(pump, curve=(), impeller_diameter_mm=None)
    ratio = trim_ratio(work.diameter_pct)
    return replace(
        pump,
        curve=_scaled(pump.curve, ratio, trimmed_efficiency_share(ratio)),
        impeller_diameter_mm=(mm := pump.impeller_diameter_mm) and mm * work.diameter_pct / 100,
    )


def _with_pump(pump: PumpRecord, work: Work) -> PumpRecord:
    new = work.pump or CandidatePump()
    return replace(
        pump,
        curve=new.curve,
        design_flow_m3h=work.new_pump and work.new_pump.flow_m3h,
        design_head_m=work.new_pump and work.new_pump.head_m,
        impeller_diameter_mm=None,
        maker="",
        model=new.name,
        serial="",
        installed_on="",
        duty_points=tuple(replace(duty, npsh_required_m=None) for duty in pump.duty_points),
    )


def _with_motor(pump: PumpRecord, work: Work) -> PumpRecord:
    old = pump.motor or MotorRecord()
    new = work.motor or MotorRecord(rated_kw=old.rated_kw, size_unit=old.size_unit)
    carried_over = {name: getattr(new, name) or getattr(old, name) for name in _KEPT_OF_A_MOTOR}
    ratio = speed_ratio(new, old, pump.has_vfd)
    return replace(
        pump,
        motor=replace(new, **carried_over),
        curve=_scaled(pump.curve, ratio, 1.0),
        pump_speed_rpm=pump.pump_speed_rpm and pump.pump_speed_rpm * ratio,
    )


def _with_new_times(pump: PumpRecord, work: Work) -> PumpRecord:
    """The pump at its new hours, with no storage left for a second shift to count on."""
    duties = tuple(
        replace(duty, run_times=work.run_times or duty.run_times) for duty in pump.duty_points
    )
    reason = "Its storage is already used for the cheap hours."
    return replace(pump, duty_points=duties, shift_struck=reason)


_NEW_VALUES: dict[Changes, dict[str, Any]] = {
    Changes.DRIVE: {"vfd": True, "vfd_efficiency_pct": None},
    Changes.BYPASS: {"control": "throttle"},
    Changes.BELT: {"drive": "synchronous_belt", "drive_efficiency_pct": None},
}
# In this order, since a motor's speed moves the curve of whichever pump it then drives.
_EFFECTS: dict[Changes, Callable[[PumpRecord, Work], PumpRecord]] = {
    Changes.SPEED: _with_open_valves,
    Changes.DIAMETER: _with_trim,
    Changes.PUMP: _with_pump,
    Changes.MOTOR: _with_motor,
    Changes.TIMES: _with_new_times,
}
_SPENT_BY: dict[Changes, dict[str, Any]] = {
    Changes.PUMP: {"candidate_pumps": (), "target_pump_efficiency_pct": None},
    Changes.MOTOR: {"candidates": ()},
    Changes.HOURS: {"target_hours": None},
}


def _without_spent_terms(pump: PumpRecord, work: Work) -> PumpRecord:
    kinds = {kind_of(key).key for key in work.keys}
    if Changes.PUMP in work.changes:
        kinds |= {kind.key for kind in KINDS.values() if _OF_THE_OLD_PUMP & set(kind.changes)}
    spent: dict[str, Any] = {f"{k}_{term}": None for k in kinds for term in ("quote", "rebate")}
    for change in work.changes:
        spent |= _SPENT_BY.get(change, {})
    return replace(pump, **spent)


def _forecast_of(before: PumpAssessment, work: Work) -> Sequence[DutyResult] | None:
    """One result for each of the record's duty points. Those that a group assumes follow them."""
    measure = with_keys(before.options, work.keys)
    if measure is None:
        return None
    if abs((measure.diameter_pct or 0) - (work.diameter_pct or 0)) > _SAME_TRIM_PCT:
        return None
    results = measure.duty_points
    if results[0].method == Method.PROFILE:
        # The profile spreads the full flow's duty point again.
        return [results[0]._replace(hours=sum(each.hours or 0 for each in results))]
    return results


def _duties_after(before: PumpAssessment, pump: PumpRecord, work: Work) -> tuple[DutyRecord, ...]:
    forecast: Iterable[DutyResult | None] = _forecast_of(before, work) or repeat(None)
    duties = (
        _within_limits(_duty_after(pump, work, duty, result))
        for duty, result in zip(pump.duty_points, forecast, strict=False)
    )
    # Typical hours are never stored.
    return tuple(
        replace(new, hours=None) if before.hours_are_typical and old.hours is None else new
        for old, new in zip(pump.duty_points, duties, strict=True)
    )


def _within_limits(duty: DutyRecord) -> DutyRecord:
    """Blanks any forecast that no input may hold, such as a speed of 3%."""
    return replace(duty, **dict.fromkeys(problem.field for problem in duty_problems(duty)))  # type: ignore[arg-type]


def _duty_after(
    pump: PumpRecord, work: Work, duty: DutyRecord, result: DutyResult | None
) -> DutyRecord:
    if duty.measured_kw == 0 or duty.measured_amps == 0:
        return duty  # The pump is off.
    blank = replace(duty, **_blank(DUTY), hours=result.hours if result else duty.hours)
    if result is None:
        return blank
    if result.flow_m3h == 0:
        # Against a closed valve, a duty point can be given only by its power.
        return replace(blank, flow_m3h=0, head_m=result.head_m, measured_kw=result.input_kw)
    if not (result.flow_m3h and result.head_m):
        is_same_machine = work.changes == {Changes.HOURS}
        return replace(duty, hours=result.hours) if is_same_machine else blank
    # An efficiency that was only assumed must not come back as a typed one.
    efficiency = None if result.method == Method.ATTAINABLE else result.pump_efficiency_pct
    is_wire_to_water = kind_of_pump(pump).is_wire_to_water
    after = replace(
        blank,
        flow_m3h=result.flow_m3h,
        head_m=result.head_m,
        speed_pct=result.speed_pct if _has_known_speed(pump, work, duty) else None,
        pump_efficiency_pct=None if is_wire_to_water else efficiency,
        overall_efficiency_pct=efficiency if is_wire_to_water else None,
    )
    is_restored = Changes.PUMP_EFFICIENCY in work.changes and Changes.PUMP not in work.changes
    return _back_on_its_curve(pump, after) if is_restored else after


def _has_known_speed(pump: PumpRecord, work: Work, duty: DutyRecord) -> bool:
    return pump.has_vfd and (duty.speed_pct is not None or Changes.SPEED in work.changes)


def _back_on_its_curve(pump: PumpRecord, duty: DutyRecord) -> DutyRecord:
    """A duty point after an overhaul: at less speed, or with its volume in fewer hours."""
    if pump.has_vfd:
        return replace(duty, speed_pct=None)
    curve, flow = installation_of(pump, Notes(SI)).curve, duty.flow_m3h or 0
    if curve is None or not curve.covers(flow):
        return duty
    more = root(lambda each: curve.head(each) - (duty.head_m or 0), flow, curve.most_flow)
    if not more:
        return duty
    return replace(duty, flow_m3h=more, hours=duty.hours and duty.hours * flow / more)
