"""Paints marks on a reportlab canvas, one page at a time."""

from collections.abc import Iterable, Mapping
from io import BytesIO

from reportlab.graphics.shapes import Circle, Polygon, Shape, String
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

from pumps.reports.charts import shapes
from pumps.reports.layout import fonts
from pumps.reports.layout.strips import Chart, Fill, Mark, PageNumber, Picture, Words
from pumps.reports.layout.text import Style, tidy

_ALIGN = {"start": 0, "middle": 0.5, "end": 1}


class Painter:
    """Gathers the page's text in one object, which is far quicker than one for each line."""

    def __init__(self, canvas: Canvas, left: float, page_of: Mapping[str, int]) -> None:
        self.canvas, self.left, self.page_of = canvas, left, page_of
        self.text = canvas.beginText()
        self.font: tuple[str, float] | None = None
        self.ink: object = None

    def paint(self, marks: Iterable[Mark], top: float) -> None:
        for mark in marks:
            x, y = self.left + mark.x, top - mark.y
            if isinstance(mark, Words):
                self._write(x, y, mark.text, mark.style, mark.align)
            elif isinstance(mark, Fill):
                self.canvas.setFillColor(mark.color)
                self.canvas.rect(x, y - mark.height, mark.width, mark.height, stroke=0, fill=1)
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
        runs = fonts.runs(text, style.font)
        for name, part in runs:
            if self.font != (name, style.size):
                self.font = name, style.size
                self.text.setFont(*self.font)
            self.text.setTextOrigin(x, y)
            self.text.textLine(part)
            if len(runs) > 1:
                x += style.size * fonts.ems(part, name)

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
        canvas, filled = self.canvas, isinstance(shape, Circle | Polygon)
        stroked = shape.strokeColor is not None
        if filled:
            canvas.setFillColor(shape.fillColor)
        if stroked:
            canvas.setStrokeColor(shape.strokeColor)
            canvas.setLineWidth(shape.strokeWidth)
            canvas.setDash(shape.strokeDashArray or [])
        if isinstance(shape, Circle):
            canvas.circle(shape.cx, shape.cy, shape.r, stroke=stroked, fill=1)
            return
        path = canvas.beginPath()
        path.moveTo(*shape.points[:2])
        for point in zip(shape.points[2::2], shape.points[3::2], strict=True):
            path.lineTo(*point)
        canvas.drawPath(path, stroke=stroked, fill=filled)
