"""Chooses pumps to test, and hands out their field sheet."""

from collections.abc import Callable
from functools import wraps

from django.contrib import messages
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from pumps.models import Assessment
from pumps.services.fleet import field_sheets
from pumps.services.fleet.field_sheets import MOST_PUMPS
from pumps.services.fleet.priorities import FIRST_TO_TEST
from pumps.services.imports import exporting
from pumps.web.common.display import display_for
from pumps.web.common.downloads import attachment

# How many more pumps the page offers than it ticks.
MORE_OFFERED = 15


def _ids(request: HttpRequest, name: str) -> list[int]:
    given = [text for text in request.GET.getlist(name) if text]
    if not all(text.isascii() and text.isdecimal() and len(text) < 19 for text in given):
        raise Http404(f"There is no such {name}.")
    return list(map(int, given))


def _visible(request: HttpRequest) -> QuerySet[Assessment]:
    rows: QuerySet[Assessment] = Assessment.objects.visible_to(request.user)
    return rows.filter(site__in=sites) if (sites := _ids(request, "site")) else rows


def _chosen(request: HttpRequest) -> list[Assessment]:
    """The pumps named; or those most worth testing, unless the form came back with none ticked."""
    if (named := _ids(request, "pump")) or "chosen" in request.GET:
        return list(_visible(request).filter(pk__in=named).order_by("-untested_kwh", "pk"))
    return field_sheets.worth_testing(_visible(request), FIRST_TO_TEST)


def field_sheet(request: HttpRequest) -> HttpResponse:
    chosen = _chosen(request)
    offered = field_sheets.worth_testing(_visible(request), FIRST_TO_TEST + MORE_OFFERED)
    context = {
        "chosen": chosen,
        "rows": list(dict.fromkeys([*chosen, *offered])),
        "is_suggested": not _ids(request, "pump"),
        "sites": _ids(request, "site"),
    }
    return render(request, "pumps/fleet/field_sheet.html", context)


def _download(
    view: Callable[[HttpRequest, list[int], str], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    @wraps(view)
    def checked(request: HttpRequest) -> HttpResponse:
        pump_ids = [row.pk for row in _chosen(request)]
        if 0 < len(pump_ids) <= MOST_PUMPS:
            return view(request, pump_ids, display_for(request).system)
        messages.error(
            request, f"A field sheet takes 1 to {MOST_PUMPS} pumps, and {len(pump_ids)} are chosen."
        )
        return redirect(f"{reverse('field_sheet')}?{request.GET.urlencode()}")

    return checked


@_download
def pdf(request: HttpRequest, pump_ids: list[int], units: str) -> HttpResponse:
    report = field_sheets.pdf(pump_ids, units=units)
    for notice in report.notices:
        messages.warning(request, notice)
    return HttpResponse(report.pdf, "application/pdf", headers=attachment("field sheet", "pdf"))


@_download
def workbook(request: HttpRequest, pump_ids: list[int], units: str) -> HttpResponse:
    data = field_sheets.workbook(pump_ids, units=units)
    return HttpResponse(data, exporting.FORMATS["xlsx"], headers=attachment("field sheet", "xlsx"))
