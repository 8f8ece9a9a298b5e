"""The one check that every set of measures must pass: the changed pump still does its job.

It looks only at the pump as it would be, so it holds for any kind of measure. What cannot be
shown becomes a question, and what is shown to fail a stated limit is not offered.
"""

import math
from typing import NamedTuple

from pumps.engine.assessment.capacity import (
    DutyToKeep,
    duty_to_keep,
    flow_within,
    greatest_load_is_unknown,
    most_brake_kw_today,
    rating_to_keep_kw,
)
from pumps.engine.assessment.chain import Chain
from pumps.engine.assessment.duty_results import Basis, DutyResult
from pumps.engine.assessment.notes import Notes
from pumps.engine.assessment.questions import Doubt, Question
from pumps.engine.inputs.records import DutyRecord, PumpRecord
from pumps.engine.inputs.service import (
    floor_of,
    has_three_way_valves,
    least_flow_m3h,
    runs_flat_out,
)
from pumps.engine.inputs.units import Display
from pumps.engine.measures.case import Case, NotOffered, case_needed_kw
from pumps.engine.physics.curves import PumpCurve, ScaledCurve
from pumps.engine.physics.sizing import service_factor

# Less than this share of a flow or a head is rounding, and no change.
LEAST_CHANGE = 0.002

HEAD_MARGIN_QUESTION = Question(
    Doubt.FLOOR,
    "This lowers the head. The level valve needs some in hand above the boiler's pressure, or the "
    "boiler runs short of water.",
)
VALVES_QUESTION = Question(
    Doubt.VALVES,
    "The loop's three-way valves keep its flow constant. It falls only once they are changed for "
    "two-way ones, and that is not in the price.",
)


def floor_question(pump: PumpRecord) -> Question:
    return Question(Doubt.FLOOR, f"This lowers the flow, and {floor_of(pump)}.")


def is_lower(after: float | None, before: float | None) -> bool:
    return bool(after and before and after < before * (1 - LEAST_CHANGE))


def lowest_flow_m3h(pump: PumpRecord) -> float:
    """No work lowers a flow below this, as far as it is known."""
    return math.inf if pump.service.is_never_slowed else least_flow_m3h(pump) or 0


def floor_questions(
    pump: PumpRecord, duty: DutyRecord, today: DutyResult, flow_m3h: float, head_m: float
) -> list[Question]:
    """What must be known before one duty point drops to this flow and head."""
    questions = []
    if is_lower(flow_m3h, today.flow_m3h):
        if floor_of(pump) and least_flow_m3h(pump) is None:
            questions.append(floor_question(pump))
        if has_three_way_valves(pump) and pump.bypass_quote is None:
            questions.append(VALVES_QUESTION)
    lacks_margin = pump.service.needs_head_margin and duty.required_head_m is None
    if lacks_margin and is_lower(head_m, today.head_m):
        questions.append(HEAD_MARGIN_QUESTION)
    return questions


def needs_two_way_valves(chain: Chain, case: Case) -> bool:
    pairs = zip(case.duty_points, chain.results, strict=True)
    return has_three_way_valves(chain.pump) and any(
        is_lower(after.flow_m3h, today.flow_m3h) for after, today in pairs
    )


def curve_after(keep: DutyToKeep, case: Case) -> PumpCurve | None:
    """The pump's full-speed curve after the work. None if it is today's."""
    if case.affinity_ratio == 1 or keep.curve is None:
        return case.new_curve
    return ScaledCurve(case.new_curve or keep.curve, size=case.affinity_ratio)


def motor_kw_to_keep(chain: Chain, case: Case) -> float:
    """The motor rating that the duty to keep needs, on the pump as it would be."""
    keep = duty_to_keep(chain)
    curve = keep and curve_after(keep, case)
    brake_kw = rating_to_keep_kw(chain, curve, has_vfd=case.train.vfd_kw is not None)
    return brake_kw / case.train.belt_efficiency


def _most_motor_kw(case: Case) -> float:
    return (case.motor.rated_kw or 0) * service_factor(case.motor)


def has_weaker_motor(chain: Chain, case: Case) -> bool:
    old = chain.installation.motor
    if case.motor is old or case.train.rated_kw is None:
        return False
    return old.rated_kw is None or case.train.rated_kw < old.rated_kw * 0.98


class Capacity(NamedTuple):
    """A pump's capacity after some work. `is_shown` says that it is sure to keep its duty."""

    flow_m3h: float | None
    is_shown: bool


def _without_flows(chain: Chain, case: Case) -> Capacity:
    """Judges by power alone, which shows the greatest load only if the pump runs flat out."""
    pump = chain.pump
    is_smaller = case.new_curve is not None or case.affinity_ratio < 1
    has_load = all(each.basis == Basis.MEASURED for each in chain.results if each.hours != 0)
    carries_it = not has_weaker_motor(chain, case) or (runs_flat_out(pump) and has_load)
    return Capacity(None, carries_it and not is_smaller)


def capacity_after(chain: Chain, case: Case) -> Capacity:
    if (keep := duty_to_keep(chain)) is None:
        return _without_flows(chain, case)
    curve, has_vfd = curve_after(keep, case), case.train.vfd_kw is not None
    is_weaker = has_weaker_motor(chain, case)
    if curve is None and not is_weaker:
        return Capacity(keep.capacity_m3h, is_shown=True)

    flow, reaches = keep.capacity_m3h, True
    if curve is not None and (case.new_curve is not None or case.affinity_ratio < 1):
        shapes = [case.new_curve] if case.new_curve else keep.bounds
        ratio = case.affinity_ratio
        worst = shapes if ratio == 1 else [ScaledCurve(each, size=ratio) for each in shapes]
        flow = min(map(keep.system.flow_of, worst))
        flow = flow if case.new_curve else min(flow, keep.capacity_m3h)
        reaches = all(
            each.reaches(point.flow_m3h * (1 - LEAST_CHANGE), point.head_m)
            for each in worst
            for point in keep.points
        )
    most_kw = _most_motor_kw(case) * case.train.belt_efficiency
    if not is_weaker:
        today_kw = rating_to_keep_kw(chain, has_vfd=has_vfd)
        most_kw = max(most_kw, most_brake_kw_today(chain), today_kw)
    needed_kw = max(motor_kw_to_keep(chain, case), case_needed_kw(case) if is_weaker else 0)
    carries = needed_kw * case.train.belt_efficiency <= most_kw * (1 + 1e-9)
    if running := curve or keep.curve:
        flow = flow_within(chain, running, keep.system, flow, most_kw, has_vfd)
    is_no_smaller = case.new_curve is None and case.affinity_ratio >= 1 and not is_weaker
    if is_shown := reaches and carries and (keep.is_known or is_no_smaller):
        # The points are checked as they are, and the search above only comes close to them.
        flow = max(flow, min(keep.flow_m3h, keep.capacity_m3h))
    return Capacity(flow, is_shown)


def shortfall(chain: Chain, capacity: Capacity, display: Display) -> str:
    """Says why some work is not shown to keep the duty."""
    keep, show = duty_to_keep(chain), display.text
    if keep is None or capacity.flow_m3h is None:
        return "With no flow and head, nothing shows that it would still meet its peak."
    after, needed = (show(each, "flow") for each in (capacity.flow_m3h, keep.flow_m3h))
    if not is_lower(capacity.flow_m3h or 1e-9, keep.flow_m3h):
        if keep.is_known:
            return "It would give less than today when the main's head is at its highest."
        return f"It would then give at most {after}. Today it may well give more, and have to."
    if not capacity.flow_m3h:
        # Where the static head is not known, all of today's head may be static.
        return f"It might no longer make the head that {needed} needs."
    if keep.is_stated:
        return f"It would give at most {after}, and its peak is {needed}."
    at_least = "" if keep.is_known else "at least "
    return f"It can give {at_least}{needed} today, and would give at most {after} afterwards."


def check_safety(chain: Chain, case: Case, notes: Notes) -> tuple[float | None, list[Question]]:
    """A set's capacity and its questions. Raises NotOffered if it fails a stated limit."""
    pump, questions = chain.pump, []
    if has_weaker_motor(chain, case) and greatest_load_is_unknown(chain):
        raise NotOffered(
            "Its greatest load is not known, so no smaller motor is shown to carry it."
        )
    for duty, today, after in zip(chain.duties, chain.results, case.duty_points, strict=True):
        is_same = after.flow_m3h == today.flow_m3h and after.head_m == today.head_m
        if is_same or not (after.hours and after.flow_m3h and after.head_m):
            continue
        if is_lower(after.flow_m3h, min(lowest_flow_m3h(pump), today.flow_m3h or 0)):
            flow = notes.show(after.flow_m3h, "flow")
            raise NotOffered(f"It would run at {flow}, which is below its minimum flow.")
        questions += floor_questions(pump, duty, today, after.flow_m3h, after.head_m)

    capacity, keep = capacity_after(chain, case), duty_to_keep(chain)
    if not capacity.is_shown:
        why = shortfall(chain, capacity, notes.display)
        if keep is None or keep.is_stated:
            raise NotOffered(why, needs_input=keep is None)
        questions.append(Question(Doubt.PEAK, why))
    return capacity.flow_m3h, questions
