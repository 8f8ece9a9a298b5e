"""The best way to meet each of a group's duties with a given set of pumps."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import TYPE_CHECKING

from pumps.engine.assessment.group_results import OFF, LineUp, Spell, mean_of
from pumps.engine.groups.needs import Need, least_running_flow_m3h, need_of
from pumps.engine.groups.parallel_pump import ParallelPump
from pumps.engine.groups.station import Station
from pumps.engine.groups.today import Duty, Today
from pumps.engine.inputs.service import available_hours
from pumps.engine.measures.safety import LEAST_CHANGE, is_lower
from pumps.engine.physics.curves import SystemCurve

if TYPE_CHECKING:
    from pumps.engine.groups.line_ups import LineUpSearch
    from pumps.engine.groups.volumes import VolumePlanner

# Figures on fitted curves differ from their readings by this much with no change at all.
MISFIT = 0.02


@dataclass(frozen=True)
class Improved:
    """Today's line-up and the best, both on the fitted curves, so that misfit is no saving."""

    present: tuple[Spell, ...]
    spells: tuple[Spell, ...]
    need: Need | None
    is_changed: bool = False

    @cached_property
    def today(self) -> LineUp:
        return mean_of(self.present)

    @cached_property
    def best(self) -> LineUp:
        return mean_of(self.spells)

    @cached_property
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


def _spare_time(station: Station, today: Today, duty: Duty) -> float:
    """By what factor a duty's hours may grow. A group's own duties include idle time."""
    if not station.moves_a_volume or today.has_total_flows:
        return 1.0
    # An assist pump starts because the inflow is too much for the others, and that cannot wait.
    is_assisted = len(duty.runs) > min(len(each.runs) for each in today.duties)
    if is_assisted and station.takes_inflow:
        return 1.0
    hours = sum(each.hours for each in today.duties)
    return max(min(map(available_hours, station.pumps)) / hours, 1.0)


class Improver:
    """`pumps` are those that may run, with any drives that are added."""

    def __init__(self, station: Station, today: Today, pumps: Sequence[ParallelPump]) -> None:
        self.station, self.today, self.pumps = station, today, pumps
        self._has_new_drive = any(pump is not station.fitted[pump.tag].pump for pump in pumps)

    def _search(self, *only: Collection[str]) -> "LineUpSearch":
        from pumps.engine.groups.line_ups import LineUpSearch  # Imported here: it loads numpy.

        return LineUpSearch(self.pumps, may_throttle=self.station.may_throttle, only=only)

    @cached_property
    def takes_turns(self) -> bool:
        """Whether line-ups start and stop to give a mean flow, as they do for a volume."""
        duties, has_vfd = self.today.duties, any(pump.has_vfd for pump in self.pumps)
        is_on_off = not (self.station.may_throttle or has_vfd)
        return self.station.moves_a_volume or (
            is_on_off and bool(duties) and all(duty.spells for duty in duties)
        )

    @cached_property
    def _needs(self) -> list[Need | None]:
        """Each duty's need. None for one that cannot be modelled."""
        station, today = self.station, self.today
        return [
            need_of(station, today, duty) if modelled_today(station, duty) else None
            for duty in today.duties
        ]

    @property
    def running_needs(self) -> list[Need]:
        return [need for need in self._needs if need and need.flow_m3h]

    def _new_planner(
        self, system: SystemCurve, flows_m3h: Sequence[float], *only: Collection[str]
    ) -> "VolumePlanner":
        from pumps.engine.groups.volumes import VolumePlanner  # Imported here: it loads numpy.

        least_flow = least_running_flow_m3h(self.station, self.today)
        return VolumePlanner(self._search(*only), system, flows_m3h, least_flow)

    @cached_property
    def planner(self) -> "VolumePlanner":
        """One volume planner for all the duties, since the operators have one table."""
        station, today = self.station, self.today
        assert today.system is not None
        flows = [
            need.flow_m3h / _spare_time(station, today, duty)
            for duty, need in zip(today.duties, self._needs, strict=True)
            if need
        ]
        return self._new_planner(today.system, flows)

    def _in_turn(self, duty: Duty, need: Need) -> tuple[Spell, ...] | None:
        spare = _spare_time(self.station, self.today, duty)
        flow = need.flow_m3h / spare
        spells = self.planner.spells(flow)
        if spells and need.system != self.today.system:
            # The same pumps, on the main as it is at this duty.
            same = (each.line_up.tags for each in spells)
            spells = self._new_planner(need.system, [flow], *same).spells(flow)
        return spells and tuple(each._replace(share=each.share * spare) for each in spells)

    def steady_line_ups(
        self, needs: Sequence[Need], tags: Collection[str] | None = None
    ) -> dict[Need, LineUp | None]:
        """The cheapest line-up that meets each need steadily; or these pumps', if they can."""
        is_available = tags is None or (tags and set(tags) <= {pump.tag for pump in self.pumps})
        if not (needs and is_available):
            return dict.fromkeys(needs)
        search = self._search(tags) if tags else self._search()
        flows, heads, _ = zip(*needs, strict=True)
        found = dict(zip(needs, search.best(flows, heads), strict=True))
        if self.station.may_throttle:
            return found
        # With no valve, fixed-speed pumps give what they give, which must be at least the need.
        flat_out = cache(search.flat_out)
        for need, slowed in found.items():
            points, enough = flat_out(need.system), 1 - LEAST_CHANGE
            meets = (points.flow_m3h >= enough * need.flow_m3h) & (
                points.head_m >= enough * need.head_m
            )
            if meets.any():
                fixed = search.line_up(points, int(meets.argmax()))
                found[need] = slowed if slowed and slowed.input_kw <= fixed.input_kw else fixed
        return found

    def improve(self) -> list[Improved | None]:
        """The best way to meet each duty: today's if nothing beats it, and None if not known."""
        steady = {} if self.takes_turns else self.steady_line_ups(self.running_needs)

        def best_spells(duty: Duty, need: Need) -> tuple[Spell, ...] | None:
            if not need.flow_m3h:
                return (Spell(1.0, OFF),)
            if self.takes_turns:
                return self._in_turn(duty, need)
            return (line_up := steady[need]) and (Spell(1.0, line_up),)

        return [
            self._against_today(duty, need, need and best_spells(duty, need))
            for duty, need in zip(self.today.duties, self._needs, strict=True)
        ]

    def _against_today(
        self, duty: Duty, need: Need | None, spells: tuple[Spell, ...] | None
    ) -> Improved | None:
        if (present := modelled_today(self.station, duty)) is None:
            return None
        unchanged = Improved(present, self._with_drives(present), need)
        if not need or not spells or self._is_the_same(duty, need, present, spells):
            return unchanged
        # Where the table cannot tell the operators to go on as today, what it costs them counts.
        after_kw, unchanged_kw = mean_of(spells).input_kw, unchanged.best.input_kw
        must_change = self.takes_turns and is_lower(unchanged_kw, after_kw)
        if after_kw < unchanged_kw or must_change or self.lacks_its_valve(duty, need):
            return Improved(present, spells, need, is_changed=True)
        return unchanged

    def lacks_its_valve(self, duty: Duty, need: Need) -> bool:
        """Whether today's assumed line-up is throttled, at a station that has no valve."""
        return not self.station.may_throttle and any(
            line_up.head_m > need.system.head(line_up.flow_m3h) * (1 + MISFIT)
            for _, line_up in duty.spells
        )

    def _is_the_same(
        self, duty: Duty, need: Need, present: tuple[Spell, ...], spells: tuple[Spell, ...]
    ) -> bool:
        """Whether the same fixed-speed pumps give the same flow, so that only misfit differs."""
        line_ups = {each.line_up.tags for each in spells}
        if line_ups != {each.line_up.tags for each in present}:
            return False
        if any(pump.has_vfd and pump.tag in tags for tags in line_ups for pump in self.pumps):
            return False
        if self.station.may_throttle and self.takes_turns:
            return (
                abs(mean_of(spells).head_m / mean_of(present).head_m - 1) <= MISFIT + LEAST_CHANGE
            )
        gives_less = is_lower(need.flow_m3h, duty.flow_m3h)
        return not (gives_less and (self.station.may_throttle or self.takes_turns))

    def _with_drives(self, present: tuple[Spell, ...]) -> tuple[Spell, ...]:
        """Today's line-ups, with the losses of any drive that is added."""
        if not self._has_new_drive:
            return present
        pumps = {tag: fit.pump for tag, fit in self.station.fitted.items()}
        pumps |= {pump.tag: pump for pump in self.pumps}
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
