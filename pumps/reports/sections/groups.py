"""Each group of pumps: how it runs, how it should, and the table for its operators."""

from pumps.engine.assessment.measure_results import Measure
from pumps.engine.assessment.notes import duty_name
from pumps.engine.assessment.results import GroupAssessment
from pumps.engine.economics.recommendation import Action
from pumps.engine.explain.group_plots import group_plot
from pumps.engine.inputs import fields
from pumps.engine.inputs.records import PumpRecord
from pumps.reports import line_ups
from pumps.reports.charts import curve_chart
from pumps.reports.layout import blocks, tables
from pumps.reports.layout.flowables import Flowable
from pumps.reports.layout.tables import Cell, Column, Row
from pumps.reports.layout.text import SMALL
from pumps.reports.sections import plan, wording
from pumps.reports.sections.context import Audit, brief
from pumps.reports.sections.findings import finding_table
from pumps.reports.sections.sheet_inputs import entered_facts
from pumps.text import UNKNOWN, listed

MOST_NAMED = 12


def _opening(audit: Audit, group: GroupAssessment) -> list[Flowable]:
    show, tags = audit.display.text, [pump.record.tag for pump in group.pumps]
    text = f"On this main: {listed(tags, None)}."
    if group.annual_kwh is not None:
        firm, possible = group.firm_savings_kwh or 0, group.savings_kwh or 0
        text += (
            f" They use {show(group.annual_kwh, 'energy')} a year, with firm savings of "
            f"{show(firm, 'energy')}."
        )
        if possible - firm >= 1:
            text += f" Questions could add {show(possible - firm, 'energy')}."
    if len(audit.members(group)) < len(tags):
        text += " Some are outside this report’s selection, but the figures here are for all."
    return audit.text(text, keep=True)


def _about(pump: PumpRecord) -> str:
    size = pump.motor.size_text if pump.motor else ""
    drive = "VFD" if pump.has_vfd else "fixed speed"
    return ", ".join(filter(None, [size, drive, "standby" if pump.is_standby else pump.role]))


def _given(audit: Audit, group: GroupAssessment) -> list[Flowable]:
    """What was entered, beside the curves."""
    room = blocks.half(audit.width)
    pairs = [(brief(pump.record.tag, 30), _about(pump.record)) for pump in group.pumps]
    pairs += entered_facts(group.record, fields.GROUP, audit.display, "")
    left = tables.facts(pairs, room)
    left += blocks.paragraph(" ".join(group.assumptions), room, SMALL)
    if (plot := group_plot(group)) is None:
        return left
    right = blocks.chart(curve_chart(plot, audit.display, width=room / blocks.CHART_SCALE))
    return blocks.beside(left, right, audit.width)


def _duties(audit: Audit, group: GroupAssessment) -> list[Flowable]:
    number, label = audit.display.number, audit.display.label
    columns = [
        Column("Duty", share=1),
        Column("Hours"),
        Column("Flow", label("flow")),
        Column("Head", label("head")),
        Column("Today", share=1.5),
        Column("Input", "kW"),
        Column("Best, with today’s drives", share=2.5, optional=True),
        Column("Input", "kW", optional=True),
    ]
    rows: list[Row] = [
        [
            duty_name(duty.label, index),
            number(duty.hours, "hours"),
            number(duty.flow_m3h, "flow"),
            number(duty.head_m, "head"),
            listed(duty.tags, None) or UNKNOWN,
            number(duty.input_kw, "electric_power"),
            line_ups.best_text(duty) or UNKNOWN,
            number(duty.best.input_kw if duty.best else None, "electric_power"),
        ]
        for index, duty in enumerate(group.duty_points)
    ]
    table = audit.table(columns, rows)
    if any(spell.share < 0.999 for duty in group.duty_points for spell in duty.best_spells):
        table += audit.caption("Where pumps take turns or rest, flow and power are means.")
    return audit.part("Today, and the best line-up", table)


def _measure_row(audit: Audit, group: GroupAssessment, measure: Measure) -> Row:
    is_chosen = measure is group.advice.planned(audit.options.with_questions)
    notes = ["Recommended." * is_chosen, *(f"Not firm: {each.message}" for each in measure.confirm)]
    work = Cell(
        line_ups.work_title(measure), " ".join(notes).strip(), "strong" if is_chosen else "plain"
    )
    return plan.action_row(audit, Action(group.lead, measure), work)[1:-1]


def _measures(audit: Audit, group: GroupAssessment) -> list[Flowable]:
    rows = [_measure_row(audit, group, measure) for measure in group.options]
    flowables = audit.table(plan.action_columns(audit, "Work")[1:-1], rows)
    text = [f"{names}: {reason}" for names, reason in wording.by_reason(group.skipped)]
    if rows:
        text.insert(0, "Choose one of these or the pumps’ own measures: they do not add.")
    if (
        rows
        and not (group.advice.work or group.advice.hoped)
        and any(map(audit.recommended, group.pumps))
    ):
        text.insert(1, "Here the pumps’ own are worth more.")
    return audit.part("The group’s measures", flowables + audit.caption(" ".join(text)))


def _operators_table(audit: Audit, group: GroupAssessment) -> list[Flowable]:
    label = audit.display.label
    columns = [
        Column("Total flow", label("flow"), words=True),
        Column("Run", share=1),
        Column("Head at the pumps", label("head")),
        Column("Input", "kW"),
    ]
    rows: list[Row] = [list(row) for row in line_ups.instructions(group, audit.display)]
    text = (
        "With today’s drives, from the pumps’ curves. Leave a margin between starting a pump and "
        "stopping it again, and swap like pumps to share the wear."
    )
    table = audit.table(columns, rows)
    parts = [audit.part("The operator’s table", table and table + audit.caption(text))]
    for drives, own in line_ups.tables_with_new_drives(group, audit.display):
        parts.append(audit.part(drives, audit.table(columns, [list(row) for row in own])))
    return [flowable for part in parts for flowable in blocks.whole(part, audit.height)]


def _has_results(group: GroupAssessment) -> bool:
    return bool(group.options or group.findings or any(duty.best for duty in group.duty_points))


def _unassessed(audit: Audit) -> list[Flowable]:
    """One table for the groups of which too little is known. An inventory may name dozens."""
    by_reason: dict[str, list[GroupAssessment]] = {}
    for group in audit.groups:
        if not _has_results(group):
            reason = " ".join(wording.why_left_out(each) for each in group.skipped)
            by_reason.setdefault(reason, []).append(group)
    rows: list[Row] = [
        [
            listed([audit.group_name(group) for group in alike], MOST_NAMED),
            reason,
            audit.kwh(sum(group.annual_kwh or 0 for group in alike) or None),
        ]
        for reason, alike in by_reason.items()
    ]
    columns = [Column("Groups", share=1), Column("Why", share=1), Column("Energy a year", "kWh")]
    table = audit.table(columns, rows)
    return table and audit.heading("No best line-up can be found yet") + table


def groups(audit: Audit) -> list[Flowable]:
    flowables = []
    for group in filter(_has_results, audit.groups):
        flowables += [
            *audit.heading(audit.group_name(group)),
            *_opening(audit, group),
            *_given(audit, group),
            *_duties(audit, group),
            *audit.part("Findings", finding_table(audit, group.findings)),
            *_measures(audit, group),
            *_operators_table(audit, group),
        ]
    flowables += _unassessed(audit)
    text = (
        "Pumps that feed one main are assessed together. A group’s measure counts once in the "
        "plan. In the ranking it is shared among its pumps, by their energy."
    )
    return flowables and audit.section("Groups of pumps") + audit.text(text, keep=True) + flowables
