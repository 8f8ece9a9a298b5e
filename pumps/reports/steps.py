"""Which of a pump's steps are worth a reader's time."""

from pumps.engine.assessment.results import PumpAssessment
from pumps.engine.economics.steps import InvestmentStep, investment_steps


def telling_steps(pump: PumpAssessment, *, with_questions: bool) -> list[InvestmentStep]:
    """The steps up to the advised work, and the next, which shows why to stop there."""
    steps = investment_steps(pump, with_questions=with_questions)
    if (recommended := pump.advice.planned(with_questions)) is None:
        return steps
    within = sum((step.option.cost or 0) <= (recommended.cost or 0) for step in steps)
    return steps[: within + 1]
