"""What must hold of the advice for any installation."""

from dataclasses import replace

from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from pytest import approx

from pumps.engine.assess import assess
from pumps.engine.inputs import fields
from tests.engine.measures.installations import CURVE, duty, iec, pump

VOLUMES = ("well", "irrigation", "transfer", "lift_station", "sump", "pool")
CANNOT_HAVE = {
    "borehole": {"motor", "trim", "belt"},
    "circulator": {"motor", "trim", "vfd", "belt"},
    "positive_displacement": {"trim", "overhaul"},
    "axial_flow": {"trim"},
}


def blank_or(options):
    return st.sampled_from(["", "", *options])


@st.composite
def installations(draw):
    has_vfd = draw(st.booleans())
    duties = []
    for _ in range(draw(st.integers(1, 3))):
        flow, head = draw(st.floats(40, 150)), draw(st.floats(20, 45))
        duties.append(
            duty(
                draw(st.floats(200, 2900)),
                flow,
                head,
                draw(st.floats(35, 80)),
                speed_pct=draw(st.floats(50, 100)) if has_vfd else None,
                required_flow_m3h=draw(st.none() | st.floats(flow / 2, flow)),
                required_head_m=draw(st.none() | st.floats(head / 2, head)),
            )
        )
    return pump(
        *duties,
        vfd=has_vfd,
        pump_type=draw(blank_or([*CANNOT_HAVE, "end_suction"])),
        application=draw(blank_or(fields.APPLICATIONS)),
        control=draw(blank_or(["throttle", "bypass", "on_off"])),
        static_head_m=draw(st.none() | st.floats(0.1, 20)),
        minimum_flow_m3h=draw(st.none() | st.floats(20, 100)),
        available_hours=draw(st.none() | st.floats(3000, 8760)),
        target_pump_efficiency_pct=draw(st.none() | st.just(85)),
        drive=draw(st.sampled_from(["direct", "v_belt"])),
        curve=draw(st.sampled_from([(), CURVE])),
        motor=iec(draw(st.sampled_from([22, 55, 160])), draw(st.floats(85, 95))),
    )


def check_no_firm_measure_delivers_less_water_or_head_than_is_needed(record, result):
    moves_volume = record.application in VOLUMES and record.control != "bypass"
    for option in result.eligible(with_questions=False):
        for typed, after in zip(record.duty_points, option.duty_points, strict=True):
            needed_flow = typed.required_flow_m3h or typed.flow_m3h
            if moves_volume:
                assert after.hours * after.flow_m3h == approx(typed.hours * typed.flow_m3h)
                assert after.flow_m3h >= min(record.minimum_flow_m3h or 0, typed.flow_m3h) - 1e-6
            else:
                is_told = record.application or record.control == "bypass"
                assert after.flow_m3h >= (needed_flow if is_told else typed.flow_m3h * 0.997) - 1e-6
            least_head = typed.required_head_m or record.static_head_m or typed.head_m
            if record.application == "pool" and not (typed.required_head_m or record.static_head_m):
                # It returns to the level that it draws from, so all of its head is friction.
                least_head = 0
            if (
                not typed.required_head_m
                and not record.control
                and after.flow_m3h == typed.flow_m3h
            ):
                least_head = typed.head_m * 0.997  # Only an unconfirmed valve could lower it.
            assert after.head_m >= least_head - 1e-6
        today = sum(each.hours for each in record.duty_points)
        most_hours = max(record.available_hours or 8760, today)
        assert sum(each.hours for each in option.duty_points) <= most_hours + 1e-3


def check_no_recommended_motor_is_short_of_torque(result):
    sized = [(result.recommended_motor.kw, result.duty_points)] if result.recommended_motor else []
    sized += [
        (each.motor_check.rated_kw, each.duty_points)
        for each in result.options
        if "motor" in each.keys
    ]
    for rated_kw, duty_points in sized:
        assert all(each.shaft_kw <= rated_kw * each.speed_pct / 100 + 1e-6 for each in duty_points)


def check_a_replacement_pumps_duty_points_lie_on_one_curve(result):
    for option in result.options:
        if new := option.new_pump:
            shut_off = new.head_m / (1 - (new.flow_m3h / new.best_flow_m3h) ** 2 / 4)
            for after in option.duty_points:
                speed = after.speed_pct / 100
                r = after.flow_m3h / speed / new.best_flow_m3h
                assert after.head_m == approx(speed**2 * shut_off * (1 - r * r / 4))
                assert after.pump_efficiency_pct <= new.best_efficiency_pct * r * (2 - r) + 1e-6


def check_no_measure_is_offered_that_the_pump_cannot_have(record, result):
    kinds = {kind for option in result.options for kind in option.kinds}
    assert not kinds & CANNOT_HAVE.get(record.pump_type, set())
    assert not kinds & ({"vfd", "trim"} if record.vfd else {"speed"})
    assert not kinds or record.application != "fire"


def check_firm_savings_are_possible_ones_and_guessed_hours_leave_none(record, result):
    assert 0 <= result.firm_savings_kwh <= result.savings_kwh
    guessed = replace(record, guessed_hours=sum(each.hours for each in record.duty_points))
    assert assess(guessed).firm_savings_kwh == 0


@settings(max_examples=250, phases=[Phase.generate])
@given(installations())
def test_what_holds_of_any_installation(record):
    """One test, since drawing an installation takes longer than assessing it."""
    result = assess(record)
    check_no_firm_measure_delivers_less_water_or_head_than_is_needed(record, result)
    check_no_recommended_motor_is_short_of_torque(result)
    check_a_replacement_pumps_duty_points_lie_on_one_curve(result)
    check_no_measure_is_offered_that_the_pump_cannot_have(record, result)
    check_firm_savings_are_possible_ones_and_guessed_hours_leave_none(record, result)
