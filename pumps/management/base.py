"""The bases of the commands. A refusal is a CommandError: a message and no traceback."""

from typing import Any

from django.core.management.base import BaseCommand, CommandError
from django.db import OperationalError

from pumps.models import Site
from pumps.services.startup import prepare_database


class Command(BaseCommand):
    # The checks import every view, which would double the time that a command takes to start.
    requires_system_checks: list[str] = []

    def notice(self, text: str) -> None:
        self.stderr.write(text, style_func=str)


class DatabaseCommand(Command):
    """Creates or migrates the database first."""

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            prepare_database()
        except OperationalError as error:
            raise CommandError(f"The database cannot be opened: {error}") from error
        return super().execute(*args, **options)


def site_named(name: str) -> Site:
    if site := Site.objects.filter(name=name).first():
        return site
    known = ", ".join(Site.objects.values_list("name", flat=True)[:20]) or "none yet"
    raise CommandError(f"There is no site named “{name}”. The sites are: {known}.")
