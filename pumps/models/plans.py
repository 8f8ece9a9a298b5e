"""Saved plans: what a budget bought on the day that it was planned."""

from typing import Any, Self

from django.db import models
from django.db.models import Exists, OuterRef
from django.urls import reverse

from pumps.engine.economics.planner import OBJECTIVES
from pumps.models.history import History
from pumps.models.pumps import Pump
from pumps.models.sites import Role, Site


class PlanQuerySet(models.QuerySet[Any]):
    def visible_to(self, user: Any, role: str = Role.VIEWER) -> Self:
        """A plan needs the role at every site where it spends."""
        if user.is_active and user.is_superuser:
            return self.all()
        lines = PlanLine.objects.filter(plan=OuterRef("pk"))
        elsewhere = lines.exclude(site__in=Site.objects.visible_to(user, role))
        return self.filter(Exists(lines), ~Exists(elsewhere))


class Plan(models.Model):
    site_path = "lines__site"

    name = models.CharField(max_length=200)
    notes = models.TextField(blank=True)
    saved_on = models.DateField()
    currency = models.CharField(max_length=3)
    budget = models.FloatField()
    objective = models.CharField("Gets the most", max_length=20, choices=OBJECTIVES)
    longest_payback = models.FloatField("Longest payback (years)", null=True, blank=True)
    with_questions = models.BooleanField("With savings that rest on a question", default=False)

    objects = PlanQuerySet.as_manager()
    history = History()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("plan_saved", args=[self.pk])


class PlanLine(models.Model):
    """An opportunity as it stood when the plan was saved. It is never edited."""

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="lines", db_index=False)
    site = models.ForeignKey(Site, models.CASCADE, related_name="plan_lines")
    # Unchecked, so that the line outlasts a deleted pump, and finds it again if it is restored.
    pump = models.ForeignKey(
        Pump, models.DO_NOTHING, related_name="+", db_constraint=False, db_index=False
    )
    tag = models.CharField("Pump", max_length=200)
    group = models.CharField(max_length=200, blank=True)
    title = models.TextField("Measures")
    keys = models.TextField()
    questions = models.TextField(blank=True)
    currency = models.CharField(max_length=3)
    savings_kwh = models.FloatField("Savings (kWh/yr)")
    savings_range_kwh = models.FloatField()
    savings_cost = models.FloatField(null=True)
    co2e_kg = models.FloatField(null=True)
    cost = models.FloatField()
    cost_is_estimate = models.BooleanField()
    cost_low = models.FloatField(null=True)
    cost_high = models.FloatField(null=True)
    upkeep_cost = models.FloatField(default=0)
    payback_years = models.FloatField(null=True)
    npv = models.FloatField(null=True)

    class Meta:
        ordering = ["pk"]
        indexes = [models.Index(fields=["plan", "site"], name="plan_sites")]

    def __str__(self) -> str:
        return f"{self.tag}: {self.title}"
