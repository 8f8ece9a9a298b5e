"""The flows that several pumps can each give at many heads, and the power that those take.

It loads numpy. In each array that it takes or gives, the last axis runs over the pumps.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from pumps.engine.groups.parallel_pump import ParallelPump
from pumps.engine.physics.curves import SLOWING_EXPONENT
from pumps.engine.physics.drivetrain import DriveTrain
from pumps.engine.physics.fluid import hydraulic_kw

Array = NDArray[np.float64]
ROUNDING = 1e-6


class _Interpolation:
    """np.interp for all the pumps in one call, with their tables laid end to end."""

    def __init__(self, xs: Sequence[Array], ys: Sequence[Array]) -> None:
        self._first, self._last = np.array([(x[0], x[-1]) for x in xs]).T
        self._shift = np.cumsum(self._last - self._first + 1) - self._last
        self._xs = np.concatenate([x + shift for x, shift in zip(xs, self._shift, strict=True)])
        self._ys = np.concatenate(ys)

    def __call__(self, x: Array) -> Array:
        within = np.minimum(np.maximum(x, self._first), self._last)
        return np.interp(within + self._shift, self._xs, self._ys)


@lru_cache(maxsize=256)
def _input_table(train: DriveTrain, most_brake_kw: float) -> tuple[Array, Array]:
    """Input against brake power, with closer points at light loads, where losses weigh most."""
    brake_kw = most_brake_kw * np.linspace(0, 1, 64) ** 2
    shaft_kw = (brake_kw / train.belt_efficiency).tolist()
    return brake_kw, np.array([train.up(each)[1] for each in shaft_kw])


@lru_cache(maxsize=256)
def _tables(pump: ParallelPump) -> dict[str, tuple[Array, Array]]:
    """The pump's figures, each as (x, y)."""
    flows, heads, percent = np.array([pump.flows, pump.heads, pump.efficiencies])
    # At one head, torque follows this, whatever the speed. It rises with the flow.
    kw_per_m = 100 * flows * hydraulic_kw(pump.weight, 1, 1) / percent
    kw_per_m = np.minimum.accumulate(kw_per_m[::-1])[::-1]
    # Where a curve has no efficiency its power is absurd, and would swamp the table.
    most_kw = 10 * pump.at_speed(pump.best_flow, 1).brake_kw
    return {
        "head": (flows, heads),
        "efficiency": (flows, percent),
        "at_head": (heads[::-1], flows[::-1]),
        "at_shape": (flows / np.sqrt(heads), flows),
        "at_torque": (kw_per_m, flows),
        "input": _input_table(pump.train, min(most_kw, 1.1 * pump.most_brake_kw)),
    }


def limit_heads(pump: ParallelPump) -> list[float]:
    """The heads at which the pump reaches a limit: its curve's end, its motor's, its least flow."""
    kw_per_m, heads = _tables(pump)["at_torque"][0], np.array(pump.heads)
    brake_kw = np.maximum.accumulate(kw_per_m * heads)
    lowest = float(np.interp(0.999 * pump.most_brake_kw, brake_kw, heads))
    highest = pump.head(max(pump.least_flow, pump.floor_m3h))
    return [lowest, pump.least_speed**2 * pump.heads[-1], highest]


class Envelope:
    """A pump's state is u, the flow on its full-speed curve h(u).

    By the affinity laws, at a head H its speed is s = √(H ÷ h(u)) and its flow is s u.
    """

    def __init__(self, pumps: Sequence[ParallelPump]) -> None:
        tables = [_tables(pump) for pump in pumps]
        self._read = {
            name: _Interpolation(*zip(*(each[name] for each in tables), strict=True))
            for name in tables[0]
        }
        self._weight = np.array([pump.weight for pump in pumps])
        self._least_speed = np.array([pump.least_speed for pump in pumps])
        self._least_flow = np.array([pump.least_flow for pump in pumps])
        self._floor_m3h = np.array([pump.floor_m3h for pump in pumps])
        self._most_brake_kw = np.array([pump.most_brake_kw for pump in pumps])
        self._top_head = np.array([pump.top_head for pump in pumps])
        self._bottom_head = self._least_speed**2 * [pump.heads[-1] for pump in pumps]

    def span(self, head_m: Array) -> tuple[Array, NDArray[np.bool_]]:
        """Each pump's least and greatest u at these heads, and whether it can run there at all."""
        read = self._read
        least = np.maximum(read["at_head"](head_m / self._least_speed**2), self._least_flow)
        if self._floor_m3h.any():
            least = np.maximum(least, read["at_shape"](self._floor_m3h / np.sqrt(head_m)))
        fastest, kw_per_m = read["at_head"](head_m), self._most_brake_kw / head_m
        most = np.minimum(fastest, read["at_torque"](kw_per_m))
        if (most < fastest).any():
            # Slowed, it is a little less efficient, and so reaches its motor's torque sooner.
            slowed = self._efficiency_pct(most, self._speed(most, head_m))
            most = np.minimum(most, read["at_torque"](kw_per_m * slowed / read["efficiency"](most)))
        can_run = (least <= most * (1 + ROUNDING)) & (head_m <= self._top_head * (1 + ROUNDING))
        can_run &= head_m >= self._bottom_head * (1 - ROUNDING)
        return np.array([least, np.maximum(least, most)]), can_run

    def _speed(self, u: Array, head_m: Array) -> Array:
        return np.sqrt(head_m / self._read["head"](u))

    def _efficiency_pct(self, u: Array, speed: Array) -> Array:
        """As slowed_efficiency_pct() gives it."""
        percent = self._read["efficiency"](u)
        slowed = 100 - (100 - percent) * np.minimum(speed, 1) ** SLOWING_EXPONENT
        return np.maximum(slowed, percent / 2)

    def flow_m3h(self, u: Array, head_m: Array) -> Array:
        return self._speed(u, head_m) * u

    def running(self, u: Array, head_m: Array) -> tuple[Array, Array]:
        """Each pump's flow and input kW."""
        speed = self._speed(u, head_m)
        hydraulic = hydraulic_kw(1, 1, 1) * self._weight * speed * u * head_m
        brake_kw = 100 * hydraulic / self._efficiency_pct(u, speed)
        return speed * u, np.maximum(self._read["input"](brake_kw), brake_kw)
