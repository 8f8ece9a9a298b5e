"""The few things to do first, and the pumps whose questions would unlock most."""

from typing import NamedTuple

from django.db.models import QuerySet

from pumps.engine.explain.next_step import NextStep, step_towards
from pumps.models import Assessment, Opportunity
from pumps.services import ranking
from pumps.services.purchases import Shown, fleet_rows_each_way

MOST_ACTIONS = 5
MOST_QUESTIONS = 3
# Some are dropped: their work is done already, or another pump of their group has named it.
_LOOKED_AT = 3 * MOST_ACTIONS


class Priority(NamedTuple):
    """A group's `purchase` is whole. `cheaper` is a firm start that pays back sooner."""

    pump: Assessment
    purchase: Opportunity
    cheaper: Opportunity | None


def _worth_most(assessments: QuerySet[Assessment], currency: str) -> list[Assessment]:
    advised = assessments.filter(recommended_npv__isnull=False, currency=currency)
    free = advised.exclude(pk__in=ranking.pumps_with_work())
    return list(free.order_by("-recommended_npv", "pk")[:_LOOKED_AT])


def _is_cheaper_start(quickest: Opportunity | None, purchase: Opportunity) -> bool:
    if quickest is None or quickest.group or step_towards(quickest) is not NextStep.DO:
        return False
    return (quickest.cost or 0) < (purchase.cost or 0) / 2


def do_first(assessments: QuerySet[Assessment], summary: ranking.Summary) -> list[Priority]:
    """By NPV; across currencies, where money cannot be compared, by energy."""
    currencies = summary.recommended_savings
    pumps = [pump for currency in currencies for pump in _worth_most(assessments, currency)]
    rows, quickest_rows = fleet_rows_each_way(pumps, [Shown.NEXT, Shown.QUICKEST])
    found: dict[int, Priority] = {}
    for row, quickest in zip(rows, quickest_rows, strict=True):
        if row.purchase and row.step is NextStep.DO:
            whole, start = row.purchase.whole or row.purchase, quickest.purchase
            cheaper = start if _is_cheaper_start(start, whole) else None
            found.setdefault(whole.pk, Priority(pump=row.pump, purchase=whole, cheaper=cheaper))
    by_value = sorted(found.values(), key=lambda each: -(each.purchase.npv or 0))
    if len(currencies) > 1:
        by_value.sort(key=lambda each: -each.purchase.savings_kwh)
    return by_value[:MOST_ACTIONS]


def worth_asking(assessments: QuerySet[Assessment]) -> list[Assessment]:
    """Each has a `next_question`. Those that could add most energy saved come first."""
    asking = assessments.filter(unlocks_kwh__isnull=False)
    free = asking.exclude(pk__in=ranking.pumps_with_work())
    return list(free.order_by("-unlocks_kwh", "pk")[:MOST_QUESTIONS])
