"""Surveys: a pump's present duty points, and the dated ones before them."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from pumps.engine.assess import assess
from pumps.engine.assessment.results import PumpAssessment
from pumps.engine.inputs.fields import DUTY, PUMP, names_with_lifetime
from pumps.engine.inputs.records import DutyRecord, PumpRecord
from pumps.engine.inputs.specs import Lifetime, Spec
from pumps.engine.tracking.proof import Performance, performance
from pumps.models import DutyPoint, Pump, Survey
from pumps.reports.pictures import CleanPhoto
from pumps.services.pump.editing import add_photos, changing, replace_pump
from pumps.services.pump.records import pump_record, values_of
from pumps.services.results.assessments import lock_sites
from pumps.services.results.offers import shows_forecast


class Dated(NamedTuple):
    day: date | None
    figures: Performance
    duty_points: tuple[DutyRecord, ...]


@dataclass(frozen=True, kw_only=True)
class NewSurvey:
    """New readings. The present ones are filed under `present_on`, or replaced if it is None."""

    day: date
    present_on: date | None
    duty_points: tuple[DutyRecord, ...]
    metered_kwh: float | None = None
    confirms_hours: bool = False
    keeps_some_readings: bool = False
    test_due_on: date | None = None
    photos: Sequence[CleanPhoto] = ()


def _clear_readings(row: Any, specs: Mapping[str, Spec]) -> list[str]:
    readings = names_with_lifetime(specs, Lifetime.ONE_SURVEY)
    for name in readings:
        setattr(row, name, row._meta.get_field(name).get_default())
    return readings


def file_survey(pump: Pump, record: PumpRecord, day: date) -> Survey:
    """Stores the record's duty points and figures as a past survey."""
    survey: Survey = Survey.objects.create(
        pump=pump,
        surveyed_on=day,
        duty_points=[asdict(duty) for duty in record.duty_points],
        **performance(assess(record))._asdict(),
    )
    return survey


def save_survey(pump: Pump, survey: NewSurvey, *, user: Any) -> None:
    """Files the present readings and stores the new ones. InvalidRecord undoes it all."""
    with transaction.atomic():
        lock_sites([pump.site_id])
        present = pump_record(pump)
        if survey.present_on:
            file_survey(pump, present, survey.present_on)
        record = replace(
            present,
            duty_points=survey.duty_points,
            metered_kwh=survey.metered_kwh,
            figures_from=present.figures_from if survey.keeps_some_readings else "",
            guessed_hours=None if survey.confirms_hours else present.guessed_hours,
        )
        if (pump.surveyed_on, pump.test_due_on) != (survey.day, survey.test_due_on):
            pump.surveyed_on, pump.test_due_on = survey.day, survey.test_due_on
            pump.save(update_fields=["surveyed_on", "test_due_on"])
        replace_pump(pump, record, surveyed_on=survey.day, user=user, reason="A new survey")
        add_photos(pump, survey.photos, survey.day)


def is_worth_filing(pump: Pump, record: PumpRecord) -> bool:
    """Whether the present duty points are a survey: they have readings, or are a baseline."""
    if shows_forecast(pump):
        return False
    readings = names_with_lifetime(DUTY, Lifetime.ONE_SURVEY)
    values = [getattr(duty, name) for duty in record.duty_points for name in readings]
    return any(each is not None for each in (*values, record.metered_kwh)) or pump.projects.exists()


def readings_still_hold(pump: Pump) -> bool:
    """False if a project has changed the pump since its readings were taken."""
    return not pump.projects.filter(done_on__gte=pump.surveyed_on or date.min).exists()


def last_filed_on(pump: Pump) -> date | None:
    day: date | None = pump.surveys.aggregate(last=Max("surveyed_on"))["last"]
    return day


def entered_on(pump: Pump, *, by: date) -> date:
    """A date for undated readings: when they were entered, kept between the surveys around them."""
    moment = DutyPoint.history.filter(pump_id=pump.pk).aggregate(last=Max("history_date"))["last"]
    day = min(timezone.localdate(moment), by) if moment else by
    return max(day, last_filed_on(pump) or day)


def record_survey(pump: Pump, *, present_on: date, new_on: date) -> Survey:
    """Files the present duty points under `present_on`, and clears their readings."""
    with changing(pump):
        survey = file_survey(pump, pump_record(pump), present_on)
        for duty in pump.duty_points.all():
            _clear_readings(duty, DUTY)
            duty.save()
        pump.surveyed_on, pump.figures_from = new_on, ""
        pump.save(update_fields=["surveyed_on", "figures_from", *_clear_readings(pump, PUMP)])
    return survey


def timeline(pump: Pump, present: PumpAssessment) -> list[Dated]:
    """The oldest survey first, and the present one last."""
    past = [
        Dated(
            survey.surveyed_on,
            Performance(**values_of(survey, Performance._fields)),
            tuple(DutyRecord(**duty) for duty in survey.duty_points),
        )
        for survey in sorted(pump.surveys.all(), key=lambda survey: (survey.surveyed_on, survey.pk))
    ]
    return [*past, Dated(pump.surveyed_on, performance(present), present.record.duty_points)]
