"""The progress report: what projects have saved against their forecasts, and the metered use."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from reportlab.graphics.shapes import Drawing

from pumps.reports.layout import blocks, fonts
from pumps.reports.layout.blocks import CHART_SCALE, Tile
from pumps.reports.layout.document import Frame, text_width, write_pdf
from pumps.reports.layout.flowables import Anchor, Flowable, texts
from pumps.reports.layout.tables import Column, Row, table

METHOD = (
    "Each project has one proven saving, from its best evidence: its own meter, else a survey, "
    "else its share of what a wider meter saves beyond the projects that are proven otherwise. "
    "Work that only moves the hours is proven by a log. Savings are adjusted for the water pumped, "
    "and priced as their forecast was. A meter cannot tell why use has changed, and this report "
    "claims compliance with no measurement and verification protocol.",
    "A bill is spread evenly over its days. A meter inside another is not counted again, and the "
    "share that is not pumps is left out. Cost is the bills’, or else worked out by the tariff.",
)
Figure = tuple[str, Drawing]


class Part(NamedTuple):
    """A titled part of the report. One that holds nothing is left out."""

    title: str
    text: str = ""
    bullets: Sequence[str] = ()
    figures: Sequence[Figure] = ()
    columns: Sequence[Column] = ()
    rows: Sequence[Row] = ()


@dataclass(frozen=True, kw_only=True)
class Progress:
    """A progress report's content, in words and in the reader's units."""

    subject: str
    paper: str
    dated: date
    lead: str
    tiles: Sequence[Tile]
    parts: Sequence[Part]


def chart_width(paper: str) -> float:
    """The width of each of two charts that stand side by side."""
    return blocks.half(text_width(paper)) / CHART_SCALE


def _figures(figures: Sequence[Figure], width: float) -> list[Flowable]:
    halves = [
        [*blocks.heading(title, blocks.half(width)), *blocks.chart(drawing)]
        for title, drawing in figures
    ]
    flowables = []
    for at in range(0, len(halves), 2):
        flowables += blocks.beside(halves[at], halves[at + 1] if halves[at + 1 :] else [], width)
        flowables[-1].keep_with_next = False
    return flowables


def _part(part: Part, width: float) -> list[Flowable]:
    body = [
        *(blocks.paragraph(part.text, width) if part.text else []),
        *(flowable for text in part.bullets for flowable in blocks.item("•", text, width)),
        *_figures(part.figures, width),
        *table(part.columns, part.rows, width),
    ]
    return [*blocks.title(Anchor(part.title, part.title), width), *body] if body else []


def render_progress(report: Progress) -> bytes:
    width, dated = text_width(report.paper), f"{report.dated.day} {report.dated:%B %Y}"
    flowables = [
        *blocks.title(Anchor("savings", "Progress report"), width),
        *blocks.heading(f"{report.subject}, {dated}", width, 4),
        *blocks.paragraph(report.lead, width),
        *(blocks.tiles(report.tiles, width) if report.tiles else []),
        *(flowable for part in report.parts for flowable in _part(part, width)),
        *blocks.title(Anchor("method", "Method"), width),
    ]
    for text in (*METHOD, *fonts.notices(texts(flowables))):
        flowables += blocks.paragraph(text, width)
    frame = Frame(
        paper=report.paper,
        title=f"Progress report: {report.subject}",
        author="",
        footer=dated,
        draft=False,
        cover=False,
    )
    return write_pdf(flowables, frame, lambda page, pages: None)
