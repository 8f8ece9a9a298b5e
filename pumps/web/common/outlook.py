"""A year's energy as a bar: what stays, what is ready, what to check first, and the leads."""

from django.utils.html import format_html, format_html_join

from pumps.engine.assessment.measure_results import GRADES
from pumps.engine.assessment.savings import Saving
from pumps.engine.prospects import Prospects
from pumps.text import UNKNOWN, rough, saved, with_unit

_MEANINGS = {
    "ready": "Ready: worked out, and it pays",
    "check": "Check first: waits for an answer or a price",
    "leads": "Lead: a guess from similar pumps",
}


def bar(annual_kwh: float, found: Prospects, longest_kwh: float | None = None) -> str:
    """`longest_kwh` fills the width. The figures stand beside it, so a screen reader skips it."""
    if not annual_kwh:
        return ""
    saved = {"ready": found.ready.kwh, "check": found.check.kwh, "leads": found.leads.kwh}
    parts, left, scale = [], 0.0, 100 / (longest_kwh or annual_kwh)
    for name, kwh in {"stays": annual_kwh - found.whole.kwh, **saved}.items():
        if kwh > 0:
            parts.append((name, f"{left:.1f}", f"{kwh * scale:.1f}"))
            left += kwh * scale
    rects = format_html_join("", '<rect class="{}" x="{}%" width="{}%" height="100%"/>', parts)
    return format_html('<svg class="outlook" aria-hidden="true">{}</svg>', rects)


def badge(grade: str) -> str:
    return grade and format_html('<span class="badge {}-grade">{}</span>', grade, GRADES[grade])


def saving(found: Prospects, currency: str) -> str:
    """What the bar shows, in figures."""
    if found.ready.cost < 1:
        return found.whole.as_range(currency) if found.whole.kwh or found.whole.cost else UNKNOWN
    amount = saved(found.ready.cost, found.ready.kwh, found.ready.range_kwh, currency)
    ready = format_html('<span class="good">{}</span>', amount)
    if found.open.cost < 1:
        return ready
    more = with_unit(rough(round(found.open.cost)), currency)
    return format_html("{} <small>perhaps {} more</small>", ready, more)


def legend(found: Prospects) -> str:
    parts = [each for each in _MEANINGS.items() if getattr(found, each[0]) != Saving()]
    items = format_html_join(
        "", '<li class="{}">{}</li>', [("stays", "Left after the fixes"), *parts]
    )
    return format_html('<ul class="outlook-key">{}</ul>', items)
