from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from pumps.management import base
from pumps.services.system.backups.schedule import back_up
from pumps.services.system.backups.writing import BackupError


# Not a DatabaseCommand, which would create or migrate the database.
class Command(base.Command):
    help = "Writes the whole database to one file, and checks it. The server can go on running."
    user_errors = (BackupError,)

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--output", metavar="OUT", type=Path, required=True)

    def handle(self, *, output: Path, **options: Any) -> None:
        with self.progress("Backing up") as progress:
            contents = back_up(output, progress)
        self.notice(f"The backup is in {output} ({output.stat().st_size:,} bytes), and checked.")
        self.notice(str(contents))
