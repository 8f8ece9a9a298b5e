"""Which processes have the data open. Each holds a shared lock, which goes when it dies."""

import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from pumps.services.system import locks

_DATA, _WORKER = "data", "worker"
# A stopped server's worker takes a moment to follow it.
_TRIES, _PAUSE_S = 8, 0.25


def using_the_data() -> AbstractContextManager[None]:
    """Keeps a restore out. If one is under way, this waits for it."""
    return locks.shared(_DATA)


def working() -> AbstractContextManager[None]:
    return locks.shared(_WORKER)


def has_a_worker() -> bool:
    # One at a time, or a second asker would take the first for a worker.
    with locks.held("asking-for-a-worker"), locks.held(_WORKER, wait=False) as is_free:
        return not is_free


@contextmanager
def alone_with_the_data() -> Iterator[bool]:
    """Yields False if a server, a worker or a command has it."""
    for _ in range(_TRIES):
        with locks.held(_DATA, wait=False) as alone:
            # A worker takes its own lock again after PostgreSQL restarts, so ask for that too.
            if alone and not has_a_worker():
                yield True
                return
        time.sleep(_PAUSE_S)
    yield False
