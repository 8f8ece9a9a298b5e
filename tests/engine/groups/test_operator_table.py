"""A saving is what following the operator's table gives, worked here on the makers' points."""

from dataclasses import replace

import pytest
from pytest import approx
from scipy.interpolate import PchipInterpolator
from scipy.optimize import brentq

from pumps.engine.groups.operator_table import operator_table
from pumps.engine.inputs.records import MotorRecord
from tests import riverside
from tests.engine.groups.stations import group_of, main, member, parabola
from tests.engine.measures.installations import SI, duty


def lossless(pumps):
    """So that the input is the brake power."""
    return [replace(each, site=SI, motor=MotorRecord(efficiency_pct=100)) for each in pumps]


def together(pumps, head_m):
    """The total flow and brake kW of fixed-speed pumps at one head."""
    flow = kw = 0
    for pump in pumps:
        flows = [point.flow_m3h for point in pump.curve]
        head = PchipInterpolator(flows, [point.head_m for point in pump.curve])
        efficiency = PchipInterpolator(flows, [point.pump_efficiency_pct for point in pump.curve])
        own = brentq(lambda q, head=head: head(q) - head_m, 0, 1.2 * flows[-1])
        flow, kw = flow + own, kw + own * head_m * 0.2725 / efficiency(own)
    return flow, kw


def band_at(table, flow):
    (band,) = [each for each in table.bands if each.from_m3h <= flow <= each.to_m3h]
    return band


def saving(group, kind="staging"):
    return next(each.savings_kwh for each in group.options if each.kind == kind)


def test_following_the_table_gives_the_saving_of_a_flow_duty():
    pumps = {each.tag: each for each in lossless(riverside.pumps(control="throttle"))}
    group = group_of(riverside.main(), *pumps.values())
    table, kwh = operator_table(group.members), 0
    for point in group.duty_points:
        running = [pumps[tag] for tag in band_at(table, point.flow_m3h).tags]
        head_m = brentq(lambda h, p=running, q=point.flow_m3h: together(p, h)[0] - q, 31, 57.9)
        kwh += point.hours * together(running, head_m)[1]
    assert band_at(table, 600 * riverside.GPM).tags == ("HL-3",)
    assert saving(group) == approx(group.annual_kwh - kwh, rel=0.03)


@pytest.mark.parametrize("more", [{"application": "transfer"}, {"control": "on_off"}])
def test_following_the_table_gives_the_saving_of_pumps_that_start_and_stop(more):
    pumps = {each.tag: each for each in lossless(riverside.pumps(**more))}
    record = riverside.main()
    group = group_of(record, *pumps.values())
    table, kwh = operator_table(group.members), 0

    def with_open_valves(tags):
        running, static_m = [pumps[tag] for tag in tags], record.static_head_m
        friction = (record.system_head_m - static_m) / record.system_flow_m3h**2

        def surplus(head_m):
            return head_m - static_m - friction * together(running, head_m)[0] ** 2

        return together(running, brentq(surplus, static_m, 57)) if tags else (0, 0)

    for point in group.duty_points:
        band = band_at(table, point.flow_m3h)
        (low, low_kw), (high, high_kw) = map(with_open_valves, (band.in_turn_with.tags, band.tags))
        kwh += point.hours * (low_kw + (high_kw - low_kw) * (point.flow_m3h - low) / (high - low))
    assert not any(band.is_throttled for band in table.bands)
    assert saving(group) == approx(group.annual_kwh - kwh, rel=0.03)


def test_an_option_with_new_drives_has_a_table_of_its_own():
    group = group_of(riverside.main(), *riverside.pumps(control="throttle"))
    for option in (each for each in group.options if each.new_drives):
        table, kwh = operator_table(group.members, option.new_drives), 0
        for point in group.duty_points:
            line_ups = band_at(table, point.flow_m3h).line_ups
            (there,) = [each for each in line_ups if each.flow_m3h == approx(point.flow_m3h)]
            assert {p.tag for p in there.pumps if p.speed_pct < 100} <= set(option.new_drives)
            kwh += point.hours * there.input_kw
        assert option.savings_kwh == approx(group.annual_kwh - kwh, rel=0.01)
    assert [len(each.new_drives) for each in group.options] == [0, 1, 3]


@pytest.mark.parametrize(("control", "kwh"), [("throttle", 4000 * 2.72), ("on_off", 0)])
def test_an_on_off_station_is_not_credited_with_throttling(control, kwh):
    # The worn A takes 100 × 30 × 2.725 W ÷ 0.55 = 14.86 kW. Throttled to that flow, the larger B
    # makes 33.1 m at 74.3%: 12.14 kW. With open valves it would be cheaper still, but overloaded.
    worn = member("A", duty(4000, 100, 30, 55, label="day"), control=control, duty_type="flow")
    large = member("B", curve=parabola(120, 30, 76.4), control=control, duty_type="flow")
    large = replace(large, motor=MotorRecord(rated_kw=12, efficiency_pct=100))
    group = group_of(main(static=28, through=(100, 30)), worn, large)
    staged = sum(each.savings_kwh for each in group.options if each.kind == "staging")
    assert staged == approx(kwh, rel=0.02)
    throttled = [band.is_throttled for band in operator_table(group.members).bands]
    assert any(throttled) == (control == "throttle")


def test_a_flow_in_the_gap_beside_a_fixed_pump_is_not_met_by_throttling():
    # A alone gives 126.5 m³/h. For 130, B would be shut out and a valve would have to hold A back.
    same = {"control": "on_off", "duty_type": "flow"}
    pumps = member("A", role="duty", **same), member("B", vfd=True, **same)
    for flow in (100, 130):
        table = operator_table(group_of(main(flow, static=20), *pumps).members)
        for line_up in (each for band in table.bands for each in band.line_ups):
            assert line_up.head_m == approx(20 + line_up.flow_m3h**2 / 4000, rel=0.02)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("duty_type", ["flow", "volume"])
def test_pumps_that_cannot_reach_the_lift_have_an_empty_table(duty_type):
    # Their shut-off head is 40 m.
    record = main(static=45, through=(200, 50), duty_type=duty_type)
    assert operator_table(group_of(record, member("A"), member("B")).members).bands == []
