"""The savings that wait for an answer, apart from the firm ones."""

from typing import NamedTuple

from pumps.engine.assessment.questions import ASKS, Doubt
from pumps.engine.economics.recommendation import Action
from pumps.reports.layout.flowables import Flowable
from pumps.reports.layout.tables import Cell, Column, Row
from pumps.reports.line_ups import work_title
from pumps.reports.sections import plan, wording
from pumps.reports.sections.caveats import labels, tags
from pumps.reports.sections.context import Audit

MOST_LISTED = 20


class OpenQuestion(NamedTuple):
    """The first question of some pumps, and what their answers could add to the plan."""

    ask: str
    actions: list[Action]
    added_kwh: float


def _planned_kwh(audit: Audit, action: Action) -> float:
    planned = filter(None, map(audit.recommended, audit.pumps_of(action)))
    return sum(measure.savings_kwh for measure in planned)


def _added_kwh(audit: Audit, action: Action) -> float:
    return max(action.measure.savings_kwh - _planned_kwh(audit, action), 0)


def waiting(audit: Audit) -> list[Action]:
    """Work that would repay, or is not priced, once it is confirmed. The largest gain first."""
    return sorted(audit.plan.to_confirm, key=lambda action: -_added_kwh(audit, action))


def open_questions(audit: Audit) -> list[OpenQuestion]:
    """The open questions. A pump counts under its first only, so that the savings add up."""
    by_code: dict[Doubt, list[Action]] = {}
    for action in waiting(audit):
        by_code.setdefault(action.measure.confirm[0].code, []).append(action)
    found = [
        OpenQuestion(ASKS[code], actions, sum(_added_kwh(audit, each) for each in actions))
        for code, actions in by_code.items()
    ]
    return sorted(found, key=lambda question: -question.added_kwh)


def _work(audit: Audit, action: Action) -> Cell:
    text = [f"Then: {wording.lowered(work_title(action.measure))}."]
    if _planned_kwh(audit, action) and _added_kwh(audit, action):
        more = audit.display.text(_added_kwh(audit, action), "energy")
        text.append(f"It takes the place of the recommended work, and adds {more} to it.")
    text += [question.why for question in action.measure.confirm]
    asks = " ".join(question.ask for question in action.measure.confirm)
    return Cell(asks, " ".join(text), "strong")


def _idle_questions(audit: Audit, listed_pumps: set[int]) -> list[Flowable]:
    """The questions whose answers would change no advice at today's prices."""
    idle = [
        pump
        for pump in audit.active
        if pump.questions and id(pump) not in listed_pumps and pump.advice.work is None
    ]
    idle = [pump for pump in idle if not (pump.blocking_question or pump.advice.project)]
    text = []
    if throttled := [pump for pump in audit.active if pump.blocking_question]:
        text.append(
            f"A valve throttles {tags(throttled)} by an unknown amount. Read the pressure after "
            "it, to find what a VFD or a trim would save."
        )
    if idle:
        text.append(
            f"Questions are also open on {tags(idle)}, but the work there would not repay as it "
            "stands."
        )
    return audit.caption(" ".join(text)) if text else []


def _by_question(audit: Audit) -> list[Flowable]:
    rows: list[Row] = [
        [
            each.ask,
            labels(each.actions),
            audit.kwh(each.added_kwh),
        ]
        for each in open_questions(audit)
    ]
    columns = [Column("Ask first", share=1), Column("Pumps", share=1), Column("Could add", "kWh")]
    return audit.table(columns, rows)


def questions(audit: Audit) -> list[Flowable]:
    actions = waiting(audit)
    idle = _idle_questions(audit, {id(pump) for each in actions for pump in audit.pumps_of(each)})
    if not actions:
        return idle
    text = (
        "This work rests on something that we were not told, so it is outside the plan and its "
        "totals. An answer makes the saving firm, changes it or removes it."
    )
    flowables = audit.section("Questions to settle") + audit.text(text, keep=True)
    if len(actions) > MOST_LISTED:
        flowables += _by_question(audit)
        text = f"These {MOST_LISTED} pumps could gain most, of {len(actions):,}."
        flowables += audit.text(text, keep=True)
    rows: list[Row] = [
        plan.action_row(audit, each, _work(audit, each)) for each in actions[:MOST_LISTED]
    ]
    return (
        flowables + audit.table(plan.action_columns(audit, "Question, and the work"), rows) + idle
    )
