"""Named locks between processes. One that is held by a process that dies is free at once."""

from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from hashlib import sha256
from pathlib import Path

from django.conf import settings
from django.core.files import locks
from django.db import Error, connection

# So that a machine which loses power gives up its locks in minutes, not hours.
_KEEP_ALIVE = "SET tcp_keepalives_idle = 60; SET tcp_keepalives_interval = 10"


def lock_file(name: str) -> Path:
    folder: Path = settings.DATA_DIR / "locks"
    settings.DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
    folder.mkdir(exist_ok=True)
    return folder / name


@contextmanager
def _in_a_file(name: str, wait: bool) -> Iterator[bool]:
    with lock_file(name).open("ab") as file:
        taken = locks.lock(file, locks.LOCK_EX | (0 if wait else locks.LOCK_NB))
        try:
            yield taken
        finally:
            if taken:
                locks.unlock(file)


def _key(name: str) -> int:
    return int.from_bytes(sha256(f"pumpaudit {name}".encode()).digest()[:8], signed=True)


@contextmanager
def _in_postgresql(name: str, wait: bool) -> Iterator[bool]:
    key = _key(name)
    with connection.cursor() as cursor:
        cursor.execute(_KEEP_ALIVE)
        cursor.execute(f"SELECT pg_{'' if wait else 'try_'}advisory_lock(%s)", [key])
        taken = wait or cursor.fetchone()[0]
    try:
        yield taken
    finally:
        if taken:
            # A connection that broke has let go already.
            with suppress(Error), connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_unlock(%s)", [key])


@contextmanager
def held(name: str, *, wait: bool = True) -> Iterator[bool]:
    """Yields whether it got the lock, which it always does if it waits."""
    take = _in_postgresql if connection.vendor == "postgresql" else _in_a_file
    with take(name, wait) as taken:
        yield taken


@contextmanager
def shared(name: str) -> Iterator[None]:
    """Any number of processes can have it at once. It keeps `held` out, and waits for it."""
    if connection.vendor == "postgresql":
        # On a connection of its own, since Django closes and reopens the usual one.
        with closing(connection.copy()) as own, own.cursor() as cursor:
            cursor.execute(_KEEP_ALIVE)
            cursor.execute("SELECT pg_advisory_lock_shared(%s)", [_key(name)])
            yield
    else:
        with lock_file(name).open("a+b") as file:
            locks.lock(file, locks.LOCK_SH)
            yield
