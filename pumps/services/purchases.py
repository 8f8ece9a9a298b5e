"""The purchase and the next step that go with each pump of a list.

A pump's stored savings, payback and NPV can each belong to another set of measures. A row shows
one set whole: the one behind the figure that the list is ordered by.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from copy import copy
from enum import Enum, auto
from typing import NamedTuple

from django.db.models import F, Q, QuerySet

from pumps.engine.explain.next_step import NextStep, step_towards
from pumps.models import Assessment, Opportunity, Project
from pumps.services.offers import withholds


class Shown(Enum):
    NEXT = auto()
    NEXT_WITH_QUESTIONS = auto()
    LARGEST_FIRM = auto()
    LARGEST = auto()
    QUICKEST = auto()
    MOST_VALUABLE = auto()


# A purchase is the one shown if its field equals this field of the pump's stored results.
_SAME = {
    Shown.NEXT: ("keys", "next_keys"),
    Shown.LARGEST_FIRM: ("savings_kwh", "firm_savings_kwh"),
    Shown.LARGEST: ("savings_kwh", "savings_kwh"),
    Shown.QUICKEST: ("payback_years", "payback_years"),
    Shown.MOST_VALUABLE: ("npv", "npv"),
}
_SHARED = ("savings_kwh", "savings_range_kwh", "savings_cost", "cost", "npv", "break_even_price")
_BEHIND = {
    "firm_savings_kwh": Shown.LARGEST_FIRM,
    "savings_kwh": Shown.LARGEST,
    "savings_cost": Shown.LARGEST,
    "payback_years": Shown.QUICKEST,
    "npv": Shown.MOST_VALUABLE,
}


class FleetRow(NamedTuple):
    """`question` is the code of the one to ask, if `step` is to ask one.

    A purchase for a group is this pump's share of it. `project` is work that is approved, or done
    and not yet surveyed.
    """

    pump: Assessment
    purchase: Opportunity | None
    step: NextStep
    question: str
    project: Project | None


def shown_when_ordered_by(field: str, *, with_questions: bool) -> Shown:
    return _BEHIND.get(field, Shown.NEXT_WITH_QUESTIONS if with_questions else Shown.NEXT)


def _step(pump: Assessment, purchase: Opportunity | None) -> NextStep:
    # A row that an older release stored has none until it is recomputed.
    stored = NextStep(pump.next_step or NextStep.NOTHING)
    if purchase is None or stored is NextStep.CHECK:
        return stored
    step = step_towards(purchase)
    is_open = stored in (NextStep.TEST, NextStep.SYSTEM)
    return stored if step is NextStep.NO_RETURN and is_open else step


def _tried(shown: Shown) -> tuple[Shown, ...]:
    return (Shown.MOST_VALUABLE, Shown.NEXT) if shown is Shown.NEXT_WITH_QUESTIONS else (shown,)


def _own_candidates(pumps: Sequence[Assessment], ways: Sequence[Shown]) -> QuerySet[Opportunity]:
    """The database leaves out the many sets that cannot be the one."""
    same = Q()
    for ours, theirs in (_SAME[each] for shown in ways for each in _tried(shown)):
        same |= Q(**{ours: F(f"pump__assessment__{theirs}")})
    return Opportunity.objects.filter(same, pump__in=[pump.pk for pump in pumps])


def _share(of_group: Opportunity, pump: Assessment) -> Opportunity:
    share = copy(of_group)
    share.pump_id, share.whole = pump.pk, of_group
    for name in _SHARED:
        if (amount := getattr(of_group, name)) is not None:
            setattr(share, name, amount * (pump.group_share or 0))
    return share


def _shares(pumps: Sequence[Assessment]) -> Iterator[Opportunity]:
    members = [pump for pump in pumps if pump.group_share]
    for option in Opportunity.objects.filter(group__in={pump.group for pump in members}):
        for pump in members:
            if (pump.site_id, pump.group) == (option.site_id, option.group):
                yield _share(option, pump)


def _is_same(purchase: Opportunity, pump: Assessment, shown: Shown) -> bool:
    if shown is Shown.LARGEST_FIRM and not purchase.is_firm:
        return False
    ours, theirs = getattr(purchase, _SAME[shown][0]), getattr(pump, _SAME[shown][1])
    if isinstance(ours, float) and isinstance(theirs, float):
        return math.isclose(ours, theirs)
    return ours is not None and ours == theirs


def _chosen(candidates: list[Opportunity], pump: Assessment, shown: Shown) -> Opportunity | None:
    if shown is Shown.NEXT_WITH_QUESTIONS:
        shown = Shown.MOST_VALUABLE if (pump.npv or 0) > 0 else Shown.NEXT
    same = (each for each in candidates if _is_same(each, pump, shown))
    return max(same, key=lambda each: (each.is_firm, each.savings_kwh), default=None)


def _work_on(pumps: Sequence[Assessment]) -> dict[int, list[Project]]:
    """The projects that are approved or done, on each pump or on its group."""
    groups = {pump.group for pump in pumps if pump.group}
    theirs = Q(pump__in=[pump.pk for pump in pumps]) | Q(group__in=groups)
    projects = Project.objects.filter(theirs).exclude(spent_kinds="")
    work = defaultdict(list)
    for project in projects.annotate(site_id=F("pump__site")):
        for pump in pumps:
            of_group = pump.group and (pump.site_id, pump.group) == (project.site_id, project.group)
            if of_group or pump.pk == project.pump_id:
                work[pump.pk].append(project)
    return work


def _row(
    pump: Assessment, purchase: Opportunity | None, work: list[Project], shown: Shown
) -> FleetRow:
    """Work is not offered twice. It is still shown where the list is ordered by its figure."""
    step, asks = _step(pump, purchase), purchase.question_codes if purchase else []
    holding = next((project for project in work if project.holds_pump), None)
    keys = purchase.keys.split("\n") if purchase else []
    if holding or any(withholds(project, keys) for project in work):
        step = step if step is NextStep.CHECK else NextStep.NOTHING
        purchase = None if shown in (Shown.NEXT, Shown.NEXT_WITH_QUESTIONS) else purchase
    return FleetRow(
        pump=pump,
        purchase=purchase,
        step=step,
        question=asks[0] if asks else pump.next_question,
        project=holding,
    )


def fleet_rows_each_way(pumps: Sequence[Assessment], ways: Sequence[Shown]) -> list[list[FleetRow]]:
    """For one page: two queries, and a third if some are in groups."""
    candidates, work = defaultdict(list), _work_on(pumps)
    own = (each for each in _own_candidates(pumps, ways) if not each.group)
    for each in (*own, *_shares(pumps)):
        candidates[each.pump_id].append(each)
    return [
        [
            _row(pump, _chosen(candidates[pump.pk], pump, shown), work.get(pump.pk, []), shown)
            for pump in pumps
        ]
        for shown in ways
    ]


def fleet_rows(pumps: Sequence[Assessment], shown: Shown) -> list[FleetRow]:
    return fleet_rows_each_way(pumps, [shown])[0]
