"""Chooses the formula for a pump's attainable efficiency, and says what it assumed."""

import math

from pumps.engine.assessment.notes import Notes
from pumps.engine.inputs.fields import PUMP_TYPES
from pumps.engine.inputs.pump_kinds import kind_of_pump
from pumps.engine.inputs.records import PumpRecord
from pumps.engine.inputs.service import pumps_sewage
from pumps.engine.inputs.units import M3H_PER_GPM, M_PER_FT
from pumps.engine.physics.attainable import (
    eu_minimum_efficiency,
    typical_efficiency,
    us_minimum_efficiency,
)
from pumps.engine.physics.fluid import specific_gravity, viscous_factors

SMALLEST_FLOW_M3H = 6
EU_RULE_BELOW_GPM = 100
# Three quarters of 406 pumps in the Hydraulic Institute's 2019 listing beat the US minimum by this.
POINTS_ABOVE_US_MINIMUM = 4
ECM_EFFICIENCY_PCT = 45


def _usual_stages(
    pump: PumpRecord, flow_m3h: float, head_m: float, rpm: float, notes: Notes
) -> int:
    """The stages that give the usual specific speed, Ns = rpm √gpm ÷ (ft a stage)^0.75."""
    if (specific_speed := kind_of_pump(pump).usual_specific_speed) is None:
        return 1
    stage_ft = (rpm * math.sqrt(flow_m3h / M3H_PER_GPM) / specific_speed) ** (4 / 3)
    stages = max(round(head_m / M_PER_FT / stage_ft), 1)
    if stages > 1:
        notes.assume("The stages are not given: taken as many as is usual for this flow and head.")
    return stages


def _usual_type(pump: PumpRecord, gpm: float) -> str:
    if pumps_sewage(pump):
        # It must pass solids, which costs several points of efficiency.
        return "sewage"
    return "end_suction" if gpm <= 5000 + 1e-6 else "double_suction"


def attainable_efficiency_pct(
    pump: PumpRecord, flow_m3h: float, head_m: float, rpm: float, notes: Notes
) -> float | None:
    """A good pump's efficiency at this duty.

    None below 6 m³/h, for a type that has no such figure, and for a fluid too viscous to correct
    for.
    """
    kind = kind_of_pump(pump)
    if not kind.has_attainable_efficiency or flow_m3h < SMALLEST_FLOW_M3H - 1e-9:
        return None
    stages = pump.stages or _usual_stages(pump, flow_m3h, head_m, rpm, notes)
    gpm, stage_m = flow_m3h / M3H_PER_GPM, head_m / stages
    if gpm < EU_RULE_BELOW_GPM - 1e-6:
        multistage = stages > 1 or pump.pump_type == "multistage"
        percent, within = eu_minimum_efficiency(flow_m3h, stage_m, rpm, multistage)
        notes.assume("Attainable efficiency at so small a flow is the EU minimum for water pumps.")
    else:
        pump_type = kind.attainable_as or pump.pump_type or _usual_type(pump, gpm)
        percent, within = typical_efficiency(pump_type, gpm, stage_m / M_PER_FT, rpm)
        if not pump.pump_type:
            notes.assume(f"Pump type is not given: taken as {PUMP_TYPES[pump_type].lower()}.")
    if not within:
        notes.assume(
            "A duty point lies outside the flows or specific speeds that attainable efficiency "
            "is known for: the nearest known value is used."
        )
    if pump.viscosity_cst is None:
        return percent
    factors = viscous_factors(pump.viscosity_cst, flow_m3h, stage_m, rpm)
    if factors is None:
        notes.assume("The fluid is too viscous for an attainable efficiency to be known.")
        return None
    if factors.efficiency < 1:
        notes.assume("Attainable efficiency is lowered for the fluid's viscosity.")
    return percent * factors.efficiency


def _is_clean_water_end_suction(pump: PumpRecord) -> bool:
    is_like_water = abs(specific_gravity(pump) - 1) <= 0.05 and (pump.viscosity_cst or 1) <= 2
    is_clean = not pump.service.takes_inflow
    return (
        pump.pump_type == "end_suction" and (pump.stages or 1) == 1 and is_like_water and is_clean
    )


def new_pump_efficiency_pct(
    pump: PumpRecord, flow_m3h: float, head_m: float, rpm: float, notes: Notes
) -> float | None:
    """The attainable efficiency, raised to what the market offers where that is known."""
    if kind_of_pump(pump).is_wire_to_water:
        notes.assume(
            f"An ECM circulator is taken as {ECM_EFFICIENCY_PCT}% efficient from wire to water, "
            "which is our own figure."
        )
        return ECM_EFFICIENCY_PCT
    attainable = attainable_efficiency_pct(pump, flow_m3h, head_m, rpm, notes)
    if not _is_clean_water_end_suction(pump):
        return attainable
    minimum = us_minimum_efficiency(flow_m3h / M3H_PER_GPM, head_m / M_PER_FT, rpm)
    if minimum is None or minimum + POINTS_ABOVE_US_MINIMUM <= (attainable or 0):
        return attainable
    notes.assume(
        f"A new end-suction pump is taken as {POINTS_ABOVE_US_MINIMUM} points above the US minimum "
        "efficiency, which most pumps on the market beat."
    )
    return minimum + POINTS_ABOVE_US_MINIMUM
