"""A group's form, and those that answer its questions."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS

from pumps.engine.assessment.questions import Doubt
from pumps.engine.assessment.results import GroupAssessment
from pumps.engine.groups.capacity import suggested_peak_m3h
from pumps.engine.groups.safety import without_floor
from pumps.engine.groups.station import Station
from pumps.engine.inputs.applications import Floor
from pumps.engine.inputs.fields import DUTY, DUTY_TYPES, GROUP, GROUP_DUTY, PUMP, ROLES
from pumps.engine.inputs.groups import MOST_GROUP_PUMPS, group_problems
from pumps.engine.inputs.records import DutyRecord, GroupDuty, GroupRecord, PumpRecord
from pumps.engine.inputs.service import floor_is_of_main, floor_of
from pumps.engine.inputs.specs import Number, Spec
from pumps.engine.inputs.units import Display
from pumps.engine.inputs.validation import MOST_DUTY_POINTS, Problem
from pumps.models import Site
from pumps.services.groups.editing import StoredGroup
from pumps.text import currency_sign
from pumps.web.common.forms import (
    OptimisticLockForm,
    Section,
    SectionedForm,
    add_units_field,
    quantity,
    sentence,
    text_field,
)

_MAIN = ("static_head_m", "system_flow_m3h", "system_head_m", "peak_flow_m3h")
_SPARE_DUTIES = 4
_LEAST_PUMP_ROWS = 4
Row = list[forms.BoundField]


def _choice(label: str, options: dict[str, str], blank: str, **more: Any) -> forms.ChoiceField:
    choices = [("", blank), *options.items()]
    return forms.ChoiceField(label=label, choices=choices, required=False, **more)


class GroupForm(SectionedForm, OptimisticLockForm, forms.Form):
    """With no `stored` group it adds one, which starts with the `suggested` tags and roles."""

    sections = (
        Section("", ["name", "duty_type"]),
        Section(
            "The main",
            _MAIN,
            help="One total flow with its head draws the system curve. Left blank, the valves are "
            "taken as open at the group's largest flow.",
        ),
        Section("From a log of the station", ["held_out_pct"], folded=True),
    )

    def __init__(
        self,
        *args: Any,
        site: Site,
        display: Display,
        stored: StoredGroup | None = None,
        suggested: Sequence[tuple[str, str]] = (),
        **kwargs: Any,
    ) -> None:
        self.site, self.stored = site, stored
        super().__init__(*args, **kwargs)
        self.display = add_units_field(self, display)
        record = stored.record if stored else GroupRecord(self.initial.get("name", ""))
        self._add("name", GROUP["name"], record.name, required=True)
        spec = GROUP["duty_type"]
        self.fields["duty_type"] = _choice(
            spec.label, DUTY_TYPES, "As its pumps say", initial=record.duty_type
        )
        for name in (*_MAIN, *["held_out_pct"] * (record.held_out_pct is not None)):
            self._add(name, GROUP[name], getattr(record, name))
        pumps = [(pump.tag, pump.role) for pump in stored.pumps.values()] if stored else suggested
        self._add_pumps(pumps)
        self._add_duties(record.duty_points)

    def _add(self, name: str, spec: Spec, stored: Any, *, required: bool = False) -> None:
        self.fields[name] = (
            quantity(spec, self.display, stored=stored, initial=stored, required=required)
            if isinstance(spec, Number)
            else text_field(spec, initial=stored, required=required)
        )

    def _in_row(self, name: str, place: str) -> None:
        """A field in a table shows no label, so screen readers get one that names its row."""
        field = self.fields[name]
        field.label, field.help_text = f"{place}: {field.label}", ""
        field.widget.attrs["aria-label"] = field.label

    def _add_pumps(self, pumps: Sequence[tuple[str, str]]) -> None:
        self.open_pump_rows = max(len(pumps) + 1, _LEAST_PUMP_ROWS)
        for index, (tag, role) in enumerate([*pumps, *[("", "")] * MOST_GROUP_PUMPS]):
            if index < MOST_GROUP_PUMPS:
                self._add(f"pump_{index}_tag", PUMP["tag"], tag)
                self.fields[f"pump_{index}_tag"].widget.attrs |= {"list": "tags"}
                role_field = _choice(PUMP["role"].label, ROLES, "Not known", initial=role)
                self.fields[f"pump_{index}_role"] = role_field
                for name in ("tag", "role"):
                    self._in_row(f"pump_{index}_{name}", f"Pump {index + 1}")

    def _add_duties(self, duties: Sequence[GroupDuty]) -> None:
        # After an edit conflict, the form may have more rows than are stored now.
        sent = sum(f"duty_{index}_hours" in self.data for index in range(MOST_DUTY_POINTS))
        self.duty_count = min(max(len(duties) + _SPARE_DUTIES, sent), MOST_DUTY_POINTS)
        for index in range(self.duty_count):
            duty = duties[index] if index < len(duties) else GroupDuty()
            for name, spec in GROUP_DUTY.items():
                self._add(f"duty_{index}_{name}", spec, getattr(duty, name))
                self._in_row(f"duty_{index}_{name}", f"Duty {index + 1}")

    def _rows(self, kind: str, indexes: Iterable[int], names: Iterable[str]) -> list[Row]:
        return [[self[f"{kind}_{index}_{name}"] for name in names] for index in indexes]

    def pump_rows(self) -> list[Row]:
        return self._rows("pump", range(MOST_GROUP_PUMPS)[: self.open_pump_rows], ("tag", "role"))

    def further_pump_rows(self) -> list[Row]:
        return self._rows("pump", range(self.open_pump_rows, MOST_GROUP_PUMPS), ("tag", "role"))

    def duty_rows(self) -> list[Row]:
        return self._rows("duty", range(self.duty_count), GROUP_DUTY)

    def flow_unit(self) -> str:
        return self.display.label("flow")

    def has_further_pumps(self) -> bool:
        return any(tag.value() for tag, _ in self.further_pump_rows())

    def has_duties(self) -> bool:
        return any(field.value() for row in self.duty_rows() for field in row)

    def stored_state(self) -> object:
        stored = self.stored
        return stored and (stored.record, stored.pump_ids, stored.roles)

    def _report_conflict(self) -> None:
        super()._report_conflict()
        if self.stored is None:
            gone = "Someone renamed or deleted this group meanwhile. Save again to make a new one."
            self.errors[NON_FIELD_ERRORS] = self.error_class([gone])

    def clean(self) -> dict[str, Any]:
        self.roles = dict(self._chosen_pumps())
        if not self.errors:
            if not self.roles and not self.stored:
                self.add_error("pump_0_tag", "Name at least one pump.")
            self.report(group_problems(self.record, self.display))
        return self.cleaned_data

    def _chosen_pumps(self) -> Iterator[tuple[int, str]]:
        typed = {
            index: tag
            for index in range(MOST_GROUP_PUMPS)
            if (tag := self.cleaned_data.get(f"pump_{index}_tag"))
        }
        members = self.stored.pump_ids if self.stored else {}
        found = {
            tag: (pk, group, status)
            for tag, pk, group, status in self.site.pumps.filter(
                tag__in=[*typed.values(), *members]
            ).values_list("tag", "pk", "group", "status")
        }
        # A form loses the spaces around a tag, and any line ends in it.
        found = {"".join(tag.strip().splitlines()): each for tag, each in found.items()} | found
        seen = set()
        for index, tag in typed.items():
            pk, group, status = found.get(tag, (None, "", ""))
            if pk is None:
                problem = "This site has no pump with this tag."
            elif pk in seen:
                problem = "This pump is listed already."
            elif status == "retired":
                problem = "This pump is retired."
            elif group and pk not in members.values():
                problem = f"This pump is in the group “{group}”. Take it out of that one first."
            else:
                seen.add(pk)
                yield pk, self.cleaned_data.get(f"pump_{index}_role", "")
                continue
            self.add_error(f"pump_{index}_tag", problem)

    def _typed_duties(self) -> dict[int, GroupDuty]:
        duties = {
            index: GroupDuty(**{n: self.cleaned_data[f"duty_{index}_{n}"] for n in GROUP_DUTY})
            for index in range(self.duty_count)
        }
        return {index: duty for index, duty in duties.items() if duty != GroupDuty()}

    @property
    def record(self) -> GroupRecord:
        values = {name: self.cleaned_data[name] for name in GROUP if name in self.cleaned_data}
        return GroupRecord(**values, duty_points=tuple(self._typed_duties().values()))

    def report(self, problems: Iterable[Problem]) -> None:
        rows, found = list(self._typed_duties()), list(problems)
        for problem in found:
            name = problem.field if problem.part == "group" else None
            if problem.part == "group_duty" and problem.index is not None:
                name = f"duty_{rows[problem.index]}_{problem.field}"
            self.add_error(name if name in self.fields else None, sentence(problem.message))


class GroupAnswer(OptimisticLockForm, forms.Form):
    def __init__(self, *args: Any, group: GroupAssessment, display: Display, **kwargs: Any) -> None:
        self.group, self.station = group, Station(group.members)
        super().__init__(*args, **kwargs)
        self.display = add_units_field(self, display)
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
            help_text="Suggested from its figures. " * bool(suggested)
            + "Think of the hottest day, the worst storm and any growth to come.",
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
        label = f"Price for the whole loop ({currency_sign(self.group.site.currency)})"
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
