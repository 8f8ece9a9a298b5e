"""The forms that make a tariff: from a few prices, or from a record of OpenEI's database."""

from dataclasses import replace
from datetime import date
from typing import Any

from django import forms

from pumps.engine.inputs.fields import SI
from pumps.engine.inputs.short_tariff import (
    SEASON,
    SHORT_TARIFF,
    TARIFF,
    short_problems,
    short_tariff,
)
from pumps.engine.inputs.specs import Number
from pumps.engine.inputs.tariffs import TariffRecord
from pumps.files.errors import FileError
from pumps.files.tariffs.urdb import MOST_BYTES, read_urdb
from pumps.models import Meter, Tariff
from pumps.models.tariffs import charges_of
from pumps.web.common.forms import RecordForm, Section, date_input, quantity, sentence, text_field

WHOLE_SITE, COMPARING = "site", "comparing"
_DATES = Section(
    "Dates and currency",
    ["starts_on", "ends_on", "currency"],
    folded=True,
    help="Bills take the tariff of their month. Savings take the one that starts last.",
)


class TariffForm(RecordForm):
    """All but its charges. The instance has its site already."""

    specs = TARIFF
    sections: Any = (Section("", ["name", "serves", "starts_on", "ends_on", "currency"]),)

    serves = forms.ChoiceField(label="It serves")

    class Meta:
        model = Tariff
        fields = ["name", "starts_on", "ends_on", "currency"]
        widgets = {"starts_on": date_input(), "ends_on": date_input()}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        tariff = self.instance
        meters = tariff.site.meters.filter(kind=Meter.Kind.ELECTRICITY)
        if serves := self.fields.get("serves"):
            serves.choices = [  # type: ignore[attr-defined]
                (WHOLE_SITE, "The whole site"),
                *((str(meter.pk), f"The meter “{meter}”") for meter in meters),
                (COMPARING, "Nothing: it is only for comparing bills"),
            ]
        if currency := self.fields.get("currency"):
            currency.initial = tariff.site.currency
        self.initial["serves"] = serves_of(tariff)

    def stored_state(self) -> object:
        """Without the meter's load, which new readings change."""
        tariff = self.instance
        return tariff.pk and (replace(tariff.record, load=()), serves_of(tariff))

    def clean_currency(self) -> str:
        currency, site = str(self.cleaned_data["currency"]).upper(), self.instance.site
        if currency != site.currency:
            raise forms.ValidationError(
                f"The site's money is in {site.currency}, and prices are never converted."
            )
        return currency

    def clean(self) -> dict[str, Any]:
        cleaned = super().clean()
        serves = cleaned.get("serves", WHOLE_SITE)
        self.instance.is_in_use = serves != COMPARING
        self.instance.meter_id = None if serves in (WHOLE_SITE, COMPARING) else int(serves)
        return cleaned


def serves_of(tariff: Tariff) -> str:
    return str(tariff.meter_id or WHOLE_SITE) if tariff.is_in_use else COMPARING


class ShortTariffForm(TariffForm):
    sections = (
        Section(
            "",
            [
                *("name", "serves", "price_per_kwh", "demand_per_kw"),
                *("peak_hours", "peak_price_per_kwh"),
            ],
        ),
        Section(
            "Shoulder hours and peak demand",
            ["shoulder_hours", "shoulder_price_per_kwh", "peak_demand_per_kw"],
            folded=True,
        ),
        Section(
            "A second season",
            [name for name in SHORT_TARIFF if name.startswith(SEASON)],
            folded=True,
            help="What you leave blank is as in the rest of the year.",
        ),
        Section(
            "Fixed charge, minimum and ratchet",
            ["fixed_per_month", "minimum_per_month", "ratchet_pct"],
            folded=True,
        ),
        _DATES,
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial |= self.instance.short_form
        for name, spec in SHORT_TARIFF.items():
            self.fields[name] = quantity(spec, SI) if isinstance(spec, Number) else text_field(spec)
            self.fields[name].required = name == "price_per_kwh"
            if name.startswith(SEASON) and name != "season_months":
                self.fields[name].label = f"{spec.label}, in that season"
                self.fields[name].help_text = ""

    def clean(self) -> dict[str, Any]:
        cleaned = super().clean()
        answers = {
            name: cleaned[name] for name in SHORT_TARIFF if cleaned.get(name) not in (None, "")
        }
        for name, value in answers.items():
            if problem := SHORT_TARIFF[name].problem(value):
                self.add_error(name, sentence(problem))
        for name, problem in () if self.errors else short_problems(answers):
            self.add_error(name, sentence(problem))
        if not self.errors:
            self.instance.short_form = answers
            self.instance.charges = charges_of(short_tariff(answers))
        return cleaned


def take_record(tariff: Tariff, record: TariffRecord) -> None:
    """Gives a tariff an imported record's charges, name and dates."""
    tariff.name, tariff.charges, tariff.short_form = record.name, charges_of(record), {}
    days = [date.fromisoformat(day) if day else None for day in (record.starts_on, record.ends_on)]
    tariff.starts_on = days[0]
    tariff.ends_on = days[1] if record.ends_on >= record.starts_on else None


class ImportTariffForm(TariffForm):
    sections = (Section("", ["file", "serves", "currency"]),)

    file = forms.FileField(
        label="The record, as JSON",
        help_text="One tariff from OpenEI's Utility Rate Database, in full detail.",
    )

    class Meta(TariffForm.Meta):
        fields = ["currency"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["currency"] = TariffRecord().currency
        self.fields["currency"].help_text = "That of the record's prices. OpenEI's are in USD."

    def clean_file(self) -> None:
        try:
            take_record(self.instance, read_urdb(self.cleaned_data["file"].read(MOST_BYTES + 1)))
        except FileError as error:
            raise forms.ValidationError(list(map(str, error.messages))) from None
