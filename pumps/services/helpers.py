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
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Generic, TypeVar

from auditsite.collector import spare_the_garbage_collector
from auditsite.stack import in_one_block

Batch = TypeVar("Batch")
Result = TypeVar("Result")

# Storing takes about half as long as assessing, so a third helper would only wait.
_HELPERS = 2


class _Helper(Generic[Batch, Result]):
    """Has one batch at a time. If its process fails in any way, this one does the work."""

    def __init__(self, work: Callable[[Batch], Result], stack: ExitStack) -> None:
        self.work = work
        self.process: subprocess.Popen[bytes] | None = None
        stack.callback(self.stop)
        with suppress(OSError):
            self.process = subprocess.Popen(
                [sys.executable, "-m", __name__],
                cwd=Path(__file__).parents[2],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
            )

    def begin(self, batch: Batch) -> None:
        self.batch = batch
        if self.process and self.process.stdin:
            try:
                pickle.dump((self.work, batch), self.process.stdin)
                self.process.stdin.flush()
            except OSError:
                self.stop()

    def finish(self) -> tuple[Batch, Result]:
        if self.process and self.process.stdout:
            try:
                return self.batch, pickle.load(self.process.stdout)
            except (EOFError, OSError, pickle.UnpicklingError):
                self.stop()
        return self.batch, self.work(self.batch)

    def stop(self) -> None:
        process, self.process = self.process, None
        if process:
            # Leaving the block closes its pipes and waits for it.
            with suppress(OSError), process:
                process.kill()


def share_out(
    work: Callable[[Batch], Result],
    batches: Iterable[Batch],
    keep: Callable[[Batch, Result], None],
    *,
    is_long: bool,
) -> None:
    """Calls `keep` with each batch and what `work` makes of it, in order.

    `work` must be importable without Django. Unless the whole `is_long`, it runs in this process.
    """
    if not is_long or (os.cpu_count() or 1) == 1:
        for batch in batches:
            keep(batch, work(batch))
        return
    with ExitStack() as stack:
        # They start up side by side, while the first batch is being made.
        unused = [_Helper(work, stack) for _ in range(_HELPERS)]
        busy: deque[_Helper[Batch, Result]] = deque()
        for batch in batches:
            finished = None if unused else busy[0].finish()
            helper = unused.pop() if unused else busy.popleft()
            helper.begin(batch)
            busy.append(helper)
            if finished:
                keep(*finished)
        for helper in busy:
            keep(*helper.finish())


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
