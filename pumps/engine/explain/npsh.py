"""The NPSH calculator: its result, with the working."""

from dataclasses import dataclass

from pumps.engine.assessment.findings import npsh_required_m
from pumps.engine.assessment.installation import installation_of
from pumps.engine.assessment.notes import Notes
from pumps.engine.explain.steps import OperandWriter, Step
from pumps.engine.inputs.records import PumpRecord
from pumps.engine.inputs.units import GRAVITY, Display
from pumps.engine.physics.fluid import pressure_head_m
from pumps.engine.physics.npsh import (
    LEAST_MARGIN_M,
    MARGIN_RATIO,
    atmosphere_kpa,
    npsh_available_m,
    npsh_needed_m,
    water_density,
    water_vapour_kpa,
)


def most_npsh_required_m(pump: PumpRecord) -> float | None:
    """The NPSH required at the most demanding of the pump's duty points."""
    curve = installation_of(pump, Notes(Display("si"))).curve
    return max(
        filter(None, (npsh_required_m(curve, duty) for duty in pump.duty_points)), default=None
    )


@dataclass(frozen=True, slots=True)
class Npsh:
    available_m: float
    required_m: float | None
    needed_m: float | None
    boils: bool
    steps: list[Step]

    @property
    def is_short(self) -> bool:
        return self.available_m < (self.needed_m or 0) - 1e-9


def npsh(
    *,
    temperature_c: float,
    altitude_m: float,
    surface_kpa: float,
    level_m: float,
    suction_loss_m: float,
    display: Display,
    required_m: float | None = None,
    vapour_kpa: float | None = None,
    specific_gravity: float | None = None,
) -> Npsh:
    """Vapour pressure and weight are water's at the temperature unless they are given."""
    operand, air_kpa = OperandWriter(display), atmosphere_kpa(altitude_m)
    vapour = water_vapour_kpa(temperature_c) if vapour_kpa is None else vapour_kpa
    density = 1000 * specific_gravity if specific_gravity else water_density(temperature_c)
    spare_kpa = air_kpa + surface_kpa - vapour
    pressure_m = pressure_head_m(spare_kpa, density * GRAVITY)
    available_m = npsh_available_m(pressure_m, level_m, suction_loss_m)
    unit_head = pressure_head_m(display.unit("pressure").to_si(1), density * GRAVITY)
    air, surface, boiling = (operand(each, "pressure") for each in (air_kpa, surface_kpa, vapour))
    steps = [
        Step(
            "Head above boiling",
            f"(atmosphere + surface pressure − vapour pressure) × head at {density:,.0f} kg/m³",
            f"({air} + {surface} − {boiling}) × {operand(unit_head, 'head')}/"
            + display.label("pressure"),
            display.text(pressure_m, "head"),
        ),
        Step(
            "NPSH available",
            "head above boiling + level − suction losses",
            f"{operand(pressure_m, 'head')} + {operand(level_m, 'head')} − "
            f"{operand(suction_loss_m, 'head')}",
            display.text(available_m, "head"),
        ),
    ]
    needed_m = None
    if required_m is not None:
        needed_m, required = npsh_needed_m(required_m), operand(required_m, "head")
        steps.append(
            Step(
                "NPSH with margin",
                f"the larger of {MARGIN_RATIO} × required and required + {LEAST_MARGIN_M} m",
                f"{MARGIN_RATIO} × {required} or {required} + {operand(LEAST_MARGIN_M, 'head')}",
                display.text(needed_m, "head"),
            )
        )
    return Npsh(
        available_m=available_m,
        required_m=required_m,
        needed_m=needed_m,
        boils=spare_kpa < 0,
        steps=steps,
    )
