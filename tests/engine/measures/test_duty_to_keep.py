"""No firm set lowers capacity below the duty to keep. The truth here has its own arithmetic."""

import math
import random
from dataclasses import dataclass, replace

import pytest

from pumps.engine.assess import assess
from tests.engine.measures.installations import duty, iec, pump

KW_PER_M3H_M = 9.81 / 3600
FLOW_DUTIES = ("", "chilled_water", "heating", "booster", "process", "condenser_water")
VOLUME_DUTIES = ("well", "transfer", "lift_station", "sump", "pool")
MOTORS = (5.5, 7.5, 11, 15, 22, 30, 37, 45, 55, 75, 90, 110, 160, 250, 400)


@dataclass(frozen=True)
class Truth:
    """H = shut_off × s² − droop × Q², into H = static + friction × Q²."""

    shut_off: float
    droop: float
    best_flow: float
    best_efficiency: float
    static: float
    friction: float
    motor_kw: float
    has_vfd: bool

    @property
    def capacity(self):
        return math.sqrt(max(self.shut_off - self.static, 0) / (self.droop + self.friction))

    def needs(self, flow):
        return self.static + self.friction * flow**2

    def running(self, flow):
        """Speed, head and brake power. With no VFD, a valve takes the spare head."""
        speed = math.sqrt((self.needs(flow) + self.droop * flow**2) / self.shut_off)
        speed = min(speed, 1) if self.has_vfd else 1
        head, r = self.shut_off * speed**2 - self.droop * flow**2, flow / speed / self.best_flow
        return speed, head, KW_PER_M3H_M * flow * head / (self.best_efficiency * r * (2 - r))

    def after(self, option):
        changed = replace(self, has_vfd=self.has_vfd or "vfd" in option.keys)
        if option.diameter_pct:
            ratio = 1 - (1 - option.diameter_pct / 100) / 0.75
            shut_off, best_flow = self.shut_off * ratio**2, self.best_flow * ratio
            changed = replace(changed, shut_off=shut_off, best_flow=best_flow)
        if new := option.new_pump:
            shut_off = new.head_m / (1 - (new.flow_m3h / new.best_flow_m3h) ** 2 / 4)
            changed = replace(
                changed,
                shut_off=shut_off,
                droop=shut_off / 4 / new.best_flow_m3h**2,
                best_flow=new.best_flow_m3h,
                best_efficiency=new.best_efficiency_pct / 100,
            )
        return replace(changed, motor_kw=option.new_motor.kw) if option.new_motor else changed


def invented(rng):
    """The truth, what an auditor would bring back of it, and the flow that it must keep."""
    application = rng.choice(FLOW_DUTIES + VOLUME_DUTIES)
    flow, head, rise = rng.uniform(60, 600), rng.uniform(20, 80), rng.uniform(1.16, 1.39)
    static, efficiency = head * rng.uniform(0, 0.9), rng.uniform(0.55, 0.8)
    wanted_kw = KW_PER_M3H_M * flow * head / efficiency * rng.choice([1.1, 1.3, 3])
    truth = Truth(
        shut_off=head * rise,
        droop=head * (rise - 1) / flow**2,
        best_flow=flow,
        best_efficiency=efficiency,
        static=static,
        friction=(head - static) / flow**2,
        motor_kw=next((each for each in MOTORS if each >= wanted_kw), MOTORS[-1]),
        has_vfd=rng.random() < 0.3,
    )
    is_on_off = application in VOLUME_DUTIES and not truth.has_vfd
    is_steady = is_on_off or (application == "condenser_water" and not truth.has_vfd)
    peak = flow * rng.uniform(0.6, 1) if rng.random() < 0.5 else None
    flows = [flow] if is_steady else [(peak or flow) * rng.uniform(0.35, 1) for _ in range(3)]
    duties = []
    for each in flows[: rng.choice([1, 1, 3])]:
        speed, made, brake_kw = truth.running(each)
        percent = 100 * KW_PER_M3H_M * each * made / brake_kw
        duties.append(duty(2000, each, made, percent, speed_pct=100 * speed))
    is_described = not is_steady and rng.random() < 0.5
    control = "on_off" if is_steady else "speed" if truth.has_vfd else "throttle"
    record = pump(
        *duties,
        application=application,
        control=rng.choice([control, control, ""]),
        vfd=truth.has_vfd,
        static_head_m=static if is_described or rng.random() < 0.7 else None,
        system_flow_m3h=flow if is_described else None,
        system_head_m=head if is_described else None,
        peak_flow_m3h=peak,
        minimum_flow_m3h=rng.choice([None, 0.3 * flow]),
        pump_type="end_suction",
        motor=iec(truth.motor_kw, 88),
    )
    return truth, record, peak or flow


@pytest.mark.parametrize("seed", range(4))
def test_no_firm_set_lowers_capacity_below_the_duty_to_keep(seed):
    rng, permanent = random.Random(seed), 0
    for number in range(250):
        truth, record, keep = invented(rng)
        for option in assess(record).eligible(with_questions=False):
            after, name = truth.after(option), f"{number}: {option.title}"
            assert after.capacity >= 0.99 * keep, name
            speed, _, brake_kw = after.running(min(keep, after.capacity))
            # Today's motor may be tight already. A 10% overload is within a motor's reserve.
            assert brake_kw / speed <= 1.1 * after.motor_kw, name
            is_smaller = after.capacity < 0.98 * truth.capacity or after.motor_kw < truth.motor_kw
            permanent += is_smaller
    assert permanent > 50, "Too little firm work was downsizing for this to show anything."
