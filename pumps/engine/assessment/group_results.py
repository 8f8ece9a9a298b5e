"""Which pumps of a group run at each flow, and what they draw."""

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
