"""Saved plans that several tests share."""

from datetime import date

from pumps.models import Plan, Site
from pumps.services.plans.planning import plan_budget
from pumps.services.plans.saved_plans import save_plan

DAY = date(2024, 1, 1)
# Of WASTEFUL with a new pump.
PUMP_SAVING = 244_047 * (1 - 62.5 / 80)


def saved_plan(*sites, budget=10_000, name="Next year", objective="npv", with_questions=False):
    terms = {"budget": budget, "objective": objective, "with_questions": with_questions}
    chosen = Site.objects.filter(pk__in=[site.pk for site in sites])
    return save_plan(Plan(name=name, **terms), plan_budget(sites=chosen, **terms))
