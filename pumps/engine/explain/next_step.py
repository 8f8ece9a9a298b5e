"""The one thing to do next about a pump, for lists that have a line for each."""

from enum import StrEnum
from typing import NamedTuple, Protocol

from pumps.engine.assessment.questions import Doubt
from pumps.engine.assessment.results import Measure, PumpAssessment
from pumps.engine.economics.recommendation import recommended_option


class NextStep(StrEnum):
    CHECK = "check"
    DO = "do"
    ASK = "ask"
    QUOTE = "quote"
    TARIFF = "tariff"
    TEST = "test"
    SYSTEM = "system"
    HOURS = "hours"
    POWER = "power"
    NO_RETURN = "no_return"
    NOTHING = "nothing"
    RESERVE = "reserve"
    ENGINE = "engine"
    RETIRED = "retired"


NEXT_STEPS: dict[str, str] = {
    NextStep.CHECK: "Look into a finding",
    NextStep.DO: "Do work that repays",
    NextStep.ASK: "Answer a question",
    NextStep.QUOTE: "Get a quote",
    NextStep.TARIFF: "Enter the site’s tariff",
    NextStep.TEST: "Test it",
    NextStep.SYSTEM: "Describe its system",
    NextStep.HOURS: "Enter its hours",
    NextStep.POWER: "Enter what tells its power",
    NextStep.NO_RETURN: "Does not repay",
    NextStep.NOTHING: "Nothing to do",
    NextStep.RESERVE: "In reserve: needs no hours",
    NextStep.ENGINE: "Engine-driven",
    NextStep.RETIRED: "Retired",
}
# The pump has no annual energy yet, and should have.
LACKING = (NextStep.HOURS, NextStep.POWER)
UNRANKED = (*LACKING, NextStep.RESERVE, NextStep.ENGINE, NextStep.RETIRED)


class Purchase(Protocol):
    """A set of measures, from the engine or as stored."""

    @property
    def is_firm(self) -> bool: ...
    @property
    def savings_cost(self) -> float | None: ...
    @property
    def npv(self) -> float | None: ...


class Advice(NamedTuple):
    """`option` is the purchase that the step is about. `recommended` is the firm one that repays.

    Answering `question` could save `unlocks_kwh` more than is recommended now.
    """

    step: NextStep
    option: Measure | None = None
    recommended: Measure | None = None
    question: Doubt | None = None
    unlocks_kwh: float | None = None


def step_towards(purchase: Purchase) -> NextStep:
    """No question is asked for the sake of a purchase that would not repay anyway."""
    if purchase.npv is not None and purchase.npv <= 0:
        return NextStep.NO_RETURN
    if not purchase.is_firm:
        return NextStep.ASK
    if purchase.savings_cost is None:
        return NextStep.TARIFF
    return NextStep.QUOTE if purchase.npv is None else NextStep.DO


def _hardly_runs(pump: PumpAssessment) -> bool:
    return pump.record.is_standby or pump.record.service.is_for_emergencies


def _step_while_unranked(pump: PumpAssessment) -> NextStep:
    if pump.record.status == "retired":
        return NextStep.RETIRED
    if not pump.record.is_electric:
        return NextStep.ENGINE
    if not pump.has_finding("missing_hours"):
        return NextStep.POWER
    return NextStep.RESERVE if _hardly_runs(pump) else NextStep.HOURS


def _best_unpriced(pump: PumpAssessment) -> Measure | None:
    """A single measure, since that is what one gets a quote for. A firm one comes first."""
    shares = (each for each in (pump.firm_best, pump.best) if each and each.group)
    options = (*pump.options, *shares) if pump.group else pump.options
    unpriced = (each for each in options if each.npv is None and len(each.keys) == 1)
    return max(unpriced, key=lambda each: (each.is_firm, each.savings_kwh), default=None)


def advise(pump: PumpAssessment) -> Advice:
    if pump.annual_kwh is None:
        return Advice(step=_step_while_unranked(pump))
    recommended = recommended_option(pump)
    possible = recommended_option(pump, with_questions=True) or _best_unpriced(pump)
    option = recommended or possible
    question = unlocks_kwh = None
    if possible and possible.confirm:
        question = possible.confirm[0].code
        gain = possible.savings_kwh - (recommended.savings_kwh if recommended else 0)
        unlocks_kwh = gain if gain > 0 else None

    is_critical = any(finding.severity == "critical" for finding in pump.findings)
    if is_critical or pump.has_finding("motor_overloaded"):
        step = NextStep.CHECK
    elif option:
        step = step_towards(option)
    elif pump.efficiency_is_unknown and not _hardly_runs(pump):
        step = NextStep.TEST
    elif pump.hours_are_guessed:
        step, question = NextStep.ASK, Doubt.HOURS
    elif pump.unjudged_speed_change and not _hardly_runs(pump):
        step = NextStep.SYSTEM
    elif option := pump.firm_best:
        step = NextStep.NO_RETURN
    else:
        step = NextStep.NOTHING
    return Advice(
        step=step,
        option=option,
        recommended=recommended,
        question=question,
        unlocks_kwh=unlocks_kwh,
    )
