"""The forms that upload a file, and those that answer the questions above its preview."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.db.models import QuerySet
from django.http import QueryDict
from django.utils import timezone

from pumps.engine.inputs.fields import DUTY, SI, SITE
from pumps.files.errors import FileError, shorten
from pumps.files.formats.limits import MB, MOST_FILE_BYTES
from pumps.files.formats.unit_names import CURRENCY_SIGNS
from pumps.files.kinds import PUMPS, FileKind, check_kind
from pumps.files.messages import as_message
from pumps.files.options import NamedFile
from pumps.models import Site
from pumps.services.imports.questions import Answered, FleetTrial
from pumps.web.common.forms import Section, SectionedForm, quantity, text_field

_LIMIT = f"up to {MOST_FILE_BYTES // MB} MB"
PASTED = "Pasted rows"


class NamedFileField(forms.FileField):
    """A file that is of none of the kinds that it `takes` is told where it belongs."""

    widget = forms.FileInput

    def __init__(self, *, takes: Sequence[FileKind] = (), **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.takes = takes

    def clean(self, data: Any, initial: Any = None) -> NamedFile | None:
        file: UploadedFile | None = super().clean(data, initial)
        if file is None:
            return None
        if (file.size or 0) > MOST_FILE_BYTES:
            raise forms.ValidationError(f"{file.name} is too large: a file may have {_LIMIT}.")
        named = NamedFile(file.read(), file.name or "")
        try:
            if self.takes:
                check_kind(named, *self.takes)
        except FileError as error:
            raise forms.ValidationError(f"{error}.") from None
        return named


class FleetUploadForm(SectionedForm, forms.Form):
    sections = (
        Section("", ["file"]),
        Section("Or paste rows from a spreadsheet", ["pasted"], folded=True),
        Section("Add makers’ curves", ["curves"], folded=True),
        Section("Add groups of pumps that share a main", ["groups"], folded=True),
    )

    file = NamedFileField(
        label="Spreadsheet",
        takes=[*PUMPS, FileKind.READINGS, FileKind.LOG],
        required=False,
        help_text=f"CSV, xlsx, xls, ods, a DOE MEASUR export or an EPANET model (.inp), {_LIMIT}.",
    )
    # A tab at the start is an empty first cell, so nothing is stripped.
    pasted = forms.CharField(
        label="Rows, with their header",
        required=False,
        strip=False,
        widget=forms.Textarea({"rows": 8, "wrap": "off", "spellcheck": "false"}),
    )
    curves = NamedFileField(
        label="Curves file",
        required=False,
        help_text="A row for each point: tag, flow, head, and efficiency or brake power.",
    )
    groups = NamedFileField(
        label="Groups file",
        required=False,
        help_text="A row for each group: its name, its static head, and a total flow and head with "
        "the valves open. Each pump names its group in the spreadsheet's “group” column.",
    )

    @property
    def other_files(self) -> dict[str, NamedFile | None]:
        return {name: self.cleaned_data[name] for name in ("curves", "groups")}

    def clean(self) -> dict[str, Any]:
        file, pasted = self.cleaned_data.get("file"), self.cleaned_data.get("pasted", "")
        if file and pasted.strip():
            self.add_error("pasted", "Give a file or pasted rows, not both.")
        elif len(pasted.encode()) > MOST_FILE_BYTES:
            self.add_error(
                "pasted", f"These are too many rows: like a file, they may have {_LIMIT}."
            )
        elif pasted.strip():
            self.cleaned_data["file"] = NamedFile(pasted.encode(), PASTED)
        elif not file and not self.errors:
            self.add_error("file", "Choose a file, or paste some rows.")
        return self.cleaned_data


class LogUploadForm(forms.Form):
    site = forms.ModelChoiceField(Site.objects.none(), empty_label=None)
    file = NamedFileField(
        label="Log",
        takes=[FileKind.LOG],
        help_text=f"CSV, xlsx, xls or ods, {_LIMIT}, with the time and any of kW, kWh, amps, "
        "flow, speed, run hours or on/off.",
    )

    def __init__(self, *args: Any, sites: QuerySet[Site] | None, **kwargs: Any) -> None:
        """With `sites` None, the site is known already."""
        super().__init__(*args, **kwargs)
        if sites is None:
            del self.fields["site"]
        else:
            self.fields["site"].queryset = sites  # type: ignore[attr-defined]


ANSWER_PREFIX = "answer_"
_LONGEST_ANSWER = 500
# With more answers than this, one is typed and not picked from a list.
_MOST_LISTED = 200
_CURRENCIES = [
    "USD",
    *sorted({code for codes in CURRENCY_SIGNS.values() for code in codes} - {"USD"}),
]
# These decide what is overwritten, so they come before the questions about columns.
_AT_THE_TOP = ("same_site", "same_rows", "same_pump", "conflict")
# htmx redraws the preview while the user types. These inputs must survive that.
_PRESERVED = {"hx-preserve": "true"}


class Topic(NamedTuple):
    """Questions that are asked in the same words, each with its control."""

    text: str
    rows: list[tuple[Answered, forms.BoundField]]


def posted_answers(data: Mapping[str, Any]) -> dict[str, str]:
    """The posted answers, by question key. A trial ignores any that is not offered."""
    return {
        name.removeprefix(ANSWER_PREFIX): value.replace("\0", "")[:_LONGEST_ANSWER]
        for name, value in data.items()
        if name.startswith(ANSWER_PREFIX) and name.isidentifier()
    }


class QuestionsForm(forms.Form):
    """Shows a trial's questions, with the answers that its preview rests on."""

    answers: Sequence[Answered] = ()

    def ask(self, answers: Sequence[Answered]) -> None:
        self.answers = answers
        for answered in answers:
            self.fields[ANSWER_PREFIX + answered.question.key] = forms.CharField(
                required=False, initial=answered.value, widget=_widget(answered)
            )

    @property
    def topics(self) -> list[Topic]:
        return self._topics(self.answers)

    def _topics(self, answers: Iterable[Answered]) -> list[Topic]:
        topics: dict[str, Topic] = {}
        for each in answers:
            topic = topics.setdefault(each.question.text, Topic(each.question.text, []))
            topic.rows.append((each, self[ANSWER_PREFIX + each.question.key]))
        return list(topics.values())


def _widget(answered: Answered) -> forms.Widget:
    question = answered.question
    label = {"aria-label": shorten(question.subject or question.column or question.text)}
    if not question.answers and question.takes_text:
        return forms.TextInput({**label, "inputmode": "decimal"})
    if question.takes_text and len(question.answers) > _MOST_LISTED:
        return forms.TextInput(
            {**label, "list": "suggestions", "autocomplete": "off", "placeholder": "Left out"}
        )
    choices = [(answer.value, answer.label) for answer in question.answers]
    if not question.answer(answered.value):
        choices.insert(0, ("", "Choose…" if question.is_blocking else "Not known"))
    return forms.Select(label, choices)


class FleetAnswersForm(QuestionsForm):
    """Bound, it only collects what was sent. `show` then fits it to a trial of the file."""

    site = text_field(SITE["name"])
    site.label, site.required = "Site", False
    site.help_text = "One of yours, or a new name."
    site.widget = forms.TextInput({"list": "suggestions", "autocomplete": "off"})
    hours = quantity(DUTY["hours"], SI, help_text="A guess, for pumps of unknown service.")
    tariff = quantity(SITE["tariff_per_kwh"], SI, help_text="Without one, savings are in kWh.")
    currency = forms.ChoiceField(required=False, choices=[(code, code) for code in _CURRENCIES])
    clear_blanks = forms.BooleanField(label="Blank cells erase stored values", required=False)
    read_on = forms.DateField(
        label="Date of the new readings", required=False, widget=forms.DateInput({"type": "date"})
    )
    sheet = forms.CharField(label="Sheet", required=False, strip=False, max_length=200)

    def __init__(self, data: QueryDict | None, *, choices: Mapping[str, Any]) -> None:
        super().__init__(data, initial=dict(choices))
        self.choices = choices
        for name in ("site", "hours", "tariff", "read_on"):
            self.fields[name].widget.attrs |= _PRESERVED

    @property
    def chosen(self) -> dict[str, Any]:
        """The upload's choices with all that was sent and is valid."""
        self.is_valid()
        valid = getattr(self, "cleaned_data", {})
        sent = {name: value for name, value in valid.items() if name in self.data}
        # A box that is not ticked is not sent.
        sent["clear_blanks"] = "clear_blanks" in self.data
        sent["keeps_typical_hours"] = True
        if sent.get("read_on"):
            sent["read_on"] = sent["read_on"].isoformat()
        if sent.pop("sheet", None) not in (None, "", self.data.get("shown_sheet")):
            # Another sheet has other columns.
            return {"sheet": self.data["sheet"], **sent}
        answers = {**self.choices.get("answers", {}), **posted_answers(self.data)}
        return {**self.choices, **sent, "answers": answers}

    def show(self, trial: FleetTrial) -> None:
        for name in self.fields.keys() - _wanted_defaults(trial) - self.errors.keys():
            if name not in ("site", "hours", "tariff") or self.choices.get(name) in (None, ""):
                del self.fields[name]
        if trial.source:
            self.initial["sheet"] = trial.source.table.sheet.name
        if trial.source and "site" in self.fields:
            self.fields["site"].widget.attrs["placeholder"] = trial.source.file.stem[:200]
            if any(each.question.code == "same_site" for each in trial.answers):
                self.fields["site"].label, self.fields["site"].help_text = (
                    "Name, if it is a new site",
                    "",
                )
        if trial.source and "sheet" in self.fields:
            self.fields["sheet"].widget = forms.Select(
                choices=[(sheet.name, sheet.name) for sheet in trial.source.sheets]
            )
        self.initial["read_on"] = self.initial.get("read_on") or timezone.localdate()
        self.defaults = [self[name] for name in self.fields]
        self.ask(sorted(trial.answers, key=lambda each: each.question.code not in _AT_THE_TOP))

    def _is_remembered(self, answered: Answered) -> bool:
        return answered.question.key in self.choices.get("remembered", ())

    @property
    def open_topics(self) -> list[Topic]:
        return self._topics(each for each in self.answers if not self._is_remembered(each))

    @property
    def remembered_topics(self) -> list[Topic]:
        return self._topics(filter(self._is_remembered, self.answers))


def _wanted_defaults(trial: FleetTrial) -> set[str]:
    """The names of the fields that would change something about this file."""
    source, plan = trial.source, trial.plan
    if source is None:
        return set()
    keys = {column.key for column in source.columns}
    is_recognised = any(
        each.question.code == "same_site" and each.value != each.question.answers[-1].value
        for each in trial.answers
    )
    wanted = {
        "site": not is_recognised
        and (plan.draft.uses_default_site if plan else "site" not in keys),
        "currency": plan.lacks_currency if plan else "currency" not in keys,
        "clear_blanks": plan is not None and plan.updates_pumps,
        "hours": plan is not None and plan.lacks_hours,
        "tariff": plan.lacks_tariff if plan else "tariff_per_kwh" not in keys,
        "read_on": any(option.flag == "--survey-date" for option in trial.answer_options),
        "sheet": any(as_message(each).code == "other_sheets" for each in source.notices.messages()),
    }
    return {name for name, is_wanted in wanted.items() if is_wanted}
