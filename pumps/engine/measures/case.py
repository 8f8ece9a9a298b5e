"""The pump as it would be after some measures, and what a measure can do to it."""

from collections.abc import Callable
from typing import NamedTuple

from pumps.engine.assessment.chain import Chain
from pumps.engine.assessment.duty_chain import run_up
from pumps.engine.assessment.duty_results import DutyResult
from pumps.engine.assessment.measure_results import NewPump, Skipped
from pumps.engine.assessment.notes import Notes
from pumps.engine.assessment.questions import Question
from pumps.engine.economics.money import Price
from pumps.engine.economics.shifting import Shift
from pumps.engine.inputs.measure_kinds import MEASURE_KINDS
from pumps.engine.inputs.records import MotorRecord
from pumps.engine.physics.curves import PumpCurve
from pumps.engine.physics.drivetrain import DriveTrain
from pumps.engine.physics.sizing import ladder_size, rating_for_torque_kw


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
