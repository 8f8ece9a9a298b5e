"""The head of page 1, the contents, and what the audit covers and rests on."""

from collections import Counter
from collections.abc import Sequence

from pumps.reports.layout import blocks, fonts, tables
from pumps.reports.layout.flowables import Fill, Flowable, Mark, PageNumber, Picture, Words
from pumps.reports.layout.text import BODY, CAPTION, Style, one_line
from pumps.reports.options import UNIT_SYSTEMS
from pumps.reports.palette import ACCENT, ALERT, MUTED, RULE
from pumps.reports.sections.context import Audit, day, day_span, source_of, with_spread
from pumps.text import counted, in_proportion, listed, to_range, with_unit

LONG_SUBJECT = 40
LOGO_WIDTH, LOGO_HEIGHT = 130, 48


def head(audit: Audit) -> list[Flowable]:
    options, issue = audit.options, audit.options.issue
    room = audit.width - (LOGO_WIDTH + blocks.GUTTER if options.logo else 0)
    kind = "Pump energy audit" + (": summary" if options.content == "summary" else "")
    kind = "Pump energy screening, made without readings" if audit.is_screening else kind
    name = Style(14 if len(audit.subject) > LONG_SUBJECT else 22, fonts.BOLD, ACCENT, 1.2)
    author = ", ".join(filter(None, [options.auditor, options.firm]))
    about = [
        f"Audit {issue.number}" if issue else "",
        day(audit.dated),
        options.client and f"For {options.client}",
        author and f"By {author}",
    ]
    flowables = [
        *blocks.paragraph(kind, room, Style(12, color=MUTED), space=0),
        *blocks.paragraph(audit.subject, room, name, space=2),
        *audit.caption(one_line(" · ".join(filter(None, about)), CAPTION, audit.width)),
    ]
    if options.logo:
        x = audit.width - LOGO_WIDTH
        flowables[0].marks.append(Picture(x, -14, LOGO_WIDTH, LOGO_HEIGHT, options.logo))
    if issue is None:
        draft = "DRAFT: not issued. Its figures may still change."
        flowables += blocks.paragraph(draft, room, Style(BODY.size, fonts.BOLD, ALERT), space=2)
    return [*flowables, Flowable(2, [Fill(0, 0, audit.width, 2, ACCENT)], space=8)]


def contents(audit: Audit, body: Sequence[Flowable]) -> list[Flowable]:
    flowables = audit.section("Contents", new_page=True)
    flowables[-1].height += 2
    for anchor in (flowable.anchor for flowable in body):
        if anchor and not anchor.level:
            marks: list[Mark] = [
                Words(0, 11, anchor.title, BODY),
                PageNumber(audit.width, 11, anchor.key, BODY),
                Fill(0, 15, audit.width, 0.4, RULE),
            ]
            flowables.append(Flowable(15.5, marks))
    if 0 < (shown := len(audit.with_sheets)) < len(audit.pumps):
        flowables += audit.caption(
            f"The first {shown:,} of the ranking’s {len(audit.pumps):,} pumps each have a sheet."
        )
    return flowables


def _survey(audit: Audit) -> str:
    """Its days as the auditor gave them, or else those on which the pumps were read."""
    start, end = audit.options.survey_start, audit.options.survey_end
    if start and end:
        return f"{day_span([start, end])} ({counted((end - start).days + 1, 'day')})"
    if known := start or end:
        return f"{'From' if start else 'Until'} {day(known)}"
    if read := list(audit.options.surveyed_on.values()):
        return f"{day_span(read)}, for the {counted(len(read), 'pump')} with a date"
    return "" if audit.is_screening or not audit.active else "Not dated"


def _today(audit: Audit) -> str:
    total = audit.totals
    if not total.ranked:
        return ""
    kwh, doubt = total.annual_kwh, total.annual_range_kwh
    parts = [with_spread(f"{to_range(kwh, doubt)} kWh", doubt)]
    costs = sorted(total.annual_cost.items())
    parts += [with_unit(in_proportion(cost, kwh, doubt), name) for name, cost in costs]
    if all(site.co2e_kg_per_kwh is not None for site in audit.sites):
        parts.append(f"{in_proportion(total.annual_co2e_kg or 0, kwh, doubt)} kg CO₂e")
    return listed(parts, None)


def _sources(audit: Audit) -> str:
    kwh: dict[str, float] = {}
    pumps = Counter[str]()
    for pump in audit.active:
        if pump.annual_kwh:
            source = source_of(pump)
            kwh[source] = kwh.get(source, 0) + pump.annual_kwh
            pumps[source] += 1
    return "\n".join(
        f"{source}: {counted(pumps[source], 'pump')}, "
        f"{kwh[source] / audit.totals.annual_kwh:.0%} of the energy"
        for source in sorted(kwh, key=lambda source: -kwh[source])
    )


def _signature(audit: Audit) -> list[Flowable]:
    text = "Savings are forecasts from the data and the assumptions that are stated."
    if audit.options.issue is None:
        return audit.text(f"{text} This is a draft, and is not to be signed.")
    marks: list[Mark] = []
    half = blocks.half(audit.width)
    for x, name in ((0.0, "Auditor’s signature"), (half + blocks.GUTTER, "Date")):
        marks += [Fill(x, 30, half, 0.6, MUTED), Words(x, 41, name, CAPTION)]
    return [*audit.text(text, keep=True), Flowable(45, marks, space=6)]


def about(audit: Audit) -> list[Flowable]:
    options, issue = audit.options, audit.options.issue
    retired = f", {audit.totals.retired:,} of them retired" if audit.totals.retired else ""
    issuer = f" by {issue.issued_by}" if issue and issue.issued_by else ""
    details = [
        ("Client", options.client),
        ("Address", options.address),
        ("Auditor", ", ".join(filter(None, [options.auditor, options.firm]))),
        ("Issued" if issue else "Drafted", day(audit.dated) + issuer),
        ("Audit number", issue.number if issue else ""),
        ("Supersedes", issue.supersedes if issue else ""),
        ("Reason for revision", issue.reason if issue else ""),
        ("Covers", counted(len(audit.pumps), "pump") + retired),
        ("Selection", options.selection),
        ("A year today", "" if audit.is_screening else _today(audit)),
        ("Survey", _survey(audit)),
        ("Instruments", options.instruments),
        ("Figures", _sources(audit)),
        ("Units", UNIT_SYSTEMS[audit.display.system]),
    ]
    kind = "screening" if audit.is_screening else "audit"
    flowables = audit.section(f"About this {kind}")
    flowables += tables.facts(details, audit.width, size=8.3, share=4.5)
    for title, own in (("Scope", options.scope), ("Remarks", options.remarks)):
        if text := audit.text(own):
            flowables += audit.heading(title) + text
    return flowables + _signature(audit)
