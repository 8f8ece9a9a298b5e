"""Each installation's advice against a hand calculation. 1 m³/h at 1 m is 2.725 W."""

from dataclasses import replace

import pytest
from pytest import approx

from pumps.engine.assess import assess
from pumps.engine.economics.recommendation import recommend
from pumps.engine.economics.steps import investment_steps
from pumps.engine.fleet import totals
from pumps.engine.inputs.records import DutyRecord, MotorRecord
from pumps.engine.inputs.typical import with_guessed_hours
from tests.engine.measures.installations import (
    INSTALLATIONS,
    SI,
    asked,
    duty,
    iec,
    measure,
    nema,
    pump,
    reason,
    us_duty,
    with_duty,
)
from tests.examples import FT, HP, THROTTLED, US, WASTEFUL


def test_a_motor_behind_a_vfd_is_sized_on_torque():
    # 1300 × 42 ÷ 3960 ÷ 0.788 = 17.5 hp at 60% speed: the torque of 29.2 hp. 25 hp would be 117%.
    result = assess(INSTALLATIONS["slowed 100 hp"])
    assert str(result.recommended_motor) == "30 hp"
    assert result.motor_check.ratio == approx(100 * 1.15 / 29.16, rel=1e-3)
    assert "40 hp" in measure(result.record, "motor").title  # 29.2 × 1.15 = 33.5


def test_with_no_speed_no_smaller_motor_is_advised():
    record = with_duty(INSTALLATIONS["slowed 100 hp"], speed_pct=None)
    result = assess(record)
    assert result.recommended_motor is None and not result.has_finding("motor_oversized")
    assert "100 hp" in measure(record, "motor").title and "speed" in asked(record, "motor")


def test_filling_a_tank_more_slowly_saves_nothing_where_it_is_mostly_lift():
    record = INSTALLATIONS["tank filling"]
    assert (measure(record, "trim"), measure(record, "vfd")) == (None, None)
    assert asked(replace(record, application=""), "trim") == ["volume", "peak"]


def test_a_long_main_is_run_slower_for_all_the_hours_there_are():
    # Half the flow for twice the hours, at 10 + 40 ÷ 4 = 20 m.
    vfd = measure(INSTALLATIONS["long main"], "vfd")
    after = vfd.duty_points[0]
    assert (after.hours, after.flow_m3h, after.head_m) == approx((8000, 150, 20))
    assert vfd.is_firm


@pytest.mark.parametrize(
    ("changes", "flow"),
    [({"minimum_flow_m3h": 240}, 240), ({"available_hours": None, "months": 6}, 300 * 4000 / 4380)],
)
def test_a_slowed_volume_keeps_to_its_limits(changes, flow):
    record = replace(INSTALLATIONS["long main"], **changes)
    assert measure(record, "vfd").duty_points[0].flow_m3h == approx(flow)


def test_a_required_flow_that_would_need_too_many_hours_is_raised():
    record = with_duty(INSTALLATIONS["long main"], required_flow_m3h=100)
    assert measure(record, "vfd").duty_points[0].hours == approx(8000)


def test_a_well_whose_level_falls_is_not_throttled():
    record = INSTALLATIONS["summer well"]
    assert asked(record, "vfd") == ["valve"] and assess(record).firm_savings_kwh == 0
    assert not assess(replace(record, application="well")).has_finding("throttled")
    spring, summer = record.duty_points
    by_static = (spring, replace(summer, duty_static_head_m=248 * FT))
    by_level = (
        replace(spring, pumping_level_m=150 * FT),
        replace(summer, pumping_level_m=198 * FT),
    )
    for told in ({"control": "on_off"}, {"duty_points": by_static}, {"duty_points": by_level}):
        result = assess(replace(record, **told))
        assert measure(result.record, "vfd") is None and not result.has_finding("throttled")


def test_one_new_pump_cannot_be_at_its_best_at_two_duties_far_apart():
    new = measure(INSTALLATIONS["duties far apart"], "pump")
    # At its best at 1,410 gpm, it runs at 83.7% at the peak: 58.9 hp, from 63.1. At the base it
    # makes 176 ft at 49.0%: 45.2 hp, from 44.5. So (4.27 × 2000 − 0.77 × 6000) × 0.7457 ÷ 0.954.
    assert new.savings_kwh == approx(3060, rel=0.03)
    assert "1,500 gpm at 130 ft" in new.title


def test_a_new_end_suction_pump_beats_the_us_minimum_by_four_points():
    # q = 5.298 and n = 7.074 give 69.2%.
    record = pump(us_duty(6000, 200, 60, 55), site=US, pump_type="end_suction", pump_speed_rpm=1800)
    assert measure(record, "pump").duty_points[0].pump_efficiency_pct == approx(73.2, abs=0.05)
    sewage = measure(replace(record, application="sump"), "pump").duty_points[0]
    assert sewage.pump_efficiency_pct == assess(record).duty_points[0].attainable_efficiency_pct


def test_a_new_pump_is_bought_for_the_need_and_never_trimmed():
    record = replace(THROTTLED, target_pump_efficiency_pct=80)
    # 126 m³/h at 20 + 10 × 0.7² = 24.9 m.
    assert measure(record, "pump").duty_points[0].brake_kw == approx(126 * 24.9 * 0.002725 / 0.8)
    assert not any({"pump", "trim"} <= set(each.keys) for each in assess(record).options)


def test_a_borehole_pump_has_its_own_motor_and_gets_no_other():
    record = INSTALLATIONS["borehole"]
    assert assess(record).duty_points[0].motor_efficiency_pct == approx(78.5)
    assert "one unit" in reason(record, "motor").reason
    assert "pump and motor" in measure(with_duty(record, measured_kw=44), "pump").title


def test_a_progressive_cavity_pump_is_slowed_in_proportion_and_never_trimmed():
    record = INSTALLATIONS["progressive cavity"]
    after = measure(record, "vfd").duty_points[0]
    assert (after.speed_pct, after.brake_kw) == approx((80, 24 * 45 * 0.002725 / 0.6))
    assert "no impeller" in reason(record, "trim").reason
    assert measure(with_duty(record, required_flow_m3h=None), "vfd") is None


def test_a_standby_pump_and_a_season_pay_less_demand_charge():
    site = replace(US, tariff_per_kwh=0.08, demand_charge_per_kw=15)
    record = pump(DutyRecord(hours=26, measured_kw=70), site=site)
    for changes, demand in (
        ({}, 70 * 15 * 12),
        ({"status": "standby"}, 0),
        ({"role": "standby"}, 0),
        ({"months": 3, "peak_share_pct": 50}, 70 * 15 * 1.5),
    ):
        assert assess(replace(record, **changes)).annual_cost == approx(145.6 + demand)


def test_a_throttled_vfd_is_slowed_for_nothing():
    # s² × 40 × (4 − 1 ÷ s²) ÷ 3 = 22.8, so s = √((3 × 0.57 + 1) ÷ 4) = 0.823.
    slower = measure(INSTALLATIONS["throttled VFD"], "speed")
    assert slower.duty_points[0].speed_pct == approx(82.3, abs=0.05)
    assert (slower.cost, slower.cost_source, slower.is_firm) == (0, "free", True)


def test_a_blank_speed_is_found_from_the_curve_and_is_not_wear():
    # 70 m³/h at 19.6 m is 0.7 × 100 at 0.7² × 40.
    result = assess(INSTALLATIONS["blank speed"])
    assert result.duty_points[0].speed_pct == approx(70)
    assert not result.has_finding("below_curve")


def test_a_fire_pump_gets_no_hours_and_no_measures():
    fire = replace(with_duty(WASTEFUL, hours=None), application="fire")
    assert assess(with_guessed_hours(fire, 4000)).annual_kwh is None
    assert assess(with_duty(fire, hours=26)).measures == ()


def test_guessed_hours_are_a_question_until_they_change():
    guessed = with_guessed_hours(with_duty(WASTEFUL, hours=None), 4000)
    result = assess(guessed)
    assert (result.firm_savings_kwh, result.basis_text) == (0, "From flow and head, hours guessed")
    assert recommend([result]).actions == [] and len(recommend([result]).to_confirm) == 1
    assert len(recommend([result], with_questions=True).actions) == 1
    assert "hours" not in asked(with_duty(guessed, hours=4100), "pump")


def test_guessed_hours_widen_the_ranges():
    known = pump(DutyRecord(hours=4000, flow_m3h=100, head_m=40, measured_kw=30))
    guessed = replace(known, guessed_hours=4000)
    # 120,000 kWh × √(2² + 10²)%, and × √(2² + 50²)%.
    assert assess(known).annual_range_kwh == approx(12_237.6, abs=0.1)
    assert assess(guessed).annual_range_kwh == approx(60_048.0, abs=0.1)
    saving = measure(guessed, "pump")
    assert saving.savings_range_kwh > saving.savings_kwh / 2


def test_a_worn_pump_is_offered_an_overhaul_before_a_replacement():
    # 10.9 kW of water from 20.43 × 0.92 = 18.8 kW is 58%. Restored, it is 70 − 2.
    record = replace(INSTALLATIONS["worn"], target_pump_efficiency_pct=78, peak_flow_m3h=100)
    overhaul, new = measure(record, "overhaul"), measure(record, "pump")
    assert overhaul.savings_kwh == approx((20.43 - 10.9 / 0.68 / 0.92) * 6000)
    assert overhaul.cost == approx(0.35 * new.cost)
    first, second = investment_steps(assess(record))
    assert (first.option, second.option, second.replaces_previous) == (overhaul, new, True)
    assert second.added_kwh == approx(10.9 * (1 / 0.68 - 1 / 0.78) / 0.92 * 6000)
    assert second.added_cost == approx(0.65 * new.cost)


def test_head_that_an_overhaul_restores_is_lost_where_a_valve_holds_the_flow():
    # Worn: 35 m from 16 kW of brake power. Restored: 40 m at 68% takes 16.03 kW.
    record = with_duty(INSTALLATIONS["worn"], head_m=35, measured_kw=16 / 0.92)
    assert measure(replace(record, duty_type="flow"), "overhaul") is None
    assert "volume" in asked(record, "overhaul")
    volume = measure(replace(record, duty_type="volume"), "overhaul")
    assert volume.duty_points[0].brake_kw == approx(100 * 35 * 0.002725 / 0.68)


def test_a_trim_is_cut_less_than_the_affinity_laws_say():
    # On the typical curve, 30 m of 40 needs √((3 × 0.75 + 1) ÷ 4) = 0.9014, so c = 0.0986.
    # There r = 1.109, and efficiency is 70 × (2r − r²) × (1 − 0.4 c) = 66.43%.
    record = pump(duty(4000, 100, 40, 70, required_head_m=30), motor=iec(18.5, 93))
    trim = measure(record, "trim")
    assert (trim.diameter_pct, trim.duty_points[0].pump_efficiency_pct) == approx(
        (92.6, 66.43), abs=0.01
    )


def test_closing_a_boiler_feeds_bypass_keeps_its_head():
    vfd = measure(INSTALLATIONS["boiler feed with a bypass"], "vfd")
    after = vfd.duty_points[0]
    assert (after.flow_m3h, after.head_m, after.hours) == (25, 120, 8000)


def test_sprinklers_are_not_starved_without_a_question():
    record = INSTALLATIONS["centre pivot"]
    assert asked(record, "vfd") == ["volume", "floor"]
    assert measure(record, "vfd").duty_points[0].hours <= 8760 / 3 + 1e-6
    assert measure(replace(record, duty_type="flow"), "vfd") is None
    assert measure(replace(record, duty_type="volume", minimum_flow_m3h=100), "vfd").is_firm


def test_a_lift_station_keeps_its_capacity_for_a_storm():
    record = INSTALLATIONS["storm lift station"]
    vfd = measure(record, "vfd")
    assert measure(record, "trim") is None
    assert vfd.savings_cost == approx(0.10 * vfd.savings_kwh)
    assert asked(record, "vfd") == ["floor"]
    assert measure(replace(record, minimum_flow_m3h=170), "trim").duty_points[0].flow_m3h == approx(
        170
    )


def test_a_typical_profile_is_a_labelled_assumption():
    # At half the flow: 20 × (4 − 0.25) ÷ 3 = 25 m at 75% × 0.75. The loop needs 8 + 12 ÷ 4.
    record = INSTALLATIONS["heating loop"]
    points = assess(record).duty_points
    assert [each.hours for each in points] == approx([300, 750, 1750, 2200])
    assert (points[2].head_m, points[2].pump_efficiency_pct) == approx((25, 56.25))
    assert measure(record, "vfd").duty_points[2].head_m == approx(11)
    assert asked(record, "vfd") == ["profile"]


def test_an_axial_pump_is_not_judged_on_a_centrifugal_pumps_curve():
    record = INSTALLATIONS["flood pump"]
    assert (
        reason(record, "vfd").needs_input and "cannot be trimmed" in reason(record, "trim").reason
    )


def test_a_farm_well_by_its_level_and_its_bill():
    # 310 + 40 × 2.31 = 402.4 ft; × 1250 ÷ 3960 = 127.0 hp = 94.7 kW; 452,000 ÷ 2600 = 173.8 kW.
    result = assess(INSTALLATIONS["farm well"])
    assert (result.annual_kwh, result.basis) == (452_000, "measured")
    assert result.duty_points[0].wire_to_water_pct == approx(54.5, abs=0.05)
    assert result.has_finding("low_efficiency")


def test_metered_energy_gives_blank_or_guessed_hours():
    # 48 hp ÷ 0.88 is 40.67 kW.
    blank = with_duty(WASTEFUL, hours=None)
    for record in (blank, with_guessed_hours(blank, 1000)):
        result = assess(replace(record, metered_kwh=122_024))
        assert result.duty_points[0].hours == approx(3000, abs=0.1)
        assert result.firm_savings_kwh > 0
    assert assess(replace(blank, metered_kwh=1e6)).has_finding("inconsistent_readings")
    assert assess(pump(metered_kwh=5000)).annual_kwh == 5000


def test_a_meter_that_contradicts_measured_power_is_a_question():
    record = replace(with_duty(WASTEFUL, measured_kw=35), metered_kwh=35 * 6000 * 1.3)
    assert assess(record).has_finding("meter_gap") and "hours" in asked(record, "pump")


def test_an_overall_efficiency_gives_the_input():
    # 25.25 hp of water is 18.83 kW.
    assert assess(INSTALLATIONS["tested well"]).annual_kwh == approx(18.8308 / 0.5 * 4000, rel=1e-5)


def test_a_circulator_is_judged_from_wire_to_water_and_gets_no_budget_price():
    # 163.5 W of water from 654 W is 25%, so one of 50% halves 3,924 kWh.
    result = assess(INSTALLATIONS["circulator"])
    (new,) = result.measures
    assert (new.savings_kwh, new.cost, result.motor_check) == (approx(1962), None, None)
    assert new.break_even_price == approx(196.2 * 8.5302, rel=1e-4)


def test_a_single_phase_booster_has_a_motor_efficiency_and_gets_no_vfd():
    record = INSTALLATIONS["house booster"]
    assert assess(record).duty_points[0].motor_efficiency_pct == approx(80.4)
    assert "single-phase" in reason(record, "vfd").reason


def test_candidate_pumps_are_judged_on_their_own_curves():
    # The first makes 40 m at 70%, where 38 m is needed. The second makes only 36 m.
    record = INSTALLATIONS["two quotes"]
    first = measure(record, "pump:Candidate 1")
    assert (first.duty_points[0].brake_kw, first.cost) == (approx(10.9 / 0.7), 9000)
    small = next(each for each in assess(record).skipped if "Small" in each.title)
    assert "does not reach" in small.reason


def test_an_engine_driven_pump_is_listed_outside_the_totals():
    result = assess(replace(WASTEFUL, energy_source="diesel"))
    assert (result.annual_kwh, result.lacks, result.findings) == (None, "Engine-driven", ())
    assert totals([result]).annual_kwh == 0


def test_a_generic_motor_says_what_more_speed_would_leave():
    # 16,786 kWh less 3.03% of the 227,261 that remain.
    (question,) = measure(WASTEFUL, "motor").confirm
    assert question.code == "motor_speed" and "9,900 kWh" in question.why
    assert measure(replace(WASTEFUL, duty_type="volume"), "motor").is_firm


@pytest.mark.parametrize(("old_hp", "load_hp", "new_hp"), [(45, 40, 50), (6, 4, 5)])
def test_a_new_motor_is_a_size_that_is_sold(old_hp, load_hp, new_hp):
    record = pump(us_duty(6000, 39.6 * load_hp, 80, 80), site=US, motor=nema(old_hp, 80))
    assert measure(record, "motor").motor_check.rated_kw == approx(new_hp * HP)


def test_a_faster_candidate_motor_brings_no_error_of_head():
    exact = {name: 0 for name in dir(US) if name.startswith("accuracy_")}
    site = replace(US, **{**exact, "accuracy_head_pct": 2})
    faster = MotorRecord(rated_kw=60 * HP, efficiency_pct=95, rpm=1785)
    record = replace(with_duty(WASTEFUL, measured_kw=40), site=site, candidates=(faster,))
    assert measure(record, "motor:Candidate 1").savings_range_kwh == 0
    assert measure(record, "motor") is None


def test_a_struck_measure_is_in_no_set_and_keeps_its_reason():
    record = replace(WASTEFUL, pump_struck="The plant closes next year.")
    assert not any("pump" in option.keys for option in assess(record).options)
    assert reason(record, "pump")[2:5] == ("The plant closes next year.", False, True)


def test_an_assumed_load_or_efficiency_claims_nothing_firm():
    record = pump(DutyRecord(hours=8000), site=SI, application="well", motor=iec(30, 85))
    result = assess(record)
    assert "load" in asked(record, "motor") and result.firm_savings_kwh == 0
    assert [lead.kind for lead in result.leads] == ["test"] and not assess(WASTEFUL).leads
