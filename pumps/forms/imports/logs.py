"""How a log is read, and whose readings each column holds."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django import forms

from pumps.engine.inputs.fields import SI
from pumps.files.errors import quoted
from pumps.files.formats.dates import ORDERS
from pumps.files.headers.mapping import Column
from pumps.files.logs.columns import LogSource, log_columns
from pumps.files.logs.grouping import assign_pumps, pump_key
from pumps.files.logs.matching import LOG
from pumps.files.logs.vocabulary import PLACING
from pumps.files.options import LOG_SETTINGS
from pumps.forms.fields import quantity
from pumps.forms.imports.columns import ColumnsForm
from pumps.forms.rendering import Section
from pumps.services.logs import likely_tag


class LogColumnsForm(ColumnsForm):
    """`tags` are the site's; `tag` is that of the pump whose page the user came from, if any."""

    kind = LOG
    is_log = True
    match = staticmethod(log_columns)
    sections = (
        Section("What the log does not say", ["season_hours", "full_speed", "date_order", "year"]),
        Section(
            "How the file is read",
            ["sheet", "time_zone", "max_gap_minutes", "units", "decimal", "encoding"],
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
    time_zone = forms.CharField(
        required=False, max_length=60, help_text="If the clocks change: Europe/Berlin, for example."
    )

    def __init__(self, *args: Any, tags: Sequence[str], tag: str, **kwargs: Any) -> None:
        self.tags, self.tag = tags, tag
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
            answered = self.chosen.get("tags", {}).get(column.pump)
            tag = answered or self._sole_tag or likely_tag(column.pump, self.tags)
        self.preset(f"pump_{column.index}", tag or self._sole_tag)
        attributes = {"list": "suggestions", "autocomplete": "off", "placeholder": "Left out"}
        self.fields[f"pump_{column.index}"] = forms.CharField(
            required=False,
            initial=tag,
            widget=forms.TextInput({"aria-label": f"Pump of {column.name}", **attributes}),
        )

    def clean(self) -> dict[str, Any]:
        # This page answers them all, and any that it leaves open are asked again.
        self.chosen = {k: v for k, v in self.chosen.items() if k not in ("questions", "tags")}
        return super().clean()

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
