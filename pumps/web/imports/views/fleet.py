"""Imports a fleet: upload it, answer its questions above a preview, and confirm."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from pumps.engine.inputs.units import Display
from pumps.files.errors import FileError
from pumps.files.export.skipped import skipped_rows_csv
from pumps.files.fleet.reading import FleetSource, find_fleet_table
from pumps.files.messages import as_message
from pumps.files.meters.reading import looks_like_meter_file
from pumps.files.options import ReadOptions
from pumps.models import Pump, Role, Site, Upload
from pumps.models.imports import UploadKind
from pumps.services.imports import previewing, uploads
from pumps.services.imports.exporting import FORMATS
from pumps.services.imports.importing import ACTIONS, ADDED, CHANGED, REFUSED, UNCHANGED, ImportPlan
from pumps.text import listed
from pumps.web.common.access import posted
from pumps.web.common.pages import attachment, display_for, page_of
from pumps.web.imports.forms.columns import FleetColumnsForm
from pumps.web.imports.forms.uploads import FleetAnswersForm, FleetUploadForm
from pumps.web.imports.views.logs import read_as_log
from pumps.web.imports.views.steps import (
    columns_step,
    confirm_step,
    fatal_errors,
    trial_errors,
    with_upload,
)
from pumps.web.meters.views.importing import begin as begin_readings

_TITLES = {ADDED: "To add", CHANGED: "To change", UNCHANGED: "Unchanged", REFUSED: "Refused"}
_ABOUT_COLUMNS = ("column", "unit", "place")
# The codes of notices that only tell a command's user what the page asks outright.
_ASKED_ON_THE_PAGE = (
    "absent",
    "doubtful_column",
    "no_application",
    "no_currency",
    "no_roles",
    "no_tags",
    "other_sheets",
    "readings_replaced",
    "unknown_values",
)
_NOT_SKIPPED = "Nothing is imported. Correct the refused rows, or tick the box to skip them."
_with_fleet = with_upload(UploadKind.FLEET, "import")
_with_skipped = with_upload(UploadKind.SKIPPED, "import")


def start(request: HttpRequest) -> HttpResponse:
    form = FleetUploadForm(posted(request), request.FILES or None)
    if form.is_valid():
        file, beside = form.cleaned_data["file"], form.other_files
        if not any(beside.values()) and looks_like_meter_file(file):
            return begin_readings(request, file)
        choices: dict[str, Any] = {}

        def open_and_recall() -> None:
            labels = find_fleet_table(file, ReadOptions()).table.labels
            choices.update(uploads.remembered_choices(request.user, labels))

        for fault in fatal_errors(open_and_recall):
            form.add_error(None, fault)
        if not form.errors:
            upload = uploads.store(file, UploadKind.FLEET, choices, user=request.user, **beside)
            return redirect("import_preview", upload.pk)
    context = {"form": form, "has_pumps": Pump.objects.visible_to(request.user).exists()}
    return render(request, "pumps/imports/start.html", context)


@_with_fleet
def columns(request: HttpRequest, upload: Upload) -> HttpResponse:
    """The Columns page. It starts from the preview's answers about columns, and replaces them."""
    trial = uploads.try_upload(upload, columns_only=True)
    mapped = [each for each in trial.answers if each.question.code in _ABOUT_COLUMNS]
    answers = dict(upload.choices.get("answers", {}))
    for each in mapped:
        answers.pop(each.question.key, None)
    options = trial.options.adding(trial.answer_options)
    upload.choices |= {"mapping": options.mapping, "encoding": options.encoding, "answers": answers}

    def opened() -> FleetSource:
        if trial.source is None:
            raise trial.error or FileError()
        return trial.source

    routes = {"start": "import", "preview": "import_preview"}
    return columns_step(request, upload, opened, FleetColumnsForm, routes)


@_with_fleet
def preview(request: HttpRequest, upload: Upload) -> HttpResponse:
    form = FleetAnswersForm(posted(request), choices=upload.choices)
    if form.is_bound:
        uploads.choose(upload, form.chosen)
    if form.is_valid():
        if "update" not in request.POST and "answers" in upload.choices:
            return _confirm(request, upload)
        if "HX-Request" not in request.headers:
            return redirect(request.path)
        form = FleetAnswersForm(None, choices=upload.choices)
    trial = uploads.try_upload(upload)
    if trial.source and trial.source.is_a_log and not upload.choices.get("mapping"):
        return read_as_log(request, upload)
    form.show(trial)
    sites = Site.objects.visible_to(request.user, Role.MANAGER)
    context = {
        "upload": upload,
        "form": form,
        "is_update": request.method == "POST",
        "is_remembered": "remembered" in upload.choices and upload.choices.get("mapping"),
        "suggestions": sites.values_list("name", flat=True),
        "unanswered": len(trial.unanswered),
        "faults": trial_errors(trial),
        "read": previewing.preview_columns(trial.source) if trial.source else [],
        **(_outcome(request, trial.plan) if trial.plan and not trial.unanswered else {}),
    }
    return render(request, "pumps/imports/preview.html", context)


def _display_of_file(request: HttpRequest, convention: str) -> Display:
    """The file's own units, unless the user has switched to others."""
    request.display = Display(request.session.get("units") or convention)  # type: ignore[attr-defined]
    return display_for(request)


def _outcome(request: HttpRequest, plan: ImportPlan) -> dict[str, Any]:
    conventions = (each.record.site.convention for each in plan.pumps if each.record)
    display = _display_of_file(request, next(conventions, "us"))
    counts, ranking = plan.counts, previewing.ranked_pumps(plan)
    shown = request.GET.get("show") if request.GET.get("show") in ACTIONS else None
    page = page_of(request, [each for each in ranking.pumps if shown in (None, each.action)])
    notices = map(as_message, plan.draft.notices.messages())
    return {
        "counts": counts,
        "usable": plan.usable,
        "size": plan.size,
        "absent": plan.absent,
        "absent_tags": listed(plan.absent, 20),
        "ranking": ranking,
        "tabs": [(key, _TITLES[key], counts[key]) for key in ACTIONS if counts[key]],
        "shown": shown,
        "page": page,
        "pumps": previewing.preview_pumps(list(page), display),
        "sites": previewing.preview_sites(plan, display),
        "groups": previewing.preview_groups(plan, display),
        "group_count": len(plan.groups),
        "notices": [each.plain for each in notices if each.code not in _ASKED_ON_THE_PAGE],
    }


def _confirm(request: HttpRequest, upload: Upload) -> HttpResponse:
    skip = "skip" in request.POST
    if request.POST.get("refused") and not skip:
        messages.error(request, _NOT_SKIPPED)
        return redirect(request.path)
    return confirm_step(request, upload, uploads.confirm, "fleet", skip_invalid=skip)


def _rows_response(data: bytes, upload: Upload) -> HttpResponse:
    name = f"{uploads.file_of(upload).stem} refused rows"
    return HttpResponse(data, FORMATS["csv"], headers=attachment(name, "csv"))


@_with_fleet
def refused_rows(request: HttpRequest, upload: Upload) -> HttpResponse:
    if (plan := uploads.try_upload(upload).plan) is None:
        return redirect("import_preview", upload.pk)
    return _rows_response(skipped_rows_csv(plan.source, plan.draft), upload)


@_with_skipped
def done(request: HttpRequest, upload: Upload) -> HttpResponse:
    return render(request, "pumps/imports/done.html", {"upload": upload})


@_with_skipped
def skipped_rows(request: HttpRequest, upload: Upload) -> HttpResponse:
    return _rows_response(bytes(upload.data), upload)
