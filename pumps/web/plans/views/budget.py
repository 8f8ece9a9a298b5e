"""The budget planner's page, its export, and the saving of what it planned."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST

from pumps.engine.economics.planner import OBJECTIVES
from pumps.engine.fleet import MixedCurrencies
from pumps.models import Plan, Site
from pumps.reports.charts import line_chart
from pumps.services.plans.planning import BudgetPlan, obstacles, plan_budget
from pumps.services.plans.saved_plans import digest_of, may_save, save_plan
from pumps.text import money
from pumps.web.common.charts import inline
from pumps.web.plans.forms import BudgetForm, PlanForm
from pumps.web.plans.views.lines import lines_csv, lines_page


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


def _back(request: HttpRequest) -> HttpResponse:
    return redirect(f"{reverse('plan')}?{request.GET.urlencode()}")


def _chart(plan: BudgetPlan, objective: str) -> Any:
    unit = {"npv": plan.currency, "savings_kwh": "kWh a year", "co2e_kg": "kg a year"}[objective]
    drawing = line_chart(
        plan.frontier,
        x_label=f"Spent ({plan.currency})",
        y_label=f"{OBJECTIVES[objective]} ({unit})",
        highlight=(plan.choice.cost, plan.choice.value),
        width=520,
    )
    return inline(drawing, "What each budget buys")


def plan(request: HttpRequest) -> HttpResponse:
    form, plan = _plan(request)
    if plan is None:
        return render(request, "pumps/plans/budget.html", {"form": form})
    terms = form.terms()
    context = {"form": form, "plan": plan, "objective": terms["objective"]}
    if not plan.items:
        del terms["budget"]
        context["obstacles"] = obstacles(sites=form.chosen_sites(), **terms)
        return render(request, "pumps/plans/budget.html", context)
    context |= lines_page(request, plan.items)
    context |= {
        "can_save": may_save(request.user, plan),
        "shown": digest_of(plan),
        "suggested_name": f"{money(plan.budget, plan.currency)}, {timezone.localdate():%B %Y}",
    }
    if len(plan.frontier) > 1:
        context["chart"] = _chart(plan, terms["objective"])
    return render(request, "pumps/plans/budget.html", context)


def export(request: HttpRequest) -> HttpResponse:
    _, plan = _plan(request)
    return _back(request) if plan is None else lines_csv(plan.items, "plan")


@require_POST
def save(request: HttpRequest) -> HttpResponse:
    """The address has the budget, and the form has the name."""
    form, planned = _plan(request)
    if planned is None or not planned.items:
        return _back(request)
    if not may_save(request.user, planned):
        raise PermissionDenied("This needs the role of manager at each site of the plan.")
    named = PlanForm(request.POST, instance=Plan(**form.terms()))
    if not named.is_valid():
        messages.error(request, "The plan is not saved. It needs a name of at most 200 characters.")
        return _back(request)
    # A search that ran out of time may end elsewhere each time, though nothing has changed.
    if planned.choice.proven and request.POST.get("shown") not in (None, digest_of(planned)):
        text = (
            "A pump has changed since you planned, so nothing is saved yet. Here is the plan now."
        )
        messages.warning(request, text)
        return _back(request)
    return redirect(save_plan(named.instance, planned))
