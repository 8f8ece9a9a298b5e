"""The one advice for a pump or a group. Pages, reports, commands and the API only word it.

It is the cheapest firm set that gains nearly as much as the best firm one. With no firm set that
pays, the same rule picks among the sets with a question, the fewest questions first, and else it is
the largest lead. An approved project outranks them all, and finished work is not advised again.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from pumps.engine.assessment.measure_results import Advice, Measure, with_keys
from pumps.engine.assessment.questions import Doubt, Question
from pumps.engine.assessment.results import GroupAssessment, PumpAssessment
from pumps.engine.economics.money import appraise, usd_rate
from pumps.engine.inputs.measure_kinds import kind_of
from pumps.engine.inputs.next_steps import NextStep
from pumps.engine.inputs.records import ProjectRecord, SiteRecord
from pumps.engine.inputs.service import hardly_runs

# A cheaper set is advised if it gains this share of what the best one does. Our own figure.
NEARLY_AS_GOOD = 0.85
# A lead that is likely to save this many times more comes before work that is not ready.
LEAD_OUTWEIGHS = 2
# With no price, a smaller saving is not worth a visit. Our own figure.
LEAST_KWH = 1000
# Few pay more than this for electricity. Our own figure.
DEAREST_USD_A_KWH = 0.4


class _Bid(NamedTuple):
    """One way to go: a set of measures, or what a group's pumps would do each alone."""

    work: Measure
    cost: float
    gain: float

    @property
    def questions(self) -> int:
        return len({each.code for each in self.work.confirm})


class _Rule(NamedTuple):
    """Which sets compete, and by what. Of those near the best, the surest and cheapest wins."""

    admits: Callable[[Measure], bool]
    gain: Callable[[Measure], float]

    def bid(self, option: Measure) -> _Bid:
        return _Bid(option, math.inf if option.cost is None else option.cost, self.gain(option))

    def winner(self, bids: Sequence[_Bid]) -> _Bid | None:
        least = NEARLY_AS_GOOD * max((bid.gain for bid in bids), default=0)
        return min(
            (bid for bid in bids if bid.gain >= least),
            key=lambda bid: (bid.questions, bid.cost, len(bid.work.keys), -bid.gain),
            default=None,
        )

    def choose(self, options: Iterable[Measure]) -> Measure | None:
        bids = [self.bid(each) for each in options if self.admits(each)]
        return winner.work if bids and (winner := self.winner(bids)) else None


def _npv(option: Measure) -> float:
    return option.npv or 0.0


def _kwh(option: Measure) -> float:
    return option.savings_kwh


_READY = _Rule(lambda each: each.is_firm and each.pays, _npv)
_IF_CONFIRMED = _Rule(lambda each: each.pays, _npv)
_FIRM_UNPRICED = _Rule(lambda each: each.is_firm and each.npv is None, _kwh)
_UNPRICED = _Rule(lambda each: each.npv is None, _kwh)
_Choose = Callable[[_Rule], Measure | None]


def _cannot_pay(work: Measure, site: SiteRecord) -> bool:
    """With no tariff, work is ruled out only if it is tiny, or would not pay at any real price."""
    if work.npv is not None:
        return not work.pays
    if work.savings_cost is not None or work.cost == 0:
        return False
    if work.cost is None or (rate := usd_rate(site)) is None:
        return work.savings_kwh < LEAST_KWH
    best = appraise(
        site, work.cost_low or work.cost, work.savings_kwh * DEAREST_USD_A_KWH * rate, 0
    )
    return (best.npv or 0) <= 0


def _without_losers(options: Sequence[Measure], site: SiteRecord) -> list[Measure]:
    """A part with no price would hide that another part of its set does not pay."""
    losing = {each.keys[0] for each in options if len(each.keys) == 1 and _cannot_pay(each, site)}
    return [each for each in options if each.npv is not None or losing.isdisjoint(each.keys)]


def _chosen(choose: _Choose) -> tuple[Measure | None, Measure | None]:
    """The work to advise, and what it would be if every question were answered as hoped."""
    ready, hoped = choose(_READY), choose(_IF_CONFIRMED)
    if ready is not None:
        return ready, hoped if hoped and not hoped.is_firm else ready
    firm = choose(_FIRM_UNPRICED)
    if hoped is not None:
        return firm if firm and firm.savings_kwh >= hoped.savings_kwh else hoped, hoped
    largest = choose(_UNPRICED)
    return firm or largest, largest if largest and not largest.is_firm else firm


def _step_towards(work: Measure, site: SiteRecord) -> NextStep:
    if not work.is_firm:
        return NextStep.ASK
    if work.savings_cost is None:
        return NextStep.TARIFF
    if work.cost is not None:
        return NextStep.DO
    return NextStep.RATE if waits_for_the_rate(work, site) else NextStep.QUOTE


def waits_for_the_rate(work: Measure, site: SiteRecord) -> bool:
    """The cost book is in USD, and would price some of it."""
    has_estimate = any(kind_of(key).pricing.has_estimate for key in work.keys)
    return work.cost is None and usd_rate(site) is None and has_estimate


def _cheaper(work: Measure, options: Iterable[Measure]) -> Measure | None:
    """A firm start that gives half of the money for half of the price, the cheapest first."""
    starts = (
        each
        for each in options
        if each.is_firm
        and each.pays
        and 2 * (each.cost or 0) < (work.cost or 0)
        and 2 * (each.savings_cost or 0) >= (work.savings_cost or math.inf)
    )
    return min(starts, key=lambda each: each.cost or 0, default=None)


def _nearest(options: Iterable[Measure]) -> Measure | None:
    losing = (each for each in options if each.npv is not None and not each.pays)
    return max(losing, key=_npv, default=None)


def _as_approved(project: ProjectRecord, options: Iterable[Measure], site: SiteRecord) -> Measure:
    """Its figures are those that were frozen, whatever the pump would give today."""
    today = with_keys(options, project.keys)
    upkeep = today.upkeep_cost if today else 0.0
    source = "estimate" if project.cost_is_estimate else "quote" if project.cost else "free"
    return Measure(
        keys=project.keys,
        title=project.title,
        duty_points=(),
        motor_check=None,
        annual_kwh=project.baseline_kwh - project.forecast_kwh,
        savings_kwh=project.forecast_kwh,
        savings_range_kwh=project.forecast_range_kwh,
        savings_kw=today.savings_kw if today else 0.0,
        savings_cost=project.forecast_cost,
        savings_range_cost=None,
        savings_co2e_kg=site.co2e_kg_per_kwh and site.co2e_kg_per_kwh * project.forecast_kwh,
        cost=project.cost,
        cost_source=None if project.cost is None else source,
        cost_low=project.cost_low,
        cost_high=project.cost_high,
        upkeep_cost=upkeep,
        group=project.group,
        confirm=(Question(Doubt.PEAK, project.shortfall),) if project.shortfall else (),
        **appraise(site, project.cost, project.forecast_cost, upkeep)._asdict(),
    )


def _under_way(project: ProjectRecord, options: Iterable[Measure], site: SiteRecord) -> Advice:
    if not project.is_approved:
        return Advice(step=NextStep.PROVE, project=project)
    step = NextStep.REVIEW if project.shortfall else NextStep.PROJECT
    return Advice(step=step, work=_as_approved(project, options, site), project=project)


def _holding(projects: Iterable[ProjectRecord]) -> ProjectRecord | None:
    return next((each for each in projects if each.holds_pump), None)


def _step_while_unranked(pump: PumpAssessment) -> NextStep:
    if pump.record.status == "retired":
        return NextStep.RETIRED
    if not pump.record.is_electric:
        return NextStep.ENGINE
    if hardly_runs(pump.record) and any(duty.hours is None for duty in pump.duty_points):
        return NextStep.RESERVE
    return NextStep.HOURS if pump.has_finding("missing_hours") else NextStep.POWER


def _with_no_work(pump: PumpAssessment) -> Advice:
    nearest, is_used = _nearest(pump.offered), pump.annual_kwh and not hardly_runs(pump.record)
    if is_used and pump.efficiency_is_unknown:
        return Advice(step=NextStep.TEST, nearest=nearest)
    if is_used and pump.blocking_question:
        return Advice(step=NextStep.ASK, nearest=nearest, question=pump.blocking_question.code)
    if is_used and pump.unjudged_speed_change:
        return Advice(step=NextStep.SYSTEM, nearest=nearest)
    if pump.hours_are_guessed:
        return Advice(step=NextStep.ASK, nearest=nearest, question=Doubt.HOURS)
    return Advice(step=NextStep.NO_RETURN if nearest else NextStep.NOTHING, nearest=nearest)


def _for(
    work: Measure, hoped: Measure | None, options: Sequence[Measure], site: SiteRecord
) -> Advice:
    asked = next((each.confirm for each in (work, hoped) if each and each.confirm), ())
    return Advice(
        step=_step_towards(work, site),
        work=work,
        hoped=hoped,
        cheaper=_cheaper(work, options) if work.is_firm else None,
        question=asked[0].code if asked else None,
    )


def is_worth_chasing(lead: Measure) -> bool:
    """False if it is tiny, or would not pay even at the top of its range and the lowest price."""
    if lead.savings_kwh < LEAST_KWH:
        return False
    if lead.break_even_price is None or lead.cost_low is None:
        return lead.savings_cost is None or lead.savings_cost > 0
    return lead.break_even_price * lead.upside > lead.cost_low


def _or_a_lead(advice: Advice, leads: Sequence[Measure]) -> Advice:
    lead = max(leads, key=lambda each: (is_worth_chasing(each), each.likely_kwh), default=None)
    if lead is None or advice.step is NextStep.DO:
        return advice
    if not is_worth_chasing(lead):
        return advice if advice.work else Advice(NextStep.SMALL, nearest=advice.nearest, lead=lead)
    if advice.work and lead.likely_kwh < LEAD_OUTWEIGHS * advice.work.savings_kwh:
        return advice
    asked = min(lead.confirm, key=lambda each: each.code == Doubt.HOURS)
    return advice._replace(
        step=NextStep.LEAD, work=None, cheaper=None, lead=lead, question=asked.code
    )


def advise(pump: PumpAssessment) -> Advice:
    """For a pump by itself."""
    if pump.annual_kwh is None:
        step, asked = _step_while_unranked(pump), pump.blocking_question
        return Advice(step=step, question=asked.code if asked and step is NextStep.HOURS else None)
    site = pump.record.site
    if project := _holding(pump.record.projects):
        return _under_way(project, pump.options, site)
    options = _without_losers(pump.offered, site)
    work, hoped = _chosen(lambda rule: rule.choose(options))
    advice = _with_no_work(pump) if work is None else _for(work, hoped, options, site)
    advice = _or_a_lead(advice, pump.leads)
    if advice.question is None and pump.blocking_question:
        return advice._replace(question=pump.blocking_question.code)
    return advice


def _group_advice(group: GroupAssessment) -> Advice:
    """Its measures compete with what its pumps would do each alone, taken together."""
    if project := _holding(group.projects):
        advice = _under_way(project, group.options, group.site)
        return advice if project.group else advice._replace(work=None)
    own = [_without_losers(pump.offered, group.site) for pump in group.pumps]
    options = _without_losers(group.options, group.site)

    def choose(rule: _Rule) -> Measure | None:
        """What the pumps do alone stands here as one measure that is not the group's."""
        bids = [rule.bid(each) for each in options if rule.admits(each)]
        if picks := [pick for each in own if (pick := rule.choose(each))]:
            parts = [rule.bid(each) for each in picks]
            together = picks[0]._replace(
                savings_kwh=sum(map(_kwh, picks)),
                npv=None if picks[0].npv is None else sum(map(_npv, picks)),
                confirm=tuple(question for each in picks for question in each.confirm),
            )
            bids.append(_Bid(together, sum(p.cost for p in parts), sum(p.gain for p in parts)))
        winner = rule.winner(bids)
        return winner and winner.work

    work, hoped = _chosen(choose)
    hoped = hoped if hoped and hoped.group else None
    if work is not None and work.group:
        return _for(work, hoped, options, group.site)
    nearest = _nearest(options)
    step = NextStep.NO_RETURN if nearest and work is None else NextStep.NOTHING
    question = hoped.confirm[0].code if hoped and hoped.confirm else None
    return Advice(step=step, hoped=hoped, nearest=nearest, question=question)


def _member_advice(pump: PumpAssessment, of_group: Advice) -> Advice:
    """A group's measure is the advice for each of its pumps that run."""
    own = pump.advice
    if of_group.project is not None:
        return of_group if of_group.project.group and pump.annual_kwh else own
    if not pump.annual_kwh:
        return own
    if of_group.work is None:
        return (
            own._replace(hoped=of_group.hoped, question=of_group.question)
            if of_group.hoped
            else own
        )
    if of_group.hoped is not None:
        return of_group
    # With their questions answered, the pumps would do better each alone.
    question = own.hoped.confirm[0].code if own.hoped and own.hoped.confirm else None
    return of_group._replace(hoped=own.hoped, question=of_group.question or question)


def advise_group(group: GroupAssessment) -> GroupAssessment:
    """Its pumps come with the advice that each has alone, and leave with the one that holds."""
    advice = _group_advice(group)
    # The group may have settled what was only a lead for a pump by itself.
    own = (replace(each, advice=advise(each)) if each.advice.lead else each for each in group.pumps)
    pumps = tuple(replace(pump, advice=_member_advice(pump, advice)) for pump in own)
    return replace(group, advice=advice, pumps=pumps)
