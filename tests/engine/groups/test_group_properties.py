"""What must hold of any group."""

import json
from dataclasses import replace
from itertools import combinations

from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from pytest import approx

from pumps.engine.assess import assess
from pumps.engine.explain.documents import fleet_document
from pumps.engine.explain.group_plots import group_plot
from pumps.engine.explain.working import working
from pumps.engine.fleet import rank, totals
from pumps.engine.groups.operator_table import operator_table
from pumps.engine.inputs.fields import SI as SI_UNITS
from pumps.engine.inputs.records import DutyRecord, PumpRecord
from tests.engine.groups.stations import assessed, group_of, main, member, parabola
from tests.engine.measures.test_advice_properties import installations
from tests.engine.strategies import any_pumps

examples = settings(max_examples=40, phases=[Phase.generate])
shapes = st.tuples(st.floats(60, 140), st.floats(27, 34), st.floats(60, 85))
mains = st.builds(
    lambda flow, static: main(flow, static=static), st.floats(40, 200), st.floats(0.1, 25)
)


@examples
@given(
    mains,
    st.lists(st.tuples(shapes, st.booleans()), min_size=2, max_size=3),
    st.sampled_from(["flow", "volume"]),
)
def test_the_best_line_up_gives_the_flow_for_no_more_than_todays(record, pumps, duty_type):
    members = [
        member(f"P{n}", curve=parabola(*shape), vfd=vfd) for n, (shape, vfd) in enumerate(pumps)
    ]
    results = assessed(replace(record, duty_type=duty_type), *members)
    group = results[0].group
    (point,) = group.duty_points
    assert point.best.input_kw <= point.input_kw * (1 + 1e-9)
    assert point.best.flow_m3h == approx(point.flow_m3h, rel=1e-3)
    moved = sum(each.hours * (each.flow_m3h or 0) for pump in results for each in pump.duty_points)
    assert moved == approx(point.flow_m3h * point.hours)
    assert totals(results).savings_kwh == approx(group.savings_kwh)


def power_kw(shape, flow, head):
    """On the parabola itself; None outside the limits of speed and flow."""
    best_flow, best_head, efficiency = shape
    speed = ((3 * head / best_head + (flow / best_flow) ** 2) / 4) ** 0.5
    r = flow / speed / best_flow
    if not (0.3 <= speed <= 1 and 0.3 <= r <= 1.6):
        return None
    return flow * head * 0.002725 / (1 - (1 - efficiency / 100 * r * (2 - r)) * speed**-0.1)


@examples
@given(mains, st.lists(shapes, min_size=2, max_size=3))
def test_no_other_feasible_line_up_uses_less(record, pumps):
    members = [member(f"P{n}", curve=parabola(*shape), vfd=True) for n, shape in enumerate(pumps)]
    best = group_of(record, *members).duty_points[0].best
    flow, static = record.duty_points[0].flow_m3h, record.static_head_m
    for excess in (1, 1.1, 1.5):
        head = excess * (static + (30 - static) * (flow / 200) ** 2)
        tried = [[power_kw(shape, flow, head)] for shape in pumps]
        tried += [
            [power_kw(one, flow * step / 20, head), power_kw(other, flow * (1 - step / 20), head)]
            for one, other in combinations(pumps, 2)
            for step in range(1, 20)
        ]
        assert all(best.input_kw <= sum(powers) * 1.005 for powers in tried if None not in powers)


@examples
@given(installations())
def test_a_group_of_one_agrees_with_the_pump_alone(record):
    alone, (grouped,) = assess(record), assessed(None, replace(record, group="Main"))
    assert grouped.annual_kwh == alone.annual_kwh
    assert (grouped.savings_kwh, grouped.firm_savings_kwh) == approx(
        (alone.savings_kwh, alone.firm_savings_kwh)
    )


@examples
@given(st.lists(installations() | any_pumps, min_size=2, max_size=3), st.none() | mains)
def test_any_pumps_can_be_a_group(pumps, record):
    members = [
        replace(pump, tag=f"P{n}", group="Main", site=pumps[0].site, status="in_service")
        for n, pump in enumerate(pumps)
    ]
    results = assessed(record, *members)
    json.dumps(fleet_document(rank(results)), allow_nan=False)
    total = totals(results)
    assert total.firm_savings_kwh <= total.savings_kwh * (1 + 1e-9) <= total.annual_kwh * (1 + 1e-6)
    working(results[0], SI_UNITS)
    group_plot(results[0].group)
    operator_table(results[0].group.members)


def test_a_standby_pump_of_which_nothing_is_known_adds_no_capacity():
    duty = member("A", DutyRecord(hours=2000, flow_m3h=100, head_m=30))
    bare = PumpRecord("B", group="Main", role="standby", site=duty.site)
    alone, beside = assessed(main(), duty)[0], assessed(main(), duty, bare)[0]
    assert beside.group.capacity_m3h == approx(alone.group.capacity_m3h)
