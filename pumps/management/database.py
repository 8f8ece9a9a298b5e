"""The base of the commands that use the database, and their words for its troubles."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from django.core.management.base import CommandError
from django.db import DatabaseError, connection

from pumps.management.base import Command
from pumps.models import Site
from pumps.services.system.database_errors import described, is_busy, is_damaged, is_out_of_space
from pumps.services.system.disk import WAIT_AFTER_FAILURE_S, shrink_log
from pumps.services.system.locks import using_the_data
from pumps.services.system.startup import UnusableDatabase, prepare_database


@contextmanager
def explaining_database_trouble() -> Iterator[None]:
    try:
        yield
    except (DatabaseError, OSError) as error:
        database = described(connection)
        if is_busy(error):
            message = "Nothing is stored: another large change is under way. Try again after it."
        elif is_out_of_space(error):
            shrink_log(wait_s=WAIT_AFTER_FAILURE_S)
            message = (
                "Nothing is stored: the disk is full, or cannot be written. Make room for "
                f"{database}, then try again."
            )
        elif is_damaged(error):
            message = f"{database} is damaged, and cannot be opened ({error}). Restore a backup."
        else:
            raise
        raise CommandError(message) from error


@contextmanager
def opening_the_database() -> Iterator[None]:
    try:
        with explaining_database_trouble():
            yield
    except UnusableDatabase as error:
        raise CommandError(error) from error
    except (DatabaseError, OSError) as error:
        message = f"The database {described(connection)} cannot be opened: {error}"
        raise CommandError(message) from error


class DatabaseCommand(Command):
    """Creates or migrates the database first, and keeps a restore out until it ends."""

    def execute(self, *args: Any, **options: Any) -> Any:
        with ExitStack() as until_done:
            with opening_the_database(), self.progress("Recomputing results") as progress:
                until_done.enter_context(using_the_data())
                prepare_database(progress)
            shrink_log()
            with explaining_database_trouble():
                return super().execute(*args, **options)


def site_named(name: str) -> Site:
    if site := Site.objects.filter(name=name).first():
        return site
    known = ", ".join(Site.objects.values_list("name", flat=True)[:20]) or "none yet"
    raise CommandError(f"There is no site named “{name}”. The sites are: {known}.")
