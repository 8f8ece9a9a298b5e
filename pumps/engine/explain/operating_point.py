"""The operating-point calculator: its result, with the working."""

from dataclasses import dataclass

from pumps.engine.explain.steps import OperandWriter, Step
from pumps.engine.groups.meeting import flow_on_curve
from pumps.engine.inputs.units import Display
from pumps.engine.physics.curves import MakerCurve, SystemCurve, slowed_efficiency_pct
from pumps.engine.physics.fluid import hydraulic_kw


@dataclass(frozen=True, slots=True)
class OperatingPoint:
    """Flow, efficiency and power are each pump's own."""

    total_flow_m3h: float
    flow_m3h: float
    head_m: float
    pump_efficiency_pct: float | None
    brake_kw: float | None
    best_flow_pct: float | None
    steps: list[Step]


def system_head_step(
    system: SystemCurve, flow_m3h: float, head_m: float, operand: OperandWriter
) -> Step:
    return Step(
        "System head",
        "static + (valves-open head − static) × (total flow ÷ valves-open flow)²",
        f"{operand(system.static_m, 'head')} + {operand(system.head_m - system.static_m, 'head')} "
        f"× ({operand(flow_m3h, 'flow')} ÷ {operand(system.flow_m3h, 'flow')})²",
        operand.display.text(head_m, "head"),
    )


def operating_point(
    curve: MakerCurve,
    system: SystemCurve,
    *,
    weight: float,
    display: Display,
    pumps: int = 1,
    speed: float = 1.0,
    trim: float = 1.0,
) -> OperatingPoint:
    """Raises NoOperatingPoint where the curves do not meet."""
    ratio = speed * trim
    on_curve = flow_on_curve(curve, system, pumps, ratio)
    flow, head = on_curve * ratio, system.head(on_curve * ratio * pumps)
    efficiency = curve.efficiency(on_curve)
    efficiency = slowed_efficiency_pct(efficiency, speed) if efficiency else None
    operand = OperandWriter(display)
    steps = [
        system_head_step(system, flow * pumps, head, operand),
        Step(
            "Pump head",
            "(speed × trim)² × the curve's head at flow ÷ (speed × trim)",
            f"{operand(ratio)}² × {operand(curve.head(on_curve), 'head')} at "
            f"{operand(on_curve, 'flow')}",
            display.text(head, "head"),
        ),
    ]
    brake_kw = None
    if efficiency is not None:
        hydraulic = hydraulic_kw(weight, flow, head)
        brake_kw = 100 * hydraulic / efficiency
        formula = "hydraulic power ÷ pump efficiency"
        steps.append(operand.divided("Brake power", formula, hydraulic, efficiency))
    best_pct = 100 * on_curve / curve.best_flow if curve.best_flow else None
    return OperatingPoint(
        total_flow_m3h=flow * pumps,
        flow_m3h=flow,
        head_m=head,
        pump_efficiency_pct=efficiency,
        brake_kw=brake_kw,
        best_flow_pct=best_pct,
        steps=steps,
    )
