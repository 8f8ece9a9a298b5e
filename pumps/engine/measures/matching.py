"""What the measures that slow or trim a pump share: its curve, fitted to what is needed."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from pumps.engine.assessment.chain import Chain, cached_per_chain
from pumps.engine.assessment.duty_results import DutyResult
from pumps.engine.assessment.notes import Notes
from pumps.engine.assessment.questions import Question
from pumps.engine.assessment.system import (
    Need,
    largest_flow,
    needs,
    open_point,
    valve_loss_is_unknown,
    valve_loss_m,
)
from pumps.engine.inputs.pump_kinds import kind_of_pump
from pumps.engine.inputs.service import available_hours, moves_a_volume
from pumps.engine.measures.case import Case, NotOffered, case_kwh, moved_to
from pumps.engine.measures.safety import LEAST_CHANGE
from pumps.engine.measures.targets import is_free, questions_about, targets
from pumps.engine.physics.curves import (
    LEAST_SHARE_OF_BEST_FLOW,
    GenericCurve,
    PumpCurve,
    slowed_efficiency_pct,
)
from pumps.engine.physics.numerics import least

# Scaling a shape through a far-off duty point could otherwise promise any efficiency at all.
MOST_SCALED_EFFICIENCY_PCT = 90.0
_LOOP_NEEDS_ITS_FLOWS = (
    "If two-way valves vary its flow, give its pressure set point, and choose a typical flow "
    "profile or import a log. If a balancing valve throttles it, give the required head."
)
NEEDS_THE_PROCESS_FLOW = "It needs the flow that reaches the process."
_NEEDS_THE_VALVE_LOSS = (
    "It needs the pressure after the valve, or the flow and head with the valves open."
)
_NO_MORE_THAN_NEEDED = "The pump makes no more than the system needs."


class Fit(NamedTuple):
    """A curve scaled through one duty point, and the point that the duty may drop to.

    A positive displacement pump has no curve: its flow follows its speed.
    """

    duty: DutyResult
    curve: PumpCurve | None
    head_scale: float
    flow_m3h: float
    head_m: float
    speed: float
    hours: float | None

    @property
    def speed_ratio(self) -> float:
        return self.speed / (self.duty.speed_pct / 100)

    def efficiency_pct(self, speed: float, *, slowed: bool) -> float:
        """The efficiency at the required flow; `slowed` adds the loss that a lower speed brings."""
        duty, now = self.duty, self.duty.speed_pct / 100
        efficiency = duty.pump_efficiency_pct or 0
        if self.curve is None:
            return efficiency
        present_flow, flow = (duty.flow_m3h or 0) / now, self.flow_m3h / speed
        present, later = self.curve.efficiency(present_flow), self.curve.efficiency(flow)
        if not present or not later or min(present, later) <= 1e-6:
            raise NotOffered(
                "The maker's curve needs efficiency or power over the flows involved.",
                needs_input=True,
            )
        scaled = min(efficiency * later / present, max(efficiency, MOST_SCALED_EFFICIENCY_PCT))
        return slowed_efficiency_pct(scaled, speed / now) if slowed else scaled


def pump_curve(chain: Chain) -> PumpCurve | None:
    """The maker's curve if it has efficiencies, else the generic shape where that suits."""
    pump, curve = chain.pump, chain.installation.curve
    if curve is not None and curve.best_flow:
        return curve
    point, index = open_point(chain), largest_flow(chain)
    if point is None or index is None or not kind_of_pump(pump).has_typical_curve:
        return None
    speed = 1.0 if pump.system_flow_m3h else chain.results[index].speed_pct / 100
    return GenericCurve(point[0] / speed)


def fit_through(
    curve: PumpCurve | None,
    duty: DutyResult,
    flow_m3h: float,
    head_m: float,
    hours: float | None = None,
) -> Fit:
    """Finds the speed at which the curve, scaled through the duty point, gives this point."""
    now, present_flow, present_head = duty.speed_pct / 100, duty.flow_m3h or 0, duty.head_m or 0
    speed, scale = None, 1.0
    if curve is None:
        speed = now * flow_m3h / present_flow
        head_m = head_m if speed < now else present_head
    elif curve.covers(present_flow / now) and (on_curve := curve.head_at(present_flow, now)) > 1e-9:
        scale = present_head / on_curve
        if head_m >= scale * curve.head_at(flow_m3h, now) * (1 - 1e-9):
            speed = now if curve.covers(flow_m3h / now) else None
        else:
            speed = curve.speed_for(flow_m3h, head_m / scale, now)
    if speed is None:
        raise NotOffered(
            "It needs a maker's curve that covers the present and the required flows.",
            needs_input=True,
        )
    return Fit(duty, curve, scale, flow_m3h, head_m, speed, hours)


def _has_one_flow_in_a_loop(chain: Chain) -> bool:
    """Whether a heating or cooling loop has only its design flow, which it seldom needs."""
    pump = chain.pump
    is_constant = pump.control in ("on_off", "bypass")
    is_loop = pump.service.is_closed_loop
    return is_loop and len(chain.results) == 1 and not is_constant


def _lacking_head(chain: Chain) -> NotOffered:
    has_static = chain.pump.static_head_m is not None
    if has_static or all(duty.duty_static_head_m is not None for duty in chain.duties):
        reason = "The static head is above the head that the pump makes: check both."
    elif valve_loss_is_unknown(chain):
        reason = _NEEDS_THE_VALVE_LOSS
    elif _has_one_flow_in_a_loop(chain):
        reason = _LOOP_NEEDS_ITS_FLOWS
    else:
        reason = "It needs the static head, or the required head of each duty point."
    return NotOffered(reason, needs_input=True)


def _fits(chain: Chain, found_needs: Sequence[Need | None], share: float) -> list[Fit | None]:
    is_rotodynamic = kind_of_pump(chain.pump).is_rotodynamic
    curve = pump_curve(chain) if is_rotodynamic else None
    found: list[Fit | None] = []
    for result, target in zip(chain.results, targets(chain, found_needs, share), strict=True):
        if result.flow_m3h == 0 or result.brake_kw == 0:
            found.append(None)
        elif target is None or not result.pump_efficiency_pct:
            raise NotOffered("It needs the flow and head of each duty point.", needs_input=True)
        elif is_rotodynamic and curve is None:
            raise NotOffered("This type of pump needs its maker's curve.", needs_input=True)
        elif target.head_m is None:
            raise _lacking_head(chain)
        else:
            found.append(fit_through(curve, result, target.flow_m3h, target.head_m, target.hours))
    return found


@cached_per_chain
def fits(chain: Chain) -> list[Fit | None]:
    """Each duty point's fit at its required flow. None for one that has no flow to slow."""
    return _fits(chain, needs(chain), 1.0)


class Match(NamedTuple):
    case: Case
    fits: list[Fit | None]
    questions: tuple[Question, ...]


def match_to_need(
    chain: Chain,
    notes: Notes,
    apply: Callable[[list[Fit | None]], Case],
    *,
    may_choose_flow: bool = True,
) -> Match:
    """`apply` gives the pump as it is when slowed or trimmed to the fits.

    A volume duty with no required flow takes the flow of least energy at the meter.
    """
    pump, found_needs = chain.pump, needs(chain)
    found = fits(chain)
    if may_choose_flow and moves_a_volume(pump) and any(map(is_free, found_needs)):
        share = _best_share(chain, found_needs, apply)
        found = _fits(chain, found_needs, share)
    if all(fit is None or fit.speed_ratio >= 1 - 1e-6 for fit in found):
        if pump.control == "bypass" and all(is_free(need) for need in found_needs):
            raise NotOffered(NEEDS_THE_PROCESS_FLOW, needs_input=True)
        if valve_loss_is_unknown(chain):
            raise NotOffered(_NEEDS_THE_VALVE_LOSS, needs_input=True)
        if _has_one_flow_in_a_loop(chain):
            raise NotOffered(_LOOP_NEEDS_ITS_FLOWS, needs_input=True)
        raise NotOffered(_NO_MORE_THAN_NEEDED)
    case = apply(found)._replace(is_matched=True)
    questions = [
        question
        for need, fit, after in zip(found_needs, found, case.duty_points, strict=True)
        if need and fit and after.hours
        for question in questions_about(chain, need, fit.flow_m3h, fit.head_m)
    ]
    _note_assumptions(chain, [fit for fit in found if fit], notes)
    return Match(case=case, fits=found, questions=tuple(questions))


def _best_share(
    chain: Chain, found_needs: Sequence[Need | None], apply: Callable[[list[Fit | None]], Case]
) -> float:
    pump = chain.pump
    least_speed = kind_of_pump(pump).least_speed

    def is_allowed(fit: Fit) -> bool:
        best_flow = (fit.curve and fit.curve.best_flow) or 0
        is_off_curve = fit.flow_m3h / fit.speed < LEAST_SHARE_OF_BEST_FLOW * best_flow
        return fit.speed >= least_speed and not is_off_curve

    def energy(share: float) -> float:
        try:
            found = _fits(chain, found_needs, share)
            if share < 1 and not all(is_allowed(fit) for fit in found if fit):
                return math.inf
            return case_kwh(apply(found))
        except NotOffered:
            return math.inf

    hours = sum(result.hours or 0 for result in chain.results if result.flow_m3h)
    lowest = max(hours / available_hours(pump), pump.service.least_flow_share)
    return least(energy, lowest, 1.0) if lowest < 1 else 1.0


def _note_assumptions(chain: Chain, found: list[Fit], notes: Notes) -> None:
    pump, curve = chain.pump, found[0].curve
    if isinstance(curve, GenericCurve):
        notes.assume(
            "With no maker's efficiency curve, slowing and trimming are judged on a typical curve "
            f"with its best efficiency at {notes.show(curve.best_flow, 'flow')}, scaled through "
            f"each duty point, and at most {MOST_SCALED_EFFICIENCY_PCT:.0f}% efficient."
        )
    has_no_open_point = (
        pump.control in ("", "throttle") and pump.system_flow_m3h is None and not pump.on_main
    )
    is_read = (duty.required_head_m or valve_loss_m(chain, duty) for duty in chain.duties)
    if has_no_open_point and None in is_read:
        notes.assume("The valves are taken as fully open at the duty point of largest flow.")
    if any(each.excess_head_m for each in pump.on_main):
        notes.assume("The other pumps of its group are taken to be throttled to the same head.")
    if pump.service.is_closed_loop and pump.static_head_m == 0:
        notes.assume(
            "The loop's static head is given as 0. If it must hold a pressure set point, enter "
            "that: slowing then saves less."
        )
    if all(fit.flow_m3h >= (fit.duty.flow_m3h or 0) * (1 - LEAST_CHANGE) for fit in found):
        return
    if moves_a_volume(pump):
        notes.assume(
            "At a lower flow the pump moves the same volume by running longer, for at most "
            f"{available_hours(pump):,.0f} hours a year."
        )


def _no_slower_than(fit: Fit, least_speed: float) -> Fit:
    """At its least speed the pump makes more head than is needed, and a valve takes that."""
    speed = min(least_speed, fit.duty.speed_pct / 100)
    if fit.curve is None or fit.speed >= speed or not fit.curve.covers(fit.flow_m3h / speed):
        return fit
    return fit._replace(speed=speed, head_m=fit.head_scale * fit.curve.head_at(fit.flow_m3h, speed))


def slowed(chain: Chain, case: Case, found: list[Fit | None]) -> Case:
    """Each duty point at the speed that just meets its need, or at the pump's least."""
    least_speed = kind_of_pump(chain.pump).least_speed
    found = [fit and _no_slower_than(fit, least_speed) for fit in found]
    duty_points = tuple(
        duty
        if fit is None
        else moved_to(
            duty._replace(hours=fit.hours),
            flow_m3h=fit.flow_m3h,
            head_m=fit.head_m,
            speed_pct=100 * fit.speed,
            efficiency_pct=fit.efficiency_pct(fit.speed, slowed=True),
        )
        for duty, fit in zip(case.duty_points, found, strict=True)
    )
    return case._replace(duty_points=duty_points)


def note_slowest(chain: Chain, match: Match, notes: Notes) -> None:
    slowest = min(fit.speed for fit in match.fits if fit)
    if slowest < kind_of_pump(chain.pump).least_speed - 1e-9:
        notes.find(
            "low_speed",
            f"Its need allows {slowest:.0%} speed, which is too slow for such a pump.",
        )
