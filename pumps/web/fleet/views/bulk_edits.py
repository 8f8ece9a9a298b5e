"""Edits many pumps at once: select, preview, apply and undo."""

from dataclasses import asdict
from json import dumps
from urllib.parse import urlencode

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from pumps.engine.fleet import MixedCurrencies
from pumps.engine.inputs.validation import InvalidRecord
from pumps.models import Assessment
from pumps.models.fleet import BulkEdit
from pumps.services.fleet.bulk_edits import applying, previewing
from pumps.web.common.access import posted
from pumps.web.common.display import back
from pumps.web.common.forms.fields import sentence
from pumps.web.common.paging import PAGE_SIZE, page_of
from pumps.web.fleet.forms import BulkEditForm
from pumps.web.fleet.views.fleet import fleet_view


def _own(request: HttpRequest) -> QuerySet[BulkEdit]:
    return BulkEdit.objects.filter(user=request.user.pk)


def _not_found(request: HttpRequest) -> HttpResponse:
    messages.error(request, "You have no such bulk edit. It may be too old to have been kept.")
    return redirect("bulk_edits")


def _cause(refusal: MixedCurrencies | InvalidRecord) -> str:
    if isinstance(refusal, MixedCurrencies):
        return f"One tariff cannot fit sites in {' and '.join(refusal.currencies)}."
    return " ".join(sentence(problem.message) for problem in refusal.problems)


def _ticked(request: HttpRequest) -> list[int]:
    texts = request.POST.getlist("pump")[:PAGE_SIZE]
    return [int(text) for text in texts if text.isascii() and text.isdecimal() and len(text) < 19]


@require_POST
def select(request: HttpRequest) -> HttpResponse:
    """The rows that are ticked or, if none is, all that the query string's filter lets through."""
    ticked = _ticked(request)
    if "field_sheet" in request.POST:
        return redirect(f"{reverse('field_sheet')}?{urlencode({'pump': ticked}, doseq=True)}")
    rows: QuerySet[Assessment]
    if "pump" in request.POST:
        rows = Assessment.objects.visible_to(request.user).filter(pk__in=ticked)
    else:
        rows = fleet_view(request.user, request.GET).filters.rows
    pump_ids = list(rows.order_by("site_name", "tag").values_list("pk", flat=True))
    if not previewing.editable(pump_ids, request.user):
        messages.error(request, "None of these pumps is at a site where you are a manager.")
        return back(request)
    came_from = back(request)["Location"]
    return redirect(previewing.begin(pump_ids, user=request.user, came_from=came_from))


def bulk_edit(request: HttpRequest, pk: int) -> HttpResponse:
    if not (edit := _own(request).filter(pk=pk).first()):
        return _not_found(request)
    if edit.applied_at:
        return render(request, "pumps/fleet/bulk_edits/done.html", {"edit": edit})
    form, site_of = BulkEditForm(posted(request)), previewing.editable(edit.pump_ids, request.user)
    context = {
        "edit": edit,
        "form": form,
        "count": len(site_of),
        "left_out": len(edit.pump_ids) - len(site_of),
    }
    if form.is_valid():
        wanted = form.wanted()
        # Values that were changed after the preview are previewed again.
        context["previewed"] = previewed = dumps(asdict(wanted))
        try:
            if request.POST.get("apply") == previewed:
                return redirect(applying.apply_or_start(edit, wanted, user=request.user))
            context["preview"], context["wanted"] = previewing.preview(site_of, wanted), wanted
        except (MixedCurrencies, InvalidRecord) as refusal:
            form.add_error(None, f"Nothing is changed. {_cause(refusal)}")
    return render(request, "pumps/fleet/bulk_edits/edit.html", context)


@require_POST
def undo(request: HttpRequest, pk: int) -> HttpResponse:
    if not (edit := _own(request).filter(pk=pk).first()):
        return _not_found(request)
    try:
        return redirect(applying.undo_or_start(edit, user=request.user))
    except InvalidRecord as refusal:
        messages.error(request, f"Nothing is undone. {_cause(refusal)}")
        return redirect(edit)


def bulk_edits(request: HttpRequest) -> HttpResponse:
    applied = _own(request).exclude(applied_at=None)
    page = page_of(request, applied.defer("pump_ids", "pump_changes", "tariff_changes"))
    context = {"page": page, "undo_days": previewing.UNDO_DAYS}
    return render(request, "pumps/fleet/bulk_edits/list.html", context)
