from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError

from pumps.management.base import DatabaseCommand
from pumps.services.backups.writing import BackupRefused, write_backup


class Command(DatabaseCommand):
    help = "Writes the whole database to one file. The server can go on running."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--output", metavar="OUT", type=Path, required=True)

    def handle(self, *, output: Path, **options: Any) -> None:
        try:
            with self.progress("Backing up") as progress:
                write_backup(output, progress)
        except BackupRefused as refusal:
            raise CommandError(refusal) from refusal
        self.notice(f"The backup is in {output} ({output.stat().st_size:,} bytes).")
