"""Draft PDFs, their details and wording, and a site's issued audits."""

from dataclasses import replace
from typing import Any

from django.contrib import messages
from django.db.models import F
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from pumps.engine.fleet import MixedCurrencies
from pumps.models import Assessment, IssuedAudit, Pump, Role, Site
from pumps.reports.options import ReportOptions
from pumps.services.audits import issuing, report_jobs, reporting, wording
from pumps.services.fleet import ranking
from pumps.services.system import jobs
from pumps.text import listed
from pumps.web.audits.drafts import MOST_SHEETS_UNASKED, default_options, fleet_draft
from pumps.web.audits.forms import (
    OPTIONS,
    CompareForm,
    DetailsForm,
    IssueForm,
    OptionsForm,
    PassageForm,
)
from pumps.web.common.access import (
    atomic_post,
    find,
    find_to_edit,
    has_role,
    is_id,
    posted,
)
from pumps.web.common.pages import (
    attachment,
    display_for,
    file_or_job,
    form_page,
    page_of,
    pdf_download,
    redirect_with_query,
    report_download,
)
from pumps.web.fleet.forms import FleetFilter
from pumps.web.fleet.views import fleet_view


def _selection(filters: FleetFilter) -> str:
    parts = []
    for field in filters.form:
        if value := filters.form.cleaned_data[field.name]:
            names = {str(key): name for key, name in getattr(field.field, "choices", ())}
            chosen = value if isinstance(value, list) else [value]
            parts.append(f"{field.label}: {listed([names.get(each, each) for each in chosen])}")
    return "; ".join(parts)


def fleet_pdf(request: HttpRequest) -> HttpResponse:
    """In rank order, whichever column the page is sorted by."""
    view = fleet_view(request.user, request.GET)
    if view.filters.is_valid():
        by = "likely" if view.by == "savings" else view.by
        options = replace(
            default_options(request), ranked_by=by, selection=_selection(view.filters)
        )
        try:
            return fleet_draft(request, view.filters.rows, options)
        except MixedCurrencies as mixed:
            messages.error(request, f"No PDF is made. {mixed}")
    else:
        messages.error(request, "No PDF is made: a filter is not understood.")
    return redirect_with_query(request, "fleet")


def site_pdf(request: HttpRequest, pk: int) -> HttpResponse:
    site, form = find(request, Site, pk), OptionsForm(request.GET)
    if not form.is_valid():
        return redirect_with_query(request, "site_audits", pk)
    options = form.options()
    options = replace(options, units=options.units or default_options(request).units)
    if options.content == "full" and "sheets" not in request.GET:
        options = replace(options, sheets=MOST_SHEETS_UNASKED)
    made = report_jobs.draft_of_site(site, options, user=request.user)
    return file_or_job(request, made, "application/pdf")


def pump_pdf(request: HttpRequest, pk: int) -> HttpResponse:
    pump = find(request, Pump, pk)
    report = reporting.pump_report(pump, options=default_options(request))
    return report_download(request, report, f"draft {pump.tag}")


@atomic_post
def details(request: HttpRequest, pk: int) -> HttpResponse:
    site = find_to_edit(request, Site, pk, Role.AUDITOR)
    form = DetailsForm(posted(request), request.FILES or None, instance=reporting.details_of(site))
    if form.is_valid():
        if form.has_changed():
            form.save()
        messages.success(request, "The report’s details are saved.")
        return redirect("site_audits", pk)
    lead = "They go into drafts and into audits issued from now on."
    return form_page(request, form, "Report details", parent=site, lead=lead)


@atomic_post
def reword(request: HttpRequest, pk: int) -> HttpResponse:
    """Lists the report's passages, or edits the one that the query names."""
    site, chosen = find_to_edit(request, Site, pk, Role.AUDITOR), OptionsForm(request.GET)
    options = chosen.options() if chosen.is_valid() else default_options(request)
    details = reporting.details_of(site)
    passages = wording.passages(site, details, options)
    key = request.GET.get("passage")
    passage = next((each for each in passages if each.key == key), None)
    if passage is None:
        if key:
            messages.error(request, "That work is no longer recommended, so nothing is saved.")
        rows = [(each, details.wording.get(each.key)) for each in passages]
        context = {"site": site, "page": page_of(request, rows)}
        return render(request, "pumps/audits/wording.html", context)
    form = PassageForm(posted(request), passage=passage, own=details.wording.get(key))
    if form.is_valid():
        wording.reword(details, passage, form.cleaned_data["text"])
        messages.success(request, "The wording is saved.")
        query = request.GET.copy()
        del query["passage"]
        return redirect(reverse("report_wording", args=[pk], query=query))
    return form_page(request, form, passage.title, parent=site)


def logo(request: HttpRequest, pk: int) -> HttpResponse:
    picture = bytes(reporting.details_of(find(request, Site, pk)).logo)
    if not picture:
        raise Http404
    return HttpResponse(picture, "image/png", headers={"Cache-Control": "private, no-cache"})


def site_audits(request: HttpRequest, pk: int) -> HttpResponse:
    site = find(request, Site, pk)
    issued = IssuedAudit.objects.light().filter(site=site)
    # The form comes back here, filled in, when a draft's options are invalid.
    chosen = request.GET if request.GET.keys() & OPTIONS else None
    issued = issued.annotate(superseded_by=F("successor__number"))
    details, form = reporting.details_of(site), OptionsForm(chosen)
    form.fields["units"].initial = display_for(request).system
    fields = (each for each in DetailsForm(instance=details) if "logo" not in each.name)
    context = {
        "site": site,
        "page": page_of(request, issued),
        "details": details,
        "facts": [
            (field.label, field.initial)
            for field in fields
            if field.initial and not field.is_hidden
        ],
        "form": form,
        "can_issue": has_role(request.user, site, Role.AUDITOR),
    }
    return render(request, "pumps/audits/list.html", context)


def _as_issued(request: HttpRequest, site: Site) -> dict[str, Any]:
    """A revision starts from the options of the audit that it corrects."""
    corrected = request.GET.get("supersedes", "")
    if not is_id(corrected):
        return {}
    issued = IssuedAudit.objects.filter(site=site, pk=corrected)
    options = issued.values_list("snapshot__options", flat=True).first() or {}
    return {name: options[name] for name in OPTIONS if name in options}


def issue(request: HttpRequest, pk: int) -> HttpResponse:
    site = find(request, Site, pk, Role.AUDITOR)
    initial = {**_as_issued(request, site), **request.GET.dict(), "after": issuing.latest_id(site)}
    form = IssueForm(posted(request), site=site, initial=initial)
    if form.is_valid():
        chosen: dict[str, Any] = {
            "user": request.user,
            "options": form.options(),
            "supersedes": form.cleaned_data.get("supersedes"),
            "reason": form.cleaned_data.get("reason", ""),
            "after": form.cleaned_data["after"],
        }
        try:
            issued = report_jobs.issue_or_start(site, **chosen)
        except issuing.AuditError as error:
            form.add_error(None, str(error))
            form.data = {**request.POST.dict(), "after": initial["after"]}
        else:
            if isinstance(issued, jobs.Outcome):
                messages.success(request, issued.message)
            return redirect(issued)
    details = reporting.details_of(site)
    summary = ranking.summary(Assessment.objects.filter(site=site))
    options = ReportOptions(with_questions=bool(form["with_questions"].value()))
    context = {
        "form": form,
        "site": site,
        "details": details,
        "outdated": wording.outdated(site, details, options),
        "summary": summary,
        "totals": summary.totals,
    }
    return render(request, "pumps/audits/issue.html", context)


def audit_pdf(request: HttpRequest, pk: int) -> HttpResponse:
    audit = find(request, IssuedAudit, pk)
    try:
        pdf = issuing.issued_pdf(audit)
    except issuing.AuditError as error:
        messages.error(request, str(error))
        return redirect("site_audits", audit.site_id) if audit.site_id else redirect("fleet")
    return pdf_download(pdf, f"{audit} {audit.site_name}")


def audit_data(request: HttpRequest, pk: int) -> HttpResponse:
    audit = find(request, IssuedAudit, pk)
    document = {"number": audit.number, "issued_at": audit.issued_at, "sha256": audit.sha256}
    headers = attachment(f"{audit} {audit.site_name}", "json")
    return JsonResponse({**document, **audit.snapshot}, headers=headers)


def changes(request: HttpRequest, pk: int) -> HttpResponse:
    """Since the last audit, unless the query names others."""
    site = find(request, Site, pk)
    if not (latest := issuing.latest_id(site)):
        return redirect("site_audits", pk)
    form = CompareForm({"since": latest, **request.GET.dict()}, site=site)
    if not form.is_valid():
        raise Http404("The site has no such audit.")
    comparison = issuing.changes(site, **form.cleaned_data, display=display_for(request))
    context = {"site": site, "form": form, "comparison": comparison, **form.cleaned_data}
    context["page"] = page_of(request, comparison.pumps)
    return render(request, "pumps/audits/changes.html", context)
