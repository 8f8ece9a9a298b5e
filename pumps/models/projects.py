"""A pump's past: its earlier surveys, and the projects that were proposed for it."""

from django.db import models

from pumps.models.history import History
from pumps.models.pumps import Pump
from pumps.models.sites import AtSiteQuerySet


class Survey(models.Model):
    """An earlier set of duty points, with its figures as they stood when it was filed."""

    site_path = "pump__site"

    pump = models.ForeignKey(Pump, models.CASCADE, related_name="surveys")
    surveyed_on = models.DateField()
    # A list of objects with the fields of DutyRecord.
    duty_points = models.JSONField()
    basis = models.CharField(max_length=10, blank=True)
    annual_kwh = models.FloatField("Annual kWh", null=True)
    kwh_per_m3 = models.FloatField("kWh per m³", null=True)
    pump_efficiency_pct = models.FloatField("Pump efficiency (%)", null=True)

    objects = AtSiteQuerySet.as_manager()
    history = History()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Survey of {self.surveyed_on}"


class Project(models.Model):
    """Measures that someone means to carry out. Approval freezes the forecast."""

    class Status(models.TextChoices):
        PROPOSED = "proposed", "Proposed"
        APPROVED = "approved", "Approved"
        DONE = "done", "Done"
        REJECTED = "rejected", "Rejected"

    site_path = "pump__site"

    pump = models.ForeignKey(Pump, models.CASCADE, related_name="projects")
    title = models.TextField()
    keys = models.JSONField("Measures")
    status = models.CharField(max_length=10, choices=Status, default=Status.PROPOSED)
    approved_on = models.DateField(null=True, blank=True)
    done_on = models.DateField(null=True, blank=True)
    # How many surveys had been filed at approval: the next one filed is the baseline.
    baseline_survey = models.IntegerField()
    currency = models.CharField(max_length=3)
    baseline_kwh = models.FloatField("Baseline kWh")
    volume_m3 = models.FloatField("Pumped volume (m³)", null=True)
    forecast_kwh = models.FloatField("Forecast saving (kWh)")
    forecast_range_kwh = models.FloatField("Its range (± kWh)")
    forecast_cost = models.FloatField("Forecast saving (money)", null=True)
    cost = models.FloatField(null=True)

    objects = AtSiteQuerySet.as_manager()
    history = History()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.title
