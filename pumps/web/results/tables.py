"""The table of measures across pumps."""

from typing import Any

import django_tables2 as tables
from django.utils.html import format_html

from pumps.engine.assessment.questions import Doubt
from pumps.models import Opportunity
from pumps.text import in_proportion
from pumps.web.common import work_cells
from pumps.web.common.tables import Energy, Figure, ResultsTable, classes


class OpportunityTable(ResultsTable):
    tag = tables.Column("Pump", accessor="pump__tag")
    title = tables.Column("Measure")
    savings_kwh = Energy("Savings (kWh/yr)", "savings_range_kwh")
    savings_cost = Figure("Savings a year")
    co2e_kg = Figure("CO₂e saved (kg/yr)", "carbon", attrs=classes("num minor"))
    cost = Figure("Investment", empty_values=())
    payback_years = Figure("Payback (years)", "years", attrs=classes("num minor"))
    npv = Figure("NPV", attrs=classes("num minor"))

    def __init__(
        self, *args: Any, question_links: work_cells.QuestionLinks | None = None, **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        self.question_links = question_links or work_cells.QuestionLinks()

    def _own_currency(self, record: Opportunity) -> str:
        return "" if self.currency else record.currency

    def render_tag(self, record: Opportunity) -> str:
        return format_html(
            '<a href="{}">{}</a> <small>{}</small>',
            work_cells.page_url(record),
            f"Group {record.group}" if record.group else record.pump.tag,
            record.site.name,
        )

    def render_title(self, record: Opportunity) -> str:
        if record.is_firm:
            return record.title
        first, *others = codes = record.question_codes
        notes = ["hours guessed or in doubt"] if Doubt.HOURS in codes else []
        notes += [f"{len(others)} more to confirm"] if others else []
        return format_html(
            "{} <div>{} <small>{}</small></div>",
            record.title,
            self.question_links.link(first, record),
            "; ".join(notes),
        )

    def render_savings_cost(self, record: Opportunity) -> str:
        return work_cells.money_saved(record, self._own_currency(record))

    def render_co2e_kg(self, value: float, record: Opportunity) -> str:
        return in_proportion(value, record.savings_kwh, record.savings_range_kwh)

    def render_cost(self, record: Opportunity) -> str:
        return work_cells.investment(record, self._own_currency(record))

    def render_payback_years(self, record: Opportunity) -> str:
        return work_cells.payback(record)

    def render_npv(self, record: Opportunity) -> str:
        return work_cells.net_present_value(record, self._own_currency(record))
