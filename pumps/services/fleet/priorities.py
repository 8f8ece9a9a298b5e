"""What to do first, which pumps to test first, and which are due for a test."""

from datetime import date, timedelta
from typing import NamedTuple

from django.db.models import F, Q, QuerySet
from django.utils import timezone

from pumps.engine.explain.screening import MUNICIPAL_TESTS, WELL_TESTS
from pumps.engine.inputs.groups import MOST_GROUP_PUMPS
from pumps.engine.inputs.next_steps import NextStep
from pumps.models import Assessment, Opportunity, Pump
from pumps.services.fleet import ranking

MOST_ACTIONS = 5
MOST_QUESTIONS = 3


class Priority(NamedTuple):
    """Work to do first. For a group, `work` is the whole of it and `pump` is one member."""

    pump: Assessment
    work: Opportunity


def do_first(assessments: QuerySet[Assessment], summary: ranking.Summary) -> list[Priority]:
    """The best ready work by NPV, or by energy saved where there are several currencies."""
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
    """The pumps whose open question could unlock the most savings."""
    asking = assessments.filter(unlocks_kwh__isnull=False)
    return list(asking.order_by("-unlocks_kwh", "pk")[:MOST_QUESTIONS])


FIRST_TO_TEST = 10


class ToTest(NamedTuple):
    """`share_pct` is the pumps' part of the whole fleet's energy."""

    pumps: list[Assessment]
    share_pct: float
    tests_have_found: tuple[str, ...] = (MUNICIPAL_TESTS, WELL_TESTS)


def in_order(assessments: QuerySet[Assessment]) -> QuerySet[Assessment]:
    untested = assessments.filter(untested_kwh__gt=0)
    return untested.order_by("-untested_kwh", "pk")


def first_to_test(assessments: QuerySet[Assessment], fleet_kwh: float) -> ToTest | None:
    if not (pumps := list(in_order(assessments)[:FIRST_TO_TEST])):
        return None
    return ToTest(pumps=pumps, share_pct=100 * sum(p.annual_kwh or 0 for p in pumps) / fleet_kwh)


def due_for_test(pumps: QuerySet[Pump], *, within_days: int = 0) -> QuerySet[Pump]:
    """The pumps due for a test, longest overdue first. Any survey since the date counts."""
    last_day = timezone.localdate() + timedelta(days=within_days)
    not_tested = Q(surveyed_on=None) | Q(surveyed_on__lt=F("test_due_on"))
    due = pumps.filter(not_tested, test_due_on__lte=last_day).exclude(status="retired")
    return due.order_by("test_due_on", "tag", "pk")


def next_test(pump: Pump) -> date | None:
    """The date of the test that is still to be done, if one is set."""
    due_on, surveyed_on = pump.test_due_on, pump.surveyed_on
    is_met = due_on and surveyed_on and surveyed_on >= due_on
    return None if is_met or pump.status == "retired" else due_on
