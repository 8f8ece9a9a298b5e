"""Readings and trends as CSV, and a site's progress report."""

from collections.abc import Iterable
from typing import Any

from django.http import HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import render
from django.utils import timezone

from pumps.files.export.writers import csv_chunks
from pumps.models import Site
from pumps.models.meters import Meter
from pumps.services.meters import exporting
from pumps.services.meters.progress import progress_pdf
from pumps.services.meters.trends import last_month, months_after
from pumps.web.common.access import find, posted
from pumps.web.common.display import display_for
from pumps.web.common.downloads import attachment
from pumps.web.meters.forms.meter import PeriodForm
from pumps.web.meters.views.lists import chosen_trend
from pumps.web.meters.views.scope import chosen_spot, meters_at

_ROWS = {"periods": exporting.period_rows, "registers": exporting.register_rows}


def _csv(rows: Iterable[list[Any]], name: str) -> StreamingHttpResponse:
    return StreamingHttpResponse(
        csv_chunks(rows), content_type="text/csv; charset=utf-8", headers=attachment(name, "csv")
    )


def readings(request: HttpRequest, what: str, pk: int | None = None) -> StreamingHttpResponse:
    if pk is None:
        return _csv(_ROWS[what](meters_at(request, chosen_spot(request))), f"meter {what}")
    name = f"{find(request, Meter, pk)} {what}"
    return _csv(_ROWS[what](Meter.objects.filter(pk=pk)), name)


def trend(request: HttpRequest) -> StreamingHttpResponse:
    found = chosen_trend(request, chosen_spot(request))
    return _csv(exporting.trend_rows(found, display_for(request)), "trends")


def progress(request: HttpRequest, pk: int) -> HttpResponse:
    site = find(request, Site, pk)
    last = last_month(site.meters.all()) or months_after(timezone.localdate(), -1)
    form = PeriodForm(posted(request), initial={"first": months_after(last, -11), "last": last})
    if form.is_valid():
        first, last = form.cleaned_data["first"], form.cleaned_data["last"]
        return HttpResponse(
            progress_pdf(site, first, last, display_for(request)),
            content_type="application/pdf",
            headers=attachment(f"{site} progress {last:%Y-%m}", "pdf"),
        )
    context = {
        "title": "Progress report",
        "lead": "A PDF of the site’s use by month, what its projects have saved by the meter, and "
        "what needs attention.",
        "form": form,
        "parent": site,
        "submit": "Download the PDF",
    }
    return render(request, "pumps/common/form_page.html", context)
