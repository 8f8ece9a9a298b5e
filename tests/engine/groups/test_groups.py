"""Pumps in parallel, against hand calculations. 1 m³/h at 1 m is 2.725 W."""

import json
from dataclasses import replace

from pytest import approx

from pumps.engine.assess import assess
from pumps.engine.economics.recommendation import recommend
from pumps.engine.explain.documents import fleet_document
from pumps.engine.explain.group_plots import group_plot
from pumps.engine.explain.working import working
from pumps.engine.fleet import rank, totals
from pumps.engine.groups.held_out import held_out_pct
from pumps.engine.groups.line_ups import LineUpSearch
from pumps.engine.groups.operator_table import operator_table
from pumps.engine.groups.station import Station
from pumps.engine.inputs.fields import SI as SI_UNITS
from pumps.engine.inputs.groups import group_problems, joined
from pumps.engine.inputs.records import DutyRecord, GroupDuty, GroupRecord, PumpRecord
from tests.engine.groups.stations import assessed, group_of, main, member, parabola
from tests.engine.measures.installations import duty, iec, nema, us_duty
from tests.examples import FT, US

BOTH = DutyRecord("both", 4000)


def codes(result):
    return {finding.code for finding in result.findings}


def test_a_second_pump_on_the_main_is_not_a_throttle():
    # 100 + 80 × (1,500 ÷ 2,000)² is 145 ft: both duties lie on one system curve.
    alone = us_duty(3000, 1500, 145, label="alone", measured_kw=54.5)
    both = us_duty(4000, 1000, 180, label="both", measured_kw=47.5)
    same = {"site": US, "group": "Main", "static_head_m": 100 * FT, "motor": nema(75, 95.4)}
    lead, assist = (
        PumpRecord("lead", duty_points=(alone, both), **same),
        PumpRecord("assist", duty_points=(both,), **same),
    )
    assert assess(lead).has_finding("throttled")
    result, _ = assessed(None, lead, assist)
    assert not result.has_finding("throttled") and "vfd" not in [
        each.kind for each in result.measures
    ]
    assert result.group.annual_kwh == 543_500


def test_flows_come_from_the_speeds():
    # Two at 100 m³/h make 30 m, which is what 200 m³/h needs. 8.175 kW of water ÷ 0.8.
    first, _ = assessed(main(), member("A", BOTH), member("B", BOTH))
    point = first.duty_points[0]
    assert (point.flow_m3h, point.head_m, point.brake_kw) == approx((100, 30, 10.219), rel=1e-3)
    assert working(first, SI_UNITS)[0].steps[0].label == "Hydraulic power"


def test_a_slowed_pump_is_shut_out_and_still_draws_power():
    # A alone: 40 − q² ÷ 1,000 = 20 + q² ÷ 4,000 at q = 126.5, 24 m. B makes 0.7² × 40 = 19.6 m.
    # At no flow, q ÷ η tends to 100 ÷ (2 × 0.8), so 62.5 × 40 × 2.725 W × 0.7³ = 2.34 kW.
    slow = member("B", replace(BOTH, speed_pct=70), vfd=True)
    first, second = assessed(main(static=20), member("A", BOTH), slow)
    assert first.duty_points[0].flow_m3h == approx(126.5, abs=0.1)
    assert (second.duty_points[0].flow_m3h, second.duty_points[0].input_kw) == approx(
        (0, 2.34), rel=0.03
    )
    assert "shut_out" in codes(second) & codes(first.group) and "shut_out" not in codes(first)


def test_two_slow_pumps_beat_one_fast_one_on_a_main_of_friction():
    # 120 m³/h needs 10.8 m. Two at 60% are at r = 1: η = 1 − 0.2 × 0.6^−0.1 = 78.95%.
    group = group_of(main(120, static=0), member("A", vfd=True), member("B", vfd=True))
    (point,) = group.duty_points
    assert point.tags == ("A",) and point.best.tags == ("A", "B")
    assert point.best.brake_kw == approx(120 * 10.8 * 0.002725 / 0.7895, rel=1e-3)
    assert [pump.speed_pct for pump in point.best.pumps] == approx([60, 60], abs=0.05)
    (staging,) = group.options
    assert (staging.cost, [each.code for each in staging.confirm]) == (0, ["line_up"])


def test_the_least_input_power_wins_not_the_least_brake_power():
    good_pump = member("A", curve=parabola(efficiency=82), motor=iec(None, 80), vfd=True)
    group = group_of(main(80, static=28), good_pump, member("B", vfd=True))
    assert group.duty_points[0].best.tags == ("B",)


def test_a_standby_pump_is_kept_in_reserve():
    group = group_of(main(190), member("A"), member("B", role="standby"))
    assert group.duty_points[0].tags == ("A",) and "flow_not_met" in codes(group)


def test_one_vfd_beside_a_fixed_pump_leaves_a_gap():
    # A alone gives 126.5 m³/h. At 130, B would have to give 4.
    group = group_of(main(130, static=20), member("A", role="duty"), member("B", vfd=True))
    assert "flow_not_met" in codes(group)


def test_a_volume_is_moved_by_the_cheapest_line_up_for_part_of_the_time():
    # One pump meets 20 + q² ÷ 4,000 at 126.5 m³/h and 24 m, at 74.4%: 0.0879 kWh for each m³.
    # Two meet it at 200 m³/h and 30 m, at 80%: 0.1022.
    together = duty(2000, 100, 30, label="fill")
    pumps = [member(tag, together, application="transfer") for tag in "AB"]
    group = group_of(main(static=20), *pumps)
    staging = group.options[0]
    assert staging.savings_kwh == approx(400_000 * (0.10219 - 0.08791), rel=0.01)
    assert staging.is_firm


def throttled_pair():
    low = duty(6000, 50, 37.5, label="low")
    return assessed(
        main(), member("A", low, control="throttle"), member("B", low, control="throttle")
    )


def test_a_groups_saving_and_its_pumps_are_counted_once():
    # Today: 100 × 37.5 × 2.725 W ÷ 0.6 = 17.03 kW. One pump alone: 10.22 kW.
    pumps = throttled_pair()
    group = pumps[0].group
    assert group.options[0].savings_kwh == approx((17.031 - 10.219) * 6000, rel=1e-3)
    own = sum(pump.savings_kwh for pump in group.pumps)
    assert totals(pumps).savings_kwh == approx(
        max(own, *(each.savings_kwh for each in group.options))
    )
    assert totals(pumps).firm_savings_kwh == approx(group.firm_savings_kwh)
    kinds = {bool(action.measure.group) for action in recommend(pumps).actions}
    assert len(kinds) == 1
    assert json.loads(json.dumps(fleet_document(rank(pumps))))["groups"][0]["tags"] == ["A", "B"]


def test_a_pumps_own_measure_uses_the_groups_head():
    # The main needs 10 + 20 × (100 ÷ 200)² = 15 m for the flow of both.
    vfd = next(each for each in throttled_pair()[0].measures if each.kind == "vfd")
    assert vfd.duty_points[0].head_m == approx(15)


def test_a_vfd_is_offered_on_one_pump_at_that_pumps_price():
    low = duty(6000, 50, 37.5, label="low")
    group = group_of(main(), member("A", low, vfd_quote=3000), member("B", low, vfd_quote=3000))
    drive = next(each for each in group.options if each.kind == "vfd")
    assert (drive.new_drives, drive.cost) == (("A",), 3000)


def test_a_pump_is_compared_with_its_twin_only_at_like_lift():
    def twins(head):
        healthy = member("A", duty(2000, 100, 30, label="A", measured_kw=10.2))
        return assessed(
            None, healthy, member("B", duty(2000, 100, head, label="B", measured_kw=12))
        )

    assert [("worse_than_twin" in codes(each)) for each in twins(30)] == [False, True]
    assert "worse_than_twin" not in codes(twins(26)[1])


def test_labels_whose_hours_differ_give_no_line_up():
    group = group_of(
        main(),
        member("A", duty(6000, 50, 37.5, label="x")),
        member("B", duty(100, 50, 37.5, label="x")),
    )
    assert group.options == () and "hours" in group.skipped[0].reason
    assert all("vfd" not in [each.kind for each in pump.measures] for pump in group.pumps)


def test_a_changed_record_is_assessed_as_it_is_now():
    record = throttled_pair()[0].record
    assert assess(
        replace(record, duty_points=(duty(10, 50, 37.5, label="low"),))
    ).annual_kwh == approx(85.16, rel=1e-3)


def test_the_operators_bands_follow_on_and_do_not_hunt():
    group = group_of(main(100, static=20), member("A", vfd=True), member("B", vfd=True))
    one, two = operator_table(group.members).bands
    assert (one.tags, two.tags) == (("A",), ("A", "B"))
    assert one.to_m3h == approx(two.from_m3h) and one.to_m3h <= 126.5
    assert two.to_m3h == approx(200, rel=1e-3)
    assert [line.role for line in group_plot(group).lines] == ["pump", "changed", "system"]


def test_a_saving_that_was_only_noise_does_not_survive_the_days_held_out():
    def half(kw_a, kw_b):
        pumps = [
            member(tag, duty(3000, 100, 30, label=tag, measured_kw=kw))
            for tag, kw in (("A", kw_a), ("B", kw_b))
        ]
        return joined(pumps, {("South", "Main"): main(through=(100, 30))})[0].in_group

    assert held_out_pct(half(10.2, 11), half(11, 10.2)) == 0
    assert held_out_pct(half(10.2, 11), half(10.2, 11)) == approx(100)


def test_an_impossible_group_is_refused():
    group = GroupRecord(
        "",
        static_head_m=40,
        system_flow_m3h=100,
        system_head_m=30,
        duty_points=(GroupDuty("a", 100),),
    )
    assert [each.field for each in group_problems(group)] == ["name", "static_head_m", "flow_m3h"]


def test_no_line_up_overloads_a_motor():
    # Alone at 125 m³/h and 23.9 m, one pump takes 10.8 kW, which is too much for a 9 kW motor.
    def can_one_and_two(motor_kw):
        pumps = [member(tag, vfd=True, motor=iec(motor_kw, 100)) for tag in "AB"]
        available = Station(group_of(main(static=20), *pumps).members).available
        searches = (LineUpSearch(available, only=[tags]) for tags in (["A"], ["A", "B"]))
        return [search.best([125], [23.9]) != [None] for search in searches]

    assert (can_one_and_two(15), can_one_and_two(9)) == ([True, True], [False, True])


def test_a_group_of_only_engine_driven_pumps_can_move_a_volume():
    pumps = [member(tag, energy_source="diesel") for tag in "AB"]
    group = group_of(main(100, duty_type="volume"), *pumps)
    assert (group.annual_kwh, group.options) == (None, ())


def test_filled_in_hours_do_not_make_lead_and_lag_run_together():
    pumps = [member(tag, duty(2000, 100, 30), guessed_hours=2000) for tag in "AB"]
    assert [each.tags for each in group_of(None, *pumps).duty_points] == [("A",), ("B",)]


def test_total_flows_are_solved_on_the_main_that_the_pumps_readings_show():
    # Through (200, 30) from 20 m, one pump gives 126.5 m³/h: half the time for 63.25.
    pumps = [member(tag, duty(100, 100, 30, label="test"), control="on_off") for tag in "AB"]
    first, second = assessed(main(63.25, static=20, through=None), *pumps)
    assert (first.annual_kwh, second.annual_kwh) == approx((1000 * 11.12, 0), rel=0.01)
