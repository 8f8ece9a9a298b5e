"""The operator's table: from this flow to that, run these pumps at this speed.

It holds the very line-ups on which the group's saving rests, so following it gives that saving.
"""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from itertools import groupby, pairwise, starmap
from typing import NamedTuple

from pumps.engine.assessment.group_results import OFF, LineUp, mean_of
from pumps.engine.assessment.notes import Notes
from pumps.engine.groups.cache import stored_hydraulics
from pumps.engine.groups.improving import Improver
from pumps.engine.groups.measures import lacking
from pumps.engine.groups.meeting import at_full_speed
from pumps.engine.groups.needs import Need
from pumps.engine.groups.new_drives import with_drives_on
from pumps.engine.groups.station import Station
from pumps.engine.groups.today import run_today
from pumps.engine.inputs.fields import SI
from pumps.engine.inputs.records import PumpGroup
from pumps.engine.physics.curves import SystemCurve
from pumps.engine.physics.tables import interpolate

FLOW_STEPS = 40
# Away from the duties, a line-up is kept while it takes at most this share more than the best.
KEEP_WITHIN = 0.03
# A narrower band than this many steps would make the pumps hunt, so a neighbour takes it over.
_NARROWEST_BAND = 3
# Flows, heads and powers within this share of each other are the same to an operator.
_ALIKE = 0.02
# Some pumps are tried at only a few neighbouring steps, so those are solved together.
_STEPS_IN_BATCH = 12
# How the pumps of these tags would meet a step's need.
_RunBy = Callable[[tuple[str, ...], Need], LineUp | None]


class Band(NamedTuple):
    """`line_ups` are how its pumps run across it, by rising flow.

    With `in_turn_with` the flows are means: the pumps take turns with that line-up, or with rest.
    """

    from_m3h: float
    to_m3h: float
    line_ups: tuple[LineUp, ...]
    is_throttled: bool = False
    in_turn_with: LineUp | None = None

    @property
    def tags(self) -> tuple[str, ...]:
        return self.line_ups[0].tags

    def speeds_pct(self, tag: str) -> tuple[float, float]:
        speeds = [
            pump.speed_pct for each in self.line_ups for pump in each.pumps if pump.tag == tag
        ]
        return min(speeds), max(speeds)


class OperatorTable(NamedTuple):
    """Which pumps to run in each band of flow. Bands adjoin, unless no line-up serves a flow.

    `best` has the best line-up at each flow that has one.
    """

    system: SystemCurve
    bands: list[Band]
    best: list[LineUp]


class _Step(NamedTuple):
    """A flow of the table. That of a duty has its line-up settled, and the others are chosen."""

    need: Need
    line_up: LineUp | None = None
    is_duty: bool = False

    @property
    def flow_m3h(self) -> float:
        return self.need.flow_m3h

    @property
    def tags(self) -> tuple[str, ...]:
        return self.line_up.tags if self.line_up else ()


def _duty_steps(improver: Improver) -> list[_Step]:
    """The table's steps at the duties. A changed line-up outranks today's at the same flow."""
    changed, unchanged = list[_Step](), list[_Step]()
    best_for = improver.steady_line_ups(improver.running_needs)
    for duty, improved in zip(improver.today.duties, improver.improve(), strict=True):
        if improved is None or improved.need is None or not improved.need.flow_m3h:
            continue
        need, line_up = improved.need, max((each.line_up for each in improved.spells), key=_flow)
        if improved.is_changed:
            changed.append(_Step(need, line_up, is_duty=True))
            continue
        if improver.lacks_its_valve(duty, need):
            continue
        # Of like pumps the table names the first, whichever of them runs today.
        best = best_for[need]
        is_as_good = best and best.input_kw <= mean_of(improved.spells).input_kw * (1 + _ALIKE / 4)
        unchanged.append(_Step(need, best if is_as_good else line_up, is_duty=True))
    for step in unchanged:
        if all(abs(step.flow_m3h / each.flow_m3h - 1) > _ALIKE for each in changed):
            changed.append(step)
    return sorted(changed, key=_flow)


def _flow(each: LineUp | _Step) -> float:
    return each.flow_m3h


def _head_between(duties: Sequence[_Step], system: SystemCurve) -> Callable[[float], float]:
    """The main's head; or more, where the duties need more than the main takes."""
    flows, heads = [each.flow_m3h for each in duties], [each.need.head_m for each in duties]
    if all(
        head <= system.head(flow) * (1 + _ALIKE) for flow, head in zip(flows, heads, strict=True)
    ):
        return system.head
    return lambda flow: max(system.head(flow), interpolate(flow, flows, heads))


def _steps(improver: Improver, system: SystemCurve, step_m3h: float) -> list[_Step]:
    """Even steps with their best line-ups, the duties, and a step on either side of each."""
    duties = _duty_steps(improver)
    head_at = _head_between(duties, system)
    flows = [step_m3h * step for step in range(1, FLOW_STEPS + 1)]
    flows += [each.flow_m3h * (1 + side) for each in duties for side in (-_ALIKE, _ALIKE)]
    needs = [
        Need(flow, head_at(flow), system)
        for flow in flows
        if flow > 0 and flow >= improver.station.floor_m3h
        if all(abs(flow / each.flow_m3h - 1) > 0.99 * _ALIKE for each in duties)
    ]
    return sorted([*duties, *starmap(_Step, improver.steady_line_ups(needs).items())], key=_flow)


def _in_batches(improver: Improver, needs: Sequence[Need]) -> _RunBy:
    @cache
    def batch(tags: tuple[str, ...], number: int) -> dict[Need, LineUp | None]:
        return improver.steady_line_ups(needs[number * _STEPS_IN_BATCH :][:_STEPS_IN_BATCH], tags)

    return lambda tags, need: batch(tags, needs.index(need) // _STEPS_IN_BATCH)[need]


def _steadied(run_by: _RunBy, steps: Sequence[_Step], step_m3h: float) -> list[_Step]:
    """The steps with fewer changes of line-up. No duty's line-up is touched."""
    duties, chosen = [each for each in steps if each.is_duty], list[_Step]()
    for step in steps:
        near = min(duties, key=lambda duty: abs(duty.flow_m3h - step.flow_m3h), default=None)
        line_up = None
        if near and not step.is_duty and abs(near.flow_m3h - step.flow_m3h) <= step_m3h * 1.01:
            line_up = run_by(near.tags, step.need)
        if not line_up and step.line_up and not step.is_duty and chosen and chosen[-1].tags:
            unchanged = run_by(chosen[-1].tags, step.need)
            is_near = unchanged and unchanged.input_kw <= step.line_up.input_kw * (1 + KEEP_WITHIN)
            line_up = unchanged if is_near else None
        chosen.append(step._replace(line_up=line_up or step.line_up))
    spans = _spans(chosen)
    for place, span in enumerate(spans):
        is_narrow = span[-1].flow_m3h - span[0].flow_m3h < (_NARROWEST_BAND - 1.01) * step_m3h
        if not (span[0].tags and is_narrow) or any(each.is_duty for each in span):
            continue
        for neighbour in (*spans[max(place - 1, 0) : place], *spans[place + 1 : place + 2]):
            instead = [run_by(neighbour[0].tags, each.need) for each in span]
            if all(instead):
                span[:] = [s._replace(line_up=new) for s, new in zip(span, instead, strict=True)]
                break
    return [step for span in spans for step in span]


def _spans(steps: Sequence[_Step]) -> list[list[_Step]]:
    """The runs of steps that have one line-up, or none."""
    return [list(span) for _, span in groupby(steps, key=lambda step: step.tags)]


def _steady_bands(run_by: _RunBy, steps: Sequence[_Step], may_throttle: bool) -> list[Band]:
    bands, before = [], None
    for span in _spans(steps):
        last = span[-1]
        if last.tags:
            if before and before.tags and not before.is_duty:
                joining = run_by(last.tags, before.need)
                span = [before._replace(line_up=joining), *span] if joining else span
            running = [(each.line_up, each.need) for each in span if each.line_up]
            bands.append(
                Band(
                    from_m3h=span[0].flow_m3h,
                    to_m3h=last.flow_m3h,
                    line_ups=tuple(line_up for line_up, _ in running),
                    is_throttled=may_throttle
                    and any(each.head_m > need.head_m * (1 + _ALIKE) for each, need in running),
                )
            )
        before = last
    return bands


def _bands_in_turn(corners: Sequence[LineUp], system: SystemCurve) -> list[Band]:
    """The bands of a volume duty. Between corners with the same pumps, speed follows flow."""
    bands: list[Band] = []
    for low, high in pairwise([OFF, *corners]):
        is_throttled = high.head_m > system.head(high.flow_m3h) * (1 + _ALIKE)
        if low.tags != high.tags:
            bands.append(Band(low.flow_m3h, high.flow_m3h, (high,), is_throttled, low))
        elif bands[-1].in_turn_with is not None:
            bands.append(Band(low.flow_m3h, high.flow_m3h, (low, high), is_throttled))
        else:
            last = bands.pop()
            line_ups, is_throttled = (*last.line_ups, high), last.is_throttled or is_throttled
            bands.append(Band(last.from_m3h, high.flow_m3h, line_ups, is_throttled))
    return bands


@lru_cache(maxsize=256)
def operator_table(group: PumpGroup, new_drives: tuple[str, ...] = ()) -> OperatorTable | None:
    """The table with today's drives and a VFD on these pumps. None if no line-up is found."""
    return stored_hydraulics(group, f"table with {new_drives}", lambda: _table(group, new_drives))


def _table(group: PumpGroup, new_drives: tuple[str, ...]) -> OperatorTable | None:
    station = Station(group)
    today = run_today(station, Notes(SI))
    system = today.system
    if system is None or (lacking(station, today) and today.duties) or not station.available:
        return None
    if station.is_never_slowed:
        return None
    improver = Improver(station, today, with_drives_on(station, new_drives))
    if improver.takes_turns:
        corners = improver.planner.corners
        return OperatorTable(system, _bands_in_turn(corners, system), corners)
    step_m3h = at_full_speed(improver.pumps, system).flow_m3h * (1 - 1e-6) / FLOW_STEPS
    steps = _steps(improver, system, step_m3h)
    run_by = _in_batches(improver, [step.need for step in steps])
    return OperatorTable(
        system=system,
        bands=_steady_bands(run_by, _steadied(run_by, steps, step_m3h), station.may_throttle),
        best=list(dict.fromkeys(each.line_up for each in steps if each.line_up)),
    )
