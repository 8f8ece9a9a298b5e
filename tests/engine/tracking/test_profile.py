from dataclasses import replace

import numpy as np
import pytest

from pumps.engine.inputs.records import DutyRecord, PumpRecord
from pumps.engine.tracking.logged_duties import with_profile
from pumps.engine.tracking.profile import RUNNING, TooFewReadings, build_profile

NAN = float("nan")


def profile(hours, *, settings=None, **readings):
    arrays = {name: np.array(values, dtype=float) for name, values in readings.items()}
    return build_profile(3600 * np.array(hours, dtype=float), arrays, **settings or {})


def test_readings_are_sorted_and_repeats_dropped():
    found = profile([2, 0, 1, 1], measured_kw=[30, 10, 20, 99])
    assert (found.logged_hours, found.logged_kwh) == (3, 60)


def test_a_reading_holds_until_the_next_but_not_across_a_gap():
    hours, kw = [0, 1, 2, 7, 8, 14], [10] * 6
    found = profile(hours, measured_kw=kw)
    assert (found.logged_hours, found.gaps, found.span_hours) == (10, 1, 15)
    assert found.annual_kwh == pytest.approx(87_600)
    assert profile(hours, measured_kw=kw, settings={"max_gap_minutes": 360}).logged_hours == 15


def test_a_season_takes_the_place_of_the_year():
    found = profile([0, 1], measured_kw=[10, 0], settings={"season_hours": 3000})
    assert (found.annual_kwh, found.duty_points[0].hours) == (15_000, 1500)


def test_at_most_ten_duty_points_keep_hours_energy_and_hydraulic_work():
    random = np.random.default_rng(1)
    kw, flow = random.uniform(5, 50, 8760), random.uniform(50, 200, 8760)
    head = 60 - flow / 5
    duties = profile(range(8760), measured_kw=kw, flow_m3h=flow, head_m=head).duty_points
    assert len(duties) == 10
    assert sum(each.hours for each in duties) == pytest.approx(8760)
    assert sum(each.hours * each.measured_kw for each in duties) == pytest.approx(kw.sum())
    assert sum(each.hours * each.flow_m3h * each.head_m for each in duties) == pytest.approx(
        flow @ head
    )


def test_a_starting_surge_is_no_duty_point_but_its_energy_counts():
    (only,) = profile(range(1000), measured_kw=[110] + [10] * 999).duty_points
    assert only.measured_kw == pytest.approx(10.1)


def test_standby_power_is_not_running():
    found = profile(range(4), measured_kw=[20, 0.1, 0.1, 0.1])
    assert (found.running_hours, found.logged_kwh) == (1, pytest.approx(20.3))
    assert "while the pump is off" in found.remarks[0]


def test_amps_volts_and_power_factor_give_energy():
    # √3 × 400 V × 36.2 A × 0.85 = 21.318 kW
    readings = {"measured_amps": [36.2, 0], "measured_volts": [400, 400], "power_factor": [0.85, 0]}
    assert profile([0, 1], **readings).logged_kwh == pytest.approx(21.318, abs=0.001)


def test_a_sensor_that_logs_on_rows_of_its_own():
    found = profile([0, 0.1, 1, 1.1], measured_kw=[NAN, 10, NAN, 10], flow_m3h=[50, NAN, 70, NAN])
    assert found.duty_points[0].flow_m3h == 60


def test_the_duration_curve_falls_from_the_peak():
    duration = dict(profile(range(4), measured_kw=[0, 20, 10, 10]).duration)
    assert [duration[share] for share in (0, 20, 50, 90)] == [20, 20, 10, 0]


def test_one_reading_is_too_few():
    with pytest.raises(TooFewReadings):
        profile([0, 1], measured_kw=[5, NAN])


def test_on_and_off_alone_change_only_the_hours():
    pump = PumpRecord("A", duty_points=(DutyRecord("", 300, 180, 30), DutyRecord("", 100, 90, 33)))
    duties = with_profile(pump, profile(range(168), **{RUNNING: [1, 0] * 84})).duty_points
    untimed = [replace(duty, run_times="") for duty in duties]
    assert untimed == [DutyRecord("", 3285, 180, 30), DutyRecord("", 1095, 90, 33)]
