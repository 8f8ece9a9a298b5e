"""An installation that the tests drive from outside, as real processes."""

import json
import os
import re
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path
from textwrap import dedent

ROOT = Path(__file__).resolve().parents[3]
MANAGE = [sys.executable, str(ROOT / "manage.py")]
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "encoding": "utf-8"}
PREAMBLE = """\
import sys, django
django.setup()
from django.contrib.auth.models import User
from pumps.models import *
"""


def write_fleet(path, pumps, hours=2000):
    header = "site,tag,tariff_per_kwh,flow_gpm,head_ft,pump_efficiency_pct,motor_hp,hours\n"
    rows = (f"North,P-{n},0.1,{100 + n % 97},100,60,15,{hours}\n" for n in range(pumps))
    path.write_text(header + "".join(rows))
    return path


def damage_table(database, table):
    """Overwrites the table's first page. The file still opens, and other tables still read."""
    with closing(sqlite3.connect(database)) as connection:
        connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        [[size]] = connection.execute("PRAGMA page_size")
        [[page]] = connection.execute("SELECT rootpage FROM sqlite_master WHERE name = ?", [table])
    with database.open("r+b") as file:
        file.seek((page - 1) * size)
        file.write(b"\xff" * size)


class Installation:
    def __init__(self, folder, database_url=""):
        self.folder = folder
        self.database = folder / "pumpaudit.sqlite3"
        self.environment = {
            **os.environ,
            "DJANGO_SETTINGS_MODULE": "tests.system.processes.settings",
            "PUMPAUDIT_DATA": str(folder),
            "DATABASE_URL": database_url,
            "PYTHONPATH": str(ROOT),
        }

    def _finished(self, command):
        return subprocess.run(command, env=self.environment, capture_output=True, encoding="utf-8")

    def _output(self, command):
        done = self._finished(command)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    def run(self, *arguments):
        return self._output([*MANAGE, *map(str, arguments)])

    def notices(self, *arguments):
        """What a command that succeeds says on standard error."""
        done = self._finished([*MANAGE, *map(str, arguments)])
        assert done.returncode == 0, done.stderr
        return done.stderr

    def refusal(self, *arguments):
        done = self._finished([*MANAGE, *map(str, arguments)])
        assert done.returncode and "Traceback" not in done.stderr, done.stderr
        return done.stderr

    def ranking(self):
        return json.loads(self.run("rank", "--format", "json"))["pumps"]

    def script(self, code):
        return self._output([sys.executable, "-c", PREAMBLE + dedent(code)])

    @contextmanager
    def _started(self, command):
        with subprocess.Popen(command, env=self.environment, **PIPES) as process:
            try:
                yield process
            finally:
                process.kill()

    def started_script(self, code, *arguments):
        return self._started([sys.executable, "-uc", PREAMBLE + dedent(code), *map(str, arguments)])

    @contextmanager
    def serving(self, *options):
        """Yields the process and its address."""
        with self._started([*MANAGE, "serve", "--port", "0", *options]) as process:
            yield process, re.search(r"http://[^/]+", process.stdout.readline())[0]
