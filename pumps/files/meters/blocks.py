"""The columns of a sheet of readings, and the rows below them. A header may come again."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice, pairwise

from pumps.engine.tracking.readings import Kind
from pumps.files.errors import FileError
from pumps.files.formats.dates import is_date, read_month
from pumps.files.formats.limits import MOST_LOG_ROWS
from pumps.files.formats.sheet import Cell, Row, Sheet, cell_text, is_filled
from pumps.files.headers.layout import Header, Heading, Table, find_table, own_name
from pumps.files.messages import Message
from pumps.files.meters.columns import WHEN, Column, Role
from pumps.files.meters.context import Context, too_long
from pumps.files.meters.mapping import read_header
from pumps.files.meters.vocabulary import by_header, date_role

_MOST_HEADERS = 200
_NUMBER = re.compile(r"\W{0,2}\d[\d\W]*")
_CLOCK = re.compile(r"\D{0,12}(\d\d?):(\d\d)(?::00)?\s*([ap]m)?(?:\W.*)?", re.IGNORECASE)
_NUMBERED = re.compile(r"(\D{0,12})(\d{1,3})")
SLOTS_A_DAY = {24: 24, 25: 24, 48: 48, 50: 48, 96: 96, 100: 96, 144: 144, 288: 288}
_FIRST_OF_MONTH = re.compile(r"(\d{4})-(0[1-9]|1[0-2])-01(?: 00:00:00)?")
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
    def unread(self) -> list[Column]:
        across = {*self.slots, *self.months}
        return [
            column
            for column in self.columns
            if not (column.role or column.left_out or column.is_chosen or column.index in across)
            and self.samples(column, 1)
        ]

    @property
    def readings_a_row(self) -> int:
        amounts = {(each.kind, each.subject, each.band) for each in self.every(Role.AMOUNT)}
        return len(self.slots) or len(self.months) or len(amounts) or 1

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
    numbered: dict[str, dict[int, int]] = {}
    for index, label in enumerate(labels):
        if found := _CLOCK.fullmatch(label):
            clocks.setdefault((int(found[1]), int(found[2]), found[3] or ""), index)
        elif label == "1 day, 0:00:00":  # How a workbook's 24:00 comes.
            clocks[24, 0, ""] = index
        elif found := _NUMBERED.fullmatch(label):
            numbered.setdefault(found[1], {})[index] = int(found[2])
    counted = [run for run in numbered.values() if all(a < b for a, b in pairwise(run.values()))]
    runs = [list(clocks.values()), *map(list, counted)]
    return next((run for run in runs if len(run) in SLOTS_A_DAY), [])


def _month(label: str) -> tuple[int, int] | None:
    """The year, which is 0 if it is not given, and the month."""
    if first := _FIRST_OF_MONTH.fullmatch(label):
        return int(first[1]), int(first[2])
    if not label.isdigit() and (month := read_month(label)):
        return month.year, month.month
    month = read_month(f"{label} 2000") if label.isalpha() else None
    return (0, month.month) if month else None


def _months(labels: Sequence[str]) -> dict[int, tuple[int, int]]:
    found = {index: month for index, label in enumerate(labels) if (month := _month(label))}
    counts = [12 * year + month for year, month in found.values()]
    steps = {(b - a) % 12 for a, b in pairwise(counts)}
    is_data = any(_NUMBER.fullmatch(label) for at, label in enumerate(labels) if at not in found)
    return found if len(found) >= _LEAST_MONTHS and steps in ({1}, {11}) and not is_data else {}


def _recognise(header: Header) -> Heading | None:
    """For finding the header, only the columns count that say when, how much, or at what cost."""
    column, own = by_header(" ".join(header)), own_name(header)
    if column.role in (*WHEN, Role.COST):
        return Heading(str(column.role), column.unit)
    if _CLOCK.fullmatch(own) or _month(own):
        return Heading(own, column.unit)
    if column.role == Role.AMOUNT or column.left_out:
        return Heading(str(column.kind or Kind.ELECTRICITY), column.unit)
    return None


def _runs_across(row: Sequence[str]) -> bool:
    return bool(_slots(row) or _months(row))


def _block(headers: Sequence[Header], context: Context) -> Block:
    labels, names = [" ".join(each) for each in headers], list(map(own_name, headers))
    block = Block(read_header(labels, context.options.mapping), months=_months(names))
    block.slots = [] if block.months else _slots(names)
    for index in (*block.slots, *block.months):
        block.columns[index] = block.columns[index].as_only(None)
    return block


def _row_block(row: Row, context: Context) -> Block:
    return _block([(" ".join(cell_text(cell).split()),) for cell in row], context)


def first_block(sheets: Sequence[Sheet], context: Context) -> tuple[Table, Block]:
    """The table that is read, and its header's columns, with no rows yet."""
    table = find_table(sheets, _recognise, context.options, context.notices, _runs_across)
    if sum(map(bool, table.headers)) < 2:
        raise FileError.of("no_header", "no row names the columns, such as Start, End and kWh")
    block, top, start = _block(table.headers, context), table.sheet.top, table.start
    if table.end - start > 1:
        # What stands just above the header may be a title, and no names of groups of columns.
        plain = _row_block(top[table.end - 1], context)
        if len(plain.every(*WHEN)) > len(block.every(*WHEN)):
            block, start = plain, table.end - 1
    block.above = "\n".join(cell_text(cell) for row in top[:start] for cell in row)
    block.columns = [_by_values(column, table) for column in block.columns]
    return table, block


def _by_values(column: Column, table: Table) -> Column:
    """A header such as "Usage end" may be of a register or of dates."""
    if column.role != Role.AMOUNT or column.unit or column.is_chosen:
        return column
    samples = table.column_samples(column.index)[:20]
    if not samples or not all(is_date(text[:10]) and not text.isdigit() for text in samples):
        return column
    return column.as_only(date_role(column.words))


def read_blocks(sheets: Sequence[Sheet], context: Context) -> tuple[Sheet, list[Block]]:
    """The sheet that is read, and the rows under each of its headers."""
    table, first = first_block(sheets, context)
    start, top = table.end, table.sheet.top
    # The header with the most columns need not be the first of several.
    for index, (row, below) in enumerate(pairwise(top[: table.start])):
        is_header = not any(map(_holds_number, row)) and any(map(_holds_number, below))
        if is_header and (earlier := _row_block(row, context)).score:
            earlier.above, first, start = first.above, earlier, index + 1
            break
    blocks = [block for block in _fill(table.sheet, first, start, context) if block.rows]
    if not blocks:
        raise FileError.of("no_rows", f"there are no rows below the header (row {table.end})")
    return table.sheet, blocks


def _fill(sheet: Sheet, block: Block, start: int, context: Context) -> list[Block]:
    blocks = {_key(sheet.top[start - 1]): block, _key([c.label for c in block.columns]): block}
    first = block
    for number, row in enumerate(islice(sheet.rows(), start, None), start + 1):
        if number > start + MOST_LOG_ROWS:
            raise too_long("too_many_rows", f"{MOST_LOG_ROWS:,} rows")
        if not any(map(_holds_number, reversed(row))) or (block.slots and _key(row) in blocks):
            if sum(map(is_filled, row)) < 2:
                continue
            if _key(row) in blocks:
                block = blocks[_key(row)]
                continue
            other = _row_block(row, context)
            if other.score and len(blocks) < _MOST_HEADERS:
                other.above = first.above
                block = blocks[_key(row)] = other
                continue
        width = len(block.columns)
        if sheet.separator and any(map(is_filled, row[width:])):
            cause = "it has more cells than the header, as when a number holds the separator"
            context.bad_row(number, "", Message("too_many_cells", cause))
            continue
        block.rows.append(row if len(row) >= width else [*row, *[""] * (width - len(row))])
        block.numbers.append(number)
    return list({id(each): each for each in blocks.values()}.values())


def _holds_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or cell[:1].isdigit() or cell[1:3].strip().isdigit()


def _key(row: Sequence[Cell]) -> tuple[str, ...]:
    return tuple(filter(None, map(cell_text, row)))
