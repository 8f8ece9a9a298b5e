"""One duty point, taken as far along the chain as the efficiencies given allow."""

from dataclasses import dataclass

from pumps.engine.assessment import findings
from pumps.engine.assessment.chain import Chain
from pumps.engine.assessment.duty_chain import run_up
from pumps.engine.assessment.duty_results import DutyResult, Method
from pumps.engine.assessment.head import duty_head_m
from pumps.engine.assessment.installation import installation_of
from pumps.engine.assessment.notes import Notes
from pumps.engine.assessment.results import Finding
from pumps.engine.economics.appraisal import at_one_price
from pumps.engine.explain.money_working import cost_step
from pumps.engine.explain.steps import OperandWriter, Step
from pumps.engine.explain.working import duty_steps, motor_steps
from pumps.engine.inputs.records import PumpRecord
from pumps.engine.inputs.units import M3H_PER_GPM, Display
from pumps.engine.physics.drivetrain import DriveTrain
from pumps.engine.physics.fluid import hydraulic_kw
from pumps.engine.physics.sizing import MotorCheck, MotorSize, check_motor, ladder_size


@dataclass(frozen=True, slots=True)
class Calculation:
    duty: DutyResult
    recommended_motor: MotorSize | None
    motor_check: MotorCheck | None
    annual_cost: float | None
    findings: tuple[Finding, ...]
    steps: list[Step]

    @property
    def annual_kwh(self) -> float | None:
        return None if self.duty.input_kw is None else self.duty.annual_kwh


def usual_efficiency(flow_m3h: float) -> str:
    """A hint for someone who does not know the pump's efficiency."""
    gpm = flow_m3h / M3H_PER_GPM
    return "40–65%" if gpm < 100 - 1e-9 else "65–80%" if gpm <= 1000 + 1e-9 else "80–88%"


def calculate(pump: PumpRecord) -> Calculation:
    """The results for a record of one duty point with flow and head; its motor is the candidate.

    Nothing is assumed, and the motor's efficiency applies as typed.
    """
    site, duty = pump.site, pump.duty_points[0]
    display = Display(site.convention)
    notes = Notes(display)
    installation = installation_of(pump, notes)
    flow, head = duty.flow_m3h or 0, duty_head_m(installation, duty, "", notes) or 0
    hydraulic, efficiency = hydraulic_kw(installation.weight, flow, head), duty.pump_efficiency_pct
    motor_pct = installation.motor.efficiency_pct
    train = DriveTrain(
        belt_efficiency=1.0,
        rated_kw=None,
        motor_efficiency=motor_pct and motor_pct / 100,
        vfd_kw=None,
    )
    method = None if efficiency is None else Method.TYPED
    result = DutyResult(
        label="",
        hours=duty.hours,
        method=method,
        flow_m3h=flow,
        head_m=head,
        speed_pct=100.0,
        hydraulic_kw=hydraulic,
        pump_efficiency_pct=efficiency,
        attainable_efficiency_pct=None,
    )

    recommended = cost = None
    if efficiency is not None:
        brake_kw = hydraulic / (efficiency / 100)
        result = run_up(train, result, brake_kw)
        findings.check_efficiency(result, "", notes)
        recommended = ladder_size(brake_kw * site.design_margin, site.convention)
        if recommended is None:
            findings.check_ladder(brake_kw * site.design_margin, notes)
    if check := check_motor(pump.motor, result.shaft_kw):
        findings.check_motor_load(check, True, False, notes)

    operand = OperandWriter(display)
    steps = list(duty_steps(Chain(pump, installation, train, (duty,), (result,)), 0, operand))
    kw, kwh = result.input_kw, result.annual_kwh
    if kw is not None and kwh is not None and (worth := at_one_price(pump, kwh, kw)):
        cost = worth.total
        steps.append(cost_step("Annual cost", site, kwh, kw, cost))
    steps += motor_steps(site, result.shaft_kw, recommended, check, operand)
    return Calculation(
        duty=result,
        recommended_motor=recommended,
        motor_check=check,
        annual_cost=cost,
        findings=notes.findings(),
        steps=steps,
    )
