"""A page for each recommendation."""

from collections.abc import Iterator
from types import ModuleType

from pumps.engine.assessment.measure_results import Measure
from pumps.engine.assessment.results import GroupAssessment
from pumps.engine.economics.recommendation import Action
from pumps.engine.explain.group_plots import group_plot
from pumps.engine.explain.plots import CurvePlot, Mark, pump_plot
from pumps.engine.inputs.measure_kinds import Changes
from pumps.reports import passages
from pumps.reports.charts import curve_chart
from pumps.reports.layout import blocks, fonts, tables
from pumps.reports.layout.blocks import Tile
from pumps.reports.layout.flowables import Anchor, Flowable, Picture, height_of
from pumps.reports.layout.tables import Column, Row, strong
from pumps.reports.layout.text import BODY, LEAD, SMALL, Style
from pumps.reports.palette import ACCENT
from pumps.reports.passages import Passage
from pumps.reports.sections import advice, group_advice, wording
from pumps.reports.sections.candidates import candidate_pumps
from pumps.reports.sections.context import Audit, day_span, spread
from pumps.reports.sections.groups import operators_table
from pumps.text import about, counted, span, to_range, with_unit

PHOTO_WIDTH, PHOTO_HEIGHT = 140, 105
_NAME = Style(14, fonts.BOLD, ACCENT, 1.25)
_TERM_SIZES = (8.8, 8.3, SMALL.size)


def _advisor(action: Action) -> ModuleType:
    return group_advice if action.measure.group else advice


def page_passages(audit: Audit, action: Action) -> tuple[Passage, Passage]:
    """The system's description, and the work."""
    says, name = _advisor(action), action.measure.group or action.pump.record.tag
    return (
        Passage(
            passages.key_of("system", action),
            f"{name}: as found",
            says.as_found(action, audit.display),
            passages.system_digest(action),
        ),
        Passage(
            passages.key_of("work", action),
            f"{name}: buy or do",
            says.what_to_do(action, audit.display),
            passages.advice_digest(action),
        ),
    )


def _tiles(audit: Audit, action: Action) -> list[Flowable]:
    work, currency, site = action.measure, action.currency, action.pump.record.site
    saved = with_unit(to_range(work.savings_cost or 0, work.savings_range_cost), currency)
    energy = f"{to_range(work.savings_kwh, work.savings_range_kwh)} kWh"
    notes = [spread(work.savings_range_cost, currency), energy if work.savings_kwh else "no energy"]
    price = "Quoted" if work.cost else ""
    if work.cost_is_estimate:
        price = f"Estimate: {span(work.cost_low or 0, work.cost_high or 0, currency)}"
    price += ", after rebates" if price and wording.has_rebate(action) else ""
    row = [
        Tile("Saves a year", [saved], " · ".join(filter(None, notes))),
        Tile("Costs", [about(work.cost, currency) if work.cost else "Nothing"], price),
        Tile(
            "Pays back in",
            [wording.pays_back_in(work) if work.cost else "At once"],
            wording.upkeep(action) and f"It {wording.upkeep(action)}",
        ),
        Tile(
            f"Gain over {counted(site.study_years, 'year')}",
            [about(work.npv or 0, currency)],
            "Net, in today’s money",
        ),
    ]
    return blocks.tiles(row, audit.width, size=13)


def _as_found(audit: Audit, action: Action, description: str) -> list[Flowable]:
    options, pumps = audit.options, audit.pumps_of(action)
    keys = [(pump.record.site.name, pump.record.tag) for pump in pumps]
    photo = next(filter(None, map(options.photos.get, keys)), None)
    room = audit.width - (PHOTO_WIDTH + blocks.GUTTER if photo else 0)
    evidence = _advisor(action).what_it_rests_on(action)
    if days := list(filter(None, map(options.surveyed_on.get, keys))):
        evidence += f" Surveyed {day_span(days)}."
    text = blocks.paragraph(description, room, BODY, space=3) + blocks.caption(evidence, room)
    if photo:
        text[0].marks.append(
            Picture(audit.width - PHOTO_WIDTH, 0, PHOTO_WIDTH, PHOTO_HEIGHT, photo)
        )
        text[-1].height += max(PHOTO_HEIGHT + text[0].space - height_of(text), 0)
    return audit.heading("As found") + text


def _yearly(audit: Audit, action: Action) -> Iterator[Row]:
    pump, work = action
    pumps = pump.group.pumps if pump.group and work.group else [pump]
    kwh = sum(each.annual_kwh or 0 for each in pumps)
    cost = sum(each.annual_cost or 0 for each in pumps)
    # Both are rounded like the saving, so that their difference is the saving.
    energies = (to_range(each, work.savings_range_kwh) for each in (kwh, kwh - work.savings_kwh))
    yield ["Energy a year", *(f"{each} kWh" for each in energies)]
    costs = (
        to_range(each, work.savings_range_cost) for each in (cost, cost - (work.savings_cost or 0))
    )
    yield [strong("Cost a year"), *(strong(with_unit(each, action.currency)) for each in costs)]


def _group_plot(group: GroupAssessment, work: Measure) -> CurvePlot | None:
    plot = group_plot(group)
    if plot and work.keys == ("staging",):
        bests = filter(None, (duty.best for duty in group.duty_points))
        plot.marks.extend(Mark("after", "After", each.flow_m3h, each.head_m) for each in bests)
    return plot


def _before_and_after(audit: Audit, action: Action) -> list[Flowable]:
    pump, work = action
    plot = _group_plot(pump.group, work) if pump.group and work.group else pump_plot(pump, work)
    room = blocks.half(audit.width)
    rows = [*_advisor(action).before_and_after(action, audit.display), *_yearly(audit, action)]
    columns = [Column(share=1), Column("Today"), Column("After")]
    table = tables.table(columns, rows, room, size=8.3)
    chart = plot and blocks.chart(curve_chart(plot, audit.display, width=room / blocks.CHART_SCALE))
    return audit.heading("Before and after") + blocks.beside(table, chart or [], audit.width)


def terms(audit: Audit, action: Action, size: float = SMALL.size) -> list[Flowable]:
    """What a buyer needs. Only the first can be reworded, so that no check goes missing."""
    says = _advisor(action)
    texts = {
        "Buy or do": audit.worded(page_passages(audit, action)[1]),
        "It keeps": says.what_it_keeps(action, audit.display),
        "To confirm": "\n".join(f"• {each}" for each in says.what_to_confirm(action)),
        "Verify it": says.how_to_verify(action, audit.display),
    }
    return audit.terms(texts, size)


def _page(audit: Audit, number: int, action: Action) -> list[Flowable]:
    pump, work = action
    name = f"{number}. {audit.action_name(action)}"
    top = blocks.paragraph(name, audit.width, _NAME, space=0, keep=True)
    top[0].anchor, top[0].new_page = Anchor(audit.page_key(action), name, level=1), number > 1
    top += blocks.paragraph(f"{audit.work(action)}.", audit.width, LEAD, space=2)
    top += _tiles(audit, action)
    top += _as_found(audit, action, audit.worded(page_passages(audit, action)[0]))
    top += _before_and_after(audit, action) + audit.heading("The work")
    for size in _TERM_SIZES:
        page = top + terms(audit, action, size)
        if height_of(page) <= audit.height:
            break
    if pump.group and work.group and work.changes - {Changes.TIMES}:
        page += operators_table(audit, pump.group, work.new_drives)
        if work.new_drives and group_advice.without_drives(action):
            page += operators_table(audit, pump.group)
    elif Changes.PUMP in work.changes:
        page += candidate_pumps(audit, pump)
    return blocks.squeezed(page, audit.height)


def recommendations(audit: Audit) -> list[Flowable]:
    pages = (_page(audit, number, action) for number, action in enumerate(audit.actions, 1))
    flowables = [flowable for page in pages for flowable in page]
    return flowables and [blocks.bookmark("Recommendations"), *flowables]
