"""Imports bills and readings: upload them, see where each meter belongs, and confirm."""

from datetime import timedelta
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.formats import date_format

from pumps.engine.inputs.units import Display
from pumps.engine.tracking.months import Month
from pumps.engine.tracking.readings import Period, RegisterReading
from pumps.files.errors import without_options
from pumps.files.options import NamedFile
from pumps.models import Meter, Upload
from pumps.models.imports import UploadKind
from pumps.services.imports import uploads
from pumps.services.meters import previewing
from pumps.services.meters.importing import ReadingsPlan
from pumps.text import money, plain
from pumps.web.common.access import posted
from pumps.web.common.pages import display_for, form_page
from pumps.web.imports.forms.uploads import posted_answers
from pumps.web.imports.views.steps import (
    confirm_step,
    preview_again,
    trial_errors,
    with_upload,
)
from pumps.web.meters.forms import ReadingsAnswersForm, ReadingsUploadForm
from pumps.web.meters.views.lists import CHART_WIDTH, chosen_site, inline_plots

_MOST_REPLACED = 50


def begin(request: HttpRequest, file: NamedFile) -> HttpResponse:
    """For the Import page too, once it has seen that a file holds readings."""
    site = chosen_site(request)
    upload = uploads.store(
        file, UploadKind.READINGS, {"site_id": site and site.pk}, user=request.user
    )
    return redirect("readings_preview", upload.pk)


def start(request: HttpRequest) -> HttpResponse:
    form = ReadingsUploadForm(posted(request), request.FILES or None)
    if form.is_valid():
        return begin(request, form.cleaned_data["file"])
    lead = (
        "One file may hold many meters and sites. Readings that are stored already count "
        "once. You see where each meter goes before anything is saved."
    )
    return form_page(request, form, "Import bills or readings", lead=lead, submit="Continue")


@with_upload(UploadKind.READINGS, "readings_import")
def preview(request: HttpRequest, upload: Upload) -> HttpResponse:
    if request.method == "POST":
        sent = posted_answers(request.POST)
        shown = request.POST.get("shown")
        if "update" not in request.POST and previewing.digest(sent) == shown:
            return confirm_step(request, upload, previewing.confirm, "meters", shown=shown)
        uploads.answer(upload, sent)
        return preview_again(request)
    found = previewing.preview_of(upload)
    context = {
        "upload": upload,
        "plan": found.plan,
        "faults": trial_errors(found),
        "form": ReadingsAnswersForm(found),
        "shown": previewing.digest(found.values),
        "places": found.places.labels,
        "left_out": sum(target.spot is None for target in found.targets),
        **(_outcome(request, found.plan) if found.plan else {}),
    }
    return render(request, "pumps/meters/import.html", context)


def _outcome(request: HttpRequest, plan: ReadingsPlan) -> dict[str, Any]:
    stored = previewing.stored_months(plan)
    replaced = [each for part in plan.parts for each in previewing.replacements(part, stored)]
    display = display_for(request)
    return {
        "notices": [*map(without_options, plan.notices)],
        "size": previewing.size_in_pumps(plan),
        "charts": inline_plots(previewing.month_plots(plan, stored, display, CHART_WIDTH)),
        "replaced": [
            (meter, *(_described(each, meter, display) for each in pair))
            for meter, *pair in replaced[:_MOST_REPLACED]
        ],
        "more_replaced": max(len(replaced) - _MOST_REPLACED, 0),
    }


def _described(figure: Period | RegisterReading | Month, meter: Meter, display: Display) -> str:
    if isinstance(figure, RegisterReading):
        return f"Reading of {date_format(figure.at, 'j M Y')}: {plain(figure.value, 12)}"
    amount = display.text(figure.amount, meter.quantity)
    if isinstance(figure, Month):
        return f"{figure.month:%B %Y}: {amount}"
    days = (date_format(day, "j M Y") for day in (figure.start, figure.end - timedelta(seconds=1)))
    cost = "" if figure.cost is None else f", {money(figure.cost, meter.site.currency)}"
    return f"{' to '.join(days)}: {amount}{cost}{', estimated' * figure.is_estimated}"
