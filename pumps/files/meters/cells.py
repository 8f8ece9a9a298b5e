"""The numbers in a column of readings."""

import math
import re
from collections.abc import Sequence

import numpy as np

from pumps.engine.tracking.traces import Array
from pumps.files.errors import BadCell, quoted
from pumps.files.formats.numbers import (
    MARKS,
    DecimalMark,
    decide_mark,
    duration_hours,
    mark_question,
    means_unknown,
    split_number,
)
from pumps.files.formats.sheet import Cell, cell_text
from pumps.files.formats.unit_names import split_currency
from pumps.files.meters.blocks import Block
from pumps.files.meters.columns import Column, Role
from pumps.files.meters.context import Context
from pumps.files.meters.units import DIMENSION_OF, stated_unit

LARGEST = 1e13
_SAMPLES = 500
_PLAIN = re.compile(r"-?\d{1,13}(\.\d+)?", re.ASCII)
_ESTIMATED = re.compile(r"\(?(e|est\.?|estimated?)\)?", re.IGNORECASE)
_ACTUAL = re.compile(r"\(?(a|act\.?|actual)\)?", re.IGNORECASE)


def decimal_mark(block: Block, separator: str, context: Context) -> DecimalMark:
    if context.options.decimal:
        return DecimalMark(MARKS[context.options.decimal])
    across = [block.columns[index] for index in (*block.slots, *block.months)]
    columns = [*block.every(Role.AMOUNT, Role.COST, Role.MULTIPLIER), *across]
    cells = (row[column.index] for row in block.rows for column in columns)
    # A number of bare digits tells nothing, and a long file may have millions.
    texts = ((c, None, False) for c in cells if isinstance(c, str) and c and not c.isdigit())
    return decide_mark(texts, separator, context.notices)


def unit_in_cells(block: Block, column: Column) -> str:
    """The unit that a column's numbers carry, as in "3,000 kWh"."""
    parts = map(split_number, block.samples(column, _SAMPLES))
    return next((unit for each in parts if each and (unit := stated_unit(each[1]).unit)), "")


def currency_in_cells(block: Block, column: Column) -> str:
    return next(filter(None, (split_currency(text)[1] for text in block.samples(column))), "")


def marks_estimate(text: str) -> bool:
    """True of "41500 E"."""
    parts = None if text[-1:].isdigit() else split_number(text)
    return bool(parts and _ESTIMATED.fullmatch(parts[1]))


def numbers(
    block: Block, column: Column, rows: Sequence[int], mark: DecimalMark, context: Context
) -> Array:
    """Reads the column in these rows of the block. Blanks and bad cells are NaN."""
    values = np.full(len(rows), np.nan)
    known: dict[Cell, float] = {}
    for at, row in enumerate(rows):
        cell = block.rows[row][column.index]
        try:
            if (value := known.get(cell)) is None:
                value = known[cell] = _either_way(cell, column, mark, context)
            values[at] = value
        except BadCell as bad:
            context.bad_row(block.numbers[row], column.label, bad.message)
    return values


def _either_way(cell: Cell, column: Column, mark: DecimalMark, context: Context) -> float:
    """Reads a number such as 1,250 where nothing in the file tells its decimal mark."""
    try:
        return _number(cell, column, mark)
    except BadCell as bad:
        if bad.message.code != "decimal_mark":
            raise
        digits = bad.message.parts["value"]
    if ("decimal_mark", "") not in context.doubts:
        problem = "the numbers do not tell their decimal mark; choose it"
        context.doubt(mark_question(digits, mark.mark), problem)
    return _number(cell, column, DecimalMark(mark.mark))


def _number(cell: Cell, column: Column, mark: DecimalMark) -> float:
    if isinstance(cell, str) and mark.certain and mark.mark == "." and _PLAIN.fullmatch(cell):
        return float(cell)
    shown = cell[0] if isinstance(cell, tuple) else cell
    if isinstance(shown, float | int) and not isinstance(shown, bool):
        value = float(shown)
    elif column.unit == "h" and (hours := duration_hours(cell)) is not None:
        value = hours
    elif means_unknown(text := cell_text(cell)):
        return math.nan
    else:
        value = _typed(text, column, mark)
    if not abs(value) < LARGEST:
        raise BadCell.of("too_large", f"{quoted(cell_text(cell))} is too large for a reading")
    return value


def _typed(text: str, column: Column, mark: DecimalMark) -> float:
    bare = split_currency(text)[0].replace("- ", "-").strip() if column.role == Role.COST else text
    # Accounts put a credit in brackets, or CR after it.
    credit = re.fullmatch(r"\((.+)\)|(.+?) ?(?:CR|-)", bare)
    parts = split_number((credit[1] or credit[2]).strip() if credit else bare)
    if parts is None:
        raise BadCell.of("not_a_number", f"{quoted(text)} is not a number", value=text)
    digits, rest = parts
    if rest and not (_ESTIMATED.fullmatch(rest) or _ACTUAL.fullmatch(rest)):
        unit = stated_unit(rest).unit
        if unit not in DIMENSION_OF or unit != column.unit:
            text = f"{quoted(text)} is not a plain number in its column's unit"
            raise BadCell.of("other_unit", text)
    return -mark.value(digits) if credit else mark.value(digits)
