"""A reader's questions about a file, which pages, commands and the API all ask alike."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from pumps.files.messages import Hint, Option

# Two readings of a file whose totals are closer than this are not worth a question.
MOST_DIFFERENCE = 0.02


def differ(one: float, other: float) -> bool:
    return abs(one - other) > MOST_DIFFERENCE * max(abs(one), abs(other))


class Answer(NamedTuple):
    """One choice, and the options that give it. One with no options is the reader's default."""

    value: str
    label: str
    options: tuple[Option, ...] = ()


def answers(
    flag: str, labels: Mapping[str, str], prefix: str = "", *, default: str | None = None
) -> tuple[Answer, ...]:
    """An Answer for each value of one option. The reader's `default` needs no option.

    >>> answers("--map", {"kwh": "Energy", "ignore": "Leave it out"}, "Use=", default="ignore")[0]
    Answer(value='kwh', label='Energy', options=(Option(flag='--map', value='Use=kwh'),))
    """
    return tuple(
        Answer(value, label, () if value == default else (Option(flag, prefix + value),))
        for value, label in labels.items()
    )


@dataclass(frozen=True, slots=True, kw_only=True)
class Question:
    """Questions with the same `text` belong together, each about its own `subject`.

    `suggested` is an answer's value, or empty where the file gives no sign. Until one that
    `is_blocking` is answered, the file cannot be read. `index` tells columns with one header apart.

    With `takes_text`, an answer may also be typed. It becomes the value of the option `flag`.
    The answer to one that `is_for_one_file` is not remembered for the next.
    """

    code: str
    text: str
    answers: tuple[Answer, ...]
    suggested: str = ""
    column: str = ""
    subject: str = ""
    detail: str = ""
    is_blocking: bool = False
    index: int | None = None
    takes_text: bool = False
    flag: str = ""
    is_for_one_file: bool = False

    @property
    def key(self) -> str:
        """Identifies the question, also in a later file with the same headers."""
        about = "\n".join((self.column, self.subject)).casefold().encode(errors="replace")
        key = f"{self.code}_{hashlib.sha256(about).hexdigest()[:10]}"
        return key if self.index is None else f"{key}_{self.index}"

    def answer(self, value: str) -> Answer | None:
        listed = next((answer for answer in self.answers if answer.value == value), None)
        if listed or not (self.takes_text and value):
            return listed
        return Answer(value, value, (Option(self.flag, value),) if self.flag else ())

    @property
    def suggested_options(self) -> tuple[Option, ...]:
        answer = self.answer(self.suggested)
        return answer.options if answer else ()

    @property
    def hint(self) -> Hint:
        """The suggested answer's option, or else those of the first two answers."""
        firsts = [option for answer in self.answers for option in answer.options][:2]
        return Hint(*(self.suggested_options or firsts))
