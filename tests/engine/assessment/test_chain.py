"""The power chain. Each expected value is worked by hand in the comment above it."""

from dataclasses import replace

import pytest
from pytest import approx

from pumps.engine.assess import assess
from pumps.engine.inputs.records import DutyRecord, MotorRecord, PumpRecord
from tests.examples import CURVE, FT, GPM, HP, PSI, SI, US, WORKED_EXAMPLE

NAMEPLATE = MotorRecord(rated_kw=50 * HP, efficiency_pct=93, rpm=1775, volts=460, amps=60)


def one_duty(site=SI, motor=MotorRecord(efficiency_pct=90), pump=None, **duty):  # noqa: B008
    duty_points = (DutyRecord(**{"hours": 1000, **duty}),)
    return assess(PumpRecord("P", site=site, motor=motor, duty_points=duty_points, **(pump or {})))


def codes(result):
    return {finding.code for finding in result.findings}


def test_the_worked_example():
    result = assess(WORKED_EXAMPLE)
    duty = result.duty_points[0]
    powers = [duty.hydraulic_kw / HP, duty.brake_kw / HP, duty.input_kw / HP, duty.input_kw]
    assert powers == approx([5.05, 6.73, 7.32, 5.46], abs=0.005)
    assert result.annual_kwh == approx(10_916.4, abs=0.1)
    assert (result.motor_check.verdict, round(result.motor_check.ratio, 2)) == ("ample", 1.28)
    assert (result.basis, str(result.recommended_motor)) == ("calculated", "7.5 hp")


def test_si_convention_weighs_water_at_9810():
    # 9.81 × 180 × 30 / 3600
    assert one_duty(flow_m3h=180, head_m=30).duty_points[0].hydraulic_kw == approx(14.715)


def test_a_typed_density_is_multiplied_by_9_81_at_a_us_site_too():
    result = one_duty(US, pump={"density_kg_m3": 1200}, flow_m3h=180, head_m=30)
    assert result.duty_points[0].hydraulic_kw == approx(14.715 * 1.2)


@pytest.mark.parametrize("fluid", ["water", "Sea water", "light-oil"])
def test_gravity_cancels_for_a_pressure_rise(fluid):
    # 0.05 m³/s × 500 kPa
    result = one_duty(pump={"fluid": fluid}, flow_m3h=180, pressure_rise_kpa=500)
    assert result.duty_points[0].hydraulic_kw == approx(25)


def test_one_psi_is_2_31_ft():
    assert one_duty(US, pressure_rise_kpa=PSI).duty_points[0].head_m / FT == approx(2.31, abs=1e-3)


def test_a_belt_stands_between_brake_and_shaft():
    result = one_duty(pump={"drive": "v_belt"}, flow_m3h=180, head_m=30, pump_efficiency_pct=75)
    assert result.peak_shaft_kw == approx(14.715 / 0.75 / 0.95)


def test_a_lightly_loaded_motor_is_less_efficient():
    # 19.62 kW on 100 kW: loss = 100 × (1/0.9 − 1) × (0.4 + 0.6 × 0.1962²) = 4.7011.
    motor = MotorRecord(rated_kw=100, size_unit="kW", efficiency_pct=90)
    result = one_duty(motor=motor, flow_m3h=180, head_m=30, pump_efficiency_pct=75)
    assert result.duty_points[0].input_kw == approx(24.3211, abs=1e-4)
    assert "motor_oversized" in codes(result)


def test_a_vfd_adds_its_loss():
    # A 50 hp drive at 75% load is 96% efficient.
    result = one_duty(US, NAMEPLATE, {"vfd": True})
    assert result.duty_points[0].input_kw == approx(37.5 * HP / 0.93 / 0.96)


def test_power_measured_at_the_supply_already_holds_the_vfds_loss():
    result = one_duty(US, NAMEPLATE, {"vfd": True}, measured_kw=37.5 * HP / 0.93 / 0.96)
    assert result.duty_points[0].motor_load_pct == approx(75)


def test_measured_power_makes_pump_efficiency_a_result():
    # 14.715 / (25 × 0.9), and 14.715 / 25 from the wire.
    result = one_duty(flow_m3h=180, head_m=30, measured_kw=25, pump_efficiency_pct=80)
    duty = result.duty_points[0]
    assert (duty.pump_efficiency_pct, duty.wire_to_water_pct) == approx((65.4, 58.86))
    assert (result.basis, result.annual_kwh) == ("measured", 25_000)


@pytest.mark.parametrize(("phases", "kw"), [(3, 5.88897), (1, 3.4)])
def test_amps_with_a_power_factor(phases, kw):
    motor = MotorRecord(efficiency_pct=90, phases=phases)
    result = one_duty(motor=motor, measured_volts=400, measured_amps=10, power_factor=0.85)
    assert result.duty_points[0].input_kw == approx(kw)


def test_amps_alone_give_the_load():
    # √((0.8² − 0.33²) / (1 − 0.33²)) = 0.7720
    result = one_duty(US, NAMEPLATE, measured_amps=48, measured_volts=460)
    assert result.duty_points[0].motor_load_pct == approx(77.20, abs=0.01)


def test_amps_alone_are_not_used_behind_a_vfd():
    result = one_duty(US, NAMEPLATE, {"vfd": True}, measured_amps=48, measured_volts=460)
    assert result.basis == "estimated"
    assert "unused_reading" in codes(result)


def test_head_from_gauges():
    # 294.3 kPa is 30 m; 6.366 and 1.592 m/s differ by 1.9366 m of velocity head.
    bores = {"suction_diameter_mm": 200, "discharge_diameter_mm": 100}
    result = one_duty(flow_m3h=180, suction_kpa=-20, discharge_kpa=274.3, gauge_rise_m=0.5, **bores)
    assert result.duty_points[0].head_m == approx(32.4366, abs=1e-4)


def test_one_gauge_gives_no_head():
    result = one_duty(flow_m3h=180, discharge_kpa=300)
    assert result.duty_points[0].head_m is None
    assert "unused_reading" in codes(result)


@pytest.mark.parametrize(
    ("readings", "named"),
    [
        ({"flow_m3h": 2500 * GPM, "head_m": 410 * FT, "measured_kw": 30}, "Flow (2,500 gpm)"),
        ({"measured_amps": 10, "measured_volts": 460}, "Measured amps (10 A)"),
        ({"measured_amps": 48, "measured_volts": 230}, "Measured volts (230 V)"),
        ({"measured_kw": 40, "measured_amps": 30, "measured_volts": 460}, "can carry"),
        ({"measured_kw": 0.5}, "with no load"),
        ({"measured_kw": 300}, "no motor carries"),
        ({"measured_kw": 0, "flow_m3h": 100, "head_m": 20}, "no power"),
        ({"suction_kpa": 300, "discharge_kpa": 100}, "discharge gauge"),
    ],
)
def test_clashing_readings_are_kept_flagged_and_earn_nothing(readings, named):
    result = one_duty(US, replace(NAMEPLATE, efficiency_pct=88), **readings)
    assert result.findings[0].code == "inconsistent_readings"
    assert named in result.findings[0].message
    assert result.annual_kwh is not None
    assert (result.measures, result.savings_kwh, result.motor_check) == ((), 0, None)


def test_nameplate_alone_assumes_75_percent_and_checks_nothing():
    result = one_duty(US, NAMEPLATE)
    assert result.annual_kwh == approx(37.5 * HP / 0.93 * 1000)
    assert (result.basis, result.motor_check, result.recommended_motor) == ("estimated", None, None)


def test_a_tiny_pump_is_assumed_45_percent_efficient():
    assert one_duty(flow_m3h=3, head_m=20).duty_points[0].pump_efficiency_pct == 45


def test_attainable_efficiency_at_the_centre_of_the_fit():
    # At 1,000 gpm and Ns 2,500 only the constant is left.
    pump = {"pump_type": "sewage", "pump_speed_rpm": 2500}
    result = one_duty(pump=pump, flow_m3h=1000 * GPM, head_m=100 * FT)
    assert result.duty_points[0].attainable_efficiency_pct == approx(71.9524, abs=1e-3)


def test_small_pumps_take_the_eu_minimum():
    # ns = 2900 × √(20/3600) / 20^0.75 = 22.855; x = 3.1292, y = 2.9957; C = 130.27.
    result = one_duty(pump={"pump_speed_rpm": 2900}, flow_m3h=20, head_m=20)
    assert result.duty_points[0].attainable_efficiency_pct == approx(63.67, abs=0.02)


@pytest.mark.parametrize(
    ("motor", "percent"),
    [
        (MotorRecord(rated_kw=25 * HP), 92.4),
        (MotorRecord(rated_kw=25 * HP, efficiency_class="IE3"), 93.6),
        (MotorRecord(rated_kw=11, size_unit="kW"), 89.8),
        (MotorRecord(rated_kw=11, size_unit="kW", efficiency_class="IE3", rpm=2940), 91.2),
        (MotorRecord(rated_kw=11, rpm=1470), 89.8),
    ],
)
def test_motor_efficiency_from_the_tables(motor, percent):
    assert one_duty(motor=motor).duty_points[0].motor_efficiency_pct == approx(percent)


@pytest.mark.parametrize(
    ("motor", "pump"),
    [
        (MotorRecord(rated_kw=400 * HP, rpm=1185), {}),
        (MotorRecord(rated_kw=25 * HP), {"pump_type": "submersible_sewage"}),
    ],
)
def test_a_gap_in_the_tables_borrows_no_neighbour(motor, pump):
    result = one_duty(US, motor, pump)
    assert (result.annual_kwh, result.lacks) == (None, "No motor efficiency")


def test_blank_hours_are_unknown_and_zero_hours_are_zero():
    assert one_duty(US, NAMEPLATE, hours=None).lacks == "No running hours"
    assert one_duty(US, NAMEPLATE, hours=0).annual_kwh == 0


def test_the_basis_is_the_weakest_of_the_running_duty_points():
    measured, typed = DutyRecord(hours=10, measured_kw=5), WORKED_EXAMPLE.duty_points[0]
    duty_points = measured, typed, DutyRecord(hours=0)
    assert assess(replace(WORKED_EXAMPLE, duty_points=duty_points)).basis == "calculated"


def test_efficiency_from_the_curve_is_corrected_for_speed():
    # 126 m³/h at 70% is the best point, 75%: 1 − 0.25 × 0.7^−0.1.
    result = one_duty(pump={"curve": CURVE}, flow_m3h=126, speed_pct=70)
    assert result.duty_points[0].pump_efficiency_pct == approx(74.092, abs=1e-3)
    assert result.duty_points[0].head_m == approx(30 * 0.49)


def test_a_curve_is_never_extended():
    result = one_duty(pump={"curve": CURVE}, flow_m3h=260, head_m=24)
    assert result.basis == "estimated"
    assert {"outside_curve", "off_best_efficiency"} <= codes(result)


@pytest.mark.parametrize(
    ("duty", "worn"),
    [
        ({"head_m": 30, "measured_kw": 21.8}, False),
        ({"head_m": 30, "measured_kw": 26}, True),
        ({"head_m": 26}, True),
    ],
)
def test_a_point_well_below_the_curve_is_probable_wear(duty, worn):
    assert ("below_curve" in codes(one_duty(pump={"curve": CURVE}, flow_m3h=180, **duty))) is worn


@pytest.mark.parametrize(
    ("available", "required", "short"),
    [(4.9, 4, True), (5, 4, False), (21.5, 20, True), (22, 20, False)],
)
def test_npsh_needs_the_larger_margin(available, required, short):
    result = one_duty(npsh_available_m=available, npsh_required_m=required)
    assert ("low_npsh" in codes(result)) is short


@pytest.mark.parametrize(
    ("rpm", "hertz", "odd"),
    [(1770, 60, False), (1800, 60, False), (1620, 60, False), (1600, 60, True), (3560, 50, True)],
)
def test_odd_motor_speed(rpm, hertz, odd):
    assert (
        "odd_motor_speed" in codes(one_duty(motor=MotorRecord(rpm=rpm, frequency_hz=hertz)))
    ) is odd


def test_the_demand_charge_is_on_the_peak():
    site = replace(SI, demand_charge_per_kw=10)
    assert one_duty(site, measured_kw=25).annual_cost == approx(25_000 * 0.2 + 25 * 10 * 12)


def test_a_retired_pump_has_no_annual_figures():
    result = assess(replace(WORKED_EXAMPLE, status="retired"))
    assert (result.annual_kwh, result.savings_kwh, result.lacks) == (None, None, "Retired")


def test_readings_well_above_the_curve_are_doubted():
    # 14.7 kW to the fluid from 18 kW at the meter is about 89%, where the curve gives 75%.
    result = one_duty(pump={"curve": CURVE}, flow_m3h=180, head_m=30, measured_kw=18)
    assert "doubtful_efficiency" in codes(result)
