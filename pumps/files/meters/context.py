"""The state that the parts of a meter reader share: options, notices, problems and questions."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from pumps.files.errors import FileError, Notices, RowProblem
from pumps.files.formats.limits import MOST_LOG_ROWS
from pumps.files.messages import Message, Option
from pumps.files.meters.records import MeterOptions
from pumps.files.questions import Answer, Question

MOST_METERS = 5000
MOST_READINGS = 2 * MOST_LOG_ROWS
_MOST_PROBLEMS = 40


@dataclass
class Context:
    """Reading goes on after a problem, so that one error can name them all."""

    options: MeterOptions
    notices: Notices = field(default_factory=Notices)
    problems: list[Message] = field(default_factory=list)
    questions: dict[str, Question] = field(default_factory=dict)
    # What the file holds that is not read, such as gas.
    left_out: list[str] = field(default_factory=list)
    bad_rows: list[RowProblem] = field(default_factory=list)
    readings: int = 0

    def bad_row(self, row: int, column: str, message: str) -> None:
        self.bad_rows.append(RowProblem(int(row), column, message))

    def leave_out(self, what: str) -> None:
        if what not in self.left_out:
            self.left_out.append(what)

    def count(self, readings: int) -> None:
        self.readings += readings
        if self.readings > MOST_READINGS:
            raise FileError.of(
                "too_many_readings", f"the file has over {MOST_READINGS:,} readings; split it"
            )

    def ask(self, question: Question, text: str) -> None:
        """Adds the question, and `text` as a problem if it is blocking, or else as a notice."""
        if question.key in self.questions:
            return
        self.questions[question.key] = question
        message = Message(question.code, text, question.hint, column=question.column)
        if question.is_blocking:
            self.problems.append(message)
        else:
            self.notices.add(message)

    def refuse_if_unsettled(self) -> None:
        rows = sorted(dict.fromkeys(self.bad_rows), key=lambda each: each.row)
        messages = [*dict.fromkeys(self.problems), *(r.described for r in rows[:_MOST_PROBLEMS])]
        if (more := len(rows) - _MOST_PROBLEMS) > 0:
            messages.append(Message("more_problems", f"and {more:,} more such problems"))
        if messages:
            raise FileError(*messages).with_questions(self.questions.values())


def answers(flag: str, choices: Sequence[tuple[str, str]], prefix: str = "") -> tuple[Answer, ...]:
    """Builds an Answer from each (value, label) of one option."""
    return tuple(Answer(value, label, (Option(flag, prefix + value),)) for value, label in choices)
