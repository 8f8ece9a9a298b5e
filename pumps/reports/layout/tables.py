"""Tables. A figure is never broken: its column is as wide as it needs, and words share the rest."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from pumps.reports.layout import fonts
from pumps.reports.layout.flowables import Fill, Flowable, Mark, PageNumber, Words
from pumps.reports.layout.text import SMALL, Style, wrap
from pumps.reports.palette import ACCENT, ALERT, INK, MUTED, RULE, TINT
from pumps.text import UNKNOWN

GAP = 8
EDGE = 3
PADDING = 1.7
# Words get at least this much room for each unit of their column's share.
LEAST_ROOM = 52
# A taller row may run over the end of a page.
MOST_LINES_KEPT = 10


class Column(NamedTuple):
    """As wide as its widest cell, unless it has a `share` of the room, in which its text wraps.

    It holds figures, set right, unless it has a share or is for `words`. If `optional`, it is left
    out when it is empty.
    """

    title: str = ""
    unit: str = ""
    share: float = 0
    words: bool = False
    optional: bool = False

    def edge(self, left: float, room: float) -> tuple[float, float]:
        """The x and the alignment of its text."""
        return (left, 0) if self.share or self.words else (left + room, 1)

    @property
    def header(self) -> list[str]:
        return [*self.title.splitlines(), *([f"({self.unit})"] if self.unit else [])]


class Cell(NamedTuple):
    """`look` is "plain", "strong", "muted" or "alert". `page_of` shows an anchor's page instead."""

    text: str = ""
    note: str = ""
    look: str = "plain"
    page_of: str = ""


# A row of cells; or one cell, as the title of the rows that follow.
Row = list[str | Cell] | Cell


def strong(text: str, note: str = "") -> Cell:
    return Cell(text, note, "strong")


def _cells(row: Sequence[str | Cell]) -> list[Cell]:
    return [cell if isinstance(cell, Cell) else Cell(cell) for cell in row]


def _longest(cells: Sequence[Cell]) -> float:
    widths = []
    for cell in cells:
        font = fonts.REGULAR if cell.look in ("plain", "muted") else fonts.BOLD
        lines = ["0000"] if cell.page_of else cell.text.split("\n")
        widths += [fonts.ems(line, font) for line in lines]
        if cell.note:
            widths.append(fonts.ems(cell.note, fonts.REGULAR))
    return max(widths, default=0)


@dataclass(slots=True)
class _Grid:
    """`places` are the columns that are shown, as (index, left edge, room)."""

    columns: Sequence[Column]
    places: list[tuple[int, float, float]]
    looks: dict[str, Style]
    width: float

    def header(self) -> Flowable:
        style = self.looks["header"]
        depth = max(len(self.columns[index].header) for index, _, _ in self.places)
        height = depth * style.leading + 2 * PADDING + 1
        marks: list[Mark] = [Fill(0, 0, self.width, height, TINT)]
        for index, left, room in self.places:
            column = self.columns[index]
            for line, text in enumerate(column.header, depth - len(column.header)):
                y = PADDING + 0.5 + line * style.leading + style.baseline
                x, align = column.edge(left, room)
                marks.append(Words(x, y, text, style, align))
        return Flowable(height, marks, keep_with_next=True)

    def row(self, cells: Sequence[Cell]) -> list[Flowable]:
        plain, muted = self.looks["plain"], self.looks["muted"]
        lines: list[list[Mark]] = [[]]
        for index, left, room in self.places:
            cell, column = cells[index], self.columns[index]
            x, align = column.edge(left, room)
            if cell.page_of:
                lines[0].append(
                    PageNumber(left + room, PADDING + plain.baseline, cell.page_of, plain)
                )
            line = 0
            for text, style in ((cell.text, self.looks[cell.look]), (cell.note, muted)):
                for part in (
                    wrap(text, style, room) if column.share and text else filter(None, [text])
                ):
                    if line == len(lines):
                        lines.append([])
                    y = plain.baseline + (0 if line else PADDING)
                    lines[line].append(Words(x, y, part, style, align))
                    line += 1
        keep = len(lines) <= MOST_LINES_KEPT
        flowables = [Flowable(plain.leading, marks, keep_with_next=keep) for marks in lines]
        flowables[0].height += PADDING
        last = flowables[-1]
        last.height, last.keep_with_next = last.height + PADDING, False
        last.marks.append(Fill(0, last.height - 0.4, self.width, 0.4, RULE))
        return flowables

    def subtitle(self, title: Cell) -> list[Flowable]:
        whole = [(0, float(EDGE), self.width - 2 * EDGE)]
        flowables = _Grid([Column(share=1)], whole, self.looks, self.width).row([title])
        flowables[0].space, flowables[-1].keep_with_next = 5 if title.note else 1, True
        return flowables


def _shared(wanted: dict[int, float], shares: dict[int, float], room: float) -> dict[int, float]:
    """Deals out the room by share, but gives no column more than its longest line wants."""
    given, left = {}, sum(shares.values())
    for index in sorted(shares, key=lambda index: wanted[index] / shares[index]):
        given[index] = min(wanted[index], room * shares[index] / left)
        room, left = room - given[index], left - shares[index]
    return given


def _grid(columns: Sequence[Column], body: list[list[Cell]], width: float, size: float) -> _Grid:
    needs = {}
    for index, column in enumerate(columns):
        cells = [row[index] for row in body]
        filled = any(cell.page_of or cell.text not in ("", UNKNOWN) for cell in cells)
        if filled or not column.optional:
            needs[index] = _longest(cells)
    free = width - 2 * EDGE - GAP * (len(needs) - 1)
    # Headers take one line where there is room for that.
    for tried in ([Column(" ".join(each.header), "", *each[2:]) for each in columns], columns):
        ems = {
            index: max(need, _longest(list(map(strong, tried[index].header))))
            for index, need in needs.items()
        }
        if size * sum(ems.values()) <= free:
            break
    columns = tried
    shares = {index: columns[index].share for index in ems if columns[index].share}
    if fixed := sum(ems[index] for index in ems if index not in shares):
        least = sum(min(ems[index] * size, share * LEAST_ROOM) for index, share in shares.items())
        size = min(size, (free - least) / fixed)
    rooms = {index: size * ems[index] for index in ems}
    titled = any(column.title for column in columns)
    # Without titles it is a list of terms, whose columns should line up with other such lists.
    wanted = rooms if titled else dict.fromkeys(shares, free)
    rooms |= _shared(wanted, shares, free - size * fixed)
    gap = GAP + (free - sum(rooms.values())) / max(len(rooms) - 1, 1)
    places, left = [], float(EDGE)
    for index, room in rooms.items():
        places.append((index, left, room))
        left += room + gap
    looks = {
        "plain": Style(size, spacing=1.3),
        "muted": Style(size, color=MUTED),
        "strong": Style(size, fonts.BOLD, INK),
        "alert": Style(size, fonts.BOLD, ALERT),
        "header": Style(size * 0.94, fonts.BOLD, ACCENT, 1.25),
    }
    return _Grid(columns, places, looks, width)


def _keep_together(rows: list[list[Flowable]], subtitles: list[int]) -> None:
    """Keeps a short run of rows whole, and either end of a long one from standing alone."""
    for start, end in pairwise(sorted({0, *subtitles, len(rows)})):
        joins = [row[-1] for row in rows[start : end - 1]]
        short = sum(map(len, rows[start:end])) <= MOST_LINES_KEPT
        for flowable in joins if short else joins[:1] + joins[-1:]:
            flowable.keep_with_next = True


def table(
    columns: Sequence[Column],
    rows: Sequence[Row],
    width: float,
    *,
    size: float = SMALL.size,
    space: float = 4,
) -> list[Flowable]:
    """The header, if the columns have titles, is repeated on each page. No rows, no table."""
    if not rows:
        return []
    content = [row if isinstance(row, Cell) else _cells(row) for row in rows]
    grid = _grid(columns, [row for row in content if not isinstance(row, Cell)], width, size)
    parts = [grid.subtitle(row) if isinstance(row, Cell) else grid.row(row) for row in content]
    _keep_together(parts, [index for index, row in enumerate(content) if isinstance(row, Cell)])
    flowables = [flowable for part in parts for flowable in part]
    if any(column.title for column in columns):
        header = grid.header()
        for flowable in flowables:
            flowable.header = header
        flowables.insert(0, header)
    flowables[0].space = space
    return flowables


def facts(
    pairs: Sequence[tuple[str, str]], width: float, *, size: float = SMALL.size, share: float = 1
) -> list[Flowable]:
    """Labels and their values, without the blank ones. `share` is the values' to the labels'."""
    rows: list[Row] = [
        [Cell(label, look="muted"), Cell(value)] for label, value in pairs if value.strip()
    ]
    return table([Column(share=1), Column(share=share)], rows, width, size=size)
