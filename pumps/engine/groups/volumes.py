"""The cheapest way to move a volume: at most two line-ups, each for a share of the time.

It loads numpy.
"""

import math
from collections.abc import Sequence

import numpy as np

from pumps.engine.assessment.group_results import OFF, LineUp, Spell
from pumps.engine.groups.envelope import ROUNDING, Array
from pumps.engine.groups.line_ups import Flags, LineUpSearch, Points, lower_hull
from pumps.engine.physics.curves import SystemCurve

# The first flows are each this many times the one before.
_STEP = 1.1
# The next are these multiples of the corners that are used, for the line-ups nearest the hull.
_NEARBY_FLOWS = np.array([0.92, 0.96, 0.985, 0.996, 1, 1.015, 1.04, 1.08])
_NEAREST = 48


class VolumePlanner:
    """Line-ups that take turns have a mean flow and power on the straight line between them.

    So the best are the corners of the lower convex hull of power against flow. It is drawn through
    off, each line-up at its limits, and the best line-up at many flows: most closely around the
    corners that `mean_flows_m3h` use. No line-up gives less than `least_flow_m3h`.
    """

    def __init__(
        self,
        search: LineUpSearch,
        system: SystemCurve,
        mean_flows_m3h: Sequence[float],
        least_flow_m3h: float = 0.0,
    ) -> None:
        self._search, self._system, self._least_flow = search, system, least_flow_m3h
        lowest = min(pump.least_flow * pump.least_speed for pump in search.pumps)
        highest = sum(pump.flow_at(system.static_m, 1) for pump in search.pumps)
        even = highest / _STEP ** np.arange(math.log(max(highest / lowest, 1), _STEP))
        at_limits = [system.least_flow_for(head) for head in search.limit_heads.tolist()]
        flows = np.unique(np.hstack([even, at_limits, least_flow_m3h, mean_flows_m3h]))
        first = search.at_limits(system, least_flow_m3h)
        first = self._allowed(first.followed_by(self._best(search, flows, flows == least_flow_m3h)))
        self._hull = hull = first.take(lower_hull(first.flow_m3h, first.input_kw))
        if not len(corners := hull.flow_m3h):
            return
        excess = first.input_kw / np.interp(first.flow_m3h, [0, *corners], [0, *hull.input_kw])
        nearest = np.vstack([hull.counts, first.counts[np.argsort(excess)[:_NEAREST]]])
        above = np.searchsorted(corners, mean_flows_m3h)
        used = np.intersect1d([above - 1, above], np.arange(len(corners)))
        # A mean flow that is a corner is given steadily, so no other flow serves it better.
        used = used[~np.isclose(corners[used, None], mean_flows_m3h).any(axis=1)]
        is_throttled = hull.head_m[used] > system.head(corners[used]) * 1.001
        flows = np.append(np.outer(corners[used], _NEARBY_FLOWS), mean_flows_m3h)
        throttles = np.append(is_throttled.repeat(len(_NEARBY_FLOWS)), [True] * len(mean_flows_m3h))
        points = self._allowed(
            hull.followed_by(self._best(search.among(nearest), flows, throttles))
        )
        self._hull = points.take(lower_hull(points.flow_m3h, points.input_kw))

    def _best(self, search: LineUpSearch, flow_m3h: Array, throttles: Flags) -> Points:
        rows = flow_m3h > 0
        flow_m3h = flow_m3h[rows]
        return search.cheapest(flow_m3h, self._system.head(flow_m3h), throttles[rows])

    def _allowed(self, points: Points) -> Points:
        is_enough = points.flow_m3h >= self._least_flow * (1 - 2 * ROUNDING)
        return points.take(np.isfinite(points.input_kw) & is_enough)

    @property
    def corners(self) -> list[LineUp]:
        """The line-ups that are worth running, by rising flow."""
        return [self._search.line_up(self._hull, row) for row in range(len(self._hull.head_m))]

    def spells(self, mean_flow_m3h: float) -> tuple[Spell, ...] | None:
        """The line-ups that take turns to give a mean flow. None if they cannot move so much."""
        row = int(np.searchsorted(self._hull.flow_m3h, mean_flow_m3h * (1 - 1e-5)))
        if row == len(self._hull.head_m):
            return None
        high = self._search.line_up(self._hull, row)
        # A line-up that all but fits the flow needs no other beside it.
        is_alone = not row or mean_flow_m3h > 0.9995 * high.flow_m3h
        low = OFF if is_alone else self._search.line_up(self._hull, row - 1)
        share = min((mean_flow_m3h - low.flow_m3h) / (high.flow_m3h - low.flow_m3h), 1)
        spells = Spell(1 - share, low), Spell(share, high)
        return tuple(each for each in spells if each.share > 1e-4 and each.line_up.pumps)
