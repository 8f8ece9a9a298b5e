"""The budget planner, over the stored opportunities."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

from django.db.models import Count, Min, QuerySet

from pumps.engine.economics import planner
from pumps.engine.economics.money import payback_years
from pumps.engine.economics.planner import as_one_choice
from pumps.engine.fleet import MixedCurrencies
from pumps.models import Assessment, Opportunity, Project, Site
from pumps.services.fleet.ranking import SUBSETS
from pumps.services.pump.records import batches

MOST_CHART_POINTS = 200
FIGURES = (
    "cost",
    "savings_kwh",
    "savings_range_kwh",
    "savings_cost",
    "co2e_kg",
    "npv",
    "upkeep_cost",
    "cost_low",
    "cost_high",
)


def totals_of(lines: Sequence[Any]) -> dict[str, float | None]:
    """Adds up opportunities or a saved plan's lines. A total is None if any line's figure is."""
    totals: dict[str, float | None] = {}
    for name in FIGURES:
        values = [getattr(line, name) for line in lines]
        totals[name] = None if None in values else math.fsum(values)
    totals["payback_years"] = payback_years(
        totals["cost"] or 0, totals["savings_cost"], totals["upkeep_cost"] or 0
    )
    return totals


@dataclass(frozen=True)
class BudgetPlan:
    """`unpriced` and `unvalued` count the single measures that could not take part.

    `questioned` counts those that could, but for a question. `under_way` counts the projects whose
    pumps were left out.
    """

    currency: str
    budget: float
    items: list[Opportunity]
    choice: planner.Choice
    frontier: list[tuple[float, float]]
    unpriced: int
    unvalued: int
    questioned: int = 0
    under_way: int = 0

    @property
    def study_years(self) -> int | None:
        """What the NPV is over. None if the sites differ in that."""
        years = {item.site.study_years for item in self.items}
        return years.pop() if len(years) == 1 else None


def _eligible(
    options: QuerySet[Opportunity], objective: str, longest_payback: float | None
) -> QuerySet[Opportunity]:
    options = options.filter(cost__isnull=False, **{f"{objective}__gt": 0})
    return (
        options if longest_payback is None else options.filter(payback_years__lte=longest_payback)
    )


def _choices(eligible: QuerySet[Opportunity], objective: str) -> list[planner.Option]:
    """The planner's options. It may take one for each pump, and a group's excludes its pumps'."""
    of_group: dict[Any, list[planner.Option]] = defaultdict(list)
    of_members: dict[Any, list[planner.Option]] = defaultdict(list)
    lone: list[planner.Option] = []
    for site_id, name, *row in eligible.exclude(group="").values_list(
        "site", "group", "pump", "cost", objective, "pk"
    ):
        of_group[site_id, name].append(planner.Option(*row))
    members = Assessment.objects.filter(site__in={site_id for site_id, _ in of_group})
    group_of = {
        pk: key for pk, *key in members.exclude(group="").values_list("pk", "site", "group")
    }
    for row in eligible.filter(group="").values_list("pump", "cost", objective, "pk"):
        key = tuple(group_of.get(row[0], ()))
        (of_members[key] if key in of_group else lone).append(planner.Option(*row))
    joined = (as_one_choice(key, own, of_members[key]) for key, own in of_group.items())
    return [*lone, *chain.from_iterable(joined)]


def _ids_in(option: planner.Option) -> tuple[Any, ...]:
    return option.item if isinstance(option.item, tuple) else (option.item,)


def plan_budget(
    *,
    sites: QuerySet[Site],
    budget: float,
    objective: str,
    longest_payback: float | None = None,
    with_questions: bool = False,
) -> BudgetPlan:
    """`objective` is one of planner.OBJECTIVES. Raises MixedCurrencies."""
    currencies = set(sites.values_list("currency", flat=True))
    if len(currencies) > 1:
        raise MixedCurrencies(currencies)
    offered = Opportunity.objects.filter(site__in=sites)
    known = offered if with_questions else offered.filter(questions="")
    eligible = _eligible(known, objective, longest_payback)
    left_out = _eligible(offered, objective, longest_payback).exclude(questions="")
    options = _choices(eligible, objective)
    choice = planner.choose(options, budget)
    items = [
        item
        for batch in batches(pk for option in choice.options for pk in _ids_in(option))
        for item in Opportunity.objects.filter(pk__in=batch)
        .select_related("pump", "site")
        .only(
            *(field.name for field in Opportunity._meta.fields),
            *("pump__tag", "site__name", "site__study_years"),
        )
    ]
    items.sort(key=lambda item: (bool(item.questions), -getattr(item, objective)))
    frontier = planner.frontier(options)
    # Far past the budget the curve is flat, and would squeeze the part that matters.
    reach = next((i for i, (spent, _) in enumerate(frontier) if spent > 3 * budget), len(frontier))
    frontier = frontier[: reach + 1]
    singles = known.exclude(kind="")
    return BudgetPlan(
        currency=currencies.pop() if currencies else "",
        budget=budget,
        items=items,
        choice=choice,
        frontier=[*frontier[: -1 : len(frontier) // MOST_CHART_POINTS + 1], frontier[-1]],
        unpriced=singles.filter(cost=None).count(),
        unvalued=singles.filter(cost__isnull=False, **{objective: None}).count(),
        questioned=0 if with_questions else left_out.exclude(kind="").count(),
        under_way=Project.objects.filter(pump__site__in=sites, holds_pump=True).count(),
    )


@dataclass(frozen=True, kw_only=True)
class Obstacles:
    """Why a budget buys nothing. `cheapest` is the least budget that would buy something."""

    cheapest: float | None
    too_slow: int
    not_repaying: int
    pumps: int
    untested: int
    unranked: int


def obstacles(
    *,
    sites: QuerySet[Site],
    objective: str,
    longest_payback: float | None,
    with_questions: bool,
) -> Obstacles:
    offered = Opportunity.objects.filter(site__in=sites)
    known = offered if with_questions else offered.filter(questions="")
    cheapest = _eligible(known, objective, longest_payback).aggregate(least=Min("cost"))["least"]
    worthwhile = _eligible(known, objective, None).exclude(kind="")
    return Obstacles(
        cheapest=None if cheapest is None else math.ceil(cheapest),
        too_slow=0
        if longest_payback is None
        else worthwhile.exclude(payback_years__lte=longest_payback).count(),
        not_repaying=offered.exclude(kind="").filter(npv__lte=0).count(),
        **Assessment.objects.filter(site__in=sites, retired=False).aggregate(
            pumps=Count("pk"),
            untested=Count("pk", filter=SUBSETS["untested"]),
            unranked=Count("pk", filter=SUBSETS["lacking"]),
        ),
    )
