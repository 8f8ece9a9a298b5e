"""A fictional station, logged hourly: A runs all day, and B joins it for six hours."""

import numpy as np
from pytest import approx

from pumps.engine.inputs.groups import joined
from pumps.engine.inputs.records import DutyRecord
from pumps.engine.tracking.logged_duties import with_profile
from pumps.engine.tracking.profile import build_profile
from pumps.engine.tracking.station_log import station_log
from tests.engine.groups.stations import group_of, main, member

PUMPS = [member("A", application="transfer"), member("B", application="transfer")]
GROUP = joined(PUMPS, {("South", "Main"): main(static=20)})[0].in_group


def profiles(days, b_starts_on=0):
    seconds = np.arange(24 * days) * 3600.0
    both = np.arange(24 * days) % 24 < 6
    first = {
        "measured_kw": np.where(both, 10.22, 11.12),
        "flow_m3h": np.where(both, 100, 126.5),
        "head_m": np.where(both, 30, 24.0),
    }
    second = {name: np.where(both, values, 0) for name, values in first.items()}
    return {
        "A": build_profile(seconds, first),
        "B": build_profile(seconds + 86_400 * b_starts_on, second),
    }


def test_pumps_that_ran_together_get_one_label_and_the_same_hours():
    log = station_log(GROUP, profiles(8))
    group = group_of(GROUP.record, *(with_profile(pump, log.profiles[pump.tag]) for pump in PUMPS))
    found = [(duty.label, duty.hours, duty.flow_m3h, duty.input_kw) for duty in group.duty_points]
    assert found == [("A", 6570, 126.5, approx(11.12)), ("A + B", 2190, 200, approx(20.44))]


def test_a_short_log_cannot_be_tried_on_other_days():
    assert station_log(GROUP, profiles(2)).held_out_pct == 0


def test_pumps_logged_at_different_times_are_no_station():
    assert station_log(GROUP, profiles(8, b_starts_on=5)) is None
    assert station_log(GROUP, {"A": profiles(8)["A"]}) is None


def test_where_only_a_new_drive_would_save_that_is_tried_on_other_days():
    """Either pump alone, throttled to 60 m³/h, makes 35.2 m at 67.2% and draws 8.56 kW."""
    group = joined([member("A"), member("B")], {("South", "Main"): main(static=10)})[0].in_group
    seconds = np.arange(24 * 8) * 3600.0
    first = np.arange(24 * 8) % 24 < 12
    readings = {"measured_kw": 8.56, "flow_m3h": 60, "head_m": 35.2}
    logged = {
        tag: build_profile(seconds, {name: runs * value for name, value in readings.items()})
        for tag, runs in (("A", first), ("B", ~first))
    }
    assert station_log(group, logged).held_out_pct == approx(100)


def test_with_only_the_mains_head_the_curves_give_the_flows_and_the_system():
    both = DutyRecord("Both", 2000, head_m=30, measured_kw=10.22)
    group = group_of(main(static=20, through=None), member("A", both), member("B", both))
    assert group.duty_points[0].flow_m3h == approx(200, rel=1e-3)
    assert not any(each.needs_input for each in group.skipped if each.kind == "staging")
