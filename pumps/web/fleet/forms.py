"""The filters of the lists, and the form of a bulk edit."""

from typing import Any

import django_filters
from django import forms
from django.db.models import Q, QuerySet

from pumps.engine.assessment.duty_results import BASES
from pumps.engine.assessment.measure_results import GRADES
from pumps.engine.assessment.notes import FINDINGS
from pumps.engine.inputs.fields import APPLICATIONS, DUTY, MEASURE_KINDS, PUMP, SI, SITE
from pumps.engine.inputs.next_steps import NEXT_STEPS
from pumps.engine.inputs.prices import price_problem
from pumps.engine.inputs.specs import Choice
from pumps.engine.physics.sizing import VERDICTS
from pumps.models import Meter, Opportunity, Site
from pumps.services.fleet.bulk_edits.changes import Wanted
from pumps.services.fleet.ranking import SUBSETS
from pumps.services.meters.reconciling import awaiting_hours
from pumps.text import searchable
from pumps.web.common.forms import quantity, sentence, text_field


def _choice(label: str, options: dict[str, str], **more: Any) -> django_filters.ChoiceFilter:
    return django_filters.ChoiceFilter(
        label=label, choices=list(options.items()), empty_label="All", **more
    )


# Which of a pump's single fixes the fleet lists.
_FIXES = {
    "all": ("Each one", Q()),
    "sure": ("With no open question", Q(questions="")),
    "unpriced": ("With no price", Q(cost=None)),
    "to_quote": ("Lacking only a price", Q(cost=None, questions="")),
}


class SiteFilter(django_filters.FilterSet):
    # The filters that are folded away until one of them is in use.
    folded: tuple[str, ...] = ()

    site = _choice("Site", {})
    currency = _choice("Currency", {})
    # Only for links from a budget, whose sites may be several.
    sites = django_filters.MultipleChoiceFilter(
        "site", label="Sites", distinct=False, widget=forms.CheckboxSelectMultiple
    )

    def __init__(self, *args: Any, user: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.visible_sites = list(
            Site.objects.visible_to(user).values_list("pk", "name", "currency")
        )
        self.currencies = sorted({currency for _, _, currency in self.visible_sites})
        self.filters["site"].extra["choices"] = [(pk, name) for pk, name, _ in self.visible_sites]
        self.filters["currency"].extra["choices"] = [(code, code) for code in self.currencies]
        self.filters["sites"].extra["choices"] = self.filters["site"].extra["choices"]
        if "sites" not in self.data:
            del self.filters["sites"]
        if len(self.visible_sites) < 2 or "sites" in self.data:
            self.filters["site"].extra["widget"] = forms.HiddenInput
        if len(self.currencies) < 2:
            self.filters["currency"].extra["widget"] = forms.HiddenInput

    @property
    def rows(self) -> QuerySet[Any]:
        """Empty if a filter is invalid: django-filter would ignore it and list every row."""
        rows: QuerySet[Any] = self.qs if self.is_valid() else self.queryset.none()
        return rows


class FleetFilter(SiteFilter):
    folded = (
        "site",
        "sites",
        "currency",
        "show",
        "application",
        "standby",
        "grade",
        "step",
        "hours",
        "verdict",
        "basis",
        "finding",
        "fixes",
        "kind",
        "payback",
    )

    q = django_filters.CharFilter(
        label="Search",
        method="search",
        max_length=200,
        widget=forms.SearchInput(
            {"placeholder": "Tag, name, site, location, maker or serial number"}
        ),
    )
    show = _choice(
        "Show",
        {"in_use": "Not retired", "lacking": "With no figure yet", "untested": "To be measured"},
        method="in_subset",
    )
    step = _choice("Next step", NEXT_STEPS, field_name="next_step")
    application = _choice("Service", APPLICATIONS)
    standby = django_filters.TypedChoiceFilter(
        "is_standby",
        label="Standby",
        choices=[("", "All"), ("yes", "Standby only"), ("no", "Leave them out")],
        coerce="yes".__eq__,
    )
    grade = _choice("Grade", GRADES)
    hours = _choice(
        "Hours",
        {"guessed": "Guessed", "cut": "Cut to fit the bills", "read": "A meter may replace them"},
        method="with_hours",
    )
    verdict = _choice("Motor check", VERDICTS)
    basis = _choice("Energy", BASES)
    finding = _choice(
        "Finding", {code: kind.title for code, kind in FINDINGS.items()}, method="with_finding"
    )
    fixes = django_filters.ChoiceFilter(
        label="List fixes",
        choices=[(key, label) for key, (label, _) in _FIXES.items()],
        empty_label="No",
        method="with_fixes",
    )
    kind = _choice("Kind of fix", MEASURE_KINDS, method="with_fixes")
    payback = django_filters.NumberFilter(
        label="Longest payback (years)", min_value=0, method="with_fixes"
    )

    def search(self, rows: QuerySet[Any], name: str, words: str) -> QuerySet[Any]:
        wanted = (searchable(word) or word for word in words.split())
        return rows.filter(*(Q(search_text__contains=word) for word in wanted))

    def in_subset(self, rows: QuerySet[Any], name: str, subset: str) -> QuerySet[Any]:
        return rows.filter(SUBSETS[subset])

    def with_hours(self, rows: QuerySet[Any], name: str, kind: str) -> QuerySet[Any]:
        if kind == "read":
            return rows.filter(pk__in=awaiting_hours(Meter.objects.all()))
        guessed = rows.filter(hours_are_guessed=True, annual_kwh__isnull=False)
        return guessed.filter(bill_limit__lt=1) if kind == "cut" else guessed

    def with_finding(self, rows: QuerySet[Any], name: str, code: str) -> QuerySet[Any]:
        return rows.filter(findings__contains=f",{code},")

    @property
    def listed_fixes(self) -> QuerySet[Opportunity] | None:
        """The single fixes that the filters ask for, if any does."""
        chosen = self.form.cleaned_data if self.is_valid() else {}
        which, kind, payback = map(chosen.get, ("fixes", "kind", "payback"))
        if not (which or kind) and payback is None:
            return None
        fixes = Opportunity.objects.exclude(kind="").filter(_FIXES[which or "all"][1])
        fixes = fixes.filter(kind=kind) if kind else fixes
        return fixes if payback is None else fixes.filter(payback_years__lte=payback)

    def with_fixes(self, rows: QuerySet[Any], name: str, value: object) -> QuerySet[Any]:
        fixes = self.listed_fixes
        return rows if fixes is None else rows.filter(pk__in=fixes.values("pump"))


_CLEAR = "-"


def _optional_choice(name: str, *more: tuple[str, str]) -> forms.ChoiceField:
    spec = PUMP[name]
    assert isinstance(spec, Choice)
    choices = [("", "Leave as it is"), *spec.options.items(), *more]
    return forms.ChoiceField(label=spec.label, choices=choices, required=False)


class PriceForm(forms.Form):
    """Its `tariff` goes to `sites`, so their currency tells whether it was typed in cents."""

    tariff = quantity(SITE["tariff_per_kwh"], SI, required=True)

    def __init__(self, *args: Any, sites: QuerySet[Site]) -> None:
        super().__init__(*args)
        self.sites = sites

    def clean_tariff(self) -> float | None:
        if (price := self.cleaned_data["tariff"]) is None:
            return None
        for currency, usd_rate in set(self.sites.values_list("currency", "usd_rate")):
            if problem := price_problem(price, currency, usd_rate):
                raise forms.ValidationError(sentence(problem))
        return float(price)


class BulkEditForm(PriceForm):
    hours = quantity(
        DUTY["hours"], SI, label="Hours a year", help_text="They are marked as a guess."
    )
    application = _optional_choice("application", (_CLEAR, "Not known"))
    status = _optional_choice("status")
    group = text_field(PUMP["group"], required=False)
    tariff = quantity(
        SITE["tariff_per_kwh"],
        SI,
        label="Tariff per kWh",
        help_text="For the whole of each pump’s site.",
    )
    replaces_known_hours = forms.BooleanField(label="Replace known hours too", required=False)
    leaves_group = forms.BooleanField(label="Take them out of their groups", required=False)

    field_order = ["hours", "replaces_known_hours", "tariff", "group", "leaves_group"]

    def clean(self) -> dict[str, Any]:
        cleaned = super().clean() or {}
        if cleaned.get("group") and cleaned.get("leaves_group"):
            self.add_error("group", "Name a group or take them out of theirs, but not both.")
        if not self.errors and not str(self.wanted()):
            raise forms.ValidationError("Fill in at least one field.")
        return cleaned

    def wanted(self) -> Wanted:
        values = self.cleaned_data
        return Wanted(
            hours=values["hours"],
            replaces_known_hours=values["replaces_known_hours"],
            application="" if values["application"] == _CLEAR else values["application"] or None,
            status=values["status"] or None,
            group="" if values["leaves_group"] else values["group"] or None,
            tariff=values["tariff"],
        )
