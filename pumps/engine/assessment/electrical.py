"""Electrical readings: the power that they give, and the ways in which they can clash."""

from pumps.engine.assessment.duty_results import Method
from pumps.engine.assessment.installation import USUAL_POLES, Installation
from pumps.engine.assessment.notes import Notes
from pumps.engine.inputs.records import DutyRecord
from pumps.engine.physics import motors
from pumps.text import figure, plain

MOST_VOLTAGE_GAP = 0.20
# Room for the meters' own errors before kW above volts × amps counts as impossible.
APPARENT_POWER_SLACK = 1.05


def measured_power(
    installation: Installation, duty: DutyRecord, place: str, notes: Notes
) -> tuple[Method, float] | None:
    """The method, and the power that it gives: at the shaft for AMPS, else at the supply."""
    motor, amps = installation.motor, duty.measured_amps
    volts_fit = _check_volts(installation, duty, place, notes)
    volts = duty.measured_volts or motor.volts
    if duty.measured_kw is not None:
        if amps is not None and duty.measured_volts:
            _check_apparent_power(installation, duty, place, notes)
        return Method.KW, duty.measured_kw
    if amps is None:
        return None
    if amps == 0:
        return Method.KW, 0.0
    if duty.measured_volts is None and motor.volts:
        notes.assume("Volts are not measured: taken as the nameplate's.")
    load = _load_from_amps(installation, duty, place, notes) if volts_fit else None
    if duty.power_factor is not None and volts:
        if motor.phases is None:
            notes.assume("Phases are not given: taken as three.")
        return Method.POWER_FACTOR, motors.electric_kw(
            volts, amps, duty.power_factor, motor.phases or 3
        )
    if load is not None and motor.rated_kw is not None:
        if not (motor.volts and volts):
            notes.assume("Nameplate volts are not given: the supply is taken to match them.")
        if load < 0.5:
            notes.assume("Load from amps alone is weak below half load: measure kW to confirm it.")
        return Method.AMPS, load * motor.rated_kw
    if installation.pump.has_vfd:
        need = "Behind a VFD, amps need volts and a power factor; better, measure kW at the supply."
        notes.find("unused_reading", place + need)
    elif not (motor.amps and motor.rated_kw):
        need = "Amps need volts and a power factor, or the motor's size and full-load amps."
        notes.find("unused_reading", place + need)
    return None


def _check_volts(installation: Installation, duty: DutyRecord, place: str, notes: Notes) -> bool:
    volts, rated = duty.measured_volts, installation.motor.volts
    if volts is None or rated is None or abs(volts / rated - 1) <= MOST_VOLTAGE_GAP + 1e-9:
        return True
    notes.find(
        "inconsistent_readings",
        f"{place}Measured volts ({plain(volts)} V) are over {MOST_VOLTAGE_GAP:.0%} from the "
        f"nameplate volts ({plain(rated)} V).",
    )
    return False


def _check_apparent_power(
    installation: Installation, duty: DutyRecord, place: str, notes: Notes
) -> None:
    volts, amps, kw = duty.measured_volts or 0, duty.measured_amps or 0, duty.measured_kw or 0
    most_kw = motors.electric_kw(volts, amps, 1, installation.motor.phases or 3)
    if kw > most_kw * APPARENT_POWER_SLACK:
        notes.find(
            "inconsistent_readings",
            f"{place}Measured power ({plain(kw)} kW) is more than the measured volts and amps "
            f"({plain(volts)} V, {plain(amps)} A) can carry: {figure(most_kw)} kW.",
        )


def _load_from_amps(
    installation: Installation, duty: DutyRecord, place: str, notes: Notes
) -> float | None:
    motor, amps = installation.motor, duty.measured_amps
    if installation.pump.has_vfd or not (amps and motor.amps and motor.rated_kw):
        return None
    voltage = duty.measured_volts / motor.volts if duty.measured_volts and motor.volts else 1.0
    no_load = motors.no_load_current(motor.rated_kw, installation.poles or USUAL_POLES)
    load = motors.load_from_current(amps / motor.amps, voltage, no_load)
    if load is None:
        notes.find(
            "inconsistent_readings",
            f"{place}Measured amps ({plain(amps)} A) are below the "
            f"{notes.show(no_load * voltage * motor.amps, 'amps')} that a motor of "
            f"{plain(motor.amps)} full-load amps draws with no load.",
        )
    return load
