"""The sums behind the fleet's totals. Those of a whole site are kept until the site changes."""

from collections.abc import Collection, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

from django.db.models import Count, F, Func, OuterRef, QuerySet, Subquery, Sum

from pumps.models import Assessment, Site
from pumps.models.assessments import NEEDED_FOR_TOTALS, SUMMED_BY
from pumps.models.indexes import through
from pumps.services.records import batches


class Selection(NamedTuple):
    """The pumps at these sites that have these values, by the columns of SUMMED_BY."""

    site_ids: Collection[int]
    values: dict[str, object]


class _Kept(NamedTuple):
    """`state` adds the stamps of the rows that the sums were taken from. None if there are none."""

    state: int | None
    sums: list[dict[str, Any]]


_kept_by_site: dict[int, _Kept] = {}


def sums_of(
    assessments: QuerySet[Assessment], by: Sequence[str] = NEEDED_FOR_TOTALS
) -> list[dict[str, Any]]:
    """`by` is the start of the index's columns, so each count needs no test on every row."""
    sums = (
        through(assessments, "fleet_list")
        .order_by()
        .values(*by)
        .annotate(
            listed=Count("*"),
            kwh=Sum("annual_kwh"),
            kwh_range=Sum("annual_range_kwh"),
            saved=Sum("savings_kwh"),
            saved_range=Sum("savings_range_kwh"),
            estimated=Sum("estimated_kwh"),
            priced=Count("annual_cost"),
            cost=Sum("annual_cost"),
            saved_cost=Sum("savings_cost"),
            firm=Sum("firm_savings_kwh"),
            firm_range=Sum("firm_savings_range_kwh"),
            firm_cost=Sum("firm_savings_cost"),
            advised=Count("recommended_cost"),
            advised_saving=Sum("recommended_savings_cost"),
            advised_cost=Sum("recommended_cost"),
        )
    )
    return sorted(sums, key=itemgetter(*by))


def _states(site_ids: Collection[int]) -> dict[int, int | None]:
    """A sum for each site in turn takes half as long as one that is grouped by site."""
    rows = Assessment.objects.filter(site=OuterRef("pk")).order_by()
    # Less 1, so that a row whose stamp is still the default counts too.
    stamps = rows.values(total=Func(F("stamp") - 1, function="SUM"))
    return dict(Site.objects.filter(pk__in=site_ids).order_by().values_list("pk", Subquery(stamps)))


def sums_of_sites(site_ids: Collection[int]) -> list[dict[str, Any]]:
    """As sums_of() for all the pumps of these sites.

    Seeing whether a site has changed takes a fraction of the time that adding it up does. Since the
    database is asked each time, a change by any process or by any means is seen at once.
    """
    sums = []
    for batch in batches(sorted(site_ids)):
        states = _states(batch)
        found = {site_id: _kept_by_site.get(site_id) for site_id in states}
        stale = [key for key, kept in found.items() if kept is None or kept.state != states[key]]
        fresh = {site_id: _Kept(states[site_id], []) for site_id in stale}
        for row in sums_of(Assessment.objects.filter(site__in=stale), SUMMED_BY):
            fresh[row["site"]].sums.append(row)
        _kept_by_site.update(fresh)
        sums += [row for _, kept in sorted((found | fresh).items()) if kept for row in kept.sums]
    return sums


def sums_of_selection(selection: Selection) -> list[dict[str, Any]]:
    sums = sums_of_sites(selection.site_ids)
    for column, value in selection.values.items():
        sums = [row for row in sums if row[column] == value]
    return sums
