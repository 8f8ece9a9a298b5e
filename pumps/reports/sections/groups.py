"""Each group of pumps: how it runs and how it should, and the table for its operators."""

from collections.abc import Sequence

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
from pumps.reports.layout.tables import Column, Row
from pumps.reports.layout.text import SMALL
from pumps.reports.sections import wording
from pumps.reports.sections.context import Audit, brief
from pumps.reports.sections.findings import finding_table
from pumps.reports.sections.sheet_inputs import entered_facts
from pumps.reports.sections.sheet_measures import worth_columns, worth_row
from pumps.text import UNKNOWN, listed


def _opening(audit: Audit, group: GroupAssessment) -> list[Flowable]:
    show, tags = audit.display.text, [pump.record.tag for pump in group.pumps]
    text = f"On this main: {listed(tags, None)}."
    if group.annual_kwh is not None:
        text += f" They use {show(group.annual_kwh, 'energy')} a year."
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
    has_best = not line_ups.is_struck(group)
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
            line_ups.best_text(duty) if has_best else UNKNOWN,
            number(duty.best.input_kw if duty.best and has_best else None, "electric_power"),
        ]
        for index, duty in enumerate(group.duty_points)
    ]
    table = audit.table(columns, rows)
    if has_best and any(
        spell.share < 0.999 for duty in group.duty_points for spell in duty.best_spells
    ):
        table += audit.caption("Where pumps take turns or rest, flow and power are means.")
    return audit.part("Which pumps run", table)


def _measures(audit: Audit, group: GroupAssessment) -> list[Flowable]:
    advised = group.advice.planned(audit.options.with_questions)
    rows = [
        worth_row(audit, Action(group.lead, each), str(number), each is advised)
        for number, each in enumerate(group.options, 1)
    ]
    flowables = audit.table(worth_columns(group.site.currency), rows)
    text = [f"{names}: {reason}" for names, reason in wording.by_reason(group.skipped)]
    if rows:
        text.insert(0, "Choose one of these or the pumps’ own fixes: they do not add.")
    if (
        rows
        and not (group.advice.work or group.advice.hoped)
        and any(map(audit.recommended, group.pumps))
    ):
        text.insert(1, "Here the pumps’ own are worth more.")
    return audit.part("The group’s fixes", flowables + audit.caption(" ".join(text)))


def operators_table(
    audit: Audit, group: GroupAssessment, new_drives: Sequence[str] = ()
) -> list[Flowable]:
    label = audit.display.label
    columns = [
        Column("Total flow", label("flow"), words=True),
        Column("Run", share=1),
        Column("Head at the pumps", label("head")),
        Column("Input", "kW"),
    ]
    rows: list[Row] = [list(row) for row in line_ups.instructions(group, audit.display, new_drives)]
    drives = f"a VFD on {listed(new_drives, None)}" if new_drives else "today’s drives"
    text = (
        "Start a pump at a little more flow than stops it, and swap like pumps to share the wear."
    )
    table = audit.table(columns, rows)
    part = audit.part(f"The operator’s table, with {drives}", table and table + audit.caption(text))
    return blocks.whole(part, audit.height)


def _has_results(group: GroupAssessment) -> bool:
    return bool(group.options or group.findings or any(duty.best for duty in group.duty_points))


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
            *operators_table(audit, group),
        ]
        for option in group.options:
            flowables += (
                operators_table(audit, group, option.new_drives) if option.new_drives else []
            )
    text = (
        "Pumps that feed one main are assessed together. A group’s fix counts once in the "
        "plan. In the ranking it is shared among its pumps, by their energy."
    )
    opening = audit.section("Appendix: groups of pumps", new_page=True)
    return flowables and opening + audit.text(text, keep=True) + flowables
