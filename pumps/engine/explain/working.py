"""Shows the working: each formula, with this pump's numbers in it."""

import itertools
from collections.abc import Iterator

from pumps.engine.assessment.chain import Chain
from pumps.engine.assessment.duty_results import DutyResult, Method
from pumps.engine.assessment.head import gauge_head
from pumps.engine.assessment.installation import USUAL_POLES, Installation
from pumps.engine.assessment.notes import duty_name
from pumps.engine.assessment.results import PumpAssessment
from pumps.engine.explain.money_working import cost_step, measure_steps
from pumps.engine.explain.steps import OperandWriter, Section, Step
from pumps.engine.fleet import chain_of
from pumps.engine.inputs.records import DutyRecord, SiteRecord
from pumps.engine.inputs.service import demand_months
from pumps.engine.inputs.units import GPM_FT_PER_HP, KW_PER_HP, WATER_WEIGHT, Display
from pumps.engine.physics import motors
from pumps.engine.physics.drivetrain import FIXED_LOSS_SHARE, DriveTrain
from pumps.engine.physics.fluid import specific_gravity, water_weight
from pumps.engine.physics.sizing import MotorCheck, MotorSize, rating_for_torque_kw
from pumps.text import plain

_SOURCE_OF_EFFICIENCY: dict[Method | None, str] = {
    Method.TYPED: "",
    Method.CURVE: " (from the curve)",
    Method.ATTAINABLE: " (assumed)",
    Method.PROFILE: " (along its curve)",
}


def head_steps(
    installation: Installation, duty: DutyRecord, head_m: float, operand: OperandWriter
) -> list[Step]:
    gravity, result = specific_gravity(installation.pump), operand.display.text(head_m, "head")
    unit_head = operand.display.unit("pressure").to_si(1000) / water_weight(installation.pump)
    factor = (
        f"{operand(unit_head, 'head')}/{operand.display.label('pressure')} ÷ {operand(gravity)}"
    )
    if gauges := gauge_head(duty, installation.weight):
        formula = "(discharge − suction) × head of water ÷ SG + gauge rise + velocity head"
        difference = (
            f"{operand(duty.discharge_kpa, 'pressure')} − {operand(duty.suction_kpa, 'pressure')}"
        )
        rest = f"{operand(gauges.rise_m, 'head')} + {operand(gauges.velocity_m, 'head')}"
        return [Step("Head", formula, f"({difference}) × {factor} + {rest}", result)]
    if duty.pumping_level_m is not None and duty.discharge_kpa is not None:
        level = operand(duty.pumping_level_m, "head")
        pressure = operand(duty.discharge_kpa, "pressure")
        formula = "pumping level + discharge pressure × head of water ÷ SG"
        return [Step("Head", formula, f"{level} + {pressure} × {factor}", result)]
    if duty.head_m is None and duty.pressure_rise_kpa is not None:
        numbers = f"{operand(duty.pressure_rise_kpa, 'pressure')} × {factor}"
        return [Step("Head", "pressure rise × head of water ÷ SG", numbers, result)]
    return []


def hydraulic_step(installation: Installation, result: DutyResult, operand: OperandWriter) -> Step:
    weight = water_weight(installation.pump)
    divisor = plain(
        GPM_FT_PER_HP * WATER_WEIGHT["us"] / weight if operand.us else 3.6e6 / weight, 5
    )
    gravity = specific_gravity(installation.pump)
    flow, head = operand(result.flow_m3h, "flow"), operand(result.head_m, "head")
    operands = f"{flow} × {head} × {operand(gravity)}"
    scale = f"÷ {divisor}" if operand.us else f"× {plain(weight / 1000, 5)} ÷ 3,600"
    return Step(
        "Hydraulic power",
        f"flow × head × SG {scale}",
        f"{operands} {scale}",
        operand.power(result.hydraulic_kw),
    )


def _part_load_steps(
    train: DriveTrain, result: DutyResult, operand: OperandWriter
) -> Iterator[Step]:
    full, actual = train.motor_efficiency, result.motor_efficiency_pct
    if full and actual and actual < 100 * full - 1e-6:
        load, loss = operand.fraction(result.motor_load_pct), f"(1 ÷ {plain(full, 4)} − 1)"
        shares = f"{plain(FIXED_LOSS_SHARE)} + {plain(1 - FIXED_LOSS_SHARE)}"
        yield Step(
            "Motor efficiency at this load",
            f"load ÷ (load + (1 ÷ full-load efficiency − 1) × ({shares} × load²))",
            f"{load} ÷ ({load} + {loss} × ({shares} × {load}²))",
            f"{actual:.2f}%",
        )


def _upward_steps(train: DriveTrain, result: DutyResult, operand: OperandWriter) -> Iterator[Step]:
    """The working from the motor's shaft to the meter."""
    if result.input_kw is None or train.motor_efficiency == 1:
        return
    yield from _part_load_steps(train, result, operand)
    formula = "shaft power ÷ motor efficiency"
    yield operand.divided("Motor input", formula, result.shaft_kw, result.motor_efficiency_pct)
    if train.vfd_kw is not None:
        formula = "motor input ÷ VFD efficiency"
        yield operand.divided(
            "VFD input", formula, result.motor_input_kw, result.vfd_efficiency_pct
        )


def _downward_steps(
    train: DriveTrain, result: DutyResult, operand: OperandWriter
) -> Iterator[Step]:
    """The working from the meter to the motor's shaft."""
    if not result.shaft_kw:
        return
    if operand.us:
        numbers = f"{operand(result.input_kw, 'electric_power')} ÷ {KW_PER_HP}"
        yield Step("Input power", f"kW ÷ {KW_PER_HP}", numbers, operand.power(result.input_kw))
    if train.motor_efficiency == 1:
        return
    if train.vfd_kw is not None:
        formula = "input power × VFD efficiency"
        yield operand.times("Motor input", formula, result.input_kw, result.vfd_efficiency_pct)
    yield from _part_load_steps(train, result, operand)
    formula = "motor input × motor efficiency"
    yield operand.times("Shaft power", formula, result.motor_input_kw, result.motor_efficiency_pct)


def _reading_steps(
    installation: Installation, duty: DutyRecord, result: DutyResult, operand: OperandWriter
) -> Iterator[Step]:
    motor, volts = installation.motor, duty.measured_volts or installation.motor.volts
    if result.method == Method.POWER_FACTOR:
        root = "" if motor.phases == 1 else "√3 × "
        operands = f"{operand(volts, 'volts')} × {operand(duty.measured_amps, 'amps')}"
        yield Step(
            "Measured power",
            f"{root}volts × amps × power factor ÷ 1,000",
            f"{root}{operands} × {operand(duty.power_factor)} ÷ 1,000",
            operand.display.text(result.input_kw, "electric_power"),
        )
    if result.method == Method.OVERALL:
        hydraulic = operand(result.hydraulic_kw, "electric_power")
        yield Step(
            "Input power at the meter",
            "hydraulic power ÷ overall efficiency",
            f"{hydraulic} ÷ {operand.fraction(duty.overall_efficiency_pct)}",
            operand.display.text(result.input_kw, "electric_power"),
        )
    if result.method == Method.AMPS:
        idle = operand(
            motors.no_load_current(motor.rated_kw or 1, installation.poles or USUAL_POLES)
        )
        ratio = operand(volts / motor.volts if volts and motor.volts else 1)
        current = f"({operand(duty.measured_amps, 'amps')} ÷ {operand(motor.amps, 'amps')})²"
        yield Step(
            "Motor load",
            "v × √(((amps ÷ full-load amps)² − (i₀ × v)²) ÷ (1 − i₀²)), "
            "with v the voltage ratio and i₀ the no-load share of current",
            f"{ratio} × √(({current} − ({idle} × {ratio})²) ÷ (1 − {idle}²))",
            operand.display.text(result.motor_load_pct, "percent"),
        )
    if result.method in (Method.AMPS, Method.NAMEPLATE):
        formula = "motor size × " + (
            "motor load" if result.method == Method.AMPS else "assumed load"
        )
        yield operand.times("Shaft power", formula, motor.rated_kw, result.motor_load_pct)


def _metered_step(chain: Chain, result: DutyResult, operand: OperandWriter) -> Step:
    metered_kwh = chain.pump.metered_kwh or 0
    formula, numbers = "metered energy", operand(metered_kwh, "energy")
    if sum(bool(each.hours) for each in chain.results) > 1:
        formula += " × this duty point's share"
        numbers += f" × {plain((result.annual_kwh or 0) / metered_kwh, 5)}"
    power = operand.display.text(result.input_kw, "electric_power")
    return Step(
        "Mean power", f"{formula} ÷ hours", f"{numbers} ÷ {operand(result.hours, 'hours')}", power
    )


def duty_steps(chain: Chain, index: int, operand: OperandWriter) -> Iterator[Step]:
    installation, train = chain.installation, chain.train
    duty, result = chain.duties[index], chain.results[index]
    has_belt = train.belt_efficiency < 1 and result.shaft_kw
    if result.head_m is not None:
        yield from head_steps(installation, duty, result.head_m, operand)
        if result.flow_m3h is not None:
            yield hydraulic_step(installation, result, operand)
    if result.method in _SOURCE_OF_EFFICIENCY:
        formula = f"hydraulic power ÷ pump efficiency{_SOURCE_OF_EFFICIENCY[result.method]}"
        if result.flow_m3h:
            yield operand.divided(
                "Brake power", formula, result.hydraulic_kw, result.pump_efficiency_pct
            )
        if has_belt:
            formula = "brake power ÷ belt efficiency"
            yield operand.divided(
                "Shaft power", formula, result.brake_kw, result.belt_efficiency_pct
            )
        yield from _upward_steps(train, result, operand)
    elif result.method is not None:
        yield from _reading_steps(installation, duty, result, operand)
        if result.method == Method.METERED:
            yield _metered_step(chain, result, operand)
        from_meter = result.method not in (Method.AMPS, Method.NAMEPLATE)
        yield from (_downward_steps if from_meter else _upward_steps)(train, result, operand)
        if has_belt:
            formula = "shaft power × belt efficiency"
            yield operand.times("Brake power", formula, result.shaft_kw, result.belt_efficiency_pct)
        if result.pump_efficiency_pct and result.flow_m3h and result.head_m:
            yield Step(
                "Pump efficiency",
                "hydraulic power ÷ brake power",
                f"{operand(result.hydraulic_kw, 'power')} ÷ {operand(result.brake_kw, 'power')}",
                operand.display.text(result.pump_efficiency_pct, "percent"),
            )
    if result.hours is not None and result.input_kw is not None:
        numbers = f"{plain(result.input_kw, 7)} kW × {operand(result.hours, 'hours')}"
        energy = operand.display.text(result.annual_kwh, "energy")
        yield Step("Energy", "input power × hours", numbers, energy)


def motor_steps(
    site: SiteRecord,
    peak_shaft_kw: float | None,
    recommended: MotorSize | None,
    check: MotorCheck | None,
    operand: OperandWriter,
) -> Iterator[Step]:
    peak = operand(peak_shaft_kw, "power")
    if recommended is not None:
        formula = "the next standard size from peak shaft power × design margin"
        numbers = f"from {peak} × {operand(site.design_margin)}"
        yield Step("Recommended size", formula, numbers, str(recommended))
    if check is not None:
        yield Step(
            "Motor check",
            "motor size × service factor ÷ peak shaft power",
            f"{operand(check.rated_kw, 'power')} × {operand(check.service_factor)} ÷ {peak}",
            f"{check.ratio:.2f}: {check.verdict_text}",
        )


def _year_steps(pump: PumpAssessment) -> Iterator[Step]:
    if pump.annual_kwh is None:
        return
    if len(pump.duty_points) > 1 and None not in [duty.annual_kwh for duty in pump.duty_points]:
        numbers = " + ".join(f"{duty.annual_kwh:,.1f}" for duty in pump.duty_points)
        yield Step(
            "Annual energy", "sum of the duty points", numbers, f"{pump.annual_kwh:,.0f} kWh"
        )
    if pump.annual_cost is not None:
        site, peak_kw = pump.record.site, pump.peak_input_kw or 0
        yield cost_step(
            "Annual cost",
            site,
            pump.annual_kwh,
            peak_kw,
            pump.annual_cost,
            demand_months(pump.record),
        )


def _torque_steps(pump: PumpAssessment, operand: OperandWriter) -> Iterator[Step]:
    if pump.needed_motor_kw in (None, pump.peak_shaft_kw):
        return
    known = (duty for duty in pump.duty_points if duty.method != Method.NAMEPLATE)
    duty = max(known, key=lambda duty: rating_for_torque_kw(duty.shaft_kw or 0, duty.speed_pct))
    yield Step(
        "Peak shaft power, for the same torque at full speed",
        "shaft power ÷ speed",
        f"{operand(duty.shaft_kw, 'power')} ÷ {operand.fraction(min(duty.speed_pct, 100))}",
        operand.power(pump.needed_motor_kw),
    )


def working(pump: PumpAssessment, display: Display) -> list[Section]:
    """Each duty point, the year, the motor, and the best sets of measures, firm or not."""
    operand, site = OperandWriter(display), pump.record.site
    chain = chain_of(pump)
    parts = [
        (duty_name(duty.label, index), duty_steps(chain, index, operand))
        for index, duty in enumerate(chain.duties)
    ]
    parts.append(("The year", _year_steps(pump)))
    sizing = motor_steps(
        site, pump.needed_motor_kw, pump.recommended_motor, pump.motor_check, operand
    )
    parts.append(("Motor size", itertools.chain(_torque_steps(pump, operand), sizing)))
    firm, best = pump.firm_best, pump.best
    if firm is not None:
        parts.append((f"Sure savings: {firm.title}", measure_steps(pump, firm, display)))
    if best is not None and best is not firm:
        parts.append((f"Savings to confirm: {best.title}", measure_steps(pump, best, display)))
    sections = [Section(title, list(steps)) for title, steps in parts]
    return [section for section in sections if section.steps]
