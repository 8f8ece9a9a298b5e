"""Installations on which firm advice could do harm, and the cheap fixes. Worked by hand."""

from dataclasses import replace

import pytest
from pytest import approx

from pumps.engine.assess import assess
from pumps.engine.inputs.records import CandidatePump, DutyRecord, MotorRecord, PumpRecord
from tests.engine.measures.installations import (
    CURVE,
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
from tests.examples import FT, GPM, HP, PSI, US

LIFT_STATION = pump(
    us_duty(3500, 3000, 75, measured_kw=76),
    site=US,
    application="lift_station",
    control="on_off",
    pump_type="sewage",
    static_head_m=20 * FT,
    motor=nema(100, 93, rpm=1180),
)
SPRING = pump(
    us_duty(6000, 500, 118, measured_kw=26),
    site=US,
    application="chilled_water",
    pump_type="end_suction",
    motor=nema(60, 91, rpm=1775),
)
DESCRIBED = replace(
    SPRING,
    control="throttle",
    static_head_m=25 * FT,
    system_flow_m3h=1500 * GPM,
    system_head_m=100 * FT,
)


def firm(record):
    return assess(record).eligible(with_questions=False)


def firm_kinds(record):
    return {kind for option in firm(record) for kind in option.kinds}


def test_a_lift_station_is_replaced_like_for_like():
    for option in firm(replace(LIFT_STATION, minimum_flow_m3h=1200 * GPM)):
        assert option.capacity_m3h == approx(3000 * GPM)
        assert not option.new_motor or option.new_motor.size == 100
        assert not option.new_pump or option.new_pump.flow_m3h == approx(3000 * GPM)
    assert "vfd" not in firm_kinds(LIFT_STATION)


def test_a_sewage_mains_bore_gives_its_floor_and_a_slurrys_does_not():
    # 0.6 m/s in 500 mm is 424.1 m³/h.
    record = replace(LIFT_STATION, main_diameter_mm=500)
    vfd = measure(record, "vfd")
    assert vfd.is_firm and vfd.duty_points[0].flow_m3h == approx(424.1, abs=0.1)
    assert asked(replace(record, pump_type="slurry"), "vfd") == ["floor"]


@pytest.mark.parametrize("control", ["", "throttle", "speed"])
def test_one_reading_in_spring_never_firmly_sizes_a_pump(control):
    """With nothing else known, the reading is all the capacity that shows. It is still no peak."""
    record = with_duty(replace(SPRING, control=control), speed_pct=100)
    assert "peak" in asked(record, "pump") and not firm_kinds(record) & {"pump", "trim"}
    result = assess(record)
    assert (result.recommended_motor, result.suggested_peak_m3h) == (None, None)


def test_with_no_static_head_the_question_does_not_say_that_nothing_would_flow():
    pool = pump(us_duty(7400, 600, 60, measured_kw=10.6), site=US, application="pool")
    questions = measure(replace(pool, minimum_flow_m3h=400 * GPM), "trim").confirm
    assert [each.why for each in questions] == [
        "It might no longer make the head that 600 gpm needs."
    ]


def test_the_peak_is_asked_with_the_figures_and_a_suggestion():
    result, (question,) = assess(DESCRIBED), measure(DESCRIBED, "pump").confirm
    assert result.capacity_m3h == approx(1500 * GPM) == result.suggested_peak_m3h
    assert question.why == "It can give 1,500 gpm today, and would give at most 500 gpm afterwards."
    logged = replace(DESCRIBED, duty_points=(*SPRING.duty_points, us_duty(500, 900, 113, 70)))
    assert assess(logged).suggested_peak_m3h == approx(900 * GPM)


def test_a_stated_peak_sizes_the_work():
    # 1,100 gpm needs 25 + 75 × (11/15)² = 65.3 ft. A flat curve, 115 − 15 (Q/1500)², gives it at
    # s² = (65.3 + 8.07) ÷ 115, so s = 0.799, and three quarters of that cut leaves 84.9%.
    record = replace(DESCRIBED, peak_flow_m3h=1100 * GPM)
    trim, new = measure(record, "trim"), measure(record, "pump")
    assert trim.is_firm and trim.diameter_pct == approx(84.9, abs=0.05)
    assert new.is_firm and new.new_pump[:2] == approx((1100 * GPM, 65.33 * FT), rel=1e-3)


def test_a_quoted_pump_that_fails_the_stated_peak_is_not_offered():
    record = pump(
        duty(6000, 60, 38, 45),
        application="process",
        static_head_m=30,
        system_flow_m3h=150,
        system_head_m=36,
        peak_flow_m3h=140,
        motor=iec(30, 93.6),
        candidate_pumps=(CandidatePump("Small", 5000, CURVE),),
    )
    assert "its peak is 140 m³/h" in reason(record, "pump").reason


def test_a_peak_beyond_the_pump_is_a_finding():
    assert assess(replace(LIFT_STATION, peak_flow_m3h=4000 * GPM)).has_finding("short_of_peak")
    assert not assess(replace(LIFT_STATION, peak_flow_m3h=3000 * GPM)).has_finding("short_of_peak")


def test_a_reading_at_half_speed_does_not_size_a_motor():
    # 4.2 hp at half speed is 34 hp at full speed.
    record = pump(
        us_duty(6000, 500, 26, measured_kw=5.4, speed_pct=50),
        site=US,
        application="chilled_water",
        control="speed",
        motor=nema(50, 93, rpm=1775),
    )
    assert "peak" in asked(record, "motor") and not assess(record).has_finding("motor_oversized")
    assert measure(replace(record, peak_flow_m3h=1000 * GPM), "motor").new_motor.size >= 40


def test_a_slower_motor_costs_a_well_its_capacity():
    slower = iec(22, 95, rpm=1440)
    record = pump(
        duty(4000, 100, 50, 70),
        application="well",
        pump_type="vertical_turbine",
        static_head_m=47,
        motor=iec(22, 88, rpm=1480),
        candidates=(slower,),
    )
    assert asked(record, "motor:Candidate 1") == ["peak"]


@pytest.mark.parametrize(
    "more",
    [
        {"application": "condenser_water"},
        {"application": "chilled_water", "control": "on_off"},
        {"application": "heating", "control": "on_off"},
        {"application": "hot_water_return"},
        {"application": "sludge"},
        {"application": "pool"},
        {"application": "process", "pump_type": "stock"},
    ],
)
def test_a_lower_flow_waits_for_the_floor_and_then_keeps_it(more):
    point = duty(4000, 200, 25, 75, required_flow_m3h=110)
    record = pump(point, static_head_m=3, motor=iec(22, 93), **more)
    assert asked(record, "vfd") == ["floor"]
    vfd = measure(replace(record, minimum_flow_m3h=140), "vfd")
    assert vfd.is_firm and vfd.duty_points[0].flow_m3h == 140


def test_boiler_feed_keeps_head_in_hand_for_its_level_valve():
    record = pump(
        duty(8000, 27, 190, 65),
        application="boiler_feed",
        control="throttle",
        static_head_m=110,
        system_flow_m3h=45,
        system_head_m=145,
        motor=iec(37, 93),
    )
    assert asked(record, "vfd") == ["floor"]
    assert measure(with_duty(record, required_head_m=140), "vfd").is_firm
    impossible = assess(with_duty(record, required_head_m=90))
    assert impossible.has_finding("inconsistent_readings") and not impossible.options


def test_a_backwash_pump_is_never_slowed():
    point = duty(400, 1000, 18, 80, required_flow_m3h=700, required_head_m=12)
    record = pump(point, application="backwash", peak_flow_m3h=700, motor=iec(75, 93))
    assert "never slowed" in reason(record, "vfd").reason
    assert all(each.duty_points[0].flow_m3h == 1000 for each in assess(record).options)


def test_a_borehole_pump_is_not_slowed_below_half_speed():
    point = duty(4000, 50, 100, 70, required_flow_m3h=20, required_head_m=15, speed_pct=100)
    record = pump(point, pump_type="borehole", duty_type="flow", vfd=True, motor=iec(22))
    assert measure(record, "speed").duty_points[0].speed_pct == 50


@pytest.mark.parametrize(
    "more", [{"pump_type": "axial_flow"}, {"pump_type": "slurry"}, {"application": "fire"}]
)
def test_no_smaller_motor_where_a_reading_does_not_show_the_greatest_load(more):
    record = pump(duty(900, 4000, 4, 80), control="on_off", motor=iec(160, 90), **more)
    result = assess(record)
    assert result.recommended_motor is None
    assert all(each.new_motor.size == 160 for each in result.options if each.new_motor)


def test_a_design_point_stands_in_for_readings_but_is_no_test():
    design = {"design_flow_m3h": 180, "design_head_m": 30, "motor": iec(None, 90)}
    # 14.715 kW ÷ 0.75 ÷ 0.90 × 6,000 h.
    typed = pump(DutyRecord(hours=6000, pump_efficiency_pct=75), **design)
    assert assess(typed).annual_kwh == approx(130_800)
    result = assess(pump(DutyRecord(hours=6000, measured_kw=40), **design))
    assert (result.annual_kwh, result.duty_points[0].pump_efficiency_pct) == (240_000, None)
    assert result.capacity_m3h == 180 and "pump" not in {each.kind for each in result.options}


def test_a_spot_reading_is_called_that_and_has_a_wider_range():
    # 156,000 kWh × √(2² + 10² + 30²)%, against √(2² + 10²)% for a steady flow.
    result, steady = assess(SPRING), assess(replace(SPRING, application="condenser_water"))
    assert result.basis_text == "Spot reading of a flow that varies"
    assert steady.basis_text == "Spot reading"
    assert (result.annual_range_kwh, steady.annual_range_kwh) == approx((49_430, 15_909), abs=1)
    assert not assess(replace(SPRING, figures_from="log")).is_spot_reading
    [duty] = SPRING.duty_points
    bands = [replace(duty, hours=duty.hours / 2, label=label) for label in ("Day", "Night")]
    assert not assess(replace(SPRING, duty_points=tuple(bands))).is_spot_reading
    two_days = assess(replace(SPRING, duty_points=tuple(bands), figures_from="short_log"))
    assert two_days.is_spot_reading
    assert two_days.suggested_peak_m3h == assess(SPRING).suggested_peak_m3h


THROTTLED = pump(
    duty(6000, 270, 52, 75), application="process", control="throttle", motor=iec(55, 94)
)


@pytest.mark.parametrize("static_m", [None, 12])
def test_an_unknown_valve_is_a_question_that_the_pressure_after_it_answers(static_m):
    record = replace(THROTTLED, static_head_m=static_m)
    result = assess(record)
    assert result.advice.step == "lead" and "valve_loss" in [q.code for q in result.questions]
    # 196.2 kPa is 20 m of the 52.
    read = with_duty(record, discharge_kpa=500, after_valve_kpa=303.8)
    vfd = measure(read, "vfd")
    assert vfd.is_firm and vfd.duty_points[0].head_m == approx(32)
    assert not assess(read).has_finding("unused_reading")
    assert assess(with_duty(read, after_valve_kpa=600)).has_finding("inconsistent_readings")


def test_a_quoted_pump_on_an_open_well_runs_where_it_meets_the_system():
    """The system is 30 + 0.001 Q². The offer meets it at 100 m³/h and 40 m, at 70%."""
    record = pump(
        duty(5000, 80, 36.4, 50),
        application="well",
        control="on_off",
        static_head_m=30,
        motor=iec(None, 100),
        candidate_pumps=(CandidatePump("Offer", 9000, CURVE),),
    )
    offer = measure(record, "pump:Offer")
    after = offer.duty_points[0]
    assert (after.flow_m3h, after.head_m, after.hours) == approx((100, 40, 4000))
    assert offer.is_firm and offer.savings_kwh == approx(1090 * (36.4 / 0.5 - 40 / 0.7))


def test_a_new_bowl_still_has_the_columns_and_the_shafts_losses():
    # Head is 220 + 65 × 2.31 = 370.2 ft, and the column takes 9.9 more. 80% × 370.2 ÷ 380.1 × 0.97.
    point = us_duty(4500, 1000, None, pumping_level_m=220 * FT, discharge_kpa=65 * PSI)
    record = pump(
        replace(point, measured_kw=118),
        site=US,
        application="well",
        pump_type="vertical_turbine",
        target_pump_efficiency_pct=80,
        motor=nema(150, 94.5),
    )
    new = measure(record, "pump")
    assert new.new_pump.head_m == approx(380.1 * FT, rel=1e-3)
    assert new.duty_points[0].pump_efficiency_pct == approx(75.58, abs=0.02)


def test_a_blank_stage_count_is_a_usual_one():
    # 40 gpm at 3,500 rpm has Ns = 1,500 at 36.2 ft a stage, so 275 ft takes 8.
    record = pump(us_duty(8760, 40, 275), site=US, pump_type="multistage", motor=nema(5, rpm=3500))
    assert assess(record).annual_kwh == approx(assess(replace(record, stages=8)).annual_kwh)


def test_an_assumed_efficiency_does_not_overload_the_motor():
    # 9.9 hp of water on a 10 hp motor with a service factor of 1.15 takes 86.1%.
    result = assess(pump(us_duty(2000, 396, 99), site=US, motor=nema(10, 90)))
    assert result.duty_points[0].shaft_kw == approx(11.5 * HP)
    assert not result.has_finding("motor_overloaded")


IDLING = pump(
    duty(4000, 100, 48, measured_kw=21),
    duty(4760, 0, 58, measured_kw=11),
    application="process",
    motor=iec(22, 91),
)


@pytest.mark.parametrize(
    ("target", "kwh"), [(None, 52_360), (6000, 11 * 2760), (4000, 52_360), (3000, 52_360 + 21_000)]
)
def test_hours_come_off_idle_duty_points_first(target, kwh):
    record = replace(IDLING, target_hours=target)
    hours = measure(record, "hours")
    assert (hours.savings_kwh, hours.cost) == (approx(kwh), 0)
    assert assess(record).has_finding("idle")


def test_hours_never_come_off_a_required_flow_and_none_required_is_idle():
    needed = duty(4000, 100, 48, measured_kw=21, required_flow_m3h=100)
    night = replace(needed, hours=2000, required_flow_m3h=0)
    record = replace(IDLING, duty_points=(needed, night), target_hours=1000)
    assert measure(record, "hours").savings_kwh == approx(21 * 2000)


def test_an_idle_booster_cannot_just_be_switched_off():
    hours = measure(replace(IDLING, application="booster"), "hours")
    assert hours.cost is None and "hold the pressure" in hours.title


BYPASSED = pump(
    duty(8000, 300, 40, 80, required_flow_m3h=180),
    application="cooling_water",
    control="bypass",
    static_head_m=6,
    motor=iec(None, 100),
)


def test_closing_a_bypass_rides_the_pump_back_on_its_curve():
    # On the typical curve, power goes as 2 + r: 40.875 kW × (1 − 2.6 ÷ 3) × 8,000 h.
    closed = measure(BYPASSED, "bypass")
    assert closed.is_firm and (closed.savings_kwh, closed.cost) == (approx(43_600), 0)
    assert assess(BYPASSED).has_finding("bypassed")
    assert (
        measure(with_duty(BYPASSED, required_flow_m3h=30), "bypass").duty_points[0].flow_m3h == 150
    )


def test_a_positive_displacement_pump_keeps_its_relief_valve():
    record = replace(BYPASSED, pump_type="positive_displacement")
    assert measure(record, "bypass") is None
    assert (
        "bypass" not in measure(with_duty(replace(record, vfd=True), speed_pct=100), "speed").title
    )


def test_a_vfd_on_three_way_valves_needs_their_price_and_then_follows_the_set_point():
    record = replace(BYPASSED, application="heating", minimum_flow_m3h=100, vfd_quote=9000)
    assert asked(record, "vfd") == ["valves"] == asked(record, "bypass")
    vfd = measure(replace(record, bypass_quote=6000), "vfd")
    # 6 + 34 × 0.6².
    assert vfd.is_firm and (vfd.cost, vfd.duty_points[0].head_m) == (15_000, approx(18.24))
    assert measure(replace(record, bypass_struck="No shutdown"), "vfd") is None


def test_a_lower_speed_on_a_loop_is_a_pressure_reset():
    point = duty(8760, 200, 30, 75, speed_pct=100, required_head_m=20)
    record = pump(point, application="heating", control="speed", motor=iec(30, 93))
    assert measure(record, "speed").title.startswith("Reset the pressure")
    assert assess(record).has_finding("full_speed")


def test_a_circulator_is_offered_an_ecm_one():
    # 30 gpm at 18 ft is 101.7 W of water, and 226.0 W at 45%.
    record = pump(us_duty(8760, 30, 18, measured_kw=0.48), site=US, pump_type="circulator")
    assert measure(record, "pump").savings_kwh == approx((0.48 - 0.2260) * 8760, rel=1e-3)


@pytest.mark.parametrize(("hours", "share"), [(3000, 0.5), (7008, 0.8)])
def test_a_pool_pump_runs_half_the_flow_within_the_hours_there_are(hours, share):
    record = pump(duty(hours, 16, 16, 55), application="pool", motor=iec(1.5, 80, phases=1))
    slowed = measure(record, "vfd")
    assert slowed.title.startswith("Fit a variable-speed pool pump")
    after = slowed.duty_points[0]
    assert (after.flow_m3h, after.head_m, after.hours) == approx(
        (16 * share, 16 * share**2, hours / share)
    )


@pytest.mark.parametrize(("hours", "is_found"), [(5000, True), (26, False)])
def test_a_fire_systems_pump_that_runs_too_much_is_a_finding(hours, is_found):
    record = pump(DutyRecord(hours=hours, measured_kw=1.9), application="fire")
    assert assess(record).has_finding("jockey_runs") == is_found


def test_a_motor_that_does_not_pay_now_may_pay_at_failure():
    # 20 kW × (1 ÷ 0.90 − 1 ÷ 0.93) × 4,000 h × 0.10 = 286.7 a year, on 40% of 4,000.
    point = DutyRecord(hours=4000, measured_kw=20 / 0.9)
    record = pump(point, motor=iec(22, 90, rpm=1470), motor_quote=4000)
    motor = measure(record, "motor")
    assert not motor.pays and motor.at_failure.pays
    assert motor.at_failure[:2] == approx((1600, 1600 / 286.7), rel=1e-3)


def test_estimates_are_ranges_with_a_least_price():
    point = duty(6000, 40, 20, 60, required_head_m=10)
    record = pump(point, motor=iec(4, 88), site=SI)
    vfd, trim = measure(record, "vfd"), measure(replace(record, trim_rebate=3000), "trim")
    assert (vfd.cost_low, vfd.cost, vfd.cost_high) == approx((4000, 6400, 10_000))
    assert (trim.cost_low, trim.cost, trim.cost_high) == approx((0, 1000, 3250))
    quoted = measure(replace(record, vfd_quote=3200), "vfd")
    assert (quoted.cost_low, quoted.cost_high, quoted.quote_ratio) == (3200, 3200, 0.5)


def test_a_lift_station_of_no_stated_type_is_not_promised_a_clean_water_pumps_efficiency():
    def attainable(**changes):
        pump = assess(replace(LIFT_STATION, **changes))
        return pump.duty_points[0].attainable_efficiency_pct

    assert attainable(pump_type="") == attainable(pump_type="sewage")
    assert attainable(pump_type="") < attainable(pump_type="end_suction")


def test_a_volume_is_never_moved_at_less_than_its_required_head():
    """10 + 30 × (Q ÷ 100)² is 29.2 m at 80 m³/h."""
    duty = DutyRecord(hours=2000, flow_m3h=100, head_m=40, pump_efficiency_pct=70)
    pump = PumpRecord("T", application="transfer", control="on_off", static_head_m=10)

    def slowed(**changes):
        result = assess(replace(pump, duty_points=(replace(duty, **changes),)))
        return next(each for each in result.measures if each.kind == "vfd").duty_points[0]

    assert slowed().flow_m3h < 70
    limited = slowed(required_head_m=29.2)
    assert (limited.flow_m3h, limited.head_m) == approx((80, 29.2))


def test_a_reading_at_almost_no_load_does_not_size_the_motor():
    """With the valves open the water alone takes 59.8 × 71.1 ÷ 3,960 = 1.07 hp."""
    night = DutyRecord(
        hours=5800, flow_m3h=12.7 * GPM, head_m=24 * FT, measured_kw=0.36, speed_pct=53.6
    )
    pump = PumpRecord(
        "HWP",
        application="heating",
        control="speed",
        vfd=True,
        static_head_m=21.5 * FT,
        system_flow_m3h=59.8 * GPM,
        system_head_m=71.1 * FT,
        motor=MotorRecord(rated_kw=3 * HP, size_unit="hp", efficiency_pct=85.8, rpm=1770),
        duty_points=(night,),
    )
    result = assess(pump)
    sizes = [each.new_motor for each in result.options if each.new_motor and each.is_firm]
    # No pump so small is over 70% efficient.
    assert min(size.kw for size in (result.recommended_motor, *sizes)) >= 1.07 / 0.7 * HP
