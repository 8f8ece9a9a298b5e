"""Measures in sentences and in table cells."""

from collections.abc import Callable, Iterable

from pumps.engine.advice import waits_for_the_rate
from pumps.engine.assessment.measure_results import Measure, Skipped
from pumps.engine.assessment.results import PumpAssessment
from pumps.engine.economics.recommendation import Action
from pumps.engine.inputs.measure_kinds import Changes
from pumps.engine.inputs.units import Display
from pumps.reports.layout.tables import Cell
from pumps.reports.line_ups import work_title
from pumps.text import about, listed, payback, payback_span, span, to_range, with_unit


def cautions(action: Action) -> str:
    text = [f"Check first: {lowered(asks(action.measure))}"] if action.measure.confirm else []
    if action.pump.basis == "estimated" and not action.measure.group:
        text.append("Its energy is estimated: measure it first.")
    if action.may_not_pay:
        text.append("At the low end of its range it would not pay.")
    if (check := action.measure.motor_check) and check.verdict == "undersized":
        text.append("The motor would be undersized afterwards.")
    return " ".join(text)


def stop_first(pump: PumpAssessment, display: Display) -> str:
    """The warning for approved work that is no longer shown to keep the pump's duty."""
    if not ((project := pump.advice.project) and project.shortfall):
        return ""
    is_in_our_units = pump.record.site.convention == display.system
    why = project.shortfall if is_in_our_units else "It is not shown to meet the pump’s peak."
    return f"Review it before ordering. {why}"


def lacking(action: Action) -> str:
    """Why the measure has no net present value."""
    is_rate = waits_for_the_rate(action.measure, action.pump.record.site)
    price = "the exchange rate or a quote" if is_rate else "a price"
    needs = {price: action.measure.cost, "a tariff": action.measure.savings_cost}
    return " and ".join(need for need, value in needs.items() if value is None)


def lowered(text: str) -> str:
    """For the middle of a sentence. An abbreviation, such as VFD, keeps its capital."""
    return text if text[1:2].isupper() else text[:1].lower() + text[1:]


def asks(measure: Measure) -> str:
    return " ".join(question.ask for question in measure.confirm)


def at_failure(action: Action) -> str:
    if (later := action.measure.at_failure) is None or not later.pays:
        return ""
    extra = f"When the old one fails, the {about(later.extra_cost, action.currency)} over a repair"
    return f"{extra} would pay back in {payback(later.payback_years)}."


def cost_cell(measure: Measure, amount: Callable[[float | None], str]) -> Cell:
    """A measure's cost; with no price, the price at which it would just repay."""
    if measure.cost is None and measure.break_even_price:
        return Cell("No price", f"pays up to {amount(measure.break_even_price)}")
    if measure.cost_is_estimate:
        low, high = measure.cost_low, measure.cost_high
        return Cell(amount(measure.cost), span(low, high) if low and high else "estimate")
    return Cell(amount(measure.cost), "quote" if measure.cost_source == "quote" else "")


def why_left_out(skipped: Skipped) -> str:
    return f"Not for us: {skipped.reason}" if skipped.is_struck else skipped.reason


def has_rebate(action: Action) -> bool:
    return any(getattr(action.pump.record, f"{kind}_rebate") for kind in action.measure.kinds)


def upkeep(action: Action) -> str:
    if not (cost := action.measure.upkeep_cost):
        return ""
    verb = "adds" if cost > 0 else "spares"
    return f"{verb} {about(abs(cost), action.currency)} a year in upkeep"


def pays_back_in(work: Measure) -> str:
    return payback_span(work.payback_years, work.cost, work.cost_low, work.cost_high)


def figures(action: Action) -> str:
    work, currency = action.measure, action.currency
    if work.savings_cost:
        saved = with_unit(to_range(work.savings_cost, work.savings_range_cost), currency)
    else:
        saved = f"{to_range(work.savings_kwh, work.savings_range_kwh)} kWh"
    text = f"It {'saves' if work.is_firm and work.pays else 'would save'} about {saved} a year"
    if work.npv is None:
        if work.cost is None and work.break_even_price:
            return f"{text}, and pay at any price up to {about(work.break_even_price, currency)}."
        return f"{text}."
    text += f", and {upkeep(action)}." if work.upkeep_cost else "."
    rebated = " after rebates" if has_rebate(action) else ""
    if not work.cost:
        return f"{text} It costs nothing{rebated}."
    cost = about(work.cost, currency)
    if work.cost_is_estimate:
        ends = work.cost_low or work.cost, work.cost_high or work.cost
        cost = f"an estimated {span(*ends, currency)}"
    return f"{text} It costs {cost}{rebated}, and pays back in {pays_back_in(work)}."


def outcome(action: Action) -> str:
    return f"{figures(action)} {cautions(action)}".strip()


def no_way_back(work: Measure) -> str:
    return "A cut cannot be undone." if Changes.DIAMETER in work.changes else ""


def cheaper_start(action: Action) -> str:
    """Names a small part of a package that does most of the good, if there is one."""
    advice = action.pump.advice
    if (first := advice.cheaper) is None or action.measure is not advice.work:
        return ""
    price = about(first.cost, action.currency) if first.cost else "nothing"
    return (
        f"A cheaper choice costs {price}, and gives {advice.cheaper_share_pct:.0f}% of the saving: "
        f"{lowered(work_title(first))}. {no_way_back(first)}"
    ).strip()


def by_reason(skipped: Iterable[Skipped]) -> list[tuple[str, str]]:
    """(measures, reason): those that are left out for the same reason are named together."""
    titles: dict[str, list[str]] = {}
    for each in skipped:
        titles.setdefault(why_left_out(each), []).append(each.title)
    return [
        (listed([first, *map(lowered, others)], None), reason)
        for reason, (first, *others) in titles.items()
    ]
