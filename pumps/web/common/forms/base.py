"""The base of every form that edits a site, a pump, a motor or a duty point, in admin too."""

from collections.abc import Iterable, Mapping
from typing import Any

from django import forms

from pumps.engine.inputs.specs import Choice, Number, Spec, Text
from pumps.engine.inputs.units import Display
from pumps.engine.inputs.validation import Problem
from pumps.web.common.forms.conflicts import GuardedModelForm
from pumps.web.common.forms.fields import QuantityField, quantity, sentence, typed_in, units_field
from pumps.web.common.forms.rendering import Sectioned


def _lines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n").strip()


class RecordForm(Sectioned, GuardedModelForm):
    specs: Mapping[str, Spec] = {}
    display = Display("us")

    units = units_field(display)

    def __init__(self, *args: Any, display: Display | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.display = typed_in(self, display or self.display)
        self.fields["units"].initial = self.display.system
        for name, field in self.fields.items():
            if spec := self.specs.get(name):
                self.fields[name] = self.adapted(name, spec, field)

    def adapted(self, name: str, spec: Spec, field: forms.Field) -> forms.Field:
        if isinstance(spec, Number):
            number = quantity(spec, self.display, required=field.required, initial=field.initial)
            number.stored = self.initial.get(name)
            return number
        field.help_text = spec.help
        if isinstance(spec, Choice) and isinstance(field, forms.ChoiceField) and not field.required:
            field.choices = [("", "Not known"), *spec.options.items()]
        return field

    @property
    def edited(self) -> list[str]:
        return [name for name in super().edited if not self._is_stored_text(name)]

    def clean(self) -> dict[str, Any]:
        super().clean()  # It turns on the check of unique fields.
        self._keep_unchanged_text()
        return self.cleaned_data

    def _is_stored_text(self, name: str) -> bool:
        """Browsers rewrite line ends, and drop them from one-line fields. That is no edit."""
        if not isinstance(self.specs.get(name), Text):
            return False
        stored = _lines(self.initial.get(name) or "")
        return _lines(self[name].data or "") in (stored, stored.replace("\n", ""))

    def _keep_unchanged_text(self) -> None:
        for name, typed in self.cleaned_data.items():
            if self._is_stored_text(name):
                self.cleaned_data[name] = self.initial.get(name) or ""
            elif isinstance(typed, str):
                self.cleaned_data[name] = _lines(typed)

    def stored_text(self, name: str) -> str:
        field, value = self.fields[name], self.initial.get(name)
        if isinstance(field, QuantityField) and value is not None:
            return str(field.prepare_value(value))
        return super().stored_text(name)

    def _post_clean(self) -> None:
        super()._post_clean()  # type: ignore[misc]
        if not self.errors:
            self.report(self.problems())

    def problems(self) -> Iterable[Problem]:
        """What is impossible about the instance, now that it holds the form's values."""
        return ()

    def report(self, problems: Iterable[Problem]) -> None:
        for problem in problems:
            if problem.field in self.fields:
                self.add_error(problem.field, sentence(problem.message))
            else:
                self.add_error(None, sentence(str(problem)))
