"""The report on a site with no readings: where to look, and nothing to buy."""

from pumps.engine.assessment.measure_results import GRADES
from pumps.engine.inputs.next_steps import LACKING, NEXT_STEPS
from pumps.engine.inputs.typical import typical_of
from pumps.engine.prospects import grade, prospects
from pumps.reports.layout.flowables import Flowable
from pumps.reports.layout.tables import Cell, Column, Row, strong
from pumps.reports.sections.context import Audit
from pumps.reports.sections.leads import where_to_measure
from pumps.text import listed, plain, rough, span

# The rest are only named, so that it stays a few pages long.
MOST_LISTED = 40

_METHOD = (
    "A pump’s power comes from its design flow and head, or from its motor’s size. Where its hours "
    "are not known, those below are taken. A pump with a VFD is taken to follow its service’s "
    "usual flows. A range aims to hold four pumps in five.",
    "A lead is what pumps like it save, weighted by the chance that it applies. A VFD or a lower "
    "pressure is taken to save 70% of what NREL’s part-load curves promise, and a trim 15% of the "
    "energy, or 25% behind a valve: those shares are our own. Wear is taken as 10%, after tests of "
    "over 150 pumps in Ontario, and for a well from tests of 11,849 in California. This is level 1 "
    "of the three in ISO 14414.",
)


def _pumps(audit: Audit) -> list[Flowable]:
    pumps = audit.by_prospects
    columns = [
        Column("Pump", share=1.2),
        Column("Service", share=1),
        Column("Energy a year", "kWh"),
        Column("Likely saving", "kWh"),
        Column("Next step", share=1.6),
    ]
    rows: list[Row] = [
        [
            audit.pump_cell(pump, named=True),
            Cell(
                pump.record.service.title, pump.record.motor.size_text if pump.record.motor else ""
            ),
            span(pump.annual_low_kwh or 0, pump.annual_high_kwh or 0) if pump.annual_kwh else "",
            rough(round(saved)) if (saved := prospects(pump).whole.kwh) else "",
            Cell(work.title, GRADES[graded])
            if (graded := grade(pump)) and (work := pump.advice.main)
            else pump.lacks
            if pump.advice.step in LACKING
            else NEXT_STEPS[pump.advice.step],
        ]
        for pump in pumps[:MOST_LISTED]
    ]
    flowables = audit.section("The pumps") + audit.table(columns, rows)
    if rest := pumps[MOST_LISTED:]:
        kwh = rough(round(sum(pump.annual_kwh or 0 for pump in rest)))
        names = listed([audit.name_in_a_list(pump) for pump in rest], None)
        flowables += audit.caption(f"The other pumps use about {kwh} kWh: {names}.")
    return flowables


def _method(audit: Audit) -> list[Flowable]:
    taken = {
        (pump.record.service.title or "Slurry", typical): pump.record.service
        for pump in audit.pumps
        if pump.hours_are_typical and (typical := typical_of(pump.record))
    }
    rows: list[Row] = [
        [
            strong(title),
            Cell(
                plain(typical.hours), f"{plain(typical.low_hours)} to {plain(typical.high_hours)}"
            ),
            service.source if typical == service.typical else "Set for this site.",
        ]
        for (title, typical), service in sorted(taken.items(), key=lambda pair: pair[0])
    ]
    columns = [Column("Service", share=1), Column("Hours a year"), Column("Source", share=3.5)]
    text = [each for paragraph in _METHOD for each in audit.text(paragraph)]
    return audit.section("What it rests on") + text + (audit.table(columns, rows) if rows else [])


def screening(audit: Audit) -> list[Flowable]:
    return [*where_to_measure(audit), *_pumps(audit), *_method(audit)]
