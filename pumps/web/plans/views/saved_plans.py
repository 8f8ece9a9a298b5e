"""Saved plans: their list, each one's page, their comparison, and the step to projects."""

from django.contrib import messages
from django.db.models import Count, Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.template.defaultfilters import pluralize
from django.urls import reverse
from django.views.decorators.http import require_POST

from pumps.engine.fleet import MixedCurrencies
from pumps.models import Plan, Project, Role
from pumps.services.history.feed import history_of
from pumps.services.plans import saved_plans as plans
from pumps.web.common.access import atomic_post, find, find_to_edit, has_role, posted
from pumps.web.common.paging import page_of
from pumps.web.plans.forms import PlanForm, StartProjectsForm
from pumps.web.plans.views.lines import lines_csv, lines_page, totals_apart

MOST_COMPARED = 4
_MOST_NAMED = 5


def saved_plans(request: HttpRequest) -> HttpResponse:
    page = page_of(request, Plan.objects.visible_to(request.user))
    shown = list(page)
    totals = plans.stored_totals(shown)
    context = {"page": page, "rows": [(plan, totals.get(plan.pk)) for plan in shown]}
    return render(request, "pumps/plans/list.html", context)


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
    context = {
        "form": form,
        "parent": plan,
        "title": "Edit the plan",
        "lead": "Its measures and figures stay as they were saved.",
        "delete_url": reverse("plan_delete", args=[pk]),
    }
    return render(request, "pumps/common/form_page.html", context)


@atomic_post
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    plan = find_to_edit(request, Plan, pk)
    if request.method == "POST":
        plan.delete()
        messages.success(request, f"The plan “{plan}” is deleted.")
        return redirect("plans")
    context = {
        "parent": plan,
        "title": f"Delete the plan “{plan}”?",
        "consequence": "It cannot be restored. The projects that were made from it stay.",
    }
    return render(request, "pumps/common/delete.html", context)


def _some(texts: list[str]) -> str:
    more = len(texts) - _MOST_NAMED
    return " ".join(texts[:_MOST_NAMED]) + (f" And {more:,} more." if more > 0 else "")


@require_POST
def start(request: HttpRequest, pk: int) -> HttpResponse:
    plan = find(request, Plan, pk, Role.MANAGER)
    form = StartProjectsForm(request.POST)
    if not form.is_valid():
        problems = (f"{form[name].label}: {errors[0]!s}" for name, errors in form.errors.items())
        messages.error(request, f"No project is made. {' '.join(problems)}")
        return redirect(plan)
    started = plans.start_projects(plan, user=request.user, **form.cleaned_data)
    if refused := [f"{line.tag}: {why}" for line, why in started.refused]:
        messages.warning(request, f"Left out. {_some(refused)}")
    if changed := [f"{line.tag}." for line in started.changed]:
        text = (
            "These have changed since the plan was saved, and their projects have today's figures:"
        )
        messages.warning(request, f"{text} {_some(changed)}")
    if not (count := len(started.projects)):
        return redirect(plan)
    stage = "approved" if form.cleaned_data["approve"] else "proposed"
    messages.success(request, f"{count:,} project{pluralize(count, ' is,s are')} {stage}.")
    return redirect(f"{reverse('projects')}?plan={plan.pk}")


def compare(request: HttpRequest) -> HttpResponse:
    ids = list(dict.fromkeys(request.GET.getlist("plan")))
    if not 2 <= len(ids) <= MOST_COMPARED:
        messages.error(request, f"Tick 2 to {MOST_COMPARED} plans to compare.")
        return redirect("plans")
    if not all(each.isascii() and each.isdigit() and len(each) < 18 for each in ids):
        raise Http404
    chosen = [find(request, Plan, int(each)) for each in ids]
    if len(currencies := {plan.currency for plan in chosen}) > 1:
        messages.error(request, str(MixedCurrencies(currencies)))
        return redirect("plans")
    lines = [plans.lines_of(plan) for plan in chosen]
    rows = plans.compare(lines)
    context = {
        "columns": [
            {"plan": plan, **totals_apart(own)} for plan, own in zip(chosen, lines, strict=True)
        ],
        "currency": chosen[0].currency,
        "page": page_of(request, rows),
        "differing": sum(not row.is_same for row in rows),
    }
    return render(request, "pumps/plans/compare.html", context)
