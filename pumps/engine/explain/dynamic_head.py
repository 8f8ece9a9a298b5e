"""The calculator of total dynamic head: its result, with the working."""

from collections.abc import Sequence
from dataclasses import dataclass

from pumps.engine.explain.steps import OperandWriter, Step
from pumps.engine.inputs.units import GRAVITY, Display
from pumps.engine.physics.fluid import pressure_head_m, velocity_head_m, velocity_m_s
from pumps.engine.physics.pipes import (
    HAZEN_BORE_POWER,
    HAZEN_FACTOR,
    HAZEN_FLOW_POWER,
    MATERIALS,
    PipeRun,
    darcy_loss,
    fitting_k,
    hazen_williams_m,
)
from pumps.text import plain


@dataclass(frozen=True, slots=True)
class DynamicHead:
    static_m: float
    velocity_m: float
    friction_m: float
    fittings_m: float
    steps: list[Step]

    @property
    def total_m(self) -> float:
        return self.static_m + self.velocity_m + self.friction_m + self.fittings_m


def _friction(
    run: PipeRun, flow_m3h: float, viscosity_cst: float, method: str, operand: OperandWriter
) -> tuple[float, str, str]:
    """The loss, its formula, and its numbers."""
    if method == "hazen":
        c = run.hazen_williams_c or MATERIALS[run.material].hazen_williams_c
        factor, power, bore_power = HAZEN_FACTOR, HAZEN_FLOW_POWER, HAZEN_BORE_POWER
        return (
            hazen_williams_m(run.length_m, flow_m3h, run.bore_mm, c),
            f"{factor} × L × Q^{power} ÷ (C^{power} × d^{bore_power}), in m and m³/s",
            f"{factor} × {operand(run.length_m)} × {operand(flow_m3h / 3600)}^{power} ÷ "
            f"({operand(c)}^{power} × {operand(run.bore_mm / 1000)}^{bore_power}) m",
        )
    darcy = darcy_loss(run, flow_m3h, viscosity_cst)
    length, bore = operand(run.length_m, "head"), operand(run.bore_mm / 1000, "head")
    velocity_head = operand(velocity_head_m(flow_m3h, run.bore_mm), "head")
    return (
        darcy.loss_m,
        f"f × length ÷ bore × v²/2g, with f at a Reynolds number of {darcy.reynolds:,.0f}",
        f"{plain(darcy.friction_factor, 4)} × {length} ÷ {bore} × {velocity_head}",
    )


def total_dynamic_head(
    *,
    flow_m3h: float,
    lift_m: float,
    pressure_difference_kpa: float,
    runs: Sequence[PipeRun],
    weight: float,
    display: Display,
    viscosity_cst: float = 1.0,
    method: str = "darcy",
) -> DynamicHead:
    """TDH = lift + pressure head + velocity head + friction + fittings.

    The velocity head is that with which the fluid leaves the last run, so no exit loss is added.
    """
    operand = OperandWriter(display)

    def head(value: float) -> str:
        return display.text(value, "head")

    pressure_m = pressure_head_m(pressure_difference_kpa, weight)
    static_m, friction_m, fittings_m, velocity_m = lift_m + pressure_m, 0.0, 0.0, 0.0
    numbers = f"{operand(lift_m, 'head')} + {operand(pressure_m, 'head')}"
    steps = [Step("Static head", "lift + pressure head", numbers, head(static_m))]
    for number, run in enumerate(runs, 1):
        velocity_m = velocity_head_m(flow_m3h, run.bore_mm)
        speed = operand(velocity_m_s(flow_m3h, run.bore_mm), "velocity")
        numbers = f"({speed})² ÷ (2 × {operand(GRAVITY, 'head')}/s²)"
        steps.append(Step(f"Run {number}: velocity head", "v²/2g", numbers, head(velocity_m)))
        loss_m, formula, numbers = _friction(run, flow_m3h, viscosity_cst, method, operand)
        steps.append(Step(f"Run {number}: friction", formula, numbers, head(loss_m)))
        friction_m += loss_m
        parts = [(count, fitting_k(name, run.bore_mm)) for name, count in run.fittings.items()]
        parts = [part for part in (*parts, (1, run.extra_k)) if part[0] and part[1]]
        if parts:
            loss_m = velocity_m * sum(count * k for count, k in parts)
            terms = " + ".join(f"{count} × {plain(k, 4)}" for count, k in parts)
            numbers = f"({terms}) × {operand(velocity_m, 'head')}"
            steps.append(Step(f"Run {number}: fittings", "ΣK × v²/2g", numbers, head(loss_m)))
            fittings_m += loss_m
    heads = static_m, velocity_m, friction_m, fittings_m
    formula = "static head + velocity head at the outlet + friction + fittings"
    numbers = " + ".join(operand(each, "head") for each in heads)
    steps.append(Step("Total dynamic head", formula, numbers, head(sum(heads))))
    return DynamicHead(
        static_m=static_m,
        velocity_m=velocity_m,
        friction_m=friction_m,
        fittings_m=fittings_m,
        steps=steps,
    )
