"""The data rows of a fleet or curve table, cell by cell, without the rows that are not data."""

import re
from collections.abc import Iterator, Sequence
from itertools import compress, repeat
from operator import ne
from typing import NamedTuple

from pumps.engine.inputs.specs import DayOrYear
from pumps.files.errors import BadCell, FileError, Notices, RowProblem, quoted
from pumps.files.formats.limits import MOST_FLEET_ROWS, over
from pumps.files.formats.sheet import Cell, Row, cell_text, is_filled
from pumps.files.headers.columns import RESULT_COLUMNS
from pumps.files.headers.days import order_of
from pumps.files.headers.layout import ShortRow, Table
from pumps.files.headers.mapping import Column, first_keyed, is_another_header
from pumps.files.headers.matching import Kind
from pumps.files.headers.values import NOT_UNDERSTOOD, CellReader, Reading, decimal_mark
from pumps.files.messages import Message, as_message
from pumps.files.options import ReadOptions, TableOptions

_TOTAL = r"(grand |sub[- ]?)?totals?|totale|sum|summe|gesamt|average|mean|count"
_IS_TOTAL = re.compile(
    rf"\W*({_TOTAL})\W*((of |for |all )*(\d+ )?pumps|\(.*\))?\W*"
    r"|(sub[- ]?)?totals?\W+\D\S*|.+ total",
    re.IGNORECASE,
)
_HAS_TOTAL = re.compile(rf"\b({_TOTAL})\b", re.IGNORECASE)
_FOOTNOTE = re.compile(
    r"[*#†]|\(?\d[.)] \D|(notes?|source|remarks?|page|end of|printed|exported|generated)\b"
    r"|(\S+ ){5}|.*:$",
    re.IGNORECASE,
)
_MOST_REMEMBERED = 5000


class ReadRow(NamedTuple):
    """`readings` leaves out unknown values. A row with `problems` must not be used."""

    number: int
    readings: list[tuple[Column, Reading]]
    problems: list[RowProblem]


def is_own_export(table: Table) -> bool:
    return table.sheet.is_ours or {"convention", *RESULT_COLUMNS[:3]} <= set(table.labels)


def check_length(table: Table) -> None:
    # Blank lines take time too. A pump's notes may have a few.
    if (table.sheet.most_rows or 0) > 5 * MOST_FLEET_ROWS or table.is_longer_than(MOST_FLEET_ROWS):
        raise over("too_many_rows", f"{MOST_FLEET_ROWS:,} rows")


def read_rows(
    table: Table,
    columns: Sequence[Column],
    kind: Kind,
    options: TableOptions,
    notices: Notices,
    *,
    verbatim: bool = False,
) -> Iterator[ReadRow]:
    """Yields the table's data rows as values, without totals, headings and footnotes."""
    check_length(table)
    mark = decimal_mark(table, columns, options, notices)
    exported = verbatim or is_own_export(table)

    def reader_of(column: Column) -> CellReader:
        order = None
        if column.field and isinstance(column.field.spec, DayOrYear):
            chosen = options.date_order if isinstance(options, ReadOptions) else None
            order = chosen or order_of(table.counts(column.index))
        escaped = bool(table.sheet.separator)
        reader = CellReader(
            column, kind, mark, verbatim=exported, escaped=escaped, date_order=order
        )
        if column.key == "overall_efficiency_pct" and column.unit == "pct":
            reader.compare_with(table.counts(column.index))
        return reader

    # Columns repeat their values, so each remembers what it has read.
    readers: list[tuple[Column, CellReader, dict[Cell, Reading]]] = [
        (column, reader_of(column), {}) for column in columns if column.field
    ]
    indexes = [column.index for column, _, _ in readers]
    classifier = _RowClassifier(table, columns, notices)
    for number, row in _whole_rows(table):
        if not exported and classifier.is_not_data(number, row):
            continue
        readings, problems = [], classifier.surplus_cells(number, row)
        # Most cells of a wide sheet are blank, and this passes over them without a Python loop.
        are_filled = map(ne, map(row.__getitem__, indexes), repeat(""))
        for column, reader, seen in compress(readers, are_filled):
            cell = row[column.index] if column.unit_index is None else reader.cell(row)
            if (reading := seen.get(cell)) is None:
                try:
                    reading = reader.read(cell)
                except BadCell as error:
                    problems.append(RowProblem(number, column.name, error.message))
                    continue
                if isinstance(cell, str) and len(seen) < _MOST_REMEMBERED:
                    seen[cell] = reading
            if reading.remark:
                remark = as_message(reading.remark)
                notices.add(remark.between(f"Column {quoted(column.name)}: "), number)
            if reading.value is not None:
                readings.append((column, reading))
        is_odd = problems or any(reading.value is NOT_UNDERSTOOD for _, reading in readings)
        if is_odd and table.is_repeated_header(row):
            continue
        if problems and is_another_header(row, kind):
            raise FileError.of(
                "second_header",
                f"row {number} is a second header, unlike the first (row {table.end}); "
                "put each table on a sheet of its own",
            )
        if readings or problems:
            yield ReadRow(number, readings, problems)


def _whole_rows(table: Table) -> Iterator[tuple[int, Row]]:
    """Refuses a file that stops in the middle of its last row, whose last number may be cut."""
    short_rows, rows, last = 0, 0, (0, Row())
    for last in table.rows():
        rows += 1
        short_rows += isinstance(last[1], ShortRow)
        yield last
    is_cut = isinstance(last[1], ShortRow) and short_rows == 1 < rows
    if is_cut and table.sheet.ends_mid_line and sum(map(is_filled, last[1])) > 1:
        raise FileError.of(
            "damaged", f"the file is cut off: it ends in the middle of row {last[0]}"
        )


class _RowClassifier:
    """Tells totals, headings and footnotes from pumps."""

    def __init__(self, table: Table, columns: Sequence[Column], notices: Notices) -> None:
        self.table, self.notices = table, notices
        self.tag = first_keyed(columns, "tag")
        self.width = len(table.headers)
        self.usual_width = min(len(row) for row in table.samples)
        self.named_columns = sum(map(bool, table.headers))
        self.banners = {start[0] + 1 for start, end in table.sheet.merged if end[1] > start[1]}

    def is_not_data(self, number: int, row: Row) -> bool:
        tag = cell_text(row[self.tag.index]) if self.tag else ""
        if self.tag and tag and tag in self.table.headers[self.tag.index]:
            return self.table.is_repeated_header(row)
        filled = [cell for cell in row if cell != ""]
        first = cell_text(filled[0])
        if tag and not (tag.isdigit() and first != tag):
            is_total = bool(_IS_TOTAL.fullmatch(tag))
        elif tag:
            is_total = bool(_IS_TOTAL.fullmatch(first))
        else:
            is_total = any(isinstance(cell, str) and _HAS_TOTAL.search(cell) for cell in filled)
        if is_total:
            self.notices.add("Totals are passed over", number)
            return True
        if len(filled) > 1 or self.named_columns == 1 or not isinstance(filled[0], str):
            return False
        if number in self.banners or _FOOTNOTE.match(first) or not (tag or first[:1].isdigit()):
            self.notices.add("Headings and footnotes are passed over", number)
            return True
        return False

    def surplus_cells(self, number: int, row: Row) -> list[RowProblem]:
        """More cells than headers mean a separator inside a value, which shifts all after it."""
        if len(row) <= self.width or not self.table.sheet.separator:
            return []
        if any(map(is_filled, row[self.width :])):
            message = (
                f"has {len(row)} cells and the header has {self.width}; put values that hold "
                f"the separator ({self.table.sheet.separator!r}) in quote marks"
            )
            return [RowProblem(number, "", Message("surplus_cells", message))]
        if len(row) > self.usual_width:
            self.notices.add(
                "Check rows with more separators than the rest for shifted cells", number
            )
        return []
