"""Several rows for one period: a correction, a second invoice, a credit, a fee or another meter."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

import numpy as np

from pumps.engine.tracking.merging import added, is_same_bill, latest
from pumps.engine.tracking.readings import DAY, Period, Periods, from_seconds, to_seconds
from pumps.files.errors import quoted
from pumps.files.meters.context import Context
from pumps.files.meters.units import words_of
from pumps.files.questions import MOST_DIFFERENCE, Question, answers, differ

# Anything shorter is an interval or a day's reading, which nobody is invoiced for twice.
_SHORTEST_BILL = 2 * DAY
# What a row's words say of it, as bits.
SUPPLY, DELIVERY, REVISED = 1, 2, 4
_MARKS = {
    word: mark
    for mark, words in (
        (SUPPLY, "supply supplier retail retailer commodity generation"),
        (DELIVERY, "delivery distribution network transmission wires"),
        (REVISED, "corrected revised rebill rebilled amended reissued"),
    )
    for word in words.split()
}


def mark_of(text: str) -> int:
    return sum({_MARKS.get(word, 0) for word in words_of(text)})


class Invoices(NamedTuple):
    """`periods` has one for each stretch of time. `extras` are credits and fees, to add to them.

    `halves` are those of `periods` for which there is only the supplier's invoice or the network's.
    """

    periods: Periods
    extras: Periods
    halves: Periods
    # The days on which the periods start that were given again.
    repeated: list[float]


class _Row(NamedTuple):
    bill: Period
    mark: int

    @property
    def party(self) -> int:
        return self.mark & (SUPPLY | DELIVERY)


def invoices(read: Periods, marks: np.ndarray, context: Context) -> Invoices:
    """Settles one meter's rows, which are in the file's order. A fee's amount is NaN."""
    is_bill = read.seconds >= _SHORTEST_BILL
    if is_bill.any():
        is_bill |= np.isnan(read.amount)
    intervals, repeated = _intervals(read.take(~is_bill & ~np.isnan(read.amount)), context)
    rows = list(map(_Row, read.take(is_bill), marks[is_bill].tolist()))
    bills, extras, halves = [], [], []
    for group in _same_bills(rows):
        own, more = _without_cancelled(*_apart(group))
        extras += _once_each(more)
        if own:
            bills.append(bill := _one_bill(own, context))
            if {row.party for row in own} in ({SUPPLY}, {DELIVERY}):
                halves.append(bill)
            if len(own) > 1:
                repeated.append(to_seconds(bill.start))
    periods = latest(intervals.followed_by(Periods.of(bills)))
    return Invoices(periods, Periods.of(extras), Periods.of(halves), repeated)


def _intervals(read: Periods, context: Context) -> tuple[Periods, list[float]]:
    last = latest(read)
    if len(last) == len(read):
        return last, []
    starts, counts = np.unique(read.start, return_counts=True)
    repeated = starts[counts > 1].tolist()
    first = latest(read.take(slice(None, None, -1)))
    # Reading a long file again is slow, so a difference that cannot count is no doubt.
    apart = np.abs(first.amount - last.amount).sum()
    if not (context.label or apart > MOST_DIFFERENCE * np.abs(last.amount).sum()):
        return last, repeated
    answer = repeats(context, from_seconds(repeated[0]), can_add=True)
    if answer == "add":
        return added([read], overlapping=True), repeated
    return first if answer == "first" else last, repeated


def _same_bills(rows: Sequence[_Row]) -> list[list[_Row]]:
    """Groups the rows that are for one period, give or take a moved read date."""
    groups: list[list[int]] = []
    times = [(to_seconds(row.bill.start), to_seconds(row.bill.end)) for row in rows]
    for at in sorted(range(len(rows)), key=times.__getitem__):
        # A fee with dates of its own may come between two rows of one bill.
        home = next((g for g in groups[:-4:-1] if is_same_bill(*times[g[0]], *times[at])), None)
        if home is None:
            groups.append(home := [])
        home.append(at)
    return [[rows[at] for at in sorted(group)] for group in groups]


def _apart(group: Sequence[_Row]) -> tuple[list[_Row], list[_Row]]:
    """The bills, and the credits and fees."""
    has_estimate = any(row.bill.is_estimated and row.bill.amount > 0 for row in group)

    def is_extra(row: _Row) -> bool:
        if row.bill.amount != 0:
            return not row.bill.amount > 0
        # A charge for no kWh may also be the true bill of a pump that stood idle.
        corrects = row.mark & REVISED or (has_estimate and not (row.bill.is_estimated or row.party))
        return bool(row.bill.cost) and not corrects

    return [row for row in group if not is_extra(row)], list(filter(is_extra, group))


def _without_cancelled(bills: list[_Row], extras: list[_Row]) -> tuple[list[_Row], list[_Row]]:
    """A bill that is credited in full and issued again is no rival of the new one."""
    for at, credit in enumerate(extras):
        alike = [row for row in bills if row.bill.amount == -credit.bill.amount]
        alike.sort(key=lambda row: abs((row.bill.cost or 0) + (credit.bill.cost or 0)))
        if alike and len(bills) > 1:
            bills.remove(alike[0])
            rest = _total([alike[0].bill.cost, credit.bill.cost]) if credit.bill.cost else None
            extras[at] = credit._replace(bill=credit.bill._replace(amount=0.0, cost=rest))
    return bills, extras


def _once_each(extras: Sequence[_Row]) -> list[Period]:
    """A row that comes twice counts once, and so do the kWh that both parties credit."""
    found: list[Period] = []
    credited: dict[float, int] = {}
    for row in {(str(row.bill), row.party): row for row in extras}.values():
        is_again = credited.setdefault(row.bill.amount, row.party) != row.party
        found.append(row.bill._replace(amount=0.0) if is_again else row.bill)
    return found


def _one_bill(rows: Sequence[_Row], context: Context) -> Period:
    """Of the rows for one period: each party's standing invoice, with their money added."""
    by_party = defaultdict(list)
    for row in rows:
        by_party[row.party].append(row)
    if 0 in by_party:
        return _standing(rows, context)
    bills = [_standing(own, context) for own in by_party.values()]
    if any(differ(bill.amount, bills[0].amount) for bill in bills):
        return _of_other_amounts(bills, context)
    return _joined(bills, max(bill.amount for bill in bills))


def _standing(rows: Sequence[_Row], context: Context) -> Period:
    rows = [row for row in rows if not row.bill.is_estimated] or rows
    bills = [row.bill for row in [row for row in rows if row.mark & REVISED][-1:] or rows]
    if not context.label:
        bills = list(dict.fromkeys(bills))
    if len(bills) == 1:
        return bills[0]
    if any(not math.isclose(bill.amount, bills[0].amount) for bill in bills):
        return _of_other_amounts(bills, context)
    priced = [bill for bill in bills if bill.cost is not None]
    if len(priced) < 2 and not context.label:
        return (priced or bills)[-1]
    if not context.options.invoices:
        labels = {"last": "The last corrects the others", "add": "Invoices whose money adds up"}
        _doubt("invoices", "the same dates and the same use", bills[0].start, labels, context)
    return _joined(bills, bills[-1].amount) if context.options.invoices == "add" else bills[-1]


def _of_other_amounts(bills: Sequence[Period], context: Context) -> Period:
    has_moved = len({(bill.start, bill.end) for bill in bills}) > 1
    answer = repeats(context, bills[0].start, can_add=not has_moved)
    if answer == "add":
        return _joined(bills, sum(bill.amount for bill in bills))
    return bills[0 if answer == "first" else -1]


def repeats(context: Context, start: datetime, *, can_add: bool) -> str:
    """What rows with the same dates and other amounts are: "last", "first" or "add"."""
    if not context.options.repeats:
        labels = {"last": "The last corrects the others", "first": "The first corrects the others"}
        if can_add:
            labels["add"] = "They add up"
        _doubt("repeats", "the same dates", start, labels, context)
    return context.options.repeats or "last"


def _doubt(
    code: str, alike: str, start: datetime, labels: dict[str, str], context: Context
) -> None:
    found = answers(f"--{code}", labels)
    if column := context.label:
        label = f"Column {quoted(column.label)} names their meters"
        found += answers("--map", {"meter": label}, f"{column.reference}=")
    question = Question(
        code=code,
        text=f"Several rows have {alike}. What are they?",
        answers=found,
        detail=f"The first are from {start.day} {start:%b %Y}.",
    )
    context.doubt(question, f"several rows have {alike}; say what they are")


def _joined(bills: Sequence[Period], amount: float) -> Period:
    peaks = [bill.peak_kw for bill in bills if bill.peak_kw is not None]
    cost = _total([bill.cost for bill in bills])
    return bills[-1]._replace(amount=amount, cost=cost, peak_kw=max(peaks, default=None))


def _total(costs: Sequence[float | None]) -> float | None:
    known = [cost for cost in costs if cost is not None]
    return sum(known) if known else None


def with_late_credits(periods: Periods, context: Context) -> Periods:
    """A bill of negative kWh is an exporter's, or else takes back what earlier bills charged."""
    amount = periods.amount.copy()
    for at in np.flatnonzero((amount < 0) & (periods.seconds >= _SHORTEST_BILL)).tolist():
        if (earlier := amount[:at].clip(0)).sum() >= -amount[at]:
            later = np.cumsum(earlier[::-1])[::-1] - earlier
            amount[:at] -= (-amount[at] - later).clip(0, earlier)
            amount[at] = 0
    if not context.options.negatives and (amount != periods.amount).any():
        labels = {"export": "Electricity sent out", "credit": "A credit on the bills before it"}
        text = "A bill has negative kWh. What is it?"
        question = Question(code="negatives", text=text, answers=answers("--negatives", labels))
        context.doubt(question, "a bill has negative kWh; say what it is")
    return replace(periods, amount=amount) if context.options.negatives == "credit" else periods
