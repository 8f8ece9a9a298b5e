"""A grid of cells, whatever kind of file it came from."""

import datetime as dt
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

# A pair is a number and the unit that its cell format shows, such as (75.0, "%").
Cell = str | float | bool | dt.date | dt.time | dt.timedelta | tuple[float, str]
Row = list[Cell]
Span = tuple[tuple[int, int], tuple[int, int]]

TOP_ROWS = 300
_UNPRINTED = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\u200b\ufeff\ufffe\uffff]")


@dataclass(frozen=True)
class Sheet:
    """A grid. `rows` starts at the first row on each call. `separator` is empty for a workbook.

    `merged` holds the corners of merged cells, counted from 0. `ends_mid_line` is true of a
    text file with no line end after its last row, as one that was cut off has.
    """

    name: str
    rows: Callable[[], Iterator[Row]]
    separator: str = ""
    merged: tuple[Span, ...] = ()
    hidden: bool = False
    ends_mid_line: bool = False
    # Where it is known without reading them, a number that the rows do not exceed.
    most_rows: int | None = None
    # Made by our own code from another kind of file, so its cells are to be read as they stand.
    is_ours: bool = False

    @cached_property
    def top(self) -> list[Row]:
        return list(islice(self.rows(), TOP_ROWS))


def sheet_of(name: str, lines: Sequence[Mapping[str, Any]], always: Sequence[str] = ()) -> Sheet:
    """A row for each line. Its columns are `always`, and each key that has a value in any line."""
    filled = (key for line in lines for key, value in line.items() if value is not None)
    header = list(dict.fromkeys((*always, *filled)))
    rows: list[Row] = [[*header], *([_as_cell(line.get(key)) for key in header] for line in lines)]
    return Sheet(name, lambda: map(list, rows))


def _as_cell(value: object) -> Cell:
    if isinstance(value, str | int | float | tuple):
        return value
    return "" if value is None else str(value)


def cell_text(cell: Cell) -> str:
    """A cell as its spreadsheet shows it.

    >>> cell_text(101.0), cell_text((75.0, "%")), cell_text(" P-1 ")
    ('101', '75%', 'P-1')
    """
    if isinstance(cell, str):
        if not cell.isprintable():
            cell = _UNPRINTED.sub("", cell)
        return cell.strip() if cell.isascii() else unicodedata.normalize("NFC", cell).strip()
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float | int):
        return f"{cell:.15g}"
    if isinstance(cell, tuple):
        return f"{cell[0]:.15g}{' ' * (cell[1] != '%')}{cell[1]}"
    return str(cell)


def folded(text: str) -> str:
    """Normalises case, spacing and letter width, so that names can be compared."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def loosely(name: str) -> str:
    """Like `folded`, but also drops control characters, which a name loses in a file.

    >>> loosely("P\\x01-1") == loosely("p-1")
    True
    """
    return folded(cell_text(name))


def is_filled(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(cell.strip())
