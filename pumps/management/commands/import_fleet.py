from argparse import ArgumentParser
from typing import Any

from pumps.files.kinds import PUMPS
from pumps.management import files
from pumps.management.database import DatabaseCommand
from pumps.management.suggestions import suggested_command
from pumps.services.imports.importing import import_fleet


class Command(DatabaseCommand):
    help = "Stores the pumps of a file, all or nothing. The same site and tag again is an update."

    def add_arguments(self, parser: ArgumentParser) -> None:
        files.add_read_options(parser)
        files.add_merge_options(parser)
        parser.add_argument("--dry-run", action="store_true", help="only say what would change")

    def handle(self, **options: Any) -> None:
        file, dry_run = files.read_main_file(options, *PUMPS), options["dry_run"]
        with self.progress("Importing") as progress:
            imported = import_fleet(
                *file, files.read_options(options), user=None, dry_run=dry_run, progress=progress
            )
        # Once readings are replaced, it is too late to file them.
        questions = [each for each in imported.questions if dry_run or each.code != "survey"]
        for notice in (*imported.notices, *suggested_command(questions)):
            self.notice(notice)
        self.stdout.write("Dry run, nothing is stored: " * dry_run + imported.summary)
