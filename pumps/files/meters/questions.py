"""Questions about a sheet as a whole: where its amounts are, and what tells its meters apart."""

from collections.abc import Sequence

import numpy as np

from pumps.engine.tracking.traces import Array
from pumps.files.errors import quoted
from pumps.files.formats.numbers import split_number
from pumps.files.formats.sheet import cell_text
from pumps.files.messages import Message, hint
from pumps.files.meters.blocks import Block
from pumps.files.meters.columns import IGNORE, Column
from pumps.files.meters.context import Context, answers
from pumps.files.meters.owners import Group
from pumps.files.questions import Question
from pumps.text import listed

_MOST_ASKED = 40
_LEAST_CLASHES = 3
_AMOUNTS = [
    ("kwh", "Electricity, in kWh"),
    ("kw", "Power, in kW"),
    ("volume_m3", "Volume, in m³"),
    ("volume_gal", "Volume, in gallons"),
    ("run_hours", "Run hours"),
    (IGNORE, "Leave it out"),
]


def unread(block: Block) -> list[Column]:
    across = {*block.slots, *block.months}
    return [
        column
        for column in block.columns
        if not (column.role or column.left_out or column.is_chosen or column.index in across)
        and block.samples(column, 1)
    ]


def numeric(block: Block, columns: Sequence[Column]) -> list[Column]:
    def is_number(text: str) -> bool:
        return bool((parts := split_number(text)) and not parts[1])

    return [column for column in columns if all(map(is_number, block.samples(column, 5)))]


def ask_for_amounts(block: Block, context: Context) -> None:
    """Asks what each unknown numeric column holds. Nothing is suggested: it may be anything."""
    columns = numeric(block, unread(block))[:_MOST_ASKED]
    for column in columns:
        question = Question(
            code="no_amounts",
            text="What does this column hold?",
            answers=answers("--map", _AMOUNTS, f"{column.reference}="),
            column=column.label,
            is_blocking=True,
        )
        context.questions[question.key] = question
    text = "no column is known to hold electricity, volume or run hours"
    if columns:
        names = listed([quoted(column.label) for column in columns], _MOST_ASKED)
        text += f"; if one of {names} does, say which"
    context.problems.append(Message("no_amounts", text, *[hint("--map")] * bool(columns)))


def ask_what_tells_apart(
    block: Block, groups: Sequence[Group], when: Array, context: Context
) -> None:
    """If most dates repeat, asks whether an unread column names different meters."""
    for group in groups:
        times = when[group.rows]
        _, counts = np.unique(times, return_counts=True)
        clashes = int((counts > 1).sum())
        if 2 * clashes <= len(counts) or (clashes < _LEAST_CLASHES and counts.max() < 3):
            continue
        for column in unread(block):
            texts = [cell_text(block.rows[row][column.index]) for row in group.rows.tolist()]
            is_label = len(set(texts)) <= 2 * counts.max() and all(texts)
            if is_label and len(set(zip(times.tolist(), texts, strict=True))) > 1.5 * len(counts):
                _ask_label(column, context)
                return


def _ask_label(column: Column, context: Context) -> None:
    choices = [
        ("meter", "It names the meter"),
        ("band", "It names parts of one bill, which add up"),
        (IGNORE, "Nothing: a later row corrects an earlier one"),
    ]
    question = Question(
        code="several_meters",
        text="Several rows have the same dates. What does this column say about them?",
        answers=answers("--map", choices, f"{column.reference}="),
        suggested="meter",
        column=column.label,
        is_blocking=True,
    )
    problem = f"rows with the same dates differ in column {quoted(column.label)}; say what it holds"
    context.ask(question, problem)
