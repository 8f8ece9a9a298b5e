"""The power chain at one duty point: from what is known of it to the fluid and to the meter."""

from pumps.engine.assessment.attainable import attainable_efficiency_pct
from pumps.engine.assessment.duty_results import ASSUMED_LOAD, Basis, DutyResult, Method
from pumps.engine.assessment.electrical import measured_power
from pumps.engine.assessment.head import duty_head_m
from pumps.engine.assessment.installation import Installation
from pumps.engine.assessment.notes import Notes
from pumps.engine.inputs.pump_kinds import kind_of_pump
from pumps.engine.inputs.records import DutyRecord
from pumps.engine.physics.curves import slowed_efficiency_pct
from pumps.engine.physics.drivetrain import DriveTrain
from pumps.engine.physics.fluid import hydraulic_kw
from pumps.engine.physics.sizing import rating_for_torque_kw, service_factor
from pumps.text import plain

MOST_PUMP_EFFICIENCY_PCT = 95
NO_PUMP_IS_ABOVE = f"and no pump is above {MOST_PUMP_EFFICIENCY_PCT}%"
# No motor carries this for long, so a reading that says so is wrong.
MOST_MOTOR_LOAD_PCT = 200
# The mean of tests of 11,849 farm wells in California.
TESTED_WELLS_WIRE_TO_WATER_PCT = 54.5
# Our own figures, for taking a well's motor out of that mean.
_USUAL_WELL_MOTOR_PCT = 92.0
_MOST_ASSUMED_WELL_LOAD = 0.95
_READINGS: dict[Method | None, str] = {
    Method.KW: "measured power",
    Method.METERED: "the metered energy over the hours",
    Method.OVERALL: "the overall efficiency",
}


def start_duty(
    installation: Installation, duty: DutyRecord, place: str, notes: Notes
) -> DutyResult:
    """Works out a duty point's hydraulic power, and whichever is known of shaft and input power."""
    flow, speed_pct = duty.flow_m3h, duty.speed_pct or 100.0
    head = duty_head_m(installation, duty, place, notes)
    hydraulic = attainable = None
    if flow is not None and head is not None:
        hydraulic = hydraulic_kw(installation.weight, flow, head)
        rpm = installation.rpm * speed_pct / 100
        attainable = attainable_efficiency_pct(installation.pump, flow, head, rpm, notes)
        if attainable is not None and installation.rpm_is_assumed:
            notes.assume(f"Pump speed is not given: taken as {installation.rpm:,} rpm.")
    elif flow == 0:
        hydraulic = 0.0

    method = shaft = supply = None
    efficiency = duty.pump_efficiency_pct
    if measured := measured_power(installation, duty, place, notes):
        method, power = measured
        shaft, supply = (power, None) if method == Method.AMPS else (None, power)
        if hydraulic is not None and efficiency is not None:
            notes.assume("Where power is measured, it sets pump efficiency, not the typed figure.")
    elif flow and hydraulic is not None and duty.overall_efficiency_pct is not None:
        method, supply = Method.OVERALL, hydraulic / (duty.overall_efficiency_pct / 100)
    elif flow and hydraulic is not None:
        method, efficiency = _pump_efficiency(installation, duty, attainable, notes)
        if method == Method.ATTAINABLE:
            efficiency = _within_the_motor(installation, efficiency, hydraulic, speed_pct, notes)
            if installation.pump.service.is_well:
                efficiency = _as_tested_wells(installation, efficiency, hydraulic, notes)
        shaft = hydraulic / (efficiency / 100) / installation.belt_efficiency
    elif installation.motor.rated_kw is not None:
        method, shaft = Method.NAMEPLATE, ASSUMED_LOAD * installation.motor.rated_kw
        notes.assume(
            "With no flow and head and no usable reading, motor load is taken as "
            f"{ASSUMED_LOAD:.0%}."
        )
    return DutyResult(
        label=duty.label,
        hours=duty.hours,
        method=method,
        flow_m3h=flow,
        head_m=head,
        speed_pct=speed_pct,
        hydraulic_kw=hydraulic,
        pump_efficiency_pct=efficiency,
        attainable_efficiency_pct=attainable,
        shaft_kw=shaft,
        input_kw=supply,
    )


def _pump_efficiency(
    installation: Installation, duty: DutyRecord, attainable: float | None, notes: Notes
) -> tuple[Method, float]:
    kind = kind_of_pump(installation.pump)
    if duty.pump_efficiency_pct is not None:
        motor_pct = installation.motor.efficiency_pct if kind.is_wire_to_water else None
        return Method.TYPED, duty.pump_efficiency_pct * (motor_pct / 100 if motor_pct else 1)
    speed = (duty.speed_pct or 100) / 100
    if installation.curve and duty.flow_m3h:
        on_curve = installation.curve.efficiency(duty.flow_m3h / speed)
        if on_curve is not None and on_curve > 1:
            return Method.CURVE, slowed_efficiency_pct(on_curve, speed)
    if attainable is None:
        notes.assume(
            "Pump efficiency is not given and no attainable one is known: "
            f"taken as {kind.usual_efficiency_pct:.0f}%, which is our own figure."
        )
        return Method.ATTAINABLE, kind.usual_efficiency_pct
    if not installation.pump.service.is_well:
        notes.assume(
            "Pump efficiency is not given: taken as that of a typical good pump. "
            "A worn or ill-matched pump uses more."
        )
    return Method.ATTAINABLE, attainable


def _within_the_motor(
    installation: Installation, assumed_pct: float, hydraulic: float, speed_pct: float, notes: Notes
) -> float:
    """An assumed efficiency never overloads the motor, unless any efficiency would."""
    motor = installation.motor
    if motor.rated_kw is None or kind_of_pump(installation.pump).is_wire_to_water:
        return assumed_pct
    most_kw = motor.rated_kw * service_factor(motor) * installation.belt_efficiency
    least_pct = 100 * rating_for_torque_kw(hydraulic, speed_pct) / most_kw
    if not assumed_pct < least_pct <= MOST_PUMP_EFFICIENCY_PCT:
        return assumed_pct
    notes.assume("The assumed pump efficiency is raised to the least that its motor allows.")
    return least_pct


def _as_tested_wells(
    installation: Installation, good_pct: float, hydraulic: float, notes: Notes
) -> float:
    """Wells are mostly worn. But one that poor would often overload its motor, and so is not."""
    motor, belt = installation.motor, installation.belt_efficiency
    motor_pct = motor.efficiency_pct or _USUAL_WELL_MOTOR_PCT
    percent = 100 * TESTED_WELLS_WIRE_TO_WATER_PCT / motor_pct / belt
    if motor.rated_kw is not None:
        percent = max(percent, 100 * hydraulic / (_MOST_ASSUMED_WELL_LOAD * motor.rated_kw * belt))
    notes.assume(
        f"An untested well is taken as {TESTED_WELLS_WIRE_TO_WATER_PCT}% efficient from wire to "
        "water, the mean of 11,849 in California, or as near that as its motor and size allow."
    )
    return min(percent, good_pct)


def run_up(train: DriveTrain, duty: DutyResult, brake_kw: float) -> DutyResult:
    """The duty point with this brake power, carried through the drive train to the meter."""
    shaft = brake_kw / train.belt_efficiency
    load = None if train.rated_kw is None else 100 * shaft / train.rated_kw
    motor_kw, input_kw = train.up(shaft)
    return duty.with_powers(brake_kw, shaft, motor_kw, input_kw, load)


def finish_duty(train: DriveTrain, start: DutyResult, place: str, notes: Notes) -> DutyResult:
    if start.shaft_kw is not None:
        result = run_up(train, start, start.shaft_kw * train.belt_efficiency)
    elif start.input_kw is not None:
        result = _run_down(train, start, start.input_kw, place, notes)
    else:
        return start
    is_from_supply = result.basis == Basis.MEASURED or result.method == Method.OVERALL
    if not is_from_supply or result.brake_kw is None:
        return result
    if result.basis == Basis.MEASURED and (result.motor_load_pct or 0) > MOST_MOTOR_LOAD_PCT:
        notes.find(
            "inconsistent_readings",
            f"{place}The reading puts the motor at {result.motor_load_pct:,.0f}% of its size "
            f"({notes.show(train.rated_kw, 'power')}), which no motor carries for long.",
        )
    return _with_pump_efficiency(result, result.brake_kw, place, notes)


def _run_down(
    train: DriveTrain, start: DutyResult, input_kw: float, place: str, notes: Notes
) -> DutyResult:
    motor_kw, shaft = train.down(input_kw) if input_kw else (0.0, 0.0)
    if shaft is None:
        if motor_kw is not None:
            notes.find(
                "inconsistent_readings",
                f"{place}The input power ({plain(input_kw, 4)} kW) is less than a motor of this "
                f"size ({notes.show(train.rated_kw, 'power')}) draws with no load.",
            )
        elif (start.hydraulic_kw or 0) > input_kw * MOST_PUMP_EFFICIENCY_PCT / 100:
            _report_excess(start, input_kw, place, notes)
        return start._replace(pump_efficiency_pct=None)
    load = None if train.rated_kw is None else 100 * shaft / train.rated_kw
    return start.with_powers(shaft * train.belt_efficiency, shaft, motor_kw, input_kw, load)


def _with_pump_efficiency(
    result: DutyResult, brake_kw: float, place: str, notes: Notes
) -> DutyResult:
    hydraulic, efficiency = result.hydraulic_kw, result.pump_efficiency_pct
    if hydraulic is None:
        hydraulic = None if efficiency is None else brake_kw * efficiency / 100
    else:
        if hydraulic > brake_kw * (MOST_PUMP_EFFICIENCY_PCT / 100 + 1e-9):
            _report_excess(result, brake_kw, place, notes)
        # Above 100% the figure is no efficiency; the finding reports it instead.
        efficiency = 100 * hydraulic / brake_kw if hydraulic <= brake_kw and brake_kw else None
    return result._replace(hydraulic_kw=hydraulic, pump_efficiency_pct=efficiency)


def _report_excess(result: DutyResult, available_kw: float, place: str, notes: Notes) -> None:
    reading = _READINGS.get(result.method, "measured amps")
    if available_kw > 1e-9:
        percent = 100 * (result.hydraulic_kw or 0) / available_kw
        outcome = f"give a pump efficiency of {percent:,.0f}%, {NO_PUMP_IS_ABOVE}"
    else:
        outcome = "have the pump working with no power"
    notes.find(
        "inconsistent_readings",
        f"{place}Flow ({notes.show(result.flow_m3h, 'flow')}), head "
        f"({notes.show(result.head_m, 'head')}) and {reading} {outcome}.",
    )
