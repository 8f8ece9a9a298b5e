"""From an inventory to a firm plan: which pumps to test first, and what tests tend to find."""

from typing import NamedTuple

from django.db.models import QuerySet

from pumps.engine.explain.screening import MUNICIPAL_TESTS, WELL_TESTS
from pumps.models import Assessment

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
