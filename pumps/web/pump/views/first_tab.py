"""What a pump's first tab shows beside the advice: two pictures, other choices and a question."""

from typing import Any, NamedTuple

from django.urls import reverse
from django.utils.http import urlencode

from pumps.engine.advice import Advice, is_worth_chasing
from pumps.engine.assessment.measure_results import Measure
from pumps.engine.assessment.questions import Doubt
from pumps.engine.assessment.results import PumpAssessment
from pumps.engine.economics.steps import investment_steps
from pumps.engine.explain.plots import pump_plot
from pumps.engine.fleet import annual_energy_flow
from pumps.engine.inputs.measure_kinds import joint_title
from pumps.engine.inputs.next_steps import NextStep
from pumps.engine.inputs.units import Display
from pumps.reports.charts import chain_chart, curve_chart
from pumps.web.common.pages import inline_chart
from pumps.web.pump.views.questions import PumpQuestion

MOST_CHOICES = 2
# A longer answer is given on a page of its own.
MOST_FIELDS = 5
# A bar that is mostly "not known" tells nothing.
MOST_UNKNOWN_PCT = 50
# A smaller loss of flow is within the error of a curve.
KEEPS_ITS_FLOW = 0.98


class Choice(NamedTuple):
    """`work` is this pump's share, where it is a group's."""

    title: str
    work: Measure
    url: str
    drawback: str = ""


def keys_query(work: Measure) -> str:
    return urlencode({"keys": work.keys}, doseq=True)


def _drawback(work: Measure, advice: Advice) -> str:
    """Why work that is ready too is not the advice."""
    advised = advice.work
    if not (work.is_firm and work.pays and advised and advised.pays) or advised.group:
        return ""
    if (work.npv or 0) < (advised.npv or 0):
        return "Gains less overall."
    return "Gains little more overall."


def _choice(pump_id: int, pump: PumpAssessment, work: Measure) -> Choice:
    if work.group:
        return Choice(
            work.title, pump.share_of(work) or work, reverse("pump_group", args=[pump_id])
        )
    url = f"{reverse('pump', args=[pump_id])}?{keys_query(work)}#savings"
    title, drawback = joint_title(work.keys) or work.title, _drawback(work, pump.advice)
    return Choice(title, work, "#leads" if work.is_lead else url, drawback)


def _is_worth_listing(option: Measure, advised: Measure | None) -> bool:
    """It pays, or might. What adds to the advised work must pay for what it adds."""
    if option.npv is None:
        return True
    adds = advised is not None and set(advised.keys) < set(option.keys)
    return option.npv > max((advised and advised.npv) or 0, 0) if adds else option.pays


def other_choices(pump_id: int, pump: PumpAssessment) -> list[Choice]:
    """A cheaper start and the work that an answer may open, and then the rest by their saving."""
    advice = pump.advice
    if advice.project:
        return []
    options = (*pump.measures, *(step.option for step in investment_steps(pump)))
    rest = [each for each in options if _is_worth_listing(each, advice.work)]
    rest += filter(is_worth_chasing, pump.leads)
    rest.sort(key=lambda each: (-each.chance * (each.savings_cost or 0), -each.likely_kwh))
    found = {
        (each.keys, each.group, each.is_lead): each
        for each in filter(None, (advice.main, advice.cheaper, advice.hoped, *rest))
    }
    others = list(found.values())[1 if advice.main else 0 :]
    return [_choice(pump_id, pump, each) for each in others[:MOST_CHOICES]]


def what_it_keeps(pump: PumpAssessment, display: Display) -> str:
    """The flow that the pump can give after the advised work."""
    work, peak_m3h = pump.advice.work, pump.record.peak_flow_m3h
    if work is None or work.group or not work.capacity_m3h or not pump.capacity_m3h:
        return ""
    if work.capacity_m3h >= KEEPS_ITS_FLOW * pump.capacity_m3h:
        is_doubted = any(each.code in (Doubt.PEAK, Doubt.LOAD) for each in work.confirm)
        return "" if is_doubted else "The pump can still give its full flow."
    if peak_m3h and work.is_firm and work.capacity_m3h >= KEEPS_ITS_FLOW * peak_m3h:
        return f"The pump can still give its peak of {display.text(peak_m3h, 'flow')}."
    after, today = (display.text(each, "flow") for each in (work.capacity_m3h, pump.capacity_m3h))
    return f"The pump can then give {after} at most, against {today} today."


def ordered_questions(pump: PumpAssessment, questions: list[PumpQuestion]) -> dict[str, Any]:
    """The one that matters most, and the others. None matters while a project is in hand."""
    advice = pump.advice
    ordered = sorted(
        questions,
        key=lambda each: (each.question.code != advice.question, not each.may_change_advice),
    )
    first = ordered[0] if ordered and ordered[0].may_change_advice and not advice.project else None
    more = ordered[1:] if first else ordered
    return {
        "first_question": first,
        "asks_first": first is not None and advice.step is not NextStep.DO,
        "is_long_answer": first and first.form and len(first.form.visible_fields()) > MOST_FIELDS,
        "more_questions": more,
        "invites_cheap_hours": any(each.question.code == Doubt.STORAGE for each in more),
    }


def pictures(pump: PumpAssessment, display: Display) -> dict[str, Any]:
    if not pump.annual_kwh or pump.has_finding("inconsistent_readings"):
        return {}
    stages = annual_energy_flow([pump])
    shares = {stage.key: stage.share_pct for stage in stages}
    found: dict[str, Any] = {"shares": shares}
    if shares.get("unknown", 0) < MOST_UNKNOWN_PCT:
        parts = ", ".join(f"{stage.label} {stage.share_pct:.0f}%" for stage in stages)
        found["energy_chart"] = inline_chart(chain_chart(stages), parts)
    if plot := pump_plot(pump):
        description = "What the pump gives, against what is needed"
        found["need_chart"] = inline_chart(curve_chart(plot, display), description)
        found["shows_loss"] = any(line.role == "lost" for line in plot.lines)
    return found
