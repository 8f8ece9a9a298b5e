"""Measures as they are judged, and the advice that chooses among them."""

from collections.abc import Iterable
from typing import NamedTuple

from pumps.engine.assessment.duty_results import DutyResult
from pumps.engine.assessment.questions import Doubt, Question
from pumps.engine.inputs.measure_kinds import Changes, changes_of
from pumps.engine.inputs.next_steps import NextStep
from pumps.engine.inputs.records import ProjectRecord
from pumps.engine.physics.sizing import MotorCheck, MotorSize

GRADES = {"ready": "Ready", "check": "Check first", "lead": "Lead"}


class NewPump(NamedTuple):
    """A pump to buy: the duty that it must meet at full speed, and where it is at its best."""

    flow_m3h: float
    head_m: float
    best_flow_m3h: float
    best_efficiency_pct: float


class ShiftedHours(NamedTuple):
    """The hours a year that a pump runs at one price, before and after it is shifted."""

    price_per_kwh: float
    hours_before: float
    hours_after: float


class AtFailure(NamedTuple):
    """Buying the better one when the old one fails, in place of mending that."""

    extra_cost: float
    payback_years: float | None
    npv: float

    @property
    def pays(self) -> bool:
        return self.npv > 0


class Measure(NamedTuple):
    """One measure, or several applied together. Savings are a year's; ranges are ±.

    `keys` name its parts: the kind, or "kind:NAME" for a candidate.
    `cost` is after rebates; `cost_source` is "quote", "estimate" (if any part is), "free" or None.
    `confirm` holds the questions that the saving rests on. `break_even_price` is the price at
    which it would just repay.
    """

    keys: tuple[str, ...]
    title: str
    duty_points: tuple[DutyResult, ...]
    motor_check: MotorCheck | None
    annual_kwh: float
    savings_kwh: float
    savings_range_kwh: float
    savings_kw: float
    savings_cost: float | None
    savings_range_cost: float | None
    savings_co2e_kg: float | None
    cost: float | None
    cost_source: str | None
    payback_years: float | None
    npv: float | None
    sir: float | None
    confirm: tuple[Question, ...] = ()
    break_even_price: float | None = None
    diameter_pct: float | None = None
    new_pump: NewPump | None = None
    # For a group's measure, or a pump's share of one: the group, and the pumps that get a VFD.
    group: str = ""
    new_drives: tuple[str, ...] = ()
    # The two parts of `savings_cost`.
    savings_energy_cost: float | None = None
    savings_demand_cost: float | None = None
    # What it adds to a year's upkeep. Payback and NPV count it, and `savings_cost` does not.
    upkeep_cost: float = 0.0
    shifted: tuple[ShiftedHours, ...] = ()
    # When a shifted pump would run, as the mean over its months.
    run_times: str = ""
    # The greatest flow that the pump, or the group, can give afterwards.
    capacity_m3h: float | None = None
    new_motor: MotorSize | None = None
    # The ends of `cost`. They differ from it only where a part is an estimate.
    cost_low: float | None = None
    cost_high: float | None = None
    # For a single quoted measure: its quote over what the cost book would estimate.
    quote_ratio: float | None = None
    # For a pump or a motor that does not pay now.
    at_failure: AtFailure | None = None
    # A lead is a share of the energy by rule of thumb, with the chance that it applies at all.
    is_lead: bool = False
    chance: float = 1.0
    # How many times as much a lead saves if its share and the pump's energy are both at their top.
    upside: float = 1.0

    @property
    def is_firm(self) -> bool:
        return not self.confirm

    @property
    def pays(self) -> bool:
        return (self.npv or 0) > 0

    @property
    def cost_is_estimate(self) -> bool:
        return self.cost_source == "estimate"

    @property
    def grade(self) -> str:
        return "lead" if self.is_lead else "ready" if self.is_firm else "check"

    @property
    def likely_kwh(self) -> float:
        return self.chance * self.savings_kwh

    @property
    def kinds(self) -> tuple[str, ...]:
        return tuple([key.partition(":")[0] for key in self.keys])

    @property
    def kind(self) -> str:
        return "+".join(self.kinds)

    @property
    def changes(self) -> set[Changes]:
        return changes_of(self.keys)

    @property
    def changes_speed(self) -> bool:
        return Changes.SPEED in self.changes

    @property
    def moves_curve(self) -> bool:
        """Whether the pump has another curve afterwards."""
        return not self.group and bool(
            self.changes & {Changes.SPEED, Changes.DIAMETER, Changes.PUMP}
        )


def largest(options: Iterable[Measure]) -> Measure | None:
    """The one that saves most energy, and of those, most money."""
    return max(options, key=lambda each: (each.savings_kwh, each.savings_cost or 0), default=None)


def eligible(options: Iterable[Measure], with_questions: bool) -> list[Measure]:
    """The firm options, or all of them."""
    return [each for each in options if with_questions or each.is_firm]


def with_keys(options: Iterable[Measure], keys: Iterable[str]) -> Measure | None:
    return next((each for each in options if set(each.keys) == set(keys)), None)


class Skipped(NamedTuple):
    """Why a measure is not listed; `needs_input` if more data would let it be judged."""

    kind: str
    title: str
    reason: str
    needs_input: bool
    # The auditor struck it out, and `reason` is theirs.
    is_struck: bool = False
    key: str = ""


class Advice(NamedTuple):
    """What to do next, from engine/advice.py. A group's measures are whole here.

    `hoped` is what the work would be if every question were answered as hoped. `cheaper` is a
    smaller start on the work. `nearest` loses least, where nothing pays. `question` is the one to
    ask first. `lead` is the largest lead, where that stands in the place of any work.
    """

    step: NextStep = NextStep.NOTHING
    work: Measure | None = None
    hoped: Measure | None = None
    cheaper: Measure | None = None
    nearest: Measure | None = None
    question: Doubt | None = None
    project: ProjectRecord | None = None
    lead: Measure | None = None

    @property
    def main(self) -> Measure | None:
        return self.work or self.lead

    def planned(self, with_questions: bool = False) -> Measure | None:
        """The work that a plan recommends: it pays, and is not under way."""
        if with_questions:
            return self.hoped if self.hoped and self.hoped.pays else None
        return self.work if self.step is NextStep.DO else None

    @property
    def subject(self) -> Measure | None:
        """The work that its step is about: what is advised, or else the nearest to paying."""
        return self.nearest if self.step is NextStep.NO_RETURN else self.main

    @property
    def cheaper_share_pct(self) -> float | None:
        if self.work is None or self.cheaper is None:
            return None
        return 100 * (self.cheaper.savings_cost or 0) / (self.work.savings_cost or 1)
