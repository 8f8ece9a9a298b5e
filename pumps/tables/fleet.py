"""The fleet's table: each pump with its energy, its next action and one purchase."""

from itertools import count
from typing import Any

import django_tables2 as tables
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import mark_safe

from pumps.engine.assessment.duty_results import BASES
from pumps.engine.explain.next_step import LACKING, NEXT_STEPS, NextStep
from pumps.engine.explain.rounding import in_proportion
from pumps.engine.inputs.units import UNKNOWN, with_unit
from pumps.engine.physics.sizing import VERDICTS
from pumps.models import Assessment, Project
from pumps.services.purchases import FleetRow
from pumps.tables import purchase
from pumps.tables.base import Figure, ResultsTable, classes, with_range

# Where on the pump's page each step is taken.
_SECTIONS = {
    NextStep.CHECK: "findings",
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
    return "bill shared" if pump.energy_is_shared else ""


class FleetTable(ResultsTable):
    """Of FleetRow. A column is named for the stored field that it sorts by.

    The view hides those that it does not need, and always one of the two pairs of savings.
    """

    tick = _words(mark_safe('<span class="unseen">Select</span>'), "select", orderable=False)
    rank = _words("#", "num rank", orderable=False)
    tag = _words("Pump", "who")
    site_name = _words("Site", "minor")
    annual_kwh = _figure("Energy (kWh/yr)", "energy", "kwh")
    annual_cost = _figure("Cost a year", "money", "money")
    basis = _words("Basis", "minor whole")
    verdict = _words("Motor check", "minor")
    action = _words("Next action", "action", orderable=False)
    # The ranking by firm savings is the order of these two.
    firm_savings_kwh = _figure("Saves (kWh/yr)", "energy", "kwh", orderable=False)
    firm_savings_cost = _figure("Saves a year", "money", "money", orderable=False)
    savings_kwh = _figure("Saves (kWh/yr)", "energy", "kwh")
    savings_cost = _figure("Saves a year", "money", "money")
    cost = _figure("Investment", "money", "terms cost", orderable=False)
    payback_years = _figure("Payback (years)", "years", "terms kwh")
    npv = _figure("NPV", "money", "terms money")

    def __init__(
        self,
        *args: Any,
        ranked_field: str,
        first_rank: int,
        names_sites: bool,
        asking: purchase.Asking,
        **kwargs: Any,
    ) -> None:
        super().__init__(*args, **kwargs)
        self.ranked_field, self.ranks = ranked_field, count(first_rank)
        self.names_sites, self.asking = names_sites, asking
        self.urls = {row.pump.pk: reverse("pump", args=[row.pump.pk]) for row in self.data}

    def _own_currency(self, record: FleetRow) -> str:
        return "" if self.currency else record.pump.currency

    def render_tick(self, record: FleetRow) -> str:
        return format_html(
            '<input type="checkbox" form="selection" name="pump" value="{}" '
            'aria-label="Select {}">',
            record.pump.pk,
            record.pump.tag,
        )

    def render_rank(self, record: FleetRow) -> str:
        rank = next(self.ranks)
        return UNKNOWN if getattr(record.pump, self.ranked_field) is None else f"{rank:,}"

    def render_tag(self, record: FleetRow) -> str:
        pump = record.pump
        about = " · ".join(
            filter(None, [pump.description, pump.site_name if self.names_sites else ""])
        )
        return format_html(
            '<a href="{}">{}</a> {} {}',
            self.urls[pump.pk],
            pump.tag,
            _findings(pump),
            _one_line(about),
        )

    def render_site_name(self, record: FleetRow) -> str:
        return record.pump.site_name

    def render_annual_kwh(self, record: FleetRow) -> str:
        pump = record.pump
        if pump.annual_kwh is None:
            return UNKNOWN
        shown = with_range(pump.annual_kwh, pump.annual_range_kwh)
        if guess := _guess(pump):
            # A phone has no room for the basis, which says so.
            return format_html('{} <small class="doubt phone">{}</small>', shown, guess)
        return shown

    def render_annual_cost(self, record: FleetRow) -> str:
        pump = record.pump
        if pump.annual_cost is None:
            return UNKNOWN
        amount = in_proportion(pump.annual_cost, pump.annual_kwh, pump.annual_range_kwh)
        return with_unit(amount, self._own_currency(record))

    def render_basis(self, record: FleetRow) -> str:
        pump = record.pump
        if not pump.basis:
            return UNKNOWN
        label = format_html('<span class="basis {}">{}</span>', pump.basis, BASES[pump.basis])
        if guess := _guess(pump):
            return format_html('{} <small class="doubt">{}</small>', label, guess)
        return label

    def render_verdict(self, record: FleetRow) -> str:
        verdict = record.pump.verdict
        if not verdict:
            return UNKNOWN
        return format_html('<span class="badge {}">{}</span>', verdict, VERDICTS[verdict])

    def render_action(self, record: FleetRow) -> str:
        return format_html("{} {}", self._action(record), _one_line(self._detail(record)))

    def _action(self, row: FleetRow) -> str:
        pump, step = row.pump, row.step
        text, url = NEXT_STEPS[step], self.urls[pump.pk]
        if row.project and step is not NextStep.CHECK:
            is_done = row.project.status == Project.Status.DONE
            text = "Survey it to prove the saving" if is_done else "Finish the approved project"
            return format_html('<a href="{}#projects">{}</a>', url, text)
        if step is NextStep.ASK:
            return self.asking.link(row.question, row.purchase or pump)
        if step is NextStep.TARIFF:
            return format_html('<a href="{}">{}</a>', self._tariff_url(pump), text)
        if step in (NextStep.DO, NextStep.QUOTE) and row.purchase:
            text = purchase.short_title(row.purchase) if step is NextStep.DO else text
            return format_html('<a href="{}">{}</a>', purchase.page_url(row.purchase), text)
        if step in _SECTIONS:
            return format_html('<a href="{}#{}">{}</a>', url, _SECTIONS[step], text)
        if step is NextStep.NO_RETURN and pump.recommended_npv is not None:
            return format_html('<a href="{}#savings">Choose a smaller set that repays</a>', url)
        return format_html('<span class="settled">{}</span>', text)

    def _tariff_url(self, pump: Assessment) -> str:
        if pump.site_id in self.asking.editable_sites:
            return f"{reverse('fill')}?site={pump.site_id}"
        return reverse("site", args=[pump.site_id])

    def _detail(self, row: FleetRow) -> str:
        """Names the purchase that the row's figures belong to, unless the action has."""
        if row.purchase is None:
            if row.step is NextStep.TEST:
                return row.pump.next_reading
            if row.step is NextStep.SYSTEM:
                return "To see what a lower speed would save"
            return row.pump.lacks if row.step in LACKING else ""
        share = "Its share" if row.purchase.group else ""
        if row.step is NextStep.DO:
            return share and f"{share} of the group’s figures"
        return ": ".join(filter(None, [share, purchase.short_title(row.purchase)]))

    def render_savings_kwh(self, record: FleetRow) -> str:
        bought = record.purchase
        if bought is None:
            return UNKNOWN
        shown = with_range(bought.savings_kwh, bought.savings_range_kwh)
        if bought.is_firm or bought.savings_cost is not None:
            return shown
        return format_html('{} <small class="doubt">if confirmed</small>', shown)

    def render_savings_cost(self, record: FleetRow) -> str:
        bought = record.purchase
        return purchase.money_saved(bought, self._own_currency(record)) if bought else UNKNOWN

    render_firm_savings_kwh = render_savings_kwh
    render_firm_savings_cost = render_savings_cost

    def render_cost(self, record: FleetRow) -> str:
        bought = record.purchase
        return purchase.investment(bought, self._own_currency(record)) if bought else UNKNOWN

    def render_payback_years(self, record: FleetRow) -> str:
        return purchase.payback(record.purchase) if record.purchase else UNKNOWN

    def render_npv(self, record: FleetRow) -> str:
        bought = record.purchase
        return purchase.net_present_value(bought, self._own_currency(record)) if bought else UNKNOWN
