"""No combination of firm options lowers a group below its duty to keep.

Every pump here is on H = head × (4 − r²) ÷ 3, with r its share of its best flow, so the test
works out what the changed pumps can give without the engine.
"""

import math
import random
from itertools import product
from typing import NamedTuple

import pytest
from scipy.optimize import brentq

from tests.engine.groups.stations import group_of, main, member, parabola
from tests.engine.measures.installations import duty, iec


class Pump(NamedTuple):
    flow: float
    head: float
    efficiency: float
    motor_kw: float
    has_vfd: bool = False

    def brake_kw(self, flow):
        r = flow / self.flow
        return 0.2725 * self.flow * self.head * (4 - r * r) / 3 / self.efficiency / (2 - r)

    def _throttled(self, head_m):
        """Held back until its motor is within a service factor of 1.15."""
        flow = self.flow * min(math.sqrt(max(4 - 3 * head_m / self.head, 0)), 1.6)
        while flow > 0 and self.brake_kw(flow) > 1.15 * self.motor_kw:
            flow -= self.flow / 200
        return max(flow, 0)

    def gives(self, head_m):
        """At full speed, or at the fastest at which a VFD lets its motor carry it."""

        def flow_at(speed):
            return self.flow * min(math.sqrt(max(4 - 3 * head_m / speed**2 / self.head, 0)), 1.6)

        def overload(speed):
            return self.brake_kw(flow_at(speed)) * speed**2 - 1.15 * self.motor_kw

        if not self.has_vfd or overload(1) <= 0:
            return self._throttled(head_m)
        speed = brentq(overload, 0.1, 1)
        return flow_at(speed) * speed


def changed(pump, option):
    if new := option.new_pump:
        shape = (4 - (new.flow_m3h / new.best_flow_m3h) ** 2) / 3
        pump = Pump(new.best_flow_m3h, new.head_m / shape, new.best_efficiency_pct, pump.motor_kw)
    if option.diameter_pct:
        # The impeller is cut by three quarters of what the affinity laws say.
        ratio = 1 - (1 - option.diameter_pct / 100) / 0.75
        pump = pump._replace(flow=pump.flow * ratio, head=pump.head * ratio**2)
    pump = pump._replace(has_vfd="vfd" in option.kinds)
    return pump._replace(motor_kw=option.new_motor.size) if option.new_motor else pump


def capacity(pumps, system):
    def total(head_m):
        return sum(pump.gives(head_m) for pump in pumps)

    return total(brentq(lambda head_m: system(total(head_m)) - head_m, 0, 200))


def reserve(pumps, system):
    return min(capacity(pumps[:out] + pumps[out + 1 :], system) for out in range(len(pumps)))


def station(seed):
    rng = random.Random(seed)
    count, static = rng.choice([2, 3]), rng.uniform(0, 22)
    shapes = [(rng.uniform(70, 130), 30 + rng.uniform(-2, 2), rng.uniform(55, 78)) for _ in "ABC"]
    shapes = [shapes[0]] * count if rng.random() < 0.5 else shapes[:count]
    pumps = [Pump(*shape, rng.choice([22, 30, 45])) for shape in shapes]
    through = sum(pump.flow for pump in pumps), rng.uniform(26, 31)

    def system(flow):
        return static + (through[1] - static) * (flow / through[0]) ** 2

    service = rng.choice(["process", "booster", "transfer", "lift_station"])
    is_open = service in ("transfer", "lift_station")
    has_standby = rng.random() < 0.4
    running = pumps[:-1] if has_standby else pumps
    head_m = system(capacity(running, system)) if is_open else rng.uniform(32, 36)
    # No reading lies past the end of a curve.
    head_m = max(head_m, 16)
    records = [
        member(
            f"P{number}",
            *[duty(5000, pump.gives(head_m), head_m, label="all")] * (number < len(running)),
            curve=parabola(*pump[:3]),
            motor=iec(pump.motor_kw, 86, rpm=1470),
            application=service,
            pump_type="end_suction",
            control="on_off" if is_open else "throttle",
            role="" if number < len(running) else "standby",
            minimum_flow_m3h=10,
        )
        for number, pump in enumerate(pumps)
    ]
    peak = rng.choice([None, rng.uniform(0.4, 1) * capacity(pumps, system)])
    group = group_of(main(static=static, through=through, peak_flow_m3h=peak), *records)
    return group, pumps, system, peak


@pytest.mark.parametrize("seed", range(40))
def test_no_firm_work_lowers_a_group_below_its_duty_to_keep(seed):
    group, pumps, system, peak = station(seed)
    today, today_reserve = capacity(pumps, system), reserve(pumps, system)
    assert group.capacity_m3h == pytest.approx(today, rel=0.01)
    assert all(option.capacity_m3h == group.capacity_m3h for option in group.options)
    keep = peak or today
    keep_reserve = today_reserve if peak is None else peak if today_reserve >= peak else 0
    choices = [
        {pump, *(changed(pump, option) for option in result.options if option.is_firm)}
        for pump, result in zip(pumps, group.pumps, strict=True)
    ]
    for after in product(*choices):
        assert capacity(after, system) >= 0.99 * keep
        assert reserve(after, system) >= 0.99 * keep_reserve


def test_a_stated_peak_lets_some_of_that_work_be_firm():
    firm = [
        option
        for seed in range(12)
        for result in station(seed)[0].pumps
        for option in result.options
        if option.is_firm
    ]
    assert {"trim", "pump", "motor"} <= {kind for option in firm for kind in option.kinds}
