"""What a group's page leads with, and the questions that its measures rest on."""

from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple

from django.http import QueryDict

from pumps.engine.assessment.group_results import GroupAssessment
from pumps.engine.assessment.questions import Doubt, Question, one_of_each
from pumps.engine.assessment.results import Measure
from pumps.engine.economics.recommendation import recommended_option
from pumps.engine.inputs.units import Display
from pumps.forms.group_questions import ANSWER_FORMS, GroupAnswer
from pumps.models import Project

# The questions that one press answers for the whole group: each value, with its button.
ANSWERS = {
    Doubt.VALVE: {"throttle": "Yes, by a valve", "open": "No, the valves are open"},
    Doubt.VOLUME: {"flow": "A flow", "volume": "A volume"},
}
PEAK_QUESTION = Question(
    Doubt.PEAK, "A trim, a smaller pump or a smaller motor would lessen what its pumps can give."
)


class Standing(StrEnum):
    IN_HAND = "in_hand"
    RECOMMENDED = "recommended"
    TO_CONFIRM = "to_confirm"
    UNPRICED = "unpriced"
    PUMPS_FIRST = "pumps_first"
    NO_RETURN = "no_return"
    INCOMPLETE = "incomplete"
    NOTHING = "nothing"


class GroupAdvice(NamedTuple):
    """`own_savings_cost` is what its pumps' own firm measures that repay save a year."""

    standing: Standing
    option: Measure | None = None
    project: Project | None = None
    reason: str = ""
    own_savings_cost: float = 0.0
    without_drives: Measure | None = None


def advice_for(group: GroupAssessment, projects: Sequence[Project]) -> GroupAdvice:
    """`projects` are those of its pumps."""
    if holding := next((each for each in projects if each.holds_pump), None):
        return GroupAdvice(Standing.IN_HAND, project=holding)
    if option := group.winner("npv", with_questions=False):
        return GroupAdvice(
            Standing.RECOMMENDED, option, without_drives=group.without_drives(option)
        )
    if option := group.winner("npv", with_questions=True):
        return GroupAdvice(Standing.TO_CONFIRM, option)
    own = sum(each.savings_cost or 0 for each in map(recommended_option, group.pumps) if each)
    if own and group.options:
        return GroupAdvice(Standing.PUMPS_FIRST, own_savings_cost=own)
    if unpriced := [option for option in group.options if option.npv is None]:
        best = max(unpriced, key=lambda option: (option.is_firm, option.savings_kwh))
        return GroupAdvice(Standing.UNPRICED, best)
    if group.options:
        best = max(group.options, key=lambda option: option.npv or 0)
        return GroupAdvice(
            Standing.NO_RETURN if (best.npv or 0) <= 0 else Standing.PUMPS_FIRST, best
        )
    skipped = next((each for each in group.skipped if each.kind == "staging"), None)
    standing = Standing.INCOMPLETE if skipped and skipped.needs_input else Standing.NOTHING
    return GroupAdvice(standing, reason=skipped.reason if skipped else "", own_savings_cost=own)


class Asked(NamedTuple):
    """`buttons` or a `form` answer it here. Else it is settled on the pages of the pumps in `tags`.

    `needs_main` says that the peak is given, and cannot be shared out among the pumps.
    """

    question: Question
    buttons: dict[str, str]
    tags: list[str]
    form: GroupAnswer | None
    # The operator's table rests on it, and not only some work on one pump.
    is_of_table: bool
    needs_main: bool


def _form(
    code: Doubt, group: GroupAssessment, display: Display, data: QueryDict | None
) -> GroupAnswer | None:
    if code not in ANSWER_FORMS:
        return None
    sent = data if data and data.get("question") == code else None
    form = ANSWER_FORMS[code](sent, group=group, display=display, auto_id=f"{code}_%s")
    return form if form.visible_fields() else None


def open_questions(
    group: GroupAssessment, display: Display, data: QueryDict | None = None
) -> list[Asked]:
    """Those of its own measures, and those of its pumps' that the group can answer for all.

    `data` is an answer that was sent, which names its `question`.
    """
    own = [question for option in group.options for question in option.confirm]
    of_table = {Doubt.LINE_UP, *ANSWERS, *(question.code for question in own)}
    of_pumps = [
        question
        for pump in group.pumps
        for question in pump.questions
        if question.code in (Doubt.LINE_UP, Doubt.PEAK, Doubt.FLOOR, *ANSWERS)
    ]
    asked = []
    for question in one_of_each([*own, *of_pumps]):
        code = question.code
        running = [pump for pump in group.pumps if not pump.record.is_standby]
        guessed = [pump for pump in running if pump.hours_are_guessed]
        whose = guessed if code == Doubt.HOURS and guessed else running
        needs_main = code == Doubt.PEAK and group.record.peak_flow_m3h is not None
        asked.append(
            Asked(
                question=PEAK_QUESTION if code == Doubt.PEAK else question,
                buttons=ANSWERS.get(code, {}),
                tags=[pump.record.tag for pump in whose],
                form=None if needs_main else _form(code, group, display, data),
                is_of_table=code in of_table,
                needs_main=needs_main,
            )
        )
    return asked
