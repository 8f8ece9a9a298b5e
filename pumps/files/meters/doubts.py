"""Settles what a file leaves in doubt, by reading it each way and comparing the totals.

A reader that meets a doubt names the answers which the values allow, and goes on with the first.
The file is then read again with each of the others. An answer that makes rows unreadable is
dropped. If the rest give a meter totals that differ, the user is asked, and shown those totals.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from pumps.engine.tracking.merging import costs, usage
from pumps.engine.tracking.months import months
from pumps.engine.tracking.readings import Channel, Kind, MeterReadings, from_seconds
from pumps.files.errors import FileError, rows_text
from pumps.files.meters.context import Context, Doubt
from pumps.files.meters.records import MeterOptions
from pumps.files.questions import Answer, differ
from pumps.text import counted, plain

UNITS = {
    Kind.ELECTRICITY: "kWh",
    Kind.EXPORT: "kWh sent out",
    Kind.VOLUME: "m³",
    Kind.RUN_HOURS: "hours",
}

# A meter's site and name, and what it measures.
Key = tuple[str, str, Kind]


class Totals(NamedTuple):
    amount: float = 0.0
    cost: float = 0.0

    @classmethod
    def of(cls, channel: Channel) -> "Totals":
        return cls(usage(channel).total, costs(channel).total)

    def text(self, kind: Kind, with_cost: bool) -> str:
        amount = f"{plain(round(self.amount, 0 if self.amount >= 100 else 2), 12)} {UNITS[kind]}"
        return f"{amount}, costing {self.cost:,.2f}" if with_cost else amount


@dataclass
class Attempt:
    """The file as it was read with one set of options."""

    meters: tuple[MeterReadings, ...]
    context: Context

    @cached_property
    def channels(self) -> dict[Key, Channel]:
        return {(m.site, m.name, kind): c for m in self.meters for kind, c in m.channels.items()}

    @cached_property
    def totals(self) -> dict[Key, Totals]:
        return {key: Totals.of(channel) for key, channel in self.channels.items()}

    @property
    def faults(self) -> int:
        return len(self.context.problems) + len(self.context.bad_rows)


Reader = Callable[[MeterOptions], Attempt]


def settled(read: Reader, options: MeterOptions) -> Attempt:
    """Reads the file. Each doubt that changes a total is left as a question in the context."""
    attempt = read(options)
    asked: list[tuple[Doubt, list[Answer]]] = []
    for doubt in attempt.context.doubts.values():
        if asked and doubt.question.code != asked[0][0].question.code:
            break  # Its totals would rest on an answer that is not given yet.
        taken, *others = doubt.question.answers
        tried = {taken: attempt} | _tried(read, options, others)
        fewest = min(each.faults for each in tried.values())
        possible = {answer: each for answer, each in tried.items() if each.faults == fewest}
        if taken not in possible:
            return settled(read, options.adding(next(iter(possible)).options))
        if answers := _with_totals(doubt, possible):
            asked.append((doubt, answers))
    for doubt, answers in asked:
        question = replace(doubt.question, answers=tuple(answers), is_blocking=True)
        if doubt.rows:
            question = replace(question, detail=f"See {rows_text(sorted(set(doubt.rows)))}.")
        attempt.context.insist(question, doubt.problem)
    return attempt


def _tried(read: Reader, options: MeterOptions, answers: Sequence[Answer]) -> dict[Answer, Attempt]:
    found = {}
    for answer in answers:
        try:
            found[answer] = read(options.adding(answer.options))
        except FileError:
            continue
    return found


def _with_totals(doubt: Doubt, possible: Mapping[Answer, Attempt]) -> list[Answer]:
    """Each answer, labelled with its total for the meters that it changes. Empty if none does."""
    attempts = list(possible.values())
    keys = {key for each in attempts for key in each.channels}
    changed = [key for key in keys if _changes(key, attempts, doubt.moves_dates)]
    if not changed:
        return []
    kind = next(kind for kind in Kind if any(key[2] == kind for key in changed))
    found = [[key for key in changed if key[2] == kind and key in a.channels] for a in attempts]
    totals = [
        Totals(*(sum(values) for values in zip(*(each.totals[key] for key in own), strict=True)))
        for each, own in zip(attempts, found, strict=True)
    ]
    with_cost = any(differ(each.cost, totals[0].cost) for each in totals)
    answers = []
    for (answer, attempt), own, total in zip(possible.items(), found, totals, strict=True):
        text = total.text(kind, with_cost)
        if len(set(map(len, found))) > 1:
            text += f" on {counted(len(own), 'meter')}"
        if doubt.moves_dates:
            text += _span([attempt.channels[key] for key in own])
        answers.append(answer._replace(label=f"{answer.label}: {text}"))
    return answers


def _changes(key: Key, attempts: Sequence[Attempt], moves_dates: bool) -> bool:
    if any(key not in each.channels for each in attempts):
        return True
    first, *others = (each.totals[key] for each in attempts)
    if any(differ(a, b) for other in others for a, b in zip(first, other, strict=True)):
        return True
    if not moves_dates:
        return False
    one, *rest = ({m.month: m.amount or 0 for m in months(a.channels[key])} for a in attempts)
    return any(differ(one.get(m, 0), each.get(m, 0)) for each in rest for m in {*one, *each})


def _span(channels: Sequence[Channel]) -> str:
    used = [each for each in map(usage, channels) if len(each)]
    if not used:
        return ""
    first = from_seconds(min(each.start.min() for each in used))
    last = from_seconds(max(each.end.max() for each in used) - 1)
    return f" from {first.day} {first:%b %Y} to {last.day} {last:%b %Y}"
