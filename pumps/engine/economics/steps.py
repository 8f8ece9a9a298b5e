"""A pump's options as steps, the cheapest first, each with what it adds to the one before."""

from collections.abc import Callable
from typing import NamedTuple

from pumps.engine.assessment.measure_results import Measure
from pumps.engine.assessment.results import PumpAssessment

# A dearer option that adds less than this share of the saving is no step worth showing.
LEAST_GAIN = 0.02

_Saved = Callable[[Measure], float]


class InvestmentStep(NamedTuple):
    """`option` is the whole purchase up to this step. The rest is over the step before.

    `replaces_previous` says that it is bought in place of that step, not on top of it.
    """

    option: Measure
    added_cost: float
    added_kwh: float
    added_savings_cost: float | None
    added_npv: float | None
    share_of_last_pct: float
    replaces_previous: bool


def _cost(option: Measure) -> float:
    return option.cost or 0.0


def _kwh(option: Measure) -> float:
    return option.savings_kwh


def _money(option: Measure) -> float:
    return option.savings_cost or 0.0


def _each_better_than_cheaper(options: list[Measure], saved: _Saved) -> list[Measure]:
    rising: list[Measure] = []
    for option in sorted(options, key=lambda option: (_cost(option), -saved(option))):
        if not rising or saved(option) > saved(rising[-1]) * (1 + LEAST_GAIN):
            rising.append(option)
    return rising


def _is_poor_value(before: Measure, option: Measure, after: Measure, saved: _Saved) -> bool:
    """Whether going on to `after` buys savings more cheaply than stopping at `option` does."""
    gain, further = saved(option) - saved(before), saved(after) - saved(option)
    return gain * (_cost(after) - _cost(option)) < further * (_cost(option) - _cost(before))


def _is_passed_over(before: Measure, option: Measure, after: Measure, saved: _Saved) -> bool:
    """A single measure stays a step even at poor value, if the next is bought in its place."""
    is_alternative = len(option.keys) == 1 and not set(option.keys) <= set(after.keys)
    return not is_alternative and _is_poor_value(before, option, after, saved)


def _difference(new: float | None, old: float | None) -> float | None:
    return None if new is None or old is None else new - old


def investment_steps(pump: PumpAssessment, *, with_questions: bool = False) -> list[InvestmentStep]:
    """The steps among the pump's own priced options.

    They go by energy, or by money where one moves to the cheap hours, which saves no energy.
    """
    priced = [each for each in pump.eligible(with_questions) if each.cost is not None]
    saved = _money if any(each.shifted for each in priced) else _kwh
    ladder: list[Measure] = []
    for option in _each_better_than_cheaper([each for each in priced if saved(each) > 0], saved):
        while len(ladder) > 1 and _is_passed_over(ladder[-2], ladder[-1], option, saved):
            ladder.pop()
        ladder.append(option)
    return [
        InvestmentStep(
            option=option,
            added_cost=_cost(option) - (_cost(before) if before else 0),
            added_kwh=option.savings_kwh - (before.savings_kwh if before else 0),
            added_savings_cost=_difference(
                option.savings_cost, before.savings_cost if before else 0
            ),
            added_npv=_difference(option.npv, before.npv if before else 0),
            share_of_last_pct=100 * saved(option) / saved(ladder[-1]),
            replaces_previous=before is not None and not set(before.keys) <= set(option.keys),
        )
        for before, option in zip([None, *ladder], ladder, strict=False)
    ]
