from dataclasses import replace

import pytest
from pytest import approx

from pumps.engine.assess import assess
from pumps.engine.assessment.ranges import efficiency_range_pct
from pumps.engine.inputs.records import DutyRecord, MotorRecord
from pumps.engine.measures.search import select
from tests.engine.measures.installations import measure, reason, with_duty
from tests.examples import CURVE, HP, SI, THROTTLED, US, WASTEFUL


def test_a_better_pump_and_its_money():
    # (48 − 37.5) hp / 0.88 × 0.7457 × 6000; 8.5302 is the annuity of 10 years at 3%.
    pump = measure(WASTEFUL, "pump")
    assert (pump.savings_kwh, pump.savings_kw) == approx((53_385.3, 8.89756), rel=1e-5)
    assert (pump.payback_years, pump.npv, pump.sir) == approx((1.8732, 35_538.8, 4.5539), rel=1e-4)


def test_measures_on_one_pump_are_applied_together_not_added():
    # 48 / 0.88 before, and 37.5 / 0.945 after; the two alone add to 70,171.
    result = assess(WASTEFUL)
    assert result.savings_kwh == approx((48 / 0.88 - 37.5 / 0.945) * HP * 6000)
    assert (result.best.keys, result.best.cost) == (("pump", "motor"), 14_000)


def test_a_new_pump_may_be_worse_than_todays_at_another_duty_point():
    # Near its best at the main duty, at half that flow it has about 75% of its 80%.
    main = replace(WASTEFUL.duty_points[0], hours=5000)
    half = replace(main, hours=100, flow_m3h=main.flow_m3h / 2, pump_efficiency_pct=70)
    _, at_half = measure(replace(WASTEFUL, duty_points=(main, half)), "pump").duty_points
    assert at_half.pump_efficiency_pct == approx(60, abs=0.5)
    assert at_half.head_m == approx(1.25 * main.head_m, rel=0.01)


def test_no_better_pump_on_an_assumed_efficiency():
    pump = with_duty(WASTEFUL, pump_efficiency_pct=None)
    assert measure(pump, "pump") is None
    assert reason(pump, "pump").needs_input


def test_an_oversized_motor_is_replaced_by_a_smaller_one():
    # 48 hp × 1.15 takes a 60 hp motor.
    motor = measure(replace(WASTEFUL, motor=replace(WASTEFUL.motor, rated_kw=150 * HP)), "motor")
    assert motor.motor_check.rated_kw == approx(60 * HP)
    assert motor.motor_check.verdict == "ample"


def test_an_undersized_motor_is_not_replaced_by_another_undersized_one():
    motor = measure(replace(WASTEFUL, motor=replace(WASTEFUL.motor, rated_kw=30 * HP)), "motor")
    assert motor.motor_check.rated_kw == approx(60 * HP)


def test_a_site_may_choose_super_premium_motors():
    pump = replace(WASTEFUL, site=replace(US, motor_upgrade="super_premium"))
    assert measure(pump, "motor").duty_points[0].motor_efficiency_pct == approx(95.4)


def test_a_faster_candidate_motor_takes_more_power():
    candidate = MotorRecord("New", 60 * HP, efficiency_pct=95, rpm=1785, price=0)
    pump = replace(WASTEFUL, candidates=(candidate,))
    shaft_hp = 48 * (1785 / 1770) ** 3
    new = measure(pump, "motor:New")
    assert new.savings_kwh == approx((48 / 0.88 - shaft_hp / 0.95) * HP * 6000)
    assert assess(pump).candidate_checks[0].ratio == approx(60 * 1.15 / shaft_hp)
    assert (new.cost, new.cost_source, new.payback_years, new.sir) == (0, "quote", 0, None)


@pytest.mark.parametrize("changes", [{"rated_kw": 30 * HP}, {"rpm": 3560}])
def test_a_candidate_that_cannot_do_the_job_saves_nothing(changes):
    candidate = replace(MotorRecord("New", 60 * HP, efficiency_pct=96), **changes)
    assert measure(replace(WASTEFUL, candidates=(candidate,)), "motor:New") is None


def test_a_vfd_drops_to_the_system_curve():
    # Head 20 + 10 × 0.7² = 24.9. The typical curve is 28.205 × (4/3 − r²/3), so s = 0.8857;
    # efficiency 76.92 × shape(0.7903) = 73.54%, slowed to 73.22%; brake 8.5494 / 0.7322.
    duty = measure(THROTTLED, "vfd").duty_points[0]
    assert (duty.head_m, duty.speed_pct, duty.brake_kw) == approx((24.9, 88.58, 11.677), abs=0.01)
    assert duty.input_kw > duty.motor_input_kw


def test_with_no_static_head_the_affinity_laws_hold():
    pump = with_duty(replace(THROTTLED, static_head_m=0, curve=CURVE), flow_m3h=135, head_m=32.2)
    assert measure(pump, "vfd").duty_points[0].speed_pct == approx(75)


def test_a_vfd_needs_the_static_head():
    assert "static head" in reason(replace(THROTTLED, static_head_m=None), "vfd").reason


def test_a_required_head_stands_in_for_the_system_curve():
    pump = with_duty(replace(THROTTLED, static_head_m=None), required_head_m=25)
    assert measure(pump, "vfd").duty_points[0].head_m == 25


def test_a_vfd_that_would_only_add_its_losses_is_not_listed():
    pump = with_duty(THROTTLED, flow_m3h=179, head_m=30.1)
    assert "drive's own losses" in reason(pump, "vfd").reason


def test_a_very_low_speed_is_flagged():
    pump = with_duty(replace(THROTTLED, static_head_m=0), flow_m3h=40, pump_efficiency_pct=30)
    assert assess(pump).has_finding("low_speed")


def test_a_trim_is_set_by_the_most_demanding_duty_point():
    low = DutyRecord(hours=1000, flow_m3h=90, head_m=33.7)
    high = DutyRecord(hours=1000, flow_m3h=153, head_m=None)
    pump = replace(THROTTLED, static_head_m=0, curve=CURVE, duty_points=(low, high))
    trim = measure(pump, "trim")
    # 153 is 85% of 180, so on a pure friction curve the affinity laws cut 15%.
    assert trim.diameter_pct == approx(100 - 0.75 * 15)
    assert trim.duty_points[1].head_m == approx(30 * 0.85**2)


def test_a_trim_stops_at_a_cut_of_a_quarter_by_the_affinity_laws():
    assert measure(replace(THROTTLED, static_head_m=0), "trim").diameter_pct == 100 - 0.75 * 25


def test_a_vfd_and_a_trim_are_never_combined():
    result = assess(THROTTLED)
    assert not any({"vfd", "trim"} <= set(option.keys) for option in result.options)
    assert select(result, ["vfd", "trim"]).measure is None
    assert set(select(result, ["trim", "motor"]).measure.keys) == {"trim", "motor"}


def test_a_synchronous_belt():
    pump = replace(WASTEFUL, drive="v_belt", motor=replace(WASTEFUL.motor, rated_kw=60 * HP))
    belt = measure(pump, "belt")
    assert belt.savings_kwh == approx((48 / 0.95 - 48 / 0.98) / 0.88 * HP * 6000)
    assert (belt.cost, belt.payback_years, belt.npv) == (None, None, None)


def test_fewer_hours_save_energy_but_no_demand():
    hours = measure(replace(WASTEFUL, target_hours=4500), "hours")
    assert (hours.savings_kwh, hours.savings_kw) == approx((244_047.3 / 4, 0))


@pytest.mark.parametrize(
    ("changes", "cost", "source"),
    [
        ({}, 3070 * 1.75 * 1.6, "estimate"),
        ({"motor_rebate": 1000}, 3070 * 1.75 * 1.6 - 1000, "estimate"),
        ({"motor_quote": 0}, 0, "quote"),
        ({"motor_quote": 500, "motor_rebate": 900}, 0, "quote"),
        ({"site": replace(US, currency="CAD")}, None, None),
        ({"site": replace(US, currency="CAD", usd_rate=1.4)}, 3070 * 1.75 * 1.6 * 1.4, "estimate"),
    ],
)
def test_prices(changes, cost, source):
    motor = measure(replace(WASTEFUL, **{"motor_quote": None, **changes}), "motor")
    assert (motor.cost, motor.cost_source) == (approx(cost), source)


def test_no_payback_is_shown_without_a_saving_of_money():
    motor = measure(replace(WASTEFUL, site=replace(US, tariff_per_kwh=0)), "motor")
    assert (motor.payback_years, motor.npv) == (None, -4000)


def test_carbon_follows_the_sites_factor():
    pump = measure(replace(WASTEFUL, site=replace(US, co2e_kg_per_kwh=0.5)), "pump")
    assert pump.savings_co2e_kg == approx(53_385.3 / 2, rel=1e-5)


def test_the_range_of_annual_energy():
    # Flow 5, head 2, efficiency 5 and hours 10 give √154 percent.
    assert assess(WASTEFUL).annual_range_kwh == approx(244_047.3 * 0.124097, rel=1e-5)


def test_the_range_of_a_measured_efficiency():
    duty = assess(with_duty(THROTTLED, measured_kw=18)).duty_points[0]
    assert efficiency_range_pct(SI, duty) / duty.pump_efficiency_pct == approx(0.0574, abs=1e-4)


def test_a_shared_reading_is_not_counted_twice():
    # Hours, flow and head scale the saving itself; each efficiency scales its own case.
    before, after, saving = 244_047.3, 190_662.0, 53_385.3
    expected = (saving**2 * (0.1**2 + 0.05**2 + 0.02**2) + 0.05**2 * (before**2 + after**2)) ** 0.5
    assert measure(WASTEFUL, "pump").savings_range_kwh == approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("accuracy", "field"), [("kw", "measured_kw"), ("flow", "flow_m3h"), ("hours", "hours")]
)
def test_a_range_agrees_with_nudging_the_input(accuracy, field):
    exact = {name: 0 for name in dir(US) if name.startswith("accuracy_")}
    site = replace(US, **{**exact, f"accuracy_{accuracy}_pct": 1})
    pump = with_duty(replace(WASTEFUL, site=site), measured_kw=40)
    nudged = with_duty(pump, **{field: getattr(pump.duty_points[0], field) * 1.01})
    change = abs(measure(nudged, "pump").savings_kwh - measure(pump, "pump").savings_kwh)
    assert measure(pump, "pump").savings_range_kwh == approx(change)
