"""Seeded stations, and their least power by brute force. It shares no search with the engine.

The pumps' curves are formulas. At each of many heads, every set of fixed-speed pumps is tried with
every split of a fine grid of flows among those with a VFD.
"""

from functools import cache
from itertools import product
from random import Random
from typing import NamedTuple

import numpy as np

from pumps.engine.inputs.records import CurvePoint
from pumps.engine.physics.drivetrain import DriveTrain
from tests.engine.groups.stations import member
from tests.engine.measures.installations import iec


class Pump(NamedTuple):
    """H = head × (rise − (rise − 1) r²) and η = efficiency × (2r − r²), up to r = end."""

    flow: float
    head: float
    efficiency: float
    rise: float
    end: float
    motor_kw: float
    vfd: bool

    def record(self, tag):
        curve = tuple(
            CurvePoint(self.flow * r, self.head_at(r), self.efficiency * r * (2 - r))
            for r in np.linspace(0, self.end, 25).tolist()
        )
        motor = iec(self.motor_kw, 93)
        return member(tag, curve=curve, motor=motor, vfd=self.vfd, vfd_efficiency_pct=None)

    def head_at(self, r):
        return self.head * (self.rise - (self.rise - 1) * r * r)

    def flow_at(self, head, speed=1.0):
        squared = (self.rise * speed**2 - head / self.head) / (self.rise - 1)
        return self.flow * np.sqrt(np.maximum(squared, 0))

    def input_kw(self, flow, head, slack=1 + 1e-9):
        """Infinite beyond its limits of speed, flow and motor load."""
        speed = np.sqrt((head / self.head + (self.rise - 1) * (flow / self.flow) ** 2) / self.rise)
        r = flow / speed / self.flow
        efficiency = self.efficiency / 100 * r * (2 - r)
        efficiency = np.maximum(1 - (1 - efficiency) * speed**-0.1, efficiency / 2)
        brake = flow * head * 9.81 / 3600 / np.maximum(efficiency, 1e-9)
        can = (speed * slack >= (0.3 if self.vfd else 1)) & (speed <= slack)
        can &= (r * slack >= 0.3) & (r <= self.end * slack)
        can &= brake <= 1.02 * self.motor_kw * speed * slack
        return np.where(can, np.interp(brake, *_input_against_brake_kw(self)), np.inf)


@cache
def _input_against_brake_kw(pump):
    train = DriveTrain(1, pump.motor_kw, 0.93, pump.motor_kw if pump.vfd else None)
    loads = np.linspace(0, 1.05 * pump.motor_kw, 150)
    return loads, np.array([train.up(load)[1] for load in loads.tolist()])


class Station(NamedTuple):
    pumps: list[Pump]
    static: float
    through: tuple[float, float]
    may_throttle: bool

    def head(self, flow):
        return self.static + (self.through[1] - self.static) * (flow / self.through[0]) ** 2

    def checked_kw(self, spells):
        """The mean kW of the engine's line-ups by the formulas. Infinite if one cannot run so."""
        total = 0.0
        for share, line_up in spells:
            spare = line_up.head_m / self.head(line_up.flow_m3h) - 1
            assert spare > -1e-4 and (self.may_throttle or spare < 1e-4)
            for each in line_up.pumps:
                pump = self.pumps[int(each.tag[1:])]
                total += share * pump.input_kw(each.flow_m3h, line_up.head_m, slack=1.02)
        return total


def station(seed, count=None):
    """Fixed and variable speed, flat and steep curves, tight motors, and any share of lift."""
    random = Random(seed)
    with_vfd, spread = random.choice([0, 0.3, 0.5, 1]), random.choice([0.05, 0.3])
    pumps = []
    for _ in range(count or random.randint(2, 6)):
        flow, head = random.uniform(40, 400), 35 * random.uniform(1 - spread, 1 + spread)
        efficiency, rise = random.uniform(60, 86), random.uniform(1.15, 1.4)
        motor_kw = flow * head / 3.67 / efficiency * random.uniform(1.05, 1.6)
        end = random.uniform(1.3, 1.7)
        pumps.append(Pump(flow, head, efficiency, rise, end, motor_kw, random.random() < with_vfd))
    through = sum(p.flow for p in pumps) * random.uniform(0.5, 1.1), random.uniform(25, 38)
    static = through[1] * random.choice([0.05, 0.3, 0.6, 0.8, 0.95])
    return Station(pumps, static, through, may_throttle=random.random() < 0.5)


def _with_vfds(pumps, flows, head):
    """The least kW for each flow of an even grid from 0."""
    least = np.where(flows == 0, 0.0, np.inf)
    for pump in pumps:
        own, before = pump.input_kw(flows, head), least.copy()
        for step in np.flatnonzero(np.isfinite(own)):
            np.minimum(least[step:], before[: len(flows) - step] + own[step], out=least[step:])
    return least


def _at_one_speed(site, heads):
    """(flow, kW) by head, for each line-up at full speed."""
    flows = np.array([pump.flow_at(heads) for pump in site.pumps])
    powers = np.array([p.input_kw(own, heads) for p, own in zip(site.pumps, flows, strict=True)])
    for chosen in map(list, product([False, True], repeat=len(site.pumps))):
        if any(chosen):
            yield flows[chosen].sum(axis=0), powers[chosen].sum(axis=0)


def operating_points(site, steps=480, every=6):
    """Flows of an even grid with the least steady kW for each, and more (flow, kW) off the grid."""
    top = max(pump.head_at(0) for pump in site.pumps)
    fine = np.linspace(site.static, top, 3000)
    total = sum(np.minimum(p.flow_at(fine), p.end * p.flow) for p in site.pumps)
    grid = np.linspace(0, total[site.head(total) <= fine].max() * 1.01, steps + 1)
    wanted = grid[every::every]
    needed = site.head(wanted)
    steady, others = np.full(len(wanted), np.inf), []
    fixed = [pump for pump in site.pumps if not pump.vfd]
    chosen = np.array(list(product([0, 1], repeat=len(fixed))), float)
    for head in (*needed, *(np.geomspace(needed[0], top, 60) if site.may_throttle else ())):
        at = np.flatnonzero(needed <= head if site.may_throttle else needed == head)
        slowed = _with_vfds([pump for pump in site.pumps if pump.vfd], grid, head)
        flows = np.array([pump.flow_at(head) for pump in fixed])
        powers = [min(p.input_kw(own, head), 1e9) for p, own in zip(fixed, flows, strict=True)]
        left = wanted[at] - (chosen @ flows)[:, None]
        rest = np.interp(left, grid, np.minimum(slowed, 1e15), left=1e15)
        steady[at] = np.minimum(steady[at], (rest + (chosen @ powers)[:, None]).min(axis=0))
    for flow, kw in _at_one_speed(site, fine):
        first = np.argmax(site.head(flow) <= fine)
        rows = np.arange(first, len(fine), 15) if site.may_throttle else [first]
        others.append(np.column_stack([flow[rows], kw[rows]]))
        if site.may_throttle:
            ends = (1e15, 1e15)
            own = np.interp(-wanted, -flow[first:], np.minimum(kw[first:], 1e15), *ends)
            steady = np.minimum(steady, own)
    return wanted, np.where(steady < 1e5, steady, np.inf), others


def least_mean_kw(points):
    """Gives the least kW for a mean flow, with time shared between any two points or off."""
    wanted, steady, others = points
    rows = np.vstack([(0, 0), np.column_stack([wanted, steady]), *others])
    rows = rows[np.isfinite(rows[:, 1])]
    rows = rows[np.argsort(-rows[:, 0])]
    # A point is of no use if one of more flow takes less for each m³.
    each_m3 = rows[:, 1] / np.maximum(rows[:, 0], 1e-9)
    flow, kw = rows[each_m3 <= np.minimum.accumulate(each_m3)].T

    def least(mean):
        low, high = flow < mean, flow >= mean
        share = (mean - flow[low, None]) / (flow[high] - flow[low, None])
        return (kw[low, None] + share * (kw[high] - kw[low, None])).min(initial=np.inf)

    return least, flow.max()
