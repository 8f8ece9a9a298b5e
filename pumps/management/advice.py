"""The advice below a ranking in the terminal: what to do, what to ask, and what is left out."""

import heapq
import textwrap
from collections.abc import Iterator
from itertools import count

from pumps.engine.advice import is_worth_chasing
from pumps.engine.assessment.measure_results import Measure
from pumps.engine.assessment.results import GroupAssessment, PumpAssessment
from pumps.engine.assessment.savings import Saving
from pumps.engine.economics.recommendation import to_confirm
from pumps.engine.inputs.fields import SI
from pumps.engine.inputs.next_steps import UNPRICED, NextStep
from pumps.engine.inputs.records import candidate_names
from pumps.engine.inputs.units import Display
from pumps.engine.prospects import is_for_a_desk, prospects, to_measure
from pumps.reports.line_ups import instructions, tables_with_new_drives, work_title
from pumps.reports.steps import telling_steps
from pumps.text import listed, money, price_note

MOST_ENTRIES = 10


def printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def _worth(measure: Measure, currency: str) -> str:
    text = f"Saves {SI.text(measure.savings_kwh, 'energy')}"
    if measure.savings_cost is not None:
        text += f" and {money(measure.savings_cost, currency)}"
    text += " a year"
    if measure.cost is None:
        price = measure.break_even_price
        return (
            f"{text}; pays back at any price up to {money(price, currency)}."
            if price
            else f"{text}."
        )
    if not measure.cost:
        return f"{text} at no cost."
    note = price_note(measure.cost_is_estimate, measure.cost_low, measure.cost_high, currency)
    return f"{text} for {money(measure.cost, currency)} ({note})."


class _Largest:
    """A heap of the pumps that will be printed, so that memory does not grow with the fleet."""

    def __init__(self) -> None:
        self.seen = 0
        self._heap: list[tuple[float, int, PumpAssessment]] = []
        self._order = count(0, -1)

    def add(self, size: float, pump: PumpAssessment) -> None:
        self.seen += 1
        push = heapq.heappush if len(self._heap) < MOST_ENTRIES else heapq.heappushpop
        push(self._heap, (size, next(self._order), pump))

    def pumps(self) -> list[PumpAssessment]:
        return [pump for *_, pump in sorted(self._heap, reverse=True)]


def _unpriced(pump: PumpAssessment) -> Measure | None:
    return pump.advice.work if pump.advice.step in UNPRICED else None


def _is_only_listed(group: GroupAssessment) -> bool:
    """Of a group that is known only from a list, there is nothing to say."""
    is_guessed = all(pump.hours_are_typical or not pump.annual_kwh for pump in group.pumps)
    return is_guessed and not (group.options or group.findings)


class FleetAdvice:
    def __init__(self, *, with_questions: bool) -> None:
        self.with_questions = with_questions
        self.planned, self.waiting, self.unpriced = _Largest(), _Largest(), _Largest()
        self.compared, self.struck, self.groups = _Largest(), _Largest(), _Largest()
        self.approved, self.leads = _Largest(), _Largest()
        self._groups_seen: set[tuple[str, str]] = set()
        self._purchases_seen: set[tuple[int, str, str]] = set()

    def add(self, pump: PumpAssessment) -> None:
        key = pump.record.site.name, pump.record.group
        stands_for_group = pump.group is not None and key not in self._groups_seen
        if pump.group and stands_for_group and not _is_only_listed(pump.group):
            self._groups_seen.add(key)
            self.groups.add(pump.group.annual_kwh or 0, pump)
        advice = pump.advice
        planned, waiting = (
            advice.planned(self.with_questions),
            to_confirm(pump, self.with_questions),
        )
        for largest, work in (
            (self.planned, planned),
            (self.waiting, waiting),
            (self.unpriced, _unpriced(pump)),
            (self.approved, advice.work if advice.project else None),
        ):
            # A group's measure is one purchase, which its first pump stands for.
            seen = (id(largest), *key)
            if work and not (work.group and seen in self._purchases_seen):
                self._purchases_seen |= {seen} if work.group else set()
                largest.add(work.savings_kwh, pump)
        if pump.blocking_question and not (waiting or planned or advice.lead):
            self.waiting.add(0, pump)
        if pump.record.candidate_pumps and pump.annual_kwh:
            self.compared.add(pump.annual_kwh, pump)
        if any(each.is_struck for each in pump.skipped):
            self.struck.add(pump.annual_kwh or 0, pump)
        if (leads := prospects(pump).leads).kwh:
            self.leads.add(leads.kwh, pump)

    def _plan_entry(self, pump: PumpAssessment) -> Iterator[str]:
        currency, option = pump.record.site.currency, pump.advice.planned(self.with_questions)
        if option is None:
            return
        yield _name(pump, option.group)
        yield f"{work_title(option)}. {_worth(option, currency)}"
        yield from (f"Check first: {question.message}" for question in option.confirm)
        steps = [] if option.group else telling_steps(pump, with_questions=self.with_questions)
        for number, step in enumerate(steps if len(steps) > 1 else (), 1):
            # The cheap hours save no energy.
            is_energy = not any(each.option.shifted for each in steps)
            gain = (
                SI.text(step.added_kwh, "energy")
                if is_energy
                else money(step.added_savings_cost, currency)
            )
            yield (
                f"Step {number}{' instead' if step.replaces_previous else ''}, "
                f"+{money(step.added_cost, currency)} for +{gain}: "
                f"{step.option.title}."
            )

    def lines(self, width: int) -> Iterator[str]:
        plan = "Recommended" if self.with_questions else "Ready to do"
        for title, largest, entry in (
            (plan, self.planned, self._plan_entry),
            ("Already approved", self.approved, _approved_entry),
            ("Leads: what pumps like these save, so buy nothing yet", self.leads, _lead_entry),
            ("Questions to settle", self.waiting, _question_entry),
            ("Groups, whose savings are in the totals above", self.groups, _group_entry),
            ("Waiting for a price", self.unpriced, _unpriced_entry),
            ("Candidate pumps", self.compared, _candidate_entry),
            ("Not for us", self.struck, _struck_entry),
        ):
            if largest.seen:
                of = f" (the largest {MOST_ENTRIES} of {largest.seen:,})"
                yield f"\n{title}{of if largest.seen > MOST_ENTRIES else ''}"
            for name, *lines in map(entry, largest.pumps()):
                yield f"  {printable(name)}"
                yield from (_indented(line, width) for line in lines)


def _indented(line: str, width: int) -> str:
    return textwrap.fill(
        printable(line), max(width, 40), initial_indent=" " * 4, subsequent_indent=" " * 6
    )


def _name(pump: PumpAssessment, group: str = "") -> str:
    name = f"{group} (group)" if group else pump.record.tag
    return ", ".join(filter(None, [name, pump.record.site.name]))


# Each entry is a name, and then its lines.
def _question_entry(pump: PumpAssessment) -> Iterator[str]:
    if option := to_confirm(pump, with_questions=False):
        yield _name(pump, option.group)
        yield from (question.message for question in option.confirm)
        yield f"If confirmed: {work_title(option)}. {_worth(option, pump.record.site.currency)}"
    elif pump.blocking_question:
        yield from (_name(pump), pump.blocking_question.message)


def _lead_entry(pump: PumpAssessment) -> Iterator[str]:
    yield _name(pump)
    for lead in filter(is_worth_chasing, pump.leads):
        chance = f", with a chance of {lead.chance:.0%}" if lead.chance < 1 else ""
        asks = "".join(f" {each.ask}" for each in lead.confirm if is_for_a_desk(pump, each.code))
        saving = Saving.of(lead).as_range(pump.record.site.currency)
        yield f"{lead.title}: {saving} a year{chance}.{asks}"
    yield f"To measure: {'; '.join(each[0].lower() + each[1:] for each in to_measure(pump))}."


def _offer(measure: Measure, currency: str) -> str:
    asks = "".join(f" {question.ask}" for question in measure.confirm)
    return f"{work_title(measure)}. {_worth(measure, currency)}{asks}"


def _group_entry(pump: PumpAssessment) -> Iterator[str]:
    if (group := pump.group) is None:
        return
    display, tags = Display(group.site.convention), [each.record.tag for each in group.pumps]
    yield _name(pump, group.record.name)
    yield f"{listed(tags, None)}: {display.text(group.annual_kwh, 'energy')} a year."
    yield from (f"{each.title}: {each.message}" for each in group.findings)
    yield from (_offer(measure, group.site.currency) for measure in group.options)
    yield from (f"{each.title}: {each.reason}" for each in group.skipped)
    for row in instructions(group, display):
        yield f"For {row.flows} {display.label('flow')}, run {row.run}."
    for drives, rows in tables_with_new_drives(group, display):
        yield from (f"{drives}, for {r.flows} {display.label('flow')}, run {r.run}." for r in rows)


def _unpriced_entry(pump: PumpAssessment) -> Iterator[str]:
    if work := _unpriced(pump):
        yield from (_name(pump, work.group), _offer(work, pump.record.site.currency))
        if pump.advice.step is NextStep.RATE:
            yield f"To price it, give usd_rate: {pump.record.site.currency} per US dollar."


def _approved_entry(pump: PumpAssessment) -> Iterator[str]:
    if (work := pump.advice.work) and (project := pump.advice.project):
        yield _name(pump, work.group)
        yield f"{work_title(work)}. {_worth(work, pump.record.site.currency)}"
        if project.shortfall:
            yield f"Review it before ordering. {project.shortfall}"


def _candidate_entry(pump: PumpAssessment) -> Iterator[str]:
    yield _name(pump)
    keys = {f"pump:{name}" for name in candidate_names(pump.record.candidate_pumps)}
    for measure in pump.measures:
        if measure.keys[0] in keys:
            yield _offer(measure, pump.record.site.currency)
    for each in pump.skipped:
        if each.key in keys or each.kind == "all":
            yield f"{each.title}: {each.reason}"


def _struck_entry(pump: PumpAssessment) -> Iterator[str]:
    yield _name(pump)
    yield from (f"{each.title}: {each.reason}" for each in pump.skipped if each.is_struck)
