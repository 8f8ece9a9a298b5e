"""The words for one stored piece of work."""

import re

from django.urls import reverse
from django.utils.text import capfirst

from pumps import text
from pumps.engine.inputs.measure_kinds import joint_title
from pumps.engine.inputs.units import Display
from pumps.models import Opportunity
from pumps.text import UNKNOWN, with_unit


def short_title(work: Opportunity, display: Display) -> str:
    return joint_title(work.keys.split("\n")) or display.reworded(work.title)


def gist(work: Opportunity, display: Display) -> str:
    """The first clause of its title, without its group's name. A quoted name stays whole."""
    title = capfirst(short_title(work, display).removeprefix(f"{work.group}: "))
    return title if work.group or "“" in title else re.split("[:,] ", title)[0]


def _rounded_like_the_saving(amount: float, work: Opportunity, unit: str) -> str:
    return with_unit(text.in_proportion(amount, work.savings_kwh, work.savings_range_kwh), unit)


def outlay(work: Opportunity) -> str:
    """With no price, what it is worth: the price at which it would just repay."""
    if work.cost is None:
        if not work.break_even_price:
            return "No price yet"
        worth = _rounded_like_the_saving(work.break_even_price, work, work.currency)
        return f"No price yet, worth up to {worth}"
    if not work.cost:
        return "Costs nothing"
    price = text.price(work.cost, work.cost_low, work.cost_high, work.currency)
    if work.payback_years is None:
        return f"Costs {price}"
    back = text.payback_span(work.payback_years, work.cost, work.cost_low, work.cost_high)
    return f"Costs {price}, back in {back}"


def gain(work: Opportunity) -> str:
    if work.npv is None:
        return UNKNOWN
    share = work.savings_range_kwh / work.savings_kwh if work.savings_kwh else 0
    return with_unit(text.to_range(work.npv, (work.break_even_price or 0) * share), work.currency)


def terms(work: Opportunity) -> str:
    amounts = {work.currency: work.savings_cost, "kWh": work.savings_kwh, "kg CO₂e": work.co2e_kg}
    saved = [_rounded_like_the_saving(n, work, unit) for unit, n in amounts.items() if n]
    gained = "" if work.npv is None else f" Gain: {gain(work)}."
    return f"Saves {text.listed(saved) or 'nothing'} a year. {outlay(work)}.{gained}"


def page_url(work: Opportunity) -> str:
    """Where it can be looked into and taken up."""
    if work.group:
        return reverse("pump_group", args=[work.pump_id])
    return reverse("pump", args=[work.pump_id], fragment="savings")
