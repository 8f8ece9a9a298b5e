"""The history of a pump or a site, and the restoring of what is deleted."""

from datetime import UTC, datetime
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from pumps.engine.inputs.validation import InvalidRecord
from pumps.models import Deletion, Job, Role, Site
from pumps.models.deleted import deleted_sites
from pumps.services.history import deleted as restoring
from pumps.services.history import feed
from pumps.web.common.access import find, has_role
from pumps.web.common.forms import sentence
from pumps.web.common.pages import PAGE_SIZE, display_for, form_page, page_of
from pumps.web.history.forms import RestoreForm

LATEST_CHANGES = 6


def _before(request: HttpRequest) -> feed.Place | None:
    if "before" not in request.GET:
        return None
    try:
        when, table, row = request.GET["before"].split("_")
        return feed.Place(datetime.fromisoformat(when).astimezone(UTC), int(table), int(row[:18]))
    except (ValueError, OverflowError):
        raise Http404("The history has no such page.") from None


def history(request: HttpRequest, model: Any, pk: int) -> HttpResponse:
    """With `latest`, only a short list, which the record's own page takes in."""
    record = find(request, model, pk)
    read = feed.of_site if model is Site else feed.of_pump
    if "latest" in request.GET:
        latest = read(record, display_for(request), LATEST_CHANGES)
        return render(request, "pumps/history/entries.html", {"feed": latest})
    found = read(record, display_for(request), PAGE_SIZE, _before(request))
    older = found.older and "_".join(map(str, found.older))
    context = {"parent": record, "feed": found, "older": older}
    if model is Site:
        context |= {
            "site": record,
            "page": page_of(request, record.deletions.select_related("deleted_by")),
            "can_edit": has_role(request.user, record, Role.MANAGER),
        }
    return render(request, "pumps/history/history.html", context)


def _not_restored(request: HttpRequest, invalid: InvalidRecord, site: Site | None) -> HttpResponse:
    cause = sentence(invalid.problems[0].message)
    if invalid.problems[0].field not in ("tag", "name"):
        messages.error(request, f"Nothing is restored. {cause}")
        return redirect(site or "sites")
    form = RestoreForm(initial={"name": request.POST.get("name")})
    title = "Restore under another name"
    return form_page(request, form, title, parent=site, lead=cause, submit="Restore")


@require_POST
def restore(request: HttpRequest, pk: int, deletion_id: int) -> HttpResponse:
    site, name = find(request, Site, pk, Role.MANAGER), request.POST.get("name", "").strip()
    deletions = site.deletions.filter(pk=deletion_id)
    try:
        kind = deletions.get().kind
        record = restoring.restore(site, deletions, user=request.user, name=name)
    except Deletion.DoesNotExist:
        messages.warning(request, "That is not deleted. It may be back already.")
        return redirect(site)
    except InvalidRecord as invalid:
        return _not_restored(request, invalid, site)
    messages.success(request, f"The {kind} is restored.")
    return redirect(record)


@require_POST
def restore_site(request: HttpRequest, pk: int) -> HttpResponse:
    deletion = get_object_or_404(deleted_sites(request.user, Role.VIEWER), record_id=pk)
    if not deleted_sites(request.user, Role.AUDITOR).filter(pk=deletion.pk).exists():
        raise PermissionDenied("This needs the role of auditor at the site.")
    name = request.POST.get("name", "").strip()
    try:
        done = restoring.restore_site(deletion, user=request.user, name=name)
    except InvalidRecord as invalid:
        return _not_restored(request, invalid, None)
    if not isinstance(done, Job):
        messages.success(request, done.message)
    return redirect(done)
