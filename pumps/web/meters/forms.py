"""Forms for meters, bills, register readings and their import. Admin and the API use them too."""

from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from functools import partial
from typing import Any, NamedTuple
from zoneinfo import available_timezones

from django import forms
from django.db.models import QuerySet
from django.utils import timezone

from pumps.engine.inputs.dates import date_problem
from pumps.engine.inputs.specs import Number
from pumps.engine.inputs.units import M3_PER_GALLON, M_PER_FT, Display
from pumps.engine.tracking.counting import Meaning, Replacement, TypedReading
from pumps.engine.tracking.merging import latest
from pumps.engine.tracking.readings import Channel, Kind, RegisterReading, Registers
from pumps.files.formats.limits import MB, MOST_FILE_BYTES
from pumps.files.kinds import FileKind
from pumps.models import Pump, Site
from pumps.models.meters import MOST_OTHER_SHARE_PCT, MOST_READING, Meter, Reading
from pumps.services.meters.channels import channels_of
from pumps.services.meters.editing import save_meter
from pumps.services.meters.importing import Target
from pumps.services.meters.previewing import LEFT_OUT, MeterTrial, Places
from pumps.services.sites.repricing import repricing
from pumps.text import currency_sign, plain
from pumps.web.common.forms import (
    OptimisticLockForm,
    OptimisticLockModelForm,
    PastDateField,
    Section,
    SectionedForm,
    add_units_field,
    date_input,
    quantity,
    sentence,
    units_field,
)
from pumps.web.imports.forms.uploads import ANSWER_PREFIX, NamedFileField, QuestionsForm, Topic

_DAY = timedelta(days=1)
_OTHER_SHARE = Number(
    "Share that is not pumps",
    "percent",
    0,
    MOST_OTHER_SHARE_PCT,
    "Lights, heating and other loads. It is left out of the pumps’ figures.",
)
_MULTIPLIER = Number(
    "Multiplier",
    "",
    1e-9,
    1e9,
    "The kWh, m³ or hours that one count of the dial stands for. A gallon is 0.003785412 m³, "
    "a cubic foot 0.02831685 m³. Bills are not multiplied.",
)
_COST = Number("Cost", "money", -MOST_READING, MOST_READING, "The whole bill’s.")
_DEMAND = Number("Demand", "electric_power", 0, 1e9)
REGISTER = Number("The dial shows", "", 0, MOST_READING)


class MeterFields(SectionedForm, OptimisticLockModelForm):
    """Checks a meter at the site that its instance has, or that the field `site` chooses."""

    other_share_pct = quantity(_OTHER_SHARE, Display("si"), initial=0)
    multiplier = quantity(_MULTIPLIER, Display("si"), initial=1)

    class Meta:
        model = Meter
        fields = [
            *("name", "kind", "pump", "group", "other_share_pct", "multiplier", "time_zone"),
            *("baseline_until", "is_counted", "is_in_use"),
        ]
        widgets = {"baseline_until": date_input()}
        help_texts = {
            "name": "As your bills or files have it, so that they find it.",
            "time_zone": "Such as America/Los_Angeles. Blank is the server’s.",
            "baseline_until": "The year before it is the baseline. Blank is the first year.",
        }
        labels = {"is_counted": "Counts in totals (not a check on another meter)"}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk and "kind" in self.fields:
            self.fields["kind"].disabled = True
        meter, here = self.instance, Pump.objects.filter(site=self.instance.site_id)
        is_absent = meter.pump_id and not here.filter(pk=meter.pump_id).exists()
        # The form cannot offer such a pump, and a blank would make this the whole site's meter.
        self._absent_pump_id = meter.pump_id if is_absent and "pump" in self.fields else None
        if self._absent_pump_id:
            self.initial["pump"] = None
            self.fields["pump"].help_text = "Its pump is deleted or moved. Blank leaves it so."

    def _post_clean(self) -> None:
        super()._post_clean()  # type: ignore[misc]
        meter = self.instance
        if self._absent_pump_id and not (meter.pump_id or meter.group):
            meter.pump_id = self._absent_pump_id
        if meter.pk and {"pump", "group", "is_in_use"} & set(self.edited):
            self.ask_first(
                lambda: repricing([meter.site_id], partial(save_meter, meter, user=None))
            )

    def clean_time_zone(self) -> str:
        name: str = self.cleaned_data["time_zone"]
        if name and name not in available_timezones():
            raise forms.ValidationError("This is no time zone. One is America/Los_Angeles.")
        return name

    def clean_other_share_pct(self) -> float:
        return self.cleaned_data["other_share_pct"] or 0.0

    def clean_multiplier(self) -> float:
        return self.cleaned_data["multiplier"] or 1.0

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        site = data.get("site") or (self.instance.site if self.instance.site_id else None)
        pump, group = data.get("pump"), data.get("group")
        if site is None:
            return data
        if pump and pump.site_id != site.pk:
            self.add_error("pump", "This pump is at another site.")
        elif pump and group:
            self.add_error("group", "A meter is for a pump or a group, not for both.")
        elif group and "group" in self.changed_data and not site.pumps.filter(group=group):
            self.add_error("group", "No pump at this site is in a group of this name.")
        kind = data.get("kind") or self.instance.kind
        duplicates = site.meters.filter(name__iexact=data.get("name", ""), kind=kind)
        if duplicates.exclude(pk=self.instance.pk).exists():
            self.add_error("name", "This site already has such a meter with this name.")
        return data


class MeterForm(MeterFields):
    sections = (
        Section("", ["name", "kind"]),
        Section(
            "What it measures",
            ["pump", "group", "other_share_pct"],
            help="With neither a pump nor a group, it is for the whole site.",
        ),
        Section("Dial, clock and baseline", ["multiplier", "time_zone", "baseline_until"], True),
        Section("Use", ["is_counted", "is_in_use"], folded=True),
    )

    group = forms.ChoiceField(required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        meter = self.instance
        pumps = Pump.objects.filter(site=meter.site_id).order_by("tag")
        groups = sorted({*pumps.values_list("group", flat=True), meter.group} - {""})
        choose_pump: Any = self.fields["pump"]
        choose_pump.queryset, choose_pump.empty_label = pumps, "None"
        choose_group: Any = self.fields["group"]
        choose_group.choices = [("", "None"), *((name, name) for name in groups)]


class SiteChoiceForm(forms.Form):
    site = forms.ModelChoiceField(Site.objects.none(), empty_label=None)

    def __init__(self, *args: Any, sites: QuerySet[Site], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["site"].queryset = sites  # type: ignore[attr-defined]


class _ReadingForm(OptimisticLockModelForm):
    """Its instance has its meter."""

    def check_unique(self, field: str, message: str, **identity: Any) -> None:
        others = Reading.objects.filter(meter=self.instance.meter).exclude(pk=self.instance.pk)
        if others.filter(**identity).exists():
            self.add_error(field, f"{message} Correct it in the meter’s list of readings.")


class BillForm(_ReadingForm):
    units = units_field(Display("us"))
    start = PastDateField(label="First day")
    last_day = PastDateField(help_text="Included. The next bill starts on the day after it.")
    cost = quantity(_COST, Display("si"))
    peak_kw = quantity(_DEMAND, Display("si"))

    field_order = ["start", "last_day", "value"]

    class Meta:
        model = Reading
        fields = ["start", "value", "cost", "peak_kw", "is_estimated"]

    def __init__(self, *args: Any, display: Display, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        bill, display = self.instance, add_units_field(self, display)
        used = Number("Used", bill.meter.quantity, -MOST_READING, MOST_READING)
        self.fields["value"] = quantity(
            used, display, stored=self.initial.get("value"), required=True
        )
        self.fields["cost"].label = f"Cost ({currency_sign(bill.meter.site.currency)})"
        if bill.meter.kind != Meter.Kind.ELECTRICITY:
            del self.fields["peak_kw"]
        if bill.pk:
            self.initial["last_day"] = bill.end - _DAY

    def clean(self) -> dict[str, Any]:
        start, last = self.cleaned_data.get("start"), self.cleaned_data.get("last_day")
        if start and last and last < start:
            self.add_error("last_day", "The last day is before the first.")
        elif start and last:
            self.instance.end = last + _DAY
            self.check_unique("start", "This bill is stored already.", start=start, end=last + _DAY)
        return self.cleaned_data


class RegisterForm(_ReadingForm):
    end = PastDateField(label="Read on")
    at = forms.TimeField(
        label="Time", required=False, widget=forms.TimeInput({"type": "time"}, "%H:%M:%S")
    )
    value = quantity(REGISTER, Display("si"), required=True)
    factor = quantity(_MULTIPLIER, Display("si"), required=True)

    class Meta:
        model = Reading
        fields = [
            "end",
            "at",
            "value",
            "factor",
            "is_estimated",
            "starts_new_meter",
            "has_rolled_over",
        ]
        help_texts = {
            "starts_new_meter": "Enter the old meter’s last reading too, with the same date, and "
            "no day is lost."
        }

    def __init__(self, *args: Any, display: Display, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in ("value", "factor"):
            self.fields[name].stored = self.initial.get(name)  # type: ignore[attr-defined]

    def clean_at(self) -> time:
        return self.cleaned_data["at"] or time()

    def clean(self) -> dict[str, Any]:
        if not self.errors:
            identity = {name: self.cleaned_data[name] for name in ("end", "at", "starts_new_meter")}
            self.check_unique("end", "A reading of this time is stored.", start=None, **identity)
        return self.cleaned_data


class AcknowledgeForm(OptimisticLockForm, forms.Form):
    note = forms.CharField(
        max_length=2000,
        required=False,
        widget=forms.Textarea({"rows": 3}),
        help_text="What the cause is, or what will be done.",
    )

    def stored_state(self) -> object:
        return self.initial["note"]


class PeriodForm(forms.Form):
    first = forms.DateField(
        label="First month",
        input_formats=["%Y-%m"],
        widget=forms.DateInput({"type": "month", "placeholder": "YYYY-MM"}, "%Y-%m"),
    )
    last = forms.DateField(
        label="Last month",
        input_formats=["%Y-%m"],
        widget=forms.DateInput({"type": "month", "placeholder": "YYYY-MM"}, "%Y-%m"),
    )

    def clean(self) -> dict[str, Any]:
        first, last = self.cleaned_data.get("first"), self.cleaned_data.get("last")
        if first and last and last < first:
            self.add_error("last", "The last month is before the first.")
        elif first and last and (problem := date_problem(first) or date_problem(last)):
            self.add_error("first", sentence(problem))
        elif first and last and (last - first).days > 3650:
            self.add_error("last", "A report covers ten years at most.")
        return self.cleaned_data


_WATER_UNITS = {
    "US gallons": M3_PER_GALLON,
    "10 gallons": 10 * M3_PER_GALLON,
    "100 gallons": 100 * M3_PER_GALLON,
    "1,000 gallons": 1000 * M3_PER_GALLON,
    "Million gallons": 1e6 * M3_PER_GALLON,
    "Cubic feet": M_PER_FT**3,
    "100 cubic feet (CCF)": 100 * M_PER_FT**3,
    "Acre-feet": 43560 * M_PER_FT**3,
    "Litres": 0.001,
    "m³ (kilolitres)": 1.0,
    "10 m³": 10.0,
    "Megalitres": 1000.0,
}
_TYPO = "typo"
_MEANINGS: dict[str, str] = {
    Meaning.AS_TYPED: "It is right",
    Meaning.CORRECTION: "This corrects it",
    Meaning.ROLLED_OVER: "The dial rolled over",
    Meaning.REPLACED: "The meter was replaced",
    _TYPO: "A typo: leave it out",
}


class MeaningChoice(NamedTuple):
    value: str
    label: str
    use: float | None
    is_chosen: bool
    is_replacement: bool


class DialForm(forms.Form):
    """One row of a round. Once valid, `readings` is what it stores and `use` what that counts."""

    value = quantity(REGISTER, Display("si"))
    meaning = forms.CharField(required=False)
    unit = forms.ChoiceField(
        label="The dial counts",
        required=False,
        choices=[("", "Choose its unit"), *((name, name) for name in _WATER_UNITS)],
    )
    closing = quantity(REGISTER, Display("si"), label="Old meter’s last reading")
    opening = quantity(REGISTER, Display("si"), label="New meter’s first reading")
    replaced_on = PastDateField(required=False)

    def __init__(self, data: Any, *, meter: Meter, stored: Registers, day: date | None) -> None:
        super().__init__(data, prefix=str(meter.pk))
        self.meter, self.stored, self.day = meter, latest(stored), day
        self.last = next(iter(self.stored.take(slice(-1, None))), None)
        self.is_water = meter.kind == Meter.Kind.VOLUME
        self.asks_unit = self.is_water and self.last is None and meter.multiplier == 1
        self.fields["value"].widget.attrs["aria-describedby"] = f"last_{meter.pk}"
        self.typed: TypedReading | None = None
        self.choices: list[MeaningChoice] = []
        self.readings: Registers | None = None
        self.use: float | None = None
        self.has_gap = False

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if (value := data.get("value")) is None or self.day is None:
            return data
        factor = self._unit() if self.asks_unit else self.meter.multiplier
        reading = RegisterReading(datetime.combine(self.day, time()), value, factor or 1)
        typed = self.typed = TypedReading(reading, self.stored, Kind(self.meter.kind))
        meaning = self._chosen(typed) if typed.doubt else next(iter(typed.meanings), None)
        change = self._replacement(typed) if meaning == Meaning.REPLACED else None
        if meaning and not self.errors:
            self.readings = typed.readings(meaning, change)
            self.use = typed.use(self.readings)
            self.has_gap = bool(change and change.closing is None and not typed.is_same_day)
        return data

    @property
    def replacement_fields(self) -> list[forms.BoundField]:
        """A reading of the same day is the old meter's last, so none is asked for."""
        closing = [] if self.typed and self.typed.is_same_day else ["closing"]
        return [
            self[name] for name in (*closing, "opening", "replaced_on", *["unit"] * self.is_water)
        ]

    def _unit(self) -> float | None:
        if not (name := self.cleaned_data.get("unit")):
            self.add_error("unit", "Choose what the dial counts.")
        return _WATER_UNITS.get(name or "")

    def _chosen(self, typed: TypedReading) -> Meaning | None:
        """An answer names its figure and its day, so that it holds for no other."""
        chosen = None
        for name in (*typed.meanings, _TYPO):
            answer = f"{name} {typed.reading.value!r} {self.day}"
            is_chosen = answer == self.cleaned_data["meaning"]
            has_use = name not in (_TYPO, Meaning.REPLACED)
            self.choices.append(
                MeaningChoice(
                    value=answer,
                    label=_MEANINGS[name],
                    use=typed.use(typed.readings(Meaning(name))) if has_use else None,
                    is_chosen=is_chosen,
                    is_replacement=name == Meaning.REPLACED,
                )
            )
            chosen = name if is_chosen else chosen
        if chosen is None:
            self.add_error("meaning", "Choose what happened.")
        return None if chosen in (None, _TYPO) else Meaning(str(chosen))

    def _replacement(self, typed: TypedReading) -> Replacement:
        assert typed.last and self.day
        closing, opening = map(self.cleaned_data.get, ("closing", "opening"))
        day = self.cleaned_data.get("replaced_on") or self.day
        if closing is not None and closing < typed.last.value:
            self.add_error(
                "closing", f"The old meter had reached {plain(typed.last.value, 12)} before."
            )
        if opening is not None and opening > typed.reading.value:
            self.add_error("opening", "The new meter’s first reading is above today’s.")
        if not typed.last.at.date() <= day <= self.day:
            self.add_error(
                "replaced_on", "The change must be between the last reading and this one."
            )
        factor = self._unit() if self.is_water else self.meter.multiplier
        return Replacement(datetime.combine(day, time()), closing, opening, factor or 1)


class RoundForm(forms.Form):
    read_on = PastDateField(initial=timezone.localdate)

    def __init__(self, data: Any, *, meters: Sequence[Meter]) -> None:
        super().__init__(data)
        stored = channels_of((meter.pk for meter in meters), intervals=False)
        day = self.cleaned_data["read_on"] if self.is_valid() else None
        self.dials = [
            DialForm(data, meter=meter, stored=stored[meter.pk].registers, day=day)
            for meter in meters
        ]
        self.open_dials = [dial for dial in self.dials if dial.errors]

    def readings(self) -> list[tuple[Meter, Channel]]:
        """Empty, with an error that says why, until all can be saved."""
        found = [(d.meter, Channel(registers=d.readings)) for d in self.dials if d.readings]
        if self.errors or self.open_dials:
            self.add_error(None, "Nothing is saved yet. Check the marked readings.")
        elif not found:
            self.add_error(None, "Type at least one new reading.")
        return [] if self.errors else found


# With more options than this on a page, places are typed, and the browser suggests them.
_MOST_OPTIONS = 3000
_MOST_IN_VIEW = 5


class ReadingsUploadForm(forms.Form):
    file = NamedFileField(
        label="Bills or readings",
        takes=[FileKind.READINGS],
        help_text="A sheet of bills or register readings, a utility’s interval file, Green Button "
        f"XML, NEM12 or a Portfolio Manager export, up to {MOST_FILE_BYTES // MB} MB.",
    )


class ReadingsAnswersForm(QuestionsForm):
    """Also asks where each meter belongs."""

    def __init__(self, trial: MeterTrial) -> None:
        super().__init__()
        self.ask(trial.answers)
        for question, _ in trial.answers:
            if question.is_blocking and 0 < len(question.answers) <= _MOST_IN_VIEW:
                # So that each answer's total is in view.
                choices = [(answer.value, answer.label) for answer in question.answers]
                widget = forms.RadioSelect({"class": "in-view"}, choices)
                self.fields[ANSWER_PREFIX + question.key].widget = widget
        self._targets = trial.targets
        self.is_typed = len(trial.targets) * len(trial.places.labels) > _MOST_OPTIONS
        for target in trial.targets:
            self.fields[ANSWER_PREFIX + target.key] = self._place_field(target, trial.places)

    @property
    def open_topics(self) -> list[Topic]:
        return self._topics(each for each in self.answers if each.question.is_blocking)

    @property
    def assumed_topics(self) -> list[Topic]:
        """No total depends on these, so they are not asked."""
        return self._topics(each for each in self.answers if not each.question.is_blocking)

    def _place_field(self, target: Target, places: Places) -> forms.Field:
        about: dict[str, Any] = {"aria-label": f"{target.title} is for"}
        initial = places.label_of(target)
        if self.is_typed:
            widget = forms.TextInput({**about, "list": "places", "placeholder": "Left out"})
            return forms.CharField(required=False, initial=initial, widget=widget)
        labels = [*places.labels, *places.new_site_labels(target)]
        return forms.ChoiceField(
            choices=[(LEFT_OUT, "Leave it out"), *((label, label) for label in labels)],
            required=False,
            initial=initial,
            widget=forms.Select(about),
        )

    def rows(self) -> list[tuple[Target, forms.BoundField]]:
        """Those that no name has placed come first."""
        targets = sorted(self._targets, key=lambda target: target.is_found)
        return [(target, self[ANSWER_PREFIX + target.key]) for target in targets]
