"""The entry point of both `manage.py` and the installed `pumpaudit` command."""

import io
import os
import sys


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "auditsite.settings")
    # Tags can be in any script, and Windows would otherwise write a pipe in a legacy code page.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    from django.core.management import execute_from_command_line

    execute_from_command_line(sys.argv)
