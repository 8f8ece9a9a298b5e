"""What every section draws on, and the wording that they share."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from pumps.engine import fleet
from pumps.engine.assess import assess
from pumps.engine.assessment.duty_results import Basis
from pumps.engine.assessment.measure_results import Measure
from pumps.engine.assessment.results import GroupAssessment, PumpAssessment
from pumps.engine.economics.recommendation import (
    Action,
    RecommendedPlan,
    recommend,
)
from pumps.engine.fleet import Ranked, Totals
from pumps.engine.inputs.records import SiteRecord
from pumps.engine.inputs.surveys import FROM_LOG, FROM_SHORT_LOG
from pumps.engine.inputs.units import Display
from pumps.engine.prospects import Prospects, prospects, worth_a_visit
from pumps.reports.layout import blocks, tables
from pumps.reports.layout.document import text_height, text_width
from pumps.reports.layout.flowables import Anchor, Flowable
from pumps.reports.layout.tables import Cell, Column, Row
from pumps.reports.layout.text import SMALL, SUBHEADING
from pumps.reports.line_ups import work_title
from pumps.reports.options import ReportOptions
from pumps.reports.passages import Passage
from pumps.text import UNKNOWN, counted, currency_sign, money, rough, with_unit

FIRST_THINGS = 3
_FIGURES_FROM = {FROM_LOG: "Logged", FROM_SHORT_LOG: "Short log", "model": "Modelled"}
_BASES = {
    Basis.MEASURED: "Spot reading",
    Basis.CALCULATED: "Design figures",
    Basis.ESTIMATED: "Estimated",
}


@dataclass(frozen=True)
class Audit:
    ranking: Sequence[Ranked]
    options: ReportOptions
    display: Display
    paper: str
    dated: date

    @cached_property
    def width(self) -> float:
        return text_width(self.paper)

    @property
    def height(self) -> float:
        return text_height(self.paper)

    @cached_property
    def pumps(self) -> list[PumpAssessment]:
        return [pump for _, pump in self.ranking]

    @cached_property
    def active(self) -> list[PumpAssessment]:
        return [pump for pump in self.pumps if pump.record.status != "retired"]

    @cached_property
    def totals(self) -> Totals:
        return fleet.totals(self.pumps)

    @cached_property
    def plan(self) -> RecommendedPlan:
        return recommend(self.pumps, self.options.with_questions)

    @cached_property
    def actions(self) -> list[Action]:
        """The plan's, in the order to do them. What is free comes first, but hides no big gain."""
        leaders = self.plan.leaders
        free = [action for action in leaders if not action.measure.cost][: FIRST_THINGS - 1]
        return free + [action for action in leaders if not any(action is each for each in free)]

    @cached_property
    def _page_keys(self) -> dict[int, str]:
        return {id(action): f"work-{index}" for index, action in enumerate(self.actions)}

    def page_key(self, action: Action) -> str:
        return self._page_keys.get(id(action), "")

    def work(self, action: Action) -> str:
        """An approved project's title was frozen in its site's units."""
        return self.display.reworded(work_title(action.measure))

    def worded(self, passage: Passage) -> str:
        return passage.own(self.options.wording) or passage.standard

    @cached_property
    def by_prospects(self) -> list[PumpAssessment]:
        return sorted(
            self.active, key=lambda pump: (-prospects(pump).whole.kwh, -(pump.annual_kwh or -1))
        )

    @cached_property
    def gain(self) -> str:
        """The title of a column of net present values."""
        periods = {site.study_years for site in self.sites}
        return f"Gain over\n{counted(periods.pop(), 'year')}" if len(periods) == 1 else "Gain"

    @cached_property
    def prospects(self) -> Prospects:
        """For their kWh, and for their money where the report has one currency."""
        return sum(map(prospects, self.pumps), Prospects())

    @cached_property
    def worth_a_visit(self) -> list[PumpAssessment]:
        return worth_a_visit(self.pumps)

    @cached_property
    def is_screening(self) -> bool:
        """Whether nothing was read or modelled, and no work can be recommended."""
        has_readings = any(
            pump.record.figures_from
            or any(d.basis == Basis.MEASURED for d in pump.duty_points)
            or any(d.is_tested for d in pump.duty_points)
            for pump in self.pumps
        )
        has_work = self.plan.actions or self.plan.approved
        is_chosen = self.options.content in ("standard", "summary") and not self.with_sheets
        return bool(is_chosen and self.prospects.leads.kwh and not (has_readings or has_work))

    def recommended(self, pump: PumpAssessment) -> Measure | None:
        return pump.share_of(pump.advice.planned(self.options.with_questions))

    @cached_property
    def groups(self) -> list[GroupAssessment]:
        return fleet.groups_of(self.pumps)

    @cached_property
    def _members(self) -> dict[tuple[str, str], list[PumpAssessment]]:
        members: dict[tuple[str, str], list[PumpAssessment]] = {}
        for pump in self.pumps:
            if pump.group:
                members.setdefault((pump.record.site.name, pump.record.group), []).append(pump)
        return members

    def members(self, group: GroupAssessment) -> list[PumpAssessment]:
        """The pumps of a group that the report covers."""
        return self._members[group.site.name, group.record.name]

    def pumps_of(self, action: Action) -> list[PumpAssessment]:
        pump, measure = action
        return self.members(pump.group) if pump.group and measure.group else [pump]

    @cached_property
    def sites(self) -> list[SiteRecord]:
        by_name = {pump.record.site.name: pump.record.site for pump in self.pumps}
        return [by_name[name] for name in sorted(by_name)]

    @property
    def sign(self) -> str:
        return currency_sign(self.currency)

    @cached_property
    def currency(self) -> str:
        """The report's currency.

        Blank where the sites have several: each amount then has its own.
        """
        currencies = {site.currency for site in self.sites}
        return currencies.pop() if len(currencies) == 1 else ""

    @property
    def subject(self) -> str:
        if self.options.subject:
            return self.options.subject
        names = [site.name for site in self.sites if site.name]
        if len(names) > 2:
            return f"{counted(len(self.active), 'pump')} at {len(names):,} sites"
        return " and ".join(names)

    @property
    def title(self) -> str:
        kind = "Pump energy screening" if self.is_screening else "Pump energy audit"
        return ": ".join(filter(None, [kind, " ".join(self.subject.split())]))

    @cached_property
    def with_sheets(self) -> Sequence[Ranked]:
        return self.ranking[: self.options.sheet_count(len(self.ranking))]

    @cached_property
    def _sheet_keys(self) -> dict[int, str]:
        return {id(pump): f"pump-{index}" for index, (_, pump) in enumerate(self.with_sheets)}

    def sheet_key(self, pump: PumpAssessment) -> str:
        return self._sheet_keys.get(id(pump), "")

    def sheet_cell(self, pump: PumpAssessment) -> Cell:
        return Cell(page_of=self.sheet_key(pump))

    def pump_cell(self, pump: PumpAssessment, *, named: bool = False) -> Cell:
        record = pump.record
        site = record.site.name if len(self.sites) > 1 else ""
        about = [record.name, site] if named else [brief(site)]
        return tables.strong(record.tag, " · ".join(filter(None, about)))

    def full_name(self, pump: PumpAssessment) -> str:
        """The pump's tag and name, short enough for one line."""
        record = pump.record
        about = [record.name, record.site.name if len(self.sites) > 1 else ""]
        details = ", ".join(brief(part, 34) for part in about if part.strip())
        return brief(record.tag, 34) + (f" ({details})" if details else "")

    def group_name(self, group: GroupAssessment) -> str:
        site = f" ({brief(group.site.name, 34)})" if len(self.sites) > 1 else ""
        return brief(group.record.name, 60) + site

    def action_name(self, action: Action) -> str:
        pump, measure = action
        if pump.group and measure.group:
            return f"{self.group_name(pump.group)}, as a group"
        return self.full_name(pump)

    def action_cell(self, action: Action) -> Cell:
        cell, group = self.pump_cell(action.pump), action.measure.group
        return cell._replace(text=group, note=cell.note or "group") if group else cell

    @cached_property
    def _tag_counts(self) -> Counter[str]:
        return Counter(pump.record.tag for pump in self.pumps)

    def name_in_a_list(self, pump: PumpAssessment) -> str:
        """Its tag; with its site, if another site has the same tag."""
        tag, site = pump.record.tag, pump.record.site.name
        return f"{site}: {tag}" if self._tag_counts[tag] > 1 else tag

    def amount(self, value: float | None, currency: str) -> str:
        """An amount of money for a column whose unit is `self.currency`."""
        return money(value, "" if self.currency else currency)

    def kwh(self, value: float | None) -> str:
        return self.display.number(value, "energy")

    def section(self, title: str, *, new_page: bool = False) -> list[Flowable]:
        return blocks.title(Anchor(title, title), self.width, new_page=new_page)

    def heading(self, text: str) -> list[Flowable]:
        return blocks.heading(text, self.width)

    def part(self, title: str, flowables: list[Flowable]) -> list[Flowable]:
        """A part of a pump's sheet; nothing, if it is empty."""
        return (
            flowables
            and blocks.paragraph(title, self.width, SUBHEADING, space=9, keep=True) + flowables
        )

    def text(self, text: str, *, keep: bool = False) -> list[Flowable]:
        return blocks.paragraph(text, self.width, keep=keep)

    def bullets(self, texts: Iterable[str]) -> list[Flowable]:
        return [
            flowable for text in texts if text for flowable in blocks.item("•", text, self.width)
        ]

    def caption(self, text: str) -> list[Flowable]:
        return blocks.caption(text, self.width)

    def table(self, columns: Sequence[Column], rows: Sequence[Row]) -> list[Flowable]:
        return tables.table(columns, rows, self.width)

    def terms(self, entries: Mapping[str, str], size: float = SMALL.size) -> list[Flowable]:
        rows: list[Row] = [[tables.strong(term), text] for term, text in entries.items()]
        return tables.table([Column(words=True), Column(share=1)], rows, self.width, size=size)


SHEET_COLUMN = Column("Sheet\non page", optional=True)


def audit_of(ranking: Sequence[Ranked], options: ReportOptions) -> Audit:
    """The report's context.

    The titles and findings of a site in other units are worded again, for their figures.
    """
    conventions = Counter(pump.record.site.convention for _, pump in ranking)
    units = options.units or max(("si", "us"), key=conventions.__getitem__)
    worded = [
        Ranked(rank, pump if pump.record.site.convention == units else assess(pump.record, units))
        for rank, pump in ranking
    ]
    paper = options.paper or ("letter" if units == "us" else "a4")
    return Audit(worded, options, Display(units), paper, options.dated or date.today())


def source_of(pump: PumpAssessment) -> str:
    """What its energy comes from, telling a log from a reading."""
    record = pump.record
    if record.metered_kwh is not None:
        return "Share of a bill" if record.energy_is_shared else "Metered"
    if pump.basis != Basis.ESTIMATED and record.figures_from:
        return _FIGURES_FROM[record.figures_from]
    if pump.basis == Basis.CALCULATED and pump.main_duty.is_tested:
        return _BASES[Basis.MEASURED]
    return _BASES[pump.basis] if pump.basis else UNKNOWN


def basis_cell(pump: PumpAssessment) -> Cell:
    guess = "hours guessed" if pump.hours_are_guessed else ""
    return Cell(source_of(pump), "typical hours" if pump.hours_are_typical else guess)


def day(when: date) -> str:
    return f"{when.day} {when:%B %Y}"


def day_span(days: Sequence[date]) -> str:
    return " to ".join(map(day, dict.fromkeys([min(days), max(days)])))


def spread(value: float | None, unit: str = "") -> str:
    return with_unit(f"±{rough(value)}", unit) if value else ""


def with_spread(text: str, value: float | None) -> str:
    return f"{text} ({spread(value)})" if value else text


def brief(text: str, longest: int = 60) -> str:
    """Shortens a name that is given in full elsewhere."""
    text = " ".join(text.split())
    return text if len(text) <= longest else f"{text[: longest - 13]}…{text[-12:]}"


def known(value: float | None, pattern: str) -> str:
    return UNKNOWN if value is None else format(value, pattern)
