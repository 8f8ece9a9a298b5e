"""Handles dated readings: the latest become a pump's duty points, and the rest past surveys."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import NamedTuple

from pumps.engine.inputs.fields import DUTY, PUMP, names_with_lifetime
from pumps.engine.inputs.logged_figures import after_new_readings
from pumps.engine.inputs.records import DutyRecord, MotorRecord, PumpRecord
from pumps.engine.inputs.specs import Lifetime
from pumps.engine.inputs.validation import hours_problem
from pumps.files.errors import shorten
from pumps.files.fleet.drafts import FleetDraft, PumpDraft, SurveyDraft, Values
from pumps.files.fleet.records import Builder, is_same
from pumps.files.messages import Hint, Message, Option
from pumps.files.questions import Answer, Question
from pumps.text import counted, listed

DUTY_READINGS = names_with_lifetime(DUTY, Lifetime.ONE_SURVEY)
PUMP_READINGS = names_with_lifetime(PUMP, Lifetime.ONE_SURVEY)
_PIPEWORK = names_with_lifetime(DUTY, Lifetime.WITH_THE_PIPEWORK)


class PastSurvey(NamedTuple):
    """The pump as it was on that day."""

    day: date
    record: PumpRecord


class DatedPump(NamedTuple):
    """`surveyed_on` is the day of the record's own readings, if the file gives or leaves one."""

    record: PumpRecord
    surveyed_on: date | None = None
    past: tuple[PastSurvey, ...] = ()


def _pairs(record: PumpRecord) -> list[tuple[object, str]]:
    own: list[tuple[object, str]] = [(record, name) for name in PUMP_READINGS]
    return own + [(duty, name) for duty in record.duty_points for name in DUTY_READINGS]


def readings_of(record: PumpRecord) -> list[float | None]:
    return [getattr(owner, name) for owner, name in _pairs(record)]


def loses_readings(before: PumpRecord, after: PumpRecord) -> bool:
    """True if a stored reading is changed or gone. One that is only added loses nothing."""
    old, new = readings_of(before), readings_of(after)
    new += [None] * (len(old) - len(new))
    return any(
        was is not None and not is_same(was, now) for was, now in zip(old, new, strict=False)
    )


def offer_a_survey(draft: FleetDraft, overwritten: Sequence[PumpDraft], today: date) -> None:
    """Asks whether undated readings are a new survey, or correct the stored ones."""
    option = Option("--survey-date", today.isoformat())
    replaced = (
        "Stored readings are replaced, as the file gives its own no date. To keep them as a past "
        "survey, give the date of the new ones"
    )
    for pump in overwritten:
        draft.notices.add(Message("readings_replaced", replaced, Hint(option)), pump.rows[0])
    # A file with nameplates is more likely the first one, corrected.
    has_only_readings = not (draft.is_export or draft.attributes("motor"))
    question = Question(
        code="survey",
        text="This file has other readings than those stored. What becomes of the old ones?",
        subject=counted(len(overwritten), "pump"),
        detail=listed([shorten(pump.tag) for pump in overwritten], 3),
        answers=(
            Answer("file", "Keep them as a past survey", (option,)),
            Answer("replace", "Replace them: this is a correction"),
        ),
        suggested="file" if has_only_readings else "replace",
    )
    draft.questions.append(question)


def dated_pump(
    builder: Builder,
    draft: PumpDraft,
    stored: PumpRecord | None = None,
    stored_on: date | None = None,
    entered_on: date | None = None,
) -> DatedPump | None:
    """The pump after this file; or None, with the causes in `draft.problems`.

    `stored_on` is the day of the stored readings. If they have none, `entered_on` stands in.
    """
    surveys = _as_surveyed(draft)
    is_own_update = builder.draft.is_export and stored_on in (None, *(s.day for s in surveys))
    if not surveys or is_own_update or (stored is None and len(surveys) == 1):
        record = builder.pump(draft, stored)
        day = surveys[-1].day if surveys else stored_on
        return DatedPump(record, day) if record else None
    if draft.problems:
        return None
    first = replace(draft, duties=surveys[0].duties)
    record = _filled_in(builder, draft, stored) if stored else builder.pump(first)
    day, past = stored_on if stored else surveys[0].day, []
    for survey in surveys:
        rows = replace(draft, duties=survey.duties)
        after = record and builder.finished(_with_readings(record, survey), rows)
        if record is None or after is None:
            return None
        if day and survey.day < day:
            past.append(PastSurvey(survey.day, after))
            continue
        if day is None and loses_readings(record, after):
            day = min(entered_on or date.max, survey.day - timedelta(days=1))
            undated = "Stored readings with no date are filed under the day they were entered"
            builder.notices.add(f"{undated}, or the day before the file's", draft.rows[0])
        if day and day < survey.day and any(each is not None for each in readings_of(record)):
            past.append(PastSurvey(day, record))
        record, day = after, survey.day
    return DatedPump(record, day, tuple(past)) if record else None


def _as_surveyed(draft: PumpDraft) -> list[SurveyDraft]:
    """The oldest first. A summer's and a winter's duty, each tested once, are one survey."""
    surveys = sorted(draft.surveys.values(), key=lambda survey: survey.day)
    has_readings = (
        survey.values or any(name in duty for _, duty in survey.duties for name in DUTY_READINGS)
        for survey in surveys
    )
    if not any(has_readings):
        return []
    labels = {duty.get("label") for _, duty in draft.duties} - {None}
    hours = [duty.get("hours") for _, duty in draft.duties]
    if len(labels) == len(draft.duties) > 1 and None not in hours and not hours_problem(hours):
        values = {name: value for survey in surveys for name, value in survey.values.items()}
        return [SurveyDraft(surveys[-1].day, draft.duties, values)]
    return surveys


def _filled_in(builder: Builder, draft: PumpDraft, stored: PumpRecord) -> PumpRecord:
    """The stored nameplate, with only its blanks taken from the file."""

    def blanks(known: object, values: Values) -> Values:
        stated = {name: getattr(known, name) for name in values.keys() - {"size_unit"}}
        unknown = {name: values[name] for name, was in stated.items() if was in (None, "")}
        if any(
            not is_same(was, values[name]) for name, was in stated.items() if name not in unknown
        ):
            builder.notices.add(
                "Dated readings leave a stored nameplate alone, though this file's differs; to "
                "change it, import the file without its dates",
                draft.rows[0],
            )
        return unknown | ({"size_unit": values["size_unit"]} if "rated_kw" in unknown else {})

    own = {name: value for name, value in draft.values.items() if name not in PUMP_READINGS}
    motor = stored.motor
    if draft.motor:
        motor = (
            replace(motor, **blanks(motor, draft.motor)) if motor else MotorRecord(**draft.motor)
        )
    curve = stored.curve or builder.curve(draft, ())
    site = builder.sites[draft.site]
    return replace(stored, **blanks(stored, own), motor=motor, site=site, curve=curve)


def _renewed(duty: DutyRecord, values: Values) -> DutyRecord:
    changes: Values = dict.fromkeys(DUTY_READINGS) | values
    return replace(duty, **{k: v for k, v in changes.items() if not is_same(getattr(duty, k), v)})


def _with_readings(record: PumpRecord, survey: SurveyDraft) -> PumpRecord:
    """Replaces the record's readings with this survey's, and keeps its other fields."""
    stored, rows = record.duty_points, [values for _, values in survey.duties]
    labels = [duty.label for duty in stored]
    by_label = {values.get("label"): values for values in rows}
    if len(by_label) == len(rows) and by_label.keys() <= set(labels):
        duties = [_renewed(d, by_label[d.label]) if d.label in by_label else d for d in stored]
    elif len(rows) == len(stored) and not by_label.keys() & set(labels):
        duties = [_renewed(duty, values) for duty, values in zip(stored, rows, strict=True)]
    else:
        shared: Values = {name: getattr(stored[0], name) for name in _PIPEWORK if stored}
        if len(rows) == 1 and stored and all(duty.hours is not None for duty in stored):
            shared["hours"] = sum(duty.hours or 0 for duty in stored)
        known = {duty.label: duty for duty in stored if duty.label}
        duties = [_renewed(known.get(v.get("label", ""), DutyRecord(**shared)), v) for v in rows]
    own: Values = dict.fromkeys(PUMP_READINGS) | survey.values
    return after_new_readings(record, replace(record, duty_points=tuple(duties), **own))
