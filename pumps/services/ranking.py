"""The fleet as the database ranks and adds it. It agrees with pumps.engine.fleet."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby
from operator import itemgetter
from typing import Any

from django.db import connection
from django.db.models import BooleanField, Count, Exists, OrderBy, OuterRef, QuerySet, Sum
from django.db.models.expressions import RawSQL

from pumps.engine.explain.next_step import LACKING, UNRANKED, NextStep
from pumps.engine.fleet import MixedCurrencies, ParetoBar, Totals, pareto
from pumps.models import Assessment, Project, Site
from pumps.models.assessments import RANKED_BY, rank_order
from pumps.models.indexes import through
from pumps.services.sums import Selection, sums_of, sums_of_selection

RANKING_FIELDS = {by: fields[0].removeprefix("-") for by, fields in RANKED_BY.items()}
PARETO_BARS = 10
# Up to this many rows, it is quicker to name them all than to search for them again.
_FEW = 1500
_NEARLY_ALL_PCT = 90
# Less than this is what rounding leaves of a difference.
_LEAST_AMOUNT = 0.01


def ordering(by: str) -> list[OrderBy]:
    # By code point, as the engine and SQLite do, whatever the database's language.
    return rank_order(by, collation="C" if connection.vendor == "postgresql" else None)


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

    The recommended work is each pump's firm option of greatest positive NPV.
    """

    totals: Totals = field(default_factory=Totals)
    site_ids: set[int] = field(default_factory=set)
    # The pumps' keys with commas between them, where they were read with the sums.
    keys: str = field(default="", compare=False, repr=False)
    pumps_by_step: Counter[str] = field(default_factory=Counter)
    pumps_by_currency: Counter[str] = field(default_factory=Counter)
    recommended_pumps: int = 0
    # Pumps whose recommended work is left out, since they have work under way.
    under_way: int = 0
    recommended_savings: dict[str, float] = field(default_factory=dict)
    recommended_cost: dict[str, float] = field(default_factory=dict)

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


def _added(rows: Iterable[dict[str, Any]]) -> Summary:
    """Of the bases, only the estimated energy is filled in."""
    whole = Summary()
    total = whole.totals
    for row in rows:
        currency, step, listed = row["currency"], row["next_step"], row["listed"]
        ranked = 0 if step in UNRANKED else listed
        whole.site_ids.add(row["site"])
        whole.pumps_by_step[step] += listed
        whole.pumps_by_currency[currency] += listed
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
        if row["advised"]:
            whole.recommended_pumps += row["advised"]
            for amounts, name in (
                (whole.recommended_savings, "advised_saving"),
                (whole.recommended_cost, "advised_cost"),
            ):
                amounts[currency] = amounts.get(currency, 0) + row[name]
    return whole


def pumps_with_work() -> QuerySet[Any]:
    """The keys of those whose work is approved, or done and not yet surveyed."""
    return Project.objects.filter(holds_pump=True).values("pump")


def summary(assessments: QuerySet[Assessment], selection: Selection | None = None) -> Summary:
    """It is quicker if it is given a `selection` that stands for the same rows."""
    sums = sums_of_selection(selection) if selection else sums_of(assessments)
    return summary_from(sums, assessments)


def summary_from(sums: list[dict[str, Any]], assessments: QuerySet[Assessment]) -> Summary:
    """Its recommended work leaves out the pumps that have work under way."""
    whole = _added(sums)
    whole.keys = ",".join(row["keys"] for row in sums if "keys" in row)
    if whole.keys:
        assessments = narrowed(assessments, whole)
    advised = through(assessments, "advised_pumps").filter(recommended_cost__isnull=False)
    for currency, count, saving, cost in (
        advised.filter(pk__in=pumps_with_work())
        .order_by()
        .values_list("currency")
        .annotate(Count("pk"), Sum("recommended_savings_cost"), Sum("recommended_cost"))
    ):
        whole.recommended_pumps -= count
        whole.under_way += count
        whole.recommended_savings[currency] -= saving
        whole.recommended_cost[currency] -= cost
        if whole.recommended_savings[currency] < _LEAST_AMOUNT:
            del whole.recommended_savings[currency], whole.recommended_cost[currency]
    return whole


def _by_keys(assessments: QuerySet[Assessment], keys: str) -> QuerySet[Assessment]:
    """`keys` come from the database. PostgreSQL reads an array much sooner than a long list."""
    if connection.vendor == "postgresql":
        is_listed = '"pumps_assessment"."pump_id" = ANY(%s::bigint[])'
        rows = Assessment.objects.filter(RawSQL(is_listed, [f"{{{keys}}}"], BooleanField()))
    else:
        rows = Assessment.objects.filter(pk__in=RawSQL(keys, ()))
    return through(rows, None).order_by(*assessments.query.order_by)


def narrowed(
    assessments: QuerySet[Assessment], found: Summary | None = None
) -> QuerySet[Assessment]:
    """The same rows in the same order; if they are few, by their keys.

    A search then reads the fleet once, for its totals, and not again for the list and the chart.
    `found` is their summary, if the caller has it.
    """
    found = found or summary(assessments)
    if found.listed > _FEW:
        return assessments
    unordered = through(assessments, "fleet_list").filter(site__in=found.site_ids).order_by()
    keys = found.keys or ",".join(map(str, unordered.values_list("pk", flat=True)))
    return _by_keys(assessments, keys) if keys else assessments.none()


def for_a_later_page(assessments: QuerySet[Assessment], found: Summary) -> QuerySet[Assessment]:
    """The same rows in the same order.

    PostgreSQL's sort indexes hold no text, so it skips rows unread only if it has their keys.
    """
    if found.keys and connection.vendor == "postgresql":
        return _by_keys(assessments, found.keys)
    return assessments


def totals(assessments: QuerySet[Assessment]) -> Totals:
    return _added(sums_of(assessments)).totals


def summaries_by_site(assessments: QuerySet[Assessment]) -> dict[int, Summary]:
    return {site: _added(rows) for site, rows in groupby(sums_of(assessments), itemgetter("site"))}


def totals_by_site(assessments: QuerySet[Assessment]) -> dict[int, Totals]:
    return {site: each.totals for site, each in summaries_by_site(assessments).items()}


def leaders(assessments: QuerySet[Assessment], by: str, total: Totals) -> list[ParetoBar]:
    """The largest by energy or by firm savings, and for any other ranking by possible savings."""
    by = by if by in ("kwh", "firm") else "savings"
    name = RANKING_FIELDS[by]
    known = through(assessments, f"rank_{by}").filter(**{f"{name}__gt": 0})
    bars = ranked(known, by).values_list("tag", name)[:PARETO_BARS]
    return pareto(list(bars), getattr(total, name))
