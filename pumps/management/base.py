"""The base of the commands. They fail with a CommandError: a message and no traceback."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, Any, TypeVar

from django.core.management.base import BaseCommand, CommandError

from pumps.files.errors import FileError
from pumps.management.overview import version
from pumps.management.suggestions import error_text

T = TypeVar("T")
ITEMS_A_STEP = 500


class Command(BaseCommand):
    # The checks import every view, which would double the time that a command takes to start.
    requires_system_checks: list[str] = []

    # Besides FileError, the errors whose text is for the user.
    user_errors: tuple[type[Exception], ...] = ()

    def get_version(self) -> str:
        return version()

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            return super().execute(*args, **options)
        except FileError as error:
            raise CommandError(error_text(error)) from error
        except self.user_errors as error:
            raise CommandError(str(error)) from error

    def notice(self, text: str) -> None:
        self.stderr.write(text, style_func=str)

    @contextmanager
    def progress(self, title: str) -> Iterator[Callable[[int, int], None]]:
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


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A failure part way leaves an earlier file of that name as it was."""
    if path.is_dir():
        raise CommandError(f"{path} is a folder: name a file.")
    partial = path.with_name(f".{path.name}.partial")
    try:
        with partial.open("wb") as file:
            yield file
        partial.replace(path)
    except OSError as error:
        raise CommandError(f"{path} cannot be written: {error.strerror}.") from error
    finally:
        with suppress(OSError):
            partial.unlink()
