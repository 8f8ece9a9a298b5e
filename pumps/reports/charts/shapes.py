"""The four shapes that charts are made of, and the room that a label takes."""

from collections.abc import Iterable, Sequence
from functools import cache
from unicodedata import east_asian_width

from reportlab.graphics.shapes import Circle, Polygon, PolyLine, String
from reportlab.lib.colors import Color

from pumps.reports.palette import INK, RULE

WIDTH = 480
# Still 10 px high when a phone shows the default width in 340 px.
TEXT_SIZE = 14
LINE_HEIGHT = 19
# From the middle of a label down to its baseline.
MIDDLE = 5
REGULAR, BOLD = "Helvetica", "Helvetica-Bold"

Point = tuple[float, float]


def _flat(points: Iterable[Point]) -> list[float]:
    return [coordinate for point in points for coordinate in point]


def label(
    x: float, y: float, text: str, anchor: str = "start", color: Color = INK, bold: bool = False
) -> String:
    """`y` is the label's middle. The font is a stand-in: page and PDF each use their own."""
    font = BOLD if bold else REGULAR
    return String(
        x, y - MIDDLE, text, textAnchor=anchor, fillColor=color, fontName=font, fontSize=TEXT_SIZE
    )


def stroke(
    points: Iterable[Point], color: Color = RULE, weight: float = 1, dash: Sequence[float] = ()
) -> PolyLine:
    return PolyLine(
        _flat(points), strokeColor=color, strokeWidth=weight, strokeDashArray=list(dash) or None
    )


def area(points: Iterable[Point], color: Color) -> Polygon:
    return Polygon(_flat(points), fillColor=color, strokeColor=None)


def box(left: float, bottom: float, right: float, top: float, color: Color) -> Polygon:
    return area([(left, bottom), (right, bottom), (right, top), (left, top)], color)


def dot(x: float, y: float, radius: float, fill: Color, edge: Color | None = None) -> Circle:
    return Circle(x, y, radius, fillColor=fill, strokeColor=edge, strokeWidth=1.5)


@cache
def _ems(character: str) -> float:
    if east_asian_width(character) in "WF":
        return 1.0
    if character in " .,:;'|!()-/fijlrtI":
        return 0.37
    if character in "%@mwMWЖШЩЮжшщю":
        return 0.96
    return 0.72 if character.isupper() else 0.62


def room_for(text: str) -> float:
    """A generous guess at a label's width, since the viewer's font is not known."""
    return TEXT_SIZE * sum(map(_ems, text))


def shortened(text: str, room: float) -> str:
    """Cuts from the middle, as the tags of one site tend to differ at the end."""
    text = " ".join(text.split())
    length = min(len(text), int(room / TEXT_SIZE * 3))
    short = text
    while room_for(short) > room and length > 2:
        length -= 1
        short = f"{text[: (length + 1) // 2]}…{text[-(length // 2) :]}"
    return short
