"""The questions that a group's measures rest on."""

from typing import NamedTuple

from django.http import QueryDict

from pumps.engine.assessment.questions import Doubt, Question, one_of_each
from pumps.engine.assessment.results import GroupAssessment
from pumps.engine.inputs.units import Display
from pumps.web.groups.forms import ANSWER_FORMS, GroupAnswer

# The questions that one press answers for the whole group: each value, with its button.
ANSWERS = {
    Doubt.VALVE: {"throttle": "Yes, by a valve", "open": "No, the valves are open"},
    Doubt.VOLUME: {"flow": "A flow", "volume": "A volume"},
}
PEAK_QUESTION = Question(
    Doubt.PEAK, "A trim, a smaller pump or a smaller motor would lessen what its pumps can give."
)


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
