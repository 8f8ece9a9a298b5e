"""The one check of a group's line-ups: what must be known before it may run them.

None of them lessens its capacity, since a stopped or a slowed pump can be run flat out again.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from pumps.engine.assessment.group_results import LineUp, Spell
from pumps.engine.assessment.questions import Doubt, Question
from pumps.engine.groups.improving import MISFIT, Improved
from pumps.engine.groups.needs import required_head_m
from pumps.engine.groups.station import Station
from pumps.engine.groups.today import Duty, Today
from pumps.engine.inputs.records import PumpRecord
from pumps.engine.inputs.service import (
    floor_is_of_main,
    floor_of,
    has_three_way_valves,
    least_flow_m3h,
)
from pumps.engine.measures.case import NotOffered
from pumps.engine.measures.safety import (
    HEAD_MARGIN_QUESTION,
    VALVES_QUESTION,
    floor_question,
    is_lower,
)
from pumps.engine.measures.targets import VOLUME_QUESTION

NEW_VALVE_QUESTION = Question(
    Doubt.VALVE, "The best pumps must be throttled, and nothing shows that the main has a valve."
)
YIELD_QUESTION = Question(
    Doubt.YIELD,
    "This draws more from one well than today, which its aquifer or its permit may not allow.",
)

Changes = Sequence[tuple[Duty, Improved]]


def changes_in(today: Today, improved: Sequence[Improved | None]) -> Changes:
    pairs = zip(today.duties, improved, strict=True)
    return [(duty, each) for duty, each in pairs if each and each.is_changed]


def _running(spells: Sequence[Spell]) -> list[LineUp]:
    return [spell.line_up for spell in spells if spell.line_up.pumps]


def _lowers(improved: Improved, figure: str) -> bool:
    """Whether the least running flow falls, or the greatest, which may flush the main."""
    before, after = (
        [getattr(line_up, figure) for line_up in _running(spells)]
        for spells in (improved.present, improved.spells)
    )
    return bool(after) and (is_lower(min(after), min(before)) or is_lower(max(after), max(before)))


def lowers_flow(changes: Changes) -> bool:
    return any(_lowers(improved, "flow_m3h") for _, improved in changes)


def _thins_a_pumps_flow(changes: Changes) -> bool:
    """Whether more pumps share one flow, so that each gives less."""

    def least(spells: Sequence[Spell]) -> float | None:
        flows = (pump.flow_m3h for each in _running(spells) for pump in each.pumps)
        return min(flows, default=None)

    return any(is_lower(least(each.spells), least(each.present)) for _, each in changes)


def without_floor(station: Station) -> list[PumpRecord]:
    """The pumps whose floor is not known. Any one of them can give the main's."""
    return [
        pump
        for pump in station.pumps
        if floor_of(pump) and least_flow_m3h(pump) is None
        if not (floor_is_of_main(pump) and station.floor_m3h)
    ]


def _about_floors(station: Station, changes: Changes) -> Iterator[Question]:
    for pump in without_floor(station):
        is_thinner = not floor_is_of_main(pump) and _thins_a_pumps_flow(changes)
        if not pump.is_standby and (is_thinner or lowers_flow(changes)):
            yield floor_question(pump)
    if any(pump.service.needs_head_margin for pump in station.pumps) and any(
        _lowers(improved, "head_m") and required_head_m(station, duty) is None
        for duty, improved in changes
    ):
        yield HEAD_MARGIN_QUESTION


def _about_valves(station: Station, changes: Changes) -> Iterator[Question]:
    if station.control == "bypass" and lowers_flow(changes):
        if struck := station.struck_because("bypass"):
            raise NotOffered(f"It needs the bypass closed, which is not for us: {struck}")
        is_quoted = any(pump.quote_for("bypass") is not None for pump in station.pumps)
        if any(map(has_three_way_valves, station.pumps)) and not is_quoted:
            yield VALVES_QUESTION
    elif station.duty_type is None and lowers_flow(changes):
        yield VOLUME_QUESTION


def _needs_a_new_valve(station: Station, today: Today, changes: Changes) -> bool:
    """Whether it throttles where no valve is known. A reading above the system curve shows one."""
    if station.control or not station.may_throttle or (system := today.system) is None:
        return False
    has_valve = any(
        (duty.head_m or 0) > system.head(duty.flow_m3h or 0) * (1 + MISFIT)
        for duty in today.duties
        if not duty.spells
    )
    return not has_valve and any(
        each.head_m > max(need.head_m, need.system.head(each.flow_m3h)) * (1 + MISFIT)
        for _, improved in changes
        if (need := improved.need)
        for each in _running(improved.spells)
    )


def _about_hours(station: Station, today: Today, changes: Changes) -> Iterator[Question]:
    """The questions about the hours of pumps that take on the work of others."""
    more_hours: dict[str, float] = defaultdict(float)
    more_m3: dict[str, float] = defaultdict(float)
    for duty, improved in changes:
        for sign, spells in ((1, improved.spells), (-1, improved.present)):
            for share, line_up in spells:
                for running in line_up.pumps:
                    more_hours[running.tag] += sign * share * duty.hours
                    more_m3[running.tag] += sign * share * duty.hours * running.flow_m3h
    for pump in station.pumps:
        runs = [run for duty in today.duties for run in duty.runs if run.tag == pump.tag]
        hours, limit = sum(run.hours for run in runs), pump.available_hours
        if limit and is_lower(max(limit, hours), hours + more_hours[pump.tag]):
            raise NotOffered(f"It would run {pump.tag} for more hours than are available.")
        volume_m3 = sum(run.hours * (run.flow_m3h or 0) for run in runs)
        if pump.service.is_well and not limit and more_m3[pump.tag] > MISFIT * volume_m3:
            yield YIELD_QUESTION


def check_line_ups(station: Station, today: Today, changes: Changes) -> list[Question]:
    """Raises NotOffered for line-ups that break a limit which was stated."""
    return [
        *_about_floors(station, changes),
        *_about_valves(station, changes),
        *[NEW_VALVE_QUESTION] * _needs_a_new_valve(station, today, changes),
        *_about_hours(station, today, changes),
    ]
