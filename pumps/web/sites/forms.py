from collections.abc import Iterable
from typing import Any

from django import forms
from django.utils.html import format_html

from pumps.engine.economics.money import emission_regions
from pumps.engine.inputs.applications import Typical
from pumps.engine.inputs.fields import SITE
from pumps.engine.inputs.prices import price_problem
from pumps.engine.inputs.typical import typical_problem
from pumps.engine.inputs.validation import Problem, site_problems
from pumps.models import Site
from pumps.services.pump.records import site_record
from pumps.services.sites.repricing import repricing
from pumps.services.tariffs.choice import Served, pricing_tariffs
from pumps.web.common.forms import OptimisticLockForm, RecordForm, Section, sentence

_REGION_KINDS = {
    "us_state": "US states",
    "egrid_subregion": "US grid subregions",
    "country": "Countries",
}


def _region_choices() -> list[Any]:
    groups: dict[str, list[tuple[str, str]]] = {title: [] for title in _REGION_KINDS.values()}
    for key, region in emission_regions().items():
        label = f"{region.name} ({region.co2e_kg_per_kwh:g}, {region.year})"
        groups[_REGION_KINDS[region.kind]].append((key, label))
    return [("", "None"), *groups.items()]


class SiteForm(RecordForm):
    specs = SITE
    sections = (
        Section("", ["name", "convention", "currency", "tariff_per_kwh"]),
        Section(
            "Money",
            [
                *("demand_charge_per_kw", "discount_rate_pct", "study_years", "usd_rate"),
                *("price_rise_pct", "measure_lives"),
            ],
            folded=True,
        ),
        Section("Carbon", ["emission_region", "co2e_kg_per_kwh"], folded=True),
        Section("Motors", ["design_margin", "motor_upgrade"], folded=True),
        Section(
            "Accuracy of the inputs",
            [name for name in SITE if name.startswith("accuracy_")],
            folded=True,
            help="These set the ± range of each result.",
        ),
    )

    emission_region = forms.ChoiceField(
        label="Grid region",
        choices=_region_choices,
        required=False,
        help_text="Picking one fills in the emission factor.",
    )

    class Meta:
        model = Site
        fields = [*(name for name in SITE if name != "typical_values"), "emission_region"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        pk = self.instance.pk
        if pk and (tariff := pricing_tariffs([pk])[pk].get(Served())):
            unused = format_html("Savings are priced under “{}”, not by this.", tariff.name)
            for name in self.fields.keys() & {"tariff_per_kwh", "demand_charge_per_kw"}:
                self.fields[name].help_text = unused

    def clean_currency(self) -> str:
        return str(self.cleaned_data["currency"]).upper()

    def clean(self) -> dict[str, Any]:
        cleaned = super().clean()
        region = emission_regions().get(cleaned.get("emission_region") or "")
        factor = cleaned.get("co2e_kg_per_kwh")
        if region is None or factor == region.co2e_kg_per_kwh:
            return cleaned
        if factor is not None and "co2e_kg_per_kwh" in self.changed_data:
            cleaned["emission_region"] = ""
        elif factor is None or "emission_region" in self.changed_data:
            cleaned["co2e_kg_per_kwh"] = region.co2e_kg_per_kwh
        return cleaned

    def problems(self) -> Iterable[Problem]:
        site = self.instance
        yield from site_problems(site_record(site))
        problem = price_problem(site.tariff_per_kwh, site.currency, site.usd_rate)
        if problem and {"tariff_per_kwh", "currency"} & set(self.edited):
            yield Problem("site", "tariff_per_kwh", problem)

    def _post_clean(self) -> None:
        super()._post_clean()
        if self.instance.pk and "currency" in self.edited:
            self.ask_first(lambda: repricing([self.instance.pk], self.instance.save))


class ExchangeRateForm(RecordForm):
    specs = SITE

    class Meta:
        model = Site
        fields = ["usd_rate"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        rate = self.fields["usd_rate"]
        rate.label, rate.help_text = f"{self.instance.currency} for one US dollar", ""
        rate.required = True


class TypicalForm(OptimisticLockForm, forms.Form):
    low_hours = forms.FloatField(label="Low hours a year", help_text="One pump in ten runs less.")
    hours = forms.FloatField(label="Typical hours a year")
    high_hours = forms.FloatField(label="High hours a year", help_text="One in ten runs more.")
    varies_pct = forms.FloatField(label="Chance that its flow varies (%)")

    def stored_state(self) -> object:
        return self.initial

    def values(self) -> Typical:
        return Typical(*(self.cleaned_data[name] for name in Typical._fields))

    def clean(self) -> None:
        if not self.errors and (problem := typical_problem(self.values())):
            raise forms.ValidationError(sentence(problem))
