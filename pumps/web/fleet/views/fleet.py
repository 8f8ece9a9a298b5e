"""The ranked fleet, and the view of it that its exports and PDF share."""

from dataclasses import dataclass
from typing import Any

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render

from pumps.engine.fleet import RANKINGS, MixedCurrencies
from pumps.models import Assessment, Job, Role, Site
from pumps.reports.charts import pareto_chart
from pumps.services.fleet import ranking
from pumps.services.fleet.filling import billed_prices, fill_gaps
from pumps.services.results.assessments import Progress
from pumps.services.system import jobs
from pumps.web.common.access import posted
from pumps.web.common.charts import inline
from pumps.web.common.display import back
from pumps.web.common.paging import PAGE_SIZE, editable_sites, page_of
from pumps.web.common.tables import sorted_by
from pumps.web.common.work_cells import Asking
from pumps.web.fleet.filters import FleetFilter, adds_questions
from pumps.web.fleet.tables import FleetTable
from pumps.web.sites.forms import FillGapsForm

_CHART_TITLES = {
    "kwh": "Largest users of energy",
    "firm": "Largest firm savings",
    "savings": "Largest possible savings",
}
# These sorts of the table take a ranking's order, ties and all.
_SORTS_LIKE_RANKING = {"-annual_kwh": "kwh", "-savings_kwh": "savings", "payback_years": "payback"}
_BY_RETURN = ("payback_years", "npv")
_ALL_SAVINGS = ("firm_savings_kwh", "savings_kwh", "savings_cost")


@dataclass
class FleetView:
    """What a query string asks for. `rows` are in the order shown, and empty if `mixed`."""

    filters: FleetFilter
    by: str
    rows: QuerySet[Assessment]
    sort: str = ""
    mixed: MixedCurrencies | None = None

    @property
    def ordered_by(self) -> str:
        """The stored field."""
        return self.sort.removeprefix("-") or ranking.RANKING_FIELDS[self.by]


def fleet_view(user: Any, query: QueryDict) -> FleetView:
    by = query.get("by", "") if query.get("by") in RANKINGS else "kwh"
    filters = FleetFilter(query, Assessment.objects.visible_to(user), user=user)
    sort = query.get("sort", "")
    if sort in _SORTS_LIKE_RANKING:
        return FleetView(filters, by, ranking.ranked(filters.rows, _SORTS_LIKE_RANKING[sort]), sort)
    if (rows := sorted_by(filters.rows, sort, FleetTable)) is not None:
        return FleetView(filters, by, rows, sort)
    try:
        return FleetView(filters, by, ranking.ranked(filters.rows, by))
    except MixedCurrencies as mixed:
        return FleetView(filters, by, Assessment.objects.none(), mixed=mixed)


def _hidden_columns(view: FleetView) -> list[str]:
    hidden = [name for name in _ALL_SAVINGS if name != view.ordered_by]
    hidden += ["advised_kwh"] if view.ordered_by in _ALL_SAVINGS else []
    hidden += ["rank"] if view.sort else []
    hidden += [] if view.ordered_by == "site_name" else ["site_name"]
    # The motor's faults are among the findings, so its check takes room only when asked for.
    hidden += (
        [] if view.ordered_by == "verdict" or view.filters.data.get("verdict") else ["verdict"]
    )
    return hidden if view.ordered_by in _BY_RETURN else [*hidden, "npv"]


def ranking_context(request: HttpRequest, view: FleetView, *, one_site: bool) -> dict[str, Any]:
    rows = view.filters.rows
    summary = ranking.summary(rows)
    with_questions = adds_questions(request.GET)
    total = summary.totals
    page = page_of(request, view.rows)
    if page.number > 1:
        # The database sorts the rows that it skips too, which is quicker with only their keys.
        keys = view.rows.values_list("pk", flat=True)[page.start_index() - 1 : page.end_index()]
        page.object_list = view.rows.filter(pk__in=list(keys))
    currencies, editable = {row.currency for row in page}, editable_sites(request.user)
    table = FleetTable(
        list(page),
        exclude=_hidden_columns(view),
        currency=currencies.pop() if len(currencies) == 1 and total.annual_cost else None,
        ranked_field=ranking.RANKING_FIELDS[view.by],
        first_rank=page.start_index(),
        names_sites=not one_site and len(view.filters.sites) > 1,
        asking=Asking(editable, request.get_full_path()),
    )
    title = _CHART_TITLES.get(view.by, _CHART_TITLES["savings"])
    leaders = ranking.leaders(rows, view.by, total)
    bars = [bar._replace(value=float(f"{bar.value:.3g}")) for bar in leaders]
    return {
        "view": view,
        "can_edit": bool(editable),
        "site_id": view.filters.form.cleaned_data.get("site"),
        "summary": summary,
        "totals": total,
        "with_questions": with_questions,
        "is_unfolded": any(request.GET.get(name) for name in view.filters.folded),
        "page": page,
        "table": table,
        "shows_terms": view.ordered_by in _BY_RETURN,
        "rankings": RANKINGS,
        "chart_title": title,
        "chart": inline(pareto_chart(bars, "kWh a year", width=520), title) if bars else "",
        "unranked_page": total.ranked // PAGE_SIZE + 1,
    }


def fleet(request: HttpRequest) -> HttpResponse:
    view = fleet_view(request.user, request.GET)
    if not view.filters.queryset.exists():
        return render(request, "pumps/fleet/welcome.html")
    return render(request, "pumps/fleet/fleet.html", ranking_context(request, view, one_site=False))


def fill(request: HttpRequest) -> HttpResponse:
    form = FillGapsForm(posted(request))
    if not form.is_valid():
        billed = billed_prices(_editable_rows(request.user, request.GET))
        return render(request, "pumps/fleet/fill.html", {"form": form, "billed": billed})
    # A tariff changes the whole of a site, however few of its pumps the view shows.
    site_ids = set(
        _editable_rows(request.user, request.GET)
        .order_by()
        .values_list("site", flat=True)
        .distinct()
    )
    try:
        filled = jobs.run_or_start(
            _fill,
            {"query": request.GET.urlencode(), **form.cleaned_data},
            pumps=Assessment.objects.filter(site__in=site_ids).count(),
            user=request.user,
            title="Fill in hours and tariffs",
            site_ids=site_ids,
        )
    except MixedCurrencies as mixed:
        form.add_error("tariff", str(mixed))
        return render(request, "pumps/fleet/fill.html", {"form": form})
    if isinstance(filled, Job):
        return redirect(filled)
    messages.success(request, filled.message)
    return back(request)


def _editable_rows(user: Any, query: QueryDict) -> QuerySet[Assessment]:
    editable = Site.objects.visible_to(user, Role.MANAGER)
    return fleet_view(user, query).filters.rows.filter(site__in=editable)


@jobs.work("fill_gaps", errors=(MixedCurrencies,), explain="Nothing is filled in. {}".format)
def _fill(user: Any, progress: Progress | None, *, query: str, **values: Any) -> jobs.Outcome:
    rows = _editable_rows(user, QueryDict(query))
    pumps, sites = fill_gaps(rows, user=user, progress=progress, **values)
    marked = " The hours are marked as a guess." if pumps else ""
    return jobs.Outcome(f"Pumps given hours: {pumps:,}. Sites given a tariff: {sites:,}.{marked}")
