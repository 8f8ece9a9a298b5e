"""A group's open questions, its page and operators' sheet, and the pages that change it."""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple
from urllib.parse import urlencode

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from pumps.engine.assessment.measure_results import Measure
from pumps.engine.assessment.notes import duty_name
from pumps.engine.assessment.questions import Doubt, Question, one_of_each
from pumps.engine.assessment.results import GroupAssessment, PumpAssessment
from pumps.engine.explain.group_plots import energy_per_volume, group_plot
from pumps.engine.groups.operator_table import OperatorTable
from pumps.engine.groups.station import Station
from pumps.engine.inputs.groups import MOST_GROUP_PUMPS
from pumps.engine.inputs.units import Display
from pumps.engine.inputs.validation import InvalidRecord
from pumps.models import Project, Pump, Role, Site
from pumps.models.groups import Group
from pumps.reports import line_ups
from pumps.reports.charts import curve_chart
from pumps.reports.charts.energy_per_volume import energy_per_volume_chart
from pumps.services.groups import editing, lists
from pumps.services.groups.editing import StoredGroup, find_group, table_of
from pumps.services.plans import projects
from pumps.services.plans.ledger import ledger_of
from pumps.services.sites.repricing import repricing
from pumps.web.calculators.forms.hydraulics import ParallelForm
from pumps.web.common.access import atomic_post, find, find_to_edit, has_role, posted
from pumps.web.common.forms import sentence
from pumps.web.common.pages import RESTORABLE, confirm_delete, display_for, inline_chart, page_of
from pumps.web.groups.forms import ANSWER_FORMS, GroupAnswer, GroupForm

# The questions that one press answers for the whole group: each value, with its button.
ANSWERS = {
    Doubt.VALVE: {"throttle": "Yes, by a valve", "open": "No, the valves are open"},
    Doubt.VOLUME: {"flow": "A flow", "volume": "A volume"},
}
PEAK_QUESTION = Question(
    Doubt.PEAK, "A trim, a smaller pump or a smaller motor would lessen what its pumps can give."
)


class GroupQuestion(NamedTuple):
    """`buttons` or a `form` answer it here. Else it is settled on the pages of the pumps in `tags`.

    `needs_main`: the group's peak is known, but cannot be split among its pumps without the main.
    """

    question: Question
    buttons: dict[str, str]
    tags: list[str]
    form: GroupAnswer | None
    # The operator's table rests on it, and not only some work on one pump.
    is_of_table: bool
    needs_main: bool


def _answer_form(
    code: Doubt, group: GroupAssessment, display: Display, data: QueryDict | None
) -> GroupAnswer | None:
    if code not in ANSWER_FORMS:
        return None
    sent = data if data and data.get("question") == code else None
    form = ANSWER_FORMS[code](sent, group=group, display=display, auto_id=f"{code}_%s")
    return form if form.visible_fields() else None


def open_questions(
    group: GroupAssessment, display: Display, data: QueryDict | None = None
) -> list[GroupQuestion]:
    """The questions of the group's measures, and its pumps' questions that one answer settles.

    `data` is an answer that was sent, which names its `question`.
    """
    own = [question for option in group.options for question in option.confirm]
    of_table = {Doubt.LINE_UP, *ANSWERS, *(question.code for question in own)}
    of_pumps = [
        question
        for pump in group.pumps
        for question in pump.questions
        if question.code in (Doubt.LINE_UP, Doubt.PEAK, Doubt.FLOOR, *ANSWERS)
    ]
    asked = []
    for question in one_of_each([*own, *of_pumps]):
        code = question.code
        running = [pump for pump in group.pumps if not pump.record.is_standby]
        guessed = [pump for pump in running if pump.hours_are_guessed]
        whose = guessed if code == Doubt.HOURS and guessed else running
        needs_main = code == Doubt.PEAK and group.record.peak_flow_m3h is not None
        asked.append(
            GroupQuestion(
                question=PEAK_QUESTION if code == Doubt.PEAK else question,
                buttons=ANSWERS.get(code, {}),
                tags=[pump.record.tag for pump in whose],
                form=None if needs_main else _answer_form(code, group, display, data),
                is_of_table=code in of_table,
                needs_main=needs_main,
            )
        )
    return asked


_MOST_SUGGESTIONS = 20


def named_group(site: Site, name: str) -> StoredGroup:
    if (group := find_group(site, name)) is None:
        raise Http404("This site has no such group.")
    return group


def of_pump(request: HttpRequest, pk: int) -> HttpResponse:
    pump = find(request, Pump, pk)
    if not pump.group or pump.status == "retired":
        return redirect(pump)
    return redirect("group", pump.site_id, pump.group)


def _suggestions(site: Site) -> dict[str, Any]:
    found, add_url = lists.suggested_groups(site), reverse("group_add", args=[site.pk])
    shown = []
    for likely in found[:_MOST_SUGGESTIONS]:
        query = {"name": likely.name, "tag": [pump.tag for pump in likely.pumps]}
        shown.append((likely, f"{add_url}?{urlencode(query, doseq=True)}"))
    return {"suggestions": shown, "more_suggestions": len(found) - len(shown)}


def site_groups(request: HttpRequest, pk: int) -> HttpResponse:
    site = find(request, Site, pk)
    groups, can_edit = lists.site_groups(site), has_role(request.user, site, Role.MANAGER)
    page = page_of(request, groups)
    tags = lists.tags_of(site, [each.name for each in page])
    context = {
        "site": site,
        "can_edit": can_edit,
        "page": page,
        "rows": [(each, tags[each.name]) for each in page],
        **(_suggestions(site) if can_edit else {}),
    }
    return render(request, "pumps/groups/list.html", context)


def _line_ups(
    result: GroupAssessment,
    table: OperatorTable | None,
    display: Display,
    questions: list[GroupQuestion],
) -> dict[str, Any]:
    """What the page and the operators' sheet share."""
    duties = [
        (duty_name(duty.label, index), duty, line_ups.best_text(duty))
        for index, duty in enumerate(result.duty_points)
    ]
    return {
        "result": result,
        "instructions": line_ups.instructions(result, display) if table else [],
        "duties": duties,
        "is_volume": Station(result.members).moves_a_volume,
        "has_means": any(s.share < 0.999 for duty in result.duty_points for s in duty.best_spells),
        "questions": questions,
        "doubts": [asked.question for asked in questions if asked.is_of_table],
        "reserve": [pump.record.tag for pump in result.pumps if pump.record.is_standby],
    }


def _charts(
    result: GroupAssessment, table: OperatorTable | None, display: Display
) -> dict[str, Any]:
    charts = {}
    if plot := group_plot(result):
        description = "The pumps' combined curves on the system curve"
        charts["curve_chart"] = inline_chart(curve_chart(plot, display), description)
    if table and table.best:
        drawing = energy_per_volume_chart(energy_per_volume(result, table), display)
        charts["energy_chart"] = inline_chart(drawing, "Energy per volume, today and at best")
    return charts


def _measures(group: StoredGroup, result: GroupAssessment) -> dict[str, Any]:
    options = sorted(
        result.offered,
        key=lambda option: (option.npv is None, -(option.npv or 0)),
    )
    rows = [
        (option, line_ups.work_title(option), group.pump_ids[_carrier(result, option.new_drives)])
        for option in options
    ]
    return {"measures": rows, "withheld": len(result.options) - len(options)}


def _operators_table(result: GroupAssessment) -> OperatorTable | None:
    """None where the auditor has ruled out a change to which pumps run."""
    is_struck = any(each.kind == "staging" and each.is_struck for each in result.skipped)
    return None if is_struck else table_of(result)


def _own_work(pump: PumpAssessment) -> Measure | None:
    work = pump.advice.planned()
    return None if work is None or work.group else work


def _carrier(result: GroupAssessment, new_drives: tuple[str, ...]) -> str:
    """The tag of the pump on which a group's measure is quoted or struck out."""
    return new_drives[0] if new_drives else result.lead.record.tag


def group(request: HttpRequest, pk: int, name: str) -> HttpResponse:
    site = find(request, Site, pk)
    return group_page(request, site, named_group(site, name))


def group_page(
    request: HttpRequest,
    site: Site,
    stored: StoredGroup,
    questions: list[GroupQuestion] | None = None,
) -> HttpResponse:
    """`questions` are given after an invalid answer, and hold its form with the errors."""
    display = display_for(request)
    context: dict[str, Any] = {
        "site": site,
        "group": stored,
        "currency": site.currency,
        "can_edit": has_role(request.user, site, Role.MANAGER),
        "can_strike": has_role(request.user, site, Role.AUDITOR),
    }
    if result := stored.assessed(display.system):
        table, by_tag = _operators_table(result), {pump.record.tag: pump for pump in result.pumps}
        of_its_pumps = Project.objects.filter(pump__in=list(stored.pumps))
        advice, projects = result.advice, list(of_its_pumps.order_by("pk"))
        own = {tag: _own_work(pump) for tag, pump in by_tag.items()}
        context |= {
            "advice": advice,
            "advised_work": advice.subject and line_ups.work_title(advice.subject),
            "own_savings_cost": sum(each.savings_cost or 0 for each in own.values() if each),
            "no_line_up": next((each for each in result.skipped if each.kind == "staging"), None),
            "projects": projects,
            "proven": not advice.project and ledger_of(of_its_pumps).proven,
            "project": advice.project
            and next((each for each in projects if each.pk == advice.project.id), None),
            "lead_id": stored.pump_ids[result.lead.record.tag],
            "members": [
                (pump_id, by_tag[pump.tag], own[pump.tag]) for pump_id, pump in stored.pumps.items()
            ],
            "urgent": [each for each in result.findings if each.severity == "critical"],
            "static_head_m": Station(result.members).static_head_m,
            "calculator_query": ParallelForm.query_for(result, display),
            "other_tables": list(line_ups.tables_with_new_drives(result, display)),
            **_line_ups(result, table, display, questions or open_questions(result, display)),
            **_charts(result, table, display),
            **_measures(stored, result),
        }
    return render(request, "pumps/groups/group.html", context)


def operators_sheet(request: HttpRequest, pk: int, name: str) -> HttpResponse:
    site, display = find(request, Site, pk), display_for(request)
    stored = named_group(site, name)
    result = stored.assessed(display.system)
    if result is None or (table := _operators_table(result)) is None:
        return redirect("group", pk, name)
    shared = _line_ups(result, table, display, open_questions(result, display))
    context = {"site": site, "group": stored, **shared}
    return render(request, "pumps/groups/sheet.html", context)


_MOST_TAGS_OFFERED = 1000


def _group_form_page(request: HttpRequest, form: GroupForm, **context: Any) -> HttpResponse:
    site, stored = form.site, form.stored

    def save() -> None:
        was_named = stored.name if stored else None
        editing.save_group(
            site, form.record, was_named=was_named, roles=form.roles, user=request.user
        )

    if form.is_valid() and (stored is None or form.roles != stored.roles):
        form.ask_first(lambda: repricing([site.pk], save))
    if form.is_valid():
        try:
            save()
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
    return _group_form_page(request, form, parent=site, title="Add a group", lead=lead)


@atomic_post
def edit(request: HttpRequest, pk: int, name: str) -> HttpResponse:
    site = find_to_edit(request, Site, pk)
    stored = editing.find_group(site, name) if posted(request) else named_group(site, name)
    form = GroupForm(posted(request), site=site, display=display_for(request), stored=stored)
    if stored is None:
        return _group_form_page(request, form, parent=site, title="Add a group")
    return _group_form_page(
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
        return confirm_delete(
            request,
            Group(site=site, name=name),
            f"Delete {name}?",
            f"What is known of its main goes. Its pumps stay, each assessed alone. {RESTORABLE}",
            rows=site.groups.filter(name=name),
            repricing=repricing([pk], partial(editing.delete_group, site, name)),
        )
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
        except projects.ProjectError as error:
            messages.error(request, str(error))
    return redirect("group", pk, name)
