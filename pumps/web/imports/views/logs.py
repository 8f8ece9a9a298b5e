"""Imports a log: upload it, see the profile under its open questions, save."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from pumps.engine.inputs.fields import DUTY
from pumps.engine.inputs.specs import Number
from pumps.engine.inputs.units import Display
from pumps.engine.tracking.profile import Profile
from pumps.files.errors import FileError
from pumps.files.formats.unit_names import DIMENSIONS
from pumps.files.headers.mapping import Column
from pumps.files.logs.columns import open_log
from pumps.files.messages import as_message
from pumps.files.options import LogOptions, NamedFile
from pumps.models import Pump, Role, Site, Upload
from pumps.models.groups import Group
from pumps.models.imports import UploadKind
from pumps.reports.charts import line_chart
from pumps.services.imports import uploads
from pumps.services.imports.log_questions import LogTrial, Previewed, last_previewed
from pumps.services.imports.logs import LoggedPump, likely_site, logged_pumps, save_logs
from pumps.services.imports.main_logs import save_main_log
from pumps.text import listed
from pumps.web.common.access import find, find_in_query, posted
from pumps.web.common.pages import display_for, form_page, inline_chart
from pumps.web.imports.forms.logs import LogColumnsForm, LogSaveForm
from pumps.web.imports.forms.uploads import LogUploadForm, QuestionsForm, posted_answers
from pumps.web.imports.views.steps import (
    columns_step,
    fatal_errors,
    preview_again,
    redirect_with_errors,
    trial_errors,
    with_upload,
)

_MOST_SUGGESTIONS = 2000
_with_log = with_upload(UploadKind.LOG, "log_import")


def _begin(
    request: HttpRequest, file: NamedFile, labels: Sequence[str], site: Site, **whose: str
) -> HttpResponse:
    """`whose` is the `tag` or the `group` whose page the user came from."""
    if mapping := uploads.remembered(request.user, UploadKind.LOG, labels):
        messages.info(request, "The columns are read as in your last log with these headers.")
    choices = {"site_id": site.pk, "tag": "", "mapping": mapping, **whose}
    upload = uploads.store(file, UploadKind.LOG, choices, user=request.user)
    return redirect("log_preview", upload.pk)


def read_as_log(request: HttpRequest, upload: Upload) -> HttpResponse:
    """Moves an upload from the fleet's import to the log's, once it is seen to be a log."""
    file, sites = uploads.file_of(upload), Site.objects.visible_to(request.user, Role.MANAGER)
    upload.delete()
    if not Pump.objects.filter(site__in=sites).exists():
        messages.info(request, f"{file.name} is a log. Import or add its pumps first.")
        return redirect("import")
    try:
        source = open_log(file, LogOptions())
    except FileError as error:
        return redirect_with_errors(request, error, "log_import")
    if site := likely_site({column.pump for column in source.readings}, sites):
        return _begin(request, file, source.table.labels, site)
    messages.info(request, f"{file.name} is a log. Choose its site, and give the file again.")
    return redirect("log_import")


def start(request: HttpRequest) -> HttpResponse:
    """`pump` in the query is the pump that the log is of, and `group_of` one of its group."""
    key = "pump" if "pump" in request.GET else "group_of"
    pump = find_in_query(request, key, Pump, Role.MANAGER)
    if key in request.GET and pump is None:
        raise Http404
    group = pump.group if pump and key == "group_of" else ""
    whose = {"group": group} if group else {"tag": pump.tag} if pump else {}
    sites = None if pump else Site.objects.visible_to(request.user, Role.MANAGER)
    form = LogUploadForm(posted(request), request.FILES or None, sites=sites)
    if form.is_valid():
        file = form.cleaned_data["file"]
        labels: list[str] = []
        for fault in fatal_errors(lambda: labels.extend(open_log(file, LogOptions()).table.labels)):
            form.add_error("file", fault)
        if not form.errors:
            site = pump.site if pump else form.cleaned_data["site"]
            return _begin(request, file, labels, site, **whose)
    lead = (
        "A logger, building-trend or SCADA export becomes a pump’s duty points. It may "
        "hold several pumps of one site, or the total flow of a group. You see the result before "
        "anything is saved."
    )
    return form_page(
        request,
        form,
        "Import a log",
        parent=Group(site=pump.site, name=group) if pump and group else pump,
        lead=lead,
        submit="Continue",
    )


@_with_log
def columns(request: HttpRequest, upload: Upload) -> HttpResponse:
    site = find(request, Site, upload.choices["site_id"], Role.MANAGER)
    tags = _tags(site)
    trial = LogTrial(upload, site, tags)
    upload.choices = trial.as_choices()
    return columns_step(
        request,
        upload,
        lambda: open_log(uploads.file_of(upload), uploads.log_options(upload)),
        partial(LogColumnsForm, tags=tags, tag=upload.choices["tag"], given=trial.given),
        {"start": "log_import", "preview": "log_preview", "suggestions": tags[:_MOST_SUGGESTIONS]},
    )


@_with_log
def preview(request: HttpRequest, upload: Upload) -> HttpResponse:
    site = find(request, Site, upload.choices["site_id"], Role.MANAGER)
    tags = _tags(site)
    if "update" in request.POST:
        return _update(request, upload)
    answers, found = posted_answers(request.POST), None
    # Saving what was just shown reads the file no second time.
    previewed = last_previewed(upload, site) if request.method == "POST" else None
    if previewed is None:
        found = LogTrial(upload, site, tags).preview()
        previewed = found.previewed
    shown = found.values if found else previewed and previewed.answers
    if request.method == "POST" and answers != shown:
        return _update(request, upload)
    try:
        logged = found.logged if found else _logged(previewed, site)
        dating = LogSaveForm(posted(request), logged=logged, typed=upload.choices.get("present_on"))
        if dating.is_valid() and previewed:
            return _save(request, upload, site, previewed, dating.cleaned_data.get("present_on"))
    except FileError as error:
        return redirect_with_errors(request, error, "log_preview", upload.pk)
    found = found or LogTrial(upload, site, tags).preview()
    form = QuestionsForm()
    form.ask(found.answers)
    notices = map(as_message, found.logs.notices if found.logs else [])
    context = {
        "upload": upload,
        "form": form,
        "dating": dating,
        "faults": trial_errors(found),
        "cards": [_card(each, display_for(request)) for each in found.logged],
        "annual_kwh": sum(each.after.annual_kwh or 0 for each in found.logged),
        "read": [_read_as(each) for each in _columns_read(found)],
        "names_pumps": bool(found.logs and any(each.pump for each in found.logs.columns)),
        "notices": [notice.plain for notice in notices],
        "suggestions": tags[:_MOST_SUGGESTIONS],
    }
    if main := found.main:
        context |= {
            "main": main,
            "main_hours": sum(duty.hours or 0 for duty in main.after.record.duty_points),
            "main_charts": _charts(main.profile, display_for(request)),
            "names_pumps": False,
        }
    return render(request, "pumps/imports/log_preview.html", context)


def _update(request: HttpRequest, upload: Upload) -> HttpResponse:
    upload.choices["present_on"] = request.POST.get("present_on")
    uploads.answer(upload, posted_answers(request.POST))
    return preview_again(request)


def _tags(site: Site) -> list[str]:
    return list(site.pumps.order_by("tag").values_list("tag", flat=True))


def _logged(previewed: Previewed | None, site: Site) -> list[LoggedPump]:
    return logged_pumps(previewed.plan, site) if previewed and not previewed.plan.main else []


def _save(
    request: HttpRequest, upload: Upload, site: Site, previewed: Previewed, present_on: date | None
) -> HttpResponse:
    plan = previewed.plan
    upload.choices["mapping"] = previewed.mapping
    with transaction.atomic():
        uploads.claim(upload)
        if plan.main:
            save_main_log(plan, site, user=request.user)
        else:
            pumps = save_logs(plan, site, present_on=present_on, user=request.user)
        uploads.remember(upload, previewed.labels)
    messages.success(request, f"The log is saved to {listed(list(plan.profiles))}.")
    if plan.main:
        return redirect("group", site.pk, plan.main)
    groups = set(Pump.objects.filter(pk__in=[p.pk for p in pumps]).values_list("group", flat=True))
    if len(pumps) > 1 and len(groups) == 1 and all(groups):
        return redirect("pump_group", pumps[0].pk)
    return redirect(pumps[0] if len(pumps) == 1 else site)


def _columns_read(found: LogTrial) -> list[Column]:
    if found.logs is None:
        return []
    own, main = [each for each in found.logs.columns if each.field], found.logs.main
    if main and found.logged and all(each.logged_group for each in found.logged):
        return own + [replace(each, pump="Their main") for each in main.columns]
    return own


def _read_as(column: Column) -> tuple[str, str, str, str]:
    """A column's row in the preview: its header, reading, unit and pump."""
    assert column.field is not None
    unit = DIMENSIONS[column.field.dimension].get(column.unit)
    return column.name, column.field.label, unit.label if unit else "", column.pump


def _card(logged: LoggedPump, display: Display) -> dict[str, Any]:
    duties = logged.after.record.duty_points
    shown = {
        name: spec
        for name, spec in DUTY.items()
        if isinstance(spec, Number) and any(getattr(duty, name) is not None for duty in duties)
    }
    return {
        "logged": logged,
        "charts": _charts(logged.profile, display),
        "headers": [_title(spec, display) for spec in shown.values()],
        "rows": [
            (duty.label, [display.number(getattr(duty, n), s.quantity) for n, s in shown.items()])
            for duty in duties
        ],
    }


def _title(spec: Number, display: Display) -> str:
    unit = display.label(spec.quantity)
    return f"{spec.label} ({unit})" if unit and spec.quantity != "hours" else spec.label


def _charts(profile: Profile, display: Display) -> list[tuple[str, str]]:
    spec = DUTY.get(profile.signal)
    spec = spec if isinstance(spec, Number) else Number("On (1) or off (0)", "", 0, 1)

    def chart(title: str, points: Any, across: str) -> tuple[str, str]:
        shown = [(x, y if y is None else display.value(y, spec.quantity)) for x, y in points]
        drawing = line_chart(shown, x_label=across, y_label=_title(spec, display), width=520)
        return title, inline_chart(drawing, title)

    return [
        chart("Readings", profile.trace, "Time"),
        chart("Duration curve", profile.duration, "Share of the time at or above (%)"),
    ]
