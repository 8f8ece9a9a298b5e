"""The command to run next, with the answers that a file's questions suggest."""

import os
import shlex
import subprocess
import sys
from collections.abc import Iterable

from pumps.files.errors import FileError
from pumps.files.messages import Option, suggested_options
from pumps.files.questions import Question
from pumps.management.overview import our_commands


def _command_with(options: Iterable[Option]) -> str:
    """The command that is running, whole, with more options. Empty if there are none to add."""
    more = [word for option in dict.fromkeys(options) for word in option if word]
    if not more or len(sys.argv) < 2 or sys.argv[1] not in our_commands():
        return ""  # Called from a program, there is no command line to repeat.
    start = [sys.executable] if sys.argv[0].endswith(".py") else []
    join = subprocess.list2cmdline if os.name == "nt" else shlex.join
    return join([*start, *sys.argv, *more])


def _suggested(questions: Iterable[Question]) -> list[Option]:
    # The rows and the values that these suggest are those that are taken anyway.
    wanted = (each for each in questions if each.code not in ("rows", "conflict"))
    return [option for each in wanted for option in each.suggested_options]


def suggested_command(questions: Iterable[Question]) -> list[str]:
    """A last notice, if any, for a file that was read but left something open."""
    command = _command_with(_suggested(questions))
    return [f"To take the suggested answers, check them and run:\n  {command}"] if command else []


def _next_step(error: FileError) -> list[str]:
    options = suggested_options(error.messages) + _suggested(error.questions)
    if command := _command_with(options):
        return [f"Check these answers, and run:\n  {command}"]
    is_only_rows = all("tag" in message.parts for message in error.messages)
    if is_only_rows and "--skip-invalid" not in sys.argv:
        command = _command_with([Option("--skip-invalid")])
    return [f"Correct those rows, or leave them out:\n  {command}"] if command else []


def error_text(error: FileError) -> str:
    """Its messages, and the command to run next."""
    return "\n".join([*error.messages, *_next_step(error)])
