"""Draft PDFs of a fleet, a site or a pump, and the details on their covers."""

from dataclasses import replace

from django.contrib import messages
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from pumps.engine.fleet import MixedCurrencies
from pumps.filters import FleetFilter
from pumps.forms.reports import DetailsForm, OptionsForm
from pumps.models import Assessment, Pump, Role, Site
from pumps.reports.audit import Report
from pumps.reports.options import ReportOptions
from pumps.services import report_jobs, reporting
from pumps.views.access import find, posted
from pumps.views.display import display_for
from pumps.views.downloads import attachment
from pumps.views.fleet import fleet_view

# Where nobody chose a number. The report says that it stops there, and still ranks every pump.
MOST_SHEETS_UNASKED = 500


def _download(request: HttpRequest, report: Report, name: str) -> HttpResponse:
    for notice in report.notices:
        messages.warning(request, notice)
    return HttpResponse(report.pdf, "application/pdf", headers=attachment(f"draft {name}", "pdf"))


def _unasked(request: HttpRequest) -> ReportOptions:
    return ReportOptions(units=display_for(request).system, sheets=MOST_SHEETS_UNASKED)


def _fleet_draft(
    request: HttpRequest, rows: QuerySet[Assessment], options: ReportOptions
) -> HttpResponse:
    pump_ids = list(rows.values_list("pk", flat=True))
    if report_jobs.is_long(len(pump_ids), options):
        return redirect(report_jobs.start_fleet_draft(rows, options, user=request.user))
    return _download(request, reporting.fleet_report(pump_ids, options=options), "audit")


def pdf_response(request: HttpRequest, assessments: QuerySet[Assessment]) -> HttpResponse:
    """Of those that the user may see."""
    visible = assessments.filter(site__in=Site.objects.visible_to(request.user))
    options = replace(_unasked(request), selection="Chosen by hand")
    return _fleet_draft(request, visible, options)


def _selection(filters: FleetFilter) -> str:
    said = []
    for field in filters.form:
        if value := filters.form.cleaned_data[field.name]:
            names = {str(key): name for key, name in getattr(field.field, "choices", ())}
            said.append(f"{field.label}: {names.get(value, value)}")
    return "; ".join(said)


def fleet_pdf(request: HttpRequest) -> HttpResponse:
    """In rank order, whichever column the page is sorted by."""
    view = fleet_view(request.user, request.GET)
    if view.filters.is_valid():
        options = replace(_unasked(request), ranked_by=view.by, selection=_selection(view.filters))
        try:
            return _fleet_draft(request, view.filters.rows, options)
        except MixedCurrencies as mixed:
            messages.error(request, f"No PDF is made. {mixed}")
    else:
        messages.error(request, "No PDF is made: a filter is not understood.")
    return redirect(f"{reverse('fleet')}?{request.GET.urlencode()}")


def site_pdf(request: HttpRequest, pk: int) -> HttpResponse:
    site, form = find(request, Site, pk), OptionsForm(request.GET)
    if not form.is_valid():
        return redirect(f"{reverse('site_audits', args=[pk])}?{request.GET.urlencode()}")
    options, unasked = form.options(), _unasked(request)
    sheets = options.sheets if "sheets" in request.GET else unasked.sheets
    options = replace(options, units=options.units or unasked.units, sheets=sheets)
    if report_jobs.is_long(site.pumps.count(), options):
        return redirect(report_jobs.start_site_draft(site, options, user=request.user))
    return _download(request, reporting.site_report(site, options=options), f"audit {site}")


def pump_pdf(request: HttpRequest, pk: int) -> HttpResponse:
    pump = find(request, Pump, pk)
    return _download(request, reporting.pump_report(pump, options=_unasked(request)), pump.tag)


def details(request: HttpRequest, pk: int) -> HttpResponse:
    site = find(request, Site, pk, Role.AUDITOR)
    form = DetailsForm(posted(request), request.FILES or None, instance=reporting.details_of(site))
    if form.is_valid():
        form.save()
        messages.success(request, "The report’s details are saved.")
        return redirect("site_audits", pk)
    context = {
        "form": form,
        "parent": site,
        "title": "Report details",
        "lead": "They go into drafts and into audits issued from now on.",
    }
    return render(request, "pumps/form.html", context)


def logo(request: HttpRequest, pk: int) -> HttpResponse:
    picture = bytes(reporting.details_of(find(request, Site, pk)).logo)
    if not picture:
        raise Http404
    return HttpResponse(picture, "image/png", headers={"Cache-Control": "private, no-cache"})
