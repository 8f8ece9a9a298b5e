from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError

from pumps.management.base import replacing
from pumps.management.database import DatabaseCommand, site_named
from pumps.management.reports import add_report_options, audit_named, report_options
from pumps.reports.audit import Report
from pumps.reports.options import ReportOptions
from pumps.services.audits.issuing import AuditError, issued_pdf
from pumps.services.audits.reporting import site_report


def _issued(name: str) -> Report:
    audit = audit_named(name)
    notices = audit.notices.splitlines()
    if successor := getattr(audit, "successor", None):
        notices.append(f"Audit {audit} is superseded by {successor}.")
    return Report(issued_pdf(audit), notices)


class Command(DatabaseCommand):
    help = "Writes a site's draft PDF, or the PDF of an issued audit."
    user_errors = (AuditError,)

    def add_arguments(self, parser: ArgumentParser) -> None:
        source = parser.add_mutually_exclusive_group(required=True)
        source.add_argument("--site", metavar="NAME", help="a draft from today's data")
        source.add_argument("--audit", metavar="ID", help="an issued audit, by its id or number")
        parser.add_argument("--output", metavar="OUT", type=Path, required=True)
        add_report_options(parser)

    def handle(self, **options: Any) -> None:
        chosen = report_options(options)
        is_chosen = chosen != ReportOptions(content="standard") or options["by"]
        if options["audit"] is not None and is_chosen:
            raise CommandError("An issued audit is frozen: its PDF takes no options.")
        with replacing(Path(options["output"])) as output:
            if options["audit"] is None:
                site = site_named(options["site"])
                with self.progress("Writing the report") as progress:
                    report = site_report(site, options=chosen, progress=progress)
            else:
                report = _issued(options["audit"])
            output.write(report.pdf)
        for notice in report.notices:
            self.notice(notice)
