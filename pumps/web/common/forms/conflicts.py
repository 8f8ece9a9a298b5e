"""Tells the second of two editors, so that no form silently overwrites what the first one saved."""

from hashlib import sha256
from typing import Any

from django import forms
from django.db.models import Model


def seen_field() -> forms.CharField:
    """Holds a digest of what was stored when the form was opened."""
    return forms.CharField(widget=forms.HiddenInput, required=False)


class Guarded(forms.BaseForm):
    """For a form that changes stored values. Its view locks them before it builds the form."""

    # Whether saving changes something even when no field is edited.
    always_saves = False
    how_to_go_on = "Save again to store what is below."

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        stored = self.stored_state()
        self._digest = "" if stored is None else sha256(repr(stored).encode()).hexdigest()[:20]
        self.fields["seen"] = seen_field()
        self.fields["seen"].initial = self._digest

    def stored_state(self) -> object:
        """What a save would replace, as plain values. None for a new record."""
        raise NotImplementedError

    @property
    def edited(self) -> list[str]:
        """The fields that differ from what is stored now."""
        return [name for name in self.changed_data if name not in ("units", "seen")]

    def has_changed(self) -> bool:
        return bool(self.edited)

    def stored_text(self, name: str) -> str:
        field = self.fields[name]
        value = self.get_initial_for_field(field, name)
        if value in field.empty_values:
            return "blank"
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, list):
            return ", ".join(map(str, value))
        if isinstance(field, forms.ChoiceField):
            labels = {str(key): label for key, label in field.widget.choices}
            return str(labels.get(str(value), value))
        return str(value)

    def _clean_form(self) -> None:
        # Here and not in clean(), which a form can override without calling its parent's.
        seen = self.cleaned_data.get("seen")
        if seen and seen != self._digest and (self.edited or self.always_saves):
            self._report_conflict()
        super()._clean_form()  # type: ignore[misc]

    def _report_conflict(self) -> None:
        uploads = [name for name in self.edited if isinstance(self.fields[name], forms.FileField)]
        differences = "; ".join(
            f"{self[name].label}: {self.stored_text(name)}"
            for name in self.edited
            if name not in uploads
        )
        message = "Someone else changed this while you were editing, so nothing is saved yet. "
        if differences and not self.always_saves:
            message += f"Where it differs from your form, it now has: {differences}. "
        self.add_error(None, message + self.how_to_go_on)
        for name in uploads:
            self.add_error(name, "Choose the file again: a browser does not keep it.")
        self.data = self.data.copy()  # type: ignore[attr-defined]
        self.data[self.add_prefix("seen")] = self._digest


class GuardedModelForm(Guarded, forms.ModelForm[Any]):
    # Declared as well, so that admin's fieldsets can name it.
    seen = seen_field()

    def stored_state(self) -> object:
        record: Model = self.instance
        if record.pk is None:
            return None
        values = [field.value_from_object(record) for field in record._meta.fields]
        for field in record._meta.many_to_many:
            values.append(sorted(each.pk for each in field.value_from_object(record)))
        return values
