"""The leading pumps as bars, beside the share of the total that they reach together."""

from collections.abc import Sequence

from reportlab.graphics.shapes import Drawing

from pumps.engine.fleet import ParetoBar
from pumps.reports.charts.shapes import WIDTH, box, dot, label, room_for, shortened, stroke
from pumps.reports.palette import ACCENT, INK, MUTED

ROW = 22
GAP = 8


def pareto_chart(bars: Sequence[ParetoBar], value_label: str, *, width: float = WIDTH) -> Drawing:
    """The bars lie flat, so that tags read on a phone. Values are written whole: kWh or money."""
    height = ROW * (len(bars) + 1) + 6
    drawing, heading = Drawing(width, height), height - 10
    if not bars:
        drawing.add(label(width / 2, height / 2, "Nothing to rank yet", "middle", MUTED))
        return drawing
    names = [shortened(bar.label, width * 0.3) for bar in bars]
    values = [f"{bar.value:,.0f}" for bar in bars]
    left = max(map(room_for, names)) + GAP
    share_right = width - room_for("100%") - GAP
    share_left = share_right - width * 0.11
    longest = share_left - 2 * GAP - max(map(room_for, values)) - left
    most = max(bar.value for bar in bars)

    shapes = [label(width, heading, "Cumulative", "end", MUTED)]
    title_room = width - room_for("Cumulative") - GAP - left
    shapes.append(label(left, heading, shortened(value_label, title_room), color=MUTED))
    shapes += [stroke([(x, 2), (x, height - ROW)]) for x in (share_left, share_right)]
    reached = []
    for row, (bar, name, value) in enumerate(zip(bars, names, values, strict=True), 1):
        y, end = heading - ROW * row - 2, left + max(longest * bar.value / most, 1)
        shapes += [
            label(left - GAP, y, name, "end"),
            box(left, y - 7.5, end, y + 7.5, ACCENT),
            label(end + 5, y, value),
            label(width, y, f"{bar.cumulative_pct:.0f}%", "end"),
        ]
        reached.append((share_left + (share_right - share_left) * bar.cumulative_pct / 100, y))
    drawing.contents += [
        *shapes,
        stroke(reached, INK, 1.2),
        *(dot(*at, 2.8, INK) for at in reached),
    ]
    return drawing
