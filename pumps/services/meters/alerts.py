"""Watches each electricity meter against its baseline, and lists what needs attention."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any, NamedTuple

from django.db.models import Case, F, OuterRef, Q, QuerySet, Subquery, When
from django.utils import timezone

from pumps.engine.inputs.units import Display
from pumps.engine.tracking.baseline import Baseline, fit_baseline
from pumps.engine.tracking.drift import find_drifts
from pumps.engine.tracking.observations import Observation
from pumps.engine.tracking.windows import watched
from pumps.models import Pump
from pumps.models.meters import DriftAlert, Meter
from pumps.services.meters.places import meters_around
from pumps.services.meters.proofs import finished_projects, observations_of
from pumps.text import about

# An acknowledged rise returns when it has grown by half, and by ten points. Our own figures.
_HAS_GROWN = Q(rise_pct__gte=1.5 * F("acknowledged_pct")) & Q(
    rise_pct__gte=F("acknowledged_pct") + 10
)


class Watch(NamedTuple):
    baseline: Baseline
    later: list[Observation]


def watch(meter: Meter, observed: Sequence[Observation]) -> Watch:
    changes = finished_projects(meter).values_list("done_on", flat=True) if observed else []
    window = watched(observed, [*filter(None, changes)], meter.baseline_until)
    return Watch(fit_baseline(window.baseline), window.later)


def update_alerts(meter: Meter, observed: Sequence[Observation]) -> None:
    """Stores the meter's rises. One that overlaps a stored alert keeps its acknowledgement."""
    baseline, later = watch(meter, observed)
    stored = list(meter.alerts.all())
    for drift in find_drifts(baseline, later):
        overlapping = (
            each
            for each in stored
            if each.since < (drift.ended_on or date.max)
            and drift.since < (each.ended_on or date.max)
        )
        if alert := next(overlapping, None):
            stored.remove(alert)
        alert = alert or DriftAlert(meter=meter)
        alert.since, alert.raised_on, alert.ended_on = drift.since, drift.alarm_on, drift.ended_on
        alert.rise_pct, alert.kwh_per_month = drift.latest.pct, drift.latest.kwh_per_month
        alert.expected_kwh_per_m3 = drift.latest.expected_kwh_per_m3
        alert.kwh_per_m3 = drift.latest.kwh_per_m3
        alert.is_outside = drift.is_outside
        alert.save()
    for alert in stored:
        # A correction or a new baseline has done away with it, but someone's note is kept.
        if not alert.acknowledged_on:
            alert.delete()
        elif not alert.ended_on:
            alert.ended_on = timezone.localdate()
            alert.save()


def update_alerts_around(pumps: Iterable[Pump]) -> None:
    """Call it when a project on these pumps is done, or its date changes."""
    for meter in {meter for pump in pumps for meter in meters_around(pump)}:
        if meter.kind == Meter.Kind.ELECTRICITY:
            update_alerts(meter, observations_of(meter))


def acknowledge(alert: DriftAlert, note: str, *, user: Any) -> None:
    alert.acknowledged_on, alert.acknowledged_by = timezone.localdate(), user.get_username()
    alert.acknowledged_pct, alert.note = alert.rise_pct, note
    alert.save(update_fields=["acknowledged_on", "acknowledged_by", "acknowledged_pct", "note"])


def described(alerts: QuerySet[DriftAlert]) -> QuerySet[Any]:
    """Annotates `has_grown`, and `tag`: that of the meter's pump, if it is still at the site."""
    pump = Pump.objects.filter(pk=OuterRef("meter__pump"), site=OuterRef("meter__site"))
    return alerts.select_related("meter__site", "meter__summary").annotate(
        tag=Subquery(pump.values("tag")),
        has_grown=Case(When(_HAS_GROWN, then=True), default=False),
    )


def open_alerts(meters: QuerySet[Meter]) -> QuerySet[Any]:
    """The rises that have not ended, acknowledged or not, the largest first."""
    alerts = DriftAlert.objects.filter(meter__in=meters.filter(is_in_use=True), ended_on=None)
    return described(alerts).order_by("-kwh_per_month", "pk")


def new_alerts(meters: QuerySet[Meter]) -> QuerySet[Any]:
    """The rises that nobody has acknowledged at their present size."""
    return open_alerts(meters).filter(Q(acknowledged_on=None) | _HAS_GROWN)


class Wording(NamedTuple):
    """An alert as every page, mail and report words it. `advice` is empty once it has ended."""

    station: str
    brief: str
    change: str
    cost: str
    advice: str

    @property
    def text(self) -> str:
        return f"{self.change}. {self.cost} {self.advice}".strip()


def in_words(alert: Any, display: Display | None = None) -> Wording:
    """For an alert that is `described`. The units are its site's, unless `display` is given."""
    meter, site = alert.meter, alert.meter.site
    display, since = display or Display(site.convention), f"since {alert.since:%B %Y}"
    if alert.ended_on:
        since = f"between {alert.since:%B %Y} and {alert.ended_on:%B %Y}"
    brief = change = f"Energy use rose {alert.rise_pct:.0f}% {since}"
    if alert.kwh_per_m3 is not None:
        brief += ", for the same water"
        figures = alert.expected_kwh_per_m3, alert.kwh_per_m3
        before, now = (display.number(each, "specific_energy") for each in figures)
        change += f", from {before} to {now} {display.per_volume}"
    cost = alert.cost_per_month
    amount = about(cost, site.currency) if cost else about(alert.kwh_per_month, "kWh")
    worth = f"That {'was' if alert.ended_on else 'is'} about {amount} a month."
    if alert.has_grown and not alert.ended_on:
        worth += f" It was {alert.acknowledged_pct:.0f}% when it was acknowledged."
    return Wording(
        station=f"{alert.tag or meter.group or meter.name} at {site}",
        brief=brief,
        change=change,
        cost=worth,
        advice="" if alert.ended_on else _what_to_check(alert),
    )


def _what_to_check(alert: DriftAlert) -> str:
    meter = alert.meter
    causes = ["a clogged or worn impeller", "a part-closed valve", "a leaking check valve"]
    if not meter.pump_id:
        causes.append("a change in which pumps run")
    if meter.other_share_pct or not (meter.pump_id or meter.group):
        causes.append("a new load on the meter")
    advice = f"Check for {', '.join(causes)}, or a water meter that reads low."
    if alert.is_outside:
        return f"It pumped more or less than ever before, which may be the cause. {advice}"
    return advice


def lacking_readings(meters: QuerySet[Meter]) -> QuerySet[Meter]:
    """The meters in use that are overdue, or have a gap in their latest year."""
    is_overdue = Q(summary__overdue_after__lt=timezone.localdate())
    return meters.filter(is_overdue | Q(summary__months_with_gaps__gt=0), is_in_use=True)
