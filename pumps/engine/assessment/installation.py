"""What all of a pump's duty points share: its fluid, speed, curve, motor and drive train."""

from collections.abc import Sequence
from typing import NamedTuple

from pumps.engine.assessment.notes import Notes
from pumps.engine.inputs.fields import DRIVES
from pumps.engine.inputs.pump_kinds import kind_of_pump
from pumps.engine.inputs.records import CurvePoint, MotorRecord, PumpRecord
from pumps.engine.physics import motors
from pumps.engine.physics.curves import MakerCurve
from pumps.engine.physics.drivetrain import BELT_EFFICIENCY, DriveTrain
from pumps.engine.physics.fluid import fluid_weight, viscous_factors, water_weight
from pumps.engine.physics.sizing import ladder_size
from pumps.text import figure, plain

USUAL_POLES = 4
_USUAL_RPM = {60: 1780, 50: 1480}
BOREHOLE_POLES = 2
_BOREHOLE_RPM = {60: 3450, 50: 2875}
_UNKNOWN_MOTOR = {"us": MotorRecord(size_unit="hp"), "si": MotorRecord(size_unit="kW")}


class Installation(NamedTuple):
    pump: PumpRecord
    weight: float
    motor: MotorRecord
    frequency_hz: int
    poles: int | None
    rpm: float
    belt_efficiency: float
    curve: MakerCurve | None

    @property
    def rpm_is_assumed(self) -> bool:
        return self.pump.pump_speed_rpm is None and self.motor.rpm is None


def installation_of(pump: PumpRecord, notes: Notes) -> Installation:
    motor = pump.motor or _UNKNOWN_MOTOR[pump.site.convention]
    frequency_hz, poles = motors.supply(motor)
    usual_rpm = _BOREHOLE_RPM if kind_of_pump(pump).has_borehole_motor else _USUAL_RPM
    rpm = pump.pump_speed_rpm or motor.rpm or usual_rpm[frequency_hz]
    has_curve = pump.curve and kind_of_pump(pump).is_rotodynamic
    if pump.curve and not has_curve:
        notes.assume(
            "The affinity laws do not hold for this type of pump, so its curve is not used."
        )
    return Installation(
        pump=pump,
        weight=fluid_weight(pump),
        motor=motor,
        frequency_hz=frequency_hz,
        poles=poles,
        rpm=rpm,
        belt_efficiency=_belt_efficiency(pump, notes),
        curve=corrected_curve(pump, pump.curve, rpm, notes) if has_curve else None,
    )


def _belt_efficiency(pump: PumpRecord, notes: Notes) -> float:
    if kind_of_pump(pump).is_wire_to_water:
        return 1.0
    if pump.drive_efficiency_pct is not None:
        return pump.drive_efficiency_pct / 100
    efficiency = BELT_EFFICIENCY[pump.drive or "direct"]
    if not pump.drive and not kind_of_pump(pump).has_borehole_motor:
        notes.assume("Drive is not given: taken as direct, with no belt loss.")
    elif efficiency < 1:
        notes.assume(f"{DRIVES[pump.drive]} efficiency is taken as {efficiency:.0%}.")
    return efficiency


def corrected_curve(
    pump: PumpRecord, points: Sequence[CurvePoint], rpm: float, notes: Notes
) -> MakerCurve | None:
    """A maker's water curve in this pump's fluid; None if that is too viscous."""
    curve = MakerCurve(points, water_weight(pump))
    if pump.viscosity_cst is None:
        return curve
    if not curve.best_flow or not curve.best.head_m:
        notes.assume("The curve has no efficiency, so it is not corrected for viscosity.")
        return curve
    stage_m = curve.best.head_m / (pump.stages or 1)
    factors = viscous_factors(pump.viscosity_cst, curve.best_flow, stage_m, rpm)
    if factors is None:
        notes.assume("The fluid is too viscous to correct the maker's curve, which is not used.")
        return None
    if factors.b <= 1:
        return curve
    notes.assume(
        f"The maker's water curve is corrected for {plain(pump.viscosity_cst)} cSt at "
        f"{plain(rpm)} rpm: B = {figure(factors.b)}, flow × {figure(factors.flow)}, "
        f"efficiency × {figure(factors.efficiency)}."
    )
    return curve.in_viscous_fluid(factors)


def table_entry(
    installation: Installation, motor: MotorRecord, rated_kw: float, efficiency_class: str
) -> motors.TableEntry:
    """A motor's tabled efficiency, or the gap in the tables that it falls in."""
    if installation.pump.pump_type == "submersible_sewage":
        return motors.TableEntry(None, "submersible motors", False)
    if (motor.phases or installation.motor.phases) == 1:
        return motors.TableEntry(None, "a new single-phase motor", False)
    frequency_hz, poles = installation.frequency_hz, installation.poles
    if motor is not installation.motor and motor.rpm:
        frequency_hz, poles = motors.supply(motor)
    return motors.tabled_efficiency(
        efficiency_class,
        rated_kw,
        frequency_hz,
        poles or USUAL_POLES,
        motor.enclosure or "enclosed",
    )


def drive_train(installation: Installation, about_kw: float | None, notes: Notes) -> DriveTrain:
    """`about_kw` is roughly the peak shaft power, and stands in for an unknown motor size."""
    pump, motor = installation.pump, installation.motor
    if not pump.is_electric:
        return DriveTrain(
            installation.belt_efficiency, rated_kw=None, motor_efficiency=None, vfd_kw=None
        )
    if kind_of_pump(pump).is_wire_to_water:
        notes.assume(
            "A circulator is judged from wire to water: its pump efficiency includes its motor, "
            "and its brake power is the power at the meter."
        )
        return DriveTrain(belt_efficiency=1.0, rated_kw=None, motor_efficiency=1.0, vfd_kw=None)
    size_kw = motor.rated_kw
    if size_kw is None and about_kw:
        step = ladder_size(about_kw, pump.site.convention)
        size_kw = step.kw if step else about_kw
    efficiency_pct = motor.efficiency_pct
    if efficiency_pct is None and size_kw is not None:
        efficiency_pct = _tabled_efficiency_pct(installation, size_kw, notes)
    if motor.rated_kw is None and size_kw is not None:
        notes.assume("Motor size is not given: its efficiency is not lowered at part load.")
    if pump.has_vfd and size_kw is not None and pump.vfd_efficiency_pct is None:
        size = notes.show(size_kw, "power")
        notes.assume(f"VFD efficiency is typical of a drive of {size} at each load.")
    return DriveTrain(
        belt_efficiency=installation.belt_efficiency,
        rated_kw=motor.rated_kw,
        motor_efficiency=None if efficiency_pct is None else efficiency_pct / 100,
        vfd_kw=size_kw if pump.has_vfd else None,
        fixed_vfd_efficiency=pump.vfd_efficiency_pct and pump.vfd_efficiency_pct / 100,
    )


def _tabled_efficiency_pct(
    installation: Installation, size_kw: float, notes: Notes
) -> float | None:
    motor = installation.motor
    if kind_of_pump(installation.pump).has_borehole_motor:
        poles = installation.poles or BOREHOLE_POLES
        entry = motors.special_motor_efficiency("borehole_motor", size_kw, poles)
    elif motor.phases == 1:
        poles = installation.poles or USUAL_POLES
        entry = motors.special_motor_efficiency("single_phase", size_kw, poles)
    else:
        entry = table_entry(
            installation, motor, size_kw, motor.efficiency_class or "energy_efficient"
        )
    if entry.efficiency_pct is None:
        notes.find(
            "missing_motor_efficiency",
            f"The efficiency tables have no figure for {entry.description}.",
        )
        return None
    beyond = "" if entry.covers else ", the nearest that the table has"
    notes.assume(
        f"Motor efficiency is not given: taken as {plain(entry.efficiency_pct)}% "
        f"({entry.description}{beyond})."
    )
    return entry.efficiency_pct
