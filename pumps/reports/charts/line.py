"""One quantity against numbers, dates or times."""

from collections.abc import Sequence
from datetime import date, datetime
from itertools import groupby

from reportlab.graphics.shapes import Drawing

from pumps.reports.charts.axes import TICK_GAP, Panel, number_scale, seconds, time_scale
from pumps.reports.charts.shapes import WIDTH, Point, dot, label, stroke
from pumps.reports.palette import ACCENT, ALERT, MUTED, WHITE

HEIGHT = 250


def _thinned(points: list[Point]) -> list[Point]:
    """Keeps the ends and extremes of each pixel's column, so a long log loses no spike."""
    kept: list[Point] = []
    for _, same in groupby(points, key=lambda point: int(point[0])):
        column = list(same)
        heights = [height for _, height in column]
        wanted = {0, heights.index(min(heights)), heights.index(max(heights)), len(column) - 1}
        kept += [column[index] for index in sorted(wanted)]
    return kept


def line_chart(
    points: Sequence[tuple[float | date | datetime, float | None]],
    *,
    x_label: str,
    y_label: str,
    markers: bool = False,
    highlight: tuple[float, float] | None = None,
    from_zero: bool = True,
    width: float = WIDTH,
) -> Drawing:
    """Values are in display units, in rising x. None breaks the line."""
    drawing = Drawing(width, HEIGHT)
    xs = [seconds(x) if isinstance(x, date) else x for x, _ in points]
    ys = [y for _, y in points if y is not None]
    if not ys:
        drawing.add(label(width / 2, HEIGHT / 2, "Nothing to plot yet", "middle", MUTED))
        return drawing
    extra_x, extra_y = ([highlight[0]], [highlight[1]]) if highlight else ([], [])
    steps = max(int(width / 100), 2)
    if isinstance(points[0][0], date):
        across = time_scale(xs, steps + 1, clock=isinstance(points[0][0], datetime))
    else:
        across = number_scale(xs + extra_x, steps + 1)
    up = number_scale(ys + extra_y, 5, from_zero)
    right = width - min(across.label_room / 2, 36) - 2
    panel = Panel(up.label_room + TICK_GAP, 46, right, HEIGHT - 30, across, up)
    shapes = [*panel.grid(y_label), *panel.horizontal_axis(x_label, width)]

    placed = [None if y is None else panel.at(x, y) for x, (_, y) in zip(xs, points, strict=True)]
    for _, unbroken in groupby(placed, key=lambda point: point is None):
        run = _thinned([point for point in unbroken if point])
        if len(run) > 1:
            shapes.append(stroke(run, ACCENT, 2 if len(points) < width else 1))
        if markers or len(run) == 1:
            shapes += [dot(*point, 4 if markers or len(ys) == 1 else 1.5, ACCENT) for point in run]
    if highlight:
        x, y = panel.at(*highlight)
        shapes.append(stroke([(x, panel.bottom), (x, y), (panel.left, y)], ALERT, 1, (4, 3)))
        shapes.append(dot(x, y, 6, ALERT, WHITE))
    drawing.contents += shapes
    return drawing
