"""Lists across sites: the opportunities, and what to measure next."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from pumps.filters import OpportunityFilter, SiteFilter
from pumps.models import Assessment, Opportunity
from pumps.tables import OpportunityTable, sorted_by
from pumps.views.listing import page_of_results


def opportunities(request: HttpRequest) -> HttpResponse:
    singles = Opportunity.objects.visible_to(request.user).exclude(kind="")
    filters = OpportunityFilter(request.GET, singles, user=request.user)
    sort = request.GET.get("sort", "")
    rows = sorted_by(filters.rows, sort, OpportunityTable)
    if rows is None:
        sort, rows = "-savings_kwh", filters.rows.order_by("-savings_kwh", "pk")
    page = page_of_results(request, rows, related=("pump", "site"))
    currencies = {row.currency for row in page}
    table = OpportunityTable(
        list(page), currency=currencies.pop() if len(currencies) == 1 else None
    )
    context = {"filters": filters, "page": page, "table": table, "sort": sort}
    return render(request, "pumps/opportunities.html", context)


def measure_next(request: HttpRequest) -> HttpResponse:
    estimated = Assessment.objects.visible_to(request.user).filter(estimated_kwh__gt=0)
    filters = SiteFilter(request.GET, estimated, user=request.user)
    del filters.filters["currency"]
    page = page_of_results(request, filters.rows.order_by("-estimated_kwh", "pk"))
    return render(request, "pumps/measure_next.html", {"filters": filters, "page": page})
