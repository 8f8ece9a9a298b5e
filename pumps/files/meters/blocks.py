"""Finds the header in a sheet of readings, and the rows below it. A header may come again."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice, pairwise

from pumps.files.errors import FileError
from pumps.files.formats.dates import is_date, read_month
from pumps.files.formats.limits import MOST_LOG_ROWS
from pumps.files.formats.sheet import Cell, Row, Sheet, cell_text, is_filled
from pumps.files.formats.unit_names import split_currency
from pumps.files.headers.layout import Table, best_table, chosen_sheets, searched_rows
from pumps.files.messages import Message
from pumps.files.meters.columns import WHEN, Column, Role
from pumps.files.meters.context import Context
from pumps.files.meters.mapping import read_header
from pumps.files.meters.units import stated_unit

_MOST_HEADERS = 200
_NUMBER = re.compile(r"\W{0,2}\d[\d\W]*")
_CLOCK = re.compile(r"\D{0,12}(\d\d?):(\d\d)(?::00)?\s*([ap]m)?(?:\W.*)?", re.IGNORECASE)
_NUMBERED = re.compile(r"(\D{0,12})(\d{1,3})")
SLOTS_A_DAY = {24: 24, 25: 24, 48: 48, 50: 48, 96: 96, 100: 96, 144: 144, 288: 288}
_LEAST_MONTHS = 3


@dataclass
class Block:
    """All the rows under one header. `above` is the text before it, such as a title.

    `slots` are the columns of a day's intervals, and `months` those of months, where rows run
    across. A month's year is 0 if its header gives none.
    """

    columns: list[Column]
    above: str = ""
    slots: list[int] = field(default_factory=list)
    months: dict[int, tuple[int, int]] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)

    def every(self, *roles: Role) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def best(self, role: Role) -> Column | None:
        filled = [column for column in self.every(role) if self.samples(column, 1)]
        return max(filled, key=lambda column: column.rank, default=None)

    def cells(self, column: Column | None) -> list[Cell]:
        return [row[column.index] for row in self.rows] if column else [""] * len(self.rows)

    def texts(self, column: Column | None) -> list[str]:
        cells = self.cells(column)
        known = {cell: cell_text(cell) for cell in set(cells)}
        return [known[cell] for cell in cells]

    def samples(self, column: Column, most: int = 50) -> list[str]:
        return list(islice(filter(None, (cell_text(row[column.index]) for row in self.rows)), most))

    @property
    def score(self) -> int:
        """0 unless it says both when and how much."""
        roles = {column.role for column in self.columns} - {None}
        has_amounts = Role.AMOUNT in roles or any(column.left_out for column in self.columns)
        if self.months or (self.slots and roles & WHEN):
            return 10 + len(roles)
        return len(roles) + 1 if has_amounts and roles & WHEN else 0


def _slots(labels: Sequence[str]) -> list[int]:
    """The columns that are headed by the times of a whole day, or are numbered through one."""
    clocks: dict[tuple[int, int, str], int] = {}
    numbered: dict[str, list[int]] = {}
    for index, label in enumerate(labels):
        if found := _CLOCK.fullmatch(label):
            clocks.setdefault((int(found[1]), int(found[2]), found[3] or ""), index)
        elif label == "1 day, 0:00:00":  # How a workbook's 24:00 comes.
            clocks[24, 0, ""] = index
        elif found := _NUMBERED.fullmatch(label):
            numbered.setdefault(found[1], []).append(index)
    runs = [list(clocks.values()), *numbered.values()]
    return next((run for run in runs if len(run) in SLOTS_A_DAY), [])


def _months(row: Row, labels: Sequence[str]) -> dict[int, tuple[int, int]]:
    found = {}
    for index, (cell, label) in enumerate(zip(row, labels, strict=True)):
        if isinstance(cell, dt.date) and cell.day == 1:
            found[index] = cell.year, cell.month
        elif isinstance(cell, str) and not label.isdigit():
            if month := read_month(label):
                found[index] = month.year, month.month
            elif label.isalpha() and (month := read_month(f"{label} 2000")):
                found[index] = 0, month.month
    counts = [12 * year + month for year, month in found.values()]
    steps = {(b - a) % 12 for a, b in pairwise(counts)}
    is_data = any(isinstance(cell, float) for cell in row)
    return found if len(found) >= _LEAST_MONTHS and steps in ({1}, {11}) and not is_data else {}


def _block(row: Row, below: Row, context: Context) -> tuple[Block, int]:
    """The row as a header, and how many rows that takes with its units."""
    labels = [" ".join(cell_text(cell).split()) for cell in row]
    under = [cell_text(cell).strip("()[]") for cell in below[: len(labels)]]
    filled = [text for text in under if text]
    unit_like = [t for t in filled if len(t) < 12 and (stated_unit(t).unit or split_currency(t)[1])]
    has_units = 2 * len(unit_like) >= len(filled) > 0 and not any(map(_starts_as_number, filled))
    if has_units:
        for index, text in enumerate(under):
            labels[index] += f" ({text})" * bool(text)
    block = Block(read_header(labels, context.options.mapping))
    block.slots, block.months = _slots(labels), _months(row, labels)
    if block.months:
        block.slots = []
    for index in (*block.slots, *block.months):
        block.columns[index] = Column(label=labels[index], index=index)
    return block, 1 + has_units


def _starts_as_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(split_currency(text)[0].strip())) or is_date(text)


@dataclass(frozen=True, kw_only=True)
class MeterTable(Table):
    """`block` is the first header's, with no rows yet."""

    block: Block


def first_header(sheet: Sheet, context: Context) -> MeterTable | None:
    """The likeliest header. Unlike a fleet's or a log's, it may be a row of times or months."""
    top, found = sheet.top, []
    for index in searched_rows(sheet):
        if sum(map(is_filled, top[index])) > 1:
            block, height = _block(top[index], next(iter(top[index + 1 :]), []), context)
            is_worded = not any(_starts_as_number(column.label) for column in block.columns)
            if is_worded or block.slots or block.months:
                block.above = " ".join(cell_text(cell) for each in top[:index] for cell in each)
                headers = tuple((column.label,) for column in block.columns)
                found.append(
                    MeterTable(sheet, headers, index, index + height, block.score, block=block)
                )
            elif found and found[-1].score:
                break
    return max(found, key=lambda each: _promise(each.block), default=None)


def _promise(block: Block) -> tuple[int, int, int]:
    known = sum(column.role in WHEN | {Role.AMOUNT} for column in block.columns)
    return block.score, known, sum(bool(column.label) for column in block.columns)


def read_blocks(sheets: Sequence[Sheet], context: Context) -> tuple[Sheet, list[Block]]:
    """The sheet that is read, and the rows under each of its headers."""
    found = [first_header(sheet, context) for sheet in chosen_sheets(sheets, context.options)]
    if not any(found):
        raise FileError.of("no_header", "no row names the columns, such as Start, End and kWh")
    table = best_table(list(filter(None, found)), context.notices)
    blocks = [block for block in _fill(table.sheet, table.block, table.end, context) if block.rows]
    if not blocks:
        raise FileError.of("no_rows", f"there are no rows below the header (row {table.end})")
    return table.sheet, blocks


def _fill(sheet: Sheet, block: Block, start: int, context: Context) -> list[Block]:
    blocks = {_key(sheet.top[start - 1]): block, _key([c.label for c in block.columns]): block}
    first = block
    for number, row in enumerate(islice(sheet.rows(), start, None), start + 1):
        if number > start + MOST_LOG_ROWS:
            raise FileError.of(
                "too_many_rows", f"the file has over {MOST_LOG_ROWS:,} rows; split it"
            )
        if not any(map(_holds_number, reversed(row))) or (block.slots and _key(row) in blocks):
            if sum(map(is_filled, row)) < 2:
                continue
            if _key(row) in blocks:
                block = blocks[_key(row)]
                continue
            other = _block(row, [], context)[0]
            if other.score and len(blocks) < _MOST_HEADERS:
                other.above = first.above
                block = blocks[_key(row)] = other
                continue
        width = len(block.columns)
        if sheet.separator and any(map(is_filled, row[width:])):
            cause = "it has more cells than the header, as when a number holds the separator"
            context.bad_row(number, "", Message("too_many_cells", cause))
        block.rows.append(row if len(row) >= width else [*row, *[""] * (width - len(row))])
        block.numbers.append(number)
    return list({id(each): each for each in blocks.values()}.values())


def _holds_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or cell[:1].isdigit() or cell[1:3].strip().isdigit()


def _key(row: Sequence[Cell]) -> tuple[str, ...]:
    return tuple(filter(None, map(cell_text, row)))
