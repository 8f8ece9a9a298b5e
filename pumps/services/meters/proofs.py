"""What a finished project has saved, by the meter nearest to its pump."""

from dataclasses import dataclass
from datetime import date

from django.db.models import QuerySet

from pumps.engine.tracking.baseline import Baseline, fit_baseline
from pumps.engine.tracking.observations import Observation
from pumps.engine.tracking.savings import Savings, Verdict, measure_savings, shares
from pumps.engine.tracking.windows import around_change
from pumps.models import Project
from pumps.models.meters import Meter
from pumps.services.meters.places import meters_around, place_of, pumps_at

VERDICTS = {
    Verdict.PROVEN: "Proven",
    Verdict.NOT_YET: "Not yet",
    Verdict.CANNOT_TELL: "Cannot tell",
}


@dataclass(frozen=True, kw_only=True)
class MeterProof:
    """`savings` is the meter's, of which the project has `share` and the `others` the rest."""

    project: Project
    meter: Meter
    baseline: Baseline
    baseline_periods: list[Observation]
    savings: Savings
    share: float
    others: list[Project]
    # What the project was forecast to save in the days that are read.
    forecast_kwh: float

    @property
    def verdict(self) -> str:
        return VERDICTS[self.savings.verdict]

    @property
    def is_proven(self) -> bool:
        return self.savings.verdict == Verdict.PROVEN

    @property
    def reasons(self) -> list[str]:
        if not self.meter.detail.volume_names:
            return [
                "No volume meter goes with this meter, so a saving cannot be told from a time of "
                "less pumping."
            ]
        return [reason.message for reason in self.savings.reasons]

    @property
    def kwh(self) -> float | None:
        return None if self.savings.kwh is None else self.share * self.savings.kwh

    @property
    def range_kwh(self) -> float | None:
        return None if self.savings.range_kwh is None else self.share * self.savings.range_kwh

    @property
    def cost(self) -> float | None:
        price = self.meter.price_per_kwh
        return None if price is None or self.kwh is None else price * self.kwh


def observations_of(meter: Meter) -> list[Observation]:
    return [
        Observation(date.fromisoformat(start), date.fromisoformat(end), *rest)
        for start, end, *rest in meter.detail.observations
    ]


def finished_projects(meter: Meter) -> QuerySet[Project]:
    """The finished projects on the pumps that this meter measures."""
    done: QuerySet[Project] = Project.objects.filter(status=Project.Status.DONE)
    return done.filter(pump__in=pumps_at(meter.site_id, place_of(meter)), done_on__isnull=False)


def _proof(project: Project, meter: Meter, start: date, end: date) -> MeterProof:
    done = {each: each.done_on for each in finished_projects(meter).select_related("pump")}
    changes = {each: day for each, day in done.items() if day}
    window, together = around_change(observations_of(meter), [*changes.values()], changes[project])
    later = [each for each in window.later if start <= each.start < end]
    sharing = [each for each, day in changes.items() if day in together]
    days = [
        sum(min(max((period.end - changes[each]).days, 0), period.days) for period in later)
        for each in sharing
    ]
    at, baseline = sharing.index(project), fit_baseline(window.baseline)
    # The others' saving proves nothing about a project that is done after the last reading.
    savings = measure_savings(baseline, later if days[at] else [])
    return MeterProof(
        project=project,
        meter=meter,
        baseline=baseline,
        baseline_periods=window.baseline,
        savings=savings,
        share=shares([each.forecast_kwh for each in sharing], days)[at],
        others=[each for each in sharing if each != project],
        forecast_kwh=project.forecast_kwh * days[at] / 365,
    )


def meter_proof(
    project: Project, start: date = date.min, end: date = date.max
) -> MeterProof | None:
    """Over the periods that begin from `start` up to before `end`. None without a meter.

    A meter further out stands in where the nearer one has no accepted baseline.
    """
    if project.status != Project.Status.DONE or project.done_on is None:
        return None
    proofs = [
        _proof(project, meter, start, end)
        for meter in meters_around(project.pump)
        # One pump's meter sees only a part of what a group's measure moves between its pumps.
        if meter.kind == Meter.Kind.ELECTRICITY and not (project.group and meter.pump_id)
    ]
    return next((each for each in proofs if each.baseline.accepted), proofs[0] if proofs else None)


def note_proven(site_id: int) -> None:
    """Stores which of a site's projects a meter proves, so that lists need fit no baseline."""
    done = Project.objects.filter(pump__site=site_id, status=Project.Status.DONE)
    for project in done.select_related("pump"):
        proof = meter_proof(project)
        if (is_proven := bool(proof and proof.is_proven)) != project.is_proven_by_meter:
            done.filter(pk=project.pk).update(is_proven_by_meter=is_proven)
