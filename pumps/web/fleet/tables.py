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
from pumps.models import Assessment, Opportunity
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


def _computed(title: str, css: str, **options: Any) -> tables.Column:
    """A column that is rendered from the whole record, whether or not it has such a field."""
    return tables.Column(title, empty_values=(), attrs=classes(css), **options)


def _one_line(text: str) -> str:
    """Truncated with an ellipsis, with the whole text as its tooltip."""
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

    tick = _computed(mark_safe('<span class="unseen">Select</span>'), "select", orderable=False)
    rank = _computed("#", "num rank", orderable=False)
    tag = _computed("Pump", "who")
    site_name = tables.Column("Site", attrs=classes("minor"))
    annual_kwh = Figure("Energy (kWh/yr)", "energy", "kwh")
    annual_cost = Figure("Cost a year", css="money")
    basis = tables.Column("Basis", attrs=classes("minor whole"))
    verdict = tables.Column("Motor check", attrs=classes("minor"))
    action = _computed("Next action", "action", orderable=False)
    # All that a pump could save, whatever it costs. Each is shown only when it orders the list.
    firm_savings_kwh = Figure("All firm savings (kWh/yr)", "energy", "kwh", orderable=False)
    savings_kwh = Figure("Possible savings (kWh/yr)", "energy", "kwh")
    savings_cost = Figure("Possible savings a year", css="money")
    # The figures of the work that is advised.
    advised_kwh = Figure("Saves (kWh/yr)", "energy", "kwh", accessor="work", orderable=False)
    advised_savings_cost = Figure("Saves a year", css="money", accessor="work")
    advised_cost = Figure("Investment", css="terms cost", accessor="work", orderable=False)
    payback_years = Figure("Payback (years)", "years", "terms kwh", accessor="work")
    npv = Figure("NPV", css="terms money", accessor="work")

    def __init__(
        self, *args: Any, ranked_field: str, first_rank: int, names_sites: bool, **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        self.ranked_field, self.names_sites = ranked_field, names_sites
        self.ranks = count(first_rank)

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
            reverse("pump", args=[record.pk]),
            record.tag,
            _findings(record),
            _one_line(about),
        )

    def render_annual_kwh(self, value: float, record: Assessment) -> str:
        shown = with_range(value, record.annual_range_kwh)
        if guess := _guess(record):
            # A phone has no room for the basis, which says so.
            return format_html('{} <small class="doubt phone">{}</small>', shown, guess)
        return shown

    def render_annual_cost(self, value: float, record: Assessment) -> str:
        amount = in_proportion(value, record.annual_kwh, record.annual_range_kwh)
        return with_unit(amount, self.cell_currency(record))

    def render_basis(self, record: Assessment) -> str:
        label = format_html('<span class="basis {}">{}</span>', record.basis, BASES[record.basis])
        if guess := _guess(record):
            return format_html('{} <small class="doubt">{}</small>', label, guess)
        return label

    def render_verdict(self, record: Assessment) -> str:
        return format_html(
            '<span class="badge {}">{}</span>', record.verdict, VERDICTS[record.verdict]
        )

    def render_action(self, record: Assessment) -> str:
        return format_html("{} {}", self._action(record), _one_line(self._detail(record)))

    def _action(self, pump: Assessment) -> str:
        step, work = _step(pump), pump.work
        text, url = NEXT_STEPS[step], reverse("pump", args=[pump.pk])
        if step is NextStep.ASK:
            return self.links.link(pump.next_question, work or pump)
        if step is NextStep.TARIFF:
            return format_html('<a href="{}">{}</a>', self._tariff_url(pump), text)
        if step is NextStep.RATE and pump.site_id in self.links.editable_sites:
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
        if pump.site_id in self.links.editable_sites:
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
        return with_unit(amount, self.cell_currency(record))

    def render_advised_kwh(self, value: Opportunity) -> str:
        shown = with_range(value.savings_kwh, value.savings_range_kwh)
        if value.is_firm or value.savings_cost is not None:
            return shown
        return format_html('{} <small class="doubt">if confirmed</small>', shown)

    def render_advised_savings_cost(self, value: Opportunity, record: Assessment) -> str:
        return work_cells.money_saved(value, self.cell_currency(record))

    def render_advised_cost(self, value: Opportunity, record: Assessment) -> str:
        return work_cells.investment(value, self.cell_currency(record))

    def render_payback_years(self, value: Opportunity) -> str:
        return work_cells.payback(value)

    def render_npv(self, value: Opportunity, record: Assessment) -> str:
        return work_cells.net_present_value(value, self.cell_currency(record))
