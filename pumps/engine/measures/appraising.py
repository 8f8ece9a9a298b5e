"""Turns the changes of one or more measures into savings, money and the questions left open."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from pumps.engine.assessment import chain as chains
from pumps.engine.assessment.chain import Chain
from pumps.engine.assessment.duty_results import ASSUMED_LOAD, DutyResult, Method
from pumps.engine.assessment.measure_results import Measure
from pumps.engine.assessment.notes import Notes
from pumps.engine.assessment.questions import GUESSED_HOURS, Doubt, Question, one_of_each
from pumps.engine.assessment.ranges import (
    allowing_for_guess,
    annual_range_kwh,
    savings_range_kwh,
    with_spot_allowance,
)
from pumps.engine.economics.appraisal import appraised, at_one_price, unbilled_questions
from pumps.engine.economics.worth import Pricer, draws_of
from pumps.engine.inputs.measure_kinds import Accuracy, Changes, changes_of, kind_of
from pumps.engine.measures.bypass import TWO_WAY_VALVES
from pumps.engine.measures.case import Case, Change, NotOffered, price_of, run_case
from pumps.engine.measures.safety import check_safety, has_weaker_motor, needs_two_way_valves
from pumps.engine.physics.sizing import MotorSize, check_motor

# Each measure's key and its change, in the order in which they are applied.
Changed = tuple[tuple[str, Change], ...]

RANGE_QUESTION = Question(Doubt.RANGE, "The saving is too small to be sure of.")
_LINE_UP_QUESTION = Question(Doubt.LINE_UP, "Which of its group's pumps it runs with is assumed.")
_FELT_ON_THE_MAIN = {Changes.SPEED, Changes.DIAMETER, Changes.PUMP, Changes.BYPASS, Changes.TIMES}


class Today(NamedTuple):
    """What every measure of a pump is compared with. `questions` hold for all of them."""

    chain: Chain
    annual_kwh: float
    peak_kw: float
    questions: tuple[Question, ...]
    pricer: Pricer | None
    case: Case
    is_spot_reading: bool


def _power_rests_on_a_split(chain: Chain) -> bool:
    """Whether the power comes from a guessed share of several pumps' bill."""
    return chain.pump.energy_is_shared and any(
        duty.hours != 0 and duty.measured_kw is None and duty.measured_amps is None
        for duty in chain.duties
    )


def questions_about_today(chain: Chain, notes: Notes) -> Iterator[Question]:
    methods = {result.method for result in chain.results if result.hours != 0}
    if chain.hours_are_guessed:
        yield GUESSED_HOURS
    elif notes.found("meter_gap"):
        yield Question(Doubt.HOURS, "Its hours and measured power do not agree with its meter.")
    if chain.pump.figures_from == "model":
        yield Question(Doubt.MODEL, "Its duty points and its efficiency are a network model's.")
    if Method.NAMEPLATE in methods:
        yield Question(Doubt.LOAD, f"Its load is only assumed: {ASSUMED_LOAD:.0%} of its motor.")
    elif Method.METERED in methods and _power_rests_on_a_split(chain):
        yield Question(Doubt.LOAD, "Its power comes from a share of several pumps’ bill.")
    if chain.follows_typical_profile:
        yield Question(
            Doubt.PROFILE, "Its duty points are assumed. A log would show the real ones."
        )
    if any(each.is_assumed and each.is_solved for each in chain.pump.on_main):
        yield _LINE_UP_QUESTION
    if chain.speed_is_unknown:
        yield Question(Doubt.SPEED, "Its speed is not given, and is taken as 100%.")


def _rests_on_line_up(chain: Chain, keys: tuple[str, ...], case: Case) -> bool:
    """Whether the work depends on which other pumps run. Work that only cuts losses does not."""
    if not any(each.is_assumed for each in chain.pump.on_main):
        return False
    moves_its_curve = bool(changes_of(keys) & _FELT_ON_THE_MAIN) or case.affinity_ratio != 1
    return moves_its_curve or has_weaker_motor(chain, case)


class _Effects(NamedTuple):
    """What follows from the kinds of measure in a set, whatever the pump."""

    changes_speed: bool
    only_shifts: bool
    new_pump: bool
    new_motor: bool
    new_head: bool


@lru_cache(maxsize=1024)
def _effects(keys: tuple[str, ...]) -> _Effects:
    changes = changes_of(keys)
    brought = {accuracy for key in keys for accuracy in kind_of(key).accuracies}
    return _Effects(
        changes_speed=Changes.SPEED in changes,
        only_shifts=changes == {Changes.TIMES},
        new_pump=Accuracy.NEW_EFFICIENCY in brought,
        new_motor=Accuracy.MOTOR_LOSS in brought,
        new_head=Accuracy.REQUIRED_HEAD in brought,
    )


def _title(changed: Changed, after: tuple[DutyResult, ...]) -> str:
    """The title of a set. A new pump is named first, as the rest is then done to it."""
    titles: list[str] = []
    for key, change in sorted(
        changed, key=lambda step: Changes.PUMP not in kind_of(step[0]).changes
    ):
        title = change.title[0].lower() + change.title[1:] if titles else change.title
        if Changes.SPEED in kind_of(key).changes:
            slowest = min(duty.speed_pct for duty in after if duty.flow_m3h)
            title += f", down to {slowest:.0f}% speed" if slowest < 99.5 else ""
        titles.append(title)
    return "; ".join(titles)


def appraise_changes(today: Today, changed: Changed, notes: Notes) -> Measure:
    """Works out a set's savings, price and questions. Raises NotOffered if it is unsafe."""
    chain, case = today.chain, changed[-1][1].case
    pump, keys = chain.pump, tuple([key for key, _ in changed])
    site, after, effects = pump.site, run_case(case), _effects(keys)
    after_kwh = chains.annual_kwh(after) or 0.0
    kwh, kw = today.annual_kwh - after_kwh, today.peak_kw - (chains.peak_input_kw(after) or 0)
    # It still runs at full speed when the inflow peaks.
    keeps_peak = effects.changes_speed and pump.service.takes_inflow
    kw = min(kw, 0.0) if keeps_peak else kw
    if effects.only_shifts:
        after, after_kwh, kwh, kw = chain.results, today.annual_kwh, 0.0, 0.0
    accuracies = allowing_for_guess(site, chain.hours_are_guessed or pump.energy_is_shared)
    range_kwh = savings_range_kwh(
        accuracies, chain.results, after, effects.new_pump, effects.new_motor, effects.new_head
    )
    if today.is_spot_reading:
        range_kwh = with_spot_allowance(range_kwh, kwh)
    capacity_m3h, questions = check_safety(chain, case, notes)
    questions += today.questions
    for _, change in changed:
        questions += change.questions
    questions += unbilled_questions(site, moves_peak=bool(case.shift) or abs(kw) > 1e-6)
    if _rests_on_line_up(chain, keys, case):
        questions.append(_LINE_UP_QUESTION)
    if effects.only_shifts:
        range_kwh = 0.0
    elif range_kwh >= kwh:
        questions.append(RANGE_QUESTION)
    if today.pricer is None:
        worth = at_one_price(pump, kwh, kw)
    else:
        worth = today.pricer.saving(draws_of(after), case.shift.plan if case.shift else None)
        worth = worth._replace(demand=min(worth.demand, 0.0)) if keeps_peak else worth
    range_cost = None
    if case.shift and worth:
        # What the shift adds is as sure as the pump's energy is, not as the energy that is saved.
        gain, share = case.shift.gain, annual_range_kwh(accuracies, after) / after_kwh
        range_cost = gain * share + (abs(worth.total - gain) * range_kwh / kwh if kwh > 0 else 0)
    parts = [(pump, kind_of(key).key, change.price) for key, change in changed]
    title = _title(changed, after)
    if "bypass" not in keys and needs_two_way_valves(chain, case):
        if pump.bypass_struck:
            raise NotOffered("It needs two-way valves, which are not for us.")
        title += f"; {TWO_WAY_VALVES[0].lower()}{TWO_WAY_VALVES[1:]}"
        parts.append((pump, "bypass", price_of("bypass", chain, case)))
    has_size = case.train.rated_kw is not None
    return appraised(
        parts,
        worth,
        kwh=kwh,
        range_kwh=range_kwh,
        kw=kw,
        range_cost=range_cost,
        keys=keys,
        title=title,
        duty_points=after,
        motor_check=check_motor(case.motor, chains.needed_motor_kw(after)) if has_size else None,
        annual_kwh=after_kwh,
        confirm=one_of_each(questions),
        shifted=case.shift.moved if case.shift else (),
        run_times=case.shift.run_times if case.shift else "",
        diameter_pct=case.diameter_pct,
        new_pump=case.new_pump,
        capacity_m3h=capacity_m3h,
        new_motor=MotorSize(case.motor.size or 0, case.motor.size_unit)
        if effects.new_motor
        else None,
    )
