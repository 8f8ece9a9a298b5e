"""What `pumpaudit help` and `--version` print. Django would give its own commands and version."""

import textwrap
from pathlib import Path

import django
from django.core.management import find_commands, load_command_class

from pumps.engine import ENGINE_VERSION


def our_commands() -> list[str]:
    return sorted(find_commands(str(Path(__file__).parent)))


def version() -> str:
    return f"Pumpaudit, engine {ENGINE_VERSION}, on Django {django.get_version()}"


def overview() -> str:
    """Needs Django's apps to be loaded."""
    names = [name for name in our_commands() if name != "migrate"]
    indent = " " * (4 + max(map(len, names)))
    lines = [
        textwrap.fill(
            load_command_class("pumps", name).help,
            width=100,
            initial_indent=f"  {name}".ljust(len(indent)),
            subsequent_indent=indent,
        )
        for name in names
    ]
    first = "Energy audits of pump fleets. Start with `serve`, or with `audit FILE`."
    last = "`help COMMAND` gives its options, and `help --commands` lists Django's commands too."
    return "\n".join([first, "", *lines, "", last])
