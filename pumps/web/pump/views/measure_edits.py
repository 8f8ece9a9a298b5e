"""What is decided about a pump's measures: strikes, and the candidate pumps to compare."""

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from pumps.engine.inputs.measure_kinds import MEASURE_KINDS
from pumps.engine.inputs.records import candidate_names
from pumps.models import Pump, Role
from pumps.services.pump import editing
from pumps.services.pump.records import candidate_pumps_of
from pumps.web.common.access import atomic_post, find, find_to_edit, posted
from pumps.web.common.display import display_for
from pumps.web.pump.forms.measures import CandidatePumpForm, RemoveCandidateForm, StrikeForm


@atomic_post
def strike(request: HttpRequest, pk: int, kind: str) -> HttpResponse:
    """Strikes a kind of measure out, or with `undo` brings it back."""
    find(request, Pump, pk, Role.AUDITOR)
    pump = find_to_edit(request, Pump, pk)
    if kind not in MEASURE_KINDS:
        raise Http404("There is no such measure.")
    title, form = MEASURE_KINDS[kind], StrikeForm(posted(request), pump=pump, kind=kind)
    is_undone = "undo" in request.POST
    if is_undone or form.is_valid():
        editing.strike(pump, kind, "" if is_undone else form.cleaned_data["reason"])
        messages.success(request, f"“{title}” is {'judged again' if is_undone else 'struck out'}.")
        return redirect(f"{pump.get_absolute_url()}#savings")
    lead = "It then enters no saving, plan or recommendation for this pump, until you undo this."
    if kind in ("pump", "motor"):
        lead += f" That holds for its candidate {kind}s too."
    context = {
        "form": form,
        "parent": pump,
        "title": f"Strike out “{title}”",
        "lead": lead,
        "submit": "Strike it out",
    }
    return render(request, "pumps/common/form_page.html", context)


def _gone(request: HttpRequest, pump: Pump) -> HttpResponse:
    messages.info(request, "The pump no longer has that candidate.")
    return redirect(pump)


@atomic_post
def candidate_pump(request: HttpRequest, pk: int, index: int | None = None) -> HttpResponse:
    pump = find_to_edit(request, Pump, pk)
    candidates = candidate_pumps_of(pump.candidate_pumps)
    # What was typed for a candidate that has gone since is kept, and can be saved as a new one.
    if index is not None and index >= len(candidates) and request.method != "POST":
        return _gone(request, pump)
    form = CandidatePumpForm(
        posted(request),
        request.FILES or None,
        display=display_for(request),
        candidates=candidates,
        index=len(candidates) if index is None else index,
    )
    if form.is_valid():
        if form.has_changed():
            editing.save_candidate_pumps(pump, form.all_candidates())
        return redirect(f"{pump.get_absolute_url()}#candidates")
    context = {
        "form": form,
        "parent": pump,
        "title": f"{'Add' if index is None else 'Edit'} candidate pump",
        "lead": "Its curve is on water, at full speed, with the impeller that is quoted.",
    }
    if index is not None:
        context["delete_url"] = reverse("candidate_pump_delete", args=[pk, index])
    return render(request, "pumps/common/form_page.html", context)


@atomic_post
def delete_candidate_pump(request: HttpRequest, pk: int, index: int) -> HttpResponse:
    pump = find_to_edit(request, Pump, pk)
    candidates = candidate_pumps_of(pump.candidate_pumps)
    if index >= len(candidates):
        return _gone(request, pump)
    form = RemoveCandidateForm(posted(request), candidate=candidates[index])
    if form.is_valid():
        editing.save_candidate_pumps(pump, [*candidates[:index], *candidates[index + 1 :]])
        return redirect(f"{pump.get_absolute_url()}#savings")
    context = {
        "form": form,
        "parent": pump,
        "title": f"Delete “{candidate_names(candidates)[index]}”?",
        "consequence": "The pump's savings will be worked out again without it.",
    }
    return render(request, "pumps/common/delete.html", context)
