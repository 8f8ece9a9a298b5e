"""The readers' errors and warnings: a FileError stops the file, and a RowProblem one pump."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from pumps.files.messages import Hint, Message, as_message
from pumps.files.questions import Question
from pumps.text import listed


class FileError(Exception):
    """A file that cannot be read as it is. Each message names a place and a cause."""

    def __init__(self, *messages: str) -> None:
        self.messages = list(map(as_message, messages))
        self.questions = [question for each in self.messages for question in each.questions]
        super().__init__("\n".join(messages))

    @classmethod
    def of(cls, code: str, /, *pieces: str | Hint, **parts: Any) -> "FileError":
        """Builds a FileError of one Message from that message's arguments."""
        return FileError(Message(code, *pieces, **parts))

    def about(self, name: str) -> "FileError":
        named = FileError(*(message.between(f"{name}: ", file=name) for message in self.messages))
        return named.with_questions(self.questions)

    def with_questions(self, questions: Iterable[Question]) -> "FileError":
        """Adds the file's other open questions, so that all can be answered in one go."""
        self.questions = list(dict.fromkeys([*questions, *self.questions]))
        return self


class BadCell(ValueError):
    """Says why one cell cannot be read. The code that catches it adds the row and the column."""

    @classmethod
    def of(cls, code: str, /, *pieces: str | Hint, **parts: Any) -> "BadCell":
        return cls(Message(code, *pieces, **parts))

    @property
    def message(self) -> Message:
        return as_message(self.args[0])


class RowProblem(NamedTuple):
    """An error in one row, numbered as in a spreadsheet. `source` names a second file or sheet."""

    row: int
    column: str
    message: str
    tag: str = ""
    source: str = ""

    @property
    def described(self) -> Message:
        """The message, preceded by its row and column."""
        place = f"{self.source}, row {self.row}" if self.source else f"row {self.row}"
        if self.tag:
            place += f" ({shorten(self.tag)})"
        if self.column:
            place += f", column {quoted(self.column)}"
        message = as_message(self.message)
        return message.between(f"{place}: ", row=self.row, column=self.column, tag=self.tag)

    def __str__(self) -> str:
        return self.described


class Notices:
    """Collects each remark once, with the rows that it is about.

    `encoding` is the text's, if it was guessed or named.
    """

    def __init__(self) -> None:
        self._rows: dict[str, list[int]] = {}
        self.encoding = ""

    @property
    def questions(self) -> list[Question]:
        """Those that the notices carry. The file can be read without answering them."""
        asked = (question for each in self._rows for question in as_message(each).questions)
        return list(dict.fromkeys(asked))

    def add(self, message: str, row: int | None = None) -> None:
        rows = self._rows.setdefault(message, [])
        if row is not None and row not in rows[-1:]:
            rows.append(row)

    def extend(self, messages: Iterable[str]) -> None:
        for message in messages:
            self.add(message)

    def copy(self) -> "Notices":
        twin = Notices()
        twin._rows = {message: list(rows) for message, rows in self._rows.items()}
        twin.encoding = self.encoding
        return twin

    def include(self, other: "Notices", source: str) -> None:
        """Adds the notices of a second file or sheet, each preceded by its name."""
        for message, rows in other._rows.items():
            self._rows[as_message(message).between(f"{source}: ")] = rows

    def messages(self) -> list[str]:
        """One Message for each notice, which ends with the rows that it is about."""
        return [
            as_message(message).between("", f" ({rows_text(rows)})." if rows else ".", rows=rows)
            for message, rows in self._rows.items()
        ]


def has_options(message: str) -> bool:
    """True if the message names a command-line option that would solve the problem."""
    return bool(as_message(message).hints)


def without_options(message: str) -> str:
    """The message without its command-line options, as a page shows it."""
    return as_message(message).plain


def shorten(text: str, longest: int = 60) -> str:
    text = "".join(each if each.isprintable() else " " for each in text[: longest + 1])
    return text if len(text) <= longest else text[: longest - 1] + "…"


def quoted(text: object) -> str:
    return f"“{shorten(str(text))}”"


def rows_text(rows: Sequence[int]) -> str:
    return f"row{'s' * (len(rows) > 1)} {listed(rows)}"
