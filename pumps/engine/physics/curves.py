"""Pump and system curves, and how a pump's curve moves with speed or trim."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from pumps.engine.inputs.records import CurvePoint
from pumps.engine.physics.fluid import ViscousFactors, hydraulic_kw
from pumps.engine.physics.numerics import Pchip, root

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

# One flow, or an array of them.
Flows = TypeVar("Flows", float, "NDArray[np.float64]")
PREFERRED_REGION = (0.7, 1.2)
# No flow that we choose for a pump is below this share of its best-efficiency flow.
LEAST_SHARE_OF_BEST_FLOW = 0.30
SLOWING_EXPONENT = -0.1
TRIM_CUT_SHARE = 0.75
TRIM_EFFICIENCY_LOSS = 0.4


def efficiency_shape(share_of_best_flow: float) -> float:
    """Efficiency as a share of the best: 2r − r², with r = flow ÷ best-efficiency flow.

    It is the parabola through no flow with its top at r = 1, and our own stand-in for a radial or
    mixed-flow pump with no maker's curve, up to r = 1.8.
    """
    return share_of_best_flow * (2 - share_of_best_flow)


def slowed_efficiency_pct(efficiency_pct: float, speed: float) -> float:
    """η = 1 − (1 − η) s^−0.1 (Sarbu and Borza), for a speed s up to 1.

    No gain is credited above full speed, and at most half is lost: the formula turns negative
    for a very poor efficiency.

    >>> round(slowed_efficiency_pct(75, 0.7), 1)
    74.1
    """
    if speed >= 1:
        return efficiency_pct
    return max(100 - (100 - efficiency_pct) * math.pow(speed, SLOWING_EXPONENT), efficiency_pct / 2)


def trimmed_diameter(affinity_ratio: float) -> float:
    """d = 1 − 0.75 c, as a share of the present diameter, where c = 1 − the affinity laws' ratio.

    A real impeller loses more head than those laws give. The factor is our own, fitted to one
    maker's five trims, for c up to 0.25.
    """
    return 1 - TRIM_CUT_SHARE * (1 - affinity_ratio)


def trim_ratio(diameter_pct: float) -> float:
    """The inverse of trimmed_diameter, from percent."""
    return 1 - (1 - diameter_pct / 100) / TRIM_CUT_SHARE


def trimmed_efficiency_share(affinity_ratio: float) -> float:
    """Efficiency is multiplied by 1 − 0.4 c. Range and source are those of trimmed_diameter."""
    return 1 - TRIM_EFFICIENCY_LOSS * (1 - affinity_ratio)


class PumpCurve:
    """Head and efficiency against flow, at full speed, between `least_flow` and `most_flow`."""

    least_flow: float
    most_flow: float
    best_flow: float | None

    def head(self, flow_m3h: float) -> float:
        raise NotImplementedError

    def efficiency(self, flow_m3h: float) -> float | None:
        raise NotImplementedError

    def covers(self, flow_m3h: float) -> bool:
        return self.least_flow * (1 - 1e-6) <= flow_m3h <= self.most_flow * (1 + 1e-6)

    def head_at(self, flow_m3h: float, speed: float) -> float:
        """The affinity laws: H(Q, s) = s² H(Q / s). They hold for a trim ratio too."""
        return speed * speed * self.head(flow_m3h / speed)

    def speed_for(self, flow_m3h: float, head_m: float, fastest: float) -> float | None:
        """The speed, up to `fastest`, that solves s² H(Q / s) = head; None off the curve."""
        if self.least_flow:
            fastest = min(fastest, flow_m3h / self.least_flow)
        slowest = flow_m3h / self.most_flow
        if slowest > fastest:
            return None
        return root(lambda speed: self.head_at(flow_m3h, speed) - head_m, slowest, fastest)

    def reaches(self, flow_m3h: float, head_m: float) -> bool:
        """Whether it gives at least this flow at this head."""
        flow = max(flow_m3h, self.least_flow)
        return self.covers(flow) and self.head(flow) >= head_m * (1 - 1e-6)

    def sample(self, speed: float = 1.0, count: int = 40) -> list[tuple[float, float]]:
        """(flow, head) along the whole curve, for a chart."""
        step = (self.most_flow - self.least_flow) / count
        flows = [speed * (self.least_flow + step * index) for index in range(count + 1)]
        return [(flow, self.head_at(flow, speed)) for flow in flows]


class GenericCurve(PumpCurve):
    """Stands in for an unknown curve: head ∝ 4/3 − r²/3 and efficiency ∝ 2r − r², r = Q / Q₀.

    By default both are 1 at the best-efficiency flow Q₀, to be scaled through a duty point.
    The head is EPANET's curve for a pump of which one point is known. It does not suit axial pumps.
    """

    best_flow: float

    def __init__(
        self, best_flow: float, best_head: float = 1.0, best_efficiency: float = 1.0
    ) -> None:
        self.best_flow, self.least_flow, self.most_flow = best_flow, 0.0, 1.8 * best_flow
        self.best_head, self.best_efficiency = best_head, best_efficiency

    def head(self, flow_m3h: float) -> float:
        return self.best_head * (4 - (flow_m3h / self.best_flow) ** 2) / 3

    def efficiency(self, flow_m3h: float) -> float:
        return self.best_efficiency * efficiency_shape(flow_m3h / self.best_flow)

    def speed_through(self, flow_m3h: float, head_m: float) -> float:
        """The speed at which its parabola meets this point, even beyond the curve's end."""
        return math.sqrt((3 * head_m / self.best_head + (flow_m3h / self.best_flow) ** 2) / 4)

    def speed_for(self, flow_m3h: float, head_m: float, fastest: float) -> float | None:
        speed = self.speed_through(flow_m3h, head_m)
        return speed if speed <= fastest and self.covers(flow_m3h / speed) else None


class Parabola(PumpCurve):
    """H = shut-off head − droop × Q². It has no efficiency."""

    def __init__(self, shut_off_m: float, droop: float) -> None:
        self.shut_off_m, self.droop = shut_off_m, droop
        self.least_flow, self.most_flow, self.best_flow = 0.0, math.sqrt(shut_off_m / droop), None

    @classmethod
    def through(cls, flow: float, head: float, full_flow: float, rise: float) -> "Parabola":
        """Through a point, with a shut-off head of `rise` × its head at the full flow.

        >>> round(Parabola.through(100, 40, 100, 1.25).head(50), 1)
        47.5
        """
        full_flow = max(full_flow, flow)
        at_full_flow = head / (rise - (rise - 1) * (flow / full_flow) ** 2)
        return cls(rise * at_full_flow, (rise - 1) * at_full_flow / full_flow**2)

    def head(self, flow_m3h: float) -> float:
        return self.shut_off_m - self.droop * flow_m3h**2

    def efficiency(self, flow_m3h: float) -> None:
        return None


class ScaledCurve(PumpCurve):
    """A shape whose heads and efficiencies are scaled. `size` is a ratio of the affinity laws."""

    def __init__(
        self,
        shape: PumpCurve,
        *,
        head_scale: float = 1.0,
        efficiency_scale: float = 1.0,
        most_efficiency_pct: float = 100.0,
        size: float = 1.0,
    ) -> None:
        self.shape, self.head_scale, self.size = shape, head_scale, size
        self.efficiency_scale, self.most_efficiency_pct = efficiency_scale, most_efficiency_pct
        self.least_flow, self.most_flow = size * shape.least_flow, size * shape.most_flow
        self.best_flow = shape.best_flow and size * shape.best_flow

    def head(self, flow_m3h: float) -> float:
        return self.head_scale * self.shape.head_at(flow_m3h, self.size)

    def efficiency(self, flow_m3h: float) -> float | None:
        efficiency = self.shape.efficiency(flow_m3h / self.size)
        return efficiency and min(self.efficiency_scale * efficiency, self.most_efficiency_pct)

    def speed_for(self, flow_m3h: float, head_m: float, fastest: float) -> float | None:
        speed = self.shape.speed_for(flow_m3h, head_m / self.head_scale, fastest * self.size)
        return speed and speed / self.size


class MakerCurve(PumpCurve):
    """A maker's points, interpolated without overshoot and never extrapolated."""

    def __init__(self, points: Sequence[CurvePoint], water_weight: float) -> None:
        self.points = [
            _with_efficiency(point, water_weight)
            for point in sorted(points, key=lambda point: point.flow_m3h)
        ]
        self.least_flow, self.most_flow = self.points[0].flow_m3h, self.points[-1].flow_m3h
        self._head = Pchip(
            [point.flow_m3h for point in self.points], [point.head_m for point in self.points]
        )
        self._efficiency = _through(self.points, "pump_efficiency_pct")
        self._npshr = _through(self.points, "npshr_m")
        self.best = max(self.points, key=lambda point: point.pump_efficiency_pct or 0)
        self.best_flow = self.best.flow_m3h if self.best.pump_efficiency_pct else None

    def head(self, flow_m3h: float) -> float:
        return self._head(flow_m3h)

    def efficiency(self, flow_m3h: float) -> float | None:
        return _read(self._efficiency, flow_m3h)

    def npsh_required(self, flow_m3h: float, speed: float) -> float | None:
        at_full_speed = _read(self._npshr, flow_m3h / speed)
        return None if at_full_speed is None else at_full_speed * speed * speed

    def in_viscous_fluid(self, factors: ViscousFactors) -> "MakerCurve":
        points = [
            CurvePoint(
                point.flow_m3h * factors.flow,
                point.head_m * max(factors.head(point.flow_m3h / self.best.flow_m3h), 0),
                point.pump_efficiency_pct and point.pump_efficiency_pct * factors.efficiency,
                None,
                point.npshr_m,
            )
            for point in self.points
        ]
        return MakerCurve(points, 0.0)


def _with_efficiency(point: CurvePoint, water_weight: float) -> CurvePoint:
    if point.flow_m3h == 0:
        efficiency = None if point.pump_efficiency_pct is None and not point.brake_kw else 0.0
    elif point.pump_efficiency_pct is None and point.brake_kw:
        efficiency = 100 * hydraulic_kw(water_weight, point.flow_m3h, point.head_m) / point.brake_kw
    else:
        return point
    return CurvePoint(point.flow_m3h, point.head_m, efficiency, point.brake_kw, point.npshr_m)


def _through(points: list[CurvePoint], name: str) -> Pchip | None:
    known = [point for point in points if getattr(point, name) is not None]
    if len(known) < 2:
        return None
    return Pchip([point.flow_m3h for point in known], [getattr(point, name) for point in known])


def _read(curve: Pchip | None, flow_m3h: float) -> float | None:
    return curve(flow_m3h) if curve is not None and curve.covers(flow_m3h) else None


class SystemCurve(NamedTuple):
    """H = static + kQ², through one point with the valves open."""

    static_m: float
    flow_m3h: float
    head_m: float

    def head(self, flow_m3h: Flows) -> Flows:
        """In m from m³/h. Friction follows the flow squared, as it does in turbulent flow.

        >>> round(SystemCurve(20, 180, 30).head(126), 1)
        24.9
        """
        return self.static_m + (self.head_m - self.static_m) * (flow_m3h / self.flow_m3h) ** 2

    def least_flow_for(self, head_m: float) -> float:
        """The flow below which the head is less than this. 0 if the static head gives it.

        >>> round(SystemCurve(10, 100, 40).least_flow_for(29.2))
        80
        """
        if self.static_m >= min(head_m, self.head_m):
            return 0.0
        return self.flow_m3h * math.sqrt((head_m - self.static_m) / (self.head_m - self.static_m))

    def required_head(self, flow_m3h: float) -> float:
        """Past the known point all head is taken as friction, so no saving rests on a guess."""
        if flow_m3h <= self.flow_m3h:
            return self.head(flow_m3h)
        return self.head_m * (flow_m3h / self.flow_m3h) ** 2
