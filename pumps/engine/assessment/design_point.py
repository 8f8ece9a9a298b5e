"""Lets the design point stand in for a duty point whose flow and head were not read."""

from dataclasses import replace

from pumps.engine.assessment.notes import Notes
from pumps.engine.inputs.pump_kinds import kind_of_pump
from pumps.engine.inputs.records import DutyRecord, PumpRecord


def _has_power_reading(pump: PumpRecord, duty: DutyRecord) -> bool:
    is_metered = pump.metered_kwh is not None and duty.hours and not pump.hours_are_guessed
    return duty.measured_kw is not None or duty.measured_amps is not None or bool(is_metered)


def _has_head_reading(duty: DutyRecord) -> bool:
    other_side = duty.suction_kpa is not None or duty.pumping_level_m is not None
    has_gauges = duty.discharge_kpa is not None and other_side
    return has_gauges or duty.head_m is not None or duty.pressure_rise_kpa is not None


def with_design_point(pump: PumpRecord, duty: DutyRecord, notes: Notes) -> DutyRecord:
    """Fills a blank flow and head from the design point.

    Not beside a power reading: together they would pass for a test of the pump's efficiency.
    """
    lacks_flow = duty.flow_m3h is None and pump.design_flow_m3h is not None
    # At a flow that was read, the maker's curve tells the head better.
    lacks_head = (
        pump.design_head_m is not None
        and not _has_head_reading(duty)
        and (duty.flow_m3h is None or not pump.curve)
    )
    if not (lacks_flow or lacks_head):
        return duty
    if _has_power_reading(pump, duty):
        notes.assume("Design figures are no readings, so with its power they give no efficiency.")
        return duty
    notes.assume("Where flow or head is not read, the pump is taken to run at its design point.")
    speed = (duty.speed_pct or 100) / 100
    head_share = speed**2 if kind_of_pump(pump).is_rotodynamic else 1.0
    return replace(
        duty,
        flow_m3h=(pump.design_flow_m3h or 0) * speed if lacks_flow else duty.flow_m3h,
        head_m=(pump.design_head_m or 0) * head_share if lacks_head else duty.head_m,
    )
