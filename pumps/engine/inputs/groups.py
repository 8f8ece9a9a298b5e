"""Joins pumps that share a group's name, and checks what is known of the group."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from pumps.engine.inputs import fields
from pumps.engine.inputs.fields import SI
from pumps.engine.inputs.records import GroupRecord, PumpGroup, PumpRecord
from pumps.engine.inputs.units import Display
from pumps.engine.inputs.validation import (
    MOST_DUTY_POINTS,
    Problem,
    hours_problem,
    limit_problems,
    system_problems,
)

MOST_GROUP_PUMPS = 12


def members_of(pumps: Iterable[PumpRecord]) -> dict[tuple[str, str], list[PumpRecord]]:
    """The pumps of each group, by site name and group name. A retired pump has left its group."""
    members = defaultdict(list)
    for pump in pumps:
        if pump.group and pump.status != "retired":
            members[pump.site.name, pump.group].append(pump)
    return dict(members)


def joined(
    pumps: Sequence[PumpRecord], known: Mapping[tuple[str, str], GroupRecord]
) -> list[PumpRecord]:
    """The pumps, each with its `in_group`. `known` is keyed as members_of() is, and may lack any.

    All of a group's pumps must be among them.
    """
    groups = {
        key: PumpGroup(
            record=known.get(key) or GroupRecord(key[1]),
            pumps=tuple(
                replace(pump, in_group=None) if pump.in_group else pump
                for pump in sorted(members, key=lambda pump: pump.tag)
            ),
        )
        for key, members in members_of(pumps).items()
    }
    return [
        replace(pump, in_group=groups[pump.site.name, pump.group])
        if pump.group and pump.status != "retired"
        else pump
        for pump in pumps
    ]


def size_problem(name: str, pumps: int) -> Problem | None:
    if pumps <= MOST_GROUP_PUMPS:
        return None
    message = f"a group has at most {MOST_GROUP_PUMPS} pumps, and “{name}” would have {pumps}"
    return Problem("pump", "group", message, code="too_many")


def group_problems(group: GroupRecord, display: Display = SI) -> Iterator[Problem]:
    """`part` is "group" or "group_duty"."""
    yield from limit_problems(group, fields.GROUP, "group", None, display)
    if not group.name.strip():
        yield Problem("group", "name", "every group needs a name", code="missing")
    yield from system_problems(group, "group")
    labels = [duty.label for duty in group.duty_points]
    for index, duty in enumerate(group.duty_points):
        yield from limit_problems(duty, fields.GROUP_DUTY, "group_duty", index, display)
        for name in ("hours", "flow_m3h"):
            if getattr(duty, name) is None:
                message = "a group's duty needs its hours and its total flow"
                yield Problem("group_duty", name, message, index, code="missing")
        if duty.label and duty.label in labels[:index]:
            yield Problem(
                "group_duty", "label", "another duty has this label", index, code="duplicate"
            )
    if len(labels) > MOST_DUTY_POINTS:
        message = f"a group has at most {MOST_DUTY_POINTS} duties"
        yield Problem("group_duty", "label", message, code="too_many")
    if too_many := hours_problem(duty.hours for duty in group.duty_points):
        yield Problem("group_duty", "hours", too_many, code="too_many_hours")
