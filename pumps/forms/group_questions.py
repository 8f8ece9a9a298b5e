"""The forms that answer a group's questions with a figure, on its own page."""

from dataclasses import replace
from typing import Any

from django import forms

from pumps.engine.assessment.questions import Doubt
from pumps.engine.assessment.results import GroupAssessment
from pumps.engine.groups.capacity import suggested_peak_m3h
from pumps.engine.groups.safety import without_floor
from pumps.engine.groups.station import Station
from pumps.engine.inputs.applications import Floor
from pumps.engine.inputs.fields import DUTY, GROUP, PUMP
from pumps.engine.inputs.records import DutyRecord, GroupRecord, PumpRecord
from pumps.engine.inputs.service import floor_is_of_main, floor_of
from pumps.engine.inputs.specs import Spec
from pumps.engine.inputs.units import Display
from pumps.forms.conflicts import Guarded
from pumps.forms.fields import quantity, typed_in, units_field


class GroupAnswer(Guarded, forms.Form):
    def __init__(self, *args: Any, group: GroupAssessment, display: Display, **kwargs: Any) -> None:
        self.group, self.station = group, Station(group.members)
        super().__init__(*args, **kwargs)
        self.display = typed_in(self, display)
        self.fields["units"] = units_field(self.display)
        self.add_fields()

    def add_fields(self) -> None:
        raise NotImplementedError

    def stored_state(self) -> object:
        return self.group.record.peak_flow_m3h, self.group.lead.record.bypass_quote

    def add_number(self, name: str, spec: Spec, label: str = "", **options: Any) -> None:
        field = self.fields[name] = quantity(spec, self.display, **{"help_text": "", **options})
        if label:
            field.label = str(field.label).replace(spec.label, label)

    def clean(self) -> dict[str, Any]:
        figures = [
            value for name, value in self.cleaned_data.items() if name not in ("units", "seen")
        ]
        if not self.errors and all(value is None for value in figures):
            raise forms.ValidationError("Enter a figure.")
        return self.cleaned_data

    def answered_group(self) -> GroupRecord:
        return self.group.record

    def answered_pumps(self) -> list[PumpRecord]:
        """Those that the answer changes."""
        return []


class PeakAnswer(GroupAnswer):
    def add_fields(self) -> None:
        suggested, unit = suggested_peak_m3h(self.group), self.display.unit("flow")
        self.add_number(
            "peak_flow_m3h",
            GROUP["peak_flow_m3h"],
            initial=suggested and unit.to_si(float(f"{unit.from_si(suggested):.4g}")),
            help_text="Think of the hottest day, the worst storm and any growth to come.",
        )

    def answered_group(self) -> GroupRecord:
        return replace(self.group.record, peak_flow_m3h=self.cleaned_data["peak_flow_m3h"])


class FloorAnswer(GroupAnswer):
    """It fills in only what its pumps leave blank."""

    def add_fields(self) -> None:
        lacking = without_floor(self.station)
        if lacking:
            whose = "in the main" if all(map(floor_is_of_main, lacking)) else "of each pump"
            self.add_number("minimum_flow_m3h", PUMP["minimum_flow_m3h"], f"Minimum flow {whose}")
        if any(floor_of(pump) is Floor.SCOURING for pump in lacking):
            self.add_number("main_diameter_mm", PUMP["main_diameter_mm"], "Or the main's bore")
        if any(map(self._lacks_head, self.station.pumps)):
            self.add_number("required_head_m", DUTY["required_head_m"])

    @staticmethod
    def _lacks_head(pump: PumpRecord) -> bool:
        duties = pump.duty_points or (DutyRecord(),)
        return pump.service.needs_head_margin and not all(each.required_head_m for each in duties)

    def answered_pumps(self) -> list[PumpRecord]:
        typed, lacking = self.cleaned_data, without_floor(self.station)
        floors = {
            name: typed[name]
            for name in ("minimum_flow_m3h", "main_diameter_mm")
            if typed.get(name) is not None
        }
        pumps = [
            replace(pump, **floors) if pump in lacking else pump for pump in self.station.pumps
        ]
        if (head_m := typed.get("required_head_m")) is None:
            return pumps
        return [self._with_head(pump, head_m) if self._lacks_head(pump) else pump for pump in pumps]

    @staticmethod
    def _with_head(pump: PumpRecord, head_m: float) -> PumpRecord:
        duties = (
            replace(duty, required_head_m=duty.required_head_m or head_m)
            for duty in pump.duty_points or (DutyRecord(),)
        )
        return replace(pump, duty_points=tuple(duties))


class ValvesAnswer(GroupAnswer):
    """One price for the loop, which its lead pump carries."""

    def add_fields(self) -> None:
        label = f"Price for the whole loop ({self.group.site.currency})"
        self.add_number("bypass_quote", PUMP["bypass_quote"], label)

    def answered_pumps(self) -> list[PumpRecord]:
        return [replace(self.group.lead.record, bypass_quote=self.cleaned_data["bypass_quote"])]


class YieldAnswer(GroupAnswer):
    def _wells(self) -> dict[str, PumpRecord]:
        wells = (pump for pump in self.station.pumps if pump.service.is_well)
        return {f"hours_{n}": pump for n, pump in enumerate(wells) if not pump.available_hours}

    def add_fields(self) -> None:
        for name, pump in self._wells().items():
            self.add_number(name, PUMP["available_hours"], f"Most hours of {pump.tag}")

    def answered_pumps(self) -> list[PumpRecord]:
        typed = self.cleaned_data
        return [replace(pump, available_hours=typed[name]) for name, pump in self._wells().items()]


ANSWER_FORMS: dict[Doubt, type[GroupAnswer]] = {
    Doubt.PEAK: PeakAnswer,
    Doubt.FLOOR: FloorAnswer,
    Doubt.VALVES: ValvesAnswer,
    Doubt.YIELD: YieldAnswer,
}
