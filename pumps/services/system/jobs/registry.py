"""The kinds of work that a job can do, by the names under which jobs store them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

from django.conf import settings


class Failure(Exception):
    """Its text is shown to the job's user."""


@dataclass(frozen=True)
class Outcome:
    """`next_url` leads on from the job's page. `result` is JSON, for the API."""

    message: str
    next_url: str = ""
    file_name: str = ""
    file: bytes = b""
    result: Mapping[str, Any] = field(default_factory=dict)
    notices: tuple[str, ...] = ()

    def get_absolute_url(self) -> str:
        """So that `redirect` takes an outcome as it takes a job."""
        return self.next_url


@dataclass(frozen=True)
class Work:
    name: str
    run: Callable[..., Outcome]
    errors: tuple[type[Exception], ...]
    explain: Callable[[Any], str]
    repeatable: bool


_by_name: dict[str, Work] = {}


def work(
    name: str,
    *,
    errors: tuple[type[Exception], ...] = (),
    explain: Callable[[Any], str] = str,
    repeatable: bool = True,
) -> Callable[[Callable[..., Outcome]], Work]:
    """Registers a function. Waiting jobs store `name`, so changing it takes a data migration.

    One of the `errors` fails a job with the words that `explain` gives for it. If a job's worker
    dies it is run once more, or reported if it is not `repeatable`.
    """

    def register(run: Callable[..., Outcome]) -> Work:
        _by_name[name] = Work(name, run, errors, explain, repeatable)
        return _by_name[name]

    return register


def work_named(name: str) -> Work:
    # Some view starts each kind of work, so importing the URLs registers them all.
    import_module(settings.ROOT_URLCONF)
    return _by_name[name]
