"""Stores the results of groups in the data folder, for every process to use.

They are in files, so storing one takes no lock, and no backup can bring in a pickle.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import TypeVar

from django.core.cache import caches

import pumps

Result = TypeVar("Result")
_MISSING = object()


@cache
def _engine_digest() -> str:
    """Another release may word or shape a result differently, even where its figures are equal."""
    root, digest = Path(pumps.__file__).parent, sha256()
    for path in sorted([*root.glob("*.py"), *root.glob("engine/**/*.*")]):
        if path.suffix != ".pyc":
            digest.update(path.read_bytes())
    return digest.hexdigest()


class GroupStore:
    def get_or_set(self, key: str, work: Callable[[], Result]) -> Result:
        key, result = sha256(f"{_engine_digest()} {key}".encode()).hexdigest(), _MISSING
        # A full or read-only disk must not keep a page from opening.
        with suppress(OSError):
            result = caches["groups"].get(key, _MISSING)
        if result is _MISSING:
            result = work()
            with suppress(OSError):
                caches["groups"].set(key, result)
        return result  # type: ignore[return-value]
