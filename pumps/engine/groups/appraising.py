"""Turns a group's line-ups, or its move to the cheap hours, into savings, money and questions."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from pumps.engine.assessment.group_results import GroupDutyResult
from pumps.engine.assessment.measure_results import Measure
from pumps.engine.assessment.notes import Notes
from pumps.engine.assessment.questions import Doubt, Question, one_of_each
from pumps.engine.assessment.ranges import allowing_for_guess, with_spot_allowance
from pumps.engine.assessment.results import PumpAssessment
from pumps.engine.economics.appraisal import Part, appraised, at_one_price, unbilled_questions
from pumps.engine.economics.money import total_price
from pumps.engine.economics.worth import Draw, Pricer, Worth
from pumps.engine.groups.improving import Improved
from pumps.engine.groups.safety import changes_in, check_line_ups
from pumps.engine.groups.station import Station
from pumps.engine.groups.titles import at_the_bypass
from pumps.engine.groups.today import Duty, Today, needed_head_m
from pumps.engine.inputs.measure_kinds import figures_by_kind
from pumps.engine.inputs.service import may_feed_sprinklers
from pumps.engine.measures import shift
from pumps.engine.measures.appraising import RANGE_QUESTION, questions_about_today
from pumps.engine.measures.case import NotOffered, case_today, price_of
from pumps.engine.measures.safety import LEAST_CHANGE
from pumps.engine.measures.targets import SPRINKLERS_QUESTION, VALVE_QUESTION

LINE_UP_QUESTION = Question(
    Doubt.LINE_UP,
    "Which pumps run today is assumed. Give each pump's duty points, with one label for those that "
    "run together.",
)


def _controls_part(station: Station, kind: str) -> Part:
    """The price of changing the controls: any of its pumps' quote, or else free."""
    quoted = [pump for pump in station.pumps if pump.quote_for(kind) is not None]
    chains = [station.chains[pump.tag] for pump in quoted]
    prices = [price_of(kind, chain, case_today(chain)) for chain in chains]
    with_upkeep = (pump for pump in station.pumps if kind in figures_by_kind(pump.upkeep_changes))
    return next(with_upkeep, (quoted or station.pumps)[0]), kind, total_price(prices)


def _times(station: Station, duty: Duty) -> str:
    """When a group's duty runs: as its duty points do, or else as all of its pumps agree."""
    own = (run.record.run_times for run in duty.runs if run.record.run_times)
    given = {point.run_times for pump in station.pumps for point in pump.duty_points} - {""}
    return next(own, given.pop() if len(given) == 1 else "")


def _while_running(duty: Duty, result: GroupDutyResult) -> tuple[Draw, float | None]:
    """A duty's load on the meter, and its greatest flow."""
    spells, kw = duty.spells, result.input_kw or 0
    draw = Draw(
        hours=duty.hours * (sum(spell.share for spell in spells) or 1),
        kwh=duty.hours * kw,
        peak_kw=max((spell.line_up.input_kw for spell in spells), default=kw),
    )
    return draw, max((spell.line_up.flow_m3h for spell in spells), default=result.flow_m3h)


@dataclass
class Appraiser:
    """`duties` are the results of `today`'s, and `pumps` are each assessed as they run in it."""

    station: Station
    today: Today
    duties: Sequence[GroupDutyResult]
    pumps: Sequence[PumpAssessment]
    notes: Notes

    @cached_property
    def annual_kwh(self) -> float:
        return sum(pump.annual_kwh or 0 for pump in self.pumps)

    @cached_property
    def _loads(self) -> list[tuple[Draw, float | None]]:
        return list(map(_while_running, self.today.duties, self.duties))

    @cached_property
    def _pricer(self) -> Pricer | None:
        """The group as one load under the site's tariff. None at a site with one price, or none."""
        lead = self.station.pumps[0]
        if lead.site.tariff is None or not self.duties:
            return None
        times = [_times(self.station, duty) for duty in self.today.duties]
        return Pricer(lead.site.tariff, lead, [draw for draw, _ in self._loads], times)

    def check_readings(self) -> None:
        if any(pump.has_finding("inconsistent_readings") for pump in self.pumps):
            raise NotOffered("A pump's readings contradict each other.", needs_input=True)

    def _about_today(self) -> Iterator[Question]:
        duties = self.today.duties
        typed = {run.tag for duty in duties for run in duty.runs if run.index is not None}
        for tag in sorted(typed):
            yield from questions_about_today(self.station.chains[tag], self.notes)
        if any(duty.is_assumed for duty in duties):
            yield LINE_UP_QUESTION

    @cached_property
    def _about_line_ups(self) -> list[Question]:
        station, today = self.station, self.today
        settled = {Doubt.LOAD, Doubt.HOURS} if today.has_total_flows else {Doubt.LOAD}
        questions = [each for each in self._about_today() if each.code not in settled]
        is_throttled = any(
            (needed_head_m(station, today, duty) or 0) < (duty.head_m or 0) * (1 - LEAST_CHANGE)
            for duty in today.duties
        )
        if is_throttled and today.system_is_inferred and not station.control:
            questions.append(VALVE_QUESTION)
        is_given = station.group.record.duty_type or any(pump.duty_type for pump in station.pumps)
        if not is_given and any(may_feed_sprinklers(pump) for pump in station.pumps):
            questions.append(SPRINKLERS_QUESTION)
        return questions

    def _range_kwh(self, kwh: float, improved: Sequence[Improved | None]) -> float:
        """The ± on a saving: the readings' error, and the curves' on the energy that changes."""
        is_guess = any(chain.hours_are_guessed for chain in self.station.chains.values())
        site = allowing_for_guess(self.station.pumps[0].site, is_guess)
        fitted = self.station.fitted.values()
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
        peaks = [draw.peak_kw for draw, _ in self._loads]
        after = (
            (duty.input_kw or 0) * each.peak_share if each else peak
            for duty, peak, each in zip(self.duties, peaks, improved, strict=True)
        )
        kw = max(peaks) - max(after)
        return min(kw, 0) if self.station.takes_inflow else kw

    def _worth(self, kwh: float, kw: float) -> Worth | None:
        """Under a tariff, a saving is spread over the duties as their energy and power are."""
        if self._pricer is None:
            return at_one_price(self.station.pumps[0], kwh, kw)
        today = self._pricer.today
        energy_left = 1 - kwh / (sum(draw.kwh for draw in today) or 1)
        peak_left = 1 - kw / (max(draw.peak_kw for draw in today) or 1)
        return self._pricer.saving(
            [Draw(draw.hours, draw.kwh * energy_left, draw.peak_kw * peak_left) for draw in today]
        )

    def measure(
        self,
        key: str,
        title: str,
        improved: Sequence[Improved | None],
        drives: Sequence[Part] = (),
    ) -> Measure:
        """The measure for these line-ups. Raises NotOffered if they break a limit."""
        station, record = self.station, self.station.group.record
        changes = changes_in(self.today, improved)
        questions = [*self._about_line_ups, *check_line_ups(station, self.today, changes)]
        parts = [_controls_part(station, "staging"), *drives]
        if ending := at_the_bypass(station, changes):
            parts.append(_controls_part(station, "bypass"))
        kwh = sum(
            duty.hours * (duty.input_kw or 0) * (1 - each.input_share)
            for duty, each in zip(self.duties, improved, strict=True)
            if each
        )
        if record.held_out_pct is not None:
            kwh *= record.held_out_pct / 100
        range_kwh, kw = self._range_kwh(kwh, improved), self._saved_kw(improved)
        questions += unbilled_questions(station.pumps[0].site, moves_peak=abs(kw) > 1e-6)
        return appraised(
            parts,
            self._worth(kwh, kw),
            kwh=kwh,
            range_kwh=range_kwh,
            kw=kw,
            keys=(key,),
            title=f"{record.name}: {title}{ending}",
            annual_kwh=self.annual_kwh - kwh,
            confirm=one_of_each([*questions, *([RANGE_QUESTION] if range_kwh >= kwh else [])]),
            group=record.name,
            new_drives=tuple(pump.tag for pump, _, _ in drives),
        )

    def at_cheap_hours(self) -> Measure:
        """Its line-ups and its energy stay as they are. Raises NotOffered."""
        station, pricer, kwh = self.station, self._pricer, self.annual_kwh
        if struck := station.struck_because("shift"):
            raise NotOffered(struck, is_struck=True)
        self.check_readings()
        if pricer is None or not kwh or any(duty.input_kw is None for duty in self.duties):
            reason = "It needs the hours and power of the pumps that run together."
            raise NotOffered(reason, needs_input=True)
        flows = [flow for _, flow in self._loads]
        moved = shift.shifted(pricer, station.pumps, pricer.today, flows, self.notes)
        for assumption in pricer.assumptions():
            self.notes.assume(assumption)
        worth, name = pricer.saving(pricer.today, moved.plan), station.group.record.name
        questions = [*self._about_today(), *shift.questions_about(pricer, station.pumps)]
        questions += unbilled_questions(station.pumps[0].site, moves_peak=True)
        return appraised(
            [_controls_part(station, "shift")],
            worth,
            kwh=0.0,
            range_kwh=0.0,
            range_cost=worth.total * sum(pump.summed_range_kwh or 0 for pump in self.pumps) / kwh,
            keys=("shift",),
            title=f"{name}: pump {shift.when(moved)}",
            annual_kwh=kwh,
            confirm=one_of_each(questions),
            group=name,
            shifted=moved.moved,
            run_times=moved.run_times,
        )
