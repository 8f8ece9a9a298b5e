"""The history of a pump or a site, and the restoring of deleted pumps."""

from datetime import UTC, datetime
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from pumps.engine.inputs.validation import InvalidRecord
from pumps.models import Pump, Role, Site
from pumps.services.history import feed
from pumps.services.history.deleted import deleted_pumps, restore_pump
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
    return render(request, "pumps/history/history.html", context)


def deleted(request: HttpRequest, pk: int) -> HttpResponse:
    site = find(request, Site, pk)
    context = {
        "site": site,
        "page": page_of(request, deleted_pumps(site)),
        "can_edit": has_role(request.user, site, Role.MANAGER),
    }
    return render(request, "pumps/history/deleted.html", context)


@require_POST
def restore(request: HttpRequest, pk: int, pump_id: int) -> HttpResponse:
    site = find(request, Site, pk, Role.MANAGER)
    try:
        pump = restore_pump(
            site, pump_id, user=request.user, tag=request.POST.get("tag", "").strip()
        )
    except Pump.DoesNotExist:
        messages.warning(request, "That is no deleted pump of this site. It may be back already.")
        return redirect(site)
    except InvalidRecord as invalid:
        causes = " ".join(sentence(problem.message) for problem in invalid.problems)
        lead = f"{causes} Give the deleted pump a free tag. No other pump is changed."
        return form_page(
            request,
            RestoreForm(initial={"tag": request.POST.get("tag")}),
            "Restore under another tag",
            parent=site,
            lead=lead,
            submit="Restore",
        )
    messages.success(request, f"{pump} is restored, with all that it had when it was deleted.")
    return redirect(pump)
