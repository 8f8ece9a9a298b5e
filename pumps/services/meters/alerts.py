"""Watches each electricity meter against its baseline, and lists what needs attention."""

from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet
from django.utils import timezone

from pumps.engine.tracking.baseline import Baseline, fit_baseline
from pumps.engine.tracking.drift import find_drifts
from pumps.engine.tracking.observations import Observation
from pumps.engine.tracking.windows import watched
from pumps.models import Pump
from pumps.models.meters import DriftAlert, Meter
from pumps.services.meters.places import meters_around
from pumps.services.meters.proofs import finished_projects, note_proven, observations_of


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
        alert.rise_pct, alert.kwh_per_month = drift.excess_pct, drift.excess_kwh_per_month
        alert.is_outside = drift.is_outside
        alert.save()
    for alert in stored:
        # A correction or a new baseline has done away with it, but someone's note is kept.
        if not alert.acknowledged_on:
            alert.delete()
        elif not alert.ended_on:
            alert.ended_on = timezone.localdate()
            alert.save()


def update_alerts_around(pump: Pump) -> None:
    """Updates alerts and proofs after one of the pump's projects is done or undone."""
    for meter in meters_around(pump):
        if meter.kind == Meter.Kind.ELECTRICITY:
            update_alerts(meter, observations_of(meter))
    note_proven(pump.site_id)


def acknowledge(alert: DriftAlert, note: str, *, user: Any) -> None:
    alert.acknowledged_on, alert.acknowledged_by = timezone.localdate(), user.get_username()
    alert.note = note
    alert.save(update_fields=["acknowledged_on", "acknowledged_by", "note"])


def open_alerts(meters: QuerySet[Meter]) -> QuerySet[DriftAlert]:
    """The rises that have not ended, acknowledged or not, the largest first."""
    alerts = DriftAlert.objects.filter(meter__in=meters.filter(is_in_use=True), ended_on=None)
    return alerts.select_related("meter__site", "meter__summary").order_by("-kwh_per_month", "pk")


def new_alerts(meters: QuerySet[Meter]) -> QuerySet[DriftAlert]:
    return open_alerts(meters).filter(acknowledged_on=None)


def lacking_readings(meters: QuerySet[Meter]) -> QuerySet[Meter]:
    """The meters in use that are overdue, or have a gap in their latest year."""
    is_overdue = Q(summary__overdue_after__lt=timezone.localdate())
    return meters.filter(is_overdue | Q(summary__months_with_gaps__gt=0), is_in_use=True)
