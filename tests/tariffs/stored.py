"""Fictional tariffs, and a meter to bill, for tests."""

from datetime import date

import numpy as np

from pumps.engine.inputs.short_tariff import short_tariff
from pumps.engine.tracking.readings import Channel, Periods, to_seconds
from pumps.models import Tariff
from pumps.models.tariffs import charges_of
from pumps.services.tariffs.editing import store_tariff
from tests.meters.bills import new_meter

# Its mean over the day is 0.2.
DAY_AND_NIGHT = {"price_per_kwh": 0.1, "peak_hours": "8-20", "peak_price_per_kwh": 0.3}


def stored_tariff(site, name="Day and night", answers=DAY_AND_NIGHT, **fields):
    charges = charges_of(short_tariff(answers))
    tariff = Tariff(
        site=site, name=name, currency="USD", charges=charges, short_form=answers, **fields
    )
    store_tariff(tariff, user=None)
    return tariff


def hourly_meter(site, days, kw=100, **fields):
    """A steady load from the start of 2025."""
    start = to_seconds(date(2025, 1, 1)) + 3600 * np.arange(24 * days)
    channel = Channel(periods=Periods.from_columns(start, start + 3600, kw))
    return new_meter(site, channel, "Hourly", **fields)
