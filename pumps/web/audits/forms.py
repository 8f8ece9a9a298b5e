"""A report's options and details, and the issuing and comparing of audits."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.core.validators import MaxLengthValidator
from django.utils.html import format_html

from pumps.engine.fleet import RANKINGS
from pumps.models import IssuedAudit, ReportDetails, Site
from pumps.reports.logo import MOST_BYTES, BadLogo, clean_logo
from pumps.reports.options import CONTENTS, PAPERS, UNIT_SYSTEMS, ReportOptions
from pumps.reports.passages import OwnText, Passage
from pumps.services.audits.issuing import LONGEST_REASON
from pumps.services.audits.reporting import DETAILS
from pumps.web.common.forms import (
    OptimisticLockForm,
    OptimisticLockModelForm,
    Section,
    SectionedForm,
    date_input,
)

OPTIONS = ("content", "sheets", "ranked_by", "paper", "units", "with_questions")
# It must leave room on its page for the figures.
LONGEST_PASSAGE = 1200


class OptionsForm(SectionedForm, forms.Form):
    sections: Sequence[Section] = (Section("Content, paper and units", OPTIONS, folded=True),)

    content = forms.ChoiceField(
        initial="standard",
        choices=[(key, CONTENTS[key]) for key in ("standard", "full", "summary")],
        required=False,
    )
    sheets = forms.IntegerField(
        label="Pump sheets in the appendix",
        min_value=0,
        max_value=1_000_000,
        required=False,
        help_text="A number gives sheets for that many of the top pumps.",
    )
    ranked_by = forms.ChoiceField(
        label="Rank by", choices=RANKINGS.items(), required=False, initial="kwh"
    )
    paper = forms.ChoiceField(
        choices=[("", "Letter for US units, else A4"), *PAPERS.items()], required=False
    )
    units = forms.ChoiceField(choices=UNIT_SYSTEMS.items(), required=False)
    with_questions = forms.BooleanField(
        label="Let the plan include savings that rest on an open question", required=False
    )

    def options(self) -> ReportOptions:
        chosen = {name: self.cleaned_data[name] for name in OPTIONS}
        chosen["content"] = chosen["content"] or "standard"
        return ReportOptions(**{name: value for name, value in chosen.items() if value != ""})


class IssueForm(OptionsForm):
    supersedes = forms.ModelChoiceField(
        IssuedAudit.objects.none(),
        label="Corrects",
        required=False,
        empty_label="Nothing: a new audit",
    )
    reason = forms.CharField(
        label="Reason for the revision", max_length=LONGEST_REASON, required=False
    )
    # The site's latest audit when the form was opened.
    after = forms.IntegerField(widget=forms.HiddenInput)

    sections = (
        *OptionsForm.sections,
        Section(
            "Correct an earlier audit",
            ("supersedes", "reason"),
            folded=True,
            help="A revision keeps the audit’s number and supersedes it. Both stay on record.",
        ),
    )

    def __init__(self, *args: Any, site: Site, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["units"].initial = site.convention
        current = IssuedAudit.objects.light().filter(site=site, successor__isnull=True)
        self.fields["supersedes"].queryset = current  # type: ignore[attr-defined]
        if not current.exists():
            del self.fields["supersedes"], self.fields["reason"]

    def clean(self) -> dict[str, Any]:
        supersedes, reason = (self.cleaned_data.get(name) for name in ("supersedes", "reason"))
        if supersedes and reason == "":
            self.add_error("reason", "Say what this revision corrects.")
        if reason and not supersedes and "supersedes" not in self.errors:
            self.add_error("supersedes", "Choose the audit to correct, or clear the reason.")
        return self.cleaned_data


class CompareForm(forms.Form):
    since = forms.ModelChoiceField(IssuedAudit.objects.none(), label="From", empty_label=None)
    until = forms.ModelChoiceField(
        IssuedAudit.objects.none(), label="To", required=False, empty_label="Today"
    )

    def __init__(self, *args: Any, site: Site, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            field.queryset = IssuedAudit.objects.light().filter(site=site)  # type: ignore[attr-defined]


class PassageForm(OptimisticLockForm, forms.Form):
    """Saving confirms the text for the figures that were shown, and for no later ones."""

    always_saves = True
    how_to_go_on = "Check your text against the standard one below it, and save again."

    text = forms.CharField(label="Your text", required=False, widget=forms.Textarea({"rows": 8}))

    def __init__(self, *args: Any, passage: Passage, own: OwnText | None) -> None:
        self.passage, self.own = passage, own
        super().__init__(*args, initial={"text": own["text"] if own else passage.standard})
        field = self.fields["text"]
        field.validators.append(MaxLengthValidator(max(LONGEST_PASSAGE, len(passage.standard))))
        field.help_text = "This work is no longer recommended. Clear the text to remove it."
        if passage.digest:
            # A field's help is not escaped, and this holds users' text.
            field.help_text = format_html("Clear it for the standard text: {}", passage.standard)

    def stored_state(self) -> object:
        return self.passage.digest, self.own and self.own["text"]

    def clean_text(self) -> str:
        return "\n".join(self.cleaned_data["text"].splitlines())


class DetailsForm(SectionedForm, OptimisticLockModelForm):
    new_logo = forms.FileField(
        label="Logo",
        required=False,
        help_text=f"PNG, JPEG, GIF or WebP, up to {MOST_BYTES // 10**6} MB.",
        widget=forms.FileInput({"accept": "image/png,image/jpeg,image/gif,image/webp"}),
    )
    remove_logo = forms.BooleanField(label="Remove the present logo", required=False)

    sections = (
        Section("Client and auditor", ("client", "address", "auditor", "firm")),
        Section("Survey", ("survey_start", "survey_end", "instruments")),
        Section(
            "In your own words", ("scope", "remarks"), help="Plain text; line breaks are kept."
        ),
        Section("Logo", ("new_logo", "remove_logo")),
    )

    class Meta:
        model = ReportDetails
        fields = DETAILS
        help_texts = {"instruments": "Such as the power meter and the flow meter, with accuracies."}
        widgets = {
            "survey_start": date_input(),
            "survey_end": date_input(),
            "scope": forms.Textarea({"rows": 5}),
            "remarks": forms.Textarea({"rows": 5}),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["new_logo"].label = "Replace it with" if self.instance.logo else "Picture"
        if not self.instance.logo:
            del self.fields["remove_logo"]

    def clean_new_logo(self) -> bytes | None:
        upload: UploadedFile | None = self.cleaned_data["new_logo"]
        try:
            return None if upload is None else clean_logo(upload.read(MOST_BYTES + 1))
        except BadLogo as bad:
            raise forms.ValidationError(str(bad)) from bad

    def clean(self) -> dict[str, Any]:
        start, end = (self.cleaned_data.get(name) for name in ("survey_start", "survey_end"))
        if start and end and end < start:
            self.add_error("survey_end", "Cannot be before the survey began.")
        if self.errors and self.cleaned_data.get("new_logo"):
            self.add_error("new_logo", "Choose the picture again: a browser does not keep it.")
        return self.cleaned_data

    def save(self, commit: bool = True) -> ReportDetails:
        if self.cleaned_data["new_logo"] or self.cleaned_data.get("remove_logo"):
            self.instance.logo = self.cleaned_data["new_logo"] or b""
        details: ReportDetails = super().save(commit)
        return details
