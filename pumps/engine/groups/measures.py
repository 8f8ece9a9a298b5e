"""A group's measures: run the best line-up, with its drives or new ones, or at cheap hours."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from itertools import groupby

from pumps.engine.assessment.measure_results import Measure, Skipped
from pumps.engine.assessment.notes import Notes
from pumps.engine.groups.appraising import Appraiser
from pumps.engine.groups.cache import stored_hydraulics
from pumps.engine.groups.improving import Improved, Improver
from pumps.engine.groups.new_drives import drive_choices, sized_case, takes_a_vfd, with_drives_on
from pumps.engine.groups.safety import changes_in
from pumps.engine.groups.station import Station
from pumps.engine.groups.titles import staging_title
from pumps.engine.groups.today import Today
from pumps.engine.measures.case import NotOffered, price_of
from pumps.engine.measures.shift import has_cheap_hours

ALL_PUMPS = "*"
# A measure must save this share of the group's energy more than a simpler one does.
LEAST_GAIN = 0.002


_NOT_HELD_OUT = (
    "No saving from its log held on other days, or none could be tried. That takes a log of a "
    "week or more, imported after the group's static head is given."
)


@dataclass
class GroupMeasures:
    """`improved` has each duty's best line-up with today's drives."""

    improved: list[Improved | None]
    options: list[Measure] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)

    @contextmanager
    def trying(self, kind: str) -> Iterator[None]:
        """Lists this kind of measure as skipped if the block raises NotOffered."""
        try:
            yield
        except NotOffered as error:
            self.skipped.append(error.skipped(kind))


def lacking(station: Station, today: Today) -> str:
    """Why no best line-up can be found; empty if one can."""
    if today.unclear:
        return f"{today.unclear} Give duty points that run together one label and the same hours."
    if today.lifts_differ:
        return "Its pumps lift from different levels, so one cannot be judged at another's duty."
    if today.system is None and station.control != "bypass":
        has_flows = any(duty.flow_m3h for duty in today.duties)
        if station.static_head_m is not None and not has_flows:
            return "It needs the group's total flow and head with the valves open."
        return "It needs the group's static head" + (
            "." if has_flows else ", and a flow and head with the valves open."
        )
    if not today.duties:
        return "It needs the group's total flows, or its pumps' duty points with hours."
    is_assumed = any(duty.spells for duty in today.duties)
    running = {run.tag for duty in today.duties for run in duty.runs}
    needed = [
        pump
        for pump in station.pumps
        if pump.tag in running or (is_assumed and not pump.is_standby)
    ]
    without = [pump.tag for pump in needed if pump.tag not in station.fitted]
    if without or not station.available:
        names = ", ".join(without) or "a pump that is not on standby"
        return f"It needs a maker's curve, or a flow and head, and a motor efficiency for {names}."
    return ""


def _best_line_ups(
    station: Station, today: Today, choices: Sequence[tuple[str, ...]]
) -> list[list[Improved | None]]:
    """For each choice of new drives, the best way to meet each duty."""

    def search() -> list[list[Improved | None]]:
        improvers = (Improver(station, today, with_drives_on(station, tags)) for tags in choices)
        return [improver.improve() for improver in improvers]

    return stored_hydraulics(station.group, f"line-ups with {choices}", search)


def _with_new_drives(appraiser: Appraiser, to_beat_kwh: float) -> list[Measure]:
    """The best single VFD, and a VFD on every pump, each if it beats what is simpler."""
    station, found = appraiser.station, []
    choices = list(drive_choices(station))
    line_ups = _best_line_ups(station, appraiser.today, choices)
    for tags, improved in zip(choices, line_ups, strict=True):
        drives = [
            (chain.pump, "vfd", price_of("vfd", chain, sized_case(station, chain.pump.tag)))
            for chain in (station.chains[tag] for tag in tags)
        ]
        whom = tags[0] if len(tags) == 1 else f"each of {', '.join(tags)}"
        key = f"vfd:{tags[0] if len(tags) == 1 else ALL_PUMPS}"
        title = f"add a speed drive (VFD) to {whom}, and change which pumps run"
        with suppress(NotOffered):
            found.append(appraiser.measure(key, title, improved, drives))
    better = []
    for _, rivals in groupby(found, lambda each: len(each.new_drives)):
        best = max(rivals, key=lambda each: each.savings_kwh)
        if best.savings_kwh > to_beat_kwh + LEAST_GAIN * appraiser.annual_kwh:
            better.append(best)
            to_beat_kwh = best.savings_kwh
    return better


def _add_line_ups(appraiser: Appraiser, found: GroupMeasures) -> None:
    """Raises NotOffered where the pumps that run are not to be changed at all."""
    station, today = appraiser.station, appraiser.today
    appraiser.check_readings()
    if reason := lacking(station, today):
        raise NotOffered(reason, needs_input=True)
    _note_assumptions(station, today, appraiser.notes)
    if station.is_never_slowed and len(station.pumps) > 1:
        raise NotOffered("A backwash needs its full flow, and is never slowed.")
    [found.improved] = _best_line_ups(station, today, [()])
    if len(station.pumps) == 1:
        raise NotOffered("It has one pump, whose own fixes apply.")
    if struck := station.struck_because("staging"):
        raise NotOffered(struck, is_struck=True)
    if station.group.record.held_out_pct == 0:
        raise NotOffered(_NOT_HELD_OUT, needs_input=True)

    staged_kwh = 0.0
    with found.trying("staging"):
        title = staging_title(station, today, changes_in(today, found.improved))
        staging = appraiser.measure("staging", title, found.improved)
        staged_kwh = max(staging.savings_kwh, 0)
        if staged_kwh <= LEAST_GAIN * appraiser.annual_kwh:
            raise NotOffered("No other choice of pumps would use less than today's.")
        found.options.append(staging)
    with found.trying("vfd"):
        drives = _with_new_drives(appraiser, staged_kwh)
        if not drives and any(map(takes_a_vfd, station.pumps)):
            raise NotOffered("With its own losses, a VFD would save nothing more.")
        found.options += drives


def find_group_measures(appraiser: Appraiser) -> GroupMeasures:
    station, found = appraiser.station, GroupMeasures([None] * len(appraiser.duties))
    with found.trying("staging"):
        _add_line_ups(appraiser, found)
    if station.moves_a_volume and any(has_cheap_hours(pump.site) for pump in station.pumps):
        with found.trying("shift"):
            found.options.append(appraiser.at_cheap_hours())
    return found


def _note_assumptions(station: Station, today: Today, notes: Notes) -> None:
    if generic := [tag for tag, fit in station.fitted.items() if fit.is_generic]:
        notes.assume(
            "With no maker's curve, a typical one is drawn through the duty points of "
            f"{', '.join(generic)}."
        )
    if unknown := [pump.tag for pump in station.pumps if pump.tag not in station.fitted]:
        notes.assume(
            f"No efficiency curve is known for {', '.join(unknown)}, so it is not chosen to run."
        )
    if today.system_is_inferred and station.control == "bypass":
        notes.assume("Behind the bypass, the process is taken to need today's head.")
    elif today.system_is_inferred and station.control != "open":
        notes.assume("The valves are taken as fully open at the group's largest flow.")
    if any(duty.spells for duty in today.duties):
        notes.assume("The fewest pumps are taken to run today, in order of role, at one speed.")
    if any(pump.is_standby for pump in station.pumps):
        notes.assume("A standby pump is kept in reserve, and is not chosen to run.")
    if station.duty_type is None:
        notes.assume("The duty type is not given: each flow is taken as needed at that moment.")
    elif station.moves_a_volume:
        notes.assume(
            "The storage is taken to be large enough for the pumps to run at any time of a duty."
        )
    if held_out := station.group.record.held_out_pct:
        notes.assume(
            f"The duty points come from a log. On days held out, {held_out:.0f}% of the saving "
            "remained, and only that is claimed."
        )
