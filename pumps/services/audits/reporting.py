"""Draft reports from the database, and the details on their covers."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from django.utils import timezone

from pumps.engine.assess import assess
from pumps.engine.fleet import Ranked, rank
from pumps.models import Assessment, Pump, ReportDetails, Site
from pumps.reports.audit import Report, render_audit
from pumps.reports.options import ReportOptions
from pumps.services.pump.records import pump_record, pump_records, values_of
from pumps.services.results.assessments import Progress, assessed

DETAILS = (
    "client",
    "address",
    "auditor",
    "firm",
    "survey_start",
    "survey_end",
    "scope",
    "remarks",
)
DEFAULTS = ReportOptions()


def details_of(site: Site) -> ReportDetails:
    """The site's report details, or blank, unsaved ones."""
    return ReportDetails.objects.filter(site=site).first() or ReportDetails(site=site)


def options_for(site: Site, options: ReportOptions) -> ReportOptions:
    """The chosen options, with the site's name and its report details."""
    details = details_of(site)
    return replace(
        options,
        subject=site.name,
        units=options.units or site.convention,
        logo=bytes(details.logo),
        **values_of(details, DETAILS),
    )


def _draft(ranking: Sequence[Ranked], options: ReportOptions, progress: Progress | None) -> Report:
    return render_audit(ranking, replace(options, dated=timezone.localdate(), issue=None), progress)


def site_report(
    site: Site, *, options: ReportOptions = DEFAULTS, progress: Progress | None = None
) -> Report:
    ranking = rank(assessed(Assessment.objects.filter(site=site)), options.ranked_by)
    return _draft(ranking, options_for(site, options), progress)


def fleet_report(
    pump_ids: Iterable[int],
    *,
    options: ReportOptions = DEFAULTS,
    progress: Progress | None = None,
) -> Report:
    """Raises MixedCurrencies for a ranking by NPV across currencies.

    Pumps of one site get its cover, without the scope and remarks that speak of all its pumps.
    """
    ranking = rank((assess(record) for _, record in pump_records(pump_ids)), options.ranked_by)
    names = {pump.record.site.name for _, pump in ranking}
    if len(names) == 1 and (site := Site.objects.filter(name__in=names).first()):
        options = replace(options_for(site, options), scope="", remarks="")
    return _draft(ranking, options, progress)


def pump_report(pump: Pump, *, options: ReportOptions = DEFAULTS) -> Report:
    """The pump's sheet and the method."""
    record = pump_record(pump)
    subject = f"{record.tag}, {record.site.name}"
    options = replace(options, subject=subject, content="sheets", sheets=None)
    return _draft(rank([assess(record)]), options, None)
