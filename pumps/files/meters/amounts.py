"""Which of a sheet's amounts are read, and whether each is what was used or a register."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from pumps.engine.tracking.readings import Kind, Registers
from pumps.engine.tracking.traces import Array
from pumps.files.errors import quoted
from pumps.files.messages import Message, Option
from pumps.files.meters.blocks import Block
from pumps.files.meters.columns import Column, Form, Role
from pumps.files.meters.context import Context
from pumps.files.meters.dials import FORM_LABELS, evidence, possible_forms
from pumps.files.meters.vocabulary import BEFORE_TAX
from pumps.files.options import IGNORE
from pumps.files.questions import Answer, Question
from pumps.text import listed

_PREFERRED = (Form.USED, Form.OPEN, Form.REGISTER, Form.COUNTER, Form.RATE)
_MOST_RIVALS = 5
# A lone column of one of these charges is not the bill.
_NEVER_ALL = {
    *("demand", "tax", "taxes", "vat", "gst", "fee", "fees", "standing", "fixed", "customer"),
    *("supply", "delivery", "network"),
}
_ROUNDING = 0.03
_SUFFIXES = {Form.USED: "used", Form.REGISTER: "reading", Form.COUNTER: "counter"}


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
    # Mapping one band's column leaves the other bands in.
    has_chosen_band = any(column.is_chosen and column.band for column in same)

    def merit(column: Column) -> tuple[bool, int, bool, bool, int]:
        if has_chosen_band and column.band:
            return True, -1, False, True, 1
        indirect = max(_PREFERRED.index(column.form), 1)
        return column.is_chosen, -indirect, not column.band, not column.subject, column.rank

    top = max(map(merit, same))
    by_band: dict[str, list[Column]] = defaultdict(list)
    for column in same:
        if merit(column) == top:
            by_band[column.band].append(column)
    for rivals in by_band.values():
        if len(rivals) > 1:
            _doubt_which(rivals[:_MOST_RIVALS], rivals, context)
    best = [rivals[0] for rivals in by_band.values()]
    if others := [column for column in same if column not in best]:
        _not_read(others, f"{quoted(best[0].label)} is", context)
    return best


def _doubt_which(offered: Sequence[Column], rivals: Sequence[Column], context: Context) -> None:
    choices = tuple(
        Answer(
            str(column.index + 1),
            f"Column {column.index + 1}, {quoted(column.label)}",
            tuple(Option("--map", f"#{c.index + 1}={IGNORE}") for c in rivals if c is not column),
        )
        for column in offered
    )
    names = listed([quoted(column.label) for column in rivals])
    text = "Several columns hold the same reading. Which is read?"
    question = Question(code="same_reading", text=text, answers=choices, column=rivals[0].label)
    problem = f"columns {names} hold the same reading; say which is read"
    context.doubt(question, problem, topic=str(rivals[0].index))


def _not_read(columns: Sequence[Column], instead: str, context: Context) -> None:
    names = listed([quoted(column.label) for column in columns])
    context.notices.add(Message("not_needed", f"Not needed, as {instead} read: {names}"))


def form_of(
    column: Column,
    series: Sequence[Registers],
    context: Context,
    *,
    has_periods: bool,
    has_kin: bool = False,
    is_alone: bool = True,
) -> Form:
    """Whether a column holds what was used, a register or a counter. `series` is by meter.

    `has_kin` is true if another column is a register, and `is_alone` if there is no other amount.
    """
    if column.form == Form.RATE or column.is_form_chosen:
        return column.form
    if has_periods and column.form == Form.USED:
        return Form.USED
    if context.options.values:
        return Form(context.options.values)
    is_hours = column.kind == Kind.RUN_HOURS
    forms = possible_forms(
        column.form, evidence(series), has_periods=has_periods, has_kin=has_kin, is_hours=is_hours
    )
    name = quoted(column.label)
    if len(forms) > 1:
        choices = tuple(_answer(column, form, is_alone) for form in forms)
        text = "What are these numbers?"
        question = Question(code="values", text=text, answers=choices, column=column.label)
        problem = f"say what the numbers in {name} are"
        context.doubt(question, problem, topic=f"{column.kind} {forms}")
    elif forms[0] != (Form.USED if column.form == Form.OPEN else column.form):
        context.note("values", f"By its values, {name} is: {FORM_LABELS[forms[0]].lower()}")
    return forms[0]


def _answer(column: Column, form: Form, is_alone: bool) -> Answer:
    prefixes = {Kind.EXPORT: "exported_", Kind.VOLUME: "volume_", Kind.RUN_HOURS: "run_"}
    unit = "hours" if column.unit == "h" else column.unit
    target = f"{prefixes.get(column.kind or Kind.ELECTRICITY, '')}{unit}_{_SUFFIXES[form]}"
    option = Option("--map", f"{column.reference}={target}")
    return Answer(form, FORM_LABELS[form], (Option("--values", form) if is_alone else option,))


def bill_costs(block: Block, read: Callable[[Column], Array]) -> Array:
    """Each row's whole cost: its total, or else its charges added up. NaN where it has none."""
    columns = [column for column in block.every(Role.COST) if block.samples(column, 1)]
    best = max(columns, key=lambda column: column.rank, default=None)
    if best and best.rank > 1:
        return read(best)
    if best is None or (
        len(columns) == 1 and best.words & _NEVER_ALL and not best.words & BEFORE_TAX
    ):
        return np.full(len(block.rows), np.nan)
    charges = np.array([read(column) for column in columns])
    parts = np.nan_to_num(charges)
    total = parts[[not _is_subtotal(parts, at) for at in range(len(parts))]].sum(axis=0)
    return np.where(np.isnan(charges).all(axis=0), np.nan, total)


def _is_subtotal(charges: Array, at: int) -> bool:
    """True of a column that is the sum of two or more beside it, in every row."""
    for beside in (charges[:at][::-1], charges[at + 1 :]):
        beside = beside[beside.any(axis=1)]
        if (np.abs(np.cumsum(beside, axis=0)[1:] - charges[at]) < _ROUNDING).all(axis=1).any():
            return True
    return False
