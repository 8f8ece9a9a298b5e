"""The few things to do first, and the pumps whose questions would unlock most."""

from typing import NamedTuple

from django.db.models import QuerySet

from pumps.engine.inputs.groups import MOST_GROUP_PUMPS
from pumps.engine.inputs.next_steps import NextStep
from pumps.models import Assessment, Opportunity
from pumps.services import ranking

MOST_ACTIONS = 5
MOST_QUESTIONS = 3


class Priority(NamedTuple):
    """A group's `work` is whole, and one of its pumps stands for it."""

    pump: Assessment
    work: Opportunity


def do_first(assessments: QuerySet[Assessment], summary: ranking.Summary) -> list[Priority]:
    """By NPV; across currencies, where money cannot be compared, by energy."""
    found: dict[object, Priority] = {}
    for currency in summary.recommended_savings:
        ready = assessments.filter(advised_step=NextStep.DO, currency=currency)
        # A pump has only a share of its group's measure, so more are looked at than are kept.
        for pump in ready.order_by("-npv", "pk")[: MOST_ACTIONS * MOST_GROUP_PUMPS]:
            if work := pump.whole_work:
                found.setdefault((pump.site_id, work.group or pump.pk), Priority(pump, work))
    by_value = sorted(found.values(), key=lambda each: -(each.work.npv or 0))
    if len(summary.recommended_savings) > 1:
        by_value.sort(key=lambda each: -each.work.savings_kwh)
    return by_value[:MOST_ACTIONS]


def worth_asking(assessments: QuerySet[Assessment]) -> list[Assessment]:
    """Each has a `next_question`. Those that could add most energy saved come first."""
    asking = assessments.filter(unlocks_kwh__isnull=False)
    return list(asking.order_by("-unlocks_kwh", "pk")[:MOST_QUESTIONS])
