"""The fleet as the database ranks and adds it. It agrees with pumps.engine.fleet."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby
from operator import itemgetter
from typing import Any

from django.db import connection
from django.db.models import Count, Exists, F, OrderBy, OuterRef, QuerySet, Sum
from django.db.models.functions import Collate

from pumps.engine.fleet import MixedCurrencies, ParetoBar, Totals, pareto
from pumps.engine.inputs.next_steps import LACKING, UNDER_WAY, UNRANKED, NextStep
from pumps.models import Assessment, Site

# The fields of each ranking, before the names that break its ties.
RANKED_BY = {
    "kwh": ("-annual_kwh",),
    "firm": ("-firm_savings_kwh", "-annual_kwh"),
    "savings": ("-savings_kwh", "-annual_kwh"),
    "payback": ("payback_years", "-annual_kwh"),
    "npv": ("-npv", "-annual_kwh"),
}
RANKING_FIELDS = {by: fields[0].removeprefix("-") for by, fields in RANKED_BY.items()}
PARETO_BARS = 10
_NEARLY_ALL_PCT = 90


def ordering(by: str) -> list[OrderBy]:
    """Unknown figures come last."""
    figures = [
        OrderBy(F(name.removeprefix("-")), descending=name.startswith("-"), nulls_last=True)
        for name in RANKED_BY[by]
    ]
    # By code point, as the engine sorts, whatever the database's language.
    collation = "C" if connection.vendor == "postgresql" else "BINARY"
    return [*figures, *(Collate(name, collation).asc() for name in ("site_name", "tag"))]


def ranked(assessments: QuerySet[Assessment], by: str) -> QuerySet[Assessment]:
    """In rank order, the unranked last. Raises MixedCurrencies for NPV in several currencies."""
    if by == "npv" and Site.objects.order_by().values("currency").distinct().count() > 1:
        priced = assessments.filter(site=OuterRef("pk"), npv__isnull=False)
        currencies = set(Site.objects.filter(Exists(priced)).values_list("currency", flat=True))
        if len(currencies) > 1:
            raise MixedCurrencies(currencies)
    return assessments.order_by(*ordering(by))


@dataclass
class Summary:
    """The totals, with what the pages lead with. Money is by currency.

    The recommended work is the advice that is firm, pays, and is not under way.
    """

    totals: Totals = field(default_factory=Totals)
    pumps_by_step: Counter[str] = field(default_factory=Counter)
    recommended_pumps: int = 0
    # Pumps whose work is approved, or done and not yet surveyed.
    under_way: int = 0
    recommended_savings: dict[str, float] = field(default_factory=dict)
    recommended_cost: dict[str, float] = field(default_factory=dict)
    # Firm work that only the site's exchange rate keeps from being priced.
    unrated_savings: dict[str, float] = field(default_factory=dict)

    @property
    def listed(self) -> int:
        return self.totals.pumps + self.totals.retired

    @property
    def lacking(self) -> int:
        """Pumps that wait for data. Fire, standby and engine-driven pumps need no hours."""
        return sum(self.pumps_by_step[step] for step in LACKING)

    @property
    def lacking_hours(self) -> int:
        return self.pumps_by_step[NextStep.HOURS]

    @property
    def is_all_estimated(self) -> bool:
        return self.totals.pct_by_basis["estimated"] >= _NEARLY_ALL_PCT

    @property
    def unconfirmed_savings(self) -> dict[str, float]:
        """The money that answering every question could add to the firm savings."""
        firm = self.totals.firm_savings_cost
        added = {name: amount - firm[name] for name, amount in self.totals.savings_cost.items()}
        return {name: amount for name, amount in added.items() if amount >= 1}


def _sums(assessments: QuerySet[Assessment]) -> Iterable[dict[str, Any]]:
    """In order of site."""
    groups = ("site", "currency", "next_step", "advised_step", "hours_are_guessed")
    return (
        assessments.order_by(*groups)
        .values(*groups)
        .annotate(
            listed=Count("*"),
            kwh=Sum("annual_kwh"),
            kwh_range=Sum("summed_range_kwh"),
            saved=Sum("savings_kwh"),
            saved_range=Sum("savings_range_kwh"),
            estimated=Sum("estimated_kwh"),
            priced=Count("annual_cost"),
            cost=Sum("annual_cost"),
            saved_cost=Sum("savings_cost"),
            firm=Sum("firm_savings_kwh"),
            firm_range=Sum("firm_savings_range_kwh"),
            firm_cost=Sum("firm_savings_cost"),
            work_saves=Sum("advised_savings_cost"),
            work_costs=Sum("advised_cost"),
        )
    )


def _added(rows: Iterable[dict[str, Any]]) -> Summary:
    """Of the bases, only the estimated energy is filled in."""
    whole = Summary()
    total = whole.totals
    for row in rows:
        currency, step, listed = row["currency"], row["next_step"], row["listed"]
        ranked = 0 if step in UNRANKED else listed
        whole.pumps_by_step[step] += listed
        total.pumps += 0 if step == NextStep.RETIRED else listed
        total.retired += listed if step == NextStep.RETIRED else 0
        total.ranked += ranked
        total.annual_kwh += row["kwh"] or 0
        total.annual_range_kwh += row["kwh_range"] or 0
        total.savings_kwh += row["saved"] or 0
        total.savings_range_kwh += row["saved_range"] or 0
        total.firm_savings_kwh += row["firm"] or 0
        total.firm_savings_range_kwh += row["firm_range"] or 0
        total.with_guessed_hours += ranked if row["hours_are_guessed"] else 0
        total.kwh_by_basis["estimated"] += row["estimated"]
        total.without_tariff += ranked - row["priced"] if ranked else 0
        if row["priced"]:
            total.add_money(currency, row["cost"], row["saved_cost"], row["firm_cost"] or 0)
        if row["advised_step"] == NextStep.DO:
            whole.recommended_pumps += listed
            _add(whole.recommended_savings, currency, row["work_saves"])
            _add(whole.recommended_cost, currency, row["work_costs"])
        elif row["advised_step"] == NextStep.RATE:
            _add(whole.unrated_savings, currency, row["work_saves"])
        elif row["advised_step"] in UNDER_WAY:
            whole.under_way += listed
    return whole


def _add(amounts: dict[str, float], currency: str, amount: float) -> None:
    amounts[currency] = amounts.get(currency, 0) + amount


def summary(assessments: QuerySet[Assessment]) -> Summary:
    return _added(_sums(assessments))


def totals(assessments: QuerySet[Assessment]) -> Totals:
    return _added(_sums(assessments)).totals


def summaries_by_site(assessments: QuerySet[Assessment]) -> dict[int, Summary]:
    return {site: _added(rows) for site, rows in groupby(_sums(assessments), itemgetter("site"))}


def totals_by_site(assessments: QuerySet[Assessment]) -> dict[int, Totals]:
    return {site: each.totals for site, each in summaries_by_site(assessments).items()}


def leaders(assessments: QuerySet[Assessment], by: str, total: Totals) -> list[ParetoBar]:
    """The largest by energy or by firm savings, and for any other ranking by possible savings."""
    by = by if by in ("kwh", "firm") else "savings"
    name = RANKING_FIELDS[by]
    known = assessments.filter(**{f"{name}__gt": 0})
    bars = ranked(known, by).values_list("tag", name)[:PARETO_BARS]
    return pareto(list(bars), getattr(total, name))
