"""Imports bills and readings: upload them, see where each meter belongs, and confirm."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from pumps.files.errors import FileError, without_options
from pumps.files.options import NamedFile
from pumps.models import Upload
from pumps.models.imports import UploadKind
from pumps.services.imports import uploads
from pumps.services.meters import previewing
from pumps.web.common.access import posted
from pumps.web.common.pages import form_page
from pumps.web.imports.forms.uploads import posted_answers
from pumps.web.imports.views.steps import (
    preview_again,
    redirect_with_errors,
    trial_errors,
    with_upload,
)
from pumps.web.meters.forms import ReadingsAnswersForm, ReadingsUploadForm
from pumps.web.meters.views.lists import chosen_site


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
    found = previewing.preview_of(upload)
    if request.method == "POST":
        sent = posted_answers(request.POST)
        changed = {key: sent[key] for key, old in found.values.items() if sent.get(key, old) != old}
        if changed or "update" in request.POST or not found.plan:
            uploads.answer(upload, changed)
            return preview_again(request) if changed else redirect(request.path)
        try:
            plan = previewing.confirm(upload, found)
        except FileError as error:
            return redirect_with_errors(request, error, "readings_preview", upload.pk)
        messages.success(request, plan.summary)
        return redirect(plan.parts[0].meter if len(plan.targets) == 1 else "meters")
    context = {
        "upload": upload,
        "plan": found.plan,
        "faults": trial_errors(found),
        "form": ReadingsAnswersForm(found),
        "places": found.places.labels,
        "left_out": sum(target.spot is None for target in found.targets),
        "notices": [*map(without_options, found.plan.notices)] if found.plan else [],
    }
    return render(request, "pumps/meters/import.html", context)
