"""Each pump's year as a bar: what stays, what is ready, what to check first, and the leads."""

from collections.abc import Sequence
from typing import NamedTuple

from reportlab.graphics.shapes import Drawing

from pumps.engine.prospects import Prospects
from pumps.reports.charts.shapes import WIDTH, box, label, room_for, shortened
from pumps.reports.palette import LEAD, LOSS, MUTED, READY, UNKNOWN

ROW = 26
GAP = 10
_PARTS = {"Left after the fixes": UNKNOWN, "Ready": READY, "Check first": LOSS, "Leads": LEAD}


class OutlookBar(NamedTuple):
    name: str
    annual_kwh: float
    prospects: Prospects
    amount: str

    @property
    def parts(self) -> tuple[float, ...]:
        found = self.prospects
        return self.annual_kwh - found.whole.kwh, found.ready.kwh, found.check.kwh, found.leads.kwh


def outlook_chart(bars: Sequence[OutlookBar], *, width: float = WIDTH) -> Drawing:
    height = ROW * (len(bars) + 1)
    drawing = Drawing(width, height)
    names = [shortened(bar.name, width * 0.3) for bar in bars]
    left = max(map(room_for, names)) + GAP
    room = width - left - GAP - max(room_for(bar.amount) for bar in bars)
    scale = room / max(bar.annual_kwh for bar in bars)
    for row, (bar, name) in enumerate(zip(bars, names, strict=True)):
        x, y = left, height - ROW * (row + 0.5)
        drawing.contents += [label(left - GAP, y, name, "end"), label(width, y, bar.amount, "end")]
        for kwh, color in zip(bar.parts, _PARTS.values(), strict=True):
            if kwh > 0:
                drawing.add(box(x, y - 8, x + kwh * scale, y + 8, color))
                x += kwh * scale
    x, y = left, ROW / 2
    for place, (name, color) in enumerate(_PARTS.items()):
        if any(bar.parts[place] > 0 for bar in bars):
            drawing.contents += [
                box(x, y - 5, x + 10, y + 5, color),
                label(x + 15, y, name, color=MUTED),
            ]
            x += room_for(name) + 30
    return drawing
