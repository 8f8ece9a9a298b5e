"""Gathers a site's progress report for a period, and puts it into words."""

from collections.abc import Iterator, Sequence
from datetime import date

from django.db.models import Q
from django.utils import timezone

from pumps.engine.inputs.units import Display
from pumps.models import Project, Site
from pumps.models.meters import DriftAlert
from pumps.reports.layout.blocks import Tile
from pumps.reports.layout.tables import Column, Row
from pumps.reports.progress import Progress, ProjectPart, chart_width, render_progress
from pumps.services.meters.places import place_of
from pumps.services.meters.plots import proof_plots, trend_plots
from pumps.services.meters.proofs import MeterProof, meter_proof
from pumps.services.meters.trends import Month, Trend, months_after, trend
from pumps.text import UNKNOWN, counted, listed, money, rough, to_range


def _with_range(kwh: float, spread: float) -> str:
    return f"{to_range(kwh, spread)} ±{rough(spread)} kWh"


def _lies_inside(inner: MeterProof, outer: MeterProof) -> bool:
    return inner.project in outer.others and (
        place_of(outer.meter).depth < place_of(inner.meter).depth
    )


def proven_total(proofs: Sequence[MeterProof]) -> tuple[float, float]:
    """The proven kWh and their range. Meters inside a counted meter are not added again."""
    proven = [each for each in proofs if each.is_proven]
    outermost = {
        (each.meter.pk, each.baseline.end): each.savings
        for each in proven
        if not any(_lies_inside(each, other) for other in proven)
    }.values()
    return sum(each.kwh or 0 for each in outermost), sum(each.range_kwh or 0 for each in outermost)


def _project(project: Project, proof: MeterProof | None, width: float) -> ProjectPart:
    title = f"{project.group or project.pump.tag}: {project.title}"
    sentences = [f"Done in {project.done_on:%B %Y}."]
    if proof is None:
        return ProjectPart(title, [*sentences, "Cannot tell: no electricity meter covers it."], [])
    sentences += [f"{proof.verdict}, by the meter {proof.meter}.", *proof.reasons]
    if proof.kwh is not None and proof.range_kwh is not None:
        worth = "" if proof.cost is None else f", or {money(proof.cost, project.currency)}"
        sentences.append(
            f"In {proof.savings.days:,.0f} days of this period it comes to "
            f"{_with_range(proof.kwh, proof.range_kwh)}{worth}. "
            f"The forecast for those days is {rough(proof.forecast_kwh, 3)} kWh."
        )
    if proof.others:
        sentences.append(
            f"That is {proof.share:.0%} of the meter’s saving, which it shares with "
            f"{counted(len(proof.others), 'other project')}. The charts show the whole meter."
        )
    return ProjectPart(title, sentences, proof_plots(proof, width))


def _attention(site: Site, use: Trend, end: date) -> Iterator[str]:
    is_in_period = Q(ended_on=None) | Q(ended_on__gt=use.months[0].month)
    alerts = DriftAlert.objects.filter(is_in_period, meter__site=site, raised_on__lt=end)
    for alert in alerts.select_related("meter__site", "meter__summary"):
        cost = alert.cost_per_month
        worth = "" if cost is None else f" or {rough(cost, 3)} {site.currency}"
        text = (
            f"{alert.meter} rose {alert.rise_pct:.0f}% above its baseline from "
            f"{alert.since:%B %Y}: about {rough(alert.kwh_per_month, 3)} kWh{worth} a month."
        )
        if alert.ended_on:
            text += f" That ended in {alert.ended_on:%B %Y}."
        if alert.acknowledged_on:
            text += f" Acknowledged by {alert.acknowledged_by}. {alert.note}"
        yield text
    if gaps := [f"{each.month:%B %Y}" for each in use.months if each.lacks_electricity]:
        yield f"Electricity readings are missing for all or part of {listed(gaps, 12)}."


def _lead(use: Trend) -> str:
    if not use.kwh:
        return "No electricity is read for these months."
    text = f"The metered pumps used {rough(use.kwh, 3)} kWh"
    if (change := use.change_pct) is None:
        return f"{text}. There are no readings of a year before to compare with."
    return (
        f"{text}. Where both years are read, that is {abs(change):.1f}% "
        f"{'more' if change > 0 else 'less'} than a year before, not adjusted for volume."
    )


def _row(month: Month, currency: str, display: Display) -> Row:
    notes = ["incomplete"] * bool(month.partial) + ["estimated"] * month.is_estimated
    return [
        f"{month.month:%b %Y}",
        display.number(month.kwh, "energy"),
        UNKNOWN if month.change_pct is None else f"{month.change_pct:+z.1f}",
        display.number(month.cost.get(currency), "money"),
        display.number(month.volume_m3, "volume"),
        display.number(month.kwh_per_m3, "specific_energy"),
        ", ".join(notes + [f"project on {each.pump.tag}" for each in month.projects]),
    ]


def progress_pdf(site: Site, first: date, last: date, display: Display) -> bytes:
    """`first` and `last` are the first days of months."""
    paper, end = "letter" if display.system == "us" else "a4", months_after(last, 1)
    use, width = trend(site.meters.all(), first, last, pumps=site.pumps.all()), chart_width(paper)
    done = Project.objects.filter(pump__site=site, status=Project.Status.DONE, done_on__lt=end)
    proofs = {each: meter_proof(each, first, end) for each in done.select_related("pump")}
    saved, spread = proven_total([each for each in proofs.values() if each])
    tiles = [
        Tile("Electricity", [display.text(use.kwh or None, "energy")]),
        Tile("Cost", [money(use.cost.get(site.currency), site.currency)]),
        Tile("Metered volume", [display.text(use.volume_m3 or None, "volume")]),
        Tile(
            "Saving proven by meters",
            [f"{to_range(saved, spread)} kWh" if saved else "None"],
            f"±{rough(spread)} kWh" if saved else "",
        ),
    ]
    columns = [
        Column("Month", words=True),
        Column("Electricity", "kWh"),
        Column("On a year before", "%"),
        Column("Cost", site.currency, optional=True),
        Column("Volume", display.label("volume"), optional=True),
        Column("Energy per volume", display.label("specific_energy"), optional=True),
        Column("Notes", share=1),
    ]
    report = Progress(
        site=site.name,
        period=f"{first:%B %Y} to {last:%B %Y}",
        paper=paper,
        dated=timezone.localdate(),
        lead=_lead(use),
        tiles=tiles,
        figures=trend_plots(use, display, width),
        columns=columns,
        months=[_row(month, site.currency, display) for month in use.months],
        projects=[_project(project, proof, width) for project, proof in proofs.items()],
        attention=[*_attention(site, use, end)],
    )
    return render_progress(report)
