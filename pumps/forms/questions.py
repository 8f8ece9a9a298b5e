"""The forms that answer the questions which a saving rests on, each in one step."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from django import forms

from pumps.engine.assessment.duty_results import Method
from pumps.engine.assessment.questions import Doubt
from pumps.engine.assessment.results import PumpAssessment
from pumps.engine.inputs.fields import DUTY, MOTOR, PUMP
from pumps.engine.inputs.records import DutyRecord, MotorRecord, PumpRecord, candidate_names
from pumps.engine.inputs.specs import Number, Spec
from pumps.engine.inputs.units import UNITS, Display
from pumps.forms.conflicts import Guarded
from pumps.forms.fields import QuantityField, quantity, text_field, typed_in, units_field


class AnswerForm(Guarded, forms.Form):
    """It works on the pump's record and makes no query, so a page can hold many."""

    submit = "Save"

    def __init__(self, *args: Any, pump: PumpAssessment, display: Display, **kwargs: Any) -> None:
        self.pump, self.record = pump, pump.record
        super().__init__(*args, **kwargs)
        self.display = typed_in(self, display)
        self.fields["units"] = units_field(self.display)
        self.add_fields()

    def add_fields(self) -> None:
        raise NotImplementedError

    def answered(self) -> PumpRecord:
        """The pump's record with the answer in it."""
        raise NotImplementedError

    def stored_state(self) -> object:
        return self.record.duty_points, self.record.motor, self.record.candidates

    def add_number(self, name: str, spec: Spec, stored: float | None, **options: Any) -> None:
        options.setdefault("required", True)
        field = quantity(spec, self.display, initial=stored, help_text="", **options)
        field.stored = stored
        self.fields[name] = field


class ChoiceAnswer(AnswerForm):
    """Each choice is a button."""

    name: str

    def buttons(self) -> dict[str, str]:
        raise NotImplementedError

    def add_fields(self) -> None:
        self.fields[self.name] = forms.ChoiceField(
            label=PUMP[self.name].label,
            choices=self.buttons(),
            initial=getattr(self.record, self.name),
        )

    def stored_state(self) -> object:
        return getattr(self.record, self.name)

    def answered(self) -> PumpRecord:
        return replace(self.record, **{self.name: self.cleaned_data[self.name]})


class ValveAnswer(ChoiceAnswer):
    name = "control"

    def buttons(self) -> dict[str, str]:
        return {
            "throttle": "Yes, a valve throttles it",
            "speed" if self.record.has_vfd else "on_off": "No, the valves stay open",
            "bypass": "No, by a bypass",
        }


class VolumeAnswer(ChoiceAnswer):
    name = "duty_type"

    def buttons(self) -> dict[str, str]:
        return {"flow": "A flow, needed at that moment", "volume": "A volume, and then it stops"}


class SubmersibleAnswer(ChoiceAnswer):
    name = "pump_type"

    def buttons(self) -> dict[str, str]:
        if self.record.service.is_well:
            return {
                "borehole": "Yes, a borehole pump",
                "vertical_turbine": "No, a line-shaft turbine",
            }
        return {"submersible_sewage": "Yes, a submersible", "sewage": "No, its motor stands dry"}


class DutyAnswer(AnswerForm):
    """One figure for each duty point that it is asked of."""

    name: str

    def is_asked_of(self, index: int, duty: DutyRecord) -> bool:
        return True

    @property
    def _duties(self) -> tuple[DutyRecord, ...]:
        """A pump that is known by its meter alone gets its first duty point."""
        return self.record.duty_points or (DutyRecord(),)

    def add_field(self, name: str, duty: DutyRecord) -> None:
        self.add_number(name, DUTY[self.name], getattr(duty, self.name))

    def _asked(self) -> Iterator[tuple[str, int, DutyRecord]]:
        for index, duty in enumerate(self._duties):
            if self.is_asked_of(index, duty):
                yield f"{self.name}_{index}", index, duty

    def add_fields(self) -> None:
        for name, index, duty in self._asked():
            self.add_field(name, duty)
            if len(self.record.duty_points) > 1:
                field = self.fields[name]
                field.label = f"{field.label}: {duty.label or f'duty point {index + 1}'}"

    def answered(self) -> PumpRecord:
        duties = list(self._duties)
        for name, index, duty in self._asked():
            duties[index] = replace(duty, **{self.name: self.cleaned_data[name]})
        return replace(self.record, duty_points=tuple(duties))


class HoursAnswer(DutyAnswer):
    """Sent as they are shown, the hours are confirmed. A meter that disagrees can be corrected."""

    name = "hours"
    submit = "Confirm the hours"

    def add_fields(self) -> None:
        super().add_fields()
        if (kwh := self.record.metered_kwh) is not None:
            self.add_number("metered_kwh", PUMP["metered_kwh"], kwh, required=False)

    def stored_state(self) -> object:
        return self.record.duty_points, self.record.metered_kwh

    def answered(self) -> PumpRecord:
        kwh = self.cleaned_data.get("metered_kwh")
        return replace(super().answered(), guessed_hours=None, metered_kwh=kwh)


class SpeedAnswer(DutyAnswer):
    name = "speed_pct"

    def is_asked_of(self, index: int, duty: DutyRecord) -> bool:
        return duty.hours != 0 and duty.measured_kw != 0


class TimesAnswer(DutyAnswer):
    name = "run_times"

    def is_asked_of(self, index: int, duty: DutyRecord) -> bool:
        return duty.hours != 0 and duty.measured_kw != 0

    def add_field(self, name: str, duty: DutyRecord) -> None:
        field = self.fields[name] = text_field(DUTY[self.name])
        field.required, field.initial = True, duty.run_times


class LoadAnswer(DutyAnswer):
    name = "measured_kw"

    def is_asked_of(self, index: int, duty: DutyRecord) -> bool:
        results = self.pump.duty_points
        method = results[index].method if index < len(results) else None
        return duty.hours != 0 and method in (Method.NAMEPLATE, Method.METERED)

    def answered(self) -> PumpRecord:
        """With both its hours and its power known, a guessed share of a bill only misleads."""
        record = super().answered()
        has_hours = any(duty.method == Method.METERED for duty in self.pump.duty_points)
        if has_hours and record.energy_is_shared:
            return replace(record, metered_kwh=None, shared_kwh=None)
        return record


class MotorSpeedAnswer(AnswerForm):
    """Takes a candidate motor, or the speeds that the candidates and the present motor lack."""

    def add_fields(self) -> None:
        record, rpm = self.record, MOTOR["rpm"]
        if not record.candidates:
            self._add_new_motor()
        for index, name in enumerate(candidate_names(record.candidates)):
            if record.candidates[index].rpm is None:
                self.add_number(f"rpm_{index}", rpm, None, label=f"Speed of “{name}” (rpm)")
        if self._installed.rpm is None:
            self.add_number("installed_rpm", rpm, None, label="Present motor's speed (rpm)")

    @property
    def _installed(self) -> MotorRecord:
        return self.record.motor or MotorRecord()

    def _add_new_motor(self) -> None:
        checks = (each.motor_check for each in self.pump.measures if each.kind == "motor")
        advised_kw = next((check.rated_kw for check in checks if check), self._installed.rated_kw)
        spec, unit = MOTOR["rated_kw"], UNITS[self._installed.size_unit.lower()]
        assert isinstance(spec, Number)
        label = f"New motor's size ({unit.label})"
        size = QuantityField(spec, unit, label=label, help_text="", initial=advised_kw)
        size.stored = advised_kw
        self.fields["rated_kw"] = size
        self.add_number("rpm", MOTOR["rpm"], None, label="Its full-load speed (rpm)")
        self.add_number("efficiency_pct", MOTOR["efficiency_pct"], None, label="Its efficiency (%)")
        self.add_number("price", MOTOR["price"], None, label="Price, if known", required=False)

    def answered(self) -> PumpRecord:
        record, typed = self.record, self.cleaned_data
        candidates = [
            replace(motor, rpm=typed.get(f"rpm_{index}", motor.rpm))
            for index, motor in enumerate(record.candidates)
        ]
        if not candidates:
            values = {name: typed[name] for name in ("rated_kw", "rpm", "efficiency_pct", "price")}
            candidates = [MotorRecord(size_unit=self._installed.size_unit, **values)]
        if "installed_rpm" in typed:
            record = replace(record, motor=replace(self._installed, rpm=typed["installed_rpm"]))
        return replace(record, candidates=tuple(candidates))


# The other questions take a log or a survey, which have pages of their own.
ANSWER_FORMS: dict[Doubt, type[AnswerForm]] = {
    Doubt.SUBMERSIBLE: SubmersibleAnswer,
    Doubt.HOURS: HoursAnswer,
    Doubt.LOAD: LoadAnswer,
    Doubt.SPEED: SpeedAnswer,
    Doubt.VALVE: ValveAnswer,
    Doubt.VOLUME: VolumeAnswer,
    Doubt.TIMES: TimesAnswer,
    Doubt.MOTOR_SPEED: MotorSpeedAnswer,
}
