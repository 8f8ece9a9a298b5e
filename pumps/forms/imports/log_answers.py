"""The questions above a log's preview."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from django import forms
from django.http import QueryDict

from pumps.files.errors import quoted
from pumps.files.options import LOG_SETTINGS
from pumps.services.log_questions import Question
from pumps.services.logs import LoggedPump, likely_tag

# With more pumps than this, a tag is typed and not picked from a list.
_MOST_LISTED = 200


class LogAnswersForm(forms.Form):
    """`tags` are those of the site's pumps."""

    def __init__(
        self,
        data: QueryDict | None,
        questions: Sequence[Question],
        choices: Mapping[str, Any],
        tags: Sequence[str],
    ) -> None:
        super().__init__(data)
        self.questions, self.tags = questions, tags
        self.is_typed = len(tags) > _MOST_LISTED
        for number, question in enumerate(questions):
            field = self.fields[f"answer_{number}"] = self._field(question)
            field.label = question.text[0].upper() + question.text[1:]
            answer = question.answer(choices)
            field.initial = f"{answer:g}" if isinstance(answer, float) else answer

    def _field(self, question: Question) -> forms.Field:
        if question.answers:
            return forms.ChoiceField(
                required=all(value for value, _ in question.answers),
                choices=_marked(question.answers, question.suggested),
            )
        if spec := LOG_SETTINGS.get(question.setting):
            kind = forms.IntegerField if spec.whole else forms.FloatField
            return kind(min_value=int(spec.low), max_value=int(spec.high))
        if self.is_typed:
            attributes = {"list": "suggestions", "autocomplete": "off", "placeholder": "Left out"}
            return forms.CharField(required=False, widget=forms.TextInput(attributes))
        listed = _marked([(tag, tag) for tag in self.tags], question.suggested)
        return forms.ChoiceField(required=False, choices=[("", "None: leave it out"), *listed])

    def clean(self) -> dict[str, Any]:
        for name, question in zip(self.fields, self.questions, strict=True):
            if question.setting == "tags" and (typed := self.cleaned_data.get(name)):
                self.cleaned_data[name] = likely_tag(typed, self.tags)
                if not self.cleaned_data[name]:
                    self.add_error(name, f"The site has no pump {quoted(typed)}.")
        return self.cleaned_data

    @property
    def answers(self) -> list[Any]:
        return [self.cleaned_data[name] for name in self.fields]


def _marked(answers: Sequence[Sequence[str]], suggested: str) -> list[tuple[str, str]]:
    return [(value, words + " (suggested)" * (value == suggested)) for value, words in answers]


class LogSaveForm(forms.Form):
    """Asks for a date only where the log replaces duty points that have none.

    `typed` is the date that the field held when the preview was last updated.
    """

    present_on = forms.DateField(
        label="When were the present duty points taken?",
        required=False,
        widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"),
        help_text="They are kept as a past survey of that date. The day before the log is "
        "suggested.",
    )

    def __init__(
        self, data: QueryDict | None, *, logged: Sequence[LoggedPump], typed: str | None
    ) -> None:
        super().__init__(data)
        undated = [each for each in logged if each.replaces_duties and not each.pump.surveyed_on]
        first = min(undated, key=lambda each: each.profile.start, default=None)
        if first is None:
            del self.fields["present_on"]
        else:
            self.log_start = first.profile.start.date()
            self.initial["present_on"] = typed or first.filing_date()

    def clean_present_on(self) -> date | None:
        day: date | None = self.cleaned_data["present_on"]
        if day and day >= self.log_start:
            raise forms.ValidationError(f"Must be before the log, which starts {self.log_start}.")
        return day
