"""Which pumps of a group run at each flow, and what they draw."""

from collections.abc import Sequence
from typing import NamedTuple


class Running(NamedTuple):
    tag: str
    speed_pct: float
    flow_m3h: float
    brake_kw: float
    input_kw: float


class LineUp(NamedTuple):
    """The pumps that run together, and the head in their header before any valve."""

    head_m: float
    pumps: tuple[Running, ...]

    @property
    def flow_m3h(self) -> float:
        return sum(pump.flow_m3h for pump in self.pumps)

    @property
    def brake_kw(self) -> float:
        return sum(pump.brake_kw for pump in self.pumps)

    @property
    def input_kw(self) -> float:
        return sum(pump.input_kw for pump in self.pumps)

    @property
    def tags(self) -> tuple[str, ...]:
        return tuple(sorted(pump.tag for pump in self.pumps))


class Spell(NamedTuple):
    """A line-up, and how long it runs as a share of a duty's hours."""

    share: float
    line_up: LineUp


class GroupDutyResult(NamedTuple):
    """Today's figures at one duty, and the best way to meet it.

    For a volume duty, flows and powers are means over the hours, and `best_spells` has the
    line-ups that `best` is the mean of.
    """

    label: str
    hours: float
    flow_m3h: float | None
    head_m: float | None
    brake_kw: float | None
    input_kw: float | None
    tags: tuple[str, ...]
    best: LineUp | None = None
    best_spells: tuple[Spell, ...] = ()


OFF = LineUp(0.0, ())


def mean_of(spells: Sequence[Spell]) -> LineUp:
    """Flows and powers are means over all the time; head and speeds, over the running time."""
    if len(spells) == 1 and spells[0].share == 1:
        return spells[0].line_up
    runs: dict[str, list[tuple[float, Running]]] = {}
    for share, line_up in spells:
        for pump in line_up.pumps:
            runs.setdefault(pump.tag, []).append((share, pump))
    pumps = tuple(
        Running(
            tag=tag,
            speed_pct=sum(share * pump.speed_pct for share, pump in each)
            / sum(share for share, _ in each),
            flow_m3h=sum(share * pump.flow_m3h for share, pump in each),
            brake_kw=sum(share * pump.brake_kw for share, pump in each),
            input_kw=sum(share * pump.input_kw for share, pump in each),
        )
        for tag, each in runs.items()
    )
    running = sum(share for share, _ in spells)
    return LineUp(sum(share * each.head_m for share, each in spells) / (running or 1), pumps)
