"""Figures in the viewer's units. Loaded in every template."""

from typing import Any

from django import template
from django.template import Context

from pumps import text
from pumps.engine.assessment.duty_results import DutyResult
from pumps.engine.assessment.savings import Saving
from pumps.engine.inputs import units
from pumps.engine.inputs.fields import DUTY
from pumps.engine.inputs.records import DutyRecord
from pumps.engine.inputs.specs import Number
from pumps.engine.prospects import Prospects

register = template.Library()


@register.simple_tag(takes_context=True)
def number(context: Context, value: float | None, quantity: str = "") -> str:
    """{% number duty.flow_m3h "flow" %} gives "200", for a table whose header has the unit."""
    return str(context["display"].number(_known(value), quantity))


@register.simple_tag(takes_context=True)
def amount(context: Context, value: float | None, quantity: str) -> str:
    """{% amount duty.flow_m3h "flow" %} gives "200 gpm"."""
    return str(context["display"].text(_known(value), quantity))


@register.simple_tag(takes_context=True)
def unit(context: Context, quantity: str) -> str:
    return str(context["display"].label(quantity))


@register.inclusion_tag("pumps/pump/change_row.html", takes_context=True)
def change_row(
    context: Context,
    label: str,
    changes: list[tuple[DutyResult, DutyResult]],
    name: str,
    quantity: str,
) -> dict[str, object]:
    """One figure of each duty point, before and after a measure."""
    display = context["display"]
    cells = [[display.number(getattr(duty, name), quantity) for duty in pair] for pair in changes]
    return {
        "label": label if quantity == "hours" else f"{label} ({display.label(quantity)})",
        "cells": cells,
    }


@register.simple_tag(takes_context=True)
def readings(context: Context, duty: DutyRecord) -> str:
    """All that was entered for a duty point, in a line."""
    return "; ".join(
        f"{spec.label} {context['display'].text(value, spec.quantity)}"
        for name, spec in DUTY.items()
        if isinstance(spec, Number) and (value := getattr(duty, name)) is not None
    )


@register.filter
def in_units(title: str, display: units.Display) -> str:
    """For a stored title, which is in its site's units."""
    return display.reworded(title)


@register.filter
def money(value: float | None, currency: str = "") -> str:
    return text.money(_known(value), currency)


@register.filter
def unit_price(value: float | None, currency: str) -> str:
    known = _known(value)
    return text.UNKNOWN if known is None else text.unit_price(known, currency)


@register.filter
def with_unit(number: str, unit: str) -> str:
    """{{ low|up_to:high|with_unit:currency }} gives "$8,000 to $20,000"."""
    return text.with_unit(number, unit)


@register.filter
def sign(currency: str) -> str:
    return text.currency_sign(currency)


@register.filter
def saved(work: Any, currency: str) -> str:
    """What a measure, or a stored one, saves a year."""
    return text.saved(work.savings_cost, work.savings_kwh, work.savings_range_kwh, currency)


@register.filter
def forecast(project: Any) -> str:
    """With the digits of the advice that it came from."""
    kwh, spread = project.forecast_kwh, project.forecast_range_kwh
    return text.saved(project.forecast_cost, kwh, spread, project.currency)


@register.filter
def ready_savings(by_currency: dict[str, Prospects]) -> str:
    ready = ((each.ready, name) for name, each in by_currency.items() if round(each.ready.cost))
    return " plus ".join(
        text.saved(each.cost, each.kwh, each.range_kwh, name) for each, name in ready
    )


@register.filter
def cost_of(work: Any, currency: str) -> str:
    """A quote exactly, and an estimate to three digits."""
    return (about if work.cost_is_estimate else money)(work.cost, currency)


@register.filter
def price_note(work: Any, currency: str = "") -> str:
    """For a measure, or a stored one: whether its price is a quote, or an estimate's range."""
    return text.price_note(bool(work.cost_is_estimate), work.cost_low, work.cost_high, currency)


@register.filter
def plain(value: float | None) -> str:
    return text.UNKNOWN if value is None or _known(value) is None else text.plain(value)


@register.filter
def about(value: float | None, unit: str) -> str:
    return text.UNKNOWN if value is None or _known(value) is None else text.about(value, unit)


@register.filter
def to_range(value: float | None, spread: float | None) -> str:
    """{{ kwh|to_range:range_kwh }} gives "66,000" for 66,182 ±15,000."""
    known = _known(value)
    return text.UNKNOWN if known is None else text.to_range(known, _known(spread))


@register.filter
def amounts(by_currency: dict[str, float]) -> str:
    """Gives "$1,200 plus €800", since currencies are never added."""
    return text.amounts(by_currency)


@register.filter
def rough(value: float) -> str:
    return text.rough(round(value))


@register.filter
def rough_amounts(by_currency: dict[str, float]) -> str:
    """As `amounts`, for what is only known to two digits."""
    return amounts({name: float(f"{amount:.2g}") for name, amount in by_currency.items()})


@register.filter
def any_amount(by_currency: dict[str, float]) -> bool:
    return any(round(amount) for amount in by_currency.values())


@register.filter
def up_to(low: float, high: float) -> str:
    return text.span(low, high)


@register.filter
def saving_span(saving: Saving, currency: str) -> str:
    return saving.as_range(currency)


@register.filter
def listed(items: list[object]) -> str:
    return text.listed(items, 3)


@register.filter
def counted(count: int, noun: str) -> str:
    return text.counted(count, noun)


@register.filter
def plus_minus(value: float | None) -> str:
    return f"±{text.rough(value)}" if value else ""


@register.filter
def power_in(value: float | None, system: str) -> str:
    """In hp for "us" and kW for "si", whatever the viewer's units."""
    return units.Display(system).text(_known(value), "power")


def _known(value: float | None) -> float | None:
    # A template gives "" for an attribute of something that is None.
    return value if isinstance(value, int | float) else None


@register.filter
def years(value: Any) -> str:
    return text.years(_known(value))


@register.filter
def payback(value: Any) -> str:
    return text.payback(_known(value))
