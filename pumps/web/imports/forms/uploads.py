"""The first step of an import, and the last."""

from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.db.models import QuerySet

from pumps.files.formats.limits import MB, MOST_FILE_BYTES
from pumps.files.options import NamedFile
from pumps.models import Site
from pumps.web.common.forms import Section, SectionedForm

_LIMIT = f"up to {MOST_FILE_BYTES // MB} MB"
PASTED = "Pasted rows"


class NamedFileField(forms.FileField):
    widget = forms.FileInput

    def clean(self, data: Any, initial: Any = None) -> NamedFile | None:
        file: UploadedFile | None = super().clean(data, initial)
        if file is None:
            return None
        if (file.size or 0) > MOST_FILE_BYTES:
            raise forms.ValidationError(f"{file.name} is too large: a file may have {_LIMIT}.")
        return NamedFile(file.read(), file.name or "")


class FleetUploadForm(SectionedForm, forms.Form):
    sections = (
        Section("", ["file"]),
        Section("Or paste rows from a spreadsheet", ["pasted"], folded=True),
        Section("Add makers’ curves", ["curves"], folded=True),
        Section("Add groups of pumps that share a main", ["groups"], folded=True),
    )

    file = NamedFileField(
        label="Spreadsheet",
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
