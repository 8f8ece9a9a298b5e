"""Handles dated readings: the latest become a pump's duty points, and the rest past surveys."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from datetime import date, timedelta
from typing import NamedTuple

from pumps.engine.explain.comparison import Edit, input_edits
from pumps.engine.inputs.fields import DUTY, names_with_lifetime
from pumps.engine.inputs.records import DutyRecord, PumpRecord
from pumps.engine.inputs.specs import Lifetime
from pumps.engine.inputs.surveys import DUTY_READINGS, FROM_LOGS, after_new_readings, has_read_power
from pumps.engine.inputs.validation import hours_problem
from pumps.files.errors import shorten
from pumps.files.fleet.drafts import (
    PUMP_READINGS,
    FleetDraft,
    Memory,
    PumpDraft,
    RowValues,
    SurveyDraft,
    Values,
)
from pumps.files.fleet.duties import by_place, own_place, places
from pumps.files.fleet.merging import FILE, Merge, is_same, updated
from pumps.files.fleet.records import Builder
from pumps.files.messages import Hint, Message, Option
from pumps.files.questions import Answer, Question
from pumps.text import counted, listed

_PIPEWORK = names_with_lifetime(DUTY, Lifetime.WITH_THE_PIPEWORK)


class PastSurvey(NamedTuple):
    """The pump as it was on that day."""

    day: date
    record: PumpRecord
    is_correction: bool = False


class DatedPump(NamedTuple):
    """A pump after the import, with the day of its present readings and the surveys to file."""

    record: PumpRecord
    surveyed_on: date | None = None
    past: tuple[PastSurvey, ...] = ()


class StoredDates(NamedTuple):
    """If the stored readings have no date, `entered_on` stands in. `filed` are the past surveys."""

    surveyed_on: date | None = None
    entered_on: date | None = None
    filed: Mapping[date, PumpRecord] = {}


_NO_DATES = StoredDates()


def readings_of(record: PumpRecord) -> list[float | None]:
    own = [getattr(record, name) for name in PUMP_READINGS]
    return own + [getattr(duty, name) for duty in record.duty_points for name in DUTY_READINGS]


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
        "The file's readings have no date. They replace stored ones that have none either, and a "
        "dated survey becomes a past one. To keep all, give the date of the new ones"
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
            Answer("replace", "Replace them, unless they have a date"),
        ),
        suggested="file" if has_only_readings else "replace",
        is_for_one_file=True,
    )
    draft.questions.append(question)


def dated_pump(
    builder: Builder,
    draft: PumpDraft,
    stored: PumpRecord | None = None,
    dates: StoredDates = _NO_DATES,
) -> DatedPump | None:
    """The pump after this file; or None, with the causes in `draft.problems`."""
    if draft.problems:
        return None
    merge, surveys = builder.merge(draft, stored), _as_surveyed(draft)
    has_own_dates = ("survey", "date") in builder.draft.columns
    said = _said(draft.duties, draft.readings) if surveys and not has_own_dates else {}
    # A date that is given for the whole file does not make its old readings new.
    if stored and merge.is_all_unchanged(said) and _are_outdated(merge, said, stored):
        surveys = []
    only_fills = bool(stored and surveys and has_own_dates and not builder.draft.is_export)
    only_fills = only_fills and surveys[-1].day != dates.surveyed_on
    record = builder.described(merge, draft, stored, only_fills=only_fills)
    history = _History(builder, merge, draft, record, dates, is_new=stored is None)
    for survey in surveys:
        history.add(survey)
        if draft.problems:
            return None
    if surveys:
        merge.note_all(said)
    else:
        history.add_undated()
    finished: PumpRecord | None = None if draft.problems else history.record
    if finished is record:  # Only past surveys were read, so it has not been checked.
        finished = builder.finished(record, draft)
    return DatedPump(finished, history.day, tuple(history.past)) if finished else None


def _said(rows: Sequence[RowValues], own: Values, day: str = "") -> Memory:
    """The readings in a pump's rows, by their places in the memory."""
    said = {
        place: {name: value for name, value in values.items() if name in DUTY_READINGS}
        for place, values in by_place(rows, day).items()
    }
    return {place: each for place, each in (said | {own_place(day): own}).items() if each}


def _are_outdated(merge: Merge, said: Memory, stored: PumpRecord, day: str = "") -> bool:
    """Whether the readings that a file last gave for these cells have been replaced since."""
    labels = [duty.label for duty in stored.duty_points]
    owners: dict[str, object] = dict(zip(places(labels, day), stored.duty_points, strict=True))
    owners[own_place(day)] = stored
    return any(
        not is_same(getattr(owners.get(place), name, None), merge.memory[place][name])
        for place, values in said.items()
        for name in values.keys() & merge.memory.get(place, {}).keys()
    )


class _History:
    """A pump's present readings and their day, and the surveys that a file adds or corrects."""

    def __init__(
        self,
        builder: Builder,
        merge: Merge,
        draft: PumpDraft,
        record: PumpRecord,
        dates: StoredDates,
        *,
        is_new: bool,
    ) -> None:
        self.builder, self.merge, self.draft = builder, merge, draft
        self.record, self.dates, self.is_new = record, dates, is_new
        self.day = dates.surveyed_on
        self.past: list[PastSurvey] = []

    def _merge_present(self, rows: Sequence[RowValues], own: Values, day: str = "") -> None:
        merged = self.builder.with_rows(self.merge, self.draft, self.record, rows, own, day)
        self.record = merged or self.record

    def _checked(self, record: PumpRecord, survey: SurveyDraft) -> PumpRecord:
        return (
            self.builder.finished(record, self.draft, [row for row, _ in survey.duties]) or record
        )

    def _start(self, survey: SurveyDraft, filed_on: date | None) -> None:
        """Makes the survey the present one, and files the old readings under `filed_on`."""
        if filed_on and any(each is not None for each in readings_of(self.record)):
            self.past.append(PastSurvey(filed_on, self.record))
        self.record = self._checked(_with_readings(self.record, survey), survey)

    def add_undated(self) -> None:
        """Adds readings that have no date. They never change a dated survey.

        They are merged with it if they only add to it. Otherwise they follow it as new readings,
        unless they repeat an earlier file's or the user turns them down.
        """
        draft, merge = self.draft, self.merge
        said = _said(draft.duties, draft.readings)
        survey = SurveyDraft(date.max, draft.duties, draft.readings)
        side = self._side_for_undated(survey, said) if self.day and said else None
        if side is None:
            self._merge_present(draft.duties, draft.readings)
        elif side == FILE:
            self._start(survey, self.day)
            self.day = None
        else:
            rest = [(row, _less(values, DUTY_READINGS)) for row, values in draft.duties]
            self._merge_present(rest if any(values for _, values in rest) else [], {})
        if side:
            merge.note_all(said)

    def _side_for_undated(self, survey: SurveyDraft, said: Memory) -> str | None:
        """FILE or STORED; "" if they are nothing new or not yet answered; None if they only add."""
        added = _with_readings(self.record, survey, keeps_others=True)
        if readings_of(added) == readings_of(self.record) or self.merge.is_all_unchanged(said):
            return ""
        if _are_outdated(self.merge, said, self.record):
            edit = Edit("Readings", f"the survey of {self.day}", "others, with no date")
            return self.merge.answer("readings", edit)
        return FILE if loses_readings(self.record, added) else None

    def add(self, survey: SurveyDraft) -> None:
        """Adds one day's readings: as a past survey, a correction, or the present readings."""
        day, then = survey.day, self.day
        said = _said(survey.duties, survey.values, str(day))
        if said and day != then and self.merge.is_all_unchanged(said):
            # A file gave it before. It is filed, or someone has deleted or redated it since.
            return
        if (then and day < then) or (then is None and self._is_past(survey, said)):
            self._add_past(survey, said)
            return
        if then is None and loses_readings(self.record, _with_readings(self.record, survey)):
            then = min(self.dates.entered_on or date.max, day - timedelta(days=1))
            then = max([then, *self.dates.filed])
            undated = "Stored readings with no date are filed under the day they were entered"
            self.builder.notices.add(f"{undated}, or the day before the file's", self.draft.rows[0])
        if day == then or (then is None and self.is_new):
            self._merge_present(survey.duties, survey.values, str(day))
        else:
            self._start(survey, then)
            self.merge.note_all(by_place(survey.duties, str(day)))
            self.merge.note(own_place(str(day)), survey.values)
        if self.is_new:
            for place, values in by_place(survey.duties).items():
                self.merge.note(place, _less(values, DUTY_READINGS))
        self.day = day

    def _is_past(self, survey: SurveyDraft, said: Memory) -> bool:
        """Where the present readings have no date, whether this is from before them.

        New readings of the last filed day may be from after work that was done on it.
        """
        last = max(self.dates.filed, default=date.min)
        if survey.day != last:
            return survey.day < last
        filed = self.dates.filed[last]
        is_filed = readings_of(_with_readings(filed, survey, keeps_others=True)) == readings_of(
            filed
        )
        return is_filed or not said.keys().isdisjoint(self.merge.memory)

    def _add_past(self, survey: SurveyDraft, said: Memory) -> None:
        """Files a past survey, or corrects it. Changing what no file gave it is a conflict."""
        merge, day = self.merge, survey.day
        if (filed := self.dates.filed.get(day)) is None:
            earlier = self._checked(_with_readings(self.record, survey), survey)
            self.past.append(PastSurvey(day, earlier))
            merge.note_all(said)
            return
        corrected = _with_readings(filed, survey, keeps_others=True)
        if readings_of(corrected) == readings_of(filed) or merge.is_all_unchanged(said):
            return
        is_known = all(v.keys() <= merge.memory.get(place, {}).keys() for place, v in said.items())
        side = FILE
        if merge.is_typing or not is_known or _are_outdated(merge, said, filed, str(day)):
            side = merge.answer(f"survey of {day}", _difference(filed, corrected, merge, day))
        if side == FILE:
            self.past.append(PastSurvey(day, self._checked(corrected, survey), is_correction=True))
        if side:
            merge.note_all(said)


def _less(values: Values, names: Sequence[str]) -> Values:
    return {name: value for name, value in values.items() if name not in names}


def _difference(filed: PumpRecord, corrected: PumpRecord, merge: Merge, day: date) -> Edit:
    edits = list(input_edits(asdict(filed), asdict(corrected), merge.display))
    what = f"The survey of {day}: {listed([each.what for each in edits], 3)}"
    return Edit(
        what, listed([each.before for each in edits], 3), listed([e.after for e in edits], 3)
    )


def _as_surveyed(draft: PumpDraft) -> list[SurveyDraft]:
    """The pump's surveys, oldest first. Duties that were each tested once are one survey."""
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


def _with_readings(
    record: PumpRecord, survey: SurveyDraft, *, keeps_others: bool = False
) -> PumpRecord:
    """Gives the record this survey's readings, in place of its own unless it `keeps_others`."""

    def renewed(duty: DutyRecord, values: Values) -> DutyRecord:
        return updated(duty, dict.fromkeys(() if keeps_others else DUTY_READINGS) | values)

    stored, rows = record.duty_points, [values for _, values in survey.duties]
    labels = [duty.label for duty in stored]
    by_label = {values.get("label"): values for values in rows}
    is_partial = False
    if len(by_label) == len(rows) and by_label.keys() <= set(labels):
        duties = [renewed(d, by_label[d.label]) if d.label in by_label else d for d in stored]
        is_partial = 0 < len(rows) < len(stored)
    elif len(rows) == len(stored) and not by_label.keys() & set(labels):
        duties = [renewed(duty, values) for duty, values in zip(stored, rows, strict=True)]
    else:
        shared: Values = {name: getattr(stored[0], name) for name in _PIPEWORK if stored}
        if len(rows) == 1 and stored and all(duty.hours is not None for duty in stored):
            shared["hours"] = sum(duty.hours or 0 for duty in stored)
        known = {duty.label: duty for duty in stored if duty.label}
        duties = [renewed(known.get(v.get("label", ""), DutyRecord(**shared)), v) for v in rows]
    own: Values = dict.fromkeys(() if keeps_others else PUMP_READINGS) | survey.values
    after = updated(replace(record, duty_points=tuple(duties)), own)
    # A sheet that repeats a log's power and adds to it is still that log's.
    is_logs = record.figures_from in FROM_LOGS and has_read_power(record)
    if rows and not (keeps_others or is_partial or is_logs):
        after = replace(after, figures_from="")
    return after_new_readings(record, after)
