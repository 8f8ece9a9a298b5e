"""What to set for many pumps at once."""

from typing import Any

from django import forms

from pumps.engine.inputs.fields import DUTY, PUMP, SI, SITE
from pumps.engine.inputs.specs import Choice
from pumps.services.fleet.bulk_edits.changes import Wanted
from pumps.web.common.forms.fields import quantity, text_field

_CLEAR = "-"


def _choice(name: str, *more: tuple[str, str]) -> forms.ChoiceField:
    spec = PUMP[name]
    assert isinstance(spec, Choice)
    choices = [("", "Leave as it is"), *spec.options.items(), *more]
    return forms.ChoiceField(label=spec.label, choices=choices, required=False)


class BulkEditForm(forms.Form):
    hours = quantity(
        DUTY["hours"], SI, label="Hours a year", help_text="They are marked as a guess."
    )
    application = _choice("application", (_CLEAR, "Not known"))
    status = _choice("status")
    group = text_field(PUMP["group"])
    tariff = quantity(
        SITE["tariff_per_kwh"],
        SI,
        label="Tariff per kWh",
        help_text="For the whole of each pump’s site.",
    )
    replaces_known_hours = forms.BooleanField(label="Replace known hours too", required=False)
    leaves_group = forms.BooleanField(label="Take them out of their groups", required=False)

    field_order = ["hours", "replaces_known_hours", "tariff", "group", "leaves_group"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["group"].required = False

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
