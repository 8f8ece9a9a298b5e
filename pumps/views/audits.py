"""A site's issued audits: the list, issuing, downloads and comparisons."""

from typing import Any

from django.contrib import messages
from django.db.models import Case, F, FloatField, When
from django.db.models.fields.json import KT
from django.db.models.functions import Cast
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render

from pumps.forms.reports import OPTIONS, CompareForm, IssueForm, OptionsForm
from pumps.models import Assessment, IssuedAudit, Role, Site
from pumps.services import audits, jobs, ranking, report_jobs, reporting
from pumps.views.listing import page_of
from pumps.web.access import find, has_role, posted
from pumps.web.display import display_for
from pumps.web.downloads import attachment

# The database reads a whole snapshot to give one figure of it.
MOST_PUMPS_READ_FROM_SNAPSHOT = 1000


def site_audits(request: HttpRequest, pk: int) -> HttpResponse:
    site = find(request, Site, pk)
    issued = IssuedAudit.objects.light().filter(site=site)
    # The form comes back here, filled in, when a draft's options are refused.
    chosen = request.GET if request.GET.keys() & OPTIONS else None
    firm = Cast(KT("snapshot__results__totals__firm_savings_kwh"), FloatField())
    issued = issued.annotate(
        superseded_by=F("successor__number"),
        firm_savings_kwh=Case(When(pump_count__lte=MOST_PUMPS_READ_FROM_SNAPSHOT, then=firm)),
    )
    context = {
        "site": site,
        "page": page_of(request, issued),
        "details": reporting.details_of(site),
        "form": OptionsForm(chosen, initial={"units": display_for(request).system}),
        "can_issue": has_role(request.user, site, Role.AUDITOR),
    }
    return render(request, "pumps/audits/list.html", context)


def _as_issued(request: HttpRequest, site: Site) -> dict[str, Any]:
    """A revision starts from the options of the audit that it corrects."""
    corrected = request.GET.get("supersedes", "")
    if not corrected.isdecimal():
        return {}
    issued = IssuedAudit.objects.filter(site=site, pk=corrected[:18])
    options = issued.values_list("snapshot__options", flat=True).first() or {}
    return {name: options[name] for name in OPTIONS if name in options}


def issue(request: HttpRequest, pk: int) -> HttpResponse:
    site = find(request, Site, pk, Role.AUDITOR)
    initial = {**_as_issued(request, site), **request.GET.dict(), "after": audits.latest_id(site)}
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
        except audits.AuditRefused as refusal:
            form.add_error(None, str(refusal))
            form.data = {**request.POST.dict(), "after": initial["after"]}
        else:
            if isinstance(issued, jobs.Outcome):
                messages.success(request, issued.message)
            return redirect(issued)
    context = {
        "form": form,
        "site": site,
        "details": reporting.details_of(site),
        "totals": ranking.totals(Assessment.objects.filter(site=site)),
    }
    return render(request, "pumps/audits/issue.html", context)


def audit_pdf(request: HttpRequest, pk: int) -> HttpResponse:
    audit = find(request, IssuedAudit, pk)
    try:
        pdf = audits.issued_pdf(audit)
    except audits.AuditRefused as refusal:
        messages.error(request, str(refusal))
        return redirect("site_audits", audit.site_id) if audit.site_id else redirect("fleet")
    return HttpResponse(
        pdf, "application/pdf", headers=attachment(f"{audit} {audit.site_name}", "pdf")
    )


def audit_data(request: HttpRequest, pk: int) -> HttpResponse:
    audit = find(request, IssuedAudit, pk)
    document = {"number": audit.number, "issued_at": audit.issued_at, "sha256": audit.sha256}
    headers = attachment(f"{audit} {audit.site_name}", "json")
    return JsonResponse({**document, **audit.snapshot}, headers=headers)


def changes(request: HttpRequest, pk: int) -> HttpResponse:
    """Since the last audit, unless the query names others."""
    site = find(request, Site, pk)
    if not (latest := audits.latest_id(site)):
        return redirect("site_audits", pk)
    form = CompareForm({"since": latest, **request.GET.dict()}, site=site)
    if not form.is_valid():
        raise Http404("The site has no such audit.")
    comparison = audits.changes(site, **form.cleaned_data, display=display_for(request))
    context = {"site": site, "form": form, "comparison": comparison, **form.cleaned_data}
    context["page"] = page_of(request, comparison.pumps)
    return render(request, "pumps/audits/changes.html", context)
