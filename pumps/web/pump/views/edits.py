"""The pages that change a pump, its parts, strikes and candidate pumps."""

from dataclasses import replace
from functools import partial
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from pumps.engine.inputs.measure_kinds import MEASURE_KINDS
from pumps.engine.inputs.records import (
    DutyRecord,
    MotorRecord,
    PumpRecord,
    SiteRecord,
    candidate_names,
)
from pumps.engine.inputs.validation import InvalidRecord
from pumps.models import DutyPoint, Motor, Pump, Role
from pumps.models.pump import PUMP_COLUMNS
from pumps.services.pump import editing
from pumps.services.pump.records import (
    candidate_pumps_of,
    curve_of,
    duty_record,
    motor_record,
    pump_record,
    values_of,
)
from pumps.services.pump.surveys import save_new_equipment
from pumps.services.sites.editing import add_site
from pumps.text import listed
from pumps.web.common.access import atomic_post, find_to_edit, posted
from pumps.web.common.forms import RecordForm, saved, sentence
from pumps.web.common.pages import RESTORABLE, confirm_delete, display_for, form_page
from pumps.web.pump.forms.curves import CurveForm
from pumps.web.pump.forms.measures import (
    CandidatePumpForm,
    RemoveCandidateForm,
    StrikeForm,
    TermsForm,
)
from pumps.web.pump.forms.pumps import (
    PRICE_FIELDS,
    DutyPointForm,
    MotorForm,
    NewPumpForm,
    PlaceForm,
    PumpForm,
)


def place_pump(request: HttpRequest, place: PlaceForm, record: PumpRecord) -> Pump | None:
    """Adds the pump where the form says. A new site starts from the record's own."""
    site, record = place.cleaned_data["site"], replace(record, tag=place.cleaned_data["tag"])
    try:
        with transaction.atomic():
            if site.pk is None:
                site = add_site(replace(record.site, name=site.name), user=request.user)
            pump = editing.add_pump(site, record, user=request.user)
    except InvalidRecord as invalid:
        for problem in invalid.problems:
            place.add_error("tag" if problem.field == "tag" else None, sentence(problem.message))
        return None
    messages.success(request, f"{pump} is added.")
    return pump


@atomic_post
def add(request: HttpRequest) -> HttpResponse:
    data, display = posted(request), display_for(request)
    place = PlaceForm(data, user=request.user, initial={"site": request.GET.get("site")})
    pump = NewPumpForm(data, display=display, prefix="pump")
    duty = DutyPointForm(data, display=display, prefix="duty")
    motor = MotorForm(data, display=display, prefix="motor")
    del motor.fields["price"], motor.fields["name"], duty.fields["label"]
    forms = {"place": place, "pump": pump, "duty": duty, "motor": motor}
    if all([form.is_valid() for form in forms.values()]):  # noqa: C419 (each shows its errors)
        record = PumpRecord(
            **values_of(pump.instance, PUMP_COLUMNS),
            site=SiteRecord(convention=pump.display.system),
            motor=motor_record(motor.instance) if set(motor.edited) - {"size_unit"} else None,
            duty_points=(duty_record(duty.instance),) if duty.edited else (),
        )
        if added := place_pump(request, place, record):
            return redirect(added)
    has_errors = any(form.errors for form in forms.values())
    application, *rest = pump.visible_fields()
    first = [application, *place.visible_fields(), *rest]
    context = {**forms, "first": first, "title": "Add a pump", "has_errors": has_errors}
    return render(request, "pumps/pump/add.html", context)


@atomic_post
def edit(request: HttpRequest, pk: int) -> HttpResponse:
    pump = find_to_edit(request, Pump, pk)
    parent, title = Pump(pk=pk, tag=pump.tag), f"Edit {pump}"
    form = PumpForm(posted(request), instance=pump, display=display_for(request))
    form.ask_if_replaced(pump)

    def save(pump: Pump) -> None:
        (save_new_equipment if form.is_replaced else editing.save_pump)(pump, user=request.user)

    if saved(form, save):
        return redirect(pump)
    copy_url, delete_url = reverse("pump_copy", args=[pk]), reverse("pump_delete", args=[pk])
    return form_page(request, form, title, parent=parent, copy_url=copy_url, delete_url=delete_url)


@atomic_post
def copy(request: HttpRequest, pk: int) -> HttpResponse:
    pump = find_to_edit(request, Pump, pk)
    initial = {"site": pump.site_id, "tag": editing.free_name(pump.tag, pump.site.pumps, "tag")}
    place = PlaceForm(posted(request), user=request.user, initial=initial)
    if place.is_valid():
        record = editing.copy_of(pump_record(pump), place.cleaned_data["site"])
        if added := place_pump(request, place, record):
            return redirect(added)
    lead = "Its motors, duty points and curve are copied. Its group, serial number, surveys, "
    lead += "projects and ruled-out fixes are not, nor are prices in another currency."
    return form_page(request, place, f"Copy {pump}", parent=pump, lead=lead, submit="Copy")


@atomic_post
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    pump = find_to_edit(request, Pump, pk)
    if request.method != "POST":
        consequence = RESTORABLE
        if meters := [meter.name for meter in pump.meters.filter(site=pump.site_id)]:
            consequence += f" Until then its meters count for no pump: {listed(meters)}."
        row = Pump.objects.filter(pk=pk)
        return confirm_delete(request, pump, f"Delete {pump}?", consequence, rows=row)
    editing.delete_pump(pump, user=request.user)
    messages.success(request, f"{pump} is deleted.")
    return redirect(pump.site)


@atomic_post
def curve(request: HttpRequest, pk: int) -> HttpResponse:
    pump = find_to_edit(request, Pump, pk)
    stored = curve_of(pump.curve)
    form = CurveForm(
        posted(request), request.FILES or None, display=display_for(request), stored=stored
    )
    if form.is_valid():
        editing.change(pump, curve=form.points, user=request.user)
        return redirect(f"{pump.get_absolute_url()}#curves")
    lead = "On water, at full speed, with the present impeller. Clear the points to remove it."
    return form_page(request, form, "Maker's curve", parent=pump, lead=lead)


def _is_blank(part: Motor | DutyPoint) -> bool:
    if isinstance(part, DutyPoint):
        return duty_record(part) == DutyRecord()
    return motor_record(part) == MotorRecord(size_unit=part.size_unit)


def _part_form(request: HttpRequest, part: Motor | DutyPoint, **context: Any) -> HttpResponse:
    form: RecordForm
    display = display_for(request)
    if isinstance(part, DutyPoint):
        form = DutyPointForm(posted(request), instance=part, display=display, pump=part.pump)
        anchor, noun = "duty", "duty point"
        if part.pk and part.pump.guessed_hours and pump_record(part.pump).hours_are_guessed:
            form.fields["hours"].help_text = "A guess. Change it, or confirm it on the pump's page."
        context["lead"] = "Enter what you have. Measured power outranks a typed efficiency."
    else:
        form, anchor = MotorForm(posted(request), instance=part, display=display), "motor"
        noun = "installed motor" if part.installed else "candidate motor"
        if part.installed:
            del form.fields["price"]
        if part.installed and part.pk:
            form.ask_if_replaced(part.pump)
    if part.pk is not None:
        context["copy_url"] = reverse(f"{anchor}_copy", args=[part.pk])
        context["delete_url"] = reverse(f"{anchor}_delete", args=[part.pk])
    context["title"] = f"{'Add' if part.pk is None else 'Edit'} {noun}"
    if part.pk is None and form.is_valid() and _is_blank(part):
        form.add_error(None, f"Enter something about the {noun} first.")

    def save(part: Motor | DutyPoint) -> None:
        if isinstance(form, MotorForm) and form.is_replaced:
            save_new_equipment(part.pump, [part], user=request.user)
        else:
            editing.save_part(part, user=request.user)

    if saved(form, save):
        return redirect(f"{part.pump.get_absolute_url()}#{anchor}")
    return form_page(request, form, parent=part.pump, **context)


@atomic_post
def add_duty(request: HttpRequest, pk: int) -> HttpResponse:
    return _part_form(request, DutyPoint(pump=find_to_edit(request, Pump, pk)))


@atomic_post
def add_motor(request: HttpRequest, pk: int) -> HttpResponse:
    """The installed motor if the pump has none and no candidate is asked for."""
    pump = find_to_edit(request, Pump, pk)
    installed = "candidate" not in request.GET and not pump.motors.filter(installed=True).exists()
    return _part_form(request, Motor(pump=pump, installed=installed))


@atomic_post
def edit_part(request: HttpRequest, model: Any, pk: int) -> HttpResponse:
    return _part_form(request, find_to_edit(request, model, pk))


@atomic_post
def copy_part(request: HttpRequest, model: Any, pk: int) -> HttpResponse:
    """A copy of a motor is a candidate."""
    part = find_to_edit(request, model, pk)
    part.pk, part._state.adding = None, True
    if isinstance(part, Motor):
        part.installed = False
        part.name = editing.free_name(part.name or "Motor", part.pump.motors, "name")
    return _part_form(request, part)


@atomic_post
def delete_part(request: HttpRequest, model: Any, pk: int) -> HttpResponse:
    part = find_to_edit(request, model, pk)
    if request.method != "POST":
        consequence = "The pump's figures will be worked out again. Its history keeps the values."
        return confirm_delete(request, part.pump, f"Delete “{part}”?", consequence)
    editing.delete_part(part, user=request.user)
    return redirect(part.pump)


@atomic_post
def strike(request: HttpRequest, pk: int, kind: str) -> HttpResponse:
    """Strikes a kind of measure out, or with `undo` brings it back."""
    pump = find_to_edit(request, Pump, pk, Role.AUDITOR)
    if kind not in MEASURE_KINDS:
        raise Http404("There is no such fix.")
    # Its buttons are in the form of the pump's savings, so that a quote typed there is not lost.
    if request.POST.keys() & PRICE_FIELDS:
        terms = TermsForm(request.POST, instance=pump, display=display_for(request))
        if not saved(terms, partial(editing.save_pump, user=request.user)):
            return redirect("pump_measures_save", pk, preserve_request=True)
        if terms.has_changed():
            messages.success(request, "The targets and quotes are saved.")
    if "ask" in request.POST:
        return redirect(request.path)
    title, form = MEASURE_KINDS[kind], StrikeForm(posted(request), pump=pump, kind=kind)
    is_undone = "undo" in request.POST
    if is_undone or form.is_valid():
        reason = "" if is_undone else form.cleaned_data["reason"]
        editing.change(pump, user=request.user, **{f"{kind}_struck": reason})
        messages.success(request, f"“{title}” is {'judged again' if is_undone else 'ruled out'}.")
        return redirect(f"{pump.get_absolute_url()}#savings")
    lead = "It then enters no saving, plan or recommendation for this pump, until you undo this."
    if kind in ("pump", "motor"):
        lead += f" That holds for its candidate {kind}s too."
    return form_page(
        request, form, f"Not for us: {title}", parent=pump, lead=lead, submit="Rule it out"
    )


def _candidate_gone(request: HttpRequest, pump: Pump) -> HttpResponse:
    messages.info(request, "The pump no longer has that candidate.")
    return redirect(pump)


@atomic_post
def candidate_pump(request: HttpRequest, pk: int, index: int | None = None) -> HttpResponse:
    pump = find_to_edit(request, Pump, pk)
    candidates = candidate_pumps_of(pump.candidate_pumps)
    # What was typed for a candidate that has gone since is kept, and can be saved as a new one.
    if index is not None and index >= len(candidates) and request.method != "POST":
        return _candidate_gone(request, pump)
    form = CandidatePumpForm(
        posted(request),
        request.FILES or None,
        display=display_for(request),
        candidates=candidates,
        index=len(candidates) if index is None else index,
    )
    if form.is_valid():
        editing.change(pump, candidate_pumps=tuple(form.all_candidates()), user=request.user)
        return redirect(f"{pump.get_absolute_url()}#candidates")
    title = f"{'Add' if index is None else 'Edit'} candidate pump"
    lead = "Its curve is on water, at full speed, with the impeller that is quoted."
    delete_url = index is not None and reverse("candidate_pump_delete", args=[pk, index])
    return form_page(request, form, title, parent=pump, lead=lead, delete_url=delete_url)


@atomic_post
def delete_candidate_pump(request: HttpRequest, pk: int, index: int) -> HttpResponse:
    pump = find_to_edit(request, Pump, pk)
    candidates = candidate_pumps_of(pump.candidate_pumps)
    if index >= len(candidates):
        return _candidate_gone(request, pump)
    form = RemoveCandidateForm(posted(request), candidate=candidates[index])
    if form.is_valid():
        others = (*candidates[:index], *candidates[index + 1 :])
        editing.change(pump, candidate_pumps=others, user=request.user)
        return redirect(f"{pump.get_absolute_url()}#savings")
    title = f"Delete “{candidate_names(candidates)[index]}”?"
    consequence = "The pump's savings will be worked out again without it."
    return confirm_delete(request, pump, title, consequence, form)
