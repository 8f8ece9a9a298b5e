"""Questions about a sheet as a whole: where its amounts are, and what tells its meters apart."""

from collections.abc import Sequence

import numpy as np

from pumps.engine.tracking.traces import Array
from pumps.files.errors import quoted
from pumps.files.formats.numbers import split_number
from pumps.files.formats.sheet import cell_text
from pumps.files.messages import Message, hint
from pumps.files.meters.blocks import Block
from pumps.files.meters.columns import Column
from pumps.files.meters.context import Context
from pumps.files.meters.owners import Group, what_it_holds
from pumps.text import listed

_MOST_ASKED = 40
_AMOUNTS = {
    "kwh": "Electricity, in kWh",
    "kw": "Power, in kW",
    "volume_m3": "Volume, in m³",
    "volume_gal": "Volume, in gallons",
    "run_hours": "Run hours",
}


def numeric(block: Block, columns: Sequence[Column]) -> list[Column]:
    def is_number(text: str) -> bool:
        return bool((parts := split_number(text)) and not parts[1])

    return [column for column in columns if all(map(is_number, block.samples(column, 5)))]


def ask_for_amounts(block: Block, context: Context) -> None:
    """Asks what each unknown numeric column holds. Nothing is suggested: it may be anything."""
    columns = numeric(block, block.unread)[:_MOST_ASKED]
    text = "no column is known to hold electricity, volume or run hours"
    if columns:
        names = listed([quoted(column.label) for column in columns], _MOST_ASKED)
        text += f"; if one of {names} does, say which"
    problem = Message("no_amounts", text, *[hint("--map")] * bool(columns))
    questions = (what_it_holds(problem.code, column, _AMOUNTS) for column in columns)
    context.problems.append(problem.asking(*questions))


def find_label(block: Block, groups: Sequence[Group], when: Array, context: Context) -> None:
    """If most dates repeat, looks for an unread column that may name different meters."""
    for group in groups if block.unread else ():
        times = when[group.rows]
        _, counts = np.unique(times, return_counts=True)
        if 2 * (counts > 1).sum() <= len(counts):
            continue
        for column in block.unread:
            texts = [cell_text(block.rows[row][column.index]) for row in group.rows.tolist()]
            is_label = len(set(texts)) <= 1.5 * counts.max() and all(texts)
            if is_label and len(set(zip(times.tolist(), texts, strict=True))) > 1.5 * len(counts):
                context.label = column
                return
