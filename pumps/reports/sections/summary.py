"""Page 1, which stands alone: the answer, a chart, and the first things to do."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from pumps.engine.assessment.duty_results import Basis
from pumps.engine.assessment.measure_results import GRADES
from pumps.engine.assessment.results import PumpAssessment
from pumps.engine.assessment.savings import Saving
from pumps.engine.economics.recommendation import Action
from pumps.engine.inputs.next_steps import LACKING
from pumps.engine.prospects import Prospects, prospects, to_measure
from pumps.reports import passages
from pumps.reports.charts.outlook import OutlookBar, outlook_chart
from pumps.reports.layout import blocks
from pumps.reports.layout.blocks import Tile
from pumps.reports.layout.flowables import Anchor, Flowable, PageNumber, Words, height_of
from pumps.reports.layout.text import BODY, CAPTION, LEAD, STRONG
from pumps.reports.line_ups import work_title
from pumps.reports.passages import Passage
from pumps.reports.sections import front, wording
from pumps.reports.sections.caveats import caveats
from pumps.reports.sections.context import FIRST_THINGS, Audit, brief
from pumps.reports.sections.wording import lowered
from pumps.text import about, amounts, counted, payback, saved, span, to_range, with_unit

MOST_BARS = 8
# A total that is less sure than this share of itself is given by its ends.
_WIDE = 0.25
_PAGE_ROOM = 50
_GRADES = {
    "ready": (GRADES["ready"], "Pays back, and does the same job"),
    "check": (GRADES["check"], "Needs an answer or a price"),
    "leads": ("Leads", "Typical of such pumps: measure first"),
}
_SCREENING = (
    "This is a screening, not an audit. No pump was measured, so its figures say where to look, "
    "and not what to buy."
)


def _pumps_in(audit: Audit, actions: list[Action]) -> str:
    return counted(sum(len(audit.pumps_of(action)) for action in actions), "pump")


def _today(audit: Audit) -> str:
    total = audit.totals
    known = sum(pump.advice.step not in LACKING for pump in audit.active)
    who = f"{known:,} of " * (known < total.pumps) + counted(total.pumps, "pump")
    who += " uses" if known == 1 else " use"
    costs = dict(sorted(total.annual_cost.items()))
    kwh, cost = f"about {about(total.annual_kwh, 'kWh')}", f"about {amounts(costs)}"
    if total.annual_range_kwh > _WIDE * total.annual_kwh:
        low, high = total.annual_low_kwh, total.annual_high_kwh
        prices = {name: each / total.annual_kwh for name, each in costs.items()}
        kwh = span(low, high, "kWh")
        cost = " plus ".join(span(low * each, high * each, name) for name, each in prices.items())
    if not total.annual_cost:
        return f"{who} {kwh} of electricity a year."
    if total.without_tariff:
        cost += f", without {counted(total.without_tariff, 'pump')} of unknown tariff"
    return f"{who} {kwh} of electricity a year, which costs {cost}."


def _planned(audit: Audit) -> str:
    plan = audit.plan
    saving = " plus ".join(
        with_unit(to_range(each.savings_cost, each.savings_range_cost), name)
        for name, each in plan.money.items()
    )
    text = f"We recommend work on {_pumps_in(audit, plan.actions)}. It saves {saving} a year"
    if share := round(plan.savings_pct(audit.totals.annual_kwh) or 0):
        text += f" and {share}% of the energy"
    if not any(each.cost for each in plan.money.values()):
        text += ", and costs nothing."
    else:
        text += f". It costs {amounts({name: each.cost for name, each in plan.money.items()})}"
        only, *others = plan.money.values()
        text += "." if others else f", and pays back in {payback(only.payback_years)}."
    has_questions = any(action.measure.confirm for action in plan.actions)
    return text + (" Some of it must be checked first." if has_questions else "")


def _verdict(audit: Audit) -> str:
    total, plan = audit.totals, audit.plan
    if audit.is_screening:
        found, is_priced = audit.prospects.whole, audit.currency and not total.without_tariff
        saving = (found if is_priced else replace(found, cost=0.0)).as_range(audit.currency)
        return f"Perhaps {saving} a year can be saved. {_SCREENING}"
    if plan.actions:
        return _planned(audit)
    if plan.approved and not (plan.to_confirm or plan.to_price):
        return f"Work on {_pumps_in(audit, plan.approved)} is approved, and no more is advised."
    if plan.to_price:
        saving = about(sum(each.measure.savings_kwh for each in plan.to_price), "kWh")
        return (
            f"Work on {_pumps_in(audit, plan.to_price)} would save {saving} a year. Whether it "
            f"pays needs {wording.lacking(plan.to_price[0])}."
        )
    if paying := [action for action in plan.to_confirm if action.measure.pays]:
        return f"Nothing is ready yet. Work on {_pumps_in(audit, paying)} would pay, once checked."
    if not total.annual_cost:
        return "The price of electricity is not known, so nothing can be shown to pay."
    if total.pct_by_basis[Basis.ESTIMATED] > 50 or audit.prospects.open.kwh:
        return "No work can be recommended without more readings."
    if plan.unprofitable:
        return "On what is known, no fix pays for itself."
    return "On what is known, there is nothing to fix."


def answer(audit: Audit) -> Passage:
    total, found = audit.totals, audit.prospects
    if total.ranked:
        text = f"{_today(audit)} {_verdict(audit)}"
    elif audit.active:
        text = "No pump’s energy for a year is known yet, so there are no costs or savings to give."
    else:
        text = "There are no pumps in use to audit."
    digest = passages.digest(
        (total.pumps, total.annual_kwh, sorted(total.annual_cost.items())),
        (found.check.kwh, found.leads.kwh),
        sorted(map(passages.advice_digest, [*audit.plan.actions, *audit.plan.approved])),
    )
    return Passage(passages.SUMMARY, "Summary", text, digest)


def _tiles(audit: Audit) -> list[Flowable]:
    # Energy with no price is added apart, and so is each currency.
    sums: dict[str, Prospects] = {}
    for pump in audit.active:
        currency = "" if pump.annual_cost is None else pump.record.site.currency
        sums[currency] = sums.get(currency, Prospects()) + prospects(pump)
    row = []
    for grade, (title, note) in _GRADES.items():
        savings = ((getattr(sums[name], grade), name) for name in sorted(sums))
        values = [
            saved(saving.cost, saving.kwh, saving.range_kwh, name)
            if grade == "ready"
            else saving.as_range(name)
            for saving, name in savings
            if saving.kwh >= 1 or saving.cost >= 1
        ]
        row.append(Tile(f"{title}: savings a year", values or ["Nothing"], note))
    whole = audit.prospects.whole
    return blocks.tiles(row, audit.width) if whole.kwh or whole.cost else []


def _bars(audit: Audit) -> list[tuple[OutlookBar, int]]:
    """Each with its count of pumps, since those that share a group's fix share a bar."""
    together: dict[tuple[str, str, str], list[PumpAssessment]] = {}
    for pump in (each for each in audit.by_prospects if each.annual_kwh):
        group = pump.advice.work.group if pump.advice.work else ""
        key = pump.record.site.name, group or "", "" if group else audit.name_in_a_list(pump)
        together.setdefault(key, []).append(pump)
    bars = []
    for (_, group, name), pumps in together.items():
        found, currency = sum(map(prospects, pumps), Prospects()), pumps[0].record.site.currency
        amount = found.whole.as_range(currency) if found.whole.kwh or found.whole.cost else ""
        if (ready := found.ready).cost:
            amount = saved(ready.cost, ready.kwh, ready.range_kwh, currency)
            amount += ", maybe more" if found.open.kwh else ""
        kwh = sum(pump.annual_kwh or 0 for pump in pumps)
        bars.append((OutlookBar(group or name, kwh, found, amount), len(pumps)))
    return sorted(bars, key=lambda each: -each[0].prospects.whole.kwh)


def _chart(audit: Audit, shown: list[tuple[OutlookBar, int]]) -> list[Flowable]:
    bars = [bar for bar, _ in shown]
    if not bars:
        return []
    text = "Each bar is a year’s electricity"
    text += ", beside what it could save a year." if any(bar.amount for bar in bars) else "."
    if rest := audit.totals.ranked - sum(count for _, count in shown):
        text += f" Not shown: {counted(rest, 'pump')}."
    chart = blocks.chart(outlook_chart(bars, width=audit.width / blocks.CHART_SCALE))
    chart[0].space = 14
    return chart + audit.caption(text)


def _to_settle(audit: Audit, pump: PumpAssessment) -> tuple[str, str] | None:
    """What would make a pump's saving ready, and what that is."""
    work, lead = pump.advice.work, pump.advice.lead
    if work and not audit.is_screening:
        action = Action(pump, work)
        ask = work.confirm[0].ask if work.confirm else f"Get {wording.lacking(action)}"
        then = f"Then: {lowered(brief(work_title(work), 170))}. {wording.figures(action)}"
        return f"{audit.action_name(action)}: {lowered(ask)}", then
    if (hope := lead or work) and (readings := to_measure(pump)):
        saving = prospects(pump).open.as_range(pump.record.site.currency)
        why = f"Perhaps {saving} a year can be saved. First guess: {lowered(work_title(hope))}."
        return f"{audit.full_name(pump)}: measure {lowered(readings[0])}", why
    return None


def _things_to_do(audit: Audit) -> Iterator[tuple[str, str, str]]:
    """(what, why, the anchor of its page): the plan, and then the largest savings outside it."""
    for action in audit.actions:
        work = f"{audit.action_name(action)}: {lowered(brief(audit.work(action), 170))}"
        warning = wording.cheaper_start(action) or wording.no_way_back(action.measure)
        why = f"{wording.outcome(action)} {warning}"
        yield work, why, audit.page_key(action)
    said = set()
    for pump in audit.by_prospects:
        is_open = prospects(pump).open != Saving() and not audit.recommended(pump)
        # The pumps of a group share its advice.
        if is_open and (thing := _to_settle(audit, pump)) and thing not in said:
            said.add(thing)
            yield *thing, ""


def _first_things(audit: Audit) -> list[Flowable]:
    flowables = []
    for number, (what, why, key) in enumerate(islice(_things_to_do(audit), FIRST_THINGS), 1):
        lines = blocks.item(str(number), what, audit.width - _PAGE_ROOM, STRONG, space=7)
        if key and audit.options.content != "summary":
            lines[0].marks += [
                Words(audit.width - 14, STRONG.baseline, "page", CAPTION, 1),
                PageNumber(audit.width, STRONG.baseline, key, CAPTION),
            ]
        flowables += lines + blocks.paragraph(why, audit.width, space=0, indent=BODY.size * 1.5)
    return flowables and audit.heading("What to do first") + flowables


def summary(audit: Audit) -> list[Flowable]:
    """The chart has as many bars as leave room for the rest."""
    opening = front.head(audit)
    opening[0].anchor = Anchor("Summary", "Summary")
    opening += blocks.paragraph(audit.worded(answer(audit)), audit.width, LEAD, space=10)
    opening += _tiles(audit)
    warnings = audit.bullets(caveats(audit))
    rest = _first_things(audit) + (warnings and audit.heading("You should also know") + warnings)
    bars = _bars(audit)
    for count in range(MOST_BARS, 1, -1):
        flowables = opening + _chart(audit, bars[:count]) + rest
        if height_of(flowables) <= audit.height:
            break
    return blocks.squeezed(flowables, audit.height)
