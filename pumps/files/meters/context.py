"""The state that the parts of a meter reader share: options, notices, problems and doubts."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from pumps.files.errors import FileError, Notices, RowProblem
from pumps.files.formats.limits import MOST_LOG_ROWS
from pumps.files.messages import Hint, Message
from pumps.files.meters.columns import Column
from pumps.files.meters.records import MeterOptions
from pumps.files.questions import Question

MOST_METERS = 5000
MOST_READINGS = 2 * MOST_LOG_ROWS
_MOST_PROBLEMS = 40
_MOST_LISTED = 8


class Doubt(NamedTuple):
    """A question that is asked only if its answers give different totals: see doubts.py.

    `problem` words it for a command. One that `moves_dates` is judged by each month's total, and
    not only by the whole. `rows` are those that raised it.
    """

    question: Question
    problem: str
    rows: tuple[int, ...]
    moves_dates: bool

    def joined(self, other: "Doubt") -> "Doubt":
        """One doubt for both. Each of its answers has the options of both."""
        both = {answer.value: answer for answer in self.question.answers}
        for answer in other.question.answers:
            options = (*both.get(answer.value, answer).options, *answer.options)
            both[answer.value] = answer._replace(options=tuple(dict.fromkeys(options)))
        question = replace(self.question, answers=tuple(both.values()))
        return self._replace(question=question, rows=(*self.rows, *other.rows))


@dataclass
class Context:
    """Reading goes on after a problem, so that one error can name them all."""

    options: MeterOptions
    notices: Notices = field(default_factory=Notices)
    problems: list[Message] = field(default_factory=list)
    doubts: dict[tuple[str, str], Doubt] = field(default_factory=dict)
    # What the file holds that is not read, such as gas.
    left_out: list[str] = field(default_factory=list)
    bad_rows: list[RowProblem] = field(default_factory=list)
    # An unread column that differs between rows of the same dates, and so may name their meters.
    label: Column | None = None
    readings: int = 0

    def note(self, code: str, text: str, row: int | None = None) -> None:
        self.notices.add(Message(code, text), row or None)

    def bad_row(self, row: int, column: str, message: str) -> None:
        self.bad_rows.append(RowProblem(int(row), column, message))

    def leave_out(self, what: str) -> None:
        if what not in self.left_out:
            self.left_out.append(what)

    def count(self, readings: int) -> None:
        self.readings += readings
        if self.readings > MOST_READINGS:
            raise too_long("too_many_readings", f"{MOST_READINGS:,} readings")

    def doubt(
        self,
        question: Question,
        problem: str,
        *,
        topic: str = "",
        rows: Sequence[int] = (),
        moves_dates: bool = False,
    ) -> None:
        """The caller goes on with the first answer. Doubts of one code and `topic` are one."""
        doubt = Doubt(question, problem, tuple(rows), moves_dates)
        known = self.doubts.get(key := (question.code, topic))
        if known != doubt:
            self.doubts[key] = known.joined(doubt) if known else doubt

    def insist(self, question: Question, problem: str) -> None:
        """Adds a question that must be answered before the file is read."""
        if all(question.key != asked.key for each in self.problems for asked in each.questions):
            self.problems.append(open_question(question, problem))

    def assume(self, question: Question, text: str) -> None:
        """Says what is taken where no total depends on it, and offers the other answers."""
        if all(question.key != asked.key for asked in self.notices.questions):
            notice = Message(question.code, text, question.hint, column=question.column)
            self.notices.add(notice.asking(question))

    def refuse_if_unsettled(self) -> None:
        rows = sorted(dict.fromkeys(self.bad_rows), key=lambda each: each.row)
        messages = [each.described for each in rows[:_MOST_PROBLEMS]]
        if (more := len(rows) - _MOST_PROBLEMS) > 0:
            messages.append(Message("more_problems", f"and {more:,} more such problems"))
        if self.options.skip_invalid:
            self.notices.extend(each.between("Skipped ") for each in messages)
            messages = []
        if messages := [*dict.fromkeys(self.problems), *messages]:
            raise FileError(*messages)


def too_long(code: str, limit: str) -> FileError:
    advice = "split it by dates or by meters, with the header in each part, and import each in turn"
    return FileError.of(code, f"the file has over {limit}; {advice}")


def open_question(question: Question, problem: str) -> Message:
    """A question as a command prints it: each answer on a line, with the options that give it."""
    pieces: list[str | Hint] = [
        f"{problem}. {question.detail}".strip() if question.detail else problem
    ]
    for answer in question.answers[:_MOST_LISTED]:
        pieces += [f"\n  {answer.label}", Hint(*answer.options, joiner=" ")]
    choices = [answer.value for answer in question.answers]
    return Message(question.code, *pieces, column=question.column, choices=choices).asking(question)
