"""The fleet's table: each pump with its energy, its next action and the work that is advised."""

from itertools import count
from typing import Any

import django_tables2 as tables
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import mark_safe

from pumps.engine.assessment.duty_results import BASES
from pumps.engine.inputs.next_steps import LACKING, NEXT_STEPS, UNDER_WAY, NextStep
from pumps.engine.physics.sizing import VERDICTS
from pumps.models import Assessment
from pumps.text import UNKNOWN, in_proportion, with_unit
from pumps.web.common import work_cells
from pumps.web.common.tables import Figure, ResultsTable, classes, with_range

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


def _words(title: str, css: str, **options: Any) -> tables.Column:
    return tables.Column(title, empty_values=(), attrs=classes(css), **options)


def _figure(title: str, quantity: str, css: str, **options: Any) -> Figure:
    return Figure(title, quantity, empty_values=(), attrs=classes(f"num {css}"), **options)


def _one_line(text: str) -> str:
    """Cut off where the column ends, and whole under the pointer."""
    return format_html('<small class="line" title="{0}">{0}</small>', text) if text else ""


def _findings(pump: Assessment) -> str:
    """The most severe, and how many more there are."""
    if not (kinds := pump.finding_kinds):
        return ""
    kind = kinds[0]
    more = f" +{len(kinds) - 1}" if len(kinds) > 1 else ""
    return format_html('<span class="badge {}">{}{}</span>', kind.severity, kind.title, more)


def _guess(pump: Assessment) -> str:
    if pump.hours_are_guessed:
        return "hours guessed"
    if pump.is_spot_reading:
        return "spot reading"
    return "bill shared" if pump.energy_is_shared else ""


def _step(pump: Assessment) -> NextStep:
    # A row that an older release stored has none until it is recomputed.
    return NextStep(pump.next_step or NextStep.NOTHING)


class FleetTable(ResultsTable):
    """A column is named for the stored field that it sorts by. The view hides those not needed."""

    tick = _words(mark_safe('<span class="unseen">Select</span>'), "select", orderable=False)
    rank = _words("#", "num rank", orderable=False)
    tag = _words("Pump", "who")
    site_name = _words("Site", "minor")
    annual_kwh = _figure("Energy (kWh/yr)", "energy", "kwh")
    annual_cost = _figure("Cost a year", "money", "money")
    basis = _words("Basis", "minor whole")
    verdict = _words("Motor check", "minor")
    action = _words("Next action", "action", orderable=False)
    # All that a pump could save, whatever it costs. They show where the list is in their order.
    firm_savings_kwh = _figure("All firm savings (kWh/yr)", "energy", "kwh", orderable=False)
    savings_kwh = _figure("Possible savings (kWh/yr)", "energy", "kwh")
    savings_cost = _figure("Possible savings a year", "money", "money")
    advised_kwh = _figure("Saves (kWh/yr)", "energy", "kwh", orderable=False)
    advised_savings_cost = _figure("Saves a year", "money", "money")
    advised_cost = _figure("Investment", "money", "terms cost", orderable=False)
    payback_years = _figure("Payback (years)", "years", "terms kwh")
    npv = _figure("NPV", "money", "terms money")

    def __init__(
        self,
        *args: Any,
        ranked_field: str,
        first_rank: int,
        names_sites: bool,
        question_links: work_cells.QuestionLinks,
        **kwargs: Any,
    ) -> None:
        super().__init__(*args, **kwargs)
        self.ranked_field, self.ranks = ranked_field, count(first_rank)
        self.names_sites, self.question_links = names_sites, question_links
        self.urls = {row.pk: reverse("pump", args=[row.pk]) for row in self.data}

    def _own_currency(self, record: Assessment) -> str:
        return "" if self.currency else record.currency

    def render_tick(self, record: Assessment) -> str:
        return format_html(
            '<input type="checkbox" form="selection" name="pump" value="{}" '
            'aria-label="Select {}">',
            record.pk,
            record.tag,
        )

    def render_rank(self, record: Assessment) -> str:
        rank = next(self.ranks)
        return UNKNOWN if getattr(record, self.ranked_field) is None else f"{rank:,}"

    def render_tag(self, record: Assessment) -> str:
        about = " · ".join(
            filter(None, [record.description, record.site_name if self.names_sites else ""])
        )
        return format_html(
            '<a href="{}">{}</a> {} {}',
            self.urls[record.pk],
            record.tag,
            _findings(record),
            _one_line(about),
        )

    def render_site_name(self, record: Assessment) -> str:
        return record.site_name

    def render_annual_kwh(self, record: Assessment) -> str:
        if record.annual_kwh is None:
            return UNKNOWN
        shown = with_range(record.annual_kwh, record.annual_range_kwh)
        if guess := _guess(record):
            # A phone has no room for the basis, which says so.
            return format_html('{} <small class="doubt phone">{}</small>', shown, guess)
        return shown

    def render_annual_cost(self, record: Assessment) -> str:
        if record.annual_cost is None:
            return UNKNOWN
        amount = in_proportion(record.annual_cost, record.annual_kwh, record.annual_range_kwh)
        return with_unit(amount, self._own_currency(record))

    def render_basis(self, record: Assessment) -> str:
        if not record.basis:
            return UNKNOWN
        label = format_html('<span class="basis {}">{}</span>', record.basis, BASES[record.basis])
        if guess := _guess(record):
            return format_html('{} <small class="doubt">{}</small>', label, guess)
        return label

    def render_verdict(self, record: Assessment) -> str:
        verdict = record.verdict
        if not verdict:
            return UNKNOWN
        return format_html('<span class="badge {}">{}</span>', verdict, VERDICTS[verdict])

    def render_action(self, record: Assessment) -> str:
        return format_html("{} {}", self._action(record), _one_line(self._detail(record)))

    def _action(self, pump: Assessment) -> str:
        step, work = _step(pump), pump.work
        text, url = NEXT_STEPS[step], self.urls[pump.pk]
        if step is NextStep.ASK:
            return self.question_links.link(pump.next_question, work or pump)
        if step is NextStep.TARIFF:
            return format_html('<a href="{}">{}</a>', self._tariff_url(pump), text)
        if step is NextStep.RATE and pump.site_id in self.question_links.editable_sites:
            return format_html(
                '<a href="{}">{}</a>', reverse("site_rate", args=[pump.site_id]), text
            )
        if step in (NextStep.DO, NextStep.QUOTE) and work:
            text = work_cells.short_title(work) if step is NextStep.DO else text
            return format_html('<a href="{}">{}</a>', work_cells.page_url(work), text)
        if step in _SECTIONS:
            return format_html('<a href="{}#{}">{}</a>', url, _SECTIONS[step], text)
        return format_html('<span class="settled">{}</span>', text)

    def _tariff_url(self, pump: Assessment) -> str:
        if pump.site_id in self.question_links.editable_sites:
            return f"{reverse('fill')}?site={pump.site_id}"
        return reverse("site", args=[pump.site_id])

    def _detail(self, pump: Assessment) -> str:
        """Names the work that the row's figures belong to, unless the action has."""
        step = _step(pump)
        if pump.work is None:
            if step is NextStep.TEST:
                return pump.next_reading
            if step is NextStep.SYSTEM:
                return "To see what a lower speed would save"
            return pump.lacks if step in LACKING else ""
        share = "Its share" if pump.work.group else ""
        if step is NextStep.DO:
            return share and f"{share} of the group’s figures"
        return ": ".join(filter(None, [share, work_cells.short_title(pump.work)]))

    def render_firm_savings_kwh(self, record: Assessment) -> str:
        kwh = record.firm_savings_kwh
        return with_range(kwh, record.firm_savings_range_kwh) if kwh else UNKNOWN

    def render_savings_kwh(self, record: Assessment) -> str:
        kwh = record.savings_kwh
        return with_range(kwh, record.savings_range_kwh) if kwh else UNKNOWN

    def render_savings_cost(self, record: Assessment) -> str:
        if not record.savings_cost:
            return UNKNOWN
        amount = in_proportion(record.savings_cost, record.savings_kwh, record.savings_range_kwh)
        return with_unit(amount, self._own_currency(record))

    def render_advised_kwh(self, record: Assessment) -> str:
        if (work := record.work) is None:
            return UNKNOWN
        shown = with_range(work.savings_kwh, work.savings_range_kwh)
        if work.is_firm or work.savings_cost is not None:
            return shown
        return format_html('{} <small class="doubt">if confirmed</small>', shown)

    def render_advised_savings_cost(self, record: Assessment) -> str:
        work = record.work
        return work_cells.money_saved(work, self._own_currency(record)) if work else UNKNOWN

    def render_advised_cost(self, record: Assessment) -> str:
        work = record.work
        return work_cells.investment(work, self._own_currency(record)) if work else UNKNOWN

    def render_payback_years(self, record: Assessment) -> str:
        return work_cells.payback(record.work) if record.work else UNKNOWN

    def render_npv(self, record: Assessment) -> str:
        work = record.work
        return work_cells.net_present_value(work, self._own_currency(record)) if work else UNKNOWN
