"""The pump as it would be after some measures, what a measure can do to it, and at what price."""

import math
from collections.abc import Callable
from typing import NamedTuple

from pumps.engine.assessment.chain import Chain
from pumps.engine.assessment.duty_chain import run_up
from pumps.engine.assessment.duty_results import DutyResult
from pumps.engine.assessment.measure_results import NewPump, Skipped
from pumps.engine.assessment.notes import Notes
from pumps.engine.assessment.questions import Question
from pumps.engine.economics.money import (
    PLANNING_FACTOR,
    Price,
    after_rebate,
    budget_estimate,
    estimated,
    usd_rate,
)
from pumps.engine.economics.shifting import Shift
from pumps.engine.inputs.measure_kinds import KINDS, MEASURE_KINDS, PUMP_SIZE
from pumps.engine.inputs.pump_kinds import kind_of_pump
from pumps.engine.inputs.records import MotorRecord
from pumps.engine.inputs.units import KW_PER_HP, M3H_PER_GPM, M_PER_FT
from pumps.engine.physics.curves import PumpCurve
from pumps.engine.physics.drivetrain import DriveTrain
from pumps.engine.physics.sizing import ladder_size, rating_for_torque_kw

# The cost book's cheapest pump costs about nine times as much as a small circulator.
SMALLEST_PRICED_PUMP_HP = 3


class Case(NamedTuple):
    """A pump with some measures applied.

    Only the duty points' fluid side and brake power count: the rest of the chain is run again.
    """

    duty_points: tuple[DutyResult, ...]
    train: DriveTrain
    motor: MotorRecord
    # A measure has already slowed or trimmed it to what is needed.
    is_matched: bool = False
    diameter_pct: float | None = None
    new_pump: NewPump | None = None
    shift: Shift | None = None
    # A new pump's curve, at full speed.
    new_curve: PumpCurve | None = None
    # How a trim, or a motor of another speed, moves the curve by the affinity laws.
    affinity_ratio: float = 1.0


class Change(NamedTuple):
    case: Case
    title: str
    price: Price
    questions: tuple[Question, ...] = ()


class NotOffered(Exception):
    """Says why a measure is not listed."""

    def __init__(self, reason: str, *, needs_input: bool = False, is_struck: bool = False) -> None:
        self.reason, self.needs_input, self.is_struck = reason, needs_input, is_struck

    def skipped(self, key: str) -> Skipped:
        kind, _, name = key.partition(":")
        title = f"{kind.capitalize()} “{name}”" if name else MEASURE_KINDS[kind]
        return Skipped(kind, title, self.reason, self.needs_input, self.is_struck, key)


Apply = Callable[[Chain, Case, Notes], Change]


def case_today(chain: Chain) -> Case:
    return Case(chain.results, chain.train, chain.installation.motor)


def is_running(duty: DutyResult) -> bool:
    return bool(duty.hours and duty.brake_kw)


def moved_to(
    duty: DutyResult, flow_m3h: float, head_m: float, speed_pct: float, efficiency_pct: float
) -> DutyResult:
    """The duty point moved to a new flow, head, speed and pump efficiency."""
    share = flow_m3h * head_m / ((duty.flow_m3h or 1) * (duty.head_m or 1))
    hydraulic = (duty.hydraulic_kw or 0) * share
    return duty._replace(
        flow_m3h=flow_m3h,
        head_m=head_m,
        speed_pct=speed_pct,
        hydraulic_kw=hydraulic,
        pump_efficiency_pct=efficiency_pct,
        attainable_efficiency_pct=None,
        brake_kw=hydraulic / (efficiency_pct / 100),
    )


def with_efficiency(duty: DutyResult, efficiency_pct: float) -> DutyResult:
    brake_kw = (duty.brake_kw or 0) * (duty.pump_efficiency_pct or 0) / efficiency_pct
    return duty._replace(pump_efficiency_pct=efficiency_pct, brake_kw=brake_kw)


def case_needed_kw(case: Case) -> float:
    """The motor rating that gives the peak torque."""
    ratings = (
        rating_for_torque_kw(duty.brake_kw or 0, duty.speed_pct) for duty in case.duty_points
    )
    return max(ratings) / case.train.belt_efficiency


def motor_size_kw(chain: Chain, case: Case) -> float:
    """The motor's size, or else the standard one for its load."""
    if case.motor.rated_kw is not None:
        return case.motor.rated_kw
    step = ladder_size(case_needed_kw(case), chain.pump.site.convention)
    return step.kw if step else case_needed_kw(case)


def run_case(case: Case) -> tuple[DutyResult, ...]:
    """The duty points, carried through the drive train to the meter."""
    train, duties = case.train, case.duty_points
    return tuple([run_up(train, each, each.brake_kw) if each.brake_kw else each for each in duties])


def case_kwh(case: Case) -> float:
    train, total = case.train, 0.0
    for duty in case.duty_points:
        input_kw = (
            train.up(duty.brake_kw / train.belt_efficiency)[1] if duty.brake_kw else duty.input_kw
        )
        total += (duty.hours or 0) * (input_kw or 0)
    return total


def _pump_estimate(chain: Chain, case: Case, size_hp: float) -> float | None:
    pump = chain.pump
    size = max(
        (duty.flow_m3h or 0) / M3H_PER_GPM * math.sqrt((duty.head_m or 0) / M_PER_FT)
        for duty in case.duty_points
    )
    if new := case.new_pump:
        size = max(size, new.flow_m3h / M3H_PER_GPM * math.sqrt(new.head_m / M_PER_FT))
    if size_hp < SMALLEST_PRICED_PUMP_HP - 1e-6:
        return None
    estimate = budget_estimate(pump.site, "pump", size or None)
    if estimate is None or not kind_of_pump(pump).has_borehole_motor:
        return estimate
    motor = budget_estimate(pump.site, "motor", size_hp)
    return None if motor is None else estimate + motor


def _estimate(kind: str, chain: Chain, case: Case) -> float | None:
    pricing, size_hp = KINDS[kind].pricing, motor_size_kw(chain, case) / KW_PER_HP
    if pricing.book_size == PUMP_SIZE:
        return _pump_estimate(chain, case, size_hp)
    estimate = budget_estimate(chain.pump.site, kind, size_hp)
    if estimate is None and pricing.share_of_pump is not None:
        whole = _pump_estimate(chain, case, size_hp)
        least = PLANNING_FACTOR * pricing.least_usd * (usd_rate(chain.pump.site) or 0)
        return None if whole is None else max(pricing.share_of_pump * whole, least)
    return estimate


def candidate_price(kind: str, chain: Chain, case: Case, quote: float | None) -> Price:
    """A quote if there is one, 0 included; else the estimate for the pump and motor in `case`."""
    pump = chain.pump
    pricing = KINDS[kind].pricing
    estimate = None if pricing.is_free else _estimate(kind, chain, case)
    if quote is not None:
        return after_rebate(pump, kind, Price(quote, "quote", estimate=estimate))
    if pricing.is_free:
        return Price(0.0, "free")
    return Price(None, None) if estimate is None else after_rebate(pump, kind, estimated(estimate))


def price_of(kind: str, chain: Chain, case: Case) -> Price:
    """A measure's price, with the pump's own quote for this kind of measure if it has one."""
    return candidate_price(kind, chain, case, chain.pump.quote_for(kind))
