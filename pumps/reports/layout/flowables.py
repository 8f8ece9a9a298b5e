"""The parts that flow down a page. In each, x runs from the left margin and y down from its top."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from reportlab.graphics.shapes import Drawing
from reportlab.lib.colors import Color

from pumps.reports.layout.text import Style


class Words(NamedTuple):
    """One line from its baseline. `align` is the share of its width that lies left of x."""

    x: float
    y: float
    text: str
    style: Style
    align: float = 0


class PageNumber(NamedTuple):
    """The page that an anchor lands on, ending at x, with a link from there to `link_from`."""

    x: float
    y: float
    anchor: str
    style: Style
    link_from: float = 0


class Fill(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    color: Color


class Chart(NamedTuple):
    x: float
    y: float
    drawing: Drawing
    scale: float


class Picture(NamedTuple):
    """Fits within the box, at its top left."""

    x: float
    y: float
    width: float
    height: float
    image: bytes


Mark = Words | PageNumber | Fill | Chart | Picture


class Anchor(NamedTuple):
    """A bookmark. Its title also runs in the header of the pages that follow."""

    key: str
    title: str
    level: int = 0


@dataclass(slots=True)
class Flowable:
    """`space` lies above it, except at the top of a page, where `header` is repeated instead."""

    height: float
    marks: list[Mark] = field(default_factory=list)
    space: float = 0
    keep_with_next: bool = False
    new_page: bool = False
    header: "Flowable | None" = None
    anchor: Anchor | None = None


def height_of(flowables: Iterable[Flowable]) -> float:
    return sum(flowable.space + flowable.height for flowable in flowables)


def moved(marks: Iterable[Mark], right: float, down: float) -> list[Mark]:
    return [mark._replace(x=mark.x + right, y=mark.y + down) for mark in marks]


def texts(flowables: Iterable[Flowable]) -> list[str]:
    found = []
    for mark in (mark for flowable in flowables for mark in flowable.marks):
        if isinstance(mark, Words):
            found.append(mark.text)
        elif isinstance(mark, Chart):
            found += [getattr(shape, "text", "") for shape in mark.drawing.contents]
    return found
