"""Forms for the budget and for saved plans."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.db.models import QuerySet

from pumps.engine.economics.planner import OBJECTIVES
from pumps.engine.inputs.fields import SI
from pumps.engine.inputs.specs import Number
from pumps.forms.conflicts import GuardedModelForm
from pumps.forms.fields import quantity
from pumps.forms.projects import DueDateField, notes_field, owner_field
from pumps.forms.rendering import Section, Sectioned
from pumps.models import Plan, Site


class BudgetForm(Sectioned, forms.Form):
    sections: Sequence[Section] = (
        Section("", ["budget", "currency", "objective", "payback", "with_questions"]),
        Section("Only some sites", ["sites"], folded=True),
    )

    budget = quantity(Number("Budget", "money", 0, 1e12), SI, required=True)
    currency = forms.ChoiceField(label="For the sites in", required=False)
    objective = forms.ChoiceField(
        label="Get the most", choices=OBJECTIVES, required=False, initial="npv"
    )
    payback = quantity(Number("Longest payback", "years", 0, 1000, "Optional."), SI)
    with_questions = forms.BooleanField(label="Add savings that rest on a question", required=False)
    sites = forms.ModelMultipleChoiceField(
        Site.objects.none(), required=False, widget=forms.CheckboxSelectMultiple
    )

    def __init__(self, *args: Any, sites: QuerySet[Site], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.visible = self.fields["sites"].queryset = sites  # type: ignore[attr-defined]
        of_sites = list(sites.order_by("pk").values_list("currency", flat=True))
        currencies = list(dict.fromkeys(of_sites))
        self.fields["currency"].choices = [(code, code) for code in currencies]  # type: ignore[attr-defined]
        # With one currency or one site, there is nothing to choose.
        shown = [name for name in self.sections[0].names if name != "currency" or currencies[1:]]
        first = self.sections[0]._replace(names=shown)
        self.sections = [first, *self.sections[1:]] if len(of_sites) > 1 else [first]

    def chosen_sites(self) -> QuerySet[Site]:
        ticked: QuerySet[Site] = self.cleaned_data["sites"]
        currency = self.cleaned_data["currency"]
        if ticked:
            return ticked
        return self.visible.filter(currency=currency) if currency else self.visible

    def terms(self) -> dict[str, Any]:
        """What a plan is made for, apart from its sites, as `plan_budget` and Plan name it."""
        return {
            "budget": self.cleaned_data["budget"],
            "objective": self.cleaned_data["objective"] or "npv",
            "longest_payback": self.cleaned_data["payback"],
            "with_questions": self.cleaned_data["with_questions"],
        }


class PlanForm(GuardedModelForm):
    notes = notes_field()

    class Meta:
        model = Plan
        fields = ["name", "notes"]


class StartProjectsForm(forms.Form):
    owner = owner_field()
    due_on = DueDateField()
    approve = forms.BooleanField(required=False, widget=forms.HiddenInput)
