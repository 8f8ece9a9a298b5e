"""A draft PDF as a download, or as a job if it is long."""

from dataclasses import replace

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse

from pumps.models import Assessment, Site
from pumps.reports.options import ReportOptions
from pumps.services.audits import report_jobs
from pumps.web.common.pages import display_for, file_or_job

# The default limit on a full report's pump sheets. The report says so, and still ranks every pump.
MOST_SHEETS_UNASKED = 500


def default_options(request: HttpRequest) -> ReportOptions:
    return ReportOptions(content="standard", units=display_for(request).system)


def fleet_draft(
    request: HttpRequest, rows: QuerySet[Assessment], options: ReportOptions
) -> HttpResponse:
    made = report_jobs.draft_of_fleet(rows, options, user=request.user)
    return file_or_job(request, made, "application/pdf")


def pdf_response(request: HttpRequest, assessments: QuerySet[Assessment]) -> HttpResponse:
    """For admin's actions: a draft of the selected pumps that the user may see."""
    visible = assessments.filter(site__in=Site.objects.visible_to(request.user))
    options = replace(default_options(request), selection="Chosen by hand")
    return fleet_draft(request, visible, options)
