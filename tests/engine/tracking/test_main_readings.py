"""A main's flow and pressures, shared among fictional pumps on parabolic curves.

At 30 m, the small pump gives 100 m³/h and the large one 200 m³/h.
"""

from dataclasses import replace

import pytest
from pytest import approx

from pumps.engine.inputs.records import DutyRecord
from pumps.engine.tracking.station_log import share_main
from tests.engine.groups.stations import member, parabola

PUMPS = {"S": member("S"), "L": member("L", curve=parabola(flow=200))}
POWERS = {
    "S": DutyRecord("Both", 100, measured_kw=10),
    "L": DutyRecord("Both", 100, measured_kw=20),
}


def main(flow):
    """294.3 kPa is 30 m of water."""
    return DutyRecord("Both", 100, flow_m3h=flow, suction_kpa=50, discharge_kpa=344.3)


def flows(shared):
    return {tag: duty.flow_m3h for tag, duty in shared.duties.items()}


def test_the_flow_is_split_as_the_curves_give_it_at_the_mains_head():
    shared = share_main(PUMPS, POWERS, main(285))
    assert flows(shared) == {"S": approx(95), "L": approx(190)}
    assert (shared.duties["S"].discharge_kpa, shared.remark) == (344.3, "")


def test_a_pump_that_runs_alone_has_all_of_it():
    shared = share_main(PUMPS, {"S": POWERS["S"]}, main(70))
    assert flows(shared) == {"S": 70}


def test_a_pump_with_its_own_flow_meter_leaves_the_rest_to_the_other():
    duties = POWERS | {"S": replace(POWERS["S"], flow_m3h=80)}
    assert flows(share_main(PUMPS, duties, main(250))) == {"S": 80, "L": 170}


def test_a_flow_far_below_the_curves_blames_neither_pump():
    shared = share_main(PUMPS, POWERS, main(240))
    assert shared.duties == POWERS
    assert "shows 80% of the flow" in shared.remark


@pytest.mark.parametrize("change", [{"curve": ()}, {"vfd": True}])
def test_without_a_curve_or_a_speed_only_the_pressures_are_taken(change):
    shared = share_main(PUMPS | {"S": replace(PUMPS["S"], **change)}, POWERS, main(300))
    assert flows(shared) == {"S": None, "L": None}
    assert shared.duties["L"].suction_kpa == 50 and "not shared out" in shared.remark


def test_the_mains_gauge_does_not_stand_for_a_throttled_pump():
    pumps = {"S": replace(PUMPS["S"], control="throttle")}
    duty = share_main(pumps, {"S": POWERS["S"]}, main(70)).duties["S"]
    assert (duty.flow_m3h, duty.discharge_kpa) == (70, None)
