from argparse import ArgumentParser
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError

from pumps.engine.assess import assess
from pumps.engine.assessment.results import PumpAssessment
from pumps.engine.fleet import MixedCurrencies, Ranked, rank
from pumps.engine.inputs.fields import SITE
from pumps.engine.inputs.groups import joined
from pumps.engine.inputs.records import PumpRecord
from pumps.files.fleet.reading import read_fleet
from pumps.files.kinds import PUMPS
from pumps.management import files
from pumps.management.base import Command as BaseCommand
from pumps.management.base import replacing
from pumps.management.output import add_full_option, add_ranking_options, print_ranking
from pumps.management.suggestions import suggested_command


def _on_terms(pumps: Sequence[PumpRecord], options: dict[str, Any]) -> Sequence[PumpRecord]:
    years = options["years"]
    terms = {"discount_rate_pct": options["discount_rate"], "study_years": years and int(years)}
    terms = {name: value for name, value in terms.items() if value is not None}
    if not terms:
        return pumps
    sites = {pump.site.name: pump.site for pump in pumps}
    sites = {name: replace(site, **terms) for name, site in sites.items()}
    # A group holds its pumps' records, so they are joined again on the new terms.
    groups = {(pump.site.name, pump.group): pump.in_group.record for pump in pumps if pump.in_group}
    return joined([replace(pump, site=sites[pump.site.name]) for pump in pumps], groups)


class Command(BaseCommand):
    help = "Ranks the pumps of a file, and writes its PDF audit. Touches no database."
    user_errors = (MixedCurrencies,)

    def add_arguments(self, parser: ArgumentParser) -> None:
        files.add_read_options(parser)
        add_ranking_options(parser)
        parser.add_argument("--pdf", metavar="OUT", type=Path, help="write the audit here")
        add_full_option(parser)
        parser.add_argument(
            "--discount-rate", metavar="PCT", type=files.number_within(SITE["discount_rate_pct"])
        )
        parser.add_argument("--years", metavar="N", type=files.number_within(SITE["study_years"]))

    def handle(self, **options: Any) -> None:
        if options["pdf"] and Path(options["pdf"]).resolve() == Path(options["file"]).resolve():
            raise CommandError("The PDF would overwrite the file that is read: name another.")
        fleet = read_fleet(*files.read_main_file(options, *PUMPS), files.read_options(options))
        for notice in (*fleet.notices, *suggested_command(fleet.questions)):
            self.notice(notice)
        pumps: Iterable[PumpAssessment] = self.tracked(
            "Assessing", map(assess, _on_terms(fleet.pumps, options)), len(fleet.pumps)
        )
        if options["pdf"]:
            pumps = list(pumps)
            self._write_pdf(rank(pumps, options["by"]), options)
        print_ranking(
            pumps, options["by"], options["format"], self.stdout, options["with_questions"]
        )

    def _write_pdf(self, ranking: Sequence[Ranked], options: dict[str, Any]) -> None:
        from pumps.reports.audit import ReportOptions, render_audit

        chosen = ReportOptions(
            ranked_by=options["by"],
            content="full" if options["full"] else "standard",
            with_questions=options["with_questions"],
        )
        path = Path(options["pdf"])
        with replacing(path) as output, self.progress("Writing the report") as progress:
            report = render_audit(ranking, chosen, progress)
            output.write(report.pdf)
        for notice in report.notices:
            self.notice(notice)
