"""Which of a sheet's amounts are read, and whether each is what was used or a register."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pumps.engine.tracking.readings import Kind
from pumps.engine.tracking.traces import Array
from pumps.files.errors import quoted
from pumps.files.messages import Message
from pumps.files.meters.columns import IGNORE, Column, Form
from pumps.files.meters.context import Context, answers
from pumps.files.questions import Question
from pumps.text import listed

_PREFERRED = (Form.USED, Form.OPEN, Form.REGISTER, Form.RATE)
# Use seldom rises this many times with hardly a fall.
_SURE_RISES = 8
_DOUBTFUL_RISES = 5


def without_spare_readings(columns: Sequence[Column]) -> list[Column]:
    """Leaves out bare readings that stand beside the kWh which were worked out from them."""
    is_stated = any(c.unit and c.form in (Form.USED, Form.OPEN) for c in columns)
    has_pair = any(c.form == Form.PREVIOUS and not c.kind for c in columns)
    has_use = any(c.form == Form.USED for c in columns)
    is_spare = has_use or (is_stated and has_pair)
    registers = (Form.REGISTER, Form.PREVIOUS)
    return [c for c in columns if not (is_spare and not c.kind and c.form in registers)]


def chosen_amounts(columns: Sequence[Column], context: Context) -> list[Column]:
    """Picks the columns to read, so that nothing is counted twice.

    A column keeps its `subject` only where the columns are the meters of several things.
    """
    usable = [column for column in columns if column.form in _PREFERRED]
    subjects: dict[Kind | None, set[str]] = defaultdict(set)
    for column in usable:
        subjects[column.kind].add(column.subject)
    is_wide = any(len(names - {""}) > 1 for names in subjects.values())
    rivals: dict[tuple[Kind | None, str], list[Column]] = defaultdict(list)
    for column in usable:
        if is_wide and not column.subject and len(subjects[column.kind]) > 1:
            _not_read([column], "the meters beside it are", context)
        else:
            rivals[column.kind, column.subject if is_wide else ""].append(column)
    return [
        replace(column, subject=subject)
        for (_, subject), same in rivals.items()
        for column in _best(same, context)
    ]


def _best(same: list[Column], context: Context) -> list[Column]:
    def merit(column: Column) -> tuple[bool, int, bool, bool, int]:
        indirect = max(_PREFERRED.index(column.form), 1)
        return column.is_chosen, -indirect, not column.band, not column.subject, column.rank

    top = max(map(merit, same))
    best = [column for column in same if merit(column) == top]
    if len({column.band for column in best}) < len(best):
        for column in best[1:]:
            question = Question(
                code="same_reading",
                text="Two columns hold the same reading. Is this one left out?",
                answers=answers("--map", [(IGNORE, "Leave it out")], f"#{column.index + 1}="),
                suggested=IGNORE,
                column=column.label,
                index=column.index,
                is_blocking=True,
            )
            both = f"columns {quoted(best[0].label)} and {quoted(column.label)}"
            context.ask(question, f"{both} hold the same reading; leave one out")
    if others := [column for column in same if column not in best]:
        _not_read(others, f"{quoted(best[0].label)} is", context)
    return best


def _not_read(columns: Sequence[Column], instead: str, context: Context) -> None:
    names = listed([quoted(column.label) for column in columns])
    context.notices.add(Message("not_needed", f"Not needed, as {instead} read: {names}"))


def holds_register(
    column: Column,
    series: Sequence[Array],
    context: Context,
    *,
    has_periods: bool,
    has_kin: bool,
    is_sparse: bool,
) -> bool:
    """Decides whether a column is a running total, or what was used in each period.

    `series` are each meter's values in order of time. `has_kin` is true if another column is a
    register, and `is_sparse` if the rows are several days apart, as rounds of readings are.
    """
    if column.form in (Form.USED, Form.RATE) and (column.is_chosen or has_periods):
        return False
    if column.form == Form.RATE or (column.is_chosen and column.form == Form.REGISTER):
        return column.form == Form.REGISTER
    if context.options.values:
        return context.options.values == "register"
    steps = np.concatenate([np.diff(values[~np.isnan(values)]) for values in series])
    rises, falls = int((steps > 0).sum()), int((steps < 0).sum())
    climbs = falls <= rises / 10
    name = f"olumn {quoted(column.label)}"
    if column.form == Form.REGISTER:
        if falls < 3 or falls < 0.4 * rises:
            return True
        _ask(column, "used", f"C{name} goes up and down, so it is taken as what was used", context)
        return False
    if has_periods:
        return False
    if column.form == Form.OPEN and has_kin and rises and falls <= rises / 2:
        return True
    if climbs and rises >= _SURE_RISES and column.form == Form.OPEN:
        _ask(column, "register", f"C{name} keeps rising, so it is taken as a register", context)
        return True
    if climbs and rises >= (2 if is_sparse else _DOUBTFUL_RISES) and column.form == Form.OPEN:
        problem = f"c{name} only rises; say whether it is a register or what was used"
        _ask(column, "register", problem, context, is_blocking=True)
    elif climbs and rises >= (1 if is_sparse and column.form == Form.OPEN else _SURE_RISES):
        _ask(column, "used", f"C{name} only rises, but is taken as what was used", context)
    return False


def _ask(
    column: Column, likely: str, problem: str, context: Context, is_blocking: bool = False
) -> None:
    choices = [("used", "What was used in each period"), ("register", "A register's running total")]
    question = Question(
        code="values",
        text="What are this column's numbers?",
        answers=answers(
            "--map", [(target(column, f), label) for f, label in choices], f"{column.reference}="
        ),
        suggested=target(column, likely),
        column=column.label,
        is_blocking=is_blocking,
    )
    context.ask(question, problem)


def target(column: Column, form: str) -> str:
    """The name that maps a column to its own kind and unit, in this form."""
    prefixes = {Kind.EXPORT: "exported_", Kind.VOLUME: "volume_", Kind.RUN_HOURS: "run_"}
    unit = "hours" if column.unit == "h" else column.unit
    suffix = "reading" if form == "register" else "used"
    return f"{prefixes.get(column.kind or Kind.ELECTRICITY, '')}{unit}_{suffix}"
