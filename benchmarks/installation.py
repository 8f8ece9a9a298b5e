"""A throwaway installation, whose commands run as whole processes."""

import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from benchmarks.figures import duration

MANAGE = [sys.executable, str(Path(__file__).resolve().parent.parent / "manage.py")]
# With no bytecode, every command would compile the project again.
_NOT_INHERITED = ("DATABASE_URL", "PYTHONDONTWRITEBYTECODE")
# A new server's first backup would run beside what is timed.
_NO_BACKUPS = {"PUMPAUDIT_BACKUP_EVERY_HOURS": "0"}


class Run(NamedTuple):
    seconds: float
    peak_mb: float

    def __str__(self) -> str:
        return f"{duration(self.seconds)}, {self.peak_mb:,.0f} MB"


class Installation(NamedTuple):
    folder: Path
    environment: dict[str, str]

    def run(self, *arguments: object, fails: bool = False) -> Run:
        start = time.perf_counter()
        command = [*MANAGE, *map(str, arguments)]
        with tempfile.TemporaryFile() as notices:
            process = subprocess.Popen(
                command, env=self.environment, stdout=subprocess.DEVNULL, stderr=notices
            )
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
            if process.returncode != fails:
                notices.seek(0)
                raise RuntimeError(f"{arguments[0]} ended so: {notices.read().decode()}")
        # macOS counts in bytes, Linux in KiB.
        peak_mb = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
        return Run(time.perf_counter() - start, peak_mb)

    def median(self, *arguments: object, runs: int) -> Run:
        return median_run([self.run(*arguments) for _ in range(runs)])

    @contextmanager
    def serving(self) -> Iterator[str]:
        """Gives the server's address."""
        command = [*MANAGE, "serve", "--port", "0"]
        with subprocess.Popen(
            command, env=self.environment | _NO_BACKUPS, stdout=subprocess.PIPE, text=True
        ) as server:
            try:
                assert server.stdout is not None
                yield re.findall(r"http://[^/]+", server.stdout.readline())[0]
            finally:
                server.terminate()


def median_run(runs: list[Run]) -> Run:
    return Run(statistics.median(run.seconds for run in runs), max(run.peak_mb for run in runs))


@contextmanager
def _scratch_database(server_url: str) -> Iterator[str]:
    import psycopg

    name = f"pumpaudit_benchmark_{uuid.uuid4().hex}"
    with psycopg.connect(server_url, autocommit=True) as server:
        server.execute(f"CREATE DATABASE {name}")
        try:
            yield urlsplit(server_url)._replace(path=f"/{name}").geturl()
        finally:
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")


@contextmanager
def installation(postgresql_url: str | None = None) -> Iterator[Installation]:
    """Empty and migrated. It never touches the data that the environment points to."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="pumpaudit-")))
        environment = {
            name: value
            for name, value in os.environ.items()
            if name not in _NOT_INHERITED and not name.startswith("PUMPAUDIT_")
        }
        environment |= {"PUMPAUDIT_DATA": str(folder), "PUMPAUDIT_SECRET_KEY": uuid.uuid4().hex}
        if postgresql_url:
            environment["DATABASE_URL"] = stack.enter_context(_scratch_database(postgresql_url))
        fresh = Installation(folder, environment)
        fresh.run("migrate")
        yield fresh
