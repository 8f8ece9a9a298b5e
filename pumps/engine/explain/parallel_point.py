"""The calculator for unlike pumps in parallel: its result, with the working."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pumps.engine.explain.group_plots import combined_curve
from pumps.engine.explain.operating_point import system_head_step
from pumps.engine.explain.plots import CurvePlot, Line, Mark, with_system
from pumps.engine.explain.steps import OperandWriter, Step
from pumps.engine.groups.meeting import NoOperatingPoint, on_system
from pumps.engine.groups.parallel_pump import ParallelPump
from pumps.engine.inputs.units import Display
from pumps.engine.physics.curves import MakerCurve, SystemCurve
from pumps.engine.physics.drivetrain import DriveTrain

# The calculator stops at the pumps' shafts.
_NO_LOSSES = DriveTrain(belt_efficiency=1.0, rated_kw=None, motor_efficiency=1.0, vfd_kw=None)


class SetPump(NamedTuple):
    name: str
    curve: MakerCurve
    speed: float


class PumpShare(NamedTuple):
    """Efficiency and power are unknown for a curve that has neither."""

    name: str
    speed_pct: float
    flow_m3h: float
    pump_efficiency_pct: float | None
    brake_kw: float | None
    best_flow_pct: float | None
    is_below_least_flow: bool


@dataclass(frozen=True, slots=True)
class ParallelPoint:
    flow_m3h: float
    head_m: float
    brake_kw: float | None
    pumps: list[PumpShare]
    steps: list[Step]


def _tabled(pumps: Sequence[SetPump], weight: float) -> list[tuple[ParallelPump, float]]:
    return [
        (ParallelPump(tag=name, curve=curve, train=_NO_LOSSES, weight=weight, least_speed=1), speed)
        for name, curve, speed in pumps
    ]


def _share(given: SetPump, pump: ParallelPump, head_m: float) -> PumpShare:
    name, curve, speed = given
    if pump.is_past_end(head_m, speed):
        raise NoOperatingPoint(
            f"{name} would run past the last point of its curve, which is not extended."
        )
    flow = pump.flow_at(head_m, speed)
    has_power = bool(curve.best_flow)
    return PumpShare(
        name=name,
        speed_pct=100 * speed,
        flow_m3h=flow,
        pump_efficiency_pct=pump.efficiency_pct(flow, speed) if has_power and flow else None,
        brake_kw=pump.at_speed(flow, speed).brake_kw if has_power else None,
        best_flow_pct=100 * flow / (speed * pump.best_flow) if has_power else None,
        is_below_least_flow=has_power and flow < speed * pump.least_flow,
    )


def parallel_point(
    pumps: Sequence[SetPump], system: SystemCurve, *, weight: float, display: Display
) -> ParallelPoint:
    """Raises NoOperatingPoint where the curves do not meet."""
    tabled = _tabled(pumps, weight)
    head = on_system(tabled, system).head_m
    shares = [_share(given, pump, head) for given, (pump, _) in zip(pumps, tabled, strict=True)]
    total = sum(share.flow_m3h for share in shares)
    if not total:
        raise NoOperatingPoint("On no part of its curve does any pump reach the system's head.")
    if abs(system.head(total) - head) > 0.02 * head:
        raise NoOperatingPoint(
            "A pump is at the top of its curve, where it would surge between flow and none."
        )
    operand = OperandWriter(display)
    steps = [
        Step(
            "Total flow",
            "the sum of speed × each curve's flow at the common head ÷ speed²",
            " + ".join(operand(share.flow_m3h, "flow") for share in shares),
            display.text(total, "flow"),
        ),
        system_head_step(system, total, head, operand),
    ]
    powers = [share.brake_kw for share in shares if share.brake_kw is not None]
    brake_kw = sum(powers) if len(powers) == len(shares) else None
    return ParallelPoint(flow_m3h=total, head_m=head, brake_kw=brake_kw, pumps=shares, steps=steps)


def unlike_pumps_plot(
    pumps: Sequence[SetPump], system: SystemCurve, point: ParallelPoint | None
) -> CurvePlot:
    lines = [Line("changed", name, curve.sample(speed)) for name, curve, speed in pumps]
    lines.append(Line("pump", "Together", combined_curve(_tabled(pumps, weight=1))))
    marks = [Mark("duty", "Operating point", point.flow_m3h, point.head_m)] if point else []
    return with_system(CurvePlot(lines=lines, marks=marks, efficiency=[], preferred=None), system)
