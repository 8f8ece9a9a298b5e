"""A group's measures: run the best line-up, with the drives that it has or with new ones."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from pumps.engine.assessment.group_results import GroupDutyResult
from pumps.engine.assessment.measure_results import Measure, Skipped
from pumps.engine.assessment.notes import Notes
from pumps.engine.assessment.questions import Doubt, Question, one_of_each
from pumps.engine.assessment.ranges import allowing_for_guess, with_spot_allowance
from pumps.engine.assessment.results import PumpAssessment
from pumps.engine.economics import money
from pumps.engine.economics.appraisal import (
    Part,
    at_one_price,
    money_figures,
    range_of,
    unbilled_questions,
)
from pumps.engine.groups.cache import stored_hydraulics
from pumps.engine.groups.improving import Improved, Improver
from pumps.engine.groups.new_drives import drive_choices, sized_case, takes_a_vfd, with_drives_on
from pumps.engine.groups.pricing import controls_part, group_load
from pumps.engine.groups.safety import changes_in, check_line_ups
from pumps.engine.groups.station import Station
from pumps.engine.groups.titles import at_the_bypass, staging_title
from pumps.engine.groups.today import Today, needed_head_m
from pumps.engine.inputs.measure_kinds import MEASURE_KINDS
from pumps.engine.inputs.service import may_feed_sprinklers
from pumps.engine.measures.appraising import RANGE_QUESTION, questions_about_today
from pumps.engine.measures.case import NotOffered
from pumps.engine.measures.pricing import price_of
from pumps.engine.measures.safety import LEAST_CHANGE
from pumps.engine.measures.targets import SPRINKLERS_QUESTION, VALVE_QUESTION

ALL_PUMPS = "*"
# A measure must save this share of the group's energy more than a simpler one does.
LEAST_GAIN = 0.002

LINE_UP_QUESTION = Question(
    Doubt.LINE_UP,
    "Which pumps run today is assumed. Give each pump's duty points, with one label for those that "
    "run together.",
)


_NOT_HELD_OUT = (
    "No saving from its log held on other days, or none could be tried. That takes a log of a "
    "week or more, imported after the group's static head is given."
)


class GroupMeasures(NamedTuple):
    """`improved` has each duty's best line-up with today's drives."""

    improved: list[Improved | None]
    options: tuple[Measure, ...] = ()
    skipped: tuple[Skipped, ...] = ()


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


class _Appraiser:
    def __init__(
        self,
        station: Station,
        today: Today,
        duties: Sequence[GroupDutyResult],
        pumps: Sequence[PumpAssessment],
        notes: Notes,
    ) -> None:
        self.station, self.today, self.duties, self.notes = station, today, duties, notes
        self.site = station.pumps[0].site
        self.annual_kwh = sum(pump.annual_kwh or 0 for pump in pumps)
        self.load = group_load(station, today.duties, duties)
        self.questions = list(self._questions())

    def _questions(self) -> Iterator[Question]:
        station, today = self.station, self.today
        is_groups_year = any(duty.wanted_flow_m3h for duty in today.duties)
        for tag in {run.tag for duty in today.duties for run in duty.runs if run.index is not None}:
            for question in questions_about_today(station.chains[tag], self.notes):
                if question.code != Doubt.LOAD and not (
                    is_groups_year and question.code == Doubt.HOURS
                ):
                    yield question
        if any(duty.is_assumed for duty in today.duties):
            yield LINE_UP_QUESTION
        is_throttled = any(
            (needed_head_m(station, today, duty) or 0) < (duty.head_m or 0) * (1 - LEAST_CHANGE)
            for duty in today.duties
        )
        if is_throttled and today.system_is_inferred and not station.control:
            yield VALVE_QUESTION
        is_said = station.group.record.duty_type or any(pump.duty_type for pump in station.pumps)
        if not is_said and any(may_feed_sprinklers(pump) for pump in station.pumps):
            yield SPRINKLERS_QUESTION

    def _range_kwh(self, kwh: float, improved: Sequence[Improved | None]) -> float:
        """The ± on a saving: the readings' error, and the curves' on the energy that changes."""
        is_guess = any(chain.hours_are_guessed for chain in self.station.chains.values())
        site, fitted = allowing_for_guess(self.site, is_guess), self.station.fitted.values()
        curve_pct = site.accuracy_typed_efficiency_pct * (
            2 if any(each.is_generic for each in fitted) else 1
        )
        if any(each.is_estimated for each in fitted):
            curve_pct = max(curve_pct, site.accuracy_assumed_efficiency_pct)
        moved_kwh = sum(
            duty.hours * (duty.input_kw or 0) * each.input_share
            for duty, each in zip(self.duties, improved, strict=True)
            if each and abs(each.input_share - 1) > 1e-6
        )
        scaling_pct = math.hypot(
            site.accuracy_hours_pct, site.accuracy_flow_pct, site.accuracy_head_pct
        )
        range_kwh = math.hypot(kwh * scaling_pct, moved_kwh * curve_pct) / 100
        read = {run.tag for duty in self.today.duties for run in duty.runs if not duty.spells}
        is_spot = len(self.duties) == 1 and any(
            self.station.chains[t].is_spot_reading for t in read
        )
        return with_spot_allowance(range_kwh, kwh) if is_spot else range_kwh

    def _saved_kw(self, improved: Sequence[Improved | None]) -> float:
        before = after = 0.0
        for duty, typed, each in zip(self.duties, self.today.duties, improved, strict=True):
            peak = max(
                (spell.line_up.input_kw for spell in typed.spells), default=duty.input_kw or 0
            )
            before, after = (
                max(before, peak),
                max(after, (duty.input_kw or 0) * each.peak_share if each else peak),
            )
        is_inflow = any(pump.service.takes_inflow for pump in self.station.pumps)
        return min(before - after, 0) if is_inflow else before - after

    def measure(
        self,
        key: str,
        title: str,
        improved: Sequence[Improved | None],
        parts: Sequence[Part],
        tags: tuple[str, ...] = (),
    ) -> Measure:
        """The measure for these line-ups. Raises NotOffered if they break a limit."""
        station, site, record = self.station, self.site, self.station.group.record
        changes = changes_in(self.today, improved)
        questions = [*self.questions, *check_line_ups(station, self.today, changes)]
        if ending := at_the_bypass(station, changes):
            title, parts = title + ending, [*parts, controls_part(station, "bypass")]
        kwh = sum(
            duty.hours * (duty.input_kw or 0) * (1 - each.input_share)
            for duty, each in zip(self.duties, improved, strict=True)
            if each
        )
        if record.held_out_pct is not None:
            kwh *= record.held_out_pct / 100
        range_kwh, kw = self._range_kwh(kwh, improved), self._saved_kw(improved)
        questions += unbilled_questions(site, moves_peak=abs(kw) > 1e-6)
        first = self.station.pumps[0]
        worth = self.load.worth_of(kwh, kw) if self.load else at_one_price(first, kwh, kw)
        return Measure(
            keys=(key,),
            title=f"{record.name}: {title}",
            duty_points=(),
            motor_check=None,
            annual_kwh=self.annual_kwh - kwh,
            savings_kwh=kwh,
            savings_range_kwh=range_kwh,
            savings_kw=kw,
            savings_co2e_kg=money.co2e_kg(site, kwh),
            **money_figures(site, worth, range_of(worth, kwh, range_kwh), parts),
            confirm=one_of_each([*questions, *([RANGE_QUESTION] if range_kwh >= kwh else [])]),
            group=record.name,
            new_drives=tags,
        )


def _best_line_ups(
    station: Station, today: Today, choices: Sequence[tuple[str, ...]]
) -> list[list[Improved | None]]:
    """For each choice of new drives, the best way to meet each duty."""

    def search() -> list[list[Improved | None]]:
        improvers = (Improver(station, today, with_drives_on(station, tags)) for tags in choices)
        return [improver.improve() for improver in improvers]

    return stored_hydraulics(station.group, f"line-ups with {choices}", search)


def _with_new_drives(appraiser: _Appraiser, staging: Part, to_beat_kwh: float) -> list[Measure]:
    station, today, found = appraiser.station, appraiser.today, []
    choices = list(drive_choices(station))
    for tags, improved in zip(choices, _best_line_ups(station, today, choices), strict=True):
        drives = [
            (
                station.chains[tag].installation.pump,
                "vfd",
                price_of("vfd", station.chains[tag], sized_case(station, tag)),
            )
            for tag in tags
        ]
        whom = tags[0] if len(tags) == 1 else f"each of {', '.join(tags)}"
        with suppress(NotOffered):
            found.append(
                appraiser.measure(
                    f"vfd:{tags[0] if len(tags) == 1 else ALL_PUMPS}",
                    f"add a VFD to {whom}, and change which pumps run",
                    improved,
                    [staging, *drives],
                    tags,
                )
            )
    margin = LEAST_GAIN * appraiser.annual_kwh
    one = max(
        (each for each in found if len(each.new_drives) == 1),
        key=lambda each: each.savings_kwh,
        default=None,
    )
    kept = [one] if one and one.savings_kwh > to_beat_kwh + margin else []
    to_beat_kwh = max([to_beat_kwh, *(each.savings_kwh for each in kept)])
    return kept + [
        each
        for each in found
        if len(each.new_drives) > 1 and each.savings_kwh > to_beat_kwh + margin
    ]


def _skipped(
    kind: str, reason: str, *, needs_input: bool = False, is_struck: bool = False
) -> Skipped:
    return Skipped(
        kind=kind,
        title=MEASURE_KINDS[kind],
        reason=reason,
        needs_input=needs_input,
        is_struck=is_struck,
    )


def find_group_measures(
    station: Station,
    today: Today,
    duties: Sequence[GroupDutyResult],
    pumps: Sequence[PumpAssessment],
    notes: Notes,
) -> GroupMeasures:
    unknown: list[Improved | None] = [None] * len(duties)
    if any(pump.has_finding("inconsistent_readings") for pump in pumps):
        return GroupMeasures(
            unknown,
            skipped=(
                _skipped("staging", "A pump's readings contradict each other.", needs_input=True),
            ),
        )
    if reason := lacking(station, today):
        return GroupMeasures(unknown, skipped=(_skipped("staging", reason, needs_input=True),))
    [improved] = _best_line_ups(station, today, [()])
    _note_assumptions(station, today, notes)
    if len(station.pumps) == 1:
        return GroupMeasures(
            improved, skipped=(_skipped("staging", "It has one pump, whose own fixes apply."),)
        )
    if station.is_never_slowed:
        reason = "A backwash needs its full flow, and is never slowed."
        return GroupMeasures(unknown, skipped=(_skipped("staging", reason),))
    if struck := next(filter(None, (pump.struck_because("staging") for pump in station.pumps)), ""):
        return GroupMeasures(improved, skipped=(_skipped("staging", struck, is_struck=True),))
    if station.group.record.held_out_pct == 0:
        return GroupMeasures(
            improved, skipped=(_skipped("staging", _NOT_HELD_OUT, needs_input=True),)
        )
    appraiser, controls = (
        _Appraiser(station, today, duties, pumps, notes),
        controls_part(station, "staging"),
    )
    title = staging_title(station, today, changes_in(today, improved))
    options, skipped, staged_kwh = [], [], 0.0
    try:
        staging = appraiser.measure("staging", title, improved, [controls])
        staged_kwh = max(staging.savings_kwh, 0)
        if staged_kwh <= LEAST_GAIN * appraiser.annual_kwh:
            raise NotOffered("No other choice of pumps would use less than today's.")
        options.append(staging)
    except NotOffered as error:
        skipped.append(_skipped("staging", error.reason))
    drives = _with_new_drives(appraiser, controls, staged_kwh)
    if not drives and any(map(takes_a_vfd, station.pumps)):
        skipped.append(_skipped("vfd", "With its own losses, a VFD would save nothing more."))
    return GroupMeasures(improved, options=(*options, *drives), skipped=tuple(skipped))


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
