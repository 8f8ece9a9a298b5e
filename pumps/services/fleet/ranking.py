"""Ranks and sums the stored results. pumps.engine.fleet defines what a total adds up."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby
from operator import itemgetter
from typing import Any

from django.db import connection
from django.db.models import Count, F, FloatField, Min, OrderBy, Q, QuerySet, Sum
from django.db.models.expressions import CombinedExpression
from django.db.models.fields.json import KT
from django.db.models.functions import Cast, Collate

from pumps.engine.fleet import (
    SUMMED,
    MixedCurrencies,
    Subtotal,
    Totals,
)
from pumps.engine.inputs.next_steps import LACKING, UNDER_WAY, NextStep
from pumps.engine.prospects import Prospects
from pumps.models import Assessment
from pumps.models.results import PROSPECT_COLUMNS, prospects_from

# The fields of each ranking, before the names that break its ties.
RANKED_BY = {
    "kwh": ("-annual_kwh",),
    "likely": ("-likely_savings_kwh", "-annual_kwh"),
    "firm": ("-firm_savings_kwh", "-annual_kwh"),
    "savings": ("-savings_kwh", "-annual_kwh"),
    "payback": ("payback_years", "-annual_kwh"),
    "npv": ("-npv", "-annual_kwh"),
}
RANKING_FIELDS = {by: fields[0].removeprefix("-") for by, fields in RANKED_BY.items()}
# The pumps that pages count. The fleet's filter `show` lists the same.
SUBSETS = {
    "in_use": Q(retired=False),
    "lacking": Q(next_step__in=LACKING),
    "untested": Q(leads_kwh__gt=0) | Q(next_step=NextStep.TEST),
}


def worth_pursuing(*, by_money: bool) -> CombinedExpression:
    """A pump's whole prospects."""
    amount = "cost" if by_money else "kwh"
    return F(f"ready_{amount}") + F(f"check_{amount}") + F(f"leads_{amount}")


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
    if by == "npv":
        priced = assessments.filter(npv__isnull=False).order_by()
        currencies = set(priced.values_list("currency", flat=True).distinct())
        if len(currencies) > 1:
            raise MixedCurrencies(currencies)
    return assessments.order_by(*ordering(by))


@dataclass
class Summary:
    """The totals, with what the pages lead with."""

    totals: Totals = field(default_factory=Totals)
    pumps_by_step: Counter[str] = field(default_factory=Counter)
    by_currency: dict[str, Prospects] = field(default_factory=dict)
    # Pumps whose guessed energy is cut to fit the bills.
    cut_to_bills: int = 0

    @property
    def listed(self) -> int:
        return self.totals.pumps + self.totals.retired

    @property
    def prospects(self) -> Prospects:
        """For their kWh alone, since currencies are never added."""
        return sum(self.by_currency.values(), Prospects())

    @property
    def is_priced(self) -> bool:
        return bool(self.totals.annual_cost)

    @property
    def is_in_one_currency(self) -> bool:
        """Whether all of its pumps can be compared in money."""
        return len(self.totals.annual_cost) == 1 and not self.totals.without_tariff

    def money(self, grade: str) -> dict[str, float]:
        """`grade` names a part of Prospects."""
        amounts = {name: getattr(each, grade).cost for name, each in self.by_currency.items()}
        return {name: amount for name, amount in amounts.items() if round(amount)}

    @property
    def ready_money(self) -> dict[str, float]:
        return self.money("ready")

    @property
    def open_money(self) -> dict[str, float]:
        return self.money("open")

    @property
    def lacking(self) -> int:
        """Pumps that wait for data. Fire, standby and engine-driven pumps need no hours."""
        return sum(self.pumps_by_step[step] for step in LACKING)

    @property
    def with_figures(self) -> int:
        return self.totals.pumps - self.lacking

    @property
    def under_way(self) -> int:
        return sum(self.pumps_by_step[step] for step in UNDER_WAY)


def _sums(assessments: QuerySet[Assessment]) -> Iterable[dict[str, Any]]:
    """One row for each set of like pumps, in order of site. A sum is named `COLUMN__sum`."""
    groups = ("site", "currency", "retired", "hours_are_guessed", "next_step")
    summed = (*SUMMED, *PROSPECT_COLUMNS, "estimated_kwh")
    counts = {"pumps": Count("*"), "ranked": Count("annual_kwh"), "priced": Count("annual_cost")}
    counts["cut"] = Count("pk", filter=Q(bill_limit__lt=1))
    return assessments.order_by(*groups).values(*groups).annotate(*map(Sum, summed), **counts)


def _added(rows: Iterable[dict[str, Any]]) -> Summary:
    """Only the estimated energy is stored, so the other bases and the emissions stay empty."""
    whole = Summary()
    for row in rows:
        currency, pumps = row["currency"], row["pumps"]
        part = Subtotal(
            currency=currency,
            retired=row["retired"],
            hours_are_guessed=row["hours_are_guessed"],
            pumps=pumps,
            ranked=row["ranked"],
            priced=row["priced"],
            sums={name: row[f"{name}__sum"] or 0 for name in SUMMED},
        )
        whole.totals.add_subtotal(part)
        whole.totals.kwh_by_basis["estimated"] += row["estimated_kwh__sum"]
        whole.pumps_by_step[row["next_step"]] += pumps
        whole.cut_to_bills += row["cut"]
        found = prospects_from({name: row[f"{name}__sum"] for name in PROSPECT_COLUMNS})
        whole.by_currency[currency] = whole.by_currency.get(currency, Prospects()) + found
    return whole


def summary(assessments: QuerySet[Assessment]) -> Summary:
    return _added(_sums(assessments))


def totals(assessments: QuerySet[Assessment]) -> Totals:
    return _added(_sums(assessments)).totals


def price_of_ready_work(assessments: QuerySet[Assessment]) -> dict[str, float]:
    """In the order of the sites, as a summary's currencies are."""
    ready = assessments.filter(grade="ready").values_list("currency")
    priced = ready.annotate(price=Sum(Cast(KT("advised__cost"), FloatField())))
    return dict(priced.alias(first=Min("site")).order_by("first"))


def summaries_by_site(assessments: QuerySet[Assessment]) -> dict[int, Summary]:
    return {site: _added(rows) for site, rows in groupby(_sums(assessments), itemgetter("site"))}
