"""Stored results, so that the database can rank, filter and add. Only services write them."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from django.db import models

from pumps.engine.assessment.notes import FindingKind, finding_kind
from pumps.engine.assessment.savings import Saving
from pumps.engine.inputs.applications import SERVICES, UNKNOWN_SERVICE
from pumps.engine.prospects import Prospects
from pumps.models.pump import Pump
from pumps.models.sites import AtSiteQuerySet, Site

_GRADES, _AMOUNTS = ("ready", "check", "leads"), ("kwh", "range_kwh", "cost")
PROSPECT_COLUMNS = tuple(f"{grade}_{amount}" for grade in _GRADES for amount in _AMOUNTS)


def prospects_from(columns: Mapping[str, float]) -> Prospects:
    return Prospects(*(Saving(*(columns[f"{g}_{each}"] for each in _AMOUNTS)) for g in _GRADES))


def prospect_columns(found: Prospects) -> dict[str, float]:
    return {f"{g}_{each}": getattr(getattr(found, g), each) for g in _GRADES for each in _AMOUNTS}


class Assessment(models.Model):
    """Repeats what the fleet page needs of the pump and its site, so that page reads one table."""

    site_path = "site"

    pump = models.OneToOneField(Pump, models.CASCADE, primary_key=True, related_name="assessment")
    site = models.ForeignKey(Site, models.CASCADE, related_name="assessments")
    currency = models.CharField(max_length=3)
    retired = models.BooleanField()
    annual_kwh = models.FloatField(null=True)
    annual_range_kwh = models.FloatField(null=True)
    summed_range_kwh = models.FloatField(null=True)
    annual_cost = models.FloatField(null=True)
    savings_kwh = models.FloatField(null=True)
    savings_range_kwh = models.FloatField(null=True)
    savings_cost = models.FloatField(null=True)
    firm_savings_kwh = models.FloatField(null=True)
    firm_savings_range_kwh = models.FloatField(null=True)
    firm_savings_cost = models.FloatField(null=True)
    likely_savings_kwh = models.FloatField(null=True)
    likely_savings_range_kwh = models.FloatField(null=True)
    likely_savings_cost = models.FloatField(null=True)
    range_offset_kwh = models.FloatField(default=0)
    hours = models.FloatField(null=True)
    hours_are_guessed = models.BooleanField(default=False)
    hours_are_typical = models.BooleanField(default=False)
    # Its guessed energy before the bills cut it, and the limit that it was assessed with.
    guessed_kwh = models.FloatField(null=True)
    bill_limit = models.FloatField(null=True)
    is_spot_reading = models.BooleanField(default=False)
    estimated_kwh = models.FloatField()
    load_is_assumed = models.BooleanField(default=False)
    payback_years = models.FloatField(null=True)
    npv = models.FloatField(null=True)
    basis = models.CharField(max_length=10, blank=True)
    verdict = models.CharField(max_length=10, blank=True)
    engine_version = models.CharField(max_length=10)
    site_name = models.CharField(max_length=200)
    tag = models.CharField(max_length=200)
    name = models.CharField(max_length=200, blank=True)
    application = models.CharField(max_length=30, blank=True)
    motor_size = models.CharField(max_length=30, blank=True)
    is_standby = models.BooleanField(default=False)
    # The group that it was assessed in. A change looks here for the group that it has left.
    group = models.CharField(max_length=200, blank=True)
    # What a search finds, each part through text.searchable().
    search_text = models.TextField()
    # Codes, each between commas.
    findings = models.TextField(blank=True)
    questions = models.TextField(blank=True)
    lacks = models.TextField(blank=True)
    # What a visit should bring back, a line each.
    to_measure = models.TextField(blank=True)
    # The engine's advice. `next_step` is `advised_step`, unless an urgent finding comes first.
    next_step = models.CharField(max_length=10, blank=True)
    advised_step = models.CharField(max_length=10, blank=True)
    next_question = models.CharField(max_length=20, blank=True)
    next_question_text = models.TextField(blank=True)
    grade = models.CharField(max_length=10, blank=True)
    # The engine's Prospects.
    ready_kwh = models.FloatField(default=0)
    ready_range_kwh = models.FloatField(default=0)
    ready_cost = models.FloatField(default=0)
    check_kwh = models.FloatField(default=0)
    check_range_kwh = models.FloatField(default=0)
    check_cost = models.FloatField(default=0)
    leads_kwh = models.FloatField(default=0)
    leads_range_kwh = models.FloatField(default=0)
    leads_cost = models.FloatField(default=0)
    # For each question that can be answered from a desk: the kWh and the money that it settles.
    stakes = models.JSONField(default=dict)
    largest_stake_kwh = models.FloatField(default=0)
    # The work that the step is about, with the fields of an Opportunity. Of a group's measure
    # this is the pump's share, and `advised_for_group` is the whole.
    advised = models.JSONField(null=True)
    advised_for_group = models.JSONField(null=True)

    objects = AtSiteQuerySet.as_manager()

    def __str__(self) -> str:
        return self.tag

    def _work(self, figures: dict[str, Any] | None) -> "Opportunity | None":
        owner = {"pump_id": self.pump_id, "site_id": self.site_id, "currency": self.currency}
        return Opportunity(**owner, **figures) if figures else None

    @cached_property
    def work(self) -> "Opportunity | None":
        """What is advised, or the nearest where nothing pays. Of a group's measure, its share."""
        return self._work(self.advised)

    @property
    def whole_work(self) -> "Opportunity | None":
        return self._work(self.advised_for_group) or self.work

    @cached_property
    def prospects(self) -> Prospects:
        return prospects_from({name: getattr(self, name) for name in PROSPECT_COLUMNS})

    @property
    def annual_ends_kwh(self) -> tuple[float, float]:
        middle, reach = (self.annual_kwh or 0) + self.range_offset_kwh, self.annual_range_kwh or 0
        return max(middle - reach, 0), middle + reach

    @property
    def about(self) -> str:
        """Its name, or else its service and size, such as "Chilled water, 75 hp"."""
        service = SERVICES.get(self.application, UNKNOWN_SERVICE).title
        return self.description or ", ".join(filter(None, [service, self.motor_size]))

    @property
    def finding_codes(self) -> list[str]:
        return [code for code in self.findings.split(",") if code]

    @property
    def finding_kinds(self) -> list[FindingKind]:
        """The most severe first, without those that only say what is missing."""
        codes = (code for code in self.finding_codes if not code.startswith("missing_"))
        return [finding_kind(code, is_assumed=self.load_is_assumed) for code in codes]

    @property
    def energy_is_shared(self) -> bool:
        """Whether its energy is a share of a bill, the one case in which these ranges differ."""
        return self.summed_range_kwh != self.annual_range_kwh

    @property
    def description(self) -> str:
        """What tells a reader which pump this is, where its tag is only a number."""
        return self.name or ("" if self.tag in self.group else self.group)


class Opportunity(models.Model):
    """A measure that is on offer for a pump, or (with `kind` blank) a set applied together."""

    site_path = "site"

    pump = models.ForeignKey(Pump, models.CASCADE, related_name="opportunities")
    site = models.ForeignKey(Site, models.CASCADE, related_name="opportunities")
    kind = models.CharField(max_length=10, blank=True)
    # For a measure of a group, its name. `pump` is then the group's lead pump.
    group = models.CharField(max_length=200, blank=True, db_default="")
    currency = models.CharField(max_length=3)
    savings_kwh = models.FloatField()
    savings_range_kwh = models.FloatField()
    savings_cost = models.FloatField(null=True)
    co2e_kg = models.FloatField(null=True)
    cost = models.FloatField(null=True)
    cost_is_estimate = models.BooleanField()
    cost_low = models.FloatField(null=True)
    cost_high = models.FloatField(null=True)
    # Its quote over the cost book's estimate.
    quote_ratio = models.FloatField(null=True)
    upkeep_cost = models.FloatField(default=0)
    # The codes of what it rests on, each between commas. Empty for a firm one.
    questions = models.TextField(blank=True)
    payback_years = models.FloatField(null=True)
    npv = models.FloatField(null=True)
    break_even_price = models.FloatField(null=True)
    title = models.TextField()
    # The measure's keys, a line each.
    keys = models.TextField()

    objects = AtSiteQuerySet.as_manager()

    class Meta:
        verbose_name_plural = "opportunities"
        indexes = [models.Index(fields=["group"], name="opportunity_group")]

    def __str__(self) -> str:
        return self.title

    @property
    def is_firm(self) -> bool:
        return not self.questions

    @property
    def question_codes(self) -> list[str]:
        return [code for code in self.questions.split(",") if code]
