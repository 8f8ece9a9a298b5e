"""The best way to meet each of a group's duties with a given set of pumps."""

from collections.abc import Sequence
from typing import NamedTuple

from pumps.engine.assessment.group_results import LineUp, Spell
from pumps.engine.groups.line_ups import LineUpSearch
from pumps.engine.groups.parallel_pump import ParallelPump
from pumps.engine.groups.station import Station
from pumps.engine.groups.today import Duty, Today, needed_head_m, system_at
from pumps.engine.groups.volumes import VolumePlanner, mean_of
from pumps.engine.inputs.applications import DutyType
from pumps.engine.inputs.service import available_hours
from pumps.engine.physics.curves import SystemCurve


class Improved(NamedTuple):
    """Both by the fitted curves, so that their misfit does not pass for a saving."""

    today: LineUp
    spells: tuple[Spell, ...]

    @property
    def best(self) -> LineUp:
        return mean_of(self.spells)

    @property
    def input_share(self) -> float:
        return self.best.input_kw / self.today.input_kw

    @property
    def peak_share(self) -> float:
        return max(spell.line_up.input_kw for spell in self.spells) / self.today.input_kw


def modelled_today(station: Station, duty: Duty) -> tuple[Spell, ...] | None:
    """Today's line-ups on the fitted curves. None unless every flow, head and curve is known."""
    if duty.spells:
        return tuple(duty.spells)
    if (
        not duty.flow_m3h
        or not duty.head_m
        or any(run.tag not in station.fitted for run in duty.runs)
    ):
        return None
    pumps = []
    for run in duty.runs:
        pump, flow = station.fitted[run.tag].pump, run.flow_m3h or 0
        is_read = flow and run.head_m and not run.is_solved
        pumps.append(
            pump.at_head(flow, run.head_m or 0) if is_read else pump.at_speed(flow, run.speed)
        )
    return (Spell(1.0, LineUp(duty.head_m, tuple(pumps))),)


def _spare_time(station: Station, today: Today) -> float:
    """By what factor a volume duty's hours may grow. A group's own duties include idle time."""
    if any(duty.wanted_flow_m3h for duty in today.duties):
        return 1.0
    hours = sum(duty.hours for duty in today.duties)
    return max(min(map(available_hours, station.pumps)) / hours, 1.0)


class Improver:
    def __init__(self, station: Station, today: Today, pumps: Sequence[ParallelPump]) -> None:
        self.station, self.today, self.search = station, today, LineUpSearch(pumps)
        self._planners: dict[SystemCurve, VolumePlanner] = {}
        self._has_new_drive = any(pump is not station.fitted[pump.tag].pump for pump in pumps)

    def _for_volume(self, flow_m3h: float, system: SystemCurve) -> tuple[Spell, ...] | None:
        if system not in self._planners:
            least_flow = max(pump.minimum_flow_m3h or 0 for pump in self.station.pumps)
            self._planners[system] = VolumePlanner(
                self.search, system, least_flow, is_rough=self._has_new_drive
            )
        spare = _spare_time(self.station, self.today)
        spells = self._planners[system].spells(flow_m3h / spare)
        return spells and tuple(each._replace(share=each.share * spare) for each in spells)

    def _spells(self, duty: Duty) -> tuple[Spell, ...] | None:
        system, flow = system_at(self.station, self.today, duty), duty.flow_m3h or 0
        if system is None:
            return None
        is_cycling = sum(spell.share for spell in duty.spells) < 1 or len(duty.spells) > 1
        if self.station.duty_type is DutyType.VOLUME:
            return self._for_volume(flow, system)
        head_m = (
            system.head(flow)
            if duty.spells and is_cycling
            else needed_head_m(self.station, self.today, duty)
        )
        line_up = self.search.best(flow, head_m or 0)
        return line_up and (Spell(1.0, line_up),)

    def improve(self, duty: Duty) -> Improved | None:
        """Today's way is kept where nothing beats it. None if that cannot be modelled."""
        if (present := modelled_today(self.station, duty)) is None:
            return None
        today, spells = mean_of(present), self._spells(duty)
        if not spells or (self._is_the_same(present, spells) and not self._has_new_drive):
            return Improved(today, self._with_drives(present))
        is_better = mean_of(spells).input_kw < mean_of(self._with_drives(present)).input_kw
        return Improved(today, spells if is_better else self._with_drives(present))

    def _is_the_same(self, present: tuple[Spell, ...], spells: tuple[Spell, ...]) -> bool:
        """The same fixed-speed pumps for the same flow can differ only by the curves' misfit."""
        if len(present) > 1 or len(spells) > 1 or self.station.duty_type is DutyType.VOLUME:
            return False
        tags = present[0].line_up.tags
        return tags == spells[0].line_up.tags and not any(
            self.station.fitted[tag].pump.has_vfd for tag in tags
        )

    def _with_drives(self, present: tuple[Spell, ...]) -> tuple[Spell, ...]:
        """Today's line-ups, with the losses of any drive that is added."""
        if not self._has_new_drive:
            return present
        pumps = {tag: fit.pump for tag, fit in self.station.fitted.items()}
        pumps |= {pump.tag: pump for pump in self.search.pumps}
        return tuple(
            Spell(
                share,
                line_up._replace(
                    pumps=tuple(
                        pumps[each.tag].at_speed(each.flow_m3h, each.speed_pct / 100)
                        for each in line_up.pumps
                    )
                ),
            )
            for share, line_up in present
        )
