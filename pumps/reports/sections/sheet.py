"""One pump's sheet: its result first, then everything that is needed to check it."""

from pumps.engine.assessment.results import PumpAssessment
from pumps.engine.economics.recommendation import Action
from pumps.engine.fleet import Ranked
from pumps.engine.inputs.fields import STATUSES
from pumps.engine.prospects import prospects, to_measure
from pumps.reports.layout import blocks, fonts
from pumps.reports.layout.blocks import Tile
from pumps.reports.layout.flowables import Anchor, Flowable, height_of
from pumps.reports.layout.tables import Cell, Column, Row, strong
from pumps.reports.layout.text import CAPTION, SMALL, Style
from pumps.reports.line_ups import work_title
from pumps.reports.palette import ACCENT
from pumps.reports.sections import sheet_chain, sheet_inputs, sheet_measures
from pumps.reports.sections.candidates import candidate_pumps
from pumps.reports.sections.context import Audit, basis_cell, spread
from pumps.reports.sections.findings import finding_table
from pumps.reports.sections.leads import lead_sentence
from pumps.reports.sections.ranking import ratio_text
from pumps.reports.sections.recommendations import terms
from pumps.reports.sections.wording import at_failure, figures, lowered, outcome, stop_first
from pumps.text import UNKNOWN, about, money

SHORT_NOTE = 120
_NAME = Style(14, fonts.BOLD, ACCENT, 1.25)


def _short_note(pump: PumpAssessment) -> str:
    """The pump's notes, if they are one short line, which goes under its name."""
    note = pump.record.notes.strip()
    return f"Note: {note}" if 0 < len(note) <= SHORT_NOTE and "\n" not in note else ""


def _title(audit: Audit, ranked: Ranked) -> list[Flowable]:
    rank, pump = ranked
    record = pump.record
    name = " ".join(" · ".join(filter(None, [record.tag, record.name])).split())
    flowables = blocks.paragraph(name, audit.width, _NAME, space=0, keep=True) or [Flowable(0)]
    flowables[0].anchor = Anchor(audit.sheet_key(pump), name, level=1)
    flowables[0].new_page = pump is not audit.pumps[0]
    details = [
        record.site.name,
        STATUSES[record.status],
        f"Group: {record.group}" if pump.group else "",
        f"Rank {rank:,}" if rank and len(audit.pumps) > 1 else "",
        ", ".join(filter(None, basis_cell(pump)[:2])) if pump.basis else "",
        _short_note(pump),
    ]
    return flowables + blocks.paragraph(
        " · ".join(filter(None, details)), audit.width, CAPTION, space=1
    )


def _key_figures(audit: Audit, pump: PumpAssessment) -> list[Flowable]:
    if pump.annual_kwh is None:
        return audit.text(f"Not ranked, and outside the totals. {pump.lacks}.")
    show, currency, check = audit.display.text, pump.record.site.currency, pump.motor_check
    intensity = show(pump.kwh_per_m3, "specific_energy")
    carbon = show(pump.annual_co2e_kg, "carbon")
    found = prospects(pump)
    saved = [spread(found.ready.range_kwh), money(found.ready.cost or None, currency)]
    if found.open.kwh >= 1:
        saved.append(f"perhaps {about(found.open.kwh, 'kWh')} more")

    def note(*parts: str) -> str:
        return " · ".join(part for part in parts if part not in ("", UNKNOWN))

    row = [
        Tile(
            "Energy a year",
            [show(pump.annual_kwh, "energy")],
            note(spread(pump.annual_range_kwh, "kWh"), intensity),
        ),
        Tile(
            "Cost a year",
            ["No tariff" if pump.annual_cost is None else money(pump.annual_cost, currency)],
            note(carbon),
        ),
        Tile("Ready to save a year", [show(found.ready.kwh, "energy")], note(*saved)),
        Tile("Motor check", [check.verdict_text], f"Ratio {ratio_text(pump)}")
        if check
        else Tile("Motor check", ["Not made"]),
    ]
    return blocks.tiles(row, audit.width, size=11.5)


def _recommendation(audit: Audit, pump: PumpAssessment) -> list[Flowable]:
    """The advice, in full only on a sheet that stands alone: a report has a chapter for it."""
    option, advice = audit.recommended(pump), pump.advice
    if project := advice.project:
        stage = "Approved" if project.is_approved else "Done, and waiting for its survey"
        title = audit.display.reworded(work_title(advice.work) if advice.work else project.title)
        saved = audit.display.text(project.forecast_kwh, "energy")
        return audit.text(
            f"{stage}: {title}. It is forecast to save {saved} a year. "
            + stop_first(pump, audit.display)
        )
    if option is None:
        if advice.work is None:
            return []
        stage = "To price" if advice.work.is_firm else "Check first"
        text = f"{stage}: {advice.work.title}. {figures(Action(pump, advice.work))}"
        return audit.text(text)
    action = Action(pump, option)
    if option.group:
        share = audit.display.text(option.savings_kwh, "energy")
        return audit.text(
            f"Recommended for its group, {option.title}. This pump’s share of the saving is "
            f"{share} a year. Its own fixes, below, are alternatives to that."
        )
    if audit.options.content == "sheets":
        return audit.part("Recommended", audit.text(outcome(action)) + terms(audit, action))
    return audit.text(f"Recommended: {lowered(option.title)}. {outcome(action)}")


def _questions(audit: Audit, pump: PumpAssessment) -> list[Flowable]:
    """The open questions, each with the measures that rest on it."""
    measures = (*pump.leads, *pump.measures, *(pump.group.options if pump.group else ()))
    rows: list[Row] = []
    for question in pump.questions:
        asked = [m for m in measures if any(each.code == question.code for each in m.confirm)]
        titles = "; ".join(lowered(work_title(measure)) for measure in asked)
        scope = "For all of its fixes." if len(asked) == len(measures) else f"For: {titles}."
        scope = scope if asked else ""
        rows.append([strong(question.ask), Cell(question.why, scope)])
    return audit.part("Questions to settle", audit.table([Column(share=1), Column(share=2)], rows))


def _assumptions(audit: Audit, pump: PumpAssessment, width: float) -> list[Flowable]:
    text = blocks.paragraph(" ".join(pump.assumptions), width, SMALL, space=2)
    return audit.part("Assumptions", text)


def _next_step(audit: Audit, pump: PumpAssessment) -> list[Flowable]:
    text = []
    if nearest := pump.advice.nearest:
        text.append("No priced fix pays, so none is recommended.")
        text.append(at_failure(Action(pump, nearest)))
    text += [f"Lead: {lead_sentence(pump, lead)}" for lead in pump.leads]
    if readings := to_measure(pump):
        text.append(f"To measure: {'; '.join(map(lowered, readings))}.")
    return blocks.paragraph(" ".join(text), audit.width, SMALL, space=4)


def _columns(audit: Audit, pump: PumpAssessment) -> list[Flowable]:
    """What was given, beside the charts. The lesser parts go wherever there is more room."""
    left = sheet_inputs.nameplate(audit, pump) + sheet_inputs.curve_points(audit, pump)
    right = sheet_chain.picture(audit, pump) + sheet_inputs.curves(audit, pump)
    min(left, right, key=height_of).extend(sheet_inputs.only_readings(audit, pump))
    shorter, taller = sorted((left, right), key=height_of)
    narrow = _assumptions(audit, pump, blocks.half(audit.width))
    wide = _assumptions(audit, pump, audit.width)
    if height_of(shorter + narrow) < min(height_of(taller + wide), audit.height * 0.8):
        shorter += narrow
        wide = []
    return blocks.beside(left, right, audit.width) + wide


def sheet(audit: Audit, ranked: Ranked) -> list[Flowable]:
    pump = ranked.pump
    notes = blocks.paragraph(pump.record.notes, audit.width, SMALL, space=2)
    flowables = [
        *_title(audit, ranked),
        *_key_figures(audit, pump),
        *_recommendation(audit, pump),
        *_next_step(audit, pump),
        *_questions(audit, pump),
        *audit.part("Findings", finding_table(audit, pump.findings)),
        *_columns(audit, pump),
        *sheet_inputs.readings(audit, pump),
        *sheet_chain.stages(audit, pump),
        *candidate_pumps(audit, pump),
        *sheet_chain.motor_check(audit, pump),
        *sheet_measures.measures(audit, pump),
        *sheet_chain.shown_working(audit, pump),
        *([] if _short_note(pump) else audit.part("Notes", notes)),
    ]
    return blocks.squeezed(flowables, audit.height)
