"""One pump of a group, as a table of its curve that is quick to read in every direction."""

import math
from collections.abc import Hashable
from copy import copy
from functools import cached_property

from pumps.engine.assessment.group_results import Running
from pumps.engine.physics.curves import LEAST_SHARE_OF_BEST_FLOW, PumpCurve, slowed_efficiency_pct
from pumps.engine.physics.drivetrain import DriveTrain
from pumps.engine.physics.fluid import hydraulic_kw
from pumps.engine.physics.tables import interpolate

_TABLE_STEPS = 96
# A fitted curve may put today's own load a little over the limit.
_LOAD_SLACK = 0.02
# Power at no flow is read this close to it, where flow ÷ efficiency has a limit.
_NEAR_SHUT_OFF = 0.03


class ParallelPump:
    """Flows `u` are on the full-speed curve: at speed s the pump gives s u at a head of s² h(u).

    Only the falling part of the curve is used, since pumps in parallel are unstable on the rest.
    """

    def __init__(
        self,
        *,
        tag: str,
        curve: PumpCurve,
        train: DriveTrain,
        weight: float,
        least_speed: float,
        head_scale: float = 1.0,
        efficiency_scale: float = 1.0,
        most_shaft_kw: float = math.inf,
        floor_m3h: float = 0.0,
    ) -> None:
        """`least_speed` is 1 for a pump with no VFD. The scales fit the curve to readings.

        `most_shaft_kw` is what its motor may be asked for at full speed. While it runs, it must
        give `floor_m3h`.
        """
        self.most_brake_kw = most_shaft_kw * train.belt_efficiency * (1 + _LOAD_SLACK)
        self.tag, self.train, self.weight, self.least_speed = tag, train, weight, least_speed
        self.floor_m3h = floor_m3h
        self.best_flow = curve.best_flow or curve.most_flow / 2
        step = (curve.most_flow - curve.least_flow) / _TABLE_STEPS
        flows = [curve.least_flow + step * index for index in range(_TABLE_STEPS + 1)]
        heads = [head_scale * curve.head(flow) for flow in flows]
        peak = min(heads.index(max(heads)), _TABLE_STEPS - 1)
        self.flows, self.heads = flows[peak:], _falling(heads[peak:])
        self.efficiencies = [
            min(max(efficiency_scale * (curve.efficiency(flow) or 0), 1e-3), 100)
            for flow in self.flows
        ]
        self._rising_heads, self._falling_flows = self.heads[::-1], self.flows[::-1]
        # Flow ÷ √head is the same at every speed, so it tells u from any point.
        self._shapes = [
            flow / math.sqrt(head) for flow, head in zip(self.flows, self.heads, strict=True)
        ]
        figures = (*self.flows[::24], *self.heads[::24], *self.efficiencies[::24], weight)
        self._outline = tuple(f"{figure:.3g}" for figure in figures)
        self.least_flow = min(
            max(LEAST_SHARE_OF_BEST_FLOW * self.best_flow, self.flows[0]), self.flows[-1]
        )
        self.top_head = self.head(self.least_flow)
        near = max(_NEAR_SHUT_OFF * self.best_flow, curve.least_flow)
        efficiency = efficiency_scale * (curve.efficiency(near) or 0)
        self._shut_off_kw = (
            100 * hydraulic_kw(weight, near, head_scale * curve.head(near)) / efficiency
            if efficiency > 0
            else self.at_speed(self.best_flow, 1).brake_kw / 2
        )

    @property
    def has_vfd(self) -> bool:
        return self.least_speed < 1

    @property
    def likeness(self) -> Hashable:
        """A key that is equal for pumps which a line-up need not tell apart."""
        return self._outline, self.train, self.least_speed, self.floor_m3h

    def with_vfd(self, size_kw: float, least_speed: float) -> "ParallelPump":
        driven = copy(self)
        driven.train, driven.least_speed = self.train._replace(vfd_kw=size_kw), least_speed
        return driven

    def head(self, flow_m3h: float) -> float:
        return interpolate(flow_m3h, self.flows, self.heads)

    def _flow_on_curve(self, head_m: float) -> float:
        return interpolate(head_m, self._rising_heads, self._falling_flows)

    def flow_at(self, head_m: float, speed: float) -> float:
        """The flow against a head: 0 above shut-off, and the curve's end below that end's head."""
        if head_m >= speed * speed * self.heads[0]:
            return 0.0
        return speed * self._flow_on_curve(head_m / (speed * speed))

    def is_past_end(self, head_m: float, speed: float) -> bool:
        return head_m < speed * speed * self.heads[-1] * (1 - 1e-6)

    def speed_for(self, flow_m3h: float, head_m: float) -> float:
        """s = q ÷ u, where u ÷ √h(u) = q ÷ √H. With no VFD it is 1."""
        if not self.has_vfd:
            return 1.0
        if flow_m3h <= 0:
            return math.sqrt(head_m / self.heads[0])
        return flow_m3h / interpolate(flow_m3h / math.sqrt(head_m), self._shapes, self.flows)

    def efficiency_pct(self, flow_m3h: float, speed: float) -> float:
        return slowed_efficiency_pct(
            interpolate(flow_m3h / speed, self.flows, self.efficiencies), speed
        )

    def _running(self, flow_m3h: float, speed: float, brake_kw: float) -> Running:
        input_kw = self.train.up(brake_kw / self.train.belt_efficiency)[1] or brake_kw
        return Running(
            tag=self.tag,
            speed_pct=100 * speed,
            flow_m3h=flow_m3h,
            brake_kw=brake_kw,
            input_kw=input_kw,
        )

    def at_speed(self, flow_m3h: float, speed: float) -> Running:
        """The pump at this speed and flow. With no flow, it still draws its shut-off power."""
        if flow_m3h <= 0:
            return self._running(0.0, speed, self._shut_off_kw * speed**3)
        hydraulic = hydraulic_kw(self.weight, flow_m3h, speed * speed * self.head(flow_m3h / speed))
        return self._running(
            flow_m3h, speed, 100 * hydraulic / self.efficiency_pct(flow_m3h, speed)
        )

    def at_head(self, flow_m3h: float, head_m: float) -> Running:
        return self.at_speed(flow_m3h, self.speed_for(flow_m3h, head_m))

    def most_flow(self, head_m: float) -> float:
        """What it can give against this head, held back where its motor would be overloaded."""
        return min(self.flow_at(head_m, 1.0), self._most_carried_flow)

    @cached_property
    def _most_carried_flow(self) -> float:
        carried = (
            flow
            for flow in reversed(self.flows)
            if self.at_speed(flow, 1.0).brake_kw <= self.most_brake_kw
        )
        return next(carried, 0.0)


def _falling(heads: list[float]) -> list[float]:
    """The heads, each a little below the last and above 0, so that a head tells one flow."""
    falling = [max(heads[0], 1e-3)]
    for head in heads[1:]:
        falling.append(min(max(head, falling[0] * 1e-3), falling[-1] * (1 - 1e-9)))
    return falling
