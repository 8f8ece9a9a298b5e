from datetime import date

import numpy as np

from pumps.engine.inputs.records import DutyRecord, PumpRecord
from pumps.engine.tracking.logged_duties import with_profile
from pumps.engine.tracking.profile import build_profile
from pumps.engine.tracking.readings import to_seconds


def logged(days):
    """From a Monday: 40 kW until 06:00 daily, and 20 kW from 12:00 to 14:00 on weekdays."""
    day, hour = np.divmod(np.arange(24 * days), 24)
    kw = 40.0 * (hour < 6) + 20 * ((hour // 2 == 6) & (day % 7 < 5))
    seconds = to_seconds(date(2025, 1, 6)) + 3600 * (24 * day + hour)
    return build_profile(seconds, {"measured_kw": kw})


def test_each_duty_point_keeps_its_time_of_day():
    night, noon = "9" * 6 + "0" * 18, "0" * 12 + "99" + "0" * 10
    assert [duty.run_times for duty in logged(14).duty_points] == [
        f"weekdays {night}; weekends {night}",
        f"weekdays {noon}; weekends {'0' * 24}",
    ]


def test_a_year_keeps_its_months_too():
    assert logged(365).duty_points[0].run_times.endswith("; months " + "9" * 12)


def test_a_log_with_no_weekend_leaves_the_typed_schedule():
    pump = PumpRecord("P-1", duty_points=(DutyRecord(run_times="0-14"),))
    assert {duty.run_times for duty in with_profile(pump, logged(3)).duty_points} == {"0-14"}
