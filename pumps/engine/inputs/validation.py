"""Refuses impossible records: single values by their limits, then the rules that span fields."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from pumps.engine.inputs import fields
from pumps.engine.inputs.fields import SI
from pumps.engine.inputs.records import (
    FLUIDS,
    CandidatePump,
    CurvePoint,
    DutyRecord,
    GroupRecord,
    MotorRecord,
    PumpRecord,
    SiteRecord,
    candidate_names,
)
from pumps.engine.inputs.specs import Number, Spec
from pumps.engine.inputs.units import HOURS_PER_LEAP_YEAR, WATER_WEIGHT, Display
from pumps.text import plain

MOST_DUTY_POINTS = 100
MOST_CANDIDATES = 10
MOST_CURVE_POINTS = 200


@dataclass(frozen=True, slots=True)
class Problem:
    """`part` is site, pump, motor, candidate, candidate_pump, duty or curve.

    `index` counts within the part from 0.
    """

    part: str
    field: str
    message: str
    index: int | None = None
    # For programs, which must not match the message's words.
    code: str = "invalid"

    def __str__(self) -> str:
        place = self.part if self.index is None else f"{self.part} {self.index + 1}"
        return f"{place}, {self.field}: {self.message}"


class InvalidRecord(ValueError):
    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = list(problems)
        super().__init__("; ".join(map(str, self.problems)))


def fluid_key(name: str) -> str:
    """
    >>> fluid_key("Light-oil"), fluid_key("Sea water"), fluid_key("")
    ('light_oil', 'seawater', 'water')
    """
    key = re.sub(r"[\s-]+", "_", name.strip().lower())
    return {"": "water", "sea_water": "seawater"}.get(key, key)


def limit_problems(
    record: object, specs: Mapping[str, Spec], part: str, index: int | None, display: Display
) -> Iterator[Problem]:
    for name, spec in specs.items():
        value = getattr(record, name)
        if value is None or value == "" or spec.problem(value) is None:
            continue
        unit = display.unit(spec.quantity) if isinstance(spec, Number) else None
        yield Problem(part, name, spec.problem(value, unit) or "", index, code="out_of_limits")


def site_problems(site: SiteRecord) -> Iterator[Problem]:
    yield from limit_problems(site, fields.SITE, "site", None, SI)
    if len(site.currency) <= 3 and not re.fullmatch("[A-Z]{3}", site.currency):
        message = f"must be three capital letters such as USD, not “{site.currency}”"
        yield Problem("site", "currency", message, code="not_a_currency")


def motor_problems(
    motor: MotorRecord, candidate: int | None = None, display: Display = SI
) -> Iterator[Problem]:
    part = "motor" if candidate is None else "candidate"
    yield from limit_problems(motor, fields.MOTOR, part, candidate, display)
    if candidate is not None and motor.rated_kw is None:
        yield Problem(part, "rated_kw", "a candidate motor needs a size", candidate, code="missing")


def duty_problems(
    duty: DutyRecord, index: int | None = None, display: Display = SI
) -> Iterator[Problem]:
    yield from limit_problems(duty, fields.DUTY, "duty", index, display)
    if duty.flow_m3h == 0 and duty.measured_kw is None and duty.measured_amps is None:
        message = "0 needs a measured power beside it; leave it blank if it is unknown"
        yield Problem("duty", "flow_m3h", message, index, code="zero_flow_without_power")


def hours_problem(hours: Iterable[float | None]) -> str | None:
    total = sum(each for each in hours if each is not None)
    if total <= HOURS_PER_LEAP_YEAR + 1e-6:
        return None
    return (
        f"the duty points add up to {plain(total)} hours, "
        f"and a year has at most {HOURS_PER_LEAP_YEAR:,}"
    )


def curve_problems(curve: Sequence[CurvePoint], display: Display = SI) -> Iterator[Problem]:
    if curve and not 3 <= len(curve) <= MOST_CURVE_POINTS:
        message = f"a curve needs 3 to {MOST_CURVE_POINTS} points, not {len(curve)}"
        yield Problem("curve", "flow_m3h", message, code="wrong_count")
    flows: set[float] = set()
    for index, point in enumerate(curve):
        yield from limit_problems(point, fields.CURVE, "curve", index, display)
        if round(point.flow_m3h, 6) in flows:
            yield Problem(
                "curve", "flow_m3h", "this flow is on the curve twice", index, code="duplicate"
            )
        flows.add(round(point.flow_m3h, 6))
        hydraulic_kw = WATER_WEIGHT["si"] * point.flow_m3h * point.head_m / 3.6e6
        if point.brake_kw is not None and hydraulic_kw > point.brake_kw > 0:
            message = "is less than the hydraulic power at this flow and head"
            yield Problem("curve", "brake_kw", message, index, code="below_hydraulic_power")


def _list_problems(
    part: str, candidates: Sequence[MotorRecord | CandidatePump]
) -> Iterator[Problem]:
    names = candidate_names(candidates)
    for index, name in enumerate(names):
        if name in names[:index]:
            yield Problem(part, "name", "another candidate has this name", index, code="duplicate")
    if len(names) > MOST_CANDIDATES:
        message = f"a pump has at most {MOST_CANDIDATES} candidates"
        yield Problem(part, "name", message, code="too_many")


def candidate_pump_problems(
    candidates: Sequence[CandidatePump], display: Display = SI
) -> Iterator[Problem]:
    part = "candidate_pump"
    yield from _list_problems(part, candidates)
    for index, candidate in enumerate(candidates):
        yield from limit_problems(candidate, fields.CANDIDATE_PUMP, part, index, display)
        for problem in curve_problems(candidate.curve, display):
            place = "" if problem.index is None else f"point {problem.index + 1}, "
            message = f"{place}{fields.CURVE[problem.field].label.lower()}: {problem.message}"
            yield Problem(part, "curve", message, index)
        if sum(bool(each.pump_efficiency_pct or each.brake_kw) for each in candidate.curve) < 2:
            message = "a candidate pump needs a curve with efficiency or power"
            yield Problem(part, "curve", message, index)


def own_problems(pump: PumpRecord, display: Display = SI) -> Iterator[Problem]:
    """Problems in the pump's own fields, apart from its site, motors, duty points and curve."""
    yield from limit_problems(pump, fields.PUMP, "pump", None, display)
    if not pump.tag.strip():
        yield Problem("pump", "tag", "every pump needs a tag", code="missing")
    weight_typed = pump.specific_gravity is not None or pump.density_kg_m3 is not None
    if not weight_typed and fluid_key(pump.fluid) not in FLUIDS:
        yield Problem(
            "pump", "specific_gravity", f"is needed for the fluid “{pump.fluid}”", code="missing"
        )
    yield from system_problems(pump, "pump")


def system_problems(owner: PumpRecord | GroupRecord, part: str) -> Iterator[Problem]:
    if (owner.system_flow_m3h is None) != (owner.system_head_m is None):
        missing = "system_flow_m3h" if owner.system_flow_m3h is None else "system_head_m"
        yield Problem(
            part,
            missing,
            "the valves-open point needs both its flow and its head",
            code="missing",
        )
    if owner.system_head_m is not None and (owner.static_head_m or 0) > owner.system_head_m:
        yield Problem(
            part,
            "static_head_m",
            "cannot be above the head with valves open",
            code="above_system_head",
        )


def pump_problems(pump: PumpRecord, display: Display = SI) -> Iterator[Problem]:
    """Everything impossible about a pump and its parts. Its site is checked on its own."""
    yield from own_problems(pump, display)
    if pump.motor is not None:
        yield from motor_problems(pump.motor, None, display)
    for index, motor in enumerate(pump.candidates):
        yield from motor_problems(motor, index, display)
    yield from _list_problems("candidate", pump.candidates)
    for index, duty in enumerate(pump.duty_points):
        yield from duty_problems(duty, index, display)
    if len(pump.duty_points) > MOST_DUTY_POINTS:
        yield Problem(
            "duty", "label", f"a pump has at most {MOST_DUTY_POINTS} duty points", code="too_many"
        )
    each_possible = all((duty.hours or 0) <= HOURS_PER_LEAP_YEAR for duty in pump.duty_points)
    if each_possible and (message := hours_problem(duty.hours for duty in pump.duty_points)):
        yield Problem("duty", "hours", message, code="too_many_hours")
    yield from curve_problems(pump.curve, display)
    yield from candidate_pump_problems(pump.candidate_pumps, display)
