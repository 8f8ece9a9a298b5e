"""The line-up that gives a flow for the least input power. It loads numpy.

Twelve unlike pumps make 4,095 line-ups, so all of them are worked out at once, for many flows. Like
pumps count as one kind, and share their flow evenly.
"""

from collections.abc import Callable, Collection, Hashable, Sequence
from copy import copy
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pumps.engine.assessment.group_results import LineUp
from pumps.engine.groups.envelope import ROUNDING, Array, Envelope, limit_heads
from pumps.engine.groups.parallel_pump import ParallelPump
from pumps.engine.physics.curves import SystemCurve
from pumps.engine.physics.fluid import hydraulic_kw

Indexes = NDArray[np.intp]
Flags = NDArray[np.bool_]
# The heads that are tried, as shares of the way from the needed one to the highest, in logarithms.
_THROTTLING = np.linspace(0, 1, 14) ** 1.5
# Those that are then tried, over the best of them.
_NEARBY_HEADS = np.array([0.85, 0.93, 0.97, 0.99, 1.01, 1.03, 1.07, 1.15, 1.3])
# The span of flows of a pump with a VFD is taken in straight pieces, which end at these shares.
_PIECES = np.linspace(0, 1, 25)
# What one more m³/h may cost, in kW for each kW that the water gets.
_MARGINAL_COSTS = np.geomspace(0.7, 4, 7)
_HEADS_AT_LIMITS = 24
_MOST_REFINEMENTS = 20
# Flows times line-ups in one batch. Each takes up to 3 kB.
_BATCH = 50_000


class Points(NamedTuple):
    """Operating points, one in each row. `input_kw` is infinite for one that does not exist.

    `counts` says how many pumps of each kind run, and `flows_m3h` what each of those gives.
    """

    counts: Array
    flows_m3h: Array
    head_m: Array
    input_kw: Array

    @property
    def flow_m3h(self) -> Array:
        return np.einsum("ij,ij->i", self.counts, self.flows_m3h)

    def take(self, rows: Indexes | Flags) -> "Points":
        return Points._make(column[rows] for column in self)

    def followed_by(self, *others: "Points") -> "Points":
        return Points._make(map(np.concatenate, zip(self, *others, strict=True)))


def _least_of_each(owner: Indexes, cost: Array) -> Indexes:
    """For each owner, its row of least cost."""
    order = np.lexsort((cost, owner))
    return order[np.diff(owner[order], prepend=-1) > 0]


class _Headers:
    """Every line-up at some header heads. The first axis of `u` and `flow` is (least, most)."""

    def __init__(self, pumps: Envelope, counts: Array, head_m: Array) -> None:
        self.head_m, self.counts = head_m, counts
        self.u, can_run = pumps.span(head_m[:, None])
        self.each_flow, self.each_kw = pumps.running(self.u, head_m[:, None])
        self.flow = self.each_flow @ counts.T
        self.can_run = ~can_run @ counts.T == 0

    def kw(self, side: Indexes, header: Indexes, line_up: Indexes) -> Array:
        return np.einsum("ij,ij->i", self.each_kw[side, header], self.counts[line_up])

    def crossings(self, surplus: Array) -> tuple[Indexes, ...]:
        """(side, header, line-up) wherever the surplus changes sign before the next header."""
        is_over = surplus > 0
        changes = (is_over[:, :-1] != is_over[:, 1:]) & (self.can_run[:-1] & self.can_run[1:])
        return np.unravel_index(np.flatnonzero(changes), changes.shape)


class LineUpSearch:
    """Of like pumps, the first ones in the given order run.

    With `only`, just those sets of tags are tried. With `may_throttle`, a valve may hold the header
    above the head that is needed.
    """

    def __init__(
        self,
        pumps: Sequence[ParallelPump],
        *,
        may_throttle: bool = True,
        only: Sequence[Collection[str]] = (),
    ) -> None:
        self.pumps = [p for p in pumps if not only or any(p.tag in tags for tags in only)]
        self.may_throttle = may_throttle
        alike: dict[Hashable, list[ParallelPump]] = {}
        for pump in self.pumps:
            alike.setdefault(pump.likeness, []).append(pump)
        self._kinds = list(alike.values())
        every = list(product(*(range(len(kind) + 1) for kind in self._kinds)))[1:]
        chosen = [[sum(p.tag in tags for p in kind) for kind in self._kinds] for tags in only]
        self._counts = np.array(chosen or every, float)
        firsts = [kind[0] for kind in self._kinds]
        self._envelope = Envelope(firsts)
        self._has_vfd = np.array([pump.has_vfd for pump in firsts])
        with_vfd = [pump for pump in firsts if pump.has_vfd]
        self._vfd_envelope = Envelope(with_vfd) if with_vfd else None
        self.limit_heads = np.unique([limit_heads(pump) for pump in firsts])
        self._kw_per_m3h_m = hydraulic_kw(firsts[0].weight, 1, 1)
        # No line-up takes less power than the water gets, over this.
        self._best_efficiency = max(
            max(pump.efficiencies) / 100 * (pump.train.motor_efficiency or 1) for pump in firsts
        )

    def line_up(self, points: Points, row: int) -> LineUp:
        head_m = float(points.head_m[row])
        own = zip(self._kinds, points.counts[row], points.flows_m3h[row].tolist(), strict=True)
        running = (p.at_head(flow, head_m) for kind, count, flow in own for p in kind[: int(count)])
        return LineUp(head_m, tuple(running))

    def best(self, flows_m3h: Sequence[float], heads_m: Sequence[float]) -> list[LineUp | None]:
        """For each flow, the line-up of least power at the head that it needs, if there is any."""
        points = self.cheapest(np.array(flows_m3h, float), np.array(heads_m, float))
        exists = np.isfinite(points.input_kw)
        return [self.line_up(points, row) if found else None for row, found in enumerate(exists)]

    def among(self, counts: Array) -> "LineUpSearch":
        """The same search, of only these line-ups."""
        narrowed = copy(self)
        narrowed._counts = np.unique(counts, axis=0)
        return narrowed

    def cheapest(self, flow_m3h: Array, head_m: Array, throttles: Flags | bool = True) -> Points:
        """As best(), but as points. `throttles` is False for flows at which to try no valve."""
        throttles = np.broadcast_to(throttles, flow_m3h.shape)
        batches = 1 + len(flow_m3h) * len(self._counts) // _BATCH
        columns = (np.array_split(each, batches) for each in (flow_m3h, head_m, throttles))
        return Points.followed_by(*map(self._cheapest_of_batch, *columns))

    def _cheapest_of_batch(self, flow_m3h: Array, head_m: Array, throttles: Flags) -> Points:
        count, top = len(flow_m3h), self.limit_heads[-1]
        head_m, nothing = np.maximum(head_m, top * 1e-4), np.zeros((count, len(self._kinds)))
        best = Points(nothing, nothing.copy(), head_m.copy(), np.full(count, np.inf))
        self._try_shares(best, np.arange(count), flow_m3h, self._headers(head_m))
        if self.may_throttle and throttles.any():
            needed = np.where(throttles, head_m, 2 * top)[:, None]
            heads = needed * (top / needed) ** _THROTTLING, np.tile(self.limit_heads, (count, 1))
            self._try_throttled(best, flow_m3h, needed, np.hstack(heads))
            is_found = (best.head_m > head_m) & best.counts[:, self._has_vfd].any(axis=1)
            if is_found.any():
                needed[~is_found] = 2 * top
                self._try_throttled(best, flow_m3h, needed, best.head_m[:, None] * _NEARBY_HEADS)
        return best

    def _try_throttled(self, best: Points, flow_m3h: Array, needed_m: Array, heads: Array) -> None:
        """Tries each flow at its row of heads, for as long as the power could still be less."""
        is_tried = (heads >= needed_m) & (heads <= self.limit_heads[-1] * (1 + 1e-9))
        heads = np.sort(np.where(is_tried, heads, np.inf))
        least_kw = self._kw_per_m3h_m * flow_m3h[:, None] * heads / self._best_efficiency
        is_tried = np.isfinite(heads)
        is_tried[:, 1:] &= least_kw[:, :-1] < best.input_kw[:, None]
        owner, headers = np.nonzero(is_tried)[0], self._headers(heads[is_tried])
        self._try_shares(best, owner, flow_m3h[owner], headers)
        self._try_limits(best, owner, flow_m3h[owner], headers)

    def _headers(self, head_m: Array) -> _Headers:
        return _Headers(self._envelope, self._counts, head_m)

    @staticmethod
    def _keep_cheaper(best: Points, owner: Indexes, found: Points) -> None:
        rows = _least_of_each(owner, found.input_kw)
        rows = rows[found.input_kw[rows] < best.input_kw[owner[rows]]]
        for column, new in zip(best, found.take(rows), strict=True):
            column[owner[rows]] = new

    def _try_shares(self, best: Points, owner: Indexes, wanted: Array, at: _Headers) -> None:
        """Tries the line-ups whose span holds the flow. `owner` is each header's row of `best`."""
        target = wanted[:, None]
        holds = (at.flow[0] * (1 - ROUNDING) <= target) & (target <= at.flow[1] * (1 + ROUNDING))
        holds &= at.can_run
        if not holds.any():
            return
        flows = kw = np.zeros((len(_PIECES), len(owner), 0))
        if self._vfd_envelope:
            least, most = at.u[..., self._has_vfd]
            u = least + _PIECES[:, None, None] * (most - least)
            flows, kw = self._vfd_envelope.running(u, at.head_m[:, None])

        # For any marginal cost λ, a line-up takes at least λ Q + Σ min(kW − λ q) of its pumps.
        costs = (self._kw_per_m3h_m * _MARGINAL_COSTS[:, None] * at.head_m)[..., None]
        rest = at.each_kw[0] - costs * at.each_flow[0]
        rest[..., self._has_vfd] = (kw[:, None] - costs * flows[:, None]).min(axis=0)
        terms = np.concatenate([rest, costs * target], axis=2)
        factors = np.vstack([self._counts.T, np.ones(len(self._counts))])
        least_kw = np.where(holds, -np.inf, np.inf)
        for each in terms:
            np.maximum(least_kw, each @ factors, out=least_kw)

        def share_out(header: Indexes, line_up: Indexes) -> None:
            counts, each_flow = self._counts[line_up], at.each_flow[0, header]
            each_kw, left = at.each_kw[0, header], wanted[header] - at.flow[0, header, line_up]
            each_flow[:, self._has_vfd], each_kw[:, self._has_vfd] = _at_equal_marginal_cost(
                flows[:, header], kw[:, header], counts[:, self._has_vfd], left
            )
            found = Points(counts, each_flow, at.head_m[header], (counts * each_kw).sum(axis=1))
            self._keep_cheaper(best, owner[header], found)

        # The likeliest first. That leaves few which could beat it.
        likeliest = _least_of_each(owner, least_kw.min(axis=1))
        likeliest = likeliest[holds[likeliest].any(axis=1)]
        share_out(likeliest, least_kw[likeliest].argmin(axis=1))
        share_out(*np.nonzero(least_kw < best.input_kw[owner, None] * (1 - 1e-4)))

    def _try_limits(self, best: Points, owner: Indexes, wanted: Array, at: _Headers) -> None:
        """Tries the heads between two headers at which a line-up's span just reaches the flow.

        Fixed-speed pumps have no span, so that is how they are throttled to a flow.
        """
        surplus = at.flow - wanted[:, None]
        crossings = np.array(at.crossings(surplus))
        side, header, line_up = crossings[:, owner[crossings[1]] == owner[crossings[1] + 1]]
        before, after = surplus[side, header, line_up], surplus[side, header + 1, line_up]
        kw = after * at.kw(side, header, line_up) - before * at.kw(side, header + 1, line_up)
        least = _least_of_each(owner[header], kw / (after - before))
        side, header, line_up = side[least], header[least], line_up[least]
        found, rows = self._solved(
            at, side, header, line_up, lambda flow, _: flow / wanted[header] - 1
        )
        self._keep_cheaper(best, owner[header[rows]], found)

    def _solved(
        self,
        at: _Headers,
        side: Indexes,
        header: Indexes,
        line_up: Indexes,
        surplus: Callable[[Array, Array], Array],
    ) -> tuple[Points, Flags]:
        """The points at which surplus(flow, head) is 0, from its crossings (Illinois method).

        Also gives which of the crossings led to one.
        """
        counts, rows = self._counts[line_up], np.arange(len(side))
        old, head_m = at.head_m[header], at.head_m[header + 1]
        at_old = surplus(at.flow[side, header, line_up], old)
        here = surplus(at.flow[side, header + 1, line_up], head_m)
        for _ in range(_MOST_REFINEMENTS):
            guess = head_m - here * (head_m - old) / np.where(here == at_old, 1, here - at_old)
            u, can_run = self._envelope.span(guess[:, None])
            each = self._envelope.flow_m3h(u[side, rows], guess[:, None])
            at_guess = surplus((counts * each).sum(axis=1), guess)
            has_crossed = (at_guess > 0) != (here > 0)
            old = np.where(has_crossed, head_m, old)
            at_old = np.where(has_crossed, here, at_old / 2)
            head_m, here = guess, at_guess
            if (is_solved := np.abs(here) < ROUNDING).all():
                break
        flows, kw = self._envelope.running(u[side, rows], head_m[:, None])
        is_solved &= ~(~can_run * counts).any(axis=1)
        return Points(counts, flows, head_m, (counts * kw).sum(axis=1)).take(is_solved), is_solved

    def at_limits(self, system: SystemCurve, least_flow_m3h: float = 0.0) -> Points:
        """Each line-up at its least flow and at its greatest, where those meet the system curve.

        Where a valve may throttle them, the cheapest such points above that curve follow.
        """
        top = self.limit_heads[-1]
        heads = np.geomspace(max(0.999 * system.static_m, top * 1e-4), top, _HEADS_AT_LIMITS)
        at = self._headers(np.union1d(heads, self.limit_heads))

        def shortfall(flow_m3h: Array, head_m: Array) -> Array:
            return system.head(flow_m3h) / head_m - 1

        short = shortfall(at.flow, at.head_m[:, None])
        # Fixed-speed pumps have one flow, which counts as their greatest.
        is_distinct = np.array(
            [self._counts[:, self._has_vfd].any(axis=1), self._counts.any(axis=1)]
        )
        crossings = np.array(at.crossings(short))
        side, header, line_up = crossings[:, is_distinct[crossings[0], crossings[2]]]
        points, _ = self._solved(at, side, header, line_up, shortfall)
        if not self.may_throttle:
            return points
        is_allowed = at.can_run & (short <= 0) & (at.flow >= least_flow_m3h) & is_distinct[:, None]
        kw = (at.each_kw @ self._counts.T)[is_allowed]
        rows = lower_hull(at.flow[is_allowed], kw)
        side, header, line_up = np.unravel_index(np.flatnonzero(is_allowed)[rows], short.shape)
        flows = at.each_flow[side, header]
        return points.followed_by(Points(self._counts[line_up], flows, at.head_m[header], kw[rows]))

    def flat_out(self, system: SystemCurve) -> Points:
        """The line-ups of only fixed-speed pumps with the valves open, the least power first."""
        points = self.at_limits(system)
        points = points.take(points.counts @ self._has_vfd == 0)
        return points.take(np.argsort(points.input_kw, kind="stable"))


def _at_equal_marginal_cost(
    flows: Array, kw: Array, counts: Array, more_m3h: Array
) -> tuple[Array, Array]:
    """Each pump's flow and kW once `more_m3h` is added to their least, the cheapest pieces first.

    The axes of `flows` and `kw` are (piece, operating point, kind of pump).
    """
    widths, rises = np.diff(flows, axis=0), np.diff(kw, axis=0)
    # A pump's pieces can only be taken in their order.
    costs = np.maximum.accumulate(rises / np.maximum(widths, 1e-12), axis=0)
    pieces, points, kinds = widths.shape
    in_rows = (points, kinds * pieces)
    order = np.argsort(costs.transpose(1, 2, 0).reshape(in_rows), kind="stable")
    rows = np.arange(points)[:, None]
    offered = (widths * counts).transpose(1, 2, 0).reshape(in_rows)[rows, order]
    left = more_m3h[:, None] - (np.cumsum(offered, axis=1) - offered)
    taken = np.empty(in_rows)
    taken[rows, order] = (left / np.maximum(offered, 1e-12)).clip(0, 1)
    taken = taken.reshape(points, kinds, pieces).transpose(2, 0, 1)
    return flows[0] + (taken * widths).sum(axis=0), kw[0] + (taken * rises).sum(axis=0)


def lower_hull(flow_m3h: Array, input_kw: Array) -> Indexes:
    """The points on the lower convex hull of power against flow, from off, by rising flow."""
    each_m3 = input_kw / flow_m3h
    order = np.lexsort((each_m3, -flow_m3h))
    # Few points are left once those are dropped which one of more flow beats for each m³.
    least_so_far = np.minimum.accumulate(np.append(np.inf, each_m3[order]))
    order = order[np.diff(least_so_far) < -1e-9 * each_m3[order]][::-1]
    hull = [(0.0, 0.0, -1)]
    for flow, kw, row in zip(
        flow_m3h[order].tolist(), input_kw[order].tolist(), order, strict=True
    ):
        while len(hull) > 1:
            (flow_a, kw_a, _), (flow_b, kw_b, _) = hull[-2:]
            if (kw_b - kw_a) * (flow - flow_a) < (kw - kw_a) * (flow_b - flow_a):
                break
            hull.pop()
        hull.append((flow, kw, row))
    return np.array([row for *_, row in hull[1:]], np.intp)
