import json
import re
from dataclasses import replace

from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from pumps.engine.assess import assess
from pumps.engine.assessment.measure_results import Measure
from pumps.engine.explain.documents import pump_document
from pumps.engine.explain.plots import pump_plot
from pumps.engine.explain.working import working
from pumps.engine.fleet import energy_flow
from pumps.engine.inputs.units import Display
from pumps.engine.physics.drivetrain import DriveTrain
from tests.engine.strategies import any_pumps, throttled_pumps


def check_no_input_gives_nan_infinity_or_a_negative_power(result):
    json.dumps(pump_document(result), allow_nan=False)
    for duty in (*result.duty_points, *(d for each in result.options for d in each.duty_points)):
        powers = duty.hydraulic_kw, duty.brake_kw, duty.shaft_kw, duty.input_kw
        assert all(power >= 0 for power in powers if power is not None)
    assert not re.search(r"\b(nan|inf)\b", str(working(result, Display("us"))))
    assert "nan" not in str(pump_plot(result, result.best))


def check_hydraulic_is_at_most_brake_and_brake_at_most_input(result):
    if result.has_finding("inconsistent_readings"):
        return
    for duty in (*result.duty_points, *(d for each in result.options for d in each.duty_points)):
        chain = [duty.hydraulic_kw, duty.brake_kw, duty.shaft_kw, duty.input_kw]
        known = [power for power in chain if power is not None]
        assert all(a <= b * (1 + 1e-9) for a, b in zip(known, known[1:], strict=False))  # noqa: RUF007
        stages = energy_flow([(duty, 1)])
        assert sum(stage.amount for stage in stages) == approx(duty.input_kw or 0)


def without_words(pump):
    def figures(work):
        is_work = isinstance(work, Measure)
        return work._replace(title="", confirm=[q.code for q in work.confirm]) if is_work else work

    lists = ("measures", "options", "leads", "advice")
    return replace(
        pump,
        **dict.fromkeys(("findings", "assumptions", "skipped"), ()),
        **{name: list(map(figures, getattr(pump, name))) for name in lists},
        best=figures(pump.best),
    )


def check_display_units_change_no_result(pump, result):
    other = assess(pump, "si" if pump.site.convention == "us" else "us")
    assert without_words(result) == without_words(other)
    assert [each.code for each in result.findings] == [each.code for each in other.findings]


def check_no_set_of_measures_saves_more_than_the_pump_uses(result):
    for option in result.options:
        assert 0 < option.savings_kwh <= result.annual_kwh
        assert option.savings_kwh <= result.savings_kwh


@settings(max_examples=300)
@given(any_pumps | throttled_pumps())
def test_what_holds_of_any_pump(pump):
    """One test, since drawing a pump takes far longer than assessing it."""
    result = assess(pump)
    check_no_input_gives_nan_infinity_or_a_negative_power(result)
    check_hydraulic_is_at_most_brake_and_brake_at_most_input(result)
    check_display_units_change_no_result(pump, result)
    check_no_set_of_measures_saves_more_than_the_pump_uses(result)


@settings(max_examples=200)
@given(throttled_pumps(), st.floats(0, 1))
def test_more_static_head_never_raises_a_vfds_saving(pump, share):
    def saving(static_m):
        measures = assess(replace(pump, static_head_m=static_m)).measures
        return sum(each.savings_kwh for each in measures if each.kind == "vfd")

    assert saving(pump.static_head_m) <= saving(share * pump.static_head_m) + 1e-6


@given(st.floats(0.1, 2000), st.floats(0.001, 1.5), st.floats(0.3, 1), st.booleans(), st.booleans())
def test_shaft_to_input_to_shaft_returns_where_it_began(rated_kw, load, efficiency, sized, vfd):
    train = DriveTrain(1, rated_kw if sized else None, efficiency, rated_kw if vfd else None)
    _, input_kw = train.up(load * rated_kw)
    assert train.down(input_kw)[1] == approx(load * rated_kw, rel=1e-8)
