"""A held log's preview, made with the suggested answer to each question that it leaves open."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from pumps.files.errors import Refusal, quoted
from pumps.files.formats.dates import ORDERS
from pumps.files.logs.grouping import name_parts, names_a_station
from pumps.files.messages import Message, suggested_options
from pumps.models import Site, Upload
from pumps.services import uploads
from pumps.services.logs import (
    LoggedPump,
    Logs,
    could_be_a_group,
    likely_tag,
    logged_pumps,
    read_logs,
)
from pumps.services.main_logs import LoggedMain, could_be_a_main, logged_main
from pumps.services.records import pump_records

# The choice that each of the command line's options stands for.
_SETTINGS = {
    "--map": "mapping",
    "--year": "year",
    "--date-order": "date_order",
    "--full-speed": "full_speed",
    "--phases": "phases",
    "--decimal": "decimal",
}
_WORDS = {
    **{order: words.capitalize() for order, words in ORDERS.items()},
    "point": "Point: 1.5",
    "comma": "Comma: 1,5",
}
_NUMBERS = {"year": int, "phases": int, "full_speed": float}
# One answer can raise another question, as a speed in Hz raises that of the full speed.
_MOST_ROUNDS = 4
# These answers are about the pumps, and do not change how the file is read.
_OF_PUMPS = ("tags", "shares_main", "group")


class Question(NamedTuple):
    """Its answer is the upload's choice `setting`, or the entry `key` of that choice.

    `answers` holds values with their words, and is empty where the answer is a number or a tag.
    `depth` counts the answers that had to be taken before it came up.
    """

    code: str
    text: str
    setting: str
    key: str | None
    answers: Sequence[Sequence[str]]
    suggested: str
    depth: int

    def answer(self, choices: Mapping[str, Any]) -> Any:
        chosen = choices.get(self.setting)
        return chosen if self.key is None else (chosen or {}).get(self.key)

    def with_answer(self, choices: Mapping[str, Any], value: Any) -> dict[str, Any]:
        """None takes the answer back."""
        if self.key is not None:
            entries = {**choices.get(self.setting, {}), self.key: value}
            value = {key: each for key, each in entries.items() if each is not None}
        elif value is not None:
            value = _NUMBERS.get(self.setting, str)(value)
        return {**choices, self.setting: value}


@dataclass
class LogPreview:
    """With `faults` there is nothing to save as yet."""

    questions: list[Question]
    logs: Logs | None = None
    logged: list[LoggedPump] = field(default_factory=list)
    main: LoggedMain | None = None
    faults: list[Message] = field(default_factory=list)


def asked(upload: Upload) -> list[Question]:
    return [Question(*each) for each in upload.choices.get("questions", ())]


def answer(upload: Upload, answers: Sequence[Any]) -> bool:
    """Takes an answer to each question that was asked; True if any differs from the last one."""
    choices, questions = upload.choices, asked(upload)
    changed = []
    for question, value in zip(questions, answers, strict=True):
        before, choices = question.answer(choices), question.with_answer(choices, value)
        if question.answer(choices) != before:
            changed.append(question)
    # What followed from an answer that has changed may no longer arise. Pumps keep their names.
    depth = min((question.depth for question in changed), default=_MOST_ROUNDS)
    for question in list(questions):
        if question.depth > depth and question.setting not in _OF_PUMPS and question not in changed:
            choices = question.with_answer(choices, None)
            questions.remove(question)
    uploads.choose(upload, {**choices, "questions": questions})
    return bool(changed)


def preview(upload: Upload, site: Site, tags: Sequence[str]) -> LogPreview:
    """The upload keeps the questions and their answers, so the next preview reads the log once."""
    found = LogPreview(asked(upload))
    first = max(
        (each.depth + 1 for each in found.questions if each.setting not in _OF_PUMPS), default=0
    )
    for depth in range(first, first + _MOST_ROUNDS):
        try:
            found.logs = read_logs(uploads.file_of(upload), uploads.log_options(upload))
            found.faults, messages = [], found.logs.questions
        except Refusal as refusal:
            found.logs, found.faults, messages = None, refusal.messages, refusal.messages
        if not _ask(upload, found, (_question(each, site, upload, depth) for each in messages)):
            break
    if found.logs and (group := _whose_main(upload, found, found.logs, site, tags)):
        try:
            found.main = logged_main(found.logs, site, group)
        except Refusal as refusal:
            found.faults = refusal.messages
    elif found.logs:
        # From a pump's page, a log that names no pump is that pump's.
        own = {"": upload.choices["tag"]} if len(found.logs.pumps) == 1 else {}
        found.logs = _renamed(found.logs, {name: tag for name, tag in own.items() if tag})
        _ask(upload, found, _pump_questions(found.logs, upload, tags, depth))
        found.logs = _renamed(found.logs, upload.choices.get("tags", {}))
        _ask(upload, found, _main_question(found.logs, site, tags))
        found.logs = replace(found.logs, joins_pumps=upload.choices.get("shares_main") == "yes")
        try:
            found.logged = logged_pumps(found.logs, site) if found.logs.pumps else []
        except Refusal as refusal:
            found.faults = refusal.messages
    return found


def _ask(upload: Upload, found: LogPreview, questions: Iterable[Question | None]) -> bool:
    """Adds those that are new, with their suggested answers; False if there are none."""
    by_place = {(each.setting, each.key): each for each in found.questions}
    choices, is_new = upload.choices, False
    for question in filter(None, questions):
        earlier = by_place.get((question.setting, question.key))
        if earlier is None or earlier.code != question.code:
            by_place[question.setting, question.key], is_new = question, True
            choices = question.with_answer(choices, question.suggested)
    if is_new:
        found.questions = list(by_place.values())
        uploads.choose(upload, {**choices, "questions": found.questions})
    return is_new


def _question(message: Message, site: Site, upload: Upload, depth: int) -> Question | None:
    options = suggested_options([message])
    setting = _SETTINGS.get(options[0].flag) if options else None
    if setting is None or (setting == "mapping" and "index" not in message.parts):
        return None
    values = [option.value for option in message.hints[0].options]
    answers = message.parts.get("answers") or [(v, _WORDS[v]) for v in values if v in _WORDS]
    suggested = message.parts.get("by_convention", {}).get(site.convention, values[0])
    return Question(
        code=message.code,
        text=message.plain.removeprefix(f"{upload.name}: "),
        setting=setting,
        key=f"#{message.parts['index'] + 1}" if setting == "mapping" else None,
        answers=[(value.rpartition("=")[2], words) for value, words in answers],
        suggested=suggested.rpartition("=")[2],
        depth=depth,
    )


def _pump_questions(
    logs: Logs, upload: Upload, tags: Sequence[str], depth: int
) -> Iterable[Question]:
    """For each of the log's pumps that is none of the site's by its name."""
    own_tag = upload.choices["tag"]
    taken = {likely_tag(log.pump, tags) for log in logs.pumps}
    free = {tag: name_parts(tag) for tag in tags if tag not in taken}
    for log in logs.pumps:
        if likely_tag(log.pump, tags):
            continue
        alike = [tag for tag, parts in free.items() if log.pump and parts == name_parts(log.pump)]
        if len(logs.pumps) == 1:
            in_name = likely_tag(uploads.file_of(upload).stem.replace("_", " "), tags)
            alike = [own_tag or in_name] if own_tag or in_name else alike or list(tags)
        subject = quoted(log.pump) if log.pump else "the log about"
        yield Question(
            code="which_pump",
            text=f"which of the site's pumps is {subject}?",
            setting="tags",
            key=log.pump,
            answers=[],
            suggested=alike[0] if len(alike) == 1 else "",
            depth=depth,
        )


def _whose_main(
    upload: Upload, found: LogPreview, logs: Logs, site: Site, tags: Sequence[str]
) -> str:
    """The group whose main the log is of, if any. Asked of one flow that is no named pump's."""
    if not could_be_a_main(logs) or upload.choices["tag"] or likely_tag(logs.pumps[0].pump, tags):
        return ""
    name = logs.pumps[0].pump
    in_groups = site.pumps.exclude(group="").exclude(status="retired")
    groups = list(in_groups.order_by("group").values_list("group", flat=True).distinct())
    if not groups:
        if names_a_station(name):
            logs.notices.append("If this flow is that of several pumps, put them in a group first.")
        return ""
    only = groups[0] if len(groups) == 1 and names_a_station(name) else ""
    likely = upload.choices.get("group", likely_tag(name, groups) or only)
    question = Question(
        code="whose_main",
        text="is this the total flow of a group of pumps?",
        setting="group",
        key=None,
        answers=[("", "No: it is one pump's"), *((each, f"Yes, of {each}") for each in groups)],
        suggested=likely if likely in groups else "",
        depth=_MOST_ROUNDS,
    )
    _ask(upload, found, [question])
    if group := upload.choices["group"]:
        found.questions = [each for each in found.questions if each.setting != "tags"]
        uploads.choose(upload, {**upload.choices, "questions": found.questions, "tags": {}})
    return str(group)


def _main_question(logs: Logs, site: Site, tags: Sequence[str]) -> Iterable[Question]:
    """Asked of a log of several pumps that are in no group, with readings that they share."""
    if logs.main is None:
        return
    logged = site.pumps.filter(tag__in=[likely_tag(log.pump, tags) for log in logs.pumps])
    pumps = [record for _, record in pump_records(list(logged.values_list("pk", flat=True)))]
    if could_be_a_group(pumps):
        has_pressure = bool(logs.main.readings.keys() - {"flow_m3h"})
        are_alike = len({(pump.application, pump.location) for pump in pumps}) == 1
        yield Question(
            code="shares_main",
            text="do these pumps feed one main, in parallel?",
            setting="shares_main",
            key=None,
            answers=[("yes", "Yes: assess them as a group"), ("no", "No: assess each alone")],
            suggested="yes" if has_pressure and are_alike else "no",
            depth=_MOST_ROUNDS,
        )


def _renamed(logs: Logs, tags: Mapping[str, str]) -> Logs:
    """A pump whose tag is blank is left out."""
    kept = [log for log in logs.pumps if tags.get(log.pump) != ""]
    pumps = [log._replace(pump=tags.get(log.pump, log.pump)) for log in kept]
    return replace(logs, pumps=pumps)
