from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError

from pumps.engine.inputs.fields import CONVENTIONS
from pumps.management.base import replacing
from pumps.management.database import DatabaseCommand, site_named
from pumps.models import Assessment, Site
from pumps.services.fleet.ranking import ranked
from pumps.services.imports.exporting import FORMATS, write_export
from pumps.text import counted


class Command(DatabaseCommand):
    help = "Writes the stored fleet's inputs and results, in a form that imports again."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--output", metavar="OUT.csv|OUT.xlsx", type=Path, required=True)
        parser.add_argument("--site", metavar="NAME", help="only this site")
        parser.add_argument("--units", choices=CONVENTIONS, help="default: the first site's")

    def handle(self, **options: Any) -> None:
        path = Path(options["output"])
        file_format = path.suffix.lower().lstrip(".")
        if file_format not in FORMATS:
            raise CommandError(f"{path} must end in .csv or .xlsx.")
        rows, site = Assessment.objects.all(), Site.objects.order_by("pk").first()
        if options["site"] is not None:
            site = site_named(options["site"])
            rows = rows.filter(site=site)
        units = options["units"] or (site.convention if site else "us")
        with replacing(path) as output, self.progress("Exporting") as progress:
            ranking = ranked(rows, "kwh")
            write_export(
                ranking,
                output,
                file_format=file_format,
                units=units,
                ranked_by="kwh",
                progress=progress,
            )
        self.notice(f"Wrote {counted(rows.count(), 'pump')} to {path}.")
