"""The questions above an import's preview."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from django import forms
from django.http import QueryDict
from django.utils import timezone

from pumps.engine.inputs.fields import DUTY, SI, SITE
from pumps.files.errors import shorten
from pumps.files.messages import as_message
from pumps.forms.fields import quantity, text_field
from pumps.services.answering import Answered, Trial

_PREFIX = "answer_"
# The preview is redrawn while these are being typed in, and must not take what is typed.
_KEPT = {"hx-preserve": "true"}


class Topic(NamedTuple):
    """Questions that are asked in the same words, each with its control."""

    text: str
    rows: list[tuple[Answered, forms.BoundField]]


class AnswersForm(forms.Form):
    """Bound, it only collects what was sent. `show` then fits it to a trial of the file."""

    site = text_field(SITE["name"])
    site.label, site.required = "Site", False
    site.help_text = "One of yours, or a new name."
    site.widget = forms.TextInput({"list": "suggestions", "autocomplete": "off"})
    hours = quantity(DUTY["hours"], SI, help_text="A guess, for pumps with none.")
    tariff = quantity(SITE["tariff_per_kwh"], SI, help_text="For sites with none.")
    read_on = forms.DateField(
        label="Date of the new readings", required=False, widget=forms.DateInput({"type": "date"})
    )
    sheet = forms.CharField(label="Sheet", required=False, strip=False, max_length=200)

    def __init__(self, data: QueryDict | None, *, choices: Mapping[str, Any]) -> None:
        super().__init__(data, initial=dict(choices))
        self.choices = choices
        self.answers: Sequence[Answered] = ()
        for name in ("site", "hours", "tariff", "read_on"):
            self.fields[name].widget.attrs |= _KEPT

    @property
    def chosen(self) -> dict[str, Any]:
        """The upload's choices with all that was sent and is valid."""
        self.is_valid()
        valid = getattr(self, "cleaned_data", {})
        sent = {name: value for name, value in valid.items() if name in self.data}
        if sent.get("read_on"):
            sent["read_on"] = sent["read_on"].isoformat()
        if sent.pop("sheet", None) not in (None, "", self.data.get("shown_sheet")):
            # Another sheet has other columns.
            return {"sheet": self.data["sheet"], **sent}
        answers = {
            name.removeprefix(_PREFIX): value
            for name, value in self.data.items()
            if name.startswith(_PREFIX) and name.isprintable() and value.isprintable()
        }
        return {**self.choices, **sent, "answers": {**self.choices.get("answers", {}), **answers}}

    def show(self, trial: Trial) -> None:
        self.answers = trial.answers
        for name in self.fields.keys() - _wanted_defaults(trial) - self.errors.keys():
            if name in ("sheet", "read_on") or self.choices.get(name) in (None, ""):
                del self.fields[name]
        if trial.source:
            self.initial["site"] = self.initial.get("site") or trial.source.file.stem[:200]
            self.initial["sheet"] = trial.source.table.sheet.name
        if trial.source and "sheet" in self.fields:
            self.fields["sheet"].widget = forms.Select(
                choices=[(sheet.name, sheet.name) for sheet in trial.source.sheets]
            )
        self.initial["read_on"] = self.initial.get("read_on") or timezone.localdate()
        self.defaults = [self[name] for name in self.fields]
        for question, value in trial.answers:
            options = [(answer.value, answer.label) for answer in question.answers]
            if not value:
                options.insert(0, ("", "Choose…" if question.is_blocking else "Not known"))
            widget = forms.Select({"aria-label": shorten(question.subject)}, options)
            self.fields[_PREFIX + question.key] = forms.CharField(
                required=False, initial=value, widget=widget
            )

    def _topics(self, remembered: bool) -> Iterator[Topic]:
        known = set(self.choices.get("remembered", ()))
        answers = [each for each in self.answers if (each.question.key in known) == remembered]
        order = list(dict.fromkeys(each.question.text for each in answers))
        answers.sort(key=lambda each: order.index(each.question.text))
        for text, same in groupby(answers, lambda each: each.question.text):
            yield Topic(text, [(each, self[_PREFIX + each.question.key]) for each in same])

    @property
    def open_topics(self) -> list[Topic]:
        return list(self._topics(remembered=False))

    @property
    def remembered_topics(self) -> list[Topic]:
        return list(self._topics(remembered=True))


def _wanted_defaults(trial: Trial) -> set[str]:
    """The names of the fields that would change something about this file."""
    source, plan = trial.source, trial.plan
    if source is None:
        return set()
    keys = {column.key for column in source.columns}
    wanted = {
        "site": plan.draft.uses_default_site if plan else "site" not in keys,
        "hours": plan.lacks_hours if plan else "hours" not in keys,
        "tariff": plan.lacks_tariff if plan else "tariff_per_kwh" not in keys,
        "read_on": any(option.flag == "--survey-date" for option in trial.options),
        "sheet": any(as_message(each).code == "other_sheets" for each in source.notices.messages()),
    }
    return {name for name, is_wanted in wanted.items() if is_wanted}
