"""The entry point of both `manage.py` and the installed `pumpaudit` command."""

import gc
import io
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# Loading the apps and their models would take up to half of these commands' time.
_WITHOUT_MODELS = ("audit", "calc", "meter")


def _check_backup_has_database(arguments: list[str]) -> None:
    """Before the settings load, since they would make the mistaken folder and put a key in it."""
    if arguments[:1] != ["backup"] or {"-h", "--help"} & {*arguments}:
        return
    from auditsite.databases import MAIN_FILE
    from auditsite.environment import data_folder, text

    path = data_folder() / MAIN_FILE
    if not text("DATABASE_URL") and not path.exists():
        sys.exit(f"Nothing is backed up: there is no database at {path}. Check PUMPAUDIT_DATA.")


@contextmanager
def _loading() -> Iterator[None]:
    """Modules and models last as long as the process, so the garbage collector may skip them."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        # A page or an import makes far more than the default 700 objects, and few cycles.
        gc.set_threshold(20_000)
        gc.enable()


def _execute(argv: list[str]) -> None:
    from django.core.management import execute_from_command_line

    from pumps.management.overview import overview, version

    if argv[1:] in ([], ["help"], ["--help"], ["-h"]):
        print(overview())
    elif argv[1:] in (["version"], ["--version"]):
        print(version())
    else:
        execute_from_command_line(argv)


@_loading()
def _set_up(command: str) -> Callable[[list[str]], None]:
    """Loads what this command needs, and gives the function that runs it."""
    import django
    from django.conf import settings
    from django.core.management import load_command_class

    if command not in _WITHOUT_MODELS:
        django.setup()
        return _execute
    # Reading a setting loads them all, which sets the time zone that dates a report.
    _ = settings.TIME_ZONE
    return load_command_class("pumps", command).run_from_argv


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "auditsite.settings")
    # Our arrays are too small to gain from numpy's threads, which take time to start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Tags can be in any script, and Windows would otherwise write a pipe in a legacy code page.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    from django.core.exceptions import ImproperlyConfigured

    try:
        _check_backup_has_database(sys.argv[1:])
        run = _set_up(sys.argv[1] if sys.argv[1:] else "")
    except ImproperlyConfigured as error:
        if "psycopg" in str(error):
            sys.exit('PostgreSQL needs its driver: pip install "psycopg[binary]"')
        sys.exit(str(error))
    except OSError as error:
        sys.exit(f"The data folder (PUMPAUDIT_DATA) cannot be used: {error}")
    try:
        run(sys.argv)
        sys.stdout.flush()
    except BrokenPipeError:
        # A reader such as `head` has had enough. Python would flush again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
