"""The surveys that an import files, and the dates that it gives to pumps' readings."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from datetime import date
from typing import Any, NamedTuple

from django.db.models import F, Max
from django.utils import timezone

from pumps.engine.assess import assess
from pumps.engine.inputs.records import DutyRecord
from pumps.engine.tracking.proof import Performance, performance
from pumps.files.fleet.surveys import DatedPump, PastSurvey, readings_of
from pumps.models import DutyPoint, Project, Pump, Survey
from pumps.services.pump.records import batches
from pumps.services.results.assessments import refresh_projects
from pumps.services.system import bulk

_FIGURES = ["duty_points", *Performance._fields]


class StoredDates(NamedTuple):
    """A pump's stored dates. `surveys` maps each past survey's day to its id and duty points."""

    surveyed_on: date | None = None
    entered_on: date | None = None
    surveys: Mapping[date, tuple[int, list[dict[str, Any]]]] = {}


def stored_dates(pump_ids: Sequence[int]) -> dict[int, StoredDates]:
    """Loads the survey dates and past surveys of a batch of pumps, by id."""
    changes = DutyPoint.history.filter(pump_id__in=pump_ids).order_by().values_list("pump_id")
    entered = {
        pk: timezone.localdate(moment) for pk, moment in changes.annotate(Max("history_date"))
    }
    surveys: dict[int, dict[date, tuple[int, list[dict[str, Any]]]]] = {}
    for pump_id, day, pk, duties in Survey.objects.filter(pump__in=pump_ids).values_list(
        "pump", "surveyed_on", "pk", "duty_points"
    ):
        surveys.setdefault(pump_id, {})[day] = pk, duties
    return {
        pk: StoredDates(day, entered.get(pk), surveys.get(pk, {}))
        for pk, day in Pump.objects.filter(pk__in=pump_ids).values_list("pk", "surveyed_on")
    }


def without_filed(pump: DatedPump, stored: StoredDates) -> DatedPump:
    """Drops the pump's past surveys that are already stored with the same readings."""

    def is_filed(survey: PastSurvey) -> bool:
        if survey.day not in stored.surveys:
            return False
        duties = tuple(DutyRecord(**duty) for duty in stored.surveys[survey.day][1])
        return readings_of(replace(survey.record, duty_points=duties)) == readings_of(survey.record)

    return pump._replace(past=tuple(survey for survey in pump.past if not is_filed(survey)))


def store_dates(pumps: Iterable[tuple[int, DatedPump]], *, user: Any, reason: str) -> None:
    """Stores the survey dates and past surveys of (id, pump) pairs.

    A survey replaces a stored one of the same day.
    """
    for batch in batches(pumps):
        stored = stored_dates([pk for pk, _ in batch])
        moved = {pk: p.surveyed_on for pk, p in batch if p.surveyed_on != stored[pk].surveyed_on}
        bulk.update(Pump, ["surveyed_on"], [(day, pk) for pk, day in moved.items()])
        new, corrected = [], []
        for pk, pump in batch:
            for day, record in sorted(pump.past, key=lambda survey: survey.day, reverse=True):
                duties = [asdict(duty) for duty in record.duty_points]
                figures = (duties, *performance(assess(record)))
                if day in stored[pk].surveys:
                    corrected.append((*figures, stored[pk].surveys[day][0]))
                else:
                    new.append((*figures, day, pk))
                    _keep_baselines(pk, day, stored[pk])
        newest = bulk.highest_id(Survey)
        bulk.insert(Survey, [*_FIGURES, "surveyed_on", "pump_id"], new[::-1])
        bulk.update(Survey, _FIGURES, corrected)
        of_batch = Survey.objects.filter(pump__in=list(stored))
        for rows, change, happened in (
            (Pump.objects.filter(pk__in=list(moved)), "~", moved),
            (of_batch.filter(pk__gt=newest), "+", new),
            (of_batch.filter(pk__in=[row[-1] for row in corrected]), "~", corrected),
        ):
            if happened:
                bulk.record_history(rows, change, user, reason)
        refresh_projects(
            set(Project.objects.filter(pump__in=list(stored)).values_list("pump", flat=True))
        )


def _keep_baselines(pump_id: int, day: date, stored: StoredDates) -> None:
    """Shifts projects' baseline indexes when an older survey is inserted before them."""
    if stored.surveyed_on and day < stored.surveyed_on:
        place = sum(each < day for each in stored.surveys)
        later = Project.objects.filter(pump=pump_id, baseline_survey__gte=place)
        later.update(baseline_survey=F("baseline_survey") + 1)
