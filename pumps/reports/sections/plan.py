"""The recommended plan, and what it leaves out and why."""

from pumps.engine.economics.recommendation import Action, PlanMoney
from pumps.reports.layout.flowables import Flowable
from pumps.reports.layout.tables import Cell, Column, Row, strong
from pumps.reports.sections import wording
from pumps.reports.sections.context import Audit, spread
from pumps.text import UNKNOWN, about, rough, to_range, with_unit, years

MOST_LEFT_OUT = 12


def action_columns(audit: Audit, title: str) -> list[Column]:
    return [
        Column("Pump", share=1.3),
        Column(title, share=2.6),
        Column("Saves\na year", "kWh"),
        Column("Saves\na year", audit.sign, optional=True),
        Column("Cost", audit.sign, optional=True),
        Column("Payback", "years", optional=True),
        Column(audit.gain, audit.sign, optional=True),
        Column("Page", optional=True),
    ]


def _rough(audit: Audit, amount: float | None, currency: str) -> str:
    return UNKNOWN if amount is None else about(amount, "" if audit.currency else currency)


def _saved(amount: float | None, doubt: float | None, currency: str = "") -> Cell:
    if amount is None:
        return Cell(UNKNOWN)
    return Cell(with_unit(to_range(amount, doubt), currency), spread(doubt))


def action_row(audit: Audit, action: Action, work: Cell) -> Row:
    measure, currency = action.measure, action.currency
    return [
        audit.action_cell(action),
        work,
        _saved(measure.savings_kwh, measure.savings_range_kwh),
        _saved(
            measure.savings_cost, measure.savings_range_cost, "" if audit.currency else currency
        ),
        wording.cost_cell(measure, lambda amount: _rough(audit, amount, currency)),
        years(measure.payback_years),
        _rough(audit, measure.npv, currency),
        Cell(page_of=audit.page_key(action) or audit.sheet_key(action.pump)),
    ]


def _total(audit: Audit, currency: str, total: PlanMoney) -> Row:
    saving = to_range(total.savings_cost, total.savings_range_cost)
    return [
        strong("Total" if audit.currency else f"Total in {currency}"),
        "",
        strong(rough(round(total.savings_kwh), 3), spread(total.savings_range_kwh)),
        strong(
            with_unit(saving, "" if audit.currency else currency), spread(total.savings_range_cost)
        ),
        strong(_rough(audit, total.cost, currency)),
        strong(years(total.payback_years)),
        strong(_rough(audit, total.npv, currency)),
        "",
    ]


def _recommended(audit: Audit) -> list[Flowable]:
    rows = []
    for currency, total in audit.plan.money.items():
        rows += [
            action_row(audit, action, Cell(audit.work(action), wording.cautions(action)))
            for action in audit.actions
            if action.currency == currency
        ]
        rows.append(_total(audit, currency, total))
    text = "Costs are installed, after rebates. One with a range under it is an estimate."
    if carbon := audit.plan.savings_co2e_kg:
        text += f" The plan also saves {about(carbon, 'kg CO₂e')} a year."
    table = audit.table(action_columns(audit, "Work"), rows)
    return table and table + audit.caption(text)


def _approved(audit: Audit) -> list[Flowable]:
    rows = [
        action_row(
            audit, each, Cell(audit.work(each), wording.stop_first(each.pump, audit.display))
        )
        for each in audit.plan.approved
    ]
    text = "With the figures of the day it was approved. It is not in the plan’s totals."
    table = audit.table(action_columns(audit, "Work"), rows)
    return table and audit.heading("Already approved") + audit.text(text, keep=True) + table


def _unprofitable(audit: Audit) -> list[Flowable]:
    actions = audit.plan.unprofitable
    rows = [
        action_row(audit, action, Cell(audit.work(action), wording.at_failure(action)))
        for action in actions[:MOST_LEFT_OUT]
    ]
    table = audit.table(action_columns(audit, "Saves energy, but does not pay"), rows)
    if len(actions) > MOST_LEFT_OUT:
        table += audit.caption(f"These {MOST_LEFT_OUT} save most energy, of {len(actions):,}.")
    return table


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
    columns = [Column("Pump", share=1), Column("Ruled out", share=1), Column("Why", share=3)]
    return audit.table(columns, rows)


def recommended_plan(audit: Audit) -> list[Flowable]:
    flowables = _recommended(audit) + _approved(audit)
    return flowables and audit.section("The plan") + flowables


def left_out(audit: Audit) -> list[Flowable]:
    flowables = _unprofitable(audit) + _struck(audit)
    return flowables and audit.section("Not recommended") + flowables
