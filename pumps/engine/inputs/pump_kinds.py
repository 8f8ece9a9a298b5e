"""How each type of pump differs from a plain centrifugal one on a separate motor."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from pumps.engine.inputs.measure_kinds import Changes
from pumps.engine.inputs.records import PumpRecord


@dataclass(frozen=True, kw_only=True)
class PumpKind:
    # Whether the affinity laws hold. If not, flow follows speed.
    is_rotodynamic: bool = True
    # Whether the generic curve may stand in for the maker's.
    has_typical_curve: bool = True
    has_attainable_efficiency: bool = True
    draws_most_at_high_head: bool = False
    # The type whose attainable efficiency it takes, if not its own.
    attainable_as: str = ""
    # What it is taken to reach where no efficiency is given or attainable. Our own figures.
    usual_efficiency_pct: float = 45.0
    # Its motor is part of it, so its efficiency is from the wire to the water.
    is_wire_to_water: bool = False
    # Its motor is down a well: it has its own efficiency table, and is bought with the pump.
    has_borehole_motor: bool = False
    least_speed: float = 0.30
    # For a type that has several stages: that of one stage, in rpm, gpm and ft. Our own figures.
    usual_specific_speed: float | None = None
    # What no measure may change on it, and why.
    cannot_change: Mapping[Changes, str] = field(default_factory=dict)


_ONE_UNIT = "Its pump and motor are one unit, and are replaced together."
_CENTRIFUGAL = PumpKind()
_KINDS = {
    "borehole": PumpKind(
        attainable_as="vertical_turbine",
        has_borehole_motor=True,
        usual_specific_speed=2200,
        # Slower, the water film in its thrust bearing fails.
        least_speed=0.50,
        cannot_change={
            Changes.MOTOR: _ONE_UNIT,
            Changes.DIAMETER: "A borehole pump is matched by its number of stages, not by a trim.",
            Changes.BELT: "A borehole pump has no belt.",
        },
    ),
    "multistage": PumpKind(usual_specific_speed=1500),
    "vertical_turbine": PumpKind(usual_specific_speed=2200),
    "circulator": PumpKind(
        has_attainable_efficiency=False,
        usual_efficiency_pct=35.0,
        is_wire_to_water=True,
        cannot_change=dict.fromkeys(
            (Changes.MOTOR, Changes.DIAMETER, Changes.DRIVE, Changes.BELT), _ONE_UNIT
        ),
    ),
    "positive_displacement": PumpKind(
        is_rotodynamic=False,
        has_typical_curve=False,
        has_attainable_efficiency=False,
        usual_efficiency_pct=80.0,
        cannot_change={Changes.DIAMETER: "A positive displacement pump has no impeller."},
    ),
    "axial_flow": PumpKind(
        draws_most_at_high_head=True,
        has_typical_curve=False,
        cannot_change={Changes.DIAMETER: "An axial pump's propeller cannot be trimmed."},
    ),
}


def kind_of_pump(pump: PumpRecord) -> PumpKind:
    return _KINDS.get(pump.pump_type, _CENTRIFUGAL)
