"""Fictional groups on which a simple rule gives harmful advice. 1 m³/h at 1 m is 2.725 W."""

from dataclasses import replace

import pytest
from pytest import approx

from pumps.engine.groups.operator_table import operator_table
from pumps.engine.inputs.records import DutyRecord, GroupRecord, PumpRecord
from tests.engine.groups.stations import group_of, main, member, parabola
from tests.engine.measures.installations import duty, iec, nema, us_duty
from tests.examples import FT, GPM, US


def option(group, kind="staging"):
    return next((each for each in group.options if each.kind == kind), None)


def asked(measure):
    return [question.code for question in measure.confirm]


def firm(group):
    return [each for each in group.options if each.is_firm]


def running_flows(group):
    return [s.line_up.flow_m3h for point in group.duty_points for s in point.best_spells]


def on_a_bypass(required_gpm=(900, 900, 900), **more):
    more = {"application": "cooling_water", "static_head_m": 30 * FT, **more}
    pumps = [
        PumpRecord(
            f"CT-{number}",
            site=US,
            group="Main",
            control="bypass",
            motor=nema(100, 94.5),
            duty_points=(
                us_duty(8400, 1500, 150, label="all", measured_kw=60, required_flow_m3h=gpm * GPM),
            ),
            **more,
        )
        for number, gpm in enumerate(required_gpm, 1)
    ]
    return group_of(None, *pumps)


@pytest.mark.parametrize("static_head_m", [30 * FT, None])
def test_three_pumps_on_a_bypass_stop_one(static_head_m):
    # Two give 1,350 gpm each at 106.3% of the head and 99% of the efficiency: 58 kW, and not 60.
    staging = option(on_a_bypass(static_head_m=static_head_m))
    assert staging.title == "Main: stop CT-3; close the bypass as far as the need allows"
    assert staging.savings_kwh == approx((180 - 2 * 58) * 8400, rel=0.01)
    assert staging.is_firm and staging.cost == 0


def test_behind_a_bypass_the_process_keeps_todays_head():
    # Two could give 3,300 gpm, but only at 140 ft.
    (point,) = on_a_bypass((1100, 1100, 1100)).duty_points
    assert len(point.best.tags) == 3 and point.best.head_m >= 150 * FT


def test_a_required_flow_of_nothing_counts_as_nothing():
    assert option(on_a_bypass((1400, 0, 0))).title.startswith("Main: stop CT-2 and CT-3")
    assert option(on_a_bypass((0, 0, 0))).savings_kwh == approx(180 * 8400)
    assert not on_a_bypass((0, 0, 0), application="booster").options


def test_a_bypass_that_must_stay_gives_no_saving():
    assert not firm(on_a_bypass(bypass_struck="It protects the exchanger"))


@pytest.mark.parametrize(("motor_kw", "title"), [(15, "Main: stop B"), (10.5, None)])
def test_the_pump_that_remains_is_not_overloaded(motor_kw, title):
    # Alone it runs out to 126.5 m³/h at 24 m and 74.4%, which takes 11.1 kW.
    both = duty(6000, 100, 30, label="all", required_flow_m3h=60)
    same = {"application": "process", "control": "on_off", "motor": iec(motor_kw, 100)}
    staging = option(
        group_of(main(static=20), member("A", both, **same), member("B", both, **same))
    )
    assert (staging and staging.title) == title
    assert not title or staging.savings_kwh == approx(6000 * (20.44 - 11.12), rel=0.01)


def test_the_pump_that_remains_does_not_run_off_its_curve():
    # On a main of friction alone it would meet 30 × (q ÷ 200)² at 151 m³/h. Its curve ends at 130.
    both = duty(6000, 100, 30, label="all", required_flow_m3h=50)
    same = {"application": "process", "control": "on_off", "curve": parabola()[:14]}
    assert not option(
        group_of(main(static=0), member("A", both, **same), member("B", both, **same))
    )


def test_primary_chilled_water_waits_for_its_valves_and_its_chillers_least_flow():
    loop = {"application": "chilled_water"}
    assert all(asked(each) == ["valves", "floor"] for each in on_a_bypass(**loop).options)
    known = on_a_bypass(minimum_flow_m3h=1200 * GPM, bypass_quote=5000, **loop)
    assert all(each.cost >= 15_000 and each.is_firm for each in known.options) and known.options
    assert known.duty_points[0].best.flow_m3h == approx(3 * 1200 * GPM)


def lift_station(*, has_dry_days=False, **more):
    same = {"application": "lift_station", "pump_type": "sewage", "motor": iec(15, 92), **more}
    lead = [duty(2000, 126.5, 24, label="dry")] if has_dry_days else []
    both = duty(1000, 100, 30, label="wet")
    return group_of(
        main(static=20),
        member("A", *lead, both, role="duty", **same),
        member("B", both, role="assist", **same),
        member("C", role="standby", **same),
    )


def test_a_sewage_flow_is_lowered_only_down_to_what_scours_its_main():
    assert asked(option(lift_station())) == ["floor"]
    # 0.6 m/s is 106 m³/h in 250 mm, and 153 in 300 mm. One pump gives 126.5.
    assert option(lift_station(main_diameter_mm=250)).is_firm
    wide = lift_station(main_diameter_mm=300)
    assert not option(wide) and min(running_flows(wide)) >= 152.6
    drives = operator_table(wide.members, ("A", "B"))
    assert min(each.flow_m3h for band in drives.bands for each in band.line_ups) >= 152.6


def test_the_storm_that_starts_the_assist_pump_is_not_spread_over_the_year():
    group = lift_station(has_dry_days=True, main_diameter_mm=200)
    assert not option(group) and running_flows(group) == approx([126.5, 200], rel=0.01)
    assert operator_table(group.members).bands[-1].tags == ("A", "B")


def feed_pumps(**required):
    both = duty(8000, 50, 37.5, label="all", **required)
    same = {"application": "boiler_feed", "control": "throttle", "minimum_flow_m3h": 35}
    return group_of(main(static=20), member("A", both, **same), member("B", both, **same))


def test_boiler_feed_keeps_the_head_that_its_level_valve_needs():
    assert feed_pumps().options and all("floor" in asked(each) for each in feed_pumps().options)
    # One pump makes 30 m at this flow.
    staging = option(feed_pumps(required_head_m=28))
    assert staging.is_firm and staging.title == "Main: stop B, except at higher flows"
    high = feed_pumps(required_head_m=33)
    assert not option(high)
    table = operator_table(high.members, ("A", "B"))
    line_ups = [each for band in table.bands for each in band.line_ups]
    assert min(each.head_m for each in line_ups) >= 33 - 1e-6
    assert min(pump.flow_m3h for each in line_ups for pump in each.pumps) >= 35 - 1e-3


def test_a_backwash_is_never_slowed():
    both = duty(500, 50, 37.5, label="all", required_flow_m3h=30)
    same = {"application": "backwash", "control": "throttle"}
    group = group_of(main(), member("A", both, **same), member("B", both, **same))
    assert group.options == () and operator_table(group.members) is None


def wells(levels=(None, None), **more):
    pumps = [
        member(
            tag,
            duty(3000, 100, 30, efficiency, label=tag, pumping_level_m=level),
            application="well",
            pump_type="vertical_turbine",
            **more,
        )
        for tag, efficiency, level in zip("AB", (78, 55), levels, strict=True)
    ]
    return group_of(main(static=28, through=(100, 30)), *pumps)


def test_one_well_takes_on_anothers_water_only_if_it_may():
    assert asked(option(wells())) == ["yield"]
    assert option(wells(available_hours=7000)).is_firm
    assert not option(wells(available_hours=4000))


def test_wells_of_unlike_depth_are_not_swapped():
    group = wells(levels=(5, 20), available_hours=8000)
    assert group.options == () and group.capacity_m3h is None


def booster_set(**group):
    day = duty(7000, 60, 30, label="day", speed_pct=91.7)
    same = {"application": "booster", "control": "speed", "motor": iec(15, 88)}
    pumps = member("A", day, **same), member("B", role="assist", **same)
    return group_of(main(static=28, **group), *pumps)


def test_a_booster_set_keeps_its_set_point_and_its_peak():
    group = booster_set()
    assert group.capacity_m3h == approx(200, rel=0.01)
    assert all(each.head_m >= 28 for each in operator_table(group.members).best)
    # One reading of 60 m³/h by day says nothing of the morning's peak.
    firm_work = [each for each in group.pumps[0].options if each.is_firm]
    assert [(each.kind, each.new_motor.size) for each in firm_work] == [("motor", 15)]


def shares(group):
    return {pump.record.tag: pump.as_run.share_of_peak for pump in group.pumps}


def pair(*more_pumps, peak=None, **more):
    both = duty(4000, 100, 30, label="all")
    pumps = member("A", both, **more), member("B", both, **more), *more_pumps
    return group_of(main(static=20, peak_flow_m3h=peak), *pumps)


def test_with_no_peak_each_pump_keeps_what_it_gives_with_all_running_and_with_one_out():
    points, is_stated = shares(pair())["A"]
    assert [*points[0], *points[1]] == approx([100, 30, 126.5, 24], rel=1e-3) and not is_stated


@pytest.mark.parametrize(
    ("stated", "point"),
    [
        # 160 m³/h needs 26.4 m, where one pump gives 116.6: it takes both.
        ({"peak": 160}, (80, 26.4)),
        ({"peak_flow_m3h": 80}, (80, 26.4)),
        # One alone meets 100 m³/h at 22.5 m today, so either must afterwards.
        ({"peak": 100}, (100, 22.5)),
    ],
)
def test_a_stated_peak_is_shared_out(stated, point):
    share = shares(pair(**stated))["B"]
    assert share.is_stated and share.points == (approx(point, rel=1e-3),)


def test_a_small_standby_is_not_counted_on_for_the_peak():
    small = member("C", role="standby", curve=parabola(flow=30))
    assert shares(pair(small, peak=160))["A"].points == (approx((80, 26.4), rel=1e-3),)


def test_a_peak_beyond_the_pumps_is_a_finding_and_leaves_them_all_that_they_have():
    group = pair(peak=300)
    assert "flow_not_met" in [finding.code for finding in group.findings]
    assert shares(group)["A"] == shares(pair())["A"]._replace(is_stated=True)


def test_a_pump_that_runs_alone_takes_the_groups_peak_as_its_own():
    record, alone = GroupRecord("Main", peak_flow_m3h=90), duty(2000, 100, 30, label="A")
    for others in ([], [member("B", replace(alone, label="B"))]):
        as_run = group_of(record, member("A", alone), *others).pumps[0].as_run
        assert (as_run.peak_flow_m3h, as_run.share_of_peak) == (90, None)


def test_the_line_up_is_asked_only_of_work_that_rests_on_it():
    def questions(record, *duties):
        same = {"motor": iec(11, 80, rpm=1470), "drive": "v_belt", "control": "throttle"}
        same |= {"candidates": (iec(11, 93, rpm=1470),)}
        pump = group_of(record, *(member(tag, *duties, **same) for tag in "AB")).pumps[0]
        return {each.kind: "line_up" in asked(each) for each in pump.measures}

    read = questions(main(), duty(6000, 50, 37.5, measured_kw=11))
    assert (read["motor"], read["belt"], read["vfd"]) == (False, False, True)
    assert (
        questions(main(60))["motor"] and questions(main(static=25), DutyRecord(hours=6000))["belt"]
    )
