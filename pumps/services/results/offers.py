"""Which measures are on offer, and which projects stand in each other's way."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from django.db.models import Exists, Q

from pumps.engine.assessment.measure_results import Measure, NewPump
from pumps.engine.assessment.results import PumpAssessment
from pumps.engine.inputs.records import MotorRecord
from pumps.engine.tracking.finished_work import Work, work_of
from pumps.models import DutyPoint, Project, Pump
from pumps.services.pump.records import candidate_pumps_of


class Baseline(NamedTuple):
    """What a project's measures are chosen from, and compared with."""

    options: tuple[Measure, ...] = ()
    annual_kwh: float | None = None
    annual_volume_m3: float | None = None

    def option(self, keys: Collection[str]) -> Measure | None:
        return next((each for each in self.options if set(each.keys) == set(keys)), None)


def baseline_of(pump: PumpAssessment, group: str = "") -> Baseline:
    """The pump's baseline or, if `group` is named, that of its group."""
    subject = pump.group if group else pump
    if subject is None:
        return Baseline()
    return Baseline(
        options=subject.options,
        annual_kwh=subject.annual_kwh,
        annual_volume_m3=subject.annual_volume_m3,
    )


def planned_work(project: Project, pump: PumpAssessment) -> Work:
    """The work as approved. Older projects stored only keys, so today's measure is used."""
    keys = tuple(project.keys)
    if not project.work:
        measure = baseline_of(pump, project.group).option(keys)
        return work_of(pump, measure) if measure else Work(keys=keys)
    motor, new_pump = project.work["motor"], project.work["pump"]
    return Work(
        keys=keys,
        motor=MotorRecord(**motor) if motor else None,
        diameter_pct=project.work["diameter_pct"],
        pump=candidate_pumps_of([new_pump])[0] if new_pump else None,
        new_drives=tuple(project.work.get("new_drives", ())),
        run_times=project.work.get("run_times", ""),
        new_pump=NewPump(*duty) if (duty := project.work.get("new_pump")) else None,
    )


def projects_around(pumps: Collection[Pump]) -> list[Project]:
    """The projects on a batch of pumps and on their groups, for `rivals` to filter."""
    grouped = [pump for pump in pumps if pump.group]
    near = Q(pump__in=[pump.pk for pump in pumps]) | Q(
        pump__site__in={pump.site_id for pump in grouped},
        pump__group__in={pump.group for pump in grouped},
    )
    projects = Project.objects.filter(near).exclude(status=Project.Status.REJECTED)
    return list(projects.select_related("pump"))


def rivals(pump: Pump, group: str, around: Iterable[Project]) -> list[Project]:
    """The projects that would save the same energy as a measure of this pump, or of `group`."""

    def shares_main(other: Pump) -> bool:
        return bool(pump.group) and (other.site_id, other.group) == (pump.site_id, pump.group)

    return [
        project
        for project in around
        if project.pump_id == pump.pk or ((group or project.group) and shares_main(project.pump))
    ]


def shows_forecast(pump: Pump) -> bool:
    """Whether the pump's duty points are a finished project's forecast, and not readings."""
    if pump.surveyed_on is not None:
        return False
    waiting = Project.objects.filter(pump=pump, holds_pump=True, pump_is_updated=True)
    measured = DutyPoint.objects.filter(
        Q(measured_kw__gt=0) | Q(measured_amps__gt=0), pump=pump, flow_m3h__gt=0
    )
    return waiting.filter(~Exists(measured)).exists()
