"""Adding, editing and deleting groups, answering their questions, and proposing their measures."""

from dataclasses import replace
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from pumps.engine.assessment.questions import Doubt
from pumps.engine.inputs.groups import MOST_GROUP_PUMPS
from pumps.engine.inputs.validation import InvalidRecord
from pumps.models import Pump, Site
from pumps.models.groups import Group
from pumps.services.groups import editing
from pumps.services.plans import projects
from pumps.web.common.access import atomic_post, find_to_edit, posted
from pumps.web.common.display import display_for
from pumps.web.common.forms.fields import sentence
from pumps.web.groups.forms import GroupAnswer, GroupForm
from pumps.web.groups.views.page import group_page, named_group
from pumps.web.groups.views.questions import ANSWERS, open_questions
from pumps.web.pump.views.edits import confirm_delete

_MOST_TAGS_OFFERED = 1000


def _form_page(request: HttpRequest, form: GroupForm, **context: Any) -> HttpResponse:
    site, stored = form.site, form.stored
    if form.is_valid():
        try:
            editing.save_group(
                site,
                form.record,
                was_named=stored.name if stored else None,
                roles=form.roles,
                user=request.user,
            )
        except InvalidRecord as invalid:
            form.report(invalid.problems)
        else:
            return redirect("group", site.pk, form.record.name)
    lone = site.pumps.filter(group="").exclude(status="retired").order_by("tag")
    context |= {"form": form, "tags": lone.values_list("tag", "name")[:_MOST_TAGS_OFFERED]}
    return render(request, "pumps/groups/form.html", context)


@atomic_post
def add(request: HttpRequest, pk: int) -> HttpResponse:
    """A suggestion names its group and its pumps in the query."""
    site = find_to_edit(request, Site, pk)
    tags = [tag for tag in request.GET.getlist("tag")[:MOST_GROUP_PUMPS] if "\0" not in tag]
    roles = dict(site.pumps.filter(tag__in=tags).values_list("tag", "role"))
    form = GroupForm(
        posted(request),
        site=site,
        display=display_for(request),
        suggested=[(tag, roles[tag]) for tag in tags if tag in roles],
        initial={"name": request.GET.get("name", "")},
    )
    lead = "Group only pumps that feed one main in parallel. They are then assessed together."
    return _form_page(request, form, parent=site, title="Add a group", lead=lead)


@atomic_post
def edit(request: HttpRequest, pk: int, name: str) -> HttpResponse:
    site = find_to_edit(request, Site, pk)
    stored = editing.find_group(site, name) if posted(request) else named_group(site, name)
    form = GroupForm(posted(request), site=site, display=display_for(request), stored=stored)
    if stored is None:
        return _form_page(request, form, parent=site, title="Add a group")
    return _form_page(
        request,
        form,
        parent=Group(site=site, name=name),
        title=f"Edit {name}",
        delete_url=reverse("group_delete", args=[pk, name]),
    )


@atomic_post
def delete(request: HttpRequest, pk: int, name: str) -> HttpResponse:
    site = find_to_edit(request, Site, pk)
    named_group(site, name)
    if request.method != "POST":
        consequence = "Its main and its total flows go. Its pumps stay, each assessed alone."
        return confirm_delete(request, Group(site=site, name=name), f"Delete {name}?", consequence)
    editing.delete_group(site, name, user=request.user)
    messages.success(request, f"The group {name} is deleted.")
    return redirect("site_groups", pk)


def _store_answer(site: Site, form: GroupAnswer, note: dict[str, Any]) -> bool:
    if not form.is_valid():
        return False
    try:
        editing.save_answer(site, form.answered_group(), form.answered_pumps(), **note)
    except InvalidRecord as invalid:
        for message in dict.fromkeys(problem.message for problem in invalid.problems):
            form.add_error(None, sentence(message))
    return not form.errors


@require_POST
@atomic_post
def answer(request: HttpRequest, pk: int, name: str) -> HttpResponse:
    site, display = find_to_edit(request, Site, pk), display_for(request)
    stored = named_group(site, name)
    result = stored.assessed(display.system)
    note: dict[str, Any] = {"user": request.user, "reason": "Answered a question"}
    questions = open_questions(result, display, request.POST) if result else []
    form = next((each.form for each in questions if each.form and each.form.is_bound), None)
    if form and not _store_answer(site, form, note):
        return group_page(request, site, stored, questions)
    given = {
        code: request.POST[code]
        for code in ANSWERS.keys() & {asked.question.code for asked in questions}
        if request.POST.get(code) in ANSWERS[code] and not form
    }
    if Doubt.VALVE in given:
        editing.set_control(stored, is_throttled=given[Doubt.VALVE] == "throttle", **note)
    if Doubt.VOLUME in given:
        record = replace(stored.record, duty_type=given[Doubt.VOLUME])
        editing.save_group(site, record, was_named=name, **note)
    if given or form:
        messages.success(request, "Saved. The group is assessed again.")
    else:
        messages.info(request, "This question is no longer open. Nothing is saved.")
    return redirect("group", pk, name)


@require_POST
@atomic_post
def propose(request: HttpRequest, pk: int, name: str) -> HttpResponse:
    stored = named_group(find_to_edit(request, Site, pk), name)
    if result := stored.assessed():
        lead = Pump.objects.get(pk=stored.pump_ids[result.lead.record.tag])
        try:
            return redirect(projects.propose(lead, [request.POST.get("key", "")], group=name))
        except projects.ProjectError as refusal:
            messages.error(request, str(refusal))
    return redirect("group", pk, name)
