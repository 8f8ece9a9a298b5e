"""The worker processes of `serve`: replaced when they die, and never outliving the server."""

import logging
import multiprocessing
import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event, Thread

logger = logging.getLogger(__name__)
CHECK_EVERY_S = 1


def _end_with_the_server() -> None:
    if server := multiprocessing.parent_process():
        server.join()
        # The database undoes a job's open transaction, and the next worker takes the job up.
        os._exit(0)


def _work() -> None:
    # Ctrl+C reaches the whole process group. The server ends this process itself.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=_end_with_the_server, daemon=True).start()
    import django
    from django.core.management import call_command

    django.setup()
    call_command("worker")


def _keep_one_running(stopping: Event) -> None:
    while True:
        worker = multiprocessing.get_context("spawn").Process(target=_work, name="worker")
        worker.start()
        while not stopping.wait(CHECK_EVERY_S) and worker.is_alive():
            pass
        worker.kill()
        worker.join()
        if stopping.is_set():
            return
        logger.warning("A worker stopped with code %s. Starting another.", worker.exitcode)


@contextmanager
def running_workers(count: int) -> Iterator[None]:
    stopping = Event()
    keepers = [Thread(target=_keep_one_running, args=[stopping]) for _ in range(count)]
    try:
        for keeper in keepers:
            keeper.start()
        yield
    finally:
        stopping.set()
        for keeper in keepers:
            keeper.join()
