"""The sums behind the fleet's totals. Those of a whole site are kept until the site changes."""

from collections.abc import Collection, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

from django.db.models import Aggregate, Count, QuerySet, Sum, TextField

from pumps.models import Assessment, SiteStamp
from pumps.models.assessments import NEEDED_FOR_TOTALS, SUMMED_BY
from pumps.models.indexes import through
from pumps.services.records import batches


class Selection(NamedTuple):
    """The pumps at these sites that have these values, by the columns of SUMMED_BY."""

    site_ids: Collection[int]
    values: dict[str, object]
    # If this code is given, only those that have the finding.
    finding: str = ""


class _Kept(NamedTuple):
    stamp: int
    sums: list[dict[str, Any]]


class _Joined(Aggregate):
    """Whole numbers as one text, with commas between them."""

    function = "GROUP_CONCAT"
    output_field = TextField()

    def as_postgresql(self, compiler: Any, connection: Any) -> Any:
        return self.as_sql(compiler, connection, template="STRING_AGG(%(expressions)s::text, ',')")


# By the code of a finding, which is empty for all pumps, and then by site.
_kept: dict[str, dict[int, _Kept]] = {}


def sums_of(
    assessments: QuerySet[Assessment],
    by: Sequence[str] = NEEDED_FOR_TOTALS,
    *,
    with_keys: bool = False,
) -> list[dict[str, Any]]:
    """`by` is the start of the index's columns, so each count needs no test on every row.

    `with_keys` adds the keys of each sum's pumps, as text with commas.
    """
    sums = (
        through(assessments, "fleet_list")
        .order_by()
        .values(*by)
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
            advised=Count("recommended_cost"),
            advised_saving=Sum("recommended_savings_cost"),
            advised_cost=Sum("recommended_cost"),
        )
    )
    return sorted(sums.annotate(keys=_Joined("pk")) if with_keys else sums, key=itemgetter(*by))


def sums_of_sites(site_ids: Collection[int], finding: str = "") -> list[dict[str, Any]]:
    """As sums_of() for all the pumps of these sites, or for those with the finding.

    Their stamps are read each time, so a change by any process is seen at once. They are read
    first, so that sums are never kept under a stamp that is newer than they are.
    """
    sums, kept_by_site = [], _kept.setdefault(finding, {})
    assessments = Assessment.objects.with_finding(finding)
    for batch in batches(sorted(site_ids)):
        stamps = dict(SiteStamp.objects.filter(site__in=batch).values_list("site", "value"))
        found = {site_id: kept_by_site.get(site_id) for site_id in stamps}
        stale = [key for key, kept in found.items() if kept is None or kept.stamp != stamps[key]]
        fresh = {site_id: _Kept(stamps[site_id], []) for site_id in stale}
        for row in sums_of(assessments.filter(site__in=stale), SUMMED_BY) if stale else ():
            fresh[row["site"]].sums.append(row)
        kept_by_site.update(fresh)
        sums += [row for _, kept in sorted((found | fresh).items()) if kept for row in kept.sums]
    return sums


def sums_of_selection(selection: Selection) -> list[dict[str, Any]]:
    sums = sums_of_sites(selection.site_ids, selection.finding)
    for column, value in selection.values.items():
        sums = [row for row in sums if row[column] == value]
    return sums
