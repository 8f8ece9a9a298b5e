"""The fleet's findings, by kind, the most severe first."""

from pumps.engine.notes import FINDINGS
from pumps.engine.results import Finding, PumpAssessment
from pumps.reports.layout.strips import Strip
from pumps.reports.layout.tables import Cell, Column, Row
from pumps.reports.sections.context import SHEET_COLUMN, Audit, counted

_COLUMNS = [Column("Pump", share=1), Column("What was found", share=3.4), SHEET_COLUMN]


def findings(audit: Audit) -> list[Strip]:
    by_code: dict[str, list[tuple[PumpAssessment, Finding]]] = {code: [] for code in FINDINGS}
    for pump in audit.active:
        for finding in pump.findings:
            by_code[finding.code].append((pump, finding))
    rows: list[Row] = []
    for found in filter(None, by_code.values()):
        kind = found[0][1]
        title = f"{kind.severity_text} · {kind.title} · {counted(len(found), 'pump')}"
        rows.append(Cell(title, kind.action, "alert" if kind.severity == "critical" else "strong"))
        for pump, finding in found:
            name = audit.pump_cell(pump)._replace(look="plain")
            rows.append([name, finding.message, audit.sheet_cell(pump)])
    table = audit.table(_COLUMNS, rows) or audit.text("The checks found nothing to report.")
    return audit.section("Findings") + table
