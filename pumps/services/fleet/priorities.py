"""Where to act, where to send the auditor, and which pumps are due for a test."""

from datetime import date, timedelta
from typing import NamedTuple

from django.db.models import F, Q, QuerySet, Sum
from django.utils import timezone

from pumps.engine.inputs.groups import MOST_GROUP_PUMPS
from pumps.engine.prospects import Prospects, fewest_with_most
from pumps.models import Assessment, Opportunity, Pump
from pumps.services.fleet.ranking import worth_pursuing

MOST_ACTIONS = 5
# More than a few days' work. The rest come up as these are settled.
MOST_TO_VISIT = 25
# Where no saving is in sight, the largest pumps are the place to look.
LARGEST_TO_VISIT = 10


class Priority(NamedTuple):
    """A pump, or a group that has work of its own: `pump` is then one member."""

    pump: Assessment
    work: Opportunity
    annual_kwh: float
    prospects: Prospects


def where_to_act(assessments: QuerySet[Assessment], *, by_money: bool) -> list[Priority]:
    """The pumps with most that is worth pursuing."""
    amount = "cost" if by_money else "kwh"
    found: dict[object, Priority] = {}
    # A pump has only a share of its group's work, so more are looked at than are kept.
    largest = assessments.exclude(grade="").order_by(worth_pursuing(by_money=by_money).desc(), "pk")
    for pump in largest[: MOST_ACTIONS * MOST_GROUP_PUMPS]:
        if work := pump.whole_work:
            key = pump.site_id, work.group or pump.pk
            _, _, kwh, so_far = first = found.get(key, Priority(pump, work, 0.0, Prospects()))
            found[key] = first._replace(
                annual_kwh=kwh + (pump.annual_kwh or 0), prospects=so_far + pump.prospects
            )
    by_size = sorted(found.values(), key=lambda each: -getattr(each.prospects.whole, amount))
    return by_size[:MOST_ACTIONS]


class Visit(NamedTuple):
    """`share_pct` is the pumps' part of all the savings that a reading must settle."""

    pumps: list[Assessment]
    share_pct: float


def most_open_first(assessments: QuerySet[Assessment]) -> QuerySet[Assessment]:
    return assessments.order_by(
        (F("check_kwh") + F("leads_kwh")).desc(), F("annual_kwh").desc(nulls_last=True), "pk"
    )


def where_to_send_the_auditor(assessments: QuerySet[Assessment]) -> Visit:
    measurable = assessments.exclude(to_measure="")
    total = measurable.aggregate(kwh=Sum(F("check_kwh") + F("leads_kwh")))["kwh"] or 0
    if not total:
        running = measurable.exclude(annual_kwh=0)
        return Visit(list(most_open_first(running)[:LARGEST_TO_VISIT]), 0)
    largest = most_open_first(measurable)[:MOST_TO_VISIT]
    pumps = fewest_with_most(((pump, pump.prospects.open.kwh) for pump in largest), total)
    return Visit(pumps, 100 * sum(pump.prospects.open.kwh for pump in pumps) / total)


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
