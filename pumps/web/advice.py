"""What a pump's page says first: how the pump stands, and what to do about it."""

from enum import StrEnum
from typing import NamedTuple

from pumps.engine.assessment.results import Measure, PumpAssessment, Skipped
from pumps.engine.economics.recommendation import Action, recommended_option
from pumps.engine.economics.steps import investment_steps
from pumps.models import Project


class Standing(StrEnum):
    """The first that holds. pumps/pump/advice.html has the words for each."""

    RETIRED = "retired"
    ENGINE_DRIVEN = "engine_driven"
    FIRE = "fire"
    READINGS_CLASH = "readings_clash"
    INCOMPLETE = "incomplete"
    DOES_NOT_RUN = "does_not_run"
    IN_HAND = "in_hand"
    WITH_ITS_GROUP = "with_its_group"
    RECOMMENDED = "recommended"
    TO_CONFIRM = "to_confirm"
    UNPRICED = "unpriced"
    UNTESTED = "untested"
    UNPROFITABLE = "unprofitable"
    NOTHING_FOUND = "nothing_found"


class Advice(NamedTuple):
    """`option` is the one that the words are about. `may_not_pay` is at its range's low end.

    `cheaper` is the cheapest step that gives most of what a recommended option does.
    """

    standing: Standing
    option: Measure | None = None
    may_not_pay: bool = False
    cheaper: Measure | None = None
    project: Project | None = None
    unjudged: Skipped | None = None

    @property
    def cheaper_share_pct(self) -> float | None:
        if self.option is None or self.cheaper is None:
            return None
        return 100 * (self.cheaper.savings_cost or 0) / (self.option.savings_cost or 1)


def _cheaper_step(pump: PumpAssessment, advised: Measure) -> Measure | None:
    """It gives at least half of the money for at most half of the price."""
    steps = (step.option for step in investment_steps(pump))
    good = (
        step
        for step in steps
        if step is not advised
        and 2 * (step.cost or 0) <= (advised.cost or 0)
        and 2 * (step.savings_cost or 0) >= (advised.savings_cost or 0)
    )
    return next(good, None)


def _without_measures(pump: PumpAssessment) -> Standing | None:
    record = pump.record
    cases = {
        Standing.RETIRED: record.status == "retired",
        Standing.ENGINE_DRIVEN: not record.is_electric,
        Standing.FIRE: record.service.is_for_emergencies,
        Standing.READINGS_CLASH: pump.has_finding("inconsistent_readings"),
        Standing.INCOMPLETE: pump.annual_kwh is None,
        Standing.DOES_NOT_RUN: pump.annual_kwh == 0,
    }
    return next((standing for standing, holds in cases.items() if holds), None)


def advice_for(pump: PumpAssessment, in_hand: Project | None = None) -> Advice:
    """`in_hand` is approved, or done and not yet surveyed. Other savings would overlap with its."""
    if standing := _without_measures(pump):
        return Advice(standing)
    if in_hand:
        return Advice(Standing.IN_HAND, project=in_hand)
    if pump.group and (option := pump.group.winner("npv", with_questions=False)):
        return Advice(Standing.WITH_ITS_GROUP, option)
    if option := recommended_option(pump):
        return Advice(
            Standing.RECOMMENDED,
            option,
            may_not_pay=Action(pump, option).may_not_pay,
            cheaper=_cheaper_step(pump, option),
        )
    if option := recommended_option(pump, with_questions=True):
        return Advice(Standing.TO_CONFIRM, option)
    if unpriced := [measure for measure in pump.measures if measure.npv is None]:
        best = max(unpriced, key=lambda measure: (measure.is_firm, measure.savings_kwh))
        return Advice(Standing.UNPRICED, best)
    if pump.efficiency_is_unknown:
        return Advice(Standing.UNTESTED)
    unjudged = pump.unjudged_speed_change
    if nearest := max(pump.measures, key=lambda each: each.sir or 0, default=None):
        return Advice(Standing.UNPROFITABLE, nearest, unjudged=unjudged)
    return Advice(Standing.NOTHING_FOUND, unjudged=unjudged)
