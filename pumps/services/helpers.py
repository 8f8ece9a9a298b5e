"""Shares long work with other processes, while this one talks to the database.

multiprocessing does not suit: it would fork a server that has threads, or run the caller's main
script again. A helper is this module, run afresh. It ends when its input closes.
"""

import os
import pickle
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from itertools import cycle
from pathlib import Path
from typing import Generic, TypeVar

from auditsite.collector import spare_the_garbage_collector
from auditsite.stack import in_one_block

Batch = TypeVar("Batch")
Result = TypeVar("Result")

# Storing takes about half as long as assessing, so a third helper would only wait.
_HELPERS = 2
# With a second batch each, the helpers go on while this process waits for the database.
_MOST_AHEAD = 2 * _HELPERS


class _Helper(Generic[Batch, Result]):
    """A process, and a thread that hands it the next batch as soon as it has answered."""

    def __init__(self, work: Callable[[Batch], Result]) -> None:
        self._work, self._thread = work, ThreadPoolExecutor(1)
        self._process: subprocess.Popen[bytes] | None = None
        with suppress(OSError):
            self._process = subprocess.Popen(
                [sys.executable, "-m", __name__],
                cwd=Path(__file__).parents[2],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
            )

    def begin(self, batch: Batch) -> Future[Result]:
        """If the process fails in any way, the future holds an exception."""
        return self._thread.submit(self._exchange, batch)

    def _exchange(self, batch: Batch) -> Result:
        process = self._process
        if not (process and process.stdin and process.stdout):
            raise OSError("The helper did not start.")
        try:
            pickle.dump((self._work, batch), process.stdin)
            process.stdin.flush()
            result: Result = pickle.load(process.stdout)
        except Exception:
            # What is left in its pipes must not be taken for the answer to the next batch.
            process.kill()
            process.stdout.close()
            raise
        return result

    def close(self) -> None:
        if self._process:
            self._process.kill()
        self._thread.shutdown(cancel_futures=True)
        if self._process:
            # Leaving the block closes its pipes and waits for it.
            with suppress(OSError), self._process:
                pass


def share_out(
    work: Callable[[Batch], Result],
    batches: Iterable[Batch],
    keep: Callable[[Batch, Result], None],
    *,
    is_long: bool,
) -> None:
    """Calls `keep` with each batch and what `work` makes of it, in order.

    `work` must be importable without Django. It runs in this process unless the whole `is_long`,
    and for any batch that a helper fails on.
    """
    if not is_long or (os.cpu_count() or 1) == 1:
        for batch in batches:
            keep(batch, work(batch))
        return
    begun: deque[tuple[Batch, Future[Result]]] = deque()

    def keep_the_oldest() -> None:
        batch, future = begun.popleft()
        keep(batch, work(batch) if future.exception() else future.result())

    with ExitStack() as stack:
        # They start up side by side, while the first batch is being made.
        helpers = [stack.enter_context(closing(_Helper(work))) for _ in range(_HELPERS)]
        for batch, helper in zip(batches, cycle(helpers)):
            begun.append((batch, helper.begin(batch)))
            if len(begun) > _MOST_AHEAD:
                keep_the_oldest()
        while begun:
            keep_the_oldest()


def _serve() -> None:
    spare_the_garbage_collector()
    # With PYTHONUNBUFFERED set, sys.stdout drops the rest of a write that a pause interrupts.
    with open(sys.stdout.fileno(), "wb", closefd=False) as answers:
        while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
            work, batch = pickle.load(sys.stdin.buffer)
            pickle.dump(work(batch), answers)
            answers.flush()


if __name__ == "__main__":
    in_one_block(_serve)
