"""Gathers the progress report of a site or of the fleet, and puts it into words."""

from datetime import date

from django.db.models import F, Q, QuerySet
from django.utils import timezone

from pumps.engine.inputs.next_steps import NextStep
from pumps.engine.inputs.units import Display
from pumps.models import Assessment, DriftAlert, Meter, Project, Pump, Site
from pumps.reports.layout.blocks import Tile
from pumps.reports.layout.tables import Cell, Column, Row, strong
from pumps.reports.progress import Part, Progress, chart_width, render_progress
from pumps.services.meters.alerts import described, in_words
from pumps.services.meters.plots import Plot, proof_plot, trend_plots
from pumps.services.meters.trends import Month, Trend, months_after, trend
from pumps.services.plans.ledger import Ledger, Total, ledger_of, meters_say
from pumps.services.plans.portfolio import attention_reason, needing_attention
from pumps.text import UNKNOWN, about, amounts, counted, listed, money

_MOST_CHARTS = 6
_MOST_NAMED = 20


def _lead(ledger: Ledger) -> str:
    text = "No saving is proven yet."
    if proven := ledger.proven:
        pct = ledger.of_forecast_pct
        text = (
            f"{counted(proven.count, 'project')} {'is' if proven.count == 1 else 'are'} proven to "
            f"save {proven} a year{'' if pct is None else f', {pct:z.0f}% of the forecast'}."
        )
    if ledger.short:
        text += f" {ledger.short:,} {'falls' if ledger.short == 1 else 'fall'} well short."
    if ledger.expected:
        text += f" Work in hand is forecast to save {ledger.expected} a year more."
    return text


def _by_currency(sums: dict[str, float]) -> list[str]:
    return [about(amount, currency) for currency, amount in sums.items()]


def _tile(label: str, total: Total) -> Tile:
    kwh = about(total.kwh, "kWh")
    return Tile(label, _by_currency(total.money) or [kwh], kwh if total.money and total.kwh else "")


def _tiles(ledger: Ledger) -> list[Tile]:
    if not ledger.proven:
        return []
    return [
        _tile("Proven a year", ledger.proven),
        _tile("Forecast a year", ledger.promised),
        Tile("Cost, paid or planned", _by_currency(ledger.spent) or [UNKNOWN]),
        _tile("Saved so far", ledger.saved),
    ]


def _saving(cost: float | None, kwh: float | None, currency: str) -> Cell:
    return Cell(
        UNKNOWN if cost is None else about(cost, currency), about(kwh, "kWh") if kwh else ""
    )


def _project_row(project: Project, names_site: bool, display: Display) -> Row:
    currency, pct = project.currency, project.of_forecast_pct
    spent = project.cost if project.actual_cost is None else project.actual_cost
    where = f"{project.subject} at {project.pump.site}" if names_site else project.subject
    return [
        strong(where, display.reworded(project.measures)),
        f"{project.done_on:%b %Y}" if project.done_on else "Not yet",
        Cell(money(spent, currency), "planned" if spent and project.actual_cost is None else ""),
        _saving(project.forecast_cost, project.forecast_kwh, currency),
        _saving(project.proven_cost, project.proven_kwh, currency),
        Cell(
            UNKNOWN if pct is None else f"{pct:z.0f}%",
            f"by {project.proven_by}" if project.proven_by else "",
            "alert" if project.falls_short else "plain",
        ),
    ]


def _projects(projects: QuerySet[Project], names_site: bool, display: Display) -> Part:
    columns = [
        Column("Project", share=1),
        Column("Done", words=True),
        *map(Column, ("Cost", "Forecast a year", "Proven a year", "Of forecast")),
    ]
    return Part(
        "Projects",
        columns=columns,
        rows=[_project_row(each, names_site, display) for each in projects],
    )


def _charts(projects: QuerySet[Project], width: float) -> Part:
    """Of the meters that prove the largest savings."""
    largest = list(projects.filter(proven_by=Project.Evidence.METER)[:_MOST_CHARTS])
    said, plots = meters_say({each.pump.site_id for each in largest}), {}
    for project in largest:
        if (metered := said.get(project.pk)) and (plot := proof_plot(metered.proof, width)):
            meter = metered.proof.meter
            title = f"{meter} at {meter.site}"
            plots[meter.pk, metered.proof.baseline.end] = Plot(title, plot.drawing)
    return Part("What the meters show", figures=[*plots.values()])


def _first_few(texts: list[str], count: int, noun: str) -> list[str]:
    more = count - len(texts)
    return [*texts, f"And {counted(more, f'more {noun}')}."] if more else texts


def _attention(
    sites: QuerySet[Site], projects: QuerySet[Project], first: date, end: date, display: Display
) -> Part:
    urgent = Assessment.objects.filter(site__in=sites, next_step=NextStep.CHECK)
    of_pumps = [
        f"{pump.tag} at {pump.site_name}: {finding.title}. {finding.action}"
        for pump in urgent.order_by(F("annual_kwh").desc(nulls_last=True), "pk")[:_MOST_NAMED]
        for finding in pump.finding_kinds[:1]
    ]
    flagged = needing_attention(projects)
    of_projects = [
        f"{each.subject} at {each.pump.site}: {attention_reason(each)}."
        for each in flagged[:_MOST_NAMED]
    ]
    is_in_period = Q(ended_on=None) | Q(ended_on__gt=first)
    alerts = DriftAlert.objects.filter(is_in_period, meter__site__in=sites, raised_on__lt=end)
    of_meters = []
    for alert in described(alerts).order_by("-kwh_per_month", "pk")[:_MOST_NAMED]:
        words = in_words(alert, display)
        note = f" {alert.acknowledged_by} noted: {alert.note}" if alert.note else ""
        of_meters.append(f"{words.station}: {words.text}{note}")
    return Part(
        "Needs attention",
        bullets=[
            *_first_few(of_pumps, urgent.count(), "pump"),
            *_first_few(of_projects, flagged.count(), "project"),
            *_first_few(of_meters, alerts.count(), "rise"),
        ],
    )


def _month_row(month: Month, display: Display) -> Row:
    notes = ["incomplete"] * bool(month.partial) + ["estimated"] * month.is_estimated
    return [
        f"{month.month:%b %Y}",
        display.number(month.kwh, "energy"),
        UNKNOWN if month.change_pct is None else f"{month.change_pct:+z.1f}",
        " + ".join(money(cost, name) for name, cost in month.cost.items()) or UNKNOWN,
        display.number(month.volume_m3, "volume"),
        display.number(month.kwh_per_m3, "specific_energy"),
        listed(notes + [f"work on {each.subject}" for each in month.projects], 4),
    ]


def _use(use: Trend, saved: Total, display: Display, width: float) -> Part:
    title = f"{use.months[0].month:%B %Y} to {use.months[-1].month:%B %Y}"
    text = f"In these months the proven projects saved about {saved}. " if saved else ""
    if not (use.kwh or use.volume_m3 or use.hours):
        return Part(title, f"{text}No meter is read for them." if text else "")
    if use.kwh:
        cost = f", for {amounts(use.cost)}" if use.cost else ""
        text += f"Metered use was {about(use.kwh, 'kWh')}{cost}."
    if (change := use.change_pct) is not None:
        text += (
            f" That is {abs(change):.1f}% {'more' if change > 0 else 'less'} than a year before, "
            "where both years are read."
        )
    columns = [
        Column("Month", words=True),
        Column("Electricity", "kWh"),
        Column("On a year before", "%", optional=True),
        Column("Cost", optional=True),
        Column("Volume", display.label("volume"), optional=True),
        Column("Energy per volume", display.label("specific_energy"), optional=True),
        Column("Notes", share=1),
    ]
    rows = [_month_row(month, display) for month in use.months]
    return Part(title, text, figures=trend_plots(use, display, width), columns=columns, rows=rows)


def progress_pdf(sites: QuerySet[Site], first: date, last: date, display: Display) -> bytes:
    """The ledger as it stands today, and the use in the months from `first` to `last`."""
    paper, end = "letter" if display.system == "us" else "a4", months_after(last, 1)
    names, width = list(sites.values_list("name", flat=True)), chart_width(paper)
    meters, pumps = Meter.objects.filter(site__in=sites), Pump.objects.filter(site__in=sites)
    projects = (
        Project.objects.filter(pump__site__in=sites)
        .filter(status__in=(Project.Status.APPROVED, Project.Status.DONE))
        .select_related("pump__site")
        .order_by(F("proven_kwh").desc(nulls_last=True), "-forecast_kwh", "pk")
    )
    ledger, saved = ledger_of(projects), ledger_of(projects, first, end).saved
    report = Progress(
        subject=listed(names, 3) or "All sites",
        paper=paper,
        dated=timezone.localdate(),
        lead=_lead(ledger),
        tiles=_tiles(ledger),
        parts=[
            _attention(sites, projects, first, end, display),
            _projects(projects, len(names) > 1, display),
            _charts(projects, width),
            _use(trend(meters, first, last, pumps=pumps), saved, display, width),
        ],
    )
    return render_progress(report)
