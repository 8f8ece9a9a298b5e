from argparse import ArgumentParser
from contextlib import suppress
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError

from pumps.management.base import DatabaseCommand, site_named
from pumps.management.reports import add_report_options, audit_named, report_options
from pumps.reports.audit import Report
from pumps.reports.options import ReportOptions
from pumps.services.audits import AuditRefused, issued_pdf
from pumps.services.reporting import site_report


def _issued(name: str) -> Report:
    audit = audit_named(name)
    notices = audit.notices.splitlines()
    if successor := getattr(audit, "successor", None):
        notices.append(f"Audit {audit} is superseded by {successor}.")
    try:
        return Report(issued_pdf(audit), notices)
    except AuditRefused as refusal:
        raise CommandError(str(refusal)) from refusal


def _write(path: Path, data: bytes) -> None:
    """A full disk leaves an earlier file of that name as it was."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        partial.write_bytes(data)
        partial.replace(path)
    except OSError as error:
        with suppress(OSError):
            partial.unlink()
        raise CommandError(f"{path} cannot be written: {error.strerror}.") from error


class Command(DatabaseCommand):
    help = "Writes a site's draft PDF, or the PDF of an issued audit."

    def add_arguments(self, parser: ArgumentParser) -> None:
        source = parser.add_mutually_exclusive_group(required=True)
        source.add_argument("--site", metavar="NAME", help="a draft from today's data")
        source.add_argument("--audit", metavar="ID", help="an issued audit, by its id or number")
        parser.add_argument("--output", metavar="OUT", type=Path, required=True)
        add_report_options(parser)

    def handle(self, **options: Any) -> None:
        chosen, output = report_options(options), Path(options["output"])
        if output.is_dir():
            raise CommandError(f"{output} is a folder: name a file.")
        if options["audit"] is None:
            report = site_report(site_named(options["site"]), options=chosen)
        elif chosen != ReportOptions() or options["by"]:
            raise CommandError("An issued audit is frozen: its PDF takes no options.")
        else:
            report = _issued(options["audit"])
        _write(output, report.pdf)
        for notice in report.notices:
            self.notice(notice)
