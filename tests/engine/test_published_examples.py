"""Examples that others have published. Tolerances cover their rounding."""

from dataclasses import replace

import pytest
from pytest import approx

from pumps.engine.assess import assess
from pumps.engine.economics.appraisal import at_one_price
from pumps.engine.economics.money import appraise
from pumps.engine.explain.dynamic_head import total_dynamic_head
from pumps.engine.explain.operating_point import operating_point
from pumps.engine.inputs.records import CurvePoint, DutyRecord, MotorRecord, PumpRecord, SiteRecord
from pumps.engine.inputs.units import Display
from pumps.engine.physics.curves import GenericCurve, MakerCurve, SystemCurve
from pumps.engine.physics.drivetrain import DriveTrain
from pumps.engine.physics.fluid import hydraulic_kw
from pumps.engine.physics.motors import electric_kw
from pumps.engine.physics.pipes import PipeRun
from tests.examples import FT, GPM, HP, US


def energy_cost(price, kwh):
    return at_one_price(PumpRecord("P", site=SiteRecord(tariff_per_kwh=price)), kwh, 0).total


def us_curve(points):
    return MakerCurve([CurvePoint(gpm * GPM, ft * FT) for gpm, ft in points], 9792.5)


def test_speed_affinity():
    """Hydraulic Institute Data Tool 1.B, example 1: speed cut by 10%."""
    slowed = us_curve([(0, 213), (200, 206), (400, 198)]).sample(0.9, count=2)
    assert [head / FT for _, head in slowed] == approx([173, 167, 160], abs=0.5)
    assert slowed[2][0] / GPM == approx(360)


@pytest.mark.parametrize(
    ("diameter", "flow", "head", "new_head", "trimmed"),
    [(10.625, 2000, 80, 67, 9.72), (270, 454.2, 24.38, 20.42, 247)],
)
def test_impeller_trim(diameter, flow, head, new_head, trimmed):
    """Hydraulic Institute Data Tool 1.B, example 2, in US and SI units."""
    curve = MakerCurve(
        [CurvePoint(flow * q, head * h) for q, h in ((0, 1.3), (1, 1), (1.4, 0.7))], 0
    )
    ratio = curve.speed_for(flow * (new_head / head) ** 0.5, new_head, 1)
    assert diameter * ratio == approx(trimmed, rel=1e-3)


@pytest.mark.parametrize(
    ("lift_m", "length_m", "bore_mm", "flow_m3h", "loss_m"),
    [
        (265 * FT, 1255 * FT, 4.026 * 25.4, 200 * GPM, 0.000775 * 200**2 * FT),
        (80.77, 382.52, 102.26, 45, 0.00459 * 45**2),
    ],
)
def test_system_curve(lift_m, length_m, bore_mm, flow_m3h, loss_m):
    """Hydraulic Institute Data Tool 1.A. Its ΣK of 3.79 includes 1 for the outlet's velocity."""
    run = PipeRun(length_m, bore_mm, friction_factor=0.02, extra_k=2.79)
    head = total_dynamic_head(
        flow_m3h=flow_m3h,
        lift_m=lift_m,
        pressure_difference_kpa=0,
        runs=[run],
        weight=9810,
        display=Display("si"),
    )
    assert head.total_m - lift_m == approx(loss_m, rel=2e-3)


@pytest.mark.parametrize(("static_ft", "gpm"), [(265, 200), (275, 190.6)])
def test_operating_point(static_ft, gpm):
    """Hydraulic Institute Data Tool 1.C."""
    curve = us_curve((q, 380 - 0.06 * q - 0.0018 * q * q) for q in range(0, 301, 30))
    system = SystemCurve(static_ft * FT, 100 * GPM, (static_ft + 7.75) * FT)
    point = operating_point(curve, system, weight=9792.5, display=Display("us"))
    assert point.flow_m3h / GPM == approx(gpm, abs=0.1)
    assert point.head_m / FT == approx(static_ft + 7.75e-4 * gpm**2, abs=0.1)


def test_speed_affinity_with_power():
    """Peerless Pump bulletin 33: 200 gpm, 60 ft and 5 bhp, from 1,700 to 2,000 rpm."""
    points = [
        CurvePoint(q * GPM, h * FT, brake_kw=p * HP)
        for q, h, p in ((0, 75, 3), (200, 60, 5), (300, 40, 6))
    ]
    point = operating_point(
        MakerCurve(points, 9792.5),
        SystemCurve(0, 200 * GPM, 60 * FT),
        weight=9792.5,
        display=Display("us"),
        speed=2000 / 1700,
    )
    figures = point.flow_m3h / GPM, point.head_m / FT, point.brake_kw / HP
    assert figures == approx((235, 83, 8.1), rel=0.006)


@pytest.mark.parametrize(
    ("kw", "speed", "drive_factor", "hours", "slowed_kw", "saving"),
    [(40, 0.70, 1.03, 5000, 14.1, 14_245), (15, 0.67, 1, 4380, 4.5, 5054)],
)
def test_vfd_with_no_static_head(kw, speed, drive_factor, hours, slowed_kw, saving):
    """UConn ITAC training notes: on a friction curve our speed is theirs, and power its cube."""
    head = SystemCurve(0, 100, 1).head(100 * speed)
    assert GenericCurve(100).speed_for(100 * speed, head, 1) == approx(speed)
    after_kw = kw * hydraulic_kw(1, 100 * speed, head) / hydraulic_kw(1, 100, 1) * drive_factor
    assert after_kw == approx(slowed_kw, rel=0.003)
    money = energy_cost(0.11, (kw - after_kw) * hours)
    assert money == approx(saving, rel=0.002)


def test_payback():
    """UConn ITAC training notes."""
    assert appraise(US, 8000, 14_245).payback_years == approx(0.56, abs=0.005)


def test_belt_upgrade():
    """UConn ITAC training notes: 50 hp delivered, with motor losses left out."""
    duty = DutyRecord(hours=6000, flow_m3h=1980 * GPM, head_m=100 * FT, pump_efficiency_pct=100)
    pump = PumpRecord("P", site=US, motor=MotorRecord(efficiency_pct=100), duty_points=(duty,))
    plain, notched = (assess(replace(pump, drive=drive)) for drive in ("v_belt", "notched_belt"))
    assert plain.peak_input_kw - notched.peak_input_kw == approx(0.81, abs=0.005)
    assert plain.annual_kwh - notched.annual_kwh == approx(4860, rel=0.002)


def test_motor_upgrade():
    """aeusp.com/fundamentals/demh.asp: 25 hp, 88.5% to 91%."""
    old, new = (DriveTrain(1, 25 * HP, each, None).up(25 * HP)[1] for each in (0.885, 0.91))
    assert old - new == approx(0.578, abs=0.001)
    assert energy_cost(0.06, (old - new) * 4000) == approx(138.95, abs=0.1)


def test_shaft_power_us():
    """An FE exam practice problem: 5 ft³/s, 25 ft, 62.4 lb/ft³, 72%."""
    duty = DutyRecord(flow_m3h=5 * FT**3 * 3600, head_m=25 * FT, pump_efficiency_pct=72)
    pump = PumpRecord("P", site=US, density_kg_m3=62.4 * 16.01846, duty_points=(duty,))
    assert assess(pump).duty_points[0].brake_kw / HP == approx(19.69, rel=0.001)


def test_hydraulic_power_si():
    """powerplantandcalculations.com: 0.2 m³/s, 27 m, 995 kg/m³."""
    pump = PumpRecord("P", density_kg_m3=995, duty_points=(DutyRecord(flow_m3h=720, head_m=27),))
    assert assess(pump).duty_points[0].hydraulic_kw == approx(52.7, abs=0.05)


def test_three_phase_power():
    """shaftalignment.hamarlaser.com: one amp less at 480 V and 0.85."""
    kw = electric_kw(480, 1, 0.85, 3)
    assert kw == approx(0.706, abs=0.001)
    assert energy_cost(0.06, kw * 8400) == approx(355.82, rel=0.001)
