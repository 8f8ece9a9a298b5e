"""The measure of another motor: a premium one of the right size, or a named candidate."""

from dataclasses import replace
from functools import partial

from pumps.engine.assessment.capacity import duty_to_keep, greatest_load_is_unknown
from pumps.engine.assessment.chain import Chain, all_loads_known
from pumps.engine.assessment.duty_results import DutyResult
from pumps.engine.assessment.installation import table_entry
from pumps.engine.assessment.notes import Notes
from pumps.engine.assessment.questions import Doubt, Question
from pumps.engine.inputs.pump_kinds import kind_of_pump
from pumps.engine.inputs.records import MotorRecord, PumpRecord, candidate_names
from pumps.engine.inputs.service import moves_a_volume, runs_flat_out
from pumps.engine.measures.case import (
    Apply,
    Case,
    Change,
    NotOffered,
    candidate_price,
    case_kwh,
    case_needed_kw,
    price_of,
)
from pumps.engine.measures.replacement import points_to_reach
from pumps.engine.measures.safety import motor_kw_to_keep
from pumps.engine.physics.sizing import (
    AMPLE_RATIO,
    MotorSize,
    Verdict,
    check_motor,
    is_oversized,
    ladder_size,
    standard_size,
)
from pumps.text import plain

# A candidate further than this from the present speed has other poles: the pump's duty changes.
MOST_SPEED_CHANGE = 0.1
# A premium motor slips less, and often turns about this much faster.
USUAL_SPEED_GAIN = 0.01
# Nameplates round a speed by about this share.
_SAME_SPEED = 0.003


def _new_size(chain: Chain, case: Case, rated_kw: float) -> MotorSize | None:
    """A standard size: the present one, unless that is oversized, undersized or not sold."""
    pump, keep = chain.pump, duty_to_keep(chain)
    convention = pump.site.convention
    same = standard_size(rated_kw, case.motor.size_unit)
    needed_kw = case_needed_kw(case)
    if not all_loads_known(chain.results) or chain.speed_is_unknown:
        return same or ladder_size(rated_kw, convention)
    if points_to_reach(chain):
        needed_kw = max(needed_kw, motor_kw_to_keep(chain, case))
    check = check_motor(case.motor, needed_kw)
    right = ladder_size(needed_kw * AMPLE_RATIO, convention)
    if check is None or right is None or same is None or check.verdict == Verdict.UNDERSIZED:
        return right
    may_be_smaller = (keep is not None or runs_flat_out(pump)) and not greatest_load_is_unknown(
        chain
    )
    if may_be_smaller and is_oversized(check) and right.kw < rated_kw:
        return right
    # A new motor need not have the old one's service factor.
    as_new = check_motor(MotorRecord(rated_kw=same.kw, size_unit=same.unit), needed_kw)
    return right if as_new and as_new.verdict == Verdict.UNDERSIZED else same


def better_motor(chain: Chain, case: Case, notes: Notes) -> Change:
    pump, old = chain.pump, case.motor
    if old.rated_kw is None:
        raise NotOffered("It needs the size of the present motor.", needs_input=True)
    size = _new_size(chain, case, old.rated_kw)
    grade = pump.site.motor_upgrade
    present = table_entry(chain.installation, old, old.rated_kw, grade)
    entry = table_entry(chain.installation, old, size.kw, grade) if size else present
    is_below_tables = size is not None and size.kw > old.rated_kw and not present.covers
    if size is None or entry.efficiency_pct is None or not entry.covers or is_below_tables:
        gap = entry.description if entry.efficiency_pct is None else "a motor of this size"
        raise NotOffered(
            f"The efficiency tables have no figure for {gap}. It needs a candidate motor.",
            needs_input=True,
        )
    present_pct = 100 * (case.train.motor_efficiency or 0)
    if (
        size == standard_size(old.rated_kw, old.size_unit)
        and entry.efficiency_pct <= present_pct + 1e-9
    ):
        raise NotOffered(
            f"At {plain(present_pct)}% the motor is as efficient as a new one "
            f"({plain(entry.efficiency_pct)}%: {entry.description})."
        )
    new = MotorRecord(rated_kw=size.kw, size_unit=size.unit, efficiency_pct=entry.efficiency_pct)
    after = _with_motor(case, new, entry.efficiency_pct)
    _note_speed_limit(after, old, notes)
    return Change(
        case=after,
        title=f"Fit a new {size} {entry.grade} motor ({plain(entry.efficiency_pct)}%)",
        price=price_of("motor", chain, after),
        questions=(*_submersible_question(pump), *_speed_question(pump, case, after)),
    )


def _note_speed_limit(after: Case, old: MotorRecord, notes: Notes) -> None:
    is_smaller = (after.motor.rated_kw or 0) < (old.rated_kw or 0)
    if is_smaller and max(duty.speed_pct for duty in after.duty_points) < 99:
        notes.assume(
            "A smaller motor behind a VFD is sized for the torque at the speeds listed. Limit the "
            "drive to the highest of them."
        )


def _submersible_question(pump: PumpRecord) -> tuple[Question, ...]:
    if pump.pump_type or not pump.service.is_often_submersible:
        return ()
    why = "Many pumps in this service are, and a standard motor does not fit those."
    return (Question(Doubt.SUBMERSIBLE, why),)


def _speed_question(pump: PumpRecord, before: Case, after: Case) -> tuple[Question, ...]:
    is_held = after.train.vfd_kw is not None or moves_a_volume(pump)
    if is_held or not kind_of_pump(pump).is_rotodynamic:
        return ()
    after_kwh = case_kwh(after)
    saved_kwh = case_kwh(before) - after_kwh
    left_kwh = saved_kwh - after_kwh * ((1 + USUAL_SPEED_GAIN) ** 3 - 1)
    left = f"{left_kwh:,.0f} kWh" if left_kwh >= 0.5 else "nothing"
    why = (
        f"A premium motor often turns faster, and the pump then draws more. {USUAL_SPEED_GAIN:.0%} "
        f"more speed would leave {left} of the motor's {saved_kwh:,.0f} kWh."
    )
    return (Question(Doubt.MOTOR_SPEED, why),)


def candidate_motor(new: MotorRecord, chain: Chain, case: Case, notes: Notes) -> Change:
    pump, rated_kw, efficiency_pct = chain.pump, new.rated_kw or 0, new.efficiency_pct
    if efficiency_pct is None and new.efficiency_class:
        entry = table_entry(chain.installation, new, rated_kw, new.efficiency_class)
        efficiency_pct = entry.efficiency_pct
    if efficiency_pct is None:
        raise NotOffered("It needs the candidate's efficiency.", needs_input=True)
    if case.motor.rated_kw is None:
        notes.assume("A candidate motor is compared with the present one at its full efficiency.")
    after = _with_motor(_at_speed_of(new, pump, case, notes), new, efficiency_pct)
    check = check_motor(new, case_needed_kw(after))
    if check is not None and check.verdict == Verdict.UNDERSIZED:
        raise NotOffered(f"It is too small for {notes.show(check.peak_shaft_kw, 'power')}.")
    _note_speed_limit(after, case.motor, notes)
    return Change(
        case=after,
        title=f"Fit the motor “{new.name}” ({new.size_text}, {plain(efficiency_pct)}%)",
        price=candidate_price("motor", chain, after, new.price),
        questions=() if new.rpm and case.motor.rpm else _speed_question(pump, case, after),
    )


def speed_ratio(new: MotorRecord, old: MotorRecord, has_vfd: bool) -> float:
    """How much faster the new motor turns the pump. A VFD holds the speed.

    A slower one is credited nothing, as it would only save by pumping less.
    """
    return 1.0 if has_vfd or not (new.rpm and old.rpm) else max(new.rpm / old.rpm, 1.0)


def power_ratio(pump: PumpRecord, ratio: float) -> float:
    """Power follows speed cubed, or speed alone for a positive displacement pump."""
    return ratio**3 if kind_of_pump(pump).is_rotodynamic else ratio


def _faster(pump: PumpRecord, duty: DutyResult, ratio: float) -> DutyResult:
    power = power_ratio(pump, ratio)
    stops_sooner = moves_a_volume(pump) and duty.flow_m3h != 0
    return duty._replace(
        hours=duty.hours and duty.hours / (ratio if stops_sooner else 1),
        flow_m3h=duty.flow_m3h and duty.flow_m3h * ratio,
        head_m=duty.head_m and duty.head_m * power / ratio,
        speed_pct=duty.speed_pct * ratio,
        hydraulic_kw=duty.hydraulic_kw and duty.hydraulic_kw * power,
        brake_kw=duty.brake_kw and duty.brake_kw * power,
    )


def _at_speed_of(new: MotorRecord, pump: PumpRecord, case: Case, notes: Notes) -> Case:
    old = case.motor
    if new.rpm and old.rpm and abs(new.rpm / old.rpm - 1) > MOST_SPEED_CHANGE:
        raise NotOffered(
            f"At {plain(new.rpm)} rpm against {plain(old.rpm)} it would change the pump's duty."
        )
    ratio = speed_ratio(new, old, case.train.vfd_kw is not None)
    if (
        new.rpm
        and old.rpm
        and case.train.vfd_kw is None
        and abs(new.rpm / old.rpm - 1) > _SAME_SPEED
    ):
        case = case._replace(affinity_ratio=case.affinity_ratio * new.rpm / old.rpm)
    if ratio == 1:
        return case
    notes.assume("A faster candidate motor raises the pump's flow and its load.")
    return case._replace(duty_points=tuple(_faster(pump, duty, ratio) for duty in case.duty_points))


def _with_motor(case: Case, motor: MotorRecord, efficiency_pct: float) -> Case:
    train = case.train._replace(rated_kw=motor.rated_kw, motor_efficiency=efficiency_pct / 100)
    return case._replace(train=train, motor=motor)


def offers(pump: PumpRecord) -> dict[str, Apply]:
    """Offers each candidate motor, or else a generic one."""
    named = zip(candidate_names(pump.candidates), pump.candidates, strict=True)
    candidates: dict[str, Apply] = {
        f"motor:{name}": partial(candidate_motor, replace(motor, name=name))
        for name, motor in named
    }
    return candidates or {"motor": better_motor}
