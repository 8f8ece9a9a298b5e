"""Leads: what pumps like this one usually save, where too little is known to work it out.

This is level 1 of ISO 14414, which chooses the systems that deserve a visit. A lead is a share of
the pump's energy with a chance and a question. It is never firm, and no plan takes it.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pumps.engine.assessment.chain import Chain, is_idle
from pumps.engine.assessment.energy import Energy
from pumps.engine.assessment.flow_profiles import power_share, set_point_share, shares_of
from pumps.engine.assessment.measure_results import Measure
from pumps.engine.assessment.questions import GUESSED_HOURS, Doubt, Question, one_of_each
from pumps.engine.assessment.system import valve_loss_is_unknown
from pumps.engine.economics.appraisal import appraised, at_one_price
from pumps.engine.economics.money import Price
from pumps.engine.economics.worth import Pricer, Worth
from pumps.engine.inputs.applications import DutyType
from pumps.engine.inputs.measure_kinds import KINDS, Stage
from pumps.engine.inputs.pump_kinds import kind_of_pump
from pumps.engine.inputs.records import PumpRecord
from pumps.engine.inputs.service import duty_type_of, has_three_way_valves
from pumps.engine.inputs.typical import chance_flow_varies
from pumps.engine.measures.case import case_today, price_of
from pumps.engine.measures.replacement import COLUMN_SHARE_OF_LEVEL, LINE_SHAFT_SHARE
from pumps.engine.measures.safety import VALVES_QUESTION
from pumps.engine.measures.search import Found
from pumps.engine.measures.targets import VALVE_LOSS_QUESTION

# A loop's power over its design power, as the coefficients of x, x² and x³ for a share x of its
# design flow. From NREL's openstudio-standards.
RIDING_THE_CURVE = (3.2485, -4.7443, 2.5294)
AT_A_FIXED_PRESSURE = (0.5726, -0.301, 0.7347)
WITH_PRESSURE_RESET = (0.0205, 0.4101, 0.5753)
# Over 150 pumps in Ontario ran 9.3 to 12.7% below new.
WORN_SHARE = 0.10
# The rest are our own figures. Real drives save only a part of what such curves promise.
REALISED = 0.7
OVERSIZED_SHARE = 0.15
THROTTLED_SHARE = 0.25
CHANCE_OF_NO_RESET = 0.5
# Above this share of static head, a lower speed saves next to nothing.
MOSTLY_LIFT = 0.85
RULE_OF_THUMB_RANGE = 0.5
_WIDEST_RANGE = 0.8

_TRIM = "Trim the impeller"
_VALVE = Question(
    Doubt.VALVE,
    "Most pumps are larger than they need be, and a valve takes off the rest.",
    "Is a valve after it kept partly closed?",
)
_RESET = Question(Doubt.RESET, "It is if the controls lower the VFD's set point in mild weather.")
_BYPASS = Question(Doubt.BYPASS, "What goes round the bypass is pumped for nothing.")
_LOG = Question(Doubt.TEST, "A week's log of its power and flow would show the real saving.")
_TEST = Question(Doubt.TEST, "Wear shows only when power, flow and head are read together.")


class _Guess(NamedTuple):
    kind: str
    title: str
    share: float
    chance: float
    questions: tuple[Question, ...]


def mean_power(curve: Sequence[float], profile: str) -> float:
    """The mean share of its design power that a loop's pump draws.

    >>> round(mean_power(RIDING_THE_CURVE, "cooling"), 3)
    0.767
    """
    return sum(
        time * sum(factor * flow**power for power, factor in enumerate(curve, 1))
        for flow, time in shares_of(profile)
    )


def varies_question(pump: PumpRecord) -> Question:
    service = pump.service
    why = (
        "It does if the coils have two-way valves."
        if service.is_closed_loop
        else "It does if valves or taps close while it runs on."
    )
    return Question(Doubt.VARIES, why, f"Does its flow fall when less {service.demand} is needed?")


def _static_share(chain: Chain) -> float | None:
    static_m = chain.pump.static_head_m
    head_m = max(duty.head_m or 0 for duty in chain.results)
    return min(static_m / head_m, 1.0) if static_m is not None and head_m else None


def _drive_share(chain: Chain, kwh: float) -> float:
    """The share of today's energy that a VFD saves, if the flow does vary."""
    pump = chain.pump
    profile = pump.flow_profile or pump.service.profile
    if pump.service.is_closed_loop:
        saved = mean_power(RIDING_THE_CURVE, profile) - mean_power(AT_A_FIXED_PRESSURE, profile)
    else:
        static = _static_share(chain) or set_point_share(pump)
        saved = sum(
            time * (power_share(flow, None) - power_share(flow, round(static, 2)))
            for flow, time in shares_of(profile)
        )
    if chain.follows_typical_profile:
        # The curves are shares of the power at full flow, and today's energy is already less.
        hours = sum(duty.hours or 0 for duty in chain.results)
        saved *= hours * (chain.results[0].input_kw or 0) / kwh
    return REALISED * saved


def _at_most_friction(chain: Chain, share: float) -> float:
    """A valve can take off only the head that is not static."""
    return min(share, 1 - (_static_share(chain) or 0))


def _about_the_loss(chain: Chain) -> Question:
    return VALVE_LOSS_QUESTION if valve_loss_is_unknown(chain) else _TEST


def _at_fixed_speed(chain: Chain, kwh: float) -> Iterator[_Guess]:
    """A VFD where the flow varies, and a trim where it does not: their chances add up to 1."""
    pump = chain.pump
    is_throttled, varies = pump.control == "throttle", chance_flow_varies(pump)
    if (_static_share(chain) or 0) > MOSTLY_LIFT and not pump.service.holds_pressure:
        varies = 0.0
    if varies:
        share = max(
            _drive_share(chain, kwh), _at_most_friction(chain, THROTTLED_SHARE * is_throttled)
        )
        asked = varies_question(pump) if not (pump.flow_varies or pump.flow_profile) else _LOG
        yield _Guess("vfd", "Add a speed drive (VFD)", share, varies, (asked,))
    if is_throttled:
        share = _at_most_friction(chain, THROTTLED_SHARE)
        yield _Guess("trim", _TRIM, share, 1 - varies, (_about_the_loss(chain),))
    elif not pump.control and duty_type_of(pump) is DutyType.FLOW:
        share = _at_most_friction(chain, OVERSIZED_SHARE)
        yield _Guess("trim", _TRIM, share, 1 - varies, (_VALVE,))


def _behind_a_vfd(chain: Chain) -> Iterator[_Guess]:
    pump = chain.pump
    if pump.control == "throttle":
        share, asked = _at_most_friction(chain, THROTTLED_SHARE), _about_the_loss(chain)
        yield _Guess("speed", "Open the valve and slow the VFD", share, 1, (asked,))
    elif pump.service.is_closed_loop and pump.pressure_reset != "yes" and chance_flow_varies(pump):
        profile = pump.flow_profile or pump.service.profile
        left = mean_power(WITH_PRESSURE_RESET, profile) / mean_power(AT_A_FIXED_PRESSURE, profile)
        chance, asked = (1.0, _LOG) if pump.pressure_reset else (CHANCE_OF_NO_RESET, _RESET)
        title = "Lower the pressure at part load"
        yield _Guess("speed", title, REALISED * (1 - left), chance, (asked,))


def _is_worked_out(chain: Chain, found: Found) -> bool:
    """Whether its figures already tell what a lower speed or a trim would save, or that none would.

    One duty point that meets its system's curve tells nothing of a flow that varies.
    """
    if any(KINDS[each.kinds[0]].stage is Stage.MATCH_TO_NEED for each in found.measures):
        return True
    pump = chain.pump
    kind = "speed" if pump.has_vfd else "vfd"
    if any(each.kind in (kind, "all") and each.needs_input for each in found.skipped):
        return False
    is_one_point = len(pump.duty_points) <= 1 and not pump.figures_from
    is_told = pump.system_flow_m3h or any(duty.required_head_m for duty in chain.duties)
    return not is_one_point or bool(is_told) or (pump.control == "throttle" and not pump.on_main)


def _matching(chain: Chain, kwh: float, found: Found) -> Iterator[_Guess]:
    pump = chain.pump
    # A service with no typical figures, such as dosing, has no usual saving either.
    is_untypical = pump.application and not pump.service.typical
    if _is_worked_out(chain, found) or pump.service.is_never_slowed or is_untypical:
        return
    if pump.control == "bypass":
        if all(duty.required_flow_m3h is None for duty in chain.duties):
            valves = (VALVES_QUESTION,) if has_three_way_valves(pump) else ()
            kind, how = (
                ("speed", "slow the VFD") if pump.has_vfd else ("vfd", "add a speed drive (VFD)")
            )
            title = f"{'Fit two-way valves' if valves else 'Close the bypass'} and {how}"
            yield _Guess(kind, title, THROTTLED_SHARE, 1, (_BYPASS, *valves))
    elif kind_of_pump(pump).has_typical_curve:
        yield from _behind_a_vfd(chain) if pump.has_vfd else _at_fixed_speed(chain, kwh)


def _wear(chain: Chain) -> Iterator[_Guess]:
    pump = chain.pump
    running = [
        result
        for duty, result in zip(chain.duties, chain.results, strict=True)
        if result.hours != 0 and result.input_kw != 0 and not is_idle(duty, result)
    ]
    # An efficiency in a list that has no hours is the schedule's, and so a new pump's.
    is_listed = chain.hours_are_guessed and not any(duty.is_tested for duty in running)
    is_assumed = running and (is_listed or all(duty.efficiency_is_unknown for duty in running))
    if not (is_assumed and pump.application and pump.service.typical):
        return
    share, main = WORN_SHARE, max(running, key=lambda duty: duty.annual_kwh or 0)
    if pump.service.is_well and main.pump_efficiency_pct and main.attainable_efficiency_pct:
        in_the_well = (1 - COLUMN_SHARE_OF_LEVEL) * (1 - LINE_SHAFT_SHARE)
        new_pct = main.attainable_efficiency_pct * in_the_well
        share = max(1 - main.pump_efficiency_pct / new_pct, share)
    yield _Guess("test", "Test it, then repair or replace it", share, 1, (_TEST,))


def _is_possible(chain: Chain, guess: _Guess) -> bool:
    pump = chain.pump
    is_barred = set(KINDS[guess.kind].changes) & kind_of_pump(pump).cannot_change.keys()
    is_single_phase = guess.kind == "vfd" and chain.installation.motor.phases == 1
    is_refused = pump.struck_because(guess.kind) or (
        guess.kind == "test" and pump.pump_struck and pump.overhaul_struck
    )
    return guess.share * guess.chance > 0 and not (is_barred or is_single_phase or is_refused)


def _worth(pump: PumpRecord, pricer: Pricer | None, share: float, kwh: float) -> Worth | None:
    """It is not known to lower the peak, so it earns nothing from a demand charge."""
    if pricer is None:
        return at_one_price(pump, share * kwh, 0.0)
    return pricer.saving([draw._replace(kwh=draw.kwh * (1 - share)) for draw in pricer.today])


def _lead(chain: Chain, guess: _Guess, energy: Energy, pricer: Pricer | None) -> Measure:
    kwh, range_kwh = energy.kwh or 0, energy.range_kwh or 0
    pump, saved = chain.pump, guess.share * kwh
    spread = saved * min(math.hypot(RULE_OF_THUMB_RANGE, range_kwh / kwh), _WIDEST_RANGE)
    case = case_today(chain)
    is_sized = case.motor.rated_kw or any(duty.brake_kw for duty in chain.results)
    price = price_of(guess.kind, chain, case) if is_sized else Price(None, None)
    lead = appraised(
        [(pump, guess.kind, price)],
        _worth(pump, pricer, guess.share, kwh),
        kwh=saved,
        range_kwh=spread,
        keys=(guess.kind,),
        title=guess.title,
        annual_kwh=kwh - saved,
        confirm=one_of_each([*guess.questions, *[GUESSED_HOURS] * chain.hours_are_guessed]),
        is_lead=True,
        chance=guess.chance,
        upside=(1 + RULE_OF_THUMB_RANGE) * (kwh + energy.offset_kwh + range_kwh) / kwh,
    )
    # A rule of thumb gives no return that anyone should rank or spend by.
    return lead._replace(payback_years=None, npv=None, sir=None, quote_ratio=None)


def find_leads(
    chain: Chain, energy: Energy, found: Found, pricer: Pricer | None
) -> tuple[Measure, ...]:
    """In the order in which they are applied. Those of one stage are alternatives."""
    guesses = (*_matching(chain, energy.kwh or 0, found), *_wear(chain))
    return tuple(
        _lead(chain, guess, energy, pricer) for guess in guesses if _is_possible(chain, guess)
    )
