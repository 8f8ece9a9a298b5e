"""The list of sites, a site's page, and its forms."""

from functools import partial

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from pumps.forms.sites import ExchangeRateForm, SiteForm
from pumps.models import Assessment, Job, Role, Site
from pumps.services import ranking, recomputing, site_jobs
from pumps.services.sites import check_may_create_sites, may_create_sites, save_site, unsaved_copy
from pumps.services.tariff_choice import Served, pricing_tariffs
from pumps.views.fleet import fleet_view, ranking_context
from pumps.views.listing import page_of
from pumps.views.pump_edits import confirm_delete, saved
from pumps.web.access import atomic_post, find, find_to_edit, has_role, posted
from pumps.web.display import back, display_for


def sites(request: HttpRequest) -> HttpResponse:
    page = page_of(request, Site.objects.visible_to(request.user))
    summaries = ranking.summaries_by_site(Assessment.objects.filter(site__in=list(page)))
    tariffs = pricing_tariffs([site.pk for site in page])
    for site in page:
        site.pricing_tariff = tariffs[site.pk].get(Served())
    rows = [(site, summaries.get(site.pk)) for site in page]
    return render(request, "pumps/sites.html", {"page": page, "rows": rows})


def site(request: HttpRequest, pk: int) -> HttpResponse:
    site = find(request, Site, pk)
    query = request.GET.copy()
    query["site"] = str(pk)
    context = ranking_context(request, fleet_view(request.user, query), one_site=True)
    context["site"], context["can_edit"] = site, has_role(request.user, site, Role.MANAGER)
    context["site_tariff"] = pricing_tariffs([pk])[pk].get(Served())
    return render(request, "pumps/site.html", context)


@atomic_post
def add(request: HttpRequest) -> HttpResponse:
    check_may_create_sites(request.user)
    form = SiteForm(posted(request), instance=Site(convention=display_for(request).system))
    if saved(form, partial(save_site, user=request.user)):
        return redirect(form.instance)
    return render(request, "pumps/form.html", {"form": form, "title": "Add a site"})


@atomic_post
def edit(request: HttpRequest, pk: int) -> HttpResponse:
    site = find_to_edit(request, Site, pk)
    context = {
        "parent": Site(pk=pk, name=site.name),
        "title": f"Edit {site}",
        "copy_url": may_create_sites(request.user) and reverse("site_copy", args=[pk]),
        "delete_url": has_role(request.user, site, Role.AUDITOR)
        and reverse("site_delete", args=[pk]),
    }
    form = SiteForm(posted(request), instance=site)
    started = []
    if saved(form, lambda site: started.append(recomputing.save_site(site, user=request.user))):
        return redirect(started[0] if started else site)
    return render(request, "pumps/form.html", {"form": form, **context})


@atomic_post
def exchange_rate(request: HttpRequest, pk: int) -> HttpResponse:
    site = find_to_edit(request, Site, pk)
    form, started = ExchangeRateForm(posted(request), instance=site), []
    if saved(form, lambda site: started.append(recomputing.save_site(site, user=request.user))):
        is_job = started and isinstance(started[0], Job)
        return redirect(started[0]) if is_job else back(request, site.get_absolute_url())
    lead = "Work with no quote is priced from a cost book in US dollars. A rough rate will do."
    context = {"parent": site, "title": "Exchange rate", "lead": lead}
    return render(request, "pumps/form.html", {"form": form, **context})


@atomic_post
def copy(request: HttpRequest, pk: int) -> HttpResponse:
    source = find_to_edit(request, Site, pk)
    check_may_create_sites(request.user)
    new = unsaved_copy(source)
    form = SiteForm(posted(request), instance=new)
    started = []
    copy_to = partial(site_jobs.copy_or_start, source, user=request.user)
    if saved(form, lambda site: started.append(copy_to(site))):
        return redirect(started[0])
    lead = "Its pumps and groups are copied too, without their surveys and projects."
    context = {"parent": source, "title": f"Copy {source}", "lead": lead, "submit": "Copy"}
    return render(request, "pumps/form.html", {"form": form, **context})


def delete(request: HttpRequest, pk: int) -> HttpResponse:
    site = find(request, Site, pk, Role.AUDITOR)
    if request.method != "POST":
        consequence = f"Its pumps ({site.pumps.count():,}) go with it, and cannot be restored."
        return confirm_delete(request, site, f"Delete {site}?", consequence)
    if isinstance(job := site_jobs.delete_or_start([site], user=request.user), Job):
        return redirect(job)
    messages.success(request, f"{site} is deleted.")
    return redirect("sites")
