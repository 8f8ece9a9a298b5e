"""A stored set of measures in a sentence, rounded as the tables round it."""

from django import template

from pumps import text
from pumps.models import Opportunity
from pumps.templatetags.figures import price_note
from pumps.web.common import work_cells

register = template.Library()
register.filter("page_url", work_cells.page_url)


@register.filter
def saving(bought: Opportunity) -> str:
    return work_cells.money_saved(bought, bought.currency)


@register.filter
def terms(bought: Opportunity) -> str:
    """For one that has a price: "for 4,200 USD (quote), repaid in 0.2 years"."""
    if not bought.cost:
        return "for nothing"
    source = price_note(bought)
    repaid = text.years(bought.payback_years or 0)
    return f"for {work_cells.price(bought, bought.currency)} ({source}), repaid in {repaid} years"
