"""What follows from a pump's job: its duty type, floor, season and share of the peak."""

import math

from pumps.engine.inputs.applications import DutyType, Floor
from pumps.engine.inputs.pump_kinds import kind_of_pump
from pumps.engine.inputs.records import PumpRecord
from pumps.engine.inputs.units import HOURS_PER_YEAR, MONTHS_PER_YEAR

SCOURING_M_PER_S = 0.6
_FLOOR_OF_TYPE = {
    "sewage": Floor.SCOURING,
    "submersible_sewage": Floor.SCOURING,
    "slurry": Floor.SETTLING,
    "stock": Floor.SETTLING,
}


def duty_type_of(pump: PumpRecord) -> DutyType | None:
    """The duty type as given, else by the application; None if neither is known."""
    return DutyType(pump.duty_type) if pump.duty_type else pump.service.duty


def moves_a_volume(pump: PumpRecord) -> bool:
    """Whether less flow means more hours. Behind a bypass it does not: only the spill shrinks."""
    return duty_type_of(pump) is DutyType.VOLUME and pump.control != "bypass"


def flow_may_vary(pump: PumpRecord) -> bool:
    """Whether its flow may follow demand. Someone's "no" is not enough to size a pump by."""
    is_steady = pump.control in ("on_off", "bypass") or moves_a_volume(pump)
    return (pump.service.flow_varies or pump.flow_varies == "yes") and not is_steady


def runs_flat_out(pump: PumpRecord) -> bool:
    """Whether it is at full speed with its valves open whenever it runs."""
    is_open = pump.control == "on_off" or (moves_a_volume(pump) and not pump.control)
    return is_open and not pump.has_vfd


def floor_of(pump: PumpRecord) -> Floor | None:
    """Why its flow must not fall too far. Solids outrank the service, since they need more."""
    service, of_type = pump.service, _FLOOR_OF_TYPE.get(pump.pump_type)
    if Floor.SETTLING in (service.floor, of_type):
        return Floor.SETTLING
    is_secondary = service.floor_is_of_primary and pump.control in ("throttle", "speed")
    return of_type or (None if is_secondary else service.floor)


def floor_is_of_main(pump: PumpRecord) -> bool:
    """Whether pumps in parallel may share the floor. Any other is each pump's own."""
    return floor_of(pump) not in (None, Floor.FEED, Floor.CHILLER, Floor.BOILER, Floor.TOWER)


def least_flow_m3h(pump: PumpRecord) -> float | None:
    """The minimum flow, or else what scours a sewage main of this bore. None if neither is given.

    A bore tells nothing for a slurry, which can settle at several times that velocity.

    >>> round(least_flow_m3h(PumpRecord("P", application="lift_station", main_diameter_mm=200)), 1)
    67.9
    """
    if pump.minimum_flow_m3h is not None:
        return pump.minimum_flow_m3h
    if pump.main_diameter_mm is None or floor_of(pump) is not Floor.SCOURING:
        return None
    return SCOURING_M_PER_S * math.pi / 4 * (pump.main_diameter_mm / 1000) ** 2 * 3600


def pumps_sewage(pump: PumpRecord) -> bool:
    return Floor.SCOURING in (pump.service.floor, _FLOOR_OF_TYPE.get(pump.pump_type))


def may_feed_sprinklers(pump: PumpRecord) -> bool:
    """Whether it is only taken to move a volume, and may feed sprinklers, which need a flow."""
    return pump.service.floor is Floor.SPRINKLERS and not pump.duty_type


def has_three_way_valves(pump: PumpRecord) -> bool:
    return pump.control == "bypass" and pump.service.is_closed_loop


def can_close_its_bypass(pump: PumpRecord) -> bool:
    """False for a positive displacement pump's relief valve, and for a loop's three-way valves."""
    is_bypassed = pump.control == "bypass" and not pump.service.is_closed_loop
    return is_bypassed and kind_of_pump(pump).is_rotodynamic


def weight_is_unknown(pump: PumpRecord) -> bool:
    """Whether it carries solids, and is only taken to weigh what water does."""
    is_given = pump.specific_gravity is not None or pump.density_kg_m3 is not None
    return floor_of(pump) is Floor.SETTLING and not is_given


def hardly_runs(pump: PumpRecord) -> bool:
    return pump.is_standby or pump.service.is_for_emergencies


def months_in_use(pump: PumpRecord) -> float:
    return pump.months or MONTHS_PER_YEAR


def available_hours(pump: PumpRecord) -> float:
    return pump.available_hours or HOURS_PER_YEAR * months_in_use(pump) / MONTHS_PER_YEAR


def peak_share(pump: PumpRecord) -> float:
    """How much of the pump's peak power falls on the site's peak, from 0 to 1."""
    if pump.peak_share_pct is not None:
        return pump.peak_share_pct / 100
    return 0.0 if hardly_runs(pump) else 1.0


def demand_months(pump: PumpRecord) -> float:
    """For how many months a year the pump's whole peak is billed."""
    return months_in_use(pump) * peak_share(pump)
