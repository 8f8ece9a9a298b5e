"""Audits and logos in the database, for tests of other things."""

from pumps.models import IssuedAudit
from pumps.reports.options import ReportOptions

SUMMARY = ReportOptions(content="summary")


def as_stored(audit):
    """Every column of its row."""
    row = IssuedAudit.objects.values().get(pk=audit.pk)
    return {**row, "pdf": bytes(row["pdf"])}
