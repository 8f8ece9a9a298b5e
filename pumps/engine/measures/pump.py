"""The measure of another pump: a typical good one, or a candidate with its own curve."""

import math
from dataclasses import replace
from functools import partial

from pumps.engine.assessment.attainable import new_pump_efficiency_pct
from pumps.engine.assessment.chain import Chain
from pumps.engine.assessment.duty_results import Basis, DutyResult
from pumps.engine.assessment.installation import corrected_curve
from pumps.engine.assessment.notes import Notes
from pumps.engine.assessment.questions import Question
from pumps.engine.assessment.system import static_head_m, valve_loss_is_unknown
from pumps.engine.inputs.pump_kinds import kind_of_pump
from pumps.engine.inputs.records import CandidatePump, PumpRecord, candidate_names
from pumps.engine.inputs.service import available_hours, moves_a_volume
from pumps.engine.measures.case import (
    Apply,
    Case,
    Change,
    NotOffered,
    candidate_price,
    is_running,
    price_of,
    with_efficiency,
)
from pumps.engine.measures.replacement import (
    COLUMN_SHARE_OF_LEVEL,
    WellLosses,
    best_typical_pump,
    curve_of,
    delivers,
    duties_to_serve,
    installed,
    points_to_reach,
    running_on,
    running_open,
    well_losses,
)
from pumps.engine.measures.targets import VALVE_LOSS_QUESTION
from pumps.engine.physics.curves import PumpCurve

_NEEDS_DUTY = "It needs the flow and head of each duty point."


def _pumping(case: Case) -> list[DutyResult]:
    """The duty points that move fluid. Raises NotOffered unless their efficiency is known."""
    running = [duty for duty in case.duty_points if is_running(duty)]
    if any(duty.basis == Basis.ESTIMATED for duty in running):
        raise NotOffered(
            "Its present efficiency is only assumed. It needs a kW reading with flow and head, "
            "a typed efficiency or the maker's curve.",
            needs_input=True,
        )
    pumping = [duty for duty in running if duty.pump_efficiency_pct != 0]
    if not pumping or any(duty.pump_efficiency_pct is None for duty in pumping):
        raise NotOffered(_NEEDS_DUTY, needs_input=True)
    return pumping


def _best_efficiency_pct(chain: Chain, duties: list[DutyResult], notes: Notes) -> float:
    pump = chain.pump
    if pump.target_pump_efficiency_pct is not None:
        return pump.target_pump_efficiency_pct
    duty, efficiency = max(duties, key=lambda duty: duty.hydraulic_kw or 0), None
    if duty.flow_m3h and duty.head_m:
        rpm = chain.installation.rpm
        efficiency = new_pump_efficiency_pct(pump, duty.flow_m3h, duty.head_m, rpm, notes)
    if efficiency is None or efficiency <= 1:
        raise NotOffered(
            "No attainable efficiency is known for it. It needs a target efficiency or a "
            "candidate pump.",
            needs_input=True,
        )
    return efficiency


def _has_vfd(chain: Chain, case: Case) -> bool:
    return chain.pump.has_vfd or case.train.vfd_kw is not None


def _serving(
    chain: Chain, case: Case, duty: DutyResult, curve: PumpCurve, notes: Notes
) -> DutyResult:
    """A duty point on a new curve, at its own flow: slowed to it, or else throttled."""
    flow, head = duty.flow_m3h or 0, duty.head_m or 0
    least_speed = kind_of_pump(chain.pump).least_speed if _has_vfd(chain, case) else 1.0
    if (running := running_on(curve, duty, least_speed)) is None:
        point = f"{notes.show(flow, 'flow')} at {notes.show(head, 'head')}"
        raise NotOffered(f"Its curve does not reach {point}.")
    if (running.head_m or 0) > head * 1.01:
        notes.assume("Where a new pump makes more head than is needed, that is throttled.")
    return running


def _on_curve(
    chain: Chain, case: Case, duties: tuple[DutyResult, ...], curve: PumpCurve, notes: Notes
) -> Case:
    pump, served = chain.pump, []
    runs_open = moves_a_volume(pump) and pump.control != "throttle" and not _has_vfd(chain, case)
    for record, duty in zip(chain.duties, duties, strict=True):
        if delivers(duty):
            static_m = static_head_m(pump, record, record)
            # Friction makes a greater flow cost more, so it is the cautious guess.
            guess_m = (pump.service.usual_static_share or 0) * (duty.head_m or 0)
            opened = runs_open and running_open(
                curve, duty, guess_m if static_m is None else static_m
            )
            if opened and static_m is None and not math.isclose(opened.hours or 0, duty.hours or 0):
                notes.assume(
                    f"A new pump is judged at a static head of {notes.show(guess_m, 'head')}."
                )
            duty = opened or _serving(chain, case, duty, curve, notes)
        served.append(duty)
    hours, before = (sum(each.hours or 0 for each in found) for found in (served, duties))
    if hours > max(available_hours(pump), before) * (1 + 1e-6):
        raise NotOffered(f"It would need {hours:,.0f} hours a year to move the same volume.")
    return case._replace(duty_points=tuple(served), new_curve=curve)


def _brake_kwh(case: Case) -> float:
    return sum((duty.hours or 0) * (duty.brake_kw or 0) for duty in case.duty_points)


def _losses(chain: Chain, notes: Notes) -> WellLosses:
    losses = well_losses(chain)
    if losses.friction:
        notes.assume(
            f"Friction in the well's column is taken as {COLUMN_SHARE_OF_LEVEL:.1%} of the pumping "
            "level, our own figure. A new pump must still overcome it."
        )
    if losses.shaft_share:
        notes.assume(
            f"The line shaft is taken to lose {losses.shaft_share:.0%} of the power, our own "
            "figure, with a new pump too."
        )
    return losses


def _typical_pump(chain: Chain, case: Case, notes: Notes) -> tuple[Case, str]:
    duties = duties_to_serve(chain, case)
    delivering = [duty for duty in duties if delivers(duty)]
    efficiency = _best_efficiency_pct(chain, delivering, notes)
    losses = _losses(chain, notes)
    served = [
        (flow, losses.bowl_head_m(flow, duty.head_m or 0), flow * (duty.hours or 0))
        for duty in delivering
        if (flow := duty.flow_m3h)
    ]
    to_reach = [(each.flow_m3h, losses.bowl_head_m(*each)) for each in points_to_reach(chain)]
    new = best_typical_pump(served, to_reach, efficiency, _has_vfd(chain, case))
    curve = installed(curve_of(new), losses)
    after = _on_curve(chain, case, duties, curve, notes)._replace(new_pump=new)
    if _brake_kwh(after) >= _brake_kwh(case) * (1 - 1e-9):
        raise NotOffered(f"A new pump of {efficiency:.1f}% at its best would do no better.")
    notes.assume(
        "A new pump is judged on a typical curve through its peak or its most demanding duty "
        "point, with no reserve beyond it."
    )
    show = notes.show
    duty = f"{show(new.flow_m3h, 'flow')} at {show(new.head_m, 'head')}"
    title = f"for {duty}, {efficiency:.1f}% efficient"
    if abs(new.best_flow_m3h / new.flow_m3h - 1) > 0.02:
        title += f" at {show(new.best_flow_m3h, 'flow')}"
    return after, title


def _same_duty(
    chain: Chain, case: Case, pumping: list[DutyResult], notes: Notes
) -> tuple[Case, str]:
    """The duty points at a new efficiency, with no curve: for one point, or a flat efficiency."""
    kind = kind_of_pump(chain.pump)
    if len(pumping) > 1 and kind.is_rotodynamic:
        reason = _NEEDS_DUTY if kind.has_typical_curve else "It needs a candidate pump's curve."
        raise NotOffered(reason, needs_input=True)
    efficiency = _best_efficiency_pct(chain, pumping, notes)
    after = case._replace(
        duty_points=tuple(
            with_efficiency(duty, efficiency) if duty in pumping else duty
            for duty in case.duty_points
        )
    )
    if _brake_kwh(after) >= _brake_kwh(case) * (1 - 1e-9):
        raise NotOffered(f"A new pump of {efficiency:.1f}% would do no better.")
    return after, f"like for like, {efficiency:.1f}% efficient"


def _valve_question(chain: Chain) -> tuple[Question, ...]:
    """Asks about the valve, lest a new pump be bought for head that the valve then wastes."""
    is_one_reading = sum(map(delivers, chain.results)) == 1
    return (VALVE_LOSS_QUESTION,) if is_one_reading and valve_loss_is_unknown(chain) else ()


def better_pump(chain: Chain, case: Case, notes: Notes) -> Change:
    kind, pumping = kind_of_pump(chain.pump), _pumping(case)
    if kind.has_typical_curve and all(map(delivers, pumping)):
        after, duty = _typical_pump(chain, case, notes)
    else:
        after, duty = _same_duty(chain, case, pumping, notes)
    what = "pump and motor" if kind.has_borehole_motor else "pump"
    what = "ECM circulator" if kind.is_wire_to_water else what
    ending = " from wire to water" if kind.is_wire_to_water else ""
    return Change(
        case=after,
        title=f"Fit a new {what} {duty}{ending}",
        price=price_of("pump", chain, after),
        questions=_valve_question(chain),
    )


def candidate_pump(new: CandidatePump, chain: Chain, case: Case, notes: Notes) -> Change:
    pump = chain.pump
    if not kind_of_pump(pump).is_rotodynamic:
        raise NotOffered(
            "A curve does not describe this type of pump. It needs a target efficiency.",
            needs_input=True,
        )
    if not all(map(delivers, _pumping(case))):
        raise NotOffered(_NEEDS_DUTY, needs_input=True)
    if (curve := corrected_curve(pump, new.curve, chain.installation.rpm, notes)) is None:
        raise NotOffered("The fluid is too viscous for its water curve to be corrected.")
    in_place = installed(curve, _losses(chain, notes))
    after = _on_curve(chain, case, duties_to_serve(chain, case), in_place, notes)
    return Change(
        case=after,
        title=f"Fit the pump “{new.name}”",
        price=candidate_price("pump", chain, after, new.price),
        questions=_valve_question(chain),
    )


def offers(pump: PumpRecord) -> dict[str, Apply]:
    """Offers each candidate pump, or else a generic one."""
    named = zip(candidate_names(pump.candidate_pumps), pump.candidate_pumps, strict=True)
    candidates: dict[str, Apply] = {
        f"pump:{name}": partial(candidate_pump, replace(each, name=name)) for name, each in named
    }
    return candidates or {"pump": better_pump}
