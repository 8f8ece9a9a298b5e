"""Adding, editing, copying and deleting pumps, their motors, duty points and curves."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from pumps.engine.inputs.records import PumpRecord, SiteRecord
from pumps.engine.inputs.validation import InvalidRecord
from pumps.models import DutyPoint, Motor, Pump
from pumps.models.pump import PUMP_COLUMNS
from pumps.services.pump import editing
from pumps.services.pump.records import curve_of, duty_record, motor_record, pump_record, values_of
from pumps.services.sites.editing import add_site
from pumps.web.common.access import atomic_post, find_to_edit, posted
from pumps.web.common.display import display_for
from pumps.web.common.forms.base import RecordForm
from pumps.web.common.forms.fields import sentence
from pumps.web.pump.forms.curves import CurveForm
from pumps.web.pump.forms.pumps import DutyPointForm, MotorForm, NewPumpForm, PlaceForm, PumpForm


def saved(form: RecordForm, save: Callable[[Any], object]) -> bool:
    """Saves a valid form through a service. What the service refuses goes back on the form."""
    if not form.is_valid():
        return False
    try:
        if form.has_changed() or form.instance.pk is None:
            save(form.instance)
    except InvalidRecord as invalid:
        form.report(invalid.problems)
    return not form.errors


def confirm_delete(
    request: HttpRequest, parent: object, title: str, consequence: str
) -> HttpResponse:
    context = {"parent": parent, "title": title, "consequence": consequence}
    return render(request, "pumps/common/delete.html", context)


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
    refused = any(form.errors for form in forms.values())
    application, *rest = pump.visible_fields()
    first = [application, *place.visible_fields(), *rest]
    context = {**forms, "first": first, "title": "Add a pump", "refused": refused}
    return render(request, "pumps/pump/add.html", context)


@atomic_post
def edit(request: HttpRequest, pk: int) -> HttpResponse:
    pump = find_to_edit(request, Pump, pk)
    context = {
        "parent": Pump(pk=pk, tag=pump.tag),
        "title": f"Edit {pump}",
        "copy_url": reverse("pump_copy", args=[pk]),
        "delete_url": reverse("pump_delete", args=[pk]),
    }
    form = PumpForm(posted(request), instance=pump, display=display_for(request))
    if saved(form, editing.save_pump):
        return redirect(pump)
    return render(request, "pumps/common/form_page.html", {"form": form, **context})


@atomic_post
def copy(request: HttpRequest, pk: int) -> HttpResponse:
    pump = find_to_edit(request, Pump, pk)
    initial = {"site": pump.site_id, "tag": editing.free_name(pump.tag, pump.site.pumps, "tag")}
    place = PlaceForm(posted(request), user=request.user, initial=initial)
    if place.is_valid() and (added := place_pump(request, place, pump_record(pump))):
        return redirect(added)
    lead = "Its motors, duty points and curve are copied. Its surveys and projects are not."
    context = {
        "form": place,
        "parent": pump,
        "title": f"Copy {pump}",
        "lead": lead,
        "submit": "Copy",
    }
    return render(request, "pumps/common/form_page.html", context)


@atomic_post
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    pump = find_to_edit(request, Pump, pk)
    if request.method != "POST":
        consequence = "Its motors, duty points, surveys and projects go with it. "
        consequence += "It can be restored from its site's page."
        return confirm_delete(request, pump, f"Delete {pump}?", consequence)
    editing.delete_pump(pump)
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
        if form.points != stored:
            editing.save_curve(pump, form.points)
        return redirect(f"{pump.get_absolute_url()}#curves")
    lead = "On water, at full speed, with the present impeller. Clear the points to remove it."
    context = {"form": form, "parent": pump, "title": "Maker's curve", "lead": lead}
    return render(request, "pumps/common/form_page.html", context)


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
    if part.pk is not None:
        context["copy_url"] = reverse(f"{anchor}_copy", args=[part.pk])
        context["delete_url"] = reverse(f"{anchor}_delete", args=[part.pk])
    context["title"] = f"{'Add' if part.pk is None else 'Edit'} {noun}"
    if saved(form, editing.save_part):
        return redirect(f"{part.pump.get_absolute_url()}#{anchor}")
    return render(
        request, "pumps/common/form_page.html", {"form": form, "parent": part.pump, **context}
    )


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
        consequence = "The pump's figures will be worked out again without it."
        return confirm_delete(request, part.pump, f"Delete “{part}”?", consequence)
    editing.delete_part(part)
    return redirect(part.pump)
