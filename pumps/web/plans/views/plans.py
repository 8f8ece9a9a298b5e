"""The budget planner and saved plans. A line is an Opportunity or, once saved, a PlanLine."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple
from urllib.parse import urlencode

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db.models import Count, Q, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.text import capfirst
from django.views.decorators.http import require_POST

from pumps.engine.assessment.questions import ASKS
from pumps.engine.economics.planner import OBJECTIVES
from pumps.engine.fleet import MixedCurrencies
from pumps.engine.inputs.units import Display
from pumps.models import Assessment, Opportunity, Plan, PlanLine, Project, Role, Site
from pumps.reports.charts import line_chart
from pumps.services.history.feed import history_of
from pumps.services.plans import saved_plans as plans
from pumps.services.plans import starting
from pumps.services.plans.ledger import ledger_of
from pumps.services.plans.planning import BudgetPlan, obstacles, plan_budget, totals_of
from pumps.services.plans.saved_plans import digest_of, may_save, save_plan
from pumps.text import UNKNOWN, about, counted, currency_sign, money, payback, saved
from pumps.web.common.access import atomic_post, find, find_to_edit, has_role, is_id, posted
from pumps.web.common.pages import (
    confirm_delete,
    csv_response,
    display_for,
    form_page,
    inline_chart,
    page_of,
    redirect_with_query,
)
from pumps.web.common.work_cells import short_title
from pumps.web.plans.forms import BudgetForm, PlanForm, StartProjectsForm

_EXPORTED = (
    *("savings_kwh", "savings_range_kwh", "savings_cost", "co2e_kg"),
    *("cost", "payback_years", "npv"),
)
_PRICE_RANGE = ("cost_low", "cost_high")


class Row(NamedTuple):
    line: Any
    tag: str
    title: str
    url: str
    questions: list[str]
    project: Project | None
    note: str


def questions_in(codes: str) -> list[str]:
    """The questions in words, from stored codes such as ",hours,peak,"."""
    return [ask for code, ask in ASKS.items() if f",{code}," in codes]


def link_to_measures(pump_id: int, keys: Iterable[str], group: str) -> str:
    """The pump's page with exactly these measures ticked, or the page of its group."""
    if group:
        return reverse("pump_group", args=[pump_id])
    query = urlencode({"keys": list(keys)}, doseq=True)
    return f"{reverse('pump', args=[pump_id])}?{query}#savings"


def _tag(line: PlanLine | Opportunity) -> str:
    tag = line.tag if isinstance(line, PlanLine) else line.pump.tag
    return line.group or tag


def _why_not_the_advice(line: Any, advised: Opportunity | None, display: Display) -> str:
    if (
        not advised
        or advised.cost is None
        or (advised.keys, advised.group) == (line.keys, line.group)
    ):
        return ""
    title = short_title(advised, display)
    if line.cost < advised.cost:
        return f"Chosen to fit this budget. With more money, do this instead: {title}."
    return f"This budget allows more than the usual advice: {title}."


def _row(line: Any, project: Project | None, note: str) -> Row:
    return Row(
        line=line,
        tag=_tag(line),
        title=capfirst(line.title.removeprefix(f"{line.group}: ")),
        url=link_to_measures(line.pump_id, line.keys.split("\n"), line.group),
        questions=questions_in(line.questions),
        project=project,
        note=f"{note} A cut cannot be undone." if "trim" in line.keys.split("\n") else note,
    )


def lines_page(
    request: HttpRequest, lines: Sequence[Any], projects: QuerySet[Project] | None = None
) -> dict[str, Any]:
    """The firm lines and the others apart: their totals, and their rows on this page.

    A saved plan has `projects`. Any other is of today, so its rows can be set against the advice.
    """
    page = page_of(request, list(lines))
    on_page = [] if projects is None else projects.filter(pump__in=[line.pump_id for line in page])
    project_of = {project.pump_id: project for project in on_page}
    ready = Assessment.objects.filter(grade="ready", pk__in=[line.pump_id for line in page])
    advised = {pump.pk: pump.whole_work for pump in ready} if projects is None else {}
    rows = [
        _row(
            line,
            project_of.get(line.pump_id),
            _why_not_the_advice(line, advised.get(line.pump_id), display_for(request)),
        )
        for line in page
    ]
    context = totals_apart(lines)
    context["firm"]["rows"] = [row for row in rows if not row.line.questions]
    context["questioned"]["rows"] = [row for row in rows if row.line.questions]
    return {**context, "page": page, "names_sites": len({line.site_id for line in lines}) > 1}


def _saved_by(lines: Sequence[Any]) -> str:
    totals = totals_of(lines)
    kwh, spread = totals["savings_kwh"] or 0, totals["savings_range_kwh"]
    return saved(totals["savings_cost"], kwh, spread, lines[0].currency) if lines else ""


def totals_apart(lines: Sequence[Any]) -> dict[str, Any]:
    def part(own: Sequence[Any]) -> dict[str, Any]:
        estimates = sum(line.cost_is_estimate for line in own)
        return {
            "count": len(own),
            "totals": totals_of(own),
            "estimates": estimates,
            "saved": _saved_by(own),
        }

    return {
        "totals": totals_of(lines),
        "firm": part([line for line in lines if not line.questions]),
        "questioned": part([line for line in lines if line.questions]),
    }


def gain_label(*plans: Plan | BudgetPlan) -> str:
    """What net present value is called."""
    years = {plan.study_years for plan in plans}
    span = years.pop() if len(years) == 1 else None
    return f"Gain over {counted(span, 'year')}" if span else "Long-term gain"


def lines_csv(lines: Iterable[Any], name: str) -> HttpResponse:
    header = [
        "site",
        "tag",
        "measures",
        "currency",
        *_EXPORTED,
        "cost_source",
        "firm",
        "questions",
        *_PRICE_RANGE,
    ]
    rows = [
        [
            *(line.site.name, _tag(line), line.title, line.currency),
            *(getattr(line, figure) for figure in _EXPORTED),
            "budget estimate" if line.cost_is_estimate else "quote",
            "no" if line.questions else "yes",
            " ".join(questions_in(line.questions)),
            *(getattr(line, figure) for figure in _PRICE_RANGE),
        ]
        for line in lines
    ]
    return csv_response([header, *rows], name)


def _plan(request: HttpRequest) -> tuple[BudgetForm, BudgetPlan | None]:
    data = request.GET if "budget" in request.GET else None
    form = BudgetForm(data, sites=Site.objects.visible_to(request.user))
    if not form.is_valid():
        return form, None
    try:
        return form, plan_budget(sites=form.chosen_sites(), **form.terms())
    except MixedCurrencies as mixed:
        form.add_error("sites", str(mixed))
        return form, None


def _chart(plan: BudgetPlan, objective: str) -> Any:
    unit = {
        "npv": currency_sign(plan.currency),
        "savings_kwh": "kWh a year",
        "co2e_kg": "kg a year",
    }[objective]
    drawing = line_chart(
        plan.frontier,
        x_label=f"Spent ({currency_sign(plan.currency)})",
        y_label=f"{gain_label(plan) if objective == 'npv' else OBJECTIVES[objective]} ({unit})",
        highlight=(plan.choice.cost, plan.choice.value),
        width=520,
    )
    return inline_chart(drawing, "What each budget buys")


def _saved(request: HttpRequest) -> dict[str, Any]:
    page = page_of(request, Plan.objects.visible_to(request.user))
    totals = plans.stored_totals(list(page))
    return {"page": page, "saved": [(plan, totals.get(plan.pk)) for plan in page]}


def budget(request: HttpRequest) -> HttpResponse:
    form, plan = _plan(request)
    if plan is None:
        return render(request, "pumps/plans/budget.html", {"form": form, **_saved(request)})
    terms = form.terms()
    context = {"form": form, "plan": plan, "objective": terms["objective"]}
    if not plan.items:
        del terms["budget"]
        context["obstacles"] = obstacles(sites=form.chosen_sites(), **terms)
        return render(request, "pumps/plans/budget.html", context)
    context |= lines_page(request, plan.items)
    context |= {
        "gain_label": gain_label(plan),
        "can_save": may_save(request.user, plan),
        "shown": digest_of(plan),
        "suggested_name": f"{money(plan.budget, plan.currency)}, {timezone.localdate():%B %Y}",
    }
    if len(plan.frontier) > 1:
        context["chart"] = _chart(plan, terms["objective"])
    return render(request, "pumps/plans/budget.html", context)


def export_budget(request: HttpRequest) -> HttpResponse:
    _, plan = _plan(request)
    return redirect_with_query(request, "plan") if plan is None else lines_csv(plan.items, "plan")


@require_POST
def save_budget(request: HttpRequest) -> HttpResponse:
    """The address has the budget, and the form has the name."""
    form, planned = _plan(request)
    if planned is None or not planned.items:
        return redirect_with_query(request, "plan")
    if not may_save(request.user, planned):
        raise PermissionDenied("This needs the role of manager at each site of the plan.")
    named = PlanForm(request.POST, instance=Plan(**form.terms()))
    if not named.is_valid():
        messages.error(request, "The plan is not saved. It needs a name of at most 200 characters.")
        return redirect_with_query(request, "plan")
    # A search that ran out of time may end elsewhere each time, though nothing has changed.
    if planned.choice.proven and request.POST.get("shown") not in (None, digest_of(planned)):
        text = (
            "A pump has changed since you planned, so nothing is saved yet. Here is the plan now."
        )
        messages.warning(request, text)
        return redirect_with_query(request, "plan")
    return redirect(save_plan(named.instance, planned))


MOST_COMPARED = 4


def saved_plan(request: HttpRequest, pk: int) -> HttpResponse:
    plan = find(request, Plan, pk)
    lines, projects = plans.lines_of(plan), plans.projects_of(plan)
    stages = projects.aggregate(
        live=Count("pk", filter=~Q(status=Project.Status.REJECTED)),
        proposed=Count("pk", filter=Q(status=Project.Status.PROPOSED)),
    )
    can_edit, unstarted = has_role(request.user, plan, Role.MANAGER), len(lines) > stages["live"]
    context = {
        "plan": plan,
        **lines_page(request, lines, projects),
        **stages,
        "ledger": ledger_of(projects),
        "gain_label": gain_label(plan),
        "unstarted": unstarted,
        "can_edit": can_edit,
        "can_start": can_edit and (unstarted or stages["proposed"]),
        "form": StartProjectsForm(),
        "feed": history_of(plan),
    }
    return render(request, "pumps/plans/plan.html", context)


def export(request: HttpRequest, pk: int) -> HttpResponse:
    plan = find(request, Plan, pk)
    return lines_csv(plans.lines_of(plan), plan.name)


@atomic_post
def edit(request: HttpRequest, pk: int) -> HttpResponse:
    plan = find_to_edit(request, Plan, pk)
    form = PlanForm(posted(request), instance=Plan.objects.get(pk=pk))
    if form.is_valid():
        return redirect(form.save() if form.has_changed() else plan)
    lead = "Its fixes and figures stay as they were saved."
    return form_page(
        request,
        form,
        "Edit the plan",
        parent=plan,
        lead=lead,
        delete_url=reverse("plan_delete", args=[pk]),
    )


@atomic_post
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    plan = find_to_edit(request, Plan, pk)
    if request.method == "POST":
        plan.delete()
        messages.success(request, f"The plan “{plan}” is deleted.")
        return redirect("plan")
    consequence = "It cannot be restored. The projects that were made from it stay."
    return confirm_delete(request, plan, f"Delete the plan “{plan}”?", consequence)


@require_POST
def start(request: HttpRequest, pk: int) -> HttpResponse:
    plan = find(request, Plan, pk, Role.MANAGER)
    form = StartProjectsForm(request.POST)
    if not form.is_valid():
        problems = (f"{form[name].label}: {errors[0]!s}" for name, errors in form.errors.items())
        messages.error(request, f"No project is made. {' '.join(problems)}")
        return redirect(plan)
    if starting.is_long(plan):
        return redirect(starting.queue(plan, user=request.user, **form.cleaned_data))
    started = starting.start_projects(plan, user=request.user, **form.cleaned_data)
    outcome = starting.outcome(plan, started, form.cleaned_data["approve"])
    for notice in outcome.notices:
        messages.warning(request, notice)
    if started.projects:
        messages.success(request, outcome.message)
    return redirect(outcome)


def _compared(plan: Plan, lines: Sequence[PlanLine], gain: str) -> dict[str, str]:
    def shown(amount: float | None, unit: str = plan.currency) -> str:
        return UNKNOWN if amount is None else about(amount, unit)

    apart = totals_apart(lines)
    whole, ready = apart["totals"], apart["firm"]["totals"]
    return {
        "Budget": money(plan.budget, plan.currency),
        "Cost": shown(whole["cost"]),
        "Ready savings a year": apart["firm"]["saved"] or UNKNOWN,
        "Savings a year to check first": apart["questioned"]["saved"] or UNKNOWN,
        gain: shown(whole["npv"]),
        "Pays back in": payback(whole["payback_years"]),
        "Energy saved a year": shown(ready["savings_kwh"], "kWh"),
        "Emissions saved a year": shown(ready["co2e_kg"], "kg CO₂e"),
        "Planned for": plan.get_objective_display(),
    }


def compare(request: HttpRequest) -> HttpResponse:
    ids = list(dict.fromkeys(request.GET.getlist("plan")))
    if not 2 <= len(ids) <= MOST_COMPARED:
        messages.error(request, f"Tick 2 to {MOST_COMPARED} plans to compare.")
        return redirect("plan")
    if not all(map(is_id, ids)):
        raise Http404
    chosen = [find(request, Plan, int(each)) for each in ids]
    if len(currencies := {plan.currency for plan in chosen}) > 1:
        messages.error(request, str(MixedCurrencies(currencies)))
        return redirect("plan")
    lines = [plans.lines_of(plan) for plan in chosen]
    rows, gain = plans.compare(lines), gain_label(*chosen)
    columns = [_compared(plan, own, gain) for plan, own in zip(chosen, lines, strict=True)]
    context = {
        "plans": chosen,
        "totals": [(label, [each[label] for each in columns]) for label in columns[0]],
        "currency": chosen[0].currency,
        "page": page_of(request, rows),
        "differing": sum(not row.is_same for row in rows),
    }
    return render(request, "pumps/plans/compare.html", context)
