"""Named locks between processes. A process that dies releases its locks at once."""

import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from hashlib import sha256
from pathlib import Path

from django.conf import settings
from django.core.files import locks as file_locks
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
        taken = file_locks.lock(file, file_locks.LOCK_EX | (0 if wait else file_locks.LOCK_NB))
        try:
            yield taken
        finally:
            if taken:
                file_locks.unlock(file)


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
def exclusive(name: str, *, wait: bool = True) -> Iterator[bool]:
    """Takes the lock. Yields False if it is taken and `wait` is False."""
    take = _in_postgresql if connection.vendor == "postgresql" else _in_a_file
    with take(name, wait) as taken:
        yield taken


@contextmanager
def shared(name: str) -> Iterator[None]:
    """Takes a lock that many processes can share. It blocks `exclusive`, and waits for it."""
    if connection.vendor == "postgresql":
        # On a connection of its own, since Django closes and reopens the usual one.
        with closing(connection.copy()) as own, own.cursor() as cursor:
            cursor.execute(_KEEP_ALIVE)
            cursor.execute("SELECT pg_advisory_lock_shared(%s)", [_key(name)])
            yield
    else:
        with lock_file(name).open("a+b") as file:
            file_locks.lock(file, file_locks.LOCK_SH)
            yield


_DATA, _WORKER = "data", "worker"
# A stopped server's worker takes a moment to follow it.
_TRIES, _PAUSE_S = 8, 0.25


def using_the_data() -> AbstractContextManager[None]:
    """A shared lock that blocks a restore. If one is under way, this waits for it."""
    return shared(_DATA)


def working() -> AbstractContextManager[None]:
    return shared(_WORKER)


def has_a_worker() -> bool:
    # One at a time, or a second asker would take the first for a worker.
    with exclusive("asking-for-a-worker"), exclusive(_WORKER, wait=False) as is_free:
        return not is_free


@contextmanager
def alone_with_the_data() -> Iterator[bool]:
    """Locks all others out. Yields False if a server, worker or command has the data."""
    for _ in range(_TRIES):
        with exclusive(_DATA, wait=False) as alone:
            # A worker takes its own lock again after PostgreSQL restarts, so ask for that too.
            if alone and not has_a_worker():
                yield True
                return
        time.sleep(_PAUSE_S)
    yield False
