"""The sign-off, and what the report could not set as it was written."""

from collections.abc import Sequence

from pumps.engine import ENGINE_VERSION
from pumps.reports.layout import blocks
from pumps.reports.layout.flowables import Fill, Flowable, Mark, Words
from pumps.reports.layout.text import CAPTION
from pumps.reports.palette import MUTED
from pumps.reports.sections.context import Audit


def _signature_lines(width: float) -> Flowable:
    marks: list[Mark] = []
    for x, name in ((0.0, "Auditor’s signature"), (blocks.half(width) + blocks.GUTTER, "Date")):
        marks += [Fill(x, 40, blocks.half(width), 0.6, MUTED), Words(x, 51, name, CAPTION)]
    return Flowable(55, marks, space=6)


def sign_off(audit: Audit) -> list[Flowable]:
    """The foot of the cover."""
    if issue := audit.options.issue:
        text = "The inputs and results of this audit were frozen when it was issued."
    else:
        text = "This is a draft: it has no audit number and is not to be signed."
    text += (
        " Its figures follow from the data that was supplied and the assumptions that are stated. "
        "Savings are forecasts, not guarantees. Calculated by Pumpaudit, engine version "
        f"{ENGINE_VERSION}."
    )
    flowables = blocks.paragraph(text, audit.width, space=24)
    return [*flowables, _signature_lines(audit.width)] if issue else flowables


def notes_on_text(audit: Audit, notices: Sequence[str]) -> list[Flowable]:
    return [flowable for notice in notices for flowable in audit.caption(notice)]
