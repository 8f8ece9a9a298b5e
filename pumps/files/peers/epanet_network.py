"""What a model's pipes tell about its pumps: which share a main, and what they lift between."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from statistics import fmean
from typing import NamedTuple

from pumps.files.peers.epanet_run import ModelPump, ModelRun

# Pumps whose inlets, and whose outlets, are joined by less pipe than this are one station.
STATION_PIPE_M = 300


class Lift(NamedTuple):
    static_m: float | None
    fills_a_tank: bool


class _Side(NamedTuple):
    node: int
    near: set[int]
    reservoir_levels: set[float]

    @property
    def level_keys(self) -> list[tuple[str, float]]:
        return [("level", level) for level in self.reservoir_levels]

    @property
    def keys(self) -> list[tuple[str, float]]:
        return [*(("node", node) for node in self.near), *self.level_keys]

    def meets(self, other: "_Side") -> bool:
        """A model may give each pump its own copy of one reservoir."""
        return other.node in self.near or bool(self.reservoir_levels & other.reservoir_levels)


class Network:
    def __init__(self, run: ModelRun) -> None:
        self.run = run
        self._pipes: dict[int, list[tuple[int, float]]] = defaultdict(list)
        for one, other, length_m in run.pipes:
            self._pipes[one].append((other, length_m))
            self._pipes[other].append((one, length_m))
        weights = [step.seconds or 1e-9 for step in run.steps]
        self._level_m = {
            level.node: fmean([step.levels_m[index] for step in run.steps], weights)
            for index, level in enumerate(run.levels)
        }
        self._tanks = {level.node for level in run.levels if level.is_tank}
        self._nearest_level = dict(self._reached(self._level_m, math.inf))

    def _reached(self, starts: Iterable[int], within_m: float) -> Iterator[tuple[int, int]]:
        """Each node within this length of pipe, and its nearest start. A tank ends a path."""
        reached: set[int] = set()
        waiting = sorted((0.0, start, start) for start in starts)
        while waiting:
            distance, start, node = heapq.heappop(waiting)
            if node not in reached and distance <= within_m:
                reached.add(node)
                yield node, start
                is_end = node in self._level_m and node != start
                for other, length_m in () if is_end else self._pipes[node]:
                    heapq.heappush(waiting, (distance + length_m, start, other))

    def _side(self, node: int) -> _Side:
        near = {node}
        if node not in self._level_m:
            near = {each for each, _ in self._reached(near, STATION_PIPE_M)}
        reservoirs = {each for each in near if each in self._level_m} - self._tanks
        return _Side(
            node=node,
            near=near,
            reservoir_levels={round(self._level_m[each], 2) for each in reservoirs},
        )

    def stations(self) -> list[list[int]]:
        """The indexes of the pumps, those in parallel together."""
        inlets = [self._side(pump.inlet) for pump in self.run.pumps]
        outlets = [self._side(pump.outlet) for pump in self.run.pumps]
        stations: dict[int, list[int]] = {}
        # Each station's first pump, by where it delivers, so that a pump is tried against few.
        firsts: dict[tuple[str, float], list[int]] = defaultdict(list)
        for index, (inlet, outlet) in enumerate(zip(inlets, outlets, strict=True)):
            nearby = {first for key in outlet.keys for first in firsts.get(key, ())}
            met = (first for first in nearby if inlet.meets(inlets[first]))
            first = min(met, default=index)
            stations.setdefault(first, []).append(index)
            if first == index:
                for key in (("node", outlet.node), *outlet.level_keys):
                    firsts[key].append(index)
        return list(stations.values())

    def lift(self, pump: ModelPump) -> Lift:
        """The static lift between the mean levels of the nearest tanks or reservoirs."""
        source, target = map(self._nearest_level.get, (pump.inlet, pump.outlet))
        if source is None or target is None or source == target:
            return Lift(static_m=None, fills_a_tank=False)
        static_m = self._level_m[target] - self._level_m[source]
        return Lift(
            static_m=static_m if static_m >= 0.01 else None, fills_a_tank=target in self._tanks
        )
