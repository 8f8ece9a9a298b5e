"""Forms for the budget, saved plans and projects."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.db.models import QuerySet
from django.utils import timezone

from pumps.engine.economics.planner import OBJECTIVES
from pumps.engine.inputs.fields import HYDRAULICS, MOTOR, SI
from pumps.engine.inputs.measure_kinds import Changes
from pumps.engine.inputs.records import MotorRecord, PumpRecord
from pumps.engine.inputs.specs import Number
from pumps.engine.inputs.units import UNITS
from pumps.engine.tracking.finished_work import Work
from pumps.models import Plan, Project, Site
from pumps.services.plans import redating
from pumps.services.plans.projects import ProjectError
from pumps.text import currency_sign
from pumps.web.common.forms import (
    DateField,
    OptimisticLockForm,
    OptimisticLockModelForm,
    PastDateField,
    QuantityField,
    Section,
    SectionedForm,
    quantity,
)

DETAILS = ("owner", "due_on", "actual_cost", "notes")
LONGEST_NOTES = 10_000
_ACTUAL_COST = Number("Actual cost", "money", 0, 1e12, "As invoiced, after rebates.")


class ProjectStepForm(forms.Form):
    """Approves, rejects or reopens. Marking a project done changes its pump, and takes DoneForm."""

    status = forms.ChoiceField(
        choices=[(each, each.label) for each in Project.Status if each != Project.Status.DONE]
    )
    on = PastDateField(label="Date", required=False)


def owner_field() -> forms.CharField:
    return forms.CharField(max_length=200, required=False)


def notes_field() -> forms.CharField:
    widget = forms.Textarea({"rows": 3})
    return forms.CharField(max_length=LONGEST_NOTES, required=False, widget=widget)


class ProjectForm(OptimisticLockModelForm):
    field_order = ("owner", "due_on", "done_on")

    # Not the model's own field, since much follows from it.
    done_on = PastDateField(label="Date done")
    owner = owner_field()
    due_on = DateField(label="Due", required=False)
    actual_cost = quantity(_ACTUAL_COST, SI)
    notes = notes_field()

    class Meta:
        model = Project
        fields = DETAILS

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if "actual_cost" in self.fields:
            self.fields[
                "actual_cost"
            ].label = f"Actual cost ({currency_sign(self.instance.currency)})"
        if self.instance.done_on:
            self.initial["done_on"] = self.instance.done_on
        else:
            self.fields.pop("done_on", None)

    def stored_state(self) -> object:
        return [getattr(self.instance, name) for name in (*DETAILS, "done_on")]

    def clean_done_on(self) -> date:
        on: date = self.cleaned_data["done_on"]
        try:
            redating.check_date(self.instance, on)
        except ProjectError as error:
            raise forms.ValidationError(str(error)) from error
        return on

    def store(self, user: Any) -> Project:
        """Inside a transaction that holds the site's lock."""
        project: Project = self.instance
        if set(self.edited) & set(DETAILS):
            self.save()
        if "done_on" in self.edited:
            redating.correct_date(project, self.cleaned_data["done_on"], user=user)
        return project


class DoneForm(OptimisticLockForm, forms.Form):
    """Opens with what was approved, which the user corrects to what was fitted."""

    always_saves = True

    on = PastDateField(label="Date done")
    actual_cost = quantity(_ACTUAL_COST, SI)

    def __init__(
        self, *args: Any, project: Project, work: Work, pump: PumpRecord, **kwargs: Any
    ) -> None:
        self.project, self.work, self.pump = project, work, pump
        initial = {
            "on": project.done_on or timezone.localdate(),
            "actual_cost": project.actual_cost,
        }
        super().__init__(*args, initial=initial, **kwargs)
        self.fields["actual_cost"].label = f"Actual cost ({currency_sign(project.currency)})"
        self.motor = work.motor or MotorRecord(size_unit=(pump.motor or MotorRecord()).size_unit)
        if Changes.MOTOR in work.changes:
            unit = UNITS[self.motor.size_unit.lower()]
            self._ask("rated_kw", "New motor's size", MOTOR["rated_kw"], self.motor.rated_kw, unit)
            efficiency = MOTOR["efficiency_pct"], self.motor.efficiency_pct
            self._ask("efficiency_pct", "New motor's efficiency", *efficiency)
        if Changes.DIAMETER in work.changes:
            spec: Any = HYDRAULICS["trim_pct"]
            spec = replace(spec, help="Of what it was before.")
            diameter = work.diameter_pct and round(work.diameter_pct, 1)
            self._ask("diameter_pct", "Impeller diameter", spec, diameter)
        self.fields["keeps_equipment"] = forms.BooleanField(
            label="The pump's nameplate and curve already show this work", required=False
        )

    def _ask(self, name: str, label: str, spec: Any, value: float | None, unit: Any = None) -> None:
        unit = unit or SI.unit(spec.quantity)
        field = QuantityField(replace(spec, label=label), unit, required=False)
        field.stored = self.initial[name] = value
        self.fields[name] = field

    def stored_state(self) -> object:
        """The change that was shown rests on the whole pump."""
        return self.pump, self.project.actual_cost, self.project.work

    def fitted(self) -> Work:
        data, work = self.cleaned_data, self.work
        if Changes.MOTOR in work.changes and (data["rated_kw"] or data["efficiency_pct"]):
            size_kw = data["rated_kw"] or (self.pump.motor or self.motor).rated_kw
            motor = replace(self.motor, rated_kw=size_kw, efficiency_pct=data["efficiency_pct"])
            work = replace(work, motor=motor)
        if data.get("diameter_pct") != self.initial.get("diameter_pct"):
            work = replace(work, diameter_pct=data["diameter_pct"])
        return work

    def choices(self) -> dict[str, Any]:
        """The arguments of `preview` and `finish`."""
        data = self.cleaned_data
        return {"on": data["on"], "work": self.fitted(), "keeps_equipment": data["keeps_equipment"]}


class SitesField(forms.ModelMultipleChoiceField[Site]):
    def clean(self, value: Any) -> Any:
        try:
            return super().clean(value)
        except OverflowError:  # SQLite cannot look up a number past 64 bits.
            raise forms.ValidationError("There is no such site.") from None


class BudgetForm(SectionedForm, forms.Form):
    sections: Sequence[Section] = (
        Section("", ["budget", "currency", "objective"]),
        Section("More choices", ["payback", "with_questions", "sites"], folded=True),
    )

    budget = quantity(Number("Budget", "money", 0, 1e12), SI, required=True)
    currency = forms.ChoiceField(label="Currency of the sites", required=False)
    objective = forms.ChoiceField(
        label="Get the most", choices=OBJECTIVES, required=False, initial="npv"
    )
    payback = quantity(Number("Longest payback", "years", 0, 1000), SI)
    with_questions = forms.BooleanField(
        label="Add fixes to check first", required=False, initial=False
    )
    sites = SitesField(Site.objects.none(), required=False, widget=forms.CheckboxSelectMultiple)

    def __init__(self, *args: Any, sites: QuerySet[Site], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.visible = self.fields["sites"].queryset = sites  # type: ignore[attr-defined]
        of_sites = list(sites.order_by("pk").values_list("currency", flat=True))
        self.currencies = currencies = list(dict.fromkeys(of_sites))
        self.fields["currency"].choices = [(code, code) for code in currencies]  # type: ignore[attr-defined]
        # With one currency or one site, there is nothing to choose.
        choices = {"currency": len(currencies) > 1, "sites": len(of_sites) > 1}
        self.sections = [
            each._replace(names=[name for name in each.names if choices.get(name, True)])
            for each in self.sections
        ]

    def clean_currency(self) -> str:
        """Left out, it is the first, as the form shows."""
        return self.cleaned_data["currency"] or next(iter(self.currencies), "")

    def chosen_sites(self) -> QuerySet[Site]:
        ticked: QuerySet[Site] = self.cleaned_data["sites"]
        return ticked or self.visible.filter(currency=self.cleaned_data["currency"])

    def scope(self) -> str:
        """The chosen sites, as a query string for the lists."""
        if ticked := self.cleaned_data["sites"]:
            return urlencode([("sites", site.pk) for site in ticked])
        return urlencode({"currency": self.cleaned_data["currency"]})

    def terms(self) -> dict[str, Any]:
        """What a plan is made for, apart from its sites, as `plan_budget` and Plan name it."""
        return {
            "budget": self.cleaned_data["budget"],
            "objective": self.cleaned_data["objective"] or "npv",
            "longest_payback": self.cleaned_data["payback"],
            "with_questions": self.cleaned_data["with_questions"],
        }


class PlanForm(OptimisticLockModelForm):
    notes = notes_field()

    class Meta:
        model = Plan
        fields = ["name", "notes"]


class StartProjectsForm(forms.Form):
    owner = owner_field()
    due_on = DateField(label="Due", required=False)
    approve = forms.BooleanField(required=False, widget=forms.HiddenInput)
