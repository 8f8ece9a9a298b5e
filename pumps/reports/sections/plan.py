"""The recommended plan, and what it leaves out and why."""

from collections import Counter

from pumps.engine.advice import NEARLY_AS_GOOD
from pumps.engine.economics.recommendation import Action, PlanMoney
from pumps.reports.layout.flowables import Flowable
from pumps.reports.layout.tables import Cell, Column, Row, strong
from pumps.reports.line_ups import work_title
from pumps.reports.sections import wording
from pumps.reports.sections.context import SHEET_COLUMN, Audit, spread
from pumps.text import years

MOST_REASONS = 8
MOST_LEFT_OUT = 12


def action_columns(audit: Audit, title: str) -> list[Column]:
    return [
        Column("Pump", share=1.3),
        Column(title, share=2.6),
        Column("Saves\na year", "kWh"),
        Column("Saves\na year", audit.currency, optional=True),
        Column("Cost", audit.currency, optional=True),
        Column("Payback", "years", optional=True),
        Column("NPV", audit.currency, optional=True),
        SHEET_COLUMN,
    ]


def action_row(audit: Audit, action: Action, work: Cell) -> list[str | Cell]:
    measure, currency = action.measure, action.currency
    return [
        audit.action_cell(action),
        work,
        Cell(audit.kwh(measure.savings_kwh), spread(measure.savings_range_kwh)),
        Cell(audit.amount(measure.savings_cost, currency), spread(measure.savings_range_cost)),
        wording.cost_cell(measure, lambda amount: audit.amount(amount, currency)),
        years(measure.payback_years),
        audit.amount(measure.npv, currency),
        "" if measure.group else audit.sheet_cell(action.pump),
    ]


def _total(audit: Audit, currency: str, total: PlanMoney) -> Row:
    return [
        strong("Total" if audit.currency else f"Total in {currency}"),
        "",
        strong(audit.kwh(total.savings_kwh), spread(total.savings_range_kwh)),
        strong(audit.amount(total.savings_cost, currency), spread(total.savings_range_cost)),
        strong(audit.amount(total.cost, currency)),
        strong(years(total.payback_years)),
        strong(audit.amount(total.npv, currency)),
        "",
    ]


def _recommended(audit: Audit) -> list[Flowable]:
    plan = audit.plan
    counts = (
        "By the auditor’s choice it includes savings that rest on an open question."
        if audit.options.with_questions
        else "It counts firm savings only: those that are shown to keep the pump’s duty, and "
        "rest on no open question."
    )
    rule = (
        "For each pump, the plan takes the cheapest set of measures that gains at least "
        f"{NEARLY_AS_GOOD:.0%} of the best set’s net present value (NPV), if that is above zero. "
        f"{counts} Measures on one pump are assessed together, so "
        "no saving is counted twice."
    )
    if not plan.actions:
        return audit.text(f"{rule} On what is known, no pump has such a set.")
    rows: list[Row] = []
    for currency, total in plan.money.items():
        actions = (action for action in plan.actions if action.currency == currency)
        rows += [action_row(audit, action, wording.work_cell(action)) for action in actions]
        rows.append(_total(audit, currency, total))
    return audit.text(rule) + audit.table(action_columns(audit, "Work"), rows)


def _approved(audit: Audit) -> list[Flowable]:
    rows: list[Row] = [
        action_row(audit, each, Cell(work_title(each.measure), wording.stop_first(each.pump)))
        for each in audit.plan.approved
    ]
    text = "With the figures of the day it was approved. It is not in the plan’s totals."
    table = audit.table(action_columns(audit, "Work"), rows)
    return table and audit.heading("Already approved") + audit.text(text, keep=True) + table


def _left_out(audit: Audit, title: str, text: str, actions: list[Action]) -> list[Flowable]:
    if not actions:
        return []
    if len(actions) > MOST_LEFT_OUT:
        text += f" These {MOST_LEFT_OUT} save most energy, of {len(actions):,}."
    rows = []
    for action in actions[:MOST_LEFT_OUT]:
        lacking = wording.lacking(action)
        notes = [lacking and f"Needs {lacking}.", wording.asks(action.measure)]
        notes.append(wording.at_failure(action))
        work = Cell(work_title(action.measure), " ".join(filter(None, notes)))
        rows.append(action_row(audit, action, work))
    table = audit.table(action_columns(audit, "Work"), rows)
    return audit.heading(title) + audit.text(text, keep=True) + table


def _unpriced(audit: Audit) -> list[Flowable]:
    text = (
        "Each is shown alone. Savings on one pump overlap, with each other and with the plan, so "
        "they must not be added. Once priced, any of them may earn a place in the plan."
    )
    if any(action.measure.break_even_price for action in audit.plan.unpriced):
        text += " “Repays to” is the price at which it would just repay in the study period."
    return _left_out(audit, "Saves energy, but cannot be priced", text, audit.plan.unpriced)


def _unprofitable(audit: Audit) -> list[Flowable]:
    text = "For each of these pumps, the priced option that loses least."
    return _left_out(audit, "Saves energy, but does not pay", text, audit.plan.unprofitable)


def _struck(audit: Audit) -> list[Flowable]:
    rows: list[Row] = [
        [audit.pump_cell(pump), each.title, each.reason]
        for pump in audit.active
        for each in pump.skipped
        if each.is_struck
    ]
    rows += [
        [strong(group.record.name, "group"), each.title, each.reason]
        for group in audit.groups
        for each in group.skipped
        if each.is_struck
    ]
    columns = [Column("Pump", share=1), Column("Measure", share=1), Column("Reason", share=3)]
    table = audit.table(columns, rows)
    return table and audit.heading("Struck out by the auditor") + table


def _unjudged(audit: Audit) -> list[Flowable]:
    reasons = Counter[tuple[str, str]]()
    for pump in audit.active:
        # Any pump could be given target hours, so their lack says nothing about this one.
        lacking = (each for each in pump.skipped if each.needs_input and each.kind != "hours")
        reasons.update(wording.by_reason(lacking))
    if not reasons:
        return []
    rows: list[Row] = [
        [*reason, f"{count:,}"] for reason, count in reasons.most_common(MOST_REASONS)
    ]
    columns = [Column("Measure", share=1), Column("Why", share=1.9), Column("Pumps")]
    text = "No saving is claimed for these. That does not mean that there is none."
    if len(reasons) > MOST_REASONS:
        text += f" These are the {MOST_REASONS} commonest reasons of {len(reasons)}."
    return (
        audit.heading("Cannot be judged yet")
        + audit.text(text, keep=True)
        + audit.table(columns, rows)
    )


def recommended_plan(audit: Audit) -> list[Flowable]:
    if not audit.totals.ranked:
        return []
    flowables = audit.section("Recommended plan") + _recommended(audit) + _approved(audit)
    return flowables + (audit.caption(wording.COST_KEY) if audit.plan.actions else [])


def left_out(audit: Audit) -> list[Flowable]:
    if not audit.totals.ranked:
        return []
    flowables = _struck(audit) + _unpriced(audit) + _unprofitable(audit) + _unjudged(audit)
    return flowables and audit.section("Not recommended") + flowables
