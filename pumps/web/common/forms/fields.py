"""Form fields made from the engine's table of limits, in the user's units."""

from datetime import date
from typing import Any

from django import forms
from django.utils import timezone

from pumps.engine.inputs.specs import Number, Spec, Text
from pumps.engine.inputs.units import Display, Unit

_EARLIEST_DAY = date(1950, 1, 1)


class QuantityField(forms.FloatField):
    """Shows and takes `unit`, and cleans to the engine's unit."""

    # The value that the form was opened with. Typed back as it was shown, it comes back exactly.
    stored: float | None = None

    def __init__(self, spec: Number, unit: Unit, **options: Any) -> None:
        says_unit = not unit.label or spec.quantity == "hours"
        options.setdefault("label", spec.label if says_unit else f"{spec.label} ({unit.label})")
        options.setdefault("help_text", spec.help)
        super().__init__(**options)
        self.spec, self.unit = spec, unit
        if spec.low >= 0:
            # A phone's decimal keypad has no minus sign.
            self.widget.attrs["inputmode"] = "numeric" if spec.whole else "decimal"

    def prepare_value(self, value: Any) -> Any:
        return f"{self.unit.from_si(value):.10g}" if isinstance(value, int | float) else value

    def _is_shown_as(self, value: float | None, typed: float | None) -> bool:
        return typed == (None if value is None else float(self.prepare_value(value)))

    def clean(self, value: Any) -> float | None:
        typed = super().clean(value)
        if typed is None:
            return None
        if self._is_shown_as(self.stored, typed):
            return self.stored
        si_value = self.unit.to_si(typed)
        if problem := self.spec.problem(si_value, self.unit):
            raise forms.ValidationError(sentence(problem))
        return int(si_value) if self.spec.whole else si_value

    def has_changed(self, initial: Any, data: Any) -> bool:
        try:
            return not self._is_shown_as(initial, self.to_python(data))
        except forms.ValidationError:
            return True


def date_input() -> forms.DateInput:
    return forms.DateInput({"type": "date"}, "%Y-%m-%d")


class PastDateField(forms.DateField):
    widget = date_input()

    def validate(self, value: date | None) -> None:
        super().validate(value)
        # A day's grace, for a user whose clock is ahead of the server's.
        if value and (value - timezone.localdate()).days > 1:
            raise forms.ValidationError("This date is in the future.")
        if value and value < _EARLIEST_DAY:
            raise forms.ValidationError("This date is before 1950.")


def sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."


def quantity(spec: Spec, display: Display, **options: Any) -> QuantityField:
    assert isinstance(spec, Number)
    options.setdefault("required", False)
    return QuantityField(spec, display.unit(spec.quantity), **options)


def text_field(spec: Spec) -> forms.CharField:
    assert isinstance(spec, Text)
    return forms.CharField(label=spec.label, max_length=spec.longest, help_text=spec.help)


def units_field(display: Display) -> forms.CharField:
    """Says what a form's figures were typed in, whatever another tab has switched to since."""
    return forms.CharField(widget=forms.HiddenInput, required=False, initial=display.system)


def typed_in(form: forms.BaseForm, display: Display) -> Display:
    system = form.data.get(form.add_prefix("units"))
    return Display(system) if system in ("us", "si") else display
