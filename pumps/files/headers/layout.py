"""Finds the table in a file: its sheet, its header, and the rows below it."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice, repeat
from typing import NamedTuple

from pumps.files.errors import FileError, Notices, quoted
from pumps.files.formats.sheet import Cell, Row, Sheet, cell_text, folded, is_filled
from pumps.files.formats.unit_names import split_currency, unit_key
from pumps.files.messages import Message, hint
from pumps.files.options import TableOptions
from pumps.text import listed

Header = tuple[str, ...]

_SEARCHED_ROWS = 100
_MOST_ROWS_ABOVE = _MOST_ROWS_BELOW = 2
_MOST_ROWS_TO_DATA = 8
_STARTS_AS_NUMBER = re.compile(r"\W{0,2}\d(?!/min)")
_PLAIN_LABEL = re.compile(r"(?![-#])[^=:]{1,60}")
_NO_UNIT = re.compile(
    r"\W*|\W?((eng\w*\W*)?units?:?|uom|text|number|n/?a|none|ts|rn)\W?", re.IGNORECASE
)


class Heading(NamedTuple):
    """What a reader takes one column's header for. `key` is its name for what the column holds."""

    key: str
    unit: str = ""
    pump: str = ""


# All that the search for a header needs from a reader. It gives None for an unknown header.
Recogniser = Callable[[Header], Heading | None]


@dataclass(frozen=True)
class Table:
    """A sheet's header and the rows below it.

    Each of `headers` holds a column's header cells from the top down. They come from the sheet's
    rows `start` up to `end`, counted from 0. `score` is about how many fields they name.
    """

    sheet: Sheet
    headers: tuple[Header, ...]
    start: int
    end: int
    score: float = 0
    # The numbers of the rows that are not wanted.
    left_out: frozenset[int] = frozenset()

    @cached_property
    def labels(self) -> list[str]:
        return [" ".join(header) for header in self.headers]

    @cached_property
    def samples(self) -> list[Row]:
        return [row for _, row in islice(self.rows(), 200)]

    def column_samples(self, index: int) -> list[str]:
        return [text for row in self.samples if (text := cell_text(row[index]))]

    def counts(self, index: int) -> Counter[str]:
        """How many rows have each value, apart from blanks. It reads the whole column."""
        self.count_together([index])
        return self._counted[index]

    def count_together(self, indexes: Sequence[int]) -> None:
        """Prepares `counts` for several columns with one pass through the rows."""
        if not (new := [index for index in indexes if index not in self._counted]):
            return
        self._counted.update({index: Counter() for index in new})
        for cells, rows in Counter(tuple([row[i] for i in new]) for _, row in self.rows()).items():
            for index, text in zip(new, map(cell_text, cells), strict=True):
                if text and text not in self.headers[index]:
                    self._counted[index][text] += rows

    @cached_property
    def _counted(self) -> dict[int, Counter[str]]:
        return {}

    def is_longer_than(self, most_rows: int) -> bool:
        if self.sheet.most_rows is not None and self.sheet.most_rows <= most_rows:
            return False
        return next(islice(self.rows(), most_rows, None), None) is not None

    @cached_property
    def _repeats(self) -> list[list[str]]:
        return [_comparable(row) for row in self.sheet.top[self.start : self.end]]

    def is_repeated_header(self, row: Row) -> bool:
        return _comparable(row) in self._repeats

    def rows(self) -> Iterator[tuple[int, Row]]:
        """Rows that hold anything, by their spreadsheet number, at least as wide as the header."""
        width, merged_down = len(self.headers), self._merged_down()
        merged_cells: dict[int, tuple[int, Cell]] = {}
        for index, row in enumerate(islice(self.sheet.rows(), self.end, None), self.end):
            if not any(map(is_filled, row)):
                continue
            if len(row) < width:
                row = ShortRow([*row, *[""] * (width - len(row))])
            for column, last in merged_down.get(index, ()):
                merged_cells[column] = last, row[column]
            for column, (last, cell) in merged_cells.items():
                if index <= last:
                    row[column] = cell
            if index + 1 not in self.left_out:
                yield index + 1, row

    def _merged_down(self) -> dict[int, list[tuple[int, int]]]:
        spans: dict[int, list[tuple[int, int]]] = {}
        for (top, left), (bottom, right) in self.sheet.merged:
            if bottom > top >= self.end and left == right < len(self.headers):
                spans.setdefault(top, []).append((left, bottom))
        return spans


class ShortRow(Row):
    """A row that had fewer cells than the header, filled out with blanks."""


def _comparable(row: Row) -> list[str]:
    return [folded(cell_text(cell)) for cell in row if is_filled(cell)]


def _names(header: Header) -> set[str]:
    own = [level for level in header if not level.startswith("(")]
    return {folded(name) for name in (" ".join(header), " ".join(own), *own[-1:])}


def own_name(header: Sequence[str]) -> str:
    """A header without the name of its group above it, or its unit below."""
    return next((level for level in reversed(header) if not level.startswith("(")), "")


def references(headers: Sequence[Header]) -> list[str]:
    """How an option names each column: by its header if that is plain and unique, else by place.

    >>> references([("Flow", "(gpm)"), ("kW",), ("kW",), ("a=b",)])
    ['Flow (gpm)', '#2', '#3', '#4']
    """
    namesakes = Counter(name for header in headers for name in _names(header))
    return [
        label
        if label.isprintable() and _PLAIN_LABEL.fullmatch(label) and namesakes[folded(label)] == 1
        else f"#{place}"
        for place, label in enumerate(map(" ".join, headers), 1)
    ]


def mapped_name(header: Header, index: int, mapping: Mapping[str, object]) -> str | None:
    """The key under which the user's mapping names this column; the last, if several do."""
    names = {f"#{index + 1}", *_names(header)}
    return next((key for key in reversed(list(mapping)) if folded(key) in names), None)


def is_named(table: Table, index: int, name: str) -> bool:
    return mapped_name(table.headers[index], index, {name: ""}) is not None


def find_table(
    sheets: Sequence[Sheet],
    recognise: Recogniser,
    options: TableOptions,
    notices: Notices,
    runs_across: Callable[[list[str]], bool] = lambda row: False,
) -> Table:
    """Finds the table whose header has the most columns that the reader recognises.

    A header is mostly words, unless `runs_across` says that it is one of times or months.
    """
    found = [
        sheet_table(sheet, recognise, options.mapping, runs_across)
        for sheet in chosen_sheets(sheets, options)
    ]
    if not any(found):
        raise FileError.of("empty", "the file is empty")
    return _best_table(list(filter(None, found)), notices)


def chosen_sheets(sheets: Sequence[Sheet], options: TableOptions) -> Sequence[Sheet]:
    """The sheet that the user named, or else all of them."""
    if not (options.sheet and any(sheet.name for sheet in sheets)):
        return sheets
    if named := [sheet for sheet in sheets if folded(sheet.name) == folded(options.sheet)]:
        return named
    names = listed([quoted(sheet.name) for sheet in sheets], 20)
    raise FileError.of(
        "no_such_sheet", f"there is no sheet {quoted(options.sheet)}; the file has {names}"
    )


def _best_table(tables: Sequence[Table], notices: Notices) -> Table:
    """Only one sheet is read, since a second often sums up the first. A notice names the rest."""
    best = max(tables, key=lambda t: (t.score >= 2, not t.sheet.hidden, bool(t.samples), t.score))
    if not best.samples:
        raise FileError.of("no_rows", f"there are no rows below the header (row {best.end})")
    if others := [t for t in tables if t is not best and t.score >= 2 and t.samples]:
        unread = [table.sheet.name for table in others]
        only = (
            f"Only the sheet {quoted(best.sheet.name)} is read, not "
            f"{listed([quoted(name) for name in unread])}; choose another to read it"
        )
        notices.add(Message("other_sheets", only, hint("--sheet"), sheets=unread))
    return best


def sheet_table(
    sheet: Sheet,
    recognise: Recogniser,
    mapping: Mapping[str, str],
    runs_across: Callable[[list[str]], bool] = lambda row: False,
) -> Table | None:
    """Finds a sheet's best header row, and adds the rows of group names and units beside it."""
    top = [[cell_text(cell) for cell in row] for row in sheet.top]
    filled = [index for index, row in enumerate(top) if any(row)][:_SEARCHED_ROWS]
    if not filled:
        return None
    # A mapping by position fits any row, so it cannot help to find the header.
    by_name = {key: value for key, value in mapping.items() if not re.fullmatch(r"#\d+", key)}

    def table(start: int, end: int) -> Table:
        headers = _headers(top, start, end, sheet)
        return Table(sheet, headers, start, end, _score(headers, recognise, by_name))

    worded = [i for i in filled if _is_mostly_words(top[i]) or runs_across(top[i])]
    worded = worded or filled[:1]
    best = max((table(index, index + 1) for index in worded), key=lambda each: each.score)
    widest = max(worded, key=lambda index: sum(map(bool, top[index])))
    if best.score < 2 and sum(map(bool, top[best.start])) < sum(map(bool, top[widest])):
        best = table(widest, widest + 1)
    for _ in range(_MOST_ROWS_BELOW):
        if best.end < len(top) and _is_words(below := top[best.end]):
            taller = table(best.start, best.end + 1)
            adds_to_it = _is_unit_row(below) or taller.score > best.score
            if adds_to_it and not _has_tag(below, best, recognise, by_name):
                best = taller
    for _ in range(_MOST_ROWS_ABOVE):
        if best.start and _is_words(above := top[best.start - 1]) and not _is_title(above, best):
            taller = table(best.start - 1, best.end)
            if taller.score >= best.score or _is_spread(above, best):
                best = taller
    return best


def _score(headers: Sequence[Header], recognise: Recogniser, mapping: Mapping[str, str]) -> float:
    """One for each field that the headers name, and a little for each unit."""
    found: dict[object, float] = {}
    for index, header in enumerate(headers):
        if mapping and header and mapped_name(header, index, mapping):
            found[index] = 1.1
        elif header and (heading := recognise(header)):
            found[heading.key, heading.pump] = 1.1 if heading.unit else 1
    return sum(found.values())


def _is_mostly_words(row: list[str]) -> bool:
    cells = [cell for cell in row if cell]
    return 2 * sum(bool(_STARTS_AS_NUMBER.match(cell)) for cell in cells) < len(cells)


def _is_words(row: list[str]) -> bool:
    return any(row) and not any(_STARTS_AS_NUMBER.match(cell) for cell in row)


def _is_title(row: list[str], table: Table) -> bool:
    first = next(index for index, header in enumerate(table.headers) if header)
    cells = [cell for cell in row if cell]
    return cells == row[first : first + 1] or cells[0].endswith(":") or cells[0].startswith("#")


def _has_tag(
    row: list[str], table: Table, recognise: Recogniser, mapping: Mapping[str, str]
) -> bool:
    """True if the row is a pump's and not a row of units, though its tag may be "A" or "W"."""
    for index, (header, cell) in enumerate(zip(table.headers, row, strict=False)):
        heading = recognise(header) if header else None
        chosen = mapping.get(mapped_name(header, index, mapping) or "")
        if (chosen or (heading and heading.key)) == "tag" and not _NO_UNIT.fullmatch(cell):
            return not recognise((*header, cell)) or bool(unit_key(cell))
    return False


def _is_spread(row: list[str], table: Table) -> bool:
    """True for a row of column groups' names, and false for a label with its value."""
    first = next(index for index, header in enumerate(table.headers) if header)
    return any(row[first + 2 :]) or not row[first]


def _is_unit_row(row: list[str]) -> bool:
    cells = [cell for cell in row if not _NO_UNIT.fullmatch(cell) or "%" in cell]
    units = [cell for cell in cells if unit_key(split_currency(cell)[0])]
    is_bracketed = all(cell[:1] + cell[-1:] in ("[]", "()") for cell in cells)
    return bool(units) and (is_bracketed or 2 * len(units) > len(cells))


def _as_unit(cell: str, has_header: bool) -> str:
    """A unit that is not known is kept too, so that no option can stand in for it."""
    if _NO_UNIT.fullmatch(cell) and "%" not in cell:
        return ""
    return f"({cell.strip('()[]')})" if has_header else cell


def with_units_below(table: Table, is_data: Callable[[Row], bool]) -> Table:
    """Extends the header down to the first row of data, with the units of a row on the way.

    It is for tables whose rows can be told from a logger's lines of sensor names and units.
    """
    below = table.sheet.top[table.end : table.end + _MOST_ROWS_TO_DATA]
    count = next((at for at, row in enumerate(below) if is_data(row)), 0)
    rows = [[cell_text(cell) for cell in row] for row in below[:count]]
    units = max(rows, key=lambda row: sum(bool(unit_key(cell)) for cell in row), default=[])
    if not any(map(unit_key, units)):
        return table
    headers = tuple(
        (*header, unit) if header and (unit := _as_unit(cell, has_header=True)) else header
        for header, cell in zip(table.headers, chain(units, repeat("")), strict=False)
    )
    return replace(table, headers=headers, end=table.end + count)


def _headers(top: list[list[str]], start: int, end: int, sheet: Sheet) -> tuple[Header, ...]:
    width = max(len(row) for row in top[start:end])
    rows = [
        [" ".join(c.split()) for c in row] + [""] * (width - len(row)) for row in top[start:end]
    ]
    for index, row in enumerate(rows[:-1]):
        spans = [(a[1], b[1]) for a, b in sheet.merged if a[0] == start + index and b[1] > a[1]]
        for column in range(1, width):
            # Saved as CSV, a merged group name is left in its first cell only.
            below = rows[index + 1]
            is_group = bool(below[column] and below[column - 1]) and not _is_unit_row(below)
            inside = any(left < column <= right for left, right in spans) if spans else is_group
            if inside and not row[column]:
                row[column] = row[column - 1]
    if len(rows) > 1 and _is_unit_row(rows[-1]):
        rows[-1] = [_as_unit(cell, any(above)) for *above, cell in zip(*rows, strict=True)]
    return tuple(tuple(dict.fromkeys(filter(None, cells))) for cells in zip(*rows, strict=True))
