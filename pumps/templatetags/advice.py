"""The words for a piece of work on a pump's or a group's page, with only the digits known."""

import re

from django import template
from django.utils.html import format_html_join

from pumps import text
from pumps.engine.assessment.duty_results import BASES, Basis, DutyResult, Method
from pumps.engine.assessment.measure_results import Measure
from pumps.engine.assessment.results import PumpAssessment
from pumps.engine.assessment.savings import Saving
from pumps.engine.inputs.records import PumpRecord
from pumps.engine.inputs.surveys import FROM_LOG, FROM_SHORT_LOG
from pumps.templatetags.markup import term

register = template.Library()

# A figure that may be out by more than this share is given by its ends.
WIDE_RANGE = 0.3
_TERMS = re.compile(r"\b(speed drive|VFD|impeller|bypass)(?= |$)")
_SOURCES = {
    FROM_LOG: "Logged for a week or more",
    FROM_SHORT_LOG: "Logged for under a week",
    "model": "From a network model",
}


@register.filter
def explained(title: str) -> str:
    """The title of some work, with the trade's words in it explained."""
    parts = _TERMS.split(title)
    parts[1::2] = [term("VFD" if each == "speed drive" else each, each) for each in parts[1::2]]
    return format_html_join("", "{}", zip(parts))


@register.filter
def work_grade(work: Measure) -> str:
    """Empty for work that does not pay. Work with no price is not ready either."""
    if work.is_lead:
        return "lead"
    if work.npv is None:
        return "check"
    return work.grade if work.pays else ""


@register.filter
def saving(work: Measure, currency: str) -> str:
    """A year's, in kWh where there is no price."""
    kwh, spread = work.savings_kwh, work.savings_range_kwh
    if work.is_lead or (not work.is_firm and spread > WIDE_RANGE * kwh > 0):
        return Saving.of(work).as_range(currency)
    return text.saved(work.savings_cost, kwh, spread, currency)


@register.filter
def price(work: Measure, currency: str = "") -> str:
    return text.price(work.cost, work.cost_low, work.cost_high, currency)


@register.filter
def payback_span(work: Measure) -> str:
    return text.payback_span(work.payback_years, work.cost, work.cost_low, work.cost_high)


@register.filter
def gain(work: Measure, currency: str = "") -> str:
    """Its net present value, which is no surer than an estimated price."""
    if work.npv is None:
        return text.UNKNOWN
    return text.with_unit(text.rough(round(work.npv), 2 if work.cost_is_estimate else 3), currency)


@register.filter
def yearly(pump: PumpAssessment, unit: str) -> str:
    """What it uses in "kWh", or what that costs in a currency."""
    kwh, spread = pump.annual_kwh or 0, pump.annual_range_kwh or 0
    rate = 1 if unit == "kWh" or not kwh else (pump.annual_cost or 0) / kwh
    if pump.hours_are_typical or spread > WIDE_RANGE * kwh:
        ends = (rate * (end or 0) for end in (pump.annual_low_kwh, pump.annual_high_kwh))
        return text.with_unit(text.span(next(ends), next(ends)), unit)
    return text.with_unit(text.in_proportion(rate * kwh, kwh, spread), unit)


@register.filter
def source(pump: PumpAssessment) -> str:
    """What its energy rests on."""
    if pump.record.metered_kwh is not None:
        return f"From {pump.weakest_method}"
    if pump.record.figures_from in _SOURCES:
        return _SOURCES[pump.record.figures_from]
    methods = [duty.method for duty in pump.duty_points if duty.hours != 0]
    if pump.basis == Basis.MEASURED or set(methods) == {Method.OVERALL}:
        return "From a spot reading" if len(methods) == 1 else "From spot readings"
    if Method.NAMEPLATE in methods:
        return "From the nameplate"
    is_read = any(duty.flow_m3h is not None for duty in pump.record.duty_points)
    is_design = pump.record.design_flow_m3h and not is_read
    return "From design figures" if is_design else f"From {pump.weakest_method}"


@register.filter
def basis_name(basis: str) -> str:
    return BASES.get(basis, "")


@register.filter
def duty_source(duty: DutyResult, pump: PumpRecord) -> str:
    """What one duty point's power rests on."""
    if duty.method == Method.METERED:
        return "Metered"
    if duty.basis == Basis.ESTIMATED:
        return "From the nameplate" if duty.method == Method.NAMEPLATE else "Partly assumed"
    if pump.figures_from:
        return _SOURCES[pump.figures_from]
    if duty.basis == Basis.MEASURED or duty.is_tested:
        return "Spot reading"
    is_read = any(each.flow_m3h is not None for each in pump.duty_points)
    return "From design figures" if pump.design_flow_m3h and not is_read else "From flow and head"
