"""Puts a chart on a page."""

from typing import Any

from django.utils.safestring import SafeString, mark_safe

from pumps.reports.charts import svg


def inline(drawing: Any, description: str) -> SafeString:
    # svg() escapes all text.
    return mark_safe(svg(drawing, description))
