from argparse import ArgumentParser
from typing import Any

from pumps.management.database import DatabaseCommand, site_named
from pumps.management.reports import add_report_options, audit_named, report_options
from pumps.services.audits.issuing import AuditError, issue_audit


class Command(DatabaseCommand):
    help = "Freezes a site's inputs, results and PDF as a numbered audit, and prints its id."
    user_errors = (AuditError,)

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--site", metavar="NAME", required=True)
        parser.add_argument("--supersedes", metavar="ID", help="the audit that this one corrects")
        parser.add_argument("--reason", default="", help="why it is corrected")
        add_report_options(parser)

    def handle(self, **options: Any) -> None:
        corrected = options["supersedes"]
        with self.progress("Issuing the audit") as progress:
            audit = issue_audit(
                site_named(options["site"]),
                options=report_options(options),
                supersedes=None if corrected is None else audit_named(corrected),
                reason=options["reason"],
                progress=progress,
            )
        for notice in audit.notices.splitlines():
            self.notice(notice)
        self.notice(f"Issued audit {audit}. The SHA-256 of its PDF is {audit.sha256}.")
        self.stdout.write(str(audit.pk))
