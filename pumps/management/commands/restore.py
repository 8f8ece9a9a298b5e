from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError

from pumps.management import base
from pumps.models import Pump, Site
from pumps.services.backups.restoring import check_backup, restore_backup
from pumps.services.backups.writing import BackupRefused


# Not a DatabaseCommand: the database that it replaces may be past opening.
class Command(base.Command):
    help = "Replaces the whole database with a backup, and keeps what it replaces."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)
        parser.add_argument("--check", action="store_true", help="only check the file")

    def handle(self, *, file: Path, check: bool, **options: Any) -> None:
        try:
            if check:
                check_backup(file)
                self.notice(f"{file} is sound. Nothing is changed.")
                return
            with self.progress("Restoring") as progress:
                kept = restore_backup(file, progress)
        except BackupRefused as refusal:
            raise CommandError(refusal) from refusal
        self.notice(f"Restored. Sites: {Site.objects.count():,}. Pumps: {Pump.objects.count():,}.")
        self.notice(f"What it replaced is kept in {kept}")
