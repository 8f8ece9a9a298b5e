import logging
import time
from argparse import ArgumentParser
from contextlib import suppress
from typing import Any

from django.db import Error, connection

from pumps.management.base import DatabaseCommand
from pumps.services.jobs.queue import forget_old, run_waiting

logger = logging.getLogger(__name__)
PAUSE_S = 0.5
PAUSE_AFTER_ERROR_S = 5


class Command(DatabaseCommand):
    help = "Runs jobs. `serve` starts one worker itself; this adds another."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--once", action="store_true", help="run what is waiting, then stop")

    def handle(self, *, once: bool, **options: Any) -> None:
        if once:
            self.notice(f"Jobs run: {run_waiting()}.")
            return
        with suppress(KeyboardInterrupt):
            while True:
                try:
                    if not run_waiting():
                        forget_old()
                        time.sleep(PAUSE_S)
                except Error as error:
                    logger.warning("The worker is waiting for the database: %s", error)
                    connection.close()
                    time.sleep(PAUSE_AFTER_ERROR_S)
