"""Draft PDFs of a fleet, a site or a pump, and the details on their covers."""

from dataclasses import replace

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from pumps.engine.fleet import MixedCurrencies
from pumps.filters import FleetFilter
from pumps.forms.reports import DetailsForm, OptionsForm
from pumps.models import Pump, Role, Site
from pumps.services import report_jobs, reporting
from pumps.views.fleet import fleet_view
from pumps.web.access import atomic_post, find, find_locked, posted
from pumps.web.downloads import file_or_job
from pumps.web.drafts import MOST_SHEETS_UNASKED, default_options, download, fleet_draft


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
        options = replace(
            default_options(request), ranked_by=view.by, selection=_selection(view.filters)
        )
        try:
            return fleet_draft(request, view.filters.rows, options)
        except MixedCurrencies as mixed:
            messages.error(request, f"No PDF is made. {mixed}")
    else:
        messages.error(request, "No PDF is made: a filter is not understood.")
    return redirect(f"{reverse('fleet')}?{request.GET.urlencode()}")


def site_pdf(request: HttpRequest, pk: int) -> HttpResponse:
    site, form = find(request, Site, pk), OptionsForm(request.GET)
    if not form.is_valid():
        return redirect(f"{reverse('site_audits', args=[pk])}?{request.GET.urlencode()}")
    options = form.options()
    options = replace(options, units=options.units or default_options(request).units)
    if options.content == "full" and "sheets" not in request.GET:
        options = replace(options, sheets=MOST_SHEETS_UNASKED)
    made = report_jobs.draft_of_site(site, options, user=request.user)
    return file_or_job(request, made, "application/pdf")


def pump_pdf(request: HttpRequest, pk: int) -> HttpResponse:
    pump = find(request, Pump, pk)
    return download(
        request, reporting.pump_report(pump, options=default_options(request)), pump.tag
    )


@atomic_post
def details(request: HttpRequest, pk: int) -> HttpResponse:
    site = (find_locked if request.method == "POST" else find)(request, Site, pk, Role.AUDITOR)
    form = DetailsForm(posted(request), request.FILES or None, instance=reporting.details_of(site))
    if form.is_valid():
        if form.has_changed():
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
