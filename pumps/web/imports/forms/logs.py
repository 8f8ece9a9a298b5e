"""The forms of a log's import: how its columns are read, and the date of what it replaces."""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import cached_property
from typing import Any

from django import forms
from django.http import QueryDict

from pumps.engine.inputs.fields import SI
from pumps.files.errors import quoted
from pumps.files.formats.dates import ORDERS
from pumps.files.headers.mapping import Column
from pumps.files.logs.columns import LogSource, log_columns
from pumps.files.logs.matching import LOG
from pumps.files.logs.pump_names import assign_pumps, pump_key
from pumps.files.logs.vocabulary import PLACING
from pumps.files.options import GAPS, LOG_SETTINGS
from pumps.services.imports.log_questions import pump_question
from pumps.services.imports.logs import LoggedPump, likely_tag
from pumps.web.common.forms import Section, quantity
from pumps.web.imports.forms.columns import ColumnsForm


class LogColumnsForm(ColumnsForm):
    """`tags` are the site's; `tag` is that of the pump whose page the user came from, if any.

    `given` holds the answers that were given on the preview.
    """

    kind = LOG
    match = staticmethod(log_columns)
    sections = (
        Section("What the log does not say", ["season_hours", "full_speed", "date_order", "year"]),
        Section(
            "How the file is read",
            ["sheet", "time_zone", "gaps", "max_gap_minutes", "units", "decimal", "encoding"],
            folded=True,
        ),
    )

    season_hours = quantity(LOG_SETTINGS["season_hours"], SI, label="Season (hours)")
    full_speed = quantity(LOG_SETTINGS["full_speed"], SI)
    max_gap_minutes = quantity(LOG_SETTINGS["max_gap_minutes"], SI)
    year = forms.IntegerField(
        required=False,
        min_value=int(LOG_SETTINGS["year"].low),
        max_value=int(LOG_SETTINGS["year"].high),
        help_text=LOG_SETTINGS["year"].help,
    )
    date_order = forms.ChoiceField(
        label="Order of dates",
        required=False,
        choices=[("", "As the dates tell"), *((k, v.capitalize()) for k, v in ORDERS.items())],
    )
    gaps = forms.ChoiceField(
        label="In a gap", required=False, choices=[("", "As the log tells"), *GAPS.items()]
    )
    time_zone = forms.CharField(
        required=False, max_length=60, help_text="The site’s: Europe/Berlin, for example."
    )

    def __init__(
        self, *args: Any, tags: Sequence[str], tag: str, given: Mapping[str, str], **kwargs: Any
    ) -> None:
        self.tags, self.tag, self.given = tags, tag, given
        super().__init__(*args, **kwargs)

    @cached_property
    def _is_of_a_main(self) -> bool:
        return (
            bool(self.chosen.get("group"))
            and len({c.pump for c in self.columns if c.pump}) < 2
            and not any(likely_tag(c.pump, self.tags) for c in self.columns)
        )

    @cached_property
    def has_pumps(self) -> bool:  # type: ignore[override]
        """False where a column names the pump row by row, and for the log of a group's main."""
        if self._is_of_a_main:
            return False
        return all(self.data.get(f"field_{c.index}", c.key) != "tag" for c in self.columns)

    @cached_property
    def _sole_tag(self) -> str:
        """Whose the readings are, if the headers name no more than one pump."""
        names = {pump_key(c.pump): c.pump for c in self.columns if c.field and c.pump}
        return "" if len(names) > 1 else likely_tag("".join(names.values()), self.tags) or self.tag

    def add_column(self, column: Column, options: Any) -> None:
        super().add_column(column, options)
        if not self.has_pumps or self[f"field_{column.index}"].value() in (None, "", *PLACING):
            return
        if (pumps := self.chosen.get("pumps")) is not None:
            tag = pumps.get(str(column.index), "")
        else:
            answered = self.given.get(pump_question(column.pump).key)
            tag = answered or self._sole_tag or likely_tag(column.pump, self.tags)
        self.preset(f"pump_{column.index}", tag or self._sole_tag)
        attributes = {"list": "suggestions", "autocomplete": "off", "placeholder": "Left out"}
        self.fields[f"pump_{column.index}"] = forms.CharField(
            required=False,
            initial=tag,
            widget=forms.TextInput({"aria-label": f"Pump of {column.name}", **attributes}),
        )

    def check(self, source: LogSource) -> None:
        pumps = {}
        for column in source.readings:
            key = f"pump_{column.index}"
            if source.keyed("tag") or self._is_of_a_main:
                pumps[column.index] = ""
            elif typed := self.cleaned_data.get(key):
                pumps[column.index] = likely_tag(typed, self.tags)
                if not pumps[column.index]:
                    self.add_error(key, f"The site has no pump {quoted(typed)}.")
        if source.readings and not pumps:
            self.add_error(None, "Give the pump of at least one column of readings.")
        assign_pumps(source.readings, pumps)
        self.chosen["pumps"] = {str(index): tag for index, tag in pumps.items()}
        super().check(source)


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
