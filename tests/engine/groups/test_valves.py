"""Gauges on both sides of a valve, on pumps that share a main. 1 m³/h at 1 m is 2.725 W."""

from dataclasses import replace

import pytest
from pytest import approx

from pumps.engine.inputs.records import DutyRecord
from tests.engine.groups.stations import assessed, main, member

# The pump makes 30 m, and the main gets 20 m.
READ = DutyRecord(
    "both", 4000, flow_m3h=100, suction_kpa=0, discharge_kpa=294.3, after_valve_kpa=196.2
)


def throttled(tag, duty):
    return member(tag, duty, control="throttle")


@pytest.mark.parametrize("static", [10, None])
@pytest.mark.parametrize("other", [throttled("B", READ), member("B", role="standby")])
def test_a_valve_that_is_read_is_not_taken_as_open(static, other):
    # 40 s² − 10 = 20 m at s = 0.866, where r = 1.155 and η = 1 − 0.219 × s^−0.1 = 77.8%.
    # So 5.45 kW ÷ 0.778 = 7.01 kW, in place of 8.175 kW ÷ 0.8 = 10.22 kW, for 4,000 hours.
    first, _ = assessed(main(static=static, through=None), throttled("A", READ), other)
    (drive,) = (each for each in first.measures if each.kind == "vfd")
    assert drive.savings_kwh == approx(12_840, rel=0.005)
    assert first.has_finding("throttled")


def test_nobody_is_asked_whether_a_valve_that_was_read_is_there():
    first, _ = assessed(main(through=None), member("A", READ), member("B", role="standby"))
    (drive,) = (each for each in first.measures if each.kind == "vfd")
    assert "valve" not in [each.code for each in drive.confirm]


def test_the_main_keeps_the_head_of_a_pump_whose_valve_is_not_read():
    unread = throttled("B", replace(READ, after_valve_kpa=None))
    _, second = assessed(main(through=None), throttled("A", READ), unread)
    assert not second.firm_savings_kwh and not second.group.options
