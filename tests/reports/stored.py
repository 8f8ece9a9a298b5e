"""Audits and logos in the database, for tests of other things."""

from django.utils.functional import SimpleLazyObject

from pumps.models import IssuedAudit, ReportDetails
from pumps.reports.logo import clean_logo
from pumps.reports.options import ReportOptions
from pumps.services.audits.issuing import issue_audit
from tests.reports.reading import picture

SUMMARY = ReportOptions(content="summary")


def report_records(site):
    """Each is made only if a test asks for it."""
    audit = SimpleLazyObject(lambda: issue_audit(site, options=SUMMARY))
    return {
        "audit": audit,
        "site_with_audit": SimpleLazyObject(lambda: audit.site),
        "site_with_logo": SimpleLazyObject(
            lambda: ReportDetails.objects.create(site=site, logo=clean_logo(picture())).site
        ),
    }


def as_stored(audit):
    """Every column of its row."""
    row = IssuedAudit.objects.values().get(pk=audit.pk)
    return {**row, "pdf": bytes(row["pdf"])}
