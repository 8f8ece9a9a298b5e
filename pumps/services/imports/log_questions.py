"""An uploaded log's preview, made with its user's answers and the suggested ones."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from pydantic import ConfigDict, TypeAdapter

from pumps.files.errors import FileError, quoted
from pumps.files.logs.pump_names import name_parts, names_a_station
from pumps.files.options import LogOptions
from pumps.files.questions import Answer, Question
from pumps.models import Site, Upload
from pumps.services.imports import uploads
from pumps.services.imports.logs import (
    LoggedPump,
    LogPlan,
    Logs,
    could_be_a_group,
    likely_tag,
    logged_pumps,
    plan_pumps,
    read_logs,
    site_version,
)
from pumps.services.imports.main_logs import LoggedMain, could_be_a_main, logged_main, plan_main
from pumps.services.imports.questions import Answered, Trial
from pumps.services.pump.records import pump_records

_AS_JSON = TypeAdapter(list[Answered])


class Previewed(NamedTuple):
    """All that saving needs. `answers` are those that were shown, and `labels` the headers."""

    plan: LogPlan
    answers: dict[str, str]
    labels: list[str]
    mapping: dict[str, str]


_PREVIEWED = TypeAdapter(Previewed, config=ConfigDict(arbitrary_types_allowed=True))


def last_previewed(upload: Upload, site: Site) -> Previewed | None:
    """The stored preview, or None if the upload's choices or the site have changed since."""
    stored = upload.choices.get("previewed")
    if not stored or stored["of"] != _own_choices(upload.choices):
        return None
    found = _PREVIEWED.validate_python(stored["result"])
    return found if found.plan.version == site_version(site) else None


def _stored(previewed: Previewed) -> Any:
    """Without the charts' points, which saving does not need."""
    plan = previewed.plan
    profiles = {tag: replace(each, trace=(), duration=()) for tag, each in plan.profiles.items()}
    small = previewed._replace(plan=replace(plan, profiles=profiles))
    return _PREVIEWED.dump_python(small, mode="json")


def _own_choices(choices: Mapping[str, Any]) -> dict[str, Any]:
    return {name: each for name, each in choices.items() if name not in ("asked", "previewed")}


def pump_question(name: str) -> Question:
    """`name` is the log's name for the pump. A blank answer leaves the pump out."""
    text = f"Which of the site's pumps is {'this' if name else 'the log about'}?"
    return Question(code="which_pump", text=text, subject=name, answers=(), takes_text=True)


class LogTrial(Trial[LogOptions]):
    """A log's trial at a site whose pumps have `tags`. `logged` or `main` would be saved."""

    def __init__(self, upload: Upload, site: Site, tags: Sequence[str]) -> None:
        file, options = uploads.file_of(upload), uploads.log_options(upload)
        super().__init__(file, options, upload.choices.get("answers", {}))
        self.upload, self.site, self.tags = upload, site, tags
        self.logs: Logs | None = None
        self.previewed: Previewed | None = None
        self.logged: list[LoggedPump] = []
        self.main: LoggedMain | None = None
        # Starting from the last preview's questions spares reading a long log several times.
        for question, value in _AS_JSON.validate_python(upload.choices.get("asked", [])):
            self.ask([question])
            if self.values[question.key] != value:
                break  # The later questions may have followed from the old answer.

    def read(self, options: LogOptions) -> None:
        self.logs = None
        self.logs = read_logs(self.file, replace(options, convention=self.site.convention))
        self.ask(self.logs.questions)

    def preview(self) -> "LogTrial":
        """Reads the log, and then asks about its pumps."""
        self.run()
        asked = _AS_JSON.dump_python(self.answers, mode="json")
        choices, plan = _own_choices(self.upload.choices), None
        try:
            if self.logs and (group := self._whose_main(self.logs)) is not None:
                choices["group"] = group
                plan = plan_main(self.logs, self.site, group) if group else None
                self.main = logged_main(plan, self.site) if plan else None
            if self.logs and not self.main:
                self.logs = self._with_group(self._with_site_tags(self.logs))
                plan = plan_pumps(self.logs, self.site) if self.logs.pumps else None
                self.logged = logged_pumps(plan, self.site) if plan else []
        except FileError as error:
            self.error = error
        if self.logs and plan and not self.error:
            labels = [column.label for column in self.logs.columns]
            mapping = self.as_choices().get("mapping", {})
            self.previewed = Previewed(plan, self.values, labels, mapping)
            choices["previewed"] = {"of": dict(choices), "result": _stored(self.previewed)}
        choices["asked"] = asked
        if choices != self.upload.choices:
            uploads.choose(self.upload, choices)
        return self

    def _whose_main(self, logs: Logs) -> str | None:
        """Asks whether a lone flow of no named pump is a group's total. None if it cannot be."""
        if not could_be_a_main(logs) or self.upload.choices["tag"]:
            return None
        name = logs.pumps[0].pump
        if likely_tag(name, self.tags):
            return None
        in_groups = self.site.pumps.exclude(group="").exclude(status="retired")
        groups = list(in_groups.order_by("group").values_list("group", flat=True).distinct())
        if not groups:
            if names_a_station(name):
                advice = "If this flow is that of several pumps, put them in a group first."
                logs.notices.append(advice)
            return None
        only = groups[0] if len(groups) == 1 and names_a_station(name) else ""
        likely = self.upload.choices.get("group", likely_tag(name, groups) or only)
        question = Question(
            code="whose_main",
            text="Is this the total flow of a group of pumps?",
            answers=(
                Answer("", "No: it is one pump's"),
                *(Answer(each, f"Yes, of {each}") for each in groups),
            ),
            suggested=likely if likely in groups else "",
        )
        self.ask([question])
        return self.values[question.key]

    def _with_site_tags(self, logs: Logs) -> Logs:
        # From a pump's page, a log that names no pump is that pump's.
        own_tag = self.upload.choices["tag"]
        if own_tag and [log.pump for log in logs.pumps] == [""]:
            return replace(logs, pumps=[logs.pumps[0]._replace(pump=own_tag)])
        questions = list(self._pump_questions(logs, own_tag))
        self.ask(questions)
        chosen = {each.subject: self.values[each.key] for each in questions}
        for tag in filter(None, chosen.values()):
            if not likely_tag(tag, self.tags):
                raise FileError(f"The site has no pump {quoted(tag)}")
        pumps = [
            log._replace(pump=chosen.get(log.pump, log.pump))
            for log in logs.pumps
            if chosen.get(log.pump) != ""
        ]
        return replace(logs, pumps=pumps)

    def _pump_questions(self, logs: Logs, own_tag: str) -> Iterator[Question]:
        """One for each of the log's pumps that is none of the site's by its name."""
        taken = {likely_tag(log.pump, self.tags) for log in logs.pumps}
        free = {tag: name_parts(tag) for tag in self.tags if tag not in taken}
        answers = (Answer("", "None: leave it out"), *(Answer(tag, tag) for tag in self.tags))
        for name in (log.pump for log in logs.pumps if not likely_tag(log.pump, self.tags)):
            alike = [tag for tag, parts in free.items() if name and parts == name_parts(name)]
            if len(logs.pumps) == 1:
                hinted = own_tag or likely_tag(self.file.stem.replace("_", " "), self.tags)
                alike = [hinted] if hinted else alike or list(self.tags)
            suggested = alike[0] if len(alike) == 1 else ""
            yield replace(pump_question(name), answers=answers, suggested=suggested)

    def _with_group(self, logs: Logs) -> Logs:
        """Asks about several pumps that are in no group, but have readings that they share."""
        if logs.main is None:
            return logs
        tags = [likely_tag(log.pump, self.tags) for log in logs.pumps]
        keys = self.site.pumps.filter(tag__in=tags).values_list("pk", flat=True)
        pumps = [record for _, record in pump_records(list(keys))]
        if not could_be_a_group(pumps):
            return logs
        has_pressure = bool(logs.main.readings.keys() - {"flow_m3h"})
        are_alike = len({(pump.application, pump.location) for pump in pumps}) == 1
        question = Question(
            code="shares_main",
            text="Do these pumps feed one main, in parallel?",
            answers=(
                Answer("yes", "Yes: assess them as a group"),
                Answer("no", "No: assess each alone"),
            ),
            suggested="yes" if has_pressure and are_alike else "no",
        )
        self.ask([question])
        return replace(logs, joins_pumps=self.values[question.key] == "yes")

    def as_choices(self) -> dict[str, Any]:
        """The upload's choices with the answers worked in, for the Columns page to start from."""
        choices = _own_choices(self.upload.choices)
        for name in {option.name for option in self.answer_options}:
            with suppress(FileError):  # A mistyped number, which the page then asks for.
                same = [option for option in self.answer_options if option.name == name]
                choices[name] = getattr(self.options.adding(same), name)
        return choices
