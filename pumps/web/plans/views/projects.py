"""The list of projects, and one project's page, details and steps."""

from typing import Any

import django_filters
from django import forms
from django.contrib import messages
from django.db.models import Case, F, Q, QuerySet, When
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST

from pumps.engine.assess import assess
from pumps.engine.assessment.results import PumpAssessment
from pumps.engine.assessment.savings import Saving
from pumps.engine.economics.money import payback_years
from pumps.engine.inputs.validation import InvalidRecord
from pumps.models import Plan, Project, Role
from pumps.services.history.feed import history_of
from pumps.services.meters.plots import proof_plot
from pumps.services.plans import finishing
from pumps.services.plans.ledger import ledger_of, meters_say
from pumps.services.plans.portfolio import OPEN, attention_reason, with_attention
from pumps.services.plans.projects import ProjectError, advance
from pumps.services.plans.proofs import missing_proof
from pumps.services.pump.records import pump_record
from pumps.services.results.offers import baseline_of, planned_work
from pumps.text import payback, payback_span
from pumps.web.common.access import atomic_post, find, find_to_edit, has_role, posted
from pumps.web.common.pages import back, csv_response, display_for, form_page, inline_chart, page_of
from pumps.web.fleet.forms import SiteFilter
from pumps.web.plans.forms import DoneForm, ProjectForm, ProjectStepForm
from pumps.web.plans.tables import change_table
from pumps.web.plans.views.plans import link_to_measures, questions_in

Status = Project.Status
CHART_WIDTH = 520
_STAGES = {
    **dict(Status.choices),
    "in_hand": "Approved, or done and not surveyed",
    "proven": "Proven",
    "attention": "Needs attention",
}
_IN_HAND_FIRST = (Status.APPROVED, Status.PROPOSED, Status.DONE, Status.REJECTED)
_EXPORTED = (
    *("title", "status", "owner", "due_on", "approved_on", "done_on", "currency"),
    *("cost", "actual_cost", "baseline_kwh", "forecast_kwh", "forecast_range_kwh"),
    *("forecast_cost", "proven_kwh", "proven_cost", "notes", "proven_by"),
)


class ProjectFilter(SiteFilter):
    q = django_filters.CharFilter(
        label="Search",
        method="search",
        max_length=200,
        widget=forms.SearchInput({"placeholder": "Pump, work or owner"}),
    )
    stage = django_filters.ChoiceFilter(
        label="Stage", choices=list(_STAGES.items()), empty_label="All", method="at_stage"
    )
    plan = django_filters.NumberFilter(widget=forms.HiddenInput, min_value=1, max_value=10**15)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in {"site", "sites"} & self.filters.keys():
            self.filters[name].field_name = "pump__site"
        self.form.order_fields(["q"])

    def search(self, rows: QuerySet[Any], name: str, words: str) -> QuerySet[Any]:
        for word in words.split():
            rows = rows.filter(
                Q(pump__tag__icontains=word)
                | Q(title__icontains=word)
                | Q(owner__icontains=word)
                | Q(group__icontains=word)
            )
        return rows

    def at_stage(self, rows: QuerySet[Any], name: str, stage: str) -> QuerySet[Any]:
        if stage == "in_hand":
            return rows.filter(holds_pump=True)
        if stage == "attention":
            return with_attention(rows).exclude(attention="")
        return rows.filter(Q(proven_kwh__isnull=False) if stage == "proven" else Q(status=stage))


def _filters(request: HttpRequest) -> ProjectFilter:
    place = Case(*(When(status=each, then=n) for n, each in enumerate(_IN_HAND_FIRST)))
    rows = Project.objects.visible_to(request.user)
    rows = rows.order_by(place.asc(), F("due_on").asc(nulls_last=True), "-pk")
    return ProjectFilter(request.GET, rows, user=request.user)


def project_list(request: HttpRequest) -> HttpResponse:
    filters = _filters(request)
    site = filters.form.cleaned_data.get("site") if filters.is_valid() else None
    context = {
        "filters": filters,
        "site_id": getattr(site, "pk", site),
        "ledger": ledger_of(filters.rows),
        "page": page_of(request, with_attention(filters.rows).select_related("pump__site")),
    }
    return render(request, "pumps/plans/projects/list.html", context)


def export(request: HttpRequest) -> HttpResponse:
    header = ["site", "tag", "group", "questions", *_EXPORTED]
    found = _filters(request).rows.values_list("pump__site__name", "pump__tag", *header[2:])
    rows = [
        [site, tag, group, " ".join(questions_in(codes)), *map(_as_cell, rest)]
        for site, tag, group, codes, *rest in found
    ]
    return csv_response([header, *rows], "projects")


def _as_cell(value: Any) -> Any:
    return value.isoformat() if hasattr(value, "isoformat") else value


def _ways_to_prove(project: Project) -> list[tuple[str, str]]:
    """Each a button's label and its address."""
    if not project.forecast_kwh:
        query = {"group_of" if project.group else "pump": project.pump_id}
        return [("Import a log", reverse("log_import", query=query))]
    back_here = {"next": project.get_absolute_url()}
    return [
        (f"Survey {pump}", reverse("pump_survey", args=[pump.pk], query=back_here))
        for pump in finishing.pumps_of(project)
    ]


def _proof(project: Project, pump: PumpAssessment) -> dict[str, Any]:
    """How a finished project is proven, or what would prove it."""
    metered = meters_say([project.pump.site_id]).get(project.pk)
    plot = metered and proof_plot(metered.proof, CHART_WIDTH)
    is_wanted = project.holds_pump or not project.proven_by or (metered and metered.is_shared)
    return {
        "metered": metered,
        "chart": plot and inline_chart(plot.drawing, plot.title),
        "missing": "" if project.proven_by else missing_proof(project, pump),
        "ways_to_prove": _ways_to_prove(project) if is_wanted else [],
    }


def _payback(project: Project, upkeep: float) -> str:
    """On what it cost and what it saves, as far as those are known by now."""
    saving = project.forecast_cost if project.proven_cost is None else project.proven_cost
    cost = project.cost if project.actual_cost is None else project.actual_cost
    if not cost or (years := payback_years(cost, saving, upkeep)) is None:
        return ""
    if project.actual_cost is not None:
        return payback(years)
    return payback_span(years, cost, project.cost_low, project.cost_high)


def project(request: HttpRequest, pk: int) -> HttpResponse:
    project = find(request, Project, pk)
    pump = assess(pump_record(project.pump))
    is_open = project.status in OPEN
    today = baseline_of(pump, project.group).option(project.keys) if is_open else None
    forecast = Saving(project.forecast_kwh, project.forecast_range_kwh, project.forecast_cost or 0)
    details = {
        "Owner": project.owner,
        "Due": project.due_on,
        "Approved": project.approved_on,
        "Done": project.done_on,
        "Notes": project.notes,
    }
    context = {
        "project": project,
        "ledger": ledger_of(Project.objects.filter(pk=pk)),
        **(_proof(project, pump) if project.status == Status.DONE else {}),
        "is_open": is_open,
        "today": today,
        "payback": _payback(project, today.upkeep_cost if today else 0),
        "forecast_range": forecast.as_range(project.currency) if forecast.range_kwh else "",
        "shortfall": display_for(request).converted(project.shortfall),
        "attention": attention_reason(project),
        "questions": questions_in(project.questions),
        "measures_url": link_to_measures(project.pump_id, project.keys, project.group),
        "plan": Plan.objects.visible_to(request.user).filter(pk=project.plan_id or 0).first(),
        "details": [(label, value) for label, value in details.items() if value],
        "can_edit": has_role(request.user, project, Role.MANAGER),
        "feed": history_of(project),
    }
    return render(request, "pumps/plans/projects/project.html", context)


@atomic_post
def edit(request: HttpRequest, pk: int) -> HttpResponse:
    project = find_to_edit(request, Project, pk)
    form = ProjectForm(posted(request), instance=project)
    if form.is_valid():
        return redirect(form.store(request.user))
    return form_page(request, form, f"Edit the project on {project.subject}", parent=project)


@require_POST
def step(request: HttpRequest, pk: int) -> HttpResponse:
    project = find(request, Project, pk, Role.MANAGER)
    form = ProjectStepForm(request.POST)
    try:
        if not form.is_valid():
            raise ProjectError(" ".join(str(each[0]) for each in form.errors.values()))
        on = form.cleaned_data["on"] or timezone.localdate()
        advance(project, form.cleaned_data["status"], on=on)
    except ProjectError as error:
        messages.error(request, str(error))
        return back(request, project.pump.get_absolute_url())
    return back(request, f"{project.pump.get_absolute_url()}#projects")


def _finished(request: HttpRequest, project: Project, form: DoneForm) -> bool:
    cost = form.cleaned_data["actual_cost"]
    try:
        finishing.finish(project, user=request.user, actual_cost=cost, **form.choices())
    except (ProjectError, InvalidRecord) as error:
        form.add_error(None, f"Nothing is saved yet. {error}")
    return not form.errors


@atomic_post
def finish(request: HttpRequest, pk: int) -> HttpResponse:
    """A POST with `preview` stores nothing, and shows the change for what is typed."""
    project = find_to_edit(request, Project, pk)
    if not finishing.can_finish(project):
        messages.error(request, f"This project is {project.status}, so it cannot be marked done.")
        return redirect(project)
    record = pump_record(project.pump)
    work = planned_work(project, assess(record))
    form = DoneForm(posted(request), project=project, work=work, pump=record)
    choices = form.choices() if form.is_valid() else {"on": form.initial["on"], "work": work}
    if form.is_valid() and "preview" not in request.POST and _finished(request, project, form):
        messages.success(request, f"The project is done, and {project.subject} shows the work.")
        return redirect(project)
    display = display_for(request)
    context = {
        "form": form,
        "parent": project,
        "title": f"Mark the work on {project.subject} done",
        "changes": [change_table(each, display) for each in finishing.preview(project, **choices)],
    }
    return render(request, "pumps/plans/projects/done.html", context)
