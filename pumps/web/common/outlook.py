"""A year's energy as a bar: what stays, what is ready, what to check first, and the leads."""

from django.utils.html import format_html, format_html_join

from pumps.engine.assessment.measure_results import GRADES
from pumps.engine.prospects import Prospects
from pumps.services.fleet.ranking import Summary
from pumps.text import UNKNOWN, about, rough, with_unit

_MEANINGS = {
    "ready": "Ready to order",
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
    ready = format_html('<span class="good">{}</span>', about(found.ready.cost, currency))
    if found.open.cost < 1:
        return ready
    more = with_unit(rough(round(found.open.cost)), currency)
    return format_html("{} <small>perhaps {} more</small>", ready, more)


def legend(summary: Summary, *, with_amounts: bool = True) -> str:
    """The bar's parts, each with its money, or its kWh where nothing is priced."""
    entries = [("stays", "", "Still used")]
    for name, meaning in _MEANINGS.items():
        digits = 3 if name == "ready" else 2
        amounts = summary.money(name) or {"kWh": getattr(summary.prospects, name).kwh}
        shown = [with_unit(rough(round(n), digits), unit) for unit, n in amounts.items() if n >= 1]
        entries += [(name, " plus ".join(shown) if with_amounts else "", meaning)] * bool(shown)
    items = format_html_join("", '<li class="{0}">{2} <b>{1}</b></li>', entries)
    return format_html('<ul class="outlook-key">{}</ul>', items)
