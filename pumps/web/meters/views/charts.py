"""Puts the charts of meters on a page."""

from collections.abc import Iterable

from django.utils.safestring import SafeString, mark_safe

from pumps.reports.charts import svg
from pumps.services.meters.plots import Plot

WIDTH = 520


def inline(plots: Iterable[Plot]) -> list[tuple[str, SafeString]]:
    # svg() escapes all text.
    return [(title, mark_safe(svg(drawing, title))) for title, drawing in plots]
