"""Puts in words what finishing a project changes on a pump, so that the user can check it."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from pumps.engine.inputs.fields import DUTY, MOTOR, PUMP
from pumps.engine.inputs.records import MotorRecord, PumpRecord, candidate_names
from pumps.engine.inputs.specs import Choice, Number, Spec
from pumps.engine.inputs.units import Display
from pumps.services.plans.finishing import PumpChange
from pumps.text import UNKNOWN, money

_SIZE = ("rated_kw", "size_unit")


class ChangeRow(NamedTuple):
    label: str
    before: str
    after: str


class ChangeTable(NamedTuple):
    """`duties` has each duty point's label, and what changes in it."""

    change: PumpChange
    equipment: list[ChangeRow]
    duties: list[tuple[str, list[ChangeRow]]]
    loses_curve: bool


def _text(value: Any, spec: Spec, display: Display) -> str:
    if value is None or value == "":
        return UNKNOWN
    if isinstance(spec, Number):
        return money(value, "") if spec.quantity == "money" else display.text(value, spec.quantity)
    return str(spec.options[value] if isinstance(spec, Choice) else value)


def _fields(
    before: object, after: object, specs: Mapping[str, Spec], display: Display
) -> Iterator[ChangeRow]:
    for name, spec in specs.items():
        old, new = (_text(getattr(each, name), spec, display) for each in (before, after))
        if old != new:
            yield ChangeRow(label=spec.label, before=old, after=new)


def _curve(pump: PumpRecord, display: Display) -> str:
    if not pump.curve:
        return UNKNOWN
    top = display.text(max(point.head_m for point in pump.curve), "head")
    end = display.text(max(point.flow_m3h for point in pump.curve), "flow")
    return f"Up to {top} and {end}"


def _parts(pump: PumpRecord, display: Display) -> dict[str, str]:
    return {
        MOTOR["rated_kw"].label: (pump.motor or MotorRecord()).size_text or UNKNOWN,
        "Maker's curve": _curve(pump, display),
        "Candidate motors": ", ".join(candidate_names(pump.candidates)) or UNKNOWN,
        "Candidate pumps": ", ".join(candidate_names(pump.candidate_pumps)) or UNKNOWN,
    }


def change_table(change: PumpChange, display: Display) -> ChangeTable:
    before, after = change.before.record, change.after
    old, new = _parts(before, display), _parts(after, display)
    motors = (each.motor or MotorRecord() for each in (before, after))
    nameplate = {name: spec for name, spec in MOTOR.items() if name not in _SIZE}
    equipment = [
        *_fields(before, after, PUMP, display),
        *(ChangeRow(label, old[label], new[label]) for label in old if old[label] != new[label]),
        *_fields(next(motors), next(motors), nameplate, display),
    ]
    pairs = enumerate(zip(before.duty_points, after.duty_points, strict=True), 1)
    duties = [
        (was.label or f"Duty point {place}", changed)
        for place, (was, now) in pairs
        if (changed := list(_fields(was, now, DUTY, display)))
    ]
    return ChangeTable(
        change=change,
        equipment=equipment,
        duties=duties,
        loses_curve=bool(before.curve and not after.curve),
    )
