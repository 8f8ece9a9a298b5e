"""Ranks and sums the stored results. pumps.engine.fleet defines what a total adds up."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby
from operator import itemgetter
from typing import Any

from django.db import connection
from django.db.models import Count, F, OrderBy, QuerySet, Sum
from django.db.models.functions import Collate

from pumps.engine.fleet import (
    SUMMED,
    MixedCurrencies,
    ParetoBar,
    Subtotal,
    Totals,
    add_money,
    pareto,
)
from pumps.engine.inputs.next_steps import LACKING, UNDER_WAY, NextStep
from pumps.models import Assessment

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
    if by == "npv":
        priced = assessments.filter(npv__isnull=False).order_by()
        currencies = set(priced.values_list("currency", flat=True).distinct())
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
    """One row for each set of like pumps, in order of site. A sum is named `COLUMN__sum`."""
    groups = ("site", "currency", "retired", "hours_are_guessed", "next_step", "advised_step")
    summed = (*SUMMED, "estimated_kwh", "advised_savings_cost", "advised_cost")
    counts = {"pumps": Count("*"), "ranked": Count("annual_kwh"), "priced": Count("annual_cost")}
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
        if row["advised_step"] == NextStep.DO:
            whole.recommended_pumps += pumps
            add_money(whole.recommended_savings, currency, row["advised_savings_cost__sum"])
            add_money(whole.recommended_cost, currency, row["advised_cost__sum"])
        elif row["advised_step"] == NextStep.RATE:
            add_money(whole.unrated_savings, currency, row["advised_savings_cost__sum"])
        elif row["advised_step"] in UNDER_WAY:
            whole.under_way += pumps
    return whole


def summary(assessments: QuerySet[Assessment]) -> Summary:
    return _added(_sums(assessments))


def totals(assessments: QuerySet[Assessment]) -> Totals:
    return _added(_sums(assessments)).totals


def summaries_by_site(assessments: QuerySet[Assessment]) -> dict[int, Summary]:
    return {site: _added(rows) for site, rows in groupby(_sums(assessments), itemgetter("site"))}


def leaders(assessments: QuerySet[Assessment], by: str, total: Totals) -> list[ParetoBar]:
    """The largest by energy or by firm savings, and for any other ranking by possible savings."""
    by = by if by in ("kwh", "firm") else "savings"
    name = RANKING_FIELDS[by]
    known = assessments.filter(**{f"{name}__gt": 0})
    bars = ranked(known, by).values_list("tag", name)[:PARETO_BARS]
    return pareto(list(bars), getattr(total, name))
