"""Error and warning messages that carry a code, data and the command-line options that help."""

import shlex
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from pumps.files.questions import Question


class Option(NamedTuple):
    """A command-line option, such as `--sheet Pumps`. Without a `value`, the user must supply one.

    >>> print(Option("--map", "Q (x)=flow_gpm"), Option("--sheet"))
    --map 'Q (x)=flow_gpm' --sheet
    """

    flag: str
    value: str = ""

    @property
    def name(self) -> str:
        """The field of the reader's options that it sets."""
        return "mapping" if self.flag == "--map" else self.flag[2:].replace("-", "_")

    def __str__(self) -> str:
        return f"{self.flag} {shlex.quote(self.value)}" if self.value else self.flag


class Hint:
    """Alternative options, each of which solves a problem. The first is the suggested one.

    With a space for `joiner`, they solve it together.
    """

    def __init__(self, *options: Option, joiner: str = " or ") -> None:
        self.options, self.joiner = options, joiner

    def __str__(self) -> str:
        return f" ({self.joiner.join(map(str, self.options))})"


def hint(flag: str, *values: str) -> Hint:
    """Builds a Hint from one flag and the values that it could take, the suggested one first."""
    return Hint(*(Option(flag, value) for value in values or ("",)))


class Message(str):
    """An error or a notice. Commands print it whole; pages show `plain`, which has no options.

    Programs go by `code` and `parts`, never by the words. Answering its `questions` solves it.

    >>> error = Message("no_unit", "choose its unit", hint("--units", "us", "si"), column="Flow")
    >>> print(error, error.plain, error.code, error.parts, sep="\\n")
    choose its unit (--units us or --units si)
    choose its unit
    no_unit
    {'column': 'Flow'}
    """

    code: str
    pieces: tuple[str | Hint, ...]
    parts: Mapping[str, Any]
    questions: tuple["Question", ...] = ()

    def __new__(cls, code: str, /, *pieces: str | Hint, **parts: Any) -> "Message":
        """A piece may itself be a Message, whose hints are then kept."""
        flat = [
            each
            for piece in pieces
            for each in (piece.pieces if isinstance(piece, Message) else (piece,))
        ]
        message = super().__new__(cls, "".join(map(str, flat)))
        message.code, message.pieces, message.parts = code, tuple(flat), parts
        return message

    def __getnewargs_ex__(self) -> tuple[tuple[Any, ...], dict[str, Any]]:
        return (self.code, *self.pieces), dict(self.parts)

    @property
    def plain(self) -> str:
        return "".join(piece for piece in self.pieces if isinstance(piece, str))

    @property
    def hints(self) -> list[Hint]:
        return [piece for piece in self.pieces if isinstance(piece, Hint)]

    def between(self, before: str, after: str = "", **parts: Any) -> "Message":
        """Returns the message with text before and after it, and with any further parts."""
        longer = Message(self.code, before, self, after, **{**self.parts, **parts})
        return longer.asking(*self.questions)

    def asking(self, *questions: "Question") -> "Message":
        """Attaches questions to a new message. A FileError or Notices that gets it asks them."""
        self.questions = questions
        return self


def as_message(text: str) -> Message:
    return text if isinstance(text, Message) else Message("other", text)


def suggested_options(messages: Iterable[str]) -> list[Option]:
    """What to add to a command so that each of these messages is settled, once each.

    A message that lists its `choices` suggests none of them.
    """
    guessed = (each for each in map(as_message, messages) if "choices" not in each.parts)
    firsts = (each.options[0] for message in guessed for each in message.hints[:1])
    return list(dict.fromkeys(option for option in firsts if option.value))
