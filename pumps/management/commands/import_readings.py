from argparse import ArgumentParser
from typing import Any

from pumps.files.kinds import FileKind
from pumps.management import files
from pumps.management.database import DatabaseCommand
from pumps.models import Site
from pumps.services.meters.importing import import_readings


class Command(DatabaseCommand):
    help = "Stores bills, register readings or intervals, all or nothing. Nothing counts twice."

    def add_arguments(self, parser: ArgumentParser) -> None:
        files.add_meter_options(parser)
        parser.add_argument("--site", metavar="NAME", help="for meters that name no place")
        parser.add_argument("--dry-run", action="store_true", help="only say what would change")

    def handle(self, *, site: str | None, dry_run: bool, **options: Any) -> None:
        file, name = files.read_main_file(options, FileKind.READINGS), (site or "").strip()
        alike = Site.objects.filter(name__iexact=name)
        stored = alike.filter(name=name).first() or alike.first()
        chosen = (stored or Site(name=name)) if name else None
        is_new = chosen is not None and chosen.pk is None
        plan = import_readings(
            file, files.meter_options(options), site=chosen, user=None, dry_run=dry_run
        )
        for notice in plan.notices:
            self.notice(notice)
        if is_new and any(each.spot and each.spot.site.name == name for each in plan.targets):
            self.notice(f"The site “{name}” is new.")
        for target in plan.targets:
            self.stdout.write(f"{target.title}: for {target.spot and target.spot.full_label}")
        self.stdout.write("Dry run, nothing is stored: " * dry_run + plan.summary)
