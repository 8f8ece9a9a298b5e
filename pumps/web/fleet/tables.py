"""The fleet's table: each pump with its energy, its saving and its next step."""

from collections import defaultdict
from collections.abc import Container, Iterable, Sequence, Set
from typing import Any
from urllib.parse import urlencode

import django_tables2 as tables
from django.urls import reverse
from django.utils.html import format_html, format_html_join
from django_tables2.data import TableListData

from pumps.engine.assessment.questions import ASKS, Doubt
from pumps.engine.inputs.next_steps import NEXT_STEPS, UNDER_WAY, NextStep
from pumps.engine.inputs.units import Display
from pumps.engine.physics.sizing import VERDICTS
from pumps.models import Assessment, Opportunity
from pumps.text import UNKNOWN, about, in_proportion, rough, span, to_range, with_unit, years
from pumps.web.common import outlook, work_cells

# Where on the pump's page each step is taken.
_SECTIONS = {
    NextStep.CHECK: "findings",
    **dict.fromkeys(UNDER_WAY, "projects"),
    NextStep.DO: "savings",
    NextStep.QUOTE: "savings",
    NextStep.TEST: "duty",
    NextStep.SYSTEM: "advice",
    NextStep.HOURS: "duty",
    NextStep.POWER: "duty",
}
_OPTIONAL = {"annual_cost", "payback_years", "npv", "verdict"}
_NOT_WITH_FIXES = {"bar", "annual_cost", "saving", "grade", "step"}
_MAY_ASK = (NextStep.LEAD, NextStep.HOURS)


class _Column(tables.Column):
    """Rendered from the whole pump. `first_sort` is "rising", "falling", or "" for no sorting."""

    def __init__(self, title: str, css: str, first_sort: str = "") -> None:
        falls = first_sort == "falling"
        super().__init__(
            title, empty_values=(), orderable=bool(first_sort), initial_sort_descending=falls
        )
        self.css = css


class _SortedRows(TableListData):
    def order_by(self, aliases: Any) -> None:
        """The database has sorted them, with the rows of the other pages."""


def _link(url: str, text: str) -> str:
    return format_html('<a href="{}">{}</a>', url, text)


def _one_line(text: str) -> str:
    """Truncated with an ellipsis, with the whole text as its tooltip."""
    return format_html('<small class="line" title="{0}">{0}</small>', text) if text else ""


def _findings(pump: Assessment) -> str:
    """The most severe, and how many more there are."""
    if not (kinds := pump.finding_kinds):
        return ""
    return format_html('<span class="badge {}">{}</span>', kinds[0].severity, kinds[0].title)


def _basis(pump: Assessment) -> str:
    """What makes its energy less sure than a log would, if anything."""
    if pump.hours_are_guessed:
        return "typical hours" if pump.hours_are_typical else "hours guessed"
    if pump.is_spot_reading:
        return "spot reading"
    return "bill shared" if pump.energy_is_shared else ""


def _step(pump: Assessment) -> NextStep:
    # A row that an older release stored has none until it is recomputed.
    return NextStep(pump.next_step or NextStep.NOTHING)


class FleetTable(tables.Table):
    """One page of pumps. With `fixes`, a row lists those in place of its next step."""

    tag = _Column("Pump", "who", "rising")
    bar = _Column("", "picture")
    annual_kwh = _Column("kWh a year", "num kwh", "falling")
    annual_cost = _Column("Cost a year", "num money", "falling")
    saving = _Column("Saving a year", "num saving", "falling")
    payback_years = _Column("Payback (years)", "num extra", "rising")
    npv = _Column("Long-term gain", "num extra", "falling")
    verdict = _Column("Motor check", "extra", "rising")
    grade = _Column("Grade", "grade")
    step = _Column("Next step", "action")
    fixes = _Column("Fixes, each by itself", "action fixes", "falling")

    def __init__(
        self,
        pumps: Sequence[Assessment],
        *,
        wanted: Set[str],
        sort: str,
        fixes: Iterable[Opportunity] | None,
        display: Display,
        names_sites: bool,
        editable_sites: Container[int],
        back_to: str,
    ) -> None:
        """The optional columns are shown only if they are `wanted`."""
        hidden = _OPTIONAL - wanted | ({"fixes"} if fixes is None else _NOT_WITH_FIXES)
        super().__init__(_SortedRows(pumps), exclude=hidden, order_by=sort or ())
        self.display, self.names_sites, self.editable_sites = display, names_sites, editable_sites
        self.back_query = urlencode({"next": back_to})
        self.longest_kwh = max((pump.annual_kwh or 0 for pump in pumps), default=0)
        self.lists_fixes = fixes is not None
        self.fixes_of: dict[int, list[Opportunity]] = defaultdict(list)
        for fix in fixes or ():
            self.fixes_of[fix.pump_id].append(fix)

    def render_tag(self, record: Assessment) -> str:
        about = " · ".join(
            filter(None, [record.about, record.site_name if self.names_sites else ""])
        )
        link = _link(reverse("pump", args=[record.pk]), record.tag)
        return format_html("{} {} {}", link, _findings(record), _one_line(about))

    def render_bar(self, record: Assessment) -> str:
        return outlook.bar(record.annual_kwh or 0, record.prospects, self.longest_kwh)

    def render_annual_kwh(self, record: Assessment) -> str:
        if record.annual_kwh is None:
            return UNKNOWN
        shown, note = to_range(record.annual_kwh, record.annual_range_kwh), _basis(record)
        if record.hours_are_typical:
            shown = span(*record.annual_ends_kwh)
        elif record.annual_range_kwh:
            note = ", ".join(filter(None, [f"±{rough(record.annual_range_kwh)}", note]))
        return format_html("{} <small>{}</small>", shown, note)

    def render_annual_cost(self, record: Assessment) -> str:
        if record.annual_cost is None:
            return UNKNOWN
        amount = in_proportion(record.annual_cost, record.annual_kwh, record.annual_range_kwh)
        return with_unit(amount, record.currency)

    def render_saving(self, record: Assessment) -> str:
        return outlook.saving(record.prospects, record.currency)

    def render_grade(self, record: Assessment) -> str:
        return outlook.badge(record.grade)

    def render_payback_years(self, record: Assessment) -> str:
        return years(record.work.payback_years if record.work else None)

    def render_npv(self, record: Assessment) -> str:
        return work_cells.gain(record.work) if record.work else UNKNOWN

    def render_verdict(self, record: Assessment) -> str:
        if not record.verdict:
            return UNKNOWN
        return format_html(
            '<span class="badge {}">{}</span>', record.verdict, VERDICTS[record.verdict]
        )

    def render_fixes(self, record: Assessment) -> str:
        cells = (
            (
                _link(work_cells.page_url(fix), self._title(fix)),
                work_cells.terms(fix),
                "" if fix.is_firm else self._question(fix.question_codes[0], fix),
            )
            for fix in self.fixes_of[record.pk]
        )
        return format_html_join("", "<div>{} <small>{}</small> {}</div>", cells)

    def render_step(self, record: Assessment) -> str:
        return format_html("{} {}", self._action(record), _one_line(self._detail(record)))

    def _title(self, work: Opportunity) -> str:
        return work_cells.short_title(work, self.display)

    def _question(self, code: str, about: Assessment | Opportunity, wording: str = "") -> str:
        """The form opens in place. Without scripts it has a page of its own."""
        ask = wording or ASKS[Doubt(code)]
        if isinstance(about, Opportunity) and about.group:
            return format_html('<a class="ask" href="{}">{}</a>', work_cells.page_url(about), ask)
        if about.site_id not in self.editable_sites:
            url = reverse("pump", args=[about.pump_id])
            return format_html('<a class="ask" href="{}#questions">{}</a>', url, ask)
        return format_html(
            '<a class="ask" href="{0}?{1}" hx-get="{0}?{1}" hx-trigger="click once" '
            'hx-select=".question" hx-swap="afterend">{2}</a>',
            reverse("pump_answer", args=[about.pump_id, code]),
            self.back_query,
            ask,
        )

    def _action(self, pump: Assessment) -> str:
        step, work = _step(pump), pump.work
        text, may_edit = NEXT_STEPS[step], pump.site_id in self.editable_sites
        if step is NextStep.ASK or (step in _MAY_ASK and pump.next_question in pump.stakes):
            return self._question(pump.next_question, work or pump, pump.next_question_text)
        if step is NextStep.TARIFF:
            return _link(reverse("site", args=[pump.site_id], fragment="price"), text)
        if step is NextStep.RATE and may_edit:
            return _link(reverse("site_rate", args=[pump.site_id]), text)
        if step in (NextStep.DO, NextStep.QUOTE) and work:
            text = self._title(work) if step is NextStep.DO else text
            return _link(work_cells.page_url(work), text)
        if step is NextStep.LEAD:
            return _link(reverse("field_sheet", query={"pump": pump.pk}), text)
        if step in _SECTIONS:
            return _link(reverse("pump", args=[pump.pk], fragment=_SECTIONS[step]), text)
        return format_html('<span class="settled">{}</span>', text)

    def _detail(self, pump: Assessment) -> str:
        """Names the work that the step leads to, or gives its terms if the step has named it."""
        step, work = _step(pump), pump.whole_work
        if work is None or step is NextStep.SMALL:
            return pump.to_measure.partition("\n")[0] if step is NextStep.TEST else ""
        if step is NextStep.DO:
            return ("Its share of the group’s fix. " if work.group else "") + work_cells.outlay(
                work
            )
        if step is NextStep.QUOTE and work.break_even_price:
            return f"Worth up to {about(work.break_even_price, work.currency)}: {self._title(work)}"
        return self._title(work)
