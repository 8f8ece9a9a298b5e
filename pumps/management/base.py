"""The bases of the commands. A refusal is a CommandError: a message and no traceback."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

from django.core.management.base import BaseCommand, CommandError
from django.db import DatabaseError

from auditsite.databases import is_busy
from pumps.models import Site
from pumps.services.assessments import Progress

T = TypeVar("T")
ITEMS_A_STEP = 500


class Command(BaseCommand):
    # The checks import every view, which would double the time that a command takes to start.
    requires_system_checks: list[str] = []

    def notice(self, text: str) -> None:
        self.stderr.write(text, style_func=str)

    @contextmanager
    def progress(self, title: str) -> Iterator[Progress]:
        """A bar on standard error, if that is a terminal and the work has several steps."""
        bars: list[Any] = []

        def advance(done: int, total: int) -> None:
            if not bars and done < total and self.stderr.isatty():
                from rich import console, progress

                terminal = console.Console(stderr=True)
                bar = progress.Progress(console=terminal, transient=True, redirect_stdout=False)
                bar.add_task(title)
                bars.append(shown.enter_context(bar))
            for bar in bars:
                bar.update(bar.task_ids[0], completed=done, total=total)

        with ExitStack() as shown:
            yield advance

    def tracked(self, title: str, items: Iterable[T], total: int) -> Iterator[T]:
        with self.progress(title) as progress:
            for done, item in enumerate(items, 1):
                yield item
                if done % ITEMS_A_STEP == 0:
                    progress(done, total)


class DatabaseCommand(Command):
    """Creates or migrates the database first."""

    def execute(self, *args: Any, **options: Any) -> Any:
        from pumps.services.startup import UnusableDatabase, prepare_database

        try:
            with self.progress("Recomputing results") as progress:
                prepare_database(progress)
        except UnusableDatabase as error:
            raise CommandError(error) from error
        except (DatabaseError, OSError) as error:
            raise CommandError(f"The database cannot be opened: {error}") from error
        try:
            return super().execute(*args, **options)
        except DatabaseError as error:
            if not is_busy(error):
                raise
            message = "Nothing is stored: another large change is under way. Try again after it."
            raise CommandError(message) from error


def site_named(name: str) -> Site:
    if site := Site.objects.filter(name=name).first():
        return site
    known = ", ".join(Site.objects.values_list("name", flat=True)[:20]) or "none yet"
    raise CommandError(f"There is no site named “{name}”. The sites are: {known}.")
