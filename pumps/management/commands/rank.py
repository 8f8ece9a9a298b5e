from argparse import ArgumentParser
from typing import Any

from pumps.engine.fleet import MixedCurrencies
from pumps.management.database import DatabaseCommand, site_named
from pumps.management.output import add_ranking_options, print_ranking
from pumps.models import Assessment
from pumps.services.results.assessments import assessed


class Command(DatabaseCommand):
    help = "Ranks the stored fleet."
    user_errors = (MixedCurrencies,)

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--site", metavar="NAME", help="only this site")
        add_ranking_options(parser)

    def handle(self, **options: Any) -> None:
        rows = Assessment.objects.all()
        if options["site"] is not None:
            rows = rows.filter(site=site_named(options["site"]))
        pumps = self.tracked("Assessing", assessed(rows), rows.count())
        print_ranking(
            pumps, options["by"], options["format"], self.stdout, options["with_questions"]
        )
