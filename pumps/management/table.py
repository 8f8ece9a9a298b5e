"""A table as plain text. rich's own takes 2 ms a row, which is longer than assessing a pump."""

import textwrap
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from rich.cells import cell_len, chop_cells

_GAP = "   "
_NARROWEST = 4


def _widths(rows: Sequence[Sequence[str]], is_figure: Sequence[bool], most: int) -> list[int]:
    """Each column is as wide as its longest line. The widest text gives way until they fit."""
    widths = [
        max(cell_len(line) for cell in column for line in cell.split("\n"))
        for column in zip(*rows, strict=True)
    ]
    texts = [place for place, figures in enumerate(is_figure) if not figures]
    for _ in range(sum(widths) + len(_GAP) * (len(widths) - 1) - most):
        widest = max(texts, key=widths.__getitem__)
        if widths[widest] > _NARROWEST:
            widths[widest] -= 1
    return widths


def _wrapped(cell: str, width: int) -> list[str]:
    if cell_len(cell) <= width or "\n" in cell:
        return cell.split("\n")
    # textwrap counts characters, and those of Chinese, say, are twice as wide.
    return [part for line in textwrap.wrap(cell, width) for part in chop_cells(line, width)]


def table_lines(
    titles: Sequence[str], rows: Sequence[Sequence[str]], is_figure: Sequence[bool], width: int
) -> Iterator[str]:
    """Figures stand on the right and are never broken. Text wraps, to keep within the width.

    >>> print(*table_lines(["kWh", "Step"], [["1,200", "Add a VFD"]], [True, False], 14), sep="\\n")
      kWh   Step
    ──────────────
    1,200   Add a
            VFD
    """
    widths = _widths([titles, *rows], is_figure, width)

    def lines(row: Sequence[str]) -> Iterator[str]:
        for parts in zip_longest(*map(_wrapped, row, widths), fillvalue=""):
            cells = []
            for part, room, figures in zip(parts, widths, is_figure, strict=True):
                padding = " " * (room - cell_len(part))
                cells.append(padding + part if figures else part + padding)
            yield _GAP.join(cells).rstrip()

    yield from lines(titles)
    yield "─" * (sum(widths) + len(_GAP) * (len(widths) - 1))
    for row in rows:
        yield from lines(row)
