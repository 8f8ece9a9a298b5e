"""The upload of a file of readings, and the one page of questions about it."""

from typing import Any

from django import forms

from pumps.files.formats.limits import MB, MOST_FILE_BYTES
from pumps.services.meters.importing import Target
from pumps.services.meters.previewing import LEFT_OUT, MeterTrial, Places
from pumps.web.imports.forms.answers import ANSWER_PREFIX, QuestionsForm
from pumps.web.imports.forms.uploads import NamedFileField

# With more options than this on a page, places are typed, and the browser suggests them.
_MOST_OPTIONS = 3000


class ReadingsUploadForm(forms.Form):
    file = NamedFileField(
        label="Bills or readings",
        help_text="A sheet of bills or register readings, a utility’s interval file, Green Button "
        f"XML, NEM12 or a Portfolio Manager export, up to {MOST_FILE_BYTES // MB} MB.",
    )


class ReadingsAnswersForm(QuestionsForm):
    """Also asks where each meter belongs."""

    def __init__(self, trial: MeterTrial) -> None:
        super().__init__()
        self.ask(trial.answers)
        self._targets = trial.targets
        self.is_typed = len(trial.targets) * len(trial.places.labels) > _MOST_OPTIONS
        for target in trial.targets:
            self.fields[ANSWER_PREFIX + target.key] = self._place_field(target, trial.places)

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
