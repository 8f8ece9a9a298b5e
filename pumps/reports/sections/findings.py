"""The fleet's findings, by kind, the most severe first."""

from pumps.engine.notes import FINDINGS
from pumps.engine.results import Finding, PumpAssessment
from pumps.reports.layout import blocks
from pumps.reports.layout.strips import Strip
from pumps.reports.layout.tables import Column, Row
from pumps.reports.sections.context import SHEET_COLUMN, Audit, counted

_COLUMNS = [Column("Pump", share=1), Column("What was found", share=3.4), SHEET_COLUMN]


def findings(audit: Audit) -> list[Strip]:
    by_code: dict[str, list[tuple[PumpAssessment, Finding]]] = {code: [] for code in FINDINGS}
    for pump in audit.active:
        for finding in pump.findings:
            by_code[finding.code].append((pump, finding))
    strips = []
    for found in filter(None, by_code.values()):
        kind = found[0][1]
        rows: list[Row] = [
            [audit.pump_cell(pump), each.message, audit.sheet_cell(pump)] for pump, each in found
        ]
        strips += audit.heading(
            f"{kind.severity_text} · {kind.title} · {counted(len(found), 'pump')}"
        )
        said = kind.action
        strips += blocks.paragraph(said, audit.width, space=1, keep=True)
        strips += audit.table(_COLUMNS, rows)
    return audit.section("Findings") + (strips or audit.text("The checks found nothing to report."))
