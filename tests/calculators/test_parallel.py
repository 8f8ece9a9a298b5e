"""The operating point of unlike pumps, on parabolas that can be worked by hand."""

import pytest
from django.http import QueryDict

from pumps.engine.inputs.units import Display
from pumps.web.calculators.forms.hydraulics import ParallelForm
from tests.engine.groups.stations import group_of, main, member, parabola

SI = Display("si")


def text(curve):
    return "\n".join(f"{p.flow_m3h:g}, {p.head_m:g}, {p.pump_efficiency_pct:g}" for p in curve)


def form(**typed):
    given = {"static": 10, "flow": 150, "head": 30, "curve1": text(parabola()), **typed}
    return ParallelForm({"curve2": text(parabola(flow=50)), **given}, display=SI)


def point(**typed):
    filled = form(**typed)
    assert filled.is_valid(), filled.errors
    return filled.result()


def test_each_gives_its_own_flow_at_the_common_head():
    found = point()
    assert [each.flow_m3h for each in found.pumps] == pytest.approx([100, 50], rel=0.002)
    # 150 m³/h × 30 m × 9.81 ÷ 3,600 ÷ 0.8.
    assert (found.head_m, found.brake_kw) == pytest.approx((30, 15.33), rel=0.002)


def test_a_slow_pump_is_shut_out_and_a_stopped_one_draws_nothing():
    # Alone, 40 − Q² ÷ 1,000 meets 10 + Q² ÷ 1,125 at 126.0 m³/h and 24.1 m, above 0.7² × 40 m.
    slow, stopped = point(speed2=70), point(speed2=0)
    assert [each.flow_m3h for each in slow.pumps] == pytest.approx([126.0, 0], rel=0.002)
    assert len(stopped.pumps) == 1 and stopped.brake_kw < slow.brake_kw


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ({"static": 45, "head": 50}, "On no part of its curve"),
        ({"static": 0, "head": 1}, "Pump 1 would run past the last point"),
        ({"speed1": 0, "speed2": 0}, "No pump runs"),
    ],
)
def test_where_there_is_no_operating_point(typed, said):
    assert said in form(**typed).non_field_errors()[0]


def test_a_group_fills_it_in_and_its_units_can_be_switched():
    pumps = member("A"), member("B", curve=parabola(flow=50)), member("C", role="standby")
    query = ParallelForm.query_for(group_of(main(through=(150, 30)), *pumps), Display("us"))
    converted = ParallelForm(ParallelForm(QueryDict(query), display=SI).converted("si"), display=SI)
    assert converted.is_valid(), converted.errors
    flows = {each.name: each.flow_m3h for each in converted.result().pumps}
    assert flows == pytest.approx({"A": 100, "B": 50}, rel=0.005)
