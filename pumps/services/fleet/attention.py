"""What needs attention. Each source is a small function, and PROVIDERS lists them."""

from collections.abc import Callable, Container, Iterable, Iterator
from typing import NamedTuple
from urllib.parse import urlencode

from django.db.models import Exists, OuterRef, QuerySet
from django.urls import reverse

from pumps.engine.assessment.results import SEVERITIES
from pumps.engine.inputs.next_steps import NextStep
from pumps.models import Assessment, Meter, Opportunity, Project, Pump, Site
from pumps.services.fleet import ranking
from pumps.services.fleet.priorities import due_for_test
from pumps.services.meters.alerts import in_words, lacking_readings, new_alerts, open_alerts
from pumps.services.plans import portfolio
from pumps.text import counted

MOST_NAMED = 3
_ORDER = {severity: place for place, severity in enumerate(SEVERITIES)}


class Scope(NamedTuple):
    """The sites that the reader is looking at. `site_id` is set if they have chosen one."""

    sites: QuerySet[Site]
    assessments: QuerySet[Assessment]
    summary: ranking.Summary
    site_id: int | None = None
    editable_sites: Container[int] = ()

    def url(self, route: str, **query: str) -> str:
        """Of a list that takes `site`."""
        chosen = {"site": self.site_id} if self.site_id else {}
        return f"{reverse(route)}?{urlencode({**chosen, **query})}".rstrip("?")


class Notice(NamedTuple):
    """`subject` is the link, and `text` says what is the matter with it."""

    severity: str
    subject: str
    text: str
    url: str

    @property
    def severity_text(self) -> str:
        return SEVERITIES[self.severity]


def critical_findings(scope: Scope) -> Iterator[Notice]:
    count = scope.summary.pumps_by_step[NextStep.CHECK]
    if not count:
        return
    pumps = scope.assessments.filter(next_step=NextStep.CHECK)
    for pump in ranking.ranked(pumps, "kwh")[:MOST_NAMED]:
        finding = pump.finding_kinds[0]
        yield Notice(
            severity=finding.severity,
            subject=pump.tag,
            text=finding.title,
            url=f"{reverse('pump', args=[pump.pk])}#findings",
        )
    if count > MOST_NAMED:
        url = scope.url("fleet", step=NextStep.CHECK)
        yield Notice("warning", f"{counted(count, 'pump')} in all", "Findings to look into", url)


def slipping_projects(scope: Scope) -> Iterator[Notice]:
    flagged = portfolio.needing_attention(Project.objects.filter(pump__site__in=scope.sites))
    count = flagged.count()
    for project in flagged.select_related("pump")[:MOST_NAMED] if count else ():
        severity = "critical" if project.shortfall else "warning"
        reason = portfolio.attention_reason(project)
        yield Notice(severity, f"Project on {project.pump}", reason, project.get_absolute_url())
    if count > MOST_NAMED:
        yield Notice(
            "warning",
            f"{counted(count, 'project')} in all",
            "Late, unproven, short of forecast or in doubt",
            scope.url("projects", stage="attention"),
        )


def rising_meters(scope: Scope) -> Iterator[Notice]:
    meters = Meter.objects.filter(site__in=scope.sites)
    new = list(new_alerts(meters)[: MOST_NAMED + 1])
    for alert in new[:MOST_NAMED]:
        words = in_words(alert)
        yield Notice("warning", words.station, words.brief, alert.meter.get_absolute_url())
    if len(new) > MOST_NAMED:
        count = meters.filter(pk__in=open_alerts(meters).values("meter")).count()
        url = scope.url("meters", show="rising")
        yield Notice("warning", f"{counted(count, 'meter')} in all", "Use has risen", url)


def missing_readings(scope: Scope) -> Iterator[Notice]:
    if count := lacking_readings(Meter.objects.filter(site__in=scope.sites)).count():
        url = scope.url("meters", show="missing")
        yield Notice("info", counted(count, "meter"), "Readings are missing", url)


def tests_due(scope: Scope) -> Iterator[Notice]:
    if count := due_for_test(Pump.objects.filter(site__in=scope.sites)).count():
        url = scope.url("field_sheet", due="now")
        yield Notice("warning", counted(count, "pump"), "Due for a test", url)


def missing_exchange_rates(scope: Scope) -> Iterator[Notice]:
    unpriced = Opportunity.objects.filter(site=OuterRef("pk"), cost=None)
    sites = scope.sites.exclude(currency="USD").filter(Exists(unpriced), usd_rate=None)
    for site in sites.order_by("name")[:MOST_NAMED]:
        text = f"Its work has no prices until you enter how many {site.currency} a US dollar is"
        route = "site_rate" if site.pk in scope.editable_sites else "site"
        yield Notice("warning", site.name, text, reverse(route, args=[site.pk]))


def gaps_in_the_data(scope: Scope) -> Iterator[Notice]:
    summary = scope.summary
    for count, text, url in (
        (
            summary.pumps_by_step[NextStep.HOURS],
            "No service or hours, so no figure",
            scope.url("fleet", step=NextStep.HOURS),
        ),
        (
            summary.pumps_by_step[NextStep.POWER],
            "No size, so no figure",
            scope.url("fleet", step=NextStep.POWER),
        ),
        (summary.cut_to_bills, "Guesses are cut to fit the bills", scope.url("fleet", hours="cut")),
    ):
        if count:
            yield Notice("info", counted(count, "pump"), text, url)


# A provider names a few things and counts the rest, in a fixed number of queries.
PROVIDERS: list[Callable[[Scope], Iterable[Notice]]] = [
    critical_findings,
    rising_meters,
    slipping_projects,
    tests_due,
    missing_exchange_rates,
    missing_readings,
    gaps_in_the_data,
]


def notices(scope: Scope) -> list[Notice]:
    """The most severe first."""
    found = (notice for provider in PROVIDERS for notice in provider(scope))
    return sorted(found, key=lambda notice: _ORDER[notice.severity])
