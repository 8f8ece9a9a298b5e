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
    import django
    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line

    try:
        django.setup()
    except ImproperlyConfigured as error:
        if "psycopg" in str(error):
            sys.exit('PostgreSQL needs its driver: pip install "psycopg[binary]"')
        sys.exit(str(error))
    except OSError as error:
        sys.exit(f"The data folder (PUMPAUDIT_DATA) cannot be used: {error}")
    execute_from_command_line(sys.argv)
