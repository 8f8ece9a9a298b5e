"""The sign-off, and what the report could not set as it was written."""

from collections.abc import Sequence

from pumps.engine import ENGINE_VERSION
from pumps.reports.layout import blocks, tables
from pumps.reports.layout.strips import Fill, Mark, Strip, Words
from pumps.reports.layout.text import CAPTION
from pumps.reports.palette import MUTED
from pumps.reports.sections.context import Audit, day


def _signature_lines(width: float) -> Strip:
    marks: list[Mark] = []
    for x, name in ((0.0, "Auditor’s signature"), (blocks.half(width) + blocks.GUTTER, "Date")):
        marks += [Fill(x, 40, blocks.half(width), 0.6, MUTED), Words(x, 51, name, CAPTION)]
    return Strip(55, marks, space=6)


def sign_off(audit: Audit) -> list[Strip]:
    options, issue = audit.options, audit.options.issue
    details = [("Auditor", options.auditor), ("Firm", options.firm)]
    if issue:
        details += [
            ("Audit number", issue.number),
            ("Issued", day(audit.dated) + (f" by {issue.issued_by}" if issue.issued_by else "")),
            ("Supersedes", issue.supersedes),
            ("Reason for revision", issue.reason),
        ]
        said = "The inputs and results of this audit were frozen when it was issued."
    else:
        said = "This is a draft: it has no audit number and is not to be signed."
    details.append(("Calculated by", f"Pumpaudit, engine version {ENGINE_VERSION}"))
    said += (
        " Its figures follow from the data that was supplied and the assumptions that are stated. "
        "Savings are forecasts, not guarantees."
    )
    strips = audit.section("Sign-off") + audit.text(said)
    strips += tables.facts(details, audit.width, size=9, share=3.6)
    if issue:
        strips.append(_signature_lines(audit.width))
    for strip in strips[:-1]:
        strip.keep_with_next = True
    return strips


def notes_on_text(audit: Audit, notices: Sequence[str]) -> list[Strip]:
    return [strip for notice in notices for strip in audit.caption(notice)]
