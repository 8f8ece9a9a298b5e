"""A chart as inline SVG. reportlab's own writer uses style attributes, which the CSP forbids."""

from html import escape

from reportlab.graphics.shapes import Circle, Drawing, Polygon, Shape, String
from reportlab.lib.colors import Color

from pumps.reports.charts.shapes import BOLD, TEXT_SIZE


def _hex(color: Color | None) -> str:
    return "none" if color is None else "#" + color.hexval()[2:]


def _element(shape: Shape, height: float) -> str:
    if isinstance(shape, String):
        weight = ' font-weight="600"' if shape.fontName == BOLD else ""
        return (
            f'<text x="{shape.x:.1f}" y="{height - shape.y:.1f}" text-anchor="{shape.textAnchor}" '
            f'fill="{_hex(shape.fillColor)}"{weight}>{escape(shape.text)}</text>'
        )
    outline = f'stroke="{_hex(shape.strokeColor)}" stroke-width="{shape.strokeWidth:g}"'
    if isinstance(shape, Circle):
        return (
            f'<circle cx="{shape.cx:.1f}" cy="{height - shape.cy:.1f}" r="{shape.r:g}" '
            f'fill="{_hex(shape.fillColor)}" {outline}/>'
        )
    pairs = zip(shape.points[::2], shape.points[1::2], strict=True)
    points = " ".join(f"{x:.1f},{height - y:.1f}" for x, y in pairs)
    if isinstance(shape, Polygon):
        return f'<polygon points="{points}" fill="{_hex(shape.fillColor)}"/>'
    if shape.strokeDashArray:
        outline += f' stroke-dasharray="{" ".join(map(str, shape.strokeDashArray))}"'
    return f'<polyline points="{points}" fill="none" {outline}/>'


def svg(drawing: Drawing, description: str) -> str:
    """Markup that is safe to put in a page. It fills its container, in the page's font."""
    body = "".join(_element(shape, drawing.height) for shape in drawing.contents)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" role="img" aria-label="{escape(description)}" '
        f'viewBox="0 0 {drawing.width:g} {drawing.height:g}" font-size="{TEXT_SIZE}" '
        f'stroke-linejoin="round">{body}</svg>'
    )
