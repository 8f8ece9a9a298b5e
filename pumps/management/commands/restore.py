from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError
from django.db import connection

from pumps.management import base
from pumps.models import ApiToken
from pumps.services.system.backups.restoring import check_backup, restore_backup
from pumps.services.system.backups.tables import contents_of
from pumps.services.system.backups.writing import BackupError


# Not a DatabaseCommand: the database that it replaces may be past opening.
class Command(base.Command):
    help = "Replaces the whole database with a backup, and keeps what it replaces."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)
        parser.add_argument("--check", action="store_true", help="only check the file")

    def handle(self, *, file: Path, check: bool, **options: Any) -> None:
        try:
            if check:
                if (contents := check_backup(file)).is_empty:
                    raise CommandError(f"{file} is empty: it holds no site and no account.")
                self.notice(f"{file} is sound. {contents} Nothing is changed.")
                return
            with self.progress("Restoring") as progress:
                safety_copy = restore_backup(file, progress)
        except (BackupError, OSError) as error:
            raise CommandError(error) from error
        self.notice(f"Restored. {contents_of(connection)}")
        if tokens := ApiToken.objects.filter(revoked_at=None).count():
            self.notice(
                f"API tokens that are not revoked: {tokens:,}. Check them if this is a new "
                "installation: it cannot know of any that the old one revoked after the backup."
            )
        self.notice(f"What it replaced is kept in {safety_copy}")
