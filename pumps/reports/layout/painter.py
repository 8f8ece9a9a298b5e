"""Paints marks on a reportlab canvas, one page at a time."""

from collections.abc import Iterable, Mapping
from io import BytesIO

from reportlab.graphics.shapes import Circle, Polygon, Shape, String
from reportlab.lib.colors import Color
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

from pumps.reports.charts import shapes
from pumps.reports.layout import fonts
from pumps.reports.layout.flowables import Chart, Fill, Mark, PageNumber, Picture, Words
from pumps.reports.layout.text import Style, tidy

_ALIGN = {"start": 0, "middle": 0.5, "end": 1}


def _rgb(color: Color) -> str:
    return f"{color.red:.3f} {color.green:.3f} {color.blue:.3f}"


class Painter:
    """Writes rules and paths as PDF operators, since the canvas's own calls take twice as long.

    A page's text goes in one object, on top of all else.
    """

    def __init__(self, canvas: Canvas, left: float, page_of: Mapping[str, int]) -> None:
        self.canvas, self.left, self.page_of = canvas, left, page_of
        self.text = canvas.beginText()
        self.font: tuple[str, float] | None = None
        self.ink: Color | None = None

    def paint(self, marks: Iterable[Mark], top: float) -> None:
        for mark in marks:
            x, y = self.left + mark.x, top - mark.y
            if isinstance(mark, Words):
                self._write(x, y, mark.text, mark.style, mark.align)
            elif isinstance(mark, Fill):
                area = f"{x:.2f} {y - mark.height:.2f} {mark.width:.2f} {mark.height:.2f}"
                self.canvas.addLiteral(f"{_rgb(mark.color)} rg {area} re f")
            elif isinstance(mark, PageNumber):
                self._write(x, y, str(self.page_of[mark.anchor]), mark.style, 1)
                box = (self.left + mark.link_from, y - 3, x, y + mark.style.size)
                self.canvas.linkRect("", mark.anchor, box)
            elif isinstance(mark, Chart):
                self._chart(mark, x, y - mark.drawing.height * mark.scale)
            else:
                self._picture(mark, x, y - mark.height)

    def finish(self) -> None:
        self.canvas.drawText(self.text)
        self.canvas.showPage()

    def _write(self, x: float, y: float, text: str, style: Style, align: float) -> None:
        if style.color is not self.ink:
            self.text.setFillColor(style.color)
            self.ink = style.color
        if align:
            x -= align * style.width(text)
        self.text.setTextOrigin(x, y)
        for name, part in fonts.runs(text, style.font):
            with fonts.LOCK:
                if self.font != (name, style.size):
                    self.font = name, style.size
                    self.text.setFont(fonts.font(name).fontName, style.size)
                self.text.textOut(part)

    def _picture(self, picture: Picture, x: float, y: float) -> None:
        image, size = ImageReader(BytesIO(picture.image)), (picture.width, picture.height)
        self.canvas.drawImage(image, x, y, *size, preserveAspectRatio=True, anchor="nw")

    def _chart(self, chart: Chart, x: float, y: float) -> None:
        """reportlab's own renderer would set the labels without the fallback font."""
        canvas, scale = self.canvas, chart.scale
        canvas.saveState()
        canvas.transform(scale, 0, 0, scale, x, y)
        canvas.setLineJoin(1)
        for shape in chart.drawing.contents:
            if isinstance(shape, String):
                font = fonts.BOLD if shape.fontName == shapes.BOLD else fonts.REGULAR
                style = Style(shape.fontSize * scale, font, shape.fillColor)
                place = x + shape.x * scale, y + shape.y * scale
                self._write(*place, tidy(shape.text), style, _ALIGN[shape.textAnchor])
            else:
                self._shape(shape)
        canvas.restoreState()

    def _shape(self, shape: Shape) -> None:
        pen = []
        if isinstance(shape, Circle | Polygon):
            pen.append(f"{_rgb(shape.fillColor)} rg")
        if stroked := shape.strokeColor is not None:
            dash = " ".join(map(str, shape.strokeDashArray or ()))
            pen.append(f"{_rgb(shape.strokeColor)} RG {shape.strokeWidth} w [{dash}] 0 d")
        self.canvas.addLiteral(" ".join(pen))
        if isinstance(shape, Circle):
            self.canvas.circle(shape.cx, shape.cy, shape.r, stroke=stroked, fill=1)
            return
        pairs = zip(shape.points[::2], shape.points[1::2], strict=True)
        start, *rest = (f"{x:.1f} {y:.1f}" for x, y in pairs)
        path = " ".join([f"{start} m", *(f"{point} l" for point in rest)])
        self.canvas.addLiteral(f"{path} {'f' if isinstance(shape, Polygon) else 'S'}")
