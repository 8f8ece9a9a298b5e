"""How a group runs today, from whatever is known: flows, only speeds, or only the total flow."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from pumps.engine.assessment.duty_results import DutyResult
from pumps.engine.assessment.group_results import OFF, LineUp, Spell
from pumps.engine.assessment.notes import Notes, duty_name
from pumps.engine.assessment.system import valve_loss_m
from pumps.engine.groups.meeting import (
    at_full_speed,
    at_head,
    at_one_speed,
    on_system,
    throttled_to,
)
from pumps.engine.groups.station import Station
from pumps.engine.inputs.records import DutyRecord, GroupDuty
from pumps.engine.inputs.units import HOURS_PER_LEAP_YEAR
from pumps.engine.physics.curves import SystemCurve

# Pumps whose hours at one label differ by more than this share cannot have run together.
_SAME_HOURS = 0.02
# Lifts that differ by more than this share of the head cannot be taken as one.
_SAME_LIFT = 0.1


@dataclass
class Run:
    """One pump's part in a duty. `index` is that of its typed duty point, if it has one."""

    tag: str
    index: int | None
    record: DutyRecord
    hours: float
    speed: float
    flow_m3h: float | None
    head_m: float | None
    # The flow comes from the curves, and not from a reading.
    is_solved: bool = False


@dataclass
class Duty:
    """Pumps that run together. With `spells`, line-ups take turns and the flow is their mean."""

    label: str
    hours: float
    runs: list[Run]
    wanted_flow_m3h: float | None = None
    is_assumed: bool = False
    spells: list[Spell] = field(default_factory=list)

    @property
    def is_cycling(self) -> bool:
        return len(self.spells) > 1 or any(spell.share < 1 for spell in self.spells)

    @property
    def static_head_m(self) -> float | None:
        """The greatest that its duty points give for themselves."""
        given = (run.record.duty_static_head_m for run in self.runs)
        return max((each for each in given if each is not None), default=None)

    @property
    def flow_m3h(self) -> float | None:
        if any(run.flow_m3h is None for run in self.runs) or not self.runs:
            return None
        return sum(
            (run.flow_m3h or 0) * (run.hours / self.hours if self.spells else 1)
            for run in self.runs
        )

    @property
    def head_m(self) -> float | None:
        """The header's head: the pumps' heads, weighted by the water that each gives."""
        weights = [
            (run.head_m, (run.flow_m3h or 1e-9) * run.hours) for run in self.runs if run.head_m
        ]
        return (
            sum(head * weight for head, weight in weights) / sum(each for _, each in weights)
            if weights
            else None
        )


class Today(NamedTuple):
    """`unclear` says why the duty points do not tell which pumps run together.

    With `lifts_differ` its pumps draw from different levels, so the main's head is not theirs.
    """

    duties: list[Duty]
    system: SystemCurve | None
    system_is_inferred: bool
    unclear: str = ""
    lifts_differ: bool = False

    @property
    def has_total_flows(self) -> bool:
        """Whether the group's own duties make up its year, in place of its pumps' hours."""
        return any(duty.wanted_flow_m3h for duty in self.duties)


def _run(tag: str, index: int, record: DutyRecord, result: DutyResult) -> Run:
    return Run(
        tag=tag,
        index=index,
        record=record,
        hours=result.hours or 0,
        speed=result.speed_pct / 100,
        flow_m3h=result.flow_m3h,
        head_m=result.head_m,
    )


def _runs_by_label(station: Station) -> dict[str, list[Run]]:
    by_label: dict[str, list[Run]] = {}
    group_hours = {
        duty.label: duty.hours for duty in station.group.record.duty_points if duty.label
    }
    for tag, chain in station.chains.items():
        for index, (record, result) in enumerate(zip(chain.duties, chain.results, strict=True)):
            if result.hours is None:
                result = result._replace(hours=group_hours.get(result.label))
            if result.hours and result.input_kw != 0:
                by_label.setdefault(result.label, []).append(_run(tag, index, record, result))
    return by_label


def _run_together(runs: list[Run]) -> bool:
    hours = [run.hours for run in runs]
    are_alike = max(hours) - min(hours) <= _SAME_HOURS * max(hours)
    return are_alike and len({run.tag for run in runs}) == len(runs)


def _typed_duties(station: Station, by_label: dict[str, list[Run]]) -> Iterator[Duty]:
    """Joins duty points by label.

    Raises ValueError if their hours show that they do not overlap.
    """
    # Equal hours with no label say nothing where they were filled in, or a pump is on standby.
    apart = {pump.tag for pump in station.pumps if pump.is_standby or pump.hours_are_guessed}
    for label, runs in by_label.items():
        is_assumed = not label and len({run.tag for run in runs}) > 1
        if _run_together(runs) and (label or not apart & {run.tag for run in runs}):
            yield Duty(
                label=label, hours=max(run.hours for run in runs), runs=runs, is_assumed=is_assumed
            )
        elif not label:
            for run in runs:
                yield Duty(
                    label=f"{run.tag} alone", hours=run.hours, runs=[run], is_assumed=is_assumed
                )
        else:
            raise ValueError(f"The pumps' hours at “{label}” differ, so they cannot run together.")


def shared_valve_loss_m(station: Station, duty: Duty) -> float:
    """What gauges show that every running pump loses in its valve, so the least of their losses."""
    losses = [valve_loss_m(station.chains[run.tag], run.record) or 0 for run in duty.runs]
    return min(max(min(losses, default=0), 0), 0.99 * (duty.head_m or 0))


def _inferred_system(station: Station, duties: list[Duty]) -> SystemCurve | None:
    """The main's curve through the duty of largest flow, less any loss that its valves show."""
    points = [
        (duty.flow_m3h, duty.head_m - shared_valve_loss_m(station, duty))
        for duty in duties
        if duty.flow_m3h and duty.head_m
    ]
    static_m = station.static_head_m
    if not points or static_m is None or static_m > max(points)[1]:
        return None
    return SystemCurve(static_m, *max(points))


def _solve(station: Station, duty: Duty, system: SystemCurve | None, notes: Notes) -> None:
    """Finds the flows that are not given, from the pumps' curves and their speeds."""
    unknown = [run for run in duty.runs if run.flow_m3h is None]
    if not unknown or any(run.tag not in station.fitted for run in unknown):
        return
    pumps = [(station.fitted[run.tag].pump, run.speed) for run in unknown]
    known_flow = sum(run.flow_m3h or 0 for run in duty.runs)
    left = (duty.wanted_flow_m3h or 0) - known_flow
    line_up: LineUp | None = None
    if left > 0 and system and all(run.record.speed_pct is None for run in unknown):
        line_up = at_one_speed([pump for pump, _ in pumps], left, system.head(left + known_flow))
    elif duty.head_m is not None:
        line_up = at_head(pumps, duty.head_m)
    elif left > 0:
        line_up = throttled_to(pumps, left)
    if line_up is None and system is not None:
        line_up = on_system(pumps, system, known_flow)
    if line_up is None:
        return
    for run, (pump, _), running in zip(unknown, pumps, line_up.pumps, strict=True):
        speed = running.speed_pct / 100
        if pump.is_past_end(line_up.head_m, speed):
            notes.find(
                "outside_curve",
                f"{duty.label}: {run.tag} would run past the end of its curve.".lstrip(": "),
            )
            continue
        run.flow_m3h = running.flow_m3h
        run.head_m = line_up.head_m
        run.speed = speed
        run.is_solved = True


def _usual_spells(station: Station, flow_m3h: float, system: SystemCurve) -> list[Spell]:
    """The line-ups assumed for today: the fewest pumps, in order of role, at one speed.

    For a volume, fixed-speed pumps start and stop.
    """
    pumps = station.available

    def flat_out(count: int) -> LineUp:
        return at_full_speed(pumps[:count], system) if count else OFF

    for count in range(1, len(pumps) + 1):
        if line_up := at_one_speed(pumps[:count], flow_m3h, system.head(flow_m3h)):
            starts_and_stops = station.moves_a_volume or station.control == "open"
            if not starts_and_stops or any(pump.has_vfd for pump in pumps[:count]):
                return [Spell(1.0, line_up)]
            low, high = flat_out(count - 1), flat_out(count)
            share = min((flow_m3h - low.flow_m3h) / max(high.flow_m3h - low.flow_m3h, 1e-9), 1)
            spells = Spell(share, high), Spell(1 - share, low)
            return [each for each in spells if each.share > 0 and each.line_up.pumps]
    return [Spell(1.0, flat_out(len(pumps)))] if pumps else []


def _assumed_duty(
    station: Station, typed: GroupDuty, label: str, system: SystemCurve | None
) -> Duty:
    hours, flow = typed.hours or 0, typed.flow_m3h or 0
    spells = _usual_spells(station, flow, system) if system else []
    runs = [
        Run(
            tag=pump.tag,
            index=None,
            record=DutyRecord(label=label if place == 0 else f"{label}, with one pump fewer"),
            hours=hours * spell.share,
            speed=pump.speed_pct / 100,
            flow_m3h=pump.flow_m3h,
            head_m=spell.line_up.head_m,
            is_solved=True,
        )
        for place, spell in enumerate(spells)
        for pump in spell.line_up.pumps
    ]
    return Duty(
        label=label, hours=hours, runs=runs, wanted_flow_m3h=flow, is_assumed=True, spells=spells
    )


def _lifts_differ(station: Station, duties: list[Duty]) -> bool:
    """Whether the pumps' static heads, levels or running heads are too unlike for one main."""
    heads = [duty.head_m for duty in duties if duty.head_m]
    levels = [
        [each.pumping_level_m for each in pump.duty_points if each.pumping_level_m is not None]
        for pump in station.pumps
    ]
    lifts = [
        [pump.static_head_m for pump in station.pumps if pump.static_head_m is not None],
        [min(own) for own in levels if own],
    ]
    if not station.may_throttle:
        lifts += [
            [run.head_m for run in duty.runs if run.head_m and run.flow_m3h]
            for duty in duties
            if not duty.spells
        ]
    most_m = _SAME_LIFT * min(heads, default=math.inf)
    return any(each and max(each) - min(each) > most_m for each in lifts)


def run_today(station: Station, notes: Notes) -> Today:
    """How the group runs today. Its own duties make up its year, where they can be solved."""
    by_label, system = _runs_by_label(station), station.typed_system
    typed = [duty for duty in station.group.record.duty_points if duty.hours and duty.flow_m3h]
    is_inferred, are_read = system is None, all(each.label in by_label for each in typed)
    if is_inferred and not are_read:
        # The pumps' own readings do not make up the year then, but they still show the main.
        with suppress(ValueError):
            system = _inferred_system(station, list(_typed_duties(station, by_label)))
    if not (are_read or (system and station.available)):
        notes.assume("The group's total flows are not used until its main and curves are known.")
        typed = []
    if typed:
        by_label = {
            duty.label: by_label[duty.label]
            for duty in typed
            if duty.label and duty.label in by_label
        }
    try:
        duties = list(_typed_duties(station, by_label))
    except ValueError as unclear:
        return Today(duties=[], system=system, system_is_inferred=False, unclear=str(unclear))
    if sum(duty.hours for duty in duties) > HOURS_PER_LEAP_YEAR + 1e-6:
        unclear_hours = (
            "The pumps' duty points add up to more than a year, so some must run together."
        )
        return Today(duties=[], system=system, system_is_inferred=False, unclear=unclear_hours)
    system = system or _inferred_system(station, duties)
    wanted = {duty.label: duty.flow_m3h for duty in typed}
    duties = [replace(duty, wanted_flow_m3h=wanted.get(duty.label)) for duty in duties]
    for duty in duties:
        _solve(station, duty, system, notes)
    # Where only the main's head was read, the curves have now given the flows.
    system = system or _inferred_system(station, duties)
    duties += [
        _assumed_duty(station, duty, duty_name(duty.label, index), system)
        for index, duty in enumerate(typed)
        if duty.label not in by_label
    ]
    return Today(
        duties=duties,
        system=system,
        system_is_inferred=is_inferred,
        lifts_differ=_lifts_differ(station, duties),
    )


def system_at(station: Station, today: Today, duty: Duty) -> SystemCurve | None:
    """The system curve at a duty. With the valves open, a head that was read lies on it."""
    flow, head, own_m, system = duty.flow_m3h, duty.head_m, duty.static_head_m, today.system
    is_read = not all(run.is_solved for run in duty.runs)
    static_m = station.static_head_m if own_m is None else own_m
    if static_m is not None and station.control == "open" and is_read and flow and head:
        return SystemCurve(min(static_m, head), flow, head)
    if system is None or own_m is None:
        return system
    base_m = system.static_m
    if today.system_is_inferred:
        # It was drawn through the duty of largest flow, at that duty's static head.
        top_m = max(today.duties, key=lambda each: each.flow_m3h or 0).static_head_m
        base_m = base_m if top_m is None else top_m
    return SystemCurve(own_m, system.flow_m3h, own_m + max(system.head_m - base_m, 0))


def needed_head_m(station: Station, today: Today, duty: Duty) -> float | None:
    """What the main needs at this duty's total flow, and never more than it has today."""
    system, flow, head = system_at(station, today, duty), duty.flow_m3h, duty.head_m
    if head and today.system_is_inferred and (loss_m := shared_valve_loss_m(station, duty)):
        return head - loss_m
    # Behind a bypass the process gets its flow at today's head, and nothing shows it needs less.
    keeps_head = station.control == "bypass" and today.system_is_inferred
    if system is None or not flow or not head or duty.is_cycling or keeps_head:
        return head
    return min(system.required_head(flow) if today.system_is_inferred else system.head(flow), head)
