"""What a reader of the summary must know before acting on its figures."""

from collections import Counter
from collections.abc import Iterator, Sequence

from pumps.engine.assessment.results import PumpAssessment
from pumps.engine.economics.recommendation import Action
from pumps.engine.inputs.next_steps import LACKING, NextStep
from pumps.reports.sections.context import Audit, brief
from pumps.text import amounts, counted, listed, plain

MOST_TAGS = 4
# Fewer pumps than this may well share their hours.
MANY_ALIKE = 10


def tags(pumps: Sequence[PumpAssessment]) -> str:
    return listed([brief(pump.record.tag, 24) for pump in pumps], MOST_TAGS)


def _tags_or_count(pumps: Sequence[PumpAssessment]) -> str:
    return tags(pumps) if len(pumps) <= MOST_TAGS else counted(len(pumps), "pump")


def labels(actions: Sequence[Action]) -> str:
    """The names of some pumps, or of the groups that they stand for."""
    names = (action.measure.group or action.pump.record.tag for action in actions)
    return listed([brief(name, 24) for name in names], MOST_TAGS)


def _unsafe_projects(audit: Audit) -> Iterator[str]:
    if pumps := [pump for pump in audit.active if pump.advice.step is NextStep.REVIEW]:
        yield f"Review the approved work on {tags(pumps)} before ordering: it may miss the peak."


def _urgent(audit: Audit) -> Iterator[str]:
    pumps, kinds = [], dict[str, None]()
    for pump in audit.active:
        if titles := [each.title for each in pump.findings if each.severity == "critical"]:
            pumps.append(pump)
            kinds |= dict.fromkeys(title[0].lower() + title[1:] for title in titles)
    if pumps:
        text = f"Whatever the savings, look at {tags(pumps)} now ({'; '.join(kinds)})."
        if all(pump.basis == "estimated" for pump in pumps):
            text += " This rests on estimates: confirm it with a reading."
        yield text
    doubted = [p for p in audit.active if p.load_is_assumed and p.has_finding("motor_overloaded")]
    if doubted:
        yield (
            f"Take a kW reading of {tags(doubted)}: on an assumed efficiency, the motor would be "
            "overloaded."
        )


def _guessed_hours(audit: Audit) -> Iterator[str]:
    if pumps := [pump for pump in audit.pumps if pump.annual_kwh and pump.hours_are_guessed]:
        yield (
            f"The hours of {_tags_or_count(pumps)} are a guess, and so are their energy, cost "
            "and rank. Read their hour meters."
        )


def _shared_bills(audit: Audit) -> Iterator[str]:
    if pumps := [pump for pump in audit.pumps if pump.annual_kwh and pump.record.energy_is_shared]:
        yield (
            f"The energy of {_tags_or_count(pumps)} is a share of a bill for several pumps. The "
            "sum is measured, but the split is a guess. Read the hour meters before you buy for "
            "one pump alone."
        )


def _same_hours(audit: Audit) -> Iterator[str]:
    """Warns of one figure of hours for a whole fleet, which looks like data and scales all."""
    hours = Counter(
        sum(duty.hours or 0 for duty in pump.duty_points)
        for pump in audit.pumps
        if pump.annual_kwh and not pump.hours_are_guessed
    )
    for commonest, count in hours.most_common(1):
        if count >= MANY_ALIKE and 2 * count > hours.total():
            yield (
                f"{count:,} pumps are all taken to run {plain(commonest)} hours a year. If that is "
                "a placeholder, so are their energy, cost, savings and rank, by more than the "
                "ranges shown. Read their hour meters."
            )


def _of_the_plan(audit: Audit) -> Iterator[str]:
    plan = audit.plan
    costs = {name: each.estimated_cost for name, each in plan.money.items() if each.estimated_cost}
    if costs:
        yield f"Of the cost, {amounts(costs)} is estimated. Get quotes before you commit."
    if doubtful := [action for action in plan.actions if action.may_not_pay]:
        yield (
            f"The work on {labels(doubtful)} pays only narrowly, and not if its saving turns out "
            "low. Closer readings would tell."
        )


def _gaps(audit: Audit) -> Iterator[str]:
    total = audit.totals
    if not total.unranked:
        return
    unranked = [pump for pump in audit.active if pump.annual_kwh is None]
    electric = [pump for pump in unranked if pump.advice.step in LACKING]
    reserve = [pump for pump in unranked if pump.advice.step is NextStep.RESERVE]
    left_out = total.unranked - len(reserve)
    text = f"The totals leave out {counted(left_out, 'pump')}." if left_out else ""
    needs = {
        "missing_hours": "the running hours",
        "missing_motor_efficiency": "the motor’s efficiency",
        "missing_power": "a power reading, flow and head, or the motor’s size",
    }
    for code, need in needs.items():
        if pumps := [pump for pump in electric if pump.has_finding(code)]:
            text += f" For {_tags_or_count(pumps)}, find {need}."
    if engines := [pump for pump in unranked if not pump.record.is_electric]:
        text += f" Driven by an engine: {tags(engines)}."
    if reserve:
        text += f" In reserve, and taken to use nothing: {_tags_or_count(reserve)}."
    yield text.lstrip()


def caveats(audit: Audit) -> list[str]:
    of_hours = _guessed_hours, _shared_bills, _same_hours
    parts = _unsafe_projects, _urgent, *of_hours, _of_the_plan, _gaps
    return [text for part in parts for text in part(audit)]
