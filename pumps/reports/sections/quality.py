"""What the energy figures rest on, and which readings would firm them up."""

from pumps.engine.assessment.duty_results import BASES
from pumps.engine.assessment.results import PumpAssessment
from pumps.engine.explain.screening import screening_evidence
from pumps.engine.fleet import measure_next
from pumps.reports.layout.flowables import Flowable
from pumps.reports.layout.tables import Column, Row, strong
from pumps.reports.sections.caveats import tags
from pumps.reports.sections.context import SHEET_COLUMN, Audit
from pumps.text import counted

MOST_TO_MEASURE = 10
_MEANINGS = {
    "measured": "A reading of kW or of amps and volts, or a year’s metered energy.",
    "calculated": "Flow and head, with an efficiency that is stated or read from the curve.",
    "estimated": "An assumed pump efficiency or flow profile, or 75% of the motor’s size.",
}


def _bases(audit: Audit) -> list[Flowable]:
    total = audit.totals
    columns = [
        Column("Basis", words=True),
        Column("Power comes from", share=1),
        Column("Energy a year", "kWh"),
        Column("Share", "%"),
    ]
    rows: list[Row] = [
        [
            strong(name),
            _MEANINGS[basis],
            audit.kwh(total.kwh_by_basis[basis]),
            audit.display.number(total.pct_by_basis[basis], "percent"),
        ]
        for basis, name in BASES.items()
    ]
    text = "Energy is power × hours. The hours are as given, whatever the basis of the power."
    if guessed := total.with_guessed_hours:
        text += f" For {counted(guessed, 'pump')} they are only a guess, and are marked so."
    return audit.text(text, keep=True) + audit.table(columns, rows)


def _next(audit: Audit) -> list[Flowable]:
    firmer = [p for p in audit.pumps if p.annual_kwh and p.next_reading and not p.untested_kwh]
    pumps = measure_next(audit.pumps) + sorted(firmer, key=lambda p: -(p.annual_range_kwh or 0))
    if not pumps:
        return audit.text("No further reading would change the basis of a ranked pump.")
    text = "The pumps that use most energy at an untested efficiency come first."
    if len(pumps) > MOST_TO_MEASURE:
        text += f" These are the first {MOST_TO_MEASURE} of {len(pumps):,}."
    columns = [
        Column("Pump", share=1),
        Column("Reading to take", share=2.2),
        Column("Energy\na year", "kWh"),
        Column("Of which\nuntested", "kWh"),
        SHEET_COLUMN,
    ]
    rows: list[Row] = [
        [
            audit.pump_cell(pump),
            pump.next_reading,
            audit.kwh(pump.annual_kwh),
            audit.kwh(pump.untested_kwh),
            audit.sheet_cell(pump),
        ]
        for pump in pumps[:MOST_TO_MEASURE]
    ]
    flowables = audit.heading("What to measure next") + audit.text(text, keep=True)
    return flowables + audit.table(columns, rows)


def _screening(audit: Audit) -> list[Flowable]:
    by_note: dict[str, list[PumpAssessment]] = {}
    for pump in measure_next(audit.pumps):
        if note := screening_evidence(pump):
            by_note.setdefault(note, []).append(pump)
    bullets = audit.bullets(f"For {tags(pumps)}: {found}" for found, pumps in by_note.items())
    text = (
        "No saving from a better pump is claimed until a pump is tested. These figures are from "
        "other people’s pumps, and enter no total."
    )
    return (
        bullets and audit.heading("What testing may find") + audit.text(text, keep=True) + bullets
    )


def data_quality(audit: Audit) -> list[Flowable]:
    if not audit.totals.annual_kwh:
        return []
    return audit.section("Data quality") + _bases(audit) + _next(audit) + _screening(audit)
