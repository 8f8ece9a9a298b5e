"""The demo's fictional time-of-use tariff."""

from typing import Any

from pumps.engine.inputs.short_tariff import short_tariff
from pumps.models import Site, Tariff
from pumps.models.tariffs import charges_of
from pumps.services.tariffs.editing import store_tariff

NAME = "Business, time of use (fictional)"
ANSWERS = {
    "price_per_kwh": 0.11,
    "shoulder_hours": "Mon-Fri 7-22",
    "shoulder_price_per_kwh": 0.16,
    "peak_hours": "Mon-Fri 16-20",
    "peak_price_per_kwh": 0.23,
    "demand_per_kw": 7.0,
    "season_months": "Nov-Feb",
    "season_peak_hours": "Mon-Fri 15-20",
    "season_peak_price_per_kwh": 0.3,
    "season_peak_demand_per_kw": 9.0,
    "fixed_per_month": 250.0,
}


def add_demo_tariff(site: Site, user: Any) -> None:
    charges = charges_of(short_tariff(ANSWERS))
    tariff = Tariff(
        site=site, name=NAME, currency=site.currency, charges=charges, short_form=ANSWERS
    )
    store_tariff(tariff, user=user)
