"""Meters and fictional bills for tests."""

from datetime import date, datetime, time
from itertools import pairwise

from pumps.engine.tracking.readings import Channel, Period, Periods, RegisterReading, Registers
from pumps.models import Meter
from pumps.services.meters.editing import add_readings
from pumps.services.meters.trends import months_after

START = date(2023, 1, 1)
# A year's m³ by month: 120,000 in all.
SEASON = [8000, 7000, 9000, 10_000, 11_000, 13_000, 14_000, 13_000, 10_000, 9000, 8000, 8000]


def firsts(count, start=START):
    return [datetime.combine(months_after(start, n), time()) for n in range(count + 1)]


def monthly(amounts, start=START, **more):
    """None leaves a month out."""
    spans = zip(pairwise(firsts(len(amounts), start)), amounts, strict=True)
    return Channel(periods=Periods.of(Period(*s, a, **more) for s, a in spans if a is not None))


def dial(values, start=START):
    readings = zip(firsts(len(values) - 1, start), values, strict=True)
    return Channel(registers=Registers.of(RegisterReading(*each) for each in readings))


def store(meter, channel):
    return add_readings([(meter, channel)], user=None, reason="Test")[0]


def new_meter(site, channel, name="Main", **fields):
    store(meter := Meter(site=site, name=name, **fields), channel)
    return Meter.objects.get(pk=meter.pk)


def pumping(site, factors, name="Main", **place):
    """0.5 kWh per m³ in the first year, and then each month that times its factor."""
    m3 = [SEASON[n % 12] for n in range(12 + len(factors))]
    kwh = [0.5 * each * factor for each, factor in zip(m3, [1] * 12 + factors, strict=True)]
    new_meter(site, monthly(m3), name, kind="volume", **place)
    return new_meter(site, monthly(kwh), name, **place)


def sheet(rows, header="Meter,Start,End,kWh"):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows), ""]).encode()


def spans(count, start=START):
    return [(a.date(), b.date()) for a, b in pairwise(firsts(count, start))]
