"""The searches for line-ups, against a brute force on formulas."""

import numpy as np
import pytest
from pytest import approx

from pumps.engine.assessment.group_results import Spell, mean_of
from pumps.engine.groups.line_ups import LineUpSearch
from pumps.engine.groups.station import Station
from pumps.engine.groups.volumes import VolumePlanner
from pumps.engine.inputs.groups import joined
from pumps.engine.physics.curves import SystemCurve
from tests.engine.groups.brute_force import least_mean_kw, operating_points, station
from tests.engine.groups.stations import group_of, main, member, parabola


@pytest.mark.parametrize(("seed", "count"), list(enumerate([2, 3, 4, 6, 8, 9, 10, 12], 500)))
def test_the_least_power_is_within_one_percent_of_a_brute_force(seed, count):
    site = station(seed, count)
    records = [pump.record(f"P{number}") for number, pump in enumerate(site.pumps)]
    pumps = Station(joined(records, {})[0].in_group).available
    search = LineUpSearch(pumps, may_throttle=site.may_throttle)
    flows, steady_kw, _ = points = operating_points(site, steps=240, every=12)

    can = np.isfinite(steady_kw)
    found = search.best(flows[can], site.head(flows[can]))
    for line_up, flow, least_kw in zip(found, flows[can], steady_kw[can], strict=True):
        assert line_up.flow_m3h == approx(flow, rel=1e-4)
        assert site.checked_kw([Spell(1, line_up)]) == approx(line_up.input_kw, rel=0.003)
        assert line_up.input_kw <= 1.01 * least_kw

    least, most_m3h = least_mean_kw(points)
    means = [share * most_m3h for share in (0.1, 0.3, 0.5, 0.7, 0.85, 0.97)]
    planner = VolumePlanner(search, SystemCurve(site.static, *site.through), means)
    for flow in means:
        mean = mean_of(spells := planner.spells(flow))
        assert mean.flow_m3h == approx(flow, rel=1e-3)
        assert site.checked_kw(spells) == approx(mean.input_kw, rel=0.003)
        assert mean.input_kw <= 1.01 * least(flow)


def test_of_twelve_unlike_pumps_the_one_that_fits_runs():
    # The last gives 100 m³/h at 30 m and 80%, which is just what is needed. The others reach 61%.
    poor = [member(f"P{n:02}", curve=parabola(110 + 10 * n, 34, 50 + n)) for n in range(11)]
    [duty] = group_of(main(100, through=(100, 30)), *poor, member("P11")).duty_points
    assert duty.best.tags == ("P11",)
    assert duty.best.input_kw == approx(9.81 * 100 / 3600 * 30 / 0.8, rel=0.01)


def test_a_group_is_solved_again_only_when_anything_about_it_differs():
    def solved(**more):
        return group_of(main(100), member("A", **more), member("B")).duty_points

    assert solved() is solved()
    assert solved(bill_limit=0.5) is not solved()
